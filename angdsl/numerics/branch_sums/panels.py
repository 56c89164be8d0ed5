"""The densities g(s) of the branch sums as piecewise power series, and their Mellin transforms.

A density is singular only at s = +-i/sqrt(y). The panels halve from s = 1 down until one series at s = 0 is enough.
On a panel, u runs from -1 to 1 (from 0 on the last one) and a density is a polynomial in u of degree `order`. Its lower
coefficients enclose the Taylor coefficients, and the top one encloses (remainder)/u^order all over the panel.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from ...errors import LimitError

_CENTRE = 3  # of a panel, in half-widths; every singular point is at least this far from it
_MOST_PANELS = 20_000


@dataclass(eq=False, slots=True)
class Density:
    """The solution of (1 + y s^2) g = sum(x * source) + (size - 2) y s * integral from s to 1 of g."""

    size: int
    y: arb
    sources: list[tuple[arb, Density]]


EMPTY = Density(0, arb(0), [])  # g = s
MASSLESS = Density(1, arb(0), [])  # g = 1


class _Panel(NamedTuple):
    """s = scale * (centre + u)."""

    scale: arb
    centre: int
    order: int


def mellin_transforms(wanted: Sequence[Density], d0: fmpq, length: int) -> list[arb_poly]:
    """For each density, eps times 2 pi times the integral of s^(d0 - 5 - 2 eps) g(s), as `length` powers of eps."""
    densities = _with_sources(wanted)
    if not all(density.y.is_finite() and density.y.rad() < 1 + abs(density.y.mid()) for density in densities):
        return [arb_poly([arb("nan")] * length) for _ in wanted]
    power = d0 - 4
    panels = _panels(densities, power)
    outer_moments = _outer_moments(power, max(panel.order for panel in panels), length) if len(panels) > 1 else []
    integrals = dict.fromkeys(densities, arb(0))  # of each density, from the panel's upper end to 1
    transforms = [arb_poly() for _ in wanted]
    for panel in panels if wanted else []:
        series = {EMPTY: arb_poly([panel.centre, 1]) * panel.scale, MASSLESS: arb_poly([1])}
        for density in densities:
            source = sum((series[parent] * x for x, parent in density.sources), arb_poly())
            series[density], integrals[density] = _advance(density, source, integrals[density], panel)
        if panel.centre:
            moments = [*outer_moments[: panel.order], outer_moments[-1]]
        else:
            moments = _inner_moments(power, panel.order, length)
        rows = arb_mat([_padded(series[density], panel.order + 1) for density in wanted]) * arb_mat(moments)
        factor = _power_series(panel.scale, power, length) * (2 * arb.pi())
        transforms = [
            total + (arb_poly(row) * factor).truncate(length) for total, row in zip(transforms, rows.tolist())
        ]
    return transforms


def _with_sources(wanted: Sequence[Density]) -> list[Density]:
    """All that must be solved for, each after its sources."""
    found = dict.fromkeys([EMPTY, MASSLESS])
    pending = list(wanted)
    while pending:
        density = pending.pop()
        if density not in found:
            found[density] = None
            pending += [parent for _, parent in density.sources]
    return sorted(list(found)[2:], key=lambda density: density.size)


def _panels(densities: Sequence[Density], power: fmpq) -> list[_Panel]:
    largest = max([arb(2) ** -60, *(density.y.abs_upper() for density in densities)])
    log_y = float(largest.log()) / math.log(2)
    halvings = max(0, math.ceil(log_y / 2 + math.log2(_CENTRE) + 1e-6))
    if halvings > _MOST_PANELS:
        raise LimitError(f"a ratio of Gram determinants near 1e{log_y * math.log10(2):.0f} is too large to sum over")
    pole_order = 2 * densities[-1].size if densities else 0
    panels = []
    for level in range(2, halvings + 2):
        radius = math.sqrt(_CENTRE**2 + 2 ** (2 * level - log_y))
        panels.append(_Panel(arb(2) ** -level, _CENTRE, _order(radius, pole_order, ctx.prec)))
    # The terms that are integrated by continuation must be true Taylor coefficients, not the remainder.
    order = _order(2 ** (halvings - log_y / 2), pole_order // 2, ctx.prec) + max(0, int((-power).ceil()))
    return [*panels, _Panel(arb(2) ** -halvings, 0, order)]


@lru_cache(maxsize=256)
def _order(radius: float, pole_order: int, bits: int) -> int:
    """Where the Taylor coefficients of (1 - u/radius)^-pole_order fall below 2^-bits."""
    order = max(3, int(bits / math.log2(radius)))
    while order * math.log2(radius) < bits + math.log2(math.comb(order + pole_order, order)):
        order += 1
    return order


def _advance(density: Density, source: arb_poly, integral: arb, panel: _Panel) -> tuple[arb_poly, arb]:
    """The density on a panel, and its integral from the panel's lower end to 1, given that from the upper end.

    With q = 1 + y s^2, c = size/2 - 1 and P = -integral/scale, the equation is q P' + c q' P = source, and g = P'.
    """
    curvature = density.y * panel.scale**2
    q0 = 1 + curvature * panel.centre**2
    q2 = curvature / q0
    q1 = q2 * (2 * panel.centre)
    first, second, overshoot = _recurrence(density.size, panel.order, ctx.prec)
    factors = [q1 * ratio for ratio in first], [q2 * ratio for ratio in second]
    particular = _solve(source * (1 / q0), *factors, overshoot)
    if density.size == 2:  # the integral drops out of the equation
        return particular, integral
    c = arb(density.size - 2) / 2
    homogeneous = _solve(arb_poly([-c * q1, -2 * c * q2]), *factors, overshoot)  # the derivative of (q/q0)^-c
    primitive = particular.integral()
    amplitude = (-integral / panel.scale - primitive(1)) * (1 + q1 + q2) ** c
    lower_end = primitive(-1) + amplitude / (1 - q1 + q2) ** c
    return particular + homogeneous * amplitude, -panel.scale * lower_end


@lru_cache(maxsize=64)
def _recurrence(size: int, order: int, precision: int) -> tuple[list[arb], list[arb], arb]:
    """The factors of q1 g[k-1] and q2 g[k-2] in g[k], and the most by which the remainder exceeds the residual.

    The bound is variation of constants, with 4/9 <= q/q0 <= 16/9 and |q'/q0| <= 8/9 on every panel.
    """
    c = arb(size - 2) / 2
    first = [-(k + c) / k if k else arb(0) for k in range(order + 1)]
    second = [-(k - 1 + 2 * c) / (k - 1) if k > 1 else arb(0) for k in range(order + 2)]
    spread = arb(9) / 4
    return first, second, spread * (1 + 2 * abs(c) * spread ** abs(c) / (order + 1))


def _solve(source: arb_poly, first: list[arb], second: list[arb], overshoot: arb) -> arb_poly:
    """g = P' for the solution with P(0) = 0."""
    coefficients = []
    last = before = arb(0)
    for term, a, b in zip(_padded(source, len(first)), first, second):
        last, before = term + a * last + b * before, last
        coefficients.append(last)
    coefficients[-1] = _within((abs(last) + abs(second[-1] * before)) * overshoot)
    return arb_poly(coefficients)


