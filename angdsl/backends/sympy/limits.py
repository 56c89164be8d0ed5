"""`sympy.limit` of expressions that hold our functions.

SymPy expands each function by itself, and takes every constant that it cannot simplify to be other than zero. It knows
no identity of ours, so it would give oo for (G(2, x) + log(2))/(x - 1) at 1. It offers a function no way to see the
whole expression, so `Limit.doit` itself is wrapped. Limits without our functions pass through unchanged.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import sympy
from sympy import Basic, Expr, Limit

from ...errors import AngError
from . import runtime


def _approach(point: Expr, side: str, step: Expr) -> Expr:
    if point.is_infinite:
        return sympy.sign(point) / step
    return point + step if side == "+" else point - step


def take_over_limits(is_ours: Callable[[Basic], bool]) -> None:
    """From now on, an expression with such a function is replaced by our series before SymPy takes its limit."""
    original = Limit.doit

    @wraps(original)
    def doit(self: Limit, **hints: Any) -> Expr:
        e, x, point, side = self.args
        varying = (call for call in e.atoms(sympy.Function) if is_ours(call) and x in call.free_symbols)
        if str(side) == "+-" or point is sympy.zoo or not any(True for _ in varying):
            return original(self, **hints)
        step = sympy.Dummy("step", positive=True)
        try:
            near = runtime.lender().surviving_terms(e.xreplace({x: _approach(point, str(side), step)}), step)
        except AngError as error:
            raise NotImplementedError(f"the limit of {e} was not found: {error.message}") from None
        return original(Limit(near, step, 0, "+"), **hints)

    Limit.doit = doit
