"""Finding a call in its family, without building it again."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import AngError, Place
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.core import Value
from ..terms.heads import head_named
from .calls import Site, head_name
from .compiler import Compiler, Items
from .families import Family, Parts
from .functions import Builtin, flat, spread
from .shapes import is_indexed, mentions


class Shift(NamedTuple):
    """`shifted(integers, *moves)`. A move is a sign and a position; `running` is the sign of a loop's own."""

    integers: Code
    moves: list[tuple[int, Code]]
    running: int

    def start(self, frame: Frame) -> list[Any] | None:
        """The list after the fixed moves. None leaves all that is unusual, each fault too, to `shifted` itself."""
        integers = self.integers(frame)
        if not isinstance(integers, tuple):
            return None
        result: list[Any] = [*integers]
        for sign, position in self.moves:
            place = position(frame)
            if type(place) is not int or not 0 < place <= len(result) or type(result[place - 1]) is not int:
                return None
            result[place - 1] += sign
        return result


class Member(NamedTuple):
    """`family` gives None where the call is evaluated in some way, and `general` has to be used."""

    family: Callable[[Frame], Family | None]
    key: Items
    general: Code
    place: Place
    shift: Shift | None = None  # what the key is, while `shifted` has its usual meaning
    shift_applies: Callable[[], bool] = lambda: False


def may_be_member(c: Compiler, node: Node) -> bool:
    if node.kind == "call":
        name = node.parts[0]
        return name not in c.scope.names and not c.runtime.is_function(c.module, name)
    return is_indexed(node)


def member(c: Compiler, node: Node, running: str | None = None) -> Member:
    """With `running`, the name of a loop around it."""
    found = _indexed(c, node, *node.parts) if is_indexed(node) else _plain(c, node, *node.parts)
    keys = node.parts[1]
    if len(keys) != 1 or not (is_indexed(node) or keys[0].kind == "splice"):
        return found
    shift = _shift(c, keys[0].parts[0] if keys[0].kind == "splice" else keys[0], running)
    runtime, module, version, applies = c.runtime, c.module, -1, False

    def shift_applies() -> bool:
        nonlocal version, applies
        if version != runtime.version:
            version, applies = runtime.version, type(runtime.function(module, "shifted")) is Builtin
        return applies

    return found._replace(shift=shift, shift_applies=shift_applies)


def has_one_family(node: Node, running: str) -> bool:
    """Whether the family stays the same while a loop runs."""
    return not any(mentions(part, running) for group in node.parts[2:] for part in group)


def _shift(c: Compiler, node: Node, running: str | None) -> Shift | None:
    if node.kind != "call" or node.parts[0] != "shifted" or node.parts[2] or "shifted" in c.scope.names:
        return None
    if not node.parts[1] or any(inner.kind in ("splice", "indexed_call") for inner in node.walk()):
        return None
    integers, *others = node.parts[1]
    moves = [(-1, move.parts[0]) if move.kind == "negative" else (1, move) for move in others]
    own = [(sign, move) for sign, move in moves if move.kind == "name" and move.parts[0] == running]
    fixed = [entry for entry in moves if entry not in own]
    if running and (len(own) != 1 or any(mentions(part, running) for part in [integers, *(m for _, m in fixed)])):
        return None
    return Shift(c.code(integers), [(sign, c.code(move)) for sign, move in fixed], own[0][0] if own else 0)


def _may_spread(c: Compiler, nodes: list[Node]) -> bool:
    return any(
        node.kind == "name" and getattr(c.scope.names.get(node.parts[0]), "is_sequence", False) for node in nodes
    )


def _plain(c: Compiler, node: Node, name: str, args: list[Node], tail: list[Node]) -> Member:
    site, runtime = Site(c, node, name, args, tail), c.runtime
    values, after = site.args, site.tail
    known: Family | None = None

    def family(frame: Frame) -> Family | None:
        nonlocal known
        if site.version != runtime.version:
            site.resolve()
        if not site.stays:
            return None
        if tail or known is None or known.forgotten:
            known = runtime.families.holding(name, None, after(frame))
        return known

    key = (lambda frame: spread(values(frame))) if _may_spread(c, args) else values
    return Member(family, key, site.code(), site.place)


def _indexed(c: Compiler, node: Node, head: Node, index: list[Node], args: list[Node], tail: list[Node]) -> Member:
    runtime, place = c.runtime, c.place(node)
    try:
        name = head_name(head)
    except AngError as error:
        raise error.at(place) from None
    is_unusual = head_named(name, indexed=True).holds_call or getattr(c.scope.names.get(name), "is_head", False)
    if is_unusual or any(item.kind == "splice" for item in tail):
        return Member(lambda frame: None, lambda frame: (), c.code(node), place)
    integers, values, after = c.items(index), c.items(args + tail), len(tail)
    version, stays = -1, False
    known: Family | None = None
    known_for: tuple[object, ...] = (None,)
    slots = [slot for item in args + tail if (slot := c.slot(item)) is not None]
    first, last = (slots[0], slots[-1]) if slots else (0, 0)

    def family(frame: Frame) -> Family | None:
        nonlocal version, stays, known, known_for
        if version != runtime.version:
            version, stays, known = runtime.version, not runtime.is_evaluated(name, indexed=True), None
        if not stays:
            return None
        parts = values(frame)
        known, known_for = runtime.families.of_parts(name, parts, after), parts
        return known

    def family_by_slots(frame: Frame) -> Family | None:
        """For one or two plain names, which most recursions have."""
        if (
            frame[first] is known_for[0]
            and frame[last] is known_for[-1]
            and version == runtime.version
            and known is not None
            and not known.forgotten
        ):
            return known
        return family(frame)

    def key(frame: Frame) -> Parts:
        found = integers(frame)
        return found[0] if len(found) == 1 and isinstance(found[0], tuple) else found

    def general(frame: Frame) -> Value:
        try:
            parts = values(frame)
            cut = len(parts) - after
            return runtime.make(name, spread(parts[:cut]), spread(parts[cut:]), flat(integers(frame)))
        except AngError as error:
            raise error.at(place) from None

    return Member(family_by_slots if 0 < len(slots) == len(args + tail) <= 2 else family, key, general, place)
