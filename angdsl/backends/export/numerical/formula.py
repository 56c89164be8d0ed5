"""The first try at a point: straight-line code in double precision, with an estimate of its rounding error.

Beside each value goes its magnitude: what the value would be if nothing cancelled. UNIT times that is the estimate.
Products of a few exact numbers cannot cancel, so they need no more than their absolute value. Most multiplications in
a Horner scheme are by one of those, and the estimate then costs about as much as the value.
"""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from ....errors import AngError
from ....evaluation.programs.program import Program, Step
from .lowering import Routine
from .support.writer import ATOM, PRODUCT, SUM, Piece

_MOST_ROUNDINGS = 7  # of a value that counts as free of cancellation
_INEXACT = _MOST_ROUNDINGS + 1
_PLAIN_NUMBERS = (1e-20, 1e20)  # like the inputs that `evaluate` lets through; a few such factors do not underflow
_LONGEST_TEXT = 400
_CHARACTERS_IN_A_FUNCTION = 200_000  # compilers take more than linear time for longer ones
_PARAMETERS = "ang_in: list[float], ang_out: list[float], ang_errors: list[float]"
_SIGNS = {"add": (" + ", SUM), "sub": (" - ", SUM), "mul": ("*", PRODUCT), "div": ("/", PRODUCT)}


class _Texts(NamedTuple):
    value: Piece
    magnitude: Piece


def double(number: Fraction) -> float:
    if number and not sys.float_info.min <= abs(number) <= sys.float_info.max:
        hint = "rescale the symbols, or export to a target with exact numbers"
        raise AngError("a number in this expression is beyond the range of double precision", hint=hint)
    return float(number)


def _within(piece: Piece, least: int) -> str:
    return piece[0] if piece[1] >= least else f"({piece[0]})"


def _joined(left: Piece, operation: str, right: Piece) -> Piece:
    sign, binding = _SIGNS[operation]
    if operation in ("add", "mul") and right[1] == binding < left[1]:
        left, right = right, left
    return _within(left, binding) + sign + _within(right, binding + 1), binding


