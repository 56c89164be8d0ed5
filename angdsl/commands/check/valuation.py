"""The value of one side of a rule at a point, by routes that use no closed form.

An integral is integrated directly. Only a Laurent coefficient of something that is no master is reduced first.
"""

from __future__ import annotations

import math
from itertools import product
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, ctx, fmpq

from ...angular.integral import has_zero_energy, integral_value, is_integral
from ...angular.powers import is_general
from ...errors import AngError
from ...evaluation.direct import direct
from ...interpreter.runtime import Runtime
from ...numerics.quadrature import tanh_sinh
from ...terms.arithmetic import add, sub
from ...terms.balls import Evaluator, Method
from ...terms.core import Atom, Monomial, Sum, Value, all_atoms, as_atom, atom, from_terms, of_kind, terms_of
from ...terms.series import Series
from ...terms.substitution import substitute
from ...terms.vectors import vectors_among
from .points import Point, bound_name, midpoint

_SAFETY = 10  # an estimated error is no bound
_BY_QUADRATURE = ("I", "Integral", "EulerIntegral", "MellinBarnes")
_STAND_IN = "#"  # a head that no script can spell


class Effort(NamedTuple):
    bits: int
    tolerance: float  # of the quadratures


EFFORTS = (Effort(128, 1e-8), Effort(448, 1e-12))


def widened(ball: acb, error: Any) -> acb:
    margin = arb(0, abs(arb(error)).upper())
    return ball + acb(margin, 0 if ball.imag.is_zero() else margin)


def _needs_quadrature(value: Value) -> bool:
    inner = value.atoms() if type(value) is Sum else []
    return any(
        factor.head in _BY_QUADRATURE or any(map(_needs_quadrature, factor.parts))
        for factor in inner
        if factor.head != "Laurent"
    )


