"""Functions on one chart, in terms of a basis of them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice, product

from flint import fmpq

from ..errors import Singular
from ..terms.arithmetic import div, mul, neg, sub
from ..terms.core import PI, UNIT_I, Atom, Expression, is_expression, is_number, symbols, terms_of
from .arguments import Values, mapped, outer_atoms
from .charts import Chart
from .constants import Constants
from .forms import Forms
from .numbers import Unsupported, conjugate, imaginary_part, real_part, sign
from .polynomials import HIDDEN, ZERO, Elimination, Generator, Poly, Rank, Word, combination
from .polynomials import product as product_of
from .relations import Relations
from .words import Corner, Integrals, differences

_MOST_CORNERS_TRIED = 32
_SIMPLE_LIMITS = (-1, 2, fmpq(1, 2))

# The letters of G(...; 1), and the side of those that lie on the path. None stands for a word that is 0.
Scaled = tuple[tuple[Expression, ...], int] | None


def scaled_word(word: Atom, values: Values, chart: Chart, everywhere: bool) -> Scaled:
    """G(a; z) as G(a/z; 1). With `everywhere`, the chart is split until that is analytic on all of it."""
    (z,) = map(values, filter(is_expression, word.tail))
    if not z:
        return None
    letters = tuple([div(values(a), z) for a in word.operands])
    if letters[0] == 1 or letters[-1] == 0:
        raise Singular("the word diverges")
    on_path = [is_on_path(a, chart) for a in dict.fromkeys(letters)] if everywhere else [True]
    if not any(on_path):
        return letters, 1
    # A letter on the path is a + i0, which the scaling turns round unless the real part of z is positive or zero.
    turned = chart.sign(real_part(z)) if everywhere else chart.evident_sign(real_part(z))
    return letters, turned or 1


def is_on_path(a: Expression, chart: Chart) -> bool:
    """Whether a letter lies between 0 and 1 on all the chart. If not, it does so nowhere. Infinity is no obstacle."""
    chart.cut_at_zero(symbols(a))
    x, y = real_part(a), imaginary_part(a)
    if not y:
        return bool(a) and chart.sign(sub(1, div(1, a))) < 0
    gaps = [neg(x), sub(x, 1)]
    if chart.evident_sign(y) or any(chart.evident_sign(gap) == 1 for gap in [*gaps, sub(mul(a, conjugate(a)), 1)]):
        return False
    if mul(a, conjugate(a)) == 1:
        chart.sign(sub(x, 1))
        return False
    with suppress(Unsupported):
        return not chart.sign(y)
    if any(chart.sign(gap) > 0 for gap in gaps):
        return False
    raise Unsupported


def best_corner(variables: list[str], letters: list[Expression]) -> Corner:
    """The one with the simplest constants."""

    def cost(corner: Corner) -> int:
        fronts = [corner.leading(x) for a in letters for x in (a, sub(1, a)) if x]
        return sum(3 - 2 * (c in _SIMPLE_LIMITS) for order, c in fronts if order >= corner.finite and c != 1)

    corners = (
        Corner([*zip(variables, directions)][::step])
        for directions in product((1, -1), repeat=len(variables))
        for step in (1, -1)
    )
    return min(islice(corners, _MOST_CORNERS_TRIED), key=cost)


class Basis:
    """`words` holds the scaled form of each G in the functions that are to come."""

    def __init__(self, words: Mapping[Atom, Scaled], mirrored: bool, corner: Corner, constants: Constants) -> None:
        self._words = words
        self._corner = corner
        self._constants = constants
        alphabets = [scaled[0] for scaled in words.values() if scaled]
        alphabets += [tuple(map(conjugate, letters)) for letters in alphabets if mirrored]
        self._integrals = Integrals(corner, constants, Forms(differences(alphabets), corner), self._lyndon)
        self._generators: dict[Word, Generator] = {}
        self._equations: list[tuple[Expression, Expression, Generator, Poly]] = []

    def _lyndon(self, word: Word) -> Poly:
        if word not in self._generators:
            self._generators[word] = Generator(len(word), (HIDDEN, 1))
        return self._generators[word].poly

    def add(self, function: Expression, form: Expression, rank: Rank, mirrored: bool = False) -> None:
        """`form` is the function, or its conjugate if it is `mirrored`, as a polynomial in pi and G."""
        form = mapped(form, lambda factor: div(PI, UNIT_I) if factor.value == PI else factor.value)
        unit: Expression = UNIT_I if any(f.value == UNIT_I for f in outer_atoms(form)) else 1
        parts, weight = [], 0
        for monomial, c in terms_of(mul(form, unit)).items():
            if not is_number(c) or any(factor.value == UNIT_I for factor, _ in monomial):
                raise Unsupported
            parts.append((c, product_of(self._value(f, mirrored) for f, e in monomial for _ in range(e))))
            weight = sum(max(len(factor.args), 1) * e for factor, e in monomial)
        unit = conjugate(unit) if mirrored else unit
        self._equations.append((function, unit, Generator(weight, rank, mul(function, unit)), combination(parts)))

    def _value(self, factor: Atom, mirrored: bool) -> Poly:
        turn = -1 if mirrored else 1
        if factor.value == PI:
            return self._constants.i_pi.poly.scaled(turn)
        if (scaled := self._words[factor]) is None:
            return ZERO
        sides = [sign(self._corner.leading(y)[1]) if (y := imaginary_part(a)) else scaled[1] for a in scaled[0]]
        return self._integrals(
            tuple([(conjugate(a) if mirrored else a, side * turn) for a, side in zip(scaled[0], sides)])
        )

    def images(self) -> dict[Expression, Expression]:
        """Each function in terms of those of lower rank, of constants, and if need be of nameless integrals."""
        elimination = Elimination()
        Relations(self._constants).enter(elimination)
        for _, _, generator, poly in sorted(self._equations, key=lambda entry: (entry[2].weight, entry[2].rank)):
            elimination.add(generator.poly - poly)
        return {f: div(elimination.reduced(g.poly).expression(), unit) for f, unit, g, _ in self._equations}
