"""The linear factors of an integrand: their widths and prescriptions, and the powers that are no integers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..errors import AngError, Singular
from ..interpreter.runtime import Runtime
from ..terms import coefficients as co
from ..terms.arithmetic import HALF, add, as_fraction, div, mul, mul_all, power, sub
from ..terms.calculus import Differentiation
from ..terms.core import GROUP, POWER, UNIT_I, Atom, Value, all_atoms, as_atom, atom, symbols
from ..terms.infinitesimal import INFINITESIMAL, holds_infinitesimal
from ..terms.linear_factors import NotLinear, monomials, over_linear_factors
from ..terms.printer import brief
from ..terms.substitution import Substitution
from ..terms.vectors import Vector
from .directions import LINEAR_HINT, Direction
from .physical import Pinched, require_timelike
from .resonances import PRESCRIPTION_HINT, is_complex, leading_entry, prescription, settled, split_complex

Reader = Callable[[Value], Direction]


class Factor(NamedTuple):
    """(real + shift)^-power, where the shift is a constant that holds a width or a prescription."""

    real: Value
    shift: Value
    power: int
    written: str


class VaryingPower(NamedTuple):
    """The scale times each linear form to its exponent. The forms have energy 1, and are positive."""

    scale: Value
    factors: Sequence[tuple[Value, Value]]
    variables: Mapping[str, Vector]


def linear_factors(runtime: Runtime, direction: Direction) -> tuple[Value, list[Factor]]:
    """The numerator, a polynomial in the variables, and the factors below it."""
    try:
        numerator, below = over_linear_factors(direction.integrand, direction.atoms, direction.vectors)
    except NotLinear as error:
        factor = brief(Substitution(direction.shown, runtime)(error.factor))
        raise AngError(f"the denominator {factor} does not split into linear factors", hint=LINEAR_HINT) from None
    factors = []
    for linear, exponent in below.items():
        if is_complex(linear) or holds_infinitesimal(linear):
            first = next(c for powers, c in monomials(linear, direction.vectors).items() if powers)
            scale = first if is_complex(first) or holds_infinitesimal(first) else 1
            linear, numerator = div(linear, scale), div(numerator, power(scale, exponent))
        factors.append(_factor(runtime, linear, exponent, direction))
    return _without_plain_i0(runtime, numerator), factors


def _without_plain_i0(runtime: Runtime, value: Value) -> Value:
    """Inside a function, i0 may choose the side of a cut, so there it stays."""
    if not holds_infinitesimal(value):
        return value
    kept = {f: f.value for f in all_atoms(value) if f.head != GROUP and holds_infinitesimal(f.parts)}
    return Substitution(kept | {INFINITESIMAL: 0}, runtime)(value)


def _in_the_limit(runtime: Runtime, value: Value) -> Value:
    return Substitution({INFINITESIMAL: 0}, runtime)(value) if holds_infinitesimal(value) else value


def _factor(runtime: Runtime, linear: Value, exponent: int, direction: Direction) -> Factor:
    written = brief(Substitution(direction.shown, runtime)(linear))
    real, width = split_complex(_in_the_limit(runtime, linear))
    shift: Value = mul(width, UNIT_I)
    if not width and holds_infinitesimal(linear):
        varied = Substitution({INFINITESIMAL: co.symbol("#i0")}, runtime)(linear)
        try:
            slope = Substitution({"#i0": 0}, runtime)(Differentiation("#i0", runtime)(varied))
        except Singular:
            found = f"i0 parts the double zero of {brief(Substitution(direction.shown, runtime)(real))} to both sides"
            raise Pinched(f"{found}, so its prescriptions pinch", hint="write the power as (D + i0)^2") from None
        shift = mul(slope, INFINITESIMAL.value)
    if not symbols(shift).isdisjoint(direction.vectors):
        hint = "a width or i0 is added to the term that is free of the direction"
        raise AngError(f"the denominator has the complex factor {written}, whose imaginary part varies", hint=hint)
    lift = direction.lift(real) if shift else 0
    return Factor(add(real, lift), sub(shift, lift), exponent, written)


def require_denominator(runtime: Runtime, written: str, v: Vector) -> Vector:
    """The vector as it stands in an integral."""
    if not v.energy and prescription(v):
        return settled(v.times(power(leading_entry(v), -1)))
    if not v.energy:
        raise AngError(
            f"the denominator {written} has no energy: it changes sign on the sphere", hint=PRESCRIPTION_HINT
        )
    try:
        with runtime.kinematics.watching(passed_on=False):
            unit = settled(v.times(power(v.energy, -1)))
            require_timelike(unit, runtime)
    except AngError as error:
        error.message = f"in the factor {written}, {error.message}"
        raise
    return unit


def varying_power(runtime: Runtime, factor: Atom, read: Reader) -> VaryingPower | None:
    """A root or a power, unless it is constant. Its base must be a product of integer powers of positive factors."""
    base, exponent = factor.operands if factor.head == POWER else (factor.operands[0], HALF)
    if not symbols((base, exponent)):
        return None
    if (inner := as_atom(base)) and inner.head == "sin" and _varies(read(atom("cos", inner.args).value)):
        base, exponent = power(base, 2), mul(exponent, HALF)  # each angle lies between 0 and pi
    direction = read(base)
    if _varies(read(exponent)):
        raise AngError(f"the exponent in {brief(factor.value)} depends on the direction", hint=LINEAR_HINT)
    if not _varies(direction):
        return None
    no_width = AngError(f"a factor with a width or i0 needs an integer power, unlike {brief(factor.value)}")
    if holds_infinitesimal(base):
        raise no_width
    numerator, below = linear_factors(runtime, direction)
    fraction, atoms = as_fraction(numerator)
    constant, above = linear_factors(runtime, replace(direction, integrand=power(fraction, -1), atoms=atoms))
    scales, factors = [div(1, constant)], []
    for found, count in [*((f, f.power) for f in above), *((f, -f.power) for f in below)]:
        if found.shift:
            raise no_width
        (v,) = direction.vectors_of([found.real])
        try:
            require_denominator(runtime, found.written, v)
        except AngError as error:
            error.hint = f"only a positive factor can have the power {brief(exponent)}"
            raise
        scales.append(power(v.energy, count))
        factors.append((div(found.real, v.energy), mul(exponent, count)))
    return VaryingPower(power(mul_all(scales), exponent), factors, direction.vectors)


def _varies(direction: Direction) -> bool:
    return not symbols(direction.integrand).isdisjoint(direction.vectors)
