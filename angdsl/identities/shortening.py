"""The shortest form of an expression among those that are proposed and then proved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

from ..errors import Singular
from ..functions import function_of
from ..functions.polylogarithms import GONCHAROV
from ..terms import coefficients as co
from ..terms.arithmetic import as_fraction, either_root, from_fraction, mul, neg, sub, tidy
from ..terms.core import (
    Atom,
    Expression,
    Monomial,
    all_atoms,
    atom,
    from_terms,
    is_expression,
    terms_of,
)
from ..terms.printer import text
from .arguments import CONJUGATE, mapped, outer_atoms, with_conjugates, without_conjugates
from .polynomials import HIDDEN, NAMELESS, PREFERRED, SPARE, Rank
from .proof import Images, Problem, Setting, solved

_MOST_HELPERS = 80
_WORTH_OF_A_WEIGHT = 40


@lru_cache(maxsize=64)
def length(value: Expression) -> int:
    """In characters, of which a polylogarithm counts many more, so that one that others give is replaced."""
    return len(text(value)) + sum(
        _WORTH_OF_A_WEIGHT * (weight - 1) ** 2 for f in all_atoms(value) if (weight := _weight(f))
    )


def _weight(factor: Atom) -> int:
    function = function_of(factor)
    if function is GONCHAROV:
        return len(factor.args) + 1  # so that log, Li and S go first
    return sum(n for n in factor.args[: len(function.weights)] if type(n) is int and n > 0) if function else 0


def shorter(first: Expression, second: Expression) -> Expression:
    return first if first == second or length(first) <= length(second) else second


class Shortening:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._proved: dict[Expression, bool] = {0: True}

    def is_zero(self, value: Expression) -> bool:
        if value not in self._proved:
            plain = with_conjugates(value, self.setting.real)
            self._proved[value] = bool(solved(plain, self.setting, Problem.vanishes))
        return self._proved[value]

    def __call__(self, value: Expression) -> Expression:
        if not outer_atoms(value):
            return value
        if self.is_zero(value):
            return 0
        value = self._with_simpler_roots(value)
        plain = with_conjugates(value, self.setting.real)
        proposals = solved(plain, self.setting, lambda problem: problem.proposals(lambda s: self._rankings(problem, s)))
        best = value
        for images in proposals or ():
            images = {f: image for f, image in images.items() if all(x.head != NAMELESS for x in all_atoms(image))}
            whole = self._replaced(plain, images)
            if shorter(best, whole) is not best:
                if not self.is_zero(sub(value, whole)):  # some of the identities hold on a part of the region only
                    own = {factor.value for factor in outer_atoms(plain)}
                    images = {f: image for f, image in images.items() if f in own and self.is_zero(sub(f, image))}
                    whole = self._replaced(plain, images)
                best = shorter(best, whole)
        return best

    def _replaced(self, value: Expression, images: Images) -> Expression:
        try:
            result = without_conjugates(mapped(value, lambda factor: images.get(factor.value, factor.value)))
            return tidy(self._without_hidden_zeros(mapped(result, self._rebuilt)))
        except Singular:
            return without_conjugates(value)

    def _rebuilt(self, factor: Atom) -> Expression:
        """With the automatic rules applied."""
        result = self.setting.context.make(factor.head, factor.args, factor.tail, factor.index)
        return result if is_expression(result) else factor.value

    def _without_hidden_zeros(self, value: Expression) -> Expression:
        groups: dict[Monomial, dict[Monomial, co.Coefficient]] = {}
        for monomial, c in terms_of(value).items():
            roots = tuple([entry for entry in monomial if entry[0].head == "sqrt" and entry[0].symbols])
            groups.setdefault(tuple([entry for entry in monomial if entry not in roots]), {})[roots] = c
        for rest, terms in groups.items():
            if len(terms) > 1 and self.is_zero(from_terms(terms)):
                value = sub(value, mul(from_terms(terms), from_terms({rest: 1})))
        return value

    def _with_simpler_roots(self, value: Expression) -> Expression:
        def image(factor: Atom) -> Expression:
            if factor.head not in ("sqrt", "abs") or len(factor.parts) != 1 or not is_expression(factor.args[0]):
                return factor.value
            root = either_root(factor.args[0]) if factor.head == "sqrt" else factor.args[0]
            options = (root, neg(root)) if length(root) < length(factor.value) else ()
            return next((x for x in options if self.is_zero(sub(factor.value, x))), factor.value)

        return shorter(value, mapped(value, image))

    def _rankings(self, problem: Problem, sign: Callable[[Expression], int]) -> list[dict[Atom, Rank]]:
        """The expression's own functions go first in one, and the shortest in the other."""
        own = list(problem.functions)
        helpers = sorted({*self._helpers(problem, sign)} - {*own}, key=lambda f: (length(f.value), f.key))
        spare: dict[Atom, Rank] = {factor: (SPARE, length(factor.value)) for factor in helpers[:_MOST_HELPERS]}
        return [
            spare | {f: (HIDDEN, -1) if f.head == CONJUGATE else (level, length(f.value) - 0.5) for f in own}
            for level in (PREFERRED, SPARE)
        ]

    def _helpers(self, problem: Problem, sign: Callable[[Expression], int]) -> Iterator[Atom]:
        """The functions of lower weight that an identity among these can need, and the classical forms of each G."""
        for word in {word for form in problem.functions.values() for word in outer_atoms(form) if word.head == "G"}:
            points = [0, *word.operands, *filter(is_expression, word.tail)]
            for difference in {sub(a, b) for i, a in enumerate(points) for b in points[:i]} - {0}:
                for base in (difference, *_factors(difference)):
                    yield atom("log", (mul(base, sign(base)),))
            for i in range(1, len(word.args)):
                yield from outer_atoms(self.setting.classical(atom("G", word.args[i:], word.tail).value))
            yield from outer_atoms(self.setting.classical(word.value))


def _factors(value: Expression) -> list[Expression]:
    fraction, names = as_fraction(value)
    return [from_fraction(co.from_factor(factor), names) for factor, _ in co.factorised(fraction)[1]]
