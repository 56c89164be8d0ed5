"""The session that is at work in this thread, for arithmetic that needs the values of scalar products."""

from __future__ import annotations

from contextvars import ContextVar
from typing import Any

from ..errors import AngError

# A `Context`. Operands cannot name that type, since it names them.
RUNNING: ContextVar[Any] = ContextVar("running", default=None)


def running() -> Any:
    context = RUNNING.get()
    if context is None:
        raise AngError("scalar products can be worked out only inside a session")
    return context
