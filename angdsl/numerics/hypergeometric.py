"""Appell's F1 in ball arithmetic, by Euler's integral of t^(a-1) (1 - t)^(c-a-1) (1 - x t)^-b1 (1 - y t)^-b2.

At both ends the integrand is a power times a Taylor series, which continues the integral to every a and c. A real
argument above 1 is taken from below, as for Li, so the path passes below the zero of its factor.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import acb, acb_poly, arb, ctx

Factor = tuple[acb, acb]  # (1 - z t)^exponent

_GUARD_BITS = 20
_MOST_HALVINGS = 4_000


def appell_f1(a: acb, b1: acb, b2: acb, c: acb, x: acb, y: acb) -> acb:
    with ctx.workprec(ctx.prec + _GUARD_BITS):
        if not all(z.is_finite() for z in (a, b1, b2, c, x, y)) or any((1 - z).contains(0) for z in (x, y)):
            return acb("nan")
        factors = [(x, -b1), (y, -b2)]
        turn = _turning_point([x, y])
        lower = _half(a, [(acb(1), c - a - 1), *factors], turn) * (c - a).rgamma()
        # In s = 1 - t, a factor is (1 - z)^e (1 - s z/(z - 1))^e.
        upper = _half(c - a, [(acb(1), a - 1), *((z / (z - 1), e) for z, e in factors)], 1 - turn) * a.rgamma()
        value = c.gamma() * (lower + upper * (1 - x) ** -b1 * (1 - y) ** -b2)
        is_real = all(z.imag.is_zero() for z in (a, b1, b2, c, x, y)) and x.real < 1 and y.real < 1
        return acb(value.real) if is_real else value


def _turning_point(arguments: Sequence[acb]) -> acb:
    """The middle of the path: below the axis if a zero lies on it, but above the zeros that lie below it."""
    if not any(z.imag.is_zero() and z.real > 1 for z in arguments):
        return acb(0.5)
    zeros = [1 / z for z in arguments if z.imag > 0]
    return acb(0.5, -min([arb(0.25), *(abs(zero.imag).lower() / 2 for zero in zeros)]))


def _half(power: acb, factors: Sequence[Factor], end: acb) -> acb:
    """The integral from 0 to `end` of t^(power - 1) times the factors, over Gamma(power)."""
    reach = max(abs(z).upper() for z, _ in factors) * abs(end).upper()
    halvings = max(0, int(float((8 * reach).log() / arb(2).log())) + 1)
    if halvings > _MOST_HALVINGS:
        return acb("nan")
    points = [end / 2**k for k in range(halvings, -1, -1)]

    def integrand(t: acb, analytic: bool) -> acb:
        value = t.pow(power - 1, analytic=analytic)
        for z, exponent in factors:
            value *= (1 - z * t).pow(exponent, analytic=analytic)
        return value

    rest = sum((acb.integral(integrand, *ends, abs_tol=0) for ends in pairwise(points)), acb(0))
    return _near_zero(power, factors, points[0]) + rest * power.rgamma()


def _near_zero(power: acb, factors: Sequence[Factor], end: acb) -> acb:
    """The same where each |z*end| is at most 1/8. By Cauchy's bound at 4*end, the terms fall as 4^-k."""
    size = sum((abs(exponent).upper() for _, exponent in factors), arb(0))
    count = ctx.prec // 2 + int(float(size + abs(power).upper())) + 4
    series = acb_poly([1])
    for z, exponent in factors:
        terms = [acb(1)]
        for k in range(count):
            terms.append(terms[-1] * (k - exponent) * z * end / (k + 1))
        series = (series * acb_poly(terms)).truncate(count)
    total = acb(0)
    for k in range(count):
        # 1/(Gamma(power) (power + k)) is regular where the power is 0, -1, ...
        total += series[k] * (
            power.rising(k) * (power + k + 1).rgamma() if abs(power + k) < 1 else power.rgamma() / (power + k)
        )
    tail = arb(0, (2 * size.exp() * arb(4) ** -count * abs(power.rgamma())).upper())
    return (total + acb(tail, tail)) * end**power
