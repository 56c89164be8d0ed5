"""Sums of products, with what their terms share taken out in brackets."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq, fmpz

from ..layout import Shape, product_shape

NAME_COST = 1.1
_DEEPEST = 10  # brackets that one sum is given, one inside the other


class Product(NamedTuple):
    """A number times powers of shapes."""

    number: fmpq
    factors: dict[Shape, int]

    def times(self, other: Product, exponent: int = 1) -> Product:
        factors = dict(self.factors)
        for shape, power in other.factors.items():
            if total := factors.pop(shape, 0) + power * exponent:
                factors[shape] = total
        return Product(self.number * other.number**exponent, factors)


UNIT = Product(fmpq(1), {})


def alone(shape: Shape, exponent: int = 1) -> Product:
    return Product(fmpq(1), {shape: exponent})


class Brackets:
    """Builds shapes, one object for each distinct one, and knows roughly how many operands each has."""

    def __init__(self) -> None:
        self._shapes: dict[Hashable, Shape] = {}
        self._costs: dict[Shape, float] = {}
        self._places: dict[Shape, tuple[float, str, int]] = {}

    def leaf(self, shape: Shape, cost: float = 1, rank: float = 1) -> Shape:
        """In a product, factors of lower rank stand first. Symbols have the rank 1, and sums 2."""
        if shape not in self._costs:
            self._costs[shape] = cost
            self._places[shape] = (rank, shape.parts[0] if shape.kind == "symbol" else "", len(self._places))
        return shape

    def cheapen(self, shape: Shape) -> None:
        """It will have a name."""
        self._costs[shape] = NAME_COST

    def cost(self, product: Product) -> float:
        powers = sum(self._costs[shape] + (abs(e) > 1) / 2 for shape, e in product.factors.items())
        return powers + (0.7 if abs(product.number) != 1 or not powers else 0)

    def shape(self, product: Product) -> Shape:
        return product_shape(product.number, self._ordered(product))

    def _ordered(self, product: Product) -> list[tuple[Shape, int]]:
        return sorted(product.factors.items(), key=lambda entry: self._places[entry[0]])

    def total(self, terms: Sequence[Product], sign: int = 0, depth: int = 0, least: float = 0) -> Product:
        """The sum of the terms. With a sign, the number in front has that one, and the bracket takes the rest.

        A factor that only some terms share is taken out if it costs more than `least`.
        """
        if len(terms) == 1:
            return terms[0]
        common = _common(terms)
        terms = [term.times(common, -1) for term in terms]
        if depth < _DEEPEST:
            terms = self._by_factor(terms, depth + 1, least)
            terms = terms if least else self._by_number(terms)
        terms.sort(key=lambda term: [(self._places[shape], -e) for shape, e in self._ordered(term)])
        minus = sum(term.number < 0 for term in terms) * 2 + (terms[0].number < 0) / 2 > len(terms)
        if sign < 0 or (minus and not sign):
            common = Product(-common.number, common.factors)
            terms = [Product(-term.number, term.factors) for term in terms]
        key = tuple([(term.number, *self._ordered(term)) for term in terms])
        if key not in self._shapes:
            shape = Shape("sum", *map(self.shape, terms))
            self._shapes[key] = self.leaf(shape, sum(map(self.cost, terms)), self._rank(terms))
        return common.times(alone(self._shapes[key]))

    def _rank(self, terms: Iterable[Product]) -> float:
        return max([2, *(self._places[shape][0] for term in terms for shape in term.factors)])

    def _by_factor(self, terms: list[Product], depth: int, least: float) -> list[Product]:
        """The factor whose brackets save most goes first, and takes all the terms that are still free."""
        holders: dict[tuple[Shape, bool], list[int]] = {}
        for i, term in enumerate(terms):
            for shape, exponent in term.factors.items():
                if self._costs[shape] > least:
                    holders.setdefault((shape, exponent > 0), []).append(i)
        shared = [(-self._costs[s] * (len(at) - 1), self._places[s], at) for (s, _), at in holders.items() if at[1:]]
        free, groups = dict(enumerate(terms)), []
        for _, _, places in sorted(shared):
            if len(members := [i for i in places if i in free]) > 1:
                groups.append(self.total([free.pop(i) for i in members], depth=depth, least=least))
        return [*free.values(), *groups]

    def _by_number(self, terms: list[Product]) -> list[Product]:
        groups: dict[Hashable, list[Product]] = {}
        for i, term in enumerate(terms):
            groups.setdefault(str(abs(term.number)) if term.factors and abs(term.number) != 1 else i, []).append(term)
        return [self.total(group, depth=_DEEPEST) for group in groups.values()]


def _common(terms: Sequence[Product]) -> Product:
    top = reduce(fmpz.gcd, (term.number.p for term in terms))
    below = [term.number.q for term in terms if term.number.q != 1]
    bottom = max(below) if 2 * len(below) > len(terms) and not any(max(below) % q for q in below) else 1
    factors = {}
    for shape, exponent in terms[0].factors.items():
        sign = 1 if exponent > 0 else -1
        if (least := min(sign * term.factors.get(shape, 0) for term in terms)) > 0:
            factors[shape] = sign * least
    return Product(fmpq(top, bottom), factors)
