"""One pass of rules over a value: from the outside in, and never into what a rule has just written."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import AngError
from ..terms.arithmetic import Collector, add_all, atom_power, mul, mul_all, power, sum_of_products
from ..terms.coefficients import Number
from ..terms.context import Context
from ..terms.core import APPROXIMATE, WORD, Atom, Monomial, Seq, Sum, Value, as_atom, as_name, from_terms, is_expression
from ..terms.images import substituted
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.structure import Factors, Term, assemble, by_monomials, expanded_terms, factors_of
from ..terms.substitution import has_vectors, map_parts
from .index import Index
from .powers import is_compound
from .products import Stock
from .rules import Rule
from .sums import Pool

Observer = Callable[[Rule, Value, Value], None]


def _takes_list(factor: Atom) -> bool:
    return any(isinstance(argument, tuple) for argument in factor.args)


class Pass:
    """Its methods give None where nothing changes. A rule that gives back what it matched has not fired."""

    def __init__(self, rules: Index, context: Context, observer: Observer | None = None) -> None:
        self.rules = rules
        self.context = context
        self.observer = observer
        self.inside: Callable[[Value], Value] = self.__call__  # what becomes of arguments
        self.rest: Callable[[Value], Value] | None = self.__call__  # and of the neighbours in a non-commuting product
        self.last: Rule | None = None
        self._at_top: dict[Atom, tuple[Rule, Value] | None] = {}
        self._within: dict[Atom, Value | None] = {}

    def __call__(self, value: Value) -> Value:
        result = self.step(value)
        return value if result is None else result

    def step(self, value: Value) -> Value | None:
        if (result := self._whole(value)) is not None:
            return result
        if isinstance(value, tuple):
            items = [self.inside(item) for item in value]
            return None if all(new is old for new, old in zip(items, value)) else tuple(items)
        if type(value) is Series:
            return self._series(value)
        if is_expression(value) and self.rules.sees_coefficients:
            return self._expanded(value)
        if type(value) is not Sum:
            return None
        if not self.rules.of_kind["product"]:
            return substituted(value, self._atom)
        images = [self.monomial(monomial) for monomial in value.terms]
        if all(image is None for image in images):
            return None
        total = Collector()
        for (monomial, coefficient), image in zip(value.terms.items(), images):
            total.add(from_terms({monomial: 1}) if image is None else image, coefficient)
        return total.result()

    def _series(self, series: Series) -> Value | None:
        if self.rules.sees_coefficients:
            series.refuse_rules_on_variable(self.step)
        terms = {k: self.inside(c) for k, c in series.terms.items()}
        return None if all(terms[k] is c for k, c in series.terms.items()) else series.like(terms, series.order)

    def _fired(self, rule: Rule, before: Value, after: Value | None) -> bool:
        if after is None or after == before:
            return False
        self.last = rule
        if self.observer:
            self.observer(rule, before, after)
        return True

    def _whole(self, value: Value) -> Value | None:
        for rule in self.rules.of_kind["whole"]:
            frame = rule.new_frame()
            for _ in rule.left.pattern.match(value, frame):
                if self._fired(rule, value, result := rule.fire(frame, self.rest)):
                    return result
        return None

    def at_top(self, factor: Atom) -> Value | None:
        """What the first rule that fires on the atom itself makes of it."""
        if factor in self._at_top:
            found = self._at_top[factor]
        else:
            found = self._at_top[factor] = self._first_to_fire(factor)
        if found is None:
            return None
        self.last = found[0]
        return found[1]

    def at_calls(self, value: Value) -> Value:
        """The rules on one call itself, which may have a sign or not commute, but not on its arguments."""
        self.inside = lambda argument: argument
        return self(value)

    def _first_to_fire(self, factor: Atom) -> tuple[Rule, Value] | None:
        for rule in self.rules.for_atom(factor):
            if (result := self._on_atom(rule, factor)) is not None:
                return rule, result
        return None

    def _on_atom(self, rule: Rule, factor: Atom) -> Value | None:
        frame, pattern = rule.new_frame(), self.rules.calls[rule]
        for sign in (1,) * pattern.bind(factor, frame) if pattern.is_flat else pattern.signs(factor, frame):
            result = rule.fire(frame, self.rest)
            if sign < 0 and result is not None:
                result = mul(result, sign)
            if result is not None and self._fired(rule, factor.value, result):
                if rule in self.rules.unwatched:
                    self._watch(rule, factor, result)
                return result
        return None

    def _watch(self, rule: Rule, factor: Atom, result: Value) -> None:
        """A list where its elements were meant is one argument, and the recursion would go wrong in silence."""
        self.rules.unwatched.remove(rule)
        written = [other for other in result.atoms() if other.head == factor.head] if type(result) is Sum else []
        if not _takes_list(factor) and any(map(_takes_list, written)):
            self.context.warn(
                f"{rule.title} matched {brief(factor.value)}, but writes {factor.head} with a list as one argument; "
                "to pass the elements of a list, put `*` before it"
            )

    def within(self, factor: Atom) -> Value | None:
        if factor not in self._within:
            plain = factor.depth == 1 and not self.rules.sees_coefficients and not has_vectors(factor)
            closed = plain or factor.head == APPROXIMATE
            function = self._letter if factor.head == WORD else self.inside
            self._within[factor] = None if closed else map_parts(factor, function, self.context)
        return self._within[factor]

    def _letter(self, letter: Value) -> Value:
        """A factor in a non-commuting product. No wildcard may take it as it is held there, where it would commute."""
        factor = as_atom(letter)
        image = self._atom(factor) if factor else None
        return letter if image is None else image

    def _atom(self, factor: Atom) -> Value | None:
        image = self.at_top(factor)
        return self.within(factor) if image is None else image

    def monomial(self, monomial: Monomial) -> Value | None:
        if self.rules.of_kind["product"]:
            return self._term((1, factors_of(monomial)))
        if len(monomial) == 1 == monomial[0][1]:
            return self._atom(monomial[0][0])
        images = [self._atom(factor) for factor, _ in monomial]
        if all(image is None for image in images):
            return None
        return mul_all(atom_power(f, e) if new is None else power(new, e) for new, (f, e) in zip(images, monomial))

    def _expanded(self, value: Value) -> Value | None:
        names = self.rules.seen_symbols
        slices = None if names is None else by_monomials(value, names)
        if slices is not None:  # all that the rules cannot see goes along unexpanded
            terms, rests = zip(*slices) if slices else ((), ())
            found = [self._term((1, factors)) for factors in terms]
            if all(image is None for image in found):
                return None
            parts = [assemble(1, factors) if image is None else image for factors, image in zip(terms, found)]
            return sum_of_products(list(zip(parts, rests)))
        return self._in_full(value)

    def _in_full(self, value: Value) -> Value | None:
        terms = expanded_terms(value)
        whole = self.rules.open_powers.seen_in(terms)
        if whole is not terms and len(whole) == 1 and [(is_compound(b), e) for b, e in whole[0][1]] == [(True, 1)]:
            images: list[Value] = []  # the value is a base itself, and to look inside that would lead back here
            left = self._products(*whole[0], images)
            return mul_all([assemble(*left), *images]) if images else self._in_terms(terms)
        return self._in_terms(whole)

    def _in_terms(self, terms: list[Term]) -> Value | None:
        free = Pool(terms)
        written = [result for rule in self.rules.of_kind["sum"] for result in self._sums(rule, free)]
        images = [(term, self._term(term, alone=len(free) == 1 and not written)) for term in free.values()]
        if not written and all(image is None for _, image in images):
            return None
        return add_all(written + [assemble(*term) if image is None else image for term, image in images])

    def _sums(self, rule: Rule, free: Pool) -> list[Value]:
        """The images of the parts of a sum that the rule matches. Those parts leave `free`."""
        written = []
        terms = dict(free)
        for first in terms:
            frame = rule.new_frame()
            for shared in self.rules.sums[rule].within(first, free, frame) if first in free else ():
                result = rule.fire(frame, self.rest)
                if result is not None:
                    taken = terms.keys() - free.keys()
                    if self._fired(rule, add_all(assemble(*terms[i]) for i in taken), result := mul(result, shared)):
                        written.append(result)
                        terms = dict(free)
                        break
        return written

    def _term(self, term: Term, alone: bool = True) -> Value | None:
        if not alone and self.rules.of_kind["whole"] and (result := self._whole(assemble(*term))) is not None:
            return result
        number, factors = term
        written: list[Value] = []
        number, factors = self._products(number, factors, written)
        below = [(base, -exponent) for base, exponent in factors if exponent < 0]
        if below:
            count = len(written)
            _, below = self._products(1, below, written)
            written[count:] = [power(image, -1) for image in written[count:]]
            factors = [entry for entry in factors if entry[1] > 0] + [(base, -exponent) for base, exponent in below]
        several = number != 1 or len(term[1]) > 1 or any(exponent != 1 for _, exponent in term[1])
        images = [self._factor(base, several) for base, _ in factors]
        if not written and all(image is None for image in images):
            return None
        kept = [(base if image is None else image, exponent) for image, (base, exponent) in zip(images, factors)]
        return mul_all([assemble(number, kept), *written])

    def _factor(self, base: Value, as_whole: bool) -> Value | None:
        factor = as_atom(base)
        if not factor and not as_name(base):  # a sum below the line, or the base of a power
            inner = self.inside(base)
            return None if inner is base else inner
        if as_whole and (image := self._whole(base)) is not None:
            return image
        return self.within(factor) if factor else None

    def _products(self, number: Number, factors: Factors, written: list[Value]) -> Term:
        """Each rule in turn takes all that it can of a term. Returns what is left."""
        rules = self.rules.of_kind["product"]
        atoms = [factor for base, _ in factors if (factor := as_atom(base))]
        if own := [rule for factor in atoms for rule in self.rules.for_atom(factor)]:
            rules = self.rules.in_order(rules + own)
        for rule in rules:
            if rule.left.kind == "atom":
                factors = [entry for entry in factors if not self._takes_atom(rule, *entry, written)]
                continue
            while factors and (left := self._take_product(rule, number, factors, written)):
                number, factors = left
        return number, factors

    def _takes_atom(self, rule: Rule, base: Value, exponent: int, written: list[Value]) -> bool:
        factor = as_atom(base)
        if factor is None or rule not in self.rules.for_atom(factor):
            return False
        result = self._on_atom(rule, factor)
        if result is not None:
            written.append(result if exponent == 1 else power(result, exponent))
        return result is not None

    def _take_product(self, rule: Rule, number: Number, factors: Factors, written: list[Value]) -> Term | None:
        stock, frame = Stock(factors), rule.new_frame()
        for left in self.rules.products[rule].within(number, stock, frame):
            taken = [(base, had - has) for (base, had), has in zip(factors, stock.exponents)]
            result = rule.fire(frame, self.rest) if any(e for _, e in taken) else None
            if result is not None and self._fired(rule, assemble(mul(number, power(left, -1)), taken), result):
                times = min(had // e for (_, had), (_, e) in zip(factors, taken) if e) if left == number else 1
                try:
                    written.append(result if times == 1 else power(result, times))
                except AngError as error:
                    raise rule.blamed(error) from None
                return left, [(base, rest) for (base, had), (_, e) in zip(factors, taken) if (rest := had - times * e)]
        return None


def matched_whole(rules: Index, value: Value) -> Value | None:
    """The right side of the first rule whose pattern matches the value as a whole."""
    factor = as_atom(value)
    letter = factor.args[0] if factor and factor.head == WORD and len(factor.args) == 1 else value
    for rule in rules.rules:
        left, frame = rule.left, rule.new_frame()
        for slot in left.around:
            frame[slot] = Seq()
        for _ in left.pattern.match(letter if left.kind == "atom" and not left.around else value, frame):
            if (result := rule.fire(frame)) is not None:
                return result
    return None
