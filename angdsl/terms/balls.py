"""Ball arithmetic for constants in elementary functions. The numerical backend adds the other functions."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from flint import acb, arb, ctx, fmpq

from ..errors import AngError
from .coefficients import RatFunc, height
from .core import APPROXIMATE, GROUP, IMAGINARY, NAMED, NUMBERS, POWER, Atom, Sum, Value, all_atoms, describe, symbols
from .invariants import as_invariant


class NoValue(AngError):
    """A symbol or an unknown function, where a number is needed."""


def without_value(name: str) -> NoValue:
    if as_invariant(name):
        hint = f"set it first, as in `{name} = 1/2`, or use subs(e, [{name} -> 1/2])"
        return NoValue(f"the invariant {name} has no value", hint=hint)
    if name == "eps":
        return NoValue("eps has no value", hint="expand first, with series or nseries, or use subs(e, [eps -> -1/10])")
    constant = {"Pi": "pi", "I": "1i", "i": "1i"}.get(name)
    hint = f"the constant is written {constant}" if constant else f"put one in with subs(e, [{name} -> 1/2])"
    return NoValue(f"the symbol {name} has no value", hint=hint)


def _angle(y: acb, x: acb) -> acb:
    if not (y.imag.contains(0) and x.imag.contains(0)):
        raise AngError("atan(y, x) needs real arguments")
    return acb(arb.atan2(y.real, x.real))


FUNCTIONS: dict[tuple[str, int], Callable[..., acb]] = {
    (name, 1): getattr(acb, name)
    for name in ("log", "exp", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "zeta")
}
FUNCTIONS |= {
    ("pi", 0): acb.pi,
    ("EulerGamma", 0): lambda: acb(arb.const_euler()),
    (IMAGINARY, 0): lambda: acb(0, 1),
    (POWER, 2): lambda base, exponent: base**exponent,
    (GROUP, 1): lambda x: x,
    ("atan", 2): _angle,
    ("Gamma", 1): acb.gamma,
    ("polygamma", 2): lambda n, z: z.polygamma(n),
    ("abs", 1): lambda z: acb(abs(z)),
    ("re", 1): lambda z: acb(z.real),
    ("im", 1): lambda z: acb(z.imag),
}


def generic_number(name: str, attempt: int = 0) -> fmpq:
    """A fixed stand-in for a symbol, to probe whether an expression vanishes identically."""
    seed = f"{attempt} {name}".encode()
    return fmpq(1 + (zlib.crc32(seed) * 2654435761 + zlib.crc32(seed[::-1])) % 2**40, 2**40 + 15)


class Evaluator:
    """Values at FLINT's current precision. Each atom is evaluated once."""

    def __init__(self, context: Any = None, point: Mapping[str, Any] | None = None) -> None:
        self.context = context
        self.point = point or {}
        self.known: dict[Atom, acb] = {}

    def prepare(self, value: Value) -> None:
        """A chance to evaluate atoms of `value` in batches."""

    def evaluate(self, value: Value) -> acb:
        self.prepare(value)
        return self.ball(value)

    def ball(self, value: Value) -> acb:
        kind = type(value)
        if kind in NUMBERS:
            return acb(value)
        if kind is Sum:
            total = acb(0)
            for monomial, coefficient in value.terms.items():
                term = self.ball(coefficient)
                for factor, exponent in monomial:
                    known = self.known.get(factor)
                    if known is None:
                        known = self.known[factor] = self.function(factor)
                    term *= known if exponent == 1 else known**exponent
                total += term
            return total
        if kind is RatFunc:
            result = self._polynomial(value.ring, value.num)
            for part, exponent in value.den:
                result /= self._polynomial(part.ring, part.poly) ** exponent
            return result
        if hasattr(value, "ball"):
            return value.ball
        raise NoValue(f"{describe(value)} has no numerical value")

    def _polynomial(self, ring: Any, poly: Any) -> acb:
        total = acb(0)
        for powers, number in ring.terms(poly):
            term = acb(number)
            for name, exponent in powers:
                if name not in self.point:
                    raise without_value(name)
                term *= acb(self.point[name]) ** exponent
            total += term
        return total

    def function(self, factor: Atom) -> acb:
        if factor.head in (NAMED, APPROXIMATE):
            return self.ball(factor.args[-1])
        function = FUNCTIONS.get((factor.head, len(factor.args)))
        if function is None or factor.tail or factor.index is not None:
            count = len(factor.args)
            raise NoValue(
                f"no numerical value is known for {factor.head}(...) with {count} argument{'s' * (count != 1)}"
            )
        return function(*[self.ball(argument) for argument in factor.args])


def _is_elementary(factor: Atom) -> bool:
    return (factor.head, len(factor.args)) in FUNCTIONS or factor.head == NAMED


def _largest_height(value: Value) -> int:
    parts = [value, *(part for factor in all_atoms(value) for part in factor.parts)]
    for part in parts:
        parts += part if isinstance(part, tuple) else ()
    numbers = [c for p in parts for c in (p.terms.values() if type(p) is Sum else [p]) if type(c) in NUMBERS]
    return max(map(height, numbers), default=0)


def precisions(value: Value, bits: int) -> Iterator[int]:
    """Rising precisions for `bits` good ones. What is still unresolved after the last is taken for zero.

    A cancellation can go as deep as the longest number in the input, several times over.
    """
    precision = bits + 40
    yield precision
    atoms = list(all_atoms(value))
    cheap = len(atoms) < 200 and all(map(_is_elementary, atoms))
    tallest = _largest_height(value)
    last = 4 * bits + 8000 + 12 * tallest if cheap else 2 * bits + 300 + 2 * tallest
    while precision < last:
        precision = last if 3 * precision > last else 2 * precision  # a small last step would look like a stall
        yield precision


def balls(value: Value, bits: int, evaluator: Callable[[], Evaluator]) -> Iterator[acb]:
    for precision in precisions(value, bits):
        with ctx.workprec(precision):
            ball = evaluator().evaluate(value)
        yield ball


def vanishes(value: Value) -> bool:
    """Whether an expression is zero for a reason that its normal form misses, such as sin^2 + cos^2 = 1."""
    if type(value) is not Sum or len(value.terms) == 1:
        return not value
    names = symbols(value)
    try:
        # A second point of the other sign tells sqrt(x^2) - x from zero.
        for attempt, sign in enumerate((1, -1) if names else (1,)):
            point = {name: sign * generic_number(name, attempt) for name in names}
            for ball in balls(value, 64, lambda point=point: Evaluator(point=point)):  # type: ignore[misc]
                if not ball.contains(0):
                    return False
            if not ball.is_finite():
                return False
    except AngError:
        return False
    return True


def cleaned(value: Value) -> Value:
    return 0 if vanishes(value) else value
