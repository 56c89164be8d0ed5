"""A polynomial in nested form: factored where it can be, in the variables that suit each part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mpoly

from ..layout import Shape
from .brackets import Brackets, Product, alone
from .space import Effort, Space, by_power, primitive, used
from .variables import Frame, Variables

_MOST_TERMS_FACTORED = 1500
_HIGHEST_DEGREE = 60
_MOST_TERMS_TRIED_TWICE = 200

Factored = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]


class Nesting:
    def __init__(self, space: Space, effort: Effort, squared: Sequence[int] = ()) -> None:
        """The variables at the positions `squared` stand for the squares of their symbols."""
        self.effort = effort
        self.brackets = Brackets()
        self.variables = Variables(space, effort)
        self.symbols = [self.brackets.leaf(Shape("symbol", name)) for name in space.names]
        self._letters = {i: alone(shape, 1 + (i in squared)) for i, shape in enumerate(self.symbols)}
        self._done: dict[str, Product] = {}

    def __call__(self, poly: fmpq_mpoly, frame: Frame | None = None) -> Product:
        """The polynomial is in the variables of the frame, or else in the symbols, and is not zero."""
        return self._product(self._factored(poly), frame or self.variables.plain)

    def recurring(self, poly: fmpq_mpoly, keep_sign: bool) -> Product:
        """For an irreducible polynomial that is likely to get a name. The first to ask decides the bracket's sign."""
        found = self._irreducible(poly, self.variables.plain, int(keep_sign))
        for shape in found.factors:
            if shape.kind == "sum":
                self.brackets.cheapen(shape)
        return found

    def _factored(self, poly: fmpq_mpoly) -> Factored:
        hard = len(poly) > _MOST_TERMS_FACTORED or poly.total_degree() > _HIGHEST_DEGREE
        if len(poly) > 1 and not hard and self.effort.spend(100 + 20 * len(poly)):
            return poly.factor()
        shared = poly.term_content()
        powers = [(poly.context().gen(i), int(e)) for i, e in enumerate(shared.monomial(0)) if e]
        rest = poly / poly.context().term(1, shared.monomial(0))
        return (rest.leading_coefficient(), powers) if len(rest) == 1 else (fmpq(1), [*powers, (rest, 1)])

    def _product(self, factored: Factored, frame: Frame) -> Product:
        product = Product(fmpq(factored[0]), {})
        for factor, exponent in factored[1]:
            product = product.times(self._irreducible(factor, frame), int(exponent))
        return product

    def _irreducible(self, poly: fmpq_mpoly, frame: Frame, sign: int = 0) -> Product:
        unit, plain = primitive(frame.to_symbols(poly))
        key = str(plain)
        if key not in self._done:
            terms = self._linear(plain) if plain.total_degree() == 1 else None
            if terms is None:
                found = self._nested(poly, frame, sign)
                self._done[key] = Product(found.number / unit, found.factors)
            else:
                self._done[key] = self.brackets.total(terms, sign * (1 if unit > 0 else -1))
        return Product(self._done[key].number * unit, self._done[key].factors)

    def _linear(self, poly: fmpq_mpoly) -> list[Product]:
        """Its terms, with those that make up a known letter joined."""
        terms = []
        # A letter is made of shorter ones only, and s4 = s + t + u reads better whole.
        least, length = (3, len(poly)) if self.variables.knows(str(poly)) else (2, len(poly) + 2)
        while True:
            options = [
                (len(rest), k, ratio, rest)
                for k, letter in enumerate(self.variables.letters)
                if least <= len(letter) < length and (ratio := poly[letter.monomial(0)] / letter.leading_coefficient())
                if len(rest := poly - letter * ratio) < len(poly) - 1
            ]
            if not options:
                break
            _, k, ratio, poly = min(options, key=lambda option: option[:2])
            letter = self._irreducible(self.variables.letters[k], self.variables.plain)
            terms.append(Product(letter.number * ratio, letter.factors))
        return terms + [_monomial(c, monomial, self._letters) for monomial, c in poly.terms()]

    def _nested(self, poly: fmpq_mpoly, frame: Frame, sign: int) -> Product:
        if poly.total_degree() <= _HIGHEST_DEGREE:
            poly, frame = self.variables.shortest(poly, frame)
        letters = {i: self._irreducible(self.variables.plain.letters[i], frame) for i in used(poly)}
        if len(poly) <= 3 or self.effort.left <= 0 or poly.total_degree() > _HIGHEST_DEGREE:
            terms = [_monomial(c, monomial, letters) for monomial, c in poly.terms()]
            return self.brackets.total(terms, sign)
        splits = sorted(self._splits(poly), key=lambda split: _estimate(split[1]))
        found: list[Product] = []
        for i, parts in splits[:2]:
            if not found or (self.effort.is_ample() and len(poly) <= _MOST_TERMS_TRIED_TWICE):
                terms = [self._product(part, frame).times(letters[i], k) for k, part in parts.items()]
                found.append(self.brackets.total(terms, sign))
        return min(found, key=self.brackets.cost)

    def _splits(self, poly: fmpq_mpoly) -> Iterator[tuple[int, dict[int, Factored]]]:
        """By each variable: by all its powers, and into the terms with it and those without."""
        for i in used(poly):
            slices = by_power(poly, i)
            parts = {k: self._factored(part) for k, part in enumerate(slices) if part}
            yield i, parts
            if len(parts) > 2:
                yield i, {0: parts[0], 1: self._factored((poly - slices[0]) / poly.context().gen(i))}


def _estimate(parts: dict[int, Factored]) -> float:
    """Operands, if no factor could be nested further. Those of many terms share more of their variables."""
    return sum(
        bool(k) + sum(1 if len(f) == 1 else len(f) * (1.3 + 0.12 * int(f.total_degree())) for f, _ in factors)
        for k, (_, factors) in parts.items()
    )


def _monomial(number: fmpq, exponents: tuple[int, ...], letters: dict[int, Product]) -> Product:
    product = Product(number, {})
    for i, letter in letters.items():
        if exponents[i]:
            product = product.times(letter, int(exponents[i]))
    return product
