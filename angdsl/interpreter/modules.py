"""The names of a file: its variables and its functions."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

from ..errors import AngError
from ..terms.coefficients import DIMENSION, EPS
from ..terms.conditions import Derived
from ..terms.context import Context
from ..terms.core import PI, Value
from ..terms.kinematics import Kinematics
from ..terms.substitution import Substitution
from .functions import Definition

RESERVED: dict[str, Value] = {"d": DIMENSION, "eps": EPS, "pi": PI, "true": True, "false": False}
_MEANINGS = {"d": "the dimension 4 - 2*eps", "eps": "the regulator", "pi": "the number"}


def require_unreserved(name: str) -> None:
    if name in RESERVED:
        hint = "to put in a value, use subs(e, [eps -> 1/10])" if name in ("d", "eps") else None
        raise AngError(
            f"`{name}` is reserved for {_MEANINGS.get(name, 'the truth value')}; choose another name", hint=hint
        )


class Variable:
    """A value, kept true while the invariants change.

    An invariant that had no value when this was made is put in once it gets one. One that had a value is `baked` in;
    if it changes, the vectors inside are pinned to the old value, so that they still suit their coefficients.
    """

    __slots__ = ("value", "baked", "_view", "_reads", "_notes", "_version")

    def __init__(self, value: Value, kinematics: Kinematics, reads: Collection[str] = ()) -> None:
        self.value = self._view = value
        self._reads = frozenset(reads)
        self._notes = {note for note in reads if isinstance(note, Derived)}
        self.baked = self._reads.intersection(kinematics.assigned) if reads else self._reads
        self._version = kinematics.version

    def read(self, kinematics: Kinematics) -> Value:
        if self._version != kinematics.version:
            with kinematics.watching() as reads:
                self._view = kinematics.current(self.value)
                for note in sorted(self._notes):
                    note.condition.recheck(kinematics.current)
            self._reads, self._version = self.baked | reads | self._notes, kinematics.version
        if self._reads:
            kinematics.reads |= self._reads
        return self._view

    def pin(self, old: Mapping[str, Value], context: Context) -> Collection[str]:
        """Gives the names of the invariants that it had used."""
        pins = {name: old[name] for name in self.baked if name in old}
        if pins:
            self.value = Substitution(pins, context)(self.value)
            self._notes = set()  # they speak of the invariants as they were
            self.baked = self.baked.difference(pins)
            self._version = -1
        return pins


class Module:
    """Variables, rules and vectors share one table; functions have their own, so `S` can be both."""

    def __init__(self, path: Path | None = None, shipped: bool = False) -> None:
        self.path = path
        self.shipped = shipped
        self.variables: dict[str, Variable] = {}
        self.functions: dict[str, Definition] = {}
        self.rules: list[Value] = []
        self.plain: set[str] = set()  # the names of later built-in functions that this file has rules of its own for

    def take(self, other: Module) -> None:
        """Import every name that does not start with an underscore."""
        self.variables.update({name: entry for name, entry in other.variables.items() if name[0] not in "_%"})
        self.functions.update({name: entry for name, entry in other.functions.items() if name[0] != "_"})
        self.plain |= other.plain
