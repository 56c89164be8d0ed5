"""The integrals behind a series, which a point that is put in later must suit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..errors import AngError, Singular
from ..terms.arithmetic import together
from ..terms.conditions import DEGENERATE_HINT, Condition
from ..terms.context import Context
from ..terms.core import Atom, Value, all_atoms, order_key, symbols
from ..terms.printer import brief
from .integral import is_integral
from .physical import require_physical

Masses = tuple[tuple[str, Value], ...]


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
        masses = self._masses_at(image)
        try:
            value = image(self.integral.value) if self.integral else 0
        except AngError:  # such as an approximate invariant, which the coefficients can take
            value = 0
        moved = next(filter(is_integral, all_atoms(value)), None)
        if moved:
            require_physical(moved, context)
        return Origin(moved, masses)

    def recheck(self, current: Callable[[Value], Value]) -> None:
        self._masses_at(current)

    def for_coefficient(self, k: int) -> Origin:
        """Past the pole, a zero mass shows in a logarithm; where that has been subtracted, the limit may be taken."""
        return self if k < 0 else replace(self, masses=())

    def _masses_at(self, image: Callable[[Value], Value]) -> Masses:
        """The masses that are still symbolic at a new point. One that is zero there would add a pole."""
        masses = [(name, together(image(mass))) for name, mass in self.masses]
        for name, mass in masses:
            if not mass:
                raise Singular(f"the series was derived for a massive {name}", hint=DEGENERATE_HINT)
        return tuple(entry for entry in masses if symbols(entry[1]))


def origins_of(e: Value, context: Context) -> tuple[Origin, ...]:
    """One for each integral whose point is not yet fixed."""
    origins = []
    for factor in filter(is_integral, all_atoms(e)):
        if symbols(gram := context.kinematics.gram(factor.args)):
            pairs = enumerate(zip(factor.index or (), factor.args))
            below = [(i, v) for i, (j, v) in pairs if type(j) is int and j > 0]
            origins.append(Origin(factor, tuple([(brief(v), gram[i][i]) for i, v in below if symbols(gram[i][i])])))
    return tuple(origins)
