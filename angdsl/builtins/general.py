"""What the rules ask about powers that are no integers, about widths and about prescriptions."""

from __future__ import annotations

from ..angular import resonances
from ..angular.integral import is_integral
from ..angular.physical import pinch_among
from ..angular.powers import is_general, whole_part
from ..interpreter.runtime import Runtime
from ..terms.coefficients import symbol
from ..terms.core import Value, all_atoms
from ..terms.infinitesimal import INFINITESIMAL
from ..terms.vectors import Vector, as_vectors
from .registry import List, builtin


@builtin()
def whole_parts(runtime: Runtime, powers: List) -> Value:
    """By how much each power exceeds its base, whose constant term lies above -1 and is at most 0.
    >>> whole_parts([2, 1 + eps, -eps, 1/2, x - 1]) == [2, 1, 0, 1, -1]
    """
    return tuple([j if type(j) is int else whole_part(j, runtime) for j in powers])


@builtin()
def general_integrals(runtime: Runtime, e: Value) -> Value:
    """The distinct integrals in `e` that have a power which is no integer, a width or a prescription.
    >>> vectors a; general_integrals(I[2](a) + I[eps](a)) == [I[eps](a)]
    """
    found = [factor for factor in all_atoms(e) if is_integral(factor) and is_general(factor)]
    return tuple([factor.value for factor in sorted(found, key=lambda factor: factor.key)])


@builtin()
def private_symbol(runtime: Runtime, number: int) -> Value:
    """A symbol that no script can spell, one for each number, for a rule that takes it out again.
    >>> subs(x + private_symbol(1), [private_symbol(1) -> 0]) == x and private_symbol(1) != private_symbol(2)
    """
    return symbol(f"#p{number}")


@builtin()
def infinitesimal(runtime: Runtime) -> Value:
    """The constant that `use resonances` calls i0.
    >>> energy([2 + infinitesimal(), 3]) == 2
    """
    return INFINITESIMAL.value


@builtin()
def prescription_of(runtime: Runtime, v: Vector) -> Value:
    """The weight of i0 in the energy of a vector.
    >>> prescription_of([1 - infinitesimal(), 2]) == -1 and prescription_of([1, 2]) == 0
    """
    return resonances.prescription(v)


@builtin()
def is_resonant(runtime: Runtime, v: Vector) -> bool:
    """Whether a vector of energy 1 has a width or a prescription.
    >>> is_resonant(vector([1i, 2])/1i) and not is_resonant([1, 2])
    """
    return resonances.is_resonant(v)


@builtin()
def with_real_space(runtime: Runtime, v: Vector) -> Value:
    """A multiple of the vector whose spatial part is real, so that a width shows in the energy. It has no i0.
    >>> with_real_space([1, 1/(x + 1i)]) == vector([x + 1i, 1])
    """
    return resonances.with_real_space(v)


@builtin()
def is_pinched(runtime: Runtime, vectors: List) -> bool:
    """Whether the prescriptions of these denominators leave their product without a limit.
    >>> is_pinched([[1 + infinitesimal(), 2], [1 - infinitesimal(), 2]])
    """
    return bool(pinch_among(as_vectors(vectors), runtime))
