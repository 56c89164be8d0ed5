"""G(a1, ..., an; 1), for letters that are rational in positive variables, as iterated integrals from a corner.

With a0 = 1 and a(n+1) = 0,   dG = sum over i of G(without ai) dlog[(a(i-1) - ai)/(a(i+1) - ai)].
So G is its limit at the corner, without the logarithms that diverge there, plus integrals of shorter words.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from itertools import product as choices
from math import factorial, prod

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import add, add_all, div, sub
from ..terms.coefficients import Coefficient, RatFunc
from ..terms.core import Expression, from_terms, symbols, terms_of
from ..terms.rings import Poly as RingPoly
from ..terms.rings import Ring
from .numbers import Unsupported, is_plain
from .polynomials import ONE, ZERO, Poly, Word, combination, in_lyndon_words, product

# A letter, and the side of the real axis on which it counts as lying: 1 above, -1 below.
Letter = tuple[Expression, int]
Letters = tuple[Letter, ...]
Order = tuple[int, ...]


class Corner:
    """Each variable goes to 0 (direction 1) or to infinity (-1), the first far faster than the next."""

    def __init__(self, directions: Sequence[tuple[str, int]]) -> None:
        self.directions = directions
        self.finite: Order = (0,) * len(directions)
        self._known: dict[Expression, tuple[Order, Expression]] = {}

    def leading(self, value: Expression) -> tuple[Order, Expression]:
        """The order with which a value other than 0 vanishes, and the number in front."""
        if value not in self._known:
            if not symbols(value):
                return self.finite, value
            if not is_plain(value):
                raise Unsupported
            parts = {monomial: self._of_coefficient(c) for monomial, c in terms_of(value).items()}
            least = min(order for order, _ in parts.values())
            front = add_all(from_terms({m: co.number(c)}) for m, (order, c) in parts.items() if order == least)
            self._known[value] = least, front
        return self._known[value]

    def _of_coefficient(self, value: Coefficient) -> tuple[Order, fmpq]:
        if type(value) is not RatFunc:
            return self.finite, fmpq(value)
        order, number = self._of_polynomial(value.ring, value.num)
        for factor, exponent in value.den:
            below, front = self._of_polynomial(factor.ring, factor.poly)
            order, number = tuple([a - exponent * b for a, b in zip(order, below)]), number / front**exponent
        return order, number

    def _of_polynomial(self, ring: Ring, poly: RingPoly) -> tuple[Order, fmpq]:
        terms = ((dict(powers), number) for powers, number in ring.terms(poly))
        return min((tuple([sign * powers.get(name, 0) for name, sign in self.directions]), c) for powers, c in terms)


class Integrals:
    """`constant` gives G(letters; 1) for numbers, `forms` the weights of the basis in dlog(a), and `lyndon` the
    iterated integral over a Lyndon word of that basis.
    """

    def __init__(
        self,
        corner: Corner,
        constant: Callable[[Letters], Poly],
        forms: Callable[[Expression], dict[int, fmpq]],
        lyndon: Callable[[Word], Poly],
    ) -> None:
        self.corner = corner
        self._constant = constant
        self._forms = forms
        self._lyndon = lyndon
        self._expansions: dict[Letters, dict[Word, Poly]] = {(): {(): ONE}}
        self._integrals: dict[Word, Poly] = {}
        self._half_lines: dict[tuple[Letter, ...], Poly] = {}

    def __call__(self, letters: Letters) -> Poly:
        return combination((1, c * self._integral(word)) for word, c in self._expansion(letters).items())

    def _integral(self, word: Word) -> Poly:
        if word not in self._integrals:
            self._integrals[word] = combination((c, product(map(self._lyndon, f))) for c, f in in_lyndon_words(word))
        return self._integrals[word]

    def _expansion(self, letters: Letters) -> dict[Word, Poly]:
        if letters not in self._expansions:
            parts: dict[Word, list[tuple[int | fmpq, Poly]]] = {(): [(1, self._limit(letters))]}
            ends = [1, *(a for a, _ in letters), 0]
            for i in range(len(letters)):
                before, after = (self._forms(sub(ends[k], ends[i + 1])) for k in (i, i + 2))
                for form in before.keys() | after.keys():
                    if rate := before.get(form, 0) - after.get(form, 0):
                        for word, c in self._expansion(letters[:i] + letters[i + 1 :]).items():
                            parts.setdefault((form, *word), []).append((rate, c))
            self._expansions[letters] = {word: c for word, terms in parts.items() if (c := combination(terms))}
        return self._expansions[letters]

    def _limit(self, letters: Letters) -> Poly:
        """The path is cut at each scale on which letters crowd around its ends, and the pieces are composed."""
        from_end = tuple([(sub(1, a), -side) for a, side in letters])
        middle = self._seen_at(letters, self.corner.finite)
        pieces: list[
            tuple[Callable[[Letters], Poly], list[Letter | None]]
        ] = [  # from 1 back to 0, as the letters stand
            *((self._from_infinity, self._seen_at(from_end, scale)) for scale in reversed(self._scales(from_end))),
            (self._constant, middle),
            *((self._half_line, self._seen_at(letters, scale)) for scale in self._scales(letters)),
        ]
        size = len(letters)
        done = [ONE, *[ZERO] * size]  # by the number of letters that the pieces so far have taken
        for place, (integral, seen) in enumerate(pieces, 1):
            parts: list[list[tuple[int, Poly]]] = [[(1, before)] for before in done]
            for i, k in combinations(range(size + 1), 2):
                if done[i] and None not in seen[i:k] and (k == size or place < len(pieces)):
                    parts[k].append((1, done[i] * integral(tuple(filter(None, seen[i:k])))))
            done = [*map(combination, parts)]
        return done[size]

    def _scales(self, letters: Letters) -> list[Order]:
        orders = {self.corner.leading(a)[0] for a, _ in letters if a}
        return sorted(order for order in orders if order > self.corner.finite)

    def _seen_at(self, letters: Letters, scale: Order) -> list[Letter | None]:
        """The letters in units of the scale. None is one at infinity."""
        found = [(self.corner.leading(a) if a else (scale, 0), side) for a, side in letters]
        return [None if order < scale else (front if order == scale else 0, side) for (order, front), side in found]

    def _from_infinity(self, letters: Letters) -> Poly:
        return self._half_line(letters[::-1]).scaled((-1) ** len(letters))

    def _half_line(self, letters: Letters) -> Poly:
        """The integral from 0 to infinity. In y = x/(1 + x), dlog(x - a) is dlog(y - a/(1 + a)) - dlog(y - 1)."""
        if letters not in self._half_lines:
            if len({*letters} - {(0, 1), (0, -1)}) == 1 and any(a == 1 for a, _ in letters):
                self._half_lines[letters] = self._past_one(letters)
            else:
                self._half_lines[letters] = self._summed([_images(a, side) for a, side in letters])
        return self._half_lines[letters]

    def _past_one(self, letters: Letters) -> Poly:
        """For the letters 0 and 1 alone, the path runs to 1, half around it, and on. There y = 1/x takes it back."""
        half_turn = self._constant(((fmpq(1, 2), next(side for a, side in letters if a)),))
        parts = []
        for i in range(len(letters) + 1):
            beyond = self._summed([[(1, (0, 1)), *[(-1, (1, 1))] * bool(a)] for a, _ in reversed(letters[:i])])
            for k in range(i, len(letters) + 1):
                if all(a for a, _ in letters[i:k]):
                    factors = [beyond, *[half_turn] * (k - i), self._constant(letters[k:])]
                    parts.append((fmpq(1, factorial(k - i)), product(factors)))
        return combination(parts)

    def _summed(self, options: list[list[tuple[int, Letter]]]) -> Poly:
        """A word of which each letter is a signed sum of letters."""
        return combination(
            (prod(sign for sign, _ in choice), self._constant(tuple([letter for _, letter in choice])))
            for choice in choices(*options)
        )


def _images(a: Expression, side: int) -> list[tuple[int, Letter]]:
    return [(-1, (1, 1)), *([(1, (div(a, add(1, a)), side))] if a != -1 else [])]


def differences(words: Iterable[Sequence[Expression]]) -> list[Expression]:
    """Everything whose dlog the words can need."""
    found = (sub(a, b) for word in words for i, a in enumerate(word) for b in (0, 1, *word[:i]))
    return [difference for difference in dict.fromkeys(found) if symbols(difference)]
