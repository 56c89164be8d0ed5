"""A result as columns of numbers, at many points.

A row is tried on the optimised form in hardware floating point, and again with all that is elementary in balls; then
on the result itself in ball arithmetic, and last by exact substitution.
Only the last sees a point that is not safely inside the physical region, and gives a bad row its reason.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import ctx, fmpq
from numpy import ndarray

from ..angular.dimensions import with_limits
from ..angular.integral import is_integral
from ..angular.origins import Origin, origins_among
from ..angular.physical import Unphysical
from ..errors import AngError, Singular
from ..numerics.estimates import Estimate, Real
from ..terms.arithmetic import sub, together
from ..terms.coefficients import number
from ..terms.conditions import Condition
from ..terms.core import EXPRESSIONS, Atom, Value, all_atoms, describe, is_expression, of_kind, size, symbols
from ..terms.floats import Float, bits_for, is_resolved
from ..terms.matrices import Minors
from ..terms.series import Series
from ..terms.substitution import substitute
from ..terms.vectors import vectors_among
from ..terms.zeros import cleaned
from .batches import Batch, is_supported
from .programs.optimiser import short_form

if TYPE_CHECKING:
    from ..interpreter.runtime import Runtime

DOUBLE_DIGITS = 15
TOLERANCE = 1e-12  # a row is redone if the estimate of a value's relative error is larger
_MOST_VECTORS_SCREENED = 6
_LARGEST_VALUE = 1e300
_FEW_ROWS, _LONG_RESULT = 30, 2000  # these are done in ball arithmetic sooner than this is optimised
_SAFE_INPUTS = (1e-30, 1e30)  # their powers neither overflow nor underflow

Point = dict[str, Value]
# The texts of a row's numbers, or the reason why it has none.
Outcome = Sequence[str] | AngError


class Column(NamedTuple):
    """An expression or a coefficient of a series, and its place in nested lists."""

    path: tuple[int, ...]
    variable: str | None
    order: int
    value: Value

    @property
    def title(self) -> str:
        return (f"{self.variable}^{self.order}" if self.variable else "value") + "".join(f"[{i}]" for i in self.path)


def _items(value: Value, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Value]]:
    if isinstance(value, tuple):
        for position, item in enumerate(value, 1):
            yield from _items(item, (*path, position))
    else:
        yield path, value


def _columns(value: Value) -> Iterator[Column]:
    for path, item in _items(value):
        if type(item) is Series:
            item.require_whole_powers("a table")
            orders = range(min(item.valuation, item.order - 1), item.order)
            yield from (Column(path, item.variable, k, item.coefficient(k)) for k in orders)
        elif type(item) in EXPRESSIONS or type(item) is Float:
            yield Column(path, None, 0, item)
        else:
            raise AngError(f"expected a series, an expression or a list of them, found {describe(item)}")


def exact(text: str) -> Value:
    """The value of a decimal or a fraction."""
    return number(fmpq(*Fraction(text).as_integer_ratio()))


class Tabulation:
    """`needed` are the symbols and invariants that a point must give; `checked` ones only decide if it is physical."""

    def __init__(self, value: Value, runtime: Runtime, digits: int | None = None) -> None:
        self.value = value
        self.runtime = runtime
        self.digits = digits
        self.columns = list(_columns(value))
        if not self.columns:
            raise AngError("the list is empty, so there is nothing to evaluate")
        self._values = tuple(column.value for column in self.columns)
        self.needed = symbols(self._values) | self._invariants(all_atoms(self._values))
        self._conditions = self._find_conditions()
        self._origins = [condition for condition in self._conditions if type(condition) is Origin]
        self.checked = self._invariants(o.integral for o in self._origins if o.integral) - self.needed
        self._screens: dict[tuple[str, ...], Batch | None] = {}
        self._is_supported = is_supported(self._values)
        self._batch: Batch | None = None

    @property
    def is_fast(self) -> bool:
        """Asking works out the optimised form, which workers that are forked afterwards inherit."""
        if self._batch is None and self._is_supported and self.digits is None:
            self._batch = Batch(short_form(self._values), self.runtime.new_evaluator())
        return self._batch is not None

    def _invariants(self, factors: Iterable[Atom]) -> set[str]:
        return symbols(self.runtime.kinematics.grams(factors))

    def _find_conditions(self) -> tuple[Condition, ...]:
        """Those that came with the value as the running statement read it, and those of the integrals in it."""
        found = self.runtime.kinematics.conditions()
        found += [c for _, item in _items(self.value) if type(item) is Series for c in item.conditions]
        behind = [c.integral for c in found if type(c) is Origin and c.integral]
        others = [replace(c, integral=None) if type(c) is Origin else c for c in found]
        within = [Origin(factor, ()) for factor in all_atoms(self._values) if is_integral(factor)]
        return tuple(dict.fromkeys([*origins_among(behind, self.runtime), *others, *within]))

    def _screen(self, names: tuple[str, ...]) -> Batch | None:
        """What is positive inside the physical region: the masses, and the principal minors of 1 - v.w."""
        conditions = [margin for condition in self._conditions for margin in condition.margins]
        for origin in self._origins:
            integral = origin.integral
            if integral is None:
                continue
            if len(integral.args) > _MOST_VECTORS_SCREENED:
                return None
            gram = self.runtime.kinematics.gram(vectors_among(integral))
            conditions += [gram[i][i] for i, j in enumerate(integral.index or ()) if type(j) is not int or j > 0]
            minors = Minors(tuple(tuple(sub(1, entry) for entry in row) for row in gram))
            for count in range(1, len(gram) + 1):
                conditions += [minors(rows, rows) for rows in combinations(range(len(gram)), count)]
        settled = dict.fromkeys(cleaned(together(c)) for c in dict.fromkeys(conditions) if is_expression(c))
        known = [c for c in settled if c and symbols(c).issubset(names)]
        return Batch(known, self.runtime.new_evaluator()) if is_supported(known) else None

    def evaluate(
        self, names: Sequence[str], rows: Sequence[Sequence[str]], derive: Callable[[Point], Value] | None = None
    ) -> list[Outcome]:
        """The rows hold decimals or fractions. `derive` gives the numbers at a point where the result is singular."""
        outcomes: list[Outcome | None] = [None] * len(rows)
        inside = np.zeros(len(rows), bool)
        if self._is_supported and rows:
            point = {name: _array(texts) for name, texts in zip(names, zip(*rows))}
            inside = self._inside(point, rows)
            is_worth_it = self._batch or len(rows) > _FEW_ROWS or size(self._values) < _LONG_RESULT
            if inside.any() and is_worth_it and self.is_fast and (batch := self._batch):
                places = np.flatnonzero(inside)
                rounded = {name: column[places] for name, column in point.items()}
                if len(places := self._fill(outcomes, places, batch(rounded, len(places)))):
                    self._fill(outcomes, places, batch.precisely(_exact_points(names, rows, places)))
        return [
            outcome or self._one_row(dict(zip(names, map(exact, row))), is_inside, derive)
            for outcome, row, is_inside in zip(outcomes, rows, inside.tolist())
        ]

    def _fill(self, outcomes: list[Outcome | None], places: ndarray, results: list[Estimate]) -> ndarray:
        """Enter the rows that can be trusted, and return the places of the others."""
        trusted = np.all([_is_trusted(x) | (value == 0) for x, value in zip(results, self._values)], axis=0)
        texts = [_texts(x.value[trusted], x.error[trusted]) for x in results]
        for place, cells in zip(places[trusted].tolist(), zip(*texts)):
            outcomes[place] = cells
        return places[~trusted]

    def _inside(self, point: Mapping[str, ndarray], rows: Sequence[Sequence[str]]) -> ndarray:
        names = tuple(point)
        if names not in self._screens:
            self._screens[names] = self._screen(names)
        if (screen := self._screens[names]) is None:
            return np.zeros(len(rows), bool)
        usable = np.all([np.ones(len(rows), bool), *(~np.isnan(column) for column in point.values())], axis=0)
        margins = screen(point, len(rows))
        inside: ndarray = np.all([usable, *(margin.is_positive() for margin in margins)], axis=0)
        is_doubtful = np.all([usable & ~inside, *(~margin.negated().is_positive() for margin in margins)], axis=0)
        if len(places := np.flatnonzero(is_doubtful)):
            inside[places] = np.all([x.is_positive() for x in screen.precisely(_exact_points(names, rows, places))], 0)
        return inside

    def _one_row(self, point: Point, is_inside: bool, derive: Callable[[Point], Value] | None) -> Outcome:
        try:
            numbers = (is_inside and self._by_balls(point)) or self._by_substitution(point, derive)
        except AngError as error:
            return error.with_traceback(None)
        return [x.text().replace(" ", "") if type(x) is Float else str(x) for x in numbers]

    def _by_balls(self, point: Point) -> list[Value] | None:
        digits = self.digits or DOUBLE_DIGITS
        bits = bits_for(digits)
        for precision in (bits + 50, 2 * bits + 150):
            with ctx.workprec(precision):
                evaluator = self.runtime.new_evaluator().at(point)
                try:
                    evaluator.prepare(self._values)
                    balls = [evaluator.ball(value) for value in self._values]
                except AngError:
                    return None
            if all(is_resolved(ball, bits) for ball in balls):
                return [Float(ball, digits, self.runtime.new_evaluator) for ball in balls]
        return None

    def _by_substitution(self, point: Point, derive: Callable[[Point], Value] | None) -> list[Value]:
        runtime, digits = self.runtime, self.digits or DOUBLE_DIGITS
        try:
            # An empty series makes the checks of the point without the cost of the coefficients.
            substitute(Series("", {}, 0, None, self._conditions), point, runtime)  # type: ignore[arg-type]
            return list(of_kind(tuple, runtime.call("N", with_limits(self._values, point, runtime), digits)))
        except Singular as singular:
            if derive is None:
                raise
            try:
                value = derive(point)
            except AngError as error:
                # Any other fault comes from a step that needs the invariant as a symbol, such as a derivative.
                raise error if isinstance(error, Unphysical) else singular from None
        return self._in_columns(value)

    def _in_columns(self, value: Value) -> list[Value]:
        """The numbers of a result that was derived at one point."""
        found = {(c.path, c.variable, c.order): c for c in _columns(value)}
        items = dict(_items(value))
        numbers = []
        for path, variable, order, _ in self.columns:
            item = items.get(path)
            if item is None or (type(item) is Series) != bool(variable):
                raise AngError("at this point the result has another form than at a generic one")
            numbers.append(item.coefficient(order) if type(item) is Series else item)
            found.pop((path, variable, order), None)
        first = {column.path: column.order for column in reversed(self.columns)}
        if lost := [c.title for c in found.values() if c.value and c.order < first.get(c.path, c.order + 1)]:
            message = f"at this point there is a term in {lost[0]}, which the generic result does not have"
            raise Singular(message, hint="set the mass that vanishes to 0 before deriving the result")
        return numbers


def _exact_points(names: Sequence[str], rows: Sequence[Sequence[str]], places: ndarray) -> list[dict[str, fmpq]]:
    return [{name: fmpq(exact(text)) for name, text in zip(names, rows[i])} for i in places.tolist()]


def _array(texts: Sequence[str]) -> ndarray:
    """Rounded values; NaN for those that are too large or too small."""
    parts = [text.partition("/") for text in texts]
    with np.errstate(all="ignore"):
        values: ndarray = np.array([top for top, _, _ in parts], Real)
        if any(bottom for _, _, bottom in parts):
            values /= np.array([bottom or "1" for _, _, bottom in parts], Real)
        unsafe = ~((abs(values) > _SAFE_INPUTS[0]) & (abs(values) < _SAFE_INPUTS[1]))
    for place in np.flatnonzero(unsafe).tolist():
        values[place] = np.nan if exact(texts[place]) else 0
    return values


@np.errstate(all="ignore")
def _is_trusted(x: Estimate) -> ndarray:
    return (x.error <= TOLERANCE * abs(x.value)) & (abs(x.value) < _LARGEST_VALUE)


def _texts(values: ndarray, errors: ndarray) -> list[str]:
    if np.isrealobj(values):
        return [f"{x:.15g}" for x in values.astype(float).tolist()]
    real, imaginary = (np.where(abs(x) > errors, x, 0).astype(float).tolist() for x in (values.real, values.imag))
    return [f"{x:.15g}{y:+.15g}i" if x and y else f"{y:.15g}i" if y else f"{x:.15g}" for x, y in zip(real, imaginary)]
