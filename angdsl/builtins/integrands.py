"""From an integrand to integrals."""

from __future__ import annotations

from ..angular import moments
from ..angular.integrands import integral_over
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from ..terms.vectors import Vector
from .registry import Expression, builtin


@builtin()
def as_integrals(runtime: Runtime, integrand: Expression, direction: Value, *angles: Value) -> Value:
    """The integrand as a sum of integrals: the algebra behind `angint`.
    >>> vectors a; as_integrals(1/a.k, k) == I[1](a)
    """
    return integral_over(runtime, integrand, direction, angles)


@builtin()
def spatial_part(runtime: Runtime, v: Vector, k: Value) -> Value:
    """The spatial part of a vector of an integral over k, times the length of the spatial part of k.
    For a product of a decay it is a sum of momenta, orthogonal to the one that decays.
    >>> spatial_part([1, 1/2], k) == vector([0, 1/2])
    """
    return moments.spatial_part(runtime, v, k)


@builtin()
def spatial_metric(runtime: Runtime, mu: Value, nu: Value, k: Value) -> Value:
    """The Euclidean metric of the space that k turns in, times the square of the spatial part of k.
    >>> indices mu; spatial_metric(mu, mu, k) == 1 - d
    """
    return moments.spatial_metric(runtime, mu, nu, k)
