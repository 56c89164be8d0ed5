"""Laurent series of master integrals and branch integrals, in ball arithmetic.

The branch sums of arXiv:2508.00693 diverge for y > 1. They are continued by writing each master as a Mellin transform,

    I_S(d) = 2 pi * integral from 0 to 1 of s^(d-5) g_S(s) ds,

with g = s for no denominator and g = 1 for a single massless one. For n vectors the sum over shifted dimensions becomes

    (1 + y s^2) g_S(s) = sum_i x_i g_(S without i)(s) + (n - 2) y s * integral from s to 1 of g_S,

which holds neither d nor eps. So the cost is n 2^n power series on each of about log(max y) panels, whatever the order.
Every error is bounded rigorously. A ball of infinite radius means that the input was too coarse: raise the precision.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_mat

from ...errors import AngError, LimitError
from .panels import EMPTY, MASSLESS, Density, mellin_transforms

_LARGEST_DIMENSION = 5_000

Subset = tuple[int, ...]


def masters(
    gram: Sequence[Sequence[arb | fmpq]], massless: Collection[int], subsets: Sequence[Subset], d0: fmpq, length: int
) -> list[list[arb]]:
    """For each subset S, `length` Laurent coefficients of I_S(d0 - 2 eps), from eps^-1. The subsets share their work.

    A subset holds sorted positions in `gram`, and must be physical and spatially independent. Entries of `gram` outside
    every subset are not read.
    """
    if length <= 0:
        return [[] for _ in subsets]
    known: dict[Subset, Density] = {(): EMPTY}

    def density(subset: Subset) -> Density:
        if subset not in known:
            if len(subset) == 1 and (subset[0] in massless or gram[subset[0]][subset[0]] == 0):
                known[subset] = MASSLESS
            else:
                xs, y = _branch_weights(
                    [[0 if i == l and i in massless else gram[i][l] for l in subset] for i in subset]
                )
                sources = [(x, density(subset[:k] + subset[k + 1 :])) for k, x in enumerate(xs) if not x.is_zero()]
                known[subset] = Density(len(subset), y, sources)
        return known[subset]

    with ctx.workprec(_working_precision(max(map(len, subsets), default=0), d0)):
        transforms = mellin_transforms([density(subset) for subset in subsets], fmpq(d0), length)
    return [_coefficients(series, length) for series in transforms]


def branch(ys: Sequence[arb | fmpq], mass: arb | fmpq | None, d0: fmpq, length: int) -> list[arb]:
    """`length` Laurent coefficients, from eps^-1, of the branch integral B_n in d0 - 2 eps dimensions.

    `ys` is y_2, ..., y_n, and `mass` is v_11 of the root, or None if that is massless.
    """
    if any(y < 0 for y in ys):
        raise AngError("a branch integral needs every y to be at least 0")
    if mass is not None and (mass < 0 or mass > 1):
        raise AngError("the root of a branch integral needs v.v between 0 and 1")
    if length <= 0:
        return []
    with ctx.workprec(_working_precision(len(ys) + 1, d0)):
        density = MASSLESS
        if mass is not None and not arb(mass).is_zero():
            (x,), y = _branch_weights([[mass]])
            density = Density(1, y, [(x, EMPTY)])
        for size, y in enumerate(ys, 2):
            density = Density(size, arb(y), [(arb(1), density)])
        (series,) = mellin_transforms([density], fmpq(d0), length)
    return _coefficients(series, length)


def _working_precision(size: int, d0: fmpq) -> int:
    """The caller's precision, and the bits that the recurrences are known to lose."""
    if abs(d0) > _LARGEST_DIMENSION:
        raise LimitError(f"the branch sums take dimensions up to {_LARGEST_DIMENSION} in size, not {d0}")
    return int(ctx.prec) + 10 + 2 * size + size * size // 4 + int(abs(fmpq(d0)).ceil())


def _branch_weights(gram: list[list[arb | fmpq]]) -> tuple[list[arb], arb]:
    """x = V^-1 (1, ..., 1) and y = sum(x) - 1, found exactly where V is exact."""
    ones = [[1]] * len(gram)
    if any(isinstance(entry, arb) for row in gram for entry in row):
        xs = arb_mat(gram).solve(arb_mat(ones), nonstop=True, algorithm="precond").entries()
    else:
        try:
            xs = fmpq_mat(gram).solve(fmpq_mat(ones)).entries()
        except ZeroDivisionError:
            raise AngError("the branch sums need independent vectors, but a Gram determinant is zero") from None
    y = sum(xs) - 1
    if y < 0:
        raise AngError("the branch sums need a physical point, but a ratio of Gram determinants has the wrong sign")
    return [arb(x) for x in xs], arb(y)


def _coefficients(series: arb_poly, length: int) -> list[arb]:
    return [+series[k] if series[k].is_finite() else arb(0, float("inf")) for k in range(length)]
