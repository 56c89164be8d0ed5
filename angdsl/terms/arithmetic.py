"""Sums, products, powers and roots of values, each in normal form.

Square roots obey sqrt(x)^2 = x and leave denominators. Any other sum of atoms in a denominator becomes a
GROUP atom; `together` brings such terms over one denominator, which equality and function arguments need.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, cast

from flint import fmpq, fmpz

from .. import limits
from ..errors import AngError, Singular
from . import coefficients as co
from .coefficients import Coefficient, RatFunc
from .core import (
    COEFFICIENTS,
    CONTRACTS,
    EXPRESSIONS,
    GROUP,
    IMAGINARY,
    POWER,
    UNIT_I,
    WORD,
    Atom,
    Expression,
    Monomial,
    Operand,
    Sum,
    Value,
    atom,
    describe,
    from_terms,
    is_coefficient,
    is_expression,
    is_number,
    terms_of,
)
from .heads import head_of
from .polynomials import Polynomials
from .signatures import binary, fold, unary

_MOST_ROOTS_TO_CONJUGATE = 6
_FEWEST_PAIRS_FOR_FLINT = 2_000
HALF = fmpq(1, 2)


class Collector:
    """A sum under construction. Equal monomials are merged once, at the end."""

    __slots__ = ("parts", "others")

    def __init__(self) -> None:
        self.parts: dict[Monomial, list[Coefficient]] = {}
        self.others: list[Value] = []

    def add(self, value: Value, scale: Coefficient = 1) -> None:
        parts = self.parts
        if type(value) is Sum:
            plain = type(scale) is int and scale == 1
            for monomial, coefficient in value.terms.items():
                parts.setdefault(monomial, []).append(coefficient if plain else co.times(coefficient, scale))
        elif is_coefficient(value):
            parts.setdefault((), []).append(co.times(value, scale))
        else:
            self.others.append(value if scale == 1 else mul(value, scale))

    def result(self) -> Value:
        if len(self.parts) > limits.active.terms:
            raise limits.exceeded("terms", "this sum has too many terms")
        total: Value = from_terms(
            {m: c for m, parts in self.parts.items() if (c := parts[0] if len(parts) == 1 else co.total_of(parts))}
        )
        if not self.others:
            return total
        others = self.others + [total] * bool(self.parts)
        total = others[0] if len(others) > 1 else mul(others[0], 1)
        for value in others[1:]:
            total = add(total, value)
        return total

    def expression(self) -> Expression:
        """The result, where nothing but expressions was added."""
        return cast(Expression, self.result())


@fold
def add_all(values: Iterable[Value]) -> Value:
    collector = Collector()
    for value in values:
        collector.add(value)
    return collector.result()


def _parts_of(value: Value) -> tuple[Value, ...]:
    return value.parts if isinstance(value, Operand) else ()


def _leader(a: Value, b: Value) -> tuple[Value, Value]:
    """The operand that does the work, and the other."""
    if isinstance(a, tuple) or isinstance(b, tuple):
        return (a, b) if isinstance(a, tuple) else (b, a)
    return (a, b) if getattr(a, "rank", -1) >= getattr(b, "rank", -1) else (b, a)


@binary
def add(a: Value, b: Value) -> Value:
    if is_coefficient(a) and is_coefficient(b):
        return co.plus(a, b)
    if is_expression(a) and is_expression(b):
        if not a or not b:
            return a or b
        terms = dict(terms_of(a))
        for monomial, coefficient in terms_of(b).items():
            if total := co.plus(terms.pop(monomial, 0), coefficient):
                terms[monomial] = total
        return from_terms(terms)
    a, b = _leader(a, b)
    if isinstance(a, Operand):
        return a.plus(b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        if len(a) != len(b):
            raise AngError(f"cannot add lists of {len(a)} and {len(b)} elements")
        return tuple([add(x, y) for x, y in zip(a, b)])
    raise AngError(f"cannot add {describe(a)} and {describe(b)}")


@unary
def neg(a: Value) -> Value:
    return -a if is_number(a) else mul(a, -1)


@binary
def sub(a: Value, b: Value) -> Value:
    return add(a, neg(b))


@binary
def mul(a: Value, b: Value) -> Value:
    if is_coefficient(a):
        if is_coefficient(b):
            return co.times(a, b)
        a, b = b, a
    if type(a) is Sum:
        if type(b) is Sum:
            return _product(a, b)
        if is_coefficient(b):
            if type(b) is int and 0 <= b <= 1:
                return a if b else 0
            return Sum({monomial: co.times(c, b) for monomial, c in a.terms.items()})
    if has_word(a) and isinstance(b, tuple):
        return tuple([mul(a, item) for item in b])
    if has_word(b) and isinstance(a, tuple):
        return tuple([mul(item, b) for item in a])
    if any(map(has_word, (a, b))) and any(has_word(part) for side in (a, b) for part in _parts_of(side)):
        raise AngError(
            "factors that do not commute have no order in this product", hint="multiply the expressions first"
        )
    a, b = _leader(a, b)
    if isinstance(a, Operand):
        return a.times(b)
    if isinstance(a, tuple) and not isinstance(b, tuple):
        return tuple([mul(item, b) for item in a])
    hint = "use dot(a, b) for the product of lists and matrices" if isinstance(a, tuple) else None
    raise AngError(f"cannot multiply {describe(a)} by {describe(b)}", hint=hint)


@fold
def mul_all(values: Iterable[Value]) -> Value:
    factors = list(values) or [1]
    while len(factors) > 1:
        factors = [mul(a, b) for a, b in zip(factors[::2], factors[1::2])] + factors[len(factors) & ~1 :]
    return factors[0]


@binary
def div(a: Value, b: Value) -> Value:
    return mul(a, power(b, -1))


def _by_serial(entry: tuple[Atom, int]) -> int:
    return entry[0].serial


def _merges(monomial: Monomial) -> int:
    most = 0
    for factor, _ in monomial:
        most = factor.merges if factor.merges > most else most
    return most


def plain_product(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    if left[-1][0].serial < right[0][0].serial:
        return left + right
    merged = dict(left)
    for factor, exponent in right:
        if total := merged.pop(factor, 0) + exponent:
            merged[factor] = total
    return tuple(sorted(merged.items(), key=_by_serial))


def _family(factor: Atom) -> Any:
    """Atoms of one family multiply into one."""
    if factor.head == "sqrt":
        return "root of a number" if type(factor.args[0]) is int else factor
    return (POWER, factor.args[0]) if factor.head == POWER else factor.head


def _merged(left: Atom, right: Atom) -> Expression:
    if left.head == IMAGINARY:
        return -1
    if left.head == WORD:
        return _word(left.args + right.args)
    if left.head == "exp":
        return exponential(add(left.args[0], right.args[0]))
    if left.head == POWER:
        return power(left.operands[0], add(left.operands[1], right.operands[1]))
    if left is right:
        return left.operands[0]
    m, n = cast(int, left.args[0]), cast(int, right.args[0])
    shared = math.gcd(m, n)
    return mul(shared, _root_of_squarefree(m // shared * (n // shared)))


def _merging_product(left: Monomial, right: Monomial) -> Expression:
    for factor, _ in left + right:
        if factor.merges == CONTRACTS and (product := head_of(factor).product):
            return product(left, right)
    families = {_family(factor): factor for factor, _ in left if factor.merges}
    pairs = [(families[family], f) for f, _ in right if f.merges and (family := _family(f)) in families]
    used = {factor for pair in pairs for factor in pair}
    rest = plain_product(*(tuple([entry for entry in side if entry[0] not in used]) for side in (left, right)))
    result = from_terms({rest: 1})
    for pair in pairs:
        result = mul(result, _merged(*pair))
    return result


def _product(a: Sum, b: Sum) -> Expression:
    """Where the factors share their atoms, many pairs of terms merge, and FLINT is worth the conversion."""
    pairs = len(a.terms) * len(b.terms)
    if pairs == 1:
        ((left, x),), ((right, y),) = a.terms.items(), b.terms.items()
        if _merges(left) + _merges(right) <= 1:
            return from_terms({plain_product(left, right): co.times(x, y)})
    if pairs >= _FEWEST_PAIRS_FOR_FLINT and min(len(a.terms), len(b.terms)) > 3:
        polynomials = Polynomials.holding([a, b])
        if polynomials:
            left, right = polynomials.encoded(a.terms), polynomials.encoded(b.terms)
            return polynomials.decoded(co.poly_product(polynomials.ring, left, right))
    return _sum_products([(a, b)])


def _word(letters: tuple[Value, ...]) -> Expression:
    if len(letters) > limits.active.degree:
        raise limits.exceeded("degree", "this product has too many factors that do not commute")
    return atom(WORD, letters).value


def has_word(value: Value) -> bool:
    """Whether some factor does not commute."""
    return type(value) is Sum and any(factor.head == WORD for monomial in value.terms for factor, _ in monomial)


def _sum_products(operands: list[tuple[Value, Value]]) -> Expression:
    pairs: dict[Monomial, list[tuple[Coefficient, Coefficient]]] = {}
    for a, b in operands:
        terms = terms_of(a)
        others = [(monomial, c, _merges(monomial)) for monomial, c in terms_of(b).items()]
        if len(terms) * len(others) > limits.active.terms:
            raise limits.exceeded("terms", "this product has too many terms")
        for left, x in terms.items():
            merges = _merges(left)
            for right, y, other_merges in others:
                if merges + other_merges > 1:
                    for monomial, z in terms_of(_merging_product(left, right)).items():
                        pairs.setdefault(monomial, []).append((x, co.times(y, z)))
                else:
                    pairs.setdefault(plain_product(left, right), []).append((x, y))
    return from_terms({m: c for m, products in pairs.items() if (c := co.sum_of_products(products))})


def sum_of_products(pairs: list[tuple[Value, Value]]) -> Value:
    """The sum of a*b over the pairs, with each coefficient cancelled once."""
    kinds = {type(value) for pair in pairs for value in pair}
    if kinds <= COEFFICIENTS:
        return co.sum_of_products(cast("list[tuple[Coefficient, Coefficient]]", pairs))
    return _sum_products(pairs) if kinds <= EXPRESSIONS else add_all(mul(a, b) for a, b in pairs)


@binary
def power(base: Value, exponent: Value) -> Value:
    if type(exponent) is int:
        if is_coefficient(base):
            return co.raised(base, exponent)
        if type(base) is Sum:
            return _sum_power(base, exponent)
    if isinstance(base, Operand):
        return base.raised(exponent)
    if isinstance(exponent, Operand) and is_expression(base) and hasattr(exponent, "as_exponent"):
        return exponent.as_exponent(base)
    if not is_expression(base) or not is_expression(exponent):
        if exponent == -1:
            raise AngError(f"cannot divide by {describe(base)}")
        raise AngError(f"cannot raise {describe(base)} to the power of {describe(exponent)}")
    base, exponent = together(base), together(exponent)
    if type(exponent) is int or base == 1:
        return power(base, exponent if type(exponent) is int else 1)
    if not base and type(exponent) is fmpq:
        return co.raised(0, int(exponent.p))
    if not base:
        raise Singular("0 to a power whose sign is not known")
    if has_word(base) or has_word(exponent):
        raise AngError("a factor that does not commute can be raised to integer powers only, and cannot be an exponent")
    whole = int(fmpq(constant_part(exponent)).floor())
    return mul(power(base, whole), _fractional_power(base, sub(exponent, whole)))


def constant_part(value: Value) -> Coefficient:
    coefficient = terms_of(value).get((), 0)
    if type(coefficient) is not RatFunc:
        return coefficient
    return 0 if coefficient.den else dict(coefficient.ring.terms(coefficient.num)).get((), 0)


def _fractional_power(base: Expression, exponent: Expression) -> Expression:
    if type(exponent) is fmpq:
        if exponent == HALF:
            return sqrt(base)
        if is_number(base) and base > 0 and exponent.q <= co.height(base):
            degree, exact = int(exponent.q), fmpq(base)
            root = fmpq(exact.p.root(degree), exact.q.root(degree))
            if root**degree == exact:
                return co.raised(co.number(root), int(exponent.p))
    return atom(POWER, (base, exponent)).value


def exponential(argument: Value) -> Expression:
    """exp, with exp(n*log(x)) = x^n for integer n, which holds on every branch."""
    factors, rest = [], {}
    for monomial, c in terms_of(together(argument)).items():
        if type(c) is int and len(monomial) == 1 and monomial[0][1] == 1 and _is_log(monomial[0][0]):
            factors.append(power(monomial[0][0].operands[0], c))
        else:
            rest[monomial] = c
    return mul_all(factors + [atom("exp", (from_terms(rest),)).value] * bool(rest))


def _is_log(factor: Atom) -> bool:
    return factor.head == "log" and len(factor.args) == 1


def atom_power(factor: Atom, exponent: int) -> Expression:
    if exponent == 1 or not factor.merges:
        if factor.head == GROUP and exponent > 0:
            return power(factor.operands[0], exponent)
        if abs(exponent) > limits.active.exponent:
            raise limits.exceeded("exponent", "this exponent is too large")
        return Sum({((factor, exponent),): 1})
    if factor.merges == CONTRACTS and (raised := head_of(factor).power):
        return raised(factor, exponent)
    if factor.head == "exp":
        return exponential(mul(factor.args[0], exponent))
    if factor.head == POWER:
        return power(factor.operands[0], mul(factor.operands[1], exponent))
    if factor.head == WORD:
        if exponent < 0:
            raise AngError("cannot divide by a factor that does not commute")
        return _word(factor.args * min(exponent, limits.active.degree + 1)) if exponent else 1
    square = -1 if factor.head == IMAGINARY else factor.operands[0]
    return mul(power(square, exponent // 2), factor.value if exponent % 2 else 1)


def _sum_power(base: Sum, exponent: int) -> Expression:
    if exponent in (0, 1):
        return base if exponent else 1
    if len(base.terms) == 1:
        ((monomial, coefficient),) = base.terms.items()
        return mul_all([co.raised(coefficient, exponent), *(atom_power(f, e * exponent) for f, e in monomial)])
    if exponent < 0:
        return power(_reciprocal(base), -exponent)
    atoms = base.atoms()
    if all(_is_root(factor) for factor in atoms):
        co.check_power_size(2, exponent, 2 ** len(atoms), 1)
    else:
        count = sum(len(c.num) if type(c) is RatFunc else 1 for c in base.terms.values())
        co.check_power_size(count, exponent, math.inf, 1)
        if not any(factor.merges for factor in atoms) and exponent > 3:
            if polynomials := Polynomials.holding([base]):
                poly = RatFunc(polynomials.ring, polynomials.encoded(base.terms))
                return polynomials.decoded(cast(RatFunc, co.raised(poly, exponent)).num)
            fraction, names = as_fraction(base)
            return from_fraction(co.raised(fraction, exponent), names)
    half = _sum_power(base, exponent // 2)
    square = mul(half, half)
    return mul(square, base) if exponent % 2 else square


def _is_root(factor: Atom) -> bool:
    return factor.head in ("sqrt", IMAGINARY)


@unary
def sqrt(value: Value) -> Value:
    """The principal root. Only positive numbers leave the radicand, so sqrt(x^2) stays."""
    if not is_expression(value):
        return power(value, HALF)
    value = together(value)
    if is_number(value):
        if value < 0:
            return mul(UNIT_I, sqrt(-value))
        exact = fmpq(value)
        return value and div(mul(_root_of_integer(exact.p), _root_of_integer(exact.q)), int(exact.q))
    first = value.sorted_terms()[0][1] if type(value) is Sum else value
    content = co.number(first.ring.content(first.num) if type(first) is RatFunc else abs(fmpq(first)))
    return mul(sqrt(content), atom("sqrt", (div(value, content),)).value)


def either_root(value: Value) -> Expression:
    """A square root of either sign, so that squares can leave the radicand."""
    fraction, atoms = as_fraction(value)
    unit, factors = co.factorised(fraction)
    outside = mul_all(power(co.from_factor(factor), exponent // 2) for factor, exponent in factors)
    inside = mul_all([unit, *(co.from_factor(factor) for factor, exponent in factors if exponent % 2)])
    return mul(from_fraction(outside, atoms), sqrt(from_fraction(inside, atoms)))


def _root_of_integer(n: fmpz) -> Expression:
    if n.is_square():
        return int(n.isqrt())
    outside, inside = fmpz(1), fmpz(1)
    for factor, exponent in n.factor() if n.bit_length() <= 80 else _small_factors(n):
        outside *= factor ** (exponent // 2)
        inside *= factor ** (exponent % 2)
    return mul(int(outside), _root_of_squarefree(int(inside)))


_SMALL_PRIMES = fmpz.primorial_ui(4000)


def _small_factors(n: fmpz) -> list[tuple[fmpz, int]]:
    """Factors, by multiplicity, where a full factorisation could take for ever."""
    factors = []
    shared, exponent = n.gcd(_SMALL_PRIMES), 0
    while shared > 1:
        n, exponent = n // shared, exponent + 1
        still = n.gcd(shared)
        factors.append((shared // still, exponent))
        shared = still
    return [*factors, (n.isqrt(), 2) if n.is_square() else (n, 1)]


def _root_of_squarefree(n: int) -> Expression:
    root = math.isqrt(n)  # a large square factor that went unnoticed can surface in a product
    return root if root * root == n else atom("sqrt", (n,)).value


def _conjugate(value: Sum) -> Sum:
    """The sum with the sign of its outermost root turned."""
    outer = max(value.atoms(), key=lambda factor: (factor.depth, factor.key))
    turned = {outer}
    if outer.args and type(outer.args[0]) is int:
        radicands = {f: f.args[0] for f in value.atoms() if f.args and type(f.args[0]) is int}
        shared = outer.args[0]
        for radicand in sorted(radicands.values()):
            shared = common if (common := math.gcd(shared, radicand)) > 1 else shared
        turned = {factor for factor, radicand in radicands.items() if radicand % shared == 0}
    return Sum({m: co.times(c, -1) if any(f in turned for f, _ in m) else c for m, c in value.terms.items()})


def _rationalised(value: Sum) -> Expression | None:
    """1/value without roots in the denominator, or None where a conjugate is zero, as in sqrt(x^2) + x."""
    numerator: Expression = 1
    for _ in range(_MOST_ROOTS_TO_CONJUGATE):
        conjugate = _conjugate(value)
        numerator, rest = mul(numerator, conjugate), mul(value, conjugate)
        if type(rest) is not Sum or len(rest.terms) == 1:
            return div(numerator, rest) if rest else None
        if not all(map(_is_root, rest.atoms())):
            break
        value = rest
    return None


def _reciprocal(value: Sum) -> Expression:
    if has_word(value):
        raise AngError("cannot divide by a factor that does not commute")
    if all(map(_is_root, value.atoms())) and (result := _rationalised(value)) is not None:
        return result
    fraction, names = as_fraction(value)
    if not fraction or not from_fraction(fraction.numerator() if type(fraction) is RatFunc else 1, names):
        raise Singular("division by zero")
    return from_fraction(co.reciprocal(fraction), names)


def as_fraction(value: Value) -> tuple[Coefficient, dict[str, Atom]]:
    """The value as a rational function in which stand-in symbols take the place of atoms."""
    found: set[Atom] = set()
    pending = [value]
    while pending:
        for monomial in terms_of(pending.pop()):
            for factor, _ in monomial:
                if factor.head == GROUP and factor not in found:
                    pending.append(factor.args[0])
                found.add(factor)
    ordered = sorted((factor for factor in found if factor.head != GROUP), key=lambda factor: factor.key)
    names = {f"~{i:08}": factor for i, factor in enumerate(ordered)}
    stand_ins: dict[Atom, Coefficient] = {factor: co.symbol(name) for name, factor in names.items()}

    def convert(part: Value) -> Coefficient:
        terms = []
        for monomial, coefficient in terms_of(part).items():
            for factor, exponent in monomial:
                if factor not in stand_ins:
                    stand_ins[factor] = convert(factor.args[0])
                coefficient = co.times(coefficient, co.raised(stand_ins[factor], exponent))
            terms.append(coefficient)
        return co.total_of(terms)

    return convert(value), names


def from_fraction(fraction: Expression, names: dict[str, Atom]) -> Expression:
    if type(fraction) is not RatFunc:
        return fraction
    factors = [_from_polynomial(fraction.ring, fraction.num, names)]
    for factor, exponent in fraction.den:
        part = _from_polynomial(factor.ring, factor.poly, names)
        if type(part) is Sum and len(part.terms) > 1:
            inverse = _rationalised(part) if all(map(_is_root, part.atoms())) else None
            factors.append(power(inverse or atom_power(atom(GROUP, (part,)), -1), exponent))
        else:
            factors.append(power(part, -exponent))
    return mul_all(factors)


def _from_polynomial(ring: Any, poly: Any, names: dict[str, Atom]) -> Expression:
    slices: dict[tuple[tuple[str, int], ...], list[Any]] = {}
    for powers, number in ring.terms(poly):
        own = tuple([entry for entry in powers if entry[0] not in names])
        slices.setdefault(tuple([entry for entry in powers if entry[0] in names]), []).append((own, number))
    collector = Collector()
    for powers, terms in slices.items():
        coefficient = co.from_poly(*ring.narrowed(ring.from_terms(terms)))
        collector.add(mul_all(atom_power(names[name], exponent) for name, exponent in powers), coefficient)
    return collector.expression()


def has_group(value: Value) -> bool:
    return type(value) is Sum and any(factor.head == GROUP for monomial in value.terms for factor, _ in monomial)


@unary
def together(value: Value) -> Value:
    return from_fraction(*as_fraction(value)) if has_group(value) else value


@unary
def tidy(value: Value) -> Value:
    """`together`, where that is quick and makes the value no longer."""
    if type(value) is not Sum or len(value.terms) > 200 or not 0 < sum(f.head == GROUP for f in value.atoms()) <= 4:
        return value
    joined = together(value)
    return joined if len(terms_of(joined)) <= len(value.terms) else value