def _outer_moments(power: fmpq, count: int, length: int) -> list[list[arb]]:
    """eps times the integrals of (3 + u)^(power - 1 - 2 eps) u^k from -1 to 1 for k < count, then a bound for any k."""
    upper, lower = (_power_series(arb(_CENTRE + side), power, length).left_shift(1) for side in (1, -1))
    largest = upper * (1 + arb(2) ** arb(-power))  # the power at either end, the logarithms at the upper one
    bound = [_within(coefficient) for coefficient in _padded(largest, length)]
    ends = upper - lower, upper + lower
    # Integration by parts is stable downwards, so the bound will do as a start.
    moment = arb_poly(bound)
    moments = [bound]
    start = max(count, int(ctx.prec / math.log2(_CENTRE))) + 20 + 2 * (int(abs(power).ceil()) + length)
    for k in range(start, 0, -1):
        moment = (ends[k % 2] - moment * arb_poly([power + k, -2])).truncate(length) * (1 / arb(_CENTRE * k))
        if k <= count:
            moments.append(_padded(moment, length))
    return moments[::-1]


def _inner_moments(power: fmpq, order: int, length: int) -> list[list[arb]]:
    """eps times the integrals of u^(power - 1 + k - 2 eps) from 0 to 1, continued in eps, for k up to `order`."""
    moments = []
    for k in range(order + 1):
        row = [arb(0)] * length
        if power + k == 0:
            row[0] = arb(-1) / 2
        else:
            term, ratio = arb(1) / 2, arb(2 / (power + k))
            for position in range(1, length):
                row[position] = term = term * ratio
        moments.append(row)
    return moments


def _power_series(base: arb, power: fmpq, length: int) -> arb_poly:
    """base^(power - 2 eps)."""
    slope = -2 * base.log()
    terms = [base ** arb(power)]
    for k in range(1, length):
        terms.append(terms[-1] * slope / k)
    return arb_poly(terms)


def _padded(series: arb_poly, length: int) -> list[arb]:
    coefficients = series.coeffs()[:length]
    return coefficients + [arb(0)] * (length - len(coefficients))


def _within(bound: arb) -> arb:
    return bound.union(-bound)
