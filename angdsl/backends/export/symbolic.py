"""Mathematica, FORM and GiNaC: exact text for computer algebra."""

from __future__ import annotations

import re
import textwrap
from math import factorial

from flint import fmpz

from ...errors import AngError
from ...functions import record_of
from ...functions.polylogarithms import GONCHAROV
from ...terms.core import Atom
from ...terms.invariants import as_invariant
from ...terms.layout import Shape
from ...terms.partials import parts_of
from ...terms.printer import text as printed
from .infix import ATOM, POWER, PRODUCT, SUM, Infix, Piece
from .names import Names
from .tree import as_integer, children, is_integral, is_local, raised, series_terms, total, walk

Shapes = tuple[Shape, ...]
Pins = tuple[Shapes, ...]
Orders = tuple[tuple[int, Shape], ...]

_MACHINE_DIGITS = 15
_FORM_COLUMNS = 100


class Symbolic(Infix):
    joint = ""
    brackets = "()"

    def __init__(self) -> None:
        super().__init__()
        self.names = Names(self.title, self.is_reserved, self.joint)
        self.notes: list[str] = []
        self._levels: dict[int, list[str]] = {}

    def is_reserved(self, name: str) -> bool:
        raise NotImplementedError

    def statement(self, shape: Shape, name: str | None) -> str:
        raise NotImplementedError

    def goncharov(self, letters: Shapes, z: Shape) -> str:
        return self.applied("G", [*map(self.text, letters), self.text(z)])

    def document(self, shape: Shape, name: str | None) -> str:
        name = None if name is None else self.names.claim(name)
        plain = (
            part
            for part in walk(shape)
            if part.kind in ("symbol", "vector", "index") and not as_invariant(part.parts[0])
        )
        self.names.settle((part.kind, part.parts[0]) for part in plain)
        return self.statement(shape, name)

    def defined(self, label: str, sign: str, shape: Shape) -> str:
        """A name for the shape. Definitions of one level cannot use one another, so those inside this one lie lower."""
        name, text = self.names.like(label), self.text(shape)
        self._levels.setdefault(_nesting(shape), []).append(f"{name} {sign} {text}")
        return name

    def applied(self, head: str, arguments: list[str]) -> str:
        return f"{head}{self.brackets[0]}{', '.join(arguments)}{self.brackets[1]}"

    def on_symbol(self, name: str) -> Piece:
        return self.names(name), ATOM

    def on_vector(self, name: str) -> Piece:
        return self.names(name, "vector"), ATOM

    def on_index(self, name: str) -> Piece:
        return self.names(name, "index"), ATOM

    def on_tensor(self, head: str, slots: Shapes) -> Piece:
        return self.unknown(head, None, slots, ()), ATOM

    def on_list(self, *shapes: Shape) -> Piece:
        return f"{{{self.items(shapes)}}}", ATOM

    def on_series(self, variable: Shape, terms: Orders, order: int) -> Piece:
        if variable.kind != "symbol" or any(type(k) is not int for k in (order, *dict(terms))):
            hint = "drop the order term with truncate(s)"
            raise AngError(f"{self.title} takes a series in whole powers of a symbol only", hint=hint)
        rest = self.order_term(variable, order)
        return (f"{self.text(total(series_terms(variable, terms)))} + {rest}" if terms else rest), SUM

    def order_term(self, variable: Shape, order: int) -> str:
        return f"Order({self.text(raised(variable, order))})"

    def on_call(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes, factor: Atom | None) -> Piece:
        function = record_of(head, index, args, tail)
        if function is GONCHAROV:
            return self.goncharov(args, tail[0]), ATOM
        if function and self.title.lower() in function.names:
            return function.written(self.title.lower(), [*map(self.text, args)]), ATOM
        return self.unknown(head, index, args, tail), ATOM

    def unknown(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes) -> str:
        """The indices, and what follows a semicolon, each make one list among the arguments."""
        parts = [*([] if index is None else [Shape("list", *index)]), *args, *([Shape("list", *tail)] if tail else [])]
        return self.applied(self.names(head, "function"), [*map(self.text, parts)])


