"""Whether two sides agree at one point, and whether an error of one part in a thousand would have shown."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from ...angular.branch import is_integral_or_branch
from ...errors import AngError
from ...interpreter.runtime import Runtime
from ...terms.arithmetic import add
from ...terms.coefficients import Number
from ...terms.core import Value, all_atoms, as_atom, describe, is_expression, of_kind
from ...terms.expansion import Expansion
from ...terms.floats import Float
from ...terms.series import Series, ceiling
from ...terms.substitution import substitute
from .points import Point, bound_name
from .valuation import EFFORTS, Effort, Valuation, widened

_SENSITIVITY = 1e-3
_CLEAR_GAP = 1000  # in error bars; a narrower one is measured again
_SHOWN_DIGITS = 15
_ROUGH_EFFORT = Effort(128, 1e-5)
_BITS_FOR_LOGARITHMS = 24
_DRIFTS = 16  # doubling the argument changes a term h^(1/8) by a tenth


class Inconclusive(AngError):
    """The error bars at this point are too wide to vouch for the rule."""


class Sides(NamedTuple):
    """The terms of both sides, or of one coefficient of both."""

    left: list[acb]
    right: list[acb]
    estimated: bool
    part: str = ""

    @property
    def totals(self) -> tuple[acb, acb]:
        return sum(self.left, acb(0)), sum(self.right, acb(0))

    @property
    def gap(self) -> acb:
        return self.totals[0] - self.totals[1]

    def is_sharp(self, last_try: bool) -> bool:
        """Whether each term and each side stands out of the error, unless it is zero."""
        error = 4 * self.gap.rad()
        terms = [ball for ball in (*self.left, *self.right) if not ball.contains(0)]
        sums = [total for total in self.totals if not total.contains(0)]
        if not all(error < _SENSITIVITY * ball.abs_lower() for ball in terms + sums):
            return False
        if sums or error.is_zero() or (terms and not (self.left and self.right)):
            return True
        # Both sides cancel to nothing. Only many digits can tell that from two small numbers that differ.
        return last_try and not self.estimated and error < 1e-25

    def shown(self, runtime: Runtime) -> str:
        left, right = (Float(total, _SHOWN_DIGITS, runtime.new_evaluator).text() for total in self.totals)
        return f"\n    left:  {left}{self.part}\n    right: {right}{self.part}"


def difference(runtime: Runtime, subject: Value, image: Value, point: Point, sharp: bool = True) -> Sides | None:
    """The values that differ, or None if the sides agree. Unless `sharp`, they may do so within wide error bars."""
    for effort in EFFORTS if sharp else (_ROUGH_EFFORT, EFFORTS[-1]):
        last_try, doubtful = effort is EFFORTS[-1], None
        with ctx.workprec(effort.bits):
            for sides in _measured(runtime, subject, image, point, effort):
                gap = sides.gap
                if not gap.is_finite():
                    if last_try:
                        raise Inconclusive("a side is not finite")
                    doubtful = sides
                elif not gap.contains(0):
                    if last_try or (sharp and gap.abs_lower() > _CLEAR_GAP * gap.rad()):
                        return sides
                    doubtful = sides
                elif sharp and not sides.is_sharp(last_try):
                    doubtful = sides
        if doubtful is None:
            return None
    error = Float(acb(doubtful.gap.rad()), 2, runtime.new_evaluator).text()  # type: ignore[union-attr]
    raise Inconclusive(
        f"the numerical error of {error} could hide one part in a thousand of a term" + doubtful.shown(runtime)  # type: ignore[union-attr]
    )


def _measured(runtime: Runtime, subject: Value, image: Value, point: Point, effort: Effort) -> Iterator[Sides]:
    question = as_atom(subject)
    if question and question.head == "Expansion" and (name := bound_name(question)):
        subject, order = question.args[0], question.args[2]
        if type(order) is not int:
            raise AngError("the order of an expansion must be an integer")
        yield from _expansions(runtime, subject, image, name, order + 1, point, effort)
    elif series := next((side for side in (image, subject) if type(side) is Series), None):
        yield from _expansions(runtime, subject, image, series.variable, series.order, point, effort)
    else:
        valuation = Valuation(runtime, point, effort.tolerance)
        left, right = _terms(valuation, subject, image)
        yield Sides(left, right, valuation.estimated)


def _terms(valuation: Valuation, *sides: Value) -> list[list[acb]]:
    for side in sides:
        if not is_expression(side) and type(side) is not Float:
            raise AngError(f"{describe(side)} has no numerical value")
    exact = iter(valuation.terms(*[side for side in sides if type(side) is not Float]))
    return [[side.ball] if type(side) is Float else next(exact) for side in sides]


def _expansions(
    runtime: Runtime, subject: Value, image: Value, name: str, order: Number, point: Point, effort: Effort
) -> Iterator[Sides]:
    """Coefficient by coefficient, below `order`."""
    others = {key: value for key, value in point.items() if key != name}
    subject, image = of_kind(tuple, substitute((subject, image), others, runtime))
    with runtime.in_mode(withheld=()):  # the right side may lean on its own rule
        right = _series(runtime, image, name, order)
    if type(subject) is not Series and not (name == "eps" and any(map(is_integral_or_branch, all_atoms(subject)))):
        yield from _remainders(runtime, subject, right, others, effort)
        return
    left = _series(runtime, subject, name, order)
    powers = _powers(left, right)
    valuation = Valuation(runtime, others, effort.tolerance)
    terms = iter(_terms(valuation, *[side.coefficient(k) for k in powers for side in (left, right)]))
    for k in powers:
        yield Sides(next(terms), next(terms), valuation.estimated, f" at {name}^{k}")


def _series(runtime: Runtime, value: Value, name: str, order: Number) -> Series:
    """Masters are left to the branch sums."""
    if name == "eps" and type(value) is not Series:
        return of_kind(Series, runtime.call("master_series", value, order - 1))
    return Expansion(name, runtime, closed_forms=False)(value, order)


def _powers(*sides: Series) -> list[Number]:
    order = ceiling(sides[0].order)
    first = min(order - 1, *(ceiling(side.valuation) for side in sides))
    return sorted({*range(first, order), *(k for side in sides for k in side.terms)})


def _remainders(runtime: Runtime, function: Value, series: Series, point: Point, effort: Effort) -> Iterator[Sides]:
    """At a tiny argument, what the earlier terms leave of a function is the next term."""
    name, small, powers = series.variable, effort.bits // 3, _powers(series)
    # The next term must be as much smaller where the powers go in fractions, and where logarithms stand beside them.
    depth = math.lcm(*(int(fmpq(k).q) for k in powers)) * (small + _BITS_FOR_LOGARITHMS)
    powers = [k for k in powers if k in series.terms or k == powers[-1]]  # a missing term shows in the next one
    measured = []
    with ctx.workprec(effort.bits + depth * ceiling(series.order - powers[0] + abs(fmpq(powers[0])) + 1)):
        steps = fmpq(1, 2**depth), fmpq(2, 2**depth)
        valuations = [Valuation(runtime, point | {name: add(series.centre, h)}, effort.tolerance) for h in steps]
        rests = [valuation.total(function) for valuation in valuations]
        coefficients = [_terms(valuation, *map(series.coefficient, powers)) for valuation in valuations]
        for k, *terms in zip(powers, *coefficients):
            scales, totals = [arb(h) ** k for h in steps], [sum(found, acb(0)) for found in terms]
            near, far = (rest / scale for rest, scale in zip(rests, scales))
            drift = ((near - totals[0]).mid() - (far - totals[1]).mid()).abs_upper()
            # A drift that is not tiny comes from a term that the series lacks, and is no error of the method.
            allowed = arb(2) ** (-small // 2) * (1 + sum(term.abs_upper() for term in terms[0]))
            left = widened(near, min((_DRIFTS * drift).upper(), allowed.upper()))
            measured.append(Sides([left], terms[0], valuations[0].estimated, f" at {name}^{k}"))
            rests = [rest - total * scale for rest, total, scale in zip(rests, totals, scales)]
    yield from measured
