"""`reduce` beside FORM."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from . import form
from .kinematics import Gram, assignments, declarations, integral, rational, symbolic
from .measure import Bench, Row, Sample, program, require


def against_form(bench: Bench, powers: tuple[int, ...], gram: Gram, kind: str) -> Row:
    job, setup, timed = f"reduce I{list(powers)}, {kind}", declarations(gram), f"ours = reduce({integral(powers)})"
    executable = program("form")
    if executable is None:
        (ours,) = bench.medians(lambda: bench.script(setup, timed))
        return Row(job, ours, "FORM", note="not compared: FORM is not installed")
    path = bench.write("job.frm", form.program(powers, gram))

    def run_form() -> Sample:
        sample = bench.process(executable, "-q", path)
        return sample._replace(seconds=form.seconds(sample.output))

    ours, theirs = bench.medians(lambda: bench.script(setup, timed), run_form)
    # FORM's result holds masters only; `reduce` merges those that differ in the names of their vectors alone.
    same = bench.script(setup, timed, f"{form.as_angdsl(theirs.output, len(powers))}\nreduce(%) == ours")
    require(same.output == "true", f"{job}: FORM's result differs")
    return Row(job, ours, "FORM", theirs.seconds, "equal")


def numeric(bench: Bench) -> Iterator[Row]:
    for powers in [(10, 10, 10), (5, 5, 5, 5), (3, 3, 3, 3, 3)]:
        yield against_form(bench, powers, rational(len(powers)), "rational point")


def with_symbols(bench: Bench) -> Iterator[Row]:
    yield against_form(bench, (4, 4, 4), symbolic(3, massless=3), "massless")
    yield against_form(bench, (2, 2, 2), symbolic(3), "three masses")
    yield against_form(bench, (2, 2, 2, 1), symbolic(4, massless=4), "massless")


def four_masses(bench: Bench) -> Iterator[Row]:
    setup, e = declarations(symbolic(4)), integral((2, 2, 1, 1))
    at_point = f"{assignments(rational(4))}reduce(ours) == reduce({e})"
    for kind, timed in [("named determinants", f"named(reduce({e}))"), ("explicit", f"reduce({e})")]:
        (ours,) = bench.medians(partial(bench.script, setup, f"ours = {timed}"))
        require(bench.script(setup, f"ours = {timed}", at_point).output == "true", f"{timed} differs at a point")
        yield Row(f"reduce I[2, 2, 1, 1], four masses, {kind}", ours, note="equal to the reduction at a point")
