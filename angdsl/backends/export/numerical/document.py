"""From a value to all that a language has to spell: the signature, and the definitions behind it."""

from __future__ import annotations

import keyword
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ....errors import AngError
from ....evaluation.programs.graph import Unsupported
from ....evaluation.programs.optimiser import optimised, short_form
from ....evaluation.programs.program import Program
from ....functions import function_of
from ....terms.arithmetic import tidy
from ....terms.balls import NoValue
from ....terms.core import (
    APPROXIMATE,
    GROUP,
    IMAGINARY,
    NAMED,
    POWER,
    Atom,
    Sum,
    Value,
    all_atoms,
    describe,
    is_expression,
    symbols,
)
from ....terms.floats import Float
from ....terms.layout import form_of
from ....terms.printer import brief, enumeration
from ....terms.series import Series
from ....terms.substitution import has_vectors
from ..names import Names
from .formula import Formula
from .lowering import Digits, Lowering
from .support.checker import Unit
from .support.constants import MOST_PIECES, PIECE_BITS, fraction
from .support.library import FLOAT, Library, standard
from .support.writer import COLUMNS, PREFIX
from .table import Table

Approximate = Callable[[Value, int], Float]

_FEWEST_PIECES = 5
_PIECES_IN_ALL = 400  # of the digits of constants, which would otherwise outweigh the formula
_HIGHEST_WEIGHT = 100
_SCREENING_DIGITS = 20
_LONG_FORMULA = 1400  # operations


class Entry(NamedTuple):
    """One number of the result, and words for its place."""

    label: str
    value: Value


def orders(series: Series) -> range:
    """Every order from the lowest to the last that is known."""
    series.require_whole_powers("code")
    return range(min([*series.terms, 0, series.order - 1]), series.order)


def _entries(value: Value, title: str, label: str = "") -> Iterator[Entry]:
    if isinstance(value, tuple):
        for i, item in enumerate(value, 1):
            yield from _entries(item, title, f"{label}.{i}" if label else f"item {i}")
    elif type(value) is Series:
        for k in orders(value):
            place = f"{label and label + ', '}the coefficient of {ascii(value.variable)[1:-1]}^{k}"
            yield from _entries(value.terms.get(k, 0), title, place)
    elif is_expression(value) or type(value) is Float:
        yield Entry(label, value if form_of(value) else tidy(value))
    elif type(value) is bool or value is None:
        raise AngError(f"{describe(value)} cannot be exported", hint="export takes expressions, series and lists")
    else:
        raise AngError(f"{describe(value)} in this place cannot be written in {title}")


