"""The targets by name."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ...errors import AngError
from ...terms.core import Value
from ...terms.floats import Float
from ...terms.printer import enumeration
from ...terms.vectors import Vector
from .latex_lines import Lines
from .symbolic import Form, Ginac, Mathematica
from .tree import Tree

_SYMBOLIC = {"mathematica": Mathematica, "form": Form, "ginac": Ginac}
_NUMERICAL = ("python", "c", "fortran")
TARGETS = (*_SYMBOLIC, "latex", *_NUMERICAL)


class Export(NamedTuple):
    text: str
    notes: list[str]  # what the user has to know that the text does not show


def export(
    value: Value,
    target: str,
    name: str | None,
    arguments: Sequence[str] | None,
    declared: Mapping[str, Vector] | None,
    approximate: Callable[[Value, int], Float],
) -> Export:
    target = target.lower()
    if target not in TARGETS:
        close = difflib.get_close_matches(target, TARGETS, 1)
        hint = f'did you mean "{close[0]}"?' if close else f"the targets are {enumeration(TARGETS)}"
        raise AngError(f'there is no target "{target}"', hint=hint)
    if type(value) is str:
        raise AngError("a string cannot be exported", hint='write the expression without quotes: export(x^2, "c")')
    if arguments is not None and target not in _NUMERICAL:
        raise AngError(f"a list of arguments is for {enumeration([*_NUMERICAL])} only")
    if target in _NUMERICAL:
        from .numerical.languages import LANGUAGES

        return Export(LANGUAGES[target].document(value, name, arguments, approximate), [])
    shape = Tree(declared, lambda f: target in f.names)(value)
    if target == "latex":
        return Export(Lines().equation(name, shape), [])
    writer = _SYMBOLIC[target]()
    text = writer.document(shape, name)
    changes = [f"{old} is written {new}" for old, new in writer.names.changed]
    return Export(text, [f"in {writer.title}, {enumeration(changes)}"] + writer.notes if changes else writer.notes)
