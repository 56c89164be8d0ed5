"""What the operators and literals mean, apart from arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpz

from .. import limits
from ..errors import AngError, Place, Undecided
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code
from ..terms import coefficients as co
from ..terms.arithmetic import mul, sub
from ..terms.core import EXPRESSIONS, NUMBERS, UNIT_I, Seq, Value, as_name, describe
from ..terms.floats import Float
from ..terms.heads import head_named
from ..terms.invariants import as_invariant
from ..terms.printer import brief
from ..terms.signs import equal
from ..terms.substitution import substitute
from ..terms.vectors import Vector, as_vector, vector
from .runtime import Runtime
from .spelling import our_name

ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def literal(text: str) -> Value:
    if text.isdigit() and len(text) < 100:
        return int(text)
    if text[-1] == "i":
        return mul(literal(text[:-1]), UNIT_I)
    mantissa, _, exponent = text.lower().replace("−", "-").partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(exponent) > 12:
        raise limits.exceeded("number_digits", "this number is too long")
    co.check_number_size(3.32 * len(mantissa))
    return co.times(int(fmpz((whole + decimals).lstrip("0") or "0")), co.raised(10, int(exponent or 0) - len(decimals)))


def truth(value: Value) -> bool:
    if type(value) is not bool:
        raise AngError(f"expected a condition, found {describe(value)}", hint="compare it, as in `x != 0`")
    return value


def assumed(relations: Sequence[str], sides: list[Code], frame: Frame, runtime: Runtime) -> bool:
    """Inside `assuming` a comparison states a fact; those that run while its sides are worked out do not."""
    facts, runtime.assuming = runtime.assuming, None
    assert facts is not None
    try:
        values = [side(frame) for side in sides]
    finally:
        runtime.assuming = facts
    for relation, a, b in zip(relations, values, values[1:]):
        if type(a) in NUMBERS and type(b) in NUMBERS:
            if not compare(relation, a, b, runtime):
                return False
        elif relation in ORDERS:
            facts.append(sub(a, b) if ">" in relation else sub(b, a))
        else:
            raise AngError("an assumption is an inequality, such as x > 0", hint="for an equality, use subs")
    return True


def compare(relation: str, a: Value, b: Value, runtime: Runtime) -> bool:
    if runtime.mode.point and type(a) in EXPRESSIONS and type(b) in EXPRESSIONS:
        a, b = (substitute(side, dict(runtime.mode.point), runtime) for side in (a, b))
    if relation in ORDERS:
        if type(a) in NUMBERS and type(b) in NUMBERS:
            return ORDERS[relation](a, b)
        for side in (a, b):
            if type(side) not in EXPRESSIONS and type(side) is not Float:
                raise Undecided(f"{describe(side)} cannot be compared with `{relation}`")
        return ORDERS[relation](runtime.sign(sub(a, b)), 0)
    same = a == b if type(a) is int and type(b) is int else equal(a, b, runtime.make)
    return same == (relation == "==")


def span(first: Value, last: Value) -> tuple[int, ...]:
    if type(first) is not int or type(last) is not int:
        raise AngError(f"a range needs integers, not {brief(first if type(first) is not int else last)}")
    if last - first > limits.active.terms:
        raise limits.exceeded("terms", "this range is too long")
    return tuple(range(first, last + 1))


def as_list(value: Value) -> tuple[Value, ...]:
    if not isinstance(value, tuple):
        raise AngError(f"expected a list, found {describe(value)}")
    return value


def unpacked(item: Value, count: int, place: Place) -> tuple[Value, ...]:
    if not isinstance(item, tuple) or len(item) != count:
        raise AngError(f"{count} names need lists of {count} elements", place)
    return item


def spliced(value: Value) -> Seq:
    if len(as_list(value)) > limits.active.terms:
        raise limits.exceeded("terms", "this list is too long")
    return Seq(as_list(value))


def position(items: tuple[Value, ...], index: Value) -> int:
    """The Python index of a position, which counts from 1, or from the end if it is negative."""
    if type(index) is not int:
        raise AngError(f"a position is an integer, not {brief(index)}")
    if not 0 < abs(index) <= len(items):
        hint = "positions count from 1" if index == 0 else None
        raise AngError(f"there is no position {brief(index)} in a list of {len(items)}", hint=hint)
    return index - 1 if index > 0 else len(items) + index


def element(value: Value, indices: Sequence[Value]) -> Value:
    if not indices:
        return value
    if not isinstance(value, tuple):
        name = as_name(value) or ""
        hint = f"a function is called with round brackets, as in {our_name(name)}(...)" if name else None
        hint = head_named(name, indexed=True).usage or hint
        if name == "k" or type(value) is Vector:
            hint = "a component takes a declared index and round brackets: `indices mu`, then k(mu)"
        raise AngError(f"only a list takes [...], and this is {describe(value)}", hint=hint)
    if isinstance(indices[0], tuple):
        return tuple([element(value, [index, *indices[1:]]) for index in indices[0]])
    return element(value[position(value, indices[0])], indices[1:])


def can_dot(left: Value, right: Value) -> bool:
    """Whether `left·right` is a scalar product: of two vectors, or of one and the direction k."""
    kinds = ["k" if as_name(side) == "k" else type(side) for side in (left, right)]
    return kinds in ([Vector, Vector], [Vector, "k"], ["k", Vector])


def factors_of_dot(left: Value, right: Value) -> tuple[Vector, Vector]:
    """A symbol beside a vector is a direction, such as the k of an integrand."""
    if type(left) is Vector and type(right) is Vector:
        return left, right
    names = as_name(left), as_name(right)
    if all(names) and names[0] != names[1]:
        hint = f"declare them first: vectors {names[0]}, {names[1]}"
        raise AngError(f"a scalar product needs vectors, but {names[0]} and {names[1]} are symbols", hint=hint)
    a, b = (vector(name) if name and not as_invariant(name) else as_vector(v) for name, v in zip(names, (left, right)))
    return a, b


def scalar_product(left: Value, right: Value, runtime: Runtime) -> Value:
    return runtime.kinematics.dot(*factors_of_dot(left, right))


def invariant(left: Value, right: Value, runtime: Runtime) -> str:
    """The name of `left.right` where it is to be given a value."""
    a, b = (v.basis for v in factors_of_dot(left, right))
    if not a or not b:
        raise AngError("only the product of two declared vectors can be given a value")
    if not runtime.kinematics.is_free(a, b):
        raise AngError(f"{brief(left)}.{brief(right)} follows from the components, so it cannot be given a value")
    return runtime.kinematics.name(a, b)


def checked(value: Value) -> Value:
    """A product, which repeated squaring could otherwise grow past all memory."""
    if type(value) is int:
        if value.bit_length() > 64:
            co.check_number_size(value.bit_length())
    elif type(value) is fmpq:
        co.check_number_size(value.height_bits())
    return value