class Formula:
    """`source` defines the function `formula` of the support language."""

    def __init__(self, program: Program, inputs: Sequence[str]) -> None:
        self._steps = program.steps
        self._inputs = inputs
        # Of values, magnitudes, bounds, and functions' results.
        self._stems = [self._free_stem(letters) for letters in ("vwx", "mnh", "bcd", "fgk")]
        self._unit, self._tiny = self._free_stem("uy") + "0", self._free_stem("zo") + "0"
        self._lines = [f"{self._unit} = UNIT", f"{self._tiny} = 1e-200"]
        self._roundings: dict[int, int] = {}
        self._texts: dict[int, _Texts] = {}
        self._bounds: dict[int, str] = {}
        self._count = 0
        order = program.needed()
        named = self._to_name(order, program)
        for place in order:
            self._lines += [repr(program.labels[place])] if place in program.labels else []
            self._texts[place] = texts = self._write(place, self._steps[place])
            if place in named or len(texts.value[0]) > _LONGEST_TEXT:
                self._name(place)
        for k, parts in enumerate(zip(program.results[::2], program.results[1::2])):
            self._lines += [f"ang_out[{2 * k + j}] = {self._texts[part].value[0]}" for j, part in enumerate(parts)]
            errors = [self._error(part) for part in parts if self._roundings[part]]
            self._lines.append(f"ang_errors[{k}] = {' + '.join(errors) or 0}")
        self.source = "\n".join(self._functions())

    def _free_stem(self, letters: str) -> str:
        taken = {found[1].lower() for name in self._inputs if (found := re.fullmatch(r"(\D+)\d+", name))}
        return next(letter * n for n in count(1) for letter in letters if letter * n not in taken)

    def _count_roundings(self, step: Step) -> int:
        operation, operands, detail = step
        counts = [self._roundings[operand] for operand in operands]
        if operation in ("number", "constant"):
            value = detail if operation == "number" else detail.value
            is_plain = not value or _PLAIN_NUMBERS[0] < abs(value) < _PLAIN_NUMBERS[1]
            return int(value != Fraction(double(value))) if is_plain else _INEXACT
        if operation in ("add", "sub"):
            return _INEXACT if any(counts) else 1
        if operation in ("mul", "div"):
            first = self._steps[operands[0]]
            doubles = operation == "mul" and first.operation == "number" and first.detail in (2, 4, 8)
            return min(sum(counts) + (not doubles), _INEXACT)
        return _INEXACT if operation in ("call", "part") else sum(counts)

    def _is_clean(self, place: int) -> bool:
        return self._roundings[place] <= _MOST_ROUNDINGS

    def _needs_values(self, step: Step) -> bool:
        """Whether its magnitude is worked out from its operands' values too."""
        if step.operation == "div":
            return not self._is_clean(step.operands[1])
        return step.operation == "mul" and not any(map(self._is_clean, step.operands))

    def _to_name(self, order: list[int], program: Program) -> set[int]:
        uses = Counter(program.results)
        named = set(program.labels)
        for place in order:
            step = self._steps[place]
            self._roundings[place] = self._count_roundings(step)
            uses.update(step.operands)
            if self._needs_values(step):
                named.update(step.operands)
            if step.operation in ("add", "sub") and self._is_clean(place) or step.operation == "input":
                named.add(place)
        for place in reversed(order):
            if uses[place] > 1 or place in named:
                step = self._steps[place]
                named.discard(place)
                named.add(step.operands[0] if step.operation == "neg" else place)
        return named

    def _fresh(self) -> list[str]:
        self._count += 1
        return [f"{stem}{self._count}" for stem in self._stems]

    def _name(self, place: int) -> None:
        operation, texts = self._steps[place].operation, self._texts[place]
        if operation in ("number", "constant") or operation != "input" and texts.value[0].isidentifier():
            return
        if operation == "call" and self._steps[place].detail.is_complex:
            return
        value, magnitude, _, _ = self._fresh()
        if operation == "input":
            value = self._inputs[self._steps[place].detail]
        # The small number stands for whatever has underflowed.
        size = (
            f"abs({value})"
            if self._is_clean(place)
            else texts.magnitude[0] + f" + {self._tiny}" * ("*" in texts.magnitude[0])
        )
        self._lines += [f"{value} = {texts.value[0]}", f"{magnitude} = {size}"]
        self._texts[place] = _Texts((value, ATOM), (magnitude, ATOM))

    def _error(self, place: int) -> str:
        return f"{self._unit}*{_within(self._texts[place].magnitude, ATOM)}" if self._roundings[place] else "0"

    def _bound(self, place: int) -> str:
        """The name of a bound on the absolute value."""
        if self._steps[place].operation == "neg":
            place = self._steps[place].operands[0]
        if place not in self._bounds:
            self._bounds[place] = self._fresh()[2]
            self._lines.append(f"{self._bounds[place]} = abs({self._texts[place].value[0]}) + {self._error(place)}")
        return self._bounds[place]

    def _write(self, place: int, step: Step) -> _Texts:
        operation, operands, detail = step
        if operation == "input":
            return _Texts((f"ang_in[{detail}]", ATOM), ("", ATOM))
        if operation in ("number", "constant"):
            number = double(detail if operation == "number" else detail.value)
            return _Texts((repr(number), ATOM if number >= 0 else SUM), (repr(abs(number)), ATOM))
        if operation == "call":
            return self._call(detail, operands)
        left = self._texts[operands[0]]
        if operation == "part":
            return self._result(f"{left.value[0]}.{('re', 'im')[detail]}")
        if operation == "neg":
            return _Texts((f"-{_within(left.value, ATOM)}", SUM), left.magnitude)
        right = self._texts[operands[1]]
        value = _joined(left.value, operation, right.value)
        if not self._needs_values(step):
            magnitude = _joined(left.magnitude, "add" if operation == "sub" else operation, right.magnitude)
            if operation in ("mul", "div") and all(map(self._is_clean, operands)) and not self._is_clean(place):
                magnitude = _joined(("2.0", ATOM), "mul", magnitude)
            return _Texts(value, magnitude)
        first, second = map(self._bound, operands)
        if operation == "div":
            inverse = f"inverse_size({right.value[0]}, {right.magnitude[0]})"
            return _Texts(value, (f"({left.magnitude[0]}*{second} + {first}*{right.magnitude[0]})*{inverse}", PRODUCT))
        return _Texts(value, (f"{left.magnitude[0]}*{second} + {first}*{right.magnitude[0]}", SUM))

    def _call(self, routine: Routine, operands: Sequence[int]) -> _Texts:
        arguments = [f"Single({self._texts[operand].value[0]}, {self._error(operand)})" for operand in operands]
        name = self._fresh()[3]
        if routine.takes == "array":
            self._lines += [f"ang_parts[{k}] = {argument}" for k, argument in enumerate(arguments)]
        self._lines.append(f"{name} = {routine.source(arguments, 'ang_parts')}")
        return _Texts((name, ATOM), ("", ATOM)) if routine.is_complex else self._result(name)

    def _result(self, name: str) -> _Texts:
        value, magnitude, _, _ = self._fresh()
        self._lines += [f"{value} = {name}.value", f"{magnitude} = magnitude({name})"]
        return _Texts((value, ATOM), (magnitude, ATOM))

    def _functions(self) -> Iterator[str]:
        parts = _parts(_without_dead_lines(self._lines), self._stems[3])
        shared = {name: k for k, name in enumerate(dict.fromkeys(name for part in parts for name in _borrowed(part)))}
        for number, part in enumerate(parts, 1):
            lines = [f"{name} = ang_shared[{shared[name]}]" for name in _borrowed(part)]
            if sizes := [int(found[1]) + 1 for line in part if (found := re.match(r"ang_parts\[(\d+)", line))]:
                lines.append(f"ang_parts = Single[{max(sizes)}]")
            for line in part:
                lines.append(line)
                if (name := _defined(line)) in shared:
                    lines.append(f"ang_shared[{shared[name]}] = {name}")
            start = f"@may_fail\ndef formula({_PARAMETERS}):"
            yield f"def formula{number}({_PARAMETERS}, ang_shared: list[float]):" if parts[1:] else start
            yield from (f"    {line}" for line in lines)
        if parts[1:]:
            yield f"{start}\n    shared = float[{len(shared) + 1}]"
            yield from (f"    formula{k + 1}(ang_in, ang_out, ang_errors, shared)" for k in range(len(parts)))


