"""Definitions with every type known and every overload chosen: what the three writers spell out.

| kind of expression | parts | kind of statement | parts |
|---|---|---|---|
| literal | a number or truth value | comment | text |
| name | text | assign | target, value |
| table | `Table` | array | name, type, size |
| field | expression, name, position | call | expression |
| item | array, place | if | condition, statements, statements |
| unary, binary | operator, operands | while | condition, statements |
| group | what the source has in brackets | for | name, start, stop, step, statements |
| choice | condition, two values | return | expression or None |
| intrinsic, call, record | name, `Function` or `Record`; arguments | break | |
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .library import Type


class Expression(NamedTuple):
    kind: str
    type: Type
    parts: tuple[Any, ...]


class Statement(NamedTuple):
    kind: str
    parts: tuple[Any, ...]


@dataclass(eq=False)
class Table:
    name: str
    type: Type
    values: tuple[float, ...]
    is_own: bool  # it differs from one exported function to the next


@dataclass(eq=False)
class Record:
    name: str
    fields: list[tuple[str, Type, int]]  # the last is the size of an array
    is_own: bool = False


@dataclass(eq=False)
class Function:
    name: str
    parameters: dict[str, Type]
    result: Type
    may_fail: bool
    is_own: bool = False
    body: list[Statement] = field(default_factory=list)
    variables: dict[str, Type] = field(default_factory=dict)
    read: set[str] = field(default_factory=set)
    changed: set[str] = field(default_factory=set)


Definition = Table | Record | Function