class Mathematica(Symbolic):
    title = "Mathematica"
    brackets = "[]"
    constants = {"pi": "Pi", "EulerGamma": "EulerGamma", "1i": "I"}

    def is_reserved(self, name: str) -> bool:
        """Every word with a capital may be the system's or a package's. G, H and S are PolyLogTools'."""
        ours = name in ("Laurent", "Branch")
        return name[0].isupper() and not ours and not re.fullmatch(r"[ABFJLMPQRT-Z]|[A-Z]\d+", name)

    def statement(self, shape: Shape, name: str | None) -> str:
        text = self.text(shape)
        for _, definitions in sorted(self._levels.items(), reverse=True):
            text = f"With[{{{', '.join(definitions)}}}, {text}]"
        return f"{name} = {text};" if name else text

    def unknown(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes) -> str:
        if (head, index, len(args), tail) == ("Derivative", None, 2, ()):
            return f"D[{self.items(args)}]"
        return super().unknown(head, index, args, tail)

    def on_call(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes, factor: Atom | None) -> Piece:
        found = parts_of(factor) if factor else None
        if found is None or args[0].kind != "call":
            return super().on_call(head, index, args, tail, factor)
        name, *groups = args[0].parts[:4]
        point = [part for group in groups for part in group or ()]
        slots = (Shape("slot", k) for k in range(1, len(point) + 1))
        index, args, tail = (group and tuple([next(slots) for _ in group]) for group in groups)
        body = self.on_call(name, index, args, tail, None)[0]
        function = body.removesuffix(f"[{', '.join(f'#{k}' for k in range(1, len(point) + 1))}]")
        orders = ", ".join(str(found[0].count(place)) for place in range(len(point)))
        return f"Derivative[{orders}][{function}{' &' * (function == body)}][{self.items(point)}]", ATOM

    def on_tensor(self, head: str, slots: Shapes) -> Piece:
        """In FeynCalc's notation."""
        if head == "levi_civita":
            wrapped = [f"{'LorentzIndex' if x.kind == 'index' else 'Momentum'}[{self.text(x)}]" for x in slots]
            return self.applied("Eps", wrapped), ATOM
        return self.applied({"component": "FVD", "metric": "MTD"}.get(head, head), [*map(self.text, slots)]), ATOM

    def on_word(self, *letters: Shape) -> Piece:
        texts = [self.text(letter).removesuffix("[]") for letter in letters]
        return (self.applied("NonCommutativeMultiply", texts) if texts[1:] else texts[0]), ATOM

    def on_slot(self, place: int) -> Piece:
        return f"#{place}", ATOM

    def on_named(self, label: str, shape: Shape) -> Piece:
        return self.defined(label[0].lower() + label[1:], "=", shape), ATOM

    def on_decimal(self, text: str, digits: int) -> Piece:
        mantissa, _, exponent = text.partition("e")
        return mantissa + (f"`{digits}" if digits > _MACHINE_DIGITS else "") + (exponent and f"*^{exponent}"), POWER

    def on_string(self, text: str) -> Piece:
        return printed(text), ATOM

    on_components = Symbolic.on_list

    def order_term(self, variable: Shape, order: int) -> str:
        x = self.text(variable)
        return f"O[{x}]^{order}" if order > 0 else f"SeriesData[{x}, 0, {{}}, {order}, {order}, 1]"

    def on_integral(self, powers: Shapes, vectors: Shapes, dimension: Shape, pins: Pins, factor: Atom) -> Piece:
        parts = [f"{{{self.items(powers)}}}", f"{{{self.items(vectors)}}}", self.text(dimension)]
        if pins:
            parts.append(f"{{{', '.join(f'{self.text(name)} -> {self.text(value)}' for name, value in pins)}}}")
        return self.applied("AngularI", parts), ATOM


