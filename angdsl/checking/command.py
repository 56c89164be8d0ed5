"""`angdsl check`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import resources
from ..errors import AngError
from ..interpreter.modules import Module
from ..interpreter.statements import Action, Check, Statements
from ..rewrite.rules import Rule, flattened
from ..session import Session, Streams
from ..syntax.nodes import Statement
from ..syntax.parser import parse
from ..syntax.source import from_file, from_text
from .trial import examine


class Tally:
    """Runs checks, reports each, and goes on after a failure."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.passed = 0
        self.failed = 0
        self.tried: set[Rule] = set()
        self.session = self.fresh_session()

    def fresh_session(self) -> Session:
        self.session = Session(Streams(echo=False))
        self._library: Module | None = None
        self._only: list[Rule] | None = None
        return self.session

    def covers(self, module: Module) -> bool:
        return not module.shipped or self._library is not None and module.path == self._library.path

    def run(self, check: Check) -> None:
        try:
            with self.session.running() as runtime:
                rules = list(flattened(check.rule()))
                if self._only is not None and not any(rule in self._only for rule in rules):
                    return
                self.tried.update(rules)
                outcome = examine(runtime, check)
        except AngError as error:
            return self.fail(error.at(check.place))
        self.passed += 1
        if not self.quiet:
            print(f"ok  {check.place}: {' '.join(check.text.split())} ({outcome})", flush=True)

    def block(self, action: Action) -> None:
        try:
            action()
        except AngError as error:
            self.fail(error)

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
            Statements(runtime, module, source, echo=False).run(list(filter(_has_check, parse(source))))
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


def _has_check(statement: Statement) -> bool:
    nodes = list(statement.node.walk())
    inner = [item for node in nodes for part in node.parts if type(part) is list for item in part]
    return statement.node.kind in ("check", "checks") or any(_has_check(s) for s in inner if type(s) is Statement)


def _libraries() -> list[Path]:
    """The shipped libraries, or the files on ANGDSL_PATH that take their place."""
    folders = resources.search_path()
    names = [path.name for path in resources.shipped_libraries()]
    return [next(folder / name for folder in folders if (folder / name).is_file()) for name in names]


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="angdsl check", description="Run the checks of rule files: compare both sides of each rule as numbers."
    )
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="without one: the shipped libraries")
    parser.add_argument("-q", "--quiet", action="store_true", help="report failures only")
    options = parser.parse_args(arguments)
    tally = Tally(options.quiet)
    for position, path in enumerate(options.files or _libraries()):
        if position and options.files:
            tally.fresh_session()
        tally.file(path, named=bool(options.files))
    print(f"{tally.passed} passed, {tally.failed} failed")
    return int(bool(tally.failed or not tally.passed))
