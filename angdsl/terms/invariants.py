"""The scalar product of two basis vectors, as a symbol."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple


class Invariant(NamedTuple):
    """The labels of its two vectors. A label is a name, or the printed components of a vector without one."""

    left: str
    right: str

    @property
    def name(self) -> str:
        """The name of its symbol, which is the same for either order of the vectors."""
        return ".".join(sorted(self))


@lru_cache(maxsize=16384)
def as_invariant(name: str) -> Invariant | None:
    """The invariant that a symbol stands for, or None for any other symbol."""
    for i, character in enumerate(name):
        # A dot inside brackets belongs to a label.
        if character == "." and all(name.count(a, 0, i) == name.count(b, 0, i) for a, b in ("[]", "()")):
            return Invariant(name[:i], name[i + 1 :])
    return None
