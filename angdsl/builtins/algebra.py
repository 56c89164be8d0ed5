"""Looking into expressions."""

from __future__ import annotations

from flint import fmpq, fmpz

from ..angular.dimensions import eps_at
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms import arithmetic
from ..terms import coefficients as co
from ..terms.arithmetic import add, as_fraction, div, from_fraction, mul, mul_all, power
from ..terms.calculus import unknowns
from ..terms.core import (
    GROUP,
    UNIT_I,
    WORD,
    Monomial,
    Sum,
    Value,
    all_atoms,
    as_atom,
    as_name,
    from_terms,
    is_expression,
    is_number,
    terms_of,
)
from ..terms.floats import Float, collected
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.structure import by_power, each_term
from ..terms.substitution import substitute
from ..terms.vectors import Vector, combination
from .registry import Expression, builtin


@builtin()
def integer(runtime: Runtime, e: Value) -> bool:
    """Whether `e` is an integer, or a list of integers.
    >>> integer([1, -2]) and not integer(x)
    """
    return {int}.issuperset(map(type, e)) if isinstance(e, tuple) else type(e) is int


@builtin()
def rational(runtime: Runtime, e: Value) -> bool:
    """Whether `e` is an integer or a fraction.
    >>> rational(0.5) and not rational(pi)
    """
    return is_number(e)


@builtin()
def constant(runtime: Runtime, e: Value) -> bool:
    """Whether `e` holds no symbol.
    >>> constant(log(2)) and not constant(x)
    """
    return not unknowns(e, runtime)


@builtin()
def free(runtime: Runtime, e: Value, x: Value) -> bool:
    """Whether `e` does not hold the symbol or function value `x`.
    >>> free(f(y), x) and not free(f(x), x)
    """
    factor = as_atom(x)
    if factor and factor.head == WORD:
        factor = as_atom(factor.args[0]) if len(factor.args) == 1 else None
    if factor:
        return factor not in all_atoms(e)
    if as_name(x) is None:
        raise AngError(f"free(e, x) looks for a symbol or a function value, not {brief(x)}")
    return as_name(x) not in unknowns(e, runtime)


@builtin("symbols")
def symbols_in(runtime: Runtime, e: Value) -> Value:
    """The symbols and the invariants without a value that `e` depends on.
    >>> symbols(f(y) + x) == [x, y]
    """
    return tuple(map(co.symbol, sorted(unknowns(e, runtime))))


@builtin()
def calls(runtime: Runtime, e: Value, name: str) -> Value:
    """The distinct calls of one function in `e`, at any depth.
    >>> calls(f(1)*g(f(2)), "f") == [f(1), f(2)]
    """
    found = sorted((factor for factor in all_atoms(e) if factor.head == name), key=lambda factor: factor.key)
    return tuple([runtime.make(WORD, (f.value,)) if name in runtime.noncommuting else f.value for f in found])


@builtin()
def heads(runtime: Runtime, e: Value) -> Value:
    """The names of the functions and constants in `e`, at any depth.
    >>> heads(log(pi*f(x))) == ["f", "log", "pi"]
    """
    return tuple(sorted({factor.head for factor in all_atoms(e)}))


@builtin()
def has_term_without(runtime: Runtime, e: Value, name: str) -> bool:
    """Whether some term of an expression holds no call of this function.
    >>> has_term_without(f(1) + x, "f") and not has_term_without(x*f(1), "f")
    """
    monomials = e.terms if type(e) is Sum else ()
    return any(all(factor.head != name for factor in all_atoms(from_terms({m: 1}))) for m in monomials)


@builtin()
def terms(runtime: Runtime, e: Value) -> Value:
    """The terms of the expanded form. A vector has one term for each declared vector in it.
    >>> terms((x + 1)*f(y)) == [x*f(y), f(y)]
    >>> vectors a, b; terms(2*a - (x + 1)*b) == [2*a, -(x + 1)*b]
    """
    if type(e) is Vector:
        return tuple([combination([term], e.pins) for term in e.terms])
    return tuple(each_term(e))


@builtin()
def factors(runtime: Runtime, e: Expression) -> Value:
    """The irreducible factors, as pairs of a base and an exponent. A number other than 1 comes first.
    >>> factors(2*(x^2 - x)/y) == [[2, 1], [x, 1], [y, -1], [x - 1, 1]]
    """
    fraction, atoms = as_fraction(e)
    unit, found = co.factorised(fraction)
    return ((unit, 1),) * (unit != 1) + tuple([(from_fraction(co.from_factor(f), atoms), k) for f, k in found])


