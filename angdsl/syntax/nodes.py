"""The syntax tree, and how each production of the grammar builds its node."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..errors import AngError

_MOST_NAMES = 10_000


class Node:
    """`kind` is an alias in the grammar; `parts` holds nodes, strings and lists of them."""

    __slots__ = ("kind", "offset", "parts")

    def __init__(self, kind: str, offset: int, parts: list[Any]) -> None:
        self.kind = kind
        self.offset = offset
        self.parts = parts

    def __repr__(self) -> str:
        return f"{self.kind}{self.parts}"

    def walk(self) -> Iterator[Node]:
        pending: list[Any] = [self]
        while pending:
            item = pending.pop()
            if type(item) is Node:
                yield item
                pending += item.parts
            elif type(item) is list:
                pending += item


class Statement(NamedTuple):
    node: Node
    end: int
    quiet: bool


# A builder gets the production's values (a token's value is its text) and their offsets.
Builder = Callable[[list[Any], list[int]], Any]


def _keep(kind: str, *positions: int, marked_by: int = 0) -> Builder:
    """A node of the values at these positions; those past the end of a shorter production are None."""
    return lambda values, at: Node(kind, at[marked_by], [values[i] if i < len(values) else None for i in positions])


def _grow(values: list[Any], _: list[int]) -> list[Any]:
    values[0].append(values[-1])
    return values[0]


def _chain(kind: str) -> Builder:
    """Operands with their operators between them, in one flat node, so that long sums need no recursion."""
    return lambda values, at: Node(kind, at[0], values)


def _lengthen(values: list[Any], _: list[int]) -> Node:
    values[0].parts += values[1:]
    return values[0]


def _add_statement(quiet: bool) -> Builder:
    def build(values: list[Any], at: list[int]) -> list[Statement]:
        statement = values[1]
        statement.offset = at[1]
        values[0].append(Statement(statement, at[2] + quiet, quiet))
        return values[0]

    return build


def numbered_names(first: str, last: str) -> list[str]:
    """p1, p2, p3 for p1 and p3."""
    ends = re.fullmatch(r"(.*\D)(\d{1,9}) \1(\d{1,9})", f"{first} {last}")
    if not ends or not 0 <= int(ends[3]) - int(ends[2]) < _MOST_NAMES:
        hint = f"its ends differ in a rising number at their end, as in p1..p10; it holds at most {_MOST_NAMES} names"
        raise AngError(f"`{first}..{last}` is no range of names", hint=hint)
    width = len(ends[2]) if ends[2][0] == "0" else 0
    return [f"{ends[1]}{number:0{width}}" for number in range(int(ends[2]), int(ends[3]) + 1)]


def _string(text: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", text[1:-1])


BUILDERS: dict[str, Builder] = {
    "empty": lambda values, at: [],
    "first": lambda values, at: values,
    "same": lambda values, at: values[0],
    "more": _grow,
    "append": _grow,
    "longer": _lengthen,
    "add_statement": _add_statement(False),
    "add_quiet_statement": _add_statement(True),
    "show": _keep("show", 0),
    "assign": _keep("assign", 0, 2),
    "vectors": _keep("vectors", 1),
    "momenta": _keep("momenta", 1),
    "indices": _keep("indices", 1),
    "property": _keep("property", 0, 1),
    "name_range": lambda values, at: Node("name_range", at[0], values[::2]),
    "vector": _keep("vector", 1, 3),
    "unset": _keep("unset", 1),
    "define": lambda values, at: Node("define", at[0], [values[1], values[3], values[6], False]),
    "define_cached": lambda values, at: Node("define", at[0], [values[2], values[4], values[7], True]),
    "rule": _keep("rule", 1, 3),
    "override": _keep("override", 2, 4),
    "rule_set": _keep("rule_set", 1, 3),
    "extend": _keep("extend", 1, 3),
    "use_library": _keep("use_library", 1),
    "use_file": lambda values, at: Node("use_file", at[0], [_string(values[1])]),
    "assertion": _keep("assertion", 1),
    "check": _keep("check", 1, 3, 5),
    "checks": _keep("checks", 1),
    "loop": _keep("loop", 1, 3, 4),
    "repeat_while": _keep("repeat_while", 1, 2),
    "branch": _keep("branch", 1, 2, 4),
    "block": _keep("block", 1),
    "param": _keep("param", 0, 2),
    "rest_param": _keep("rest_param", 1, 2),
    "where": _keep("where", 0, 2),
    "binding": _keep("binding", 0, 2),
    "rewrite": _keep("rewrite", 0, 2, 4),
    "choice": _keep("choice", 1, 3, 5),
    "either": _keep("either", 0, 2),
    "both": _keep("both", 0, 2),
    "negation": _keep("negation", 1),
    "comparison": _chain("comparison"),
    "span": _keep("span", 0, 2),
    "sum": _chain("sum"),
    "product": _chain("product"),
    "signed": lambda values, at: Node("negative", at[0], values[1:]) if values[0] == "-" else values[1],
    "power": _keep("power", 0, 2),
    "dot": _keep("dot", 0, 2),
    "index": _keep("index", 0, 2),
    "indexed_call": lambda values, at: Node("indexed_call", at[0], [values[0], values[2], *values[5]]),
    "number": _chain("number"),
    "name": _chain("name"),
    "wildcard": _chain("wildcard"),
    "string": lambda values, at: Node("string", at[0], [_string(values[0])]),
    "call": lambda values, at: Node("call", at[0], [values[0], *values[2]]),
    "wildcard_call": lambda values, at: Node("wildcard_call", at[0], [Node("wildcard", at[0], values[:1]), *values[2]]),
    "group": lambda values, at: values[1],
    "list": _keep("list", 1),
    "arguments": lambda values, at: [values[0], values[2] if len(values) > 1 else []],
    "sole_argument": lambda values, at: [values, []],
    "splice": _keep("splice", 1),
    "comprehension": _keep("comprehension", 0, 1),
    "each": _keep("each", 1, 3),
    "only": _keep("only", 1),
}
