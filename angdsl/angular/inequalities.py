"""What is positive at every generic physical point of an integral."""

from __future__ import annotations

from itertools import combinations

from ..terms.arithmetic import add, mul, sub
from ..terms.context import Context
from ..terms.core import IMAGINARY, Atom, Value, all_atoms, symbols
from ..terms.matrices import Minors
from ..terms.vectors import vectors_among
from .resonances import is_resonant

_LARGEST_DETERMINANT = 3


def physical_inequalities(integral: Atom, context: Context) -> list[Value]:
    """The products of its denominators, their distances from the largest value, and their small Gram determinants.

    A factor with a width or a prescription may have any size, so it adds nothing.
    """
    below = [v for j, v in zip(integral.index or (), vectors_among(integral)) if type(j) is not int or j > 0]
    below = [v for v in below if not is_resonant(v)]
    gram = context.kinematics.gram(below)
    if any(factor.head == IMAGINARY for factor in all_atoms(gram)):
        return []
    each = range(len(below))
    facts = [fact for i in each for k in each[i:] for fact in (gram[i][k], sub(1 + (i != k), gram[i][k]))]
    minkowski, euclidean = Minors(gram), Minors(tuple(tuple(sub(1, entry) for entry in row) for row in gram))
    for size in range(2, _LARGEST_DETERMINANT + 1):
        for some in combinations(each, size):
            x = mul((-1) ** (size - 1), minkowski(some, some))
            y = euclidean(some, some)
            facts += [x, y, add(x, y)]
    return [fact for fact in facts if symbols(fact)]
