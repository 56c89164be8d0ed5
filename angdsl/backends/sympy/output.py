"""Values as SymPy objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from flint import arb
from mpmath.libmp import dps_to_prec
from sympy import Basic, Expr, Tuple
from sympy.core.add import _unevaluated_Add

from ...angular.integral import is_integral
from ...errors import AngError
from ...functions import function_of
from ...interpreter.runtime import Runtime
from ...terms.arithmetic import add, mul, tidy
from ...terms.coefficients import EPS
from ...terms.core import NUMBERS, Atom, Value, as_atom, describe
from ...terms.floats import Float, supported_digits
from ...terms.layout import Layout, Shape
from ...terms.partials import parts_of
from ...terms.series import Series
from ...terms.special import SPECIAL_FUNCTIONS
from ...terms.vectors import Vector, bases_of, joined_pins, vectors_among
from . import functions as ours


def _decimal(x: arb, digits: int, bits: int | None) -> Expr:
    if x.contains(0):
        return sympy.S.Zero
    mantissa, exponent = map(int, x.mid().man_exp())
    exact = (int(mantissa < 0), abs(mantissa), exponent, mantissa.bit_length())
    return sympy.Float._new(exact, bits or dps_to_prec(supported_digits(x, digits)))


def approximate_number(x: Float, bits: int | None = None) -> Expr:
    """With the precision of the digits that are shown, or with so many bits."""
    return _decimal(x.ball.real, x.digits, bits) + _decimal(x.ball.imag, x.digits, bits) * sympy.I


class ToSympy:
    def __init__(self, runtime: Runtime, symbols: Mapping[str, Basic]) -> None:
        """`symbols` are those that came from SymPy, with their assumptions."""
        self.runtime = runtime
        self.symbols = symbols
        self._layout = Layout()
        self._done: dict[Shape, Basic] = {}

    def __call__(self, value: Value) -> Any:
        if isinstance(value, tuple):
            return [self(item) for item in value]
        return value if type(value) is str else self._basic(value)

    def _basic(self, value: Value) -> Basic:
        return self._shape(self._layout(tidy(value)))

    def _shape(self, shape: Shape) -> Basic:
        if shape not in self._done:
            self._done[shape] = getattr(self, "_on_" + shape.kind)(*shape.parts)
        return self._done[shape]

    def _on_number(self, number: int) -> Expr:
        return sympy.Integer(number)

    def _on_symbol(self, name: str) -> Expr:
        return self.symbols[name] if name in self.symbols else sympy.Symbol(name)

    def _on_constant(self, name: str) -> Expr:
        return ours.CONSTANTS[name]

    def _on_float(self, x: Float) -> Expr:
        return approximate_number(x)

    def _on_sum(self, *terms: Shape) -> Expr:
        return sympy.Add(*map(self._shape, terms))

    def _on_minus(self, inner: Shape) -> Expr:
        return -self._shape(inner)

    def _on_product(self, above: list[Shape], below: list[Shape]) -> Expr:
        return sympy.Mul(*map(self._shape, above), *[sympy.Pow(self._shape(factor), -1) for factor in below])

    def _on_power(self, base: Shape, exponent: Shape) -> Expr:
        return sympy.Pow(self._shape(base), self._shape(exponent))

    def _on_named(self, label: str, inner: Shape) -> Expr:
        return ours.Named(ours.Name(label), self._shape(inner))

    def _on_local(self, stem: str, inner: Shape) -> Basic:
        return self._shape(inner)

    def _on_list(self, *items: Shape) -> Tuple:
        return Tuple(*map(self._shape, items))

    def _on_value(self, value: Value) -> Basic:
        if type(value) is Series:
            x = self._on_symbol(value.variable)
            centre = self._basic(value.centre)
            known = sympy.Add(*[self._basic(c) * (x - centre) ** self._basic(k) for k, c in value.terms.items()])
            # `+` would take a limit of every term, to see whether the order term swallows it.
            return _unevaluated_Add(known, sympy.Order((x - centre) ** self._basic(value.order), (x, centre)))
        if type(value) is Vector:
            terms = [(self._basic(w), ours.Name(b.name or ""), self._basic(b.components or ())) for b, w in value.terms]
            return ours.Vector(*[Tuple(*term) for term in terms])
        if type(value) is bool:
            return sympy.true if value else sympy.false
        if type(value) is str:
            return ours.Name(value)
        raise AngError(f"{describe(value)} has no counterpart in SymPy")

    def _on_call(self, factor: Atom, index: list[Shape] | None, args: list[Shape], tail: list[Shape]) -> Expr:
        head, count = factor.head, len(args)
        if head == "Laurent" and count == 2 and (inner := as_atom(factor.args[0])) and len(inner.tail) == 1:
            at_zero = add(inner.tail[0], mul(2, EPS))
            if type(at_zero) in NUMBERS:
                return ours.Laurent(*self._parts(inner, (at_zero,)), self._shape(args[1]))
        if (found := parts_of(factor)) and found[1].index is None and not found[1].tail:
            return self._derivative(*found)
        if index is None and not any(type(part) is Vector for part in factor.parts):
            inside, after = [*map(self._shape, args)], [*map(self._shape, tail)]
            if function := function_of(factor):
                return ours.FUNCTIONS[head, function.arity](*inside, *after)
            if head == "UnitIntegral" and count == len(after) == 1:
                variable = sympy.Dummy("t")
                return sympy.Integral(inside[0].xreplace({after[0]: variable}), (variable, 0, 1))
            if not after and head not in SPECIAL_FUNCTIONS:  # lambdify would take it for ours
                return sympy.Function(head)(*inside)
        return (ours.AngularIntegral if is_integral(factor) else ours.Call)(*self._parts(factor, factor.tail))

    def _derivative(self, places: list[int], call: Atom) -> Expr:
        """At anything but symbols of its own, SymPy needs a derivative by dummies, and the point beside it."""
        record = function_of(call)
        function = ours.FUNCTIONS[call.head, record.arity] if record else sympy.Function(call.head)
        point = [*map(self._basic, call.args)]
        free = [x.is_Symbol and sum(y.has(x) for y in point) == 1 for x in point]
        args = [x if free[i] or i not in places else sympy.Dummy("x") for i, x in enumerate(point)]
        derivative = sympy.Derivative(function(*args), *[args[place] for place in places])
        moved = [(x, value) for x, value in zip(args, point) if x is not value]
        return sympy.Subs(derivative, *zip(*moved)) if moved else derivative

    def _parts(self, factor: Atom, tail: tuple[Value, ...]) -> list[Basic]:
        indices = () if factor.index is None else (factor.index,)
        invariants = self._invariants(list(vectors_among(factor)))
        return [ours.Name(factor.head), *map(self._basic, (indices, factor.args, tail)), invariants]

    def _invariants(self, vectors: Sequence[Vector]) -> Tuple:
        kinematics, bases, pins = self.runtime.kinematics, bases_of(vectors), joined_pins(vectors)
        pairs = [(a, b) for i, a in enumerate(bases) for b in bases[i:] if kinematics.is_free(a, b)]
        return self._basic(tuple([(kinematics.name(a, b), kinematics.product(a, b, pins)) for a, b in pairs]))
