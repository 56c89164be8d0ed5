"""Compiling rules and definitions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Body, Code, Rule
from ..rewrite.templates import DOT, LeftSide
from ..syntax.nodes import Node
from ..terms.arithmetic import add_all, exponential, mul_all, neg, power, sqrt, together
from ..terms.coefficients import symbol
from ..terms.core import Value, atom, symbols
from ..terms.heads import head_named
from . import operators
from .calls import Calls
from .functions import Compiled, spread

_ALGEBRAIC = {"sqrt": sqrt, "exp": exponential}


def _wildcards(node: Node) -> list[Node]:
    return sorted((inner for inner in node.walk() if inner.kind == "wildcard"), key=lambda inner: inner.offset)


class Compiler(Calls):
    def definition(self, params: list[Node], body: Node) -> Compiled:
        defaults = []
        for param in params:
            name, default = param.parts
            if name in self.scope.names:
                raise AngError(f"two parameters are named `{name}`", self.place(param))
            if default:
                defaults.append(self.code(default))
            self.scope.declare(name)
        code = self.code(body)
        return Compiled(code, defaults, self.scope.size)

    def rule(self, node: Node) -> Callable[[Frame], Body]:
        """For `left -> right if guard where ...`: the function that makes the rule's body from the frame around it."""
        rewrite, bindings = node.parts if node.kind == "where" else (node, [])
        if rewrite.kind != "rewrite":
            raise AngError("a rule is written `left -> right if condition`", self.place(rewrite))
        left, right, guard = rewrite.parts
        template = self._template(left)
        with self.scope.nested():
            slots = self._declare_wildcards(left)
            prepare = self.bind(bindings) if bindings else None
            holds, image = guard and self.condition(guard), self.code(right)
        scope, runtime, place = self.scope, self.runtime, self.place(left)

        def body(frame: Frame) -> Body:
            try:
                pattern = template(frame)
                if lost := sorted(slots.keys() - symbols(pattern)):
                    raise AngError(f"the wildcard `{lost[0].lstrip('0123456789')}` cancels out of this pattern")
                return Body(LeftSide(pattern, slots, scope.size, runtime), frame, prepare, holds, image)
            except AngError as error:
                raise error.at(place) from None

        return body

    def _rewrite(self, node: Node, left: Node, right: Node, guard: Node | None) -> Code:
        mark, outer = len(self.scope.used), self.scope.size
        body_from, place = self.rule(node), self.place(node)
        needed = [local.reader(place) for local in set(self.scope.used[mark:]) if local.lazy and local.slot < outer]
        plain = not guard and not _wildcards(left)
        text = self.runtime.text_of(self.source, node)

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

    def _product(self, node: Node, *parts: Any) -> Code:
        """Between vectors, a pasted `·` binds as tightly as `.`, so that 1/a·b^2 is 1/(a.b)^2. Elsewhere it is `*`."""
        if "·" not in parts[1::2]:
            return super()._product(node, *parts)
        factors: list[Any] = [
            (mark, *map(self.code, part.parts)) if part.kind == "power" else (mark, self.code(part), None)
            for mark, part in zip(["*", *parts[1::2]], parts[::2])
        ]

        def powers(frame: Frame) -> list[Value]:
            found: list[tuple[bool, Value, Value]] = []
            for mark, code, exponent in factors:
                below, base = mark == "/", code(frame)
                if mark == "·" and found[-1][2] == 1 and operators.can_dot(found[-1][1], base):
                    below, left, _ = found.pop()
                    base = self._scalar_product(left, base)
                found.append((below, base, exponent(frame) if exponent else 1))
            return [base if e == 1 and not below else power(base, neg(e) if below else e) for below, base, e in found]

        return self.placed(node, lambda values: operators.checked(mul_all(values)), powers)

    def _declare_wildcards(self, left: Node) -> dict[str, int]:
        slots: dict[str, int] = {}
        spelt: dict[str, str] = {}
        for node in _wildcards(left):
            text, name = _symbol_name(node), node.parts[0].rstrip("_")
            if text.endswith("____"):
                raise AngError("a wildcard ends in one, two or three underscores", self.place(node))
            if name and spelt.setdefault(name, text) != text:
                raise AngError(f"`{name}` is both `{spelt[name]}` and `{text}` in this pattern", self.place(node))
            if text not in slots:
                slots[text] = self.scope.declare(name or text).slot
        return slots

    def _template(self, node: Node) -> Code:
        """The left side as an expression whose wildcards are symbols. Calls around a wildcard stay as they are."""
        kind, parts = node.kind, node.parts
        if kind == "wildcard":
            name = symbol(_symbol_name(node))
            return lambda frame: name
        if kind == "product" and parts[1:-1] == ["·"]:
            if all(part.kind == "wildcard" for part in parts[::2]):
                raise AngError("between wildcards, write `.` for a scalar product or `*`", self.place(node))
            if not _wildcards(node):
                return self.placed(node, self._held_centred_dot, *map(self.code, parts[::2]))
        if not _wildcards(node):
            if kind != "dot":
                return self.code(node)
            return self.placed(node, self._held_invariant, *map(self.code, parts))
        if kind in ("call", "indexed_call", "list"):
            return self._call_template(node)
        builders: dict[str, Callable[[list[Value]], Value]] = {
            "negative": lambda values: neg(values[0]),
            "power": lambda values: power(*values),
            "dot": lambda values: atom(DOT, tuple(values)).value,
            "sum": lambda values: add_all(neg(v) if m == "-" else v for m, v in zip(["+", *parts[1::2]], values)),
            "product": lambda values: mul_all(
                power(v, -1) if m == "/" else v for m, v in zip(["*", *parts[1::2]], values)
            ),
        }
        if kind not in builders:
            raise AngError("a wildcard cannot stand here in a pattern", self.place(_wildcards(node)[0]))
        codes = [self._template(part) for part in parts if type(part) is Node]
        return self.placed(node, builders[kind], lambda frame: [code(frame) for code in codes])

    def _held_invariant(self, left: Value, right: Value) -> Value:
        """On the left of `->`, a.b means the invariant, whether or not it has a value."""
        return symbol(operators.invariant(left, right, self.runtime))

    def _held_centred_dot(self, left: Value, right: Value) -> Value:
        return self._held_invariant(left, right) if operators.can_dot(left, right) else mul_all([left, right])

    def _call_template(self, node: Node) -> Code:
        groups = [[self._template(item) for item in part] for part in node.parts if type(part) is list]
        head: Any = self.head(node.parts[0]) if node.kind == "indexed_call" else node.parts[0]

        def build(frame: Frame) -> Value:
            *index, args, tail = [*(spread([together(code(frame)) for code in group]) for group in groups), ()][
                : max(len(groups), 2)
            ]
            if node.kind == "list":
                return args
            if head in _ALGEBRAIC and len(args) == 1 and not (index or tail):
                return _ALGEBRAIC[head](args[0])
            tail = tail or head_named(head, bool(index)).default_tail
            return atom(head, args, tail, index[0] if index else None).value

        return build


def _symbol_name(wildcard: Node) -> str:
    """Each bare `_` is a wildcard of its own."""
    text = wildcard.parts[0]
    return text if text.strip("_") else f"{wildcard.offset}{text}"
