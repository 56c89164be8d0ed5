"""The shape in which an expression is shown: collected by function, with factored coefficients.

The printer and every backend render this one tree. A shape that occurs twice is the same object.

| kind | parts |
|---|---|
| number | a non-negative `int` |
| symbol | a name; an invariant's is `a.b` |
| constant | `pi`, `EulerGamma` or `1i` |
| float | a `Float` |
| sum | shapes; those to subtract are `minus` |
| minus | one shape |
| product | the factors above the line, and those below it: two lists |
| power | base and exponent |
| call | an `Atom`, then its index (or None), arguments and tail as lists of shapes |
| named | a label, and the shape that it stands for |
| local | in a short form, a stem for a name, and the shape that the name is defined to be |
| value | anything else: a vector, a string |
| list | shapes |
"""

from __future__ import annotations

from typing import Any

from flint import fmpq

from . import coefficients as co
from .coefficients import Coefficient, RatFunc
from .core import (
    APPROXIMATE,
    GROUP,
    IMAGINARY,
    NAMED,
    POWER,
    Atom,
    Expression,
    Monomial,
    Sum,
    Value,
    is_expression,
    is_number,
    of_kind,
)
from .floats import Float
from .infinitesimal import INFINITESIMAL
from .invariants import as_invariant
from .rings import Factor, Poly, Ring
from .root_factors import RootProduct, root_product

_MOST_TERMS_FACTORED = 400
_HIGHEST_DEGREE_FACTORED = 200


class Shape:
    __slots__ = ("kind", "parts")

    def __init__(self, kind: str, *parts: Any) -> None:
        self.kind = kind
        self.parts = parts


def with_form(value: Expression, form: Shape) -> Expression:
    """An equal value that is shown in this form. The algebra ignores it, so whatever is derived has none."""
    if is_number(value):
        return value
    copy = Sum(value.terms) if isinstance(value, Sum) else RatFunc(value.ring, value.num, value.den)
    copy.form = form
    return copy


def form_of(value: Value) -> Shape | None:
    return getattr(value, "form", None)


def minus_shape(shape: Shape) -> Shape:
    return shape.parts[0] if shape.kind == "minus" else Shape("minus", shape)


def sum_shape(shapes: list[Shape]) -> Shape:
    flat = [term for shape in shapes for term in (shape.parts if shape.kind == "sum" else [shape])]
    first = next((i for i, shape in enumerate(flat) if shape.kind != "minus"), 0)
    flat.insert(0, flat.pop(first))
    return flat[0] if len(flat) == 1 else Shape("sum", *flat)


def product_shape(number: Any, factors: list[tuple[Shape, int]]) -> Shape:
    number = fmpq(number)
    above = [_power(shape, e) for shape, e in factors if e > 0]
    below = [_power(shape, -e) for shape, e in factors if e < 0]
    if abs(number.p) != 1 or not above:
        above.insert(0, Shape("number", abs(int(number.p))))
    if number.q != 1:
        below.insert(0, Shape("number", int(number.q)))
    shape = above[0] if len(above) == 1 and not below else Shape("product", above, below)
    return minus_shape(shape) if number < 0 else shape


def _power(base: Shape, exponent: int) -> Shape:
    return base if exponent == 1 else Shape("power", base, Shape("number", exponent))


def _is_algebraic(factor: Atom) -> bool:
    return factor.head in ("sqrt", IMAGINARY, "pi", NAMED, GROUP)


def _place(factor: Atom) -> tuple[Any, ...]:
    early = (APPROXIMATE, IMAGINARY, "pi", "sqrt", NAMED, POWER, "exp")
    return (early.index(factor.head) if factor.head in early else len(early), factor.key)


