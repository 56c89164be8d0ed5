"""The short form of a whole value."""

from __future__ import annotations

from ..core import Value


def shortened(value: Value) -> Value:
    """An equal value whose expressions carry a short form, which `Layout` gives in place of the normal one."""
    return value
