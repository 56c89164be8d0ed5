"""Exported code: its size, its cost in calls of libm's log, and its accuracy against the ball arithmetic of N."""

from __future__ import annotations

import json
import math
import random
import re
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from flint import ctx, fmpq

from angdsl import Session

from . import phase_space
from .drivers import COMPILERS, Driver
from .measure import Bench, Row, Sample, program, require
from .phase_space import Point, Sampler

WORKLOADS = Path(__file__).parent.parent / "tests" / "data" / "workloads"
POINTS = 10_000  # half of them in the bulk
_TOLERANCE = 1e-9


class Job:
    """The real expression `e` of a script, as a function of the named symbols."""

    def __init__(self, title: str, script: str, names: Sequence[str], sampler: Sampler, count: int = POINTS) -> None:
        self.title = title
        self.names = names
        self.session = Session()
        self.session.runtime.main.path = WORKLOADS / "script.ang"
        self.session.run(script)
        generator = random.Random(1)
        self.bulk = [sampler(generator, True) for _ in range(count // 2)]
        self.limits = [sampler(generator, False) for _ in range(count // 2)]

    def export(self, language: str) -> Sample:
        start = time.process_time()
        text = self.session.run(f'export(e, "{language}", "f", [{", ".join(self.names)}])').value
        return Sample(time.process_time() - start, 0, text)

    def exact(self, points: Sequence[Point]) -> list[float]:
        """From the expression as it was derived, not from its short form."""
        value, found = self.session.run("e").value, []
        with self.session.running() as runtime:
            for point in points:
                exact_point = {name: fmpq(*x.as_integer_ratio()) for name, x in zip(self.names, point)}
                for bits in (256, 1024):
                    with ctx.workprec(bits):
                        ball = runtime.new_evaluator().at(exact_point).evaluate(value)
                    if ball.rel_accuracy_bits() > 60:
                        break
                require(ball.rel_accuracy_bits() > 60, f"{self.title} has no value at {point}")
                found.append(float(ball.real))
        return found


def worst_error(found: Sequence[tuple[float, float]], exact: Sequence[float]) -> float:
    errors = [abs(value / right - 1) for (value, _), right in zip(found, exact, strict=True)]
    return math.inf if any(map(math.isnan, errors)) else max(errors)


def _accuracy(found: Sequence[tuple[float, float]], exact: Sequence[float]) -> str:
    within = sum(abs(value / right - 1) < 1e-12 for (value, _), right in zip(found, exact)) / len(exact)
    ratio = max(abs(value - right) / error for (value, error), right in zip(found, exact) if error)
    return f"worst {worst_error(found, exact):.1e}, {within:.2%} within 1e-12, error/estimate <= {ratio:.2f}"


def _rows(bench: Bench, job: Job, published: Sequence[tuple[Point, float]] = ()) -> Iterator[Row]:
    points = job.bulk + job.limits
    exact = job.exact(points)
    for language in ("c", "fortran", "python"):
        if language in COMPILERS and not program(COMPILERS[language]):
            continue
        exported = job.export(language)
        size = f"{operations(exported.output):,} operations, {len(exported.output) / 1000:.0f} kB"
        yield Row(f"{job.title}: export {language}", exported, note=size)
        driver = Driver(bench, language, exported.output, len(job.names))
        if language in COMPILERS:
            yield Row(f"{job.title}: {COMPILERS[language]} -O2", driver.compiling)
        if published:
            sample, found = driver.values([point for point, _ in published])
            worst = worst_error(found, [value for _, value in published])
            require(worst < _TOLERANCE, f"{job.title} in {language} is off by {worst} at a reference point")
            yield Row(f"{job.title}: {len(published)} reference points, {language}", sample, note=f"worst {worst:.1e}")
        sample, found = driver.values(points)
        require(worst_error(found, exact) < _TOLERANCE, f"{job.title} in {language}: {_accuracy(found, exact)}")
        yield Row(f"{job.title}: {len(points):,} random points, {language}", sample, note=_accuracy(found, exact))
        for region, some in (("in the bulk", job.bulk), ("near the limits", job.limits)) * (language == "c"):
            yield _cost(f"{job.title}: a million points {region}, c", driver, some)


def _cost(title: str, driver: Driver, points: Sequence[Point], note: str = "") -> Row:
    nanoseconds, logs = driver.cost(points)
    return Row(title, Sample(nanoseconds / 1000, 0, ""), note=f"a point costs {logs:,.0f} calls of log{note}")


def operations(text: str) -> int:
    found = re.search(r"Operations in the formula: (\d+)", text)
    return int(found[1]) if found else 0


def workload(name: str, count: int = POINTS) -> tuple[Job, list[tuple[Point, float]]]:
    """The finite part, and its reference points."""
    table = json.loads((WORKLOADS / f"{name}.json").read_text())
    script = (WORKLOADS / f"{name}.ang").read_text() + "\ne = re(coeff(result, eps, 0))"
    job = Job(name, script, list(table[0]["point"]), getattr(phase_space, name), count)
    return job, [(tuple(map(float, row["point"].values())), float(row["finite"])) for row in table]


def heavy_quarks(bench: Bench) -> Iterator[Row]:
    return _rows(bench, *workload("heavy_quarks"))


def drell_yan(bench: Bench) -> Iterator[Row]:
    return _rows(bench, *workload("drell_yan"))


def soft_job(count: int = POINTS) -> Job:
    script = "vectors a, b\ne = re(coeff(series(I[1,1](a, b), eps, 1), eps, 1))"
    return Job("I[1,1], two masses", script, ["a.a", "a.b", "b.b"], phase_space.two_masses, count)


def soft_integral(bench: Bench) -> Iterator[Row]:
    job = soft_job()
    yield from _rows(bench, job)
    if program("gcc"):
        typed = Driver(bench, "c", Path(__file__).with_name("soft_integral.c").read_text(), 3)
        require(worst_error(typed.values(job.bulk)[1], job.exact(job.bulk)) < 1e-6, "the typed formula differs")
        found = zip(typed.values(job.limits)[1], job.exact(job.limits))
        wrong = sum(not abs(value / right - 1) < _TOLERANCE for (value, _), right in found) / len(job.limits)
        note = f"; off by more than 1e-9 at {wrong:.0%} of the points near the limits"
        yield _cost("the literature's formula: a million points in the bulk", typed, job.bulk, note)
