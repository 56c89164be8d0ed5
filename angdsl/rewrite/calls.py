"""Patterns for calls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import permutations
from typing import cast

from ..terms.arithmetic import mul, neg
from ..terms.coefficients import Number, symbol
from ..terms.core import Atom, Sum, Value, as_atom, is_function_call
from ..terms.symmetry import parity
from .patterns import Arguments, Constant, Frame, Matches, Pattern, Wildcard

Parts = tuple[Value, ...]
Probe = Callable[[Atom], Hashable]


@cache  # so that patterns with constants at the same places share one probe
def _reader(places: tuple[tuple[int, int], ...]) -> Probe:
    """Reads an atom at fixed places: each is one of the arguments, the tail and the index, and a position there."""

    def read(factor: Atom) -> Hashable:
        parts = (factor.args, factor.tail, factor.index or ())
        return tuple([parts[part][place] for part, place in places if place < len(parts[part])])

    return read


def _first_head(factor: Atom) -> Hashable:
    """The function that a question such as Derivative(f(x), x) is about."""
    inner = as_atom(factor.args[0]) if factor.args else None
    return inner and inner.head


def _unordered(values: Sequence[Value]) -> Hashable:
    return frozenset(Counter(values).items())


def _index_in_any_order(factor: Atom) -> Hashable:
    return _unordered(factor.index or ())


def _choices(count: int, before: int, after: int) -> Iterator[list[int]]:
    """Each order of `count` positions that differs in its first or its last few."""
    for chosen in permutations(range(count), min(count, before + after)):
        yield [*chosen[:before], *(i for i in range(count) if i not in chosen), *chosen[before:]]


class Call(Pattern):
    def __init__(self, head: str, index: Arguments | None, args: Arguments, tail: Arguments) -> None:
        self.head = head
        self.index = index
        self.args = args
        self.tail = tail
        self.is_flat = args.is_flat and tail.is_flat and (index is None or index.is_flat)

    def match(self, value: Value, frame: Frame) -> Matches:
        factor = as_atom(value)
        return self.match_atom(factor, frame) if factor and factor.head == self.head else iter(())

    def bind(self, factor: Atom, frame: Frame) -> bool:
        """Matches a flat pattern, and undoes nothing."""
        if self.index is None or factor.index is None:
            if self.index is not factor.index:
                return False
        elif not self.index.bind(factor.index, frame):
            return False
        if (factor.tail or self.tail.patterns) and not self.tail.bind(factor.tail, frame):
            return False
        return self.args.bind(factor.args, frame)

    def match_atom(self, factor: Atom, frame: Frame) -> Matches:
        if self.is_flat:
            before = frame[:]
            if self.bind(factor, frame):
                yield
            frame[:] = before
        elif (self.index is None) == (factor.index is None):
            yield from self._search(factor, self.orders(factor), frame)

    def signs(self, factor: Atom, frame: Frame) -> Iterator[Number]:
        """For each match, whether it is to the atom or to minus the atom."""
        return (1 for _ in self.match_atom(factor, frame))

    def _search(self, factor: Atom, orders: Iterable[tuple[Parts, Parts]], frame: Frame) -> Matches:
        for index, args in orders:
            for _ in self.tail.match(factor.tail, frame):
                for _ in self.index.match(index, frame) if self.index else (None,):
                    yield from self.args.match(args, frame)

    def orders(self, factor: Atom) -> Iterable[tuple[Parts, Parts]]:
        return ((factor.index or (), factor.args),)

    def constants(self) -> tuple[Probe, Hashable] | None:
        """Where every atom that matches holds the same values, and those values."""
        first = self.args.patterns[0] if self.args.fixed_ends()[0] else None
        if type(first) in (Call, Pairs):
            return _first_head, cast(Call, first).head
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
        self.is_flat = self.is_flat and not self.searches

    def orders(self, factor: Atom) -> Iterable[tuple[Parts, Parts]]:
        return self._permuted(factor.index or (), factor.args) if self.searches else super().orders(factor)

    def constants(self) -> tuple[Probe, Hashable] | None:
        patterns = self.index.patterns if self.index else ()
        index = [pattern.value for pattern in patterns if type(pattern) is Constant]
        return (_index_in_any_order, _unordered(index)) if len(index) == len(patterns) else None

    def _permuted(self, index: Parts, args: Parts) -> Iterator[tuple[Parts, Parts]]:
        if not (self.index and self.index.fits(len(args)) and self.args.fits(len(args))):
            return
        any_arguments = self.args.fixed_ends() == (0, 0)
        tried = set()
        for order in _choices(len(args), self.before, self.after):
            moved = tuple([index[i] for i in order])
            if not (any_arguments and moved in tried):
                tried.add(moved)
                yield moved, tuple([args[i] for i in order])
            if any_arguments and len(set(index)) == 1:
                return


class Symmetric(Call):
    """The arguments match in any order. An odd order of an antisymmetric function matches minus the atom."""

    def __init__(self, head: str, args: Arguments, tail: Arguments, is_odd: bool) -> None:
        super().__init__(head, None, args, tail)
        self.is_odd = is_odd
        self.is_flat = False

    def scales(self, base: Value) -> Sequence[Number]:
        return (1, -1) if self.is_odd and (factor := as_atom(base)) and factor.head == self.head else (1,)

    def match(self, value: Value, frame: Frame) -> Matches:
        factor = as_atom(neg(value)) if self.is_odd and type(value) is Sum and len(value.terms) == 1 else None
        if factor and factor.head == self.head and factor.index is None:
            return self._search(factor, self.orders(factor, -1), frame)
        return super().match(value, frame)

    def orders(self, factor: Atom, sign: int = 1) -> Iterator[tuple[Parts, Parts]]:
        args, tried = factor.args, set()
        ends = (self.args.needed_from[0], 0) if self.args.sequences[1:] else self.args.fixed_ends()
        for order in _choices(len(args), *ends) if self.args.fits(len(args)) else ():
            moved = tuple([args[i] for i in order])
            if moved not in tried and (not self.is_odd or parity(order) == sign):
                tried.add(moved)
                yield (), moved

    def constants(self) -> None:
        return None


class AnyCall(Call):
    """`F_(...)`: the wildcard takes the function's name, as a symbol. A symmetry of that function counts."""

    def __init__(
        self, name: Wildcard, index: Arguments | None, args: Arguments, tail: Arguments, symmetries: Mapping[str, int]
    ) -> None:
        super().__init__("", index, args, tail)
        self.name = name
        self.symmetries = symmetries
        self.is_flat = False
        self._by_head: dict[tuple[str, int], Call] = {}

    def _for(self, head: str) -> Call:
        exchange = self.symmetries.get(head, 0) if self.index is None else 0
        if (head, exchange) not in self._by_head:
            plain = Call(head, self.index, self.args, self.tail)
            self._by_head[head, exchange] = Symmetric(head, self.args, self.tail, exchange < 0) if exchange else plain
        return self._by_head[head, exchange]

    def scales(self, base: Value) -> Sequence[Number]:
        factor = as_atom(base)
        return self._for(factor.head).scales(base) if factor else (1,)

    def match(self, value: Value, frame: Frame) -> Matches:
        factor = as_atom(value) or (as_atom(neg(value)) if type(value) is Sum and len(value.terms) == 1 else None)
        if factor and is_function_call(factor):
            for _ in self.name.match(symbol(factor.head), frame):
                yield from self._for(factor.head).match(value, frame)

    def signs(self, factor: Atom, frame: Frame) -> Iterator[Number]:
        for sign in self.scales(factor.value):
            yield from (sign for _ in self.match(mul(factor.value, sign), frame))
