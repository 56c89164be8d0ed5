"""Euler and Mellin-Barnes integrals in double precision. Each gives a value and an estimate of its error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...errors import AngError, LimitError
from .gauss import Array, Rule, graded_rule
from .sphere import Divergent

Estimate = tuple[float, float]

_MOST_EULER_VARIABLES = 6
_MOST_CONTOURS = 3
_MOST_POINTS = 3e7
_TOLERANCE = 1e-12
_WORST_ERROR = 0.02
_ROUNDING = 1e-14


class _Outside(Divergent):
    """A representation converges in fewer dimensions than the integral that it stands for."""

    def __init__(self, kind: str) -> None:
        hint = "it needs d > 2 + J, with J the sum of the powers, and d > 2 + 2*j for the power j of a massless vector"
        AngError.__init__(self, f"the {kind} representation diverges at this eps", hint=hint)


def euler(form: Sequence[Sequence[float]], powers: Sequence[float], exponent: float) -> Estimate:
    """The integral of P^exponent prod t_k^(powers_k - 1) over t_1, ..., t_n > 0, where P = t.form.t with t_0 = 1.

    The integral is projective, so it splits by the largest of t_0, ..., t_n into cubes. Where the square of that
    variable is absent from P, the second largest factors out. Each singularity is then a power, for a Gauss rule.
    """
    matrix = np.array(form, dtype=float)
    weights = np.array([-2 * exponent - sum(powers), *powers])
    if len(powers) > _MOST_EULER_VARIABLES:
        raise LimitError(f"the Euler representation is integrated for up to {_MOST_EULER_VARIABLES} denominators")
    if (matrix < 0).any() or (matrix + np.eye(len(matrix)) == 0).any():
        raise AngError("the Euler representation needs v.v >= 0 for each vector, and v.w > 0 for each pair")
    collinear = [-exponent - weight for k, weight in enumerate(weights) if matrix[k, k] == 0]
    if min([*weights, *collinear]) <= 0:
        raise _Outside("Euler")
    sectors = list(_sectors(matrix))
    most = min(200, int((_MOST_POINTS / len(sectors)) ** (1 / len(powers))))
    counts = sorted({max(3, round(most * share)) for share in (0.15, 0.25, 0.4, 0.6, 0.8, 1)})
    return _refined(lambda count: sum(_sector(matrix, weights, exponent, *s, int(count)) for s in sectors), counts)


def _refined(value_at: Callable[[float], float], finenesses: Sequence[float]) -> Estimate:
    values = [value_at(finenesses[0])]
    for fineness in finenesses[1:]:
        values.append(value_at(fineness))
        if abs(values[-1] - values[-2]) < _TOLERANCE * abs(values[-1]):
            break
    changes = np.abs(np.diff(values))
    # The earlier change guards against two rules that agree by chance.
    error = max(4 * changes[-1], changes[-2] / 100 if len(changes) > 1 else 0)
    if not error < _WORST_ERROR * abs(values[-1]):
        hint = "try a lower eps, further from where it diverges, or integrate the angular integral itself"
        raise AngError("the quadrature of this representation does not settle", hint=hint)
    return values[-1], float(error + _ROUNDING * abs(values[-1]))


def _sectors(matrix: Array) -> Iterator[tuple[int, int | None]]:
    for first in range(len(matrix)):
        if matrix[first, first]:
            yield first, None
        else:
            yield from ((first, second) for second in range(len(matrix)) if second != first)


def _sector(matrix: Array, weights: Array, exponent: float, first: int, second: int | None, count: int) -> float:
    others = [k for k in range(len(matrix)) if k != first]
    leading = matrix[first, first if second is None else second]
    scale = float(min(1.0, leading / matrix.max()))
    powers = [-exponent - weights[first] if k == second else weights[k] for k in others]
    rules: list[Rule] = [graded_rule(count, float(power), 1.0, scale) for power in powers]
    axes = dict(zip(others, np.ix_(*(nodes for nodes, _ in rules))))
    t = {k: 1.0 if k == second else axis for k, axis in axes.items()}
    linear = sum(2 * matrix[first, k] * t[k] for k in others)
    quadratic = sum(t[k] * sum(matrix[k, l] * (1 + (l < k)) * t[l] for l in others if l <= k) for k in others)
    polynomial = matrix[first, first] + linear + quadratic * (1 if second is None else axes[second])
    values = np.broadcast_to(polynomial, (count,) * len(others)) ** exponent
    for _, logs in reversed(rules):
        values = values @ np.exp(logs)
    return float(values)


def mellin_barnes(bases: Sequence[float], constants: Sequence[float], slopes: Sequence[Sequence[int]]) -> Estimate:
    """The integral of prod bases_i^z_i prod_m Gamma(constants_m + slopes_m . z) over each dz_i/(2 pi i).

    The contours are straight, and as far from the poles as they can be; the trapezoidal rule converges geometrically.
    """
    from scipy.optimize import linprog

    if len(bases) > _MOST_CONTOURS:
        raise LimitError(
            f"a Mellin-Barnes integral is evaluated over up to {_MOST_CONTOURS} contours, not {len(bases)}",
            hint="the Euler representation has fewer integrations",
        )
    if any(base <= 0 for base in bases):
        raise AngError("the Mellin-Barnes representation needs scalar products that are not negative")
    if not bases:
        return (value := math.prod(map(math.gamma, constants))), _ROUNDING * abs(value)
    matrix = np.array(slopes)
    reach = np.abs(matrix).max(axis=1)
    best = linprog([0] * len(bases) + [-1], np.column_stack([-matrix, reach]), constants, bounds=(None, None))
    if not best.success or best.x[-1] < 1e-9:
        raise _Outside("Mellin-Barnes")
    centre, distance = best.x[:-1], best.x[-1]
    starts, logs = np.array(constants) + matrix @ centre, np.log(bases)
    height = 8 + float(starts.max()) / 2
    finest = max(
        min(distance / 10, 2 / (1 + np.abs(logs).max())), 2 * height / min(2e4, _MOST_POINTS ** (1 / len(bases)))
    )

    def value_at(fineness: float) -> float:
        return _lattice_sum(starts, matrix, logs, finest / fineness, height * (1 + fineness) / 2)

    value, error = _refined(value_at, (0.5, 0.75, 1))
    return value * math.exp(logs @ centre), error * math.exp(logs @ centre)


def _lattice_sum(starts: Array, slopes: Array, logs: Array, step: float, height: float) -> float:
    """The slopes are integers, so each Gamma function is needed along one line only."""
    from scipy.special import gamma

    count = math.ceil(height / step)
    line = np.arange(-count, count + 1)
    tables = []
    for start, row in zip(starts, slopes):
        reach = count * int(np.abs(row).sum())
        tables.append((gamma(start + 1j * step * np.arange(-reach, reach + 1)), reach, row))
    total = 0.0
    # The lower half of the first contour gives the complex conjugate. Slabs keep the memory small.
    for slab in np.array_split(line[count:], 1 + len(line) ** len(logs) // 10**6):
        axes = np.ix_(slab, *[line] * (len(logs) - 1))
        factors = [np.exp(1j * step * log * axis) for log, axis in zip(logs, axes)] + [np.where(axes[0] == 0, 1, 2)]
        factors += [table[reach + sum(c * axis for c, axis in zip(row, axes) if c)] for table, reach, row in tables]
        total += float(np.sum(math.prod(sorted(factors, key=np.size))).real)
    return total * (step / (2 * math.pi)) ** len(logs)
