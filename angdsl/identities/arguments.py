"""An expression as a polynomial in logarithms and polylogarithms, and what its arguments become on a chart."""

from __future__ import annotations

from collections.abc import Callable, Collection
from math import gcd, lcm

from flint import fmpq

from ..errors import AngError
from ..functions import function_of
from ..functions.elementary import ABS, IM, RE
from ..terms import coefficients as co
from ..terms.algebraic import I_PI, is_algebraic_atom
from ..terms.arithmetic import add, add_all, div, exponential, mul, mul_all, neg, power, sqrt, sub, together
from ..terms.core import (
    GROUP,
    IMAGINARY,
    PI,
    UNIT_I,
    Atom,
    Expression,
    all_atoms,
    as_atom,
    as_name,
    atom,
    is_expression,
    is_number,
    symbols,
    terms_of,
)
from ..terms.structure import assemble, expanded_terms
from ..terms.substitution import substitute
from .charts import Chart
from .numbers import Unsupported, conjugate, imaginary_part

CONJUGATE = "#conjugate"
_HIGHEST_WEIGHT = 6


def mapped(value: Expression, image: Callable[[Atom], Expression]) -> Expression:
    """The polynomial in the images of its atoms."""

    def of_atom(factor: Atom) -> Expression:
        return mapped(factor.operands[0], image) if factor.head == GROUP else image(factor)

    return add_all(mul_all([c, *(power(of_atom(f), e) for f, e in m)]) for m, c in terms_of(value).items())


def outer_atoms(value: Expression) -> list[Atom]:
    found = [factor for monomial in terms_of(value) for factor, _ in monomial]
    inner = (x for f in dict.fromkeys(found) for x in (outer_atoms(f.operands[0]) if f.head == GROUP else [f]))
    return sorted(set(inner), key=lambda factor: factor.key)


def with_conjugates(value: Expression, real: Collection[str]) -> Expression:
    """re and im by way of the conjugates of the atoms inside them."""

    def mirrored(factor: Atom) -> Expression:
        if factor.head == CONJUGATE:
            return factor.operands[0]
        if factor.head == IMAGINARY or factor.value == PI:
            return neg(UNIT_I) if factor.head == IMAGINARY else PI
        return atom(CONJUGATE, (factor.value,)).value

    def image(factor: Atom) -> Expression:
        function = function_of(factor)
        if function not in (RE, IM) or not factor.symbols <= set(real) or not is_expression(factor.args[0]):
            return factor.value
        inner = with_conjugates(factor.args[0], real)
        other = mapped(inner, mirrored)
        return div(add(inner, other), 2) if function is RE else div(sub(inner, other), mul(2, UNIT_I))

    return mapped(value, image)


def without_conjugates(value: Expression) -> Expression:
    return mapped(value, lambda f: sub(mul(2, RE(*f.args)), f.operands[0]) if f.head == CONJUGATE else f.value)


class Reader:
    """`by_rules` writes one function in terms of log and of G without trailing zeros, as far as the rules can."""

    def __init__(self, by_rules: Callable[[Expression], Expression]) -> None:
        self._by_rules = by_rules
        self._words: dict[Atom, Expression | None] = {}
        self._algebraic: dict[Atom, Expression] = {}

    def words(self, factor: Atom) -> Expression | None:
        """A polylogarithm as a polynomial in pi, log and G with algebraic arguments; None for anything else."""
        if factor not in self._words:
            try:
                self._words[factor] = self._new_words(factor)
            except (Unsupported, AngError):
                self._words[factor] = None
        return self._words[factor]

    def _new_words(self, factor: Atom) -> Expression | None:
        if factor.head == CONJUGATE:
            inner = as_atom(factor.args[0])
            return self.words(inner) if inner else None
        function = function_of(factor)
        if function is None or not all(map(is_expression, factor.parts)):
            return None
        form = self._by_rules(factor.value)
        if form == factor.value and function.formula and function.weights:
            form = self._by_rules(function.formula(*factor.args))
        return mapped(form, self._word)

    def _word(self, factor: Atom) -> Expression:
        if factor.head in ("pi", IMAGINARY):
            return factor.value
        is_word = factor.head == "G" and len(factor.tail) == 1 and 0 < len(factor.args) <= _HIGHEST_WEIGHT
        if not is_word and (factor.head, len(factor.parts)) != ("log", 1):
            raise Unsupported
        parts = [self.algebraic(part) for part in factor.parts if is_expression(part)]
        return atom("G", (*parts[:-1],), (parts[-1],)).value if is_word else atom("G", (1,), (sub(1, parts[0]),)).value

    def algebraic(self, value: Expression) -> Expression:
        """The same with no functions but sqrt, abs, and exp of multiples of symbols."""
        return together(mapped(value, self._algebraic_atom))

    def _algebraic_atom(self, factor: Atom) -> Expression:
        if factor not in self._algebraic:
            self._algebraic[factor] = self._new_algebraic_atom(factor)
        return self._algebraic[factor]

    def _new_algebraic_atom(self, factor: Atom) -> Expression:
        function = function_of(factor)
        if factor.head == "exp" and function:
            return self._exponential(factor.operands[0])
        if is_algebraic_atom(factor):
            return factor.value
        if not all(map(is_expression, factor.parts)):
            raise Unsupported
        if factor.head == CONJUGATE or function in (ABS, RE, IM):
            return atom(factor.head, (self.algebraic(factor.operands[0]),)).value
        if factor.head == "sqrt" and function:
            return sqrt(self.algebraic(factor.operands[0]))
        form = function and (function.elementary or function.formula)
        if not form or (written := form(*factor.operands)) is None:
            raise Unsupported
        return self.algebraic(written)

    def _exponential(self, argument: Expression) -> Expression:
        def as_logarithm(factor: Atom) -> Expression:
            function = function_of(factor)
            form = function.elementary(*factor.operands) if function and function.elementary else None
            return factor.value if form is None else form

        factors = []
        for number, parts in expanded_terms(mapped(argument, as_logarithm)):
            rest, ratio = assemble(1, parts), fmpq(number)
            inner = as_atom(rest)
            if inner and inner.head == "log" and ratio.q <= 2:
                base = inner.operands[0]
                factors.append(self.algebraic(power(base if ratio.q == 1 else sqrt(base), int(ratio.p))))
            elif rest == I_PI:
                factors.append(_root_of_unity(ratio))
            elif as_name(rest) or as_name(div(rest, UNIT_I)):
                factors.append(exponential(mul(number, rest)))
            else:
                raise Unsupported
        return mul_all(factors)


