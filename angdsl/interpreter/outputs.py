"""The results that `%`, `%%` and `%3` stand for."""

from __future__ import annotations

from collections import deque

from ..errors import AngError
from .modules import Variable

_KEPT_IN_A_SCRIPT = 10


class Outputs:
    """Each expression statement that has a value gets the next number. Few are kept until a number is asked for."""

    def __init__(self) -> None:
        self.count = 0
        self.kept: deque[Variable] = deque(maxlen=_KEPT_IN_A_SCRIPT)

    def keep_all(self) -> None:
        self.kept = deque(self.kept)

    def add(self, variable: Variable) -> None:
        self.count += 1
        self.kept.append(variable)

    def find(self, name: str) -> Variable:
        number = int(name[1:]) if name[1:].isdigit() else self.count + 1 - len(name)
        if not self.count:
            raise AngError("there is no previous result yet")
        if not 0 < number <= self.count:
            raise AngError(f"there is no result {name}; the last one is %{self.count}")
        if self.count - number >= len(self.kept):
            raise AngError(
                f"{name} is gone: only the last {_KEPT_IN_A_SCRIPT} results were kept", hint="give it a name"
            )
        return self.kept[number - self.count - 1]
