"""A program as the table of steps that the support's `run` follows in higher precision."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from ....evaluation.programs.program import Program
from .lowering import Routine
from .support.constants import Constant, pieces

_MUL, _ADD, _LOAD, _STORE, _SUB, _SUBTRACT_FROM, _NEG, _DIV, _CALL, _CHECK_ROOT = range(10)
_FORWARD = {"mul": _MUL, "add": _ADD, "sub": _SUB, "div": _DIV}
_BACKWARD = {"mul": _MUL, "add": _ADD, "sub": _SUBTRACT_FROM}
_LEAVES = ("input", "number", "constant")


def _is_double(number: Fraction) -> bool:
    return abs(number.numerator) < 2**53 and number.denominator.bit_count() == 1 and number.denominator < 2**200


class Table:
    """`constants` and the functions in `source` are what rescue.num leaves to the exporter.

    The registers are, in order: the arguments and results of a call, the outputs, the inputs, the constants, the rest.
    """

    def __init__(self, program: Program, inputs: int) -> None:
        self._steps = program.steps
        self._code: list[int] = []
        self._routines: dict[tuple[Routine, int], int] = {}
        self._registers: dict[int, int] = {}
        self._free: list[int] = []
        self._held = -1  # the step whose value the accumulator has
        calls = [place for place in program.needed() if self._steps[place].operation == "call"]
        self._roots = dict.fromkeys(place for place in calls if self._steps[place].detail.name == "sqrt_im")
        order = program.needed([*self._roots, *program.results])  # so that a wrong direction is soon given up
        first_output = max([2, *(len(self._steps[place].operands) for place in calls)])
        first_input = first_output + len(program.results)
        self._count = first_input + max(inputs, 1)
        self.constants: dict[str, Constant] = {"FIRST_OUTPUT": first_output, "FIRST_INPUT": first_input}
        loading = self._leaves(order, first_input)
        self._uses = Counter(operand for place in order for operand in self._steps[place].operands)
        self._uses.update(program.results)
        self._parts = {(self._steps[p].operands[0], self._steps[p].detail): p for p in order if self._is(p, "part")}
        work = [place for place in order if not self._is(place, "part", *_LEAVES)]
        for place, following in zip(work, [*work[1:], None]):
            self._work_out(place, following)
        for register, place in enumerate(program.results, first_output):
            self._load(place)
            self._emit(_STORE, register)
        self.constants |= {"STEPS": tuple(self._code), "REGISTERS": self._count, "INPUTS": inputs}
        self.constants["OUTPUTS"] = len(program.results) // 2
        self.source = "\n".join(["def load_constants(r: list[Real]):", *loading, *self._calls()])

    def _is(self, place: int, *operations: str) -> bool:
        return self._steps[place].operation in operations

    def _leaves(self, order: list[int], first_input: int) -> list[str]:
        """Gives them registers, and returns the lines that load the constants."""
        self._registers = {p: first_input + self._steps[p].detail for p in order if self._is(p, "input")}
        numbers = {place: self._steps[place].detail for place in order if self._is(place, "number")}
        short = {p: x for p, x in numbers.items() if abs(x.numerator) < 2**53 > x.denominator or _is_double(x)}
        long = {place: pieces(x) for place, x in numbers.items() if place not in short}
        long |= {place: pieces(*self._steps[place].detail) for place in order if self._is(place, "constant")}
        doubles = {place: (float(x),) for place, x in short.items() if _is_double(x)}
        fractions = {p: (float(x.numerator), float(x.denominator)) for p, x in short.items() if p not in doubles}
        lines = ["    at = 0"] * bool(long)
        for name, entries, value in (
            ("NUMBERS", doubles, "like(r[FIRST_INPUT], NUMBERS[k])"),
            ("FRACTIONS", fractions, "like(r[FIRST_INPUT], FRACTIONS[2*k])/FRACTIONS[2*k + 1]"),
            ("DIGITS", long, "constant(r[FIRST_INPUT], DIGITS, at)\n        at += 3 + int(DIGITS[at + 2])"),
        ):
            if entries:
                lines += [f"    for k in range({len(entries)}):", f"        r[{self._count} + k] = {value}"]
                self.constants[name] = tuple(x for entry in entries.values() for x in entry)
                self._registers.update((place, self._count + k) for k, place in enumerate(entries))
                self._count += len(entries)
        return lines or ["    pass"]

    def _emit(self, operation: int, register: int = 0) -> None:
        self._code.append(10 * register + operation)

    def _take(self, place: int) -> int:
        """The register of an operand, which is free again after its last use."""
        self._uses[place] -= 1
        if not self._uses[place] and place in self._registers and not self._is(place, *_LEAVES):
            self._free.append(self._registers[place])
        return self._registers.get(place, -1)

    def _load(self, place: int) -> None:
        register = self._take(place)
        if place != self._held:
            self._emit(_LOAD, register)
            self._held = place

    def _store(self, place: int) -> None:
        if not self._free:
            self._free.append(self._count)
            self._count += 1
        self._registers[place] = self._free.pop()
        self._emit(_STORE, self._registers[place])

    def _work_out(self, place: int, following: int | None) -> None:
        operation, operands, detail = self._steps[place]
        if operation == "call":
            for register, operand in enumerate(operands):
                self._load(operand)
                self._emit(_STORE, register)
            self._emit(_CALL, self._routines.setdefault((detail, len(operands)), len(self._routines)))
            if place in self._roots:
                self._emit(_CHECK_ROOT)
            for part in (0, 1) if detail.is_complex else ():
                if (place, part) in self._parts:
                    self._emit(_LOAD, part)
                    self._store(self._parts[place, part])
            if detail.is_complex:
                self._held = -1
                return
            self._emit(_LOAD)
        elif operation == "neg":
            self._load(operands[0])
            self._emit(_NEG)
        else:
            is_backward = operands[1] == self._held and operation in _BACKWARD
            self._load(operands[is_backward])
            self._emit((_BACKWARD if is_backward else _FORWARD)[operation], self._take(operands[not is_backward]))
        self._held = place
        if self._uses[place] > 1 or following is None or not self._is_taken_from_accumulator(place, following):
            self._store(place)

    def _is_taken_from_accumulator(self, place: int, following: int) -> bool:
        operation, operands, _ = self._steps[following]
        return place in (operands if operation in _BACKWARD else operands[:1])

    def _calls(self) -> list[str]:
        lines = ["def call(k: int, r: list[Real]):"]
        for (routine, count), k in self._routines.items():
            call = routine.source([f"r[{register}]" for register in range(count)], "r")
            body = [f"z = {call}", "r[0] = z.re", "r[1] = z.im"] if routine.is_complex else [f"r[0] = {call}"]
            lines += [f"    {'elif' if k else 'if'} k == {k}:", *(f"        {line}" for line in body)]
        return lines + ["    pass"]
