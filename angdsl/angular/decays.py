"""Two-body decays P -> k + k', known by invariants alone.

In the rest frame of P, k = alpha*P + K, where K is spatial and has the fixed length that the masses give it. So a form
w.k + c is its mean value times v.n, for the direction n and a vector v of energy 1. The roots in the energies and in
the length of K come in pairs in every product of two such vectors, which is therefore rational in the invariants.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..errors import AngError, Undecided
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import HALF, add, add_all, div, mul, neg, power, sub
from ..terms.coefficients import Number, symbol
from ..terms.conditions import Condition
from ..terms.context import Context
from ..terms.core import Value, is_number, order_key, symbols
from ..terms.invariants import Invariant, as_invariant
from ..terms.kinematics import Kinematics
from ..terms.printer import brief, text
from ..terms.signs import sign
from ..terms.vectors import Basis, Vector, combination, momentum, vector
from .physical import Unphysical
from .resonances import is_complex

# Products among the vectors of different integrals only serve to merge masters, so the latest vectors are enough.
_MOST_VECTORS_RELATED = 24


class Form(NamedTuple):
    """w.k + c, where w holds no decay product of this decay."""

    w: Vector
    c: Value


@dataclass(frozen=True)
class Decay:
    """The first product is a basis vector, and the second is the parent less the first."""

    names: tuple[str, str]
    parent: Vector
    masses: tuple[Value, Value]  # squared
    forms: tuple[tuple[str, Form], ...] = ()  # behind the vectors of integrals, by their labels, the latest last
    version: int = -1  # of the kinematics for which the products of those vectors were worked out

    @property
    def first(self) -> Vector:
        return momentum(self.names[0])

    @property
    def eliminated(self) -> tuple[Basis, Value]:
        """The term of the parent whose product with k follows from the others, since P.k is fixed."""
        return max(reversed(self.parent.terms), key=lambda term: is_number(term[1]))

    def product_with(self, base: Basis) -> str:
        return Invariant(self.names[0], base.name or "").name

    def fixed_products(self, kinematics: Kinematics) -> dict[str, Value]:
        """k.k, and the eliminated product in terms of the others. They follow the values that the parent's get."""
        terms = self.parent.terms
        s = add_all(mul(mul(x, y), symbol(kinematics.name(a, b))) for a, x in terms for b, y in terms)
        last, weight = self.eliminated
        others = add_all(mul(x, symbol(self.product_with(base))) for base, x in terms if base is not last)
        whole = mul(add(s, sub(*self.masses)), HALF)
        square = Invariant(self.names[0], self.names[0]).name
        return {square: self.masses[0], self.product_with(last): div(sub(whole, others), weight)}


def decay_of(k: Value, kinematics: Kinematics) -> Decay | None:
    """The decay that has k among its two products."""
    for base, _ in k.terms if type(k) is Vector else ():
        decay = kinematics.varying.get(base.name or "") if base.is_momentum else None
        if isinstance(decay, Decay) and k in (decay.first, sub(decay.parent, decay.first)):
            return decay
    return None


def later_products(decay: Decay, kinematics: Kinematics) -> set[str]:
    """The momenta that come from a decay of one of the products, and so turn with them."""
    found = {decay.names[0]}
    for name, other in kinematics.varying.items():
        if isinstance(other, Decay) and any(base.name in found for base, _ in other.parent.terms):
            found.add(name)
    return found - {decay.names[0]}


def begin_decay(runtime: Runtime, names: tuple[str, str], parent: Vector, masses: tuple[Value, Value]) -> Decay:
    kinematics = runtime.kinematics
    if not parent.terms or not parent.is_momentum:
        raise AngError(f"only a sum of momenta can decay, not {brief(parent)}", hint="declare them: momenta p, q")
    for name, mass in zip(names, masses):
        if any(base.name == name for base, _ in parent.terms):
            raise AngError(f"{name} is a part of the momentum that decays, so a product needs another name")
        if name not in kinematics.varying:
            _require_undefined(name, mass, names, kinematics)
    decay = Decay(names, parent, masses)
    Frame(decay, runtime).channel.require_open(runtime.sign, at_threshold=False)
    runtime.assign_invariants(dict.fromkeys(kinematics.forget(names[0])) | decay.fixed_products(kinematics))
    kinematics.declared[names[0]], kinematics.varying[names[0]] = decay.first, decay
    kinematics.note_solved(decay.fixed_products(kinematics), f"the decay of {brief(parent)}")
    return decay


