"""Proving that an expression is zero on the assumed region, and finding what its functions may be replaced by."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from ..errors import AngError, LimitError, Singular
from ..terms import coefficients as co
from ..terms.arithmetic import add_all, div, mul_all, power, sub, together
from ..terms.context import Context
from ..terms.core import Atom, Expression, Monomial, all_atoms, atom, from_terms, is_expression, size, terms_of
from ..terms.printer import text
from ..terms.zeros import vanishes
from .arguments import CONJUGATE, Reader, mapped, outer_atoms
from .basis import Basis, Scaled, best_corner, is_on_path, scaled_word
from .charts import Chart, Split
from .constants import Constants
from .numbers import Unsupported, imaginary_part, is_plain, real_part, sign
from .polynomials import KEPT, PREFERRED, Rank
from .region import Region

_MOST_ATTEMPTS = 12


class Setting(NamedTuple):
    """What a proof needs of the session."""

    reader: Reader
    classical: Callable[[Expression], Expression]  # writes G with log, Li, S and zeta, as far as the rules can
    facts: Sequence[Expression]  # algebraic forms that are positive
    real: set[str]
    is_positive: Callable[[Expression], bool]
    context: Context


class Problem:
    """One expression on the region. The functions in `ignored` count as unknown ones."""

    def __init__(self, value: Expression, setting: Setting, ignored: set[Atom]) -> None:
        self.value = value
        self.setting = setting
        atoms = [factor for factor in outer_atoms(value) if factor not in ignored]
        self.functions = {f: form for f in atoms if (form := setting.reader.words(f)) is not None}
        self.algebraic: dict[Atom, Expression] = {}
        for factor in atoms:
            with suppress(Unsupported, AngError):
                if factor not in self.functions:
                    self.algebraic[factor] = setting.reader.algebraic(factor.value)
        arguments = {f: [x for word in _words(form) for x in _parts(word)] for f, form in self.functions.items()}
        others = [
            form for form in self.algebraic.values() if all(f.head != "exp" or f.symbols for f in all_atoms(form))
        ]
        self.region = Region(arguments, others, setting.facts, setting.real, setting.is_positive, setting.context)
        self._has_complex_letters = False

    def _scaled_words(self, chart: Chart) -> dict[Atom, Scaled]:
        chart.cut_at_zero(chart.point.variables)
        values = self.region.values(chart)
        words: dict[Atom, Scaled] = {}
        for function, form in self.functions.items():
            try:
                words |= {word: scaled_word(word, values, chart, True) for word in _words(form) if word not in words}
            except Unsupported:
                raise Unsupported(function) from None
        self._has_complex_letters |= any(imaginary_part(a) for scaled in words.values() if scaled for a in scaled[0])
        return words

    def images(
        self, chart: Chart, ranks: Mapping[Atom, Rank], words: dict[Atom, Scaled]
    ) -> dict[Expression, Expression]:
        """Of the ranked functions, and of the angles. Those that are not the expression's own may be left out."""
        corner = best_corner(chart.point.variables, [*{a: 0 for scaled in words.values() if scaled for a in scaled[0]}])
        forms = {factor: self.setting.reader.words(factor) for factor in ranks}
        values, words = self.region.values(chart), dict(words)
        for factor, form in list(forms.items()):
            try:
                words |= {w: scaled_word(w, values, chart, False) for w in _words(form or 0) if w not in words}
            except (Unsupported, Singular, Split, KeyError):
                forms[factor] = None
        angles = {name: mapped(form, _as_word) for name, form in chart.point.angles.items() if not chart.point.is_wall}
        words |= {w: ((div(1, _parts(w)[-1]),), 1) for form in angles.values() for w in _words(form)}
        mirrored = any(factor.head == CONJUGATE for factor in forms)
        basis = Basis(words, mirrored, corner, Constants(self.setting.classical))
        for name, form in angles.items():
            basis.add(co.symbol(name), form, (KEPT,))
        for factor, form in forms.items():
            try:
                if form is not None:
                    basis.add(factor.value, form, ranks[factor], factor.head == CONJUGATE)
            except Unsupported:
                if factor in self.functions:
                    raise Unsupported(factor) from None
        return basis.images()

    def _vanishes_on(self, chart: Chart) -> bool:
        words = self._scaled_words(chart)
        if chart.point.is_wall and not any(_touches_path(scaled, chart) for scaled in words.values()):
            return True  # by continuity
        values = self.region.values(chart, rational=False)
        coefficients = {}
        for factor, form in self.algebraic.items():
            with suppress(Unsupported):
                coefficients[factor] = values(form)
        images = self.images(chart, {f: (PREFERRED, len(text(f.value))) for f in self.functions}, words)
        reduced = together(mapped(self.value, lambda factor: images.get(factor.value, factor.value)))
        groups: dict[Monomial, dict[Monomial, co.Coefficient]] = {}
        for monomial, c in terms_of(reduced).items():
            known = tuple([(f, e) for f, e in monomial if f in coefficients or is_plain(f.value)])
            groups.setdefault(tuple([entry for entry in monomial if entry not in known]), {})[known] = c
        for group in sorted(map(from_terms, groups.values()), key=size):
            parts = [
                mul_all([values.rational(c), *(power(coefficients.get(f, f.value), e) for f, e in monomial)])
                for monomial, c in terms_of(group).items()
            ]
            if (total := together(add_all(parts))) and (is_plain(total) or not vanishes(total)):
                return False
        return True

    def vanishes(self) -> bool:
        results = self.region.visit(self._vanishes_on, lambda: self._has_complex_letters)
        return next(results, False) and all(results)

    def proposals(self, rankings: Callable[[Callable[[Expression], int]], list[dict[Atom, Rank]]]) -> list[Images]:
        """The images on the first chart, for each ranking. A ranking may ask for the sign of a value there."""

        def work(chart: Chart) -> list[Images]:
            words, values = self._scaled_words(chart), self.region.values(chart)
            corner = best_corner(chart.point.variables, [])

            def sign_near_corner(x: Expression) -> int:
                with suppress(Unsupported, Singular, Split, KeyError):
                    if part := real_part(values(self.setting.reader.algebraic(x))):
                        return sign(corner.leading(part)[1])
                return 1

            return [self.images(chart, ranks, words) for ranks in rankings(sign_near_corner)]

        return next(self.region.visit(work, lambda: False), [])


Images = dict[Expression, Expression]
T = TypeVar("T")


def solved(value: Expression, setting: Setting, task: Callable[[Problem], T]) -> T | None:
    """The task's result, if need be with the functions that stand in its way taken for unknown ones."""
    ignored: set[Atom] = set()
    for _ in range(_MOST_ATTEMPTS):
        try:
            return task(Problem(value, setting, ignored))
        except Unsupported as failure:
            if failure.culprit is None:
                break
            ignored.add(failure.culprit)
        except (Singular, LimitError):
            break
    return None


def _words(form: Expression) -> list[Atom]:
    return [factor for factor in outer_atoms(form) if factor.head == "G"]


def _parts(word: Atom) -> list[Expression]:
    return [part for part in word.parts if is_expression(part)]


def _as_word(factor: Atom) -> Expression:
    return atom("G", (1,), (sub(1, factor.operands[0]),)).value if factor.head == "log" else factor.value


def _touches_path(scaled: Scaled, chart: Chart) -> bool:
    return scaled is not None and any(is_on_path(a, chart) for a in scaled[0])
