"""An optimised program run at many points at once, in hardware floating point with an error estimate."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from flint import acb, ctx, fmpq
from numpy import ndarray

from ..functions import function_of
from ..functions.polylogarithms import GONCHAROV, batches
from ..numerics import estimates
from ..numerics.estimates import ROUNDOFF, SMALLEST_ERROR, Estimate, magnitude, nearest
from ..terms.balls import Evaluator
from ..terms.core import APPROXIMATE, GROUP, NAMED, POWER, Atom, Value, all_atoms
from ..terms.substitution import has_vectors
from .programs.optimiser import optimised
from .programs.program import Step

_BITS = 256
_HIGHEST_WEIGHT = 6

_Operation = Callable[..., Any]
_ON_ESTIMATES: dict[str, _Operation] = {
    "add": Estimate.plus,
    "sub": lambda a, b: a.plus(b.negated()),
    "mul": Estimate.times,
    "div": lambda a, b: a.times(b.raised(-1)),
    "neg": Estimate.negated,
}
_ON_BALLS: dict[str, _Operation] = {name: getattr(operator, name) for name in ("add", "sub", "mul", "neg")}
_ON_BALLS["div"] = operator.truediv


def is_supported(values: Sequence[Value]) -> bool:
    """If not, the values hold a function that only ball arithmetic can evaluate."""
    return all(map(_has_estimate, all_atoms(tuple(values))))


def _has_estimate(factor: Atom) -> bool:
    if has_vectors(factor) or factor.index is not None:
        return False
    if not factor.symbols or factor.head in (NAMED, GROUP, POWER, APPROXIMATE):
        return True
    function = function_of(factor)
    if function is GONCHAROV:
        is_nested = any(function_of(inner) is GONCHAROV and inner.symbols for inner in all_atoms(factor.parts))
        return 0 < len(factor.args) <= _HIGHEST_WEIGHT and not is_nested
    if function and function.estimate:
        return all(type(n) is int and 0 < n <= _HIGHEST_WEIGHT for n in factor.args[: len(function.weights)])
    return bool(function and function.formula and is_supported([function.formula(*factor.args)]))


def _rounded(column: ndarray) -> Estimate:
    return Estimate(column, ROUNDOFF * magnitude(column) + SMALLEST_ERROR)


class Batch:
    """Evaluates some supported values. Each distinct subexpression is worked out once."""

    def __init__(self, values: Sequence[Value], evaluator: Evaluator) -> None:
        program = optimised(values, lambda function: bool(function.estimate) or function is GONCHAROV, lambda _: True)
        self._steps, self._results, self._zero = program.steps, program.results, program.zero
        order = program.needed()
        words = {self._steps[p].detail.factor: p for p in order if _is_word(self._steps[p])}
        self._together = {words[f]: [words[other] for other in batch] for batch in batches(list(words)) for f in batch}
        # Words that share their work need all their letters first.
        self._order = program.needed([*(letter for p in words.values() for letter in self._steps[p].operands), *order])
        self._last_uses = {operand: place for place in self._order for operand in self._steps[place].operands}
        with ctx.workprec(_BITS):
            self._constants = {
                place: acb(fmpq(*detail.as_integer_ratio()))
                if operation == "number"
                else evaluator.evaluate(detail.value)
                for place in order
                for operation, _, detail in [self._steps[place]]
                if operation in ("number", "constant")
            }
            self._rounded_constants = {place: _from_balls([ball]) for place, ball in self._constants.items()}
        # The steps that ball arithmetic does quickly, and those of them that others take over.
        self._on_balls: dict[int, _Operation | None] = {}
        for place in self._order:
            step = self._steps[place]
            quickly = _on_balls(step)
            if (quickly or not step.operands) and all(operand in self._on_balls for operand in step.operands):
                self._on_balls[place] = quickly
        rest = [place for place in self._order if place not in self._on_balls]
        self._handed_on = {*self._results, *(x for p in rest for x in self._steps[p].operands)} & self._on_balls.keys()

    def __call__(self, point: Mapping[str, ndarray], rows: int) -> list[Estimate]:
        """At a correctly rounded array for each symbol."""
        inputs = {p: _rounded(point[self._steps[p].detail]) for p in self._order if self._steps[p].operation == "input"}
        return self._run(self._rounded_constants | inputs, self._order, rows)

    def precisely(self, points: Sequence[Mapping[str, fmpq]]) -> list[Estimate]:
        """Slower, but all that is elementary is done on balls, so it may cancel as near a Gram determinant."""
        columns: dict[int, list[acb]] = {place: [] for place in self._handed_on}
        work = [
            (place, operation, self._steps[place].operands) for place, operation in self._on_balls.items() if operation
        ]
        inputs = [place for place in self._on_balls if self._steps[place].operation == "input"]
        with ctx.workprec(_BITS):
            for point in points:
                balls = self._constants | {place: acb(point[self._steps[place].detail]) for place in inputs}
                for place, operation, operands in work:
                    balls[place] = operation(*[balls[operand] for operand in operands])
                for place, column in columns.items():
                    column.append(balls[place])
            known = {place: _from_balls(column) for place, column in columns.items()}
        return self._run(known, [place for place in self._order if place not in self._on_balls], len(points))

    @np.errstate(all="ignore")
    def _run(self, known: dict[int, Estimate], order: Sequence[int], rows: int) -> list[Estimate]:
        for place in order:
            operation, operands, call = self._steps[place]
            if place in self._together and place not in known:
                known.update(self._words(self._together[place], known))
            elif place not in known:
                known[place] = (_ON_ESTIMATES.get(operation) or _estimate_of(call))(*[known[x] for x in operands])
            for operand in operands:
                if self._last_uses[operand] == place and operand not in self._results:
                    known.pop(operand, None)
        return [Estimate(*(np.broadcast_to(part, rows) for part in known[place])) for place in self._results]

    def _words(self, places: list[int], known: Mapping[int, Estimate]) -> dict[int, Estimate]:
        end = self._steps[places[0]].operands[-1]
        spelt = [self._steps[place].operands[:-1] for place in places]
        letters = list(dict.fromkeys(letter for word in spelt for letter in word))
        words = [tuple(map(letters.index, word)) for word in spelt]
        values = [None if letter == self._zero else known[letter] for letter in letters]
        return dict(
            zip(places, estimates.goncharov(values, words, known[end], letters.index(end) if end in letters else None))
        )


def _is_word(step: Step) -> bool:
    return step.operation == "call" and step.detail.function is GONCHAROV


def _estimate_of(call: Any) -> _Operation:
    return partial(getattr(estimates, call.function.estimate), *call.weights) if call.function else estimates.power


def _on_balls(step: Step) -> _Operation | None:
    if step.operation != "call":
        return _ON_BALLS.get(step.operation)
    function = step.detail.function
    return (
        operator.pow
        if function is None
        else function.ball
        if len(step.operands) == 1 and not function.weights
        else None
    )


@np.errstate(all="ignore")
def _from_balls(balls: Sequence[acb]) -> Estimate:
    numbers = np.array([nearest(ball.real) for ball in balls])
    if not all(ball.imag.is_zero() for ball in balls):
        numbers = numbers + 1j * np.array([nearest(ball.imag) for ball in balls])
    return Estimate(numbers, ROUNDOFF * magnitude(numbers) + [float(ball.rad()) for ball in balls] + SMALLEST_ERROR)
