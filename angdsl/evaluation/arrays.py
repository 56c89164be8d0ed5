"""A value at arrays of points, in double precision."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from ..terms.printer import enumeration
from ..terms.series import Series
from .tabulation import Tabulation

_ROWS_AT_ONCE = 4096


def _texts(name: str, column: np.ndarray) -> list[str]:
    """A float is the shortest decimal that gives it, as everywhere."""
    if column.dtype.kind in "iuf":
        if not np.isfinite(column).all():
            raise AngError(f"the values of {name} must be finite")
        return column.astype(str).tolist()
    try:
        return [str(Fraction(str(x))) for x in column]
    except (ValueError, ZeroDivisionError):
        raise AngError(f"the values of {name} must be real numbers") from None


def tabulate(value: Value, runtime: Runtime, points: Mapping[str, Any], strict: bool) -> Any:
    table, names = Tabulation(value, runtime), list(points)
    if missing := sorted(table.needed.difference(names)):
        raise AngError(f"{enumeration(missing)} {'have' if missing[1:] else 'has'} no value")
    try:
        arrays = np.broadcast_arrays(*map(np.asarray, points.values()))
    except ValueError:
        raise AngError(f"the arrays for {enumeration(names)} differ in shape") from None
    shape = arrays[0].shape if arrays else ()
    numbers = np.full((int(np.prod(shape)), len(table.columns)), np.nan, complex)
    for start in range(0, len(numbers), _ROWS_AT_ONCE):
        texts = [_texts(name, array.flat[start : start + _ROWS_AT_ONCE]) for name, array in zip(names, arrays)]
        rows = list(zip(*texts)) or [()]
        for place, (row, outcome) in enumerate(zip(rows, table.evaluate(names, rows)), start):
            if not isinstance(outcome, AngError):
                numbers[place] = [complex(text.replace("i", "j")) for text in outcome]
            elif strict:
                point = ", ".join(f"{name} = {text}" for name, text in zip(names, row))
                hint = outcome.hint or "with strict=False, such a point gives nan"
                raise AngError(f"at {point}: {outcome.message}" if point else outcome.message, hint=hint)
    columns = {
        (column.path, column.order): (xs if xs.imag.any() else xs.real).copy().reshape(shape)
        for column, xs in zip(table.columns, numbers.T)
    }

    def rebuilt(item: Value, path: tuple[int, ...]) -> Any:
        if isinstance(item, tuple):
            return [rebuilt(inner, (*path, position)) for position, inner in enumerate(item, 1)]
        if type(item) is Series:
            return {order: xs for (place, order), xs in columns.items() if place == path}
        return columns[path, 0]

    return rebuilt(value, ())
