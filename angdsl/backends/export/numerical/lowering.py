"""A program on complex numbers as one on their real and imaginary parts. Parts that are zero or unused cost nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ....evaluation.programs.graph import Call
from ....evaluation.programs.program import Program
from ....functions.elementary import IM, RE
from ....terms.core import IMAGINARY, Atom
from .support.library import INT, Type, read_type, standard

Parts = tuple[int, int]


class Routine(NamedTuple):
    """A function of the support. A step `part` picks from a complex result."""

    name: str
    weights: tuple[int, ...]
    takes: str  # real, complex or array
    is_complex: bool

    def source(self, arguments: Sequence[str], array: str) -> str:
        """The call in the support language. If it takes an array, the arguments are in that."""
        if self.takes == "complex":
            arguments = [f"Complex({re}, {im})" for re, im in zip(arguments[::2], arguments[1::2])]
        elif self.takes == "array":
            arguments = [str(len(arguments)), array]
        return f"{self.name}({', '.join([*map(str, self.weights), *arguments])})"


class Digits(NamedTuple):
    """An irrational constant."""

    value: Fraction
    right_bits: int


class Lowering:
    """The inputs of `real` are numbered: the symbols, then the two parts of each unknown function's value.

    Its results are the parts of the given results, then those of the unknown functions' arguments. The `quick`
    program takes the root of a real number to be real, and fails where it is not.
    """

    def __init__(
        self, program: Program, symbols: Sequence[str], constants: Mapping[Atom, Sequence[Digits]], quick: bool
    ) -> None:
        self.real = Program()
        self.unknown: list[tuple[str, int]] = []  # each call's head, and how many arguments it has
        self._symbols = symbols
        self._constants = constants
        self._quick = quick
        self._arguments: list[Parts] = []
        parts: dict[int, Parts] = {}
        for place in program.needed():
            operation, operands, detail = program.steps[place]
            given = [parts[operand] for operand in operands]
            parts[place] = getattr(self, f"_{operation}")(*([] if detail is None else [detail]), *given)
            label = program.labels.get(place)
            if label and parts[place][0] not in (self.real.zero, self.real.one):
                self.real.labels[parts[place][0]] = label
        self.real.results = [
            part for pair in (*map(parts.__getitem__, program.results), *self._arguments) for part in pair
        ]

    def _input(self, name: str) -> Parts:
        return self.real.step("input", (), self._symbols.index(name)), self.real.zero

    def _number(self, value: Fraction) -> Parts:
        return self.real.number(value), self.real.zero

    def _constant(self, factor: Atom) -> Parts:
        if factor.head == IMAGINARY:
            return self.real.zero, self.real.one
        re, im = (self.real.step("constant", (), x) if x.value else self.real.zero for x in self._constants[factor])
        return re, im

    def _neg(self, a: Parts) -> Parts:
        return self.real.neg(a[0]), self.real.neg(a[1])

    def _add(self, a: Parts, b: Parts) -> Parts:
        return self.real.add(a[0], b[0]), self.real.add(a[1], b[1])

    def _sub(self, a: Parts, b: Parts) -> Parts:
        return self._add(a, self._neg(b))

    def _mul(self, a: Parts, b: Parts) -> Parts:
        add, sub, mul = self.real.add, self.real.sub, self.real.mul
        return sub(mul(a[0], b[0]), mul(a[1], b[1])), add(mul(a[0], b[1]), mul(a[1], b[0]))

    def _div(self, a: Parts, b: Parts) -> Parts:
        real = self.real
        if b[0] == real.zero:
            a, b = (a[1], real.neg(a[0])), (b[1], real.zero)
        elif b[1] != real.zero:
            conjugate = b[0], real.neg(b[1])
            a, b = self._mul(a, conjugate), self._mul(b, conjugate)
        return real.div(a[0], b[0]), real.div(a[1], b[0])

    def _call(self, call: Call, *arguments: Parts) -> Parts:
        function, zero = call.function, self.real.zero
        if function in (RE, IM):
            return arguments[0][function is IM], zero
        if function is None:
            return (
                self._routine("pow", (), "complex", arguments)
                if call.factor is None
                else self._unknown(call, arguments)
            )
        name = function.routine or ""
        if function.arity is None:  # the distances of the letters from the end are best worked out here
            gaps = [self._sub(arguments[-1], letter) for letter in arguments[:-1]]
            return self._routine(name, (), "array", [*arguments, *gaps])
        # A routine such as li2 goes before li, and one for real arguments before one for complex ones.
        choices = [(name + "".join(map(str, call.weights)), ()), (name, call.weights)]
        is_real = all(im == zero for _, im in arguments)
        for stem, weights in choices * is_real:
            if self._result(f"{stem}_re", weights, "real", arguments) and not (self._quick and name == "sqrt"):
                re, im = (self._routine(f"{stem}_{part}", weights, "real", arguments)[0] for part in ("re", "im"))
                return re, im
            if self._result(stem, weights, "real", arguments):
                return self._routine(stem, weights, "real", arguments)
        stem, weights = next(choice for choice in choices if self._result(*choice, "complex", arguments))
        re, im = self._routine(stem, weights, "complex", arguments)
        return re, zero if is_real and function.real != "not always" else im

    def _result(self, name: str, weights: tuple[int, ...], takes: str, arguments: Sequence[Parts]) -> str | None:
        """The name of the type that a routine gives, if the support has it."""
        real = "Single" if self._quick else "Pair"
        kind = Type(real) if takes == "real" else Type("Complex", real)
        found = standard().choose(name, [INT] * len(weights) + [kind] * len(arguments))
        return read_type(found[0].returns, real).name if found else None

    def _routine(self, name: str, weights: tuple[int, ...], takes: str, arguments: Sequence[Parts]) -> Parts:
        real = self.real
        operands = [part for pair in arguments for part in pair[: 1 if takes == "real" else 2]]
        is_complex = takes == "array" or self._result(name, weights, takes, arguments) == "Complex"
        call = real.step("call", operands, Routine(name, weights, takes, is_complex))
        return (real.step("part", (call,), 0), real.step("part", (call,), 1)) if is_complex else (call, real.zero)

    def _unknown(self, call: Call, arguments: Sequence[Parts]) -> Parts:
        first = len(self._symbols) + 2 * len(self.unknown)
        self.unknown.append((call.head, len(arguments)))
        self._arguments += arguments
        return self.real.step("input", (), first), self.real.step("input", (), first + 1)
