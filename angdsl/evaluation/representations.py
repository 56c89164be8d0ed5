"""The terms EulerIntegral and MellinBarnes, taken apart and integrated."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, arb

from ..errors import AngError
from ..terms.arithmetic import add
from ..terms.balls import Evaluator, Method, register_method
from ..terms.bound import Binder
from ..terms.core import Atom, Value, all_atoms, as_atom, atom, from_terms, of_kind, terms_of
from ..terms.heads import Head, register
from ..terms.printer import brief

Polynomial = dict[tuple[int, ...], Value]  # by the sorted places of the variables, from 1, with repetition

BINDERS = {
    "EulerIntegral": Binder(lambda factor: tuple([atom("t", (k + 1,)).value for k in range(len(factor.index or ()))])),
    "MellinBarnes": Binder(),
}


def is_euler(factor: Atom) -> bool:
    return (
        factor.head == "EulerIntegral"
        and bool(factor.index)
        and len(factor.args) == 2
        and len(factor.tail) in (0, len(factor.index or ()))
    )


def is_mellin_barnes(factor: Atom) -> bool:
    lists = len(factor.args) == 2 and all(isinstance(argument, tuple) for argument in factor.args)
    return factor.head == "MellinBarnes" and lists and len(of_kind(tuple, factor.args[0])) == len(factor.tail)


def _polynomial(value: Value, variables: Sequence[Atom | None], degree: int) -> Polynomial:
    result: Polynomial = {}
    for monomial, coefficient in terms_of(value).items():
        rest = from_terms({tuple([entry for entry in monomial if entry[0] not in variables]): coefficient})
        places = [variables.index(f) + 1 for f, exponent in monomial if f in variables for _ in range(exponent)]
        if (
            len(places) > degree
            or any(f in variables and e < 0 for f, e in monomial)
            or {*all_atoms(rest)} & {*variables}
        ):
            raise AngError(f"{brief(value)} is no polynomial of degree {degree} in the variables of integration")
        key = tuple(sorted(places))
        result[key] = add(result.get(key, 0), rest)
    return result


def euler_polynomial(factor: Atom) -> Polynomial:
    """Made homogeneous by a variable in place 0."""
    variables = [as_atom(variable) for variable in BINDERS["EulerIntegral"].variables(factor)]
    return {(0, 0, *places)[-2:]: c for places, c in _polynomial(factor.args[0], variables, 2).items()}


def _integrated(factor: Atom, evaluator: Evaluator) -> acb:
    """The radius is the error estimate of the quadrature."""
    from ..numerics.quadrature import parametric

    def real(value: Value) -> float:
        number = evaluator.ball(value)
        if not number.imag.contains(0):
            raise AngError(f"a representation is integrated for real values only, and {brief(value)} is not real")
        return 0.0 if number.contains(0) else float(number.real)

    if is_euler(factor):
        powers = [real(power) for power in factor.index or ()]
        form = [[0.0] * (len(powers) + 1) for _ in range(len(powers) + 1)]
        for (k, l), coefficient in euler_polynomial(factor).items():
            form[k][l] = form[l][k] = real(coefficient) / (1 if k == l else 2)
        return acb(arb(*parametric.euler(form, powers, real(factor.args[1]))))
    bases, arguments = (of_kind(tuple, part) for part in factor.args)
    forms = [_polynomial(argument, [as_atom(z) for z in factor.tail], 1) for argument in arguments]
    slopes: list[list[Any]] = [[linear.get((k + 1,), 0) for k in range(len(bases))] for linear in forms]
    if any(type(slope) is not int for row in slopes for slope in row):
        raise AngError("the Gamma functions of a Mellin-Barnes integral need integer multiples of its variables")
    constants = [real(linear.get((), 0)) for linear in forms]
    return acb(arb(*parametric.mellin_barnes([real(base) for base in bases], constants, slopes)))


register(Head("EulerIntegral", indexed=True, mapped=BINDERS["EulerIntegral"].mapped))
register(Head("MellinBarnes", mapped=BINDERS["MellinBarnes"].mapped))
register_method(Method("EulerIntegral", is_euler, quadrature=_integrated))
register_method(Method("MellinBarnes", is_mellin_barnes, quadrature=_integrated))
