"""Jobs that have nothing to do with angular integrals, each written in angdsl and in FORM. They stand in jobs/."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from .measure import Bench, Row, program, require

JOBS = Path(__file__).parent / "jobs"


def _numbers(output: str) -> list[str]:
    """FORM breaks a long number with a backslash, and puts a space after a sign."""
    return re.findall(r"-?\d+", re.sub(r"\\\s*|(?<=-) ", "", output))


def against_form(bench: Bench, script: Path) -> Row:
    """Both are timed as whole processes, so angdsl's time includes its start-up."""
    executable = program("form")
    if executable is None:
        (ours,) = bench.medians(lambda: bench.angdsl("run", script))
        return Row(script.stem, ours, "FORM", note="not compared: FORM is not installed")
    theirs_text = script.with_suffix(".frm")
    ours, theirs = bench.medians(
        lambda: bench.angdsl("run", script), lambda: bench.process(executable, "-q", theirs_text)
    )
    require(_numbers(ours.output) == _numbers(theirs.output) != [], f"{script.stem}: FORM's result differs")
    return Row(script.stem, ours, "FORM", theirs.seconds, f"equal; FORM takes {theirs.megabytes:.0f} MB")


def general_jobs(bench: Bench) -> Iterator[Row]:
    for script in sorted(JOBS.glob("*.ang")):
        yield against_form(bench, script)
