"""Values in ball arithmetic. Each kind of atom supplies its own `Method`."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flint import acb, arb, ctx, fmpq

from ..errors import AngError
from .coefficients import RatFunc, height
from .core import APPROXIMATE, GROUP, IMAGINARY, NAMED, NUMBERS, POWER, Atom, Sum, Value, all_atoms, describe, is_number
from .invariants import as_invariant
from .rings import Poly, Ring
from .special import special_call
from .vectors import Vector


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


class Method(NamedTuple):
    """How the atoms of one head get their values."""

    head: str
    accepts: Callable[[Atom], bool]
    ball: Callable[[Atom, Evaluator], acb] | None = None
    # For atoms that share their work: it enters their balls in the evaluator's `known`.
    batch: Callable[[list[Atom], Evaluator], None] | None = None
    # A route that uses no rule, for an evaluator with a `tolerance`. Its radius is an estimate.
    quadrature: Callable[[Atom, Evaluator], acb] | None = None


_METHODS: dict[str, list[Method]] = {}


def register_method(method: Method) -> None:
    """Of two methods that accept an atom, the later one is used."""
    _METHODS.setdefault(method.head, []).insert(0, method)


def _register_algebraic(head: str, arity: int, ball: Callable[[Atom, Evaluator], acb]) -> None:
    register_method(Method(head, lambda f: len(f.args) == arity and not f.tail and f.index is None, ball))


_register_algebraic("pi", 0, lambda *_: acb.pi())
_register_algebraic("EulerGamma", 0, lambda *_: acb(arb.const_euler()))
_register_algebraic(IMAGINARY, 0, lambda *_: acb(0, 1))
_register_algebraic(POWER, 2, lambda f, evaluator: evaluator.ball(f.args[0]) ** evaluator.ball(f.args[1]))
for _head, _arity in ((GROUP, 1), (APPROXIMATE, 1), (NAMED, 2)):
    _register_algebraic(_head, _arity, lambda f, evaluator: evaluator.ball(f.args[-1]))


def generic_number(name: str, attempt: int = 0) -> fmpq:
    """A fixed stand-in for a symbol, to probe whether an expression vanishes identically."""
    seed = f"{attempt} {name}".encode()
    return fmpq(1 + (zlib.crc32(seed) * 2654435761 + zlib.crc32(seed[::-1])) % 2**40, 2**40 + 15)


class Evaluator:
    """Values at FLINT's current precision. Each atom is evaluated once.

    `point` gives the symbols numbers or balls, and `methods` go before the registered ones. With a `tolerance`,
    integrals are done by quadrature. `estimated` tells that some radius rests on an error estimate.
    """

    def __init__(
        self,
        context: Any = None,
        point: Mapping[str, Any] | None = None,
        methods: Sequence[Method] = (),
        tolerance: float | None = None,
    ) -> None:
        self.context = context
        self.point = point or {}
        self.methods = methods
        self.tolerance = tolerance
        self.known: dict[Atom, acb] = {}
        self.estimated = False
        self.proves_zero: Callable[[Value], bool] = lambda _: False  # by identities that the algebra does not know
        self.is_nested = False  # inside a quadrature
        self._is_rational = all(type(x) in NUMBERS for x in self.point.values())
        self._coefficients: dict[RatFunc, acb] = {}

    def at(self, point: Mapping[str, Any]) -> Evaluator:
        """A fresh evaluator with the same methods."""
        return Evaluator(self.context, point, self.methods, self.tolerance)

    def method(self, factor: Atom) -> Method | None:
        if self.context is None and any(
            type(part) is Vector for inner in all_atoms(factor.value) for part in inner.args
        ):
            return None  # only a session knows the products of vectors
        candidates = [*(m for m in self.methods if m.head == factor.head), *_METHODS.get(factor.head, ())]
        fitting = [method for method in candidates if method.accepts(factor)]
        direct = [method for method in fitting if method.quadrature and self.tolerance]
        return next(iter(direct or [method for method in fitting if method.ball]), None)

    def prepare(self, value: Value) -> None:
        """Evaluate those atoms of `value` that go faster together."""
        groups: dict[Callable[[list[Atom], Evaluator], None], list[Atom]] = {}
        for factor in all_atoms(value):
            if factor not in self.known and (method := self.method(factor)) and method.batch:
                groups.setdefault(method.batch, []).append(factor)
        for batch, factors in groups.items():
            batch(factors, self)

    def evaluate(self, value: Value) -> acb:
        self.prepare(value)
        return self.ball(value)

    def ball(self, value: Value) -> acb:
        if type(value) in NUMBERS:
            return acb(value)
        if type(value) is Sum:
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
        if type(value) is RatFunc:
            return self._coefficient(value)
        if hasattr(value, "ball"):
            return value.ball
        raise NoValue(f"{describe(value)} has no numerical value")

    def _coefficient(self, value: RatFunc) -> acb:
        result = self._coefficients.get(value)
        if result is None:
            result = self._polynomial(value.ring, value.num)
            for part, exponent in value.den:
                result /= self._polynomial(part.ring, part.poly) ** exponent
            self._coefficients[value] = result
        return result

    def _polynomial(self, ring: Ring, poly: Poly) -> acb:
        if missing := [name for name in ring.degrees(poly) if name not in self.point]:
            raise without_value(missing[0])
        if self._is_rational:
            return acb(exact_value(ring, poly, self.point))
        total = acb(0)
        for powers, number in ring.terms(poly):
            term = acb(number)
            for name, exponent in powers:
                term *= acb(self.point[name]) ** exponent
            total += term
        return total

    def function(self, factor: Atom) -> acb:
        method = self.method(factor)
        if method and method.quadrature and self.tolerance:
            self.estimated = True
            return method.quadrature(factor, self)
        if method and method.ball:
            return method.ball(factor, self)
        count = len(factor.args)
        raise NoValue(f"no numerical value is known for {factor.head}(...) with {count} argument{'s' * (count != 1)}")


def exact_value(ring: Ring, poly: Poly, point: Mapping[str, int | fmpq]) -> fmpq:
    if type(ring) is Ring:  # which may have symbols that its polynomial lacks
        numbers = [fmpq(point.get(name, 0)) for name in ring.names]
        if len(poly) > 200:  # FLINT substitutes in a long polynomial several times faster than it evaluates one
            return sum(poly.subs(dict(enumerate(numbers))).coeffs(), fmpq(0))
        return poly(*numbers)
    terms = (math.prod((point[name] ** e for name, e in powers), start=number) for powers, number in ring.terms(poly))
    return sum(terms, fmpq(0))


def is_quick(factor: Atom) -> bool:
    """Whether thousands of digits cost little."""
    special = special_call(factor.head, factor.args, factor.tail)
    return special.is_quick if special else factor.head in ("pi", "EulerGamma", IMAGINARY, POWER, GROUP, NAMED)


def _largest_height(value: Value) -> int:
    parts = [value, *(part for factor in all_atoms(value) for part in factor.parts)]
    for part in parts:
        parts += part if isinstance(part, tuple) else ()
    numbers = [c for p in parts for c in (p.terms.values() if type(p) is Sum else [p]) if is_number(c)]
    return max(map(height, numbers), default=0)


def precisions(value: Value, bits: int) -> Iterator[int]:
    """Rising precisions for `bits` good ones. What is still unresolved after the last is taken for zero.

    A cancellation can go as deep as the longest number in the input, several times over.
    """
    precision = bits + 40
    yield precision
    atoms = list(all_atoms(value))
    cheap = len(atoms) < 200 and all(map(is_quick, atoms))
    tallest = _largest_height(value)
    last = 4 * bits + 8000 + 12 * tallest if cheap else 2 * bits + 300 + 2 * tallest
    while precision < last:
        precision = last if 3 * precision > last else 2 * precision  # a small last step would look like a stall
        yield precision


def balls(value: Value, bits: int, evaluator: Callable[[], Evaluator], inputs: Value = ()) -> Iterator[acb]:
    """`inputs` are further numbers that the value depends on; they tell how deep a cancellation can go."""
    for precision in precisions((value, inputs), bits):
        with ctx.workprec(precision):
            ball = evaluator().evaluate(value)
        yield ball
