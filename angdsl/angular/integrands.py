"""From an integrand to a sum of integrals."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import Collector, add, add_all, mul, mul_all, neg
from ..terms.coefficients import DIMENSION, Coefficient, RatFunc, from_factor
from ..terms.core import (
    GROUP,
    POWER,
    WORD,
    Atom,
    Monomial,
    Sum,
    Value,
    all_atoms,
    as_name,
    from_terms,
    symbols,
    terms_of,
)
from ..terms.infinitesimal import holds_infinitesimal
from ..terms.invariants import as_invariant
from ..terms.linear_factors import monomials, quotient_by
from ..terms.printer import brief
from ..terms.short.poles import by_poles
from ..terms.tensors import is_tensor
from ..terms.vectors import REST, Vector
from .decay_directions import by_decay
from .decays import decay_of
from .directions import Direction, by_angles, by_products, note_strays
from .factors import Reader, VaryingPower, linear_factors, require_denominator, varying_power
from .integral import has_zero_energy, integral_value, is_integral
from .moments import MOMENT, joined_moments, opened
from .physical import require_no_pinch
from .resonances import prescription

_FEWEST_TERMS_PARTED = 2000


def reader_for(runtime: Runtime, integrand: Value, direction: Value, angles: tuple[Value, ...]) -> Reader:
    """What puts a part of the integrand in variables linear in a decay momentum, in k, or in its components."""
    if not angles and (decay := decay_of(direction, runtime.kinematics)):
        return lambda part: by_decay(runtime, part, decay)
    if type(direction) is Vector and direction.terms and direction.is_momentum:
        hint = "only the products of a decay can be integrated over: [k1, k2] = decay(P, m1sq, m2sq)"
        raise AngError(f"the momentum {brief(direction)} is no product of a decay, or is not alone", hint=hint)
    given = [direction.basis.name if type(direction) is Vector and direction.basis else as_name(direction)]
    names = [name for name in given + [as_name(angle) for angle in angles] if name and name != "eps"]
    if len(set(names)) != 1 + len(angles):
        raise AngError("the integrand is followed by the direction k, or by the angles th1, th2; each is a symbol")
    in_products = any(names[0] in (as_invariant(name) or ()) for name in symbols(integrand))

    def read(part: Value) -> Direction:
        if angles or not (in_products or type(direction) is Vector):
            form = by_angles(runtime, part, names)
        else:
            form = by_products(runtime, part, names[0])
        note_strays(runtime, symbols(part).difference(form.vectors, names, [f"{names[0]}.{names[0]}"]))
        return form

    return read


def integral_over(runtime: Runtime, integrand: Value, direction: Value, angles: tuple[Value, ...]) -> Value:
    """Tensors, and in a decay all constant functions, stay outside, so that each rational part is split by itself."""
    e, direction = opened(runtime, integrand, direction, angles)
    read, is_decay = reader_for(runtime, e, direction, angles), decay_of(direction, runtime.kinematics)

    def stays_outside(factor: Atom) -> bool:
        may_vary = factor.head in (GROUP, POWER, "sqrt", "hat2", WORD) or holds_infinitesimal(factor.value)
        return is_tensor(factor) or factor.head == MOMENT or bool(is_decay and not may_vary)

    outside = set(filter(stays_outside, e.atoms() if type(e) is Sum else ()))
    if not outside:
        return integrals_of(runtime, e, read)
    for factor in sorted(outside, key=lambda factor: factor.key):
        read(factor.value)  # refuses what depends on the direction
    groups: dict[Monomial, dict[Monomial, Coefficient]] = {}
    for monomial, coefficient in terms_of(e).items():
        inner = tuple([entry for entry in monomial if entry[0] not in outside])
        groups.setdefault(tuple([entry for entry in monomial if entry[0] in outside]), {})[inner] = coefficient
    integrated = cache(lambda part: integrals_of(runtime, part, read))
    return add_all(mul(joined_moments(from_terms({m: 1})), integrated(from_terms(part))) for m, part in groups.items())


def integrals_of(runtime: Runtime, integrand: Value, read: Reader) -> Value:
    """Terms with different powers or prescriptions stay apart: over one denominator, D + i0 and D - i0 would pinch."""
    atoms = integrand.atoms() if type(integrand) is Sum else []
    powers = {f: found for f in atoms if f.head in (POWER, "sqrt") and (found := varying_power(runtime, f, read))}
    apart = {*powers, *(f for f in atoms if f.head == GROUP and holds_infinitesimal(f.args))}
    if not apart:
        return add_all(_with_powers(runtime, part, []) for part in _in_short_parts(read(integrand)))
    groups: dict[frozenset[Atom], dict[Monomial, Coefficient]] = {}
    for monomial, coefficient in terms_of(integrand).items():
        rest = tuple([entry for entry in monomial if entry[0] not in powers])
        groups.setdefault(frozenset(apart.intersection(dict(monomial))), {})[rest] = coefficient
    total = Collector()
    for held, terms in groups.items():
        own = [powers[f] for f in sorted(held, key=lambda f: f.key) if f in powers]
        total.add(_with_powers(runtime, read(from_terms(terms)), own))
    return total.result()


def _in_short_parts(direction: Direction) -> list[Direction]:
    """Partial fractions of integrals are slow on a long numerator over many denominators, so that is parted first."""
    fraction = direction.integrand
    if type(fraction) is not RatFunc or len(fraction.num) < _FEWEST_TERMS_PARTED:
        return [direction]
    below = [symbols(from_factor(factor)) for factor, _ in fraction.den]
    varying = [names for names in below if not names.isdisjoint(direction.vectors)]
    if len(varying) < 3 or any(not names.isdisjoint(direction.atoms) for names in varying):
        return [direction]
    return [replace(direction, integrand=part) for part in by_poles(fraction, direction.vectors)]


def _with_powers(runtime: Runtime, direction: Direction, powers: list[VaryingPower]) -> Value:
    for found in powers:
        direction.vectors = {**direction.vectors, **found.variables}
    numerator, below = linear_factors(runtime, direction)
    numerator = mul_all([numerator, *(found.scale for found in powers)])
    exponents: list[tuple[Vector, Value]] = []
    for linear, exponent in (entry for found in powers for entry in found.factors):
        while numerator and (quotient := quotient_by(numerator, linear, direction.vectors)) is not None:
            numerator, exponent = quotient, add(exponent, 1)
        exponents.append((direction.vectors_of([linear])[0], neg(exponent)))
    numerator, forms = direction.numerator_forms(numerator, [factor.real for factor in below])
    vectors = direction.vectors_of([*(factor.real for factor in below), *forms.values()])
    shown = {}
    for factor, real in zip(below, vectors):
        v = real.plus(REST.times(factor.shift))
        exponents.append((v, factor.power))
        shown[require_denominator(runtime, factor.written, v)] = factor.written
    if any(map(prescription, shown)):
        for whole in (f for f in all_atoms(_integral(exponents)) if is_integral(f) or has_zero_energy(f)):
            require_no_pinch(whole, runtime, lambda v: shown.get(v) or brief(v))
    above = dict(zip(forms, vectors[len(below) :]))
    total = Collector()
    for monomial, coefficient in monomials(numerator, forms).items():
        total.add(mul(_integral([*exponents, *((above[name], -k) for name, k in monomial)]), coefficient))
    return total.result()


def _integral(exponents: list[tuple[Vector, Value]]) -> Value:
    merged: dict[Vector, Value] = {}
    for v, j in exponents:
        merged[v] = add(merged.get(v, 0), j)
    return integral_value(merged.values(), merged, (DIMENSION,))
