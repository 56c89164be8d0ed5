"""Points that plain draws miss: all over the physical region and at its edges, with any powers, at a low d."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product, zip_longest
from typing import NamedTuple

from flint import fmpq

from ...angular.physical import Unphysical
from ...errors import Singular
from ...terms.core import Value, is_number
from ...terms.invariants import as_invariant
from .points import Point, Sampler, Space

FAST, SLOW, SPACELIKE, PARALLEL, OPPOSITE, ANY = 1, -1, 2, 1, -1, 0
_NEAR, _FARTHER = 1e-3, 4e-2
_POWERS = (-1, -2, -3, -4, 1, 2, 3, 4, 5, 6)
_MOST_SIGN_PATTERNS = 16
_LARGEST_STEP = 256
_HALVINGS = 12
_SCATTERED = {1: 8, 2: 12, 3: 6}  # by the number of vectors
# The multiples of these, modulo 1, fill a cube evenly.
_STRIDES = tuple([prime**0.5 for prime in (2, 3, 5, 7, 11, 13)])


class Edge(NamedTuple):
    """Speeds, angles and sizes are taken in turn, by the vectors, by their pairs and by the symbols."""

    margin: float = _FARTHER
    speeds: tuple[int, ...] = (ANY,)
    angles: tuple[int, ...] = (ANY,)
    sizes: tuple[float, ...] = ()
    powers: tuple[int, ...] = ()
    pushed: tuple[int, int] | None = None  # a symbol, and the direction in which it goes as far as is physical
    low_dimension: bool = False
    scattered: int = 0  # the number of a point among those that are spread over the whole region


def most_edges(space: Space) -> int:
    """Each further vector makes a point several times as costly."""
    count = len(space.bases)
    return (60 if count <= 2 else 24 if count == 3 else 5) + 6 * len(space.powers)


def edges_of(space: Space) -> list[Edge]:
    """One of each kind in turn. Many vectors cancel more digits near an edge, so they stay farther from it."""
    count, names = len(space.bases), space.continuous
    margins = (_NEAR, _FARTHER) if count <= 2 else (1e-2,) if count == 3 else (_FARTHER,)
    near = margins[0]
    sizes = [sign * size for sign in (1, -1) for size in (near, 1 - near, 1 + near, near**-0.7)]
    signs = list(product((-1, 1), repeat=len(space.powers)))[:_MOST_SIGN_PATTERNS]
    powers = [tuple([size * sign for sign in pattern]) for size in (1, 2, 3) for pattern in signs]
    kinds = [
        [Edge(powers=each) for each in (powers if space.powers[1:] else zip(_POWERS)) if space.powers],
        [edge for margin in margins for edge in _corners(count, margin) if space.has_open_invariants],
        [Edge(scattered=i + 1) for i in range(_SCATTERED.get(count, 0)) if space.has_open_invariants],
        [Edge(speeds=speeds) for speeds in _one_spacelike(count) if space.has_open_invariants and space.physical],
        [Edge(_NEAR, pushed=pushed) for pushed in product(range(min(len(names), 3)), (1, -1)) if space.physical],
        [Edge(near, sizes=(size,)) for size in sizes if names],
        [Edge(near, sizes=pair) for pair in zip(sizes, sizes[::-1]) if names[1:]],
        [Edge(low_dimension=True)] * bool(space.physical and count <= 3),
    ]
    return [edge for turn in zip_longest(*kinds) for edge in turn if edge]


def _one_spacelike(count: int) -> list[tuple[int, ...]]:
    """Only a numerator may be so; for a denominator the point is not physical, and is passed over."""
    return [tuple([SPACELIKE if i == place else ANY for i in range(count)]) for place in range(count) if count <= 3]


def _corners(count: int, margin: float) -> Iterator[Edge]:
    if count == 1:
        yield from (Edge(margin, (speed,)) for speed in (FAST, SLOW))
        return
    yield from (Edge(margin, (FAST,), (angle,)) for angle in (PARALLEL, OPPOSITE))
    yield Edge(margin, (FAST, SLOW), (PARALLEL, OPPOSITE))
    yield Edge(margin, (SLOW, FAST), (OPPOSITE, PARALLEL))
    if count <= 3:
        yield from (Edge(margin, (speed,)) for speed in (FAST, SLOW))
        yield from (Edge(margin, angles=angles) for angles in ((PARALLEL, OPPOSITE, ANY), (OPPOSITE, ANY, PARALLEL)))
    if count == 3:
        yield from (Edge(margin, speeds) for speeds in ((FAST, SLOW, SLOW), (SLOW, SLOW, FAST), (FAST, FAST, SLOW)))


class EdgeSampler(Sampler):
    def __init__(self, plain: Sampler, edge: Edge) -> None:
        super().__init__(plain.space, f"{plain.seed} {edge}")
        self.lowest_dimension, self.zero_masses = plain.lowest_dimension, plain.zero_masses
        self.edge = edge
        self._pairs = 0

    def _close_to(self, x: float, direction: int = 0) -> fmpq:
        """The margin away from x in this direction, or at x itself, but never a round number."""
        middle, spread = x + direction * self.edge.margin, self.edge.margin * min(abs(x) or 1, 1) / 5
        return self._rational(middle - spread, middle + spread)

    def _dimension(self) -> fmpq:
        return self._rational(4.1, 4.9) if self.edge.low_dimension else super()._dimension()

    def _symbol(self, name: str, common: tuple[float, float] | None) -> Value:
        edge, space = self.edge, self.space
        if name in space.powers:
            return edge.powers[space.powers.index(name)] if edge.powers else self.random.choice(_POWERS[:8])
        if edge.sizes and name in space.continuous:
            size = edge.sizes[space.continuous.index(name) % len(edge.sizes)]
            return self._close_to(abs(size) if as_invariant(name) else size)
        return super()._symbol(name, common)

    def _share(self, coordinate: int) -> float:
        """Between 0 and 1, and clear of both."""
        return 0.02 + 0.96 * (self.edge.scattered * _STRIDES[coordinate % len(_STRIDES)] % 1)

    def _speed_squared(self, place: int) -> fmpq:
        if self.edge.scattered:
            return self._close_to(self._share(place))
        speed = self.edge.speeds[place % len(self.edge.speeds)]
        if speed == SPACELIKE:
            return self._rational(1.2, 4)
        return self._close_to(1 if speed == FAST else 0, -speed) if speed else super()._speed_squared(place)

    def _cosine(self) -> float:
        self._pairs += 1
        if self.edge.scattered:
            return 2 * self._share(-self._pairs) - 1
        angle = self.edge.angles[(self._pairs - 1) % len(self.edge.angles)]
        return angle * (1 - self.edge.margin * self.random.uniform(0.8, 1.2)) if angle else super()._cosine()

    def completed(self, values: Point) -> Point:
        self._pairs = 0
        point = super().completed(values)
        if self.edge.pushed is None:
            return point
        name = self.space.continuous[self.edge.pushed[0]]
        start, inside = values[name], fmpq(0)
        assert is_number(start)

        def at(step: fmpq) -> Point | None:
            try:
                return Sampler.completed(self, values | {name: start + step})
            except (Unphysical, Singular):
                return None

        outside = fmpq(self.edge.pushed[1], 16)
        while further := at(outside):
            if abs(outside) > _LARGEST_STEP:
                return further
            point, inside, outside = further, outside, 2 * outside
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            further = at(middle)
            point, inside, outside = (further, middle, outside) if further else (point, inside, middle)
        return point
