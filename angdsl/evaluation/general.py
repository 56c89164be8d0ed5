"""Ball values of the Laurent coefficients of integrals with any powers, widths and prescriptions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from flint import acb, arb, fmpq

from .. import limits
from ..angular.integral import has_zero_energy, is_integral
from ..angular.laurent import LAURENT
from ..angular.physical import require_physical, spatial_products
from ..angular.powers import is_general, unregulated, unregulated_factor
from ..angular.resonances import PRESCRIPTION_HINT, has_width, is_resonant, prescription, with_real_space
from ..errors import AngError
from ..numerics.energy_flow.arrangement import Factors, Power, Subset
from ..terms.arithmetic import add, mul, sub
from ..terms.balls import Evaluator, Method, NoValue, register_method
from ..terms.coefficients import EPS
from ..terms.context import Context
from ..terms.core import Atom, Expression, Value, as_atom, is_number, symbols
from ..terms.infinitesimal import INFINITESIMAL
from ..terms.matrices import Minors
from ..terms.printer import brief
from ..terms.signs import sign
from ..terms.structure import by_power
from ..terms.substitution import substitute
from ..terms.vectors import Vector, vectors_among
from .masters import real_value, require_invariants

Powers = dict[Vector, Value]


class Geometry:
    """Vectors that move, each scaled so that its spatial part is real and its energy is positive or above the axis."""

    def __init__(self, vectors: Sequence[Vector], evaluator: Evaluator) -> None:
        self.evaluator, context = evaluator, evaluator.context
        self.scaled = [_turned_upwards(v, context) for v in vectors]
        self.gram = context.kinematics.gram(self.scaled)
        self.spatial = spatial_products(self.scaled, context)
        spatial, gram = cache(Minors(self.spatial)), cache(Minors(self.gram))
        changing = [v for v, u in zip(vectors, self.scaled) if is_resonant(v) and not _is_positive(u, context)]
        self.factors = Factors(
            len(vectors), self._numbers, lambda s: bool(spatial(s, s)), lambda s: not gram(s, s), not changing
        )

    def sign(self, powers: Powers) -> int:
        """What turning the vectors without energy has changed. For the others, dividing by the energy undoes it."""
        turned = [j for v, j in powers.items() if not v.energy and _sign(prescription(v), self.evaluator.context) < 0]
        return -1 if sum(j for j in turned if type(j) is int) % 2 else 1

    def _numbers(self) -> tuple[list[acb], list[list[arb]]]:
        fresh = self.evaluator.at(self.evaluator.point)
        return [fresh.ball(v.energy) for v in self.scaled], [
            [arb(real_value(x, fresh)) for x in r] for r in self.spatial
        ]


def _sign(value: Value, context: Context) -> int:
    return sign(value, lambda: context.evaluator(context))


def _is_positive(v: Vector, context: Context) -> bool:
    return v.energy == 1 and _sign(context.kinematics.dot(v, v), context) >= 0


def _turned_upwards(v: Vector, context: Context) -> Vector:
    real = with_real_space(v)
    if _is_positive(real, context):
        return real
    side = prescription(v) or context.make("im", (real.energy,))
    if has_width(v) and not _sign(side, context) and _sign(context.kinematics.dot(real, real), context) < 0:
        raise AngError(f"the width of {brief(v)} is zero, so it changes sign on the sphere", hint=PRESCRIPTION_HINT)
    return real.times(_sign(side, context) or _sign(context.make("re", (real.energy,)), context))


def moving(integral: Atom, context: Context) -> Powers:
    """A vector at rest gives the factor 1."""
    pairs = zip(vectors_among(integral), integral.index or ())
    return {v: j for v, j in pairs if context.kinematics.dot(v, v) != 1}


def linear_in_eps(power: Value) -> tuple[Expression, Expression]:
    slices = by_power(power, "eps")
    if slices is None or not slices.keys() <= {0, 1}:
        raise AngError(f"a power must be linear in eps to be expanded, unlike {brief(power)}")
    return slices.get(0, 0), slices.get(1, 0)


def _named(factor: Atom) -> tuple[Atom, int] | None:
    """The integral and the order in Laurent(integral, order), if the integral is one for this method."""
    if len(factor.args) != 2 or type(order := factor.args[1]) is not int or not (inner := as_atom(factor.args[0])):
        return None
    return (inner, order) if (is_integral(inner) or has_zero_energy(inner)) and is_general(inner) else None


def _coefficient(factor: Atom, evaluator: Evaluator) -> acb:
    _coefficients([factor], evaluator)
    return evaluator.known[factor]


def _coefficients(factors: list[Atom], evaluator: Evaluator) -> None:
    """Integrals whose powers lie within one of each other share a run."""
    orders: dict[Atom, dict[Atom, int]] = {}
    for factor in factors:
        if found := _named(factor):
            orders.setdefault(found[0], {})[factor] = found[1]
    length = 2 + max(k for wanted in orders.values() for k in wanted.values())
    pending = {integral: _checked(integral, evaluator) for integral in orders}
    while pending:
        leader = max(pending, key=lambda i: (len(pending[i]), sum(map(_height, pending[i].values())), i.key))
        others = {i: powers for i, powers in pending.items() if i.tail == leader.tail}
        for integral, series in _with_neighbours(leader, others, length, evaluator).items():
            del pending[integral]
            evaluator.known.update({f: series[k + 1] if k >= -1 else acb(0) for f, k in orders[integral].items()})


def _height(power: Value) -> float:
    constant = linear_in_eps(power)[0]
    return float(constant) if is_number(constant) else 0.0


def _checked(integral: Atom, evaluator: Evaluator) -> Powers:
    context = evaluator.context
    if len(integral.args) > limits.active.n:
        raise limits.exceeded("n", f"{len(integral.args)} factors are too many for the numerical method")
    if evaluator.point and all(map(is_number, evaluator.point.values())):
        point = {name: x for name, x in evaluator.point.items() if name != "eps"}
        integral = as_atom(substitute(integral.value, point, context)) or integral
    require_invariants(vectors_among(integral), context)
    if names := sorted(symbols(integral.value) - {"eps"}):
        raise NoValue(f"{brief(integral.value)} needs a number for {names[0]}")
    require_physical(integral, context)
    if v := unregulated_factor(integral, context):
        raise unregulated(v)
    return moving(integral, context)


def _with_neighbours(
    leader: Atom, pending: dict[Atom, Powers], length: int, evaluator: Evaluator
) -> dict[Atom, list[acb]]:
    from ..numerics.energy_flow.laurent import integrals

    d0, top = add(leader.tail[0], mul(2, EPS)), pending[leader]
    if not is_number(d0):
        raise AngError(f"the numerical method needs a dimension of d plus a number, not {brief(leader.tail[0])}")
    geometry = Geometry(list(top), evaluator)
    within = {i: powers for i, powers in pending.items() if powers.keys() <= top.keys()}
    near = {i: p for i, p in within.items() if all(sub(j, p.get(v, 0)) in (0, 1) for v, j in top.items())}
    lowered = tuple([k for k, (v, j) in enumerate(top.items()) if any(p.get(v, 0) != j for p in near.values())])
    if not geometry.factors.independent(lowered):
        near, lowered = {leader: top}, ()
    base = [sub(j, int(k in lowered)) for k, j in enumerate(top.values())]
    wanted: list[Subset] = [tuple([k for k, v in enumerate(top) if p.get(v, 0) != base[k]]) for p in near.values()]
    powers = [Power(*(fmpq(x) if is_number(x) else evaluator.ball(x) for x in linear_in_eps(j))) for j in base]
    results = integrals(geometry.factors, powers, wanted, fmpq(d0), length)
    return {i: [geometry.sign(p) * c for c in series] for (i, p), series in zip(near.items(), results)}


def _no_number(factor: Atom, evaluator: Evaluator) -> acb:
    raise NoValue("i0 has no value: it can only be added to a denominator of an integral")


register_method(Method(LAURENT.name, lambda factor: bool(_named(factor)), _coefficient, _coefficients))
register_method(Method(INFINITESIMAL.head, lambda factor: True, _no_number))
