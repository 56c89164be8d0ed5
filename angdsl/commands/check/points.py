"""Seeded random points: exact values for the symbols and the free invariants of an expression."""

from __future__ import annotations

import math
from itertools import combinations, count
from random import Random

from flint import arb, ctx, fmpq, fmpq_mat

from ...angular.branch import is_integral_or_branch
from ...angular.integral import is_integral
from ...angular.physical import Unphysical, require_physical
from ...angular.resonances import has_width
from ...interpreter.runtime import Runtime
from ...terms.arithmetic import add, mul, sub
from ...terms.calculus import unknowns
from ...terms.coefficients import number
from ...terms.core import UNIT_I, Atom, Value, all_atoms, as_name, is_number, symbols
from ...terms.invariants import as_invariant
from ...terms.substitution import substitute
from ...terms.vectors import Basis, bases_of, vector, vectors_among

Point = dict[str, Value]

# Identities change at 0 and at 1 and -1, so the first points take these ranges in turn.
_RANGES = ((0.05, 0.95), (-4.0, -1.05), (1.05, 4.0), (-0.95, -0.05))
_DENOMINATORS = (211, 223, 227, 229, 233, 239, 241, 251)
_NEGLIGIBLE = fmpq(1, 2**150)  # the rounding of invariants that are not rational
_INTEGER_ARGUMENTS = {"Li": 1, "Cl": 1, "polygamma": 1, "S": 2}


def bound_name(factor: Atom) -> str | None:
    """The variable of Derivative(f, x), Expansion(f, x, n) or Integral(f, x, from, to)."""
    binds = (factor.head, len(factor.args)) in (("Derivative", 2), ("Expansion", 3), ("Integral", 4))
    return as_name(factor.args[1]) if binds else None


def midpoint(x: arb) -> fmpq:
    mantissa, exponent = x.mid().man_exp()
    return mantissa * fmpq(2) ** exponent


class Space:
    """What has to be drawn before some expressions are numbers."""

    def __init__(self, runtime: Runtime, subject: Value) -> None:
        self.runtime = runtime
        self.bases: list[Basis] = []
        self.symbols: set[str] = set()  # with the invariants in terms of which others are given
        self.integers: set[str] = set()
        self.dimensions: set[str] = set()
        self.powers: list[str] = []  # those of the integers that are powers of an integral
        self.has_integrals = False
        self.physical = [factor.value for factor in all_atoms(subject) if is_integral(factor)]
        self.include(subject)

    def is_missing(self, value: Value, point: Point) -> bool:
        """Whether the value has unknowns that the point does not fix."""
        return not unknowns(value, self.runtime) <= point.keys()

    def include(self, value: Value) -> None:
        kinematics = self.runtime.kinematics
        atoms, names = list(all_atoms(value)), symbols(value)
        bases = {*self.bases, *bases_of(v for factor in atoms for v in vectors_among(factor))}
        bases.update(base for name in names if as_invariant(name) for base in kinematics.factors(name))
        self.symbols.update(name for name in names if not as_invariant(name))
        while new := bases.difference(self.bases):
            self.bases = sorted(bases, key=lambda base: base.key)
            self.symbols.update(*(symbols(base.components or ()) for base in new))
            for a in new:
                for b in self.bases:
                    if not self._is_open(a, b):
                        self.symbols |= symbols(kinematics.product(a, b))
            bases.update(base for name in self.symbols if as_invariant(name) for base in kinematics.factors(name))
        for factor in atoms:
            self.integers |= symbols((factor.index or (), factor.args[: _INTEGER_ARGUMENTS.get(factor.head, 0)]))
        powers = symbols(tuple([factor.index or () for factor in filter(is_integral, atoms)]))
        self.powers = sorted({*self.powers, *powers} & self.integers)
        self.dimensions |= symbols(tuple([factor.tail for factor in atoms if is_integral_or_branch(factor)]))
        self.has_integrals |= any(map(is_integral_or_branch, atoms))

    def _is_open(self, a: Basis, b: Basis) -> bool:
        kinematics = self.runtime.kinematics
        return kinematics.is_free(a, b) and kinematics.name(a, b) not in kinematics.assigned

    @property
    def has_open_invariants(self) -> bool:
        return any(self._is_open(a, b) for a in self.bases for b in self.bases)

    @property
    def is_single_point(self) -> bool:
        return not self.symbols and not self.has_open_invariants

    @property
    def continuous(self) -> list[str]:
        """The symbols that may have any size."""
        return sorted(self.symbols - self.integers - self.dimensions - {"eps"})


