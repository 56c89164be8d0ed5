"""From the left side of a rule to its pattern.

The left side arrives as a template: an expression in normal form whose wildcards are symbols such as `x_`. So a
pattern is in the same normal form as the terms that it meets.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..errors import AngError, Singular
from ..terms.arithmetic import add, together
from ..terms.context import Context
from ..terms.core import EXPRESSIONS, NUMBERS, POWER, Atom, Value, all_atoms, as_atom, as_name, symbols
from ..terms.heads import head_of
from ..terms.structure import Term, expanded_terms
from ..terms.substitution import Substitution
from ..terms.vectors import Vector, combination
from .orderless import Product, Terms
from .patterns import UNSET, Arguments, Call, Constant, Frame, Pairs, Pattern, ScalarProduct, Wildcard

DOT = "."  # the head of a scalar product with a wildcard in it


def is_wildcard(name: str | None) -> bool:
    return bool(name) and name[-1] == "_"  # type: ignore[index]


def _has_wildcard(template: Value) -> bool:
    return any(map(is_wildcard, symbols(template)))


class LeftSide:
    """`kind` says what the pattern is tried on: an `atom`, part of a `product` or of a `sum`, or a `whole` value.

    An argument such as the `-p_` of f(p_)*f(-p_) is not matched by its shape. Its wildcards are bound elsewhere, so
    it is worked out at the end and compared; `delayed` holds those, with the slots of what they must equal.
    """

    def __init__(self, template: Value, slots: Mapping[str, int], frame_size: int, context: Context) -> None:
        self.template = template
        self.slots = slots
        self.context = context
        self.frame_size = frame_size
        self.delayed: list[tuple[int, Value]] = []
        terms = expanded_terms(template) if type(template) in EXPRESSIONS - NUMBERS else []
        self._plain: set[str | None] = set()
        self._note_plain(tuple(base for _, factors in terms for base, _ in factors if as_atom(base)) or template)
        self.pattern: Any
        factor = as_atom(template)
        if not terms or is_wildcard(as_name(template)):
            self.kind, self.pattern = "whole", self._pattern(template)
        elif len(terms) > 1:
            self.kind, self.pattern = "sum", self._sum(terms)
        elif factor and factor.head not in (POWER, DOT):
            self.kind, self.pattern = "atom", self._call(factor)
        else:
            self.kind, self.pattern = "product", self._product(terms[0])

    def completes(self, frame: Frame) -> bool:
        images = {name: frame[slot] for name, slot in self.slots.items() if frame[slot] is not UNSET}
        try:
            return all(together(Substitution(images, self.context)(t)) == frame[slot] for slot, t in self.delayed)
        except Singular:
            return False

    def _note_plain(self, template: Value) -> None:
        """Collect the wildcards that are arguments by themselves."""
        factor = as_atom(template)
        for part in template if isinstance(template, tuple) else factor.parts if factor and not factor.merges else ():
            self._plain.add(as_name(part))
            self._note_plain(part)

    def _wildcard(self, name: str) -> Wildcard:
        marks = len(name) - len(name.rstrip("_"))
        return Wildcard(self.slots[name], {1: None, 2: 1, 3: 0}[marks])

    def _pattern(self, template: Value) -> Pattern:
        if not _has_wildcard(template):
            return Constant(template)
        if name := as_name(template):
            return self._wildcard(name)
        if isinstance(template, tuple):
            return self._arguments(template)
        if type(template) not in EXPRESSIONS:
            raise AngError("a wildcard cannot stand inside a vector or a series")
        factor = as_atom(template)
        if factor and factor.head == DOT:
            return ScalarProduct(self._arguments(factor.args), self._vectors_of)
        if factor and factor.head != POWER:
            return self._call(factor)
        terms = expanded_terms(template)
        return self._sum(terms) if len(terms) > 1 else self._product(terms[0])

    def _vectors_of(self, name: str) -> tuple[Vector, ...]:
        return tuple(combination([(base, 1)]) for base in self.context.kinematics.factors(name))

    def _argument(self, template: Value) -> Pattern:
        names = set(filter(is_wildcard, symbols(template)))
        factor = as_atom(template)
        computed = type(template) in EXPRESSIONS and not as_name(template) and (not factor or factor.merges)
        simple = not any(name.endswith("__") for name in names) and all(
            inner.head != DOT and not head_of(inner).paired for inner in all_atoms(template)
        )
        if names and names <= self._plain and computed and simple:
            self.delayed.append((self.frame_size, template))
            self.frame_size += 1
            return Wildcard(self.frame_size - 1)
        return self._pattern(template)

    def _arguments(self, templates: tuple[Value, ...]) -> Arguments:
        return Arguments([self._argument(template) for template in templates])

    def _call(self, factor: Atom) -> Call:
        args, tail = self._arguments(factor.args), self._arguments(factor.tail)
        if factor.index is None:
            return Call(factor.head, None, args, tail)
        return (Pairs if head_of(factor).paired else Call)(factor.head, self._arguments(factor.index), args, tail)

    def _by_appearance(self, names: list[str]) -> list[Wildcard]:
        """A sequence goes last, where it takes the rest."""
        return sorted(map(self._wildcard, names), key=lambda wildcard: (wildcard.least is not None, wildcard.slot))

    def _product(self, term: Term) -> Product:
        number, factors = term
        open_powers = {
            factor.args[0]: factor.args[1]
            for base, _ in factors
            if (factor := as_atom(base)) and factor.head == POWER and _has_wildcard(base)
        }
        loose, patterns = [], []
        for base, exponent in factors:
            factor, name = as_atom(base), as_name(base)
            if base in open_powers:  # z^(n_ + 1) is held as z*z^n_
                open_powers[base] = add(open_powers[base], exponent)
            elif name and is_wildcard(name) and exponent == 1:
                loose.append(name)
            elif not (factor and factor.head == POWER and factor.args[0] in open_powers):
                patterns.append(
                    (
                        self._call(factor) if factor and factor.head not in (POWER, DOT) else self._pattern(base),
                        exponent,
                    )
                )
        ordered: list[tuple[Pattern, int | Pattern]] = sorted(patterns, key=lambda entry: type(entry[0]) is Wildcard)
        ordered += [(self._pattern(base), self._argument(exponent)) for base, exponent in open_powers.items()]
        return Product(number, ordered, self._by_appearance(loose))

    def _sum(self, terms: list[Term]) -> Terms:
        loose, products = [], []
        for number, factors in terms:
            name = as_name(factors[0][0]) if number == 1 and len(factors) == 1 and factors[0][1] == 1 else None
            if name and is_wildcard(name):
                loose.append(name)
            else:
                products.append(self._product((number, factors)))
        products.sort(key=lambda product: (bool(product.loose), not product.factors))
        return Terms(products, self._by_appearance(loose))
