"""Changes of variables after which exponentials and square roots are rational."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import product

from flint import fmpq

from ..errors import Singular
from ..terms import coefficients as co
from ..terms.arithmetic import add, div, mul, mul_all, neg, power, sqrt, sub
from ..terms.context import Context
from ..terms.core import PI, UNIT_I, Expression, atom, is_expression, is_number, size, symbols
from ..terms.structure import by_power
from ..terms.substitution import substitute
from .charts import Point
from .forms import factors

_QUARTER_TURNS = range(-9, 9)
_TRIAL_POINTS = (0, 1, -1, 2, -2, fmpq(1, 2))

# A phase, the symbol's own value if that is known, the facts about the new variable, and whether this is a wall.
_Piece = tuple[Expression, "Expression | None", tuple[Expression, ...], bool]


def first_points(
    names: Collection[str], rates: Mapping[str, Expression], real: Collection[str], is_positive: Callable[..., bool]
) -> Iterator[Point]:
    """A symbol that is not known to be real has two variables. So has exp(rate*x), for such an x."""

    def variable(name: str, label: str) -> Expression:
        x = co.symbol(f"#{name}{label}".replace(".", " "))
        return x if name in real else add(x, mul(UNIT_I, co.symbol(f"{x.name()}'")))

    images = {name: variable(name, "") for name in names}
    options = [
        _pieces(co.symbol(name), variable(name, "^"), rate, is_positive)
        if name in real
        else [(variable(name, "^"), None, (), False)]
        for name, rate in rates.items()
    ]
    for pieces in product(*options):
        phases = {name: piece[0] for name, piece in zip(rates, pieces)}
        angles = {name: piece[1] for name, piece in zip(rates, pieces) if piece[1] is not None}
        facts = tuple([fact for piece in pieces for fact in piece[2]])
        yield Point(images, phases, angles, facts, any(piece[3] for piece in pieces))


def _pieces(x: Expression, u: Expression, rate: Expression, is_positive: Callable[..., bool]) -> list[_Piece]:
    """The range of a real x, in pieces on which exp(rate*x) is rational in u."""
    if is_number(rate):
        signs = [s for s in (1, -1) if not is_positive(mul(x, -s))]
        return [(u, div(atom("log", (u,)).value, rate), (u, mul(sub(u, 1), s)), False) for s in signs]
    quarter = div(mul(UNIT_I, PI), mul(2, rate))
    turns = [m for m in _QUARTER_TURNS if not is_positive(sub(mul(m, quarter), x))]
    turns = [m for m in turns if not is_positive(sub(x, mul(m + 1, quarter)))]
    is_bounded = _QUARTER_TURNS[0] not in turns and _QUARTER_TURNS[-1] not in turns
    phase = div(add(1, mul(UNIT_I, u)), sub(1, mul(UNIT_I, u)))
    within = div(sub(atom("log", (add(1, mul(UNIT_I, u)),)).value, atom("log", (sub(1, mul(UNIT_I, u)),)).value), rate)
    found: list[_Piece] = []
    for m in turns if is_bounded else range(4):
        angle = add(mul(m, quarter), within) if is_bounded else None
        found.append((mul(power(UNIT_I, m), phase), angle, (u, sub(1, u)), False))
        if m - 1 in turns or not is_bounded:
            found.append((power(UNIT_I, m), None, (), True))
    return found


def without_squares(radicand: Expression) -> Expression:
    front, powers = factors(radicand)
    return mul_all([front, *(base for base, exponent in powers if exponent % 2)])


def rationalised(point: Point, square: Expression, others: list[Expression], context: Context) -> Point | None:
    """The part of the region where a polynomial is positive, in variables in which it is a square.

    Of the variables that serve, that which the `others` need least is taken.
    """
    options = [(name, parts) for name in sorted(symbols(square)) if (parts := by_power(square, name))]
    options.sort(key=lambda o: (sum(o[0] in symbols(x) for x in others), max(o[1]), size(o[1][max(o[1])])))
    for name, parts in options:
        if found := _parametrised(name, parts, square, context):
            moved = point.moved({name: found[0]}, context)
            return moved._replace(facts=(*moved.facts, found[1]))
    return None


def prepared(point: Point, square: Expression, context: Context) -> Point | None:
    """The same region in variables in one of which the polynomial is linear, but for square factors."""
    names = sorted(symbols(square))
    changes = [
        {other: mul(co.symbol(other), co.symbol(name)) for other in names if other != name} for name in names[:1]
    ]
    for name in names:
        if (parts := by_power(square, name)) and max(parts) == 2 and 1 in parts:
            changes.append({name: sub(co.symbol(name), div(parts[1], mul(2, parts[2])))})
    for change in filter(None, changes):
        image = substitute(square, change, context)
        rest = without_squares(image) if is_expression(image) else 0
        if any(max(by_power(rest, name) or [0]) == 1 for name in symbols(rest)):
            return point.moved(change, context)
    return None


def _parametrised(
    name: str, parts: dict[int, Expression], square: Expression, context: Context
) -> tuple[Expression, Expression] | None:
    """The variable and the root in terms of a new variable of the same name: the slope of a line through a point."""
    u = co.symbol(name)
    c, b, a = (parts.get(k, 0) for k in range(3))
    if max(parts) == 1:
        return div(sub(mul(u, u), c), b), u
    if max(parts) != 2:
        return None
    for irrational in (False, True):
        if slope := _exact_root(a, irrational):  # the point is at infinity
            x = div(sub(mul(u, u), c), add(b, mul_all([2, slope, u])))
            return x, sub(u, mul(slope, x))
        zeros = [p for base, _ in factors(square)[1] if (p := by_power(base, name)) and max(p) == 1]
        for start in [*(neg(div(p.get(0, 0), p[1])) for p in zeros), *_TRIAL_POINTS]:
            height = substitute(square, {name: start}, context)
            if is_expression(height) and (root := _exact_root(height, irrational)) is not None:
                step = div(sub(add(b, mul_all([2, a, start])), mul_all([2, root, u])), sub(mul(u, u), a))
                return add(start, step), add(root, mul(u, step))
    return None


def _exact_root(value: Expression, irrational: bool) -> Expression | None:
    """A root of either sign that is rational in the variables, and is `irrational` in its numbers at most."""
    try:
        front, powers = factors(value)
    except Singular:
        return None
    if not is_number(front) or front < 0 or any(exponent % 2 for _, exponent in powers):
        return None
    if not irrational and not is_number(sqrt(front)):
        return None
    return mul_all([sqrt(front), *(power(base, exponent // 2) for base, exponent in powers)])
