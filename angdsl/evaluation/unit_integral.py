"""Ball values of UnitIntegral(f; t), the integral of f over t from 0 to 1."""

from __future__ import annotations

from flint import acb, arb

from ..terms.balls import Evaluator, Method, register_method
from ..terms.core import Atom, all_atoms, as_atom


def _is_unit_integral(factor: Atom) -> bool:
    return len(factor.args) == 1 == len(factor.tail) and as_atom(factor.tail[0]) is not None


def _unit_integral(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.quadrature.tanh_sinh import integrate

    integrand, variable = factor.args[0], as_atom(factor.tail[0])
    atoms = list(all_atoms(integrand))
    varying = {f for f in atoms if variable in all_atoms(f.value)}
    # What an enclosing integral has fixed, and what is the same at every node.
    steady = {f: ball for f, ball in evaluator.known.items() if f not in varying}

    def at(node: arb) -> acb:
        inner = evaluator.at(evaluator.point)
        inner.known = steady | {variable: acb(node)}
        value = inner.ball(integrand)
        steady.update({f: ball for f, ball in inner.known.items() if f not in varying and f != variable})
        return value

    return integrate(at)


register_method(Method("UnitIntegral", _is_unit_integral, _unit_integral))
