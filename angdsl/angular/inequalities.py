"""What is positive at every generic physical point of an integral."""

from __future__ import annotations

from itertools import combinations

from ..terms.arithmetic import add, mul, sub
from ..terms.context import Context
from ..terms.core import IMAGINARY, Atom, Value, all_atoms, symbols
from ..terms.matrices import determinant

_LARGEST_DETERMINANT = 3


def physical_inequalities(integral: Atom, context: Context) -> list[Value]:
    """The products of its denominators, their distances from the largest value, and their small Gram determinants."""
    below = [v for j, v in zip(integral.index or (), integral.args) if type(j) is not int or j > 0]
    gram = context.kinematics.gram(below)
    if any(factor.head == IMAGINARY for factor in all_atoms(gram)):
        return []
    each = range(len(below))
    facts = [fact for i in each for k in each[i:] for fact in (gram[i][k], sub(1 + (i != k), gram[i][k]))]
    for size in range(2, _LARGEST_DETERMINANT + 1):
        for some in combinations(each, size):
            x = mul((-1) ** (size - 1), determinant(tuple(tuple(gram[i][k] for k in some) for i in some)))
            y = determinant(tuple(tuple(sub(1, gram[i][k]) for k in some) for i in some))
            facts += [x, y, add(x, y)]
    return [fact for fact in facts if symbols(fact)]
