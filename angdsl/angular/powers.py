"""Powers that are no integers."""

from __future__ import annotations

from flint import fmpq

from ..terms.arithmetic import constant_part
from ..terms.balls import generic_number
from ..terms.coefficients import RatFunc
from ..terms.context import Context
from ..terms.core import Atom, Expression, symbols, terms_of
from ..terms.substitution import substitute
from ..terms.vectors import vectors_among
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
