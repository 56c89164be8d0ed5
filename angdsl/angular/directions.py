"""An integrand as a rational function of variables that are linear in the direction."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import coefficients as co
from ..terms.arithmetic import add_all, as_fraction, div, mul, mul_all, power, sub
from ..terms.calculus import dependencies
from ..terms.core import Atom, Value, all_atoms, as_name, atom, is_expression, symbols
from ..terms.invariants import as_invariant
from ..terms.linear_factors import monomials
from ..terms.printer import brief
from ..terms.structure import by_power
from ..terms.substitution import Substitution
from ..terms.vectors import REST, Vector, as_vector, bases_of, combination, vector

LINEAR_HINT = "an integrand is a polynomial in the direction, times any powers of factors that are linear in it"
HAT2 = atom("hat2").value


@dataclass
class Direction:
    """Each of `vectors` is named by the symbol that stands for its product with the direction.

    Other symbols stand for `atoms`: as square roots they would be moved out of the denominators, hiding their factors.
    """

    integrand: Value
    atoms: dict[str, Atom]
    vectors: Mapping[str, Vector]
    shown: Mapping[str, Value] = field(default_factory=dict)  # what the user wrote for a variable

    def vectors_of(self, linears: list[Value]) -> list[Vector]:
        """For each linear form in the variables, the vector whose product with the direction it is."""
        forms = [monomials(linear, self.vectors).items() for linear in linears]
        return [as_vector(add_all(mul(self.vectors[p[0][0]] if p else REST, c) for p, c in form)) for form in forms]

    def lift(self, linear: Value) -> Value:
        """What must be added to a linear form before `vectors_of` takes it."""
        return 0

    def numerator_forms(self, numerator: Value, below: list[Value]) -> tuple[Value, dict[str, Value]]:
        """The numerator as a polynomial in some symbols, and the linear form that each of those stands for."""
        return numerator, {name: co.symbol(name) for name in sorted(symbols(numerator).intersection(self.vectors))}


def with_plain_hats(runtime: Runtime, e: Value, scale_of: Callable[[Value], Value | None]) -> Value:
    """`e` with each hat2(x) as a multiple of hat2(), which is that of the direction itself."""
    images = {}
    for factor in all_atoms(e):
        if factor.head == "hat2" and factor.parts:
            scale = scale_of(factor.args[0]) if len(factor.parts) == len(factor.args) == 1 else None
            if scale is None:
                hint = "hat2 takes the direction, a multiple of it, or a vector"
                raise AngError(f"it is not known how {brief(factor.value)} depends on the direction", hint=hint)
            images[factor] = mul(scale, HAT2)
    return Substitution(images, runtime)(e) if images else e


def hat_scale(argument: Value, k: str) -> Value | None:
    """Every vector but the direction lies within four dimensions."""
    if type(argument) is Vector:
        return power(add_all(weight for base, weight in argument.terms if base.name == k), 2)
    slices = by_power(argument, k) if is_expression(argument) else None
    return power(slices.get(1, 0), 2) if slices is not None and slices.keys() <= {1} else None


def require_constant(runtime: Runtime, atoms: Iterable[Atom], variables: Collection[str], k: Collection[str]) -> None:
    """Refuse an atom that depends on the variables, or on the vectors named `k`, however it does so."""
    for factor in atoms:
        inner = list(all_atoms(factor.value))
        held = {base.name for base in bases_of(v for each in inner for v in _vectors_in(each.parts))}
        names = dependencies(factor, runtime)
        held.update(side for name in names for side in as_invariant(name) or ())
        if component := next((each for each in inner if each.head in k), None):
            raise AngError(
                f"the integrand holds {brief(component.value)}, which is no known function of the direction",
                hint=f"for an open index, declare it first: `indices mu`, then {component.head}(mu)",
            )
        if not (held.isdisjoint(k) and set(variables).isdisjoint(names)):
            found = brief(factor.value)
            raise AngError(f"the integrand is not rational in the direction: it holds {found}", hint=LINEAR_HINT)


def _vectors_in(parts: Iterable[Value]) -> list[Vector]:
    nested = [v for part in parts if isinstance(part, tuple) for v in _vectors_in(part)]
    return nested + [part for part in parts if type(part) is Vector]


def by_products(runtime: Runtime, e: Value, k: str) -> Direction:
    e = with_plain_hats(runtime, e, lambda argument: hat_scale(argument, k))
    vectors = {}
    for name in filter(as_invariant, symbols(e)):
        others = [base for base in runtime.kinematics.factors(name) if base.name != k]
        if len(others) == 1:
            vectors[name] = combination([(others[0], 1)])
    if k in symbols(e):
        raise AngError(f"the direction {k} stands in the integrand outside a scalar product", hint=f"write v.{k}")
    for name, value in runtime.kinematics.assigned.items():
        if k in (as_invariant(name) or ()) and value and not symbols(e).isdisjoint(symbols(value)):
            hint = f"`unset {name}`, and write the integrand in {name} itself"
            raise AngError(f"{name} varies with the direction, but has been given the value {brief(value)}", hint=hint)
    fraction, atoms = as_fraction(Substitution({f"{k}.{k}": 0}, runtime)(e))
    require_constant(runtime, atoms.values(), [*vectors, k], [k])
    return Direction(fraction, atoms, vectors)


def by_angles(runtime: Runtime, e: Value, angles: list[str]) -> Direction:
    """The components are cos(th1), sin(th1)*cos(th2), ...; the products of the sines are roots of what is left of 1."""
    k = _name_of_direction(e, angles)
    e, atoms = as_fraction(with_plain_hats(runtime, e, lambda argument: hat_scale(argument, k)))
    images, shown = {}, {}
    sines: Value = 1
    spelt: Value = 1
    for i, angle in enumerate(angles, 1):
        cosine, sine = (atom(head, (co.symbol(angle),)) for head in ("cos", "sin"))
        images[cosine], images[sine] = div(co.symbol(f"#x{i}"), sines), div(co.symbol(f"#s{i}"), sines)
        shown[f"#x{i}"], shown[f"#s{i}"] = mul(spelt, cosine.value), mul(spelt, sine.value)
        sines, spelt = co.symbol(f"#s{i}"), shown[f"#s{i}"]
    if bare := sorted(symbols(e).intersection(angles)):
        raise AngError(f"the angle {bare[0]} stands outside cos and sin", hint=LINEAR_HINT)
    others = [factor for factor in atoms.values() if factor not in images]
    require_constant(runtime, others, angles, [*angles, k] if HAT2.atoms()[0] in others else angles)
    e = Substitution({name: images[factor] for name, factor in atoms.items() if factor in images}, runtime)(e)
    atoms = {name: factor for name, factor in atoms.items() if factor not in images}
    for i in range(len(angles), 0, -1):
        square = sub(1, add_all(power(co.symbol(f"#x{l}"), 2) for l in range(1, i + 1)))
        e = _without_sine(e, f"#s{i}", square, shown)
    return Direction(e, atoms, {f"#x{i}": vector(None, (0,) * i + (-1,)) for i in range(1, len(angles) + 1)}, shown)


def _name_of_direction(e: Value, angles: list[str]) -> str:
    """Beside angles, the direction has a name only inside hat2: the one symbol there, or else k."""
    inside = {as_name(factor.args[0]) for factor in all_atoms(e) if factor.head == "hat2" and factor.args}
    names = symbols(tuple([factor.args for factor in all_atoms(e) if factor.head == "hat2"]))
    if angles[0] in names or (len(angles) == 1 and not symbols(e).intersection(angles)):
        return angles[0]  # an integrand without products, such as hat2(k) alone, comes here too
    return names.pop() if len(names) == 1 and names <= inside else "k"


def _without_sine(e: Value, name: str, square: Value, shown: Mapping[str, Value]) -> Value:
    if type(e) is not co.RatFunc or name not in symbols(e):
        return e
    parts = []
    for side in (e.numerator(), mul_all(power(co.from_factor(factor), k) for factor, k in e.den)):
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


def note_strays(runtime: Runtime, constants: set[str]) -> None:
    """What looks like a part of the direction would otherwise pass for a constant."""
    for name in sorted(constants):
        bases = runtime.kinematics.factors(name) if as_invariant(name) else ()
        for stray in [base.name for base in bases if base.name and base.name not in runtime.kinematics.declared]:
            hint = f"integrate over it, with angint(e, {stray}), or declare it, with `vectors {stray}`"
            raise AngError(f"the integrand holds {name}, but {stray} is neither a vector nor the direction", hint=hint)
        for product in [base.name for base in bases if base.name in runtime.kinematics.varying]:
            runtime.warn(f"{product} is taken for a constant here; angint(e, {product}) integrates over its direction")
        if name == "i0":
            runtime.warn("i0 is an ordinary symbol here; `use resonances` makes it the prescription", once=True)
        if name[:2] == "th" and name[2:].isdigit():
            runtime.warn(f"{name} is not among the angles of this angint, so it is taken for a constant")
