"""A session's vectors and the values of their scalar products."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from ..errors import AngError, Singular
from .arithmetic import add_all, mul, power, sub, together
from .circles import on_unit_circles
from .coefficients import symbol
from .conditions import Condition, Derived
from .core import CONTRACTS, Atom, Value, is_expression, symbols
from .energies import unit_energies_within
from .interning import serial_numbers
from .invariants import Invariant, as_invariant
from .printer import text
from .vectors import Basis, Pins, Vector, bases_of, basis, combination, joined_pins, vectors_among
from .zeros import cleaned

_MOST_PRODUCTS_KEPT = 10_000

Matrix = tuple[tuple[Value, ...], ...]


def label(base: Basis) -> str:
    return base.name or text(base.components or ())


def invariant_of(a: Basis, b: Basis) -> Invariant:
    return Invariant(label(a), label(b))


def pins_among(vectors: tuple[Vector, ...]) -> Pins:
    """The pins that concern the products of these vectors."""
    pins = joined_pins(vectors)
    if not pins:
        return pins
    bases = bases_of(vectors)
    names = {invariant_of(a, b).name for i, a in enumerate(bases) for b in bases[i:]}
    return tuple(entry for entry in pins if entry[0] in names)


class Replaying(Protocol):
    """While a result is worked out again: the values that are put in from the start, and what a variable reads as."""

    images: Mapping[Any, Value]

    def view(self, variable: Any) -> Value: ...


class Kinematics:
    """An invariant without a value is the symbol `a.b`.

    `reads` collects the names of the invariants that are looked up, so that whatever was derived from one
    can be dropped or pinned when it changes. It also collects the conditions that derivations take for granted.
    """

    def __init__(self, substitute: Callable[[Value, Mapping[str, Value]], Value], context: Any = None) -> None:
        self.declared: dict[str, Vector] = {}
        self.assigned: dict[str, Value] = {}
        self.state: Mapping[str, Value] = {}  # a copy of `assigned` that later assignments leave alone
        self.varying: dict[str, object] = {}  # for each vector that is to be integrated over, how it varies
        self.meanings: dict[str, Value] = {}  # symbols that stand for products of such vectors
        self.wanted_names: tuple[str, ...] = ()  # for new vectors, from the left side of the running assignment
        self._solved: dict[str, str] = {}
        self.reads: set[str] = set()
        self._outer_reads: list[set[str]] = []
        self.context = context
        self.replay: Replaying | None = None
        self.is_deriving = False  # within a step whose conditions are noted as a whole
        self.version = next(serial_numbers)  # no two states of any kinematics share one
        self._substitute = substitute
        self._unnamed: dict[str, Basis] = {}
        self._dots: dict[tuple[Vector, Vector], tuple[Value, set[str]]] = {}
        self._dots_version = self.version

    def inherit(self, other: Kinematics) -> None:
        self.declared, self.assigned, self._unnamed = dict(other.declared), dict(other.assigned), dict(other._unnamed)
        self.varying, self.meanings, self._solved = dict(other.varying), dict(other.meanings), dict(other._solved)

    @contextmanager
    def watching(self, passed_on: bool = True) -> Iterator[set[str]]:
        """The invariants that are read inside the block."""
        outer, self.reads = self.reads, set()
        inner = self.reads
        self._outer_reads.append(outer)
        try:
            yield inner
        finally:
            self.reads = self._outer_reads.pop()
            if passed_on:
                outer |= inner

    def begin_statement(self) -> None:
        if not self._outer_reads:
            self.reads.clear()

    def note(self, conditions: Iterable[Condition]) -> None:
        """Whatever is being worked out rests on these."""
        self.reads.update(map(Derived.of, conditions))

    @staticmethod
    def conditions_among(reads: Iterable[str]) -> list[Condition]:
        return [note.condition for note in sorted(note for note in reads if isinstance(note, Derived))]

    def conditions(self) -> list[Condition]:
        """Those of all that the running statement has read or derived so far."""
        return self.conditions_among(self.reads.union(*self._outer_reads))

    def set_replay(self, replay: Replaying | None) -> None:
        self.replay, self.version = replay, next(serial_numbers)

    def assign(self, name: str, value: Value | None) -> None:
        """Give an invariant a value, or take it away."""
        if value is None:
            self.assigned.pop(name, None)
        elif name in self.depends_on(value):
            raise AngError(f"{name} cannot be defined in terms of itself")
        else:
            self.assigned[name] = together(value)
        self._solved.pop(name, None)
        self.state = dict(self.assigned)
        self.version = next(serial_numbers)

    def note_solved(self, names: Iterable[str], reason: str) -> None:
        """These invariants have their values from an equation, which a plain assignment would break."""
        self._solved.update(dict.fromkeys(names, reason))

    def solved_by(self, name: str) -> str | None:
        return self._solved.get(name)

    def forget(self, name: str) -> list[str]:
        """A vector is about to get a new meaning. Returns its products that have values, which must be unset."""
        self.varying.pop(name, None)
        self.meanings = {
            key: meaning
            for key, meaning in self.meanings.items()
            if not any(name in (as_invariant(product) or ()) for product in symbols(meaning))
        }
        return [product for product in self.assigned if name in (as_invariant(product) or ())]

    def depends_on(self, value: Value) -> set[str]:
        names = symbols(value)
        return names.union(*(self.depends_on(self.assigned[name]) for name in names if name in self.assigned))

    def current(self, value: Value) -> Value:
        """The value with the invariants put in that were assigned after it was made."""
        names = [name for name in symbols(value) if as_invariant(name)]
        self.reads.update(names)
        known = {name: self.current(self.assigned[name]) for name in sorted(names) if name in self.assigned}
        return self._substitute(value, known) if known else value

    def snapshot(self) -> dict[str, Value]:
        """The value of each assigned invariant. One that now divides by zero has none."""
        values = {}
        for name, value in self.assigned.items():
            with suppress(Singular):
                values[name] = self.current(value)
        return values

    def is_free(self, a: Basis, b: Basis) -> bool:
        """Whether the product is an invariant of its own, which does not follow from components."""
        return not (a.components and b.components) and not any(len(x.components or ()) == 1 for x in (a, b))

    def name(self, a: Basis, b: Basis) -> str:
        for base in (a, b):
            if base.name is None:
                self._unnamed[label(base)] = base
        return invariant_of(a, b).name

    def factors(self, name: str) -> tuple[Basis, Basis]:
        """The two vectors of an invariant. One that was never declared counts as a direction."""
        invariant = as_invariant(name)
        assert invariant, name
        return self._basis(invariant.left), self._basis(invariant.right)

    def _basis(self, name: str) -> Basis:
        found = self.declared[name].basis if name in self.declared else self._unnamed.get(name)
        return found or basis(name)

    def product(self, a: Basis, b: Basis, pins: Pins = ()) -> Value:
        if not self.is_free(a, b):
            if not (a.components and b.components or self.is_deriving):
                self.note(unit_energies_within(combination([(base, 1)]) for base in (a, b)))
            spatial = add_all(map(mul, (a.components or ())[1:], (b.components or ())[1:]))
            return _settled(sub(mul(a.energy, b.energy), spatial))
        name = self.name(a, b)
        for pinned, value in pins:
            if pinned == name:
                return self.current(value)
        self.reads.add(name)
        return self.current(self.assigned[name]) if name in self.assigned else symbol(name)

    def dot(self, v: Vector, w: Vector) -> Value:
        pins = joined_pins((v, w)) if v.pins is not w.pins else v.pins
        if (a := v.basis) and (b := w.basis):
            return self.product(a, b, pins)
        return _settled(add_all(mul(mul(x, y), self.product(a, b, pins)) for a, x in v.terms for b, y in w.terms))

    def square(self, v: Vector, exponent: Value) -> Value:
        """v^exponent, where p^2 is p.p for a momentum."""
        if not v.is_momentum:
            return power(v, exponent)
        if type(exponent) is not int or exponent % 2:
            raise AngError(f"the momentum {text(v)} has only even powers, as in p^2, which is p.p")
        return power(self.dot(v, v), exponent // 2)

    def _remembered_dot(self, v: Vector, w: Vector) -> Value:
        """The determinants of a family and of all its subsets ask for the same products again and again."""
        if self._dots_version != self.version or len(self._dots) > _MOST_PRODUCTS_KEPT:
            self._dots, self._dots_version = {}, self.version
        found = self._dots.get((v, w))
        if found is None:
            with self.watching(passed_on=False) as reads:
                found = self._dots[v, w] = self.dot(v, w), reads
        self.reads |= found[1]
        return found[0]

    def gram(self, vectors: Sequence[Vector]) -> Matrix:
        lower = [[self._remembered_dot(v, w) for w in vectors[: i + 1]] for i, v in enumerate(vectors)]
        count = len(vectors)
        return tuple(tuple(lower[max(i, j)][min(i, j)] for j in range(count)) for i in range(count))

    def grams(self, factors: Iterable[Atom]) -> tuple[Matrix, ...]:
        """The Gram matrix of each distinct list of vectors in these atoms. A tensor depends on no product."""
        factors = [factor for factor in factors if factor.merges != CONTRACTS]
        return tuple(map(self.gram, dict.fromkeys(map(vectors_among, factors))))


def _settled(value: Value) -> Value:
    """Components such as sin(t) and cos(t) must give a massless vector a mass of exactly zero."""
    return cleaned(on_unit_circles(together(value))) if is_expression(value) else value
