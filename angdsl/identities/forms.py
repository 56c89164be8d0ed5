"""A basis of the forms dlog(a), for rational functions a with algebraic numbers in them."""

from __future__ import annotations

from collections.abc import Iterable

from flint import acb, fmpq

from ..terms import coefficients as co
from ..terms.algebraic import suggested_relations
from ..terms.arithmetic import as_fraction, from_fraction, mul, mul_all, power
from ..terms.balls import Evaluator, generic_number
from ..terms.core import Expression, Sum, symbols
from .words import Corner


def factors(value: Expression) -> tuple[Expression, list[tuple[Expression, int]]]:
    """The number in front, and the polynomial factors that show over the rationals."""
    fraction, names = as_fraction(value)
    unit, found = co.factorised(fraction)
    powers = [(from_fraction(co.from_factor(factor), names), exponent) for factor, exponent in found]
    front = mul_all([unit, *(power(base, exponent) for base, exponent in powers if not symbols(base))])
    return front, [(base, exponent) for base, exponent in powers if symbols(base)]


class Forms:
    """Polynomials that are irreducible over the rationals are independent. Others may divide them, as t + 1i does."""

    def __init__(self, values: Iterable[Expression], corner: Corner) -> None:
        self._factors = {value: factors(value)[1] for value in values}
        self._bases = list(dict.fromkeys(base for found in self._factors.values() for base, _ in found))
        self._weights = {base: {place: fmpq(1)} for place, base in enumerate(self._bases)}
        self._known: dict[Expression, dict[int, fmpq]] = {}
        if any(type(base) is Sum for base in self._bases):
            for relation in suggested_relations(self._logarithms, len(self._bases)):
                if self._is_constant(relation, corner):
                    self._eliminate(relation)

    def _logarithms(self) -> list[acb]:
        """Of the ratio of each factor's sizes at two complex points."""
        names = symbols(tuple(self._bases))
        points = [{n: acb(generic_number(n, k), generic_number(n, k + 1)) for n in names} for k in (0, 2)]
        here, there = (Evaluator(point=point) for point in points)
        return [acb(abs(here.ball(base) / there.ball(base)).log()) for base in self._bases]

    def _is_constant(self, exponents: list[int], corner: Corner) -> bool:
        above, below = (mul_all(power(b, s * n) for b, n in zip(self._bases, exponents) if s * n > 0) for s in (1, -1))
        return mul(above, corner.leading(below)[1]) == mul(below, corner.leading(above)[1])

    def _eliminate(self, exponents: list[int]) -> None:
        zero = self._combined(zip(self._bases, exponents))
        if zero:
            pivot = min(zero, key=lambda place: (type(self._bases[place]) is Sum, place))
            for weights in self._weights.values():
                share = weights.get(pivot, 0) / zero[pivot]
                weights.update({place: weights.get(place, 0) - share * c for place, c in zero.items()})

    def _combined(self, powers: Iterable[tuple[Expression, int]]) -> dict[int, fmpq]:
        total: dict[int, fmpq] = {}
        for base, exponent in powers:
            for place, c in self._weights[base].items():
                total[place] = total.get(place, 0) + exponent * c
        return {place: c for place, c in total.items() if c}

    def __call__(self, value: Expression) -> dict[int, fmpq]:
        """The weights of the basis in dlog(value), for one of the given values, its negative, or a number."""
        if value not in self._known:
            found = self._factors.get(value) or self._factors.get(mul(value, -1), [])
            self._known[value] = self._combined(found)
        return self._known[value]
