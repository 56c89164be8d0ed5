"""Text for other programs."""

from __future__ import annotations

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.core import Value, as_name
from ..terms.floats import Float, approximate
from ..terms.printer import brief
from .registry import List, builtin


def _argument(value: Value) -> str:
    name = as_name(value)
    if name is None:
        hint = "a name that has been given a value is no symbol"
        raise AngError(f"an argument must be a symbol or an invariant, not {brief(value)}", hint=hint)
    return name


@builtin()
def export(runtime: Runtime, e: Value, target: str, name: str | None = None, arguments: List | None = None) -> str:
    """An expression, series or list as text for "mathematica", "form", "ginac", "latex", "python", "c" or "fortran".
    The last three give a function of the symbols and invariants, in alphabetical order unless `arguments` lists them.
    It has nine right digits or more, or is NaN; a second one, `name_with_error`, also gives its estimated error.
    >>> export(Li(2, x)/2, "mathematica") == "PolyLog[2, x]/2"
    >>> print(export(log(x)/y, "c", "ratio", [y, x]))  # prints: ... ratio(double y, double x)
    """
    from ..backends.export import targets

    def constant(value: Value, digits: int) -> Float:
        return approximate(value, digits, runtime.new_evaluator)

    symbols = None if arguments is None else [*map(_argument, arguments)]
    text, notes = targets.export(e, target, name, symbols, runtime.printer().declared, constant)
    for note in notes:
        runtime.host.warn(f"export: {note}")
    return text


@builtin()
def write_file(runtime: Runtime, path: str, text: str) -> None:
    """Write text to a file, as in write_file("f.c", export(e, "c")). The path counts from the working folder.
    If the file held something else, that is kept beside it, as f.c.~1~, f.c.~2~ and so on.
    >>> write_file("square.m", export(x^2/3, "mathematica")); read("square.m") == x^2/3
    """
    from ..backends.export.files import write_keeping

    if backup := write_keeping(path, text if text.endswith("\n") else text + "\n"):
        runtime.host.warn(f"write_file: the earlier {path} is kept as {backup.name}")