def _defined(line: str) -> str:
    found = re.match(r"(\w+) = ", line)
    return found[1] if found else ""


def _used(line: str) -> list[str]:
    """The variables on the right side."""
    if line[0] in "'\"":
        return []
    return re.findall(r"(?<![\w.])(?!UNIT\b|ang_(?:in|parts)\b)[A-Za-z]\w*\b(?!\()", line.partition(" = ")[2])


def _without_dead_lines(lines: list[str]) -> list[str]:
    live: set[str] = set()
    kept = []
    for line in reversed(lines):
        if not _defined(line) or _defined(line) in live:
            kept.append(line)
            live.update(_used(line))
    return kept[::-1]


def _parts(lines: list[str], function_stem: str) -> list[list[str]]:
    """Cut where nothing but plain numbers has to be handed on."""
    last_uses = {name: k for k, line in enumerate(lines) for name in _used(line)}
    parts: list[list[str]] = [[]]
    length = busy_until = 0
    for k, line in enumerate(lines):
        if length > _CHARACTERS_IN_A_FUNCTION and k > busy_until:
            parts.append([])
            length = 0
        parts[-1].append(line)
        length += len(line)
        if line.startswith("ang_parts"):
            busy_until = max(busy_until, k + 1)
        elif re.fullmatch(rf"{function_stem}\d+", _defined(line)):
            busy_until = max(busy_until, last_uses[_defined(line)])
    return parts


def _borrowed(part: list[str]) -> list[str]:
    own = set(map(_defined, part))
    return [name for name in dict.fromkeys(name for line in part for name in _used(line)) if name not in own]
