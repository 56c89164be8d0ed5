"""Expressions whose integrals are evaluated by direct quadrature, with no rule."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq

from ..angular.physical import require_physical
from ..errors import AngError
from ..terms.core import NUMBERS, Atom, Value
from ..terms.printer import brief, enumeration
from .evaluator import Numeric, require_invariants
from .representations import integrate_representation, is_euler, is_mellin_barnes

_GRAM_BITS = 240  # enough for the quadrature to tell a rank that is exactly lower from a small angle


class Direct(Numeric):
    """The radius of each integral's ball is the error estimate of the quadrature."""

    def __init__(self, context: Any, tolerance: float = 1e-11) -> None:
        super().__init__(context)
        self.tolerance = tolerance

    def function(self, factor: Atom) -> acb:
        if is_euler(factor) or is_mellin_barnes(factor):
            return integrate_representation(factor, self.ball)
        return super().function(factor)

    def integral(self, factor: Atom) -> acb:
        from ..numerics.quadrature.sphere import Divergent, integrate

        powers = factor.index or ()
        if any(type(power) is not int for power in powers):
            raise AngError(f"direct integration needs integer powers, unlike those of {brief(factor.value)}")
        require_invariants(factor.args, self.context)
        require_physical(factor, self.context)
        gram = [[self._fraction(entry) for entry in row] for row in self.context.kinematics.gram(factor.args)]
        try:
            value, error = integrate(gram, powers, self._fraction(factor.tail[0]), self.tolerance)
        except Divergent as divergent:
            names = enumeration([brief(factor.args[i]) for i in divergent.positions])
            divergent.message = f"{brief(factor.value)} diverges where the direction meets the massless {names}"
            raise
        return acb(arb(value, error))

    def _fraction(self, value: Value) -> Fraction:
        if type(value) not in NUMBERS:
            with ctx.workprec(_GRAM_BITS):
                ball = Numeric(self.context)._real(value)
            mantissa, exponent = (0, 0) if ball.contains(0) else ball.mid().man_exp()
            value = mantissa * fmpq(2) ** exponent
        return Fraction(int(fmpq(value).p), int(fmpq(value).q))
