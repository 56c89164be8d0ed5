"""From an integrand to a sum of integrals."""

from __future__ import annotations

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import Collector, mul, power
from ..terms.coefficients import DIMENSION
from ..terms.core import IMAGINARY, Value, as_name, symbols, terms_of
from ..terms.invariants import as_invariant
from ..terms.linear_factors import NotLinear, monomials, over_linear_factors
from ..terms.printer import brief
from ..terms.substitution import Substitution
from ..terms.vectors import Vector
from .decay_directions import by_decay
from .decays import decay_of
from .directions import LINEAR_HINT, Direction, by_angles, by_products, note_strays
from .integral import integral_value
from .physical import require_timelike


def direction_in(runtime: Runtime, integrand: Value, direction: Value, angles: tuple[Value, ...]) -> Direction:
    """The integrand in variables that are linear in a decay momentum, in the direction k, or in its components."""
    if not angles and (decay := decay_of(direction, runtime.kinematics)):
        return by_decay(runtime, integrand, decay)
    if type(direction) is Vector and direction.terms and direction.is_momentum:
        hint = "only the products of a decay can be integrated over: [k1, k2] = decay(P, m1sq, m2sq)"
        raise AngError(f"the momentum {brief(direction)} is no product of a decay, or is not alone", hint=hint)
    given = [direction.basis.name if type(direction) is Vector and direction.basis else as_name(direction)]
    names = [name for name in given + [as_name(angle) for angle in angles] if name and name != "eps"]
    if len(set(names)) != 1 + len(angles):
        raise AngError("the integrand is followed by the direction k, or by the angles th1, th2; each is a symbol")
    in_products = any(names[0] in (as_invariant(name) or ()) for name in symbols(integrand))
    if angles or not (in_products or type(direction) is Vector):
        form = by_angles(runtime, integrand, names)
    else:
        form = by_products(runtime, integrand, names[0])
    note_strays(runtime, symbols(integrand).difference(form.vectors, names, [f"{names[0]}.{names[0]}"]))
    return form


def _require_denominator(runtime: Runtime, linear: Value, v: Vector, direction: Direction) -> None:
    written = brief(Substitution(direction.shown, runtime)(linear))
    if not v.energy:
        raise AngError(f"the denominator {written} has no energy: it changes sign on the sphere")
    try:
        with runtime.kinematics.watching(passed_on=False):
            require_timelike(v.times(power(v.energy, -1)), runtime)
    except AngError as error:
        error.message = f"in the factor {written}, {error.message}"
        raise


def _require_real(runtime: Runtime, linear: Value, direction: Direction) -> None:
    if any(factor.head == IMAGINARY for monomial in terms_of(linear) for factor, _ in monomial):
        written = brief(Substitution(direction.shown, runtime)(linear))
        raise AngError(f"the denominator has the complex factor {written}", hint=LINEAR_HINT)


def integrals_of(runtime: Runtime, direction: Direction) -> Value:
    try:
        numerator, below = over_linear_factors(direction.integrand, direction.atoms, direction.vectors)
    except NotLinear as error:
        factor = brief(Substitution(direction.shown, runtime)(error.factor))
        raise AngError(f"the denominator {factor} does not split into linear factors", hint=LINEAR_HINT) from None
    for linear in below:
        _require_real(runtime, linear, direction)
    numerator, forms = direction.numerator_forms(numerator, list(below))
    vectors = direction.vectors_of([*below, *forms.values()])
    for linear, v in zip(below, vectors):
        _require_denominator(runtime, linear, v, direction)
    above = dict(zip(forms, vectors[len(below) :]))
    total = Collector()
    for powers, coefficient in monomials(numerator, forms).items():
        exponents: dict[Vector, Value] = {}
        for v, j in [*zip(vectors, below.values()), *((above[name], -k) for name, k in powers)]:
            exponents[v] = exponents.get(v, 0) + j
        total.add(mul(integral_value(exponents.values(), exponents, (DIMENSION,)), coefficient))
    return total.result()
