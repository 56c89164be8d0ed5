"""Declaring a built-in function. Its code, its help and its examples stand in one place.

The annotations of the parameters say what is accepted. In the help text, a line that starts with `>>>` is an example.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..errors import AngError
from ..interpreter.functions import Builtin
from ..interpreter.operators import as_list, truth
from ..terms.core import EXPRESSIONS, Value, as_name, describe
from ..terms.matrices import as_matrix
from ..terms.printer import brief, text
from ..terms.vectors import as_vector

BUILTINS: dict[str, Builtin] = {}

Expression = Any
Symbol = str
List = tuple[Value, ...]
Function = TypeVar("Function", bound=Callable[..., "Value | None"])
Held = Callable[[], Value]


def _exactly(kinds: Any, wanted: str) -> Callable[[Value], Value]:
    def check(value: Value) -> Value:
        if type(value) not in kinds:
            shown = brief(value) if type(value) in EXPRESSIONS else describe(value)
            raise AngError(f"expected {wanted}, found {shown}")
        return value

    return check


def _symbol(value: Value) -> str:
    name = as_name(value)
    if name is None:
        raise AngError(
            f"expected a symbol, found {brief(value)}", hint="a name that has been given a value is no symbol"
        )
    return name


_CONVERTERS: dict[str, Callable[[Value], Value]] = {
    "int": _exactly({int}, "an integer"),
    "str": _exactly({str}, "a string"),
    "bool": truth,
    "Expression": _exactly(EXPRESSIONS, "an exact expression"),
    "Symbol": _symbol,
    "List": as_list,
    "Matrix": as_matrix,
    "Vector": as_vector,
}


def builtin(name: str | None = None) -> Callable[[Function], Function]:
    """The function's first parameter is the runtime. If one is annotated `Held`, all come unevaluated."""

    def register(declared: Function) -> Function:
        function = cast("Callable[..., Value]", declared)  # the None of `print` is refused wherever a value is needed
        title = name or function.__name__
        code, defaults = function.__code__, function.__defaults__ or ()
        params = list(code.co_varnames[1 : code.co_argcount])
        least = len(params) - len(defaults)
        rest = [code.co_varnames[code.co_argcount]] if code.co_flags & 0x04 else []
        kinds = [function.__annotations__[param].removesuffix(" | None") for param in params]
        shown = params[:least] + [p if v is None else f"{p} = {text(v)}" for p, v in zip(params[least:], defaults)]
        signature = f"{title}({', '.join(shown + [f'*{param}' for param in rest])})"
        checks = [(i, _CONVERTERS[kind]) for i, kind in enumerate(kinds) if kind in _CONVERTERS]

        def converting(runtime: Any, *args: Value) -> Value:
            values = list(args)
            for i, convert in checks:
                if i < len(values):
                    try:
                        values[i] = convert(values[i])
                    except AngError as error:
                        error.message = f"`{params[i]}` of {signature}: {error.message}"
                        raise
            return function(runtime, *values)

        def on_a_list(runtime: Any, *args: Value) -> Value:
            """The functions on lists run in the inner loops of rules."""
            return (function if isinstance(args[0], tuple) else converting)(runtime, *args)

        help_text = "\n".join(line.strip() for line in (function.__doc__ or "").strip().splitlines())
        topic, most = function.__module__.rpartition(".")[2], float("inf") if rest else len(params)
        run = on_a_list if least and checks == [(0, as_list)] else converting if checks else function
        BUILTINS[title] = Builtin(title, signature, help_text, topic, run, least, most, "Held" in kinds)
        return declared

    return register
