"""Truncated Laurent series in one symbol."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import add, add_all, mul, neg, power, together
from .coefficients import Coefficient, RatFunc
from .conditions import Condition
from .core import EXPRESSIONS, Operand, Value, describe, order_key

# Expands an exact expression in a symbol, up to an order term.
Expander = Callable[[Value, str, int], "Series"]

_DEEPEST_SEARCH = 24  # orders tried for the leading term of a factor


class Series(Operand):
    """The sum of terms[k] * variable^k, plus O(variable^order).

    `conditions` hold what its derivation took for granted.
    """

    __slots__ = ("variable", "terms", "order", "expander", "conditions")
    rank = 2
    description = "a series"

    def __init__(
        self,
        variable: str,
        terms: dict[int, Value],
        order: int,
        expander: Expander,
        conditions: tuple[Condition, ...] = (),
    ) -> None:
        self.variable = variable
        self.terms = {k: terms[k] for k in sorted(terms) if k < order and terms[k]}
        self.order = order
        self.expander = expander
        self.conditions = conditions

    def like(self, terms: dict[int, Value], order: int, other: Series | None = None) -> Series:
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions)) if other else self.conditions
        return Series(self.variable, terms, order, self.expander, conditions)

    origin = property(None, lambda self, value: setattr(self, "conditions", value))

    def map(self, function: Callable[[Value], Value]) -> Series:
        return self.like({k: function(c) for k, c in self.terms.items()}, self.order)

    @property
    def valuation(self) -> int:
        return min(self.terms, default=self.order)

    @property
    def parts(self) -> tuple[Value, ...]:
        return (*self.terms.values(), *(part for condition in self.conditions for part in condition.parts))

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.variable, self.order, order_key(tuple(self.terms.items())))

    def coefficient(self, k: int) -> Value:
        if k >= self.order:
            raise AngError(
                f"the series is known only through {self.variable}^{self.order - 1}, not {self.variable}^{k}",
                hint="expand to a higher order",
            )
        return self.terms.get(k, 0)

    def polynomial(self) -> Value:
        """The known terms, without the order term."""
        return add_all(mul(c, power(co.symbol(self.variable), k)) for k, c in self.terms.items())

    def _partner(self, other: Value, order: int) -> Series:
        if type(other) is Series:
            if other.variable != self.variable:
                raise AngError(f"cannot combine a series in {self.variable} with one in {other.variable}")
            return other
        if type(other) in EXPRESSIONS:
            return self.expander(other, self.variable, order)
        if hasattr(other, "ball"):
            return self.like({0: other}, order)
        raise AngError(f"cannot combine a series with {describe(other)}")

    def plus(self, other: Value) -> Series:
        other = self._partner(other, self.order)
        terms = {k: add(self.terms.get(k, 0), other.terms.get(k, 0)) for k in {*self.terms, *other.terms}}
        return self.like(terms, min(self.order, other.order), other)

    def times(self, other: Value) -> Value:
        if type(other) is int and other == 0:
            return 0
        if type(other) is not Series:
            length = max(self.order - self.valuation, 1)
            other = leading_terms(lambda order, value=other: self._partner(value, order), length)  # type: ignore[misc]
        other = self._partner(other, 0)
        order = min(self.order + other.valuation, other.order + self.valuation)
        products: dict[int, list[Value]] = {}
        for i, a in self.terms.items():
            for j, b in other.terms.items():
                if i + j < order:
                    products.setdefault(i + j, []).append(mul(a, b))
        return self.like({k: add_all(values) for k, values in products.items()}, order, other)

    def raised(self, exponent: Value) -> Value:
        if type(exponent) is not int:
            raise AngError("a series can be raised to integer powers only", hint="take the power first, then expand")
        if exponent < 0:
            return self._reciprocal().raised(-exponent)
        if exponent <= 1:
            return self if exponent else 1
        half = self.raised(exponent // 2)
        square = half.times(half)
        return square.times(self) if exponent % 2 else square

    def _reciprocal(self) -> Series:
        known = self.map(together)
        if not known.terms:
            raise Singular(f"division by a series that is zero through {self.variable}^{self.order - 1}")
        start = known.valuation
        first = power(known.terms[start], -1)
        result = [first]
        for k in range(1, self.order - start):
            earlier = add_all(mul(known.terms.get(start + i, 0), result[k - i]) for i in range(1, k + 1))
            result.append(neg(mul(earlier, first)))
        return self.like({k - start: c for k, c in enumerate(result)}, self.order - 2 * start)

    def integral(self, constant: Value) -> Series:
        if self.valuation < 0:
            raise Singular(f"there is no Laurent series in {self.variable}: it would hold log({self.variable})")
        terms = {k + 1: mul(c, co.number(fmpq(1, k + 1))) for k, c in self.terms.items()}
        return self.like({0: constant} | terms, self.order + 1)


def leading_terms(expand: Callable[[int], Series], length: int) -> Series:
    """An expansion that has `length` orders from its first non-zero one, if that is near enough to be found."""
    series = expand(length)
    while series.order - series.valuation < length and series.order < length + _DEEPEST_SEARCH:
        deeper = expand(series.valuation + length)
        if deeper.order <= series.order:
            break
        series = deeper
    return series


def valuation(value: Coefficient, name: str) -> int:
    if type(value) is not RatFunc:
        return 0
    pole = sum(exponent for factor, exponent in value.den if len(factor.key[1]) == 1 and _is_symbol(factor, name))
    return -pole if pole else min(co.by_power(value.numerator(), name))


def _is_symbol(factor: Any, name: str) -> bool:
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
