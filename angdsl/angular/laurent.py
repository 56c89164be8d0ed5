"""The head Laurent(e, k): the coefficient of eps^k in a master or a branch integral."""

from __future__ import annotations

from ..terms.core import Atom, Value, atom
from ..terms.heads import Head, register

LAURENT = register(Head("Laurent", binds=frozenset({"eps"})))


def named_coefficients(factor: Atom, order: int) -> dict[int, Value]:
    """An angular integral has at most a simple pole."""
    return {k: atom(LAURENT.name, (factor.value, k)).value for k in range(-1, order)}
