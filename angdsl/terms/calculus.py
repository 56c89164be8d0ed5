"""Derivatives of expressions. What a particular function does is asked of the rules."""

from __future__ import annotations

from collections.abc import Collection

from ..errors import AngError
from . import coefficients as co
from .arithmetic import HALF, Collector, add, add_all, atom_power, div, mul, mul_all
from .context import Context
from .core import (
    EXPRESSIONS,
    GROUP,
    NAMED,
    POWER,
    WORD,
    Atom,
    Value,
    all_atoms,
    as_atom,
    atom,
    from_terms,
    symbols,
    terms_of,
)
from .floats import Float
from .printer import brief
from .series import Series
from .substitution import has_vectors


def unknowns(value: Value, context: Context) -> set[str]:
    """The symbols of a value, with those in the scalar products of its vectors."""
    return symbols(value) | symbols(context.kinematics.grams(all_atoms(value)))


def dependencies(factor: Atom, context: Context) -> Collection[str]:
    return unknowns(factor.value, context) if has_vectors(factor) else factor.symbols


class Differentiation:
    def __init__(self, name: str, context: Context) -> None:
        self.name = name
        self.context = context
        self._known: dict[Atom, Value] = {}

    def __call__(self, value: Value) -> Value:
        if isinstance(value, tuple):
            return tuple(map(self, value))
        if type(value) is Series:
            if self.name in symbols(value.centre):
                raise AngError(f"the point of this series depends on {self.name}; truncate(s) has a derivative")
            return value.derivative(self) if value.variable == self.name else value.map(self)
        if type(value) is Float:
            return 0
        total = Collector()
        for monomial, coefficient in terms_of(value).items():
            whole = from_terms({monomial: 1})
            total.add(whole, co.derivative(coefficient, self.name))
            for place, (factor, exponent) in enumerate(monomial):
                if slope := self._atom(factor):
                    others = from_terms({monomial[:place] + monomial[place + 1 :]: exponent})
                    lowered = atom_power(factor, exponent - 1) if exponent != 1 else 1
                    total.add(mul_all([others, lowered, slope]), coefficient)
        return total.result()

    def _atom(self, factor: Atom) -> Value:
        if factor not in self._known:
            self._known[factor] = self._slope(factor) if self.name in dependencies(factor, self.context) else 0
        return self._known[factor]

    def _at_letter(self, letters: tuple[Value, ...], place: int) -> Value:
        """One term of the product rule, for factors that do not commute. An unknown derivative would commute."""
        slope = self(letters[place])
        if any(factor.head == "Partial" and factor.args == (letters[place],) for factor in all_atoms(slope)):
            raise AngError(f"no rule gives the derivative of {brief(letters[place])}, which does not commute")
        return slope and self.context.make(WORD, (*letters[:place], slope, *letters[place + 1 :]))

    def _slope(self, factor: Atom) -> Value:
        head, args = factor.head, factor.args
        if head in (GROUP, NAMED):
            return self(args[-1])
        if head == WORD:
            return add_all(self._at_letter(args, place) for place in range(len(args)))
        if head == "exp":
            return mul(factor.value, self(args[0]))
        if head in ("sqrt", POWER):
            base, exponent = args if head == POWER else (args[0], HALF)
            rate = mul(exponent, div(self(base), base))
            if growth := self(exponent):
                rate = add(rate, mul(growth, self.context.make("log", (base,))))
            return mul(factor.value, rate)
        answer = self.context.ask("derivatives", atom("Derivative", (factor.value, co.symbol(self.name))).value)
        if answer is not None:
            return answer
        inner = as_atom(args[0]) if head == "Partial" and len(args) == 1 else None
        slots, call = (factor.index or (), inner) if inner else ((), factor)
        if any(type(part) not in EXPRESSIONS for part in call.parts):
            raise AngError(f"no rule gives the derivative of {brief(factor.value)} by {self.name}")
        return add_all(
            mul(slope, atom("Partial", (call.value,), (), tuple(sorted((*slots, slot)))).value)
            for slot, part in enumerate(call.parts, 1)
            if (slope := self(part))
        )
