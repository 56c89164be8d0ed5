"""Derivatives of the hypergeometric functions by their parameters, which a series around other than integers holds."""

from __future__ import annotations

from itertools import product
from math import prod

from flint import acb, arb, ctx, fmpq

from ..terms.arithmetic import add
from ..terms.balls import Evaluator, Method, register_method
from ..terms.coefficients import number
from ..terms.core import Atom, atom
from ..terms.partials import PARTIAL, parts_of

_FUNCTIONS = {("Hypergeometric2F1", 4), ("AppellF1", 6)}


def _is_hypergeometric(factor: Atom) -> bool:
    found = parts_of(factor)
    return found is not None and (found[1].head, len(found[1].parts)) in _FUNCTIONS


def _by_differences(factor: Atom, evaluator: Evaluator) -> acb:
    """Central differences, whose error goes as the square of the step. A second step estimates it."""
    found = parts_of(factor)
    assert found
    places, call = found
    bits = ctx.prec // 2 + 10

    def difference(step: fmpq, fresh: Evaluator) -> acb:
        total = acb(0)
        for signs in product((1, -1), repeat=len(places)):
            shifts = [
                number(step * sum(sign for sign, i in zip(signs, places) if i == place))
                for place in range(len(call.args))
            ]
            total += prod(signs) * fresh.ball(atom(call.head, tuple(map(add, call.args, shifts))).value)
        return total / (2 * step) ** len(places)

    with ctx.workprec(ctx.prec + bits * len(places)):
        fresh = evaluator.at(evaluator.point)
        fine, coarse = (difference(fmpq(k, 2**bits), fresh) for k in (1, 2))
        error = arb(0, abs(fine - coarse).upper())
        return fine + acb(error, 0 if fine.imag.is_zero() else error)


register_method(Method(PARTIAL.name, _is_hypergeometric, _by_differences))
