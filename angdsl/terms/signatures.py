"""Decorators that only tell the type checker that an operation on expressions gives an expression."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol, cast, overload

from .core import Expression, Value


class Unary(Protocol):
    @overload
    def __call__(self, a: Expression, /) -> Expression: ...
    @overload
    def __call__(self, a: Value, /) -> Value: ...


class Binary(Protocol):
    @overload
    def __call__(self, a: Expression, b: Expression, /) -> Expression: ...
    @overload
    def __call__(self, a: Value, b: Value, /) -> Value: ...


class Fold(Protocol):
    @overload
    def __call__(self, values: Iterable[Expression], /) -> Expression: ...
    @overload
    def __call__(self, values: Iterable[Value], /) -> Value: ...


def unary(function: Callable[[Value], Value]) -> Unary:
    return cast(Unary, function)


def binary(function: Callable[[Value, Value], Value]) -> Binary:
    return cast(Binary, function)


def fold(function: Callable[[Iterable[Value]], Value]) -> Fold:
    return cast(Fold, function)