class Valuation:
    """Balls at FLINT's current precision. `nodes` are the values of the variables of enclosing integrals."""

    def __init__(self, runtime: Runtime, values: Point, tolerance: float, nodes: dict[str, acb] | None = None) -> None:
        self.runtime = runtime
        self.values = values
        self.tolerance = tolerance
        self._waiting: dict[Atom, Atom] = {}
        self._direct = direct(runtime, tolerance).at(nodes or {})
        own = [Method(_STAND_IN, self._waiting.__contains__, self._bound)]
        own += [Method(head, _has_own_variable, self._bound) for head in ("Derivative", "Integral", "Laurent")]
        own += [Method(head, self._is_integrated, quadrature=self._integrated) for head in _BY_QUADRATURE]
        self._evaluator = Evaluator(runtime, nodes, [*self._direct.methods, *own], tolerance)
        self.ball, self.evaluate = self._evaluator.ball, self._evaluator.evaluate

    @property
    def estimated(self) -> bool:
        """Whether a radius rests on an error estimate."""
        return self._evaluator.estimated

    def terms(self, *sides: Value) -> list[list[acb]]:
        """The value of each term of each side. The sides share their work."""
        sides = of_kind(tuple, self._at_point(sides, self.values))
        self._evaluator.prepare(sides)
        return [[self.ball(c) * self._monomial(m) for m, c in terms_of(side).items()] for side in sides]

    def total(self, value: Value) -> acb:
        return sum(self.terms(value)[0], acb(0))

    def _at_point(self, value: Value, values: Point) -> Value:
        """A function with a variable of its own waits behind a stand-in, out of reach of the substitution."""
        images: dict[Any, Value] = dict(values)
        for factor in all_atoms(value):
            if _has_own_variable(factor):
                stand_in = atom(_STAND_IN, (factor.serial,))
                images[factor], self._waiting[stand_in] = stand_in.value, factor
        return substitute(value, images, self.runtime)

    def _monomial(self, monomial: Monomial) -> acb:
        hats = sum(exponent for factor, exponent in monomial if factor.head == "hat2")
        integrals = [entry for entry in monomial if is_integral(entry[0])]
        if hats <= 0 or len(integrals) != 1 or integrals[0][1] != 1:
            return self.ball(from_terms({monomial: 1}))
        others = tuple([entry for entry in monomial if entry[0].head != "hat2" and entry not in integrals])
        return self.ball(from_terms({others: 1})) * self._with_extra_components(integrals[0][0], hats)

    def _bound(self, factor: Atom, _: Evaluator) -> acb:
        factor = self._waiting.get(factor, factor)
        name = bound_name(factor)
        if name and factor.head == "Derivative":
            return self._derivative(factor.args[0], name)
        if name and factor.head == "Integral":
            return self._definite_integral(factor, name)
        if _is_general_coefficient(factor):
            inner = substitute(factor.args[0], {k: v for k, v in self.values.items() if k != "eps"}, self.runtime)
            order = of_kind(int, factor.args[1])
            return self.evaluate(of_kind(Series, self.runtime.call("master_series", inner, order)).coefficient(order))
        return self._direct.function(factor)

    def _is_integrated(self, factor: Atom) -> bool:
        method = self._direct.method(factor)
        return bool(method and method.quadrature)

    def _integrated(self, factor: Atom, _: Evaluator) -> acb:
        if not (self._direct.point and is_integral(factor)):
            return self._estimate(self._direct.function(factor))
        node = {name: midpoint(ball.real) for name, ball in self._direct.point.items()}  # inside Integral(...)
        return self._estimate(self._direct.at({}).evaluate(substitute(factor.value, node, self.runtime)))

    def _estimate(self, ball: acb) -> acb:
        self._evaluator.estimated = True
        return widened(ball, _SAFETY * ball.rad() + 1e-14 * ball.abs_upper())

    def _with_extra_components(self, factor: Atom, power: int) -> acb:
        """hat2^power under an integral. It is a share, fixed by symmetry, of the part of k across the vectors."""
        gram = self.runtime.kinematics.gram(vectors_among(factor))
        spatial = [[self.ball(sub(1, entry)) for entry in row] for row in gram]
        span: list[int] = []
        for i in range(len(gram)):
            if not acb_mat([[spatial[m][n] for n in [*span, i]] for m in [*span, i]]).det().contains(0):
                span.append(i)
        if len(span) > 3:
            raise AngError("hat2 needs vectors that span at most three directions in space")
        # across^2 = 1 - sum (E^-1)_il (1 - v_i.k) (1 - v_l.k), by the vectors that each term has above the line
        across: dict[tuple[int, ...], acb] = {(): acb(1)}
        inverse = acb_mat([[spatial[m][n] for n in span] for m in span]).inv()
        for (row, i), (column, l) in product(enumerate(span), repeat=2):
            for above in ((), (i,), (l,), (min(i, l), max(i, l))):
                across[above] = across.get(above, 0) - (-1) ** len(above) * inverse[row, column]
        total = acb(0)
        for choice in product(across.items(), repeat=power):
            powers = [sub(j, sum(above.count(i) for above, _ in choice)) for i, j in enumerate(factor.index or ())]
            term = self.ball(integral_value(powers, vectors_among(factor), factor.tail))
            for _, weight in choice:
                term *= weight
            total += term
        d = self.ball(factor.tail[0])
        return total * ((d - 4) / 2).rising(power) / ((d - 1 - len(span)) / 2).rising(power)

    def _derivative(self, function: Value, name: str) -> acb:
        """Central differences with two steps. Their gap estimates the error."""
        rough = _needs_quadrature(function)
        step = fmpq(1, 20_000) if rough else fmpq(1, 2 ** (ctx.prec // 3))
        self._evaluator.estimated |= rough

        def at(shift: fmpq) -> acb:
            values = self.values | {name: add(self.values[name], shift)}
            return Valuation(self.runtime, values, EFFORTS[-1].tolerance).total(function)

        near, far = ((at(h) - at(-h)) / (2 * h) for h in (step, 2 * step))
        return widened((4 * near - far) / 3, (near.mid() - far.mid()).abs_upper())

    def _definite_integral(self, factor: Atom, name: str) -> acb:
        """Along the straight line between the limits."""
        integrand = substitute(factor.args[0], {k: v for k, v in self.values.items() if k != name}, self.runtime)
        limits = [substitute(end, self.values, self.runtime) for end in factor.args[2:]]

        def valuation(point: Any) -> Valuation:
            return Valuation(self.runtime, {}, self.tolerance, point)

        def at(node: arb) -> acb:
            start, end = map(
                valuation(self._direct.point).evaluate, limits
            )  # anew, since nodes near an end take more digits
            return (end - start) * valuation({**self._direct.point, name: start + (end - start) * node}).evaluate(
                integrand
            )

        with ctx.workprec(24 - int(math.log2(self.tolerance))):
            return self._estimate(tanh_sinh.integrate(at))


def _has_own_variable(factor: Atom) -> bool:
    return bool(bound_name(factor)) or _is_general_coefficient(factor)


def _is_general_coefficient(factor: Atom) -> bool:
    """Laurent(e, k) of anything but the integrals and branch integrals that the numerical methods take as they are."""
    if factor.head != "Laurent" or len(factor.args) != 2 or type(factor.args[1]) is not int:
        return False
    inner = as_atom(factor.args[0])
    if inner and (is_integral(inner) or has_zero_energy(inner)):
        return not (set(inner.index or ()) <= {1} or is_general(inner))
    return not (inner and inner.head == "Branch")
