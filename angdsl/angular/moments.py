"""Open indices in an integrand: each k(mu) is its mean value, plus a spatial part that the rules integrate."""

from __future__ import annotations

from itertools import count

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, add_all, div, mul, mul_all, neg, power, sub
from ..terms.core import Atom, Expression, Value, all_atoms, as_name, atom, from_terms, order_key, terms_of
from ..terms.energies import unit_energies_within
from ..terms.indices import Index
from ..terms.printer import brief
from ..terms.substitution import Substitution
from ..terms.tensors import COMPONENT, METRIC, is_tensor, metric, metric4, tensor, with_slot
from ..terms.vectors import REST, Vector, bases_of, combination, vector, vectors_among
from .decay_directions import with_hats_of
from .decays import Frame, decay_of
from .directions import hat_scale, with_plain_hats

MOMENT = "_Moment"  # _Moment(mu, nu) is the product of the spatial parts of k(mu) and k(nu)


def opened(runtime: Runtime, e: Value, direction: Value, angles: tuple[Value, ...]) -> tuple[Value, Value]:
    """The integrand with the direction taken out of its tensors, and the direction as it is then to be named."""
    name = direction.basis.name if type(direction) is Vector and direction.basis else as_name(direction)
    if not angles and (decay := decay_of(direction, runtime.kinematics)):
        if holds_tensor(e, decay.names[0]):
            frame = Frame(decay, runtime)
            frame.require_open()
            e = with_moments(with_hats_of(frame, e), decay.first, decay.parent.times(frame.alpha), frame.length_squared)
    elif not angles and name and holds_tensor(e, name):
        direction = direction if type(direction) is Vector else vector(name)
        e = with_plain_hats(runtime, with_components(runtime, e, direction), lambda argument: hat_scale(argument, name))
        e = with_moments(e, direction, REST, 1)
    for factor in filter(is_tensor, all_atoms(e)):
        for stray in {base.name for base in bases_of(vectors_among(factor))} - {
            None,
            name,
            *runtime.kinematics.declared,
        }:
            hint = f"integrate over it, with angint(e, {stray}), or declare it"
            raise AngError(f"the integrand holds {brief(factor.value)}, but {stray} is not the direction", hint=hint)
    return e, direction


def spatial_part(runtime: Runtime, v: Vector, direction: Value) -> Vector:
    """|K| times the spatial part of a vector of an integral; for a decay, as a sum of momenta."""
    decay = decay_of(direction, runtime.kinematics)
    if decay is None:
        runtime.kinematics.note(unit_energies_within([v]))
        return v.plus(REST.times(neg(v.energy)))
    frame, forms, total = Frame(decay, runtime), dict(decay.forms), combination([])
    for base, weight in v.terms:
        if base.name in forms:
            form = forms[base.name]
            total = total.plus(
                frame.spatial_part(form.w).times(div(mul(weight, frame.length_squared), frame.mean(form)))
            )
        elif len(base.components or ()) != 1:
            raise AngError(f"{brief(v)} is no vector of an integral over {decay.names[0]}")
    return total


def spatial_metric(runtime: Runtime, a: Value, b: Value, direction: Value) -> Value:
    """|K|^2 times the Euclidean metric of space."""
    decay = decay_of(direction, runtime.kinematics)
    frame = decay and Frame(decay, runtime)
    rest, square, length_squared = (frame.decay.parent, frame.s, frame.length_squared) if frame else (REST, 1, 1)
    along_rest = div(mul(tensor(METRIC, (rest, a)), tensor(METRIC, (rest, b))), square)
    return mul(sub(along_rest, tensor(METRIC, (a, b))), length_squared)


def with_components(runtime: Runtime, e: Value, k: Vector) -> Value:
    """A direction that was never declared has its components as plain calls, such as n(mu)."""
    calls = [f for f in all_atoms(e) if f.head == k.terms[0][0].name and len(f.parts) == len(f.args) == 1]
    images = {f: metric(k, slot) for f in calls if isinstance(slot := f.args[0], Index | Vector)}
    return Substitution(images, runtime)(e) if images else e


def holds_tensor(e: Value, name: str) -> bool:
    """Whether the vector of this name stands in a tensor, or is called as one."""
    for factor in all_atoms(e):
        if factor.head == name and any(isinstance(slot, Index | Vector) for slot in factor.args):
            return True
        if is_tensor(factor) and any(type(v) is Vector and v.terms[0][0].name == name for v in factor.args):
            return True
    return False


def with_moments(e: Value, k: Vector, mean: Vector, length_squared: Value) -> Value:
    """`e` without k in any tensor. Beside open indices, hat2() is one more contraction of the spatial part."""
    if not any(is_tensor(factor) and k in factor.args for factor in all_atoms(e)):
        return e
    terms = []
    for monomial, coefficient in terms_of(e).items():
        dummies = (Index(f"#{i}") for i in count())
        factors: list[Value] = [coefficient]
        for factor, exponent in monomial:
            if is_tensor(factor) and k in factor.args:
                index = factor.args[1] if factor.head == COMPONENT else next(dummies)
                opened = 1 if factor.head == COMPONENT else with_slot(factor, k, index)  # type: ignore[arg-type]
                factors.append(add(with_slot(factor, k, mean), mul(opened, _moment(index))))
            elif factor.head == "hat2" and not factor.parts and exponent > 0:
                for a, b in [(next(dummies), next(dummies)) for _ in range(exponent)]:
                    beyond = mul(sub(metric4(a, b), metric(a, b)), mul(_moment(a), _moment(b)))
                    factors.append(mul(beyond, power(length_squared, -1)))
            else:
                factors.append(from_terms({((factor, exponent),): 1}))
        terms.append(mul_all(factors))
    return add_all(terms)


def _moment(*slots: Value) -> Expression:
    return atom(MOMENT, slots).value


def joined_moments(e: Value) -> Value:
    """Each term with one _Moment, which has its indices in order."""
    if not any(factor.head == MOMENT for factor in all_atoms(e)):
        return e
    terms = []
    for monomial, coefficient in terms_of(e).items():
        moments: list[tuple[Atom, int]] = [entry for entry in monomial if entry[0].head == MOMENT]
        rest = from_terms({tuple([entry for entry in monomial if entry not in moments]): coefficient})
        if any(exponent < 0 for _, exponent in moments):
            raise AngError(f"an open index cannot stand below the line, as it does beside {brief(rest)}")
        slots = sorted((slot for factor, exponent in moments for slot in factor.args * exponent), key=order_key)
        terms.append(mul(rest, _moment(*slots)) if slots else rest)
    return add_all(terms)
