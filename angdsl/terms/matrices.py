"""Linear algebra over expressions. A matrix is a list of rows; nothing here divides until the end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import cast

from flint import fmpq, fmpq_mat

from .. import limits
from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import Collector, mul, power, together
from .balls import generic_number
from .core import Expression, Value, describe, is_coefficient, is_expression, is_number
from .zeros import cleaned

Matrix = tuple[tuple[Value, ...], ...]
Positions = tuple[int, ...]

_MOST_COLUMNS_SEARCHED = 12


def as_matrix(value: Value, square: bool = False) -> Matrix:
    if not isinstance(value, tuple) or not all(isinstance(row, tuple) for row in value):
        raise AngError(f"expected a matrix, which is a list of rows; found {describe(value)}")
    rows = cast(Matrix, value)
    if any(len(row) != len(rows if square else rows[0]) for row in rows):
        raise AngError("the matrix must be square" if square else "the rows of a matrix must have one length")
    for row in rows:
        for entry in row:
            if not is_expression(entry):
                raise AngError(f"the entries of a matrix are exact expressions; found {describe(entry)}")
    return rows


class Minors:
    """The minors of a matrix, each worked out once."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self._known: dict[tuple[Positions, Positions], Expression] = {}

    def __call__(self, rows: Positions, columns: Positions) -> Expression:
        return cleaned(together(self._minor(rows, columns)))

    def _minor(self, rows: Positions, columns: Positions) -> Expression:
        if len(rows) <= 1:
            return cast(Expression, self.matrix[rows[0]][columns[0]]) if rows else 1
        if (rows, columns) not in self._known:
            entries = [self.matrix[i][j] for i in rows for j in columns]
            if all(is_number(entry) for entry in entries):
                result: Expression = co.number(fmpq_mat(len(rows), len(rows), entries).det())
            elif len(rows) > limits.active.n:
                raise limits.exceeded("n", f"a symbolic determinant of {len(rows)} rows is too large")
            else:
                total = Collector()
                for place, entry in enumerate(entries[: len(rows)]):
                    if entry:
                        total.add(mul(entry, self._minor(rows[1:], _without(columns, place))), (-1) ** place)
                result = total.expression()
            self._known[rows, columns] = result
        return self._known[rows, columns]

    def cofactor(self, row: int, column: int) -> Value:
        everything = tuple(range(len(self.matrix)))
        return mul(self(_without(everything, row), _without(everything, column)), (-1) ** (row + column))

    def determinant(self) -> Value:
        everything = tuple(range(len(self.matrix)))
        return self(everything, everything)

    def pivots(self, columns: Sequence[int], stop: bool) -> tuple[Positions, Positions, int | None]:
        """Rows and columns of a largest regular block; with `stop`, only up to the first dependent column."""
        rows: Positions = ()
        chosen: Positions = ()
        for column in columns:
            wider = (*chosen, column)
            for row in sorted(range(len(self.matrix)), key=lambda i: i != column):
                if row not in rows and self(tuple(sorted((*rows, row))), wider):
                    rows, chosen = tuple(sorted((*rows, row))), wider
                    break
            else:
                if stop:
                    return rows, chosen, column
        return rows, chosen, None

    def relation(self, columns: Sequence[int]) -> dict[int, Value] | None:
        """The weights, by Cramer's rule, of the first relation among these columns."""
        rows, chosen, last = self.pivots(columns, stop=True)
        if last is None:
            return None
        block = (*chosen, last)
        weights = {c: mul(self(rows, _without(block, place)), (-1) ** place) for place, c in enumerate(block)}
        return {column: weight for column, weight in weights.items() if weight}


def _without(positions: Positions, place: int) -> Positions:
    return positions[:place] + positions[place + 1 :]


def inverse(matrix: Matrix) -> Matrix:
    minors = Minors(matrix)
    determinant = minors.determinant()
    if not determinant:
        raise Singular("the matrix has no inverse: its determinant is zero")
    scale = power(determinant, -1)
    return tuple(tuple(mul(minors.cofactor(j, i), scale) for j in range(len(matrix))) for i in range(len(matrix)))


def _at_generic_point(matrix: Matrix) -> Matrix | None:
    """Numbers for the symbols. Columns that are independent there are independent."""
    if not all(is_coefficient(entry) for row in matrix for entry in row):
        return None

    def polynomial(ring: co.Ring, poly: co.Poly) -> fmpq:
        total = fmpq(0)
        for powers, number in ring.terms(poly):
            for name, exponent in powers:
                number *= generic_number(name) ** exponent
            total += number
        return total

    def at_point(entry: Value) -> Value:
        if type(entry) is not co.RatFunc:
            return entry
        result = polynomial(entry.ring, entry.num)
        for factor, exponent in entry.den:
            result /= polynomial(factor.ring, factor.poly) ** exponent
        return co.number(result)

    return tuple(tuple(map(at_point, row)) for row in matrix)


def has_evident_full_rank(matrix: Matrix) -> bool:
    probe = _at_generic_point(matrix) if matrix and matrix[0] else None
    return probe is not None and fmpq_mat([list(row) for row in probe]).rank() == min(len(probe), len(probe[0]))


def rank(matrix: Matrix) -> int:
    columns = range(len(matrix[0]) if matrix else 0)
    if has_evident_full_rank(matrix):
        return min(len(matrix), len(columns))
    return len(Minors(matrix).pivots(columns, stop=False)[0])


def null_vector(matrix: Matrix) -> tuple[Value, ...]:
    """A null vector with the fewest non-zero entries, the last of them 1; the empty list if there is none."""
    columns = range(len(matrix[0]) if matrix else 0)
    exact = Minors(matrix)
    probe = Minors(generic) if (generic := _at_generic_point(matrix)) else exact
    relation = probe.relation(columns)
    if relation is None:
        return ()
    if len(columns) <= _MOST_COLUMNS_SEARCHED and len(relation) < len(columns):
        smaller = (probe.relation(s) for count in range(1, len(relation)) for s in combinations(columns, count))
        relation = next(filter(None, smaller), relation)
    relation = exact.relation(sorted(relation)) or exact.relation(columns)
    if relation is None:
        return ()
    scale = power(relation[max(relation)], -1)
    return tuple(together(mul(relation.get(column, 0), scale)) for column in columns)
