"""The integrals behind a result, which a point that is put in later must suit."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement
from typing import Any

from ..errors import AngError, Singular, Undecided
from ..terms.arithmetic import add, mul, power, together
from ..terms.coefficients import Number, RatFunc, factorised, number, symbol
from ..terms.conditions import DEGENERATE_HINT, OF_EXPANSION, Broken, Condition
from ..terms.context import Context
from ..terms.core import IMAGINARY, UNIT_I, Atom, Sum, Value, all_atoms, is_expression, order_key, symbols, terms_of
from ..terms.energies import UnitEnergy
from ..terms.floats import Float
from ..terms.printer import brief
from ..terms.signs import sign
from ..terms.substitution import Substitution
from ..terms.vectors import Vector, vectors_among
from .branch import BRANCH, is_integral_or_branch
from .integral import INTEGRAL, integral_value, is_integral
from .physical import require_physical
from .resonances import is_resonant, prescription

Masses = tuple[tuple[str, Value], ...]
_PAIR = "sum of "  # two massless vectors, whose product is the mass of their sum


@dataclass(frozen=True)
class Origin(Condition):
    """An integral behind a series, and the symbolic masses of its denominators, which were taken to be non-zero."""

    integral: Atom | None
    masses: Masses

    @property
    def parts(self) -> tuple[Value, ...]:
        return tuple([mass for _, mass in self.masses])

    @property
    def label(self) -> str:
        return f"{self.integral and self.integral.serial} {order_key(self.masses)}"

    def moved(self, image: Callable[[Value], Value], context: Context) -> Origin:
        image = _for_points(image, context)
        masses = self._masses_at(image)
        try:
            moved = self.integral and _integral_in(image(self.integral.value))
        except Singular:
            if not (self.integral and _loses_an_energy(self.integral, image)):
                raise
            moved = None
        except AngError as error:  # the form that the integral has now cannot take these values
            raise Broken(error.message, hint=error.hint or "put this value in before expanding") from None
        if self.integral and moved:
            _require_real(self.integral, moved, image, context)
            require_physical(moved, context)
        return Origin(moved, masses)

    def recheck(self, current: Callable[[Value], Value]) -> None:
        self._masses_at(current)

    def for_coefficient(self, k: Number) -> Origin:
        """Past the pole, a zero mass shows in a logarithm; where that has been subtracted, the limit may be taken."""
        return self if k < 0 else replace(self, masses=())

    def eased_for(self, k: Number, coefficient: Value) -> Origin:
        """Who cancels a singularity that the coefficient shows asks for the limit. A pole in eps is never shown."""
        kept = [
            (name, x) for name, x in self.masses if k < 0 and not name.startswith(_PAIR) or not _shows(coefficient, x)
        ]
        return replace(self, masses=tuple(kept))

    def _masses_at(self, image: Callable[[Value], Value]) -> Masses:
        """The masses that are still symbolic at a new point. One that is zero there would add a pole."""
        masses = [(name, together(image(mass))) for name, mass in self.masses]
        for name, mass in masses:
            if not mass:
                raise Singular(f"the series was derived for a massive {name}", hint=DEGENERATE_HINT)
        return tuple(entry for entry in masses if symbols(entry[1]))


def _shows(value: Value, mass: Value) -> bool:
    """Whether the mass stands in a function, or one of its factors below the line."""
    if symbols(mass) <= {name for factor in all_atoms(value) for name in factor.symbols}:
        return True
    factors = {factor for factor, power in factorised(mass)[1] if power > 0} if type(mass) is RatFunc else set()
    items = [item for item in (value if isinstance(value, tuple) else (value,)) if is_expression(item)]
    below = (c.den for item in items for c in terms_of(item).values() if type(c) is RatFunc)
    return any(factor in factors for den in below for factor, _ in den)


def unit_energies(factors: Iterable[Atom]) -> list[UnitEnergy]:
    vectors = dict.fromkeys(v for args in dict.fromkeys(f.args for f in factors) for v in args if type(v) is Vector)
    named = [v.with_pins(()) for v in vectors if any(base.components is None for base, _ in v.terms)]
    return [UnitEnergy(v) for v in named if v.energy == 1]


def origins_among(factors: Iterable[Atom], context: Context) -> list[Origin]:
    """One for each set of denominators and numerators whose point is not yet fixed."""
    shapes = {(f.args, tuple([type(j) is not int or j > 0 for j in _powers(f)])): f for f in factors}
    origins = []
    for (_, is_below), factor in shapes.items():
        vectors = vectors_among(factor)
        if symbols(gram := context.kinematics.gram(vectors)):
            masses = [
                (brief(v), mul(gram[i][i], power(prescription(v) or 1, -2)))
                for i, v in enumerate(vectors)
                if is_below[i] and symbols(gram[i][i])
            ]
            light = [i for i in range(len(vectors)) if is_below[i] and not gram[i][i]]
            pairs = [(i, l) for i, l in combinations(light, 2) if symbols(gram[i][l])]
            masses += [(f"{_PAIR}{brief(vectors[i])} and {brief(vectors[l])}", gram[i][l]) for i, l in pairs]
            whole = (
                factor if is_integral(factor) else _integral_in(integral_value(_powers(factor), vectors, factor.tail))
            )
            origins.append(Origin(whole, tuple(masses)))
    return origins


def conditions_of(e: Value, context: Context) -> tuple[Condition, ...]:
    """What the series in eps of `e` takes for granted."""
    factors = list(filter(is_integral_or_branch, all_atoms(e)))
    return (*origins_among(factors, context), *unit_energies(factors))


def _loses_an_energy(integral: Atom, image: Callable[[Value], Value]) -> bool:
    """A factor with i0 may pass through zero energy. Its closed form stays finite there, unlike its vector."""
    weights = filter(None, map(prescription, vectors_among(integral)))
    return any(not together(image(power(weight, -1))) for weight in weights)


def _powers(factor: Atom) -> tuple[Value, ...]:
    return (1,) * len(factor.args) if factor.index is None else factor.index


def _integral_in(value: Value) -> Atom | None:
    return max(filter(is_integral, all_atoms(value)), key=lambda factor: len(factor.args), default=None)


def _for_points(image: Callable[[Value], Value], context: Context) -> Callable[[Value], Value]:
    """The part of a substitution that moves the point of an integral. An approximate number is its midpoint."""

    def exact(value: Value) -> Value:
        if type(value) is not Float:
            return value
        real, imaginary = (0 if x.contains(0) else number(x.mid().fmpq()) for x in (value.ball.real, value.ball.imag))
        return add(real, mul(UNIT_I, imaginary))

    if not isinstance(image, Substitution):
        return image
    images: dict[Any, Value] = {name: exact(x) for name, x in image.names.items() if name != "eps"}
    images.update({f: x for f, x in image.atoms.items() if x is not None and not is_integral_or_branch(f)})
    return Substitution({**images, **image.vectors}, context)


def _is_complex(value: Value, context: Context) -> bool:
    """Of an expression in symbols, only the factor 1i tells."""
    if type(value) is not Sum:
        return False
    if symbols(value):
        return any(factor.head == IMAGINARY for factor in all_atoms(value))
    try:
        return bool(sign(context.make("im", (value,)), lambda: context.evaluator(context)))
    except Undecided:
        return False


def _require_real(before: Atom, after: Atom, image: Callable[[Value], Value], context: Context) -> None:
    if any(map(is_resonant, vectors_among(before))):  # its width was written out, and its symbols taken to be real
        for name in sorted(symbols(before.args)):
            if _is_complex(image(symbol(name)), context):
                hint = "its logarithms may cross their cuts; put this value in before expanding"
                raise Broken(f"the result was derived for a real {name}", hint=hint)
        return
    gram = context.kinematics.gram(vectors_among(after))
    for i, l in sorted(combinations_with_replacement(range(len(gram)), 2), key=lambda pair: pair[0] != pair[1]):
        if _is_complex(gram[i][l], context):
            pair = f"{brief(after.args[i])} with {'itself' if i == l else brief(after.args[l])}"
            raise Broken(
                f"the result was derived for real vectors, but here the product of {pair} is complex",
                hint="its logarithms may cross their cuts; put this value in before expanding",
            )


OF_EXPANSION.update(
    dict.fromkeys((INTEGRAL.name, BRANCH.name), lambda factor, context: conditions_of(factor.value, context))
)
