"""A tree's numbers, made fit for double precision."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ...errors import AngError
from ...terms.balls import NoValue
from ...terms.core import Value
from ...terms.floats import Float
from ...terms.layout import Shape
from .tree import ONE, Tree, as_integer, walk

_EXACT_BELOW = 2**53
_HARMLESS_BITS = 100


def literal(number: Fraction | int | str) -> str:
    """The nearest double, always with a point or an exponent."""
    try:
        value = float(number)
    except OverflowError:
        value = math.inf
    if number and not sys.float_info.min <= abs(value) < math.inf:
        hint = "rescale the symbols, or export to a target with exact numbers"
        raise AngError("a number in this expression is beyond the range of double precision", hint=hint)
    return repr(value)


class Doubles:
    """Works out the functions of constants, and cancels long integers against each other before they can overflow.

    A constant becomes a shape of the kind `known`, with its value and its `Atom`.
    """

    def __init__(self, tree: Tree, approximate: Callable[[Value], Float]) -> None:
        self._tree = tree
        self._node = tree.node
        self._approximate = approximate
        self._done: dict[Shape, Shape] = {}
        self._splits: dict[Shape, tuple[Fraction, Shape]] = {}
        self._has_long_numbers = False

    def __call__(self, shape: Shape) -> Shape:
        self._has_long_numbers = any(part.kind == "number" and part.parts[0] >= _EXACT_BELOW for part in walk(shape))
        return self._fit(shape)

    def _fit(self, part: Any) -> Any:
        if type(part) is tuple:
            return tuple(map(self._fit, part))
        if type(part) is not Shape:
            return part
        if part not in self._done:
            self._done[part] = self._joined(*self._split(part)) if self._has_long_numbers else self._inside(part)
        return self._done[part]

    def _inside(self, shape: Shape) -> Shape:
        if shape.kind in ("call", "integral") and not (factor := shape.parts[-1]).symbols:
            try:
                return self._node("known", self._tree(self._approximate(factor.value)), factor)
            except NoValue:
                pass  # an unknown function, or an integral that depends on invariants
        return self._node(shape.kind, *map(self._fit, shape.parts))

    def _split(self, shape: Shape) -> tuple[Fraction, Shape]:
        """A number, and a shape of moderate size to multiply it by."""
        if shape not in self._splits:
            self._splits[shape] = self._new_split(shape)
        return self._splits[shape]

    def _new_split(self, shape: Shape) -> tuple[Fraction, Shape]:
        kind, parts = shape.kind, shape.parts
        if kind == "number":
            return Fraction(parts[0]), ONE
        if kind == "named":
            return self._split(parts[1])
        if kind == "minus":
            number, rest = self._split(parts[0])
            return -number, rest
        if kind == "power" and (exponent := as_integer(parts[1])) is not None:
            number, rest = self._split(parts[0])
            return number**exponent, self._node("power", rest, parts[1])
        if kind == "product":
            above, below = ([*map(self._split, side)] for side in parts)
            number = Fraction(math.prod(n for n, _ in above), math.prod(n for n, _ in below))  # type: ignore[arg-type]
            return number, self._product([rest for _, rest in above], [rest for _, rest in below])
        if kind == "sum":
            terms = [*map(self._split, parts)]
            largest = max(abs(number) for number, _ in terms)
            bits = largest.numerator.bit_length() - largest.denominator.bit_length()
            scale = Fraction(2) ** (bits if abs(bits) > _HARMLESS_BITS else 0)
            return scale, self._node("sum", *(self._joined(number / scale, rest) for number, rest in terms))
        return Fraction(1), self._inside(shape)

    def _product(self, above: list[Shape], below: list[Shape]) -> Shape:
        top, bottom = (tuple([factor for factor in side if factor is not ONE]) for side in (above, below))
        return self._node("product", top or (ONE,), bottom) if bottom or top[1:] else top[0] if top else ONE

    def _joined(self, number: Fraction, rest: Shape) -> Shape:
        size = abs(number)
        if size.denominator == 1 and size < _EXACT_BELOW:
            front = ONE if size == 1 else self._node("number", size.numerator)
        else:
            front = self._node("decimal", literal(size), 17)
        above, below = rest.parts if rest.kind == "product" else ((rest,), ())
        shape = self._product([front, *above], [*below])
        return self._node("minus", shape) if number < 0 else shape
