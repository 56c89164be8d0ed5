"""Curves of a result against one symbol or invariant, drawn by matplotlib."""

from __future__ import annotations

import io
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flint import ctx, fmpq

from ..errors import AngError
from ..evaluation.tabulation import Column, Tabulation
from ..terms.core import NUMBERS, Value, symbols
from ..terms.printer import brief, enumeration
from .export.files import write_whole

if TYPE_CHECKING:
    from ..interpreter.runtime import Runtime

_FORMATS = ("png", "pdf", "svg")
_INCHES = (6.0, 3.6)
_DOTS_AN_INCH = 110


def plot(runtime: Runtime, value: Value, name: str, ends: tuple[Value, Value], file: str, points: int) -> None:
    kind = Path(file).suffix[1:].lower() if file else "png"
    if kind not in _FORMATS:
        raise AngError(f"cannot tell the format of {file}", hint="end the name in .png, .pdf or .svg")
    if not file and not _in_notebook():
        raise AngError("outside a notebook, plot needs a file", hint='plot(e, x, low, high, "name.png")')
    figure = _new_figure()
    draw(figure, name, *curves(runtime, value, name, ends, points))
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=_DOTS_AN_INCH)
    if file:
        write_whole(file, picture.getvalue())
    else:
        from IPython.display import Image, display

        display(Image(picture.getvalue()))


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell is not None and type(shell).__name__ != "TerminalInteractiveShell"


def _new_figure() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise AngError("plot needs matplotlib", hint="install it with: pip install matplotlib") from None
    return Figure(figsize=_INCHES, layout="constrained")


def _end(value: Value, runtime: Runtime) -> fmpq:
    if type(value) in NUMBERS:
        return fmpq(value)
    if not symbols(value):
        with ctx.workprec(80):
            ball = runtime.new_evaluator().evaluate(value)
        if ball.is_finite() and ball.imag.contains(0):
            return ball.real.mid().fmpq()
    raise AngError(f"the ends of a plot are real numbers, and {brief(value)} is not")


def curves(
    runtime: Runtime, value: Value, name: str, ends: tuple[Value, Value], points: int
) -> tuple[list[float], list[tuple[Column, list[complex]]]]:
    """The abscissas and each column's values, which are NaN at a point that has none."""
    low, high = (_end(end, runtime) for end in ends)
    if not -(10**300) < low < high < 10**300:
        raise AngError(f"a plot runs from a lower end to a higher one, not from {brief(ends[0])} to {brief(ends[1])}")
    tabulation = Tabulation(value, runtime)
    if others := sorted(tabulation.needed - {name}):
        hint = "expand first, with series(e, eps, n)" if "eps" in others else f"use subs(e, [{others[0]} -> 1/2])"
        raise AngError(f"a plot against {name} needs a value for {enumeration(others)}", hint=hint)
    grid = [low + (high - low) * fmpq(k, points - 1) for k in range(points)]
    outcomes = tabulation.evaluate([name], [[str(x)] for x in grid])
    xs = [int(x.p) / int(x.q) for x in grid]
    gaps = [(x, outcome) for x, outcome in zip(xs, outcomes) if isinstance(outcome, AngError)]
    if gaps:
        first = f"at {name} = {gaps[0][0]:.6g}: {gaps[0][1].message}"
        if len(gaps) == points:
            raise AngError(f"no point of the plot has a value; {first}")
        runtime.warn(f"{len(gaps)} of {points} points are left out of the plot; {first}")
    return xs, [
        (column, [math.nan if isinstance(row, AngError) else complex(row[k].replace("i", "j")) for row in outcomes])
        for k, column in enumerate(tabulation.columns)
    ]


def _label(column: Column) -> str:
    if column.variable == "eps":
        return rf"$\varepsilon^{{{column.order}}}$" + "".join(f" [{i}]" for i in column.path)
    return column.title


def draw(figure: Any, name: str, xs: Sequence[float], columns: Sequence[tuple[Column, list[complex]]]) -> None:
    axes = figure.subplots()
    for column, values in columns:
        (line,) = axes.plot(xs, [z.real for z in values], label=_label(column))
        if any(z.imag for z in values):
            imaginary = [math.nan if math.isnan(z.real) else z.imag for z in values]
            axes.plot(xs, imaginary, "--", color=line.get_color(), label=f"Im {_label(column)}")
    has_series = any(column.variable for column, _ in columns)
    axes.set(xlabel=name, xlim=(xs[0], xs[-1]), ylabel="coefficient" if has_series else "value")
    axes.grid(alpha=0.3)
    if has_series or len(axes.lines) > 1:
        figure.legend(loc="outside right upper", frameon=False)