def _require_undefined(name: str, mass: Value, names: tuple[str, str], kinematics: Kinematics) -> None:
    """A product may have been declared with `momenta`, but a value for a product with it would pass for a constant."""
    for product in sorted(kinematics.assigned):
        sides = as_invariant(product) or ("", "")
        if name not in sides or not kinematics.declared.get(name, vector(name)).is_momentum:
            continue
        value = kinematics.current(symbol(product))
        if sides[0] == sides[1] and value != mass:
            raise AngError(
                f"{product} is {brief(value)}, which contradicts the squared mass {brief(mass)} of the decay"
            )
        if sides[0] != sides[1]:
            raise AngError(
                f"{product} has the value {brief(value)} already, but the decay into {' and '.join(names)} decides it",
                hint=f"define it after the decay, or `unset {product}`",
            )


def kallen(s: Value, first: Value, second: Value) -> Value:
    return sub(power(sub(s, add(first, second)), 2), mul(4, mul(first, second)))


@dataclass(frozen=True)
class Channel(Condition):
    """A decay needs P.P above its threshold. Below it the formulas still give numbers, which mean nothing."""

    title: str
    s: Value
    masses: tuple[Value, Value]

    @property
    def parts(self) -> tuple[Value, ...]:
        return ()

    @property
    def margins(self) -> tuple[Value, ...]:
        return *self.masses, self.s, sub(self.s, add(*self.masses)), kallen(self.s, *self.masses)

    @property
    def label(self) -> str:
        return f"{self.title} {order_key((self.s, *self.masses))}"

    def require_open(self, sign_of: Callable[[Value], int], at_threshold: bool = True) -> None:
        def known_sign(value: Value) -> int:
            try:
                return sign_of(value)
            except Undecided:
                return 1

        for mass in self.masses:
            if known_sign(mass) < 0:
                raise Unphysical(f"in the decay {self.title}, the squared mass {brief(mass)} is negative")
        margins = self.s, sub(self.s, add(*self.masses)), kallen(self.s, *self.masses)
        if min(map(known_sign, margins)) < (0 if at_threshold else 1):
            raise Unphysical(
                f"the channel {self.title} is closed: the square of the momentum that decays is {brief(self.s)}, which "
                f"is not above the threshold for the squared masses {brief(self.masses[0])} and {brief(self.masses[1])}"
            )

    def moved(self, image: Callable[[Value], Value], context: Context) -> Channel:
        channel = self._at(image)
        if is_complex((channel.s, *channel.masses)) and not is_complex((self.s, *self.masses)):
            raise Unphysical(
                f"the decay {self.title} was worked out for real momenta and masses, but these are complex"
            )
        channel.require_open(lambda value: sign(value, lambda: context.evaluator(context)))
        return channel

    def recheck(self, current: Callable[[Value], Value]) -> None:
        self._at(current).require_open(lambda value: (value > 0) - (value < 0) if is_number(value) else 1)

    def for_coefficient(self, k: Number) -> Channel:
        return self

    def _at(self, image: Callable[[Value], Value]) -> Channel:
        return Channel(self.title, image(self.s), (image(self.masses[0]), image(self.masses[1])))


