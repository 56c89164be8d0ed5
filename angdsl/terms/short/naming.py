"""Names for the parts of a form that are repeated, or that are better read apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..layout import Shape, minus_shape, sum_shape
from ..local_names import NUMBERED

_NAME_LENGTH = 2.5
_DEFINITION_LENGTH = 8  # of ", r1 = "
_LEAST_GAIN = 30  # a name for a sum without a meaning of its own burdens the reader
_LONGEST_CALL_IN_PLACE = 40
_LONGEST_FORM_READ_WHOLE = 300
_STEMS = {"sqrt": "r", "log": "L", "atan": "phi"}


def with_names(roots: Sequence[Shape], wishes: Mapping[Shape, str]) -> list[Shape]:
    """The same forms, which share their names. `wishes` has the stems for some of the sums, should they be named."""
    order = _inner_first(roots)
    parents = Counter([*roots, *(child for shape in order for child in _children(shape))])
    lengths: dict[Shape, float] = {}
    for shape in order:
        inner = [min(lengths[c], _NAME_LENGTH) if _recurs(c, parents) else lengths[c] for c in _children(shape)]
        lengths[shape] = _own_length(shape) + sum(inner)
    is_long = sum(lengths[root] for root in roots) > _LONGEST_FORM_READ_WHOLE
    uses, named = Counter(roots), set()
    for shape in reversed(order):
        count, length = uses[shape], lengths[shape]
        pays = count * (length - _NAME_LENGTH) > length + (
            _DEFINITION_LENGTH if shape in wishes or shape.kind == "call" else _LEAST_GAIN
        )
        stands_out = is_long and shape.kind == "call" and length > _LONGEST_CALL_IN_PLACE and shape not in roots
        if shape.kind in ("sum", "call") and count and (pays or stands_out):
            named.add(shape)
            count = 1
        for child in _children(shape) if shape.kind != "named" else ():
            uses[child] += count
    done: dict[Shape, Shape] = {}
    for shape in order:
        done[shape] = _rebuilt(shape, done)
        if shape in named:
            stem = _STEMS.get(shape.parts[0].head, "F") if shape.kind == "call" else "c"
            done[shape] = Shape("local", wishes.get(shape, stem + NUMBERED), done[shape])
    return [done[root] for root in roots]


def _recurs(shape: Shape, parents: Counter[Shape]) -> bool:
    return shape.kind in ("sum", "call") and parents[shape] > 1


def _children(shape: Shape) -> list[Shape]:
    parts = [item for part in shape.parts for item in (part if type(part) is list else [part])]
    return [part for part in parts if type(part) is Shape]


def _inner_first(roots: Sequence[Shape]) -> list[Shape]:
    order, seen = [], set()
    pending = [(root, False) for root in roots]
    while pending:
        shape, finished = pending.pop()
        if finished:
            order.append(shape)
        elif shape not in seen:
            seen.add(shape)
            pending += [(shape, True), *((child, False) for child in _children(shape))]
    return order


def _own_length(shape: Shape) -> float:
    kind, parts = shape.kind, shape.parts
    if kind == "number":
        return 1 + parts[0].bit_length() * 0.3
    if kind in ("symbol", "constant"):
        return len(parts[0])
    if kind == "sum":
        return 3 * len(parts) - 1
    if kind == "call":
        return len(parts[0].head) + 2 * len(_children(shape))
    return {"minus": 0, "product": len(_children(shape)) - 1}.get(kind, 1)


def _rebuilt(shape: Shape, done: Mapping[Shape, Shape]) -> Shape:
    """A sum that got no name, and is a term of another, loses its brackets."""

    def replaced(part: Any) -> Any:
        return [*map(replaced, part)] if type(part) is list else done[part] if type(part) is Shape else part

    parts = [*map(replaced, shape.parts)]
    if shape.kind == "sum":
        return sum_shape(parts)
    if shape.kind == "minus" and parts[0].kind == "sum":
        return sum_shape([*map(minus_shape, parts[0].parts)])
    return Shape(shape.kind, *parts) if _children(shape) else shape
