"""The forms of rules, and the bodies of definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Body, Code, Rule
from ..rewrite.templates import LeftSide, Spelling, wildcards_in
from ..syntax.lexer import end_of_item
from ..syntax.nodes import Node
from ..terms.core import Value
from .compiler import Compiler, Form
from .control import bind
from .functions import Compiled
from .left_sides import declare_wildcards, symbol_name, template, warn_of_typed_wildcards
from .shapes import wildcards

_OPERATIONS = ("both", "either", "negation", "sum", "product", "negative", "power")


def definition(c: Compiler, params: list[Node], body: Node) -> Compiled:
    defaults = []
    for param in params:
        name, default = param.parts
        if name in c.scope.names:
            raise AngError(f"two parameters are named `{name}`", c.place(param))
        if default:
            defaults.append(c.code(default))
        c.scope.declare(name).is_sequence = param.kind == "rest_param"
    code = c.code(body)
    return Compiled(code, defaults, c.scope.size)


def rule(c: Compiler, node: Node) -> Callable[[Frame], Body]:
    """For `left -> right if guard where ...`: the function that makes the rule's body from the frame around it."""
    rewrite = node.parts[0] if node.kind == "where" else node
    if rewrite.kind != "rewrite":
        raise AngError("a rule is written `left -> right if condition`", c.place(rewrite))
    left, right, guard = rewrite.parts
    if not c.source.shipped:
        warn_of_typed_wildcards(c, left, [right, *filter(None, [guard])])
    template_of = template(c, left)
    optional = {symbol_name(wildcard) for wildcard in wildcards(left) if wildcard.parts[0].endswith(".")}
    with c.scope.nested():
        slots = declare_wildcards(c, left)
        unknown = bind(c, node) if node is not rewrite else None
        holds, image = guard and _guard(c, guard, node), c.code(right)
    scope, runtime, place = c.scope, c.runtime, c.place(left)

    def body(frame: Frame) -> Body:
        try:
            pattern = template_of(frame)
            if slots and (lost := sorted(slots.keys() - wildcards_in(pattern))):
                raise AngError(f"the wildcard `{lost[0].lstrip('0123456789')}` cancels out of this pattern")
            spelling = Spelling(slots, optional, runtime.symmetries)
            return Body(LeftSide(pattern, spelling, scope.size, runtime), frame, unknown, holds, image)
        except AngError as error:
            raise error.at(place) from None

    return body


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
    body_from, place = rule(c, node), c.place(node)
    needed = [local.reader(place) for local in set(c.scope.used[mark:]) if local.lazy and local.slot < outer]
    plain = not guard and not wildcards(left)
    text = c.source.text[node.offset : end_of_item(c.source.text, node.offset)].strip()

    def rewrite(frame: Frame) -> Rule:
        for read in needed:  # once here, not once in each copy of the frame
            with suppress(AngError):
                read(frame)
        body = body_from(frame[:])
        if plain:
            image = body.right(frame)
            body = body._replace(right=lambda frame: image, image=image)
        return Rule(None, place, text, lambda: body)

    return rewrite


FORMS: dict[str, Form] = {"rewrite": _rewrite}
