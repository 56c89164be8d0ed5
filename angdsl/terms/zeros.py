"""Zeros that the normal form misses, such as sin(x)^2 + cos(x)^2 - 1.

A value at one point can prove that an expression is not zero. That it is zero is proved by exact algebra only.
Symbols are taken to be real.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from flint import acb, ctx, fmpq, fmpq_mat

from ..errors import AngError, Undecided
from . import algebraic
from . import coefficients as co
from .algebraic import I_PI
from .arithmetic import (
    add,
    add_all,
    as_fraction,
    exponential,
    from_fraction,
    mul,
    mul_all,
    neg,
    power,
    sqrt,
    sub,
    together,
)
from .balls import Evaluator, NoValue, balls, generic_number
from .coefficients import RatFunc
from .core import (
    APPROXIMATE,
    GROUP,
    IMAGINARY,
    NAMED,
    POWER,
    Atom,
    Expression,
    Sum,
    Value,
    all_atoms,
    as_atom,
    atom,
    from_terms,
    is_expression,
    is_number,
    symbols,
    terms_of,
)
from .printer import brief
from .special import special_call
from .structure import assemble, expanded_terms

_SCALES = (1, -1, 16, -16, 2**12, -(2**12), 2**40, -(2**40), fmpq(1, 2**20))
_MIXED_POINTS = 12
_MOST_LOGARITHMS = 40
_MOST_ROOTS_SQUARED = 4


def _log(x: Expression) -> Expression:
    return atom("log", (x,)).value


def _is_square_sum(x: Expression) -> bool:
    """Whether the form of a polynomial shows that it is never negative."""
    return all(n > 0 and all(e % 2 == 0 for _, e in factors) for n, factors in expanded_terms(x))


def _as_product(x: Expression) -> list[tuple[Expression, int]]:
    """Factors whose principal logarithms add up to that of x, wherever the symbols lie."""
    if type(x) is not RatFunc:
        return [(x, 1)]
    unit, factors = co.factorised(x)
    powers = [(co.from_factor(factor), exponent) for factor, exponent in factors]
    found: list[tuple[Expression, int]] = [
        (unit if unit > 0 else -unit, 1),
        *(entry for entry in powers if _is_square_sum(entry[0])),
    ]
    signed = [entry for entry in powers if not _is_square_sum(entry[0])]
    found += [(power(base, 2), exponent // 2) for base, exponent in signed if exponent // 2]
    rest = [(base, 1) for base, exponent in signed if exponent % 2]
    if len(rest) == 2:
        # Two factors that have a positive constant among their positive combinations are never both negative.
        for sign in (1, -1):
            a, b = mul(rest[0][0], sign), mul(rest[1][0], sign if unit > 0 else -sign)
            ratio = -fmpq(expanded_terms(a)[0][0]) / expanded_terms(b)[0][0]
            if ratio > 0 and is_number(total := add(a, mul(b, co.number(ratio)))) and total > 0:
                return [*found, (a, 1), (b, 1)]
    return [*found, (mul_all([1 if unit > 0 else -1, *(base for base, _ in rest)]), 1)]


class _Elementary:
    """Writes what it can with roots, exponentials and logarithms, in whose products the normal form sees more."""

    def __init__(self, images: dict[Atom, Expression] | None = None) -> None:
        self._images = images or {}

    def __call__(self, value: Expression) -> Expression:
        terms = terms_of(value).items()
        return together(add_all(mul_all([c, *(power(self._atom(f), e) for f, e in monomial)]) for monomial, c in terms))

    def _atom(self, factor: Atom) -> Expression:
        if factor not in self._images:
            self._images[factor] = self._image(factor)
        return self._images[factor]

    def _image(self, factor: Atom) -> Expression:
        head = factor.head
        if head in (GROUP, NAMED):
            return self(factor.operands[-1])
        special = special_call(head, factor.args, factor.tail) if factor.index is None else None
        if not (special or head == POWER) or not all(map(is_expression, factor.parts)):
            return factor.value
        if special and special.elementary and (form := special.elementary(*factor.operands)) is not None:
            return self(form)
        args = [*map(self, factor.operands)]
        if head == "sqrt":
            return mul_all(power(sqrt(base), exponent) for base, exponent in _as_product(args[0]))
        if head == "log":
            return add_all(mul(_log(base), exponent) for base, exponent in _as_product(args[0]) if base != 1)
        if head == POWER and args[0] != 0:
            return self._exponential(mul(args[1], self(_log(args[0]))))
        if head == "exp":
            return self._exponential(args[0])
        return atom(head, tuple(args), factor.tail).value

    @staticmethod
    def _exponential(argument: Expression) -> Expression:
        """Rational multiples of a logarithm become powers."""
        factors = []
        for number, parts in expanded_terms(argument):
            inner = as_atom(parts[0][0]) if len(parts) == 1 == parts[0][1] else None
            is_log = inner is not None and inner.head == "log"
            factors.append(
                power(inner.operands[0], number) if inner and is_log else exponential(assemble(number, parts))
            )
        return mul_all(factors)


def _with_independent_logarithms(value: Expression) -> Expression:
    logs = [f for f in all_atoms(value) if f.head == "log" and len(f.args) == 1 and is_expression(f.args[0])]
    logs = sorted((f for f in logs if algebraic.is_algebraic(f.operands[0])), key=lambda f: f.key)[:_MOST_LOGARITHMS]
    relations = algebraic.logarithm_relations([f.operands[0] for f in logs])
    # In echelon form, with 1i*pi last, each relation gives one logarithm in terms of those that stay.
    matrix, rank = fmpq_mat([[*weights[1:], weights[0]] for weights in relations] or [[0]]).rref()
    values, images = [*(factor.value for factor in logs), I_PI], {}
    for row in matrix.tolist()[:rank]:
        first = next(place for place, weight in enumerate(row) if weight)
        images[logs[first]] = sub(values[first], add_all(mul(x, co.number(w)) for x, w in zip(values, row)))
    return _Elementary(images)(value) if images else value


def _algebraic_coefficients(value: Expression) -> list[Expression]:
    """Those of the numerator, as a polynomial in everything else."""
    fraction, names = as_fraction(value)
    groups: dict[Expression, list[Expression]] = {}
    for number, factors in expanded_terms(
        from_fraction(fraction.numerator() if type(fraction) is RatFunc else fraction, names)
    ):
        numbers: list[Expression] = [number]
        others: list[Expression] = []
        for base, exponent in factors:
            assert is_expression(base)
            factor = as_atom(base)
            if factor and factor.head == "exp":
                (unit,) = terms_of(I_PI)
                phase = from_terms(
                    {m: c for m, c in terms_of(factor.operands[0]).items() if m == unit and is_number(c)}
                )
                numbers.append(exponential(phase))
                others.append(exponential(sub(factor.operands[0], phase)))
            else:
                (numbers if factor and algebraic.is_algebraic_atom(factor) else others).append(power(base, exponent))
        groups.setdefault(mul_all(others), []).append(mul_all(numbers))
    return [add_all(parts) for parts in groups.values()]


def _vanishes_when_squared(value: Expression) -> bool:
    """A constant a + b*root is zero if a^2 - (b*root)^2 is, and a - b*root is not."""
    roots = [f for f in all_atoms(value) if f.head == "sqrt" and not algebraic.is_algebraic_atom(f)]
    if not 0 < len(roots) <= _MOST_ROOTS_SQUARED or symbols(value):
        return False
    root = max(roots, key=lambda factor: (factor.depth, factor.key))
    other = from_terms({m: co.times(c, -1) if (root, 1) in m else c for m, c in terms_of(value).items()})
    if other == value or root in all_atoms(product := mul(value, other)):
        return False
    with ctx.workprec(256):
        return not Evaluator().ball(other).contains(0) and vanishes(product)


def _has_witness(value: Sum) -> bool:
    """Whether a first point shows at once that the value is not zero."""
    try:
        with ctx.workprec(128):
            return not Evaluator(point=next(_points(symbols(value)))).evaluate(value).contains(0)
    except AngError:
        return False


@lru_cache(maxsize=1024)
def vanishes(value: Value) -> bool:
    """Whether an expression is proved to be zero, for all values of its symbols."""
    if type(value) is not Sum:
        return not value
    if _has_witness(value):
        return False
    try:
        plain = _with_independent_logarithms(_Elementary()(value))
        return all(map(algebraic.is_zero, _algebraic_coefficients(plain))) or _vanishes_when_squared(plain)
    except AngError:
        return False


def is_real(value: Expression, evaluator: Evaluator) -> bool:
    """Whether a constant is proved to equal its conjugate."""

    def conjugate(x: Expression) -> Expression:
        return add_all(mul_all([c, *(power(of_atom(f), e) for f, e in m)]) for m, c in terms_of(x).items())

    def of_atom(factor: Atom) -> Expression:
        if evaluator.ball(factor.value).imag.is_zero():
            return factor.value
        if factor.head in (IMAGINARY, GROUP):
            return conjugate(factor.operands[0]) if factor.args else neg(factor.value)
        if factor.head == "exp":
            return exponential(conjugate(factor.operands[0]))
        if not factor.tail and (factor.head == POWER or special_call(factor.head, factor.args, ())):
            x = factor.operands[0 if factor.head == POWER else -1]
            if not evaluator.ball(x).imag.contains(0):  # every cut that is left lies on the real axis
                return atom(factor.head, tuple(map(conjugate, factor.operands))).value
            if factor.head in ("sqrt", "log") and evaluator.ball(x).imag.is_zero():
                return neg(factor.value) if factor.head == "sqrt" else sub(factor.value, mul(2, I_PI))
        raise Undecided("no conjugate is known")

    try:
        plain = _Elementary()(value)
        return vanishes(sub(plain, conjugate(plain)))
    except AngError:
        return False


def _points(names: set[str]) -> Iterator[dict[str, fmpq]]:
    """Of every size and sign, since sqrt((2 - x)^2) - 2 + x vanishes for some and not for others."""
    for attempt, scale in enumerate(_SCALES if names else _SCALES[:1]):
        yield {name: scale * generic_number(name, attempt) for name in names}
    for attempt in range(len(_SCALES), len(_SCALES) + _MIXED_POINTS * (len(names) > 1)):
        yield {
            n: _SCALES[int(generic_number(n, -attempt).p) % len(_SCALES)] * generic_number(n, attempt) for n in names
        }


def _looks_like_zero(ball: acb) -> bool:
    return bool(ball.is_finite() and ball.contains(0))


@lru_cache(maxsize=4096)
def _cleaned(value: Sum) -> Expression:
    if any(factor.head == APPROXIMATE for factor in all_atoms(value)):
        return value
    if _has_witness(value):
        return value
    if vanishes(value):
        return 0
    doubtful = False
    for point in _points(symbols(value)):
        try:
            found = [*balls(value, 64, partial(Evaluator, point=point))]
        except NoValue:  # an unknown function is generic, as a symbol is
            return value
        except AngError:
            continue
        if not all(ball.contains(0) for ball in found):
            return value
        doubtful |= _looks_like_zero(found[-1])
    if doubtful:
        hint = "if it is zero, write it in a form that shows it; simplify(e) may find one"
        raise AngError(f"cannot decide whether {brief(value)} is zero: it seems so, but no proof was found", hint=hint)
    return value


def cleaned(value: Expression) -> Expression:
    """0 for what is proved zero, and the value for what is not zero. What only seems to be zero is refused."""
    return _cleaned(value) if type(value) is Sum else value
