"""The runtime that gives SymPy's objects their values and derivatives. They belong to no session."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from ... import limits, turns
from ...errors import AngError
from ...interpreter.runtime import Runtime

# Set by the session module, since the built-in functions are handed in from outside.
new_runtime: Callable[[], Runtime]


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