def _root_of_unity(half_turns: fmpq) -> Expression:
    """With square roots where they serve, since their normal form is unique."""
    if 12 % half_turns.q:
        return exponential(mul(I_PI, co.number(half_turns)))
    step = div(add(add(sqrt(6), sqrt(2)), mul(UNIT_I, sub(sqrt(6), sqrt(2)))), 4)
    return power(step, int(12 * half_turns) % 24)


def exponents(factor: Atom) -> list[tuple[Expression, str]]:
    """The multiples of symbols in exp(...)."""
    terms = (assemble(*term) for term in expanded_terms(factor.operands[0]))
    return [(div(term, co.symbol(name)), name) for term in filter(is_expression, terms) for name in symbols(term)]


def common_rates(values: tuple[Expression, ...]) -> dict[str, Expression]:
    """For each symbol in an exponential, a rate of which all its others are whole multiples."""
    found: dict[str, list[Expression]] = {}
    for rate, name in (entry for f in all_atoms(values) if f.head == "exp" for entry in exponents(f)):
        found.setdefault(name, []).append(rate)
    rates = {}
    for name, multiples in sorted(found.items()):
        unit = 1 if is_number(multiples[0]) else UNIT_I
        ratios = [fmpq(ratio) for multiple in multiples if is_number(ratio := div(multiple, unit))]
        below = lcm(*(int(ratio.q) for ratio in ratios))
        rates[name] = mul(unit, co.number(fmpq(gcd(*(int(ratio * below) for ratio in ratios)), below)))
    return rates


class Values:
    """Algebraic forms on one chart. `root` gives the value of a square root."""

    def __init__(self, chart: Chart, rates: dict[str, Expression], root: Callable[[Expression], Expression]) -> None:
        self._chart = chart
        self._rates = rates
        self._root = root
        self._known: dict[Atom, Expression] = {}

    def __call__(self, value: Expression) -> Expression:
        terms = terms_of(value).items()
        return together(add_all(mul_all([self.rational(c), *(power(self.atom(f), e) for f, e in m)]) for m, c in terms))

    def rational(self, value: Expression) -> Expression:
        result = substitute(value, self._chart.point.images, self._chart.context)
        assert is_expression(result)
        return result

    def atom(self, factor: Atom) -> Expression:
        if factor not in self._known:
            self._known[factor] = self._new_atom(factor)
        return self._known[factor]

    def _new_atom(self, factor: Atom) -> Expression:
        if is_algebraic_atom(factor):
            return factor.value
        if factor.head == "exp":
            return self._exponential(factor)
        inner, function = self(factor.operands[0]), function_of(factor)
        if factor.head == GROUP:
            return inner
        if factor.head == "sqrt":
            return self._root(inner)
        if function is ABS:
            return self._root(mul(inner, conjugate(inner)))
        if function is None:
            return conjugate(inner)
        return imaginary_part(inner) if function is IM else sub(inner, mul(UNIT_I, imaginary_part(inner)))

    def _exponential(self, factor: Atom) -> Expression:
        rest, powers = factor.operands[0], []
        for rate, name in exponents(factor):
            times = div(rate, self._rates[name]) if name in self._rates else None
            if type(times) is not int:
                raise Unsupported
            rest = sub(rest, mul(rate, co.symbol(name)))
            powers.append(power(self._chart.point.phases[name], times))
        return mul_all([exponential(rest), *powers])
