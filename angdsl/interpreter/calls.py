"""Compiling calls, and linear combinations of integrals."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms import coefficients as co
from ..terms.arithmetic import Collector, mul
from ..terms.core import COEFFICIENTS, Seq, Value, atom_table
from .expressions import Expressions
from .functions import spread

# Adds a value, times a coefficient, to a sum under construction.
Emitter = Callable[[Frame, Value, Collector], None]

_DEFAULT_TAIL = (co.DIMENSION,)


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
        held = [self.code(arg) for arg in args] if known and known.held else []
        values = (lambda frame: [partial(code, frame) for code in held]) if held else self.items(args)
        after = self.items(tail)
        version, target = -1, known

        def call(frame: Frame) -> Value:
            nonlocal version, target
            if version != runtime.version:
                version, target = runtime.version, runtime.function(module, name)
                if target is None:
                    runtime.note_unknown(name, module, place)
            try:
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
            return self._integral_emitter(node, *node.parts)
        if node.kind == "product":
            return self._product_emitter(node)
        if node.kind == "call":
            body, clauses = node.parts[1][0].parts
            with self.scope.nested():
                turns, each = self.turns(clauses), self._emitter(body)

            def loop(frame: Frame, scale: Value, collector: Collector) -> None:
                for _ in turns(frame):
                    each(frame, scale, collector)

            return loop
        signs = ["-"] if node.kind == "negative" else ["+", *node.parts[1::2]]
        terms = [(sign == "-", self._emitter(part)) for sign, part in zip(signs, node.parts[::2])]

        def signed(frame: Frame, scale: Value, collector: Collector) -> None:
            for negative, emit in terms:
                emit(frame, co.times(scale, -1) if negative else scale, collector)

        return signed

    def _plain_emitter(self, node: Node) -> Emitter:
        code = super().code(node)
        return lambda frame, scale, collector: collector.add(code(frame), scale)

    def _product_emitter(self, node: Node) -> Emitter:
        marks, factors = ["*", *node.parts[1::2]], node.parts[::2]
        inner = [i for i, factor in enumerate(factors) if _is_linear(factor)]
        if len(inner) != 1 or marks[inner[0]] != "*" or "·" in marks:
            return self._plain_emitter(node)
        emit, place = self._emitter(factors[inner[0]]), self.place(node)
        others: list[Any] = [x for i, pair in enumerate(zip(marks, factors)) if i != inner[0] for x in pair]
        others = others[1:] if others[0] == "*" else [Node("number", node.offset, ["1"]), *others]
        weight_of = self.code(others[0] if len(others) == 1 else Node("product", node.offset, others))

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

    def _integral_emitter(
        self, node: Node, head: Node, index: list[Node], args: list[Node], tail: list[Node]
    ) -> Emitter:
        if self.head(head) != "I" or len(index) != 1 or len(args) != 1 or len(tail) > 1:
            return self._plain_emitter(node)
        make, place, known = self.runtime.make, self.place(node), atom_table.entries
        powers_of, vectors_of = self.code(index[0]), self.code(args[0])
        dimension_of = self.code(tail[0]) if tail else None

        def integral(frame: Frame, scale: Value, collector: Collector) -> None:
            powers, vectors = powers_of(frame), vectors_of(frame)
            after = (dimension_of(frame),) if dimension_of else _DEFAULT_TAIL
            if type(vectors) is Seq and isinstance(powers, tuple) and len(powers) == len(vectors):
                if 0 in powers:
                    vectors = Seq([v for v, j in zip(vectors, powers) if j])
                    powers = tuple([j for j in powers if j])
                reference = known.get(("I", powers, vectors, after))
                if reference and (found := reference()):
                    collector.parts.setdefault(((found, 1),), []).append(scale)
                    return
            try:
                collector.add(make("I", spread([vectors]), spread(after), _flat([powers])), scale)
            except AngError as error:
                raise error.at(place) from None

        return integral


def _flat(values: list[Value]) -> tuple[Value, ...]:
    """The powers of I[...] may come as a list."""
    return tuple([item for value in values for item in (value if isinstance(value, tuple) else (value,))])
