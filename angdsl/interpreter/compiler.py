"""Turning syntax trees into closures over a frame of local values.

The compiler holds what all kinds of node share. Each kind has a form, a function in a file of its topic.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ..errors import AngError, Place, Source
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.core import Value
from .modules import Module
from .operators import truth
from .runtime import Runtime
from .scope import Scope

# Takes the compiler, the node and the node's parts.
Form: TypeAlias = Callable[..., Code]
Items: TypeAlias = Callable[[Frame], tuple[Value, ...]]

CONDITIONS = frozenset({"comparison", "both", "either", "negation"})


class Compiler:
    """Compiles one statement, definition or rule."""

    def __init__(self, forms: Mapping[str, Form], runtime: Runtime, module: Module, source: Source) -> None:
        self.forms = forms
        self.runtime = runtime
        self.module = module
        self.source = source
        self.scope = Scope()

    def place(self, node: Node) -> Place:
        return Place(self.source, node.offset)

    def code(self, node: Node) -> Code:
        try:
            return self.forms[node.kind](self, node, *node.parts)
        except AngError as error:
            raise error if error.places else error.at(self.place(node)) from None

    def placed(self, node: Node, function: Callable[..., Value], *operands: Callable[[Frame], object]) -> Code:
        """Code for a function of one or two operands, whose faults are reported at this node."""
        source, offset = self.source, node.offset
        first, last = operands[0], operands[-1]

        def unary(frame: Frame) -> Value:
            try:
                return function(first(frame))
            except AngError as error:
                raise error.at(Place(source, offset)) from None

        def binary(frame: Frame) -> Value:
            try:
                return function(first(frame), last(frame))
            except AngError as error:
                raise error.at(Place(source, offset)) from None

        return unary if len(operands) == 1 else binary

    def condition(self, node: Node) -> Code:
        code = self.code(node)
        place = self.place(node)

        def condition(frame: Frame) -> bool:
            value = code(frame)
            try:
                return value if type(value) is bool else truth(value)
            except AngError as error:
                raise error.at(place) from None

        return code if node.kind in CONDITIONS else condition

    def slot(self, node: Node) -> int | None:
        """Where in the frame a node's value stands, if it is a local name that needs no working out."""
        local = self.scope.names.get(node.parts[0]) if node.kind == "name" else None
        return local.slot if local and not local.lazy else None

    def items(self, nodes: list[Node]) -> Items:
        """The values of a list of items. Those marked with `*` are spread out; other sequences stay whole."""
        codes = [self.code(node) for node in nodes]
        if any(node.kind == "splice" for node in nodes):
            return _spliced([(node.kind == "splice", code) for node, code in zip(nodes, codes)])
        return as_tuple(codes)

    def warn(self, node: Node, message: str) -> None:
        """The shipped libraries know what they do."""
        if not self.source.shipped:
            self.runtime.warn(message, self.place(node))


def _spliced(codes: list[tuple[bool, Callable[[Frame], Any]]]) -> Items:
    if len(codes) == 1:
        only = codes[0][1]
        return lambda frame: tuple(only(frame))
    return lambda frame: tuple([x for marked, code in codes for x in (code(frame) if marked else (code(frame),))])


def as_tuple(codes: list[Code]) -> Items:
    """Short lists are written out, since a loop costs more than reading their items."""
    match codes:
        case []:
            return lambda frame: ()
        case [a]:
            return lambda frame: (a(frame),)
        case [a, b]:
            return lambda frame: (a(frame), b(frame))
        case [a, b, c]:
            return lambda frame: (a(frame), b(frame), c(frame))
        case [a, b, c, d]:
            return lambda frame: (a(frame), b(frame), c(frame), d(frame))
        case [a, b, c, d, e]:
            return lambda frame: (a(frame), b(frame), c(frame), d(frame), e(frame))
    return lambda frame: tuple([code(frame) for code in codes])
