"""Integrals with shifted powers, and sums of them over a position: the inner loop of every recursion.

These emitters take the common case only, which is integer powers and positions within range. All else, each fault
included, is left to the general emitter that they are given.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .. import limits
from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..terms import vectors
from ..terms.arithmetic import Collector
from ..terms.coefficients import times
from ..terms.core import COEFFICIENTS, Atom, Monomial, Value
from ..terms.heads import Head

# Adds a value, times a coefficient, to a sum under construction.
Emitter = Callable[[Frame, Value, Collector], None]

_MOST_KEPT = 200_000
_INTEGERS = frozenset({int})


class Family(dict[tuple[int, ...], Monomial | None]):
    """The integrals over given vectors in one dimension, by their powers. None stands for one that is no plain atom."""

    def __init__(self, owner: Families, members: tuple[vectors.Vector, ...], dimension: Value) -> None:
        self.owner = owner
        self.members = members
        self.tail = (dimension,)

    def __missing__(self, powers: tuple[int, ...]) -> Monomial | None:
        if max(map(abs, powers), default=0) > limits.active.exponent:
            return None
        try:
            found = self.owner.head.rebuild(powers, self.members, self.tail)
        except AngError:
            return None
        self.owner.size += 1
        monomial = self[powers] = ((found, 1),) if type(found) is Atom else None
        return monomial


class Families:
    def __init__(self, head: Head) -> None:
        self.head = head
        self.size = 0
        self._known: dict[tuple[Value, Value], Family] = {}
        self._last: tuple[Value, Value, Value, Family | None] = (None, None, None, None)

    def holding(self, powers: Value, members: Value, dimension: Value) -> Family | None:
        """The family of I[powers](members; dimension), if these are integers, vectors and a coefficient."""
        last = self._last
        if last[0] is powers and last[1] is members and last[2] is dimension:
            return last[3]
        family = None
        lists = isinstance(powers, tuple) and isinstance(members, tuple) and len(powers) == len(members)
        if lists and type(dimension) in COEFFICIENTS and _INTEGERS.issuperset(map(type, powers)):
            family = self._known.get((members, dimension))
            if family is None or self.size > _MOST_KEPT:
                family = self._new(members, dimension)
        self._last = (powers, members, dimension, family)
        return family

    def _new(self, members: tuple[Value, ...], dimension: Value) -> Family | None:
        if any(type(member) is not vectors.Vector for member in members):
            return None
        try:
            self.head.build((), (), (dimension,))  # refuses a dimension past the limit
        except AngError:
            return None
        if self.size > _MOST_KEPT:
            self.size, self._known = 0, {}
        self.size += 1
        family = self._known[members, dimension] = Family(self, tuple(members), dimension)
        return family


class Shift(NamedTuple):
    """I[shifted(powers, *moves)](members; dimension). A move is a sign and a position."""

    families: Families
    powers: Code
    moves: list[tuple[int, Code]]
    members: Code
    dimension: Code
    applies: Callable[[], bool]  # false where a script has a `shifted` of its own

    def locate(self, frame: Frame) -> tuple[Family | None, list[int]]:
        families, powers_of, moves, members, dimension, applies = self
        powers = powers_of(frame)
        family = families.holding(powers, members(frame), dimension(frame))
        if family is None or not applies():
            return None, []
        powers = [*powers]
        for sign, position in moves:
            place = position(frame)
            if type(place) is not int or not 0 < place <= len(powers):
                return None, []
            powers[place - 1] += sign
        return family, powers


def single(shift: Shift, general: Emitter) -> Emitter:
    locate = shift.locate

    def emit(frame: Frame, scale: Value, collector: Collector) -> None:
        family, powers = locate(frame)
        if family is not None and (monomial := family[tuple(powers)]):
            collector.parts.setdefault(monomial, []).append(scale)
        else:
            general(frame, scale, collector)

    return emit


def summed(shift: Shift, sign: int, slot: int, items: Code, weight_of: Code, general: Emitter) -> Emitter:
    """The sum of weight * shift over the positions in `items`, each kept in `slot` and moved by `sign`."""
    locate = shift.locate

    def emit(frame: Frame, scale: Value, collector: Collector) -> None:
        parts, family, located = collector.parts, None, False
        for place in items(frame):
            frame[slot] = place
            weight = weight_of(frame)
            if type(weight) in COEFFICIENTS:
                if not weight:
                    continue
                if not located:  # only now, since a weight of zero may protect the integral
                    (family, powers), located = locate(frame), True
                if family is not None and type(place) is int and 0 < place <= len(powers):
                    powers[place - 1] += sign
                    monomial = family[tuple(powers)]
                    powers[place - 1] -= sign
                    if monomial:
                        term = scale if type(weight) is int and weight == 1 else times(scale, weight)
                        if monomial in parts:
                            parts[monomial].append(term)
                        else:
                            parts[monomial] = [term]
                        continue
            general(frame, scale, collector)

    return emit
