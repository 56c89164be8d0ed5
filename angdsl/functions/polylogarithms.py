"""Classical, Nielsen and Goncharov polylogarithms, and Clausen functions."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb

from .. import limits
from ..errors import AngError, Singular
from ..terms.arithmetic import add, div, mul, neg, sub
from ..terms.balls import Evaluator, NoValue
from ..terms.core import UNIT_I, Atom, Expression, Value
from ..terms.zeros import vanishes
from .elementary import EXP
from .record import Function, off_cut, register

_MOST_LETTERS_IN_A_BATCH = 16


def _settled(value: Value, candidates: Sequence[Value], evaluator: Evaluator) -> Value:
    """The candidate that the value provably equals, although its form hides that; otherwise the value."""
    ball = evaluator.ball(value)
    for other in candidates:
        if value != other and ball.overlaps(evaluator.ball(other)) and vanishes(sub(value, other)):
            return other
    return value


def _weights_and_argument(factor: Atom, evaluator: Evaluator) -> tuple[list[int], acb]:
    weights = [weight for weight in factor.args[:-1] if type(weight) is int]
    if len(weights) < len(factor.args) - 1:
        raise NoValue(f"the weight of {factor.head} must be an integer")
    if sum(map(abs, weights)) > limits.active.order:
        raise limits.exceeded("order", f"the weight of this {factor.head} is too high")
    return weights, evaluator.ball(_settled(factor.args[-1], (0, 1), evaluator))


def _li(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.polylog.classical import li

    if type(factor.args[0]) is not int:
        return evaluator.ball(factor.args[1]).polylog(evaluator.ball(factor.args[0]))
    (n,), z = _weights_and_argument(factor, evaluator)
    return li(n, z)


def _nielsen(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.polylog.classical import nielsen

    (n, p), z = _weights_and_argument(factor, evaluator)
    return nielsen(n, p, z)


def _clausen(factor: Atom, evaluator: Evaluator) -> acb:
    from ..numerics.polylog.classical import clausen

    (n,), t = _weights_and_argument(factor, evaluator)
    return clausen(n, t)


def _clausen_by_li(n: Value, angle: Expression) -> Expression:
    """There is no real or imaginary part in this, so it holds for complex angles too."""
    if type(n) is not int:
        raise AngError("the weight of Cl must be an integer")
    turn = mul(UNIT_I, angle)
    forward, backward = LI(n, EXP(turn)), LI(n, EXP(neg(turn)))
    return div(add(forward, backward), 2) if n % 2 else div(sub(forward, backward), mul(2, UNIT_I))


def batches(factors: list[Atom]) -> list[list[Atom]]:
    """Words with one argument share their work if they share letters, but each further letter slows them all."""
    found: dict[Value, list[tuple[set[Value], list[Atom]]]] = {}
    for factor in sorted(factors, key=lambda factor: -len(set(factor.args))):
        letters, others = set(factor.args), found.setdefault(factor.tail[0], [])
        fitting = (batch for batch in others if len(batch[0] | letters) <= _MOST_LETTERS_IN_A_BATCH)
        alphabet, members = min(fitting, key=lambda batch: len(letters - batch[0]), default=(letters, []))
        alphabet |= letters
        if not members:
            others.append((alphabet, members))
        members.append(factor)
    return [members for others in found.values() for _, members in others]


def _words(factors: list[Atom], evaluator: Evaluator) -> list[acb]:
    from ..numerics.polylog.goncharov import goncharov

    z = factors[0].tail[0]
    if max(len(factor.args) for factor in factors) > limits.active.order:
        raise limits.exceeded("order", "the weight of this G is too high")
    letters: list[Value] = []
    place = {}
    for letter in dict.fromkeys(letter for factor in factors for letter in factor.args):
        same = _settled(letter, (0, z), evaluator)
        if same not in letters:
            letters.append(same)
        place[letter] = letters.index(same)
    words = [tuple([place[letter] for letter in factor.args]) for factor in factors]
    if _settled(z, (0,), evaluator) == 0:
        if any(word and all(letters[i] == 0 for i in word) for word in words):
            raise Singular("G(0, ..., 0; 0) diverges")
        return [acb(0 if word else 1) for word in words]
    at_end = letters.index(z) if z in letters else None
    return goncharov([evaluator.ball(letter) for letter in letters], words, evaluator.ball(z), at_end)


def _all_words(factors: list[Atom], evaluator: Evaluator) -> None:
    for batch in batches(factors):
        evaluator.known.update(zip(batch, _words(batch, evaluator)))


LI = register(
    Function(
        "Li(n, z)",
        """The polylogarithm: the sum of z^k/k^n over k = 1, 2, ..., continued to every z.
        A real z above 1 counts as z - i0.
        >>> Li(2, -1) == -pi^2/12 and diff(Li(3, z), z) == Li(2, z)/z""",
        evaluate=_li,
        estimate="li",
        weights=(1,),
        holomorphic=lambda n, z: n.is_exact() and off_cut(1 - z),
        sympy="Li",
        names={
            "latex": r"\operatorname{Li}_{#1}\left(#2\right)",
            "mathematica": "PolyLog[#1, #2]",
            "ginac": "Li(#1, #2)",
            "form": "Li(#1, #2)",
        },
        routine="li",
    )
)

register(
    Function(
        "S(n, p, z)",
        """Nielsen's polylogarithm: (-1)^(n + p - 1)/((n - 1)! p!) times the integral of
        log(t)^(n - 1) log(1 - z t)^p/t over t from 0 to 1. So S(n, 1, z) is Li(n + 1, z). A real z above 1 counts as
        z - i0.
        >>> abs(N(S(1, 2, -1), 30) - zeta(3)/8) < 1e-29""",
        evaluate=_nielsen,
        estimate="nielsen",
        weights=(0, 1),
        owns_name=False,
        sympy="S",
        names={
            "latex": r"S_{#1,#2}\left(#3\right)",
            "mathematica": "PolyLog[#1, #2, #3]",
            "ginac": "S(#1, #2, #3)",
            "form": "S(#1, #2, #3)",
        },
        routine="s",
    )
)

register(
    Function(
        "Cl(n, t)",
        """Clausen's function: the sum over k = 1, 2, ... of sin(k t)/k^n for even n, and of cos(k t)/k^n for odd n.
        For real t, that is the imaginary or the real part of Li(n, exp(1i*t)).
        >>> Cl(3, pi) == -3*zeta(3)/4 and diff(Cl(3, t), t) == -Cl(2, t)""",
        evaluate=_clausen,
        estimate="clausen",
        formula=_clausen_by_li,
        weights=(1,),
        real="for real arguments",
        sympy="Cl",
        names={"latex": r"\operatorname{Cl}_{#1}\left(#2\right)", "form": "Cl(#1, #2)"},
        routine="cl",
    )
)

GONCHAROV = register(
    Function(
        "G(a1, ..., an; z)",
        """Goncharov's polylogarithm: the integral of G(a2, ..., an; t)/(t - a1) along the straight path from 0 to z.
        G(; z) is 1, and with n zeros G is log(z)^n/n!. A letter a on the path counts as a + i0.
        >>> to_classical(G(0, 1; z)) == -Li(2, z)""",
        evaluate=lambda factor, evaluator: _words([factor], evaluator)[0],
        evaluate_all=_all_words,
        owns_name=False,
        sympy="G",
        routine="g",
    )
)
