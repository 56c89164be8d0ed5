"""The whole job, from FORM's output to the series; and reading a long file, beside FORM."""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from pathlib import Path

from .measure import Bench, Row, program, require

WORKLOADS = Path(__file__).parent.parent / "tests" / "data" / "workloads"
_MOST_SECONDS, _MOST_MEGABYTES = 3, 300


def workloads(bench: Bench) -> Iterator[Row]:
    """The whole command, start-up included. Its result is then compared with the first reference point."""
    for name in ("drell_yan", "heavy_quarks"):
        script = WORKLOADS / f"{name}.ang"
        (ours,) = bench.medians(lambda script=script: bench.angdsl("run", script))  # type: ignore[misc]
        row = json.loads(script.with_suffix(".json").read_text())[0]
        point = ", ".join(f"{symbol} -> {value}" for symbol, value in row["point"].items())
        close = f"abs(N(subs(coeff(result, eps, 0), [{point}]), 25)/{row['finite']} - 1) < 1e-20"
        require(bench.script(f'use "{script.as_posix()}"', "0", close).output == "true", f"{name}: the result is wrong")
        within = ours.seconds <= _MOST_SECONDS and ours.megabytes <= _MOST_MEGABYTES
        note = f"{'within' if within else 'past'} {_MOST_SECONDS} s and {_MOST_MEGABYTES} MB"
        yield Row(f"{name}.ang, from FORM's output to eps^0", ours, note=note)


def _long_sum(size: int) -> tuple[str, int]:
    """Terms like those of a matrix element, and their sum where every symbol is 1."""
    generator, lines, total, length = random.Random(1), [], 0, 0
    while length < size:
        number = generator.randint(-999, 999)
        above = [f"x{i}^{k}" if k > 1 else f"x{i}" for i in range(8) if (k := generator.randint(0, 5))]
        below = [f"t{i}^-{k}" for i in range(3) if (k := generator.randint(0, 2))]
        lines.append(f"       {'-' if number < 0 else '+'} {'*'.join([str(abs(number)), *above, *below])}\n")
        total, length = total + number, length + len(lines[-1])
    return "".join(lines), total


def long_files(bench: Bench) -> Iterator[Row]:
    names = [*(f"x{i}" for i in range(8)), *(f"t{i}" for i in range(3))]
    ones = ", ".join(f"{name} -> 1" for name in names)
    for megabytes in (1, 10):
        terms, total = _long_sum(megabytes * 10**6)
        bench.write("long.out", f"\n   F =\n{terms}      ;\n")
        ours = bench.verified("", 'e = read("long.out")', f"subs(e, [{ones}]) == {total}")
        job, form = f"read {megabytes} MB of FORM's output", program("form")
        if form is None:
            yield Row(job, ours, "FORM", note="not compared: FORM is not installed")
            continue
        path = bench.write("long.frm", f"#-\nSymbols {', '.join(names)};\nLocal F =\n{terms};\n.end\n")
        (theirs,) = bench.medians(lambda form=form, path=path: bench.process(form, "-q", path))  # type: ignore[misc]
        yield Row(job, ours, "FORM", theirs.seconds)
