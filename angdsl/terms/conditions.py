"""What a derived result takes for granted. Values that are put in later must respect it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import AngError
from .coefficients import Number
from .core import Atom, Value, order_key

DEGENERATE_HINT = (
    "the result was derived for generic kinematics and does not hold at this point as written; "
    "set the invariants before deriving it"
)


class Broken(AngError):
    """A derived result does not hold for these values, but one that is derived with them may."""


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

    @property
    def margins(self) -> tuple[Value, ...]:
        """Where all of these are positive, a point safely meets the condition."""
        return self.parts

    @abstractmethod
    def moved(self, image: Callable[[Value], Value], context: Any) -> Condition:
        """What is left of the condition after a substitution. Raises an error if it is broken."""

    @abstractmethod
    def recheck(self, current: Callable[[Value], Value]) -> None:
        """Raises an error if the invariants that were assigned since have broken it."""

    @abstractmethod
    def for_coefficient(self, k: Number) -> Condition:
        """The part of a series' condition that its coefficient of order k needs."""

    def eased_for(self, k: Number, coefficient: Value) -> Condition:
        """The same, where the coefficient is at hand, and may show a breach by itself."""
        return self.for_coefficient(k)


@dataclass(frozen=True)
class EarlierValue(Condition):
    """An invariant had this value when the result was worked out, and has changed since. `subs` looks at it."""

    name: str
    value: Value

    @property
    def parts(self) -> tuple[Value, ...]:
        return ()

    @property
    def label(self) -> str:
        return f"earlier {self.name} {order_key(self.value)}"

    def moved(self, image: Callable[[Value], Value], context: Any) -> EarlierValue:
        return EarlierValue(self.name, image(self.value))

    def recheck(self, current: Callable[[Value], Value]) -> None:
        """The result keeps its value, whatever the invariant gets."""

    def for_coefficient(self, k: Number) -> EarlierValue:
        return self


# By the name of a head: what the series of such an atom takes for granted, given the atom and the context.
OF_EXPANSION: dict[str, Callable[[Atom, Any], Iterable[Condition]]] = {}


class Derived(str):
    """Among the reads: whatever is being worked out rests on this condition."""

    condition: Condition

    @classmethod
    def of(cls, condition: Condition) -> Derived:
        note = cls(f"derived from {condition.label}")
        note.condition = condition
        return note
