"""Values as angdsl text. An exact value reads back as itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpz

from .. import limits
from .arithmetic import tidy
from .coefficients import Number
from .core import Atom, Value
from .extent import is_longer_than, summary
from .floats import Float, collected
from .heads import head_of
from .layout import Layout, Shape, form_of
from .local_names import LocalNames
from .series import Series
from .vectors import Basis, Vector, joined_pins, vectors_among

_BRIEF_LENGTH = 120
_MOST_TERMS_LAID_OUT = 2_000
_CHARACTERS_A_TERM = 20
_SUM, _MINUS, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly a piece of text binds


class Printer:
    def __init__(self, declared: Mapping[str, Vector] | None = None, cut_at: int | None = None) -> None:
        """With `declared`, a vector whose name has since been given other components is shown by its own.

        With `cut_at`, only that many characters at the start are right.
        """
        self.cut_at = cut_at
        self.declared = declared
        self.layout = Layout()
        self._texts: dict[Shape, str] = {}
        self._names = LocalNames()
        self._definitions: dict[Shape, str] = {}

    def __call__(self, value: Value) -> str:
        self._names.shown.append(value)
        body = self._value(value)
        if not self._definitions:
            return body
        definitions = ", ".join(self._definitions.values())
        self._texts, self._names, self._definitions = {}, LocalNames(), {}
        return f"({body} where {definitions})"

    def _value(self, value: Value) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(self._value, value))}]"
        return self._series(value) if type(value) is Series else self._shape(self._layout(value), _SUM)

    def _layout(self, value: Value) -> Shape:
        return form_of(value) or self.layout(collected(tidy(value)))

    def _shape(self, shape: Shape, least: int) -> str:
        text, binding = self._bare(shape)
        return text if binding >= least else f"({text})"

    def _bare(self, shape: Shape) -> tuple[str, int]:
        kind, parts = shape.kind, shape.parts
        if kind == "number":
            return str(fmpz(parts[0])), _ATOM
        if kind in ("symbol", "constant", "named"):
            return parts[0], _ATOM
        if kind == "local":
            if shape not in self._definitions:
                meaning = self._shape(parts[1], _SUM)
                self._definitions[shape] = f"{self._names(shape)} = {meaning}"
            return self._names(shape), _ATOM
        if kind == "sum":
            return _joined([self._shape(part, _MINUS) for part in parts]), _SUM
        if kind == "minus":
            return "-" + self._shape(parts[0], _PRODUCT), _MINUS
        if kind == "product":
            above, below = ("*".join(self._shape(factor, _POWER) for factor in side) for side in parts)
            return above + (f"/({below})" if len(parts[1]) > 1 else below and f"/{below}"), _PRODUCT
        if kind == "power":
            return f"{self._shape(parts[0], _ATOM)}^{self._shape(parts[1], _ATOM)}", _POWER
        if kind == "float":
            text = parts[0].text()
            return text, _SUM if " " in text else _MINUS if text[0] == "-" else _ATOM
        if kind == "list":
            return f"[{self._items(parts)}]", _ATOM
        if kind == "value":
            return self._other(parts[0]), _SUM
        if shape not in self._texts:
            self._texts[shape] = self._call(*parts)[: self.cut_at]
            if len(self._texts[shape]) > _CHARACTERS_A_TERM * limits.active.terms:  # shared parts are written out
                raise limits.exceeded("terms", "this expression is too long to print")
        return self._texts[shape], _ATOM

    def _items(self, shapes: Sequence[Shape]) -> str:
        return ", ".join(self._shape(shape, _SUM) for shape in shapes)

    def _call(self, factor: Atom, index: list[Shape] | None, args: list[Shape], tail: list[Shape]) -> str:
        head = factor.head if index is None else f"{factor.head}[{self._items(index).replace(', ', ',')}]"
        after = f"; {self._items(tail)}" if tail else ""
        record = head_of(factor)
        if record.call_text and (own := record.call_text(factor, [self._shape(arg, _SUM) for arg in args])):
            return own
        if record.tail_text and (short := record.tail_text(factor.tail)) is not None:
            after = short and f"; {short}"
        if record.takes_vectors:
            args = [Shape("symbol", self._vector(v, bare=True)) if type(v) is Vector else shape
                    for v, shape in zip(factor.args, args)]  # fmt: skip
        text = f"{head}({self._items(args)}{after})"
        pins = joined_pins(vectors_among(factor))
        return (
            f"subs({text}, [{', '.join(f'{name} -> {self._value(value)}' for name, value in pins)}])" if pins else text
        )

    def _other(self, value: Value) -> str:
        if type(value) is Vector:
            return self._vector(value)
        if type(value) is str:
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        if type(value) is bool or value is None:
            return str(value).lower()
        return self._series(value) if type(value) is Series else str(value)

    def _vector(self, v: Vector, bare: bool = False) -> str:
        """`bare` is for places where a list of components reads as a vector."""
        names = [self._basis(base, alone=bare and bool(v.basis)) for base, _ in v.terms]
        return _joined([self._scaled(weight, name) for (_, weight), name in zip(v.terms, names)]) or "vector([0])"

    def _basis(self, base: Basis, alone: bool) -> str:
        current = self.declared.get(base.name or "") if self.declared is not None else None
        if base.name and (self.declared is None or not base.components or (current and current.basis is base)):
            return base.name
        components = self._value(base.components or ())
        return components if alone else f"vector({components})"

    def _scaled(self, weight: Value, factor: str, below: bool = False) -> str:
        if type(weight) is Series:
            return f"({self._series(weight)}){'/' if below else '*'}{factor}"
        shape = self._layout(weight)
        sign, shape = ("-", shape.parts[0]) if shape.kind == "minus" else ("", shape)
        above, under = (list(side) for side in shape.parts) if shape.kind == "product" else ([shape], [])
        if not below and len(above) == 1 and above[0].kind == "number" and above[0].parts[0] == 1:
            above = []
        (under if below else above).append(Shape("symbol", factor))
        if shape.kind == "float":
            return f"{sign}{self._shape(shape, _MINUS)}{'/' if below else '*'}{factor}"
        return sign + self._shape(Shape("product", above, under), _SUM)

    def _series(self, series: Series) -> str:
        def raised(k: Number) -> str:
            step = self._value(series.step)
            base = f"({step})" if series.centre else step
            return base if k == 1 else f"sqrt({step})" if 2 * k == 1 else f"{base}^{k if type(k) is int else f'({k})'}"

        shown = {k: c for k, c in series.map(collected).terms.items() if type(c) is not Float or not c.is_zero()}
        terms = [self._scaled(c, raised(-k if k < 0 else k), k < 0) if k else self._value(c) for k, c in shown.items()]
        if type(shown.get(0)) is Series:
            place = list(shown).index(0)
            terms[place] = f"({terms[place]})"
        return _joined([*terms, f"O({raised(series.order)})"])


def _joined(terms: list[str]) -> str:
    return "".join(terms[:1] + [f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:]])


def text(value: Value) -> str:
    return Printer()(value)


def brief(value: Value) -> str:
    """For messages, and quick whatever the size."""
    if is_longer_than(value, _MOST_TERMS_LAID_OUT):
        return summary(value)
    whole = Printer(cut_at=_BRIEF_LENGTH + 1)(value)
    return whole if len(whole) <= _BRIEF_LENGTH else whole[: _BRIEF_LENGTH - 4] + " ..."


def enumeration(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
