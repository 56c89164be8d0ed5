"""What sets one kind of atom apart from a plain call. The algebra and the matcher know no head by name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .core import BOUND_SYMBOLS, Atom, Expression, Monomial, Value, as_atom

Parts = tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Head:
    """The record of `name[index](args; tail)`. A call that has an index where the head has none, or none where it has
    one, is an ordinary function of the user's.
    """

    name: str
    indexed: bool = False

    # The normal form of (index, args, tail) as a script gave them. It refuses bad parts, and no automatic rule follows.
    build: Callable[[Parts, Parts, Parts], Value] | None = None
    # The same for parts that `build` has accepted, but for other integers in the index. An atom comes back bare.
    rebuild: Callable[[Parts, Any, Parts], Atom | Value] | None = None
    # What a missing tail stands for, in patterns too.
    default_tail: Parts = ()
    # Whether each index belongs to one argument, so that the pairs match a pattern in any order.
    paired: bool = False
    # Symbols inside the atom that it does not depend on, as a sum does not depend on its counter.
    binds: frozenset[str] = frozenset()

    # Whether the argument is a call that stays as it is written, with no automatic rule applied to it.
    holds_call: bool = False
    # The atom with a function applied inside it, or None if that changes nothing. It is also given the context.
    mapped: Callable[[Atom, Callable[[Value], Value], Any], Value | None] | None = None

    # For a tensor: the product of two monomials that hold one, and an integer power of it.
    product: Callable[[Monomial, Monomial], Expression] | None = None
    power: Callable[[Atom, int], Expression] | None = None
    # Another text for the call, from the texts of its arguments; None to print it as it is.
    call_text: Callable[[Atom, list[str]], str | None] | None = None

    # Whether the arguments are vectors, so that a list of components reads as one.
    takes_vectors: bool = False
    # A short text for the tail: "" to leave it out, None to print it as it is.
    tail_text: Callable[[Parts], str | None] | None = None
    # How a call is written, for one who left out its arguments.
    usage: str | None = None

    # The coefficients of the atom's series below an order, as named atoms that can be evaluated later.
    named_coefficients: Callable[[Atom, int], dict[int, Value]] | None = None
    # Set where only rules can expand the atom: the advice for when none does.
    expansion_hint: str | None = None


HEADS: dict[str, Head] = {}
_PLAIN = Head("")


def register(head: Head) -> Head:
    HEADS[head.name] = head
    if head.binds:
        BOUND_SYMBOLS[head.name] = head.binds
    return head


def head_named(name: str, indexed: bool) -> Head:
    """The record of a call. That of an ordinary function has every default."""
    head = HEADS.get(name, _PLAIN)
    return head if head.indexed == indexed else _PLAIN


def head_of(factor: Atom) -> Head:
    return head_named(factor.head, factor.index is not None)


def varied_parts(factor: Atom) -> Parts:
    """What the atom is a function of: its parts, or those of the call that it holds."""
    call = as_atom(factor.args[0]) if head_of(factor).holds_call and len(factor.args) == 1 else None
    return (call or factor).parts
