"""The support language as C99."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .library import NOTHING, SCALARS, Type
from .typed import Definition, Expression, Function, Record, Statement, Table
from .writer import ATOM, CHOICE, COLUMNS, OR, PREFIX, Piece, Writer, rows, wrapped

_TYPES = {"int": "int", "float": "double", "bool": "int", "None": "void"}
_MOST_LINES_INLINED = 12


def _assigned(statements: Sequence[Statement]) -> Iterator[str]:
    for kind, parts in statements:
        if kind == "assign" and parts[0].kind == "name":
            yield parts[0].parts[0]
        elif kind in ("if", "while", "for"):
            for part in parts:
                yield from _assigned(part) if isinstance(part, list) else ()


class CWriter(Writer):
    indent = "  "
    remark = "//"
    signs = {"and": "&&", "or": "||", "not": "!", "//": "/"}
    intrinsics = {
        "abs": "fabs({})",
        "round": "rint({})",
        "int": "(int)({})",
        "float": "(double)({})",
        "binary_exponent": "(ilogb({}) + 1)",
    }
    not_finite = ("NAN", "HUGE_VAL")
    truths = ("0", "1")
    ending = ";"

    def __init__(self, owner: str) -> None:
        self._owner = owner

    def name(self, definition: Definition) -> str:
        return PREFIX + definition.name + f"_of_{self._owner}" * definition.is_own

    def type(self, kind: Type) -> str:
        return _TYPES.get(kind.name) or self.record_name(kind)

    def _guarded(self, definition: Definition, lines: Sequence[str]) -> str:
        """So that several exported functions can share a file."""
        guard = f"ANG_{definition.name}"
        return "\n".join(lines if definition.is_own else [f"#ifndef {guard}", f"#define {guard}", *lines, "#endif"])

    def table(self, table: Table) -> str:
        values = ",\n".join(rows(self.number(x).removesuffix(".0") for x in table.values))
        return self._guarded(table, [f"static const {self.type(table.type)} {self.name(table)}[] = {{", values, "};"])

    def record(self, record: Record) -> str:
        name = f"{self.name(record)}_t"
        fields = [f"{self.type(kind)} {field}{f'[{size}]' if size else ''}" for field, kind, size in record.fields]
        lines = [f"typedef struct {{ {'; '.join(fields)}; }} {name};"]
        if any(size for _, _, size in record.fields):  # an array cannot be copied by an initialiser
            lines += [wrapped(f"static {name} {name}_new(const {', const '.join(fields)})", ""), "{", f"  {name} x;"]
            for field, _, size in record.fields:
                copy = f"for (int k = 0; k < {size}; k++) x.{field}[k] = {field}[k];"
                lines.append(f"  {copy}" if size else f"  x.{field} = {field};")
            lines += ["  return x;", "}"]
        return self._guarded(record, lines)

    def function(self, function: Function) -> str:
        parameters = [
            "const " * (kind.is_array and name not in function.changed)
            + f"{self.type(kind)} {'*' * kind.is_array}{name}"
            for name, kind in function.parameters.items()
        ]
        body = [f"  (void){name};" for name in function.parameters if name not in function.read]
        declared = set(function.parameters)
        is_plain = False  # the last line declares variables, and can take more
        for statement in function.body:
            new = [name for name in dict.fromkeys(_assigned([statement])) if name not in declared]
            declared.update(new)
            if new and statement.kind == "assign":
                place, value = statement.parts
                start, definition = f"  {self.type(place.type)} ", f"{new[0]} = {self.text(value)};"
                if body and body[-1].startswith(start) and len(body[-1]) + len(definition) < COLUMNS and is_plain:
                    body[-1] = f"{body[-1][:-1]}, {definition}"
                else:
                    body.append(self.line(start.lstrip() + definition, 1))
                is_plain = True
            else:
                is_plain = False
                for name in new:
                    kind = function.variables[name]
                    body.append(f"  {self.type(kind)} {name}{' = 0' * (kind.name in SCALARS)};")
                body += self.block([statement], 1)
        is_short = len(body) <= _MOST_LINES_INLINED and function.result != NOTHING
        start = f"static {'inline ' * is_short}{self.type(function.result)} {self.name(function)}"
        lines = [wrapped(f"{start}({', '.join(parameters)}) {{", ""), *body, "}"]
        whole = " ".join(line.strip() for line in lines)
        return self._guarded(function, lines if len(whole) > COLUMNS or self.remark in whole else [whole])

    def _one_line(self, start: str, body: list[Statement], depth: int) -> str | None:
        if [statement.kind for statement in body] not in (["assign"], ["return"], ["break"], ["call"]):
            return None
        line = self.line(f"{start} {' '.join(self.block(body, 0))}", depth)
        return None if "\n" in line else line

    def on_array(self, depth: int, name: str, kind: Type, size: Expression) -> Iterator[str]:
        yield self.line(f"{self.type(kind)} {name}[{self.text(size)}]{' = {0}' * (kind.name in SCALARS)};", depth)

    def on_if(self, depth: int, test: Expression, body: list[Statement], rest: list[Statement]) -> Iterator[str]:
        if not rest and (short := self._one_line(f"if ({self.text(test)})", body, depth)):
            yield short
            return
        start = "if"
        while True:
            yield self.line(f"{start} ({self.text(test)}) {{", depth)
            yield from self.block(body, depth + 1)
            if [statement.kind for statement in rest] != ["if"]:
                break
            start, (test, body, rest) = "} else if", rest[0].parts
        if rest:
            yield self.line("} else {", depth)
            yield from self.block(rest, depth + 1)
        yield self.line("}", depth)

    def on_while(self, depth: int, test: Expression, body: list[Statement]) -> Iterator[str]:
        yield self.line(f"while ({self.text(test)}) {{", depth)
        yield from self.block(body, depth + 1)
        yield self.line("}", depth)

    def on_for(
        self, depth: int, name: str, start: Expression, stop: Expression, step: int, body: list[Statement]
    ) -> Iterator[str]:
        first, end = f"int {name} = {self.text(start)}", self.text(stop)
        if stop.kind not in ("literal", "name"):
            first, end = f"{first}, {name}_end = {end}", f"{name}_end"
        sign, change = ("<", "++") if step > 0 else (">", "--")
        head = f"for ({first}; {name} {sign} {end}; {name}{change})"
        if short := self._one_line(head, body, depth):
            yield short
            return
        yield self.line(head + " {", depth)
        yield from self.block(body, depth + 1)
        yield self.line("}", depth)

    def on_return(self, depth: int, value: Expression | None) -> Iterator[str]:
        yield self.line(f"return {self.text(value)};" if value else "return;", depth)

    def on_break(self, depth: int) -> Iterator[str]:
        yield self.line("break;", depth)

    def of_field(self, record: Expression, name: str, position: int) -> Piece:
        return f"{self.text(record)}.{name}", ATOM

    def of_choice(self, test: Expression, first: Expression, second: Expression) -> Piece:
        return f"{self.text(test, OR)} ? {self.text(first, OR)} : {self.text(second)}", CHOICE

    def of_record(self, record: Record, arguments: Sequence[Expression]) -> Piece:
        if any(size for _, _, size in record.fields):
            return f"{self.name(record)}_t_new({self.items(arguments)})", ATOM
        return f"({self.name(record)}_t){{{self.items(arguments)}}}", ATOM
