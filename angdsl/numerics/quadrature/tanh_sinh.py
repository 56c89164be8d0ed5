"""Integrals over (0, 1) to FLINT's current precision, for integrands that are singular at the ends at most."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb, ctx

from ...errors import AngError

_MOST_HALVINGS = 9
_DEEPEST_END = 24  # in units of the precision: enough for x^(-19/20)
_SLACK = 20  # bits
_POLE_ORDERS = (6, 12, 24)


def integrate(function: Callable[[arb], acb]) -> acb:
    """The radius holds the change in the last halving of the step, which far exceeds the error that is left."""
    bits = ctx.prec
    tolerance = arb(2) ** (_SLACK - bits)
    size = arb(0)

    def term(u: float) -> acb:
        # A node near an end needs as many further bits as its distance has leading zeros.
        depth = int(float(arb(abs(u)).sinh() * arb.pi() / arb(2).log()))
        if depth > _DEEPEST_END * bits:
            raise AngError(f"the integral diverges at its {'upper' if u > 0 else 'lower'} end, or very nearly so")
        value = weighted(u, bits + depth + _SLACK)
        # Poles that cancel between the terms of the integrand cost that many again for each of their orders.
        for order in _POLE_ORDERS if depth > _SLACK // 4 else ():
            if not value.is_finite() or value.rad() < (size + value.abs_lower()) * arb(2) ** -bits:
                break
            sharper = weighted(u, bits + order * depth + _SLACK)
            if not sharper.rad() * 2**_SLACK < value.rad():
                break
            value = sharper
        return value

    def weighted(u: float, precision: int) -> acb:
        with ctx.workprec(precision):
            growth = (arb.pi() * arb(u).sinh()).exp()
            return function((growth / (1 + growth)).mid()) * (arb.pi() * arb(u).cosh() * growth / (1 + growth) ** 2)

    step = 0.25
    terms = {0.0: term(0.0)}
    size = abs(terms[0.0]).upper()
    ends = []
    for direction in (-step, step):
        u, negligible = 0.0, 0
        while negligible < 2 or abs(u) < 3:
            u += direction
            terms[u] = term(u)
            if not terms[u].is_finite():
                return terms[u]
            size = size.max(abs(terms[u]).upper())
            negligible = negligible + 1 if not terms[u].abs_lower() > tolerance * size else 0
        ends.append(u)
    total = sum(terms.values(), acb(0)) * step
    for _ in range(_MOST_HALVINGS):
        count = round((ends[1] - ends[0]) / step)
        between = sum((term(ends[0] + (k + 0.5) * step) for k in range(count)), acb(0))
        step /= 2
        previous, total = total, total / 2 + between * step
        if not (total - previous).abs_lower() > tolerance * size:
            error = arb(0, ((total - previous).abs_upper() + tolerance * size).upper())
            return total + acb(error, 0 if total.imag.is_zero() else error)
    raise AngError("the integral does not converge: its integrand is singular, or nearly so, between the limits")
