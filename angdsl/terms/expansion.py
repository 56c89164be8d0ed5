"""Series of expressions, for a small positive value of one symbol. What a function does is asked of the rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count

from .. import limits
from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import HALF, Collector, add, constant_part, mul, mul_all, power, sub, together
from .calculus import Differentiation, dependencies, unknowns
from .coefficients import EPS, Coefficient, Number, RatFunc
from .conditions import OF_EXPANSION
from .core import (
    GROUP,
    NAMED,
    POWER,
    Atom,
    Expression,
    Monomial,
    Sum,
    Value,
    as_atom,
    atom,
    describe,
    from_terms,
    is_expression,
    symbols,
    terms_of,
)
from .floats import Float
from .heads import head_of, varied_parts
from .leading import Signs, settled
from .printer import brief
from .rational_series import expand_coefficient, valuation
from .series import Series, ceiling, leading_terms, whole
from .substitution import map_parts, substitute
from .vectors import Vector, vectors_among


def expand_about(value: Value, name: str, centre: Expression, order: Number, context: Signs) -> Series:
    """The series in name - centre."""
    if not centre:
        return Expansion(name, context)(value, order)
    variable = co.symbol(name)
    near = Expansion(name, context)(substitute(value, {name: add(variable, centre)}, context), order)
    result = near.map(lambda c: substitute(c, {name: sub(variable, centre)}, context))
    result.centre = centre
    return result


def _expand_like(context: Signs, value: Value, model: Series, order: Number) -> Series:
    return expand_about(value, model.variable, model.centre, order, context)


def is_infinitesimal(exponent: Value) -> bool:
    """Whether it vanishes with eps, so that a power with this exponent is slower than every other."""
    return is_expression(exponent) and all(
        valuation(c, "eps") > 0 and not any("eps" in factor.symbols for factor, _ in monomial)
        for monomial, c in terms_of(exponent).items()
    )


class Expansion:
    """Series in one symbol. Each factor is expanded as deep as the poles beside it require.

    Without `closed_forms`, the coefficients of an atom stay named if its head can name them.
    """

    def __init__(self, name: str, context: Signs, closed_forms: bool = True) -> None:
        self.name = name
        self.variable = co.symbol(name)
        self.context = context
        self.closed_forms = closed_forms
        self._expander = partial(_expand_like, context)
        self._known: dict[Atom, Series] = {}
        self._varies: dict[Atom, bool] = {}
        self._open: dict[Atom, Number] = {}

    def series(self, terms: Mapping[Number, Value] | Mapping[int, Value], order: Number) -> Series:
        return Series(self.name, terms, order, self._expander)

    def __call__(self, value: Value, order: Number) -> Series:
        """The series up to O(name^order)."""
        if max(order, -order) > limits.active.order + 1:
            raise limits.exceeded("order", f"a series through order {order - 1} is too long")
        if type(value) is Series:
            if value.variable != self.name:
                raise AngError(f"a series in {value.variable} cannot be expanded in {self.name}; truncate(s) can")
            if value.order < order:
                value.coefficient(max(value.order, order - 1))
            return value.like(value.terms, order)
        if type(value) is Float:
            return self.series({0: value}, order)
        if not is_expression(value):
            raise AngError(f"cannot expand {describe(value)}")
        groups: dict[Monomial, dict[Monomial, Coefficient]] = {}
        for monomial, coefficient in terms_of(value).items():
            varying = tuple([entry for entry in monomial if self._is_varying(entry[0])])
            groups.setdefault(varying, {})[tuple([e for e in monomial if e not in varying])] = coefficient
        totals: dict[Number, Collector] = {}
        for varying, terms in groups.items():
            lowest = min(valuation(coefficient, self.name) for coefficient in terms.values())
            factor = self._product(varying, order - lowest)
            weights: dict[int, dict[Monomial, Coefficient]] = {}
            for steady, coefficient in terms.items():
                for k, c in expand_coefficient(coefficient, self.name, ceiling(order - factor.valuation)).items():
                    weights.setdefault(k, {})[steady] = c
            for i, weight in weights.items():
                for j, part in factor.terms.items():
                    if i + j < order:
                        totals.setdefault(whole(i + j), Collector()).add(mul(from_terms(weight), part))
        return self.series({k: total.result() for k, total in totals.items()}, order)

    def led(self, series: Series) -> Series:
        """The series from its first term that is not zero."""
        terms = dict(series.terms)
        for k, c in series.terms.items():
            terms[k] = settled(c, self.context)
            if terms[k]:
                break
        return series.like(terms, series.order)

    def leading(self, value: Value, length: Number) -> Series:
        """`length` orders from the first one that is not zero."""
        return self._leading(lambda order: self(value, order), length, value)

    def _leading(self, expand: Callable[[Number], Series], length: Number, value: Value) -> Series:
        series = leading_terms(lambda order: self.led(expand(order)), length)
        if not series.terms:
            raise Singular(f"no leading power of {self.name} was found in {brief(value)}, which may be zero")
        return series

    def limit(self, value: Value) -> Value:
        if type(value) not in (RatFunc, Sum):
            return value
        series = self(value, 1)
        if series.valuation < 0:
            series = self.led(series)
        start = series.coefficient(0)
        if series.valuation < 0 or self.name in symbols(start) and self.name in symbols(start := together(start)):
            raise Singular(f"{brief(value)} has no limit at {self.name} = 0")
        return start

    def vanishing_part(self, value: Value, order: Number) -> Series:
        series = self(value, max(order, 1))
        return series.like({k: c for k, c in series.terms.items() if k > 0}, series.order)

    def _is_varying(self, factor: Atom) -> bool:
        if factor not in self._varies:
            self._varies[factor] = self.name in dependencies(factor, self.context) and not self._is_slow(factor)
        return self._varies[factor]

    def _is_slow(self, factor: Atom) -> bool:
        """log(x), x^eps, and the logarithms and powers of what is made of these."""
        if factor.head not in ("log", "sqrt", POWER, GROUP) or factor.index is not None:
            return False
        base, *exponent = factor.args
        if self.name in symbols(tuple(exponent)):
            return False
        if base == self.variable:
            return factor.head == "log" or factor.head == POWER and is_infinitesimal(exponent[0])
        return (
            type(base) is Sum
            and self.name not in symbols(tuple(base.terms.values()))
            and not any(map(self._is_varying, base.atoms()))
        )

    def _product(self, monomial: Monomial, order: Number) -> Series:
        if not monomial:
            return self.series({0: 1}, max(order, 1))
        if len(monomial) == 1 and monomial[0][1] == 1:
            return self._atom(monomial[0][0], order)
        # Above the line, a lower bound on the first power is enough.
        starts = [(self._atom(f, 1) if e > 0 else self._divisor(f, 1)).valuation for f, e in monomial]
        length = order - sum(start * e for start, (_, e) in zip(starts, monomial))
        if length <= 0:
            return self.series({}, order)
        result = mul_all(
            (self._atom(f, start + length) if e > 0 else self._divisor(f, length, start)).raised(e)
            for start, (f, e) in zip(starts, monomial)
        )
        assert type(result) is Series
        return result

    def _divisor(self, factor: Atom, length: Number, start: Number | None = None) -> Series:
        if start is not None:
            return self.led(self._atom(factor, start + length))
        shown = factor.args[0] if factor.head == GROUP else factor.value
        return self._leading(lambda order: self._atom(factor, order), length, shown)

    def _atom(self, factor: Atom, order: Number) -> Series:
        known = self._known.get(factor)
        if known is None or known.order < order:
            outer = self._open.get(factor)
            if outer is not None and order >= outer:
                raise Singular(f"{brief(factor.value)} has no series in {self.name}")
            self._open[factor] = order
            try:
                known = self._known[factor] = self._expand(factor, ceiling(order))
            finally:
                self._open.pop(factor) if outer is None else self._open.update({factor: outer})
        return known.like(known.terms, order)

    def _expand(self, factor: Atom, order: int) -> Series:
        if factor.head in (GROUP, NAMED):
            return self(factor.args[-1], order)
        if factor.head in ("sqrt", POWER) and factor.args[0] == self.variable and not self._varies_above(factor):
            return self._power_of_variable(factor, order)
        over_vectors = bool(factor.args) and type(factor.args[0]) is Vector
        head = head_of(factor)
        if factor.head in OF_EXPANSION and not self.context.kinematics.is_deriving:
            self.context.kinematics.note(OF_EXPANSION[factor.head](factor, self.context))
        if self.variable == EPS:
            if over_vectors and self.name in symbols(self.context.kinematics.gram(vectors_among(factor))):
                raise AngError(f"cannot expand {brief(factor.value)} in {self.name}, on which its kinematics depend")
            if not self.closed_forms and head.named_coefficients:
                return self.series(head.named_coefficients(factor, order), order)
        answer = self.context.ask("expansions", atom("Expansion", (factor.value, self.variable, order - 1)).value)
        if answer is not None:
            return self(answer, order)
        if head.expansion_hint or over_vectors:
            hint = head.expansion_hint if self.variable == EPS else "expand in eps first, and then a coefficient"
            raise AngError(f"no rule expands {brief(factor.value)} in {self.name}", hint=hint)
        return self._by_derivatives(factor, order)

    def _varies_above(self, factor: Atom) -> bool:
        return self.name in symbols(factor.args[1:])

    def _power_of_variable(self, factor: Atom, order: int) -> Series:
        exponent = factor.operands[1] if factor.head == POWER else HALF
        number = constant_part(exponent)
        rest = sub(exponent, number)
        if type(number) is RatFunc or not is_infinitesimal(rest):
            raise AngError(
                f"{brief(factor.value)} has no place in a series in {self.name}: its order is not a rational number",
                hint="divide by it first",
            )
        return self.series({number: power(self.variable, rest)}, order)

    def _by_derivatives(self, factor: Atom, order: int) -> Series:
        """A function that has no rule is taken to be regular at the limit of its arguments."""
        parts = [part for part in dict.fromkeys(varied_parts(factor)) if self.name in unknowns(part, self.context)]
        try:
            starts = {part: self.limit(part) for part in parts}
            start = self._moved(factor, starts)
        except Singular as error:
            raise Singular(f"{brief(factor.value)} has no series in {self.name}: {error.message}") from None
        if start is None or any(not is_expression(part) for part in parts):
            raise AngError(f"no rule expands {brief(factor.value)} in {self.name}")
        inner = [inner for part in parts if type(part) is Sum for inner in part.atoms()]
        if any(self.name in dependencies(each, self.context) for each in inner):
            return self._composed(factor, starts, order)
        if order <= 1:
            return self.series({0: start}, order)
        slope = self(Differentiation(self.name, self.context)(factor.value), order - 1)
        if slope.valuation < 0 or not slope.is_laurent:
            raise Singular(f"{brief(factor.value)} is singular at {self.name} = 0, and no rule expands it there")
        return slope.primitive().plus(start)

    def _moved(self, factor: Atom, images: dict[Value, Value]) -> Value | None:
        """The function at another point. A call that it holds moves along, and is not evaluated."""
        held = as_atom(factor.args[0]) if head_of(factor).holds_call and factor.args else None

        def image(part: Value) -> Value:
            call = as_atom(part)
            if held and call and call.head == held.head and part not in images:
                index = call.index and tuple(map(image, call.index))
                return atom(call.head, tuple(map(image, call.args)), tuple(map(image, call.tail)), index).value
            return images.get(part, part)

        return map_parts(factor, image, self.context)

    def _composed(self, factor: Atom, starts: dict[Value, Value], order: int) -> Series:
        """The Taylor series along a straight line, with the series of the arguments put in for its direction."""
        unused = (name for i in count() if (name := f"~step{i}") not in factor.symbols)
        steps = {name: self.vanishing_part(part, order) for part, name in zip(starts, unused)}
        line = {part: add(starts[part], mul(co.symbol(name), self.variable)) for name, part in zip(steps, starts)}
        straight = self._moved(factor, line)
        assert straight is not None
        taylor = self(straight, max(step.powers_needed for step in steps.values()) + 1)
        if taylor.valuation < 0 or not taylor.is_laurent:
            raise Singular(f"{brief(factor.value)} is singular at {self.name} = 0, and no rule expands it there")
        images = {name: step.polynomial() for name, step in steps.items()}
        total = Collector()
        for c in taylor.terms.values():
            total.add(substitute(c, images, self.context))
        return self(total.result(), order)
