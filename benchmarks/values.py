"""Numerical values, beside pySecDec and GiNaC."""

from __future__ import annotations

import csv
import random
import re
import sys
from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from .kinematics import declarations, entries, integral, rational, symbolic
from .measure import Bench, Row, Sample, program, require

_ONE_MASS = symbolic(3, massless=2)
_ONE_MASS_SERIES = f"{declarations(_ONE_MASS)}series({integral((1, 1, 1))}, eps, 1)\n"


def _close(series: str, other: str, orders: str, tolerance: str) -> str:
    return f"all(abs(coeff({series}, eps, k) - coeff({other}, eps, k)) < {tolerance} for k in {orders})"


def four_denominators(bench: Bench) -> Iterator[Row]:
    setup, e = declarations(rational(4, massless=4)), integral((1, 1, 1, 1))
    job, timed = "nseries I[1, 1, 1, 1], massless, eps^1, 30 digits", f"ours = nseries({e}, eps, 1, 30)"
    ours = bench.verified(setup, timed, _close("ours", f"N(series({e}, eps, 0), 30)", "-1..0", "1e-27"))
    if find_spec("pySecDec") is None:
        yield Row(job, ours, "pySecDec", note="not compared: pySecDec is not installed")
        return
    script = bench.angdsl("-e", f"{setup}print(pysecdec({e}, 1))").output
    path = bench.write("secdec.py", script.replace("epsrel=1e-6", "epsrel=1e-8"))
    bench.process(sys.executable, path)  # compiles
    (theirs,) = bench.medians(lambda: bench.process(sys.executable, path))
    terms = re.findall(r"eps\^(-?\d+)\*\(([-+]?[\d.]+(?:e[-+]\d+)?)[^)]*\)(?!\*plusminus)", theirs.output)
    series = " + ".join(f"({value})*eps^({order})" for order, value in terms) or "0"
    same = bench.script(setup, timed, _close("ours", series, "-1..1", "1e-5"))
    require(same.output == "true", f"{job}: pySecDec's result differs:\n{theirs.output}")
    yield Row(job, ours.by_wall_time(), "pySecDec, 8 digits", theirs.wall, "wall times; equal within 1e-5")


def eight_denominators(bench: Bench) -> Iterator[Row]:
    setup, e = declarations(rational(8)), integral((1,) * 8)
    (ours,) = bench.medians(lambda: bench.script(setup, f"nseries({e}, eps, 2, 30)"))
    yield Row("nseries, 8 massive denominators, eps^2, 30 digits", ours, note="no peer")


def closed_form(bench: Bench) -> Iterator[Row]:
    job = "N of I[1, 1, 1], three masses, eps^2, 30 digits"
    setup = f"{declarations(rational(3))}e = coeff(series({integral((1, 1, 1))}, eps, 2), eps, 2)\n"
    executable = program("ginsh")
    if executable is None:
        (ours,) = bench.medians(lambda: bench.script(setup, "N(e, 30)"))
        yield Row(job, ours, "ginsh", note="not compared: ginsh is not installed")
        return
    exported = bench.angdsl("-e", f'{setup}print(export(e, "ginac"))').output
    read = f"Digits = 30:\ne = {exported.strip()}:\n"
    ours, reading, theirs = bench.medians(
        lambda: bench.script(setup, "ours = N(e, 30)", "re(ours)"),
        lambda: bench.process(executable, given=read),
        lambda: bench.process(executable, given=read + "real_part(evalf(e));\n"),
    )
    difference = Fraction(theirs.output.strip()) / Fraction(ours.output) - 1
    require(abs(difference) < 1e-25, f"{job}: ginsh gives {theirs.output}, angdsl {ours.output}")
    yield Row(job, ours, "ginsh", theirs.seconds - reading.seconds, "equal to 25 digits")


def _points(bench: Bench, rows: int) -> Path:
    generator = random.Random(1)
    names = [name for name, value in entries(_ONE_MASS) if value is None]
    spans = [(0.3, 0.6) if name == "v2.v2" else (0.7, 1.3) for name in names]  # physical throughout
    lines = [",".join(f"{generator.uniform(*span):.6f}" for span in spans) for _ in range(rows)]
    return bench.write("points.csv", "\n".join([",".join(names), *lines, ""]))


def scanned(bench: Bench, rows: int) -> Sample:
    """The whole command. Some of its rows are compared with the branch sums."""
    script, points = bench.write("scan.ang", _ONE_MASS_SERIES), _points(bench, rows)
    (sample,) = bench.medians(lambda: bench.angdsl("scan", script, points))
    header, *lines = sample.output.splitlines()
    require(len(lines) == rows, f"the scan gave {len(lines)} rows of {rows}")
    for row in csv.DictReader([header, *lines[:: rows // 3]]):
        point = "".join(f"{name} = {value}\n" for name, value in row.items() if "." in name)
        series = " + ".join(f"({row[f'eps^{k}']})*eps^({k})" for k in (-1, 0, 1))
        timed = f"exact = nseries({integral((1, 1, 1))}, eps, 1, 20)"
        same = bench.script(declarations(_ONE_MASS) + point, timed, _close("exact", series, "-1..1", "1e-8"))
        require(same.output == "true", f"the scan differs from nseries in the row {row}")
    return sample._replace(output="")


def scan(bench: Bench) -> Iterator[Row]:
    rows = 100_000
    ours = scanned(bench, rows)
    note = f"{rows / ours.seconds:,.0f} rows a second"
    job = f"scan I[1, 1, 1], one mass, eps^1, {rows:,} rows"
    yield Row(job, ours, note=note)
