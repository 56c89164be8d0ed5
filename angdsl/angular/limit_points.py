"""The vectors of an integral in a limit."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ..errors import AngError
from ..terms.arithmetic import add_all, div, mul, mul_all, sqrt, sub, together
from ..terms.context import Context
from ..terms.core import Value
from ..terms.kinematics import Matrix
from ..terms.substitution import map_vectors
from ..terms.vectors import Vector, vector


def limit_vectors(vectors: tuple[Vector, ...], limit: Callable[[Value], Value], context: Context) -> tuple[Vector, ...]:
    """Vectors whose products are the limits of these vectors' products. They keep their names where they can."""
    gram = tuple(tuple(together(limit(entry)) for entry in row) for row in context.kinematics.gram(vectors))
    with suppress(AngError):  # a weight or a component may have no limit, though every product has one
        moved = map_vectors(vectors, limit, context)
        if context.kinematics.gram(moved) == gram and all(v.energy == 1 for v in moved):
            return moved
    return _by_components(gram)


def _by_components(gram: Matrix) -> tuple[Vector, ...]:
    """The spatial parts follow from 1 - gram = L D L^T."""
    rows: list[list[Value]] = []
    pivots: list[Value] = []
    for i, products in enumerate(gram):
        row: list[Value] = []
        for k in range(i + 1):
            other = rows[k] if k < i else row
            rest = together(sub(sub(1, products[k]), add_all(map(mul_all, zip(row, other, pivots)))))
            if k == i:
                pivots.append(rest)
            row.append(together(div(rest, pivots[k])) if pivots[k] else 0)
        rows.append(row)
    return tuple(vector(None, (1, *map(mul, row, map(sqrt, pivots)))) for row in rows)
