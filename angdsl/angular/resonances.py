"""Factors that may change their sign on the sphere: those with a width, and those with a prescription.

At energy 1, a vector with a width is a complex multiple of one whose spatial part is real. A prescription is a multiple
of i0 in the energy, which no scalar product sees.
"""

from __future__ import annotations

from typing import cast

from ..errors import AngError
from ..terms.arithmetic import add_all, mul, power, sub, together
from ..terms.core import IMAGINARY, UNIT_I, Expression, Value, all_atoms, from_terms, is_number, terms_of
from ..terms.infinitesimal import INFINITESIMAL, holds_infinitesimal, split_infinitesimal
from ..terms.printer import brief
from ..terms.vectors import REST, Basis, Vector, basis, combination

PRESCRIPTION_HINT = (
    "a factor D that changes sign needs a width, as in `D + 1i*w`, "
    "or a prescription: `use resonances`, and then `D + i0` or `D - i0`"
)


def is_complex(value: Value) -> bool:
    """Symbols count as real."""
    return any(factor.head == IMAGINARY for factor in all_atoms(value))


def split_complex(value: Value) -> tuple[Value, Expression]:
    """The terms without the factor 1i, and the weight of 1i in the others."""
    imaginary = from_terms({m: c for m, c in terms_of(value).items() if any(f.head == IMAGINARY for f, _ in m)})
    return sub(value, imaginary), mul(imaginary, power(UNIT_I, -1))


def _spatial_entries(v: Vector) -> list[Value]:
    entries = [mul(weight, c) for base, weight in v.terms for c in (base.components or (0, 1))[1:]]
    return [entry for entry in entries if entry]


def leading_entry(v: Vector) -> Value:
    """What sets the size of a vector without energy."""
    entries = _spatial_entries(v)
    if not entries:
        raise AngError("a denominator cannot be i0 alone")
    return entries[0]


def has_width(v: Vector) -> bool:
    return is_complex(v) and is_complex(tuple(_spatial_entries(v)))


def with_real_space(v: Vector) -> Vector:
    """The multiple of v whose spatial part is real, without a prescription. That is v itself if it has no width."""
    v = without_prescription(v)
    if not has_width(v):
        return v
    real = v.times(together(power(next(filter(is_complex, _spatial_entries(v))), -1)))
    if has_width(real):
        hint = "a width is an imaginary part of the energy, which is the term that is free of the direction"
        raise AngError(f"the vector {brief(v)} has a complex direction", hint=hint)
    return real


def prescription(v: Vector) -> Value:
    """The weight of i0 in the energy."""
    return add_all(
        mul(weight, split_infinitesimal(cast(Expression, base.components[0]))[1])
        for base, weight in v.terms
        if base.components
    )


def without_prescription(v: Vector) -> Vector:
    def plain(base: Basis) -> Basis:
        components = base.components or ()
        return basis(None, (base.energy, *components[1:])) if holds_infinitesimal(components) else base

    return combination([(plain(base), weight) for base, weight in v.terms], v.pins) if holds_infinitesimal(v) else v


def is_resonant(v: Vector) -> bool:
    return has_width(v) or bool(prescription(v))


def settled(v: Vector) -> Vector:
    """The vector with no more of its prescription than matters: the sign, and nothing beside a width."""
    if not holds_infinitesimal(v):
        return v
    plain, weight = without_prescription(v), prescription(v)
    if holds_infinitesimal((plain, weight)):
        raise AngError(f"i0 can only be added to the energy of a vector, unlike that in {brief(v)}")
    if has_width(plain):
        return plain
    if is_complex(weight):
        raise AngError(f"i0 is imaginary already, so it needs a real factor, unlike that in {brief(v)}")
    if is_number(weight):
        weight = 1 if weight > 0 else -1
    return plain.plus(REST.times(mul(weight, INFINITESIMAL.value)))
