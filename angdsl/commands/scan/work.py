"""Deriving a script's result, and turning batches of rows into lines of CSV. The same code runs in every worker."""

from __future__ import annotations

import csv
import hashlib
import io
import re
import sys
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TextIO

from ... import limits
from ...angular.dimensions import with_limits
from ...errors import AngError
from ...evaluation.tabulation import DOUBLE_DIGITS, Point, Tabulation, exact
from ...session import Session, Streams
from ...syntax.source import from_text
from ...terms.core import Value, order_key
from ...terms.invariants import as_invariant
from ...terms.substitution import Substitution
from .cells import as_number, inert
from .table import Row

_FAULTS_KEPT = 5


class Script(NamedTuple):
    name: str
    text: str
    path: str  # for `use "file.ang"`


class Job(NamedTuple):
    """All that a worker needs beside the rows. It holds only text and numbers."""

    script: Script
    digits: int | None
    fingerprint: str
    inputs: tuple[tuple[str, int], ...]  # each symbol or invariant, and the position of its column
    fixed: tuple[tuple[str, int, str], ...]  # invariants that have a column and also a value in the script
    decimal_mark: str


class Done(NamedTuple):
    """A batch of output, the number of its bad rows, and the first few of their lines and reasons."""

    text: str
    failures: int
    faults: list[tuple[int, str]]


class Derivation:
    """A script's last value, ready to be evaluated. What the script prints goes to `messages`."""

    def __init__(self, script: Script, digits: int | None, messages: TextIO) -> None:
        self.script = script
        self.digits = digits
        self.session, value = self._run({}, messages)
        if value is None:
            hint = "end it with the expression to evaluate, such as series(e, eps, 1), without print"
            raise AngError(f"the last statement of {script.name} has no value", self.session.runtime.place, hint)
        with self.session.running() as runtime:
            if digits and digits > limits.active.digits:
                raise limits.exceeded("digits", f"{digits} digits are too many")
            try:
                self.tabulation = Tabulation(value, runtime, digits)
            except AngError as error:
                raise error.at(runtime.place) if runtime.place else error from None
            self.fingerprint = hashlib.sha256(repr(order_key(value)).encode()).hexdigest()
        # A rule or a substitution that mentions an invariant would mean something else once that is a number.
        self._can_repeat = "->" not in re.sub("#.*", "", script.text)

    def _run(self, invariants: Point, messages: TextIO) -> tuple[Session, Value | None]:
        session = Session(Streams(messages, messages, echo=False))
        session.runtime.main.path = Path(self.script.path)
        with session.running() as runtime:
            runtime.assign_invariants(invariants)
        result = session.execute(from_text(self.script.text, self.script.name))
        return session, None if result is None else result.value

    def _derived_at(self, point: Point) -> Value:
        """The numbers at a degenerate point, from a run of the script with the invariants set beforehand."""
        session, value = self._run({name: x for name, x in point.items() if as_invariant(name)}, io.StringIO())
        with session.running() as runtime:
            there = Substitution(point, runtime)
            for condition in runtime.kinematics.conditions():  # those that came with the value as it was read
                condition.moved(there, runtime)
            at_point = with_limits(() if value is None else value, point, runtime)
            return runtime.call("N", at_point, self.digits or DOUBLE_DIGITS)

    def process(self, job: Job, rows: Sequence[Row]) -> Done:
        names = [name for name, _ in job.inputs]
        points = [_point(job, row) for row in rows]
        derive = self._derived_at if self._can_repeat and any(as_invariant(name) for name in names) else None
        with self.session.running():
            outcomes = iter(self.tabulation.evaluate(names, [p for p in points if isinstance(p, list)], derive))
        blanks = [""] * len(self.tabulation.columns)
        lines, faults = [], []
        for row, point in zip(rows, points):
            cells = list(map(inert, row.cells))
            outcome = point if isinstance(point, AngError) else next(outcomes)
            if isinstance(point, list):
                for (_, position), text in zip(job.inputs, point):
                    cells[position] = text
            if isinstance(outcome, AngError):
                reason = outcome.message + (f"; {outcome.hint}" if outcome.hint else "")
                faults.append((row.line, reason))
                lines.append([*cells, *blanks, inert(reason)])
            else:
                lines.append([*cells, *outcome, ""])
        return Done(as_csv(lines), len(faults), faults[:_FAULTS_KEPT])


def _point(job: Job, row: Row) -> list[str] | AngError:
    if row.fault:
        return AngError(row.fault)
    point = []
    try:
        for name, position in job.inputs:  # noqa: B007  (the message below names the one that failed)
            point.append(as_number(row.cells[position], job.decimal_mark))
        for name, position, value in job.fixed:  # noqa: B007
            if exact(text := as_number(row.cells[position], job.decimal_mark)) != exact(value):
                raise AngError(f"is {text}, but the script sets it to {value}", hint="remove one of the two")
    except AngError as error:
        return AngError(f"{name} {error.message}", hint=error.hint)
    return point


def as_csv(lines: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


# The threads of a Dask worker share one derivation.
_turn = threading.Lock()
_latest: Derivation | None = None


def derive(script: Script, digits: int | None) -> Derivation:
    """Workers that are forked afterwards inherit the result."""
    global _latest
    _latest = Derivation(script, digits, sys.stderr)
    return _latest


def process(job: Job, rows: Sequence[Row]) -> Done:
    global _latest
    with _turn:
        if _latest is None or (_latest.script, _latest.digits, _latest.fingerprint) != job[:3]:
            _latest = Derivation(job.script, job.digits, io.StringIO())
        if _latest.fingerprint != job.fingerprint:
            hint = "give every worker the same version of angdsl, the same ANGDSL_PATH and the files that are used"
            raise AngError("a worker derived another result from the script", hint=hint)
        return _latest.process(job, rows)
