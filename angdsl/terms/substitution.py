"""Simultaneous substitution, inside functions, series and vectors too."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, cast

from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import Collector, atom_power, div, mul, mul_all, power, together
from .coefficients import Coefficient, RatFunc
from .conditions import DEGENERATE_HINT
from .context import Context
from .core import (
    APPROXIMATE,
    POWER,
    Atom,
    Expression,
    Monomial,
    Sum,
    Value,
    all_atoms,
    from_terms,
    is_number,
    symbols,
    terms_of,
)
from .floats import Float
from .heads import head_of
from .images import substituted, times_within
from .invariants import as_invariant
from .printer import brief
from .rings import Poly, Ring
from .series import Series
from .vectors import Basis, Vector, as_vector, bases_of, combination, joined_pins, vector, vectors_among


def map_parts(factor: Atom, function: Callable[[Value], Value], context: Context) -> Value | None:
    """The atom with `function` applied to everything inside it, or None if that changes nothing."""
    if mapped := head_of(factor).mapped:
        return mapped(factor, function, context)
    index = factor.index and tuple(map(function, factor.index))
    tail = tuple(map(function, factor.tail))
    if factor.args and all(type(argument) is Vector for argument in factor.args):
        args: tuple[Value, ...] = map_vectors(vectors_among(factor), function, context)
    else:
        args = tuple(map(function, factor.args))
    if (index, args, tail) == (factor.index, factor.args, factor.tail):
        return None
    return context.make(factor.head, args, tail, index)


def map_vectors(
    vectors: tuple[Vector, ...], function: Callable[[Value], Value], context: Context
) -> tuple[Vector, ...]:
    """Vectors with `function` applied to their weights, components and invariants. A changed invariant is pinned."""
    kinematics = context.kinematics
    forced = getattr(function, "invariants", {})
    pins = joined_pins(vectors)
    moved = tuple(_recombined(v, function) for v in vectors)
    # The products of a replaced vector are those of its image, so only the others' are mapped.
    replaced = [base for base in bases_of(vectors) if _is_replaced(base, function)]
    staying = {base.name for base in bases_of(vectors) if base not in replaced}
    bases = [base for base in bases_of(moved) if base.name is None or base.name in staying]
    changed = dict(pins)
    with kinematics.watching(passed_on=False):
        for i, a in enumerate(bases):
            for b in bases[i:]:
                if kinematics.is_free(a, b):
                    name, old = kinematics.name(a, b), kinematics.product(a, b, pins)
                    new = forced[name] if name in forced and name not in changed else function(old)
                    if type(new) is Float:
                        raise AngError(f"{name} needs an exact value inside a function of vectors")
                    if new != old:
                        changed[name] = together(new)
    if replaced:
        ours = {kinematics.name(a, b) for a in bases for b in bases}
        others = {kinematics.name(a, b) for a in bases_of(vectors + moved) for b in bases_of(vectors + moved)} - ours
        if not others.isdisjoint([*changed, *forced]):
            raise AngError("substitute for vectors first, and for their invariants afterwards")
    return tuple(v.with_pins(tuple(sorted(changed.items(), key=lambda entry: entry[0]))) for v in moved)


def _is_replaced(base: Basis, function: Callable[[Value], Value]) -> bool:
    v = combination([(base, 1)])
    return v in getattr(function, "vectors", ()) if base.components else function(v) is not v


def _recombined(v: Vector, function: Callable[[Value], Value]) -> Vector:
    terms: list[tuple[Basis, Value]] = []
    for base, weight in v.terms:
        image = combination([(base, 1)])
        if base.components and image not in getattr(function, "vectors", ()):
            image = vector(base.name, tuple(map(function, base.components)))
        else:
            image = as_vector(function(image))
        terms += image.times(function(weight)).terms
    return combination(terms)


class Substitution:
    """Called on a value, it gives the image. Keys are names of symbols, atoms, and declared vectors."""

    def __init__(self, images: Mapping[Any, Value], context: Context) -> None:
        self.context = context
        self.names = {key: image for key, image in images.items() if type(key) is str}
        self.invariants = {name: image for name, image in self.names.items() if as_invariant(name)}
        self.vectors = {key: image for key, image in images.items() if type(key) is Vector}
        self.atoms: dict[Atom, Value | None] = {key: image for key, image in images.items() if type(key) is Atom}
        self._whole_atoms = bool(self.atoms or self.vectors)
        self._raised_images: dict[tuple[Atom, int], Value] = {}
        self._powers = [(key, image) for key, image in self.atoms.items() if key.head in ("exp", POWER)]
        self._coefficients: dict[RatFunc, Value] = {}

    def __call__(self, value: Value) -> Value:
        if type(value) is RatFunc:
            return self._rational(value)
        if type(value) is Sum:
            try:
                return self._sum(value)
            except Singular:
                if not any(factor.head == "sqrt" for factor in value.atoms()):
                    raise
                return self._through_reciprocals(value)
        if isinstance(value, tuple):
            return type(value)(map(self, value))
        if type(value) is Vector:
            if value in self.vectors or (value.basis and not value.basis.components):
                return self.vectors.get(value, value)
            return _recombined(value, self).with_pins(value.pins)
        return self._series(value) if type(value) is Series else value

    def image(self, name: str) -> Value | None:
        """What becomes of a symbol or an invariant, or None if it stays."""
        if self.vectors and as_invariant(name) and name not in self.names:
            kinematics = self.context.kinematics
            pair = [combination([(base, 1)]) for base in kinematics.factors(name)]
            if any(v in self.vectors for v in pair):
                return kinematics.dot(*(as_vector(self.vectors.get(v, v)) for v in pair))
        return self.names.get(name)

    def _polynomial(self, ring: Ring, poly: Poly) -> Value:
        images = {name: image for name in ring.degrees(poly) if (image := self.image(name)) is not None}
        if not images:
            return co.from_poly(ring, poly)
        if type(ring) is Ring and all(is_number(image) for image in images.values()):
            return co.from_poly(*ring.narrowed(poly.subs({ring.position[n]: x for n, x in images.items()})))
        slices: dict[tuple[tuple[str, int], ...], list[Any]] = {}
        for powers, number in ring.terms(poly):
            kept = tuple([entry for entry in powers if entry[0] not in images])
            slices.setdefault(tuple([entry for entry in powers if entry[0] in images]), []).append((kept, number))
        raised = {entry: power(images[entry[0]], entry[1]) for entry in {e for powers in slices for e in powers}}
        total = Collector()
        for powers, terms in slices.items():
            total.add(mul_all(raised[entry] for entry in powers), co.from_poly(*ring.narrowed(ring.from_terms(terms))))
        return total.result()

    def _rational(self, value: RatFunc) -> Value:
        if not self.vectors and self.names.keys().isdisjoint(value.symbols()):
            return value
        result = self._coefficients.get(value) if len(value.num) < 50 else None
        if result is None:
            result = self._polynomial(value.ring, value.num)
            for factor, exponent in value.den:
                image = self._polynomial(factor.ring, factor.poly)
                if not together(image):
                    raise Singular(f"division by zero: the denominator {brief(co.from_factor(factor))} vanishes here")
                result = mul(result, power(power(image, -1), exponent))
            if len(value.num) < 50:
                self._coefficients[value] = result
        return result

    def _atom(self, factor: Atom) -> Value | None:
        if factor not in self.atoms:
            if factor.head == APPROXIMATE:
                self.atoms[factor] = factor.args[0]
            elif not (bound := head_of(factor).binds).isdisjoint(self.names):
                images: dict[Any, Value] = {name: x for name, x in self.names.items() if name not in bound}
                images.update(self.vectors)
                self.atoms[factor] = Substitution(images, self.context)._atom(factor)
            elif self._powers and (image := self._as_power_of_key(factor)) is not None:
                self.atoms[factor] = image
            elif self._whole_atoms or not self.names.keys().isdisjoint(factor.symbols) or has_vectors(factor):
                self.atoms[factor] = map_parts(factor, self, self.context)
            else:
                self.atoms[factor] = None
        return self.atoms[factor]

    def _as_power_of_key(self, factor: Atom) -> Value | None:
        """exp(2*x + y) is exp(x)^2*exp(y), and x^(-eps) is 1/x^eps, though neither is held so."""
        for key, image in self._powers:
            if image is not None and key.head == factor.head and key.args[:-1] == factor.args[:-1]:
                times = times_within(key.args[-1], factor.args[-1])
                if times:
                    return mul(power(image, times), self(div(factor.value, atom_power(key, times))))
        return None

    def _monomial(self, monomial: Monomial) -> Value:
        images = [(self._atom(factor), factor, exponent) for factor, exponent in monomial]
        kept = from_terms({tuple([(f, e) for image, f, e in images if image is None]): 1})
        return mul_all([kept, *(self._raised(image, f, e) for image, f, e in images if image is not None)])

    def _raised(self, image: Value, factor: Atom, exponent: int) -> Value:
        found = self._raised_images.get((factor, exponent))
        if found is None:
            if exponent < 0 and not together(image):
                raise Singular(f"division by zero: the denominator {brief(atom_power(factor, 1))} vanishes here")
            found = self._raised_images[factor, exponent] = power(image, exponent)
        return found

    def _sum(self, value: Sum) -> Value:
        if not (self.names or self.vectors) and all(e > 0 for monomial in value.terms for _, e in monomial):
            result = substituted(value, self._atom)
            return value if result is None else result
        total = Collector()
        for monomial, coefficient in value.terms.items():
            total.add(mul(self._monomial(monomial), self(coefficient)))
        return total.result()

    def _through_reciprocals(self, value: Sum) -> Value:
        """1/(1 + sqrt(x)) is held as (1 - sqrt(x))/(1 - x), which is 0/0 at x = 1; its reciprocal is not."""
        groups: dict[Monomial, dict[Monomial, Coefficient]] = {}
        for monomial, coefficient in value.terms.items():
            roots = tuple([entry for entry in monomial if entry[0].head == "sqrt"])
            groups.setdefault(tuple([entry for entry in monomial if entry not in roots]), {})[roots] = coefficient
        total = Collector()
        for monomial, terms in groups.items():
            try:
                image = self._sum(Sum(terms))
            except Singular as first:
                if len(terms) > 8:
                    raise
                try:
                    image = div(1, self._sum(Sum(terms_of(div(1, from_terms(terms))))))
                except Singular:
                    raise first from None
            total.add(mul(image, self._monomial(monomial)))
        return total.result()

    def _series(self, series: Series) -> Value:
        if series.variable in self.names:
            raise AngError(
                f"cannot substitute for {series.variable} in a series in {series.variable}",
                hint="drop the order term first, with truncate(s)",
            )
        conditions = tuple([condition.moved(self, self.context) for condition in series.conditions])
        result = series.map(self)
        result.conditions = conditions
        result.centre = together(cast(Expression, self(series.centre)))
        slow = [factor for factor in all_atoms(series) if series.variable in factor.symbols]
        if any(factor.head == POWER and self(factor.args[1]) != factor.args[1] for factor in slow):
            raise AngError(f"this would change a power of {series.variable}; take truncate(s) first")
        others = tuple(self(co.symbol(name)) for name in symbols(series) - {series.variable}) if slow else result
        if series.variable in symbols(others):
            raise AngError(f"the substitution brings {series.variable} into the coefficients; make it before expanding")
        return result


def has_vectors(factor: Atom) -> bool:
    if factor.depth == 1:
        return any(type(part) is Vector for part in factor.args)
    return any(type(part) is Vector for inner in all_atoms(factor.value) for part in inner.args)


def substitute(value: Value, images: Mapping[Any, Value], context: Context) -> Value:
    try:
        return Substitution(images, context)(value)
    except Singular as error:
        if any(type(key) is str and as_invariant(key) for key in images):
            error.hint = DEGENERATE_HINT
        elif error.hint is None:
            error.hint = "if the result was derived for generic values, put this one in before deriving it"
        raise
