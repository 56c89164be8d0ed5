"""Compiling expressions into closures over a frame of local values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import eq, itemgetter, ne
from typing import TYPE_CHECKING, Any

from .. import limits
from ..errors import AngError, Place, Source, Undecided
from ..rewrite.patterns import UNSET, Frame
from ..rewrite.rules import Code
from ..syntax.nodes import Node
from ..terms.arithmetic import Collector, add, mul, mul_all, neg, power, sub
from ..terms.coefficients import symbol
from ..terms.core import Seq, Value
from . import operators
from .functions import spread
from .modules import RESERVED, Module
from .operators import as_list, truth
from .scope import Scope

if TYPE_CHECKING:
    from .runtime import Runtime

_OF_INTEGERS = {**operators.ORDERS, "==": eq, "!=": ne}
_LONGEST_PLAIN_CHAIN = 4
_MOST_TERMS_COMPILED_AHEAD = 5_000


class Expressions:
    """One method for each kind of node. Calls and rules are added by the subclasses."""

    def __init__(self, runtime: Runtime, module: Module, source: Source) -> None:
        self.runtime = runtime
        self.module = module
        self.source = source
        self.scope = Scope()

    def place(self, node: Node) -> Place:
        return Place(self.source, node.offset)

    def code(self, node: Node) -> Code:
        try:
            return getattr(self, "_" + node.kind)(node, *node.parts)
        except AngError as error:
            raise error if error.places else error.at(self.place(node)) from None

    def placed(self, node: Node, function: Callable[..., Value], *operands: Code) -> Code:
        """Code for a function of one or two operands, whose faults are reported at this node."""
        source, offset = self.source, node.offset
        first, last = operands[0], operands[-1]

        def unary(frame: Frame) -> Value:
            try:
                return function(first(frame))
            except AngError as error:
                raise error.at(Place(source, offset)) from None

        def binary(frame: Frame) -> Value:
            try:
                return function(first(frame), last(frame))
            except AngError as error:
                raise error.at(Place(source, offset)) from None

        return unary if len(operands) == 1 else binary

    def condition(self, node: Node) -> Code:
        code = self.code(node)
        return code if node.kind in ("comparison", "both", "either", "negation") else self.placed(node, truth, code)

    def items(self, nodes: list[Node]) -> Callable[[Frame], list[Value]]:
        """The values of a list of items. Those marked with `*` are spread out; other sequences stay whole."""
        codes = [self.code(node) for node in nodes]
        if any(node.kind == "splice" for node in nodes):
            marks = [node.kind == "splice" for node in nodes]
            return lambda frame: [
                x for mark, code in zip(marks, codes) for x in (code(frame) if mark else [code(frame)])
            ]
        if len(codes) == 1:
            (a,) = codes
            return lambda frame: [a(frame)]
        if len(codes) == 2:
            a, b = codes
            return lambda frame: [a(frame), b(frame)]
        if len(codes) == 3:
            a, b, c = codes
            return lambda frame: [a(frame), b(frame), c(frame)]
        return lambda frame: [code(frame) for code in codes]

    def _number(self, node: Node, text: str) -> Code:
        value = operators.literal(text)
        return lambda frame: value

    def _string(self, node: Node, text: str) -> Code:
        return lambda frame: text

    def _name(self, node: Node, name: str) -> Code:
        if local := self.scope.find(name):
            return local.reader(self.place(node)) if local.lazy else itemgetter(local.slot)
        if name in RESERVED:
            value = RESERVED[name]
            return lambda frame: value
        own, runtime, source = self.module.variables, self.runtime, self.source

        def read(frame: Frame) -> Value:
            variable = own.get(name) or runtime.shared.variables.get(name)
            try:
                if variable is not None:
                    return variable.read(runtime.kinematics)
                if name == "%":
                    raise AngError("there is no previous result yet")
                return symbol(name)
            except AngError as error:
                if error.message.startswith(("division", "the series")):
                    error.message = f"`{name}` was derived before its invariants were set: {error.message}"
                raise error.at(Place(source, node.offset)) from None

        return read

    def _wildcard(self, node: Node, text: str) -> Code:
        name = text.rstrip("_")
        if name not in self.scope.names:
            raise AngError(
                f"the wildcard `{text}` is not bound by the left side of a rule",
                hint="a wildcard stands on the left of `->`; the right side and the guard use its plain name",
            )
        return self._name(node, name)

    def _list(self, node: Node, nodes: list[Node]) -> Code:
        items = self.items(nodes)
        return lambda frame: spread(items(frame))

    def _splice(self, node: Node, inner: Node) -> Code:
        return self.placed(node, operators.spliced, self.code(inner))

    def _span(self, node: Node, first: Node, last: Node) -> Code:
        return self.placed(node, operators.span, self.code(first), self.code(last))

    def _index(self, node: Node, target: Node, nodes: list[Node]) -> Code:
        general = self.placed(node, operators.element, whole := self.code(target), self.items(nodes))
        if len(nodes) != 1 or target.kind != "name" or nodes[0].kind not in ("name", "number"):
            return general
        where = self.code(nodes[0])
        names = [self.scope.names.get(part.parts[0]) for part in (target, nodes[0])]
        if names[0] and names[1]:
            return _local_element(names[0].slot, names[1].slot, general)

        def index(frame: Frame) -> Value:
            items, i = whole(frame), where(frame)
            if type(i) is int and isinstance(items, tuple) and 0 < i <= len(items):
                return items[i - 1]
            return general(frame)

        return index

    def _negative(self, node: Node, inner: Node) -> Code:
        code, place = self.code(inner), self.place(node)

        def negative(frame: Frame) -> Value:
            value = code(frame)
            try:
                return -value if type(value) is int else neg(value)
            except AngError as error:
                raise error.at(place) from None

        return negative

    def _power(self, node: Node, base: Node, exponent: Node) -> Code:
        return self.placed(node, power, self.code(base), self.code(exponent))

    def _dot(self, node: Node, left: Node, right: Node) -> Code:
        return self.placed(node, self._scalar_product, self.code(left), self.code(right))

    def _scalar_product(self, left: Value, right: Value) -> Value:
        return self.runtime.kinematics.dot(*operators.factors_of_dot(left, right))

    def _sum(self, node: Node, *parts: Any) -> Code:
        if len(parts) > 2 * _MOST_TERMS_COMPILED_AHEAD and not self.scope.names:
            return self.placed(node, _same, lambda frame: self._streamed_sum(parts))
        codes = [self.code(part) for part in parts[::2]]
        if len(codes) <= _LONGEST_PLAIN_CHAIN:
            total = codes[0]
            for sign, code in zip(parts[1::2], codes[1:]):
                total = self.placed(node, _plus if sign == "+" else _minus, total, code)
            return total
        signs = [1, *(1 if sign == "+" else -1 for sign in parts[1::2])]

        def long_sum(frame: Frame) -> Value:
            collector = Collector()
            for code, sign in zip(codes, signs):
                collector.add(code(frame), sign)
            return collector.result()

        return self.placed(node, _same, long_sum)

    def _streamed_sum(self, parts: tuple[Any, ...]) -> Value:
        """A very long sum is data, read once. The code of all its terms would take ten times the room of its value."""
        collector = Collector()
        compiler = type(self)(self.runtime, self.module, self.source)
        for sign, part in zip(["+", *parts[1::2]], parts[::2]):
            scope = compiler.scope = Scope()
            code = compiler.code(part)
            collector.add(code(scope.new_frame()), 1 if sign == "+" else -1)
        return collector.result()

    def _product(self, node: Node, *parts: Any) -> Code:
        codes = [self.code(parts[0])]
        for mark, part in zip(parts[1::2], parts[2::2]):
            codes.append(self.reciprocal(part) if mark == "/" else self.code(part))
        if len(codes) > _LONGEST_PLAIN_CHAIN:
            return self.placed(node, lambda values: operators.checked(mul_all(values)), lambda f: [c(f) for c in codes])
        total = codes[0]
        for code in codes[1:]:
            total = self.placed(node, _times, total, code)
        return total

    def reciprocal(self, node: Node) -> Code:
        """1/node. Factors are inverted one by one, which spares multiplying them out and factoring them again."""
        if node.kind == "product" and len(node.parts) < 40 and all(mark == "*" for mark in node.parts[1::2]):
            codes = [self.reciprocal(part) for part in node.parts[::2]]
            return self.placed(node, mul_all, lambda frame: [code(frame) for code in codes])
        if node.kind == "power" and node.parts[1].kind == "number" and node.parts[1].parts[0].strip("0.") != "":
            return self.placed(node, lambda a, b: power(a, neg(b)), *map(self.code, node.parts))
        return self.placed(node, lambda value: power(value, -1), self.code(node))

    def _comparison(self, node: Node, *parts: Any) -> Code:
        runtime, place = self.runtime, self.place(node)
        first = self.code(parts[0])
        others = [(relation, self.code(part)) for relation, part in zip(parts[1::2], parts[2::2])]
        steps = [(relation, _OF_INTEGERS[relation], code) for relation, code in others]

        def comparison(frame: Frame) -> bool:
            if runtime.assuming is not None:
                return operators.assumed(parts[1::2], [first, *(code for _, code in others)], frame, runtime)
            left = first(frame)
            for relation, of_integers, code in steps:
                right = code(frame)
                try:
                    plain = type(left) is int and type(right) is int
                    if not (of_integers(left, right) if plain else operators.compare(relation, left, right, runtime)):
                        return False
                except AngError as error:
                    raise error.at(place) from None
                left = right
            return True

        return comparison

    def _both(self, node: Node, left: Node, right: Node) -> Code:
        return _connective(self.condition(left), self.condition(right), decisive=False)

    def _either(self, node: Node, left: Node, right: Node) -> Code:
        return self._never_assumed(node, _connective(self.condition(left), self.condition(right), decisive=True))

    def _negation(self, node: Node, inner: Node) -> Code:
        code = self.condition(inner)
        return self._never_assumed(node, lambda frame: not code(frame))

    def _never_assumed(self, node: Node, code: Code) -> Code:
        def run(frame: Frame) -> Value:
            if self.runtime.assuming is not None:
                raise AngError("assumptions are inequalities joined by `and`", self.place(node))
            return code(frame)

        return run

    def _choice(self, node: Node, test: Node, yes: Node, no: Node) -> Code:
        holds, first, second = self.condition(test), self.code(yes), self.code(no)
        return lambda frame: first(frame) if holds(frame) else second(frame)

    def bind(self, bindings: list[Node]) -> Code:
        """Declare the names of a `where`. The code that comes back clears them."""
        outer = dict(self.scope.names)
        names = [binding.parts[0] for binding in bindings]
        locals_ = [self.scope.declare(name, lazy=True) for name in names]
        for binding, local in zip(bindings, locals_):
            if names.count(local.name) > 1:
                raise AngError(f"`{local.name}` is bound twice", self.place(binding))
            with self.scope.nested():  # in its own definition a name keeps its outer meaning
                del self.scope.names[local.name]
                self.scope.names.update({local.name: outer[local.name]} if local.name in outer else {})
                local.code = self.code(binding.parts[1])
        slots, blanks = slice(locals_[0].slot, locals_[-1].slot + 1), [UNSET] * len(locals_)
        return lambda frame: frame.__setitem__(slots, blanks)

    def _where(self, node: Node, body: Node, bindings: list[Node]) -> Code:
        with self.scope.nested():
            clear, code = self.bind(bindings), self.code(body)
        return lambda frame: clear(frame) or code(frame)

    def turns(self, clauses: list[Node]) -> Callable[[Frame], Iterator[None]]:
        """Declare the names of a comprehension. The generator that comes back yields once for each turn."""
        clause = clauses[0]
        if clause.kind == "only":
            holds = self.condition(clause.parts[0])
            first = lambda frame: iter((None,) * holds(frame))  # noqa: E731
        else:
            first = self._each(clause, *clause.parts)
        if len(clauses) == 1:
            return first
        rest = self.turns(clauses[1:])
        return lambda frame: (None for _ in first(frame) for _ in rest(frame))

    def _each(self, node: Node, names: list[str], source: Node) -> Any:
        items, place = self.placed(source, as_list, self.code(source)), self.place(node)
        slots = [self.scope.declare(name).slot for name in names]

        def single(frame: Frame) -> Iterator[None]:
            slot = slots[0]
            for frame[slot] in items(frame):  # noqa: B020
                yield

        def several(frame: Frame) -> Iterator[None]:
            for item in items(frame):
                frame[slots[0] : slots[-1] + 1] = unpacked(item, len(slots), place)
                yield

        return single if len(slots) == 1 else several

    def _comprehension(self, node: Node, body: Node, clauses: list[Node]) -> Code:
        with self.scope.nested():
            turns, code = self.turns(clauses), self.code(body)

        def comprehension(frame: Frame) -> Value:
            values, most = [], limits.active.terms
            for _ in turns(frame):
                values.append(code(frame))
                if len(values) > most:
                    raise limits.exceeded("terms", "this list is too long").at(self.place(node))
            return tuple([tuple(value) if type(value) is Seq else value for value in values])

        return comprehension


def unpacked(item: Value, count: int, place: Place) -> tuple[Value, ...]:
    if not isinstance(item, tuple) or len(item) != count:
        raise AngError(f"{count} names need lists of {count} elements", place)
    return item


def _local_element(list_slot: int, position_slot: int, general: Code) -> Code:
    """A name from `where` that has no value yet is neither list nor integer, so it takes the general route."""

    def element(frame: Frame) -> Value:
        items, i = frame[list_slot], frame[position_slot]
        if type(i) is int and isinstance(items, tuple) and 0 < i <= len(items):
            return items[i - 1]
        return general(frame)

    return element


def _connective(first: Code, second: Code, decisive: bool) -> Code:
    """`or` and `and` in three-valued logic: a decisive second operand settles an undecided first."""

    def run(frame: Frame) -> bool:
        try:
            if first(frame) is decisive:
                return decisive
        except Undecided as undecided:
            try:
                if second(frame) is decisive:
                    return decisive
            except AngError:  # the first operand was there to protect the second
                pass
            raise undecided from None
        return second(frame)

    return run


def _same(value: Value) -> Value:
    return value


def _plus(a: Value, b: Value) -> Value:
    return a + b if type(a) is int and type(b) is int else add(a, b)


def _minus(a: Value, b: Value) -> Value:
    return a - b if type(a) is int and type(b) is int else sub(a, b)


def _times(a: Value, b: Value) -> Value:
    return operators.checked(mul(a, b))