def _fraction_parts(e: Value) -> tuple[Value, Value]:
    if is_number(e):
        return int(fmpq(e).p), int(fmpq(e).q)
    fraction, atoms = as_fraction(e)
    if is_number(fraction):
        return _fraction_parts(fraction)
    below = mul_all(
        [int(fraction.ring.content(fraction.num).q), *(power(co.from_factor(f), k) for f, k in fraction.den)]
    )
    return from_fraction(mul(fraction, below), atoms), from_fraction(below, atoms)


@builtin()
def numerator(runtime: Runtime, e: Expression) -> Value:
    """What stands above the line, over a common denominator.
    >>> numerator(1/x + 1/2) == x + 2
    """
    return _fraction_parts(e)[0]


@builtin()
def denominator(runtime: Runtime, e: Expression) -> Value:
    """The common denominator.
    >>> denominator(1/x + 1/2) == 2*x
    """
    return _fraction_parts(e)[1]


@builtin()
def together(runtime: Runtime, e: Expression) -> Value:
    """One fraction, where sums of functions stand below the line. Rational functions of symbols always are one.
    >>> together(f(x)/(f(x) + 1) + 1/(f(x) + 1)) == 1
    """
    return arithmetic.together(e)


def _slices(e: Value, x: Value) -> dict[int, Expression]:
    name, factor = as_name(x), as_atom(x)
    if name:
        slices = by_power(e, name)
        if slices is None:
            raise AngError(f"{brief(e)} is no polynomial in {name} and 1/{name}", hint="expand it first, with series")
        return slices
    if factor is None:
        raise AngError(f"a coefficient is taken by a symbol, a function value or an integral, not by {brief(x)}")
    parts: dict[int, dict[Monomial, co.Coefficient]] = {}
    for monomial, c in terms_of(e).items():
        rest = tuple([entry for entry in monomial if entry[0] is not factor])
        if any(other.head == GROUP and factor in all_atoms(other.args) for other, _ in rest):
            raise AngError(f"{brief(e)} is no polynomial in {brief(x)}")
        parts.setdefault(dict(monomial).get(factor, 0), {})[rest] = c
    return {k: from_terms(found) for k, found in parts.items()}


def _of_vector(runtime: Runtime, v: Vector, x: Value, k: int) -> Value:
    if type(x) is not Vector:
        if any(not free(runtime, base.components or (), x) for base, _ in v.terms):
            raise AngError(f"{brief(x)} stands in the components of {brief(v)}", hint="use coeff(components(v), x)")
        return combination([(base, coeff(runtime, weight, x, k)) for base, weight in v.terms], v.pins)
    if x.basis is None:
        raise AngError(f"a coefficient is taken by one declared vector, not by {brief(x)}")
    if k == 0:
        return combination([term for term in v.terms if term[0] is not x.basis], v.pins)
    return dict(v.terms).get(x.basis, 0) if k == 1 else 0


@builtin()
def coeff(runtime: Runtime, e: Value, x: Value, k: Value = 1) -> Value:
    """The coefficient of x^k, where x is a symbol, a function value or an integral; or, in a vector, of a declared one.
    In a series, k may be a fraction, and past the order term it is an error.
    >>> coeff((1 + x)^3/x, x, 1) == 3
    >>> vectors a, b; coeff(2*a - x*b, b) == -x
    """
    if isinstance(e, tuple):
        return tuple([coeff(runtime, item, x, k) for item in e])
    if type(e) is Series and is_number(k) and (as_name(x) == e.variable or x == e.step):
        found = e.coefficient(k)
        runtime.kinematics.note(condition.eased_for(k, found) for condition in e.conditions)
        return found
    if type(k) is not int:
        raise AngError(f"`k` of coeff(e, x, k = 1): expected an integer, found {brief(k)}")
    if type(e) is Vector:
        return _of_vector(runtime, e, x, k)
    if x == co.DIMENSION:
        if type(e) is Series:
            raise AngError("a series has coefficients in eps, not in d")
        stand_in = co.symbol("d")
        if any("eps" in factor.symbols for factor in all_atoms(e)):
            raise AngError(f"{brief(e)} is no polynomial in d: a function or an integral depends on it")
        return coeff(runtime, substitute(e, {"eps": eps_at(stand_in)}, runtime), stand_in, k)
    if type(e) is Series:
        return e.map(lambda c: coeff(runtime, c, x, k))
    if type(e) is Float:
        return e if k == 0 else 0
    if not is_expression(e):
        raise AngError(f"cannot take a coefficient of {brief(e)}")
    if type(x) is Sum and len(x.terms) == 1 and not as_atom(x):  # an integral over vectors that are not normalised
        ((monomial, scale),) = x.terms.items()
        if len(monomial) == 1 and monomial[0][1] == 1:
            return div(coeff(runtime, e, monomial[0][0].value, k), power(scale, k))
    return collected(_slices(e, x).get(k, 0))


