"""Ball values of the Laurent coefficients of masters and branch integrals, by the branch sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import acb, arb, fmpq

from .. import limits
from ..angular.branch import BRANCH, is_integral_or_branch
from ..angular.integral import AT_ZERO_ENERGY, INTEGRAL, has_zero_energy, is_integral
from ..angular.laurent import LAURENT
from ..angular.physical import require_physical
from ..angular.powers import is_general
from ..errors import AngError
from ..terms.arithmetic import add, mul, sub
from ..terms.balls import Evaluator, Method, NoValue, without_value
from ..terms.coefficients import EPS
from ..terms.core import Atom, Value, all_atoms, as_atom, is_number, symbols
from ..terms.printer import brief, enumeration
from ..terms.series import Series
from ..terms.substitution import substitute
from ..terms.vectors import Vector, vectors_among
from ..terms.zeros import vanishes

_SHORT_WEIGHT = 3


def _named_coefficient(factor: Atom) -> tuple[Atom, int] | None:
    """The master or branch integral and the order, for Laurent(integral, order)."""
    if factor.head == "Laurent" and len(factor.args) == 2 and type(factor.args[1]) is int:
        inner = as_atom(factor.args[0])
        if (
            inner
            and is_integral_or_branch(inner)
            and len(inner.tail) == 1
            and (inner.head == BRANCH.name or not is_general(inner))
        ):
            return inner, factor.args[1]
    return None


def with_short_closed_forms(value: Value, runtime: Any) -> Value:
    """For a proof that named coefficients cancel: their closed forms, where those are quick to find."""
    images = {}
    for factor in all_atoms(value):
        integral = as_atom(factor.args[0]) if factor.head == LAURENT.name and len(factor.args) == 2 else None
        if integral is None or type(order := factor.args[1]) is not int:
            continue
        if order < 0 or not integral.args or order + len(integral.args) <= _SHORT_WEIGHT:
            with suppress(AngError), runtime.kinematics.watching(passed_on=False):
                images[factor] = runtime.call("series", integral.value, EPS, order).coefficient(order)
    return substitute(value, images, runtime) if images else value


def require_invariants(vectors: Sequence[Vector], context: Any, known: Any = ()) -> None:
    """Name all that is missing at once."""
    missing = sorted(symbols(context.kinematics.gram(vectors)).difference(known))
    if missing:
        error = without_value(missing[0])
        error.message = (
            f"{enumeration(missing)} {'have' if missing[1:] else 'has'} no value, "
            f"but the integral over {enumeration([brief(v) for v in vectors])} needs numbers"
        )
        raise error


def real_value(value: Value, evaluator: Evaluator) -> arb | fmpq:
    if is_number(value):
        return fmpq(value)
    ball = evaluator.ball(value)
    if not ball.imag.contains(0):
        raise AngError(f"the scalar products of an integral must be real, and {brief(value)} is not")
    return ball.real


def _require_point(integral: Atom, evaluator: Evaluator) -> None:
    if len(integral.args) > limits.active.n:
        raise limits.exceeded("n", f"{len(integral.args)} denominators are too many for the branch sums")
    require_invariants(vectors_among(integral), evaluator.context, evaluator.point)


class Masters(NamedTuple):
    """The session hands in the steps that are rules."""

    series: Callable[[Value, int], Series]  # through an order in eps, with the coefficients of masters named
    poles: Callable[[Value], Series]  # in closed form
    branch_variables: Callable[[tuple[Vector, ...]], Sequence[Value]]

    def methods(self) -> list[Method]:
        return [
            Method(INTEGRAL.name, is_integral, self._about_dimension),
            Method(AT_ZERO_ENERGY.name, has_zero_energy, self._about_dimension),
            Method(BRANCH.name, lambda factor: len(factor.tail) == 1, self._about_dimension),
            Method(LAURENT.name, lambda f: bool(_named_coefficient(f)), self._coefficient, self._coefficients),
        ]

    def _about_dimension(self, factor: Atom, evaluator: Evaluator) -> acb:
        """In a dimension that is a number, an integral is the first term of its series about that dimension."""
        if not is_number(factor.tail[0]):
            raise NoValue(
                f"{brief(factor.value)} depends on eps, so it is no number",
                hint="use nseries(e, eps, order, digits), or nintegrate(e, eps_value)",
            )
        near = evaluator.context.make(factor.head, factor.args, (sub(factor.tail[0], mul(2, EPS)),), factor.index)
        series = self.series(near, 0)
        residues = [evaluator.evaluate(c) for k, c in series.terms.items() if k < 0]
        if not all(ball.contains(0) for ball in residues) or not (
            all(ball.is_zero() for ball in residues) or all(map(vanishes, self.poles(near).terms.values()))
        ):
            raise AngError(f"{brief(factor.value)} is at a pole in the dimension")
        return evaluator.evaluate(series.coefficient(0))

    def _coefficient(self, factor: Atom, evaluator: Evaluator) -> acb:
        self._coefficients([factor], evaluator)
        return evaluator.known[factor]

    def _coefficients(self, factors: list[Atom], evaluator: Evaluator) -> None:
        """Masters over the same invariants and dimension are summed together, since they share their subsets."""
        families: dict[Any, dict[Atom, list[tuple[Atom, int]]]] = {}
        for factor in factors:
            integral, order = _named_coefficient(factor)  # type: ignore[misc]
            pins = next((v.pins for v in integral.args if type(v) is Vector), ())
            key = (integral.tail[0], pins, integral.head == "Branch" and integral)
            families.setdefault(key, {}).setdefault(integral, []).append((factor, order))
        for (dimension, _, branch), members in families.items():
            d0 = add(dimension, mul(2, EPS))
            if not is_number(d0):
                raise AngError(f"the branch sums need a dimension of d plus a number, not {brief(dimension)}")
            length = 2 + max(order for wanted in members.values() for _, order in wanted)
            expand = self._branch if branch else self._masters
            for wanted, expansion in zip(members.values(), expand(list(members), fmpq(d0), length, evaluator)):
                evaluator.known.update({factor: acb(expansion[k + 1] if k >= -1 else 0) for factor, k in wanted})

    def _masters(self, integrals: list[Atom], d0: fmpq, length: int, evaluator: Evaluator) -> list[list[arb]]:
        from ..numerics.branch_sums.laurent import masters

        vectors = list(dict.fromkeys(v for integral in integrals for v in integral.args))
        subsets = [tuple(sorted(vectors.index(v) for v in integral.args)) for integral in integrals]
        for integral in integrals:
            if any(power != 1 for power in integral.index or ()):
                hint = "its powers must be integers, and the rules of ibp.ang must be in place"
                raise AngError(f"{brief(integral.value)} did not reduce to masters", hint=hint)
            if not any(set(integral.args) < set(other.args) for other in integrals):
                _require_point(integral, evaluator)
                require_physical(integral, evaluator.context)
        gram: list[list[Any]] = [[None] * len(vectors) for _ in vectors]
        for i, l in {(i, l) for subset in subsets for i in subset for l in subset if i <= l}:
            gram[i][l] = gram[l][i] = real_value(evaluator.context.kinematics.dot(vectors[i], vectors[l]), evaluator)
        return masters(gram, [i for i in range(len(vectors)) if gram[i][i] == 0], subsets, d0, length)

    def _branch(self, integrals: list[Atom], d0: fmpq, length: int, evaluator: Evaluator) -> list[list[arb]]:
        from ..numerics.branch_sums.laurent import branch

        (integral,) = integrals
        _require_point(integral, evaluator)
        mass, *ratios = (real_value(x, evaluator) for x in self.branch_variables(vectors_among(integral)))
        return [branch(ratios, None if mass == 0 else mass, d0, length)]
