"""Numerical values."""

from __future__ import annotations

from functools import reduce

from flint import acb, arb, ctx

from .. import limits
from ..angular.dimensions import with_limits
from ..errors import AngError
from ..evaluation.direct import direct
from ..evaluation.masters import with_short_closed_forms
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, mul
from ..terms.core import APPROXIMATE, EXPRESSIONS, Value, all_atoms, describe, symbols
from ..terms.floats import Float, approximate_all, bits_for
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.zeros import vanishes
from .registry import Expression, builtin

_DOUBLE_DIGITS = 15
_MOST_ATOMS_IN_A_PROOF = 12


def _leaves(value: Value) -> list[Value]:
    if type(value) is Series:
        value = tuple([part for c in value.terms.values() for _, part in value.by_slow_factors(c)])
    if isinstance(value, tuple):
        return [leaf for item in value for leaf in _leaves(item)]
    if type(value) not in EXPRESSIONS and type(value) is not Float:
        raise AngError(f"{describe(value)} has no numerical value")
    return [value]


def _is_proved_zero(runtime: Runtime, value: Value) -> bool:
    """An approximate number never claimed more than its digits."""
    if type(value) is Float or any(factor.head == APPROXIMATE for factor in all_atoms(value)):
        return True
    value = with_short_closed_forms(value, runtime)
    if vanishes(value):
        return True
    return len(list(all_atoms(value))) <= _MOST_ATOMS_IN_A_PROOF and runtime.new_evaluator().proves_zero(value)


@builtin("N")
def numerical(runtime: Runtime, e: Value, digits: int = 15) -> Value:
    """A number with every printed digit right, also for lists and series.
    What cannot be told from zero is 0, with a warning unless it is proved to be zero.
    >>> abs(N(Li(2, 1/2), 30) - (pi^2/12 - log(2)^2/2)) < 1e-29
    """
    if digits < 1:
        raise AngError("at least one digit must be asked for")
    if digits > limits.active.digits:
        raise limits.exceeded("digits", f"{digits} digits are too many")
    inputs = runtime.kinematics.grams(all_atoms(e))
    numbers = iter(approximate_all(_leaves(e), digits, runtime.new_evaluator, inputs))

    unproved: dict[str, list[arb]] = {}

    def number_for(value: Value, what: str) -> Float:
        number = next(numbers)
        is_doubtful = number.is_zero() and not number.ball.is_zero()
        if is_doubtful and (what in unproved or not _is_proved_zero(runtime, value)):
            unproved.setdefault(what, []).append(number.ball.abs_upper())
        return number

    def coefficient(series: Series, c: Value) -> Value:
        if type(c) is Series:
            return rebuilt(c)
        found = [(slow, number_for(part, "a missing term of the series")) for slow, part in series.by_slow_factors(c)]
        return reduce(
            add, [number if slow == 1 else mul(number, slow) for slow, number in found if not number.is_zero()] or [0]
        )

    def rebuilt(value: Value) -> Value:
        if type(value) is Series:
            result = value.map(lambda c: coefficient(value, c))
            result.conditions = ()
            return result
        if isinstance(value, tuple):
            return tuple(map(rebuilt, value))
        return number_for(value, "this 0")

    result = rebuilt(e)
    for what, bounds in unproved.items():
        bound = Float(acb(max(bounds)), 2, runtime.new_evaluator).text()
        runtime.warn(f"N: {what} stands for a number below {bound} in size, which is not proved to be zero")
    return result


@builtin()
def nintegrate(runtime: Runtime, e: Value, eps_value: Expression) -> Value:
    """The value at one eps by direct quadrature, which uses no rule.
    The digits shown are those that the error estimate supports; `uncertainty` gives the estimate itself.
    >>> vector p = [2, 0, 0, 1]; abs(nintegrate(I[1](p), 0) - pi*log(3)) < 1e-9
    """
    if isinstance(e, tuple):
        return tuple([nintegrate(runtime, item, eps_value) for item in e])
    if type(e) not in EXPRESSIONS:
        raise AngError(f"nintegrate takes an expression in integrals, not {describe(e)}")
    if symbols(eps_value):
        raise AngError(f"nintegrate needs a number for eps, not {brief(eps_value)}")
    there = with_limits(e, {"eps": eps_value}, runtime, by_rules=False)
    with ctx.workprec(bits_for(40)):
        ball = direct(runtime).evaluate(there)
    if not ball.is_finite():
        raise AngError("the value is not finite at this eps")
    result = Float(ball, _DOUBLE_DIGITS, runtime.new_evaluator)
    runtime.host.warn(f"nintegrate: the error estimate is {Float(acb(ball.rad()), 2, runtime.new_evaluator).text()}")
    return result


@builtin()
def uncertainty(runtime: Runtime, x: Value) -> Value:
    """The absolute error of an approximate number: a bound after `N` and `nseries`, an estimate after `nintegrate`.
    >>> uncertainty(N(pi, 30)) < 1e-30
    """
    if type(x) is not Float and type(x) not in EXPRESSIONS:
        raise AngError(f"{describe(x)} has no uncertainty")
    return Float(acb(x.ball.rad()), 2, runtime.new_evaluator) if type(x) is Float else 0
