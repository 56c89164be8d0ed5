"""A scan from start to end: derive, match the columns, evaluate in batches, write, and report."""

from __future__ import annotations

import csv
import hashlib
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import cast

from ...errors import AngError
from ...resources import SHIPPED_FOLDERS
from ...syntax.source import files_read, from_file
from ...terms.core import NUMBERS
from ...terms.invariants import as_invariant
from ...terms.printer import brief
from . import recheck, workers
from .cells import inert
from .output import Identity, Output, Progress, ResumableOutput, notes_of
from .table import Row, Table
from .work import Derivation, Job, Script, as_csv, derive

# Batches are the same whoever evaluates them, so the output is too.
_FAST_BATCH = 2000
_SLOW_BATCH = 20
_FAULTS_SHOWN = 5
_FAST_ROWS_RECHECKED = 10_000
_SLOW_ROWS_RECHECKED = 60


def scan(options: Namespace) -> int:
    source = from_file(options.script)
    with ExitStack() as stack:
        stream = _open_points(options.points, stack)
        _require_separate(options.output, "the script itself", options.script)
        with suppress(OSError):  # standard input may be no file
            _require_separate(options.output, "the table of points itself", stream.fileno())
        with files_read() as used:
            derivation = derive(Script(source.name, source.text, str(options.script.resolve())), options.digits)
        for path in [*used, *derivation.session.runtime.libraries.loaded]:
            _require_separate(options.output, "a file that the script uses", path)
        name = "<stdin>" if options.points == "-" else options.points
        table = Table(stream, name, derivation.tabulation.needed, options.encoding)
        job = _job(derivation, table, options.decimal)
        header = as_csv([_titles(table, derivation)])
        rows = iter(table)
        output = _open_output(options.output, options.restart, stack)
        output.begin(header, _identity(job, header, derivation, used), rows)

        size = _FAST_BATCH if derivation.tabulation.is_fast else _SLOW_BATCH
        batches = iter(lambda: list(islice(rows, size)), [])
        if options.scheduler is not None:
            results = workers.on_cluster(job, batches, options.scheduler)
        else:
            results = workers.on_cores(job, batches, options.jobs) if options.jobs > 1 else workers.here(job, batches)
        faults: list[tuple[int, str]] = []
        with closing(results), _progress_line(options.output is not None) as show:
            for batch, done in results:
                output.write(batch, done)
                faults = (faults + done.faults)[:_FAULTS_SHOWN]
                show(output.progress)
        output.finish()
    return _report(table.name, faults, output.progress)


def _open_points(name: str, stack: ExitStack) -> io.BufferedReader:
    if name == "-":
        return cast(io.BufferedReader, sys.stdin.buffer)
    try:
        return stack.enter_context(open(os.path.expanduser(name), "rb"))
    except OSError as error:
        raise AngError(f"cannot read {name}: {error.strerror}") from None


def _require_separate(output: Path | None, role: str, file: Path | int) -> None:
    for written in (output, *notes_of(output)) if output and output.name else ():
        with suppress(OSError):
            if written.is_file() and os.path.samestat(written.stat(), os.stat(file)):
                raise AngError(f"the scan would overwrite {written}, which is {role}", hint="write to another file")


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _identity(job: Job, header: str, derivation: Derivation, used: dict[Path, str]) -> Identity:
    def gives(rows: Sequence[Row], lines: Sequence[Sequence[str]]) -> bool:
        now = list(csv.reader(io.StringIO(derivation.process(job, rows).text)))
        return recheck.agree(lines, now, len(derivation.tabulation.columns), job.digits)

    own = [digest for path, digest in used.items() if path.parent not in SHIPPED_FOLDERS]
    sources = _digest(job.script.text, own, job.digits, job.decimal_mark)
    most = _FAST_ROWS_RECHECKED if derivation.tabulation.is_fast else _SLOW_ROWS_RECHECKED
    return Identity(_digest(header, job[1:]), sources, gives, most)


def _open_output(path: Path | None, restart: bool, stack: ExitStack) -> Output:
    if path is None or str(path) == "-":
        return Output(sys.stdout.buffer)
    try:
        if path.exists() and (not path.is_file() or path.parent == Path("/dev")):
            return Output(stack.enter_context(path.open("wb")))
        return ResumableOutput(stack.enter_context(path.open("a+b")), path, restart)
    except OSError as error:
        raise AngError(f"cannot write {path}: {error.strerror}") from None


def _job(derivation: Derivation, table: Table, decimal: str | None) -> Job:
    tabulation, runtime = derivation.tabulation, derivation.session.runtime
    used = tabulation.needed | tabulation.checked.intersection(table.names)
    inputs = tuple((name, table.position(name)) for name in sorted(used))
    fixed = []
    vectors = runtime.kinematics.declared
    for name in table.names:
        if name in used:
            continue
        sides = as_invariant(name)
        if sides and sides.left in vectors and sides.right in vectors:
            with derivation.session.running():
                value = runtime.kinematics.dot(vectors[sides.left], vectors[sides.right])
            if type(value) in NUMBERS:
                fixed.append((name, table.position(name), str(value)))
            elif brief(value) != name:
                raise AngError(
                    f"{table.name} has a column {name}, but the script sets {name} = {brief(value)}",
                    hint="remove the assignment, or rename the column to pass it through",
                )
        elif name in runtime.main.variables and type(runtime.main.variables[name].value) in NUMBERS:
            print(f"warning: the script gives {name} a value, so the column {name} has no effect", file=sys.stderr)
    if not used:
        print("warning: the result depends on no column, so every row gets the same value", file=sys.stderr)
    positions = [position for _, position in inputs] + [position for _, position, _ in fixed]
    mark = table.decimal_mark(positions) if decimal is None else "," if decimal == "comma" else "."
    return Job(derivation.script, derivation.digits, derivation.fingerprint, inputs, tuple(fixed), mark)


def _titles(table: Table, derivation: Derivation) -> list[str]:
    titles = list(map(inert, table.header))
    for wanted in [*(column.title for column in derivation.tabulation.columns), "error"]:
        title, copy = wanted, 1
        while title in titles:
            copy += 1
            title = f"{wanted} ({copy})"
        if title != wanted:
            print(f"warning: {table.name} has a column {wanted}, so the new one is `{title}`", file=sys.stderr)
        titles.append(title)
    return titles


@contextmanager
def _progress_line(to_file: bool) -> Iterator[Callable[[Progress], None]]:
    shown = sys.stderr.isatty() and (to_file or not sys.stdout.isatty())

    def show(progress: Progress) -> None:
        if shown:
            bad = f", {progress.failures:,} bad" if progress.failures else ""
            print(f"\r{progress.rows:,} rows{bad}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _report(name: str, faults: list[tuple[int, str]], progress: Progress) -> int:
    for line, reason in faults:
        print(f"{name}:{line}: error: {reason}", file=sys.stderr)
    if progress.failures:
        summary = f"{progress.failures} of {progress.rows} rows got no value; the last column gives the reasons"
        print(summary, file=sys.stderr)
    elif not progress.rows:
        print(f"warning: {name} has no rows below its header", file=sys.stderr)
    return 1 if progress.failures else 0
