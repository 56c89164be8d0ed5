"""Whether an integral's point is physical: real spatial vectors, and no spacelike denominator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

from flint import fmpq

from ..errors import AngError, Undecided
from ..terms.arithmetic import add, mul_all, sub
from ..terms.context import Context
from ..terms.core import Atom, Value, is_number, symbols
from ..terms.floats import approximate
from ..terms.kinematics import Matrix
from ..terms.matrices import Minors
from ..terms.printer import brief, enumeration
from ..terms.signs import sign
from ..terms.vectors import Vector, vectors_among

ROUNDING = fmpq(1, 500)  # a violation smaller than this looks like rounded input
_MOST_ROWS_SEARCHED = 8

MASSLESS_HINT = (
    "if it is meant to be massless, let the energy follow from the momentum, "
    "`vector p = massless([px, py, pz])`, or use invariants with `p.p = 0`"
)


class Unphysical(AngError):
    pass


def _is_negative(value: Value, context: Context, margin: Value = 0) -> bool:
    try:
        return sign(add(value, margin), lambda: context.evaluator(context)) < 0
    except Undecided:
        return False


def _shown(value: Value, context: Context) -> str:
    exact = brief(value)
    return exact if len(exact) < 10 else approximate(value, 3, lambda: context.evaluator(context)).text()


def _may_be_rounded(v: Vector) -> bool:
    """Along an axis, a massless vector stays massless when it is rounded."""
    components = (v.terms[0][0].components or ()) if len(v.terms) == 1 else ()
    return all(is_number(c) for c in components) and sum(map(bool, components[1:])) > 1


def require_timelike(v: Vector, context: Context) -> None:
    """`v` has energy 1."""
    mass = context.kinematics.dot(v, v)
    if not _is_negative(mass, context):
        if type(mass) is fmpq and mass < ROUNDING and _may_be_rounded(v):
            found = f"its square is {_shown(mass, context)} at energy 1, so it counts as massive and gives no pole"
            name = v.terms[0][0].name or brief(v)
            context.warn(f"{name} is nearly massless, as rounded input would be: {found}; {MASSLESS_HINT}")
        return
    found = f"the denominator {brief(v)} is spacelike (its square is {_shown(mass, context)} at energy 1)"
    if _is_negative(mass, context, ROUNDING):
        raise Unphysical(f"{found}, so it changes sign on the sphere")
    raise Unphysical(f"{found}; it is nearly massless, as rounded input would be", hint=MASSLESS_HINT)


def require_physical(factor: Atom, context: Context) -> None:
    """Refuses only what is known to be wrong: symbolic invariants are taken to be physical."""
    vectors = vectors_among(factor)
    for power, v in zip(factor.index or (), vectors):
        if type(power) is not int or power > 0:
            require_timelike(v, context)
    spatial = tuple(tuple(sub(1, entry) for entry in row) for row in context.kinematics.gram(vectors))
    found = _negative_minor(spatial, lambda value: _is_negative(value, context))
    if found is None:
        return
    rows, minor = found
    names = enumeration([brief(vectors[i]) for i in rows])
    if len(rows) == 1:
        raise Unphysical(f"unphysical point: the square of {names} exceeds 1, but a vector of energy 1 has v.v <= 1")
    message = (
        f"unphysical point: no real vectors {names} have these scalar products "
        f"(det(1 - v.w) over them is {_shown(minor, context)}, below zero)"
    )
    if _is_negative(minor, context, mul_all([ROUNDING, *(spatial[i][i] for i in rows)])):
        raise Unphysical(message)
    raise Unphysical(
        f"{message}; it is only slightly unphysical, as rounded input would be",
        hint="if the vectors are meant to be dependent, give them by components or by exact invariants",
    )


def _negative_minor(matrix: Matrix, is_negative: Callable[[Value], bool]) -> tuple[Sequence[int], Value] | None:
    """The smallest set of rows with a negative principal minor."""
    minors = Minors(matrix)
    known = [[not symbols(entry) for entry in row] for row in matrix]
    positions = range(len(matrix))
    subsets: list[tuple[int, ...]] = []
    if all(map(all, known)):
        # A semi-definite matrix is definite on a greedy set of rows, and the other rows add nothing to it.
        chosen: tuple[int, ...] = ()
        for i in positions:
            subsets.append((*chosen, i))
            if minors(subsets[-1], subsets[-1]):
                chosen = subsets[-1]
        rest = [i for i in positions if i not in chosen]
        subsets += [tuple(sorted((*chosen, *pair))) for pair in combinations(rest, 2)]
        subsets = [rows for rows in subsets if is_negative(minors(rows, rows))]
        if not subsets:
            return None
    for count in range(1, min(len(matrix), _MOST_ROWS_SEARCHED if len(matrix) <= 12 else 2) + 1):
        for rows in combinations(positions, count):
            if all(known[i][j] for i in rows for j in rows) and is_negative(minors(rows, rows)):
                return rows, minors(rows, rows)
    return (subsets[0], minors(subsets[0], subsets[0])) if subsets else None
