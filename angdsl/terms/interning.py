"""One object for each distinct value, so that equality and hashing are by identity."""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Hashable
from typing import Any

_SMALLEST_SWEEP = 20_000

serial_numbers = itertools.count()


class Table:
    """A weak-valued table. Dead entries go in batches: a callback for each would double the cost of an atom."""

    def __init__(self) -> None:
        self.entries: dict[Hashable, weakref.ref[Any]] = {}
        self._sweep_at = _SMALLEST_SWEEP

    def find(self, key: Hashable) -> Any:
        reference = self.entries.get(key)
        return reference and reference()

    def keep(self, key: Hashable, value: Any) -> Any:
        entries = self.entries
        entries[key] = weakref.ref(value)
        if len(entries) > self._sweep_at:
            # Newest first, so that dropping a key frees the older values that only it held.
            keys = list(entries)
            while keys:
                key = keys.pop()
                if entries[key]() is None:
                    del entries[key]
            self._sweep_at = max(_SMALLEST_SWEEP, 2 * len(entries))
        return value
