"""What a `check` statement hands to whoever runs it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..errors import Place
from ..syntax.nodes import Statement
from ..terms.core import Value
from .modules import Module

Action = Callable[[], "Value | None"]  # a compiled statement


class Check(NamedTuple):
    """`check rule on subject if condition`. The parts are evaluated when they are called, as often as is needed."""

    place: Place
    text: str
    rule: Callable[[], Value]
    subject: Callable[[], Value]
    condition: Callable[[], Value] | None
    module: Module


class Checker(Protocol):
    """What runs the checks. A session without one skips them."""

    def covers(self, module: Module) -> bool:
        """Whether the checks of this file are wanted."""

    def run(self, check: Check) -> None:
        """Run one check, and report it."""

    def block(self, action: Action, assertions: Place | None) -> None:
        """Run a `checks` block. If it holds assertions, its place is given: they count as one more check."""


def holds_kind(statement: Statement, *kinds: str) -> bool:
    """Whether the statement, or one in its blocks, is of one of these kinds."""
    inner = [item for node in statement.node.walk() for part in node.parts if type(part) is list for item in part]
    return statement.node.kind in kinds or any(holds_kind(s, *kinds) for s in inner if type(s) is Statement)
