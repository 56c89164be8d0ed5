"""The meaning of Mathematica's built-in names."""

from __future__ import annotations

import re
from functools import cached_property, partial
from itertools import combinations_with_replacement

from ... import limits
from ...errors import AngError
from ...interpreter.operators import invariant
from ...syntax.nodes import Node
from ...terms.arithmetic import HALF, add, add_all, div, exponential, mul, mul_all, power, sqrt, sub
from ...terms.coefficients import symbol
from ...terms.core import EULER_GAMMA, PI, UNIT_I, Value, is_expression
from ...terms.invariants import as_invariant
from ...terms.substitution import substitute
from ...terms.vectors import Vector, vector
from ..export.names import legal_name
from . import feyncalc
from .foreign import DENOMINATORS, Calls, Foreign, special_functions

_E = exponential(1)
_CONSTANTS = {"Pi": PI, "I": UNIT_I, "E": _E, "EulerGamma": EULER_GAMMA, "True": True, "False": False}
_CONSTANTS |= {"Degree": div(PI, 180), "GoldenRatio": mul(add(1, sqrt(5)), HALF)}
_NO_VALUES = frozenset(
    {"Infinity", "ComplexInfinity", "DirectedInfinity", "Indeterminate", "Null", "$Failed", "$Aborted"}
)
_MOST_VECTORS_PAIRED = 60
_WRAPPERS = (
    *("Hold", "HoldForm", "InputForm", "FullForm", "Identity", "Evaluate", "Simplify", "FullSimplify", "Expand"),
    *("Factor", "Together", "FCI", "FCE", "Contract", "ExpandScalarProduct", "FeynAmpDenominatorExplicit"),
)


def _of(head: str, reading: Foreign, x: Value) -> Value:
    return reading.runtime.make(head, (x,))


def _inverse_tanh(reading: Foreign, x: Value) -> Value:
    return mul(sub(_of("log", reading, add(1, x)), _of("log", reading, sub(1, x))), HALF)


def _factorial(reading: Foreign, n: Value) -> Value:
    return _of("Gamma", reading, add(n, 1))


def _beta(reading: Foreign, a: Value, b: Value) -> Value:
    return div(mul(_of("Gamma", reading, a), _of("Gamma", reading, b)), _of("Gamma", reading, add(a, b)))


def _harmonic(reading: Foreign, weights: Value, x: Value) -> Value:
    """HPL[{2, -1}, x], where a weight n stands for |n| - 1 zeros and its sign."""
    if not isinstance(weights, tuple) or any(type(n) is not int or abs(n) > limits.active.order for n in weights):
        raise AngError("HPL takes a list of small integers, and an argument")
    word = [a for n in weights if type(n) is int for a in (*[0] * (abs(n) - 1), (n > 0) - (n < 0))]
    return mul(reading.runtime.make("G", tuple(word), (x,)), (-1) ** word.count(1))


def _series_data(reading: Foreign, x: Value, at: Value, terms: Value, first: Value, last: Value, step: Value) -> Value:
    if at != 0 or step != 1 or not isinstance(terms, tuple) or type(first) is not int:
        raise AngError("only a series about 0 in whole powers can be read", hint="apply Normal to it first")
    return add(add_all(mul(c, power(x, k)) for k, c in enumerate(terms, first)), reading.order_term(x, last))


def _derivative(reading: Foreign, e: Value, by: Value) -> Value:
    """D[e, x] or D[e, {x, n}]."""
    x, times = by if isinstance(by, tuple) and len(by) == 2 else (by, 1)
    return reading.runtime.call("diff", e, x, times)


_CALLS: Calls = {
    **DENOMINATORS,
    **feyncalc.CALLS,
    **{(name, 1): lambda _, x: x for name in _WRAPPERS},
    ("Plus", None): lambda _, *terms: add_all(terms),
    ("Times", None): lambda _, *factors: mul_all(factors),
    ("List", None): lambda _, *items: items,
    ("Power", 2): lambda r, x, y: r.power(x, y),
    ("Rational", 2): lambda _, x, y: div(x, y),
    ("Complex", 2): lambda _, x, y: add(x, mul(y, UNIT_I)),
    ("Dot", 2): Foreign.dot,
    ("Log", 2): lambda r, base, x: div(_of("log", r, x), _of("log", r, base)),
    ("Log10", 1): lambda r, x: div(_of("log", r, x), _of("log", r, 10)),
    ("Log2", 1): lambda r, x: div(_of("log", r, x), _of("log", r, 2)),
    ("Sec", 1): lambda r, x: power(_of("cos", r, x), -1),
    ("Csc", 1): lambda r, x: power(_of("sin", r, x), -1),
    ("Coth", 1): lambda r, x: power(_of("tanh", r, x), -1),
    ("ArcCot", 1): lambda r, x: _of("atan", r, power(x, -1)),
    ("ArcTanh", 1): _inverse_tanh,
    ("ArcCoth", 1): lambda r, x: _inverse_tanh(r, power(x, -1)),
    ("ArcSinh", 1): lambda r, x: _of("log", r, add(x, sqrt(add(mul(x, x), 1)))),
    ("ArcCosh", 1): lambda r, x: _of("log", r, add(x, mul(sqrt(add(x, 1)), sqrt(sub(x, 1))))),
    ("Conjugate", 1): lambda r, x: sub(_of("re", r, x), mul(UNIT_I, _of("im", r, x))),
    ("PolyGamma", 1): lambda r, x: r.runtime.make("polygamma", (0, x)),
    ("Factorial", 1): _factorial,
    ("Beta", 2): _beta,
    ("HPL", 2): _harmonic,
    ("G", None): Foreign.goncharov,
    ("D", 2): _derivative,
    ("O", 1): lambda r, x: r.order_term(x, 1),
    ("SeriesData", 6): _series_data,
}


