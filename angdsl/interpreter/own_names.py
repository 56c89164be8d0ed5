"""A script's own names win over those that were added after it was written.

A variable or a definition hides a built-in function anyway. A function that a script only has rules for is never
declared, so it is found by those rules.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from .. import resources
from ..syntax.nodes import Node, Statement
from .shapes import wildcards


@cache
def _first_release() -> list[frozenset[str]]:
    text = resources.FIRST_RELEASE.read_text("utf-8").partition("\n")[2]
    return [frozenset(part.split()) for part in text.split("\n\n")]


def is_later_name(name: str) -> bool:
    """Of a function."""
    return name not in _first_release()[0]


def is_later_rule(name: str) -> bool:
    return name not in _first_release()[1]


def heads_with_rules(statements: list[Statement]) -> Iterator[str]:
    """The functions that stand on the left side of a rule as patterns, and not to be worked out."""
    for statement in statements:
        for node in statement.node.walk():
            if node.kind == "rewrite":
                yield from _heads(node.parts[0])
            elif node.kind == "block":
                yield from heads_with_rules(node.parts[0])


def _heads(left: Node) -> Iterator[str]:
    if left.kind == "call":
        yield left.parts[0]
    if left.kind in ("sum", "product", "negative", "power"):
        yield from (name for part in left.parts if type(part) is Node for name in _heads(part))
    else:
        yield from (node.parts[0] for node in left.walk() if node.kind == "call" and wildcards(node))
