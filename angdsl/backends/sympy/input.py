"""SymPy objects as values. The trees are walked; no text is parsed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import sympy
from flint import fmpq
from mpmath.libmp import prec_to_dps, to_rational, to_str
from sympy import Basic
from sympy.core.function import AppliedUndef

from ...errors import AngError
from ...interpreter.construction import construct
from ...interpreter.modules import RESERVED
from ...interpreter.runtime import Runtime
from ...syntax.lexer import KEYWORDS
from ...terms import coefficients as co
from ...terms.arithmetic import add, add_all, mul, mul_all, power, sub, together
from ...terms.core import EULER_GAMMA, NAMED, PI, UNIT_I, Value, as_name, atom, of_kind
from ...terms.invariants import as_invariant
from ...terms.substitution import substitute
from ...terms.vectors import Vector, basis, combination
from ..python_input import decimal, is_name
from . import functions as ours

_HEADS = {(kind, count): head for (head, count), kind in ours.FUNCTIONS.items()}
_HEADS |= {(sympy.polylog, 2): "Li", (sympy.appellf1, 6): "AppellF1"}
_CONSTANTS: dict[Basic, Value] = {sympy.pi: PI, sympy.EulerGamma: EULER_GAMMA, sympy.I: UNIT_I}
_CONSTANTS |= {sympy.true: True, sympy.false: False}
# Functions that we lack, each with one of ours that SymPy can write it in.
_REWRITTEN = {
    **dict.fromkeys((sympy.sec, sympy.csc), "sincos"),
    **dict.fromkeys((sympy.asinh, sympy.acosh, sympy.atanh, sympy.acoth), "log"),
    **dict.fromkeys((sympy.coth, sympy.sech, sympy.csch), "exp"),
    **dict.fromkeys((sympy.factorial, sympy.binomial, sympy.beta), "gamma"),
    sympy.GoldenRatio.func: "sqrt",
}
_DOUBLE_BITS = 53


class FromSympy:
    def __init__(self, runtime: Runtime, symbols: dict[str, Basic] | None = None) -> None:
        """`symbols` gets each symbol under its name here, for the way back."""
        self.runtime = runtime
        self.symbols = {} if symbols is None else symbols
        self._met: dict[str, Basic] = {}
        self._done: dict[Basic, Value] = {}

    def __call__(self, e: Any) -> Value:
        if isinstance(e, sympy.MatrixBase):
            return self._each(e) if 1 in e.shape else tuple(map(self._each, e.tolist()))
        if e not in self._done:
            self._done[e] = self._convert(e)
        return self._done[e]

    def _each(self, items: Iterable[Basic]) -> tuple[Value, ...]:
        return tuple([self(item) for item in items])

    def _make(self, head: str, args: tuple[Value, ...], tail: tuple[Value, ...] = (), index: Any = None) -> Value:
        return self.runtime.make(head, args, tail, index)

    def _convert(self, e: Basic) -> Value:
        if isinstance(e, sympy.Rational):
            return co.number(fmpq(int(e.p), int(e.q)))
        if isinstance(e, sympy.Float):
            return self._float(e)
        if isinstance(e, sympy.Symbol):
            return self._symbol(e)
        if isinstance(e, sympy.Add):
            known = add_all(self(term) for term in e.args if not term.is_Order)
            return add_all([known, *(self(term) for term in e.args if term.is_Order)])
        if isinstance(e, sympy.Mul):
            return mul_all(self._each(e.args))
        if isinstance(e, sympy.Pow):
            return power(self(e.base), self(e.exp))
        if isinstance(e, sympy.Tuple):
            return self._each(e)
        if isinstance(e, ours.Name):
            return e.name
        if isinstance(e, ours.Vector):
            terms = [(basis(name.name or None, self._each(parts) or None), self(w)) for w, name, parts in e.args]
            return combination(terms)
        if e in _CONSTANTS:
            return _CONSTANTS[e]
        if e is sympy.E:
            return self._make("exp", (1,))
        if isinstance(e, sympy.Poly | sympy.UnevaluatedExpr):
            return self(e.as_expr() if e.is_Poly else e.args[0])
        return self._function(e)

    def _function(self, e: Basic) -> Value:
        if isinstance(e, sympy.hyper) and (len(e.ap), len(e.bq)) == (2, 1):
            return self._make("Hypergeometric2F1", self._each((*e.ap, *e.bq, e.argument)))
        if head := _HEADS.get((e.func, len(e.args))):
            return self._make(head, self._each(e.args))
        if head := _HEADS.get((e.func, None)):
            return self._make(head, self._each(e.args[:-1]), (self(e.args[-1]),))
        if isinstance(e, sympy.arg):  # SymPy turns im(log(z)) into this
            return self._make("im", (self._make("log", self._each(e.args)),))
        if isinstance(e, ours.Named):
            return atom(NAMED, self._each(e.args)).value
        if isinstance(e, ours.Call):
            return self._call(e)
        if isinstance(e, AppliedUndef) and is_name(e.name):
            function, args = self.runtime.function(self.runtime.main, e.name), self._each(e.args)
            if function and function.held:
                raise AngError(f"`{e.name}` cannot be called from a SymPy expression")
            return function.call(self.runtime, args) if function else self._make(e.name, args)
        if isinstance(e, sympy.Order) and len(e.variables) <= 1 and not any(e.point):
            if e.variables and e.expr == 1:
                return self.runtime.call("series_from", self(e.variables[0]), 0, ())
            return self.runtime.call("O", self(e.expr))
        if isinstance(e, sympy.Derivative):
            value = self(e.expr)
            for x, times in e.variable_count:
                value = self.runtime.call("diff", value, self(x), self(times))
            return value
        if isinstance(e, sympy.Subs):
            images = {as_name(self(x)): self(value) for x, value in zip(e.variables, e.point)}
            return substitute(self(e.expr), images, self.runtime)
        if isinstance(e, sympy.Integral) and all(tuple(limit[1:]) == (0, 1) for limit in e.limits):
            value = self(e.function)
            for x in e.variables:
                fresh = self.runtime.call("fresh_variable", value)
                value = self._make(
                    "UnitIntegral", (substitute(value, {as_name(self(x)): fresh}, self.runtime),), (fresh,)
                )
            return value
        if e.func in _REWRITTEN and (other := e.rewrite(_REWRITTEN[e.func], deep=False)) != e:
            return self(other)
        return self._foreign(e)

    def _foreign(self, e: Basic) -> Value:
        raise AngError(f"SymPy's {e.func.__name__} has no counterpart in angdsl: {str(e)[:120]}")

    def _call(self, e: ours.Call) -> Value:
        head = of_kind(str, self(e.args[0]))
        indices, args, tail, invariants = (of_kind(tuple, part) for part in self._each(e.args[1:5]))
        kinematics, pins = self.runtime.kinematics, []
        for name, value in sorted(invariants, key=lambda pair: pair[0]):
            kinematics.reads.add(name)
            if together(value) != kinematics.current(co.symbol(name)):
                pins.append((name, together(value)))
        args = tuple([v.with_pins(tuple(pins)) if type(v) is Vector else v for v in args])
        index = indices[0] if indices else None
        if isinstance(e, ours.Laurent):
            return self._make(
                "Laurent", (self._make(head, args, (sub(tail[0], mul(2, co.EPS)),), index), self(e.args[5]))
            )
        return self._make(head, args, tail, index)

    def _float(self, x: sympy.Float) -> Value:
        """The decimal that it stands for: 0.3 is 3/10, as in a script."""
        is_double = x._prec == _DOUBLE_BITS and 1e-300 < abs(float(x)) < 1e300
        return decimal(repr(float(x)) if is_double else to_str(x._mpf_, prec_to_dps(x._prec)))

    def _symbol(self, x: sympy.Symbol) -> Value:
        if not x.is_commutative:
            raise AngError(f"the symbol {x} does not commute, and all of angdsl's do")
        sides = as_invariant(x.name)
        if sides and all(is_name(side) or side[:1] == "[" for side in sides):
            value = self.runtime.kinematics.product(*self.runtime.kinematics.factors(x.name))
            if as_name(value) == sides.name:
                self.symbols[sides.name] = x
            return value
        name = self._name(x)
        if self._met.setdefault(name, x) != x:
            raise AngError(f"two different SymPy symbols would both be {name}", hint="do their assumptions differ?")
        self.symbols[name] = x
        return RESERVED[name] if name in RESERVED else co.symbol(name)

    def _name(self, x: sympy.Symbol) -> str:
        """A name that a script can spell: v_{12} is v_12."""
        name = re.sub(r"\W", "", x.name.replace("'", "p")).rstrip("_")
        name = {"ε": "eps", "ϵ": "eps"}.get(name, name)
        if x.is_Dummy:
            name = f"{name}_{x.dummy_index}"
        if not is_name(name) or name in KEYWORDS or name in ("true", "false"):
            raise AngError(f"the SymPy symbol {x.name} has no name that angdsl can use")
        return name


class Placeholders(FromSympy):
    """For a round trip, in which every symbol is only itself, whatever its name."""

    def _symbol(self, x: sympy.Symbol) -> Value:
        name = f"x{len(self.symbols)}"
        self.symbols[name] = x
        return co.symbol(name)


class Constants(FromSympy):
    """For evaluation: no rule is consulted, and a floating-point number counts with all its bits."""

    def __init__(self, runtime: Runtime, bits: int) -> None:
        super().__init__(runtime)
        self.bits = bits

    def _make(self, head: str, args: tuple[Value, ...], tail: tuple[Value, ...] = (), index: Any = None) -> Value:
        return construct(head, args, tail, index)

    def _float(self, x: sympy.Float) -> Value:
        return co.number(fmpq(*map(int, to_rational(x._mpf_))))

    def _foreign(self, e: Basic) -> Value:
        parts = e.evalf(2 * prec_to_dps(self.bits) + 10).as_real_imag() if e.is_number else ()
        if not parts or not all(isinstance(part, sympy.Float | sympy.Rational) for part in parts):
            return super()._foreign(e)
        return add(self(parts[0]), mul(self(parts[1]), UNIT_I))
