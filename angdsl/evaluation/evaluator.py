"""Ball values of the special functions, and of the coefficients of masters that have no closed form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, arb, fmpq

from .. import limits
from ..angular.branch import is_integral_or_branch
from ..angular.integral import is_integral
from ..angular.physical import require_physical
from ..errors import AngError, Singular
from ..terms.arithmetic import add, mul, sub
from ..terms.balls import Evaluator, NoValue, vanishes, without_value
from ..terms.coefficients import EPS
from ..terms.core import NUMBERS, Atom, Value, all_atoms, as_atom, symbols
from ..terms.printer import brief, enumeration
from ..terms.vectors import Vector

_MOST_LETTERS_IN_A_BATCH = 16


def is_goncharov(factor: Atom) -> bool:
    return factor.head == "G" and len(factor.tail) == 1 and factor.index is None


def _named_coefficient(factor: Atom) -> tuple[Atom, int] | None:
    """The master or branch integral and the order, for Laurent(integral, order)."""
    if factor.head == "Laurent" and len(factor.args) == 2 and type(factor.args[1]) is int:
        inner = as_atom(factor.args[0])
        if inner and is_integral_or_branch(inner) and len(inner.tail) == 1:
            return inner, factor.args[1]
    return None


def require_invariants(vectors: Sequence[Vector], context: Any, known: Any = ()) -> None:
    """Name all that is missing at once."""
    missing = sorted(symbols(context.kinematics.gram(vectors)).difference(known))
    if missing:
        error = without_value(missing[0])
        error.message = (
            f"{enumeration(missing)} {'have' if missing[1:] else 'has'} no value, "
            f"but the integral over {enumeration([brief(v) for v in vectors])} needs numbers"
        )
        raise error


class Numeric(Evaluator):
    def prepare(self, value: Value) -> None:
        by_argument: dict[Value, list[Atom]] = {}
        coefficients = []
        for factor in all_atoms(value):
            if factor not in self.known:
                if is_goncharov(factor):
                    by_argument.setdefault(factor.tail[0], []).append(factor)
                elif _named_coefficient(factor):
                    coefficients.append(factor)
        for factors in by_argument.values():
            for batch in by_alphabet(factors):
                self._goncharovs(batch)
        self._coefficients(coefficients)

    def function(self, factor: Atom) -> acb:
        head, args = factor.head, factor.args
        if is_goncharov(factor):
            self._goncharovs([factor])
        elif _named_coefficient(factor):
            self._coefficients([factor])
        elif is_integral(factor):
            return self.integral(factor)
        elif head == "Branch" and len(factor.tail) == 1:
            return self._about_dimension(factor)
        elif head == "UnitIntegral" and len(args) == 1 == len(factor.tail) and (variable := as_atom(factor.tail[0])):
            return self._unit_integral(args[0], variable)
        elif (head, len(args)) in (("Li", 2), ("Cl", 2), ("S", 3)) and not factor.tail and factor.index is None:
            return self._polylogarithm(head, args[:-1], args[-1])
        else:
            return super().function(factor)
        return self.known[factor]

    def integral(self, factor: Atom) -> acb:
        return self._about_dimension(factor)

    def _about_dimension(self, factor: Atom) -> acb:
        """In a dimension that is a number, an integral is the first term of its series about that dimension."""
        if type(factor.tail[0]) not in NUMBERS:
            raise NoValue(
                f"{brief(factor.value)} depends on eps, so it is no number",
                hint="use nseries(e, eps, order, digits), or nintegrate(e, eps_value)",
            )
        near = self.context.make(factor.head, factor.args, (sub(factor.tail[0], mul(2, EPS)),), factor.index)
        series = self.context.call("master_series", near, 0)
        if any(not self.evaluate(c).contains(0) for k, c in series.terms.items() if k < 0):
            raise AngError(f"{brief(factor.value)} is at a pole in the dimension")
        return self.evaluate(series.coefficient(0))

    def _unit_integral(self, integrand: Value, variable: Atom) -> acb:
        from ..numerics.quadrature.tanh_sinh import integrate

        atoms = list(all_atoms(integrand))
        varying = {f for f in atoms if variable in all_atoms(f.value)}
        # What an enclosing integral has fixed, and what is the same at every node.
        steady = {f: ball for f, ball in self.known.items() if f not in varying}

        def at(node: arb) -> acb:
            inner = Numeric(self.context, self.point)
            inner.known = steady | {variable: acb(node)}
            value = inner.ball(integrand)
            steady.update({f: ball for f, ball in inner.known.items() if f not in varying and f != variable})
            return value

        return integrate(at)

    def _settled(self, value: Value, candidates: Sequence[Value]) -> Value:
        """The candidate that the value equals for a reason that its form hides; otherwise the value."""
        ball = self.ball(value)
        for other in candidates:
            if value != other and ball.overlaps(self.ball(other)) and vanishes(sub(value, other)):
                return other
        return value

    def _polylogarithm(self, head: str, orders: tuple[Value, ...], argument: Value) -> acb:
        from ..numerics.polylog import classical as polylogs

        if any(type(order) is not int for order in orders):
            if head == "Li":
                return self.ball(argument).polylog(self.ball(orders[0]))
            raise NoValue(f"the weight of {head} must be an integer")
        if sum(map(abs, orders)) > limits.active.order:
            raise limits.exceeded("order", f"the weight of this {head} is too high")
        z = self.ball(self._settled(argument, (0, 1)))
        return {"Li": polylogs.li, "Cl": polylogs.clausen, "S": polylogs.nielsen}[head](*orders, z)  # type: ignore[operator]

    def _goncharovs(self, factors: list[Atom]) -> None:
        from ..numerics.polylog.goncharov import goncharov

        z = factors[0].tail[0]
        if max(len(factor.args) for factor in factors) > limits.active.order:
            raise limits.exceeded("order", "the weight of this G is too high")
        letters: list[Value] = []
        place = {}
        for letter in dict.fromkeys(letter for factor in factors for letter in factor.args):
            same = self._settled(letter, (0, z))
            if same not in letters:
                letters.append(same)
            place[letter] = letters.index(same)
        words = [tuple([place[letter] for letter in factor.args]) for factor in factors]
        if self._settled(z, (0,)) == 0:
            if any(word and all(letters[i] == 0 for i in word) for word in words):
                raise Singular("G(0, ..., 0; 0) diverges")
            values = [acb(0 if word else 1) for word in words]
        else:
            at_end = letters.index(z) if z in letters else None
            values = goncharov([self.ball(letter) for letter in letters], words, self.ball(z), at_end)
        self.known.update(zip(factors, values))

    def _coefficients(self, factors: list[Atom]) -> None:
        """Masters over the same invariants and dimension are summed together, since they share their subsets."""
        families: dict[Any, dict[Atom, list[tuple[Atom, int]]]] = {}
        for factor in factors:
            integral, order = _named_coefficient(factor)  # type: ignore[misc]
            pins = next((v.pins for v in integral.args if type(v) is Vector), ())
            key = (integral.tail[0], pins, integral.head == "Branch" and integral)
            families.setdefault(key, {}).setdefault(integral, []).append((factor, order))
        for (dimension, _, branch), members in families.items():
            d0 = add(dimension, mul(2, EPS))
            if type(d0) not in NUMBERS:
                raise AngError(f"the branch sums need a dimension of d plus a number, not {brief(dimension)}")
            length = 2 + max(order for wanted in members.values() for _, order in wanted)
            expand = self._branch if branch else self._masters
            for wanted, expansion in zip(members.values(), expand(list(members), fmpq(d0), length)):
                self.known.update({factor: acb(expansion[k + 1] if k >= -1 else 0) for factor, k in wanted})

    def _real(self, value: Value) -> arb | fmpq:
        if type(value) in NUMBERS:
            return fmpq(value)
        ball = self.ball(value)
        if not ball.imag.contains(0):
            raise AngError(f"the scalar products of an integral must be real, and {brief(value)} is not")
        return ball.real

    def _require_point(self, integral: Atom) -> None:
        if len(integral.args) > limits.active.n:
            raise limits.exceeded("n", f"{len(integral.args)} denominators are too many for the branch sums")
        require_invariants(integral.args, self.context, self.point)

    def _masters(self, integrals: list[Atom], d0: fmpq, length: int) -> list[list[arb]]:
        from ..numerics.branch_sums.laurent import masters

        vectors = list(dict.fromkeys(v for integral in integrals for v in integral.args))
        subsets = [tuple(sorted(vectors.index(v) for v in integral.args)) for integral in integrals]
        for integral in integrals:
            if any(power != 1 for power in integral.index or ()):
                hint = "its powers must be integers, and the rules of ibp.ang must be in place"
                raise AngError(f"{brief(integral.value)} did not reduce to masters", hint=hint)
            if not any(set(integral.args) < set(other.args) for other in integrals):
                self._require_point(integral)
                require_physical(integral, self.context)
        gram: list[list[Any]] = [[None] * len(vectors) for _ in vectors]
        for i, l in {(i, l) for subset in subsets for i in subset for l in subset if i <= l}:
            gram[i][l] = gram[l][i] = self._real(self.context.kinematics.dot(vectors[i], vectors[l]))
        return masters(gram, [i for i in range(len(vectors)) if gram[i][i] == 0], subsets, d0, length)

    def _branch(self, integrals: list[Atom], d0: fmpq, length: int) -> list[list[arb]]:
        from ..numerics.branch_sums.laurent import branch

        (integral,) = integrals
        self._require_point(integral)
        mass, *ratios = map(self._real, self.context.call("branch_variables", integral.args))
        return [branch(ratios, None if mass == 0 else mass, d0, length)]


def by_alphabet(factors: list[Atom]) -> list[list[Atom]]:
    """Words share their work if they share letters, but each further letter slows all the words of a batch."""
    batches: list[tuple[set[Value], list[Atom]]] = []
    for factor in sorted(factors, key=lambda factor: -len(set(factor.args))):
        letters = set(factor.args)
        fitting = (batch for batch in batches if len(batch[0] | letters) <= _MOST_LETTERS_IN_A_BATCH)
        alphabet, members = min(fitting, key=lambda batch: len(letters - batch[0]), default=(letters, []))
        alphabet |= letters
        if not members:
            batches.append((alphabet, members))
        members.append(factor)
    return [members for _, members in batches]
