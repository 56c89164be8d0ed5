"""Compiling calls, and linear combinations of integrals."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms import coefficients as co
from ..terms.arithmetic import Collector, mul
from ..terms.core import COEFFICIENTS, Value
from ..terms.heads import head_named
from . import shifts
from .expressions import Expressions
from .functions import Builtin, spread
from .operators import as_list
from .shifts import Emitter, Families, Shift


def _is_sum_call(node: Node) -> bool:
    name, args, tail = node.parts if node.kind == "call" else (None, [], [])
    return name == "sum" and len(args) == 1 and args[0].kind == "comprehension" and not tail


def _is_linear(node: Node) -> bool:
    """Whether the node is built like a sum of integrals with coefficients."""
    if node.kind in ("sum", "product"):
        return len(node.parts) < 100 and any(_is_linear(part) for part in node.parts[::2])
    if node.kind == "negative":
        return _is_linear(node.parts[0])
    return node.kind == "indexed_call" or (_is_sum_call(node) and _is_linear(node.parts[1][0].parts[0]))


def _weighted(node: Node) -> tuple[Node, Node] | None:
    """A product as its weight and its one linear factor."""
    marks, factors = ["*", *node.parts[1::2]], node.parts[::2]
    inner = [i for i, factor in enumerate(factors) if _is_linear(factor)]
    if len(inner) != 1 or marks[inner[0]] != "*" or "·" in marks:
        return None
    others: list[Any] = [x for i, pair in enumerate(zip(marks, factors)) if i != inner[0] for x in pair]
    others = others[1:] if others[0] == "*" else [Node("number", node.offset, ["1"]), *others]
    return others[0] if len(others) == 1 else Node("product", node.offset, others), factors[inner[0]]


def _signed(node: Node) -> tuple[int, Node]:
    return (-1, node.parts[0]) if node.kind == "negative" else (1, node)


class Calls(Expressions):
    def code(self, node: Node) -> Code:
        if node.kind not in ("sum", "product", "call") or not _is_linear(node) or "sum" in self.module.functions:
            return super().code(node)
        emit = self._emitter(node)

        def linear(frame: Frame) -> Value:
            collector = Collector()
            emit(frame, 1, collector)
            return collector

        return self.placed(node, Collector.result, linear)

    def _call(self, node: Node, name: str, args: list[Node], tail: list[Node]) -> Code:
        runtime, module, place = self.runtime, self.module, self.place(node)
        known = runtime.function(module, name)
        if name == "O" and type(known) is Builtin and len(args) == 1 and args[0].kind == "power":
            args = args[0].parts  # x^0 would be 1, and forget its symbol
        held = [self.code(arg) for arg in args] if known and known.held else []
        only = self.code(args[0]) if len(args) == 1 and not held and args[0].kind != "splice" else None
        if held:
            values = lambda frame: [partial(code, frame) for code in held]  # noqa: E731
        else:
            values = (lambda frame: [only(frame)]) if only else self.items(args)
        after = self.items(tail)
        plain = not held and not tail and all(arg.kind != "splice" for arg in args)
        version, target = -1, known
        direct: Any = None  # a built-in that is sure to take these arguments

        def call(frame: Frame) -> Value:
            nonlocal version, target, direct
            if version != runtime.version:
                version, target = runtime.version, runtime.function(module, name)
                if target is None:
                    runtime.note_unknown(name, module, place)
                fits = plain and type(target) is Builtin and target.least <= len(args) <= target.most
                direct = target.function if fits else None
            try:
                if direct:
                    return direct(runtime, only(frame)) if only else direct(runtime, *values(frame))
                if target is None or (tail and name in runtime.builtins):
                    return runtime.make(name, spread(values(frame)), spread(after(frame)))
                if tail:
                    raise AngError(f"`{name}` takes no arguments after `;`")
                if held and not target.held:
                    return target.call(runtime, [code(frame) for code in held])
                return target.call(runtime, values(frame))
            except AngError as error:
                raise error.at(place) from None

        return call

    def head(self, node: Node) -> str:
        if node.kind != "name":
            raise AngError("only a name takes both [...] and (...)", hint="a product needs its `*`")
        return node.parts[0]

    def _indexed_call(self, node: Node, head: Node, index: list[Node], args: list[Node], tail: list[Node]) -> Code:
        name, make, place = self.head(head), self.runtime.make, self.place(node)
        powers, values, after = self.items(index), self.items(args), self.items(tail)

        def indexed_call(frame: Frame) -> Value:
            try:
                return make(name, spread(values(frame)), spread(after(frame)), _flat(powers(frame)))
            except AngError as error:
                raise error.at(place) from None

        return indexed_call

    def _emitter(self, node: Node) -> Emitter:
        """Linear combinations are gathered in one collector; each partial sum would cost several times more."""
        if not _is_linear(node):
            return self._plain_emitter(node)
        if node.kind == "indexed_call":
            general, shift = self._plain_emitter(node), self._shift(node)
            return shifts.single(shift[0], general) if shift else general
        if node.kind == "product":
            return self._product_emitter(node)
        if node.kind == "call":
            return self._loop_emitter(*node.parts[1][0].parts)
        signs = ["-"] if node.kind == "negative" else ["+", *node.parts[1::2]]
        terms = [(sign == "-", self._emitter(part)) for sign, part in zip(signs, node.parts[::2])]

        def signed(frame: Frame, scale: Value, collector: Collector) -> None:
            for negative, emit in terms:
                emit(frame, co.times(scale, -1) if negative else scale, collector)

        return signed

    def _plain_emitter(self, node: Node) -> Emitter:
        code = super().code(node)
        return lambda frame, scale, collector: collector.add(code(frame), scale)

    def _loop_emitter(self, body: Node, clauses: list[Node]) -> Emitter:
        with self.scope.nested():
            if len(clauses) == 1 and clauses[0].kind != "only" and len(clauses[0].parts[0]) == 1:
                return self._simple_loop_emitter(body, clauses[0].parts[0][0], clauses[0].parts[1])
            turns, each = self.turns(clauses), self._emitter(body)

        def loop(frame: Frame, scale: Value, collector: Collector) -> None:
            for _ in turns(frame):
                each(frame, scale, collector)

        return loop

    def _simple_loop_emitter(self, body: Node, name: str, source: Node) -> Emitter:
        items = self.placed(source, as_list, self.code(source))
        slot = self.scope.declare(name).slot
        each = self._emitter(body)
        weight, integral = (body.kind == "product" and _weighted(body)) or (Node("number", body.offset, ["1"]), body)
        if found := self._shift(integral, running=name):
            return shifts.summed(*found, slot, items, self.code(weight), each)

        def loop(frame: Frame, scale: Value, collector: Collector) -> None:
            for frame[slot] in items(frame):  # noqa: B020
                each(frame, scale, collector)

        return loop

    def _product_emitter(self, node: Node) -> Emitter:
        factors = _weighted(node)
        if not factors:
            return self._plain_emitter(node)
        weight_of, emit, place = self.code(factors[0]), self._emitter(factors[1]), self.place(node)

        def product(frame: Frame, scale: Value, collector: Collector) -> None:
            weight = weight_of(frame)
            if type(weight) in COEFFICIENTS:
                if weight:
                    emit(frame, co.times(scale, weight), collector)
                return
            part = Collector()
            emit(frame, scale, part)
            try:
                collector.add(mul(part.result(), weight))
            except AngError as error:
                raise error.at(place) from None

        return product

    @cached_property
    def _families(self) -> dict[str, Families]:
        return {}

    def _shift(self, node: Node, running: str | None = None) -> tuple[Shift, int] | None:
        """I[shifted(j, -i, +l)](v; D) or I[j](v; D) in local names, and the sign of the one move by `running`."""
        if node.kind != "indexed_call":
            return None
        head, index, args, tail = node.parts
        record = head_named(self.head(head), indexed=True)
        if not (record.rebuild and len(record.default_tail) == 1) or len(index) != 1 or len(args) != 1 or len(tail) > 1:
            return None
        is_shifted = index[0].kind == "call" and index[0].parts[0] == "shifted" and not index[0].parts[2]
        powers, *moves = is_shifted and index[0].parts[1] or index
        names = [powers, *args, *tail, *(_signed(move)[1] for move in moves)]
        if not all(name.kind == "name" and name.parts[0] in self.scope.names for name in names):
            return None
        signs = [sign for sign, name in map(_signed, moves) if name.parts[0] == running]
        if running and (len(signs) != 1 or sum(name.parts[0] == running for name in names) != 1):
            return None
        fixed = [(sign, self.code(name)) for sign, name in map(_signed, moves) if name.parts[0] != running]
        dimension = self.code(tail[0]) if tail else lambda frame: record.default_tail[0]
        own, shared = self.module, self.runtime.shared

        def applies() -> bool:
            return "shifted" not in own.functions and "shifted" not in shared.functions

        families = self._families.setdefault(record.name, Families(record))
        return Shift(families, self.code(powers), fixed, self.code(args[0]), dimension, applies), sum(signs)


def _flat(values: list[Value]) -> tuple[Value, ...]:
    """The powers of I[...] may come as a list."""
    return tuple([item for value in values for item in (value if isinstance(value, tuple) else (value,))])