class Document:
    """`definitions` ends with `evaluate`, which takes the arrays of inputs, of outputs' parts, and of their errors.

    The inputs are the symbols and the parts of the values of `calls`; the outputs are the entries and the arguments of
    `calls`. So a caller that supplies functions runs `evaluate` before each call, and once more at the end.
    """

    def __init__(
        self, value: Value, name: str | None, arguments: Sequence[str] | None, names: Names, approximate: Approximate
    ) -> None:
        self.value = value
        self.names = names
        self._approximate = approximate
        self._screened = cache(self._number)
        self.entries = list(_entries(value, names.title))
        values = tuple(entry.value for entry in self.entries) or (0,)
        program = self._program(values)
        arguments = _checked(symbols(values), arguments)
        self.name = names.claim("expr" if name is None else name)
        for suffix in ("module", "with_error"):
            names.keep(f"{self.name}_{suffix}")
        names.settle(("symbol", symbol) for symbol in arguments)
        self.symbols = {names(symbol): symbol for symbol in arguments}  # the parameters, and what they stand for

        constants = self._constants(program)
        quick, precise = (Lowering(program, arguments, constants, quick) for quick in (True, False))
        self.calls = [(names(head, f"function of {count}"), count) for head, count in quick.unknown]
        self.functions = dict(sorted(self.calls))
        self.inputs = len(arguments) + 2 * len(self.calls)
        self.outputs = len(quick.real.results) // 2
        self.operations = quick.real.operations()
        quick.real.labels = {
            p: re.sub(r"[^ -~]|\\", "?", text)[: COLUMNS - 30] for p, text in quick.real.labels.items()
        }
        variables = [PREFIX * (keyword.iskeyword(x) or x in ("Single", "UNIT")) + x for x in self.symbols]
        formula = Formula(quick.real, [*variables, *(f"{PREFIX}given{k}" for k in range(2 * len(self.calls)))])
        table = Table(precise.real, self.inputs)
        own = Library(formula.source, table.source)
        given = table.constants | {"TOLERANCE": _tolerance(self.operations)}
        unit = Unit(Library(formula.source, table.source, base=standard()), given, list(own.functions))
        self.evaluate = unit.function("evaluate", [FLOAT.array] * 3)
        self.definitions = unit.definitions

    def _number(self, factor: Atom) -> Float | None:
        try:
            return self._approximate(factor.value, _SCREENING_DIGITS)
        except NoValue:  # an unknown function, or an integral that depends on invariants
            return None

    def _program(self, values: tuple[Value, ...]) -> Program:
        try:
            program = optimised(
                short_form(values), lambda function: bool(function.routine), lambda f: bool(self._screened(f))
            )
            for call in (step.detail for step in program.steps if step.operation == "call"):
                if max(call.weights, default=0) > _HIGHEST_WEIGHT:
                    raise Unsupported(call.factor, f"the weight must be an integer up to {_HIGHEST_WEIGHT}")
        except Unsupported as fault:
            hint = "export series(e, eps, n) for a closed form; where there is none, use nseries or `angdsl scan`"
            message = f"{self.names.title} has no function for {brief(fault.factor.value)}"
            is_integral = any(map(has_vectors, all_atoms(fault.factor.value)))
            raise AngError(
                message + (fault.reason and f": {fault.reason}"), hint=hint if is_integral else None
            ) from None
        return program

    def _constants(self, program: Program) -> dict[Atom, list[Digits]]:
        """To as many digits as the highest precision has, unless that takes too much time or room."""
        factors = [program.steps[p].detail for p in program.needed() if program.steps[p].operation == "constant"]
        found = {}
        for factor in factors:
            is_slow = any(inner.tail or has_vectors(inner) for inner in all_atoms(factor.value))
            count = max(_FEWEST_PIECES, 0 if is_slow else min(MOST_PIECES, _PIECES_IN_ALL // len(factors)))
            ball = self._approximate(factor.value, count * PIECE_BITS * 31 // 100).ball
            parts = [Fraction(0) if part.contains(0) else fraction(part) for part in (ball.real, ball.imag)]
            found[factor] = [Digits(part, count * PIECE_BITS) for part in parts]
        return found

    def is_real(self, value: Value) -> bool:
        """Whether its form shows that, whatever the arguments. It decides the type of the result."""
        if type(value) is Float:
            return bool(value.ball.imag.contains(0))
        return type(value) is not Sum or all(map(self._is_real_atom, value.atoms()))

    def _is_real_atom(self, factor: Atom) -> bool:
        if factor.head in (GROUP, NAMED, APPROXIMATE):
            return self.is_real(factor.args[-1])
        if factor.head in (POWER, IMAGINARY):
            return False
        if not factor.symbols and (number := self._screened(factor)):
            return self.is_real(number)
        function = function_of(factor)
        when = function.real if function else "not always"
        return when == "always" or (when == "for real arguments" and all(map(self.is_real, factor.args)))

    def description(self) -> list[str]:
        sentences = [
            f"Written by angdsl. It needs no external library. Operations in the formula: {self.operations}.",
            f"{self.name} estimates its rounding error, redoes a doubtful point in higher precision, and gives NaN if "
            f"nine digits are out of reach. {self.name}_with_error also gives the estimate of the absolute error. "
            "Both are at the end of this text.",
        ]
        if meanings := [f"{name} is {symbol}" for name, symbol in self.symbols.items() if name != symbol]:
            sentences.append(f"Of the arguments, {enumeration(meanings)}.")
        if self.functions:
            sentences.append(f"The caller supplies {enumeration(list(self.functions))}, complex in and out.")
        if any(entry.label for entry in self.entries):
            sentences.append(f"The results are, in order: {'; '.join(entry.label for entry in self.entries)}.")
        return [line for sentence in sentences for line in textwrap.wrap(sentence, COLUMNS - 8)]


def _tolerance(operations: int) -> float:
    """A point whose estimated error is larger is redone. In a long formula more terms cancel, and that costs more."""
    return float(f"{min(max(round((operations / _LONG_FORMULA) ** 2), 1), 10)}e-11")


def _checked(used: set[str], arguments: Sequence[str] | None) -> Sequence[str]:
    arguments = sorted(used) if arguments is None else arguments
    if missing := sorted(used.difference(arguments)):
        raise AngError(f"the list of arguments lacks {enumeration(missing)}")
    if twice := [symbol for symbol, count in Counter(arguments).items() if count > 1]:
        raise AngError(f"the list of arguments has {enumeration(twice)} more than once")
    return arguments
