"""What the rules ask about powers that are no integers, about widths and about prescriptions."""

from __future__ import annotations

from ..angular import resonances
from ..angular.integral import is_integral
from ..angular.physical import pinch_among
from ..angular.powers import RegulatedPowers, is_general, unregulated, unregulated_factor, whole_part
from ..errors import AngError, Singular
from ..interpreter.runtime import Runtime
from ..terms.coefficients import symbol
from ..terms.core import Atom, Value, all_atoms, symbols
from ..terms.infinitesimal import INFINITESIMAL
from ..terms.substitution import substitute
from ..terms.vectors import Vector, as_vectors
from .registry import List, Symbol, builtin

_REGULATOR = "#r"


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
    return tuple([factor.value for factor in _general(e)])


def _general(e: Value) -> list[Atom]:
    return sorted((f for f in all_atoms(e) if is_integral(f) and is_general(f)), key=lambda factor: factor.key)


@builtin()
def private_symbol(runtime: Runtime, name: str) -> Value:
    """A symbol that no script can spell, for a rule that takes it out again.
    >>> private_symbol("x") != x and subs(private_symbol("x"), [private_symbol("x") -> 2]) == 2
    """
    return symbol(f"#private_{name}")


@builtin()
def regulator(runtime: Runtime, number: int) -> Value:
    """A symbol that no script can spell, one for each number. `without_regulators` sets it to -1.
    >>> regulator(1) != regulator(2) and without_regulators(x + regulator(1)) == x - 1
    """
    return symbol(f"{_REGULATOR}{number}")


@builtin()
def without_regulators(runtime: Runtime, e: Value, vectors: List | None = None) -> Value:
    """`e` with each regulator set to -1. A pole in regulator(i) is blamed on the massless vector at position i.
    >>> vectors a; without_regulators(x*regulator(1), [a]) == -x
    """
    for name in sorted(name for name in symbols(e) if name.startswith(_REGULATOR)):
        try:
            e = substitute(e, {name: -1}, runtime)
        except Singular:
            if vectors and (position := int(name.removeprefix(_REGULATOR))) > 0:
                raise unregulated(vectors[position - 1]) from None
            raise AngError("these powers have no reduction to masters", hint="add a symbol to one of them") from None
    return e


@builtin()
def with_finite_masters(runtime: Runtime, e: Value) -> Value:
    """`e` itself, with a note that powers which are put in later must leave its integrals regulated.
    >>> vectors a; with_finite_masters(I[x](a)) == I[x](a)
    """
    masters = (f for f in all_atoms(e) if is_integral(f) and symbols(f.index or ()) - {"eps"})
    runtime.kinematics.note(map(RegulatedPowers, masters))
    return e


@builtin()
def unregulated_integrals(runtime: Runtime, e: Value) -> Value:
    """The integrals in `e` that diverge for every eps, along a massless vector.
    >>> vectors a; a.a = 0; unregulated_integrals(I[1 - eps](a) + I[-eps](a)) == [I[1 - eps](a)]
    """
    return tuple([factor.value for factor in _general(e) if unregulated_factor(factor, runtime)])


@builtin()
def at_zero_or(runtime: Runtime, e: Value, x: Symbol, otherwise: Value) -> Value:
    """`e` at x = 0, or `otherwise` if it is singular there as it stands.
    >>> at_zero_or(1/(1 + x), x, y) == 1 and at_zero_or(1/x, x, y) == y
    """
    try:
        return substitute(e, {x: 0}, runtime)
    except Singular:
        return otherwise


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
