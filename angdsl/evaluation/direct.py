"""Expressions whose integrals are evaluated by direct quadrature, with no rule."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb

from flint import acb, arb, fmpq

from ..angular.integral import AT_ZERO_ENERGY, INTEGRAL, has_zero_energy, integral_value, is_integral
from ..angular.physical import require_physical
from ..angular.resonances import is_complex, is_resonant, with_real_space
from ..errors import AngError
from ..terms.arithmetic import add_all, mul, neg, power, sub
from ..terms.balls import Evaluator, Method, register_method
from ..terms.context import Context
from ..terms.core import Atom, Value, is_number
from ..terms.floats import approximate
from ..terms.printer import brief, enumeration
from ..terms.vectors import REST, Vector, vectors_among
from ..terms.zeros import vanishes
from .general import Geometry
from .masters import real_value, require_invariants

_TOLERANCE = 1e-11
_GRAM_DIGITS = 72  # enough for the quadrature to tell a rank that is exactly lower from a small angle


def direct(context: Context, tolerance: float = _TOLERANCE) -> Evaluator:
    """The radius of each integral's ball is the error estimate of its quadrature."""
    evaluator = context.evaluator(context)
    evaluator.tolerance = tolerance
    return evaluator


def _on_the_sphere(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.quadrature.sphere import Divergent, integrate

    context, vectors = evaluator.context, vectors_among(factor)
    require_invariants(vectors, context)
    require_physical(factor, context)
    if simpler := _with_real_numerator(factor):
        return evaluator.ball(simpler)
    powers = [_power(j, evaluator) for j in factor.index or ()]
    d = _fraction(factor.tail[0], evaluator)
    try:
        if any(map(is_resonant, vectors)):
            return _with_resonances(vectors, powers, d, evaluator)
        gram = [[_fraction(entry, evaluator) for entry in row] for row in context.kinematics.gram(vectors)]
        value, error = integrate(gram, powers, d, evaluator.tolerance or _TOLERANCE)
    except Divergent as divergent:
        names = enumeration([brief(factor.args[i]) for i in divergent.positions])
        divergent.message = f"{brief(factor.value)} diverges where the direction meets the massless {names}"
        raise
    return acb(arb(value, error))


def _with_real_numerator(factor: Atom) -> Value:
    """The integral with one resonant numerator written as a real one plus a constant; 0 if it has none."""
    powers, vectors = list(factor.index or ()), list(vectors_among(factor))
    for place, (j, v) in enumerate(zip(powers, vectors)):
        if type(j) is int and j < 0 and is_resonant(v):
            scaled = with_real_space(v)
            shift = sub(scaled.energy, 1)
            vectors[place] = scaled.plus(REST.times(neg(shift)))
            terms = [
                integral_value([*powers[:place], j + k, *powers[place + 1 :]], vectors, factor.tail)
                for k in range(1 - j)
            ]
            total = add_all(mul(term, mul(comb(-j, k), power(shift, k))) for k, term in enumerate(terms))
            return mul(total, power(scaled.energy, j))
    return 0


def _with_resonances(vectors: Sequence[Vector], powers: list[int | Fraction], d: Fraction, evaluator: Evaluator) -> acb:
    from ..numerics.quadrature.resonant import integrate

    geometry = Geometry(vectors, evaluator)
    spatial = [[_fraction(entry, evaluator) for entry in row] for row in geometry.spatial]
    gram = [[complex(approximate(x, 17, lambda: evaluator.at({})).ball) for x in row] for row in geometry.gram]
    energies = [evaluator.ball(v.energy) for v in geometry.scaled]
    value, error = integrate(list(map(complex, energies)), spatial, gram, powers, d, evaluator.tolerance or _TOLERANCE)
    result = acb(arb(value.real, error), arb(value.imag, error))
    for energy, j in zip(energies, powers):
        result *= 1 if energy.is_zero() else energy ** acb(fmpq(j.numerator, j.denominator))
    return result * geometry.sign({v: j for v, j in zip(vectors, powers) if type(j) is int})


def _power(power: Value, evaluator: Evaluator) -> int | Fraction:
    if is_complex(power):
        raise AngError(f"direct integration needs real powers, unlike {brief(power)}", hint="use nseries")
    return power if type(power) is int else _fraction(power, evaluator)


def _fraction(value: Value, evaluator: Evaluator) -> Fraction:
    if not is_number(value):
        # A tiny mass must not pass for none, so the precision rises until the digits are there.
        number = approximate(value, _GRAM_DIGITS, lambda: evaluator.at({}))
        if number.is_zero() and not vanishes(value):
            raise AngError(f"cannot decide whether {brief(value)} is zero")
        ball = real_value(number, evaluator)
        mantissa, exponent = (0, 0) if ball.contains(0) else ball.mid().man_exp()
        value = mantissa * fmpq(2) ** exponent
    return Fraction(int(fmpq(value).p), int(fmpq(value).q))


register_method(Method(INTEGRAL.name, is_integral, quadrature=_on_the_sphere))
register_method(Method(AT_ZERO_ENERGY.name, has_zero_energy, quadrature=_on_the_sphere))
