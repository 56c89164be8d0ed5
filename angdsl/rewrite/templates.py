"""From the left side of a rule to its pattern.

The left side arrives as a template: an expression in normal form whose wildcards are symbols such as `x_`. So a
pattern is in the same normal form as the terms that it meets.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..errors import AngError, LimitError
from ..terms.arithmetic import add, add_all, together
from ..terms.coefficients import symbol
from ..terms.context import Context
from ..terms.core import POWER, WORD, Atom, Value, all_atoms, as_atom, as_name, atom, is_expression, is_number, symbols
from ..terms.heads import head_of
from ..terms.structure import Term, assemble, expanded_terms
from ..terms.substitution import Substitution
from ..terms.vectors import Vector, combination
from .calls import AnyCall, Call, Pairs, Symmetric
from .patterns import UNSET, Arguments, Constant, Frame, Matches, Pattern, ScalarProduct, Wildcard
from .powers import with_whole_powers
from .products import Product
from .sums import Terms

# Heads that stand in templates only.
DOT = "."  # a scalar product with a wildcard in it
VECTOR = "->"  # a declared vector in a sum or a product with wildcards

_AROUND = "0before___", "0after___"


class Spelling(NamedTuple):
    """What the text of a rule says beside its template."""

    slots: Mapping[str, int]  # by the wildcard's symbol
    optional: Collection[str]
    symmetries: Mapping[str, int]  # the sign that a function takes when two arguments are exchanged


def is_wildcard(name: str | None) -> bool:
    return name is not None and name.endswith("_")


def wildcards_in(template: Value) -> set[str]:
    return set(filter(is_wildcard, symbols(template) | {factor.head for factor in all_atoms(template)}))


def _word(base: Value) -> Atom | None:
    factor = as_atom(base)
    return factor if factor and factor.head == WORD else None


class LeftSide:
    """`kind` says what the pattern is tried on: an `atom`, part of a `product` or of a `sum`, or a `whole` value.

    An argument such as the `-p_` of f(p_)*f(-p_) or the sum in f(x_ + y_, y_) has wildcards that are fixed elsewhere.
    It waits in a slot of its own until all else has matched; `delayed` holds that slot, and a pattern for the argument
    or, if all its wildcards are fixed, the template from which it is worked out and compared.
    """

    def __init__(self, template: Value, spelling: Spelling, frame_size: int, context: Context) -> None:
        self.slots = dict(spelling.slots)
        self.spelling = spelling
        self.context = context
        self.frame_size = frame_size
        self.delayed: list[tuple[int, Pattern | Value]] = []
        self.around: list[int] = []  # the slots for the factors that stand before and after a non-commuting pattern
        self.template = template = self._within_words(template)
        terms = self._terms(template) if is_expression(template) and not is_number(template) else []
        self._plain: set[str | None] = set()
        self._note_plain(tuple(base for _, factors in terms for base, _ in factors if as_atom(base)) or template)
        powers = [factor for _, factors in terms for base, _ in factors if (factor := as_atom(base)) and factor.merges]
        self._fixed = self._plain | {as_name(factor.args[0]) for factor in powers if factor.args}
        self.pattern: Pattern
        factor = as_atom(template)
        if not terms or is_wildcard(as_name(template)):
            self.kind, self.pattern = "whole", self._pattern(template)
        elif len(terms) > 1:
            self.kind, self.pattern = "sum", self._sum(terms)
        elif factor and factor.head not in (POWER, DOT) and spelling.symmetries.get(factor.head) != -1:
            self.kind, self.pattern = "atom", self._call(factor)
        else:
            self.kind, self.pattern = "product", self._product(terms[0])

    def _within_words(self, template: Value) -> Value:
        """Factors that do not commute match neighbours anywhere in a product of such factors."""
        word = _word(template)
        if (
            word
            and len(word.args) == 1
            and self.spelling.symmetries.get(getattr(as_atom(word.args[0]), "head", "")) != -1
        ):
            return word.args[0]
        terms = expanded_terms(template) if is_expression(template) else []
        if not terms or not all(any(_word(base) for base, _ in factors) for _, factors in terms):
            return template
        self.around = [self._new_slot(), self._new_slot()]
        self.slots.update(zip(_AROUND, self.around))
        before, after = map(symbol, _AROUND)

        def widened(base: Value) -> Value:
            inner = _word(base)
            return atom(WORD, (before, *inner.args, after)).value if inner else base

        return add_all(assemble(number, [(widened(base), e) for base, e in factors]) for number, factors in terms)

    def _new_slot(self) -> int:
        self.frame_size += 1
        return self.frame_size - 1

    def completions(self, frame: Frame, place: int = 0) -> Matches:
        """Matches the delayed arguments."""
        if place == len(self.delayed):
            yield
            return
        slot, awaited = self.delayed[place]
        if isinstance(awaited, Pattern):
            for _ in awaited.match(frame[slot], frame):
                yield from self.completions(frame, place + 1)
        elif self._equals(awaited, frame[slot], frame):
            yield from self.completions(frame, place + 1)

    def _equals(self, template: Value, value: Value, frame: Frame) -> bool:
        images = {name: frame[slot] for name, slot in self.slots.items() if frame[slot] is not UNSET}
        inside = Substitution(images, self.context)

        def filled(base: Value) -> Value:
            factor = as_atom(base)
            if factor and factor.head == VECTOR:
                return factor.args[0]
            return images[name] if (name := as_name(base)) in images else inside(base)

        try:
            terms = [(n, [(filled(base), e) for base, e in factors]) for n, factors in expanded_terms(template)]
            return bool(together(add_all(assemble(*term) for term in terms)) == value)
        except LimitError:
            raise
        except AngError:  # it has no value for these wildcards, as 1/x_ has none for 0 or for a vector
            return False

    def _note_plain(self, template: Value) -> None:
        """Collect the wildcards that are arguments by themselves."""
        factor = as_atom(template)
        is_call = factor is not None and (not factor.merges or factor.head == WORD)
        for part in template if isinstance(template, tuple) else factor.parts if factor and is_call else ():
            self._plain.add(as_name(part))
            self._note_plain(part)

    def _wildcard(self, name: str) -> Wildcard:
        marks = len(name) - len(name.rstrip("_"))
        return Wildcard(self.slots[name], {1: None, 2: 1, 3: 0}[marks], name in self.spelling.optional)

    def _terms(self, template: Value) -> list[Term]:
        """(1 - x)^(n_ + 1) is one term, though it is held as two."""
        raised = [f.args[0] for f in all_atoms(template) if f.head == POWER and wildcards_in(f.value)]
        return with_whole_powers(expanded_terms(template), (), raised.__contains__)

    def _pattern(self, template: Value) -> Pattern:
        factor = as_atom(template)
        if factor and factor.head == VECTOR:
            return Constant(factor.args[0])
        if not wildcards_in(template):
            return Constant(template)
        if name := as_name(template):
            return self._wildcard(name)
        if isinstance(template, tuple):
            return self._arguments(template)
        if not is_expression(template):
            raise AngError("a wildcard cannot stand inside a vector or a series")
        if factor and factor.head == DOT:
            return ScalarProduct(self._arguments(factor.args), self._vectors_of)
        if factor and factor.head != POWER:
            return self._call(factor)
        terms = self._terms(template)
        if len(terms) > 1:
            return self._sum(terms)
        product = self._product(terms[0])
        return Terms([product], []) if product.gatherer else product

    def _vectors_of(self, name: str) -> tuple[Vector, ...]:
        return tuple(combination([(base, 1)]) for base in self.context.kinematics.factors(name))

    def _argument(self, template: Value) -> Pattern:
        names, factor = wildcards_in(template), as_atom(template)
        is_call = factor is not None and (not factor.merges or factor.head == WORD)
        if is_call or as_name(template) or not is_expression(template) or names.isdisjoint(self._fixed):
            return self._pattern(template)
        simple = not any(name.endswith("__") for name in names) and not any(
            inner.head == DOT or is_wildcard(inner.head) or head_of(inner).paired for inner in all_atoms(template)
        )
        slot, place = self._new_slot(), len(self.delayed)
        self.delayed.insert(place, (slot, template if simple and names <= self._plain else self._pattern(template)))
        return Wildcard(slot)

    def _arguments(self, templates: tuple[Value, ...]) -> Arguments:
        return Arguments([self._argument(template) for template in templates])

    def _call(self, factor: Atom) -> Call:
        args, tail = self._arguments(factor.args), self._arguments(factor.tail)
        index = None if factor.index is None else self._arguments(factor.index)
        if is_wildcard(factor.head):
            return AnyCall(self._wildcard(factor.head), index, args, tail, self.spelling.symmetries)
        if index is None and factor.head in self.spelling.symmetries:
            return Symmetric(factor.head, args, tail, self.spelling.symmetries[factor.head] < 0)
        if index is not None and head_of(factor).paired:
            return Pairs(factor.head, index, args, tail)
        return Call(factor.head, index, args, tail)

    def _by_appearance(self, names: list[str]) -> list[Wildcard]:
        """A sequence goes last, where it takes the rest."""
        return sorted(map(self._wildcard, names), key=lambda wildcard: (wildcard.least is not None, wildcard.slot))

    def _product(self, term: Term) -> Product:
        number, factors = term
        open_powers = {
            factor.args[0]: factor.args[1]
            for base, _ in factors
            if (factor := as_atom(base)) and factor.head == POWER and wildcards_in(base)
        }
        loose: list[str] = []
        patterns: list[tuple[Pattern, int]] = []
        for base, exponent in factors:
            factor, name = as_atom(base), as_name(base)
            if base in open_powers:  # z^(n_ + 1) is held as z*z^n_
                open_powers[base] = add(open_powers[base], exponent)
            elif name and is_wildcard(name) and exponent == 1:
                loose.append(name)
            elif factor and factor.head not in (POWER, DOT, VECTOR):
                patterns.append((self._call(factor), exponent))
            elif not (factor and factor.head == POWER and factor.args[0] in open_powers):
                patterns.append((self._pattern(base), exponent))
        ordered: list[tuple[Pattern, int | Pattern]] = [*sorted(patterns, key=lambda entry: type(entry[0]) is Wildcard)]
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
