"""Expressions whose integrals are evaluated by direct quadrature, with no rule."""

from __future__ import annotations

from fractions import Fraction

from flint import acb, arb, fmpq

from ..angular.integral import INTEGRAL, is_integral
from ..angular.physical import require_physical
from ..errors import AngError
from ..terms.balls import Evaluator, Method, register_method
from ..terms.context import Context
from ..terms.core import NUMBERS, Atom, Value
from ..terms.floats import approximate
from ..terms.printer import brief, enumeration
from ..terms.zeros import vanishes
from .masters import real_value, require_invariants

_GRAM_DIGITS = 72  # enough for the quadrature to tell a rank that is exactly lower from a small angle


def direct(context: Context, tolerance: float = 1e-11) -> Evaluator:
    """The radius of each integral's ball is the error estimate of its quadrature."""
    evaluator = context.evaluator(context)
    evaluator.tolerance = tolerance
    return evaluator


def _on_the_sphere(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.quadrature.sphere import Divergent, integrate

    powers = factor.index or ()
    if any(type(power) is not int for power in powers):
        raise AngError(f"direct integration needs integer powers, unlike those of {brief(factor.value)}")
    require_invariants(factor.args, evaluator.context)
    require_physical(factor, evaluator.context)
    gram = [[_fraction(entry, evaluator) for entry in row] for row in evaluator.context.kinematics.gram(factor.args)]
    try:
        value, error = integrate(gram, powers, _fraction(factor.tail[0], evaluator), evaluator.tolerance)
    except Divergent as divergent:
        names = enumeration([brief(factor.args[i]) for i in divergent.positions])
        divergent.message = f"{brief(factor.value)} diverges where the direction meets the massless {names}"
        raise
    return acb(arb(value, error))


def _fraction(value: Value, evaluator: Evaluator) -> Fraction:
    if type(value) not in NUMBERS:
        # A tiny mass must not pass for none, so the precision rises until the digits are there.
        number = approximate(value, _GRAM_DIGITS, lambda: evaluator.at({}))
        if number.is_zero() and not vanishes(value):
            raise AngError(f"cannot decide whether {brief(value)} is zero")
        ball = real_value(number, evaluator)
        mantissa, exponent = (0, 0) if ball.contains(0) else ball.mid().man_exp()
        value = mantissa * fmpq(2) ** exponent
    return Fraction(int(fmpq(value).p), int(fmpq(value).q))


register_method(Method(INTEGRAL.name, is_integral, quadrature=_on_the_sphere))
