"""The support language as plain Python. A record is a tuple."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .library import Type
from .typed import Expression, Function, Record, Statement, Table
from .writer import ATOM, CHOICE, COLUMNS, OR, Piece, Writer, rows, wrapped

_OF_MATH = ("sqrt", "log", "exp", "sin", "cos", "sinh", "atan")


class PythonWriter(Writer):
    remark = "#"
    signs = {"not": "not "}
    intrinsics = {name: f"math.{name}({{}})" for name in _OF_MATH} | {
        "atan2": "math.atan2({}, {})",
        "ldexp": "math.ldexp({}, {})",
        "round": "(({} + 0.5)//1.0)",
        "binary_exponent": "math.frexp({})[1]",
    }
    not_finite = ("math.nan", "math.inf")
    truths = ("False", "True")

    def line(self, text: str, depth: int) -> str:
        return self.indent * depth + text

    def _statement(self, start: str, value: Expression, depth: int, end: str = "") -> str:
        """A line may break only inside brackets."""
        whole = self.line(f"{start} {(text := self.text(value))}{end}", depth)
        return whole if len(whole) <= COLUMNS else wrapped(f"{start} ({text}){end}", self.indent * depth)

    def table(self, table: Table) -> str:
        return f"{self.name(table)} = (\n" + "".join(f"{row},\n" for row in rows(map(self.number, table.values))) + ")"

    def record(self, record: Record) -> str:
        return f"# A {record.name} is the tuple ({', '.join(name for name, _, _ in record.fields)})."

    def function(self, function: Function) -> str:
        body = [*self.block(function.body, 1 + function.may_fail)] or ["    pass"]
        if function.may_fail:
            body = ["    try:", *body, "    except (ArithmeticError, ValueError):", "        pass"]
        return "\n".join([f"def {self.name(function)}({', '.join(function.parameters)}):", *body])

    def on_assign(self, depth: int, place: Expression, value: Expression) -> Iterator[str]:
        yield self._statement(f"{self.text(place)} =", value, depth)

    def on_array(self, depth: int, name: str, kind: Type, size: Expression) -> Iterator[str]:
        yield self.line(f"{name} = [{ {'int': 0, 'float': 0.0}.get(kind.name) }]*{self.text(size, ATOM)}", depth)

    def on_if(self, depth: int, test: Expression, body: list[Statement], rest: list[Statement]) -> Iterator[str]:
        start = "if"
        while True:
            yield self._statement(start, test, depth, ":")
            yield from self.block(body, depth + 1)
            if [statement.kind for statement in rest] != ["if"]:
                break
            start, (test, body, rest) = "elif", rest[0].parts
        if rest:
            yield self.line("else:", depth)
            yield from self.block(rest, depth + 1)

    def on_while(self, depth: int, test: Expression, body: list[Statement]) -> Iterator[str]:
        yield self._statement("while", test, depth, ":")
        yield from self.block(body, depth + 1)

    def on_for(
        self, depth: int, name: str, start: Expression, stop: Expression, step: int, body: list[Statement]
    ) -> Iterator[str]:
        yield self.line(f"for {name} in range({self.items([start, stop])}{', -1' * (step < 0)}):", depth)
        yield from self.block(body, depth + 1)

    def on_return(self, depth: int, value: Expression | None) -> Iterator[str]:
        yield self._statement("return", value, depth) if value else self.line("return", depth)

    def on_break(self, depth: int) -> Iterator[str]:
        yield self.line("break", depth)

    def of_field(self, record: Expression, name: str, position: int) -> Piece:
        return f"{self.text(record)}[{position}]", ATOM

    def of_intrinsic(self, name: str, arguments: Sequence[Expression]) -> Piece:
        return (self.text(arguments[0], ATOM), ATOM) if name == "float" else super().of_intrinsic(name, arguments)

    def of_choice(self, test: Expression, first: Expression, second: Expression) -> Piece:
        return f"{self.text(first, OR)} if {self.text(test, OR)} else {self.text(second)}", CHOICE

    def of_record(self, record: Record, arguments: Sequence[Expression]) -> Piece:
        return f"({self.items(arguments)})", ATOM
