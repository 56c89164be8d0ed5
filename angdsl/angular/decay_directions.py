"""An integrand in the products of a decay momentum."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import coefficients as co
from ..terms.arithmetic import add, add_all, as_fraction, mul, power, sub
from ..terms.core import GROUP, Value, all_atoms, is_expression, symbols
from ..terms.invariants import as_invariant
from ..terms.linear_factors import monomials
from ..terms.matrices import inverse, rank
from ..terms.printer import brief
from ..terms.substitution import Substitution
from ..terms.vectors import Vector, combination
from .decays import Decay, Form, Frame, along, later_products
from .directions import Direction, require_constant, with_plain_hats
from .resonances import PRESCRIPTION_HINT


@dataclass
class DecayDirection(Direction):
    """Here `vectors` holds momenta, and each variable is the product of one with the first product of the decay."""

    frame: Frame = field(kw_only=True)

    def vectors_of(self, linears: list[Value]) -> list[Vector]:
        forms = [self._form(linear) for linear in linears]
        for linear, form in zip(linears, forms):
            if not self.frame.mean(form):
                found = f"the denominator {brief(linear)} changes sign as {self.frame.decay.names[0]} turns"
                raise AngError(found, hint=PRESCRIPTION_HINT)
        return self.frame.vectors(forms)

    def lift(self, linear: Value) -> Value:
        return 0 if self.frame.mean(self._form(linear)) else self.frame.s

    def _form(self, linear: Value) -> Form:
        parts = monomials(linear, self.vectors)
        w = combination((self.vectors[p[0][0]].terms[0][0], c) for p, c in parts.items() if p)
        return Form(w, parts.get((), 0))

    def numerator_forms(self, numerator: Value, below: list[Value]) -> tuple[Value, dict[str, Value]]:
        """The denominators serve as far as they reach, so that a numerator only lowers their powers."""
        names = sorted(symbols((numerator, *below)).intersection(self.vectors))
        chosen: list[Value] = []
        rows: list[tuple[Value, ...]] = []
        for linear in [*sorted(below, key=lambda linear: len(symbols(linear))), *map(self._with_mean, names)]:
            parts = monomials(linear, names)
            row = tuple([parts.get(((name, 1),), 0) for name in names])
            if len(rows) < len(names) and rank((*rows, row)) > len(rows):
                chosen.append(linear)
                rows.append(row)
        forms = {f"#y{i}": linear for i, linear in enumerate(chosen)}
        shifted = [sub(co.symbol(y), self._form(linear).c) for y, linear in forms.items()]
        images = {x: add_all(map(mul, row, shifted)) for x, row in zip(names, inverse(tuple(rows)) if rows else ())}
        return Substitution(images, self.frame.runtime)(numerator), forms

    def _with_mean(self, name: str) -> Value:
        """A vector of an integral needs an energy, so a product whose mean value is zero is shifted."""
        product = co.symbol(name)
        return product if self.frame.mean(self._form(product)) else add(product, self.frame.s)


def by_decay(runtime: Runtime, e: Value, decay: Decay) -> DecayDirection:
    kinematics, frame, k = runtime.kinematics, Frame(decay, runtime), decay.names[0]
    frame.require_open()
    turning = {k, *later_products(decay, kinematics)}
    e = _in_products(runtime, _with_second_product(runtime, e, decay), decay, turning)
    _refuse_stale_names(runtime, e, turning)
    vectors = {}
    for name in sorted(symbols(e)):
        sides = as_invariant(name) or ()
        if later := sorted(turning.intersection(sides) - {k}):
            raise AngError(
                f"the integrand holds {name}, and {later[0]} turns with {k}", hint=f"integrate over {later[0]} first"
            )
        if k in sides:
            (other,) = [base for base in kinematics.factors(name) if base.name != k]
            if not other.is_momentum:
                raise AngError(f"the integrand holds {name}, but {other.name or 'one factor'} is no momentum")
            vectors[name] = along(other)
    if any(factor.head == "hat2" for factor in all_atoms(e)):
        _require_four_dimensional([*vectors.values()], runtime)
        e = with_hats_of(frame, e)
    fraction, atoms = as_fraction(e)
    require_constant(runtime, atoms.values(), [*vectors, *decay.names], {*turning, *decay.names})
    return DecayDirection(fraction, atoms, vectors, frame=frame)


def with_hats_of(frame: Frame, e: Value) -> Value:
    if any(factor.head == "hat2" for factor in all_atoms(e)):
        _require_four_dimensional([frame.decay.parent], frame.runtime)
    return with_plain_hats(frame.runtime, e, lambda argument: _hat_scale(argument, frame))


def _with_second_product(runtime: Runtime, e: Value, decay: Decay) -> Value:
    """`e` may be older than the decay, from when the second product was a momentum of its own."""
    name, kinematics = decay.names[1], runtime.kinematics
    products = [product for product in symbols(e) if name in (as_invariant(product) or ())]
    old = kinematics.declared.get(name)
    if not products or old is None or not old.is_momentum:
        return e
    return Substitution({old: sub(decay.parent, decay.first)}, runtime)(e)


def _in_products(runtime: Runtime, e: Value, decay: Decay, turning: set[str]) -> Value:
    """A definition such as (p - k)^2 = t has put symbols in the place of products with k. They are taken out again."""
    kinematics = runtime.kinematics
    varying = {name for name in kinematics.meanings if _turns(kinematics.meanings[name], turning)}
    if not varying:
        return e
    fixed = decay.fixed_products(kinematics)

    def spelt(value: Value) -> Value:
        names = symbols(value)
        images = {name: spelt(kinematics.meanings[name]) for name in names & varying}
        images |= {name: spelt(fixed[name]) for name in names.intersection(fixed)}
        constants = [name for name in names if (sides := as_invariant(name)) and turning.isdisjoint(sides)]
        return Substitution(images | {name: kinematics.current(co.symbol(name)) for name in constants}, runtime)(value)

    require_constant(runtime, (f for f in all_atoms(e) if f.head != GROUP), varying, ())
    return Substitution({name: spelt(co.symbol(name)) for name in symbols(e) & varying}, runtime)(e)


def _turns(value: Value, turning: set[str]) -> bool:
    return any(not turning.isdisjoint(as_invariant(name) or ()) for name in symbols(value))


def _refuse_stale_names(runtime: Runtime, e: Value, turning: set[str]) -> None:
    """An assignment does not reach back, so an integrand that is older than `t = (p - k)^2` still holds the symbol."""
    meanings = runtime.kinematics.meanings
    for name in sorted(symbols(e)):
        variable = runtime.caller.variables.get(name)
        value = variable.value if variable else None
        if is_expression(value) and _turns((value, *(meanings.get(x, 0) for x in symbols(value))), turning):
            raise AngError(
                f"the integrand is older than `{name} = ...`, so it holds {name} as a symbol, which is no constant",
                hint=f"read or build the integrand after {name} has been defined",
            )
        if variable and type(value) is Vector and not turning.isdisjoint(base.name for base, _ in value.terms):
            raise AngError(f"the integrand holds the symbol {name}, since it was made before {name} was a momentum")


def _require_four_dimensional(momenta: list[Vector], runtime: Runtime) -> None:
    for name in sorted({base.name or "" for p in momenta for base, _ in p.terms} & runtime.kinematics.varying.keys()):
        raise AngError(f"hat2 needs four-dimensional momenta beside it, but {name} comes from another decay")


def _hat_scale(argument: Value, frame: Frame) -> Value | None:
    if type(argument) is not Vector or not argument.is_momentum:
        return None
    k = frame.decay.first
    weight = dict(argument.terms).get(k.terms[0][0], 0)
    _require_four_dimensional([argument.plus(k.times(mul(weight, -1)))], frame.runtime)
    return mul(power(weight, 2), frame.length_squared)
