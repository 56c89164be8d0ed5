"""`angdsl check`."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from functools import cache, partial
from io import StringIO
from pathlib import Path
from typing import NamedTuple

from ... import resources
from ...errors import AngError, Place
from ...interpreter.checks import Action, Check, holds_kind
from ...interpreter.modules import Module
from ...interpreter.statements import Statements
from ...rewrite.rules import Rule, flattened
from ...session import Session, Streams
from ...syntax.parser import parse
from ...syntax.source import from_file, from_text
from .trial import examine

_MOST_WORKERS = 4


class Tally:
    """Runs checks, reports each, and goes on after a failure."""

    def __init__(self, quiet: bool = False, edges: bool = True) -> None:
        self.quiet = quiet
        self.edges = edges
        self.passed = 0
        self.failed = 0
        self.tried: set[Rule] = set()
        self.session = Session(Streams(echo=False))
        self._library: Module | None = None
        self._only: list[Rule] | None = None

    def covers(self, module: Module) -> bool:
        return not module.shipped or self._library is not None and module.path == self._library.path

    def run(self, check: Check) -> None:
        try:
            with self.session.running() as runtime:
                rules = list(flattened(check.rule()))
                if self._only is not None and not any(rule in self._only for rule in rules):
                    return
                self.tried.update(rules)
                outcome = examine(runtime, check, self.edges)
        except AngError as error:
            return self.fail(error.at(check.place))
        self._pass(check.place, f"{' '.join(check.text.split())} ({outcome})")

    def block(self, action: Action, assertions: Place | None) -> None:
        runtime = self.session.runtime
        own = [module for module in (runtime.main, *runtime.libraries.loaded.values()) if not module.shipped]
        before = {rule: rule.firings for module in own for rule in module.rules}
        try:
            action()
        except AngError as error:
            return self.fail(error)
        if assertions and self._only is None:
            self.tried.update(rule for rule, count in before.items() if rule.firings > count)
            self._pass(assertions, "the assertions of this block")

    def _pass(self, place: Place, what: str) -> None:
        self.passed += 1
        if not self.quiet:
            print(f"ok  {place}: {what}", flush=True)

    def fail(self, error: AngError) -> None:
        self.failed += 1
        print(error, file=sys.stderr, flush=True)

    def library(self, path: Path, only: list[Rule] | None = None) -> Module:
        """A library's checks run once all is loaded, since they may need what comes after it."""
        with self.session.running() as runtime:
            runtime.checker = None
            if path not in runtime.libraries.loaded:
                runtime.libraries.use_file(str(path), Module())
            module = runtime.libraries.loaded[path]
            source = from_file(path)
            source = from_text(source.text, source.name, shipped=module.shipped)
            runtime.checker, self._library, self._only = self, module, only
            checks = [s for s in parse(source) if holds_kind(s, "check", "checks")]
            with runtime.muted() if module.shipped else nullcontext():
                Statements(runtime, module, source, echo=False).run(checks)
        return module

    def script(self, path: Path) -> Module:
        """A user's file runs from the top. A rule that it overrides must also pass the checks of the original."""
        runtime = self.session.runtime
        runtime.checker = self
        self.session.run_file(path)
        for library, module in list(runtime.libraries.loaded.items()):
            if module.shipped and (overridden := [rule for rule in module.rules if not rule.place.source.shipped]):
                self.library(library, overridden)
        return runtime.main

    def file(self, path: Path, named: bool) -> None:
        before, key = self.passed + self.failed, path.resolve()
        try:
            is_library = key.parent in resources.SHIPPED_FOLDERS or key in self.session.runtime.libraries.loaded
            module = self.library(key) if is_library else self.script(path)
        except AngError as error:
            return self.fail(error)
        if self.passed + self.failed == before and (named or module.rules):
            print(f"{path}: this file has no checks", file=sys.stderr)
        elif named:
            for rule in module.rules:
                if rule not in self.tried:
                    print(f"{rule.place}: warning: {rule.title} has no check", file=sys.stderr)


def _libraries() -> list[Path]:
    """The shipped libraries, or the files on ANGDSL_PATH that take their place."""
    folders = resources.search_path()
    names = [path.name for path in resources.shipped_libraries()]
    return [next(folder / name for folder in folders if (folder / name).is_file()) for name in names]


class Report(NamedTuple):
    """What the checks of one library came to, in a form that can pass between processes."""

    passed: int
    failed: int
    out: str
    err: str
    tried: set[str | None]


@cache
def _worker_tally(quiet: bool, edges: bool) -> Tally:
    return Tally(quiet, edges)


def _report(path: Path, quiet: bool, edges: bool) -> Report:
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        tally = _worker_tally(quiet, edges)
        tally.passed = tally.failed = 0
        tally.file(path, named=False)
    return Report(tally.passed, tally.failed, out.getvalue(), err.getvalue(), {rule.name for rule in tally.tried})


def library_reports(quiet: bool = False, edges: bool = True) -> Iterator[Report]:
    """The libraries are shared out among the cores, and reported in order."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # At Ctrl-C a worker just ends; the command says why.
    pool = ProcessPoolExecutor(min(cores, _MOST_WORKERS), None, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        yield from pool.map(partial(_report, quiet=quiet, edges=edges), _libraries())
    except BrokenExecutor:
        raise AngError("a process that ran checks was killed, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="angdsl check", description="Run the checks of rule files: compare both sides of each rule as numbers."
    )
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="without one: the shipped libraries")
    parser.add_argument("-q", "--quiet", action="store_true", help="report failures only")
    parser.add_argument("--no-edges", dest="edges", action="store_false", help="plain points only, which is quicker")
    options = parser.parse_args(arguments)
    passed = failed = 0
    for path in options.files:
        tally = Tally(options.quiet, options.edges)
        tally.file(path, named=True)
        passed, failed = passed + tally.passed, failed + tally.failed
    for report in () if options.files else library_reports(options.quiet, options.edges):
        print(report.out, end="", flush=True)
        print(report.err, end="", file=sys.stderr, flush=True)
        passed, failed = passed + report.passed, failed + report.failed
    print(f"{passed} passed, {failed} failed")
    return int(bool(failed or not passed))
