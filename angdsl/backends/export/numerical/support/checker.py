"""Works out the types in the support language, and gathers just the definitions that a function needs."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Mapping, Sequence

from .constants import Constant
from .library import BOOL, FLOAT, INT, NOTHING, SCALARS, Library, Type, read_type
from .typed import Definition, Expression, Function, Record, Statement, Table

_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%", ast.And: "and"}
_SIGNS |= {ast.Or: "or", ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_OVERLOADS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_FOLDED = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "//": operator.floordiv}
_OF_FLOATS = ("abs", "sqrt", "log", "exp", "sin", "cos", "sinh", "atan", "atan2", "round", "ldexp")
_INTRINSICS = dict.fromkeys(_OF_FLOATS, FLOAT) | {"int": INT, "binary_exponent": INT}


def literal(value: float) -> Expression:
    return Expression("literal", Type(type(value).__name__), (value,))


def _converted(value: Expression, wanted: Type) -> Expression:
    if value.type == wanted:
        return value
    if (value.type, wanted) != (INT, FLOAT):
        raise TypeError(f"the support has {value.type} in the place of {wanted}")
    if value.kind == "literal":
        return literal(float(value.parts[0]))
    return Expression("intrinsic", FLOAT, ("float", [value]))


class Unit:
    """`definitions` holds each one after those that it uses. `own` are the constants of one exported function."""

    def __init__(self, library: Library, own: Mapping[str, Constant], own_functions: Sequence[str] = ()) -> None:
        self.library = library
        self.own = own
        self.definitions: list[Definition] = []
        self._own_functions = own_functions
        self._functions: dict[tuple[ast.FunctionDef, str], Function] = {}
        self._records: dict[Type, Record] = {}
        self._tables: dict[str, Table] = {}

    def function(self, name: str, given: Sequence[Type]) -> Function:
        if (key := self.library.choose(name, given)) is None:
            raise TypeError(f"the support has no {name} for {given}")
        if key not in self._functions:
            source, real = key
            parameters = {p.arg: self.type(p.annotation, real) for p in source.args.args}
            if len(self.library.functions[name]) > 1:
                name += "_" + "".join((t.name[0] + t.real[:1]).lower() for t in parameters.values())
            elif real:
                name += "_" + real[0].lower()
            result = self.type(source.returns, real)
            function = Function(name, parameters, result, bool(source.decorator_list))
            self._functions[key] = function
            function.is_own = source.name in self._own_functions
            function.body = _Body(self, function, real).block(source.body)
            self.definitions.append(function)
        return self._functions[key]

    def type(self, annotation: ast.expr | None, real: str) -> Type:
        found = read_type(annotation, real)
        if found.name in self.library.records:
            self.record(found.item)
        return found

    def record(self, kind: Type) -> Record:
        if kind not in self._records:
            fields = []
            for line in self.library.records[kind.name].body:
                assert isinstance(line, ast.AnnAssign)
                size = 0
                if isinstance(line.annotation, ast.Subscript):
                    size = self.constant(ast.unparse(line.annotation.slice)).parts[0]
                fields.append((ast.unparse(line.target), self.type(line.annotation, kind.real), size))
            self._records[kind] = Record(kind.name + kind.real, fields)
            self.definitions.append(self._records[kind])
        return self._records[kind]

    def constant(self, name: str) -> Expression:
        value = self.own[name] if name in self.own else self.library.constant(name)
        if value is None:
            raise NameError(f"the support has no {name}")
        if not isinstance(value, tuple):
            return literal(value)
        if name not in self._tables:
            self._tables[name] = Table(name.lower(), literal(value[0]).type, value, name in self.own)
            self.definitions.append(self._tables[name])
        return Expression("table", self._tables[name].type.array, (self._tables[name],))


class _Body:
    def __init__(self, unit: Unit, function: Function, real: str) -> None:
        self.unit = unit
        self.function = function
        self.real = real
        self.types = dict(function.parameters)

    def block(self, lines: Sequence[ast.stmt]) -> list[Statement]:
        return [self.statement(line) for line in lines if not isinstance(line, ast.Pass)]

    def statement(self, line: ast.stmt) -> Statement:
        match line:
            case ast.Expr(ast.Constant(str(text))):
                return Statement("comment", (text,))
            case ast.Expr(call):
                return Statement("call", (self.expression(call),))
            case ast.Assign([ast.Name(name)], ast.Subscript(ast.Name(kind) as item, size)) if self._is_type(kind):
                self.types[name] = self.unit.type(item, self.real).array
                return Statement("array", (name, self.types[name].item, self.expression(size)))
            case ast.Assign([target], value):
                return self._assign(target, self.expression(value))
            case ast.AugAssign(target, sign, value):
                total = self._binary(_SIGNS[type(sign)], self.expression(target), self.expression(value))
                return self._assign(target, total)
            case ast.If(test, body, otherwise):
                return Statement("if", (self.expression(test), self.block(body), self.block(otherwise)))
            case ast.While(test, body):
                return Statement("while", (self.expression(test), self.block(body)))
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), arguments), body):
                limits = [self.expression(argument) for argument in arguments]
                start, stop, step = [literal(0)] * (len(limits) == 1) + limits + [literal(1)] * (len(limits) < 3)
                self.types[name] = self.function.variables[name] = INT
                return Statement("for", (name, start, stop, step.parts[0], self.block(body)))
            case ast.Return(value):
                return Statement("return", (value and _converted(self.expression(value), self.function.result),))
            case ast.Break():
                return Statement("break", ())
        raise SyntaxError(f"the support language has no `{ast.unparse(line)}`")

    def _is_type(self, name: str) -> bool:
        return name not in self.types and (name in (*SCALARS, "Real") or name in self.unit.library.records)

    def _assign(self, target: ast.expr, value: Expression) -> Statement:
        if isinstance(target, ast.Name):
            if target.id not in self.types:
                self.types[target.id] = self.function.variables[target.id] = value.type
            self.function.changed.add(target.id)
            place = Expression("name", self.types[target.id], (target.id,))
        else:
            place = self.expression(target)
            self.function.changed.add(place.parts[0].parts[0])
        return Statement("assign", (place, _converted(value, place.type)))

    def expression(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(int(value) | float(value)):
                return literal(value)
            case ast.Name(name) if name in self.types:
                self.function.read.add(name)
                return Expression("name", self.types[name], (name,))
            case ast.Name(name):
                self.function.is_own |= name in self.unit.own
                return self.unit.constant(name)
            case ast.Attribute(whole, name):
                record = self.expression(whole)
                fields = self.unit.record(record.type).fields
                position = [field[0] for field in fields].index(name)
                return Expression("field", fields[position][1], (record, name, position))
            case ast.Subscript(whole, place):
                array = self.expression(whole)
                return Expression("item", array.type.item, (array, self.expression(place)))
            case ast.UnaryOp(ast.Not(), operand):
                return Expression("unary", BOOL, ("not", self.expression(operand)))
            case ast.UnaryOp(ast.USub(), operand):
                inner = self.expression(operand)
                if inner.type.name not in SCALARS:
                    return self._call("neg", [inner])
                return (
                    literal(-inner.parts[0])
                    if inner.kind == "literal"
                    else Expression("unary", inner.type, ("-", inner))
                )
            case ast.BinOp(left, sign, right):
                first = self.expression(left)
                if first.kind == "binary" and left.col_offset != node.col_offset:
                    first = Expression("group", first.type, (first,))
                return self._binary(_SIGNS[type(sign)], first, self.expression(right))
            case ast.Compare(left, [sign], [right]):
                return self._binary(_SIGNS[type(sign)], self.expression(left), self.expression(right))
            case ast.BoolOp(sign, [left, *others]):
                total = self.expression(left)
                for other in others:
                    total = self._binary(_SIGNS[type(sign)], total, self.expression(other))
                return total
            case ast.IfExp(test, body, otherwise):
                values = [self.expression(body), self.expression(otherwise)]
                kind = FLOAT if values[1].type == FLOAT else values[0].type
                return Expression("choice", kind, (self.expression(test), *(_converted(x, kind) for x in values)))
            case ast.Call(ast.Name("polynomial"), [x, ast.Name(name)]):
                return self._polynomial(self.expression(x), name)
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self.expression(argument) for argument in arguments])
        raise SyntaxError(f"the support language has no `{ast.unparse(node)}`")

    def _polynomial(self, x: Expression, name: str) -> Expression:
        coefficients = self.unit.library.constant(name)
        assert isinstance(coefficients, tuple)
        total = literal(coefficients[-1])
        for coefficient in coefficients[-2::-1]:
            total = self._binary("+", literal(coefficient), self._binary("*", x, total))
        return total

    def _binary(self, sign: str, left: Expression, right: Expression) -> Expression:
        if left.type.name not in SCALARS or right.type.name not in SCALARS:
            return self._call(_OVERLOADS[sign], [left, right])
        kind = FLOAT if sign == "/" or FLOAT in (left.type, right.type) else left.type
        left, right = _converted(left, kind), _converted(right, kind)
        if sign in _FOLDED and left.kind == right.kind == "literal" and math.isfinite(left.parts[0]):
            return literal(_FOLDED[sign](left.parts[0], right.parts[0]))
        return Expression("binary", kind if sign in (*_FOLDED, "%") else BOOL, (sign, left, right))

    def _call(self, name: str, arguments: list[Expression]) -> Expression:
        given = [argument.type for argument in arguments]
        if name == "len":
            return literal(len(arguments[0].parts[0].values))
        if name == "float":
            return _converted(arguments[0], FLOAT)
        if name in _INTRINSICS and given[0] in (INT, FLOAT):
            return Expression("intrinsic", _INTRINSICS[name], (name, [_converted(arguments[0], FLOAT), *arguments[1:]]))
        if name in self.unit.library.records:
            kind = Type(name, given[0].name if name == "Complex" else "")
            record = self.unit.record(kind)
            return Expression("record", kind, (record, [_converted(x, f[1]) for x, f in zip(arguments, record.fields)]))
        called = self.unit.function(name, given)
        self.function.is_own |= called.is_own
        for (parameter, kind), argument in zip(called.parameters.items(), arguments):
            if called.result == NOTHING and kind.is_array and parameter in called.changed:
                self.function.changed.add(argument.parts[0])
        return Expression("call", called.result, (called, [*map(_converted, arguments, called.parameters.values())]))
