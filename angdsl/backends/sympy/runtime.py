"""The runtime that gives SymPy's objects their values and derivatives. They belong to no session."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, Protocol

from ... import limits, turns
from ...errors import AngError
from ...interpreter.runtime import Runtime


class Lender(Protocol):
    """What our SymPy classes ask of borrowing.py. They cannot import it, since its converters build on them."""

    def value(self, e: Any, bits: int) -> Any: ...
    def derivative(self, e: Any, x: Any) -> Any: ...
    def near_zero(self, e: Any, x: Any, order: int) -> Any: ...
    def surviving_terms(self, e: Any, x: Any) -> Any: ...


# Both are set by the session module, which hands in the parts from outside.
new_runtime: Callable[[], Runtime]
lender: Callable[[], Lender]


class EvaluationError(AngError, ValueError):
    """SymPy evaluates on the side, to sort terms and to find signs, and expects a ValueError where that fails."""


@cache
def _runtime() -> Runtime:
    return new_runtime()  # noqa: F821


@contextmanager
def borrowed() -> Iterator[Runtime]:
    """The limits stay those of the session that ran last."""
    with turns.taken(replace(limits.active)):
        runtime = _runtime()
        try:
            with runtime.scratch_kinematics():
                yield runtime
        except AngError as error:
            raise EvaluationError(error.message, hint=error.hint) from None
