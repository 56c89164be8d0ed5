"""The forms of literals, names and lists."""

from __future__ import annotations

import re
from operator import itemgetter

from ..errors import AngError, Place
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node, numbered_names
from ..terms.coefficients import symbol
from ..terms.core import Seq, Value
from . import operators
from .compiler import Compiler, Form
from .functions import spread
from .modules import RESERVED


def _number(c: Compiler, node: Node, text: str) -> Code:
    value = operators.literal(text)
    return lambda frame: value


def _string(c: Compiler, node: Node, text: str) -> Code:
    return lambda frame: text


def _name(c: Compiler, node: Node, name: str) -> Code:
    if local := c.scope.find(name):
        local.reads += 1
        return local.reader(c.place(node)) if local.lazy else itemgetter(local.slot)
    if name in RESERVED:
        value = RESERVED[name]
        return lambda frame: value
    own, runtime, source = c.module.variables, c.runtime, c.source

    def read(frame: Frame) -> Value:
        variable = own.get(name) or runtime.shared.variables.get(name)
        try:
            if variable is None and name[0] == "%":
                variable = runtime.outputs.find(name)
            return symbol(name) if variable is None else variable.read(runtime.kinematics)
        except AngError as error:
            if error.message.startswith(("division", "the series")):
                error.message = f"`{name}` was derived before its invariants were set: {error.message}"
            raise error.at(Place(source, node.offset)) from None

    return read


def _wildcard(c: Compiler, node: Node, text: str) -> Code:
    name = text.rstrip("_.")
    if name not in c.scope.names:
        raise AngError(
            f"the wildcard `{text}` is not bound by the left side of a rule",
            hint="a wildcard stands on the left of `->`; the right side and the guard use its plain name",
        )
    return _name(c, node, name)


def _list(c: Compiler, node: Node, nodes: list[Node]) -> Code:
    items = c.items(nodes)
    return lambda frame: spread(items(frame))


def _splice(c: Compiler, node: Node, inner: Node) -> Code:
    return c.placed(node, operators.spliced, c.code(inner))


def _span(c: Compiler, node: Node, first: Node, last: Node) -> Code:
    ends = c.code(first), c.code(last)
    if not (
        first.kind == last.kind == "name" and re.fullmatch(r"(.*\D)\d+ \1\d+", f"{first.parts[0]} {last.parts[0]}")
    ):
        return c.placed(node, operators.span, *ends)

    def named(start: Value, end: Value) -> Value:
        """p1..p4 is p1, p2, p3, p4, unless its ends have integer values."""
        if type(start) is int and type(end) is int:
            return operators.span(start, end)
        outer = Compiler(c.forms, c.runtime, c.module, c.source)
        names = numbered_names(first.parts[0], last.parts[0])
        if not local_names.isdisjoint(names):
            raise AngError(f"a range of names cannot hold local ones, such as `{min(local_names & {*names})}`")
        return Seq(_name(outer, node, name)([]) for name in names)

    local_names = set(c.scope.names)
    return c.placed(node, named, *ends)


def _index(c: Compiler, node: Node, target: Node, nodes: list[Node]) -> Code:
    for item in nodes:
        if item.kind == "span" and item.parts[0].kind != "negative" and item.parts[1].kind == "negative":
            c.warn(
                item, "a range counts upwards, so one that ends below zero is empty here; write it as in L[2..len(L)]"
            )
    whole, places, place = c.code(target), c.items(nodes), c.place(node)

    def element(frame: Frame) -> Value:
        items, found = whole(frame), places(frame)
        if len(found) == 1 and type(i := found[0]) is int and isinstance(items, tuple) and 0 < i <= len(items):
            return items[i - 1]
        try:
            return operators.element(items, found)
        except AngError as error:
            raise error.at(place) from None

    names = [c.scope.names.get(part.parts[0]) if part.kind == "name" else None for part in (target, *nodes)]
    return (
        _local_element(names[0].slot, names[1].slot, element)
        if names[1:] and names[0] and names[1] and not names[2:]
        else element
    )


def _local_element(list_slot: int, position_slot: int, general: Code) -> Code:
    """A name from `where` that has no value yet is neither list nor integer, so it takes the general route."""

    def element(frame: Frame) -> Value:
        items, i = frame[list_slot], frame[position_slot]
        if type(i) is int and isinstance(items, tuple) and 0 < i <= len(items):
            return items[i - 1]
        return general(frame)

    return element


FORMS: dict[str, Form] = {
    "number": _number,
    "string": _string,
    "name": _name,
    "wildcard": _wildcard,
    "list": _list,
    "splice": _splice,
    "span": _span,
    "index": _index,
}
