"""Functions whose arguments may be exchanged, and functions that do not commute."""

from __future__ import annotations

from collections.abc import Sequence

from .core import WORD, Value, order_key
from .heads import Head, register

register(
    Head(
        WORD,
        call_text=lambda factor, letters: "*".join(letter.removesuffix("()") for letter in letters),
        expansion_hint="factors that do not commute have no series; replace them first",
    )
)


def parity(order: Sequence[int]) -> int:
    """The sign of a permutation of 0, 1, ..."""
    places, sign = list(order), 1
    for i in range(len(places)):
        while (other := places[i]) != i:
            places[i], places[other], sign = places[other], other, -sign
    return sign


def in_order(args: tuple[Value, ...], exchange: int) -> tuple[int, tuple[Value, ...]]:
    """The arguments in their normal order, and the factor that this gives if each exchange gives `exchange`."""
    order = sorted(range(len(args)), key=lambda i: order_key(args[i]))
    ordered = tuple([args[i] for i in order])
    if exchange > 0:
        return 1, ordered
    return 0 if any(a == b for a, b in zip(ordered, ordered[1:])) else parity(order), ordered
