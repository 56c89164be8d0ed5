"""The functions that have values, as far as the algebra knows them. angdsl/functions/ enters them here."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import acb

from .core import Expression, Value


class Special(NamedTuple):
    arity: int | None  # None: any number of arguments, and then one after the semicolon
    owns_name: bool  # if not, a call of another shape is a function of the user's
    normal_form: Callable[..., Value] | None  # of exact arguments, where that is no plain atom
    is_quick: bool  # at thousands of digits
    elementary: Callable[..., Expression | None] | None  # the call in terms of roots, exp and log, if it can be
    derivatives: Callable[[int, acb], acb] | None  # the n-th at a ball


SPECIAL_FUNCTIONS: dict[str, list[Special]] = {}


def special_call(head: str, args: tuple[Value, ...], tail: tuple[Value, ...]) -> Special | None:
    for special in SPECIAL_FUNCTIONS.get(head, ()):
        if len(tail) == 1 if special.arity is None else not tail and len(args) == special.arity:
            return special
    return None
