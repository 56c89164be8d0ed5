"""From an integrand to integrals."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ..angular.integral import integral_value
from ..angular.physical import require_timelike
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import coefficients as co
from ..terms.arithmetic import Collector, add_all, as_fraction, div, mul, power, sub
from ..terms.coefficients import DIMENSION
from ..terms.core import IMAGINARY, Atom, Value, as_name, atom, symbols, terms_of
from ..terms.invariants import as_invariant
from ..terms.linear_factors import NotLinear, monomials, over_linear_factors
from ..terms.printer import brief
from ..terms.structure import by_power
from ..terms.substitution import Substitution
from ..terms.vectors import REST, Vector, combination, vector
from .registry import Expression, builtin

_LINEAR_HINT = "an integrand is a polynomial in the direction, over factors that are linear in it"


class Direction(NamedTuple):
    """The integrand as a rational function. Some symbols stand for the products of the direction with `vectors`.

    Others stand for `atoms`: as square roots they would be moved out of the denominators, which hides their factors.
    """

    integrand: Value
    atoms: dict[str, Atom]
    vectors: Mapping[str, Vector]
    shown: Mapping[str, Value]


def _by_products(runtime: Runtime, e: Value, k: str) -> Direction:
    vectors = {}
    for name in symbols(e):
        bases = runtime.kinematics.factors(name) if as_invariant(name) else ()
        others = [base for base in bases if base.name != k]
        if len(others) == 1:
            vectors[name] = combination([(others[0], 1)])
    if k in symbols(e):
        raise AngError(f"the direction {k} stands in the integrand outside a scalar product", hint=f"write v.{k}")
    fraction, atoms = as_fraction(Substitution({f"{k}.{k}": 0}, runtime)(e))
    _require_rational(atoms.values(), vectors)
    return Direction(fraction, atoms, vectors, {})


def _by_angles(runtime: Runtime, e: Value, angles: list[str]) -> Direction:
    """The components are cos(th1), sin(th1)*cos(th2), ...; the products of the sines are roots of what is left of 1."""
    e, atoms = as_fraction(e)
    images, shown = {}, {}
    sines: Value = 1
    spelt: Value = 1
    for i, angle in enumerate(angles, 1):
        cosine, sine = (atom(head, (co.symbol(angle),)) for head in ("cos", "sin"))
        images[cosine], images[sine] = div(co.symbol(f"#x{i}"), sines), div(co.symbol(f"#s{i}"), sines)
        shown[f"#x{i}"], shown[f"#s{i}"] = mul(spelt, cosine.value), mul(spelt, sine.value)
        sines, spelt = co.symbol(f"#s{i}"), shown[f"#s{i}"]
    if bare := sorted(symbols(e).intersection(angles)):
        raise AngError(f"the angle {bare[0]} stands outside cos and sin", hint=_LINEAR_HINT)
    _require_rational([factor for factor in atoms.values() if factor not in images], angles)
    e = Substitution({name: images[factor] for name, factor in atoms.items() if factor in images}, runtime)(e)
    atoms = {name: factor for name, factor in atoms.items() if factor not in images}
    for i in range(len(angles), 0, -1):
        square = sub(1, add_all(power(co.symbol(f"#x{l}"), 2) for l in range(1, i + 1)))
        e = _without_sine(runtime, e, f"#s{i}", square, shown)
    return Direction(e, atoms, {f"#x{i}": vector(None, (0,) * i + (-1,)) for i in range(1, len(angles) + 1)}, shown)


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


def _require_rational(atoms: Iterable[Atom], names: Collection[str]) -> None:
    for factor in atoms:
        if not factor.symbols.isdisjoint(names):
            found = brief(factor.value)
            raise AngError(f"the integrand is not rational in the direction: it holds {found}", hint=_LINEAR_HINT)


def _note_strays(runtime: Runtime, constants: set[str]) -> None:
    """What looks like a part of the direction would otherwise pass for a constant."""
    for name in sorted(constants):
        bases = runtime.kinematics.factors(name) if as_invariant(name) else ()
        for stray in [base.name for base in bases if base.name and base.name not in runtime.kinematics.declared]:
            hint = f"integrate over it, with angint(e, {stray}), or declare it, with `vectors {stray}`"
            raise AngError(f"the integrand holds {name}, but {stray} is neither a vector nor the direction", hint=hint)
        if name[:2] == "th" and name[2:].isdigit():
            runtime.warn(f"{name} is not among the angles of this angint, so it is taken for a constant")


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
    in_products = any(names[0] in (as_invariant(name) or ()) for name in symbols(integrand))
    if angles or not (in_products or type(direction) is Vector):
        form = _by_angles(runtime, integrand, names)
    else:
        form = _by_products(runtime, integrand, names[0])
    _note_strays(runtime, symbols(integrand).difference(form.vectors, names, [f"{names[0]}.{names[0]}"]))
    try:
        numerator, below = over_linear_factors(form.integrand, form.atoms, form.vectors)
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
