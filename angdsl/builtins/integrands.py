"""From an integrand to integrals."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import coefficients as co
from ..terms.arithmetic import Collector, add_all, div, mul, power, sub
from ..terms.coefficients import DIMENSION
from ..terms.core import GROUP, IMAGINARY, Value, all_atoms, as_name, atom, symbols, terms_of
from ..terms.linear_factors import NotLinear, monomials, over_linear_factors
from ..terms.physical import require_timelike
from ..terms.printer import brief
from ..terms.structure import by_power
from ..terms.substitution import Substitution
from ..terms.vectors import REST, Vector, combination, integral_value, vector
from .registry import Expression, builtin

_LINEAR_HINT = "an integrand is a polynomial in the direction, over factors that are linear in it"


class Direction:
    """The integrand, rational in symbols that stand for the products of the direction with `vectors`."""

    def __init__(self, integrand: Value, vectors: Mapping[str, Vector], shown: Mapping[str, Value]) -> None:
        self.integrand = integrand
        self.vectors = vectors
        self.shown = shown


def _by_products(runtime: Runtime, e: Value, k: str) -> Direction:
    vectors = {}
    for name in symbols(e):
        others = [base for base in runtime.kinematics.factors(name) if base.name != k] if "." in name else [None] * 2
        if len(others) == 1:
            vectors[name] = combination([(others[0], 1)])  # type: ignore[list-item]
    if k in symbols(e):
        raise AngError(f"the direction {k} stands in the integrand outside a scalar product", hint=f"write v.{k}")
    return Direction(Substitution({f"{k}.{k}": 0}, runtime)(e), vectors, {})


def _by_angles(runtime: Runtime, e: Value, angles: list[str]) -> Direction:
    """The components are cos(th1), sin(th1)*cos(th2), ...; the products of the sines are roots of what is left of 1."""
    images, shown = {}, {}
    sines: Value = 1
    spelt: Value = 1
    for i, angle in enumerate(angles, 1):
        cosine, sine = (atom(head, (co.symbol(angle),)) for head in ("cos", "sin"))
        images[cosine], images[sine] = div(co.symbol(f"#x{i}"), sines), div(co.symbol(f"#s{i}"), sines)
        shown[f"#x{i}"], shown[f"#s{i}"] = mul(spelt, cosine.value), mul(spelt, sine.value)
        sines, spelt = co.symbol(f"#s{i}"), shown[f"#s{i}"]
    e = Substitution(images, runtime)(e)
    _require_rational(runtime, e, {*angles, *shown}, shown)
    for i in range(len(angles), 0, -1):
        square = sub(1, add_all(power(co.symbol(f"#x{l}"), 2) for l in range(1, i + 1)))
        e = _without_sine(runtime, e, f"#s{i}", square, shown)
    return Direction(e, {f"#x{i}": vector(None, (0,) * i + (-1,)) for i in range(1, len(angles) + 1)}, shown)


def _without_sine(runtime: Runtime, e: Value, name: str, square: Value, shown: Mapping[str, Value]) -> Value:
    if name not in symbols(e):
        return e
    parts = []
    for side in (runtime.call("numerator", e), runtime.call("denominator", e)):
        slices = by_power(side, name) or {}
        parts.append(
            [add_all(mul(c, power(square, k // 2)) for k, c in slices.items() if k % 2 == odd) for odd in (0, 1)]
        )
    (even, odd), (even_below, odd_below) = parts
    if sub(mul(even, odd_below), mul(odd, even_below)):
        raise AngError(
            f"an odd power of {brief(shown[name])} is left, which is no component of the direction",
            hint="a sine comes squared, or with the cosine of the next angle; the measure is already in angint",
        )
    return div(even, even_below) if even_below else div(odd, odd_below)


def _require_rational(runtime: Runtime, e: Value, names: set[str], shown: Mapping[str, Value]) -> None:
    for factor in all_atoms(e):
        if factor.head != GROUP and factor.symbols & names:
            found = brief(Substitution(shown, runtime)(factor.value))
            raise AngError(f"the integrand is not rational in the direction: it holds {found}", hint=_LINEAR_HINT)
    if bare := sorted(symbols(e) & names - set(shown)) if shown else []:
        raise AngError(f"the angle {bare[0]} stands outside cos and sin", hint=_LINEAR_HINT)


def _denominator(runtime: Runtime, linear: Value, direction: Direction) -> Vector:
    parts = monomials(linear, direction.vectors)
    v = add_all(mul(direction.vectors[powers[0][0]] if powers else REST, c) for powers, c in parts.items())
    written = brief(Substitution(direction.shown, runtime)(linear))
    if any(factor.head == IMAGINARY for c in parts.values() for m in terms_of(c) for factor, _ in m):
        raise AngError(f"the denominator has the complex factor {written}", hint=_LINEAR_HINT)
    if not v.energy:
        raise AngError(f"the denominator {written} has no energy: it changes sign on the sphere")
    try:
        with runtime.kinematics.watching(passed_on=False):
            require_timelike(v.times(power(v.energy, -1)), runtime)
    except AngError as error:
        error.message = f"in the factor {written}, {error.message}"
        raise
    return v


@builtin()
def as_integrals(runtime: Runtime, integrand: Expression, direction: Value, *angles: Value) -> Value:
    """The integrand as a sum of integrals: the algebra behind `angint`.
    >>> vectors a; as_integrals(1/a.k, k) == I[1](a)
    """
    given = [direction.basis.name if type(direction) is Vector and direction.basis else as_name(direction)]
    names = [name for name in given + [as_name(angle) for angle in angles] if name and name != "eps"]
    if len(set(names)) != 1 + len(angles):
        raise AngError("the integrand is followed by the direction k, or by the angles th1, th2; each is a symbol")
    in_products = any(names[0] in name.split(".") for name in symbols(integrand) if "." in name)
    if angles or not (in_products or type(direction) is Vector):
        form = _by_angles(runtime, integrand, names)
    else:
        form = _by_products(runtime, integrand, names[0])
        _require_rational(runtime, form.integrand, set(form.vectors), {})
    try:
        numerator, below = over_linear_factors(form.integrand, form.vectors)
    except NotLinear as error:
        factor = brief(Substitution(form.shown, runtime)(error.factor))
        raise AngError(f"the denominator {factor} does not split into linear factors", hint=_LINEAR_HINT) from None
    vectors = [_denominator(runtime, linear, form) for linear in below]
    total = Collector()
    for powers, coefficient in monomials(numerator, form.vectors).items():
        above = [form.vectors[name] for name, _ in powers]
        total.add(
            mul(integral_value([*below.values(), *(-k for _, k in powers)], vectors + above, (DIMENSION,)), coefficient)
        )
    return total.result()
