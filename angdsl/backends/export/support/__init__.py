"""The functions that exported code carries with it: the same algorithms in C, Fortran and Python.

In each file two blank lines part the definitions, and a definition stands after those that it calls.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from importlib.resources import files

PREFIX = "ang_"
_NAME = re.compile(rf"\b{PREFIX}\w+(?=\()")


def definitions(suffix: str, wanted: Iterable[str]) -> dict[str, str]:
    """The source of the wanted functions and of all that they call, by name."""
    source = files(__name__).joinpath(f"functions.{suffix}").read_text(encoding="utf-8")
    needed, found = set(wanted), {}
    for block in reversed(source.strip().split("\n\n\n")):
        names = _NAME.findall(block)
        if names and names[0] in needed:
            needed.update(names)
            found[names[0]] = block
    return dict(reversed(found.items()))
