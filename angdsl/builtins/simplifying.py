"""Identities of logarithms and polylogarithms."""

from __future__ import annotations

from ..interpreter.runtime import Runtime
from ..terms.core import Value
from .registry import builtin


@builtin()
def shortest_by_symbols(runtime: Runtime, e: Value, to_words: Value, from_words: Value) -> Value:
    """The work behind `simplify`. One set of rules writes a function with log and G, and the other goes back.
    >>> shortest_by_symbols(log(4) - log(2), towards_words, towards_classical) == log(2)
    """
    from ..identities.simplification import Simplification  # not at start-up

    return Simplification(runtime, to_words, from_words)(e)
