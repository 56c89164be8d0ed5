"""The assumed region, covered by charts on which the given arguments are rational."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ..errors import Singular
from ..terms.arithmetic import either_root, neg
from ..terms.context import Context
from ..terms.core import GROUP, Atom, Expression, all_atoms, size, symbols, terms_of
from .arguments import Values, common_rates
from .changes import first_points, prepared, rationalised, without_squares
from .charts import Chart, Point, Split
from .numbers import Unsupported, imaginary_part

_MOST_CHANGES = 8
_MOST_COMPLEX_SYMBOLS = 2
_MOST_STEPS = 1500

T = TypeVar("T")


class _Irrational(Exception):
    def __init__(self, square: Expression) -> None:
        self.square = square


class Region:
    """`arguments` holds, by function, what must become rational. `others` may, and so may the `facts`."""

    def __init__(
        self,
        arguments: dict[Atom, list[Expression]],
        others: Sequence[Expression],
        facts: Sequence[Expression],
        real: set[str],
        is_positive: Callable[[Expression], bool],
        context: Context,
    ) -> None:
        self._arguments = arguments
        self._context = context
        self._steps = 0
        everything = (*(x for group in arguments.values() for x in group), *others)
        self.rates = common_rates(everything)
        names = _outside_exponentials(everything)
        self._facts: list[Expression] = []
        while more := [fact for fact in facts if fact not in self._facts and symbols(fact) & names]:
            self._facts += more
            names |= symbols(tuple(more))
        if len((names | self.rates.keys()) - real) > _MOST_COMPLEX_SYMBOLS:
            free = (f for f in arguments if not f.symbols <= real)
            raise Unsupported(max(free, key=lambda f: len(f.symbols - real), default=None))
        self._facts.sort(key=size)
        self._first = first_points(sorted(names), self.rates, real, is_positive)

    def visit(self, work: Callable[[Chart], T], needs_walls: Callable[[], bool]) -> Iterator[T]:
        """What `work` gives on each chart. It may ask for signs, and is then run on the parts."""
        walls: list[Chart] = []
        for point in self._first:
            for final in self._rational_points(point, 0):
                yield from self._on_parts([self._whole(final)], work, walls)
        if needs_walls():
            yield from self._on_parts(walls, work, None)

    def _whole(self, point: Point) -> Chart:
        return Chart(point, frozenset(point.variables), self._context)

    def _on_parts(self, pending: list[Chart], work: Callable[[Chart], T], walls: list[Chart] | None) -> Iterator[T]:
        while pending:
            chart = pending.pop()
            if chart.point.is_wall and walls is not None:
                walls.append(chart)
                continue
            self._steps += 1
            if self._steps > _MOST_STEPS:
                raise Unsupported
            try:
                if self._may_lie_inside(chart):
                    yield work(chart)
            except Split as split:
                pending += reversed(split.parts)
            except Singular:
                if not chart.point.is_wall:  # on a wall, the expression has no value
                    raise Unsupported from None

    def values(self, chart: Chart, rational: bool = True) -> Values:
        return Values(chart, self.rates, lambda radicand: chart.root(radicand, rational))

    def _may_lie_inside(self, chart: Chart) -> bool:
        """A fact that cannot be used only leaves the region larger."""
        values, found, splits = self.values(chart), list(chart.point.facts), []
        for fact in self._facts:
            try:
                found.append(values(fact))
            except Unsupported:
                continue
            except Split as split:
                splits.append(split)
        found = [fact for fact in found if not imaginary_part(fact)]
        if any(chart.evident_sign(fact) in (0, -1) for fact in found):
            return False
        for fact in sorted(found, key=lambda fact: (len(symbols(fact)), size(fact))):
            try:
                if not chart.may_be_positive(fact):
                    return False
            except Unsupported:
                continue
        if splits:
            raise splits[0]
        return True

    def _rational_points(self, point: Point, changes: int) -> Iterator[Point]:
        pending, roots = self._irrational(point)
        for culprit, square in pending:
            others = [other for _, other in pending if other != square]
            sides = [rationalised(point, x, others, self._context) for x in (square, neg(square))]
            missing = [x for x, side in zip((square, neg(square)), sides) if side is None]
            if changes < _MOST_CHANGES and all(self._is_empty(point, x) for x in missing):
                for side in sides:
                    if side and not self._is_empty(side, 1):
                        yield from self._rational_points(side, changes + 1)
                return
            if changes < _MOST_CHANGES and culprit and (other := prepared(point, square, self._context)):
                yield from self._rational_points(other, changes + 1)
                return
            if culprit:
                raise Unsupported(culprit)
        yield point._replace(roots=tuple(roots))

    def _is_empty(self, point: Point, fact: Expression) -> bool:
        chart = self._whole(point._replace(facts=(*point.facts, fact), is_wall=False))
        return next(self._on_parts([chart], lambda _: False, []), True)

    def _irrational(self, point: Point) -> tuple[list[tuple[Atom | None, Expression]], list[Expression]]:
        """The radicands that are no squares yet, the simplest first, each with a function that needs it.

        The roots of the others come with them.
        """
        roots = []

        def root(radicand: Expression) -> Expression:
            if imaginary_part(radicand):
                raise Unsupported
            if symbols(square := without_squares(radicand)):
                raise _Irrational(square)
            roots.append(either_root(radicand))
            return roots[-1]  # its sign matters only to a root of a root, which the charts then refuse

        values = Values(self._whole(point), self.rates, root)
        found: dict[Expression, Atom | None] = {}
        for culprit, group in [*self._arguments.items(), (None, self._facts)]:
            for factor in (f for f in all_atoms(tuple(group)) if f.symbols and f.head != GROUP):
                try:
                    values.atom(factor)
                except _Irrational as irrational:
                    found.setdefault(irrational.square, culprit)
                except (Unsupported, Singular):
                    if culprit and not point.is_wall:
                        raise Unsupported(culprit) from None
        order = sorted(found, key=lambda square: (found[square] is None, len(symbols(square)), size(square)))
        return [(found[square], square) for square in order], roots


def _outside_exponentials(values: Sequence[Expression]) -> set[str]:
    parts = [*values, *(x for f in all_atoms(tuple(values)) if f.head != "exp" for x in f.operands)]
    return symbols(tuple([c for part in parts for c in terms_of(part).values()]))
