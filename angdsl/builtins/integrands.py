"""From an integrand to integrals."""

from __future__ import annotations

from ..angular.integrands import integrals_of, reader_for
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from .registry import Expression, builtin


@builtin()
def as_integrals(runtime: Runtime, integrand: Expression, direction: Value, *angles: Value) -> Value:
    """The integrand as a sum of integrals: the algebra behind `angint`.
    >>> vectors a; as_integrals(1/a.k, k) == I[1](a)
    """
    return integrals_of(runtime, integrand, reader_for(runtime, integrand, direction, angles))
