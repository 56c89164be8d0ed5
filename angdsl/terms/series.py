"""Truncated series in one symbol, with rational powers and logarithms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq

from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import add, add_all, div, mul, neg, power, sub, sum_of_products, together
from .coefficients import Coefficient, Number
from .conditions import Condition
from .core import (
    Atom,
    Expression,
    Monomial,
    Operand,
    Sum,
    Value,
    atom,
    describe,
    from_terms,
    is_expression,
    order_key,
    symbols,
    terms_of,
)

# Expands an exact expression as the series was expanded, up to an order term.
Expander = Callable[[Value, "Series", Number], "Series"]

_DEEPEST_SEARCH = 24  # orders tried for the leading term of a factor


def whole(exponent: Number) -> Number:
    """An exponent in the one form that serves as a key."""
    return exponent if type(exponent) is int else co.number(fmpq(exponent))


def ceiling(exponent: Number) -> int:
    return exponent if type(exponent) is int else int(fmpq(exponent).ceil())


class Series(Operand):
    """The sum of terms[k] * h^k, plus O(h^order), where h = variable - centre is small and positive.

    A coefficient holds the variable only in what is slower than every power: log(h), and h^eps.
    `conditions` hold what the derivation took for granted.
    """

    __slots__ = ("variable", "terms", "order", "expander", "conditions", "centre")
    rank = 2
    description = "a series"

    def __init__(
        self,
        variable: str,
        terms: Mapping[Number, Value] | Mapping[int, Value],
        order: Number,
        expander: Expander,
        conditions: tuple[Condition, ...] = (),
        centre: Expression = 0,
    ) -> None:
        self.variable = variable
        self.terms = {whole(k): c for k, c in sorted(terms.items(), key=_by_exponent) if k < order and c}
        self.order = whole(order)
        self.expander = expander
        self.conditions = conditions
        self.centre = centre

    def like(
        self, terms: Mapping[Number, Value] | Mapping[int, Value], order: Number, other: Series | None = None
    ) -> Series:
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions)) if other else self.conditions
        return Series(self.variable, terms, order, self.expander, conditions, self.centre)

    origin = property(None, lambda self, value: setattr(self, "conditions", value))

    def map(self, function: Callable[[Value], Value]) -> Series:
        return self.like({k: function(c) for k, c in self.terms.items()}, self.order)

    def shifted(self, exponent: Number) -> Series:
        """The series times h^exponent."""
        return self.like({k + exponent: c for k, c in self.terms.items()}, self.order + exponent)

    @property
    def step(self) -> Expression:
        """h, the small quantity."""
        return sub(co.symbol(self.variable), self.centre)

    @property
    def logarithm(self) -> Atom:
        return atom("log", (self.step,))

    @property
    def valuation(self) -> Number:
        return next(iter(self.terms), self.order)

    @property
    def is_laurent(self) -> bool:
        """Whether it is a series in whole powers of the variable itself, and in nothing else."""
        return not self.centre and self.has_whole_powers and not self.has_slow_factors

    @property
    def has_whole_powers(self) -> bool:
        return all(type(k) is int for k in (*self.terms, self.order))

    @property
    def has_slow_factors(self) -> bool:
        return self.variable in symbols(tuple(self.terms.values()))

    @property
    def parts(self) -> tuple[Value, ...]:
        return (*self.terms.values(), self.centre, *(part for condition in self.conditions for part in condition.parts))

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.variable, self.order, order_key((self.centre, *self.terms.items())))

    def coefficient(self, k: Number) -> Value:
        if k >= self.order:
            name, shown = self.variable, k if type(k) is int else f"({k})"
            known = f"through {name}^{self.order - 1}" if type(self.order) is int else f"below {name}^({self.order})"
            raise AngError(f"the series is known only {known}, not {name}^{shown}", hint="expand to a higher order")
        return self.terms.get(k, 0)

    def polynomial(self) -> Value:
        """The known terms, without the order term."""
        return add_all(mul(c, power(self.step, k)) for k, c in self.terms.items())

    def require_whole_powers(self, what: str) -> None:
        if self.centre or not self.has_whole_powers:
            raise AngError(
                f"{what} takes a series in whole powers of a symbol only", hint="drop the order term with truncate(s)"
            )

    def refuse_rules_on_variable(self, rewrite: Callable[[Value], Value | None]) -> None:
        """Rules act on the coefficients. One that would act on a power of the variable would miss the order term."""
        for k, c in (*self.terms.items(), (self.order, 1)):
            if k and is_expression(c):
                scale = power(self.step, k)
                term = mul(c, scale)
                images = rewrite(term), rewrite(c)
                left, right = term if images[0] is None else images[0], c if images[1] is None else images[1]
                if images[0] is not None and (not is_expression(right) or left != mul(right, scale)):
                    raise AngError(
                        f"a rule that sees {self.variable} cannot act on a series in {self.variable}",
                        hint="drop the order term first, with truncate(s)",
                    )

    def _partner(self, other: Value, order: Number) -> Series:
        if type(other) is Series:
            if other.variable != self.variable:
                raise AngError(f"cannot combine a series in {self.variable} with one in {other.variable}")
            if other.centre != self.centre:
                raise AngError(f"cannot combine two series in {self.variable} about different points")
            return other
        if is_expression(other):
            return self.expander(other, self, order)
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
        if type(other) is Series:
            return self.product(self._partner(other, 0))
        length = max(self.order - self.valuation, 1)
        return self.product(leading_terms(lambda order: self._partner(other, order), length))

    def product(self, other: Series, needed: Number | None = None) -> Series:
        order = min(self.order + other.valuation, other.order + self.valuation)
        order = order if needed is None else min(order, needed)
        pairs: dict[Number, list[tuple[Value, Value]]] = {}
        for i, a in self.terms.items():
            for j, b in other.terms.items():
                if i + j < order:
                    pairs.setdefault(whole(i + j), []).append((a, b))
        return self.like({k: sum_of_products(found) for k, found in pairs.items()}, order, other)

    def raised(self, exponent: Value) -> Value:
        if type(exponent) is not int:
            starts_with_one = self.valuation == 0 and self.terms.get(0) == 1
            if not starts_with_one or not is_expression(exponent) or self.variable in symbols(exponent):
                raise AngError(
                    "a series can be raised to integer powers only, unless it starts with 1",
                    hint="take the power first, then expand",
                )
            return self._unit_power(exponent)
        if exponent < 0:
            return self._reciprocal().raised(-exponent)
        if exponent <= 1:
            return self if exponent else 1
        half = self.raised(exponent // 2)
        return mul(mul(half, half), self) if exponent % 2 else mul(half, half)

    def _reciprocal(self) -> Series:
        known = self.map(together)
        if not known.terms:
            raise Singular(f"division by a series that is zero through {self.variable}^{self.order - 1}")
        start = known.valuation
        first = power(known.terms[start], -1)
        rest = known.shifted(-start)
        result: dict[Number, Value] = {0: first}
        for k in rest._reachable():
            earlier = [(c, result[whole(k - i)]) for i, c in rest.terms.items() if i and whole(k - i) in result]
            result[k] = neg(mul(sum_of_products(earlier), first))
        return rest.like(result, rest.order).shifted(-start)

    def _unit_power(self, exponent: Expression) -> Series:
        """f = s^a solves s h f' = a f h s', where a slow factor may count as a constant."""
        result: dict[Number, Value] = {0: 1}
        for k in self._reachable():
            earlier = [
                (mul(c, div(sub(mul(exponent, i), whole(k - i)), k)), result[whole(k - i)])
                for i, c in self.terms.items()
                if i and whole(k - i) in result
            ]
            result[k] = sum_of_products(earlier)
        return self.like(result, self.order)

    def _reachable(self) -> list[Number]:
        """The sums of the positive exponents, below the order."""
        steps = [k for k in self.terms if k > 0]
        found, fresh = set(steps), set(steps)
        while fresh:
            fresh = {whole(k + i) for k in fresh for i in steps if k + i < self.order} - found
            found |= fresh
        return sorted(found)

    @property
    def powers_needed(self) -> int:
        """The highest power of a series that vanishes with h that reaches below its order."""
        return ceiling(fmpq(self.order) / self.valuation) - 1 if self.terms else 0

    def power_sum(self, coefficients: tuple[Value, ...]) -> Series:
        """The sum of coefficients[k] * self^k, for a series that vanishes with h."""
        total = self.like({0: coefficients[0]}, self.order)
        raised = self
        for c in coefficients[1:]:
            if c:
                total = total.plus(raised.map(lambda term, c=c: mul(term, c)))  # type: ignore[misc]
            raised = raised.product(self, self.order)
        return total.like(total.terms, min(total.order, raised.valuation))

    def derivative(self, slope: Callable[[Value], Value]) -> Series:
        """By its variable; `slope` differentiates the slow factors."""
        terms = {k - 1: mul(c, k) for k, c in self.terms.items()}
        if self.has_slow_factors:
            terms = {k - 1: add(terms[k - 1], mul(slope(c), self.step)) for k, c in self.terms.items()}
        return self.like(terms, self.order - 1)

    def primitive(self) -> Series:
        """The integral that has no constant term."""
        logarithm = self.logarithm
        terms: dict[Number, Value] = {}
        for k, c in self.terms.items():
            parts = []
            for m, part in self._by_logarithm(c).items():
                if k == -1:
                    parts.append(mul(div(part, m + 1), power(logarithm.value, m + 1)))
                    continue
                for lower in range(m, -1, -1):
                    part = div(part, whole(k + 1))
                    parts.append(mul(part, power(logarithm.value, lower)))
                    part = mul(part, -lower)
            terms[k + 1] = add_all(parts)
        return self.like(terms, self.order + 1)

    def by_slow_factors(self, c: Value) -> list[tuple[Value, Value]]:
        """A coefficient as pairs of a slow factor and of what multiplies it."""
        if type(c) is not Sum or self.variable not in symbols(c):
            return [(1, c)]
        parts: dict[Monomial, dict[Monomial, Coefficient]] = {}
        for monomial, coefficient in c.terms.items():
            slow = tuple([entry for entry in monomial if self.variable in entry[0].symbols])
            parts.setdefault(slow, {})[tuple([entry for entry in monomial if entry not in slow])] = coefficient
        return [(from_terms({slow: 1}), from_terms(rest)) for slow, rest in parts.items()]

    def _by_logarithm(self, c: Value) -> dict[int, Value]:
        parts = {}
        for slow, rest in self.by_slow_factors(c):
            (monomial,) = terms_of(slow)
            if any(factor is not self.logarithm or count < 0 for factor, count in monomial):
                raise Singular(f"there is no series in powers of {self.variable} and of its logarithm")
            parts[monomial[0][1] if monomial else 0] = rest
        return parts


def _by_exponent(entry: tuple[Number, Value]) -> Number:
    return entry[0]


def leading_terms(expand: Callable[[Number], Series], length: Number) -> Series:
    """An expansion that has `length` orders from its first non-zero one, if that is near enough to be found."""
    series = expand(length)
    while series.order - series.valuation < length and series.order < length + _DEEPEST_SEARCH:
        deeper = expand(series.valuation + length)
        if deeper.order <= series.order:
            break
        series = deeper
    return series
