"""The magics for IPython and Jupyter."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import Magics, cell_magic, line_magic, magics_class, no_var_expand
from IPython.display import display

from ..errors import AngError
from ..result import Result
from ..session import Session, Streams
from ..terms.core import Value
from .check import attach


class CellError(AngError):
    """A fault in a cell. It stops the notebook as any exception does, but is shown without Python's traceback."""

    def __init__(self, error: AngError) -> None:
        super().__init__(error.message, hint=error.hint)
        self.places = error.places

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class _Display(Streams):
    session: Session

    def show(self, value: Value) -> None:
        if type(value) is str:
            super().show(value)
        elif self.echo:
            display(self.session.result(value))


@magics_class
class AngMagics(Magics):
    """One session serves all the cells of a notebook."""

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        self.names = shell.user_ns
        self.host = _Display()
        self.session = self.host.session = Session(self.host)
        self.cells = 0
        self.session.runtime.outputs.keep_all()
        attach(self.session)

    @contextmanager
    def _running(self, echo: bool) -> Iterator[str]:
        self.cells += 1
        self.host.echo = echo
        try:
            yield f"<cell {self.cells}>"
        except AngError as error:
            raise CellError(error) from None
        finally:
            self.host.echo = False

    @no_var_expand
    @cell_magic("ang")  # type: ignore[arg-type]
    def cell(self, line: str, text: str) -> None:
        """Run the cell as angdsl. `%%ang x y` first gives x and y the values that they have in Python."""
        names = line.partition("#")[0].replace(",", " ").split()
        if missing := [name for name in names if name not in self.names]:
            raise UsageError(f"%%ang is followed by names of Python variables, and there is no `{missing[0]}`")
        with self._running(echo=True) as title:
            for name in names:
                self.session[name] = self.names[name]
            self.session.run(text, title)

    @no_var_expand
    @line_magic("ang")  # type: ignore[arg-type]
    def line(self, text: str) -> Result | Session | None:
        """`r = %ang reduce(e)` gives a value to Python, and `session = %ang` the notebook's session."""
        with self._running(echo=False) as title:
            return self.session.run(text, title) if text.strip() else self.session