class Ginac(Symbolic):
    title = "GiNaC"
    joint = "_"
    constants = {"pi": "Pi", "EulerGamma": "Euler", "1i": "I"}
    _WORDS = re.compile(
        "I|Pi|Euler|Catalan|FAIL|Digits|quit|exit|warranty|i?print|print_latex|print_csrc|time|xyzzy|inventory|look"
        "|score|(real|complex)_symbols"
    )
    # An unknown function must not be taken for one of these. As symbols they do no harm.
    _FUNCTIONS = re.compile(
        "[GHS]|Li[23]?|Order|a?(sin|cos|tan)h?|atan2|beta|binomial|charpoly|coeff|collect|conjugate|content|csgn|degree"
        "|denom|determinant|diag|diff|divide|eta|eval[fm]?|expand|factor|factorial|find|fsolve|gcd|has|(imag|real)_part"
        "|integral|inverse|is|lcm|[lt]coeff|ldegree|[lt]gamma|lsolve|map|match|nops|normal|numer|op|pow|prem|primpart"
        "|psi|quo|rank|rem|resultant|series|sprem|sqrfree|step|subs|trace|transpose|unassign|unit|zeta|zetaderiv"
        "|log|exp|sqrt|abs|Elliptic[EK]"
    )

    def is_reserved(self, name: str) -> bool:
        return bool(self._WORDS.fullmatch(name))

    def statement(self, shape: Shape, name: str | None) -> str:
        text = self.text(shape)
        for _, definitions in sorted(self._levels.items(), reverse=True):
            text = f"subs({text}, {{{', '.join(definitions)}}})"
        return f"{name} = {text}:" if name else text

    def on_named(self, label: str, shape: Shape) -> Piece:
        """With `subs`, a short form stays one expression."""
        return (self.defined(label, "==", shape), ATOM) if is_local(label) else self.piece(shape)

    def goncharov(self, letters: Shapes, z: Shape) -> str:
        """GiNaC evaluates G only for a positive argument, so the path is turned onto the positive axis."""
        if all(part.kind in ("number", "decimal", "product") for part in walk(z)):
            return f"G({{{self.items(letters)}}}, {self.text(z)})"
        size, whole = f"abs({self.text(z)})", self.text(z, POWER)
        turned = ["0" if as_integer(a) == 0 else f"{self.text(a, PRODUCT)}*{size}/{whole}" for a in letters]
        # For Re z < 0 the turn takes a + i0 to the other side. Only the sign counts; real_part would expand z.
        side = f"4*step({self.text(z)}) - 1"

        def word(length: int) -> str:
            return f"G({{{', '.join(turned[:length])}}}, {{{', '.join([side] * length)}}}, {size})"

        last = max((i for i, letter in enumerate(turned, 1) if letter != "0"), default=0)
        if not last:
            return f"(log({self.text(z)})^{len(letters)}/{factorial(len(letters))})"
        # Trailing zeros stand for powers of log z, which the turn changes by its angle.
        angle = f"log({whole}/{size})"
        rest = [f"{angle}^{k}/{factorial(k)}*{word(len(letters) - k)}" for k in range(1, len(letters) - last + 1)]
        return f"({' + '.join([word(len(letters)), *rest])})" if rest else word(last)

    def order_term(self, variable: Shape, order: int) -> str:
        return f"Order({self.text(variable)}^({order}))" if order < 1 else super().order_term(variable, order)

    def render(self, shape: Shape) -> Piece:
        """ginsh cannot declare a function, so an integral is a symbol."""
        if is_integral(shape):
            label = printed(shape.parts[-1].value)
            name = self.names.like(label.replace("-", "m"))
            self.names.changed.append((label, name))
            return name, ATOM
        return super().render(shape)

    def unknown(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes) -> str:
        head = f"my_{head}" if self._FUNCTIONS.fullmatch(head) else head
        note = f"GiNaC has no function {self.names(head, 'function')}: declare it in C++, since ginsh cannot"
        self.notes += [note] * (note not in self.notes)
        return super().unknown(head, index, args, tail)


