"""Polynomials in very many symbols, where FLINT's dense exponent vectors would take quadratic space."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flint import fmpq

from .. import limits

Powers = tuple[tuple[str, int], ...]


def _product(left: Powers, right: Powers) -> Powers:
    merged = dict(left)
    for name, exponent in right:
        merged[name] = merged.get(name, 0) + exponent
    return tuple(sorted(merged.items()))


class SparsePoly:
    """The part of `fmpq_mpoly`'s arithmetic that rational functions use."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Powers, Any]]) -> None:
        merged: dict[Powers, Any] = {}
        for powers, number in terms:
            merged[powers] = merged[powers] + number if powers in merged else fmpq(number)
        self.terms = {powers: number for powers, number in merged.items() if number}

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: Any) -> SparsePoly:
        return SparsePoly([*self.terms.items(), *_terms(other)])

    def __neg__(self) -> SparsePoly:
        return self * -1

    def __mul__(self, other: Any) -> SparsePoly:
        factor = _terms(other)
        if len(factor) * len(self) > limits.active.terms:
            raise limits.exceeded("terms", "this product has too many terms")
        return SparsePoly((_product(p, q), a * b) for p, a in self.terms.items() for q, b in factor)

    def __pow__(self, exponent: int) -> SparsePoly:
        result = self
        for _ in range(exponent - 1):
            result *= self
        return result

    def __str__(self) -> str:
        return str(sorted(self.terms.items()))


def _terms(value: Any) -> list[tuple[Powers, Any]]:
    return list(value.terms.items()) if isinstance(value, SparsePoly) else [((), value)]
