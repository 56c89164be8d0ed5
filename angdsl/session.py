"""The Python interface."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from . import limits
from .backends.evaluator import Numeric
from .builtins import BUILTINS
from .errors import AngError, Source
from .interpreter.runtime import Runtime
from .syntax.source import from_file, from_text
from .terms.core import Value


class Streams:
    """Results to one stream, messages to another. Without one, the process's stream of the moment is used."""

    runtime: Runtime

    def __init__(self, out: TextIO | None = None, err: TextIO | None = None, echo: bool = True) -> None:
        self.out = out
        self.err = err
        self.echo = echo

    def show(self, value: Value) -> None:
        if self.echo:
            self.write(value if type(value) is str else self.runtime.printer()(value))

    def write(self, text: str) -> None:
        print(text, file=self.out or sys.stdout)

    def warn(self, text: str) -> None:
        (self.out or sys.stdout).flush()
        print(text, file=self.err or sys.stderr)


class Result:
    """A value of the language."""

    def __init__(self, value: Value, session: Session) -> None:
        self.value = value
        self.session = session

    def __repr__(self) -> str:
        return self.session.runtime.printer()(self.value)


class Session:
    """Variables, invariants, rules and limits. Sessions share no state."""

    def __init__(self, host: Streams | None = None) -> None:
        host = host or Streams(echo=False)
        self.runtime = host.runtime = Runtime(BUILTINS, Numeric, host)
        with self.running():
            self.runtime.libraries.use_library("prelude", self.runtime.shared)

    @contextmanager
    def running(self) -> Iterator[Runtime]:
        """Around all work on this session's values."""
        limits.activate(self.runtime.limits)
        try:
            yield self.runtime
        except (AngError, OSError):
            raise
        except Exception as error:
            message = f"internal error ({type(error).__name__}: {error}); please report it with this input"
            raise AngError(message, self.runtime.place) from error

    def execute(self, source: Source) -> Result | None:
        with self.running() as runtime:
            value = runtime.execute(source)
        return None if value is None else Result(value, self)

    def run(self, text: str, name: str = "<input>") -> Result | None:
        """Run a script, and return the value of its last statement."""
        return self.execute(from_text(text, name))

    def run_file(self, path: str | Path) -> Result | None:
        main = self.runtime.main
        outer, main.path = main.path, Path(path).resolve()
        try:
            return self.execute(from_file(Path(path)))
        finally:
            main.path = outer
