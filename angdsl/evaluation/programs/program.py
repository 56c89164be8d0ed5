"""A row of steps, each one operation on the results of earlier ones."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

ARITHMETIC = ("add", "sub", "mul", "div")


class Step(NamedTuple):
    """Beside the arithmetic and neg, the operations are input (a name), number (a Fraction), constant and call."""

    operation: str
    operands: tuple[int, ...] = ()
    detail: Any = None


class Program:
    """Equal steps are entered once, and zeros, ones and signs cost no step."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.results: list[int] = []
        self.labels: dict[int, str] = {}  # what a step is to the reader
        self._places: dict[Step, int] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def step(self, operation: str, operands: Sequence[int] = (), detail: Hashable = None) -> int:
        step = Step(operation, tuple(operands), detail)
        place = self._places.setdefault(step, len(self.steps))
        if place == len(self.steps):
            self.steps.append(step)
        return place

    def number(self, value: Fraction | int) -> int:
        return self.neg(self.number(-value)) if value < 0 else self.step("number", (), Fraction(value))

    def _signed(self, a: int) -> tuple[bool, int]:
        step = self.steps[a]
        return (True, step.operands[0]) if step.operation == "neg" else (False, a)

    def neg(self, a: int) -> int:
        is_negative, size = self._signed(a)
        return size if is_negative or a == self.zero else self.step("neg", (a,))

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        (minus_a, a), (minus_b, b) = self._signed(a), self._signed(b)
        if minus_a == minus_b:
            total = self.step("add", sorted((a, b)))
            return self.neg(total) if minus_a else total
        a, b = (b, a) if minus_a else (a, b)
        if (reverse := self._places.get(Step("sub", (b, a)))) is not None:
            return self.neg(reverse)
        return self.zero if a == b else self.step("sub", (a, b))

    def sub(self, a: int, b: int) -> int:
        return self.add(a, self.neg(b))

    def mul(self, a: int, b: int) -> int:
        (minus_a, a), (minus_b, b) = self._signed(a), self._signed(b)
        a, b = sorted((a, b))
        product = a if a == self.zero else b if a == self.one else self.step("mul", (a, b))
        return self.neg(product) if minus_a != minus_b else product

    def div(self, a: int, b: int) -> int:
        (minus_a, a), (minus_b, b) = self._signed(a), self._signed(b)
        quotient = a if a == self.zero or b == self.one else self.step("div", (a, b))
        return self.neg(quotient) if minus_a != minus_b else quotient

    def needed(self, roots: Iterable[int] | None = None) -> list[int]:
        """The steps behind the results, each soon before its first use."""
        order: dict[int, None] = {}
        pending = [(place, False) for place in reversed(self.results if roots is None else list(roots))]
        while pending:
            place, is_ready = pending.pop()
            if is_ready:
                order[place] = None
            elif place not in order:
                pending += [(place, True), *((operand, False) for operand in reversed(self.steps[place].operands))]
        return list(order)

    def operations(self) -> int:
        """Additions, subtractions, multiplications, divisions and calls."""
        return sum(self.steps[place].operation in (*ARITHMETIC, "call") for place in self.needed())
