"""Series solutions of differential equations whose matrix is eps times a sum of simple poles."""

from __future__ import annotations

from .. import limits
from ..errors import AngError, Singular
from ..interpreter.operators import as_list
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import Collector, add, add_all, mul, neg, power, sub, together
from ..terms.coefficients import raised, symbol
from ..terms.core import Expression, Value, atom, is_expression, terms_of
from ..terms.fuchsian import ONE, ZERO, Column, Fractions, Line, Word, added, applied, dot, regularised, solution
from ..terms.matrices import Matrix, as_matrix, inverse
from ..terms.printer import brief
from ..terms.rational_series import valuation
from ..terms.substitution import substitute
from .registry import List, Symbol, builtin

_REGULATOR = "#end"


def _column(value: Value, size: int | None = None) -> Column:
    entries = tuple([entry for entry in as_list(value) if is_expression(entry)])
    if entries != value or size not in (None, len(entries)):
        raise AngError(f"expected a list of {size or 'some'} exact expressions, found {brief(value)}")
    return entries


def _pairs(value: Value) -> list[tuple[Value, Value]]:
    pairs = list(map(as_list, as_list(value)))
    if any(len(pair) != 2 for pair in pairs):
        raise AngError(f"expected a list of pairs, found {brief(value)}")
    return [(pair[0], pair[1]) for pair in pairs]


class _System:
    """The distinct letters, 0 and 1 first, and the matrix of each."""

    def __init__(self, pairs: Value, size: int) -> None:
        self.size = size
        self.letters: list[Expression] = [0, 1]
        self.matrices: list[Matrix] = [self.diagonal(0)] * 2
        for letter, matrix in _pairs(pairs):
            if len(as_matrix(matrix, square=True)) != size:
                raise AngError("each matrix of a system needs a row for each entry of the start")
            place = self.place(letter)
            self.matrices[place] = as_matrix(add(self.matrices[place], matrix))

    def diagonal(self, value: Expression) -> Matrix:
        return tuple(tuple(mul(value, int(i == l)) for l in range(self.size)) for i in range(self.size))

    def place(self, value: Value) -> int:
        (letter,) = _column((value,))
        for place, other in enumerate(self.letters):
            if not together(sub(letter, other)):
                return place
        self.letters.append(letter)
        self.matrices.append(self.diagonal(0))
        return len(self.letters) - 1

    def orders(self, start: Column, weight: int) -> list[dict[Word, Column]]:
        if weight > limits.active.weight:
            raise limits.exceeded("weight", f"polylogarithms of weight {weight} are too high")
        return list(solution(self.matrices, start, weight)) if weight >= 0 else []

    def polynomials(self, orders: list[dict[Word, Column]], x: str, first: Word, argument: Expression | None) -> Column:
        """y at the argument, or at 1 with log(0) as 0, after the letters `first` are put before each word."""
        totals = [Collector() for _ in range(self.size)]
        for k, words in enumerate(orders):
            scale = raised(symbol(x), k)
            for word, column in words.items():
                for plain, count in (regularised(first + word) if argument is None else {word: 1}).items():
                    letters = tuple([self.letters[place] for place in plain])
                    function = atom("G", letters, (argument or 1,)).value if letters else 1
                    for total, entry in zip(totals, column):
                        if entry and count:
                            total.add(mul(function, mul(entry, count)), scale)
        return tuple([total.expression() for total in totals])


@builtin()
def fuchsian_solution(runtime: Runtime, matrices: List, start: List, t: Expression, x: Symbol, order: int) -> Value:
    """The solution of y' = x sum M/(t - a) y through x^order, for the pairs [a, M]. It starts as t^(x M_0) start.
    >>> fuchsian_solution([[1, [[2]]]], [1], t, x, 1) == [1 + 2*x*G(1; t)]
    """
    equations = _System(matrices, len(start))
    return equations.polynomials(equations.orders(_column(start), order), x, (), t)


@builtin()
def fuchsian_integral(
    runtime: Runtime, matrices: List, start: List, end: List, terms: List, x: Symbol, order: int
) -> Value:
    """Something that agrees through x^order with the integral of weights.y over 0 < t < 1, continued in x, for the y
    of `fuchsian_solution`. Each term [row, [[a, k], ...]] adds to the weights the row times each (1 - t/a)^k, or t^k
    for a = 0. `end` is y over (1 - t)^(x M_1) at t = 1, or [] if that is to be worked out.
    >>> series(fuchsian_integral([[0, [[1]]]], [1], [], [[[1], [[0, -1]]]], x, 0), x, 0) == 1/x + O(x)
    """
    equations = _System(matrices, len(start))
    placed = [(_column(row, len(start)), [(equations.place(a), k) for a, k in _pairs(f)]) for row, f in _pairs(terms)]
    line = Line(equations.letters)
    products = [(row, _product(line, factors)) for row, factors in placed]
    weights = [added([{key: mul(c, row[i]) for key, c in f.items()} for row, f in products]) for i in range(len(start))]
    # A further power at both ends leaves no boundary term. It is taken out again where it meets the start and the end.
    regulator = equations.diagonal(symbol(_REGULATOR))
    moved = [add(M, regulator) if a in (ZERO, ONE) else M for a, M in enumerate(equations.matrices)]
    residues = [as_matrix(mul(M, symbol(x))) for M in moved]
    rows = line.simple_poles(weights, residues)
    at_start, at_end = (applied(inverse(tuple(zip(*residues[a]))), rows[a]) for a in (ZERO, ONE))

    def limit(*row: Expression) -> Column:
        try:
            return _column(substitute(row, {_REGULATOR: 0}, runtime))
        except Singular:
            raise Singular(f"the integral diverges at an end of its range, where {x} does not regulate it") from None

    def with_words(row: Column, first: Word) -> Expression:
        lowest = min((valuation(c, x) for entry in row for c in terms_of(entry).values()), default=order + 1)
        words = equations.polynomials(equations.orders(_column(start), order - lowest), x, first, None)
        return dot(row, words)

    parts = [with_words(limit(*row), (a,)) for a, row in enumerate(rows)]
    last = limit(dot(at_end, _column(end, len(start))))[0] if end else with_words(limit(*at_end), ())
    return add_all([*parts, *limit(dot(at_start, start)), neg(last)])


def _product(line: Line, factors: list[tuple[int, Value]]) -> Fractions:
    exponents: dict[int, int] = {}
    for place, k in factors:
        if type(k) is not int:
            raise AngError("the powers in the weights must be integers")
        exponents[place] = exponents.get(place, 0) + k
    function: Fractions = {(ZERO, 0): 1}
    scale: Expression = 1
    for place, k in sorted(exponents.items(), key=lambda entry: entry[1]):
        scale = mul(scale, power(neg(line.letters[place]), -k)) if place != ZERO else scale
        for _ in range(abs(k)):
            function = line.times(function, place) if k > 0 else line.over(function, place)
    return {key: mul(c, scale) for key, c in function.items()}
