"""What is known of a special function outside the rules: its help, its numbers, and its names elsewhere."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from flint import acb

from ..terms.balls import Evaluator, Method, register_method
from ..terms.core import Atom, Expression, Value, atom
from ..terms.special import SPECIAL_FUNCTIONS, Special


@dataclass(frozen=True, eq=False)
class Function:
    """The record of one function. Only the signature, the help, and `ball` or `formula` are needed."""

    signature: str  # such as "Li(n, z)". With a semicolon in it, any number of arguments stand before that.
    help: str  # a line that starts with >>> is an example

    # The value from the balls of the arguments, or, where their exact form matters, from the atom.
    ball: Callable[..., acb] | None = None
    evaluate: Callable[[Atom, Evaluator], acb] | None = None
    evaluate_all: Callable[[list[Atom], Evaluator], None] | None = None
    # The function in numerics/estimates.py for arrays of doubles. It goes by name, since NumPy loads slowly.
    estimate: str | None = None
    # The same function in terms of others, for whatever has no routine or name for it.
    formula: Callable[..., Expression] | None = None
    # The same in roots, exp and log, for proofs that a sum is zero; None for arguments at which it has no such form.
    elementary: Callable[..., Expression | None] | None = None
    # Whether it has no cut within the balls of its arguments. Without this, its integrals have no proved bound.
    holomorphic: Callable[..., bool] | None = None
    # The n-th derivative at a ball, where no rule gives it.
    derivatives: Callable[[int, acb], acb] | None = None

    # The least value of each leading argument that doubles and exported code need as an integer.
    weights: tuple[int, ...] = ()
    real: Literal["always", "for real arguments", "not always"] = "not always"
    normal_form: Callable[..., Value] | None = None
    owns_name: bool = True  # if not, a call of another shape is a function of the user's

    # The class in backends/sympy/functions.py, or else in SymPy. Without one, a class is made that asks us.
    sympy: str | None = None
    # Templates by export target, in which #1 is the first argument.
    names: Mapping[str, str] = field(default_factory=dict)
    # For C, Fortran and Python: its name in backends/export/numerical/support/*.num, from which all three are written.
    routine: str | None = None

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def arity(self) -> int | None:
        return None if ";" in self.signature else self.signature.count(",") + 1

    def written(self, target: str, arguments: Sequence[str]) -> str:
        return re.sub(r"#(\d)", lambda found: arguments[int(found[1]) - 1], self.names[target])

    def __call__(self, *args: Value) -> Expression:
        """The call as it stands, for formulas. No rule is applied."""
        return atom(self.name, args).value

    def _value(self, factor: Atom, evaluator: Evaluator) -> acb:
        if self.evaluate:
            return self.evaluate(factor, evaluator)
        if self.ball:
            return self.ball(*map(evaluator.ball, factor.args))
        assert self.formula
        return evaluator.ball(self.formula(*factor.args))


FUNCTIONS: dict[tuple[str, int | None], Function] = {}  # by name and arity


def register(function: Function) -> Function:
    name = function.name
    FUNCTIONS[name, function.arity] = function
    elementary, is_quick = function.elementary or function.formula, function.ball is not None
    special = Special(
        function.arity, function.owns_name, function.normal_form, is_quick, elementary, function.derivatives
    )
    SPECIAL_FUNCTIONS.setdefault(name, []).append(special)
    register_method(
        Method(name, lambda factor: function_of(factor) is function, function._value, function.evaluate_all)
    )
    return function


def record_of(head: str, index: object, args: Sequence[object], tail: Sequence[object]) -> Function | None:
    """The record of head[index](args; tail), whether its parts are values or their shapes."""
    if index is not None or len(tail) > 1:
        return None
    return FUNCTIONS.get((head, None if tail else len(args)))


def function_of(factor: Atom) -> Function | None:
    return record_of(factor.head, factor.index, factor.args, factor.tail)


def everywhere(*_: acb) -> bool:
    return True


def off_cut(z: acb) -> bool:
    """Whether a ball is clear of zero and the negative numbers."""
    return bool(z.real > 0 or not z.imag.contains(0))


def spelt(
    latex: str, mathematica: str, ginac: str | None = None, form: str | None = None, pysecdec: str | None = None
) -> dict[str, str]:
    """The templates of a function of one argument, from its name in each target."""
    plain = {"ginac": ginac, "form": form, "pysecdec": pysecdec}
    templates = {"latex": latex + r"\left(#1\right)", "mathematica": mathematica + "[#1]"}
    return templates | {target: name + "(#1)" for target, name in plain.items() if name}
