"""Patterns for single values and argument lists.

`match` is a generator. It yields once for each way to match, with the wildcards' values in the slots of `frame`, and
undoes its bindings before it goes on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import Any

from ..terms.core import Atom, Seq, Value, as_atom, as_name
from ..terms.invariants import as_invariant
from ..terms.vectors import Vector

Frame = list[Any]
Matches = Iterator[None]
Probe = Callable[[Atom], Hashable]

UNSET: Any = object()


class Pattern:
    def match(self, value: Value, frame: Frame) -> Matches:
        raise NotImplementedError


class Constant(Pattern):
    def __init__(self, value: Value) -> None:
        self.value = value

    def match(self, value: Value, frame: Frame) -> Matches:
        if value == self.value:
            yield


class Wildcard(Pattern):
    """`x_`, or with `least` set, a sequence of at least that many arguments."""

    def __init__(self, slot: int, least: int | None = None) -> None:
        self.slot = slot
        self.least = least

    def match(self, value: Value, frame: Frame) -> Matches:
        slot = self.slot
        if frame[slot] is UNSET:
            frame[slot] = value
            yield
            frame[slot] = UNSET
        elif frame[slot] == value:
            yield


def _is_sequence(pattern: Pattern) -> bool:
    return type(pattern) is Wildcard and pattern.least is not None


class Arguments(Pattern):
    """A list, or the arguments of a function, in order. Earlier sequences take as little as they can."""

    def __init__(self, patterns: Sequence[Pattern]) -> None:
        self.patterns = patterns
        self.sequences = [i for i, pattern in enumerate(patterns) if _is_sequence(pattern)]
        needs = [getattr(pattern, "least", None) for pattern in patterns]
        self.needed_from = [sum(1 if n is None else n for n in needs[i:]) for i in range(len(patterns) + 1)]

    def fits(self, count: int) -> bool:
        return count >= self.needed_from[0] if self.sequences else count == len(self.patterns)

    def match(self, value: Value, frame: Frame) -> Matches:
        if not isinstance(value, tuple) or not self.fits(len(value)):
            return iter(())
        if len(self.patterns) == 1:
            return self.patterns[0].match(Seq(value) if self.sequences else value[0], frame)
        return self._from(0, value, 0, frame)

    def _from(self, place: int, values: tuple[Value, ...], start: int, frame: Frame) -> Matches:
        if place == len(self.patterns):
            yield
            return
        pattern: Any = self.patterns[place]
        if place not in self.sequences:
            for _ in pattern.match(values[start], frame):
                yield from self._from(place + 1, values, start + 1, frame)
            return
        last = len(values) - self.needed_from[place + 1]
        for end in range(last if place == self.sequences[-1] else start + pattern.least, last + 1):
            for _ in pattern.match(Seq(values[start:end]), frame):
                yield from self._from(place + 1, values, end, frame)

    def fixed_ends(self) -> tuple[int, int]:
        """How many patterns stand before the sequence, and after it."""
        if not self.sequences:
            return len(self.patterns), 0
        return self.sequences[0], len(self.patterns) - 1 - self.sequences[-1]


@cache  # so that patterns with constants at the same places share one probe
def _reader(places: tuple[tuple[int, int], ...]) -> Probe:
    """Reads an atom at fixed places: each is one of the arguments, the tail and the index, and a position there."""

    def read(factor: Atom) -> Hashable:
        parts = (factor.args, factor.tail, factor.index or ())
        return tuple([parts[part][place] for part, place in places if place < len(parts[part])])

    return read


def _unordered(values: Sequence[Value]) -> Hashable:
    return frozenset(Counter(values).items())


def _powers_in_any_order(factor: Atom) -> Hashable:
    return _unordered(factor.index or ())


def _lone_wildcards(parts: list[Arguments]) -> list[tuple[int, int | None]]:
    lone = [part.patterns[0] for part in parts if len(part.patterns) == 1]
    found = [(pattern.slot, pattern.least) for pattern in lone if type(pattern) is Wildcard]
    return found if len(found) == len(parts) else []


class Call(Pattern):
    def __init__(self, head: str, index: Arguments | None, args: Arguments, tail: Arguments) -> None:
        self.head = head
        self.index = index
        self.args = args
        self.tail = tail
        self.slots = _lone_wildcards([args, tail] if index is None else [args, tail, index])

    def match(self, value: Value, frame: Frame) -> Matches:
        factor = as_atom(value)
        return self.match_atom(factor, frame) if factor and factor.head == self.head else iter(())

    def match_atom(self, factor: Atom, frame: Frame) -> Matches:
        if (self.index is None) != (factor.index is None):
            return iter(())
        return self._bind(factor, frame) if self.slots else self._search(factor, frame)

    def _bind(self, factor: Atom, frame: Frame) -> Matches:
        """One wildcard takes each of the arguments, the tail and the index, so there is nothing to search."""
        bound = []
        part: Any
        for (slot, least), part in zip(self.slots, (factor.args, factor.tail, factor.index)):
            if len(part) != 1 if least is None else len(part) < least:
                break
            value = part[0] if least is None else Seq(part)
            if frame[slot] is UNSET:
                frame[slot] = value
                bound.append(slot)
            elif frame[slot] != value:
                break
        else:
            yield
        for slot in bound:
            frame[slot] = UNSET

    def _search(self, factor: Atom, frame: Frame) -> Matches:
        for _ in self.tail.match(factor.tail, frame):
            if self.index is None:
                yield from self.args.match(factor.args, frame)
                continue
            for index, args in self.orders(factor):
                for _ in self.index.match(index, frame):
                    yield from self.args.match(args, frame)

    def orders(self, factor: Atom) -> Any:
        return ((factor.index, factor.args),)

    def constants(self) -> tuple[Probe, Hashable] | None:
        """Where every atom that matches holds the same values, and those values."""
        found = {
            (part, place): pattern.value
            for part, arguments in enumerate((self.args, self.tail, self.index))
            if arguments
            for place, pattern in enumerate(arguments.patterns[: arguments.fixed_ends()[0]])
            if type(pattern) is Constant
        }
        return (_reader(tuple(found)), tuple(found.values())) if found else None


class Pairs(Call):
    """Each index belongs to one argument, and these pairs match in any order."""

    def __init__(self, head: str, index: Arguments, args: Arguments, tail: Arguments) -> None:
        super().__init__(head, index, args, tail)
        self.before, self.after = map(max, index.fixed_ends(), args.fixed_ends())
        self.searches = max(len(index.sequences), len(args.sequences)) <= 1 and self.before + self.after > 0

    def orders(self, factor: Atom) -> Any:
        return self._permuted(factor.index or (), factor.args) if self.searches else ((factor.index, factor.args),)

    def constants(self) -> tuple[Probe, Hashable] | None:
        patterns = self.index.patterns if self.index else ()
        powers = [pattern.value for pattern in patterns if type(pattern) is Constant]
        return (_powers_in_any_order, _unordered(powers)) if len(powers) == len(patterns) else None

    def _permuted(self, powers: tuple[Value, ...], vectors: tuple[Value, ...]) -> Iterator[tuple[Any, Any]]:
        count = len(vectors)
        if not (self.index and self.index.fits(count) and self.args.fits(count)):
            return
        any_vectors = self.args.fixed_ends() == (0, 0)
        tried = set()
        for chosen in permutations(range(count), min(count, self.before + self.after)):
            order = [*chosen[: self.before], *(i for i in range(count) if i not in chosen), *chosen[self.before :]]
            index = tuple([powers[i] for i in order])
            if not (any_vectors and index in tried):
                tried.add(index)
                yield index, tuple([vectors[i] for i in order])
            if any_vectors and len(set(powers)) == 1:
                return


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
