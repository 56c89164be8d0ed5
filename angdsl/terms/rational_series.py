"""The Laurent series of a rational function."""

from __future__ import annotations

from . import coefficients as co
from .coefficients import Coefficient, RatFunc
from .rings import Factor


def valuation(value: Coefficient, name: str) -> int:
    if type(value) is not RatFunc:
        return 0
    pole = sum(exponent for factor, exponent in value.den if len(factor.key[1]) == 1 and _is_symbol(factor, name))
    return -pole if pole else min(co.by_power(value.numerator(), name))


def _is_symbol(factor: Factor, name: str) -> bool:
    return co.from_factor(factor).name() == name


def expand_coefficient(value: Coefficient, name: str, order: int) -> dict[int, Coefficient]:
    """The Laurent coefficients of a rational function, below `order`."""
    if type(value) is not RatFunc:
        return {0: value} if value and order > 0 else {}
    varying = [(factor, e) for factor, e in value.den if name in factor.ring.degrees(factor.poly)]
    steady = tuple(entry for entry in value.den if entry not in varying)
    top = co.by_power(RatFunc(value.ring, value.num, steady) if steady else value.numerator(), name)
    denominator: Coefficient = 1
    for factor, exponent in varying:
        denominator = co.times(denominator, co.raised(co.from_factor(factor), exponent))
    bottom = co.by_power(denominator, name)
    shift = min(bottom)
    inverse = co.reciprocal(bottom.pop(shift))
    result: dict[int, Coefficient] = {}
    for k in range(min(top) - shift, order if bottom else min(order, max(top) - shift + 1)):
        earlier = co.sum_of_products([(c, result.get(k + shift - i, 0)) for i, c in bottom.items()])
        if coefficient := co.times(co.plus(top.get(k + shift, 0), co.times(earlier, -1)), inverse):
            result[k] = coefficient
    return result
