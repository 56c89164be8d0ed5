"""How long a value would be in print, found without printing it."""

from __future__ import annotations

from .coefficients import RatFunc, height
from .core import Operand, Sum, Value, describe, is_number

_BITS_OF_A_TERM = 200


def is_longer_than(value: Value, terms: int) -> bool:
    """Whether it has more terms, at any depth. This takes no longer than counting so many."""
    pending = [value]
    seen: set[object] = set()
    while pending and terms >= 0:
        item = pending.pop()
        if is_number(item):
            terms -= height(item) // _BITS_OF_A_TERM
        elif type(item) is RatFunc:
            terms -= len(item.num) + sum(len(factor.poly) for factor, _ in item.den)
        elif type(item) is Sum:
            terms -= len(item.terms)
            fresh = [factor for factor in item.atoms() if factor not in seen] if terms >= 0 else []
            seen.update(fresh)
            pending += [*item.terms.values(), *(factor.parts for factor in fresh)] if terms >= 0 else []
        elif isinstance(item, tuple | Operand):
            parts = item if isinstance(item, tuple) else item.parts
            terms -= len(parts)
            pending += parts if terms >= 0 else ()
    return terms < 0


def summary(value: Value) -> str:
    """In place of a value that is too long to show."""
    if isinstance(value, tuple):
        return f"<a long list of {len(value):,} element{'s' * (len(value) != 1)}>"
    coefficients = value.terms.values() if type(value) is Sum else [value] if type(value) is RatFunc else []
    count = sum(len(c.num) if type(c) is RatFunc else 1 for c in coefficients)
    return f"<an expression of {count:,} terms>" if count > 1 else f"<{describe(value)} that is too long to show>"
