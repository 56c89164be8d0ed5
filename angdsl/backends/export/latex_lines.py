r"""LaTeX that fits a page. What is too wide for one line is broken into the rows of `aligned`.

A pair of \left and \right cannot span two rows, and neither can a fraction or a root. Where one of them is too wide,
it is written with brackets of a fixed size, as 1/b (a) or (a)^{1/2}.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...terms.layout import Shape
from .infix import ATOM, POWER, PRODUCT, SUM, Piece
from .latex import Latex, Shapes
from .latex_names import name_text
from .latex_widths import width
from .tree import ONE, as_integer, integer, is_local, raised, series_terms, signed

_PAGE_WIDTH = 340  # the class `article` has 345 points
_ROW_WIDTH = 315
_WIDEST_KEPT_WHOLE = 240  # signs and brackets may still be attached to it
_WIDEST_POLYNOMIAL_KEPT_WHOLE = 150
_WIDEST_ATTACHED = 50
_DIGITS_A_PIECE = 20
_PAGE_HEIGHT = 460
_BLOCK_HEIGHT = 130
# `aligned` cannot run over a page. This ends one display and starts the next, or a row where it stands in `align`.
_BLOCK_BREAK = r"\ifinner\\\else$$$$\fi"
_HOLE = re.compile("\0([0-9]+)\0")


class Lines(Latex):
    def __init__(self) -> None:
        super().__init__()
        self._definitions: list[tuple[str, Shape]] = []

    def on_named(self, label: str, shape: Shape) -> Piece:
        if not is_local(label):
            return super().on_named(label, shape)
        self.piece(shape)  # the names inside it are defined first
        self._definitions.append((name_text(label), shape))
        return name_text(label), ATOM

    def on_verbatim(self, text: str) -> Piece:
        return text, ATOM

    def equation(self, name: str | None, shape: Shape) -> str:
        text = super().equation(name, shape)
        definitions = [f"{label} = {self.text(meaning)}" for label, meaning in self._definitions]
        if definitions:
            text += r", \quad \text{where } " + r", \quad ".join(definitions)
        if width(text) <= _PAGE_WIDTH:
            return text
        rows = _rows(_between(f"{name_text(name)} = " if name else "", self._pieces_of(shape), "," * bool(definitions)))
        shares_a_row = False
        for i, (label, meaning) in enumerate(self._definitions):
            start = r"\text{where } " * (i == 0) + f"{label} = "
            own = _rows(_between(start, self._pieces_of(meaning), "," * (i + 1 < len(definitions))))
            if shares_a_row and len(own) == 1 and width(joined := rf"{rows[-1]} \quad {own[0]}") <= _ROW_WIDTH:
                rows[-1] = joined
            else:
                rows += own
            shares_a_row = len(own) == 1
        return _blocks(rows)

    def _pieces_of(self, shape: Shape, least: int = SUM) -> list[str]:
        """The text, cut at each place where a row may end."""
        whole = self.text(shape, least)
        kind, parts = shape.kind, shape.parts
        is_plain = kind != "call" and not re.search(r"\\(frac|sqrt|log|operatorname)", whole)
        if width(whole) <= (_WIDEST_POLYNOMIAL_KEPT_WHOLE if is_plain else _WIDEST_KEPT_WHOLE):
            return [whole]
        if self.piece(shape)[1] < least:
            return _between(r"\Bigl(", self._pieces_of(shape), r"\Bigr)")
        if kind == "sum":
            return self._sum(parts)
        if kind == "series":
            rest = Shape("verbatim", self.on_series(parts[0], (), parts[2])[0])
            return self._sum([*series_terms(parts[0], parts[1]), rest])
        if kind == "minus":
            return _between("-", self._pieces_of(parts[0], PRODUCT), "")
        if kind == "product":
            return self._product(*parts)
        if kind == "power":
            return self._power(*parts)
        if kind in ("number", "decimal"):
            return re.findall(rf"(?:\d{{{_DIGITS_A_PIECE}}}(?=\d)|.)+?(?:(?<=\d{{{_DIGITS_A_PIECE}}})|$)", whole)
        if kind == "call" and parts[0] == "sqrt":
            return _between(r"\Bigl(", self._pieces_of(parts[2][0]), r"\Bigr)^{1/2}")
        return self._with_arguments(shape) if kind in ("call", "integral", "list", "components") else [whole]

    def _sum(self, terms: Iterable[Shape]) -> list[str]:
        pieces: list[str] = []
        for term in terms:
            sign, size = signed(term)
            start = "- " if sign < 0 else "+ " * bool(pieces)
            pieces += _between(start, self._pieces_of(size, PRODUCT if sign < 0 else SUM), "")
        return pieces

    def _power(self, base: Shape, exponent: Shape) -> list[str]:
        pieces = self._pieces_of(base, ATOM)
        if pieces[-1].endswith("^{1/2}"):
            pieces = _between(r"\Bigl(", pieces, r"\Bigr)")
        if width(self.text(exponent)) <= _WIDEST_KEPT_WHOLE / 2:
            return _between("", pieces, f"^{{{self.text(exponent)}}}")
        logarithm = _between(r"\log\Bigl(", self._pieces_of(base), r"\Bigr)")
        return _between(r"\exp\Bigl(", logarithm + self._pieces_of(exponent, POWER), r"\Bigr)")

    def _product(self, above: Shapes, below: Shapes) -> list[str]:
        """The fraction takes as many of the first factors as fit. The others follow it."""
        fronts = ((k, self.on_product(above[:k] or (ONE,), below)[0]) for k in range(len(above), -1, -1) if below)
        count, front = next(((k, text) for k, text in fronts if width(text) <= _WIDEST_KEPT_WHOLE), (0, ""))
        factors = [*above[count:], *(() if front else map(_inverse, below))]
        pieces = [front] * bool(front)
        for factor in factors:
            own = self._pieces_of(factor, POWER)
            start = r"\times " * bool(pieces) if own[0][0].isdigit() else ""
            if pieces and width(pieces[-1]) <= _WIDEST_ATTACHED and width(pieces[-1] + own[0]) <= _WIDEST_KEPT_WHOLE:
                start = f"{pieces.pop()} {start}"
            pieces += _between(start, own, "")
        return pieces

    def _with_arguments(self, shape: Shape) -> list[str]:
        """The text with a hole for each argument. One outside all braces can be broken."""
        inner: list[Shape] = []

        def hollow(part: object) -> object:
            if type(part) is tuple:
                return tuple(map(hollow, part))
            if type(part) is not Shape:
                return part
            inner.append(part)
            return Shape("verbatim", f"\0{len(inner) - 1}\0")

        frame = self.render(Shape(shape.kind, *map(hollow, shape.parts)))[0]
        pieces: list[str] = []
        depth, text = 0, ""
        for i, part in enumerate(_HOLE.split(frame)):
            if i % 2 == 0:
                depth += part.count("{") - part.count("}")
                text += re.sub(r"\\right\b", r"\\Bigr", re.sub(r"\\left\b", r"\\Bigl", part))
            elif depth:
                text += self.text(inner[int(part)])
            elif pieces:
                pieces[-1] += text
                pieces, text = pieces + self._pieces_of(inner[int(part)]), ""
            else:
                pieces, text = _between(text, self._pieces_of(inner[int(part)]), ""), ""
        return _between("", pieces or [""], text)


def without_pages(text: str) -> str:
    """For a screen, whose MathJax knows neither pages nor the commands that break them."""
    text = text.replace(f"\n\\end{{aligned}}\n{_BLOCK_BREAK}\n\\begin{{aligned}}", r" \\")
    return re.sub(r"\\makebox\[[^]]*]\[l]{\$\\displaystyle (.*)\$}", r"\1", text)


def _inverse(factor: Shape) -> Shape:
    if factor.kind == "power" and (exponent := as_integer(factor.parts[1])) is not None:
        return Shape("power", factor.parts[0], integer(-exponent))
    return raised(factor, -1)


def _between(start: str, pieces: list[str], end: str) -> list[str]:
    pieces = [start + pieces[0], *pieces[1:]]
    pieces[-1] += end
    return pieces


def _rows(pieces: list[str]) -> list[str]:
    """Rows after the first are indented. One that starts inside a product shows that with a cross."""
    rows, room = [pieces[0]], _ROW_WIDTH - width(pieces[0])
    for before, piece in zip(pieces, pieces[1:]):
        if width(piece) <= room:
            rows[-1] += f" {piece}"
            room -= width(piece) + 1.7
        else:
            goes_on = piece.startswith(("+", "-", r"\times")) or before.rstrip().endswith((",", ";"))
            mark = "" if goes_on or (before[-1].isdigit() and piece[0].isdigit()) else r"\times "
            rows.append(rf"\quad {{}}{mark}{piece}")
            room = _ROW_WIDTH - width(rows[-1])
    return rows


def _height(row: str) -> float:
    return 31 if r"\frac" in row else 22 if r"\Big" in row or r"\sqrt" in row else 17


def _blocks(rows: list[str]) -> str:
    blocks = [rows] if sum(map(_height, rows)) <= _PAGE_HEIGHT else _portions(rows)
    texts = ("\\begin{aligned}\n&" + " \\\\\n&".join(block) + "\n\\end{aligned}" for block in blocks)
    return f"\n{_BLOCK_BREAK}\n".join(texts)


def _portions(rows: list[str]) -> Iterator[list[str]]:
    """An empty box makes them all equally wide, so that their left edges meet."""
    block: list[str] = []
    for i, row in enumerate(rows):
        block.append(row)
        if sum(map(_height, block)) > _BLOCK_HEIGHT or i + 1 == len(rows):
            yield [rf"\makebox[{_ROW_WIDTH / 10}em][l]{{$\displaystyle {block[0]}$}}", *block[1:]]
            block = []
