"""The hypergeometric functions that angular integrals with one or two denominators are."""

from __future__ import annotations

from flint import acb

from ..terms.arithmetic import add, sub
from ..terms.balls import Evaluator
from ..terms.core import Atom
from .record import Function, register


def _gauss(factor: Atom, evaluator: Evaluator) -> acb:
    """Balls cannot show that a difference of parameters is whole, which the connection formulas must know."""
    a, b, c, _ = factor.operands
    differences = {"ab": sub(a, b), "ac": sub(a, c), "bc": sub(b, c), "abc": sub(add(a, b), c)}
    *parameters, z = map(evaluator.ball, factor.args)
    whole = {name: type(x) is int or _is_whole(evaluator.ball(x)) for name, x in differences.items()}
    return z.hypgeom_2f1(*parameters, **whole)


def _is_whole(z: acb) -> bool:
    return z.imag.is_zero() and z.real.is_integer()


def _appell(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.hypergeometric import appell_f1

    return appell_f1(*map(evaluator.ball, factor.args))


register(
    Function(
        "Hypergeometric2F1(a, b, c, z)",
        """Gauss's hypergeometric function. A real z above 1 is taken from below, as for Li.
        `series` expands it in eps around integer parameters.
        >>> abs(N(Hypergeometric2F1(1, 1, 2, 1/2)) - 2*log(2)) < 1e-14""",
        evaluate=_gauss,
        owns_name=False,
        names={"latex": r"{}_2F_1\left(#1, #2; #3; #4\right)", "mathematica": "Hypergeometric2F1[#1, #2, #3, #4]"},
        routine="gauss",
    )
)

register(
    Function(
        "AppellF1(a, b1, b2, c, x, y)",
        """Appell's first hypergeometric function of two arguments. A real one above 1 is taken from below.
        `series` expands it in eps around integer parameters.
        >>> abs(N(AppellF1(1, 1, 1, 2, 1/2, -1)) - 4*log(2)/3) < 1e-14""",
        evaluate=_appell,
        owns_name=False,
        names={"latex": r"F_1\left(#1; #2, #3; #4; #5, #6\right)", "mathematica": "AppellF1[#1, #2, #3, #4, #5, #6]"},
        routine="appell",
    )
)
