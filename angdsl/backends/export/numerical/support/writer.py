"""What the writers of C, Fortran and Python share: operators, the brackets that they need, and long lines."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .library import Type
from .typed import Definition, Expression, Function, Record, Statement, Table

PREFIX = "ang_"
COLUMNS = 116

CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, ATOM = range(8)
Piece = tuple[str, int]
_BINDINGS = {"or": OR, "and": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "//": PRODUCT, "%": PRODUCT}


def wrapped(statement: str, indent: str, mark: str = "") -> str:
    """Breaks fall on blanks and after operators, never inside a name or a number."""
    if len(indent) + len(statement) <= COLUMNS:
        return indent + statement
    lines = [indent]
    for word in re.split(r"(?<=[ *,])(?!\*)|(?<=\()(?=\w{20})", statement):
        if len(lines[-1]) + len(word) > COLUMNS and lines[-1].strip():
            lines.append(indent + "    ")
        lines[-1] += word
    return f"{mark}\n".join(line.rstrip() for line in lines)


def rows(texts: Iterable[str]) -> list[str]:
    """Items with commas between them, in lines."""
    return [line.replace(" ", ",") for line in textwrap.wrap(" ".join(texts), COLUMNS - 30, break_on_hyphens=False)]


class Writer:
    """The method `on_if` writes the statements of kind `if`, and so on."""

    indent = "    "
    remark: str
    signs: Mapping[str, str] = {}
    intrinsics: Mapping[str, str]  # templates, where a call by the same name will not do
    not_finite: tuple[str, str]
    truths: tuple[str, str]
    continuation = ""
    ending = ""

    def name(self, definition: Definition) -> str:
        return PREFIX + definition.name

    def definitions(self, definitions: Iterable[Definition]) -> list[str]:
        methods = {Table: "table", Record: "record", Function: "function"}
        return [text for definition in definitions if (text := getattr(self, methods[type(definition)])(definition))]

    def line(self, text: str, depth: int) -> str:
        return wrapped(text, self.indent * depth, self.continuation)

    def block(self, statements: Sequence[Statement], depth: int) -> Iterator[str]:
        for kind, parts in statements:
            yield from getattr(self, f"on_{kind}")(depth, *parts)

    def on_comment(self, depth: int, text: str) -> Iterator[str]:
        for line in textwrap.wrap(text, COLUMNS - 20):
            yield f"{self.indent * depth}{self.remark} {line}"

    def on_assign(self, depth: int, place: Expression, value: Expression) -> Iterator[str]:
        yield self.line(f"{self.text(place)} = {self.text(value)}{self.ending}", depth)

    def on_call(self, depth: int, call: Expression) -> Iterator[str]:
        yield self.line(self.text(call) + self.ending, depth)

    def text(self, expression: Expression, least: int = CHOICE) -> str:
        text, binding = getattr(self, f"of_{expression.kind}")(*expression.parts)
        return text if binding >= least else f"({text})"

    def items(self, expressions: Iterable[Expression]) -> str:
        return ", ".join(map(self.text, expressions))

    def number(self, value: float) -> str:
        return repr(value)

    def of_literal(self, value: float) -> Piece:
        if isinstance(value, bool):
            return self.truths[value], ATOM
        if not math.isfinite(value):
            return self.not_finite[value > 0], ATOM
        return self.number(value), SUM if value < 0 else ATOM

    def of_name(self, name: str) -> Piece:
        return name, ATOM

    def of_table(self, table: Table) -> Piece:
        return self.name(table), ATOM

    def of_item(self, array: Expression, place: Expression) -> Piece:
        return f"{self.text(array)}[{self.text(place)}]", ATOM

    def of_group(self, inner: Expression) -> Piece:
        return f"({self.text(inner)})", ATOM

    def of_unary(self, sign: str, operand: Expression) -> Piece:
        return self.signs.get(sign, sign) + self.text(operand, ATOM), SUM if sign == "-" else NOT

    def of_binary(self, sign: str, left: Expression, right: Expression) -> Piece:
        binding = _BINDINGS.get(sign, COMPARISON)
        gap = "" if sign in "*/" else " "
        least = NOT if binding == OR else binding  # compilers ask for brackets around an `and` there
        return f"{self.text(left, least)}{gap}{self.signs.get(sign, sign)}{gap}{self.text(right, least + 1)}", binding

    def of_intrinsic(self, name: str, arguments: Sequence[Expression]) -> Piece:
        if name in self.intrinsics:
            return self.intrinsics[name].format(*map(self.text, arguments)), ATOM
        return f"{name}({self.items(arguments)})", ATOM

    def of_call(self, function: Function, arguments: Sequence[Expression]) -> Piece:
        return f"{self.name(function)}({self.items(arguments)})", ATOM

    def record_name(self, kind: Type) -> str:
        return f"{PREFIX}{kind.name}{kind.real}_t"
