"""Pictures."""

from __future__ import annotations

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.core import Value, as_name
from ..terms.printer import brief
from .registry import Expression, builtin

_MOST_POINTS = 100_000


@builtin()
def plot(
    runtime: Runtime, e: Value, x: Value, low: Expression, high: Expression, file: str | None = None, points: int = 201
) -> None:
    """Draw the coefficients of a series, an expression or a list against a symbol or an invariant that has no value.
    The picture goes to a .png, .pdf or .svg file, as in plot(s, a.b, 1/10, 2, "s.png"), or without one to the notebook.
    >>> plot(series(1/(x + eps), eps, 1), x, 1, 2, "example.png")
    """
    from ..backends import plots

    name = as_name(x)
    if name is None:
        hint = "an invariant must have no value while it is varied"
        raise AngError(f"a plot is against a symbol or an invariant, not against {brief(x)}", hint=hint)
    if not 2 <= points <= _MOST_POINTS:
        raise AngError(f"a plot has from 2 to {_MOST_POINTS} points, not {points}")
    plots.plot(runtime, e, name, (low, high), file or "", points)
