"""Patterns for single values and argument lists.

`match` is a generator. It yields once for each way to match, with the wildcards' values in the slots of `frame`, and
undoes its bindings before it goes on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..terms.coefficients import Number
from ..terms.core import Seq, Value, as_name
from ..terms.invariants import as_invariant
from ..terms.vectors import Vector

Frame = list[Any]  # a slot holds a value, or a mark such as UNSET
Matches = Iterator[None]

UNSET: Any = object()


class Pattern:
    def match(self, value: Value, frame: Frame) -> Matches:
        raise NotImplementedError

    def scales(self, base: Value) -> Sequence[Number]:
        """The numbers by which a factor of a product may be multiplied to make it match."""
        return (1,)


class Constant(Pattern):
    def __init__(self, value: Value) -> None:
        self.value = value

    def match(self, value: Value, frame: Frame) -> Matches:
        if value == self.value:
            yield


class Wildcard(Pattern):
    """`x_`, or with `least` set, a sequence of at least that many arguments. An `optional` one is written `x_.`."""

    def __init__(self, slot: int, least: int | None = None, optional: bool = False) -> None:
        self.slot = slot
        self.least = least
        self.optional = optional
        self.may_be_empty = optional or least == 0

    def match(self, value: Value, frame: Frame) -> Matches:
        slot = self.slot
        if frame[slot] is UNSET:
            frame[slot] = value
            yield
            frame[slot] = UNSET
        elif frame[slot] == value:
            yield


class Arguments(Pattern):
    """A list, or the arguments of a function, in order. Earlier sequences take as little as they can."""

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self.patterns = patterns
        self.needs = [pattern.least if type(pattern) is Wildcard else None for pattern in patterns]
        self.sequences = [i for i, least in enumerate(self.needs) if least is not None]
        self.needed_from = [sum(1 if n is None else n for n in self.needs[i:]) for i in range(len(patterns) + 1)]
        self._wildcards = [(i, pattern.slot) for i, pattern in enumerate(patterns) if type(pattern) is Wildcard]
        self._lone = self._wildcards[0][1] if len(self._wildcards) == len(patterns) == 1 else None
        self._constants = [(i, pattern.value) for i, pattern in enumerate(patterns) if type(pattern) is Constant]
        self._lists = [(i, inner) for i, inner in enumerate(patterns) if type(inner) is Arguments and inner.is_flat]
        simple = len(self._wildcards) + len(self._constants) + len(self._lists)
        # Then there is at most one way to match, and `bind` finds it.
        self.is_flat: bool = len(self.sequences) <= 1 and simple == len(patterns)

    def fits(self, count: int) -> bool:
        return count >= self.needed_from[0] if self.sequences else count == len(self.patterns)

    def bind(self, values: tuple[Value, ...], frame: Frame) -> bool:
        """Matches flat patterns, and undoes nothing."""
        if self._lone is not None and frame[self._lone] is UNSET:
            if len(values) != 1 if not self.sequences else len(values) < self.needed_from[0]:
                return False
            frame[self._lone] = Seq(values) if self.sequences else values[0]
            return True
        if self.sequences:
            if len(values) < self.needed_from[0]:
                return False
            start = self.sequences[0]
            end = len(values) - self.needed_from[start + 1]
            values = (*values[:start], Seq(values[start:end]), *values[end:])
        elif len(values) != len(self.patterns):
            return False
        for i, constant in self._constants:
            if values[i] != constant:
                return False
        for i, slot in self._wildcards:
            if frame[slot] is UNSET:
                frame[slot] = values[i]
            elif frame[slot] != values[i]:
                return False
        return not self._lists or all(inner.bind_list(values[i], frame) for i, inner in self._lists)

    def bind_list(self, value: Value, frame: Frame) -> bool:
        return isinstance(value, tuple) and self.bind(value, frame)

    def match(self, value: Value, frame: Frame) -> Matches:
        if not isinstance(value, tuple) or not self.fits(len(value)):
            return iter(())
        return self._once(value, frame) if self.is_flat else self._from(0, value, 0, frame)

    def _once(self, values: tuple[Value, ...], frame: Frame) -> Matches:
        before = frame[:]
        if self.bind(values, frame):
            yield
        frame[:] = before

    def _from(self, place: int, values: tuple[Value, ...], start: int, frame: Frame) -> Matches:
        if place == len(self.patterns):
            yield
            return
        pattern, least = self.patterns[place], self.needs[place]
        if least is None:
            for _ in pattern.match(values[start], frame):
                yield from self._from(place + 1, values, start + 1, frame)
            return
        last = len(values) - self.needed_from[place + 1]
        for end in range(last if place == self.sequences[-1] else start + least, last + 1):
            for _ in pattern.match(Seq(values[start:end]), frame):
                yield from self._from(place + 1, values, end, frame)

    def fixed_ends(self) -> tuple[int, int]:
        """How many patterns stand before the sequence, and after it."""
        if not self.sequences:
            return len(self.patterns), 0
        return self.sequences[0], len(self.patterns) - 1 - self.sequences[-1]


class ScalarProduct(Pattern):
    """`v_.w_`, which matches an invariant that has no value."""

    def __init__(self, pair: Arguments, vectors_of: Callable[[str], tuple[Vector, ...]]) -> None:
        self.pair = pair
        self.vectors_of = vectors_of

    def match(self, value: Value, frame: Frame) -> Matches:
        name = as_name(value)
        if name and as_invariant(name):
            vectors = self.vectors_of(name)
            for order in dict.fromkeys((vectors, vectors[::-1])):
                yield from self.pair.match(order, frame)
