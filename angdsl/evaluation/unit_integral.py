"""Ball values of UnitIntegral(f; t), the integral of f over t from 0 to 1.

Arb's integrator gives a proved bound, but needs a bounded integrand that is analytic but for a few points. Singular
ends, and whatever else it cannot do, are left to the tanh-sinh rule, whose error is an estimate; a warning says so.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from ..errors import AngError
from ..functions import function_of
from ..functions.record import off_cut
from ..terms.balls import Evaluator, Method, is_quick, register_method
from ..terms.bound import Binder
from ..terms.coefficients import Number
from ..terms.core import (
    GROUP,
    NAMED,
    POWER,
    Atom,
    Expression,
    Monomial,
    Sum,
    Value,
    all_atoms,
    as_atom,
    from_terms,
    is_number,
)
from ..terms.heads import Head, register
from ..terms.printer import brief
from .breakpoints import in_parts, singular_points

_HEAD = "UnitIntegral"
_GUARD_BITS = 40
_SLACK_BITS = 20
_END = 2.0**-12  # the share of the range that is left to the estimate at a singular end
_EVALUATIONS_PER_BIT = 120
_INSIDE = (0.01, 0.29, 0.53, 0.77, 0.99)  # Arb is not tried if the path runs along a cut at one of these
_WIDE = 2.0**-60
_PROBE = 2.0**-30
_MOST_SWELLING = 2**14  # of a ball, from the node to the value


def _holomorphy_test(factor: Atom) -> Callable[..., bool] | None:
    """It takes the balls of the atom's operands. Poles need no test, since their balls are not finite."""
    if factor.head == POWER:
        return lambda base, _: off_cut(base)
    function = function_of(factor)
    return function.holomorphic if function else (lambda *_: True) if factor.head == GROUP else None


class _Polynomial(NamedTuple):
    """cofactor * t^lowest * coefficients(t)"""

    cofactor: Expression
    lowest: int
    coefficients: fmpq_poly


def _polynomials_in(value: Sum, variable: Atom) -> list[_Polynomial]:
    """The sum by its other factors. Nothing if its coefficients hold symbols."""
    groups: dict[Monomial, dict[int, Number]] = {}
    for monomial, coefficient in value.terms.items():
        if not is_number(coefficient):
            return []
        rest = tuple([entry for entry in monomial if entry[0] is not variable])
        groups.setdefault(rest, {})[dict(monomial).get(variable, 0)] = coefficient
    return [
        _Polynomial(from_terms({rest: 1}), min(c), fmpq_poly([c.get(k, 0) for k in range(min(c), max(c) + 1)]))
        for rest, c in groups.items()
    ]


class _AtNode(Evaluator):
    """Values at one node. FLINT evaluates the polynomials in the variable, which are most of a long integrand."""

    def __init__(self, outer: Evaluator, node: acb, polynomials: dict[Sum, list[_Polynomial]]) -> None:
        super().__init__(outer.context, outer.point, outer.methods, outer.tolerance)
        self.is_nested = True
        self._node, self._polynomials = node, polynomials

    def ball(self, value: Value) -> acb:
        if type(value) is not Sum or value not in self._polynomials:
            return super().ball(value)
        plain = super().ball
        return sum((plain(part.cofactor) * self._at_node(part) for part in self._polynomials[value]), acb(0))

    def _at_node(self, part: _Polynomial) -> acb:
        polynomial, node = acb_poly(part.coefficients), self._node
        if node.rad() <= _WIDE:
            return polynomial(node) * node**part.lowest
        # The expanded (t - c)^2 would give a far wider ball than its Taylor series at the node does.
        whole = polynomial.left_shift(max(part.lowest, 0))
        return whole(acb_poly([node.mid(), 1]))(node - node.mid()) * node ** min(part.lowest, 0)


