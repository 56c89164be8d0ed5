"""The tools of the rules for distributions and for integrals up to an end point."""

from __future__ import annotations

from ..errors import AngError, LimitError, Singular
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, mul, sub
from ..terms.coefficients import RatFunc, factorised, from_factor, symbol
from ..terms.core import (
    GROUP,
    POWER,
    Expression,
    Monomial,
    Value,
    all_atoms,
    from_terms,
    is_coefficient,
    is_expression,
    is_number,
    order_key,
    symbols,
    terms_of,
)
from ..terms.expansion import Expansion
from ..terms.printer import brief
from ..terms.vectors import vectors_among
from .registry import Held, Symbol, builtin
from .series import order_after


@builtin()
def power_terms(runtime: Runtime, e: Expression, x: Symbol, n: Expression) -> Value:
    """The triples [p, m, c] of the terms c*x^p*log(x)^m in the series of `e`, where p is at most n but for eps.
    >>> power_terms(x^(-1 - eps)/(1 - x) + 3*log(x)/x, x, -1) == [[-1, 1, 3], [-1 - eps, 0, 1]]
    """
    series = Expansion(x, runtime)(e, order_after(n))
    found: dict[tuple[Value, int], Value] = {}
    for k, whole in series.terms.items():
        for monomial, c in terms_of(whole).items() if is_number(n) and k <= n else ():
            exponent: Value = k
            logs = 0
            rest: Monomial = ()
            for factor, count in monomial:
                if factor is series.logarithm and count > 0:
                    logs = count
                elif factor.head == POWER and factor.args[0] == symbol(x):
                    exponent = add(k, factor.args[1])
                elif x in factor.symbols:
                    raise Singular(f"{brief(whole)} is no sum of powers of {x} and of its logarithm")
                else:
                    rest += ((factor, count),)
            found[exponent, logs] = add(found.get((exponent, logs), 0), from_terms({rest: c}))
    return tuple(sorted(((*key, c) for key, c in found.items()), key=lambda entry: order_key(entry[:2])))


@builtin()
def singular_factors(runtime: Runtime, e: Value) -> Value:
    """Irreducible expressions at whose zeros `e` may be singular: from denominators, branch points and integrals.
    >>> singular_factors(exp(y)*log(x + y)/x) == [x, x + y]
    """
    whole: list[Value] = []
    parts = [e, *(part for factor in all_atoms(e) for part in factor.parts)]
    for c in (c for part in parts if is_expression(part) for c in terms_of(part).values()):
        whole += [from_factor(factor) for factor, _ in c.den] if type(c) is RatFunc else []
    for factor in all_atoms(e):
        if factor.head in ("log", "sqrt", "abs", POWER, GROUP):
            whole.append(factor.args[0])
        elif vectors := vectors_among(factor):
            gram = runtime.kinematics.gram(vectors)
            for i, row in enumerate(gram):
                whole += row
                whole += [sub(mul(row[k], row[k]), mul(row[i], gram[k][k])) for k in range(i)]
        elif factor.head in ("Li", "S"):
            whole.append(sub(1, factor.args[-1]))
        elif factor.head == "G":
            points = (0, *factor.parts)
            whole += [sub(p, q) for i, p in enumerate(points) for q in points[:i]]
    found = {
        part
        for each in whole
        for part in ([from_factor(f) for f, _ in factorised(each)[1]] if is_coefficient(each) else [each])
    }
    return tuple(sorted((part for part in found if symbols(part)), key=order_key))


@builtin()
def unless_refused(runtime: Runtime, e: Held, otherwise: Held) -> Value:
    """The value of `e`, or of `otherwise` if `e` ends in an error. An error that names a limit is passed on.
    >>> unless_refused(limit_at_zero(1/x, x), []) == []
    """
    try:
        return e()
    except LimitError:
        raise
    except AngError:
        return otherwise()


@builtin()
def with_warning(runtime: Runtime, e: Value, *parts: Value) -> Value:
    """`e`, after a warning that is made of the parts, if there are any.
    >>> with_warning(x) == x
    """
    if parts:
        runtime.warn("".join(part if type(part) is str else brief(part) for part in parts))
    return e
