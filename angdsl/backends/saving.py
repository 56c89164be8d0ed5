"""Writing a value as text that gives the same value in a later run. readers/saved.py reads it.

After its first line, which has the version, a file has the syntax of angdsl. Each vector, function value or other part
gets one numbered line, before the lines that use it. The last five have fixed names:

| name | what it holds |
|---|---|
| value | the value |
| declared | the vectors that the value's invariants are made of |
| invariants | pairs of a name and a value: those that its integrals were made under |
| literal | the symbols that were hidden by variables, and are therefore never taken for variables |
| conditions | what a point that is put in later must respect |
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields, is_dataclass

from flint import arb, fmpq, fmpz

from ..errors import AngError
from ..interpreter.modules import RESERVED, Module
from ..interpreter.runtime import Runtime
from ..rewrite.patterns import UNSET
from ..rewrite.rules import Rule, RuleSet
from ..syntax.lexer import KEYWORDS
from ..terms.coefficients import Coefficient, RatFunc
from ..terms.conditions import Condition
from ..terms.core import Atom, Sum, Value, describe, is_number
from ..terms.floats import Float
from ..terms.indices import Index
from ..terms.invariants import as_invariant
from ..terms.rings import Poly, Ring
from ..terms.series import Series
from ..terms.vectors import Basis, Vector, bases_of, vectors_among

HEADER = "# angdsl saved value, version "
VERSION = 1


def _quoted(text: str) -> str:
    """Line ends, and whatever an editor or a decoder might change, stand as numbers."""
    if text.isprintable():
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"characters({', '.join(str(ord(character)) for character in text)})"


def _number(value: int | fmpq) -> str:
    return str(fmpz(value) if type(value) is int else value)  # Python refuses to write out very long integers


class Writer:
    def __init__(self, runtime: Runtime, module: Module) -> None:
        self.runtime = runtime
        self.module = module
        self.lines: list[str] = []
        self._names: dict[object, str] = {}
        self._symbols: dict[str, str] = {}
        self._invariants: dict[str, Value] = {}

    def document(self, value: Value, conditions: Iterable[Condition]) -> str:
        body, last = f"value = {self.text(value)}", f"conditions = {self.text(tuple(conditions))}"
        invariants = self.text(tuple(sorted(self._invariants.items())))
        declared = self.runtime.kinematics.declared
        sides = sorted({side for name in self._symbols for side in as_invariant(name) or () if side in declared})
        middle = [f"declared = {self.text(tuple([declared[side] for side in sides]))}", f"invariants = {invariants}"]
        hidden = self.text(tuple(sorted(self._symbols.keys() & self.module.variables.keys())))
        return "\n".join([f"{HEADER}{VERSION}", *self.lines, body, *middle, f"literal = {hidden}", last, ""])

    def text(self, value: object) -> str:
        if type(value) is bool:
            return str(value).lower()
        if type(value) is RatFunc or is_number(value):
            return self._coefficient(value)
        if type(value) is Sum:
            terms = [(self._coefficient(c), sorted(m, key=lambda entry: entry[0].key)) for m, c in value.sorted_terms()]
            return " + ".join("*".join([f"({c})", *(self._raised(self._part(f), e) for f, e in m)]) for c, m in terms)
        if isinstance(value, str):
            return _quoted(value)
        if isinstance(value, tuple):
            return f"[{', '.join(map(self.text, value))}]"
        if value is None:
            return "nothing()"
        return f"bare({self._part(value)})" if type(value) is Atom else self._part(value)

    @staticmethod
    def _raised(name: str, exponent: int) -> str:
        return name if exponent == 1 else f"{name}^{exponent}"

    def _coefficient(self, value: Coefficient) -> str:
        if type(value) is not RatFunc:
            return _number(value)
        above = self._polynomial(value.ring, value.num)
        factors = sorted(value.den, key=lambda entry: entry[0].key)
        below = [f"/{self._raised(f'({self._polynomial(f.ring, f.poly)})', e)}" for f, e in factors]
        return f"({above}){''.join(below)}" if below else above

    def _polynomial(self, ring: Ring, poly: Poly) -> str:
        names = {name: self._symbol(name) for name in ring.degrees(poly)}
        terms = []
        for count, (powers, number) in enumerate(ring.terms(poly)):
            factors = [str(abs(number))] * (abs(number) != 1 or not powers)
            factors += [self._raised(names[name], exponent) for name, exponent in powers]
            terms.append(("-" if number < 0 else "+" * bool(count)) + " " * bool(count) + "*".join(factors))
        return "\n    ".join(" ".join(terms[i : i + 4]) for i in range(0, len(terms), 4))

    def _symbol(self, name: str) -> str:
        if name not in self._symbols:
            plain = name.isascii() and name.isidentifier() and "_" not in (name[0], name[-1]) and name not in KEYWORDS
            plain = plain and (name == "eps" or name not in RESERVED)
            self._symbols[name] = name if plain else self._line(f"symbol({_quoted(name)})")
        return self._symbols[name]

    def _line(self, text: str) -> str:
        self.lines.append(f"_{len(self.lines) + 1} = {text}")
        return f"_{len(self.lines)}"

    def _part(self, part: object) -> str:
        key = id(part) if type(part) is Series else part
        if key not in self._names:
            kind, *items = self._record(part)
            self._names[key] = self._line(f"{kind}({', '.join(map(self.text, items))})")
        return self._names[key]

    def _record(self, part: object) -> tuple[object, ...]:
        if type(part) is Atom:
            self._note_invariants(part)
            return "call", part.head, part.args, part.tail, *([] if part.index is None else [part.index])
        if type(part) is Basis:
            return ("momentum", part.name) if part.is_momentum else ("basis", part.name, part.components)
        if type(part) is Vector:
            return "vector", part.terms, part.pins
        if type(part) is Index:
            return "index", part.name
        if type(part) is Float:
            return "ball", part.digits, _exact(part.ball.real), _exact(part.ball.imag)
        if type(part) is Series:
            return "series", part.variable, part.centre, tuple(part.terms.items()), part.order, part.conditions
        if isinstance(part, Condition) and is_dataclass(part):
            return "condition", type(part).__name__, tuple([(f.name, getattr(part, f.name)) for f in fields(part)])
        if type(part) is frozenset:
            return "set", tuple(sorted(part, key=self.text))
        if type(part) is RuleSet:
            return "rules", part.name, None if self._is_shipped(part) else tuple(part.members)
        if type(part) is Rule:
            return self._rule(part)
        raise AngError(f"{describe(part) if hasattr(part, 'description') else 'this value'} cannot be saved")  # type: ignore[arg-type]

    def _is_shipped(self, rules: RuleSet) -> bool:
        modules = [module for module in self.runtime.libraries.loaded.values() if module.shipped]
        return any(rules.name in m.variables and m.variables[rules.name].value is rules for m in modules)

    def _rule(self, rule: Rule) -> tuple[object, ...]:
        if rule.name:
            return "named_rule", rule.name, None if rule.place.source.shipped else rule.source
        if rule.body.image is not None:
            return "substitution", rule.body.left.template, rule.body.image
        if any(value is not UNSET for value in rule.body.frame):
            hint = "write the rule outside any definition, or save the definition in a file to `use`"
            raise AngError(f"the rule `{rule.source}` may use local names, so it cannot be saved", hint=hint)
        return "rule", rule.source

    def _note_invariants(self, factor: Atom) -> None:
        kinematics, bases = self.runtime.kinematics, bases_of(vectors_among(factor))
        for i, a in enumerate(bases):
            for b in bases[i:]:
                if kinematics.is_free(a, b) and (name := kinematics.name(a, b)) in kinematics.assigned:
                    self._invariants[name] = kinematics.product(a, b)


def _exact(x: arb) -> tuple[int, ...]:
    """The midpoint and the radius, each as a mantissa and a power of two."""
    return tuple([int(n) for part in (x.mid(), x.rad()) for n in part.man_exp()])
