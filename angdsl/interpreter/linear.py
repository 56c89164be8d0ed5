"""Linear combinations of calls, which is what the right side of a recursion is.

All terms go into one collector, each with the product of the weights around it; a partial sum at each bracket would
cost several times more. This holds for any function that stays as it is, with an index or without.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.arithmetic import Collector, mul_all
from ..terms.coefficients import Coefficient
from ..terms.core import COEFFICIENTS, Value
from . import operators
from .compiler import Compiler, Form
from .control import turns
from .functions import Builtin
from .members import Member, has_one_family, may_be_member, member
from .operations import product
from .shapes import is_indexed, is_linear, linear_factor, signed_parts, summed
from .weights import negated, scaled, times

# Adds a value, times a coefficient, to a sum under construction.
Emitter = Callable[[Frame, Any, Collector], None]


def gathering(forms: Mapping[str, Form]) -> dict[str, Form]:
    """These forms, with linear combinations taken out of their hands."""

    def form(c: Compiler, node: Node, *parts: Any) -> Code:
        is_leaf = partial(may_be_member, c) if c.scope.names or summed(node) else is_indexed  # else it runs but once
        if not _opens(c, node, is_leaf):
            return forms[node.kind](c, node, *parts)
        emit = _emitter(c, node, is_leaf)

        def gathered(frame: Frame) -> Collector:
            collector = Collector()
            emit(frame, 1, collector)
            return collector

        return c.placed(node, Collector.result, gathered)

    return {**forms, **dict.fromkeys(("sum", "product", "call"), form)}


def _opens(c: Compiler, node: Node, is_leaf: Callable[[Node], bool]) -> bool:
    """Whether the node is a sum, or a weight times one, that is worth taking apart."""
    if node.kind == "product":
        return _middle(node, is_leaf) is not None
    if summed(node) and ("sum" in c.scope.names or type(c.runtime.function(c.module, "sum")) is not Builtin):
        return False
    return bool(node.kind in ("sum", "negative") or summed(node)) and is_linear(node, is_leaf)


def _middle(node: Node, is_leaf: Callable[[Node], bool]) -> int | None:
    indexed = linear_factor(node, is_indexed)
    return linear_factor(node, is_leaf) if indexed is None and is_leaf is not is_indexed else indexed


def _emitter(c: Compiler, node: Node, is_leaf: Callable[[Node], bool]) -> Emitter:
    if is_leaf(node):
        return _single(member(c, node))
    if not _opens(c, node, is_leaf):
        code = c.code(node)
        return lambda frame, scale, collector: collector.add(code(frame), scale)
    if node.kind == "product":
        weight, inner = _weight(c, node, is_leaf)
        return _weighted(weight, _emitter(c, inner, is_leaf))
    if loop := summed(node):
        with c.scope.nested():
            return _loop(c, loop.parts[0], loop.parts[1], is_leaf)
    parts = signed_parts(node, "+" if node.kind == "sum" else "-")
    terms = [(sign == "-", _emitter(c, part, is_leaf)) for sign, part in parts]

    def signed(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        for negative, emit in terms:
            emit(frame, negated(scale) if negative else scale, collector)

    return signed


def _single(found: Member) -> Emitter:
    family_of, key_of, general, place, shift, shift_applies = found

    def single(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        try:
            family = family_of(frame)
            if family is None:
                return collector.add(general(frame), scale)
            moved = shift.start(frame) if shift and not shift.running and shift_applies() else None
            term = family[key_of(frame) if moved is None else tuple(moved)]
        except AngError as error:
            raise error.at(place) from None
        if type(term) is not tuple:
            collector.add(term, scale)
        elif term in collector.parts:
            collector.parts[term].append(scale)
        else:
            collector.parts[term] = [scale]

    return single


class Weight:
    """The factors before and after the linear one. They keep their places, since they may not commute with it."""

    def __init__(self, c: Compiler, node: Node, middle: int) -> None:
        factors = signed_parts(node, "*")
        self.before = product(c, node, factors[:middle]) if middle else None
        self.after = product(c, node, factors[middle + 1 :]) if factors[middle + 1 :] else None
        self.place = c.place(node)
        # In a recursion, a weight of zero protects a term whose index has no meaning.
        self.protects = is_linear(factors[middle][1], is_indexed)

    def code(self) -> Callable[[Frame], Any]:
        """Gives a coefficient, or else a list of the two sides."""
        before, after = self.before or _one, self.after or _one
        if not (self.before and self.after):
            return self.before or after

        def both(frame: Frame) -> object:
            left, right = before(frame), after(frame)
            return times(left, right) if type(left) in COEFFICIENTS and type(right) in COEFFICIENTS else [left, right]

        return both

    def add_around(self, weight: Any, inner: Emitter, frame: Frame, scale: Coefficient, collector: Collector) -> None:
        """For a weight that is no coefficient."""
        left, right = weight if type(weight) is list else (weight, 1) if self.before else (1, weight)
        if self.protects and any(type(side) is int and not side for side in (left, right)):
            return
        part = Collector()
        inner(frame, scale, part)
        try:
            collector.add(mul_all([left, part.result(), right]))
        except AngError as error:
            raise error.at(self.place) from None


def _one(frame: Frame) -> Value:
    return 1


def _weight(c: Compiler, node: Node, is_leaf: Callable[[Node], bool]) -> tuple[Weight, Node]:
    middle = _middle(node, is_leaf)
    assert middle is not None
    return Weight(c, node, middle), node.parts[2 * middle]


def _weighted(weight: Weight, inner: Emitter) -> Emitter:
    weight_of, protects = weight.code(), weight.protects

    def weighted(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        value = weight_of(frame)
        if type(value) not in COEFFICIENTS:
            weight.add_around(value, inner, frame, scale, collector)
        elif value or not protects:
            inner(frame, scaled(scale, value), collector)

    return weighted


def _loop(c: Compiler, body: Node, clauses: list[Node], is_leaf: Callable[[Node], bool]) -> Emitter:
    last = clauses[-1]
    outer = turns(c, clauses[:-1]) if clauses[1:] else None
    if last.kind == "only" or last.parts[0][1:]:
        each_turn, emit = turns(c, [last]), _emitter(c, body, is_leaf)

        def inner(frame: Frame, scale: Coefficient, collector: Collector) -> None:
            for _ in each_turn(frame):
                emit(frame, scale, collector)

        innermost: Emitter = inner
    else:
        innermost = _simple_loop(c, body, last.parts[0][0], last.parts[1], is_leaf)
    if outer is None:
        return innermost

    def loops(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        for _ in outer(frame):
            innermost(frame, scale, collector)

    return loops


def _simple_loop(c: Compiler, body: Node, name: str, source: Node, is_leaf: Callable[[Node], bool]) -> Emitter:
    items: Callable[[Frame], Any] = c.placed(source, operators.as_list, c.code(source))
    slot = c.scope.declare(name).slot
    weight, inner = _weight(c, body, is_leaf) if body.kind == "product" and _opens(c, body, is_leaf) else (None, body)
    if is_leaf(inner) and has_one_family(inner, name):
        return _within_family(slot, items, weight, member(c, inner, running=name))
    emit = _weighted(weight, _emitter(c, inner, is_leaf)) if weight else _emitter(c, inner, is_leaf)

    def loop(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        for frame[slot] in items(frame):  # noqa: B020
            emit(frame, scale, collector)

    return loop


def _within_family(slot: int, items: Callable[[Frame], Any], weight: Weight | None, found: Member) -> Emitter:
    """The innermost loop of a recursion for any number of indices. What does not change is worked out once."""
    family_of, key_of, _, place, shift, shift_applies = found
    weight_of, protects = (weight.code(), weight.protects) if weight else (_one, False)
    single, sign = _single(found), shift.running if shift else 0

    def loop(frame: Frame, scale: Coefficient, collector: Collector) -> None:
        parts, family, moved, located = collector.parts, None, None, False
        for position in items(frame):
            frame[slot] = position
            value: Any = weight_of(frame)
            if type(value) is not int and weight and type(value) not in COEFFICIENTS:
                weight.add_around(value, single, frame, scale, collector)
                continue
            if protects and not value:
                continue
            value = scale if type(value) is int and value == 1 else scaled(scale, value)
            try:
                if not located:  # only now, since a weight of zero may protect the term
                    family, located = family_of(frame), True
                    moved = shift.start(frame) if shift and shift_applies() else None
                if family is None:
                    single(frame, value, collector)
                    continue
                if moved and type(position) is int and 0 < position <= len(moved) and type(moved[position - 1]) is int:
                    moved[position - 1] += sign
                    term = family[tuple(moved)]
                    moved[position - 1] -= sign
                else:
                    term = family[key_of(frame)]
            except AngError as error:
                raise error.at(place) from None
            if type(term) is not tuple:
                collector.add(term, value)
            elif term in parts:
                parts[term].append(value)
            else:
                parts[term] = [value]

    return loop
