"""LaTeX for mathematics mode, without the dollar signs. It needs amsmath and nothing else."""

from __future__ import annotations

import re

from ...functions import record_of
from ...terms.arithmetic import sub
from ...terms.coefficients import DIMENSION
from ...terms.core import Atom, is_number
from ...terms.invariants import as_invariant
from ...terms.layout import Shape
from ...terms.partials import parts_of
from .infix import ATOM, POWER, PRODUCT, SUM, Infix, Piece
from .latex_names import name_text, string_text
from .tree import raised, series_terms, total

Shapes = tuple[Shape, ...]


class Latex(Infix):
    title = "LaTeX"
    constants = {"pi": r"\pi", "EulerGamma": r"\gamma_{\mathrm{E}}", "1i": r"\mathrm{i}"}

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)"

    def on_symbol(self, name: str) -> Piece:
        if invariant := as_invariant(name):
            return rf"{self.on_symbol(invariant.left)[0]} \cdot {self.on_symbol(invariant.right)[0]}", PRODUCT
        if name.startswith("unit_vector("):
            return f"v_{{{string_text(name.removeprefix('unit_vector'))}}}", ATOM
        return name_text(name), ATOM

    on_vector = on_symbol

    on_index = on_symbol

    def on_tensor(self, head: str, slots: Shapes) -> Piece:
        texts = [self.text(slot) for slot in slots]
        if head == "component":
            return f"{{{texts[0]}}}^{{{texts[1]}}}", POWER
        letter = {"metric": "g", "metric4": r"\bar{g}"}.get(head, r"\varepsilon")
        return f"{letter}^{{{' '.join(texts)}}}", POWER

    def on_word(self, *letters: Shape) -> Piece:
        return " ".join(self.text(letter).removesuffix(self.bracketed("")) for letter in letters), POWER

    def on_string(self, text: str) -> Piece:
        return string_text(text), ATOM

    def on_decimal(self, text: str, digits: int) -> Piece:
        mantissa, _, exponent = text.partition("e")
        return (rf"{mantissa} \times 10^{{{exponent}}}", PRODUCT) if exponent else (text, ATOM)

    def on_named(self, label: str, shape: Shape) -> Piece:
        head, _, rest = label.partition("(")
        arguments = re.sub(r"[^\W\d]\w*", lambda found: name_text(found[0]) + " ", rest).replace("*", "")
        return f"{name_text(head, 'operatorname')}({re.sub(' (?=[,)])', '', arguments)}", ATOM

    def on_list(self, *shapes: Shape) -> Piece:
        return rf"\left[{self.items(shapes)}\right]", ATOM

    def on_components(self, *shapes: Shape) -> Piece:
        return self.bracketed(self.items(shapes)), ATOM

    def on_series(self, variable: Shape, terms: tuple[tuple[int, Shape], ...], order: int) -> Piece:
        rest = rf"\mathcal{{O}}{self.bracketed(self.text(raised(variable, order)))}"
        return (f"{self.text(total(series_terms(variable, terms)))} + {rest}" if terms else rest), SUM

    def on_product(self, above: Shapes, below: Shapes) -> Piece:
        if not below:
            return self._factors(above), PRODUCT
        # Functions, and brackets of them or of fractions, stand behind the fraction, where there is room.
        split = next((i for i, f in enumerate(above) if _is_transcendental(f) or _holds_fraction(f)), len(above))
        if any(map(_is_transcendental, below)):
            split = len(above)
        fraction = rf"\frac{{{self._factors(above[:split]) or 1}}}{{{self._factors(below)}}}"
        return " ".join([fraction, *(self.text(factor, POWER) for factor in above[split:])]), PRODUCT

    def _factors(self, factors: Shapes) -> str:
        if len(factors) == 1:
            return self.text(factors[0])
        texts = [self.text(factor, POWER) for factor in factors]
        return " ".join(rf"\cdot {text}" if i and text[0].isdigit() else text for i, text in enumerate(texts))

    def on_power(self, base: Shape, exponent: Shape) -> Piece:
        return f"{self.text(base, ATOM)}^{{{self.text(exponent)}}}", POWER

    def on_call(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes, factor: Atom) -> Piece:
        if index and parts_of(factor):
            return "".join(rf"\partial_{{{self.text(place)}}}" for place in index) + f" {self.text(args[0])}", POWER
        name = name_text(head, "operatorname")
        if index is not None:
            name = f"{{{name}}}_{{{self.items(index)}}}"
        elif (function := record_of(head, index, args, tail)) and "latex" in function.names:
            return function.written("latex", [*map(self.text, args)]), ATOM
        return name + self.bracketed(self.items(args) + (f"; {self.items(tail)}" if tail else "")), ATOM

    def on_integral(
        self, powers: Shapes, vectors: Shapes, dimension: Shape, pins: tuple[Shapes, ...], factor: Atom
    ) -> Piece:
        shift = sub(factor.tail[0], DIMENSION)
        after = f"d {'+' if shift > 0 else '-'} {abs(shift)}" if is_number(shift) else self.text(dimension)
        inside = self.items(vectors) + (f"; {after}" if shift else "")
        text = f"I_{{{','.join(map(self.text, powers))}}}{self.bracketed(inside)}"
        if not powers:
            text = r"I_{\emptyset}" + (self.bracketed(after) if shift else "")
        if not pins:
            return text, ATOM
        values = ", ".join(f"{self.text(name)} = {self.text(value)}" for name, value in pins)
        return rf"\left.{text}\right|_{{{values}}}", POWER

    def equation(self, name: str | None, shape: Shape) -> str:
        return f"{name_text(name)} = {self.text(shape)}" if name else self.text(shape)


def _holds_fraction(shape: Shape) -> bool:
    if shape.kind == "product":
        return bool(shape.parts[1]) or any(map(_holds_fraction, shape.parts[0]))
    return shape.kind in ("sum", "minus") and any(map(_holds_fraction, shape.parts))


def _is_transcendental(shape: Shape) -> bool:
    if shape.kind == "named":
        return shape.parts[1].kind == "call" and _is_transcendental(shape.parts[1])
    if shape.kind in ("sum", "minus"):
        return any(map(_is_transcendental, shape.parts))
    if shape.kind == "product":
        return any(map(_is_transcendental, shape.parts[0]))
    if shape.kind == "power":
        return _is_transcendental(shape.parts[0])
    return shape.kind in ("integral", "word") or (shape.kind == "call" and shape.parts[0] != "sqrt")
