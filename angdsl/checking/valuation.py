"""The value of one side of a rule at a point, by routes that use no reduction and no closed form."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, ctx, fmpq

from ..backends.direct import Direct
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, mul, sub
from ..terms.coefficients import EPS
from ..terms.core import Atom, Monomial, Sum, Value, all_atoms, as_atom, atom, from_terms, symbols, terms_of
from ..terms.substitution import substitute
from ..terms.vectors import integral_value, is_integral
from .points import Point, bound_name

_SAFETY = 10  # an estimated error is no bound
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
        is_integral(factor) or factor.head == "Integral" or any(map(_needs_quadrature, factor.parts))
        for factor in inner
        if factor.head != "Laurent"
    )


class Valuation(Direct):
    """Balls at FLINT's current precision. `estimated` tells that a radius rests on an error estimate."""

    def __init__(self, runtime: Runtime, values: Point, tolerance: float) -> None:
        super().__init__(runtime, tolerance)
        self.values = values
        self.estimated = False
        self._waiting: dict[Atom, Atom] = {}

    def terms(self, *sides: Value) -> list[list[acb]]:
        """The value of each term of each side. The sides share their work."""
        sides = self._at_point(sides, self.values)
        self.prepare(sides)
        return [[self.ball(c) * self._monomial(m) for m, c in terms_of(side).items()] for side in sides]

    def total(self, value: Value) -> acb:
        return sum(self.terms(value)[0], acb(0))

    def _at_point(self, value: Value, values: Point) -> Value:
        """A function with a variable of its own waits behind a stand-in, out of reach of the substitution."""
        images: dict[Any, Value] = dict(values)
        for factor in all_atoms(value):
            if bound_name(factor) or _is_general_coefficient(factor):
                stand_in = atom(_STAND_IN, (factor.serial,))
                images[factor], self._waiting[stand_in] = stand_in.value, factor
        return substitute(value, images, self.context)

    def _monomial(self, monomial: Monomial) -> acb:
        hats = sum(exponent for factor, exponent in monomial if factor.head == "hat2")
        integrals = [entry for entry in monomial if is_integral(entry[0])]
        if hats <= 0 or len(integrals) != 1 or integrals[0][1] != 1:
            return self.ball(from_terms({monomial: 1}))
        others = tuple([entry for entry in monomial if entry[0].head != "hat2" and entry not in integrals])
        return self.ball(from_terms({others: 1})) * self._with_extra_components(integrals[0][0], hats)

    def function(self, factor: Atom) -> acb:
        factor = self._waiting.get(factor, factor)
        name = bound_name(factor)
        if name and factor.head == "Derivative":
            return self._derivative(factor.args[0], name)
        if name and factor.head == "Integral":
            return self._definite_integral(factor, name)
        if _is_general_coefficient(factor):
            inner = substitute(factor.args[0], {k: v for k, v in self.values.items() if k != "eps"}, self.context)
            return self.evaluate(self.context.call("master_series", inner, factor.args[1]).coefficient(factor.args[1]))
        if factor.head == "Branch" and len(factor.tail) == 1:
            near = atom("Branch", factor.args, (sub(factor.tail[0], mul(2, EPS)),), factor.index)
            return self.ball(atom("Laurent", (near.value, 0)).value)
        return super().function(factor)

    def integral(self, factor: Atom) -> acb:
        if not factor.args or self.point:
            return self._on_a_path(factor)
        self.estimated = True
        ball = super().integral(factor)
        return widened(ball, _SAFETY * ball.rad() + 1e-14 * ball.abs_upper())

    def _on_a_path(self, factor: Atom) -> acb:
        """An integral inside Integral(...), at one value of that variable."""
        self.estimated = True
        exact = {name: _fraction(ball.real) for name, ball in self.point.items()}
        inner = Direct(self.context, self.tolerance)
        ball = inner.evaluate(substitute(factor.value, exact, self.context))
        return widened(ball, _SAFETY * ball.rad() + 1e-14 * ball.abs_upper())

    def _with_extra_components(self, factor: Atom, power: int) -> acb:
        """hat2^power under an integral. It is a share, fixed by symmetry, of the part of k across the vectors."""
        gram = self.context.kinematics.gram(factor.args)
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
            powers = [j - sum(above.count(i) for above, _ in choice) for i, j in enumerate(factor.index or ())]
            term = self.ball(integral_value(powers, factor.args, factor.tail))
            for _, weight in choice:
                term *= weight
            total += term
        d = self.ball(factor.tail[0])
        return total * ((d - 4) / 2).rising(power) / ((d - 1 - len(span)) / 2).rising(power)

    def _derivative(self, function: Value, name: str) -> acb:
        """Central differences with two steps. Their gap estimates the error."""
        rough = _needs_quadrature(function)
        step = fmpq(1, 20_000) if rough else fmpq(1, 2 ** (ctx.prec // 3))
        self.estimated |= rough

        def at(shift: fmpq) -> acb:
            values = self.values | {name: add(self.values[name], shift)}
            return Valuation(self.context, values, EFFORTS[-1].tolerance).total(function)

        near, far = ((at(h) - at(-h)) / (2 * h) for h in (step, 2 * step))
        return widened((4 * near - far) / 3, (near.mid() - far.mid()).abs_upper())

    def _definite_integral(self, factor: Atom, name: str) -> acb:
        self.estimated = True
        integrand = substitute(factor.args[0], {k: v for k, v in self.values.items() if k != name}, self.context)
        start, end = (self.total(limit) for limit in factor.args[2:])
        steady = {f: self.ball(f.value) for f in _outermost(integrand) if name not in symbols(f.value) and _is_plain(f)}

        def at(t: acb) -> acb:
            inner = Valuation(self.context, {}, self.tolerance)
            inner.point, inner.known = {**self.point, name: t}, dict(steady)
            return inner.evaluate(integrand)

        return _along_a_line(at, start, end, self.tolerance)


def _outermost(value: Value) -> list[Atom]:
    return value.atoms() if type(value) is Sum else []


def _is_plain(factor: Atom) -> bool:
    """Whether the symbols of the atom are all that it depends on, and none is a variable of its own."""
    return not any(bound_name(inner) or inner.tail and inner.head != "G" for inner in all_atoms(factor.value))


def _is_general_coefficient(factor: Atom) -> bool:
    """Laurent(e, k) of anything but a master or a branch integral, which the branch sums take as they are."""
    if factor.head != "Laurent" or len(factor.args) != 2 or type(factor.args[1]) is not int:
        return False
    inner = as_atom(factor.args[0])
    return not (inner and (inner.head == "Branch" or is_integral(inner) and set(inner.index or ()) <= {1}))


def _fraction(x: arb) -> fmpq:
    mantissa, exponent = x.mid().man_exp()
    return mantissa * fmpq(2) ** exponent


def _along_a_line(function: Callable[[acb], acb], start: acb, end: acb, tolerance: float) -> acb:
    """Tanh-sinh quadrature, which takes integrable singularities at the ends."""
    length, reach = end - start, 4
    total, previous, estimate = acb(0), acb(0), acb(0)
    with ctx.workprec(max(ctx.prec, 200)):
        ends = acb(0)
        for level in range(1, 8):
            steps = reach << level
            for k in range(0 if level == 1 else 1, steps + 1, 1 if level == 1 else 2):
                u = arb(k) / 2**level
                gap = (1 / (1 + (arb.pi() * u.sinh()).exp())).mid()
                pair = function(start + length * gap) + (function(end - length * gap) if k else 0)
                term = pair * length * arb.pi() * u.cosh() * gap * (1 - gap)
                total += term
                ends = term if k == steps else ends
            previous, estimate = estimate, total / 2**level
            change = (estimate.mid() - previous.mid()).abs_upper()
            if level > 1 and not change > tolerance * estimate.abs_upper() + estimate.rad():
                break
    return widened(estimate, change + _SAFETY * ends.abs_upper() + 1e-30 * estimate.abs_upper())
