"""Zeros that the normal form misses."""

from __future__ import annotations

from ..errors import AngError
from .balls import Evaluator, balls, generic_number, is_quick
from .core import Sum, Value, all_atoms, symbols


def vanishes(value: Value) -> bool:
    """Whether an expression is zero for a reason that its normal form misses, such as sin^2 + cos^2 = 1."""
    if type(value) is not Sum or len(value.terms) == 1:
        return not value
    if not all(map(is_quick, all_atoms(value))):
        return False
    names = symbols(value)
    try:
        # A second point of the other sign tells sqrt(x^2) - x from zero.
        for attempt, sign in enumerate((1, -1) if names else (1,)):
            point = {name: sign * generic_number(name, attempt) for name in names}
            for ball in balls(value, 64, lambda point=point: Evaluator(point=point)):  # type: ignore[misc]
                if not ball.contains(0):
                    return False
            if not ball.is_finite():
                return False
    except AngError:
        return False
    return True


def cleaned(value: Value) -> Value:
    return 0 if vanishes(value) else value
