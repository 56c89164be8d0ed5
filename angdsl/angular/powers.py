"""Powers that are no integers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from ..errors import Singular
from ..terms.arithmetic import HALF, constant_part, mul, sub
from ..terms.coefficients import Number, RatFunc
from ..terms.conditions import Broken, Condition
from ..terms.context import Context
from ..terms.core import Atom, Value, atom, symbols, terms_of
from ..terms.printer import brief
from ..terms.substitution import substitute
from ..terms.vectors import Vector, vectors_among
from .resonances import is_resonant


def whole_part(power: Value, context: Context) -> int:
    """By how much the power exceeds its base, whose constant term lies in (-1, 0]. So an integer has the base 0."""
    coefficient: Value = terms_of(power).get((), 0)
    names, point = sorted(symbols(coefficient)), 0
    while type(coefficient) is RatFunc and coefficient.den:  # it has no constant term, and any regular point will do
        point += 1
        with suppress(Singular):
            coefficient = substitute(coefficient, {name: point ** (2**k) + k for k, name in enumerate(names)}, context)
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


@dataclass(frozen=True)
class RegulatedPowers(Condition):
    """A master with a symbolic power was taken to be finite. Where it is not, its coefficient may be a zero."""

    master: Atom

    @property
    def parts(self) -> tuple[Value, ...]:
        return ()

    @property
    def label(self) -> str:
        return f"regulated {self.master.serial}"

    def moved(self, image: Callable[[Value], Value], context: Context) -> RegulatedPowers:
        powers = tuple(map(image, self.master.index or ()))
        master = atom(self.master.head, self.master.args, tuple(map(image, self.master.tail)), powers)
        if "eps" in symbols(master.tail) and (v := unregulated_factor(master, context)):
            found = f"the reduction has a master whose pole along {brief(v)} eps does not regulate at this power"
            raise Broken(found, hint="put the power in before reducing")
        return RegulatedPowers(master)

    def recheck(self, current: Callable[[Value], Value]) -> None:
        """No invariant changes a power."""

    def for_coefficient(self, k: Number) -> RegulatedPowers:
        return self