@builtin()
def degree(runtime: Runtime, e: Expression, x: Value) -> int:
    """The highest power of x in a polynomial.
    >>> degree((1 + x)^3, x) == 3
    """
    return max(_slices(e, x), default=0)


@builtin()
def factorial(runtime: Runtime, n: Expression) -> Value:
    """n!, which is Gamma(n + 1).
    >>> factorial(5) == 120
    """
    if type(n) is not int or n < 0:
        return runtime.make("Gamma", (add(n, 1),))
    co.check_number_size(min(n, 2**62) * (n.bit_length() - 2))
    return int(fmpz.fac_ui(n))


@builtin()
def pochhammer(runtime: Runtime, a: Expression, n: int) -> Value:
    """The rising factorial a*(a + 1)*...*(a + n - 1), for n of either sign.
    >>> pochhammer(x, 2) == x*(x + 1)
    """
    co.check_power_size(2, abs(n), 1 if is_number(a) else abs(n), abs(n).bit_length())
    return mul_all(add(a, i) for i in range(n)) if n >= 0 else power(pochhammer(runtime, add(a, n), -n), -1)


@builtin()
def binomial(runtime: Runtime, n: Expression, k: int) -> Value:
    """The binomial coefficient.
    >>> binomial(x, 2) == x*(x - 1)/2
    """
    return 0 if k < 0 else div(pochhammer(runtime, add(n, 1 - k), k), factorial(runtime, k))


@builtin()
def bernoulli(runtime: Runtime, n: int) -> Value:
    """The Bernoulli number, with bernoulli(1) = -1/2.
    >>> bernoulli(4) == -1/30
    """
    if not 0 <= n <= 10_000:
        raise AngError("bernoulli(n) takes n from 0 to 10000")
    return co.number(fmpq.bernoulli(n))


@builtin()
def floor(runtime: Runtime, x: Value) -> int:
    """The greatest integer that is at most x.
    >>> floor(-1/2) == -1 and floor(pi) == 3
    """
    if is_number(x):
        return int(fmpq(x).floor())
    runtime.sign(x)  # refuses what is not a real number
    ball = runtime.approximate(x, 20).ball.real
    if not abs(ball) < 2**50:
        raise AngError(f"{brief(x)} is too large for floor")
    nearest = int((ball.mid() + 0.5).mid().floor().unique_fmpz())
    return nearest - (runtime.sign(add(x, -nearest)) < 0)


@builtin()
def sign(runtime: Runtime, x: Value) -> int:
    """-1, 0 or 1. In a guard, a sign that is not known keeps the rule from firing.
    >>> sign(3 - pi) == -1
    """
    return runtime.sign(x)


@builtin()
def leads_with_minus(runtime: Runtime, e: Value) -> bool:
    """True for exactly one of e and -e, whatever their values: the guard for the rules of odd and even functions.
    >>> leads_with_minus(x - y) != leads_with_minus(y - x)
    """
    if not is_expression(e) or not e:
        return False
    first = e.sorted_terms()[0][1] if type(e) is Sum else e
    return (first if is_number(first) else first.ring.leading(first.num)) < 0


@builtin()
def either_root(runtime: Runtime, e: Expression) -> Value:
    """A square root of either sign, with the squares taken out: for formulas that are even in it.
    >>> either_root(x^2*y)^2 == x^2*y
    """
    return arithmetic.either_root(e)


@builtin()
def real_and_imaginary(runtime: Runtime, e: Expression) -> Value:
    """The list [a, b] with e = a + 1i*b, where neither has the factor 1i. They are real if all else in them is.
    >>> real_and_imaginary(x + 2i) == [x, 2]
    """
    slices = _slices(e, UNIT_I)
    return slices.get(0, 0), slices.get(1, 0)
