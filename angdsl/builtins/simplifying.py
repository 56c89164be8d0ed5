"""Identities of logarithms and polylogarithms."""

from __future__ import annotations

from ..interpreter.runtime import Runtime
from ..terms.core import Value
from .registry import List, builtin


@builtin()
def shortest_by_symbols(runtime: Runtime, e: Value, to_words: Value, from_words: Value, others: List) -> Value:
    """The work behind `simplify`. One set of rules writes a function with log and G, and the other goes back.
    What each of the `others` makes of the result is taken where it is shorter.
    >>> shortest_by_symbols(log(4) - log(2), towards_words, towards_classical, []) == log(2)
    """
    from ..identities.simplification import Simplification  # not at start-up

    return Simplification(runtime, to_words, from_words, others)(e)
