"""The tree that every target renders: the layout's shapes, with equal ones merged and every value spelt out.

Beside number, symbol, constant, sum, minus, product, power, named and list, which are as in the layout:

| kind | parts |
|---|---|
| decimal | the text of a non-negative approximate number, and its digits |
| call | head, index (or None), arguments, tail, and the `Atom` |
| integral | powers, vectors, dimension, pins as pairs of a symbol and its value, and the `Atom` |
| series | the variable, pairs of an order and its coefficient, and the first order left out |
| vector, index | a name |
| tensor | the head of a component, a metric or the Levi-Civita tensor, and its slots |
| word | factors that do not commute, as calls in their order |
| components | the components of a vector that has no name |
| string | its text |
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ...angular import integral
from ...errors import AngError
from ...functions import Function, function_of
from ...terms.arithmetic import tidy
from ...terms.coefficients import Number
from ...terms.core import WORD, Atom, Value, describe
from ...terms.floats import Float
from ...terms.indices import Index
from ...terms.layout import Layout, Shape, form_of
from ...terms.local_names import LocalNames
from ...terms.series import Series
from ...terms.tensors import is_tensor
from ...terms.vectors import Basis, Vector, joined_pins, vectors_among

ONE = Shape("number", 1)
UNIT_I = Shape("constant", "1i")


def integer(n: int) -> Shape:
    return Shape("number", n) if n >= 0 else Shape("minus", Shape("number", -n))


def as_integer(shape: Shape) -> int | None:
    sign, size = signed(shape)
    return sign * size.parts[0] if size.kind == "number" else None


def signed(shape: Shape) -> tuple[int, Shape]:
    return (-1, shape.parts[0]) if shape.kind == "minus" else (1, shape)


def negated(shape: Shape) -> Shape:
    return shape.parts[0] if shape.kind == "minus" else Shape("minus", shape)


def total(terms: Iterable[Shape]) -> Shape:
    flat = [part for term in terms for part in (term.parts if term.kind == "sum" else [term])]
    return Shape("sum", *flat) if len(flat) > 1 else flat[0] if flat else integer(0)


def scaled(weight: Shape, factor: Shape, divide: bool = False) -> Shape:
    """The weight times, or over, the factor."""
    sign, weight = signed(weight)
    above, below = weight.parts if weight.kind == "product" else ((weight,), ())
    if divide:
        below = (*below, factor)
    else:
        above = (*(part for part in above if as_integer(part) != 1), factor)
    shape = Shape("product", above, below) if below or above[1:] else above[0]
    return negated(shape) if sign < 0 else shape


def is_integral(shape: Shape) -> bool:
    """An integral, a branch of one, or a coefficient of either that has no closed form."""
    return shape.kind == "integral" or (shape.kind == "call" and shape.parts[0] in ("Laurent", "Branch"))


def is_local(label: str) -> bool:
    """Whether a `named` shape is an abbreviation of a short form. The others are calls, such as GramX(a, b)."""
    return "(" not in label


def series_terms(variable: Shape, terms: Iterable[tuple[int, Shape]]) -> list[Shape]:
    return [scaled(c, raised(variable, abs(k)), k < 0) if k else c for k, c in terms]


def raised(base: Shape, exponent: Number) -> Shape:
    if isinstance(exponent, int):
        return base if exponent == 1 else Shape("power", base, integer(exponent))
    size = Shape("product", (integer(abs(int(exponent.p))),), (integer(int(exponent.q)),))
    return Shape("power", base, size if exponent > 0 else Shape("minus", size))


def children(shape: Shape) -> list[Shape]:
    found, pending = [], list(reversed(shape.parts))
    while pending:
        part = pending.pop()
        if type(part) is Shape:
            found.append(part)
        elif type(part) is tuple:
            pending += reversed(part)
    return found


def walk(shape: Shape) -> Iterator[Shape]:
    """Each shape once."""
    seen, pending = {shape}, [shape]
    while pending:
        yield (current := pending.pop())
        fresh = [child for child in dict.fromkeys(children(current)) if child not in seen]
        seen.update(fresh)
        pending += fresh


class Tree:
    def __init__(self, declared: Mapping[str, Vector] | None = None, knows: Callable[[Function], bool] = bool) -> None:
        """With `declared`, a vector whose name has since been given other components is shown by its own.

        A function that the target does not know is replaced by its formula.
        """
        self._knows = knows
        self._declared = declared
        self._layout = Layout()
        self._local_names = LocalNames()
        self._converted: dict[Shape, Shape] = {}
        self._distinct: dict[tuple[Any, ...], Shape] = {}

    def __call__(self, value: Value) -> Shape:
        self._local_names.shown.append(value)
        if isinstance(value, tuple):
            return self.node("list", *map(self, value))
        return self._convert(form_of(value) or self._layout(tidy(value)))

    def node(self, kind: str, *parts: Any) -> Shape:
        return self._distinct.setdefault((kind, *parts), Shape(kind, *parts))

    def _convert(self, shape: Shape) -> Shape:
        if shape not in self._converted:
            kind, parts = shape.kind, shape.parts
            if kind in ("value", "float"):
                result = self._value(parts[0])
            elif kind == "local":
                meaning = self._convert(parts[1])
                result = self.node("named", self._local_names(shape), meaning)
            elif kind == "call":
                result = self._call(parts[0], *map(self._part, parts[1:]))
            else:
                result = self.node(kind, *map(self._part, parts))
            self._converted[shape] = result
        return self._converted[shape]

    def _part(self, part: Any) -> Any:
        if type(part) is list:
            return tuple(map(self._convert, part))
        return self._convert(part) if type(part) is Shape else part

    def _call(self, factor: Atom, index: Any, args: tuple[Shape, ...], tail: tuple[Shape, ...]) -> Shape:
        if (function := function_of(factor)) and function.formula and not self._knows(function):
            return self(function.formula(*factor.args))
        if factor.head == WORD:
            return self.node("word", *args)
        if is_tensor(factor):
            return self.node("tensor", factor.head, args)
        pins = joined_pins(vectors_among(factor))
        pairs = tuple([(self.node("symbol", name), self(value)) for name, value in pins])
        if integral.is_integral(factor):
            return self.node("integral", index, args, tail[0], pairs, factor)
        tail += tuple([self.node("list", *pair) for pair in pairs])
        return self.node("call", factor.head, index, args, tail, factor)

    def _value(self, value: Value) -> Shape:
        if type(value) is Float:
            real, imaginary = value.shown_parts()
            terms = [self._decimal(real, value.digits)] if real != "0" else []
            if imaginary != "0":
                terms.append(scaled(self._decimal(imaginary, value.digits), UNIT_I))
            return total(terms)
        if type(value) is Series:
            orders = tuple([(k, self(c)) for k, c in value.terms.items()])
            return self.node("series", self(value.step), orders, value.order)
        if type(value) is Vector:
            terms = [scaled(self(weight), self._basis(base)) for base, weight in value.terms]
            return total(terms) if terms else self.node("components", self(0))
        if type(value) is Index:
            return self.node("index", value.name)
        if type(value) is str:
            return self.node("string", value)
        raise AngError(f"{describe(value)} cannot be exported", hint="export takes expressions, series and lists")

    def _decimal(self, text: str, digits: int) -> Shape:
        size = self.node("decimal", text.lstrip("-"), digits)
        return negated(size) if text[0] == "-" else size

    def _basis(self, base: Basis) -> Shape:
        current = (self._declared or {}).get(base.name or "")
        if base.name and (self._declared is None or not base.components or (current and current.basis is base)):
            return self.node("vector", base.name)
        return self.node("components", *map(self, base.components or ()))
