"""Atoms with variables of their own, such as those of integration. Nothing from outside may replace or capture them."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from .coefficients import symbol
from .context import Context
from .core import Atom, Value, all_atoms, as_atom, as_name, atom, symbols
from .substitution import Substitution

Parts = tuple[Value, ...]


def apart_from(variables: Parts, value: Value) -> Parts:
    """These variables, or if the value holds one of them, others with a further argument: t(1, 1) in place of t(1)."""
    taken = {*(factor.value for factor in all_atoms(value)), *map(symbol, symbols(value))}
    calls = [as_atom(variable) or atom(as_name(variable) or "t") for variable in variables]
    choices = (tuple([atom(call.head, (*call.args, n)).value for call in calls]) if n else variables for n in count())
    return next(choice for choice in choices if taken.isdisjoint(choice))


def _renamed(value: Parts, old: Parts, new: Parts, context: Context) -> Parts:
    return tuple(map(Substitution({as_atom(x) or as_name(x): y for x, y in zip(old, new)}, context), value))


class Binder:
    """The variables stand after the `;`. `usual` gives those that are meant where none do."""

    def __init__(self, usual: Callable[[Atom], Parts] = lambda factor: ()) -> None:
        self.usual = usual

    def variables(self, factor: Atom) -> Parts:
        return factor.tail or self.usual(factor)

    def mapped(self, factor: Atom, function: Callable[[Value], Value], context: Context) -> Value | None:
        return self.rebuilt(factor, function, (), context)

    def rebuilt(self, factor: Atom, function: Callable[[Value], Value], avoid: Value, context: Context) -> Value | None:
        """The atom with a function applied inside it, and with variables that `avoid` does not hold."""
        variables = self.variables(factor)
        hidden = tuple([atom("~bound", (factor.depth, i)).value for i in range(len(variables))])
        inside = _renamed(factor.args, variables, hidden, context)
        index, args = factor.index and tuple(map(function, factor.index)), tuple(map(function, inside))
        if (index, args) == (factor.index, inside) and apart_from(variables, avoid) == variables:
            return None
        fresh = apart_from(variables, (index or (), args, avoid))
        tail = factor.tail if fresh == variables else fresh
        return context.make(factor.head, _renamed(args, hidden, fresh, context), tail, index)
