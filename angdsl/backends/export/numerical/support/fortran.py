"""The support language as Fortran 2008. Every procedure is recursive, so that no variable is static."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .library import NOTHING, Type
from .typed import Expression, Function, Record, Statement, Table
from .writer import ATOM, PREFIX, Piece, Writer, rows

_TYPES = {"int": "integer", "float": "real(dp)", "bool": "logical"}
_RESULT = PREFIX + "result"

PREAMBLE = f"""integer, parameter :: dp = kind(1.0d0), {PREFIX}bits = selected_int_kind(18)
real(dp), parameter :: {PREFIX}nan = transfer(9221120237041090560_{PREFIX}bits, 1.0_dp)
real(dp), parameter :: {PREFIX}infinity = transfer(9218868437227405312_{PREFIX}bits, 1.0_dp)"""


def declarations(kind: str, names: Sequence[str], indent: str = "  ") -> list[str]:
    return [f"{indent}{kind} :: {row.replace(',', ', ')}" for row in _short_rows(names)]


def _short_rows(names: Sequence[str]) -> Iterator[str]:
    row: list[str] = []
    for name in names:
        if row and len(", ".join([*row, name])) > 80:
            yield ",".join(row)
            row = []
        row.append(name)
    yield from [",".join(row)] * bool(row)


class FortranWriter(Writer):
    indent = "  "
    remark = "!"
    signs = {"and": ".and.", "or": ".or.", "not": ".not. ", "//": "/", "!=": "/="}
    intrinsics = {
        "round": "anint({})",
        "float": "real({}, dp)",
        "binary_exponent": "exponent({})",
        "ldexp": "scale({}, {})",
    }
    not_finite = (PREFIX + "nan", PREFIX + "infinity")
    truths = (".false.", ".true.")
    continuation = " &"

    def type(self, kind: Type) -> str:
        return _TYPES.get(kind.name) or f"type({self.record_name(kind)})"

    def number(self, value: float) -> str:
        text = repr(value)
        return (
            text
            if isinstance(value, int)
            else text.replace("e", "d")
            if "e" in text
            else text.removesuffix(".0") + "d0"
        )

    def table(self, table: Table) -> str:
        """In pieces, since a statement may have only 255 lines."""
        name, start = self.name(table), 0
        lines = [f"{self.type(table.type)} :: {name}(0:{len(table.values) - 1})"]
        found = rows(map(self.number, table.values))
        for k in range(0, len(found), 200):
            piece = ", &\n".join(found[k : k + 200])
            count = piece.count(",") + 1
            lines.append(f"data {name}({start}:{start + count - 1}) / &\n{piece}/")
            start += count
        return "\n".join(lines)

    def record(self, record: Record) -> str:
        fields = [
            f"  {self.type(kind)} :: {name}{f'(0:{size - 1})' if size else ''}" for name, kind, size in record.fields
        ]
        return "\n".join([f"type :: {self.name(record)}_t", *fields, "end type"])

    def function(self, function: Function) -> str:
        declared: dict[str, list[str]] = {}
        for name, kind in function.parameters.items():
            use = "intent(in)" if name not in function.changed else "intent(inout)" if kind.is_array else "value"
            declared.setdefault(f"{self.type(kind)}, {use}", []).append(name + "(0:*)" * kind.is_array)
        for name, kind in {**function.variables, _RESULT: function.result}.items():
            if kind != NOTHING:
                declared.setdefault(self.type(kind), []).append(name)
        for name, kind, size in (statement.parts for statement in function.body if statement.kind == "array"):
            if size.kind == "literal":
                declared.setdefault(self.type(kind), []).append(f"{name}(0:{size.parts[0] - 1})")
            else:
                declared.setdefault(f"{self.type(kind)}, allocatable", []).append(f"{name}(:)")
        word, result = ("subroutine", "") if function.result == NOTHING else ("function", f" result({_RESULT})")
        lines = [self.line(f"pure recursive {word} {self.name(function)}({', '.join(function.parameters)}){result}", 0)]
        lines += [line for kind, names in declared.items() for line in declarations(kind, names)]
        for name, kind in function.parameters.items():
            if name not in function.read:
                lines.append(f"  associate(unused => {name}{'(0:-1)' * kind.is_array}); end associate")
        lines += self.block(function.body, 1)
        return "\n".join([*lines[: -1 if lines[-1] == "  return" else None], f"end {word}"])

    def on_array(self, depth: int, name: str, kind: Type, size: Expression) -> Iterator[str]:
        if size.kind != "literal":
            yield self.line(f"allocate({name}(0:{self.text(size)} - 1))", depth)
        if kind.name in _TYPES:
            yield self.line(f"{name} = 0", depth)

    def on_assign(self, depth: int, place: Expression, value: Expression) -> Iterator[str]:
        if value.kind == "choice":  # merge would work out both
            test, *values = value.parts
            return self.on_if(depth, test, *([Statement("assign", (place, x))] for x in values))
        return super().on_assign(depth, place, value)

    def on_call(self, depth: int, call: Expression) -> Iterator[str]:
        yield self.line(f"call {self.text(call)}", depth)

    def on_if(self, depth: int, test: Expression, body: list[Statement], rest: list[Statement]) -> Iterator[str]:
        inner = [*self.block(body, 0)]
        if not rest and len(inner) == 1 and body[0].kind != "comment" and "\n" not in inner[0]:
            yield self.line(f"if ({self.text(test)}) {inner[0]}", depth)
            return
        start = "if"
        while True:
            yield self.line(f"{start} ({self.text(test)}) then", depth)
            yield from self.block(body, depth + 1)
            if [statement.kind for statement in rest] != ["if"]:
                break
            start, (test, body, rest) = "else if", rest[0].parts
        if rest:
            yield self.line("else", depth)
            yield from self.block(rest, depth + 1)
        yield self.line("end if", depth)

    def on_while(self, depth: int, test: Expression, body: list[Statement]) -> Iterator[str]:
        yield self.line(f"do while ({self.text(test)})", depth)
        yield from self.block(body, depth + 1)
        yield self.line("end do", depth)

    def on_for(
        self, depth: int, name: str, start: Expression, stop: Expression, step: int, body: list[Statement]
    ) -> Iterator[str]:
        last = stop.parts[0] - step if stop.kind == "literal" else f"{self.text(stop)} {'-' if step > 0 else '+'} 1"
        yield self.line(f"do {name} = {self.text(start)}, {last}{', -1' * (step < 0)}", depth)
        yield from self.block(body, depth + 1)
        yield self.line("end do", depth)

    def on_return(self, depth: int, value: Expression | None) -> Iterator[str]:
        if value:
            yield from self.on_assign(depth, Expression("name", value.type, (_RESULT,)), value)
        yield self.line("return", depth)

    def on_break(self, depth: int) -> Iterator[str]:
        yield self.line("exit", depth)

    def of_item(self, array: Expression, place: Expression) -> Piece:
        return f"{self.text(array)}({self.text(place)})", ATOM

    def of_field(self, record: Expression, name: str, position: int) -> Piece:
        return f"{self.text(record)}%{name}", ATOM

    def of_binary(self, sign: str, left: Expression, right: Expression) -> Piece:
        return (f"mod({self.items([left, right])})", ATOM) if sign == "%" else super().of_binary(sign, left, right)

    def of_choice(self, test: Expression, first: Expression, second: Expression) -> Piece:
        return f"merge({self.items([first, second, test])})", ATOM

    def of_record(self, record: Record, arguments: Sequence[Expression]) -> Piece:
        return f"{self.name(record)}_t({self.items(arguments)})", ATOM
