"""What the algebra needs from a running session."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

from .core import Value

if TYPE_CHECKING:
    from .balls import Evaluator
    from .kinematics import Kinematics


class Context(Protocol):
    kinematics: Kinematics
    evaluator: Callable[[Any], Evaluator]  # takes the context

    def make(self, head: str, args: tuple[Value, ...], tail: tuple[Value, ...] = (), index: Any = None) -> Value:
        """A function of evaluated arguments, with its automatic rules applied."""

    def warn(self, message: str, *, once: bool = False) -> None:
        """Tell the user of something that is allowed, but may not be meant."""

    def ask(self, rule_set: str, question: Value) -> Value | None:
        """What the first rule of a library set makes of an atom, or None if none fires."""
