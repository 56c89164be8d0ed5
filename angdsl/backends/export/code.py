"""What C, Fortran and Python share: a function of real numbers, as a row of assignments to named parts."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...errors import AngError
from ...functions import Function, record_of
from ...functions.elementary import IM, RE
from ...terms.core import Atom
from ...terms.layout import Shape
from ...terms.printer import brief, enumeration
from . import support
from .doubles import literal
from .infix import ATOM, POWER, SUM, Infix, Piece
from .names import Names
from .tree import as_integer, children, integer, is_integral, walk

Shapes = tuple[Shape, ...]

COLUMNS = 100
# Longer statements are cut up: Python's compiler recurses on them, and Fortran limits their continuation lines.
_MOST_OPERANDS = 16
_LONGEST_PART = 400
_LARGEST_INTEGER = 2**31 - 1
_HIGHEST_WEIGHT = 100

_LEAVES = ("number", "decimal", "symbol", "constant")


class Assignment(NamedTuple):
    name: str
    text: str
    is_real: bool
    comment: str


class Code(Infix):
    suffix: str
    reserved: re.Pattern[str]
    cased = True
    real_part: str
    imaginary_part: str
    power_sign = "**"

    def __init__(self) -> None:
        super().__init__()
        self.names = Names(self.title, self._is_reserved, cased=self.cased)
        self.assignments: list[Assignment] = []
        self.symbols: dict[str, str] = {}  # the arguments, and what they stand for
        self.unknown: dict[str, int] = {}  # the functions among the arguments, and how many numbers each takes
        self._wanted: set[str] = set()
        self._uses: Counter[Shape] = Counter()
        self._real: dict[Shape, bool] = {}

    def function(self, name: str, shape: Shape) -> str:
        """The whole text."""
        raise NotImplementedError

    def intrinsic(self, head: str, argument: str, is_real: bool) -> str:
        """`abs`, or a function without cuts."""
        raise NotImplementedError

    def letters(self, texts: list[str]) -> str:
        return f"[{', '.join(texts)}]"

    def as_complex(self, shape: Shape) -> str:
        return self.text(shape)

    def _is_reserved(self, name: str) -> bool:
        return name.startswith(support.PREFIX) or bool(self.reserved.fullmatch(name))

    def document(self, shape: Shape, name: str | None, arguments: Sequence[str] | None) -> str:
        shapes = list(walk(shape))
        if integral := next(filter(is_integral, shapes), None):
            hint = "export series(e, eps, n) for a closed form; where there is none, use nseries or `angdsl scan`"
            raise AngError(f"{self.title} has no function for {brief(integral.parts[-1].value)}", hint=hint)
        self._uses.update(child for part in shapes for child in children(part))
        used = {part.parts[0] for _, entry in entries(shape) for part in walk(entry) if part.kind == "symbol"}
        arguments = sorted(used) if arguments is None else arguments
        if missing := sorted(used.difference(arguments)):
            raise AngError(f"the list of arguments lacks {enumeration(missing)}")
        if twice := [symbol for symbol, count in Counter(arguments).items() if count > 1]:
            raise AngError(f"the list of arguments has {enumeration(twice)} more than once")
        name = self.names.claim("expr" if name is None else name)
        self.names.keep(f"{name}_module")  # Fortran's, which its caller must be able to count on
        self.names.settle(("symbol", symbol) for symbol in arguments)
        self.symbols = {self.names(symbol): symbol for symbol in arguments}
        return self.function(name, shape)

    def support(self) -> dict[str, str]:
        return support.definitions(self.suffix, self._wanted)

    def description(self, labels: Sequence[str] = ()) -> list[str]:
        sentences = ["Written by angdsl. It needs no external library, not even for G."]
        if meanings := [f"{name} is {symbol}" for name, symbol in self.symbols.items() if name != symbol]:
            sentences.append(f"Of the arguments, {enumeration(meanings)}.")
        if self.unknown:
            sentences.append(f"The caller supplies {enumeration(sorted(self.unknown))}, complex in and out.")
        if any(labels):
            sentences.append(f"The results are, in order: {'; '.join(labels)}.")
        return [line for sentence in sentences for line in textwrap.wrap(sentence, COLUMNS - 8)]

    def is_real(self, shape: Shape) -> bool:
        """Whether the value is real whatever the arguments."""
        if shape not in self._real:
            kind, parts = shape.kind, shape.parts
            real = all(map(self.is_real, children(shape)))
            if kind == "constant":
                real = parts[0] != "1i"
            elif kind == "power":
                real = real and _small_integer(parts[1]) is not None
            elif kind == "call":
                when = function.real if (function := record_of(*parts[:4])) else "not always"
                real = when == "always" or (real and when == "for real arguments")
            self._real[shape] = real
        return self._real[shape]

    def render(self, shape: Shape) -> Piece:
        kind = shape.kind
        text, binding = super().render(self._in_portions(shape))
        shared = self._uses[shape] > 1 and not (kind == "minus" and shape.parts[0].kind in _LEAVES)
        if kind in _LEAVES or not (shared or kind in ("call", "known", "named") or len(text) > _LONGEST_PART):
            return text, binding
        comment = shape.parts[0] if kind == "named" else brief(shape.parts[1].value) if kind == "known" else ""
        return self._assigned(text, self.is_real(shape), comment), ATOM

    def _assigned(self, text: str, is_real: bool, comment: str = "") -> str:
        comment = re.sub(r"[^ -~]|\\", "?", comment)[: COLUMNS - 8]
        self.assignments.append(Assignment(self.names.fresh("t"), text, is_real, comment))
        return self.assignments[-1].name

    def _in_portions(self, shape: Shape) -> Shape:
        def portions(kind: str, operands: Shapes) -> Shapes:
            while len(operands) > _MOST_OPERANDS:
                groups = [operands[i : i + _MOST_OPERANDS] for i in range(0, len(operands), _MOST_OPERANDS)]
                operands = tuple([Shape(kind, *group) if kind == "sum" else Shape(kind, group, ()) for group in groups])
                self._uses.update(operands * 2)
            return operands

        if shape.kind == "sum":
            return Shape("sum", *portions("sum", shape.parts))
        return Shape("product", *(portions("product", s) for s in shape.parts)) if shape.kind == "product" else shape

    def helper(self, name: str, *arguments: str) -> str:
        self._wanted.add(support.PREFIX + name)
        return f"{support.PREFIX}{name}({', '.join(arguments)})"

    def on_number(self, n: int) -> Piece:
        return self.double(literal(n)), ATOM

    def on_decimal(self, text: str, digits: int) -> Piece:
        return self.double(literal(text)), ATOM

    def double(self, text: str) -> str:
        return text

    def on_known(self, value: Shape, factor: Atom) -> Piece:
        return self.piece(value)

    def on_symbol(self, name: str) -> Piece:
        return self.names(name), ATOM

    def on_power(self, base: Shape, exponent: Shape) -> Piece:
        if (n := _small_integer(exponent)) is not None:
            return self.integer_power(base, n)
        if as_integer(exponent) is not None or exponent.kind == "decimal" and float(exponent.parts[0]) >= 2**53:
            raise AngError(f"an exponent is too large for {self.title}")
        return self.helper("pow", self.as_complex(base), self.as_complex(exponent)), ATOM

    def integer_power(self, base: Shape, n: int) -> Piece:
        return f"{self.text(base, ATOM)}**{n}", POWER

    def on_call(self, head: str, index: Shapes | None, args: Shapes, tail: Shapes, factor: Atom) -> Piece:
        function = record_of(head, index, args, tail)
        if function and function.routine and args and tail:
            letters = self.letters([*map(self.as_complex, args)])
            return self.helper(function.routine, letters, self.as_complex(tail[0])), ATOM
        if index is not None or tail or head in ("Derivative", "Expansion"):
            raise AngError(f"{self.title} has no function for {brief(factor.value)}")
        if function is None:
            name = self.names(head, f"function of {len(args)}")
            self.unknown[name] = len(args)
            return f"{name}({', '.join(map(self.as_complex, args))})", ATOM
        real = self.is_real(args[-1])
        if function in (RE, IM):
            template = self.real_part if function is RE else self.imaginary_part
            return self.piece(args[0] if function is RE else integer(0)) if real else self._part(template, args[0])
        if function.intrinsic == "complex" or (function.intrinsic and real):
            return self.intrinsic(head, self.text(args[0]), real), ATOM
        if function.routine is None:
            raise AngError(f"{self.title} has no function for {brief(factor.value)}")
        weights = self._weights(function, args, factor)
        text = self.helper(function.routine, *weights, *map(self.as_complex, args[len(weights) :]))
        return (self.real_part.format(text) if real and function.real == "for real arguments" else text), ATOM

    def _part(self, template: str, shape: Shape) -> Piece:
        return template.format(self.text(shape, ATOM if template.startswith("{}") else SUM)), ATOM

    def _weights(self, function: Function, args: Shapes, factor: Atom) -> list[str]:
        weights = []
        for least, shape in zip(function.weights, args):
            n = as_integer(shape)
            if n is None or not least <= n <= _HIGHEST_WEIGHT:
                reason = f"the weight must be an integer from {least} to {_HIGHEST_WEIGHT}"
                raise AngError(f"{self.title} has no function for {brief(factor.value)}: {reason}")
            weights.append(str(n))
        return weights


def _small_integer(shape: Shape) -> int | None:
    return shape.parts[0] if shape.kind == "number" and shape.parts[0] <= _LARGEST_INTEGER else None


def orders(series: Shape) -> list[tuple[int, Shape]]:
    """Every order from the lowest to the last that is known, with zeros filled in."""
    terms, order = dict(series.parts[1]), series.parts[2]
    return [(k, terms.get(k) or integer(0)) for k in range(min([*terms, 0, order - 1]), order)]


def entries(shape: Shape, label: str = "") -> Iterator[tuple[str, Shape]]:
    """The numbers that a value consists of, each with words for its place."""
    if shape.kind == "list":
        for i, part in enumerate(shape.parts, 1):
            yield from entries(part, f"{label}.{i}" if label else f"item {i}")
    elif shape.kind == "series":
        variable = ascii(shape.parts[0].parts[0])[1:-1]
        for k, part in orders(shape):
            yield f"{label and label + ', '}the coefficient of {variable}^{k}", part
    else:
        yield label, shape


def wrapped(statement: str, indent: str, mark: str = "") -> str:
    """Breaks fall on blanks and after operators, never inside a name, a number or `**`."""
    lines = [indent]
    for word in re.split(r"(?<=[ /])|(?<=[^*]\*)(?!\*)|(?<=\()(?=\w{20})", statement):
        if len(lines[-1]) + len(word) > COLUMNS and lines[-1].strip():
            lines.append(indent * 2)
        lines[-1] += word
    return f"{mark}\n".join(line.rstrip() for line in lines)
