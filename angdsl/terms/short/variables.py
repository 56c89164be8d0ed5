"""Linear changes of variables that make a polynomial short."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq_mpoly

from .space import Effort, Space, at_value, by_power, primitive, used

_MOST_LETTERS = 30
_MOST_VARIABLES_PAIRED = 10


class Frame:
    """A choice of variables. `letters` gives each in the symbols, and `inverse` gives each symbol in the variables."""

    def __init__(self, letters: tuple[fmpq_mpoly, ...], inverse: tuple[fmpq_mpoly, ...]) -> None:
        self.letters = letters
        self.inverse = inverse
        self.keys = [str(primitive(letter)[1]) if len(letter) > 1 else "" for letter in letters]
        self.is_plain = letters is inverse
        self.neighbours: dict[tuple[int, str], Frame] = {}
        self.known: list[fmpq_mpoly] = []  # the known letters, in these variables

    def to_symbols(self, poly: fmpq_mpoly) -> fmpq_mpoly:
        return poly.compose(*self.letters) if not self.is_plain else poly

    def from_symbols(self, poly: fmpq_mpoly) -> fmpq_mpoly:
        return poly.compose(*self.inverse) if not self.is_plain else poly

    def after(self, move: Move) -> Frame:
        key = move.position, str(move.letter)
        if key not in self.neighbours:
            letters = list(self.letters)
            letters[move.position] = move.letter.compose(*self.letters)
            self.neighbours[key] = Frame(tuple(letters), tuple(map(move.applied, self.inverse)))
        return self.neighbours[key]


class Move(NamedTuple):
    """One variable gives way to a linear polynomial in which it has the coefficient 1."""

    position: int
    letter: fmpq_mpoly

    @property
    def image(self) -> fmpq_mpoly:
        return 2 * self.letter.context().gen(self.position) - self.letter

    def applied(self, poly: fmpq_mpoly) -> fmpq_mpoly:
        return at_value(by_power(poly, self.position), self.image) if poly else poly


class Variables:
    """The search for good variables. A known letter, such as a linear denominator, is cheap: it has a name anyway."""

    def __init__(self, space: Space, effort: Effort) -> None:
        self.effort = effort
        self.plain = Frame(space.generators, space.generators)
        self.letters: list[fmpq_mpoly] = []
        self._keys: set[str] = set()

    def learn(self, letter: fmpq_mpoly) -> None:
        if letter.total_degree() == 1 and len(letter) > 1 and len(self.letters) < _MOST_LETTERS:
            letter = primitive(letter)[1]
            if str(letter) not in self._keys:
                self._keys.add(str(letter))
                self.letters.append(letter)

    def knows(self, key: str) -> bool:
        return key in self._keys

    def cost(self, poly: fmpq_mpoly, frame: Frame) -> float:
        prices = (self._price(frame, i) for i in used(poly) if len(frame.letters[i]) > 1)
        return len(poly) + sum(prices)

    def _price(self, frame: Frame, position: int) -> float:
        return 0.1 if self.knows(frame.keys[position]) else 0.6 * len(frame.letters[position])

    def known_moves(self, frame: Frame, positions: list[int]) -> Iterator[Move]:
        """Those to a symbol or a known letter that holds no other variables than these."""
        everything = [*self.plain.letters, *self.letters]
        frame.known += map(frame.from_symbols, everything[len(frame.known) :])
        for letter in frame.known:
            if len(letter) > 1 and set(own := used(letter)).issubset(positions):
                yield from (Move(i, letter / letter.derivative(i)) for i in own)

    def shortest(self, poly: fmpq_mpoly, frame: Frame) -> tuple[fmpq_mpoly, Frame]:
        """The polynomial in the variables that a descent from this frame leads to."""
        cost = self.cost(poly, frame)
        while self.effort.left > 0 and not poly.is_constant():
            slices = {i: by_power(poly, i) for i in used(poly)}
            best = None
            for move in self._moves(poly, frame, slices):
                if not self.effort.spend(len(poly) * len(slices[move.position])):
                    break
                moved = at_value(slices[move.position], move.image)
                if len(moved) <= len(poly) and (new := self.cost(moved, frame.after(move))) < cost - 0.01:
                    cost, best = new, (moved, frame.after(move))
            if best is None:
                break
            poly, frame = best
        return poly, frame

    def _moves(self, poly: fmpq_mpoly, frame: Frame, slices: dict[int, list[fmpq_mpoly]]) -> Iterator[Move]:
        yield from self.known_moves(frame, list(slices))
        generators = self.plain.letters
        for i, parts in slices.items():
            # The shift that completes the highest power, as in (x + y)^2 - z.
            shift = parts[-2] // (parts[-1] * (len(parts) - 1))
            if shift and shift.total_degree() <= 1 and all(c.q in (1, 2, 4) and abs(c) <= 4 for c in shift.coeffs()):
                yield Move(i, generators[i] + shift)
        if len(slices) <= _MOST_VARIABLES_PAIRED:
            homogeneous = sum(poly.monomial(0)) == sum(poly.monomial(len(poly) - 1))
            others = [generators[j] for j in slices] + [poly**0] * (not homogeneous)
            for i in slices:
                for other in others:
                    if other != generators[i]:
                        yield from (Move(i, generators[i] + other), Move(i, generators[i] - other))
