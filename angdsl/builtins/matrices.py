"""Matrices, which are lists of rows."""

from __future__ import annotations

from itertools import permutations, product

from ..errors import AngError
from ..interpreter.operators import position
from ..interpreter.runtime import Runtime
from ..terms import matrices
from ..terms.arithmetic import sum_of_products, tidy
from ..terms.core import Value, order_key
from ..terms.matrices import Matrix, Minors, as_matrix
from .registry import List, builtin

_MOST_ORDERS_TRIED = 5040


@builtin()
def det(runtime: Runtime, matrix: Matrix) -> Value:
    """The determinant.
    >>> det([[a, b], [c, e]]) == a*e - b*c
    """
    return Minors(as_matrix(matrix, square=True)).determinant()


@builtin()
def cofactor(runtime: Runtime, matrix: Matrix, row: int, column: int) -> Value:
    """The minor without one row and one column, with its sign (-1)^(row + column).
    >>> cofactor([[a, b], [c, e]], 1, 2) == -c
    """
    return Minors(as_matrix(matrix, square=True)).cofactor(position(matrix, row), position(matrix, column))


@builtin()
def inverse(runtime: Runtime, matrix: Matrix) -> Value:
    """The inverse matrix.
    >>> inverse([[1, x], [0, 1]]) == [[1, -x], [0, 1]]
    """
    return matrices.inverse(as_matrix(matrix, square=True))


@builtin()
def transpose(runtime: Runtime, matrix: Matrix) -> Value:
    """Rows for columns.
    >>> transpose([[1, 2]]) == [[1], [2]]
    """
    return tuple(zip(*matrix))


@builtin()
def rank(runtime: Runtime, matrix: Matrix) -> int:
    """The number of independent rows, for generic values of the symbols.
    >>> rank([[1, x], [2, 2*x]]) == 1
    """
    return matrices.rank(matrix)


@builtin()
def evidently_regular(runtime: Runtime, matrix: Matrix) -> bool:
    """Whether a quick test at one point shows that the matrix has full rank. If not, it may still have.
    >>> evidently_regular([[1, x], [x, 1]])
    """
    return matrices.has_evident_full_rank(matrix)


@builtin()
def null_vector(runtime: Runtime, matrix: Matrix) -> Value:
    """A relation among the columns, with as few of them as possible and a last weight of 1; [] if there is none.
    >>> null_vector([[1, 0, 2], [0, 1, 0]]) == [-2, 0, 1]
    """
    return matrices.null_vector(matrix)


@builtin()
def dot(runtime: Runtime, left: List, right: List) -> Value:
    """The product of lists and matrices, summed over the last position of `left` and the first of `right`.
    >>> dot([[1, 2], [3, 4]], [x, 1]) == [x + 2, 3*x + 4]
    """
    if left and isinstance(left[0], tuple):
        return tuple([dot(runtime, row, right) for row in as_matrix(left)])
    if len(left) != len(right):
        raise AngError(f"dot needs lists of one length, not of {len(left)} and {len(right)}")
    return tidy(sum_of_products(list(zip(left, right))))


@builtin()
def least_relabelling(runtime: Runtime, matrix: Matrix) -> Value:
    """One fixed choice among the matrices that arise from reordering the rows and the columns alike.
    >>> least_relabelling([[2, x], [x, 1]]) == [[1, x], [x, 2]]
    """
    keys = [[order_key(entry) for entry in row] for row in as_matrix(matrix, square=True)]
    alike: dict[Value, list[int]] = {}
    for i, (_, row) in sorted(enumerate(zip(matrix, keys)), key=lambda e: (e[1][1][e[0]], sorted(e[1][1]))):
        alike.setdefault(repr((row[i], sorted(row))), []).append(i)
    choices = zip(range(_MOST_ORDERS_TRIED), product(*(permutations(rows[:7]) for rows in alike.values())))
    rest = [i for rows in alike.values() for i in rows[7:]]
    orders = ([i for rows in choice for i in rows] + rest for _, choice in choices)
    best = min(orders, key=lambda order: [[keys[i][l] for l in order] for i in order])
    return tuple([tuple([matrix[i][l] for l in best]) for i in best])