class Layout:
    def __init__(self) -> None:
        self._atoms: dict[Atom, Shape] = {}
        self._values: dict[tuple[Value, bool], Shape] = {}
        self._irreducibles: dict[Factor, tuple[int, Shape]] = {}

    def __call__(self, value: Value) -> Shape:
        if isinstance(value, tuple):
            return Shape("list", *map(self, value))
        return form_of(value) or self.normal(value)

    def normal(self, value: Value) -> Shape:
        """The shape of an expression, whatever form it carries."""
        if not is_expression(value):
            return Shape("float" if type(value) is Float else "value", value)
        if type(value) is Sum:
            return self._expression(value)
        if type(value) is RatFunc and not value.den:
            return self._polynomial(value.ring, value.num)
        return self._term(value, ())

    def _argument(self, value: Value, small_is_harmless: bool = False) -> Shape:
        if type(value) not in (Sum, RatFunc):
            return self(value)
        if (key := (value, small_is_harmless)) not in self._values:
            found = root_product(value, small_is_harmless)
            self._values[key] = self._root_product(found) if found else self.normal(value)
        return self._values[key]

    def _polynomial(self, ring: Ring, poly: Poly) -> Shape:
        terms = [(number, [(Shape("symbol", n), e) for n, e in powers]) for powers, number in ring.terms(poly)]
        return sum_shape([product_shape(number, factors) for number, factors in terms])

    def _factors(self, coefficient: Coefficient) -> tuple[Any, list[tuple[Shape, int]]]:
        if type(coefficient) is not RatFunc:
            return coefficient, []
        ring, num = coefficient.ring, coefficient.num
        if len(num) <= _MOST_TERMS_FACTORED and sum(ring.degrees(num).values()) <= _HIGHEST_DEGREE_FACTORED:
            number, factors = co.factorised(coefficient)
            shapes = []
        else:
            number = ring.content(num)
            factors = sorted(((factor, -e) for factor, e in coefficient.den), key=lambda entry: entry[0].key)
            shapes = [(self._polynomial(ring, num * (1 / number)), 1)]
        for factor, exponent in factors:
            sign, shape = self.irreducible(factor)
            number *= sign ** (exponent % 2)
            shapes.append((shape, exponent))
        return number, shapes

    def irreducible(self, factor: Factor) -> tuple[int, Shape]:
        """A sign, and the shape of the factor with that sign."""
        if factor not in self._irreducibles:
            # 1 - 2*eps and 1 - b.b are the positive ones.
            powers, last = list(factor.ring.terms(factor.poly))[-1]
            usual = any(name == "eps" or as_invariant(name) for name in factor.ring.names)
            sign = -1 if usual and not powers and last < 0 else 1
            self._irreducibles[factor] = sign, self._polynomial(factor.ring, factor.poly * sign)
        return self._irreducibles[factor]

    def _term(self, coefficient: Coefficient, monomial: Monomial, last: Shape | None = None) -> Shape:
        front: list[tuple[Shape, int]] = []
        back: list[tuple[Shape, int]] = []
        for factor, exponent in sorted(monomial, key=lambda entry: _place(entry[0])):
            if factor.head == "sqrt" and root_belongs_below(factor.args[0], coefficient):
                coefficient, exponent = co.times(coefficient, of_kind(RatFunc, factor.args[0])), -1
            constant = factor.head in (APPROXIMATE, IMAGINARY, "pi")
            (front if constant else back).append((self._atom(factor), exponent))
        number, factors = self._factors(coefficient)
        return product_shape(number, front + factors + back + [(last, 1)] * (last is not None))  # type: ignore[list-item]

    def _expression(self, value: Sum) -> Shape:
        """Functions that share an algebraic factor are bracketed behind it."""
        groups: dict[Any, list[tuple[Any, Monomial, Coefficient, Monomial]]] = {}
        for monomial, coefficient in value.sorted_terms():
            algebraic = tuple([entry for entry in monomial if _is_algebraic(entry[0])])
            functions = tuple([entry for entry in monomial if not _is_algebraic(entry[0])])
            lead = coefficient.ring.leading(coefficient.num) if type(coefficient) is RatFunc else fmpq(coefficient)
            shape = co.times(coefficient, co.number(1 / lead))
            shared = functions and (algebraic or _is_long(shape)) and not any(f.index for f, _ in functions)
            groups.setdefault((algebraic, shape) if shared else monomial, []).append((lead, functions, shape, monomial))
        shapes = []
        for key, members in groups.items():
            lead, _, shape, monomial = members[0]
            if len(members) > 1:
                scale = min(abs(member[0]) for member in members) * (1 if lead > 0 else -1)
                inner = sum_shape([self._term(co.number(m[0] / scale), m[1]) for m in members])
                shapes.append(self._term(co.times(shape, co.number(scale)), key[0], inner))
            elif monomial or (type(shape) is RatFunc and shape.den):
                shapes.append(self._term(value.terms[monomial], monomial))
            else:
                shapes.append(self.normal(value.terms[monomial]))
        return sum_shape(shapes)

    def _root_product(self, found: RootProduct) -> Shape:
        number, factors = self._factors(found.coefficient)
        factors += [(self._atom(root), exponent) for root, exponent in found.roots]
        for free, weight, root, exponent in found.binomials:
            factors.append((sum_shape([self.normal(free), self._term(weight, root)]), exponent))
        shape = product_shape(number, factors)
        return sum_shape([Shape("number", found.offset), shape]) if found.offset else shape

    def _atom(self, factor: Atom) -> Shape:
        if factor not in self._atoms:
            self._atoms[factor] = self._new_atom(factor)
        return self._atoms[factor]

    def _new_atom(self, factor: Atom) -> Shape:
        head, args = factor.head, factor.args
        if head in ("pi", "EulerGamma", IMAGINARY) and not factor.parts and factor.index is None:
            return Shape("constant", head)
        if factor is INFINITESIMAL:
            return Shape("symbol", "i0")
        if head in (GROUP, APPROXIMATE):
            return self.normal(args[0])
        if head == NAMED:
            return Shape("named", args[0], self.normal(args[1])) if args[0] else self.normal(args[1])
        if head == POWER:
            return Shape("power", *map(self._argument, args))
        index = None if factor.index is None else [self._argument(part) for part in factor.index]
        shapes = [self._argument(part, head == "Li") for part in args]
        return Shape("call", factor, index, shapes, [*map(self._argument, factor.tail)])


def _is_long(coefficient: Coefficient) -> bool:
    return type(coefficient) is RatFunc and (bool(coefficient.den) or len(coefficient.num) > 2)


def root_belongs_below(radicand: Value, coefficient: Coefficient) -> bool:
    """Whether the root reads better below the line."""
    if type(radicand) is not RatFunc or type(coefficient) is not RatFunc or not coefficient.den:
        return False
    above = co.times(coefficient, radicand.numerator())
    return type(above) is not RatFunc or (len(above.num) <= len(coefficient.num) and above.den != coefficient.den)
