"""The forms of rules, and the bodies of definitions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Body, Code, Draft, Rule
from ..rewrite.templates import LeftSide, Spelling, wildcards_in
from ..syntax.lexer import end_of_item
from ..syntax.nodes import Node
from ..terms.core import Value
from .compiler import Compiler, Form
from .control import bind
from .functions import Compiled
from .left_sides import declare_wildcards, symbol_name, template, warn_of_typed_parameter, warn_of_typed_wildcards
from .shapes import wildcards

_OPERATIONS = ("both", "either", "negation", "sum", "product", "negative", "power")


def definition(c: Compiler, params: list[Node], body: Node) -> Compiled:
    defaults = []
    for param in params:
        name, default = param.parts
        if name in c.scope.names:
            raise AngError(f"two parameters are named `{name}`", c.place(param))
        warn_of_typed_parameter(c, param)
        if default:
            defaults.append(c.code(default))
        c.scope.declare(name).is_sequence = param.kind == "rest_param"
    code = c.code(body)
    return Compiled(code, defaults, c.scope.size)


class _Parts:
    """`left -> right if guard where ...`, compiled in two steps."""

    def __init__(self, c: Compiler, node: Node) -> None:
        rewrite = node.parts[0] if node.kind == "where" else node
        if rewrite.kind != "rewrite":
            raise AngError("a rule is written `left -> right if condition`", c.place(rewrite))
        self.c, self.node = c, node
        self.left, self.right, self.guard = rewrite.parts
        if not c.source.shipped:
            warn_of_typed_wildcards(c, self.left, [self.right, *filter(None, [self.guard])])
        self.template_of = template(c, self.left)
        self.optional = {symbol_name(node) for node in wildcards(self.left) if node.parts[0].endswith(".")}
        with c.scope.nested():
            self.slots, self.names = declare_wildcards(c, self.left), c.scope.names

    def left_side(self, frame: Frame) -> LeftSide:
        try:
            pattern = self.template_of(frame)
            if self.slots and (lost := sorted(self.slots.keys() - wildcards_in(pattern))):
                raise AngError(f"the wildcard `{lost[0].lstrip('0123456789')}` cancels out of this pattern")
            spelling = Spelling(self.slots, self.optional, self.c.runtime.symmetries)
            return LeftSide(pattern, spelling, self.c.scope.size, self.c.runtime)
        except AngError as error:
            raise error.at(self.c.place(self.left)) from None

    def rest(self) -> tuple[slice | None, Code | None, Code]:
        """The slots of the `where`, the guard and the right side."""
        c = self.c
        with c.scope.nested():
            c.scope.names = dict(self.names)
            unknown = bind(c, self.node) if self.node.kind == "where" else None
            return unknown, self.guard and _guard(c, self.guard, self.node), c.code(self.right)


def rule(c: Compiler, node: Node) -> Draft:
    """For the statement that names a rule."""
    parts = _Parts(c, node)
    left = parts.left_side(c.scope.new_frame())

    def finish() -> Body:
        c.scope.size = left.frame_size
        rest = parts.rest()
        left.frame_size = c.scope.size
        return Body(left, [], *rest)

    return Draft(left, finish)


def _guard(c: Compiler, guard: Node, whole: Node) -> Code:
    """A function that is not defined stays as it is, so a guard that compares it fails, or holds, in silence."""
    holds = c.condition(guard)
    left = (whole.parts[0] if whole.kind == "where" else whole).parts[0]
    own = {*c.scope.names, *(node.parts[0] for node in left.walk() if node.kind == "call")}
    bound = {binding.parts[0]: binding.parts[1] for binding in whole.parts[1]} if whole.kind == "where" else {}
    doubtful = [] if c.source.shipped else [call for call in _compared(guard, bound) if call.parts[0] not in own]

    def watched(frame: Frame) -> Value:
        while doubtful:  # only now, since it may have been defined after the rule
            name = (call := doubtful.pop()).parts[0]
            if not c.runtime.is_function(c.module, name) and not c.runtime.is_evaluated(name, indexed=False):
                c.warn(call, f"this guard calls `{name}`, which is not defined, so it cannot test what it is meant to")
        return holds(frame)

    return watched if doubtful else holds


def _compared(node: Node, bound: dict[str, Node]) -> Iterator[Node]:
    """The calls whose value a condition needs. In `x == f(1)` it needs none."""
    if node.kind == "call":
        yield node
        if node.parts[0] in ("integer", "rational", "known", "abs", "sign"):
            yield from (call for argument in node.parts[1] for call in _compared(argument, bound))
    elif node.kind == "name" and node.parts[0] in bound:
        yield from _compared(bound[node.parts[0]], {name: e for name, e in bound.items() if name != node.parts[0]})
    elif node.kind in _OPERATIONS or (node.kind == "comparison" and _needs_values(node)):
        yield from (call for part in node.parts if type(part) is Node for call in _compared(part, bound))


def _needs_values(comparison: Node) -> bool:
    sides = [side.parts[0] if side.kind == "negative" else side for side in comparison.parts[::2]]
    literal = any(side.kind in ("number", "string") or side.parts[0] in ("true", "false") for side in sides)
    return literal or all(side.kind == "call" for side in sides) or not {"==", "!="}.issuperset(comparison.parts[1::2])


def _rewrite(c: Compiler, node: Node, left: Node, right: Node, guard: Node | None) -> Code:
    mark, outer = len(c.scope.used), c.scope.size
    parts, place = _Parts(c, node), c.place(node)
    rest = parts.rest()
    needed = [local.reader(place) for local in set(c.scope.used[mark:]) if local.lazy and local.slot < outer]
    plain = not guard and not wildcards(left)
    text = c.source.text[node.offset : end_of_item(c.source.text, node.offset)].strip()

    def rewrite(frame: Frame) -> Rule:
        for read in needed:  # once here, not once in each copy of the frame
            with suppress(AngError):
                read(frame)
        own = frame[:]
        body = Body(parts.left_side(own), own, *rest)
        if plain:
            image = body.right(frame)
            body = body._replace(right=lambda frame: image, image=image)
        return Rule(None, place, text, lambda: Draft(body.left, lambda: body))

    return rewrite


FORMS: dict[str, Form] = {"rewrite": _rewrite}