class Form(Symbolic):
    title = "FORM"
    constants = {"pi": "pi_", "EulerGamma": "em_", "1i": "i_"}

    def __init__(self) -> None:
        super().__init__()
        self._declared: dict[str, set[str]] = {"Symbols": set(), "Vectors": set(), "Indices": set()}
        self._declared |= {"CFunctions": set(), "Functions": set()}
        self._definitions: list[str] = []
        self._heads: set[str] = set()

    def is_reserved(self, name: str) -> bool:
        return name in self._heads or name in ("AngularI", "Order", "list", "pin", "components")

    def document(self, shape: Shape, name: str | None) -> str:
        records = {record_of(*part.parts[:4]) for part in walk(shape) if part.kind == "call"}
        self._heads = {f.name for f in records if f and "_" not in f.names.get("form", "")}  # FORM's own end in _
        return super().document(shape, name)

    def statement(self, shape: Shape, name: str | None) -> str:
        name = name or self.names.like("expr")
        entries = [(self.names.fresh(name), part) for part in shape.parts] if shape.kind == "list" else [(name, shape)]
        bodies = [f"Local {title} = {self.text(part)};" for title, part in entries]
        if self._declared["Indices"]:  # an index has four values unless it is told otherwise
            self._definitions.insert(0, "* The indices are meant in d = 4 - 2*eps dimensions.")
        self._declared["CFunctions"] -= self._declared["Functions"]
        heads = [f"{kind} {', '.join(sorted(names))};" for kind, names in self._declared.items() if names]
        return "\n".join([*map(_wrapped, heads), *self._definitions, *map(_wrapped, bodies)])

    def _declare(self, kind: str, name: str) -> str:
        self._declared[kind].add(name)
        return name

    def applied(self, head: str, arguments: list[str]) -> str:
        self._declare("CFunctions", head)
        return super().applied(head, arguments) if arguments else head

    def on_call(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes, factor: Atom | None) -> Piece:
        if head in self._heads:
            self._declare("CFunctions", head)
        return super().on_call(head, index, args, tail, factor)

    def on_symbol(self, name: str) -> Piece:
        if invariant := as_invariant(name):
            return ".".join(self.on_vector(part)[0] for part in invariant), ATOM
        return self._declare("Symbols", self.names(name)), ATOM

    def on_vector(self, name: str) -> Piece:
        return self._declare("Vectors", self.names(name, "vector")), ATOM

    def on_index(self, name: str) -> Piece:
        return self._declare("Indices", self.names(name, "index")), ATOM

    def on_tensor(self, head: str, slots: Shapes) -> Piece:
        """FORM's e_ holds a factor -i, so that the product of two is the determinant with a plus sign."""
        texts = [self.text(slot) for slot in slots]
        if head == "metric4" or any(slot.kind == "components" for slot in slots):
            return self.applied(head.replace("_", ""), texts), ATOM
        if head == "component":
            return f"{texts[0]}({texts[1]})", ATOM
        return (f"d_({', '.join(texts)})", ATOM) if head == "metric" else (f"i_*e_({', '.join(texts)})", PRODUCT)

    def on_word(self, *letters: Shape) -> Piece:
        texts = [*map(self.text, letters)]
        self._declared["Functions"].update(text.partition("(")[0] for text in texts)
        return "*".join(texts), POWER

    def on_named(self, label: str, shape: Shape) -> Piece:
        name, text = self.names.like(label), self.text(shape)
        self._definitions.append(f'#define {name} "({text})"')
        return f"`{name}'", ATOM

    def on_decimal(self, text: str, digits: int) -> Piece:
        """FORM reads decimals only in a special mode, so they become fractions."""
        mantissa, _, exponent = text.partition("e")
        whole, _, fraction = mantissa.partition(".")
        shift, figures = int(exponent or 0) - len(fraction), fmpz((whole + fraction).lstrip("0"))
        return f"({figures}{'*' if shift > 0 else '/'}10^{abs(shift)})", ATOM

    def on_list(self, *shapes: Shape) -> Piece:
        return self.applied("list", [*map(self.text, shapes)]), ATOM

    def on_components(self, *shapes: Shape) -> Piece:
        return self.applied("components", [*map(self.text, shapes)]), ATOM

    def order_term(self, variable: Shape, order: int) -> str:
        return self.applied("Order", [self.text(variable), str(order)])

    def on_integral(self, powers: Shapes, vectors: Shapes, dimension: Shape, pins: Pins, factor: Atom) -> Piece:
        pinned = [self.applied("pin", [*map(self.text, pair)]) for pair in pins]
        return self.applied("AngularI", [*map(self.text, (*powers, *vectors, dimension)), *pinned]), ATOM


def _nesting(shape: Shape) -> int:
    """The length of the longest chain of names, each used in the definition of the one before."""
    depths: dict[Shape, int] = {}

    def depth(part: Shape) -> int:
        if part not in depths:
            depths[part] = (part.kind == "named") + max(map(depth, children(part)), default=0)
        return depths[part]

    return depth(shape)


def _wrapped(statement: str) -> str:
    """Breaks fall on blanks only. The indent keeps a star out of the first column, where it would start a comment."""
    lines = textwrap.wrap(
        statement, _FORM_COLUMNS, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines)
