"""A step that rewrites integrals takes things for granted. Its result gets a note of them."""

from __future__ import annotations

from collections.abc import Callable

from ..interpreter.runtime import Runtime
from ..terms.core import GROUP, NAMED, Atom, Value, all_atoms
from .branch import is_integral_or_branch
from .dimensions import through_limit
from .origins import origins_among, unit_energies


def derived(runtime: Runtime, e: Value, step: Callable[[Value], Value], shipped: bool, generic: bool = False) -> Value:
    """`step(e)`. If its rules are all `shipped`, what they do in turn needs no notes of its own.

    A `generic` step uses identities that need not hold in a dimension that is a number.
    """
    kinematics = runtime.kinematics
    if kinematics.is_deriving:
        return step(e)
    before = set(all_atoms(e))
    integrals = set(filter(is_integral_or_branch, before))
    if not integrals:
        return step(e)
    kinematics.is_deriving = shipped
    try:
        result = through_limit(e, step, runtime) if generic else step(e)
    finally:
        kinematics.is_deriving = False
    after = set(all_atoms(result))
    gone = sorted(integrals - after, key=lambda factor: factor.serial)
    kinematics.note(unit_energies(gone))
    if gone and any(map(_has_cuts, after - before)):
        kinematics.note(origin.for_coefficient(0) for origin in origins_among(gone, runtime))
    return result


def _has_cuts(factor: Atom) -> bool:
    """An identity with rational coefficients holds at any point, and one with roots or logarithms may not."""
    return bool(factor.symbols - {"eps"}) and factor.head not in (GROUP, NAMED) and not is_integral_or_branch(factor)
