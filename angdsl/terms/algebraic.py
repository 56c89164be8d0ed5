"""Algebraic numbers, written with roots and with exp(1i*pi*r): exact tests for zero and for relations of logarithms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import acb, arb, ctx, fmpq, fmpz, fmpz_mat

from .arithmetic import div, mul, mul_all, power, sub
from .balls import Evaluator
from .core import GROUP, IMAGINARY, PI, POWER, UNIT_I, Atom, Expression, Sum, all_atoms, is_number, terms_of

I_PI = mul(UNIT_I, PI)
_MOST_BITS = 2_000_000
_LARGEST_EXPONENT = 200  # in a relation
_LATTICE_BITS = 16  # for each logarithm
_MOST_LATTICE_BITS = 4000


def half_turns(factor: Atom) -> fmpq | None:
    """The r of exp(1i*pi*r), where that is rational."""
    ratio = div(factor.operands[0], I_PI) if factor.head == "exp" else None
    return fmpq(ratio) if is_number(ratio) else None


def _root_degree(factor: Atom) -> int | None:
    if factor.head == POWER:
        return int(exponent.q) if type(exponent := factor.args[1]) is fmpq else None
    return {"sqrt": 2, GROUP: 1}.get(factor.head)


def is_algebraic_atom(factor: Atom) -> bool:
    if factor.head == IMAGINARY or half_turns(factor) is not None:
        return True
    return _root_degree(factor) is not None and is_algebraic(factor.operands[0])


def is_algebraic(value: Expression) -> bool:
    terms = terms_of(value)
    return all(map(is_number, terms.values())) and all(is_algebraic_atom(f) for m in terms for f, _ in m)


def _height(value: Expression) -> float:
    """A bound on Weil's height, in bits."""
    terms = terms_of(value)
    numbers = [fmpq(c) for c in terms.values() if is_number(c)]
    below = math.lcm(*(int(c.q) for c in numbers))
    height = float(max(below, int(sum((abs(c) * below for c in numbers), fmpq(0)).p)).bit_length())
    for factor in value.atoms() if type(value) is Sum else ():
        if _root_degree(factor):
            exponents = [0, *(e for monomial in terms for f, e in monomial if f is factor)]
            share = 0.5 if factor.head == "sqrt" else 1  # the exponent of a power lies between 0 and 1
            height += (max(exponents) - min(exponents)) * share * _height(factor.operands[0])
    return height


def _degree(value: Expression) -> int:
    """A bound on the degree over the rationals."""
    roots: dict[Expression, int] = {}
    order = 2
    for factor in all_atoms(value):
        if (turns := fmpq(1, 2) if factor.head == IMAGINARY else half_turns(factor)) is not None:
            order = math.lcm(order, 2 * int(turns.q))
        elif degree := _root_degree(factor):
            roots[factor.operands[0]] = math.lcm(degree, roots.get(factor.operands[0], 1))
    return order // 2 * math.prod(roots.values())


def is_zero(value: Expression) -> bool:
    """Whether an algebraic number is proved to be 0. By Liouville, any other exceeds 2^(-degree*height)."""
    if type(value) is not Sum:
        return not value
    bits = _degree(value) * (math.ceil(_height(value)) + 1)
    precision = 128
    while precision < min(_MOST_BITS, 16 * bits + 1024):
        with ctx.workprec(precision):
            ball = Evaluator().ball(value)
            if not ball.contains(0):
                return False
            if ball.abs_upper() < arb(2) ** -bits:
                return True
        precision = max(2 * precision, min(bits + 64, 16 * precision))
    return False


def logarithm_relations(numbers: Sequence[Expression]) -> list[list[int]]:
    """Integer weights with which 1i*pi and the principal logarithms of the numbers add up to 0.

    Lattice reduction suggests each relation, and exact arithmetic proves it. So one may be missed, but none is false.
    """

    def logarithms() -> list[acb]:
        evaluator = Evaluator()
        return [acb(0, arb.pi()), *(evaluator.ball(number).log() for number in numbers)]

    if all(type(number) is int and fmpz(number).is_probable_prime() for number in numbers) and len({*numbers}) == len(
        numbers
    ):
        return []
    # A relation's weights must be far smaller than what brings nearly equal numbers close to one.
    extra = 4 * math.ceil(max(map(_height, numbers), default=0))
    found = suggested_relations(logarithms, len(numbers) + 1, extra)
    return [relation for relation in found if _holds(numbers, relation[1:], relation[0])]


def suggested_relations(values: Callable[[], list[acb]], count: int, extra_bits: int = 0) -> list[list[int]]:
    """Small integers with which the values, at the precision needed, add up to less than 1, and likely to 0."""
    bits = _LATTICE_BITS * count + 60 + min(extra_bits, _MOST_LATTICE_BITS)
    with ctx.workprec(2 * bits):
        balls = values()
        places = [i for i, ball in enumerate(balls) if ball.rad() < arb(2) ** -bits]  # others may lie on a cut
        scaled = [[(x * 2**bits).mid().floor().unique_fmpz() for x in (balls[i].real, balls[i].imag)] for i in places]
        rows = [[*(int(i == k) for k in range(count)), *parts] for i, parts in zip(places, scaled)]
        found = [[int(n) for n in row[:-2]] for row in fmpz_mat(rows).lll().tolist()] if rows else []
        return [
            weights
            for weights in found
            if max(map(abs, weights)) <= _LARGEST_EXPONENT
            and abs(sum((n * ball for n, ball in zip(weights, balls) if n), acb(0))) < arb(2) ** (20 - bits)
        ]


def _holds(numbers: Sequence[Expression], exponents: list[int], turns: int) -> bool:
    """A sum of logarithms that is less than 2 pi in size is 0 if its exponential is 1."""
    above, below = (mul_all(power(x, s * n) for x, n in zip(numbers, exponents) if s * n > 0) for s in (1, -1))
    return is_zero(sub(mul(above, -1 if turns % 2 else 1), below))
