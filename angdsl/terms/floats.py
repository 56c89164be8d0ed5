"""Approximate numbers: a ball, and the digits that were asked for. Only digits that the ball supports are shown."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import acb, arb, ctx

from ..errors import AngError, Singular
from .arithmetic import add, add_all, mul, power
from .balls import Evaluator, NoValue, precisions
from .core import APPROXIMATE, Operand, Sum, Value, all_atoms, as_atom, atom, is_expression
from .structure import assemble, expanded_terms

GUARD_DIGITS = 6
_SMALLEST_PLAIN_EXPONENT = -5


def bits_for(digits: int) -> int:
    return math.ceil((digits + GUARD_DIGITS) * math.log2(10))


class Float(Operand):
    __slots__ = ("ball", "digits", "evaluator")
    rank = 1
    description = "an approximate number"

    def __init__(self, ball: acb, digits: int, evaluator: Callable[[], Evaluator]) -> None:
        self.ball = ball
        self.digits = digits
        self.evaluator = evaluator

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.text(),)

    def _combine(self, other: Value, operation: Callable[[acb, acb], acb], exact: Callable[..., Value]) -> Value:
        if type(other) is not Float and not is_expression(other):
            return exact(atom(APPROXIMATE, (self,)).value, other)
        digits = min(self.digits, other.digits) if type(other) is Float else self.digits
        try:
            ball = approximate(other, digits + GUARD_DIGITS, self.evaluator).ball
        except NoValue:
            return exact(atom(APPROXIMATE, (self,)).value, other)
        with ctx.workprec(bits_for(digits) + 64):
            result = operation(self.ball, ball)
        if not result.is_finite():
            raise Singular("the result is not finite: it is too large, or a denominator cannot be told from zero")
        return Float(result, digits, self.evaluator)

    def plus(self, other: Value) -> Value:
        return self._combine(other, lambda a, b: a + b, add)

    def times(self, other: Value) -> Value:
        return self._combine(other, lambda a, b: a * b, mul)

    def raised(self, exponent: Value) -> Value:
        return self._combine(exponent, lambda a, b: a**b, power)

    def as_exponent(self, base: Value) -> Value:
        return self._combine(base, lambda a, b: b**a, lambda a, b: power(b, a))

    def is_zero(self) -> bool:
        return bool(self.ball.contains(0))

    def shown_parts(self) -> tuple[str, str]:
        """The real and the imaginary part in decimals."""
        return decimal(self.ball.real, self.digits), decimal(self.ball.imag, self.digits)

    def text(self) -> str:
        real, imaginary = self.shown_parts()
        if imaginary == "0":
            return real
        if real == "0":
            return f"{imaginary}i"
        return f"{real} - {imaginary[1:]}i" if imaginary[0] == "-" else f"{real} + {imaginary}i"


def collected(value: Value) -> Value:
    """The value with the approximate numbers of like terms added up. Those that come out as zero are dropped."""
    if type(value) is not Sum or not any(factor.head == APPROXIMATE for factor in value.atoms()):
        return value
    weights: dict[Value, Value] = {}
    weight: Value
    for weight, factors in expanded_terms(value):
        exact = []
        for base, exponent in factors:
            if (factor := as_atom(base)) and factor.head == APPROXIMATE:
                weight = mul(weight, factor.args[0] if exponent == 1 else power(factor.args[0], exponent))
            else:
                exact.append((base, exponent))
        rest = assemble(1, exact)
        weights[rest] = add(weights.get(rest, 0), weight)
    return add_all(mul(w, rest) for rest, w in weights.items() if type(w) is not Float or not w.is_zero())


def supported_digits(x: arb, digits: int) -> int:
    """As many of `digits` as the ball vouches for."""
    return max(1, min(digits, int((x.rel_accuracy_bits() - 1) * math.log10(2)) - 1))


def decimal(x: arb, digits: int) -> str:
    """At most `digits` significant digits, rounded to nearest, without trailing zeros."""
    if x.contains(0):
        return "0"
    digits = supported_digits(x, digits)
    with ctx.workprec(bits_for(digits) + 64):
        middle, _, scale = x.mid().mid_rad_10exp(digits + 20)
    figures = str(abs(middle))
    exponent = int(scale) + len(figures) - 1
    if len(figures) > digits:
        unit = type(middle)(10) ** (len(figures) - digits)
        figures = str((abs(middle) + unit // 2) // unit)
        exponent += len(figures) - digits
    figures, sign = figures.rstrip("0"), "-" * (middle < 0)
    if _SMALLEST_PLAIN_EXPONENT < exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{figures}"
    if 0 <= exponent < digits - 1:  # the 0 after a point counts as a digit
        figures = figures.ljust(exponent + 1, "0")
        return f"{sign}{figures[: exponent + 1]}.{figures[exponent + 1 :] or '0'}"
    fraction = "" if digits == 1 else "." + (figures[1:] or "0")
    return f"{sign}{figures[0]}{fraction}e{exponent}"


def is_resolved(ball: acb, bits: int) -> bool:
    """Whether each part has its digits, or is a rounding error beside the other."""
    if not ball.is_finite():
        return False
    real, imaginary = ball.real, ball.imag
    return all(
        part.is_zero()
        or part.rel_accuracy_bits() >= bits
        or (part.contains(0) and part.abs_upper() * 2**bits < other.abs_lower())
        for part, other in ((real, imaginary), (imaginary, real))
    )


def approximate(value: Value, digits: int, evaluator: Callable[[], Evaluator]) -> Float:
    return approximate_all([value], digits, evaluator)[0]


def approximate_all(
    values: Sequence[Value], digits: int, evaluator: Callable[[], Evaluator], inputs: Value = ()
) -> list[Float]:
    """The values of constants, at whatever working precision their cancellations need.

    `inputs` are further numbers that the values depend on; they tell how deep a cancellation can go.
    """
    bits = bits_for(digits)
    limit = {i: _fewest_digits(value) for i, value in enumerate(values)}
    balls: dict[int, acb] = {}
    stalled: set[int] = set()

    def refine(places: list[int], precision: int) -> list[int]:
        with ctx.workprec(precision):
            shared = evaluator()
            shared.prepare(tuple([values[i] for i in places]))
            for i in places:
                previous, balls[i] = balls.get(i), shared.ball(values[i])
                if previous is not None and previous.is_finite() and not balls[i].rad() * 2**20 < previous.rad():
                    stalled.add(i)
                else:
                    stalled.discard(i)
        return [i for i in places if not (limit[i] or is_resolved(balls[i], bits))]

    pending = list(limit)
    for precision in precisions((*values, inputs), bits):
        if not (pending := refine(pending, precision)):
            break
    if any(balls[i].is_finite() for i in stalled.intersection(pending)):
        raise AngError("the value cannot be decided: an argument cannot be told from a point on a branch cut")
    # What surfaced only now has its digits within reach.
    if late := [i for i in pending if balls[i].is_finite() and not balls[i].contains(0)]:
        refine(late, 2 * precision)
    if not all(ball.is_finite() for ball in balls.values()):
        raise Singular("the value is not finite: a denominator vanishes, or a function is at a singular point")
    return [Float(balls[i], min(digits, limit[i] or digits), evaluator) for i in limit]


def _fewest_digits(value: Value) -> int | None:
    """The digits of the least precise number in a value; None if it is exact."""
    if type(value) is Float:
        return value.digits
    return min((part.digits for f in all_atoms(value) for part in f.parts if type(part) is Float), default=None)
