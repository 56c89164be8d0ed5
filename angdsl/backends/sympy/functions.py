"""SymPy classes for what SymPy lacks. Their values come from our evaluators, their derivatives from the rule files."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy
from sympy import Basic, Expr, Function, Tuple
from sympy.core.symbol import Str

from ... import functions
from ...errors import AngError
from . import runtime
from .limits import take_over_limits

EPS = sympy.Symbol("eps")
_ORDERS_SEARCHED = (0, 2, 8)


class Name(Str):
    """A name that substitutions leave alone."""

    def _pythoncode(self, printer: Any) -> str:
        return repr(self.name)

    _mpmathcode = _pythoncode


class Vector(Expr):
    """A sum of basis vectors. Each argument is (weight, name, components); the name or the components may be empty."""

    is_commutative = True
    is_number = False

    def _shown(self, printer: Any) -> str:
        def label(name: Name, components: Tuple) -> sympy.Symbol:
            return sympy.Symbol(name.name or printer._print(list(components)))

        return printer._print(sympy.Add(*[weight * label(name, components) for weight, name, components in self.args]))

    _sympystr = _latex = _shown

    def _pythoncode(self, printer: Any) -> str:
        return printer._print(Tuple(Name("vector"), *self.args))

    _mpmathcode = _pythoncode


def _from_code(argument: Any) -> Basic:
    """An argument as lambdify's code passes it. A floating-point number counts with all its bits."""
    if isinstance(argument, str):
        return Name(argument)
    if isinstance(argument, tuple):
        is_vector = bool(argument) and argument[0] == "vector" and all(type(x) is tuple for x in argument[1:])
        return Vector(*map(_from_code, argument[1:])) if is_vector else Tuple(*map(_from_code, argument))
    number = mpmath.mpmathify(argument)
    if not mpmath.isfinite(number):
        raise ValueError(f"expected a finite number, found {number}")
    real, imaginary = (sympy.Rational(*mpmath.libmp.to_rational(x._mpf_)) for x in (number.real, number.imag))
    return real + imaginary * sympy.I


class _Borrowing(Function):
    """A function that is evaluated and differentiated as a term of the language."""

    is_commutative = True

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()

        def implementation(*args: Any) -> Any:
            value = cls(*map(_from_code, args), evaluate=False)._value(mpmath.mp.prec)
            if value is None:
                raise ValueError(f"no numerical value is known for this {cls.__name__}")
            return +value._to_mpmath(mpmath.mp.prec, allow_ints=False)

        cls._imp_ = staticmethod(implementation)  # where lambdify looks

    def _pythoncode(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    _mpmathcode = _pythoncode

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(sympy.core.function.AppliedUndef)

    def _value(self, bits: int) -> Expr | None:
        return runtime.lender().value(self, bits)

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self._value(prec) if self.is_number else None

    def _eval_derivative(self, x: Basic) -> Expr | None:
        return runtime.lender().derivative(self, x)

    def _near_zero(self, x: Basic, order: int, direction: Any) -> Expr:
        """Our series through x^order. SymPy's own would put in the point, even where that is singular."""
        side = -1 if direction == -1 else 1
        try:
            return runtime.lender().near_zero(self.xreplace({x: side * x}), x, order).xreplace({x: side * x})
        except AngError as error:
            # On a ValueError or a PoleError, `limit` would go on to guess.
            raise NotImplementedError(f"no expansion of {self} is known: {error.message}") from None

    def _eval_nseries(self, x: Basic, n: int, logx: Any, cdir: Any = 0) -> Expr:
        if x not in self.free_symbols:
            return self
        known = self._near_zero(x, max(int(sympy.ceiling(n)), 1) - 1, cdir)
        return known._eval_nseries(x, n, logx, cdir) + sympy.Order(x ** max(n, 1), x)

    def _eval_as_leading_term(self, x: Basic, logx: Any = None, cdir: Any = 0) -> Expr:
        for order in _ORDERS_SEARCHED:
            if (known := self._near_zero(x, order, cdir)) != 0:
                return known.as_leading_term(x, logx=logx, cdir=cdir)
        raise NotImplementedError(f"no leading term of {self} was found")

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        """The head, and what stands in the brackets."""
        return rf"\operatorname{{{type(self).__name__}}}", _joined(printer, self.args)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = r"{}\left({}\right)".format(*self._latex_of(printer))
        return f"{{{text}}}^{{{exp}}}" if exp else text


def _joined(printer: Any, items: Any, comma: str = ", ") -> str:
    return comma.join(map(printer._print, items))


class G(_Borrowing):
    """G(a1, ..., an, z) is Goncharov's G(a1, ..., an; z). A letter on the path is a + i0."""

    @classmethod
    def eval(cls, *args: Expr) -> Expr | None:
        *letters, z = args
        if not letters:
            return sympy.S.One
        if z == 0 and all(letter == 0 for letter in letters):
            return sympy.zoo
        return sympy.S.Zero if z == 0 and any(letter.is_zero is False for letter in letters) else None

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        return "G", f"{_joined(printer, self.args[:-1])}; {printer._print(self.args[-1])}"


class S(_Borrowing):
    """Nielsen's polylogarithm S(n, p, z)."""

    nargs = 3

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        return f"S_{{{_joined(printer, self.args[:2], ',')}}}", printer._print(self.args[2])


class Cl(_Borrowing):
    """Clausen's function Cl(n, t)."""

    nargs = 2

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        return rf"\operatorname{{{type(self).__name__}}}_{{{printer._print(self.args[0])}}}", printer._print(
            self.args[1]
        )


class Li(_Borrowing):
    """Li(n, z) of an argument that is not rational. SymPy's polylog would try to simplify it at each substitution."""

    nargs = 2
    _latex_of = Cl._latex_of

    @classmethod
    def eval(cls, n: Expr, z: Expr) -> Expr | None:
        is_rational = all(
            part.is_Symbol or part.is_Rational or part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
            for part in sympy.preorder_traversal(z)
        )
        return sympy.polylog(n, z, evaluate=bool(z.is_Rational)) if is_rational else None

    def _eval_rewrite_as_polylog(self, n: Expr, z: Expr, **hints: Any) -> Expr:
        return sympy.polylog(n, z, evaluate=False)


class Named(Function):
    """Named(label, e) is e, shown as the label. `doit` spells it out."""

    nargs = 2
    is_commutative = True
    _imp_ = staticmethod(lambda label, value: value)

    @property
    def is_number(self) -> bool:
        return self.args[1].is_number

    def doit(self, **hints: Any) -> Expr:
        return self.args[1].doit(**hints)

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        """After a substitution the label would no longer be true."""
        changed = self.args[1]._subs(old, new)
        return self if changed == self.args[1] else changed

    def _eval_evalf(self, prec: int) -> Expr:
        return self.args[1]._evalf(prec)

    def _eval_derivative(self, x: Basic) -> Expr:
        return self.args[1].diff(x)

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.args[1])})"

    _mpmathcode = _numpycode = _pythoncode

    def _sympystr(self, printer: Any) -> str:
        return self.args[0].name

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = r"\operatorname{{{}}}{}{}".format(*self.args[0].name.replace("_", r"\_").partition("("))
        return f"{{{text}}}^{{{exp}}}" if exp else text


