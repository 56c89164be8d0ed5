"""FeynCalc's scalar products and propagators, in its internal and its short notation."""

from __future__ import annotations

import re
from functools import lru_cache

from ...errors import AngError
from ...syntax.nodes import Node
from ...terms.arithmetic import add, add_all, div, mul, mul_all, power, sub
from ...terms.core import Operand, Value
from ...terms.indices import Index
from ...terms.vectors import Vector
from .foreign import Builder, Calls, Foreign

_HAS_PARTS_BEYOND = r"\b(?:SP|FV|MT)E\[|,\s*(?:-\s*4\s*\+\s*D|D\s*-\s*4)\s*\]"
_HAS_D_DIMENSIONS = r"\b(?:SP|FV|MT)D\[|Pair\[\w+\[[^\[\]]*,\s*D\]"


class Beyond(Operand):
    """Momentum[p, D - 4]."""

    description = "the part of a momentum beyond four dimensions"

    def __init__(self, p: Vector) -> None:
        self.p = p


def is_beyond_four(dimension: Node) -> bool:
    return dimension.kind not in ("name", "number") and any(part.parts == ["4"] for part in dimension.walk())


def _beyond_four(reading: Foreign, p: Vector, q: Vector) -> Value:
    """hat2 is a Euclidean square, so the product of Minkowski space has the other sign."""
    if p is q:
        return mul(reading.runtime.make("hat2", (p,)), -1)
    return div(sub(reading.runtime.make("hat2", (sub(p, q),)), reading.runtime.make("hat2", (add(p, q),))), 4)


def pair(reading: Foreign, p: Value, q: Value | None = None) -> Value:
    sides = [p, p if q is None else q]
    if any(type(side) is Index for side in sides):
        return reading.tensor("metric", *sides)
    momenta = [reading.momentum(side.p if isinstance(side, Beyond) else side) for side in sides]
    if any(isinstance(side, Beyond) for side in sides):
        return _beyond_four(reading, *momenta)
    return reading.dot(*momenta)


def pair_in_four(reading: Foreign, p: Value, q: Value | None = None) -> Value:
    """Many write SP for every product. Only a text that has parts beyond four dimensions is taken at its word."""
    sides = [p, p if q is None else q]
    whole = pair(reading, *sides)
    if any(isinstance(side, Beyond) for side in sides):
        return whole
    within = reading.tensor("metric4", *sides)
    if within != whole and _search(_HAS_PARTS_BEYOND, reading.script.text):
        return within
    if within != whole and _search(_HAS_D_DIMENSIONS, reading.script.text):
        reading.runtime.warn(
            "the text has products in four and in D dimensions, and all are read as D-dimensional; "
            "for a decay product k, the four-dimensional square would be k.k + hat2(k)"
        )
    return whole


@lru_cache(maxsize=2)
def _search(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, text))


def _generic(reading: Foreign, x: Value, rest: Value) -> Value:
    if not isinstance(rest, tuple) or len(rest) != 2:
        raise AngError("GenericPropagatorDenominator ends in the list of its power and the sign of i0")
    return power(x, mul(rest[0], -1))


def _propagator(reading: Foreign, p: Value, mass: Value = 0, exponent: Value = 1) -> Value:
    return power(sub(pair(reading, p), power(mass, 2)), mul(exponent, -1))


def _denominators(reading: Foreign, *items: Value) -> Value:
    """FAD[p, {q, m}, {q, m, n}]."""
    if any(isinstance(item, tuple) and not 1 <= len(item) <= 3 for item in items):
        raise AngError("FAD takes momenta, or lists {momentum, mass} or {momentum, mass, power}")
    return mul_all(_propagator(reading, *(item if isinstance(item, tuple) else (item,))) for item in items)


def _standard(reading: Foreign, p: Value, linear: Value, minus_mass_squared: Value, rest: Value) -> Value:
    """StandardPropagatorDenominator[p, linear, -m^2, {power, sign of i0}]."""
    if not isinstance(rest, tuple) or len(rest) != 2:
        raise AngError("StandardPropagatorDenominator ends in the list of its power and the sign of i0")
    square = 0 if p == 0 else pair(reading, p)
    return power(add_all([square, linear, minus_mass_squared]), mul(rest[0], -1))


