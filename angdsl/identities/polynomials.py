"""Polynomials in generators that have weights, and elimination among them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import add_all, mul_all
from ..terms.core import Expression, atom

Word = tuple[int, ...]
Rank = tuple[float, ...]

_serials = count()


class Generator:
    """A function or a constant. Of those in one equation, that of the highest `rank` is eliminated."""

    __slots__ = ("weight", "rank", "value", "serial")

    def __init__(self, weight: int, rank: Rank, value: Expression | None = None) -> None:
        self.weight = weight
        self.serial = next(_serials)
        self.rank = (*rank, self.serial)
        self.value = atom(NAMELESS, (self.serial,)).value if value is None else value

    def __lt__(self, other: Generator) -> bool:
        return self.serial < other.serial

    @property
    def poly(self) -> Poly:
        return Poly({(self,): fmpq(1)})


NAMELESS = "#word"  # the head of a generator that no function of the language stands for
# The first entry of a rank.
KEPT, PREFERRED, SPARE, HIDDEN = range(4)


class Poly:
    __slots__ = ("terms",)

    def __init__(self, terms: dict[tuple[Generator, ...], fmpq]) -> None:
        self.terms = terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Poly) -> Poly:
        return combination([(1, self), (1, other)])

    def __sub__(self, other: Poly) -> Poly:
        return combination([(1, self), (-1, other)])

    def __mul__(self, other: Poly) -> Poly:
        terms: dict[tuple[Generator, ...], fmpq] = {}
        for left, x in self.terms.items():
            for right, y in other.terms.items():
                monomial = tuple(sorted(left + right)) if left and right else left or right
                terms[monomial] = terms.get(monomial, 0) + x * y
        return Poly({monomial: c for monomial, c in terms.items() if c})

    def scaled(self, factor: int | fmpq) -> Poly:
        return combination([(factor, self)])

    def generators(self) -> set[Generator]:
        return {generator for monomial in self.terms for generator in monomial}

    def expression(self) -> Expression:
        return add_all(mul_all([co.number(c), *(g.value for g in monomial)]) for monomial, c in self.terms.items())


ZERO, ONE = Poly({}), Poly({(): fmpq(1)})


def combination(parts: Iterable[tuple[int | fmpq, Poly]]) -> Poly:
    terms: dict[tuple[Generator, ...], fmpq] = {}
    for factor, poly in parts:
        for monomial, c in poly.terms.items():
            terms[monomial] = terms.get(monomial, 0) + factor * c
    return Poly({monomial: c for monomial, c in terms.items() if c})


def product(factors: Iterable[Poly]) -> Poly:
    result = ONE
    for factor in factors:
        result = factor if result is ONE else result * factor
        if not result:
            break
    return result


class Elimination:
    """Equations, each solved for one generator. Those of lower weight must come first."""

    def __init__(self) -> None:
        self._solved: dict[Generator, Poly] = {}

    def reduced(self, poly: Poly) -> Poly:
        if self._solved.keys().isdisjoint(poly.generators()):
            return poly
        images = {generator: self._image(generator) for generator in poly.generators()}
        return combination((c, product(images[g] for g in monomial)) for monomial, c in poly.terms.items())

    def _image(self, generator: Generator) -> Poly:
        if generator not in self._solved:
            return generator.poly
        self._solved[generator] = self.reduced(self._solved[generator])
        return self._solved[generator]

    def add(self, zero: Poly) -> None:
        zero = self.reduced(zero)
        linear = [monomial[0] for monomial in zero.terms if len(monomial) == 1]
        pivot = max(linear, key=lambda generator: generator.rank, default=None)
        if pivot and pivot.rank[0] != KEPT:
            self._solved[pivot] = pivot.poly - zero.scaled(1 / zero.terms[pivot,])


def _shuffles(left: Word, right: Word) -> list[Word]:
    if not left or not right:
        return [left + right]
    return [
        *((left[0], *word) for word in _shuffles(left[1:], right)),
        *((right[0], *word) for word in _shuffles(left, right[1:])),
    ]


def _lyndon_factors(word: Word) -> tuple[Word, ...]:
    """The last factor is the least of the word's ends."""
    start = min(range(len(word)), key=lambda i: word[i:], default=0)
    return (*_lyndon_factors(word[:start]), word[start:]) if word else ()


@cache
def _in_lyndon_words(word: Word) -> dict[tuple[Word, ...], fmpq]:
    """The shuffle product of a word's Lyndon factors holds the word, and otherwise only lesser ones."""
    factors = _lyndon_factors(word)
    products: list[Word] = [()]
    for factor in factors:
        products = [longer for shorter in products for longer in _shuffles(shorter, factor)]
    share = fmpq(1, products.count(word))
    result = {factors: share}
    for other in products:
        for key, c in _in_lyndon_words(other).items() if other != word else ():
            result[key] = result.get(key, 0) - share * c
    return {key: c for key, c in result.items() if c}


def in_lyndon_words(word: Sequence[int]) -> list[tuple[fmpq, list[Word]]]:
    """A word as a polynomial in Lyndon words, which are independent under the shuffle product."""
    letters = sorted(set(word))
    found = _in_lyndon_words(tuple(map(letters.index, word)))
    return [(c, [tuple([letters[i] for i in factor]) for factor in key]) for key, c in found.items()]
