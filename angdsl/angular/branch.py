"""The head Branch(v1, ..., vn; D): one of the n! branch integrals of a master."""

from __future__ import annotations

from ..terms.core import Atom
from ..terms.heads import Head, register
from .integral import dimension_text, has_zero_energy, is_integral
from .laurent import named_coefficients

BRANCH = register(Head("Branch", takes_vectors=True, tail_text=dimension_text, named_coefficients=named_coefficients))


def is_integral_or_branch(factor: Atom) -> bool:
    return is_integral(factor) or has_zero_energy(factor) or factor.head == BRANCH.name
