"""Rewriting sums whose coefficients are long, as those of a matrix element are."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from ..interpreter.runtime import Runtime
from ..rewrite.fixpoint import Fixpoint
from ..terms.arithmetic import add_all, mul
from ..terms.coefficients import RatFunc
from ..terms.core import Sum, Value, from_terms
from ..terms.swell import sum_holding_determinants
from .registry import builtin
from .rewriting import rewritten

_TERMS_OF_A_LONG_COEFFICIENT = 40


@builtin()
def has_long_coefficients(runtime: Runtime, e: Value) -> bool:
    """Whether `e` is a sum in which some coefficient is a long polynomial in three symbols or more.
    >>> has_long_coefficients((x + y + z)^9*f(1) + f(2)) and not has_long_coefficients(x*f(1) + f(2))
    """
    coefficients = e.terms.values() if type(e) is Sum else ()
    long = (c for c in coefficients if type(c) is RatFunc and len(c.num) >= _TERMS_OF_A_LONG_COEFFICIENT)
    return any(len(c.symbols()) >= 3 for c in long)


@builtin()
def repeat_apart(runtime: Runtime, e: Value, rules: Value, for_series: bool = False) -> Value:
    """`repeat`, but each term is rewritten by itself and gets its coefficient at the end. That is faster where the
    coefficients are long and have different denominators, and slower where many terms lead to the same ones.
    With `for_series`, very long fractions are left apart, for `expansion` to add them order by order.
    >>> repeat_apart(x*f(2) + y*f(1), f(n_) -> n*f(n - 1) if n > 0) == (2*x + y)*f(0)
    """
    total = sum_holding_determinants if for_series else add_all
    return rewritten(runtime, e, rules, lambda index, runtime: partial(_apart, Fixpoint(index, runtime), total))


def _apart(fixpoint: Fixpoint, total: Callable[[Iterable[Value]], Value], e: Value) -> Value:
    if type(e) is not Sum or fixpoint.rules.sees_coefficients:
        return fixpoint(e)
    return total(mul(fixpoint(from_terms({monomial: 1})), weight) for monomial, weight in fixpoint.split(e).items())
