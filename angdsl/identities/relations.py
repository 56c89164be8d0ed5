"""The relations among constants, beyond those among the cross-ratios of four points."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from itertools import combinations, product
from math import lcm

from flint import arb, ctx, fmpq, fmpq_mat

from ..terms.algebraic import I_PI, logarithm_relations
from ..terms.arithmetic import div, exponential, mul, power, sub
from ..terms.balls import Evaluator
from ..terms.core import Expression
from .constants import Constants
from .numbers import BITS, Number, conjugate, is_plain
from .polynomials import Elimination, Generator, Poly, combination, in_lyndon_words

_DILOGARITHM = (0, 1)
_PRIMES = (2, 3, 5, 7)
# The torsion of the Bloch group of a field of square roots divides 240, and its roots of unity have orders dividing 24.
_TORSION = 4 * 240 * 24**2
_MOST_DILOGARITHMS_PAIRED = 24

Sum = dict[Number, fmpq]  # of dilogarithms, by the least cross-ratio of each


def _invariant(z: complex) -> complex:
    """The same for the six cross-ratios. It only picks out the relations that are worth working out."""
    try:
        return (z * z - z + 1) ** 3 / (z * (z - 1)) ** 2
    except (ZeroDivisionError, OverflowError):
        return complex("inf")


class Relations:
    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.weight = max((len(word) for word, _ in constants.nielsens), default=1)
        self.arguments = list(dict.fromkeys(z for _, z in constants.nielsens))
        self._invariants = [_invariant(complex(z.ball)) for z in self.arguments] + [_invariant(0.5)]

    def enter(self, elimination: Elimination) -> None:
        """Enter them all, in the order of their weights."""
        equations = {n: [*self._distributions(n)] for n in range(2, self.weight + 1)}
        sums = [*self._five_terms()]
        for n in equations:
            equations[n] += self._symmetries(n)
        symbols = {z: self._symbol(z) for word, z in list(self.constants.nielsens) if word == _DILOGARITHM}
        self._logarithms(elimination)
        symbols = {z: (elimination.reduced(u), elimination.reduced(v)) for z, (u, v) in symbols.items()}
        for dilogarithms in [*self._torsion(symbols), *sums]:
            if equation := self._with_products(dilogarithms, symbols):
                elimination.add(equation)
        for equation in (equation for group in equations.values() for equation in group):
            elimination.add(equation)

    def _logarithms(self, elimination: Elimination) -> None:
        generators = [self.constants.i_pi, *self.constants.logarithms.values()]
        for relation in logarithm_relations([x.value for x in self.constants.logarithms]):
            elimination.add(combination((n, generator.poly) for n, generator in zip(relation, generators)))

    def _is_known(self, z: complex) -> bool:
        j = _invariant(z)
        return abs(z - 1) < 1e-12 or any(
            cmath.isclose(j, other, rel_tol=1e-9, abs_tol=1e-12) for other in self._invariants
        )

    def _distributions(self, n: int) -> Iterator[Poly]:
        """Li(n, y^p) = p^(n - 1) times the sum of Li(n, y w) over the p-th roots of unity w."""
        li = self.constants.li
        members = [y for z in self.arguments for y in self.constants.orbit(z) if abs(complex(y.ball)) < 1 + 1e-9]
        for y, p in product(dict.fromkeys([self.constants.numbers.one, *members]), _PRIMES):
            near = complex(y.ball)
            others = [near**p, *(near * cmath.rect(1, 2 * cmath.pi * k / p) for k in range(1, p))]
            if sum(not self._is_known(z) for z in others) <= (p == 2 and n > 2):
                turns = [_root_of_unity(fmpq(k, p)) for k in range(p)]
                yield combination(
                    [(-1, li(n, power(y.value, p))), *((p ** (n - 1), li(n, mul(y.value, w))) for w in turns)]
                )

    def _symmetries(self, n: int) -> Iterator[Poly]:
        """Where two cross-ratios coincide, a word can be written in two ways."""
        constants = self.constants
        zero = constants.numbers.zero, 0
        words = [word for word in product((0, 1), repeat=n) if in_lyndon_words(word) == [(1, [word])]]
        for z in dict.fromkeys(z for _, z in list(constants.nielsens)):
            orbit = constants.orbit(z)
            for place in (place for place, a in enumerate(orbit) if a is orbit[2] and place != 2):
                for points in (tuple([(orbit[2], 0) if letter else zero for letter in word]) for word in words):
                    yield constants.fibrated(points, place, 0) - constants.fibrated(points, 2, 0)

    def _five_terms(self) -> Iterator[Sum]:
        """Those among the complex arguments that bring in one other at most. The real ones are all found as torsion."""
        unusual = [z for z in self.arguments if is_plain(z.value)]
        if len(unusual) > _MOST_DILOGARITHMS_PAIRED or not any(z.half_plane for z in unusual):
            return
        seen = set()
        for x, y in combinations(dict.fromkeys(y for z in unusual for y in self.constants.orbit(z)), 2):
            a, b = complex(x.ball), complex(y.ball)
            if (x.half_plane or y.half_plane) and a * b * (1 - a) * (1 - b) * (a - b):
                others = [b / a, (1 - 1 / a) / (1 - 1 / b), (1 - a) / (1 - b)]
                key = tuple(sorted(f"{_invariant(z):.6g}" for z in (a, b, *others)))
                if key not in seen and sum(map(self._is_known, others)) >= 2:
                    seen.add(key)
                    ratio, reflected = div(y.value, x.value), div(sub(1, x.value), sub(1, y.value))
                    terms = [(1, x.value), (-1, y.value), (1, ratio), (-1, mul(ratio, reflected)), (1, reflected)]
                    linear = combination((sign, self.constants.li(2, z)) for sign, z in terms).terms
                    generators = {z: g for (word, z), g in self.constants.nielsens.items() if word == _DILOGARITHM}
                    yield {z: linear[g,] for z, g in generators.items() if (g,) in linear}

    def _symbol(self, z: Number) -> tuple[Poly, Poly]:
        """The u and v of dG(0, 1; z) = u dv."""
        return self.constants.log(sub(1, z.value)), self.constants.log(z.value)

    def _torsion(self, symbols: dict[Number, tuple[Poly, Poly]]) -> list[Sum]:
        """The sums that equal their conjugates, and whose symbol is that of a product of logarithms.

        In a field of square roots, conjugation commutes with every embedding. So all regulators of such a sum vanish,
        and by Borel's theorem it is torsion in the Bloch group.
        """
        constants = self.constants
        columns: list[Sum] = []
        for z in filter(lambda z: is_plain(z.value), symbols):
            mirror = constants.numbers(conjugate(z.value))
            least = constants.orbit(mirror)[0]
            if least in symbols:
                sign = 1 if constants.orbit(mirror).index(mirror) in (0, 3, 4) else -1
                columns.append({z: fmpq(1 + sign)} if least is z else {z: fmpq(1), least: fmpq(sign)})
        tensors = [self._tensor(column, symbols) for column in columns]
        pairs = {(a, b) if a < b else (b, a) for tensor in tensors for a, b in tensor if constants.i_pi is not a}
        rows = [[fmpq(t.get((a, b), 0) - t.get((b, a), 0)) for t in tensors] for a, b in pairs]
        found = []
        for weights in _null_space(rows, len(columns)):
            total: Sum = {}
            for weight, column in zip(weights, columns):
                total.update({z: total.get(z, 0) + weight * c for z, c in column.items()})
            found.append({z: c for z, c in total.items() if c})
        return found

    def _tensor(self, terms: Sum, symbols: dict[Number, tuple[Poly, Poly]]) -> dict[tuple[Generator, Generator], fmpq]:
        """The symbol. Its last entry is a differential, in which 1i*pi does not count."""
        tensor: dict[tuple[Generator, Generator], fmpq] = {}
        for z, c in terms.items():
            for ((a,), x), ((b,), y) in product(*(poly.terms.items() for poly in symbols[z])):
                if b is not self.constants.i_pi:
                    tensor[a, b] = tensor.get((a, b), 0) + c * x * y
        return tensor

    def _with_products(self, terms: Sum, symbols: dict[Number, tuple[Poly, Poly]]) -> Poly | None:
        """The equation for a sum that is torsion. Less the product with its symbol, it is a rational multiple of pi^2.

        The denominator of that multiple is bounded, so a ball that holds only one such fraction determines it.
        """
        i_pi = self.constants.i_pi
        scale = lcm(*(int(c.q) for c in terms.values()))
        terms = {z: c * scale for z, c in terms.items()}
        tensor = self._tensor(terms, symbols).items()
        products = combination((c if a is i_pi else c / 2, a.poly * b.poly) for (a, b), c in tensor)
        rest = combination((c, self.constants.nielsens[_DILOGARITHM, z].poly) for z, c in terms.items()) - products
        below = _TORSION * lcm(*(int(c.q) for z in terms for poly in symbols[z] for c in poly.terms.values())) ** 2
        for precision in (BITS, 8 * BITS):
            with ctx.workprec(precision + below.bit_length()):
                multiple = Evaluator().evaluate(rest.expression()) * below / -(arb.pi() ** 2)
            if multiple.rad() < 1e-9 and (whole := multiple.unique_fmpz()) is not None:
                return rest - (i_pi.poly * i_pi.poly).scaled(fmpq(whole, below))
        return None


def _root_of_unity(turns: fmpq) -> Expression:
    return (1, -1)[int(2 * turns)] if turns.q <= 2 else exponential(mul(I_PI, 2 * turns))


def _null_space(rows: list[list[fmpq]], size: int) -> list[list[fmpq]]:
    matrix, rank = fmpq_mat(len(rows), size, [entry for row in rows for entry in row]).rref()
    pivots = [next(k for k in range(size) if matrix[i, k]) for i in range(rank)]
    return [
        [-matrix[pivots.index(k), free] if k in pivots else fmpq(int(k == free)) for k in range(size)]
        for free in range(size)
        if free not in pivots
    ]