class _Integrand:
    def __init__(self, factor: Atom, evaluator: Evaluator) -> None:
        variable = as_atom(factor.tail[0])
        assert variable
        self._value, self._variable, self._outer = factor.args[0], variable, evaluator
        self._varying = {f for f in all_atoms(self._value) if variable in all_atoms(f.value)} | {variable}
        self._tests = {f: _holomorphy_test(f) for f in self._varying - {variable} if f.head != NAMED}
        # What an enclosing integral has fixed, and what is the same at every node.
        self._steady = {f: ball for f, ball in evaluator.known.items() if f not in self._varying}
        self._cheap = {
            f for f in all_atoms(self._value) if f not in self._varying and all(map(is_quick, all_atoms(f.value)))
        }
        self._cheap_bits = ctx.prec
        sums = [part for part in (self._value, *(p for f in self._varying for p in f.parts)) if type(part) is Sum]
        self._polynomials = {s: found for s in sums if (found := _polynomials_in(s, variable))}

    @property
    def suits_arb(self) -> bool:
        return all(self._tests.values())

    def __call__(self, node: acb | arb, analytic: bool = False) -> acb:
        if ctx.prec > self._cheap_bits:  # terms that cancel near an end need their constants to as many digits
            self._steady = {f: ball for f, ball in self._steady.items() if f not in self._cheap}
            self._cheap_bits = ctx.prec
        inner = _AtNode(self._outer, acb(node), self._polynomials)
        inner.known = self._steady | {self._variable: acb(node)}
        value = inner.ball(self._value)
        self._steady.update({f: ball for f, ball in inner.known.items() if f not in self._varying})
        if analytic and not all(test and test(*map(inner.ball, f.args)) for f, test in self._tests.items()):
            return acb("nan")
        return value

    def is_analytic_at(self, x: float) -> bool:
        return bool(self._around(x).is_finite())

    def has_tight_enclosures(self) -> bool:
        """Where its terms cancel many digits, Arb would spend its whole budget on ever shorter steps."""
        places = [*_INSIDE, *(near for end, near in ((0, _END), (1, 1 - _END)) if not self.is_analytic_at(end))]
        balls = {x: self._around(x) for x in places}
        if not all(ball.is_finite() for ball in balls.values()):
            return False
        size = 1 + max(ball.abs_lower() for ball in balls.values())
        return all(ball.rad() * min(x, 1 - x) < _MOST_SWELLING * _PROBE * size for x, ball in balls.items())

    def _around(self, x: float) -> acb:
        return self.enclosure(acb(arb(x, _PROBE), arb(0, _PROBE)), True)

    def enclosure(self, node: acb, analytic: bool) -> acb:
        try:
            return self(node, analytic)
        except AngError:  # Arb then avoids the place, or the tanh-sinh rule meets the error again
            return acb("nan")


def _bounded(integrand: _Integrand, start: float, end: float) -> acb:
    bits = ctx.prec
    goal = arb(2) ** -bits
    stops: list[BaseException] = []

    def callback(node: acb, analytic: bool) -> acb:
        """No exception can pass through Arb, not even Ctrl-C. Zeros bring it to a quick end."""
        try:
            return acb(0) if stops else integrand.enclosure(node, analytic)
        except BaseException as stop:
            stops.append(stop)
            return acb(0)

    with ctx.workprec(bits + _GUARD_BITS):
        budget = _EVALUATIONS_PER_BIT * bits
        total = acb.integral(callback, start, end, rel_tol=goal, abs_tol=goal, eval_limit=budget)
    if stops:
        raise stops[0]
    return total


def _estimated(integrand: _Integrand, start: float, end: float) -> acb:
    from ..numerics.quadrature.tanh_sinh import integrate

    return integrate(lambda node: integrand(start + (end - start) * node)) * (end - start)


def _unit_integral(factor: Atom, evaluator: Evaluator) -> acb:
    integrand = _Integrand(factor, evaluator)
    total, rest = acb(0), [(0.0, 1.0)]
    bound = None
    if integrand.suits_arb and not evaluator.is_nested and integrand.has_tight_enclosures():
        start, end = (0.0 if integrand.is_analytic_at(x) else _END for x in (0, 1))
        middle = _bounded(integrand, start, 1 - end)
        if middle.is_finite() and middle.rad() < arb(2) ** (_SLACK_BITS - ctx.prec) * (1 + middle.abs_lower()):
            total, rest = middle, [(a, b) for a, b in ((0.0, start), (1 - end, 1.0)) if a < b]
        elif not (start or end):
            bound = middle
    variable = as_atom(factor.tail[0])
    points = partial(singular_points, factor.args[0], variable, evaluator) if variable else list
    try:
        total += sum((_estimated(integrand, a, b) for a, b in rest), acb(0))
        cuts = None if total.is_finite() or evaluator.is_nested else points()
    except AngError:
        if evaluator.is_nested or not (cuts := points()):
            raise
    if variable and cuts is not None:
        total = in_parts(factor.args[0], variable, evaluator, cuts)
    if bound is not None and bound.is_finite() and total.is_finite() and not bound.overlaps(total):
        raise AngError(f"{brief(factor.value)} has a feature too narrow to be integrated", hint="split its range there")
    if rest:
        evaluator.estimated = True
        if evaluator.context and not (evaluator.tolerance or evaluator.is_nested):
            evaluator.context.warn(
                f"the digits of {brief(factor.value)} are estimated, not proved: "
                + ("it is singular at an end" if rest != [(0.0, 1.0)] else "a narrow peak could be missed")
            )
    return total


def _is_unit_integral(factor: Atom) -> bool:
    return len(factor.args) == 1 == len(factor.tail) and as_atom(factor.tail[0]) is not None


register(Head(_HEAD, mapped=Binder().mapped))
register_method(Method(_HEAD, _is_unit_integral, _unit_integral))
