"""The names of a file: its variables and its functions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import AngError
from ..rewrite.rules import Rule
from ..terms.coefficients import DIMENSION, EPS
from ..terms.conditions import Derived, EarlierValue
from ..terms.context import Context
from ..terms.core import PI, Value
from ..terms.kinematics import Kinematics
from ..terms.substitution import Substitution
from .functions import Definition

RESERVED: dict[str, Value] = {"d": DIMENSION, "eps": EPS, "pi": PI, "true": True, "false": False}
_LONGEST_CHAIN_OF_RECIPES = 20
_MEANINGS = {"d": "the dimension 4 - 2*eps", "eps": "the regulator", "pi": "the number"}


def require_unreserved(name: str) -> None:
    if name in RESERVED:
        hint = "to put in a value, use subs(e, [eps -> 1/10])" if name in ("d", "eps") else None
        raise AngError(
            f"`{name}` is reserved for {_MEANINGS.get(name, 'the truth value')}; choose another name", hint=hint
        )


class Recipe(NamedTuple):
    """The code that gave a variable its value, and the variables that it named. None stands for a symbol."""

    compute: Callable[[], Value]
    module: Module
    variables: Mapping[str, Variable | None]
    depth: int

    @classmethod
    def of(cls, compute: Callable[[], Value], module: Module, names: Collection[str]) -> Recipe | None:
        """A long chain is given up, since it would keep every step of a loop alive."""
        variables = {name: module.variables.get(name) for name in names}
        depth = 1 + max((v.recipe.depth for v in variables.values() if v and v.recipe), default=0)
        return cls(compute, module, variables, depth) if depth <= _LONGEST_CHAIN_OF_RECIPES else None


class Variable:
    """A value, kept true while the invariants change.

    An invariant that had no value when this was made is put in once it gets one. One that had a value is `baked` in;
    if it changes, the vectors inside are pinned to the old value, so that they still suit their coefficients.
    """

    __slots__ = ("value", "baked", "made_under", "recipe", "_view", "_reads", "_notes", "_version")

    def __init__(self, value: Value, kinematics: Kinematics, reads: Collection[str] = ()) -> None:
        self.value = self._view = value
        self._reads = frozenset(reads)
        self._notes = {note for note in reads if isinstance(note, Derived)}
        self.baked = self._reads.intersection(kinematics.assigned) if reads else self._reads
        self.made_under = kinematics.state
        self._version = kinematics.version
        self.recipe: Recipe | None = None

    @property
    def has_conditions(self) -> bool:
        return bool(self._notes)

    def read(self, kinematics: Kinematics) -> Value:
        if self._version != kinematics.version:
            if kinematics.replay:
                return kinematics.replay.view(self)
            with kinematics.watching() as reads:
                self._view = kinematics.current(self.value)
                for condition in kinematics.conditions_among(self._notes):
                    condition.recheck(kinematics.current)
                    if self._view is not self.value:
                        with kinematics.watching(passed_on=False):
                            condition.moved(kinematics.current, kinematics.context)
            self._reads, self._version = self.baked | reads | self._notes, kinematics.version
        if self._reads:
            kinematics.reads |= self._reads
        return self._view

    def pin(self, old: Mapping[str, Value], context: Context) -> None:
        pins = {name: old[name] for name in self.baked if name in old}
        if pins:
            pinning, notes = Substitution(pins, context), set()
            self.value = pinning(self.value)
            for note in self._notes:
                with suppress(AngError):
                    notes.add(Derived.of(note.condition.moved(pinning, context)))
            self._notes = notes | {Derived.of(EarlierValue(name, value)) for name, value in pins.items()}
            self.baked = self.baked.difference(pins)
            self._version = -1


class Module:
    """Variables, rules and vectors share one table; functions have their own, so `S` can be both."""

    def __init__(self, path: Path | None = None, shipped: bool = False) -> None:
        self.path = path
        self.shipped = shipped
        self.variables: dict[str, Variable] = {}
        self.functions: dict[str, Definition] = {}
        self.rules: list[Rule] = []
        self.plain: set[str] = set()  # the names of later built-in functions that this file has rules of its own for

    def take(self, other: Module) -> None:
        """Import every name that does not start with an underscore."""
        self.variables.update({name: entry for name, entry in other.variables.items() if name[0] not in "_%"})
        for name, entry in other.functions.items():
            # A user's replacement for a library keeps its definitions, also those that have since moved to another.
            is_users = self.shipped and name in self.functions and not self.functions[name].place.source.shipped
            if name[0] != "_" and not (is_users and entry.place.source.shipped):
                self.functions[name] = entry
        self.plain |= other.plain
