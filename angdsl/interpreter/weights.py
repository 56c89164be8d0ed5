"""Arithmetic for the inner loops of rules, where most operands are integers or short polynomials."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import Collector, add, mul, neg, power
from ..terms.coefficients import Coefficient, RatFunc
from ..terms.core import Value, is_coefficient
from .operators import checked

_MOST_RESULTS_KEPT = 20_000
_MOST_TERMS_REMEMBERED = 6
_MOST_BITS_REMEMBERED = 256
_LONGEST_PLAIN_CHAIN = 4


def _is_short(a: Coefficient) -> bool:
    return len(a.num) <= _MOST_TERMS_REMEMBERED if type(a) is RatFunc else co.height(a) <= _MOST_BITS_REMEMBERED


def _remembering(operation: Callable[[Coefficient, Any], Coefficient]) -> Callable[[Coefficient, Any], Coefficient]:
    """A recursion meets the same few weights, such as 1/(d - n), again and again. Each step of such a weight gives
    back the object that it gave before, so the next step finds it by identity, without hashing a polynomial.
    """
    results: dict[tuple[int, int], tuple[Coefficient, ...]] = {}  # holding the operands keeps their ids in use

    def remembered(a: Coefficient, b: Any) -> Coefficient:
        key = (id(a), b) if type(b) is int else (-id(a), id(b))
        found = results.get(key)
        if found:
            return found[0]
        result = operation(a, b)
        if _is_short(a) and _is_short(b):
            if len(results) > _MOST_RESULTS_KEPT:
                results.clear()
            results[key] = result, a, b
        return result

    return remembered


_plus, _times, _raised = _remembering(co.plus), _remembering(co.times), _remembering(co.raised)


def total(terms: list[tuple[int, Value]], whole: int | None) -> Value:
    """The sum of values with their signs, and of an integer if there is one."""
    if len(terms) > _LONGEST_PLAIN_CHAIN:
        collector = Collector()
        for sign, value in terms:
            collector.add(value, sign)
        result = collector.result()
    else:
        result = terms[0][1] if terms[0][0] > 0 else negated(terms[0][1])
        for sign, value in terms[1:]:
            result = add(result, value if sign > 0 else negated(value))
    if whole is None:
        return result
    return _plus(result, whole) if type(result) is RatFunc else add(result, whole)


def scaled(a: Coefficient, b: Coefficient) -> Coefficient:
    """The product of two coefficients."""
    if type(b) is int:
        return a * b if type(a) is int else a if b == 1 else _times(a, b)
    if type(a) is int:
        return b if a == 1 else _times(b, a)
    return co.times(a, b) if type(a) is type(b) is RatFunc else _times(a, b)


def times(a: Value, b: Value) -> Value:
    return checked(scaled(a, b) if is_coefficient(a) and is_coefficient(b) else mul(a, b))


def negated(a: Value) -> Value:
    return _times(a, -1) if type(a) is RatFunc or type(a) is fmpq else neg(a)


def inverse(a: Value) -> Value:
    return _raised(a, -1) if is_coefficient(a) else power(a, -1)
