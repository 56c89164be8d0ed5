"""G(a1, ..., an; 1) for algebraic numbers, in terms of pi, zeta values, logarithms, and Nielsen polylogarithms.

The six cross-ratios z, 1 - z, 1/z, ... of four points share one z, the least of them in size. A word in more than four
points is its own generator.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import ctx, fmpq

from ..terms import coefficients as co
from ..terms.algebraic import I_PI
from ..terms.arithmetic import div, mul, neg, sub
from ..terms.core import Expression, atom, is_number, terms_of
from ..terms.printer import text
from .numbers import BITS, Number, Numbers, Unsupported, imaginary_part, real_part, sign
from .polynomials import HIDDEN, KEPT, ONE, SPARE, ZERO, Generator, Poly, Word, combination, in_lyndon_words, product
from .words import Corner, Integrals, Letters

Points = tuple[tuple[Number, int], ...]  # letters with their sides, which are 0 off the path

_Z = co.symbol("#z")
_MOST_BITS_FACTORED = 80


def cross_ratios(z: Expression) -> list[Expression]:
    inverse, reflected = div(1, z), div(1, sub(1, z))
    return [z, sub(1, z), inverse, sub(1, inverse), reflected, sub(1, reflected)]


_MAPS = cross_ratios(_Z)
_FORMS = {_Z: 0, sub(_Z, 1): 1}


def _forms_in_z(value: Expression) -> dict[int, fmpq]:
    found = co.factorised(value)[1] if isinstance(value, co.RatFunc) else []
    return {_FORMS[co.from_factor(factor)]: fmpq(exponent) for factor, exponent in found}


class Constants:
    """`classical` gives G(word; 1) for a word in 0 and 1 as zeta values, by the rules."""

    def __init__(self, classical: Callable[[Expression], Expression]) -> None:
        self.numbers = Numbers()
        self.i_pi = Generator(1, (KEPT,), I_PI)
        self.logarithms: dict[Number, Generator] = {}
        self.nielsens: dict[tuple[Word, Number], Generator] = {}
        self.orbits: dict[Number, list[Number]] = {}  # by each of the six cross-ratios, from the least on
        self._classical = classical
        self._zetas: dict[Expression, Generator] = {}
        self._known: dict[Points, Poly] = {(): ONE}
        self._fibrations: dict[Number, Integrals] = {}

    def __call__(self, letters: Letters) -> Poly:
        """A divergent word has the value that the shuffle product gives it with G(0; 1) = G(1; 1) = 0."""
        numbers = [(self.numbers(a), side) for a, side in letters]
        return self.word(tuple([(a, side * a.is_on_path) for a, side in numbers]))

    def word(self, points: Points) -> Poly:
        if points not in self._known:
            self._known[points] = self._word(points)
        return self._known[points]

    def _word(self, points: Points) -> Poly:
        zero, one = (self.numbers.zero, 0), (self.numbers.one, 0)
        others = sorted(set(points) - {zero, one}, key=lambda point: (point[0].serial, point[1]))
        if len({a for a, _ in others}) < len(others):  # two letters pinch the path
            raise Unsupported
        alphabet = [zero, *others, one]
        word = tuple(map(alphabet.index, points))
        expansion = in_lyndon_words(word)
        if expansion != [(1, [word])]:
            return combination((c, product(self.word((*(alphabet[i] for i in w),)) for w in f)) for c, f in expansion)
        if not others:
            return self.polynomial(self._classical(atom("G", word, (1,)).value)) if len(word) > 1 else ZERO
        if len(points) == 1:
            return self.log(sub(1, div(1, others[0][0].value)), others[0][1])
        if len(others) == 1:
            a, side = others[0]
            return self.fibrated(points, self.orbit(a).index(a), side)
        if set(points) == set(others) and len(others) == 2:
            return self._between(word, *others)
        value = atom("G", tuple([a.value for a, _ in points]), (1,)).value
        return self._generator(len(word), value if all(side >= 0 for _, side in points) else None).poly

    def _generator(self, weight: int, value: Expression | None) -> Generator:
        return Generator(weight, (HIDDEN, 0) if value is None else (SPARE, len(text(value))), value)

    def polynomial(self, value: Expression) -> Poly:
        """Of even powers of pi, and of zeta values."""
        parts = []
        for monomial, c in terms_of(value).items():
            factors = []
            for factor, exponent in monomial:
                if factor.head == "pi":
                    factors += [(self.i_pi.poly * self.i_pi.poly).scaled(-1)] * (exponent // 2)
                else:
                    weight = len(factor.args) if factor.tail else sum(n for n in factor.args if type(n) is int)
                    generator = self._zetas.setdefault(factor.value, Generator(weight, (KEPT,), factor.value))
                    factors += [generator.poly] * exponent
            assert is_number(c)
            parts.append((c, product(factors)))
        return combination(parts)

    def log(self, value: Expression, side: int = 1) -> Poly:
        x = self.numbers(value)
        if not x.half_plane and sign(x.value) < 0:
            return self.log(neg(x.value)) + self.i_pi.poly.scaled(side)
        if is_number(x.value) and (exact := fmpq(x.value)).height_bits() <= _MOST_BITS_FACTORED:
            primes = [*exact.p.factor(), *((p, -k) for p, k in exact.q.factor())]
            return combination((int(k), self._logarithm(self.numbers(int(p)))) for p, k in primes)
        return self._logarithm(x)

    def _logarithm(self, x: Number) -> Poly:
        if x not in self.logarithms:
            self.logarithms[x] = self._generator(1, atom("log", (x.value,)).value)
        return self.logarithms[x].poly

    def li(self, n: int, z: Expression) -> Poly:
        return self(((0, 1),) * (n - 1) + ((div(1, z), 1),)).scaled(-1)

    def orbit(self, a: Number) -> list[Number]:
        if a not in self.orbits:
            members = [*map(self.numbers, cross_ratios(a.value))]
            with ctx.workprec(BITS):
                sizes = {z: abs(z.ball) for z in members}
            least = [z for z in members if not any(sizes[z] > size for size in sizes.values())]
            z = max(least, key=lambda z: z.half_plane)
            members = [*map(self.numbers, cross_ratios(z.value))]
            self.orbits.update(dict.fromkeys(members, members))
        return self.orbits[a]

    def fibrated(self, points: Points, place: int, side: int) -> Poly:
        """A word in 0, 1 and the cross-ratio in this place, as a function of z that is continued from z = 0."""
        a = next(a for a, _ in points if a not in (self.numbers.zero, self.numbers.one))
        z = self.orbit(a)[0]
        side = a.half_plane or side or 1
        if z not in self._fibrations:
            self._fibrations[z] = Integrals(Corner([("#z", 1)]), self, _forms_in_z, lambda w: self._nielsen(w, z))
        return self._fibrations[z](tuple([(_MAPS[place], side) if b is a else (b.value, 1) for b, _ in points]))

    def _nielsen(self, word: Word, z: Number) -> Poly:
        """G(word; z) for a Lyndon word in 0 and 1, where z is the least of its cross-ratios."""
        if len(word) == 1:
            return self.log(sub(1, z.value) if word[0] else z.value)
        if (word, z) not in self.nielsens:
            n, p = word.count(0), word.count(1)
            value = atom("Li", (n + 1, z.value)) if p == 1 else atom("S", (n, p, z.value))
            plain = word == (0,) * n + (1,) * p
            shown = mul((-1) ** p, value.value) if plain else atom("G", word, (z.value,)).value
            self.nielsens[word, z] = self._generator(len(word), shown)
        return self.nielsens[word, z].poly

    def _from_zero(self, word: Word, z: Expression, half_plane: int) -> Poly:
        """G(word; z) for a word in 0 and 1, along a path through this half of the plane."""

        def lyndon(w: Word) -> Poly:
            if w == (0,):
                return self.log(z, half_plane)
            return self(tuple([(div(1, z), -half_plane) if letter else (0, 1) for letter in w]))

        return combination((c, product(map(lyndon, factors))) for c, factors in in_lyndon_words(word))

    def _between(self, word: Word, first: tuple[Number, int], second: tuple[Number, int]) -> Poly:
        """Two letters are moved to 0 and 1. The path is cut where it then passes from one half plane to the other."""
        (a, side_a), (b, side_b) = first, second
        step = div(1, sub(b.value, a.value))
        start, end = (mul(sub(x, a.value), step) for x in (0, 1))
        before, after = (self.numbers(x).half_plane for x in (start, end))
        crossing: Expression = fmpq(1, 2)
        if not before and not after:  # the path passes below a letter that counts as lying above it
            forward = sign(step)
            sides = [-side * forward for side in (side_a, side_b)[::forward] if side] or [1]
            before, after = sides[0], sides[-1]
        elif before * after < 0:
            x = sub(real_part(start), div(mul(imaginary_part(start), real_part(step)), imaginary_part(step)))
            past_zero, past_one = sign(x) or side_a * after, sign(sub(x, 1)) or side_b * after
            crossing = -1 if past_zero < 0 else 2 if past_one > 0 else crossing
        before, after = before or after, after or before
        legs = [(end, after, 1), (crossing, after, -1), (crossing, before, 1), (start, before, -1)]
        return self._along(tuple([i - 1 for i in word]), legs if before != after else legs[::3])

    def _along(self, word: Word, legs: list[tuple[Expression, int, int]]) -> Poly:
        """Each leg runs from 0 to a point (direction 1), or back. The last leg of the path stands first."""
        if not legs:
            return ZERO if word else ONE
        z, half_plane, direction = legs[0]
        return combination(
            (direction**k, self._from_zero(word[:k][::direction], z, half_plane) * rest)
            for k in range(len(word) + 1)
            if (rest := self._along(word[k:], legs[1:]))
        )
