"""Algebraic expressions in real variables: their parts, and the signs and the equality of those that are numbers."""

from __future__ import annotations

from functools import lru_cache

from flint import acb, ctx

from ..errors import Undecided
from ..terms import algebraic
from ..terms.arithmetic import add, add_all, div, exponential, mul, mul_all, neg, power, sub, together
from ..terms.balls import Evaluator, balls
from ..terms.core import GROUP, IMAGINARY, UNIT_I, Atom, Expression, Sum, is_number, terms_of

BITS = 200


class Unsupported(Exception):
    """No proof goes this way. `culprit` is the atom to do without, where one is to blame."""

    def __init__(self, culprit: Atom | None = None) -> None:
        self.culprit = culprit


def is_plain(value: Expression) -> bool:
    """Whether its only atoms are 1i and roots of integers, so that its normal form is unique."""
    atoms = value.atoms() if type(value) is Sum else ()
    return all(f.head == IMAGINARY or (f.head == "sqrt" and type(f.args[0]) is int) for f in atoms)


def conjugate(value: Expression) -> Expression:
    def of_atom(factor: Atom) -> Expression:
        if factor.head == IMAGINARY:
            return neg(UNIT_I)
        if factor.head == "exp":
            return exponential(neg(factor.operands[0]))
        if factor.head == GROUP:
            return conjugate(factor.operands[0])
        radicand = factor.operands[0]
        if factor.symbols or imaginary_sign(radicand):
            raise Unsupported
        if sign(radicand) > 0:
            return factor.value
        if factor.head != "sqrt":
            raise Unsupported
        return neg(factor.value)

    return add_all(mul_all([c, *(power(of_atom(f), e) for f, e in m)]) for m, c in terms_of(value).items())


def real_part(value: Expression) -> Expression:
    return together(div(add(value, conjugate(value)), 2)) if type(value) is Sum else value


def imaginary_part(value: Expression) -> Expression:
    return together(div(sub(value, conjugate(value)), mul(2, UNIT_I))) if type(value) is Sum else 0


@lru_cache(maxsize=4096)
def sign(number: Expression) -> int:
    """Of a real algebraic number."""
    if is_number(number):
        return int(number > 0) - int(number < 0)
    for attempt, ball in enumerate(balls(number, 64, Evaluator)):
        if not ball.real.contains(0):
            return 1 if ball.real > 0 else -1
        if attempt == 0 and algebraic.is_zero(number):
            return 0
    raise Unsupported


def imaginary_sign(number: Expression) -> int:
    return sign(imaginary_part(number))


class Number:
    """An algebraic number. Equal ones from one `Numbers` are the same object."""

    def __init__(self, value: Expression, ball: acb, serial: int) -> None:
        self.value = value
        self.ball = ball
        self.serial = serial
        self.half_plane = imaginary_sign(value)
        # Whether it lies strictly between 0 and 1.
        self.is_on_path = not self.half_plane and sign(value) > 0 and sign(sub(1, value)) > 0


class Numbers:
    def __init__(self) -> None:
        self._by_value: dict[Expression, Number] = {}
        self._all: list[Number] = []
        self._unusual: list[Number] = []  # those whose form is not unique
        self.zero, self.one = self(0), self(1)

    def __call__(self, value: Expression) -> Number:
        if value not in self._by_value:
            self._by_value[value] = self._find(together(value))
        return self._by_value[value]

    def _find(self, value: Expression) -> Number:
        ball = _accurate(value)
        with ctx.workprec(BITS):
            for other in self._unusual if is_plain(value) else self._all:
                if ball.overlaps(other.ball) and algebraic.is_zero(together(sub(value, other.value))):
                    return other
        number = Number(value, ball, len(self._all))
        self._all.append(number)
        self._unusual += [number] * (not is_plain(value))
        return number


def _accurate(value: Expression) -> acb:
    try:
        for attempt, ball in enumerate(balls(value, BITS, Evaluator)):
            if ball.rel_accuracy_bits() >= BITS or ball.is_zero():
                return ball
            if attempt == 0 and algebraic.is_zero(value):
                return acb(0)
    except Undecided:
        pass
    raise Unsupported
