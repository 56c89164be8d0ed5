"""Sessions take turns with what belongs to the whole process, and leave it as they found it.

That is FLINT's precision, the tables of interned terms, the active limits and Python's bounds on recursion.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from flint import ctx

from . import limits

_PYTHON_FRAMES_A_LEVEL = 16
_C_CALLS_A_LEVEL = 6
_MOST_C_CALLS = 1_000_000
_FLINT_DEFAULTS = (53, 10)  # bits, and terms of a series

_lock = threading.RLock()
_running: list[limits.Limits] = []  # one session may call another
_lent_c_calls = 0


def _after_fork() -> None:
    """The thread whose turn it was may not exist in the child."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
    else:
        _lock = threading.RLock()
        _running.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextmanager
def taken(chosen: limits.Limits) -> Iterator[None]:
    """Inside the block these limits hold, and other threads wait."""
    with _lock:
        if _running and _running[-1] is chosen:
            yield
            return
        found = sys.getrecursionlimit(), _lent_c_calls, ctx.prec, ctx.cap
        _running.append(chosen)
        try:
            ctx.prec, ctx.cap = _FLINT_DEFAULTS
            activate(chosen)
            yield
        finally:
            _running.pop()
            if _running:
                limits.activate(_running[-1])
            frames, c_calls, ctx.prec, ctx.cap = found
            _lend_c_calls(c_calls)
            sys.setrecursionlimit(frames)


def activate(chosen: limits.Limits) -> None:
    """For the rest of this turn. Python's own bounds are a last resort, behind these."""
    limits.activate(chosen)
    levels = chosen.recursion + chosen.nesting
    sys.setrecursionlimit(max(sys.getrecursionlimit(), min(_PYTHON_FRAMES_A_LEVEL * levels, 2**30)))
    if sys.implementation.name == "cpython" and sys.version_info[:2] in ((3, 12), (3, 13)):
        _lend_c_calls(max(_lent_c_calls, min(_C_CALLS_A_LEVEL * levels, _MOST_C_CALLS) - _own_c_calls()))


def _lend_c_calls(count: int) -> None:
    """Python 3.12 and 3.13 bound the calls that pass through C by a count that has no setting.

    Each call that is reported as left, without having been entered, makes room for one more in this thread.
    """
    global _lent_c_calls
    if count != _lent_c_calls:
        from ctypes import pythonapi

        for _ in range(count - _lent_c_calls):
            pythonapi.Py_LeaveRecursiveCall()
        for _ in range(_lent_c_calls - count):
            pythonapi.Py_EnterRecursiveCall(b"")
        _lent_c_calls = count


@cache
def _own_c_calls() -> int:
    """How deep this Python lets calls through C go: from 800 to 10,000, by its release."""
    nested: tuple[object, ...] = ()
    depth = 0
    with suppress(RecursionError):
        while depth < 10_000:
            for _ in range(500):
                nested = (nested,)
            isinstance(None, nested)  # type: ignore[arg-type]  # one call through C for each level
            depth += 500
    return depth
