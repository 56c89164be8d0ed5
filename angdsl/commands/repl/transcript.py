"""The statements that ran, to be saved as a script."""

from __future__ import annotations

import os
from pathlib import Path
from textwrap import indent

from ...errors import AngError, Source
from ...interpreter.runtime import Runtime
from ...syntax.nodes import Statement
from ...terms.printer import text

_COMPOUND = ("loop", "repeat_while", "branch")


class Transcript:
    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self.entries: list[str | Path] = []  # a path is a file in use, which the script must find from its own folder
        self._saved: dict[Path, str] = {}

    def add(self, source: Source, start: int, statement: Statement) -> None:
        """The comments from `start` on go with it, since they are a definition's help."""
        written = source.text[start : statement.end].strip()
        self.entries.append(self._file(statement) or written)

    def _file(self, statement: Statement) -> Path | None:
        kind, parts = statement.node.kind, statement.node.parts
        if kind == "use_file":
            return Path(parts[0]).expanduser().absolute()
        if kind == "use_library":
            path = Path(f"{parts[0]}.ang")
            if not any((folder / path).is_file() for folder in self.runtime.libraries.search_path):
                return path.absolute()
        return None

    def add_failure(self, source: Source, start: int, statement: Statement) -> None:
        """A simple statement that fails has changed nothing; a loop may have."""
        if statement.node.kind in _COMPOUND:
            written = indent(source.text[start : statement.end].strip(), "# ")
            self.entries.append(f"# This stopped part way, and what it had set by then is missing below:\n{written}\n")

    def save(self, path: Path, overwrite: bool) -> None:
        """Only what this session saved is replaced unasked."""
        path = Path(os.path.realpath(path))
        if path in self.runtime.libraries.loaded:
            raise AngError(f"{path.name} is in use in this session, so the script would use itself")
        lines = [
            f"use {text(os.path.relpath(entry, path.parent))}" if isinstance(entry, Path) else entry
            for entry in self.entries
        ]
        script = "".join(f"{line}\n" for line in lines)
        try:
            if not overwrite and path.is_file() and path.read_text("utf-8", "replace") != self._saved.get(path):
                raise AngError(f"{path.name} exists already", hint="`:save!` replaces it")
            path.write_text(script, "utf-8")
        except OSError as error:
            raise AngError(f"cannot write {path}: {error.strerror}") from None
        self._saved[path] = script