def _primed(head: Node, args: list[Node]) -> str | None:
    """The name for an invariant such as t', which Mathematica writes as Derivative[1][t]."""
    if head.kind != "square_call" or head.parts[0] != "Derivative" or [arg.kind for arg in args] != ["name"]:
        return None
    orders = [order.parts[0] for order in head.parts[1]]
    return args[0].parts[0] + "Prime" * int(orders[0]) if orders in (["1"], ["2"], ["3"]) else None


class MathematicaReading(Foreign):
    def power(self, base: Value, exponent: Value) -> Value:
        return exponential(exponent) if base == _E and is_expression(exponent) else super().power(base, exponent)

    def plain(self, name: str, node: Node) -> Value:
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name[0] == "#":
            raise AngError("a slot of a pure function is no value")
        if name in _NO_VALUES:
            raise AngError(f"{name} is no value: the calculation that wrote this text went wrong")
        return self.before_export(name.replace("$", "S"))

    def is_reserved(self, name: str) -> bool:
        """Whether `export` would have put `my` before this name."""
        return name[0].isupper() and not re.fullmatch(r"[ABFJLMPQRT-Z]|[A-Z]\d+", name)

    def before_export(self, name: str) -> Value:
        """`export` writes myC for C, k1 for the vector k_1, and ab for a.b. A name that the script uses wins."""
        if not self.is_variable(name) and name not in self.script.in_use:
            bare = name[2:] if name[:2] == "my" and name[2:] and self.is_reserved(name[2:]) else name
            found = self._exported_vectors.get(bare, [])
            if len(found) == 1:
                return self.dot(*found[0]) if found[0][1:] else found[0][0]
            return self.in_script(bare)
        return self.in_script(name)

    def invariant(self, node: Node) -> str:
        found = self._exported_vectors.get(node.parts[0], []) if node.kind == "name" else []
        if len(found) == 1 and found[0][1:]:
            return invariant(found[0][0], found[0][1], self.runtime)
        return super().invariant(node)

    @cached_property
    def _exported_vectors(self) -> dict[str, list[tuple[Vector, ...]]]:
        """The script's vectors and their products, by the names that `export` gives them."""
        kinematics = self.runtime.kinematics
        made = {side for name in kinematics.assigned for side in as_invariant(name) or () if "(" in side}
        vectors = kinematics.declared | {name: vector(name) for name in made}
        groups: list[tuple[str, ...]] = [(name,) for name in vectors]
        if type(self) is MathematicaReading and len(vectors) <= _MOST_VECTORS_PAIRED:
            groups += combinations_with_replacement(sorted(vectors), 2)
        found: dict[str, list[tuple[Vector, ...]]] = {}
        for group in groups:
            if not group[0].isalnum() or group[1:]:
                found.setdefault(legal_name(".".join(group), ""), []).append(tuple([vectors[name] for name in group]))
        return found

    def on_square_call(self, node: Node, name: str, args: list[Node]) -> Value:
        if name == "Subscript" or (name == "SMP" and len(args) == 1):
            return self.on_name(node, self._subscripted(args))
        if (title := f"{name}[{','.join(str(arg.parts[0]) for arg in args if arg.parts)}]") in self.own:
            return self.own[title]()
        name = self.head(name)
        if definition := self.own_definition(name):
            return definition(*self.values(args))
        if special := getattr(self, f"_held_{name}", None):
            return special(*args)
        if name in _NO_VALUES:
            return self.plain(name, node)
        if name in feyncalc.IN_D_DIMENSIONS:
            self.script.dimensions.add("D")
        if name in feyncalc.WITH_OPTIONS:
            feyncalc.check_dimensions(self, name, args)
            args = [arg for arg in args if not feyncalc.is_dimension_option(arg)]
        build = self.known_call(name, len(args), _CALLS) or special_functions("mathematica").get((name, len(args)))
        if build:
            return build(self, *self.values(args))
        if name in feyncalc.NAMES:
            raise AngError(f"FeynCalc's {name} cannot be read with these arguments")
        if name[:2] == "my" and name[2:] and self.is_reserved(name[2:]):
            name = name[2:]
        return self.exported_call(name, self.values(args))

    def _subscripted(self, args: list[Node]) -> str:
        """m_t for Subscript[m, t] and for SMP["m_t"]."""
        name = "_".join(str(arg.parts[0]) for arg in args)
        if any(arg.kind not in ("name", "number", "string") for arg in args) or not name.isidentifier():
            raise AngError("this cannot be read as one name", hint="replace it by a plain symbol first")
        return name

    def _held_With(self, *args: Node) -> Value:
        assignments = args[0].parts[0] if len(args) == 2 and args[0].kind == "list" else None
        if assignments is None or any(a.kind != "assign" or a.parts[0].kind != "name" for a in assignments):
            raise AngError("With takes a list of assignments to names, and an expression")
        return self.within({a.parts[0].parts[0]: a.parts[1] for a in assignments}, recursive=False).value(args[1])

    def _held_Momentum(self, *args: Node) -> Value:
        """The dimension is not looked at, but for D - 4, which takes the part beyond four dimensions."""
        if len(args) not in (1, 2):
            raise AngError("Momentum takes a momentum and a dimension")
        if args[1:] and args[1].kind == "name":
            self.script.dimensions.add(args[1].parts[0])
        p = self.momentum(self.value(args[0]))
        return feyncalc.Beyond(p) if args[1:] and feyncalc.is_beyond_four(args[1]) else p

    def _held_LorentzIndex(self, *args: Node) -> Value:
        if len(args) not in (1, 2) or (args[1:] and feyncalc.is_beyond_four(args[1])):
            raise AngError("LorentzIndex can be read in four and in D dimensions only")
        return self.slot(self.value(args[0]))

    def _held_Pair(self, *args: Node) -> Value:
        if len(args) != 2:
            raise AngError("Pair takes two momenta or indices")
        calls = [part for arg in args for part in arg.walk() if part.kind == "square_call"]
        in_four = any(call.parts[0] in ("Momentum", "LorentzIndex") and len(call.parts[1]) == 1 for call in calls)
        return (feyncalc.pair_in_four if in_four else feyncalc.pair)(self, *self.values(args))

    def _held_AngularI(self, *args: Node) -> Value:
        if len(args) not in (3, 4) or any(arg.kind != "list" for arg in (*args[:2], *args[3:])):
            raise AngError("AngularI takes a list of powers, a list of vectors, and the dimension")
        vectors = tuple([self.vector(self.value(item)) for item in args[1].parts[0]])
        integral = self.runtime.make("I", vectors, self.values(args[2:3]), self.values(args[0].parts[0]))
        return self.pinned(integral, self.pins([rule for arg in args[3:] for rule in arg.parts[0]]))

    def _held_Function(self, *args: Node) -> Value:
        raise AngError("a pure function is no value")

    def _held_Rule(self, *args: Node) -> Value:
        raise AngError("a rule is no value", hint="save the expression itself, or a list of expressions")

    def on_assign(self, node: Node, target: Node, value: Node) -> Value:
        raise AngError("an assignment stands inside an expression", hint="end each assignment with `;`")

    def on_curried(self, node: Node, head: Node, args: list[Node]) -> Value:
        """Derivative[1, 0][f][x, y], where f is a name or a pure function; and FeynCalc's LC[mu, nu][p, q]."""
        if head.kind == "square_call" and head.parts[0] in ("LC", "LCD"):
            feyncalc.check_dimensions(self, head.parts[0], [])
            return self.tensor("levi_civita", *self.values(head.parts[1]), *map(self.momentum, self.values(args)))
        if primed := _primed(head, args):
            return self.on_name(node, primed)
        first, functions = head.parts if head.kind == "curried" else (head, [])
        if first.kind != "square_call" or first.parts[0] != "Derivative" or len(functions) != 1:
            raise AngError("a call of a call cannot be read")
        orders, (function,) = self.values(first.parts[1]), functions
        if len(orders) != len(args) or any(type(k) is not int or not 0 <= k <= limits.active.order for k in orders):
            raise AngError("Derivative needs one small whole number for each argument")
        slots = [f"#{place}" for place in range(1, len(args) + 1)]
        if function.kind == "name":
            body = Node(
                "square_call", node.offset, [function.parts[0], [Node("name", node.offset, [x]) for x in slots]]
            )
        else:
            body = function.parts[1][0] if function.kind == "square_call" and function.parts[0] == "Function" else head
        own = {slot: partial(symbol, name) for slot, name in zip(["#", *slots], [*slots[:1], *slots])}
        value = type(self)(self.script, self.place, {**self.own, **own}).value(body)
        for slot, order in zip(slots, orders):
            value = _derivative(self, value, (symbol(slot), order))
        return substitute(value, dict(zip(slots, self.values(args))), self.runtime)
