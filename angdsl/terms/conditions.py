"""What a derived result takes for granted. Values that are put in later must respect it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from .core import Value

DEGENERATE_HINT = (
    "the result was derived for generic kinematics and does not hold at this point as written; "
    "set the invariants before deriving it"
)


class Condition(ABC):
    """Hashable, and never changed once built."""

    @property
    @abstractmethod
    def parts(self) -> tuple[Value, ...]:
        """The expressions whose symbols the result depends on, even where they have cancelled."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A text that tells this condition from every other."""

    @abstractmethod
    def moved(self, image: Callable[[Value], Value], context: Any) -> Condition:
        """What is left of the condition after a substitution. Raises an error if it is broken."""

    @abstractmethod
    def recheck(self, current: Callable[[Value], Value]) -> None:
        """Raises an error if the invariants that were assigned since have broken it."""

    @abstractmethod
    def for_coefficient(self, k: int) -> Condition:
        """The part of a series' condition that its coefficient of order k needs."""


class Derived(str):
    """Among the reads: a coefficient was taken out of a series, and keeps this condition."""

    condition: Condition

    @classmethod
    def of(cls, condition: Condition) -> Derived:
        note = cls(f"derived from {condition.label}")
        note.condition = condition
        return note
