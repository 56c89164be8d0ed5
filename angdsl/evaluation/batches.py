"""Terms evaluated at many points at once, in hardware floating point with an error estimate."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq
from numpy import ndarray

from ..functions import function_of
from ..functions.polylogarithms import GONCHAROV, batches
from ..numerics import estimates
from ..numerics.estimates import ROUNDOFF, SMALLEST_ERROR, Estimate, magnitude, nearest
from ..terms.balls import Evaluator, exact_value
from ..terms.coefficients import RatFunc, from_factor
from ..terms.core import GROUP, NAMED, POWER, Atom, Sum, Value, all_atoms
from ..terms.substitution import has_vectors

_CONSTANT_BITS = 192
_HIGHEST_WEIGHT = 6

# Takes the estimates of a step's operands.
_Operation = Callable[..., Any]


class Unsupported(Exception):
    """The term holds a function that only ball arithmetic can evaluate."""


class Program:
    """The steps that evaluate some terms. Each distinct subexpression is one step."""

    @np.errstate(all="ignore")
    def __init__(self, values: Sequence[Value], evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._steps: list[tuple[_Operation, tuple[int, ...]]] = []
        self._places: dict[Any, int] = {}
        words = [factor for factor in all_atoms(tuple(values)) if function_of(factor) is GONCHAROV and factor.symbols]
        self._batches = {factor: batch for batch in batches(words) for factor in batch}
        self._results = [self._place(value) for value in values]
        last_use = {place: step for step, (_, operands) in enumerate(self._steps) for place in operands}
        self._expiring: dict[int, list[int]] = {}
        for place in last_use.keys() - {0, *self._results}:
            self._expiring.setdefault(last_use[place], []).append(place)

    @np.errstate(all="ignore")
    def __call__(self, points: RoundedPoints | ExactPoints, rows: int) -> list[Estimate]:
        slots: list[Any] = [points]
        for step, (operation, operands) in enumerate(self._steps):
            slots.append(operation(*[slots[place] for place in operands]))
            for place in self._expiring.get(step, ()):
                slots[place] = None
        return [Estimate(*(np.broadcast_to(part, rows) for part in slots[place])) for place in self._results]

    def _step(self, operation: _Operation, *operands: int) -> int:
        self._steps.append((operation, operands))
        return len(self._steps)  # place 0 holds the points

    def _place(self, value: Value) -> int:
        if value not in self._places:
            self._places[value] = self._compile(value)
        return self._places[value]

    def _compile(self, value: Value) -> int:
        kind = type(value)
        if kind is Sum:
            terms = [self._product(monomial, coefficient) for monomial, coefficient in value.sorted_terms()]
            return terms[0] if len(terms) == 1 else self._step(lambda *parts: estimates.total(parts), *terms)
        if kind is RatFunc and value.den:
            below = sorted(value.den, key=lambda entry: entry[0].key)
            return self._product([(from_factor(factor), -exponent) for factor, exponent in below], value.numerator())
        if kind is RatFunc:
            with ctx.workprec(_CONSTANT_BITS):
                monomials = [(powers, nearest(arb(number))) for powers, number in value.ring.terms(value.num)]
            return self._step(lambda points: points.polynomial(value, monomials), 0)
        return self._function(value) if kind is Atom else self._constant(value)

    def _product(self, powers: Any, coefficient: Value) -> int:
        powers = sorted(powers, key=lambda entry: entry[0].key)
        places = [self._power(base, exponent) for base, exponent in powers]
        places += [] if places and coefficient == 1 else [self._place(coefficient)]
        return places[0] if len(places) == 1 else self._step(lambda *parts: reduce(Estimate.times, parts), *places)

    def _power(self, base: Value, exponent: int) -> int:
        if exponent == 1:
            return self._place(base)
        if (base, exponent) not in self._places:
            self._places[base, exponent] = self._step(lambda x: x.raised(exponent), self._place(base))
        return self._places[base, exponent]

    def _constant(self, value: Value) -> int:
        with ctx.workprec(_CONSTANT_BITS):
            ball: acb = self._evaluator.evaluate(value)
            number = np.array([nearest(ball.real)])
            if not ball.imag.is_zero():
                number = number + 1j * np.array([nearest(ball.imag)])
        constant = Estimate(number, ROUNDOFF * magnitude(number) + float(ball.rad()) + SMALLEST_ERROR)
        return self._step(lambda: constant)

    def _function(self, factor: Atom) -> int:
        head, args = factor.head, factor.args
        if has_vectors(factor) or factor.index is not None:
            raise Unsupported
        if not factor.symbols:
            return self._constant(factor.value)
        if factor in self._batches:
            return self._goncharovs(self._batches[factor])[factor]
        if factor.tail:
            raise Unsupported
        if head in (NAMED, GROUP):
            return self._place(args[-1])
        if head == POWER:
            return self._step(estimates.power, *map(self._place, args))
        function = function_of(factor)
        if function and function.estimate:
            weights = args[: len(function.weights)]
            if all(type(weight) is int and 0 < weight <= _HIGHEST_WEIGHT for weight in weights):
                operation = partial(getattr(estimates, function.estimate), *weights)
                return self._step(operation, *map(self._place, args[len(weights) :]))
        elif function and function.formula:
            return self._place(function.formula(*args))
        raise Unsupported

    def _goncharovs(self, factors: list[Atom]) -> dict[Atom, int]:
        end = factors[0].tail[0]
        letters = list(dict.fromkeys(letter for factor in factors for letter in factor.args))
        nested = any(function_of(inner) is GONCHAROV for inner in all_atoms(tuple(letters)))
        if nested or not all(0 < len(factor.args) <= _HIGHEST_WEIGHT for factor in factors):
            raise Unsupported
        words = [tuple(map(letters.index, factor.args)) for factor in factors]
        at_end = letters.index(end) if end in letters else None

        def evaluate(z: Estimate, *values: Estimate) -> list[Estimate]:
            return estimates.goncharov([x if a else None for a, x in zip(letters, values)], words, z, at_end)

        batch = self._step(evaluate, self._place(end), *map(self._place, letters))
        places = {factor: self._step(lambda values, k=k: values[k], batch) for k, factor in enumerate(factors)}
        self._places.update(places)
        return places


class RoundedPoints(dict[tuple[str, int], ndarray]):
    """A correctly rounded array for each symbol, and its powers, each computed when it is first needed."""

    def __init__(self, point: Mapping[str, ndarray]) -> None:
        super().__init__({(name, 1): column for name, column in point.items()})

    def __missing__(self, key: tuple[str, int]) -> ndarray:
        name, exponent = key
        if exponent == 1:
            raise KeyError(name)
        self[key] = self[name, exponent // 2] * self[name, exponent - exponent // 2]
        return self[key]

    def polynomial(self, _: RatFunc, monomials: Sequence[tuple[Any, Any]]) -> Estimate:
        value: Any = 0
        size: Any = 0
        for powers, number in monomials:
            term = reduce(np.multiply, [self[entry] for entry in powers], number)
            value, size = value + term, size + magnitude(term)
        degree = max(sum(exponent for _, exponent in powers) for powers, _ in monomials)
        return Estimate(value, size * ((2 * degree + len(monomials) ** 0.5) * ROUNDOFF) + SMALLEST_ERROR)


class ExactPoints:
    """Slower, but nothing is lost where a polynomial cancels, as a Gram determinant does near its zeros."""

    def __init__(self, points: Sequence[Mapping[str, fmpq]]) -> None:
        self.points = points

    def polynomial(self, value: RatFunc, _: Any) -> Estimate:
        with ctx.workprec(_CONSTANT_BITS):
            numbers = np.array([nearest(arb(exact_value(value.ring, value.num, point))) for point in self.points])
        return Estimate(numbers, ROUNDOFF * magnitude(numbers) + SMALLEST_ERROR)