class Sampler:
    """Plain points are generic and of moderate size. `unusual` ones also try integers and extremes."""

    def __init__(self, space: Space, seed: str) -> None:
        self.space = space
        self.runtime = space.runtime
        self.seed = seed
        self.random = Random(seed)
        self.lowest_dimension = 10  # raised when an integral diverges
        self.complex = False
        self.unusual = False
        self.zero_masses = False  # an unassigned mass is generic, unless the check's own condition may say otherwise
        self._turns = count()

    def _rational(self, low: float, high: float) -> fmpq:
        """A fraction between the bounds, with no more digits than their distance needs."""
        denominator = self.random.choice(_DENOMINATORS) * 10 ** max(0, -math.floor(math.log10(3 * (high - low))))
        numerator = round(self.random.uniform(low, high) * denominator)
        return fmpq(numerator + (numerator % denominator == 0), denominator)

    def _sometimes(self) -> bool:
        return self.unusual and self.random.random() < 0.3

    def _dimension(self) -> fmpq:
        return self.lowest_dimension + self.random.randrange(3) + self._rational(0.15, 0.85)

    def _symbol(self, name: str, common: tuple[float, float] | None) -> Value:
        random = self.random
        if name == "eps":
            small = not self.space.has_integrals or self._sometimes()
            return self._rational(-0.45, 0.45) if small else (4 - self._dimension()) / 2
        if name in self.space.dimensions and name not in self.space.integers:
            return self._dimension()
        if as_invariant(name):
            return self._rational(0.05, 1.5)
        if name in self.space.integers:
            return random.randint(-3, 6) if self.unusual else random.randint(1, 4)
        if self._sometimes():
            return random.randint(-6, 6)
        value = self._rational(*(common or random.choice(_RANGES)))
        if self._sometimes():
            value *= fmpq(10) ** random.randint(-3, 3)
        if self.complex and random.random() < 0.75:
            return add(value, mul(self._rational(*random.choice(_RANGES)), UNIT_I))
        return value

    def draw(self) -> Point:
        """A physical point. Raises the reason if this try gave none."""
        turn = next(self._turns)
        common = _RANGES[turn] if turn < len(_RANGES) else _RANGES[0] if turn % 4 == 0 else None
        return self.completed({name: self._symbol(name, common) for name in sorted(self.space.symbols)})

    def completed(self, values: Point) -> Point:
        """A physical point with these values of the symbols."""
        point = dict(values)
        self._complete(point)
        for factor in filter(is_integral, all_atoms(substitute(tuple(self.space.physical), point, self.runtime))):
            require_physical(factor, self.runtime)
        return point

    def _real(self, value: Value, point: Point) -> fmpq:
        value = substitute(value, point, self.runtime)
        if is_number(value):
            return fmpq(value)
        with ctx.workprec(200):
            ball = self.runtime.new_evaluator().evaluate(value)
        if not ball.is_finite() or not ball.imag.contains(0):
            raise Unphysical("the scalar products are not real")
        return midpoint(ball.real)

    def _complete(self, point: Point) -> None:
        """Fill in the free invariants one by one, each within the range that real spatial vectors leave it."""
        kinematics = self.runtime.kinematics
        # Components with a width are complex at energy 1, and require_physical judges them.
        bases = [base for base in self.space.bases if base.name or not has_width(vector(None, base.components))]
        energies = [substitute(base.energy, point, self.runtime) for base in bases]
        spatial: dict[tuple[int, int], fmpq] = {}
        missing = []
        for i, l in [(i, i) for i in range(len(bases))] + list(combinations(range(len(bases)), 2)):
            product = kinematics.product(bases[i], bases[l])
            if (name := as_name(product)) and name not in point:
                missing.append((i, l, name))
            else:
                spatial[i, l] = spatial[l, i] = self._real(sub(mul(energies[i], energies[l]), product), point)

        def neighbours(entry: tuple[int, int, str]) -> list[int]:
            return [m for m in range(len(bases)) if (entry[0], m) in spatial and (entry[1], m) in spatial]

        while missing:
            i, l, name = entry = max(missing, key=lambda entry: (entry[0] == entry[1], len(neighbours(entry))))
            missing.remove(entry)
            value = self._speed_squared(i) if i == l else self._between(spatial, i, l, neighbours(entry))
            spatial[i, l] = spatial[l, i] = value
            point[name] = sub(mul(energies[i], energies[l]), number(value))
        _independent(spatial, list(range(len(bases))))

    def _speed_squared(self, place: int) -> fmpq:
        light = self.zero_masses and self._sometimes()
        return fmpq(1) if light else self._rational(0.2, 0.99 if self.unusual else 0.85)

    def _cosine(self) -> float:
        return self.random.uniform(-1, 1) * (0.98 if self.unusual else 0.7)

    def _between(self, spatial: dict[tuple[int, int], fmpq], i: int, l: int, others: list[int]) -> fmpq:
        """The parts of two vectors along the others are fixed; the angle between what is left of them is drawn."""
        span = _independent(spatial, others)
        centre = _along(spatial, span, i, l)
        rest = [spatial[m, m] - _along(spatial, span, m, m) for m in (i, l)]
        if min(rest) <= _NEGLIGIBLE:
            return centre
        reach = math.sqrt(float(rest[0] * rest[1]))
        cosine = self._cosine()
        middle, spread = float(centre) + cosine * reach, (1 - abs(cosine)) * reach / 10
        return self._rational(middle - spread, middle + spread)


def _along(spatial: dict[tuple[int, int], fmpq], span: list[int], i: int, l: int) -> fmpq:
    """The product of the projections of two vectors on a span."""
    if not span:
        return fmpq(0)
    weights = fmpq_mat([[spatial[m, n] for n in span] for m in span]).solve(fmpq_mat([[spatial[m, l]] for m in span]))
    return sum((spatial[i, m] * weight for m, weight in zip(span, weights.entries())), fmpq(0))


def _independent(spatial: dict[tuple[int, int], fmpq], rows: list[int]) -> list[int]:
    """Independent rows whose products with one another are all known. Refuses rows that no real vectors have."""
    span: list[int] = []
    for i in rows:
        if all((i, m) in spatial for m in span):
            rest = spatial[i, i] - _along(spatial, span, i, i)
            if rest < -_NEGLIGIBLE:
                raise Unphysical("no real vectors have these scalar products")
            if rest > _NEGLIGIBLE:
                span.append(i)
    return span
