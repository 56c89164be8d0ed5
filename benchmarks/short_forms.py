"""The length of what `compact` prints, and the time that it takes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .matrix_elements import WORKLOADS
from .measure import Bench, Row, require

_FINITE = "e = coeff(result, eps, 0)"


def _jobs() -> Iterator[tuple[str, str]]:
    for name in ("drell_yan", "heavy_quarks"):
        yield f"the finite part of {name}", f'use "{(WORKLOADS / name).as_posix()}.ang"\n{_FINITE}'
    script = (WORKLOADS / "heavy_quarks.ang").read_text().replace('read("', f'read("{WORKLOADS.as_posix()}/')
    yield "the order eps of heavy_quarks", script.replace("eps, 0)", "eps, 1)") + "e = coeff(result, eps, 1)"
    yield "heavy_quarks with a pole in tp", script.replace('.out")', '.out")*(1 + u6*s3/tp^2)') + _FINITE
    yield "I[2,2,1], three masses, reduced", "vectors a, b, c; e = reduce(I[2,2,1](a, b, c))"


def lengths(bench: Bench) -> Iterator[Row]:
    """Each text is read back, and compared with the value."""
    for title, setup in _jobs():
        (ours,) = bench.medians(partial(bench.script, setup, "short = compact(e)", "short"))
        before = bench.script(setup, f"assert e == {ours.output}", "e").output
        require(len(ours.output) < len(before), f"{title}: compact gives a longer text")
        yield Row(f"compact, {title}", ours, note=f"{len(ours.output):,} characters, from {len(before):,}")
