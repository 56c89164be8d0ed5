"""Local names. Each has a slot in the frame of the definition, rule or statement that it stands in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import AngError, Place
from ..rewrite.patterns import UNSET, Frame
from ..rewrite.rules import Code
from ..terms.core import Value

BUSY = object()


class Local:
    """With `code`, a name from `where`, which is worked out when it is first needed."""

    def __init__(self, name: str, slot: int, lazy: bool) -> None:
        self.name = name
        self.slot = slot
        self.lazy = lazy
        self.code: Code | None = None
        self.is_sequence = False
        self.is_head = False  # the F of a pattern F_(x_)
        # What tells a parameter that stands for a function from one that only shares a function's name:
        self.reads = 0  # as a value, but not as a whole argument of a call
        self.passed_to: list[str] = []

    def reader(self, place: Place) -> Code:
        slot = self.slot
        if not self.lazy:
            return lambda frame: frame[slot]

        def read(frame: Frame) -> Value:
            value = frame[slot]
            if value is UNSET:
                frame[slot] = BUSY
                try:
                    assert self.code
                    value = self.code(frame)
                finally:
                    frame[slot] = value
            elif value is BUSY:
                raise AngError(f"`{self.name}` is defined in terms of itself", place)
            return value

        return read


class Scope:
    def __init__(self) -> None:
        self.names: dict[str, Local] = {}
        self.size = 0
        self.used: list[Local] = []

    def declare(self, name: str, lazy: bool = False) -> Local:
        self.names[name] = Local(name, self.size, lazy)
        self.size += 1
        return self.names[name]

    def find(self, name: str) -> Local | None:
        local = self.names.get(name)
        if local:
            self.used.append(local)
        return local

    @contextmanager
    def nested(self) -> Iterator[None]:
        outer, self.names = self.names, dict(self.names)
        try:
            yield
        finally:
            self.names = outer

    def new_frame(self) -> Frame:
        return [UNSET] * self.size
