"""Laurent series of integrals with any powers, complex energies and prescriptions.

Each energy becomes E_i + tau c_i with c_i > 0. The integral is analytic above the real axis of tau, so it is known at a
large tau from the moments of the sphere, and is carried along a ray to 0. A massless factor of power j adds the powers
tau^(D/2 - 1 - j + k) there, and the dimensionally regulated value is the term tau^0.

The radius of a result is an estimate, not a bound: a second run with few bits shows how many are lost on the way.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

from ...errors import AngError, LimitError, Singular
from .arrangement import Arrangement, Factors, Power, Subset, is_whole_up_to_zero
from .collinear import Adjoint
from .extrapolation import exponents_to_remove, extrapolated, height, pole_count
from .flow import Flow
from .moments import basis_at, converges
from .truncated import exponential, largest, reciprocal

_ROUGH_BITS = 64
_MARGIN = 10  # bits, by which the loss of the fine run may exceed that of the rough one
_MOST_STEPS = 5_000
_MOST_DOUBLINGS = 4


class _Route(NamedTuple):
    """The values of tau, which end at 0 or near it. For each exponent, one of the last is half the one before."""

    points: list[acb]
    exponents: list[Power]


def integrals(
    factors: Factors, powers: Sequence[Power], wanted: Sequence[Subset], d0: fmpq, length: int
) -> list[list[acb]]:
    """For each wanted set, `length` coefficients from eps^-1 of the integral in d0 - 2 eps dimensions whose powers are
    raised by one in that set, with each factor divided by its energy, if any. A wanted set must be independent,
    and eps must regulate each massless factor."""
    if length <= 0:
        return [[] for _ in wanted]
    if d0 <= 3 and d0.q == 1 and d0.p % 2:
        raise Singular(f"every angular integral has a pole at d = {d0}, from its normalisation")
    real = factors.real and all(acb(number).imag.is_zero() for power in powers for number in power)
    families = [_families(factors, powers, subset, d0) for subset in wanted]
    rough, fine = _ROUGH_BITS, ctx.prec + _MARGIN
    for _ in range(_MOST_DOUBLINGS):
        arrangement = Arrangement(factors, fine)
        with ctx.workprec(fine):
            route = _route(arrangement, [family for found in families for family in found])
        known_loss = int(max([0.0, *(-height(e) for e in route.exponents)]) * len(route.exponents))
        results = []
        for bits in (rough, fine):
            arrangement = Arrangement(factors, bits + known_loss) if known_loss else arrangement
            with ctx.workprec(bits + known_loss):
                results.append(_run(arrangement, route, powers, wanted, d0, length))
        balls = [_with_error(a[0], b[0], b[1], rough, fine, real) for a, b in zip(*results)]
        if all(balls):
            return [[row[0] if any(map(_has_pole, own)) else acb(0), *row[1:]] for row, own in zip(balls, families)]
        rough, fine = fine, 2 * fine
    raise AngError("the value of this integral does not settle: it is singular, or very nearly so")


def _with_error(rough: list[acb], fine: list[acb], shorter: list[acb], few: int, many: int, real: bool) -> list[acb]:
    """The fine values as balls; nothing if the rough run has lost its bits."""
    size = largest(fine)
    lost, unsettled = (largest(a - b for a, b in zip(other, fine)) for other in (rough, shorter))
    # Far below 1 the values may be zeros, which are known only against the size of their terms.
    if not all(value.is_finite() for value in (*rough, *fine)) or not lost * 2**_MARGIN < size.max(
        arb(2) ** (-few // 2)
    ):
        return []
    error = (lost + size * arb(2) ** -few) * arb(2) ** (few - many + _MARGIN) + unsettled
    if unsettled > (lost + size * arb(2) ** -few) * 2**_MARGIN:
        raise Singular("this integral has no limit: its factors vanish together in a way that eps does not regulate")
    margin = arb(0, error.upper())
    return [acb(value.real + margin, 0 if real else value.imag + margin) for value in fine]


def _families(factors: Factors, powers: Sequence[Power], subset: Subset, d0: fmpq) -> list[Power]:
    """The leading power of tau from each massless factor."""
    return [
        Power(d0 / 2 - 1 - (i in subset) - power.constant, -1 - power.slope)
        for i, power in enumerate(powers)
        if factors.degenerate((i,)) and not (power.slope == 0 and is_whole_up_to_zero(power.constant + (i in subset)))
    ]


def _has_pole(family: Power) -> bool:
    return is_whole_up_to_zero(family.constant)


def _massless(factors: Factors) -> list[int]:
    return [i for i in range(factors.count) if factors.degenerate((i,))]


def _route(arrangement: Arrangement, families: list[Power]) -> _Route:
    """Along the ray that needs the least work."""
    singular = arrangement.singular_points()
    is_plain = sum(point.is_zero() for point in singular) == len(_massless(arrangement.factors))
    exponents = [] if is_plain else exponents_to_remove(families, ctx.prec - _MARGIN)
    rays = [acb(1)] * arrangement.factors.real + [acb(x, y) / 4 for x, y in [(0, 4), (3, 3), (-3, 3), (1, 4), (-1, 4)]]
    best: list[acb] = []
    for ray in rays:
        start = ray
        while not converges(arrangement, start):
            start *= 2
        # Real arithmetic costs less than half as much.
        most = _MOST_STEPS if not best else len(best) // 3 if best[0].imag.is_zero() else len(best) - 1
        best = _points(start, singular, most, len(exponents)) or best
    if not best:
        raise LimitError("a mass, an angle or a width of this integral is too small for the numerical method")
    return _Route(best, exponents)


def _points(start: acb, singular: list[acb], most: int, halvings: int) -> list[acb]:
    """Each step goes half-way to the nearest singular point. Nothing, if that takes too many or hits one."""
    nearest = min((abs(point).mid() for point in singular if not point.is_zero()), default=abs(start))
    ends_short = any(point.is_zero() for point in singular)
    points, share = [start], arb(1)
    while len(points) + halvings <= most:
        size = abs(points[-1]).mid()
        reach = min((abs(points[-1] - point).mid() for point in singular), default=4 * size) / 2
        if ends_short and 3 * size < nearest:
            return points + [points[-1] / 2**k for k in range(1, halvings + 1)]
        if size < reach:
            return [*points, acb(0)]
        if reach * 2**12 < size:
            break
        with ctx.workprec(30):  # short numbers multiply faster, and stay exact in the rough run
            share = (share * (1 - reach / size)).mid()
        points.append((start * share).mid())
    return []


def _run(
    arrangement: Arrangement, route: _Route, powers: Sequence[Power], wanted: Sequence[Subset], d0: fmpq, length: int
) -> list[list[list[acb]]]:
    """For each wanted set the coefficients, and those that a shorter extrapolation gives."""
    massless = _massless(arrangement.factors)
    columns = max(1, length - 1 + (pole_count(route.exponents) if route.exponents else bool(massless)))
    start = basis_at(arrangement, route.points[0], powers, acb(d0), columns)
    values = [acb_mat([[series[k].mid() for k in range(columns)] for series in start])]
    flow = Flow(arrangement, powers, acb(d0), columns)
    for tau, following in itertools.pairwise(route.points):
        values.append(flow.advance(values[-1], tau, following - tau))
    rows = [arrangement.subsets.index(subset) for subset in wanted]
    if massless and not route.exponents:
        exponents = [Power(d0 / 2 - 2 - powers[i].constant, -1 - powers[i].slope) for i in massless]
        adjoint = Adjoint(
            flow, [arrangement.subsets.index((i,)) for i in massless], exponents, route.points[-1], length
        )
        found = [[adjoint.value(row, values[-1])] * 2 for row in rows]
    else:
        last = [f.tolist() for f in values[-1 - len(route.exponents) :]]
        found = [extrapolated([acb_poly(f[row]) for f in last], route.exponents, columns) for row in rows]
    volume = reciprocal(acb_poly([d0 - 3, -2]), length) * (2 * acb.pi())
    logs = [acb(0) if energy[0].is_zero() else energy[0].log() for energy in arrangement.energies]
    results = []
    for subset, pair in zip(wanted, found):
        exponent = sum((acb_poly([j + (i in subset), q]) * logs[i] for i, (j, q) in enumerate(powers)), acb_poly())
        scaled = [series * volume * exponential(exponent, length) for series in pair]
        results.append([[series[k] for k in range(length)] for series in scaled])
    return results