class Frame:
    """A decay at the present values of the invariants."""

    def __init__(self, decay: Decay, runtime: Runtime) -> None:
        self.decay = decay
        self.runtime = runtime
        self.dot = runtime.kinematics.dot
        self.s = self.dot(decay.parent, decay.parent)
        self.masses = runtime.kinematics.current(decay.masses[0]), runtime.kinematics.current(decay.masses[1])
        self.channel = Channel(f"{brief(decay.parent)} -> {' + '.join(decay.names)}", self.s, self.masses)

    def require_open(self) -> None:
        """Refuse a closed channel now, and at any point that is put into the result later."""
        self.channel.require_open(self.runtime.sign, at_threshold=False)
        if symbols((self.s, *self.masses)):
            self.runtime.kinematics.note([self.channel])

    @cached_property
    def alpha(self) -> Value:
        return div(add(self.s, sub(*self.masses)), mul(2, self.s))

    @cached_property
    def length_squared(self) -> Value:
        """Of the spatial momentum K."""
        return div(kallen(self.s, *self.masses), mul(4, self.s))

    def mean(self, form: Form) -> Value:
        return add(mul(self.alpha, self.dot(form.w, self.decay.parent)), form.c)

    def spatial_part(self, w: Vector) -> Vector:
        parent = self.decay.parent
        return w.plus(parent.times(neg(div(self.dot(w, parent), self.s))))

    def unit_product(self, a: Form, b: Form) -> Value:
        parent = self.decay.parent
        spatial = sub(div(mul(self.dot(a.w, parent), self.dot(b.w, parent)), self.s), self.dot(a.w, b.w))
        return sub(1, div(div(mul(self.length_squared, spatial), self.mean(a)), self.mean(b)))

    def vectors(self, forms: Iterable[Form]) -> list[Vector]:
        """For each form the vector v with v.n = form. Their products get their values."""
        labelled = [(self._label(form), form) for form in forms]
        kinematics = self.runtime.kinematics
        decay = kinematics.varying[self.decay.names[0]]
        assert isinstance(decay, Decay)
        latest = decay.forms[-_MOST_VECTORS_RELATED:]
        related = dict([*(entry for entry in latest if self.mean(entry[1])), *labelled])
        fresh = {name for name, _ in latest}  # older vectors may have missed a change of the invariants
        stale, values = decay.version != kinematics.version, {}
        for i, (left, a) in enumerate(related.items()):
            for right, b in list(related.items())[i:]:
                name = Invariant(left, right).name
                if stale or name not in kinematics.assigned or not {left, right} <= fresh:
                    values[name] = self.unit_product(a, b)
        if changed := {name: value for name, value in values.items() if kinematics.assigned.get(name) != value}:
            self.runtime.assign_invariants(changed)
        known = (*(entry for entry in decay.forms if entry[0] not in dict(labelled)), *dict(labelled).items())
        kinematics.varying[decay.names[0]] = replace(decay, forms=known, version=kinematics.version)
        kinematics.reads.update(Invariant(left, right).name for left, _ in labelled for right, _ in labelled)
        return [vector(name).times(self.mean(form)) for name, form in labelled]

    def _label(self, form: Form) -> str:
        """The shortest call of `unit_vector` that gives the vector. Any multiple of the parent can be moved into c."""
        parent, weights = self.decay.parent, dict(form.w.terms)
        spellings = []
        for shift in {0, *(div(weights.get(base, 0), weight) for base, weight in parent.terms)}:
            w = form.w.plus(parent.times(neg(shift)))
            c = add(form.c, mul(shift, mul(self.alpha, self.s)))
            for name, constant in zip(self.decay.names, (c, neg(add(c, self.dot(w, parent))))):
                scale = power(w.terms[0][1], -1) if w.terms else 1
                rest = f", {text(mul(constant, scale))}" if constant else ""
                spellings.append(f"unit_vector({text(w.times(scale))}, {name}{rest})")
        return min(spellings, key=lambda spelling: (len(spelling), spelling))


def form_of(frame: Frame, w: Vector, k: Vector, c: Value) -> Form:
    """w.k + c for either product k."""
    if k is frame.decay.first:
        return Form(w, c)
    return Form(w.times(-1), add(c, frame.dot(w, frame.decay.parent)))


def along(base: Basis) -> Vector:
    return combination([(base, 1)])
