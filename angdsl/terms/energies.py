"""A declared vector has energy 1, until `subs` puts another in its place."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .coefficients import Number
from .conditions import Broken, Condition
from .core import Value
from .printer import brief
from .vectors import Vector, as_vector, combination


@dataclass(frozen=True)
class UnitEnergy(Condition):
    """A result has used that this vector has energy 1, so it no longer scales with the vector."""

    vector: Vector

    @property
    def parts(self) -> tuple[Value, ...]:
        return ()

    @property
    def label(self) -> str:
        return f"energy {self.vector.key}"

    def moved(self, image: Callable[[Value], Value], context: object) -> UnitEnergy:
        v = as_vector(image(self.vector))
        if v.energy != 1:
            raise Broken(
                f"the result was derived for {brief(self.vector)} with energy 1, so it does not hold for {brief(v)}",
                hint="substitute in the integrals first, and then reduce or expand them",
            )
        return UnitEnergy(v)

    def recheck(self, current: Callable[[Value], Value]) -> None:
        """No invariant changes an energy."""

    def for_coefficient(self, k: Number) -> UnitEnergy:
        return self


def unit_energies_within(vectors: Iterable[Vector]) -> list[UnitEnergy]:
    """For a result that has used the energies of these vectors, whatever they are."""
    bases = [base for v in vectors for base, _ in v.terms if base.components is None and not base.is_momentum]
    return [UnitEnergy(combination([(base, 1)])) for base in bases]
