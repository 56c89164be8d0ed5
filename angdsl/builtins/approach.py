"""How an expression behaves as a symbol goes to zero from above: the tools of the rules for series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from ..angular.inequalities import physical_inequalities
from ..angular.limit_points import limit_vectors
from ..angular.origins import Origin
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import leading
from ..terms.arithmetic import add, div, mul, power, sqrt, sub
from ..terms.coefficients import symbol
from ..terms.core import POWER, Expression, Sum, Value, as_name, describe, is_expression, is_number, symbols
from ..terms.expansion import Expansion
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.substitution import substitute
from ..terms.vectors import as_vectors
from .registry import Held, List, Symbol, builtin
from .series import order_after

_MOST_SIGNS_TRIED = 2


def _series(value: Value) -> Series:
    if type(value) is not Series:
        raise AngError(f"expected a series, found {describe(value)}")
    return value


@builtin()
def leading_term(runtime: Runtime, e: Expression, x: Symbol) -> tuple[Value, Value]:
    """The pair [c, p] with e = c*x^p + ... for small positive x. The coefficient may hold log(x), and p may hold eps.
    >>> leading_term(1 - cos(sqrt(x)), x) == [1/2, 1]
    """
    exponent, c = next(iter(Expansion(x, runtime).leading(e, 1).terms.items()))
    for factor in c.atoms() if type(c) is Sum else ():
        if factor.head == POWER and factor.args[0] == symbol(x) and x not in symbols(rest := div(c, factor.value)):
            return rest, add(exponent, factor.args[1])
    return c, exponent


@builtin()
def lowest_power(runtime: Runtime, e: Expression, x: Symbol) -> Value:
    """The power of x with which `e` starts, or 1 if it is higher: negative at a pole, and positive at a zero.
    >>> [lowest_power(e, x) for e in [1/sin(x), log(x), x^3]] == [-1, 0, 1]
    """
    expansion = Expansion(x, runtime)
    return expansion.led(expansion(e, 1)).valuation


@builtin()
def limit_at_zero(runtime: Runtime, e: Expression, x: Symbol) -> Value:
    """The limit of `e` as x goes to zero from above. It is an error if there is none.
    >>> limit_at_zero((1 + x)^(1/x), x) == exp(1)
    """
    return Expansion(x, runtime).limit(e)


@builtin()
def relative_series(runtime: Runtime, e: Expression, x: Symbol, n: Expression) -> Value:
    """The series through x^n of `e` over its leading term, which starts with 1.
    >>> relative_series(2*sin(x), x, 2) == 1 - x^2/6 + O(x^3)
    """
    length = max(order_after(n), 1)
    series = Expansion(x, runtime).leading(e, length)
    series = series.shifted(-series.valuation)
    inverse = power(series.terms[0], -1) if len(series.terms) > 1 else 1
    return series.like({k: mul(c, inverse) if k else 1 for k, c in series.terms.items()}, length)


@builtin()
def vanishing_part(runtime: Runtime, e: Expression, x: Symbol, n: Expression) -> Value:
    """The terms of the series through x^n that have a positive power of x.
    >>> vanishing_part(exp(x)/x, x, 1) == x/2 + O(x^2)
    """
    return Expansion(x, runtime).vanishing_part(e, order_after(n))


@builtin()
def powers_needed(runtime: Runtime, t: Value) -> int:
    """The highest power of a vanishing series that is larger than its order term.
    >>> powers_needed(sqrt(x) + O(x^2)) == 3
    """
    return _vanishing(t).powers_needed


@builtin()
def power_sum(runtime: Runtime, coefficients: List, t: Value) -> Value:
    """The series c_0 + c_1*t + c_2*t^2 + ..., for a series t that vanishes with its variable.
    >>> power_sum([1, 1, 1/2], x + x^2 + O(x^3)) == 1 + x + 3*x^2/2 + O(x^3)
    """
    return _vanishing(t).power_sum(coefficients or (0,))


def _vanishing(t: Value) -> Series:
    series = _series(t)
    if series.valuation <= 0:
        raise AngError(f"this series does not vanish with {series.variable}")
    return series


@builtin()
def series_primitive(runtime: Runtime, series: Value) -> Value:
    """The integral of a series over its variable, without a constant term.
    >>> series_primitive(1/x + log(x) + O(x)) == log(x) + x*log(x) - x + O(x^2)
    """
    return _series(series).primitive()


@builtin()
def principal_root(runtime: Runtime, e: Expression) -> Value:
    """sqrt(e), with a root of its own for each factor whose sign is known.
    >>> assuming(x < 0, principal_root(x^2*y)) == -x*sqrt(y)
    """
    return leading.principal_root(e, runtime)


@builtin()
def is_generic(runtime: Runtime, e: Expression) -> bool:
    """Whether `e` is other than zero, also in disguise. It is an error if that depends on signs that are not known.
    >>> is_generic(x - 1) and not is_generic(log(4) - 2*log(2))
    """
    return bool(leading.settled(e, runtime))


@builtin()
def for_small(runtime: Runtime, x: Held, e: Held, centre: Held | None = None) -> Value:
    """Evaluate `e` for small positive x: what is known to be positive then has a positive leading term.
    That is what `assuming` says, and what holds at every physical point of the integrals behind a result.
    With `centre`, that knowledge is moved along, for an `e` that puts centre + x in place of x.
    >>> assuming(a > x, for_small(x, known(a > 0)))
    """
    name = as_name(x())
    if name is None:
        return e()
    return near_zero(runtime, name, e, {name: add(symbol(name), centre())} if centre else {})


def near_zero(
    runtime: Runtime, name: str, e: Held, images: Mapping[Any, Value], further: Iterable[Value] = ()
) -> Value:
    """`for_small`, where `e` works with these images, for which the `further` expressions are positive too."""
    behind = [condition.integral for condition in runtime.kinematics.conditions() if isinstance(condition, Origin)]
    with runtime.kinematics.watching(passed_on=False):
        physical = [fact for each in dict.fromkeys(behind) if each for fact in physical_inequalities(each, runtime)]
    known = [*runtime.mode.positive, *physical]
    known = [*(substitute(fact, images, runtime) if images else fact for fact in known), *further]
    with runtime.in_mode(positive=leading.with_factors(known, runtime)):
        facts = list(runtime.mode.positive)
        for fact in [fact for fact in facts if is_expression(fact) and name in symbols(fact)]:
            with suppress(AngError):  # a fact that has no series says nothing of the limit
                facts.append(leading_term(runtime, fact, name)[0])
    with runtime.remembering_answers():
        return _by_cases(runtime, e, facts, _MOST_SIGNS_TRIED)


def _by_cases(runtime: Runtime, e: Held, facts: list[Value], splits: int) -> Value:
    """Where sqrt(f^2) decides the form of a series, both forms are found, and joined with the sign of f."""
    try:
        with runtime.in_mode(positive=leading.with_factors(facts, runtime)):
            return e()
    except leading.DependsOnSign as error:
        if error.factor is None or not splits:
            raise
        above, below = (_by_cases(runtime, e, [*facts, mul(error.factor, s)], splits - 1) for s in (1, -1))
        if isinstance(above, tuple):
            raise
        sign = div(sqrt(power(error.factor, 2)), error.factor)
        return div(add(add(above, below), mul(sign, sub(above, below))), 2)


@builtin()
def vectors_at_zero(runtime: Runtime, vectors: List, x: Symbol) -> Value:
    """Vectors of energy 1 whose products are the limits of those of `vectors`, as x goes to zero from above.
    >>> vectors_at_zero([[1, sin(x)/x, x]], x) == [vector([1, 1])]
    """
    return limit_vectors(as_vectors(vectors), Expansion(x, runtime).limit, runtime)


@builtin()
def terms_through(runtime: Runtime, series: Value, n: Expression) -> Value:
    """The terms of a series whose powers are at most n, as a plain expression.
    >>> terms_through(1 + sqrt(x) + O(x), 0) == 1
    """
    if isinstance(series, tuple):
        return tuple([terms_through(runtime, item, n) for item in series])
    whole = _series(series)
    if not is_number(n):
        raise AngError(f"expected a rational number as the last power, found {brief(n)}")
    whole.coefficient(n)
    return whole.like({k: c for k, c in whole.terms.items() if k <= n}, whole.order).polynomial()
