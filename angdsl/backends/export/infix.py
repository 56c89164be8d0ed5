"""What the targets share: operators, and the brackets that their precedence needs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpz

from ...errors import AngError
from ...terms.layout import Shape
from .tree import signed

SUM, MINUS, PRODUCT, POWER, ATOM = range(5)  # how tightly a piece of text binds
Piece = tuple[str, int]

_NOUNS = {"components": "a vector", "integral": "an integral", "word": "a factor that does not commute"}


class Infix:
    """The method `on_sum` renders the shapes of kind `sum`, and so on."""

    title: str
    constants: Mapping[str, str]
    power_sign = "^"

    def __init__(self) -> None:
        self._pieces: dict[Shape, Piece] = {}

    def piece(self, shape: Shape) -> Piece:
        if shape not in self._pieces:
            self._pieces[shape] = self.render(shape)
        return self._pieces[shape]

    def render(self, shape: Shape) -> Piece:
        method = getattr(self, f"on_{shape.kind}", None)
        if method is None:
            noun = _NOUNS.get(shape.kind, f"a {shape.kind}")
            raise AngError(f"{noun} in this place cannot be written in {self.title}")
        return method(*shape.parts)

    def text(self, shape: Shape, least: int = SUM) -> str:
        text, binding = self.piece(shape)
        return text if binding >= least else self.bracketed(text)

    def items(self, shapes: Iterable[Shape]) -> str:
        return ", ".join(map(self.text, shapes))

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def on_number(self, n: int) -> Piece:
        return str(fmpz(n)), ATOM  # Python refuses to write out very long integers

    def on_decimal(self, text: str, digits: int) -> Piece:
        return text, ATOM

    def on_constant(self, name: str) -> Piece:
        return self.constants[name], ATOM

    def on_named(self, label: str, shape: Shape) -> Piece:
        return self.piece(shape)

    def on_sum(self, first: Shape, *rest: Shape) -> Piece:
        later = [f" {'+' if sign > 0 else '-'} {self.text(size, PRODUCT)}" for sign, size in map(signed, rest)]
        return self.text(first) + "".join(later), SUM

    def on_minus(self, shape: Shape) -> Piece:
        return "-" + self.text(shape, PRODUCT), MINUS

    def on_product(self, above: tuple[Shape, ...], below: tuple[Shape, ...]) -> Piece:
        top, bottom = ("*".join(self.text(factor, POWER) for factor in side) for side in (above, below))
        return top + (f"/({bottom})" if below[1:] else bottom and f"/{bottom}"), PRODUCT

    def on_power(self, base: Shape, exponent: Shape) -> Piece:
        return f"{self.text(base, ATOM)}{self.power_sign}{self.text(exponent, ATOM)}", POWER
