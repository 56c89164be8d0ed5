"""Laurent series of integrals with any powers, complex energies and prescriptions.

Each energy becomes E_i + tau c_i with c_i > 0. The integral is analytic above the real axis of tau, so it is known at a
large tau from the moments of the sphere, and is carried along a ray to 0. A massless factor of power j adds the powers
tau^(D/2 - 1 - j + k) there. Richardson's extrapolation takes them out, and leaves the dimensionally regulated value.

The radius of a result is an estimate, not a bound: a second run with few bits shows how many are lost on the way.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

from ...errors import AngError, LimitError, Singular
from .arrangement import Arrangement, Factors, Power, Subset
from .flow import Flow
from .moments import basis_at, converges
from .truncated import exponential, largest, midpoints, reciprocal

_ROUGH_BITS = 56
_MARGIN = 10  # bits, by which the loss of the fine run may exceed that of the rough one
_MOST_STEPS = 5_000
_MOST_DOUBLINGS = 6


class _Route(NamedTuple):
    """The values of tau. The last of them halve, one for each power of tau that is to be taken out, or end at 0."""

    points: list[acb]
    exponents: list[Power]


def integrals(
    factors: Factors, powers: Sequence[Power], wanted: Sequence[Subset], d0: fmpq, length: int
) -> list[list[acb]]:
    """For each wanted set, `length` coefficients from eps^-1 of the integral in d0 - 2 eps dimensions whose powers are
    raised by one in that set, with each factor divided by its energy. A wanted set must be independent, and eps must
    regulate each massless factor."""
    if d0 <= 3 and d0.q == 1 and d0.p % 2:
        raise Singular(f"every angular integral has a pole at d = {d0}, from its normalisation")
    real = factors.real and all(acb(number).imag.is_zero() for power in powers for number in power)
    families = [_families(factors, powers, subset, d0) for subset in wanted]
    merged = _merged([family for found in families for family in found])
    rough, fine = _ROUGH_BITS, ctx.prec + _MARGIN
    for _ in range(_MOST_DOUBLINGS):
        arrangement = Arrangement(factors, fine)
        with ctx.workprec(fine):
            route = _route(arrangement, merged)
        known_loss = int(sum(max(0.0, -_real(e.constant)) for e in merged[:1]) * len(route.exponents))
        results = []
        for bits in (rough, fine):
            arrangement = Arrangement(factors, bits + known_loss) if known_loss else arrangement
            with ctx.workprec(bits + known_loss):
                results.append(_run(arrangement, route, powers, wanted, acb(d0), length))
        balls = [_with_error(a[0], *b, rough, fine, real) for a, b in zip(*results)]
        if all(balls):
            return [[row[0] if any(map(_has_pole, own)) else acb(0), *row[1:]] for row, own in zip(balls, families)]
        rough, fine = fine, 2 * fine
    raise AngError("the value of this integral does not settle: it is singular, or very nearly so")


def _with_error(rough: list[acb], fine: list[acb], shorter: list[acb], few: int, many: int, real: bool) -> list[acb]:
    """The fine values as balls; nothing if the rough run has lost its bits, or the extrapolation is unsettled."""
    size = largest(fine)
    lost, unsettled = (largest(a - b for a, b in zip(other, fine)) for other in (rough, shorter))
    # Far below 1 the values may be zeros, which are known only against the size of their terms.
    if not all(value.is_finite() for value in (*rough, *fine)) or not lost * 2**_MARGIN < size.max(
        arb(2) ** (-few // 2)
    ):
        return []
    error = (lost + size * arb(2) ** -few) * arb(2) ** (few - many + _MARGIN) + unsettled
    if unsettled > (lost + size * arb(2) ** -few) * 2**_MARGIN:
        return []
    margin = arb(0, error.upper())
    return [acb(value.real + margin, 0 if real else value.imag + margin) for value in fine]


def _real(number: fmpq | acb) -> float:
    return float(acb(number).real)


def _families(factors: Factors, powers: Sequence[Power], subset: Subset, d0: fmpq) -> list[Power]:
    """The leading power of tau from each massless factor."""
    return [
        Power(d0 / 2 - 1 - (i in subset) - power.constant, -1 - power.slope)
        for i, power in enumerate(powers)
        if factors.degenerate((i,)) and not (power.slope == 0 and _is_whole_up_to_zero(power.constant + (i in subset)))
    ]


def _is_whole_up_to_zero(number: fmpq | acb) -> bool:
    return isinstance(number, fmpq) and number.q == 1 and number <= 0


def _has_pole(family: Power) -> bool:
    return _is_whole_up_to_zero(family.constant)


def _merged(families: list[Power]) -> list[Power]:
    """The lowest of those that differ by whole numbers, in rising order."""
    kept: list[Power] = []
    for family in sorted(families, key=lambda family: _real(family.constant)):
        if not any(
            other.slope == family.slope and _is_whole_up_to_zero(other.constant - family.constant) for other in kept
        ):
            kept.append(family)
    return kept


def _exponents(families: list[Power]) -> list[Power]:
    """The powers of tau to take out. Each divides what is left by about 2 to that power."""

    def rising(family: Power) -> Iterator[Power]:
        return (Power(family.constant + k, family.slope) for k in itertools.count())

    found, gained = [], 0.0
    for exponent in heapq.merge(*map(rising, [Power(fmpq(1), fmpq(0)), *families]), key=lambda e: _real(e.constant)):
        found.append(exponent)
        if gained > ctx.prec - _MARGIN and _real(exponent.constant) > 0:
            break
        gained += max(0.0, _real(exponent.constant))
    return found


def _route(arrangement: Arrangement, families: list[Power]) -> _Route:
    """Along the ray that needs the least work."""
    singular = arrangement.singular_points()
    exponents = _exponents(families) if any(point.is_zero() for point in singular) else []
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
    points, share = [start], arb(1)
    while len(points) + halvings <= most:
        size = abs(points[-1]).mid()
        reach = min(abs(points[-1] - point).mid() for point in singular) / 2
        if halvings and 3 * size < nearest:
            return points + [points[-1] / 2**k for k in range(1, halvings + 1)]
        if not halvings and size < reach:
            return [*points, acb(0)]
        if reach * 2**12 < size:
            break
        with ctx.workprec(30):  # short numbers multiply faster, and stay exact in the rough run
            share = (share * (1 - reach / size)).mid()
        points.append((start * share).mid())
    return []


def _run(
    arrangement: Arrangement, route: _Route, powers: Sequence[Power], wanted: Sequence[Subset], d0: acb, length: int
) -> list[tuple[list[acb], list[acb]]]:
    """For each wanted set the coefficients, and those that one extrapolation less gives."""
    poles = sum(exponent.constant == 0 for exponent in route.exponents)
    columns = max(1, length - 1 + poles)
    start = basis_at(arrangement, route.points[0], powers, d0, columns)
    values = [acb_mat([[series[k].mid() for k in range(columns)] for series in start])]
    flow = Flow(arrangement, powers, d0, columns)
    for tau, following in itertools.pairwise(route.points):
        values.append(flow.advance(values[-1], tau, following - tau))
    volume = reciprocal(acb_poly([d0 - 3, -2]), columns) * (2 * acb.pi())
    results = []
    logs = [energy[0].log() for energy in arrangement.energies]
    for subset in wanted:
        row = arrangement.subsets.index(subset)
        exponent = sum((acb_poly([j + (i in subset), q]) * logs[i] for i, (j, q) in enumerate(powers)), acb_poly())
        scale = volume * exponential(exponent, columns)
        last = [acb_poly([f[row, k] for k in range(columns)]) for f in values[-1 - len(route.exponents) :]]
        fine, shorter = (
            [(series * scale)[k] if k >= 0 else acb(0) for k in range(poles - 1, poles - 1 + length)]
            for series in _extrapolated(last, route.exponents, columns)
        )
        results.append((fine, shorter))
    return results


def _extrapolated(values: list[acb_poly], exponents: list[Power], length: int) -> tuple[acb_poly, acb_poly]:
    """The term tau^0, times eps for each exponent that vanishes with eps: with all exponents, and without the last."""
    shorter = values[-1]
    for exponent in exponents:
        shorter = values[-1]
        ratio = exponential(acb_poly([exponent.constant, exponent.slope]) * -acb(2).log(), length + 1)
        gap = acb_poly((1 - ratio).coeffs()[1:]) if exponent.constant == 0 else 1 - ratio
        scale = reciprocal(gap, length)
        values = [midpoints(((b - a * ratio) * scale).truncate(length)) for a, b in itertools.pairwise(values)]
    return values[0], shorter
