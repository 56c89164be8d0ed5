"""From an integrand to integrals."""

from __future__ import annotations

from ..angular.integrands import direction_in, integrals_of
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from .registry import Expression, builtin


@builtin()
def as_integrals(runtime: Runtime, integrand: Expression, direction: Value, *angles: Value) -> Value:
    """The integrand as a sum of integrals: the algebra behind `angint`.
    >>> vectors a; as_integrals(1/a.k, k) == I[1](a)
    """
    return integrals_of(runtime, direction_in(runtime, integrand, direction, angles))
