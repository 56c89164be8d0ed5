"""The short form of a whole value."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from flint import fmpq, fmpq_mpoly

from .. import coefficients as co
from ..arithmetic import tidy
from ..coefficients import Coefficient, RatFunc
from ..core import GROUP, Atom, Expression, Monomial, Sum, Value, all_atoms, is_coefficient, symbols
from ..floats import collected
from ..layout import Layout, Shape, form_of, root_belongs_below, with_form
from ..local_names import NUMBERED
from ..rings import Factor
from ..root_factors import RootProduct
from ..series import Series
from ..swell import released
from .brackets import NAME_COST, UNIT, Product, alone
from .fractions import Fraction, Separation
from .naming import with_names
from .nesting import Nesting
from .space import Effort, Space, cancelled, used
from .squares import Powers, Squares

# A million of either takes about half a second.
_SEPARATING = 15e6
_SEPARATING_A_TERM = 200
_POLISHING = 22e6
_LEAST_SHARE = 2e5

_MOST_LETTERS_TRIED = 12
_MOST_SYMBOLS = 200
_MOST_TERMS_LEFT_WHOLE = 300
_MOST_TERMS_OF_A_RADICAND = 400


def on_expressions(value: Value, function: Callable[[RatFunc | Sum], Expression]) -> Value:
    """The value with a function applied to each expression in its lists and series, plain numbers apart."""
    if isinstance(value, tuple):
        return tuple([on_expressions(item, function) for item in value])
    if isinstance(value, Series):
        return value.map(lambda coefficient: on_expressions(coefficient, function))
    return function(value) if isinstance(value, RatFunc | Sum) else value


def shortened(value: Value, names: Mapping[str, RatFunc] | None = None, afresh: bool = False) -> Value:
    """An equal value whose expressions carry a short form, which `Layout` gives in place of the normal one.

    `names` are polynomials that the user has names for. Unless `afresh`, an expression that has a form keeps it.
    """
    found: dict[int, Value] = {}

    def note(e: RatFunc | Sum) -> Expression:
        if afresh or not form_of(e):
            found[id(e)] = collected(tidy(e))
        return e

    on_expressions(value, note)
    values = tuple(found.values())
    variables = symbols((values, *(factor.parts for factor in all_atoms(values))))
    if not values or len(variables) > _MOST_SYMBOLS:
        return value
    layout = ShortLayout(values, Space(sorted(variables)), names or {})
    forms = dict(zip(found, with_names([*map(layout.normal, values)], layout.wishes)))
    return on_expressions(value, lambda e: with_form(e, forms[id(e)]) if id(e) in forms else e)


class ShortLayout(Layout):
    def __init__(self, values: Sequence[Value], space: Space, names: Mapping[str, RatFunc]) -> None:
        super().__init__()
        slowness = 1 + len(space.names) / 50
        self.space = space
        atoms = sorted(all_atoms(tuple(values)), key=lambda factor: (factor.depth, factor.key))
        parts = [*values, *(part for factor in atoms for part in factor.parts)]
        terms = [c for part in parts if isinstance(part, RatFunc | Sum) for _, c in _terms(part)]
        coefficients = [c for c in terms if type(c) is RatFunc]
        roots = [factor.args[0] for factor in atoms if factor.head == "sqrt"]
        radicands = [co.factorised(r) for r in roots if type(r) is RatFunc and len(r.num) <= _MOST_TERMS_OF_A_RADICAND]
        products = [*dict.fromkeys(c.den for c in coefficients), *(factors for _, factors in radicands)]
        self._squares = Squares.suiting(map(space.numerator, coefficients), [*map(self._adopted, products)])
        self.nesting = Nesting(space, Effort(_POLISHING / slowness / 10), self._squares.positions)
        self.brackets = self.nesting.brackets
        self.wishes: dict[Shape, str] = {}
        lengths = [len(c.num) for c in coefficients]
        self._separating = Effort(_SEPARATING / slowness + _SEPARATING_A_TERM * sum(lengths))
        self._polishing = _POLISHING / slowness
        self._weight_to_come = sum(map(_weight, lengths))
        self._coefficients: dict[Coefficient, Product] = {}
        signs = {factor: 0 for c in coefficients for factor, _ in c.den}
        for unit, factors in radicands:
            signs |= {factor: 1 for factor, _ in factors} | {factors[-1][0]: 1 if unit > 0 else -1}
        self._prepare(signs, names)

    def _adopted(self, product: Iterable[tuple[Factor, int]]) -> Powers:
        return [(self.space.adopt(f.ring, f.poly), e) for f, e in sorted(product, key=lambda entry: entry[0].key)]

    def _prepare(self, signs: Mapping[Factor, int], names: Mapping[str, RatFunc]) -> None:
        """Denominators and radicands recur. The linear ones, and the user's own, are the variables to try.

        `signs` has each of their factors, with the sign that it must keep, or else 0.
        """
        recurring = []
        for factor in sorted(signs, key=lambda factor: factor.key):
            ((poly, _),) = self._squares.even(self._adopted([(factor, 1)]))[1]
            recurring.append((poly * (signs[factor] or 1), bool(signs[factor]), ""))
        for name, own in sorted(names.items(), reverse=True):
            if own.den or not own.symbols() <= set(self.space.names) or len(own.num) < 2:
                continue
            parts = self._squares.parts(self.space.numerator(own))
            if parts.keys() != {()}:
                continue
            if (poly := parts[()]).total_degree() == 1 or any(poly in (other, -other) for other, _, _ in recurring):
                recurring.insert(0, (poly, True, name))
        for poly, _, _ in recurring:
            self.nesting.variables.learn(poly)
        for poly, keep_sign, name in sorted(recurring, key=lambda entry: (entry[0].total_degree(), len(entry[0]))):
            number, shapes = self.nesting.recurring(poly, keep_sign)
            for shape in shapes:
                stem = "a" if poly.total_degree() == 1 else "D"
                self.wishes.setdefault(shape, name if name and number == 1 else stem + NUMBERED)

    def normal(self, value: Value) -> Shape:
        return self.brackets.shape(self._total(value)) if isinstance(value, RatFunc | Sum) else super().normal(value)

    def _root_product(self, found: RootProduct) -> Shape:
        product = self._coefficient(found.coefficient).times(self._monomial(found.roots))
        for free, weight, root, exponent in found.binomials:
            terms = [self._coefficient(free), self._coefficient(weight).times(self._monomial(root))]
            product = product.times(self.brackets.total(terms, sign=1), exponent)
        return self.brackets.shape(self.brackets.total([UNIT, product], sign=1) if found.offset else product)

    def _total(self, value: RatFunc | Sum) -> Product:
        terms = []
        for monomial, coefficient in _terms(value):
            powers = dict(sorted(monomial, key=lambda entry: entry[0].key))
            for factor in powers:
                if factor.head == "sqrt" and root_belongs_below(radicand := factor.args[0], coefficient):
                    assert is_coefficient(radicand)
                    coefficient, powers[factor] = co.times(coefficient, radicand), -1
            terms.append(self._coefficient(coefficient).times(self._monomial(tuple(powers.items()))))
        return self.brackets.total(terms, least=NAME_COST)  # each function stays in sight, with its coefficient

    def _monomial(self, monomial: Monomial) -> Product:
        product = UNIT
        for factor, exponent in monomial:
            product = product.times(self._factor(factor), exponent)
        return product

    def _factor(self, factor: Atom) -> Product:
        if factor.head == GROUP and type(group := factor.args[0]) is Sum:
            return self._total(group)
        shape = self._atom(factor)
        rank = 0 if shape.kind in ("constant", "float") else 1.5 if factor.head == "sqrt" else 3
        return alone(self.brackets.leaf(shape, NAME_COST + 0.1, rank))

    def _coefficient(self, value: Coefficient) -> Product:
        if type(value) is not RatFunc:
            return Product(fmpq(value), {})
        scale = value.ring.leading(value.num)
        key, weight = RatFunc(value.ring, value.num * (1 / scale), value.den), _weight(len(value.num))
        if key not in self._coefficients:
            # Most coefficients need less than their share of the effort, so each may take twice that.
            share = self._polishing * min(1, 2 * weight / max(self._weight_to_come, 1))
            self.nesting.effort.allow(share := max(share, min(self._polishing, _LEAST_SHARE)))
            self._coefficients[key] = self._by_parity(key)
            self._polishing -= share - max(self.nesting.effort.left, 0)
        self._weight_to_come -= weight
        return self._coefficients[key].times(Product(scale, {}))

    def _by_parity(self, value: RatFunc) -> Product:
        lacking, below = self._squares.even(self._adopted(value.den))
        parts = self._squares.parts(math.prod(lacking, start=self.space.numerator(value)))
        effort, terms = self.nesting.effort, []
        for count, (odd, numerator) in enumerate(parts.items()):
            effort.allow((left := effort.left) / (len(parts) - count))
            reserve = left - effort.left
            powers = Product(fmpq(1), {self.nesting.symbols[i]: 1 for i in odd})
            fraction = _cancelled(numerator, below) if len(parts) > 1 else (numerator, below)
            terms.append(self._fraction(*fraction).times(powers))
            effort.left += reserve
        return self.brackets.total(terms)

    def _fraction(self, numerator: fmpq_mpoly, below: Powers) -> Product:
        """The cheapest of three: one fraction, with the poles at sums of higher degree taken off, or with all."""
        denominators, variables = [f for f, _ in below], self.nesting.variables
        # A residue is often a multiple of a letter, which shows only modulo the denominator.
        letters = [*variables.plain.letters, *variables.letters] if below else []
        letters = [
            g
            for g in letters
            if set(used(g)) <= set(used(numerator)) and g not in denominators and -g not in denominators
        ]
        denominators += letters[:_MOST_LETTERS_TRIED]
        whole = Fraction(numerator, variables.plain, (*(e for _, e in below), *(0 for _ in denominators[len(below) :])))
        separation = Separation(denominators, self.nesting.variables, self._separating)
        options = [[whole]]
        for degree in (2, 1) if len(whole.numerator) > 1 else ():
            *poles, rest = options[-1]
            if rest.numerator and len(parts := separation(rest, degree)) > 1:
                options.append(poles + parts)
        sizes = [sum(len(fraction.numerator) for fraction in option) for option in options]
        most = max(min(sizes), min(4 * min(sizes) + 30, _MOST_TERMS_LEFT_WHOLE) * self.nesting.effort.is_ample())
        shapes = [*map(self.nesting, denominators)]
        totals = []
        for option in (option for option, size in zip(options, sizes) if size <= most):
            terms = [self._over(fraction, shapes) for fraction in option if fraction.numerator]
            totals.append(self.brackets.total(terms))
        return min(totals, key=self.brackets.cost)

    def _over(self, fraction: Fraction, denominators: Sequence[Product]) -> Product:
        product = self.nesting(fraction.numerator, fraction.frame)
        for denominator, exponent in zip(denominators, fraction.powers):
            product = product.times(denominator, -exponent)
        return product


def _terms(value: RatFunc | Sum) -> Sequence[tuple[Monomial, Coefficient]]:
    return released(value) if type(value) is Sum else [((), value)]


def _cancelled(numerator: fmpq_mpoly, below: Powers) -> tuple[fmpq_mpoly, Powers]:
    denominators = [f for f, _ in below]
    numerator, left = cancelled(numerator, denominators, [exponent for _, exponent in below])
    return numerator, [(f, exponent) for f, exponent in zip(denominators, left) if exponent]


def _weight(terms: int) -> float:
    """Partial fractions leave roughly this many."""
    return math.sqrt(terms) * (terms > 20)
