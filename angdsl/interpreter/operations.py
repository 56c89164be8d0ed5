"""The forms of sums, products and powers."""

from __future__ import annotations

from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.arithmetic import Collector, mul_all, neg
from ..terms.core import Value
from . import operators, weights
from .compiler import Compiler, Form, as_tuple
from .shapes import is_plain_power, is_plain_product, signed_parts

_LONGEST_PLAIN_CHAIN = 4
_MOST_TERMS_COMPILED_AHEAD = 5_000
_SMALL = 2**60


def _negative(c: Compiler, node: Node, inner: Node) -> Code:
    code, place = c.code(inner), c.place(node)

    def negative(frame: Frame) -> Value:
        value = code(frame)
        try:
            return -value if type(value) is int else weights.negated(value)
        except AngError as error:
            raise error.at(place) from None

    return negative


def _power(c: Compiler, node: Node, base: Node, exponent: Node) -> Code:
    return c.placed(node, c.runtime.power, c.code(base), c.code(exponent))


def _dot(c: Compiler, node: Node, left: Node, right: Node) -> Code:
    runtime = c.runtime
    return c.placed(node, lambda a, b: operators.scalar_product(a, b, runtime), c.code(left), c.code(right))


def _sum(c: Compiler, node: Node, *parts: Any) -> Code:
    if len(parts) > 2 * _MOST_TERMS_COMPILED_AHEAD and not c.scope.names:
        return c.placed(node, lambda _: _streamed_sum(c, node), len)
    terms = [(1 if sign == "+" else -1, c.code(part)) for sign, part in signed_parts(node, "+")]
    place = c.place(node)

    def total(frame: Frame) -> Value:
        whole, others = 0, []
        try:
            for sign, code in terms:
                value = code(frame)
                if type(value) is int:
                    whole += sign * value
                else:
                    others.append((sign, value))
            return weights.total(others, whole if len(others) < len(terms) else None) if others else whole
        except AngError as error:
            raise error.at(place) from None

    slot = c.slot(parts[0])
    if len(terms) == 2 and slot is not None and parts[2].kind == "number" and type(step := terms[1][1]([])) is int:
        return _stepped(slot, terms[1][0] * step, total)
    return total


def _stepped(slot: int, step: int, general: Code) -> Code:
    """n + 1, as recursions write it."""

    def stepped(frame: Frame) -> Value:
        value = frame[slot]
        return value + step if type(value) is int else general(frame)

    return stepped


def _streamed_sum(c: Compiler, node: Node) -> Value:
    """A very long sum is data, read once. The code of all its terms would take ten times the room of its value."""
    collector = Collector()
    for sign, part in signed_parts(node, "+"):
        compiler = Compiler(c.forms, c.runtime, c.module, c.source)
        code = compiler.code(part)
        collector.add(code(compiler.scope.new_frame()), 1 if sign == "+" else -1)
    return collector.result()


def _product(c: Compiler, node: Node, *parts: Any) -> Code:
    return _pasted_product(c, node) if "·" in parts[1::2] else product(c, node, signed_parts(node, "*"))


def product(c: Compiler, node: Node, factors: list[tuple[str, Node]]) -> Code:
    codes = [_reciprocal(c, part) if mark == "/" else c.code(part) for mark, part in factors]
    if not 0 < len(codes) <= _LONGEST_PLAIN_CHAIN:
        return c.placed(node, _checked_product, as_tuple(codes))
    result = codes[0]
    for code in codes[1:]:
        result = _times(c, node, result, code)
    return result


def _times(c: Compiler, node: Node, left: Code, right: Code) -> Code:
    place = c.place(node)

    def times(frame: Frame) -> Value:
        try:
            a, b = left(frame), right(frame)
            return a * b if type(a) is int and type(b) is int and -_SMALL < a < _SMALL else weights.times(a, b)
        except AngError as error:
            raise error.at(place) from None

    return times


def _reciprocal(c: Compiler, node: Node) -> Code:
    if is_plain_product(node):
        return c.placed(node, mul_all, as_tuple([_reciprocal(c, part) for part in node.parts[::2]]))
    if is_plain_power(node):
        raised = c.runtime.power
        return c.placed(node, lambda a, b: raised(a, neg(b)), *map(c.code, node.parts))
    return c.placed(node, weights.inverse, c.code(node))


def _pasted_product(c: Compiler, node: Node) -> Code:
    """Between vectors, a pasted `·` binds as tightly as `.`, so that 1/a·b^2 is 1/(a.b)^2. Elsewhere it is `*`."""
    factors = [
        (mark, c.code(part.parts[0]), c.code(part.parts[1])) if part.kind == "power" else (mark, c.code(part), None)
        for mark, part in signed_parts(node, "*")
    ]
    runtime = c.runtime

    def powers(frame: Frame) -> list[Value]:
        found: list[tuple[bool, Value, Value]] = []
        for mark, code, exponent in factors:
            below, base = mark == "/", code(frame)
            if mark == "·" and found[-1][2] == 1 and operators.can_dot(found[-1][1], base):
                below, left, _ = found.pop()
                base = operators.scalar_product(left, base, runtime)
            found.append((below, base, exponent(frame) if exponent else 1))
        return [b if e == 1 and not below else runtime.power(b, neg(e) if below else e) for below, b, e in found]

    return c.placed(node, _checked_product, powers)


def _checked_product(values: list[Value]) -> Value:
    return operators.checked(mul_all(values))


FORMS: dict[str, Form] = {"negative": _negative, "power": _power, "dot": _dot, "sum": _sum, "product": _product}
