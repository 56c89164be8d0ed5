"""Lists. Positions count from 1."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from functools import cmp_to_key
from typing import Any, cast

from flint import fmpq

from .. import limits
from ..errors import AngError
from ..interpreter import operators
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, add_all, mul_all, sub
from ..terms.coefficients import check_number_size, number
from ..terms.core import NUMBERS, Value, order_key
from .registry import List, builtin


def _require_room(count: int) -> None:
    if count > limits.active.terms:
        raise limits.exceeded("terms", "this list is too long")


@builtin("len")
def length(runtime: Runtime, items: List) -> int:
    """The number of elements.
    >>> len([a, b, c]) == 3
    """
    return len(items)


@builtin()
def positions(runtime: Runtime, items: List) -> Value:
    """The list 1..len(items).
    >>> positions([a, b]) == [1, 2]
    """
    return tuple(range(1, len(items) + 1))


@builtin()
def position(runtime: Runtime, items: List, item: Value) -> int:
    """Where `item` first stands, or 0 if it is absent.
    >>> position([a, b, b], b) == 2
    """
    return items.index(item) + 1 if item in items else 0


@builtin("sum")
def total(runtime: Runtime, items: List) -> Value:
    """The sum of a list or a comprehension.
    >>> sum(k^2 for k in 1..3) == 14
    """
    if NUMBERS.issuperset(map(type, items)):
        whole = sum(cast("tuple[int, ...]", items))
        return whole if type(whole) is int else number(fmpq(whole))
    return add_all(items)


@builtin()
def product(runtime: Runtime, items: List) -> Value:
    """The product of a list or a comprehension.
    >>> product(x + k for k in 0..1) == x^2 + x
    """
    while len(items) > 64:  # in stages, so that a number past the limit is refused early
        items = tuple([operators.checked(mul_all(items[i : i + 8])) for i in range(0, len(items), 8)])
        check_number_size(sum(item.bit_length() for item in items if type(item) is int) * all(items))
    return mul_all(items)


def _extreme(runtime: Runtime, values: tuple[Value, ...], direction: int) -> Value:
    if len(values) != 1 or not isinstance(values[0], tuple):
        values = (tuple([item for value in values for item in (value if isinstance(value, tuple) else (value,))]),)
    items: Any = values[0]
    if not items:
        raise AngError("an empty list has no least or greatest element")
    if NUMBERS.issuperset(map(type, items)):
        return max(items) if direction > 0 else min(items)

    def order(a: Value, b: Value) -> int:
        return direction * runtime.sign(sub(a, b))

    return max(items, key=cmp_to_key(order))


@builtin("max")
def greatest(runtime: Runtime, *values: Value) -> Value:
    """The greatest of the values, given one by one or in lists.
    >>> max([1, sqrt(5)], 2) == sqrt(5)
    """
    return _extreme(runtime, values, 1)


@builtin("min")
def least(runtime: Runtime, *values: Value) -> Value:
    """The least of the values, given one by one or in lists.
    >>> min(3, 1, 2) == 1
    """
    return _extreme(runtime, values, -1)


@builtin("all")
def every(runtime: Runtime, conditions: List) -> bool:
    """Whether every condition of a list holds.
    >>> all(k > 0 for k in [1, 2])
    """
    return all(map(operators.truth, conditions))


@builtin("any")
def some(runtime: Runtime, conditions: List) -> bool:
    """Whether some condition of a list holds.
    >>> any(k > 1 for k in [1, 2])
    """
    return any(map(operators.truth, conditions))


@builtin()
def shifted(runtime: Runtime, powers: Value, *moves: Value) -> Value:
    """An index shift: each `+i` adds one at position i, and each `-i` takes one away.
    >>> shifted([2, 1, 1], -1, +3) == [1, 1, 2]
    """
    result: list[Any] = list(operators.as_list(powers))
    for move in moves:
        if type(move) is int and 0 < move <= len(result) and type(result[move - 1]) is int:
            result[move - 1] += 1
        elif type(move) is int and 0 < -move <= len(result) and type(result[~move]) is int:
            result[~move] -= 1
        else:
            place = operators.position(tuple(result), abs(move) if type(move) is int else move)
            result[place] = add(result[place], 1 if type(move) is int and move > 0 else -1)
    return tuple(result)


@builtin()
def without(runtime: Runtime, items: List, *places: Value) -> Value:
    """The list without the elements at these positions.
    >>> without([a, b, c], 2) == [a, c]
    """
    dropped = {operators.position(items, place) for place in places}
    return tuple([item for i, item in enumerate(items) if i not in dropped])


@builtin()
def replaced(runtime: Runtime, items: List, place: int, item: Value) -> Value:
    """The list with another element at one position.
    >>> replaced([a, b, c], 2, 0) == [a, 0, c]
    """
    i = operators.position(items, place)
    return (*items[:i], item, *items[i + 1 :])


@builtin("reversed")
def backwards(runtime: Runtime, items: List) -> Value:
    """The list from its end.
    >>> reversed(1..3) == [3, 2, 1]
    """
    return items[::-1]


@builtin("sorted")
def in_order(runtime: Runtime, items: List) -> Value:
    """The list in a fixed order: rational numbers by size, then all else by its form.
    >>> sorted([x, 2, 1/2]) == [1/2, 2, x]
    """
    return tuple(sorted(items, key=order_key))


@builtin()
def distinct(runtime: Runtime, items: List) -> Value:
    """The list without repetitions.
    >>> distinct([b, a, b]) == [b, a]
    """
    return tuple(dict.fromkeys(items))


@builtin("zip")
def side_by_side(runtime: Runtime, first: List, *others: Value) -> Value:
    """The elements of lists of one length, side by side.
    >>> [x*y for x, y in zip([1, 2], [a, b])] == [a, 2*b]
    """
    if any(len(operators.as_list(other)) != len(first) for other in others):
        raise AngError("zip needs lists of one length")
    return tuple(zip(first, *others))


@builtin()
def permutations(runtime: Runtime, items: List) -> Value:
    """Every order of the elements.
    >>> permutations([a, b]) == [[a, b], [b, a]]
    """
    _require_room(math.factorial(min(len(items), 30)))
    return tuple(itertools.permutations(items))


@builtin()
def subsets(runtime: Runtime, items: List, size: int) -> Value:
    """Every choice of `size` elements, in the list's order.
    >>> subsets([a, b, c], 2) == [[a, b], [a, c], [b, c]]
    """
    if not 0 <= size <= len(items):
        return ()
    _require_room(math.comb(len(items), min(size, len(items) - size, 40)))
    return tuple(itertools.combinations(items, size))


@builtin()
def shuffles(runtime: Runtime, left: List, right: List) -> Value:
    """The ways to interleave two lists, as pairs of a result and how often it arises.
    >>> shuffles([a], [a, b]) == [[[a, a, b], 2], [[a, b, a], 1]]
    """
    row = [Counter({tuple(right[:l]): 1}) for l in range(len(right) + 1)]
    for i, letter in enumerate(left, 1):
        row[0] = Counter({tuple(left[:i]): 1})
        for l, other in enumerate(right, 1):
            _require_room((len(row[l]) + len(row[l - 1])) * (i + l))
            words = Counter({(*word, other): count for word, count in row[l - 1].items()})
            words.update({(*word, letter): count for word, count in row[l].items()})
            row[l] = words
    return tuple(row[-1].items())
