"""The names of the abbreviations in a short form, chosen when it is shown."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .core import Value, all_atoms, symbols
from .indices import Index
from .layout import Shape
from .vectors import Vector

NUMBERED = "#"  # at the end of a stem: the name takes a number even where the stem itself is free


class LocalNames:
    """A name for each shape of the kind `local`. None hides a symbol, vector or index of the values shown."""

    def __init__(self) -> None:
        self.shown: list[Value] = []
        self._given: dict[Shape, str] = {}
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}

    def __call__(self, local: Shape) -> str:
        if local not in self._given:
            while self.shown:
                self._taken.update(re.findall(r"\w+", " ".join(_texts(self.shown.pop()))))
            name = local.parts[0]
            stem = name.removesuffix(NUMBERED) if name.endswith(NUMBERED) else f"{name}_"
            while name.endswith(NUMBERED) or name in self._taken:
                self._counts[stem] = self._counts.get(stem, 0) + 1
                name = f"{stem}{self._counts[stem]}"
            self._taken.add(name)
            self._given[local] = name
        return self._given[local]


def _texts(value: Value) -> Iterator[str]:
    yield from symbols(value)
    pending = [value, *(factor.parts for factor in all_atoms(value))]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            pending += part
        elif type(part) is str:
            yield part
        elif type(part) is Index:
            yield part.name
        elif type(part) is Vector:
            yield from (base.name or "" for base, _ in part.terms)
