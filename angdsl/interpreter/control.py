"""The forms of conditions, local names and comprehensions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from operator import eq, ne
from typing import Any

from .. import limits
from ..errors import AngError, Undecided
from ..rewrite.patterns import UNSET, Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.core import Seq, Value
from . import operators
from .compiler import Compiler, Form

Turns = Callable[[Frame], Iterator[None]]

_OF_INTEGERS = {**operators.ORDERS, "==": eq, "!=": ne}


def _comparison(c: Compiler, node: Node, *parts: Any) -> Code:
    runtime, place = c.runtime, c.place(node)
    relations, sides = parts[1::2], [c.code(part) for part in parts[::2]]
    first = sides[0]
    second, of_integers = sides[1], _OF_INTEGERS[relations[0]]

    def simple(frame: Frame) -> bool:
        if runtime.assuming is not None:
            return comparison(frame)
        left, right = first(frame), second(frame)
        if type(left) is int and type(right) is int:
            return of_integers(left, right)
        try:
            return operators.compare(relations[0], left, right, runtime)
        except AngError as error:
            raise error.at(place) from None

    def comparison(frame: Frame) -> bool:
        if runtime.assuming is not None:
            return operators.assumed(relations, sides, frame, runtime)
        left = first(frame)
        for relation, code in zip(relations, sides[1:]):
            right = code(frame)
            try:
                if not operators.compare(relation, left, right, runtime):
                    return False
            except AngError as error:
                raise error.at(place) from None
            left = right
        return True

    return simple if len(sides) == 2 else comparison


def _connective(first: Code, second: Code, decisive: bool) -> Code:
    """`or` and `and` in three-valued logic: a decisive second operand settles an undecided first."""

    def run(frame: Frame) -> Value:
        try:
            if first(frame) is decisive:
                return decisive
        except Undecided as undecided:
            with suppress(AngError):  # the first operand was there to protect the second
                if second(frame) is decisive:
                    return decisive
            raise undecided from None
        return second(frame)

    return run


def _both(c: Compiler, node: Node, left: Node, right: Node) -> Code:
    return _connective(c.condition(left), c.condition(right), decisive=False)


def _either(c: Compiler, node: Node, left: Node, right: Node) -> Code:
    return _never_assumed(c, node, _connective(c.condition(left), c.condition(right), decisive=True))


def _negation(c: Compiler, node: Node, inner: Node) -> Code:
    code = c.condition(inner)
    return _never_assumed(c, node, lambda frame: not code(frame))


def _never_assumed(c: Compiler, node: Node, code: Code) -> Code:
    def run(frame: Frame) -> Value:
        if c.runtime.assuming is not None:
            raise AngError("assumptions are inequalities joined by `and`", c.place(node))
        return code(frame)

    return run


def _choice(c: Compiler, node: Node, test: Node, yes: Node, no: Node) -> Code:
    holds, first, second = c.condition(test), c.code(yes), c.code(no)
    return lambda frame: first(frame) if holds(frame) else second(frame)


def bind(c: Compiler, where: Node) -> slice:
    """Declare the names of a `where`, and give their slots."""
    outer, bindings = dict(c.scope.names), where.parts[1]
    names = [binding.parts[0] for binding in bindings]
    declared = [c.scope.declare(name, lazy=True) for name in names]
    for binding, local in zip(bindings, declared):
        if names.count(local.name) > 1:
            raise AngError(f"`{local.name}` is bound twice", c.place(binding))
        with c.scope.nested():  # in its own definition a name keeps its outer meaning
            del c.scope.names[local.name]
            c.scope.names.update({local.name: outer[local.name]} if local.name in outer else {})
            local.code = c.code(binding.parts[1])
    return slice(declared[0].slot, declared[-1].slot + 1)


def _where(c: Compiler, node: Node, body: Node, bindings: list[Node]) -> Code:
    with c.scope.nested():
        slots, code = bind(c, node), c.code(body)
    blanks = [UNSET] * len(bindings)

    def where(frame: Frame) -> Value:
        frame[slots] = blanks
        return code(frame)

    return where


def turns(c: Compiler, clauses: list[Node]) -> Turns:
    """Declare the names of a comprehension. The generator that comes back yields once for each turn."""
    first = _only(c, clauses[0]) if clauses[0].kind == "only" else _each(c, clauses[0], *clauses[0].parts)
    if len(clauses) == 1:
        return first
    rest = turns(c, clauses[1:])
    return lambda frame: (None for _ in first(frame) for _ in rest(frame))


def _only(c: Compiler, node: Node) -> Turns:
    holds = c.condition(node.parts[0])
    return lambda frame: iter((None,) if holds(frame) else ())


def _each(c: Compiler, node: Node, names: list[str], source: Node) -> Turns:
    items: Callable[[Frame], Any] = c.placed(source, operators.as_list, c.code(source))
    declared = [c.scope.declare(name) for name in names]
    slot, count, place = declared[0].slot, len(names), c.place(node)

    def single(frame: Frame) -> Iterator[None]:
        for frame[slot] in items(frame):  # noqa: B020
            yield

    def several(frame: Frame) -> Iterator[None]:
        for item in items(frame):
            frame[slot : slot + count] = operators.unpacked(item, count, place)
            yield

    return single if count == 1 else several


def _comprehension(c: Compiler, node: Node, body: Node, clauses: list[Node]) -> Code:
    with c.scope.nested():
        each, code = turns(c, clauses), c.code(body)

    def comprehension(frame: Frame) -> Value:
        values, most = [], limits.active.terms
        for _ in each(frame):
            values.append(code(frame))
            if len(values) > most:
                raise limits.exceeded("terms", "this list is too long").at(c.place(node))
        return tuple([tuple(value) if type(value) is Seq else value for value in values])

    return comprehension


FORMS: dict[str, Form] = {
    "comparison": _comparison,
    "both": _both,
    "either": _either,
    "negation": _negation,
    "choice": _choice,
    "where": _where,
    "comprehension": _comprehension,
}