class Call(_Borrowing):
    """Call(head, indices, args, tail, invariants) is head[index](args; tail). `indices` holds the index, or nothing.

    `invariants` pairs the name of each scalar product among the vectors with its value, so that a substitution or a
    derivative reaches the function as it reaches its coefficient.
    """

    nargs = 5

    def _brackets(self, printer: Any) -> str:
        _, _, args, tail, invariants = self.args[:5]
        given = [f"{name} = {printer._print(x)}" for name, x in invariants if getattr(x, "name", None) != name.name]
        after = "" if tail == Tuple(4 - 2 * EPS) else _joined(printer, tail)
        return "; ".join(filter(None, [_joined(printer, args), after, ", ".join(given)]))

    def _sympystr(self, printer: Any) -> str:
        index = "".join(f"[{_joined(printer, index, ',')}]" for index in self.args[1])
        return f"{self.args[0]}{index}({self._brackets(printer)})"

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        head = self.args[0].name.replace("_", r"\_")
        index = "".join(f"_{{{_joined(printer, index, ',')}}}" for index in self.args[1])
        return (rf"\operatorname{{{head}}}" if head[1:] else head) + index, self._brackets(printer)

    def _pretty(self, printer: Any) -> Any:
        return printer._print(Name(str(self)))

    def _eval_nseries(self, x: Basic, n: int, logx: Any, cdir: int = 0) -> Expr:
        if x in self.free_symbols:  # Taylor's formula would miss the poles and the logarithms
            raise sympy.PoleError(f"expand {self} with angdsl's series, before converting it")
        return self


class AngularIntegral(Call):
    """I[powers](vectors; dimension), with the arguments of a `Call`."""


class Laurent(Call):
    """The coefficient of eps^k in an integral: the integral's arguments, with its dimension at eps = 0, then k."""

    nargs = 6

    @property
    def integral(self) -> Call:
        head, indices, args, tail, invariants, _ = self.args
        kind = AngularIntegral if head.name == "I" else Call
        return kind(head, indices, args, Tuple(tail[0] - 2 * EPS), invariants)

    def _sympystr(self, printer: Any) -> str:
        return f"Laurent({printer._print(self.integral)}, {self.args[5]})"

    def _latex_of(self, printer: Any) -> tuple[str, str]:
        head, inside = self.integral._latex_of(printer)
        return f"{head}^{{({self.args[5]})}}", inside


# SymPy's own forms, for `rewrite`. It evaluates them in a part of their range only.
_REWRITES = {
    "Hypergeometric2F1": {"_eval_rewrite_as_hyper": lambda _, a, b, c, z, **hints: sympy.hyper([a, b], [c], z)},
    "AppellF1": {"_eval_rewrite_as_appellf1": lambda _, *args, **hints: sympy.appellf1(*args)},
}


def _class_of(function: functions.Function) -> Any:
    if function.sympy is None:
        return type(function.name, (_Borrowing,), {"nargs": function.arity, **_REWRITES.get(function.name, {})})
    return globals().get(function.sympy) or getattr(sympy, function.sympy)


# By our name and the number of arguments, which come in the same order. What follows a semicolon comes last.
FUNCTIONS = {key: _class_of(function) for key, function in functions.FUNCTIONS.items()}
CONSTANTS = {"pi": sympy.pi, "EulerGamma": sympy.EulerGamma, "1i": sympy.I}

take_over_limits(lambda call: isinstance(call, _Borrowing) and not isinstance(call, Call))
