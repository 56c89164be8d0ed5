"""Algebraic numbers, written with roots and with exp(1i*pi*r): exact tests for zero and for relations of logarithms."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import acb, arb, ctx, fmpq, fmpz_mat

from .arithmetic import div, mul, mul_all, power, sub
from .balls import Evaluator
from .core import GROUP, IMAGINARY, PI, POWER, UNIT_I, Atom, Expression, Sum, all_atoms, is_number, terms_of

I_PI = mul(UNIT_I, PI)
_MOST_BITS = 2_000_000
_LARGEST_EXPONENT = 200  # in a relation
_LATTICE_BITS = 40  # for each logarithm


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


def logarithm_relations(numbers: Sequence[Expression]) -> dict[int, tuple[dict[int, fmpq], fmpq]]:
    """The principal logarithms that earlier ones give: by place, their weights, and the multiple of 1i*pi.

    Lattice reduction suggests each relation, and exact arithmetic proves it. So one may be missed, but none is false.
    """
    found = {}
    independent: list[int] = []
    with ctx.workprec(_LATTICE_BITS * (len(numbers) + 2) + 256):
        evaluator = Evaluator()
        logs = [evaluator.ball(number).log() for number in numbers]
        for place, log in enumerate(logs):
            if not log.rad() < arb(2) ** (64 - ctx.prec // 2):  # it cannot be told from a point on the cut
                continue
            members = [*independent, place]
            relation = _suggested([acb(0, arb.pi()), *(logs[i] for i in members)])
            if relation and _holds([numbers[i] for i in members], relation[1:], relation[0]):
                turns, *weights = (fmpq(-n, relation[-1]) for n in relation[:-1])
                found[place] = {i: w for i, w in zip(independent, weights) if w}, turns
            else:
                independent.append(place)
    return found


def _suggested(values: list[acb]) -> list[int] | None:
    """Small integers, the last of them not 0, with which the values add up to less than 1, and most likely to 0."""
    scale = arb(2) ** (_LATTICE_BITS * len(values) // 2 + 40)
    rows = [
        [
            *(int(i == j) for j in range(len(values))),
            *((x * scale).mid().floor().unique_fmpz() for x in (v.real, v.imag)),
        ]
        for i, v in enumerate(values)
    ]
    weights = [int(n) for n in fmpz_mat(rows).lll().tolist()[0][:-2]]
    is_small = weights[-1] != 0 and max(map(abs, weights)) <= _LARGEST_EXPONENT
    return weights if is_small and abs(sum((n * v for n, v in zip(weights, values)), acb(0))) < 1e-9 else None


def _holds(numbers: list[Expression], exponents: list[int], turns: int) -> bool:
    """A sum of logarithms that is less than 2 pi in size is 0 if its exponential is 1."""
    above, below = (mul_all(power(x, s * n) for x, n in zip(numbers, exponents) if s * n > 0) for s in (1, -1))
    return is_zero(sub(mul(above, -1 if turns % 2 else 1), below))
