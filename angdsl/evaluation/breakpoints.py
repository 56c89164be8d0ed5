"""Integrals from 0 to 1 whose integrand is singular where the argument of a logarithm or a power changes its sign."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from flint import acb, arb, ctx

from ..terms.balls import Evaluator
from ..terms.core import POWER, Atom, Value, all_atoms

_GRID = 211  # a prime, so that no simple fraction is a node
_HALVINGS = 50
_SECANT_STEPS = 30
_ROOT_PRECISION = 26  # in units of the precision: deeper than the quadrature goes into an end


def _at(value: Value, variable: Atom, evaluator: Evaluator, node: arb) -> acb:
    inner = evaluator.at(evaluator.point)
    inner.known = {variable: acb(node)}  # constants too are needed to more digits near a singularity
    inner.is_nested = True
    return inner.ball(value)


def singular_points(integrand: Value, variable: Atom, evaluator: Evaluator) -> list[arb]:
    """The sign changes between 0 and 1 that a grid shows, in their order."""
    arguments = {f.args[0] for f in all_atoms(integrand) if f.head in ("log", "sqrt", "abs", POWER)}
    roots = [
        root for y in arguments if variable in all_atoms(y) for root in _roots(partial(_at, y, variable, evaluator))
    ]
    points: list[arb] = []
    for root in sorted(roots, key=float):
        if not (points and abs(root - points[-1]) < arb(2) ** -ctx.prec):
            points.append(root)
    return points


def in_parts(integrand: Value, variable: Atom, evaluator: Evaluator, points: list[arb]) -> acb:
    """An estimate from the stretches between the points."""
    from ..numerics.quadrature.tanh_sinh import integrate

    def stretch(start: arb, end: arb) -> acb:
        return integrate(lambda node: _at(integrand, variable, evaluator, start + (end - start) * node)) * (end - start)

    return sum((stretch(start, end) for start, end in pairwise([arb(0), *points, arb(1)])), acb(0))


def _roots(function: Callable[[arb], acb]) -> list[arb]:
    def real(node: arb) -> arb:
        value = function(node)
        return value.real.mid() if value.is_finite() and value.imag.contains(0) else arb("nan")

    nodes = [(arb(k + 0.5) / _GRID).mid() for k in range(_GRID)]
    brackets = [(a, b) for (a, x), (b, y) in pairwise(zip(nodes, map(real, nodes))) if x * y < 0]
    return [root for a, b in brackets if (root := _refined(real, a, b)) is not None]


def _refined(function: Callable[[arb], arb], a: arb, b: arb) -> arb | None:
    """Bisection, and then the secant method. None for a sign change that is no simple zero."""
    with ctx.workprec(_ROOT_PRECISION * ctx.prec):
        for _ in range(_HALVINGS):
            middle = ((a + b) / 2).mid()
            a, b = (middle, b) if function(a) * function(middle) > 0 else (a, middle)
        for _ in range(_SECANT_STEPS):
            x, y = function(a), function(b)
            if y == 0 or abs(b - a) < arb(2) ** (16 - ctx.prec):
                return b if 0 < b < 1 else None
            a, b = b, (b - y * (b - a) / (y - x)).mid()
    return None
