"""Tensors with open indices."""

from __future__ import annotations

from ..interpreter.functions import spread
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from ..terms.tensors import is_meant, tensor
from .registry import builtin


def _call(runtime: Runtime, name: str, slots: tuple[Value, ...]) -> Value:
    slots = spread(slots)
    return tensor(name, slots) if is_meant(name, slots) else runtime.make(name, slots)


@builtin()
def metric(runtime: Runtime, *slots: Value) -> Value:
    """metric(mu, nu) is the metric in d dimensions. A vector in place of an index is contracted with it.
    >>> indices mu, nu; momenta p; metric(mu, nu) * p(nu) == p(mu) and metric(mu, mu) == d
    """
    return _call(runtime, "metric", slots)


@builtin()
def component(runtime: Runtime, *slots: Value) -> Value:
    """component(v, mu) is v(mu), for a vector that is no single name.
    >>> indices mu; momenta p, q; component(p - 2*q, mu) == p(mu) - 2*q(mu)
    """
    return _call(runtime, "component", slots)


@builtin()
def metric4(runtime: Runtime, *slots: Value) -> Value:
    """metric4(mu, nu) is the metric of the four dimensions that the external momenta lie in.
    >>> indices mu, nu; metric4(mu, nu) * metric(mu, nu) == 4
    """
    return _call(runtime, "metric4", slots)


@builtin()
def levi_civita(runtime: Runtime, *slots: Value) -> Value:
    """The four-dimensional Levi-Civita tensor, with an index or a vector in each of its four slots.
    For four vectors it is the determinant of their components, energy first. The product of two is worked out.
    >>> indices mu, nu, rho, sigma; levi_civita(mu, nu, rho, sigma) * levi_civita(mu, nu, rho, sigma) == -24
    """
    return _call(runtime, "levi_civita", slots)
