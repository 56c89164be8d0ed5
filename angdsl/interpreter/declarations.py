"""The statements that give values to names and invariants, or declare what a name is."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..errors import AngError
from ..syntax.nodes import Node, Statement, numbered_names
from ..terms.core import EXPRESSIONS, Value, all_atoms, as_name, describe, symbols
from ..terms.indices import Index
from ..terms.invariants import as_invariant
from ..terms.printer import brief
from ..terms.vectors import Basis, Vector, bases_of, momentum, vector, vectors_among
from . import advice, operators
from .checks import Action
from .definitions import LinearDefinition
from .modules import require_unreserved
from .operators import unpacked
from .script import Compute, Script, StatementForm, element_of


def _is_scalar_product(node: Node) -> bool:
    return node.kind == "dot" or (node.kind == "product" and node.parts[1:-1] == ["·"])


def _declared(items: list[str | Node]) -> list[str]:
    names = [name for item in items for name in ([item] if isinstance(item, str) else numbered_names(*item.parts))]
    for name in names:
        require_unreserved(name)
    return names


def _mentions(value: Value, base: Basis) -> bool:
    vectors = [v for factor in all_atoms(value) for v in vectors_among(factor)]
    return base in bases_of(vectors) or any(base.name in (as_invariant(name) or (name,)) for name in symbols(value))


def _assign(s: Script, statement: Statement, target: Node, node: Node) -> Action:
    compute = s.value(node)
    if target.kind == "name" and target.parts[0][0] != "%":
        require_unreserved(target.parts[0])
        return lambda: s.stored(target.parts[0], compute, node)
    if target.kind == "list" and all(item.kind == "name" for item in target.parts[0]):
        return lambda: _unpack(s, [item.parts[0] for item in target.parts[0]], compute, target, node)
    if _is_scalar_product(target):
        name_of = _invariant(s, target)
        define = _definition(s, statement, target, compute)
        return lambda: define() if _is_constrained(s, target) else _assign_invariant(s, name_of(), compute())
    if target.kind in ("sum", "product", "power", "negative"):
        return _definition(s, statement, target, compute)
    hint = "a function is defined by `def f(x) = ...`, and a rule by `rule name: f(x_) -> ...`"
    raise AngError("only a name or a scalar product can be assigned to", hint=hint if target.kind == "call" else None)


def _is_constrained(s: Script, target: Node) -> bool:
    """Whether `p.q = ...` has to be solved, or may contradict an equation, so that it is no plain assignment."""
    kinematics = s.runtime.kinematics
    sides = [s.value(part)() for part in target.parts if type(part) is Node]
    vectors = [side for side in sides if type(side) is Vector]
    if len(vectors) < 2:
        return len(vectors) < sum(not as_name(side) for side in sides)  # as in 2·p.q
    a, b = (v.basis for v in vectors)
    if not a or not b:
        return all(v.is_momentum for v in vectors)
    return (
        a.name in kinematics.varying
        or b.name in kinematics.varying
        or bool(kinematics.solved_by(kinematics.name(a, b)))
    )


def _definition(s: Script, statement: Statement, target: Node, compute: Compute) -> Action:
    runtime, left_side = s.runtime, s.value(target)

    def define() -> Value:
        with runtime.scratch_kinematics(inherit=True) as scratch:
            scratch.assigned.clear()
            left = left_side()
        right = compute()
        LinearDefinition(runtime.kinematics, left, right, s.text(statement)).apply(runtime.assign_invariants)
        return right

    return define


def _unpack(s: Script, names: list[str], compute: Compute, target: Node, node: Node) -> Value:
    kinematics = s.runtime.kinematics
    for name in names:
        require_unreserved(name)
    kinematics.wanted_names = tuple(names)
    try:
        with kinematics.watching(passed_on=False) as reads:
            values = unpacked(compute(), len(names), s.place(target))
    finally:
        kinematics.wanted_names = ()
    for place, (name, value) in enumerate(zip(names, values)):
        s.set(name, value, reads, (partial(element_of, compute, place), node))
    return values


def _invariant(s: Script, target: Node) -> Callable[[], str]:
    sides = [s.value(part) for part in target.parts if type(part) is Node]

    def name() -> str:
        left, right = (side() for side in sides)
        for side in (left, right):
            if as_name(side):
                raise AngError(f"{brief(side)} is not a vector", hint=f"declare it first: vectors {brief(side)}")
        return operators.invariant(left, right, s.runtime)

    return name


def _assign_invariant(s: Script, name: str, value: Value) -> Value:
    if type(value) not in EXPRESSIONS:
        raise AngError(f"{name} needs an exact expression, not {describe(value)}")
    s.runtime.assign_invariants({name: value})
    return value


def _unset(s: Script, statement: Statement, targets: list[Node]) -> Action:
    def unset() -> None:
        for target in targets:
            if _is_scalar_product(target):
                s.runtime.assign_invariants({_invariant(s, target)(): None})
            elif target.kind == "name":
                require_unreserved(target.parts[0])
                s.module.variables.pop(target.parts[0], None)
                s.runtime.forget_results(shipped_too=False)
            else:
                raise AngError("only a name or a scalar product can be unset", s.place(target))

    return unset


def _declare(s: Script, name: str, v: Vector) -> None:
    earlier = s.runtime.kinematics.declared.get(name, v)
    if earlier is not v and earlier.basis and not earlier.basis.components:
        for other, variable in s.module.variables.items():
            if other != "%" and _mentions(variable.value, earlier.basis):
                mend = f"to give it these components, leave out this line and use subs({other}, [{name} -> [...]])"
                s.runtime.warn(f"`{other}` keeps the earlier {name}, which has no components; {mend}")
    if name in s.runtime.kinematics.varying or earlier.is_momentum != v.is_momentum:
        s.runtime.assign_invariants(dict.fromkeys(s.runtime.kinematics.forget(name)))
    s.set(name, v)
    s.runtime.kinematics.declared[name] = v


def _momenta(s: Script, statement: Statement, names: list[str | Node]) -> Action:
    return _vectors(s, statement, names, momentum)


def _vectors(
    s: Script, statement: Statement, items: list[str | Node], make: Callable[[str], Vector] = vector
) -> Action:
    names = _declared(items)

    def declare() -> None:
        for name in names:
            _declare(s, name, make(name))

    return declare


def _indices(s: Script, statement: Statement, items: list[str | Node]) -> Action:
    names = _declared(items)

    def declare() -> None:
        for name in names:
            s.set(name, Index(name))

    return declare


def _property(s: Script, statement: Statement, word: str, items: list[str | Node]) -> Action:
    names = _declared(items)

    def declare() -> None:
        for name in names:
            if s.runtime.declare(s.module, name, word):
                advice.on_late_property(s.runtime, s.module, name, word)
            if word == "noncommuting":  # so that A*B, without arguments, keeps its order too
                s.set(name, s.runtime.make(name, ()))

    return declare


def _vector(s: Script, statement: Statement, name: str, node: Node) -> Action:
    compute = s.value(node)

    def declare() -> None:
        value = compute()
        if isinstance(value, tuple):
            _declare(s, name, vector(name, value))
        elif type(value) is Vector and value.basis and value.basis.name is None:
            _declare(s, name, vector(name, value.basis.components))
        elif type(value) is Vector:
            s.set(name, value)
        else:
            raise AngError(f"a vector is a list of components or a sum of vectors, not {describe(value)}")

    return declare


FORMS: dict[str, StatementForm] = {
    "assign": _assign,
    "unset": _unset,
    "momenta": _momenta,
    "vectors": _vectors,
    "indices": _indices,
    "property": _property,
    "vector": _vector,
}
