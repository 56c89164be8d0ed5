"""Whether an integral's point is physical: real spatial vectors, and no spacelike denominator without a way round."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product

from flint import fmpq

from ..errors import AngError, Undecided
from ..terms.arithmetic import add, mul, mul_all, neg, sub
from ..terms.context import Context
from ..terms.core import Atom, Sum, Value, is_number, symbols
from ..terms.floats import approximate
from ..terms.kinematics import Matrix
from ..terms.matrices import Minors, null_vector
from ..terms.printer import brief, enumeration
from ..terms.signs import sign
from ..terms.vectors import Vector, vectors_among
from .resonances import PRESCRIPTION_HINT, is_resonant, prescription, with_real_space, without_prescription

ROUNDING = fmpq(1, 500)  # a violation smaller than this looks like rounded input
_MOST_ROWS_SEARCHED = 8

MASSLESS_HINT = (
    "if it is meant to be massless, let the energy follow from the momentum, "
    "`vector p = massless([px, py, pz])`, or use invariants with `p.p = 0`"
)


class Unphysical(AngError):
    pass


class Pinched(AngError):
    """Prescriptions that leave an integral no value."""


def _is_negative(value: Value, context: Context, margin: Value = 0) -> bool:
    try:
        return sign(add(value, margin), lambda: context.evaluator(context)) < 0
    except Undecided:
        return False


def _is_complex_number(value: Value, context: Context) -> bool:
    if type(value) is not Sum or symbols(value):
        return False
    try:
        return not approximate(value, 10, lambda: context.evaluator(context)).ball.imag.contains(0)
    except AngError:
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
    if is_resonant(v):
        return
    mass = context.kinematics.dot(v, v)
    if _is_complex_number(mass, context):
        hint = "give a width as an imaginary part of the energy, written with 1i"
        raise Unphysical(f"the scalar products of an integral must be real, and {brief(mass)} is not", hint=hint)
    if not _is_negative(mass, context):
        if type(mass) is fmpq and mass < ROUNDING and _may_be_rounded(v):
            found = f"its square is {_shown(mass, context)} at energy 1, so it counts as massive and gives no pole"
            name = v.terms[0][0].name or brief(v)
            context.warn(f"{name} is nearly massless, as rounded input would be: {found}; {MASSLESS_HINT}", once=True)
        return
    found = f"the denominator {brief(v)} is spacelike (its square is {_shown(mass, context)} at energy 1)"
    if _is_negative(mass, context, ROUNDING):
        raise Unphysical(f"{found}, so it changes sign on the sphere", hint=PRESCRIPTION_HINT)
    raise Unphysical(f"{found}; it is nearly massless, as rounded input would be", hint=MASSLESS_HINT)


def require_physical(factor: Atom, context: Context) -> None:
    """Refuses only what is known to be wrong: symbolic invariants are taken to be physical."""
    vectors = vectors_among(factor)
    for power, v in zip(factor.index or (), vectors):
        if type(power) is not int or power > 0:
            require_timelike(v, context)
    spatial = spatial_products([with_real_space(v) for v in vectors], context)
    found = _negative_minor(spatial, lambda value: _is_negative(value, context))
    if found is None:
        return require_no_pinch(factor, context)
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


def spatial_products(vectors: Sequence[Vector], context: Context) -> Matrix:
    rows = zip(vectors, context.kinematics.gram(vectors))
    return tuple(tuple(sub(mul(v.energy, w.energy), entry) for w, entry in zip(vectors, row)) for v, row in rows)


def require_no_pinch(factor: Atom, context: Context, shown: Callable[[Vector], str] = brief) -> None:
    below = [v for j, v in zip(factor.index or (), vectors_among(factor)) if type(j) is not int or j > 0]
    if not (found := pinch_among(below, context)):
        return
    names = enumeration([shown(v) for v in found])
    if prescription(found[0]):
        hint = "give one of them a width, as in `D + 1i*w`"
        raise Pinched(
            f"the prescriptions of {names} pinch where these vanish together, so there is no limit", hint=hint
        )
    hint = "give the second a width, as in `D + 1i*w`"
    raise Pinched(f"the factors {names} vanish together in the collinear direction of the first", hint=hint)


def pinch_among(vectors: Sequence[Vector], context: Context) -> Sequence[Vector]:
    """Factors whose common zero no deformation of the sphere avoids, if there are any. A massless one comes first.

    By Landau's condition, a sum of them with the signs of their prescriptions is then orthogonal to each of them.
    """
    prescribed = [v for v in vectors if prescription(v)]
    if not prescribed:
        return ()
    dot = context.kinematics.dot
    changing = [v for v in prescribed if dot(v, v) and not _is_negative(neg(dot(v, v)), context)]
    for n, v in product(vectors, changing):
        if not dot(n, n) and not dot(n, v):
            return without_prescription(n), v
    for count in range(2, len(changing) + 1):
        for some in combinations(changing, count):
            gram = context.kinematics.gram(some)
            weights = [mul(weight, prescription(v)) for weight, v in zip(null_vector(gram), some)]
            if weights and all(weights) and not any(_is_negative(mul(w, weights[0]), context) for w in weights):
                apart = _negative_minor(tuple(tuple(map(neg, row)) for row in gram), lambda x: _is_negative(x, context))
                if not apart:
                    return some
    return ()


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
        subsets += [tuple(sorted((*chosen, *more))) for count in (1, 2) for more in combinations(rest, count)]
        subsets = [rows for rows in subsets if is_negative(minors(rows, rows))]
        if not subsets:
            return None
    for count in range(1, min(len(matrix), _MOST_ROWS_SEARCHED if len(matrix) <= 12 else 2) + 1):
        for rows in combinations(positions, count):
            if all(known[i][j] for i in rows for j in rows) and is_negative(minors(rows, rows)):
                return rows, minors(rows, rows)
    return (subsets[0], minors(subsets[0], subsets[0])) if subsets else None
