"""Integrals with eps-dependent powers, widths and prescriptions, to 30 digits."""

from __future__ import annotations

from collections.abc import Iterator

from .measure import Bench, Row

_LIGHT = "[1, 1], [1, 3/5, 4/5], [1, 1/3, 2/3, 2/3], [1, 1/2, -1/2, 1/2, 1/2]"

# Two denominators are compared with their closed form. Four have none, so quadrature checks one value of eps.
_BY_CLOSED_FORM = "all(abs(coeff(ours, eps, k) - coeff(N(series(e, eps, 1), 30), eps, k)) < 1e-27 for k in -1..1)"
_BY_QUADRATURE = "abs(nintegrate(e, -3/2)/N(subs(e, [eps -> -3/2])) - 1) < 1e-3"

_JOBS = {
    "2 massless, eps powers": ("I[1 + eps,1 + 2*eps]([1, 1], [1, 3/5, 4/5])", _BY_CLOSED_FORM),
    "2 massive, eps powers": ("I[1 + eps,2 - eps]([2, 1], [3, 1, 2])", _BY_CLOSED_FORM),
    "1 massless and 1 with i0": ("I[1,1]([1, 1], [1/3 + i0, 3/5, 4/5])", _BY_CLOSED_FORM),
    "4 massless, eps powers": (f"I[1 + eps,1 + 2*eps,2 + eps,1]({_LIGHT})", _BY_QUADRATURE),
    "4 with a width and i0": (
        "I[1 + eps,1 - eps,1,1]([1, 1], [2, 3/5, 4/5], [-1/4 + i0, 1/3, 2/3, 2/3], [1/5 - 1i/2, 1/2, -1/2, 1/2, 1/2])",
        _BY_QUADRATURE,
    ),
}


def any_powers(bench: Bench) -> Iterator[Row]:
    for name, (integral, condition) in _JOBS.items():
        ours = bench.verified(f"use resonances\ne = {integral}\n", "ours = nseries(e, eps, 2, 30)", condition)
        yield Row(f"nseries, {name}, eps^2, 30 digits", ours, note="no peer")
