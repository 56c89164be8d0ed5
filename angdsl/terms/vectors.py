"""Vectors.

A vector is a linear combination of basis vectors. A function of vectors refers to the session's invariants by name,
so it follows later assignments. Its vectors may also carry pins, which are values of invariants for that atom alone.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast, final

from ..errors import AngError
from .arithmetic import add, add_all, mul, together
from .core import Atom, Expression, Operand, Value, as_name, describe, is_expression, order_key
from .infinitesimal import split_infinitesimal
from .interning import Table

Pins = tuple[tuple[str, Value], ...]  # by the name of the invariant, sorted


class Basis:
    """A declared vector, of energy 1 unless it has components. One with components needs no name. Interned.

    A momentum is known by its products alone. It belongs to no frame, so it has no energy.
    """

    __slots__ = ("name", "components", "is_momentum", "key", "__weakref__")

    def __init__(self, name: str | None, components: tuple[Value, ...] | None, is_momentum: bool = False) -> None:
        self.name = name
        self.components = components
        self.is_momentum = is_momentum
        self.key = (name is None, name or "", order_key(components or ()), is_momentum)

    @property
    def energy(self) -> Value:
        if self.is_momentum:
            hint = "integrate over a momentum from `decay`, as in angint(1/p.k1, k1), or declare it with `vectors`"
            raise AngError(f"the momentum {self.name} is known by its products alone, so it has no energy", hint=hint)
        return split_infinitesimal(cast(Expression, self.components[0]))[0] if self.components else 1


@final
class Vector(Operand):
    """Interned. Build one with `combination`."""

    __slots__ = ("terms", "pins", "_energy", "_key", "__weakref__")
    rank = 3
    description = "a vector"

    def __init__(self, terms: tuple[tuple[Basis, Value], ...], pins: Pins) -> None:
        self.terms = terms
        self.pins = pins
        self._energy: Value | None = None
        self._key = (len(terms), tuple([(base.key, order_key(weight)) for base, weight in terms]), order_key(pins))

    @property
    def energy(self) -> Value:
        if self._energy is None:
            self._energy = together(add_all(mul(weight, base.energy) for base, weight in self.terms))
        return self._energy

    @property
    def is_momentum(self) -> bool:
        """Whether it is a sum of momenta; the empty sum is one."""
        return all(base.is_momentum for base, _ in self.terms)

    @property
    def key(self) -> tuple[Any, ...]:
        return self._key

    @property
    def parts(self) -> tuple[Value, ...]:
        inner = [value for base, weight in self.terms for value in (weight, *(base.components or ()))]
        return (*inner, *(value for _, value in self.pins))

    @property
    def basis(self) -> Basis | None:
        """The basis vector that this is, if it is one."""
        return self.terms[0][0] if len(self.terms) == 1 and self.terms[0][1] == 1 else None

    def plus(self, other: Value) -> Vector:
        if type(other) is int and other == 0:
            return self
        if type(other) is not Vector:
            raise AngError(f"cannot add a vector and {describe(other)}", hint=self._clash())
        return combination(self.terms + other.terms, joined_pins((self, other)))

    def times(self, other: Value) -> Vector:
        if not is_expression(other):
            hint = "the scalar product is written a.b" if type(other) is Vector else None
            raise AngError(f"cannot multiply a vector by {describe(other)}", hint=hint)
        return combination([(base, mul(weight, other)) for base, weight in self.terms], self.pins)

    def _clash(self) -> str | None:
        name = self.terms[0][0].name if self.terms else None
        return name and f"{name} is declared as a vector; give a symbol another name"

    def with_pins(self, pins: Pins) -> Vector:
        return self if pins == self.pins else combination(self.terms, pins)


_bases = Table()
_vectors = Table()


def basis(name: str | None, components: tuple[Value, ...] | None = None) -> Basis:
    if components is not None:
        if not components or any(not is_expression(c) for c in components):
            found = next((describe(c) for c in components if not is_expression(c)), "none")
            raise AngError(f"the components of a vector are exact expressions, energy first; found {found}")
        components = tuple(map(together, components))
        while len(components) > 1 and components[-1] == 0:
            components = components[:-1]
    key = (name, components)
    return _bases.find(key) or _bases.keep(key, Basis(name, components))


def combination(terms: Iterable[tuple[Basis, Value]], pins: Pins = ()) -> Vector:
    weights: dict[Basis, Value] = {}
    unnamed: list[Value] = []
    for base, weight in terms:
        if base.name is None:
            scaled = [mul(weight, component) for component in base.components or ()]
            unnamed += [0] * (len(scaled) - len(unnamed))
            unnamed[: len(scaled)] = map(add, unnamed, scaled)
        else:
            weights[base] = together(add(weights.get(base, 0), weight))
    if any(unnamed):
        weights[basis(None, tuple(unnamed))] = 1
    key = (tuple(sorted([entry for entry in weights.items() if entry[1]], key=lambda entry: entry[0].key)), pins)
    return _vectors.find(key) or _vectors.keep(key, Vector(*key))


def vector(name: str | None, components: tuple[Value, ...] | None = None) -> Vector:
    return combination([(basis(name, components), 1)])


def momentum(name: str) -> Vector:
    key = (name, None, True)
    return combination([(_bases.find(key) or _bases.keep(key, Basis(*key)), 1)])


REST = vector(None, (1,))


def as_vector(value: Value) -> Vector:
    if type(value) is Vector:
        return value
    if isinstance(value, tuple):
        return vector(None, tuple(value))
    name = as_name(value)
    raise AngError(f"expected a vector, found {describe(value)}", hint=name and f"declare it first: vectors {name}")


def as_vectors(values: Iterable[Value]) -> tuple[Vector, ...]:
    """Vectors, given one by one or in lists. A list of expressions is one vector, by components."""
    found: list[Vector] = []
    for value in values:
        if isinstance(value, tuple) and (not value or any(isinstance(item, Vector | tuple) for item in value)):
            found += as_vectors(value)
        else:
            found.append(as_vector(value))
    return tuple(found)


def bases_of(vectors: Iterable[Vector]) -> list[Basis]:
    return sorted({base for v in vectors for base, _ in v.terms}, key=lambda base: base.key)


def joined_pins(vectors: Iterable[Vector]) -> Pins:
    pins: dict[str, Value] = {}
    for v in vectors:
        for name, value in v.pins:
            if pins.setdefault(name, value) != value:
                raise AngError(f"these vectors were taken at different values of {name}")
    return tuple(sorted(pins.items(), key=lambda entry: entry[0]))


def vectors_among(factor: Atom) -> tuple[Vector, ...]:
    """The arguments that are vectors."""
    return tuple([argument for argument in factor.args if type(argument) is Vector])
