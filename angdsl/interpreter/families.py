"""Tables of calls by their arguments, so that a recursion builds each call once, however often it is written."""

from __future__ import annotations

from collections.abc import Callable, Container
from operator import is_
from typing import Any

from .. import limits
from ..terms.core import Atom, Monomial, Value, as_atom, atom
from ..terms.heads import head_named
from .functions import flat, spread

Parts = tuple[Value, ...]
Make = Callable[[str, Parts, Parts, Parts | None], Value]

_MOST_KEPT = 200_000
_INTEGERS = frozenset({int})


class Family(dict[Parts, Any]):
    """The calls of one function that differ in their arguments alone, or in their index if they have one.

    It gives the monomial of a call that is an atom as it stands, and the value of any other.
    """

    def __init__(self, owner: Families, name: str, args: Parts | None, tail: Parts) -> None:
        self.owner = owner
        self.name = name
        self.args = args
        self.tail = tail
        self.head = head_named(name, args is not None)
        self._is_bare = args is None and not tail and not self.head.build and name not in owner.declared
        self.forgotten = False  # then code that holds it has to ask for it again
        self._normal: Atom | None = None  # a member that was built from just these arguments and this tail

    def __missing__(self, key: Parts) -> Monomial | Value:
        plain, normal, rebuild = _INTEGERS.issuperset(map(type, key)), self._normal, self.head.rebuild
        value: Atom | Value
        if plain and self._is_bare:
            value = atom(self.name, key)
        elif self.args is None:
            value = self.owner.make(self.name, key if plain else spread(key), self.tail, None)
        elif normal and rebuild and plain and len(key) == len(normal.index or ()) and _are_small(key):
            value = rebuild(key, normal.args, normal.tail)
        else:
            value = self.owner.make(self.name, self.args, self.tail, flat(key))
        factor = value if isinstance(value, Atom) else as_atom(value)
        if factor is None or factor.head != self.name:
            return value.value if isinstance(value, Atom) else value
        if not normal and factor.args == self.args and factor.tail == (self.tail or self.head.default_tail):
            self._normal = factor
        monomial = ((factor, 1),)
        if plain or not any(isinstance(part, tuple) for part in key):  # a list and a sequence would share one key
            self.owner.make_room()
            self[key] = monomial
        return monomial


def _are_small(integers: Any) -> bool:
    return not integers or bool(-limits.active.exponent <= min(integers) and max(integers) <= limits.active.exponent)


class Families:
    """Those of one session. Only functions that no automatic rule acts on have one."""

    def __init__(self, make: Make, declared: Container[str]) -> None:
        self.make = make
        self.declared = declared  # the functions that have properties
        self._known: dict[tuple[str, Parts | None, Parts], Family] = {}
        self._last: tuple[tuple[str, int, int], Parts, Family] | None = None
        self._size = 0

    def holding(self, name: str, args: Parts | None, tail: Parts) -> Family:
        """`args` is None for a function without an index."""
        key = name, args and spread(args), spread(tail)
        family = self._known.get(key)
        if family is None:
            self.make_room()
            family = self._known[key] = Family(self, *key)
        return family

    def of_parts(self, name: str, parts: Parts, count_in_tail: int) -> Family:
        """For a function with an index. The terms of one right side mostly ask with the very same objects."""
        last = self._last
        if last and last[0] == (name, len(parts), count_in_tail) and all(map(is_, parts, last[1])):
            return last[2]
        cut = len(parts) - count_in_tail
        family = self.holding(name, parts[:cut], parts[cut:])
        self._last = (name, len(parts), count_in_tail), parts, family
        return family

    def make_room(self) -> None:
        self._size += 1
        if self._size > _MOST_KEPT:
            self.clear()

    def clear(self) -> None:
        for family in self._known.values():
            family.clear()
            family.forgotten = True
        self._size, self._known, self._last = 0, {}, None
