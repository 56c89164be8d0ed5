"""Ball values of UnitIntegral(f; t), the integral of f over t from 0 to 1.

Arb's integrator gives a proved bound, but needs a bounded integrand that is analytic but for a few points. Singular
ends, and whatever else it cannot do, are left to the tanh-sinh rule, whose error is an estimate; a warning says so.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import acb, acb_poly, arb, ctx

from ..errors import AngError
from ..functions import function_of
from ..functions.record import off_cut
from ..terms.balls import Evaluator, Method, register_method
from ..terms.bound import Binder
from ..terms.core import GROUP, NAMED, POWER, Atom, Sum, all_atoms, as_atom, from_terms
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


def _holomorphy_test(factor: Atom) -> Callable[..., bool] | None:
    """It takes the balls of the atom's operands. Poles need no test, since their balls are not finite."""
    if factor.head == POWER:
        return lambda base, _: off_cut(base)
    function = function_of(factor)
    return function.holomorphic if function else (lambda *_: True) if factor.head == GROUP else None


class _Integrand:
    def __init__(self, factor: Atom, evaluator: Evaluator) -> None:
        variable = as_atom(factor.tail[0])
        assert variable
        self._value, self._variable, self._outer = factor.args[0], variable, evaluator
        self._varying = {f for f in all_atoms(self._value) if variable in all_atoms(f.value)} | {variable}
        self._tests = {f: _holomorphy_test(f) for f in self._varying - {variable} if f.head != NAMED}
        # What an enclosing integral has fixed, and what is the same at every node.
        self._steady = {f: ball for f, ball in evaluator.known.items() if f not in self._varying}
        sums = [part for f in self._varying for part in f.parts if type(part) is Sum]
        self._polynomials = {
            s: p
            for s in sums
            if self.suits_arb and not evaluator.is_nested and (p := self._polynomial(s)) and p.degree() > 1
        }

    def _polynomial(self, value: Sum) -> acb_poly | None:
        total = acb_poly([])
        for monomial, coefficient in value.terms.items():
            degree = dict(monomial).get(self._variable, 0)
            rest = tuple([entry for entry in monomial if entry[0] is not self._variable])
            if degree < 0 or any(f in self._varying for f, _ in rest):
                return None
            with ctx.workprec(ctx.prec + _GUARD_BITS):
                total += acb_poly(
                    [0] * degree + [self._outer.at(self._outer.point).ball(from_terms({rest: coefficient}))]
                )
        return total

    @property
    def suits_arb(self) -> bool:
        return all(self._tests.values())

    def __call__(self, node: acb | arb, analytic: bool = False) -> acb:
        inner = self._outer.at(self._outer.point)
        inner.known = self._steady | {self._variable: acb(node)}
        inner.is_nested = True
        if (
            node.rad() > _WIDE
        ):  # the expanded (t - c)^2 would give a far wider ball than its Taylor series at the node does
            shift = acb_poly([node.mid(), 1])
            inner.sums = {s: polynomial(shift)(node - node.mid()) for s, polynomial in self._polynomials.items()}
        value = inner.ball(self._value)
        self._steady.update({f: ball for f, ball in inner.known.items() if f not in self._varying})
        if analytic and not all(test and test(*map(inner.ball, f.args)) for f, test in self._tests.items()):
            return acb("nan")
        return value

    def is_analytic_at(self, x: float) -> bool:
        return bool(self.enclosure(acb(arb(x, 2.0**-30), arb(0, 2.0**-30)), True).is_finite())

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
    if integrand.suits_arb and not evaluator.is_nested and all(map(integrand.is_analytic_at, _INSIDE)):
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
