"""The left side of a rule as a template: an expression whose wildcards are symbols."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..rewrite.templates import DOT, VECTOR
from ..syntax.nodes import Node
from ..terms.arithmetic import add_all, exponential, mul, mul_all, neg, power, sqrt, together
from ..terms.coefficients import symbol
from ..terms.core import WORD, Value, atom
from ..terms.heads import head_named
from ..terms.vectors import Vector, combination
from . import operators
from .compiler import Compiler, as_tuple
from .functions import spread
from .shapes import signed_parts, wildcards

_ALGEBRAIC: dict[str, Callable[[Value], Value]] = {"sqrt": sqrt, "exp": exponential}
_CALLS = ("call", "indexed_call", "wildcard_call")
_TYPED = re.compile(r"(\w*?)_+(Integer|Rational|Real|Complex|Symbol|List|String|Plus|Times|Power)")


def symbol_name(wildcard: Node) -> str:
    """Each bare `_` is a wildcard of its own."""
    text: str = wildcard.parts[0].rstrip(".")
    return text if text.strip("_") else f"{wildcard.offset}{text}"


def declare_wildcards(c: Compiler, left: Node) -> dict[str, int]:
    """The slot of each wildcard's symbol."""
    slots: dict[str, int] = {}
    spelt: dict[str, str] = {}
    heads = [node.parts[0] for node in left.walk() if node.kind in ("wildcard_call", "indexed_call")]
    for node in wildcards(left):
        text, name = symbol_name(node), node.parts[0].rstrip("_.")
        if text.endswith("____"):
            raise AngError("a wildcard ends in one, two or three underscores", c.place(node))
        if text.endswith("__") and (node in heads or node.parts[0].endswith(".")):
            raise AngError("the name of a function, or an optional part, takes one underscore", c.place(node))
        if name and spelt.setdefault(name, text) != text:
            raise AngError(f"`{name}` is both `{spelt[name]}` and `{text}` in this pattern", c.place(node))
        if text not in slots:
            slots[text] = c.scope.declare(name or text).slot
        local = c.scope.names[name or text]
        local.is_sequence, local.is_head = text.endswith("__"), local.is_head or node in heads
    return slots


def warn_of_typed_wildcards(c: Compiler, left: Node, rest: list[Node]) -> None:
    """Mathematica's n_Integer is an ordinary name here."""
    for node in left.walk():
        if node.kind == "name" and "_" in (name := node.parts[0]) and name not in c.scope.names:
            typed, stem = _TYPED.fullmatch(name), name.partition("_")[0]
            uses = (inner for part in rest for inner in part.walk() if inner.kind == "name")
            capital = name.rpartition("_")[2].istitle() and len(name.rpartition("_")[2]) > 2
            if typed or (capital and any(inner.parts[0] == stem for inner in uses)):
                mend = f"write `{stem or 'n'}_`, and a guard such as `if integer({stem or 'n'})`"
                c.warn(node, f"`{name}` is a plain symbol here, not a wildcard; {mend}")


def warn_of_typed_parameter(c: Compiler, param: Node) -> None:
    if typed := _TYPED.fullmatch(name := param.parts[0]):
        c.warn(param, f"`{name}` is the whole name of this parameter, and tests no type; write `{typed[1] or 'n'}`")


def template(c: Compiler, node: Node) -> Code:
    """Calls around a wildcard stay as they are."""
    kind, parts, runtime = node.kind, node.parts, c.runtime
    if kind == "wildcard":
        name = symbol(symbol_name(node))
        return lambda frame: name
    has_wildcards = bool(wildcards(node))
    if kind == "product" and parts[1:-1] == ["·"]:
        if all(part.kind == "wildcard" for part in parts[::2]):
            raise AngError("between wildcards, write `.` for a scalar product or `*`", c.place(node))
        if not has_wildcards:
            held = lambda a, b: _invariant(c, a, b) if operators.can_dot(a, b) else mul(a, b)  # noqa: E731
            return c.placed(node, held, *map(c.code, parts[::2]))
    if not has_wildcards and kind == "dot":
        return c.placed(node, lambda a, b: _invariant(c, a, b), *map(c.code, parts))
    if not has_wildcards and not _has_odd_factor(node, lambda name: runtime.symmetries.get(name) == -1):
        return c.code(node)
    if kind in (*_CALLS, "list"):
        return _call_template(c, node)
    if kind not in ("negative", "power", "dot", "sum", "product"):
        raise AngError("a wildcard cannot stand here in a pattern", c.place(wildcards(node)[0]))
    operands = as_tuple([template(c, part) for part in parts if type(part) is Node])
    return c.placed(node, lambda values: _operation(node, values), operands)


def _has_odd_factor(node: Node, is_odd: Callable[[str], bool]) -> bool:
    """f(2, 1) must not become -f(1, 2), which would ask for a minus sign."""
    if node.kind == "product":
        return any(_has_odd_factor(part, is_odd) for part in node.parts[::2])
    return node.kind == "call" and is_odd(node.parts[0])


def _invariant(c: Compiler, left: Value, right: Value) -> Value:
    """On the left of `->`, a.b means the invariant, whether or not it has a value."""
    return symbol(operators.invariant(left, right, c.runtime))


def _operation(node: Node, values: tuple[Value, ...]) -> Value:
    if node.kind == "dot":
        return atom(DOT, values).value
    if node.kind == "power":
        return power(*values)
    values = tuple(map(_as_symbolic, values))
    if node.kind == "negative":
        return neg(values[0])
    if node.kind == "sum":
        return add_all(neg(v) if mark == "-" else v for (mark, _), v in zip(signed_parts(node, "+"), values))
    return mul_all(power(v, -1) if mark == "/" else v for (mark, _), v in zip(signed_parts(node, "*"), values))


def _as_symbolic(value: Value) -> Value:
    """A vector as a sum of atoms, to which a wildcard can be added."""
    if type(value) is not Vector:
        return value
    return add_all(mul(weight, atom(VECTOR, (combination([(base, 1)]),)).value) for base, weight in value.terms)


def _call_template(c: Compiler, node: Node) -> Code:
    lists = [part for part in node.parts if type(part) is list]
    for item in (item for part in lists for item in part):
        if item.kind == "wildcard" and item.parts[0].endswith("."):
            hint = "for arguments that may be missing, write a sequence, as in `x___`"
            raise AngError("an optional wildcard stands in a sum, a product or an exponent", c.place(item), hint)
    groups = [as_tuple([template(c, item) for item in part]) for part in lists]
    head: Any = node.parts[0]
    if type(head) is Node:
        if head.kind not in ("name", "wildcard"):
            raise AngError("only a name takes both [...] and (...)", c.place(head), "a product needs its `*`")
        head = symbol_name(head) if head.kind == "wildcard" else head.parts[0]

    def build(frame: Frame) -> Value:
        found = [spread([together(value) for value in group(frame)]) for group in groups]
        if node.kind == "list":
            return found[0]
        *index, args, tail = found
        if head in _ALGEBRAIC and len(args) == 1 and not (index or tail):
            return _ALGEBRAIC[head](args[0])
        call = atom(head, args, tail or head_named(head, bool(index)).default_tail, index[0] if index else None).value
        return atom(WORD, (call,)).value if head in c.runtime.noncommuting else call

    return build