def _short_standard(reading: Foreign, item: Value) -> Value:
    """SFAD[p], or SFAD[{{p, linear}, {m^2, sign of i0}, power}], where the lists and the last parts may be left out."""
    parts = [*item, *(0, 0, 1)[len(item) :]] if isinstance(item, tuple) else [item, 0, 1]
    if len(parts) != 3 or () in parts:
        raise AngError("SFAD takes momenta, or lists {momentum, squared mass, power}")
    momenta, mass = (part if isinstance(part, tuple) else (part,) for part in parts[:2])
    return _standard(reading, momenta[0], add_all(momenta[1:]), mul(mass[0], -1), (parts[2], 1))


def _short_generic(reading: Foreign, item: Value) -> Value:
    """GFAD[x], or GFAD[{{x, sign of i0}, power}], where the lists and the last parts may be left out."""
    parts = [*item, 1][:2] if isinstance(item, tuple) else [item, 1]
    if item == () or parts[0] == ():
        raise AngError("GFAD takes denominators, or lists {denominator, power}")
    return power(parts[0][0] if isinstance(parts[0], tuple) else parts[0], mul(parts[1], -1))


def is_dimension_option(node: Node) -> bool:
    return _is_call(node, "Rule") and node.parts[1][0].parts == ["Dimension"] and node.parts[1][1].parts == ["D"]


def _is_call(node: Node, *names: str) -> bool:
    return node.kind == "square_call" and node.parts[0] in names and len(node.parts[1]) == 2


def check_dimensions(reading: Foreign, name: str, args: list[Node]) -> None:
    """Two of FeynCalc's D-dimensional tensors give the metric of D dimensions, and two of ours that of four."""
    in_d = any(_is_call(arg, "Momentum", "LorentzIndex") and arg.parts[1][1].parts != ["4"] for arg in args)
    if name == "LCD" or (name == "Eps" and (in_d or any(map(is_dimension_option, args)))):
        reading.runtime.warn(
            "the text has a Levi-Civita tensor in D dimensions, which is read as the four-dimensional one; "
            "for Larin's scheme, contract the products of two in FeynCalc first"
        )


def _product(reading: Foreign, *factors: Value) -> Value:
    return mul_all(factors)


def _tensor(name: str) -> Builder:
    return lambda reading, *slots: reading.tensor(name, *slots)


CALLS: Calls = {
    **{(name, count): pair for name in ("SPD", "ScalarProduct") for count in (1, 2)},
    **{("SP", count): pair_in_four for count in (1, 2)},
    ("FVD", 2): lambda r, p, mu: r.tensor("metric", r.momentum(p), mu),
    ("MTD", 2): _tensor("metric"),
    ("FV", 2): lambda r, p, mu: pair_in_four(r, r.momentum(p), r.slot(mu)),
    ("MT", 2): lambda r, mu, nu: pair_in_four(r, r.slot(mu), r.slot(nu)),
    ("metric4", 2): _tensor("metric4"),
    **{(name, 4): _tensor("levi_civita") for name in ("Eps", "LC", "LCD")},
    ("SPE", 1): lambda r, p: pair(r, Beyond(r.momentum(p))),
    ("SPE", 2): lambda r, p, q: pair(r, Beyond(r.momentum(p)), q),
    ("FAD", None): _denominators,
    ("SFAD", None): lambda r, *items: mul_all(_short_standard(r, item) for item in items),
    ("GFAD", None): lambda r, *items: mul_all(_short_generic(r, item) for item in items),
    ("FeynAmpDenominator", None): _product,
    **{(name, count): _propagator for name in ("PropagatorDenominator", "PD") for count in (1, 2)},
    ("StandardPropagatorDenominator", 4): _standard,
    ("GenericPropagatorDenominator", 2): _generic,
}
NAMES = frozenset(name for name, _ in CALLS)
WITH_OPTIONS = frozenset({"ScalarProduct", "Eps", "LCD"})
IN_D_DIMENSIONS = frozenset({"SPD", "FVD", "MTD", "FAD", "SFAD"})
