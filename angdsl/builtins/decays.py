"""Two-body decays."""

from __future__ import annotations

from itertools import count

from ..angular import decays
from ..angular.decays import Decay, Frame
from ..errors import AngError
from ..interpreter.modules import Variable
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import sub
from ..terms.core import Value, as_name, is_expression
from ..terms.printer import brief
from ..terms.vectors import Vector
from .registry import Expression, builtin


def _decay_of(runtime: Runtime, k: Value) -> Decay:
    found = decays.decay_of(k, runtime.kinematics)
    if found is None:
        hint = "make it one: [k1, k2] = decay(P, m1sq, m2sq)"
        raise AngError(f"{brief(k)} is no product of a decay", hint=hint)
    return found


@builtin()
def decay(runtime: Runtime, P: Value, m1sq: Expression, m2sq: Expression) -> Value:
    """The two momenta into which the momentum P decays, with these squared masses.
    `angint` and `phase_space` integrate over the direction of either.
    >>> momenta p; p^2 = s; [k1, k2] = decay(p, 0, m^2); 2*k1.k2 == s - m^2
    """
    if type(P) is not Vector:
        hint = "declare its parts first: momenta p, q" if is_expression(P) else None
        raise AngError(f"only a sum of momenta can decay, not {as_name(P) or brief(P)}", hint=hint)
    names, runtime.kinematics.wanted_names = runtime.kinematics.wanted_names, ()
    given = len(set(names)) == len(names) == 2
    if not given:
        taken = runtime.kinematics.declared.keys() | runtime.main.variables.keys()
        pairs = ((f"product{2 * i - 1}", f"product{2 * i}") for i in count(1))
        names = next(pair for pair in pairs if taken.isdisjoint(pair))
    first = decays.begin_decay(runtime, (names[0], names[1]), P, (m1sq, m2sq)).first
    products = first, sub(P, first)
    if not given:  # what is printed must read back
        runtime.main.variables.update({n: Variable(p, runtime.kinematics) for n, p in zip(names, products)})
    return products


@builtin()
def decay_of(runtime: Runtime, k: Value) -> Value:
    """For a product of a decay: the momentum that decays, the product's own squared mass, and that of the other.
    >>> momenta p; [k1, k2] = decay(p, 0, m^2); decay_of(k2) == [p, m^2, 0]
    """
    found = _decay_of(runtime, k)
    masses = Frame(found, runtime).masses
    return found.parent, *(masses if k is found.first else masses[::-1])


@builtin()
def unit_vector(runtime: Runtime, p: Vector, k: Vector, c: Expression = 0) -> Value:
    """The vector of energy 1 that stands for the factor p.k + c in an integral over the decay momentum k.
    Its product with the direction is that factor, divided by its mean value over all directions.
    >>> momenta p, q; p^2 = 0; [k1, k2] = decay(p + q, 0, 0); v = unit_vector(p, k1); v.v == 0
    """
    found = _decay_of(runtime, k)
    turning = {found.names[0], *decays.later_products(found, runtime.kinematics)}
    if not p.is_momentum or any(base.name in turning for base, _ in p.terms):
        raise AngError(f"unit_vector needs a sum of momenta that do not turn with {brief(k)}, not {brief(p)}")
    frame = Frame(found, runtime)
    frame.require_open()
    form = decays.form_of(frame, p, k, c)
    if not frame.mean(form):
        raise AngError(f"the mean value of this factor over the directions of {brief(k)} is zero")
    # As with a declared vector, naming it does not use the value of its square.
    with runtime.kinematics.watching(passed_on=False):
        (v,) = frame.vectors([form])
    return decays.along(v.terms[0][0])
