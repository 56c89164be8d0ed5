"""Numerical values."""

from __future__ import annotations

from flint import acb, ctx

from .. import limits
from ..angular.dimensions import with_limits
from ..errors import AngError
from ..evaluation.direct import direct
from ..interpreter.runtime import Runtime
from ..terms.core import EXPRESSIONS, Value, all_atoms, describe, symbols
from ..terms.floats import Float, approximate_all, bits_for
from ..terms.printer import brief
from ..terms.series import Series
from .registry import Expression, builtin

_DOUBLE_DIGITS = 15


def _leaves(value: Value) -> list[Value]:
    if isinstance(value, tuple) or type(value) is Series:
        return [
            leaf for item in (value if isinstance(value, tuple) else value.terms.values()) for leaf in _leaves(item)
        ]
    if type(value) not in EXPRESSIONS and type(value) is not Float:
        raise AngError(f"{describe(value)} has no numerical value")
    return [value]


@builtin("N")
def numerical(runtime: Runtime, e: Value, digits: int = 15) -> Value:
    """A number with every printed digit right, or 0 where it cannot be told from zero. Also for lists and series.
    >>> abs(N(Li(2, 1/2), 30) - (pi^2/12 - log(2)^2/2)) < 1e-29
    """
    if digits < 1:
        raise AngError("at least one digit must be asked for")
    if digits > limits.active.digits:
        raise limits.exceeded("digits", f"{digits} digits are too many")
    inputs = runtime.kinematics.grams(all_atoms(e))
    numbers = iter(approximate_all(_leaves(e), digits, runtime.new_evaluator, inputs))

    def rebuilt(value: Value) -> Value:
        if type(value) is Series:
            result = value.map(lambda c: 0 if (number := next(numbers)).is_zero() else number)
            result.conditions = ()
            return result
        return tuple(map(rebuilt, value)) if isinstance(value, tuple) else next(numbers)

    return rebuilt(e)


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
