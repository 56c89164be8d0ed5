"""Vectors and integrals."""

from __future__ import annotations

from ..angular.families import families, is_at
from ..angular.integral import is_integral
from ..angular.physical import Unphysical, require_physical
from ..angular.resonances import is_resonant
from ..errors import AngError
from ..evaluation.masters import require_invariants
from ..interpreter.runtime import Runtime
from ..terms.core import Atom, Value, all_atoms, as_atom, describe
from ..terms.energies import unit_energies_within
from ..terms.printer import brief
from ..terms.vectors import Vector, as_vector, as_vectors, combination, joined_pins, vectors_among
from .registry import List, builtin


@builtin("vector")
def by_components(runtime: Runtime, components: List) -> Value:
    """A vector without a name, by its components, energy first.
    >>> vector([5, 0, 3, 4]).vector([5, 0, 3, 4]) == 0
    """
    return as_vector(components)


@builtin()
def energy(runtime: Runtime, v: Vector) -> Value:
    """The first component. A vector from `vectors` has energy 1.
    >>> energy([5, 0, 3, 4]) == 5
    """
    if runtime.depth == 0:  # the libraries use it in formulas that hold for any energy
        runtime.kinematics.note(unit_energies_within([v]))
    return v.energy


@builtin()
def components(runtime: Runtime, v: Vector) -> Value:
    """The components of a vector that has them, without zeros at the end.
    >>> components(vector([2, 1])/2) == [1, 1/2]
    """
    if any(base.components is None for base, _ in v.terms):
        raise AngError(f"{brief(v)} is given by its invariants, so it has no components")
    unnamed = [(as_vector(base.components or ()).terms, weight) for base, weight in v.terms]
    merged = combination((base, weight) for terms, weight in unnamed for base, _ in terms)
    return (merged.terms and merged.terms[0][0].components) or (0,)


@builtin()
def vectors_in(runtime: Runtime, *values: Value) -> Value:
    """One flat list of the vectors that are given one by one, in lists or by components.
    >>> vectors a, b; vectors_in([a], b) == [a, b]
    """
    return as_vectors(values)


@builtin()
def gram(runtime: Runtime, *vectors: Value) -> Value:
    """The matrix of scalar products.
    >>> vectors a, b; gram(a, b) == [[a.a, a.b], [a.b, b.b]]
    """
    return runtime.kinematics.gram(as_vectors(vectors))


@builtin()
def integrals(runtime: Runtime, e: Value) -> Value:
    """The distinct integrals in an expression, those with the fewest vectors first.
    >>> vectors a; integrals(I[2](a) + x*I[]()) == [I[](), I[2](a)]
    """
    return tuple([factor.value for factor in sorted(filter(is_integral, all_atoms(e)), key=lambda factor: factor.key)])


@builtin("families")
def families_in(runtime: Runtime, e: Value) -> Value:
    """The vectors of the integrals in `e`: one sorted list for each point that `subs` has put them at.
    >>> vectors a, b; families(I[1](b) + I[2](a)) == [[a, b]]
    """
    return tuple(families(vectors_among(factor) for factor in all_atoms(e) if is_integral(factor)))


@builtin()
def places_in(runtime: Runtime, family: List, vectors: List) -> Value:
    """The positions of an integral's vectors in a family; [] if one is missing, or the integral is at another point.
    >>> vectors a, b, c; places_in([a, b, c], [a, c]) == [1, 3]
    """
    family, vectors = as_vectors(family), as_vectors(vectors)
    pins = joined_pins(family)
    members = [v.with_pins(pins) for v in vectors]
    if not is_at(vectors, pins) or any(member not in family for member in members):
        return ()
    return tuple([family.index(member) + 1 for member in members])


def _integral(value: Value) -> Atom:
    factor = as_atom(value)
    if factor is None or not is_integral(factor):
        raise AngError(f"expected one integral over vectors of energy 1, found {describe(value)}")
    return factor


@builtin()
def powers_of(runtime: Runtime, integral: Value) -> Value:
    """The powers of an integral.
    >>> vectors a, b; powers_of(I[2,1](a, b)) == [2, 1]
    """
    return _integral(integral).index or ()


@builtin()
def vectors_of(runtime: Runtime, integral: Value) -> Value:
    """The vectors of an integral.
    >>> vectors a, b; vectors_of(I[2,1](a, b)) == [a, b]
    """
    return tuple(_integral(integral).args)


@builtin()
def dimension_of(runtime: Runtime, integral: Value) -> Value:
    """The dimension of an integral.
    >>> vectors a; dimension_of(I[1](a; d+2)) == d + 2
    """
    return _integral(integral).tail[0]


@builtin()
def physical(runtime: Runtime, e: Value, strict: bool = True, resonances: bool = False) -> Value:
    """`e` itself, once none of its integrals is known to be unphysical. If not `strict`, such a one gets a warning.
    Where it is strict, widths and prescriptions pass only with `resonances`.
    >>> vectors a; physical(I[1](a)) == I[1](a)
    """
    seen = set()
    with runtime.kinematics.watching(passed_on=False):
        for factor in filter(is_integral, all_atoms(e)):
            key = factor.args, tuple([type(power) is not int or power > 0 for power in factor.index or ()])
            if key not in seen:
                seen.add(key)
                if strict and not resonances and any(map(is_resonant, vectors_among(factor))):
                    hint = "reduce, series, nseries and nintegrate take them"
                    raise AngError(f"this needs real factors, but {brief(factor.value)} has a width or i0", hint=hint)
                try:
                    require_physical(factor, runtime)
                except Unphysical as error:
                    if strict:
                        raise
                    runtime.warn(error.message + f"; {error.hint}" * bool(error.hint))
                    break
    return e


@builtin()
def at_numbers(runtime: Runtime, e: Value) -> Value:
    """`e` itself, once every invariant of its integrals is known to have a value.
    >>> at_numbers(I[1]([2, 1])) == I[1]([2, 1])
    """
    for vectors in dict.fromkeys(vectors_among(factor) for factor in all_atoms(e) if is_integral(factor)):
        require_invariants(vectors, runtime)
    return e
