"""The constant i0: a positive imaginary number that is smaller than any other. The algebra takes it for an unknown."""

from __future__ import annotations

from .core import Expression, Sum, Value, all_atoms, atom, from_terms

INFINITESIMAL = atom("+i0")  # a head that no script can spell


def holds_infinitesimal(value: Value) -> bool:
    return INFINITESIMAL in all_atoms(value)


def split_infinitesimal(value: Expression) -> tuple[Expression, Expression]:
    """a and b in a + b*i0, where b is the weight of the terms that have i0 as a plain factor."""
    entry = (INFINITESIMAL, 1)
    if type(value) is not Sum or not any(entry in monomial for monomial in value.terms):
        return value, 0
    small = {tuple([e for e in m if e != entry]): c for m, c in value.terms.items() if entry in m}
    return from_terms({m: c for m, c in value.terms.items() if entry not in m}), from_terms(small)
