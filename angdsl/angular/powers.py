"""Powers that are no integers."""

from __future__ import annotations

from flint import fmpq

from ..errors import Singular
from ..terms.arithmetic import HALF, constant_part, mul, sub
from ..terms.balls import generic_number
from ..terms.coefficients import RatFunc
from ..terms.context import Context
from ..terms.core import Atom, Expression, Value, symbols, terms_of
from ..terms.printer import brief
from ..terms.substitution import substitute
from ..terms.vectors import Vector, vectors_among
from .resonances import is_resonant


def whole_part(power: Expression, context: Context) -> int:
    """By how much the power exceeds its base, whose constant term lies in (-1, 0]. So an integer has the base 0."""
    coefficient = terms_of(power).get((), 0)
    if type(coefficient) is RatFunc and coefficient.den:  # it has no constant term, and any fixed point will do
        coefficient = substitute(coefficient, {name: generic_number(name) for name in symbols(coefficient)}, context)
    return int(fmpq(constant_part(coefficient)).ceil())


def is_general(integral: Atom) -> bool:
    """Whether an integral has a power that is no integer, a width or a prescription."""
    return any(type(j) is not int for j in integral.index or ()) or any(map(is_resonant, vectors_among(integral)))


def unregulated_factor(integral: Atom, context: Context) -> Vector | None:
    """A massless vector along which the integral diverges for every eps: its power less D/2 is -1, 0, 1, ..."""
    for v, j in zip(vectors_among(integral), integral.index or ()):
        margin = sub(j, mul(integral.tail[0], HALF))
        if type(margin) is int and margin >= -1 and not context.kinematics.dot(v, v):
            return v
    return None


def unregulated(v: Value) -> Singular:
    found = f"the massless factor {brief(v)} has a pole that eps does not regulate"
    return Singular(
        found, hint="its power is k - eps with k = 1, 2, ...; give it a regulator of its own, as in k - eps + x"
    )
