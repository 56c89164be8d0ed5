"""Components of vectors, the metric and the Levi-Civita tensor. A repeated index is contracted in every product.

A slot of a tensor holds an index, or a vector that is contracted with it. The Levi-Civita tensor is four-dimensional,
so the product of two is a determinant of `metric4`, the metric of those four dimensions. Vectors lie within them, but
for the direction and the products of a decay, whose part beyond has the Euclidean square `hat2`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import cast

from ..errors import AngError
from .arithmetic import add, add_all, div, mul, mul_all, neg, plain_product, power, sub
from .coefficients import DIMENSION, symbol
from .context import Context
from .core import CONTRACTS, WORD, Atom, Expression, Monomial, Value, as_atom, as_name, atom, from_terms, terms_of
from .heads import Head, register
from .indices import Index
from .matrices import Minors
from .running import running
from .vectors import Basis, Vector, combination, vector

Slot = Index | Vector

COMPONENT, METRIC, METRIC4, LEVI_CIVITA = "component", "metric", "metric4", "levi_civita"


def _tensor(head: str, slots: Sequence[Slot]) -> Expression:
    factor = atom(head, tuple(slots))
    factor.merges = CONTRACTS
    return factor.value


def _order(slot: Slot) -> tuple[object, ...]:
    return slot.rank, slot.key


def _terms(slot: Slot) -> Iterator[tuple[Slot, Value]]:
    """A tensor is linear in each vector. One without a name, or at rest, is a sum over the axes."""
    if type(slot) is Index:
        yield slot, 1
        return
    for base, weight in slot.terms:
        if base.name and len(base.components or ()) != 1:
            yield combination([(base, 1)]), weight
        else:
            axes = enumerate(base.components or ())
            yield from ((vector(None, (0,) * i + (1,)), mul(weight, c)) for i, c in axes if c)


def _linear(build: Callable[..., Value], slots: Sequence[Slot]) -> Value:
    choices = product(*(list(_terms(slot)) for slot in slots))
    return add_all(mul_all([build(*(slot for slot, _ in c)), *(weight for _, weight in c)]) for c in choices)


def metric(a: Slot, b: Slot) -> Value:
    """The metric in d dimensions. With one vector it is a component, and with two their product."""
    a, b = sorted((a, b), key=_order)
    if type(b) is Vector:
        return running().kinematics.dot(a, b)
    if type(a) is Vector:
        return _linear(lambda *slots: _tensor(COMPONENT, slots), (a, b))
    return DIMENSION if a == b else _tensor(METRIC, (a, b))


def _reaches_beyond(base: Basis) -> bool:
    kinematics = running().kinematics
    if base.is_momentum:
        return base.name in kinematics.varying
    return base.name is not None and not base.components and (base.name == "k" or base.name not in kinematics.declared)


def _hat2(v: Vector) -> Value:
    base = v.basis
    is_symbol = base and base.name and base.name not in running().kinematics.declared
    return atom("hat2", (symbol(base.name) if base and base.name and is_symbol else v,)).value


def _metric4(a: Slot, b: Slot) -> Value:
    a, b = sorted((a, b), key=_order)
    if any(type(slot) is Vector and not _reaches_beyond(slot.terms[0][0]) for slot in (a, b)):
        return metric(a, b)
    if type(a) is Vector and type(b) is Vector:
        return add(metric(a, b), _hat2(a) if a is b else div(sub(_hat2(a.plus(b)), _hat2(a.plus(b.times(-1)))), 4))
    return 4 if a == b else _tensor(METRIC4, (a, b))


def metric4(a: Slot, b: Slot) -> Value:
    return _linear(_metric4, (a, b))


def _levi_civita(*slots: Slot) -> Value:
    if len(set(slots)) < 4:
        return 0
    rows = [slot.terms[0][0].components if type(slot) is Vector else None for slot in slots]
    if any(row and row[4:] for row in rows):
        raise AngError("levi_civita is four-dimensional, but one of its vectors has more than four components")
    if all(rows):
        return Minors(tuple([(*(row or ()), 0, 0, 0)[:4] for row in rows])).determinant()
    swaps = sum(_order(a) > _order(b) for a, b in combinations(slots, 2))  # type: ignore[operator]
    return mul(_tensor(LEVI_CIVITA, sorted(slots, key=_order)), (-1) ** swaps)


def levi_civita(*slots: Slot) -> Value:
    """For four vectors it is the determinant of their components, energy first."""
    return _linear(_levi_civita, slots)


BUILDERS: dict[str, Callable[..., Value]] = {
    COMPONENT: metric,
    METRIC: metric,
    METRIC4: metric4,
    LEVI_CIVITA: levi_civita,
}


def is_tensor(factor: Atom) -> bool:
    return factor.merges == CONTRACTS


def _count(factor: Atom, index: Index) -> int:
    inner = [as_atom(part) for part in factor.args] if factor.head == WORD else []
    return factor.args.count(index) + sum(part.args.count(index) for part in inner if part)


def with_slot(factor: Atom, old: Slot, new: Slot) -> Value:
    """The atom with another slot in the first place that holds `old`."""
    args = list(factor.args)
    if factor.head == WORD:
        parts = [part for part in map(as_atom, args) if part]
        place = next(i for i, part in enumerate(parts) if old in part.args)
        return mul_all([*args[:place], with_slot(parts[place], old, new), *args[place + 1 :]])
    args[args.index(old)] = new
    if is_tensor(factor):
        return BUILDERS[factor.head](*args)
    return running().make(factor.head, tuple(args), factor.tail, factor.index)


def _contracted(first: Atom, other: Atom) -> Value | None:
    """The product of two atoms, if it can be worked out."""
    if first.head == LEVI_CIVITA:
        if other.head != LEVI_CIVITA or not is_tensor(other):
            return None
        return neg(_determinant([[metric4(a, b) for b in other.args] for a in first.args]))  # type: ignore[arg-type]
    if first.head == METRIC4 and not (is_tensor(other) and other.head in (METRIC4, LEVI_CIVITA)):
        return None
    for index, rest in (first.args, first.args[::-1]):
        if type(index) is Index and isinstance(rest, Slot) and _count(other, index):
            return with_slot(other, index, rest)
    return None


def _determinant(rows: list[list[Value]]) -> Value:
    """By minors and without any division, since the entries hold indices."""
    if not rows:
        return 1
    minors = (_determinant([row[:i] + row[i + 1 :] for row in rows[1:]]) for i in range(len(rows)))
    return add_all(mul(mul(entry, (-1) ** i), minor) for i, (entry, minor) in enumerate(zip(rows[0], minors)))


def _without(monomial: Monomial, *factors: Atom) -> Monomial:
    return tuple([(f, left) for f, e in monomial if (left := e - factors.count(f))])


def _normal(monomial: Monomial) -> Expression:
    tensors = [factor for factor, _ in monomial if is_tensor(factor)]
    for first in tensors:
        for index in (slot for slot in first.args if type(slot) is Index):
            if sum(_count(factor, index) * abs(e) for factor, e in monomial if not is_tensor(factor)) > 1:
                raise AngError(f"the index {index} cannot occur more than twice in a product", hint="use another name")
        for other, exponent in monomial:
            if exponent > (other is first) and (joined := _contracted(first, other)) is not None:
                return mul(_normal(_without(monomial, first, other)), cast(Expression, joined))
    return from_terms({monomial: 1})


def _product(left: Monomial, right: Monomial) -> Expression:
    tensors = plain_product(*(tuple([entry for entry in side if is_tensor(entry[0])]) for side in (left, right)))
    others = mul(*(from_terms({tuple([e for e in side if not is_tensor(e[0])]): 1}) for side in (left, right)))
    return add_all(mul(_normal(plain_product(tensors, monomial)), c) for monomial, c in terms_of(others).items())


def _power(factor: Atom, exponent: int) -> Expression:
    if exponent not in (0, 2) and any(type(slot) is Index for slot in factor.args):
        what = "stand below the line" if exponent < 0 else "occur more than twice in a product"
        raise AngError(f"the index {next(slot for slot in factor.args if type(slot) is Index)} cannot {what}")
    return mul(power(cast(Expression, _contracted(factor, factor)), exponent // 2), factor.value if exponent % 2 else 1)


def as_slot(value: Value) -> Slot | None:
    """The symbol k is the direction, as it is beside a vector."""
    return value if isinstance(value, Slot) else vector("k") if as_name(value) == "k" else None


def _mapped(factor: Atom, function: Callable[[Value], Value], context: Context) -> Value | None:
    """A tensor does not depend on the products of its vectors, so no value of one is pinned to it."""
    args, tail = tuple(map(function, factor.args)), tuple(map(function, factor.tail))
    if (args, tail) == (factor.args, factor.tail):
        return None
    return tensor(factor.head, args) if is_tensor(factor) else context.make(factor.head, args, tail)


def is_meant(name: str, args: Sequence[Value]) -> bool:
    """Scripts have functions of their own named metric or component. Those hold neither an index nor a momentum."""
    own = name in (METRIC4, LEVI_CIVITA)
    return any(type(arg) is Index or (type(arg) is Vector and (own or arg.is_momentum)) for arg in args)


def tensor(name: str, args: Sequence[Value]) -> Value:
    count, slots = 4 if name == LEVI_CIVITA else 2, [as_slot(arg) for arg in args if arg != 0]
    if len(args) != count or None in slots:
        hint = "declare them first, with `indices mu, nu` and `momenta p, q`"
        raise AngError(f"{name} takes {count} indices or vectors", hint=hint)
    return BUILDERS[name](*slots) if len(slots) == count else 0


def _component_text(factor: Atom, args: list[str]) -> str | None:
    return f"{args[0]}({args[1]})" if is_tensor(factor) and args[0].isidentifier() else None


for _name in BUILDERS:
    _text = _component_text if _name == COMPONENT else None
    register(Head(_name, mapped=_mapped, product=_product, power=_power, call_text=_text))
