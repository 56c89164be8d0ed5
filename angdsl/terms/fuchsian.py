"""Solutions of y' = eps sum_a M_a/(t - a) y as words of iterated integrals, and their integrals from 0 to 1.

A word (a, b, ...) stands for G(a, b, ...; t), with each letter given by its place in a list that starts with 0 and 1.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import cast

from .arithmetic import add, add_all, mul, neg, power, sub, sum_of_products, together
from .core import Expression, Value
from .matrices import Matrix, inverse

Word = tuple[int, ...]
Column = tuple[Expression, ...]
# A rational function in partial fractions: the weight of (t - letter)^k by (place, k). Powers of t have the place 0.
Fractions = dict[tuple[int, int], Expression]

ZERO, ONE = 0, 1


def solution(residues: Sequence[Matrix], start: Column, weight: int) -> Iterator[dict[Word, Column]]:
    """For each order in eps up to `weight`, the coefficient of each word in the y that starts as t^(eps M_0) start."""
    words: dict[Word, Column] = {(): start}
    yield words
    for _ in range(weight):
        longer = (((a, *word), applied(M, column)) for a, M in enumerate(residues) for word, column in words.items())
        words = {word: column for word, column in longer if any(column)}
        yield words


def applied(matrix: Matrix, column: Column) -> Column:
    return tuple([dot(row, column) for row in matrix])


def dot(row: Sequence[Value], column: Sequence[Value]) -> Expression:
    return cast(Expression, sum_of_products(list(zip(row, column))))


@lru_cache(maxsize=20_000)
def regularised(word: Word) -> dict[Word, int]:
    """G(word; 1) with log(0) taken as 0, in words that neither start with 1 nor end with 0."""
    if word and word[0] == ONE:
        count = next((k for k, letter in enumerate(word) if letter != ONE), len(word))
        parts = [(word[count], *w) for w in _shuffles(word[:count], word[count + 1 :])] if word[count:] else []
    elif word and word[-1] == ZERO:
        count = next((k for k, letter in enumerate(reversed(word)) if letter != ZERO), len(word))
        parts = [(*w, word[-count - 1]) for w in _shuffles(word[-count:], word[: -count - 1])] if word[:-count] else []
    else:
        return {word: 1}
    total: Counter[Word] = Counter()
    for part in parts:
        total.update({w: (-1) ** count * k for w, k in regularised(part).items()})
    return dict(total)


def _shuffles(left: Word, right: Word) -> list[Word]:
    if not left or not right:
        return [left + right]
    return [(left[0], *w) for w in _shuffles(left[1:], right)] + [(right[0], *w) for w in _shuffles(left, right[1:])]


class Line:
    """Rational functions of t whose poles are among the letters."""

    def __init__(self, letters: Sequence[Expression]) -> None:
        self.letters = letters
        self._gaps: dict[tuple[int, int], Expression] = {}

    def times(self, function: Fractions, place: int) -> Fractions:
        """The function times t - letter."""
        terms = []
        for (own, k), c in function.items():
            terms += [((own if k != -1 else ZERO, k + 1), c), ((own, k), mul(c, self._difference(own, place)))]
        return _collected(terms)

    def over(self, function: Fractions, place: int) -> Fractions:
        """The function over t - letter."""
        terms = []
        for (own, k), c in function.items():
            if own == place:
                terms.append(((own, k - 1), c))
                continue
            for lower in range(k - 1, -1, -1):
                terms.append(((ZERO, lower), c))
                c = mul(c, self.letters[place])
            for higher in range(k, 0):
                c = mul(c, self._inverse_gap(place, own))
                terms.append(((own, higher), neg(c)))
            terms.append(((place, -1), c))
        return _collected(terms)

    def _difference(self, a: int, b: int) -> Expression:
        return sub(self.letters[a], self.letters[b])

    def _inverse_gap(self, a: int, b: int) -> Expression:
        if (a, b) not in self._gaps:
            self._gaps[a, b] = power(together(self._difference(a, b)), -1)
        return self._gaps[a, b]

    def simple_poles(self, weights: list[Fractions], residues: Sequence[Matrix]) -> list[Column]:
        """For each letter a the row c_a, such that sum_a c_a y/(t - a) differs from weights.y by a total derivative.

        Here y' = sum_a residues_a/(t - a) y. The highest pole goes first, and then the highest power of t.
        """
        size = range(len(weights))
        at_infinity = tuple(tuple(add_all(M[i][l] for M in residues) for l in size) for i in size)
        while left := [key for function in weights for key in function if key[1] != -1]:
            place, k = min(left, key=lambda key: (key[1] >= 0, -abs(key[1]), key))
            M = residues[place] if k < 0 else at_infinity
            shifted = tuple(tuple(add(M[l][i], (k + 1) * (i == l)) for l in size) for i in size)
            row = applied(inverse(shifted), tuple([function.get((place, k), 0) for function in weights]))
            quotients = [self.over({(place, k + 1): 1}, a) for a in range(len(residues))]
            for l in size:
                terms = [*weights[l].items(), ((place, k), mul(row[l], -k - 1))]
                for quotient, M in zip(quotients, residues):
                    if scale := neg(dot(row, [M[i][l] for i in size])):
                        terms += [(key, mul(c, scale)) for key, c in quotient.items()]
                weights[l] = _collected([term for term in terms if term[0] != (place, k)])
        return [tuple([function.get((a, -1), 0) for function in weights]) for a in range(len(residues))]


def _collected(terms: list[tuple[tuple[int, int], Expression]]) -> Fractions:
    parts: dict[tuple[int, int], list[Expression]] = {}
    for key, c in terms:
        parts.setdefault(key, []).append(c)
    return {key: total for key, values in parts.items() if (total := add_all(values))}


def added(functions: Sequence[Fractions]) -> Fractions:
    return _collected([term for function in functions for term in function.items()])
