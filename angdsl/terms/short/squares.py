"""Symbols whose squares serve as the variables. A mass m is one: t - m^2 is then linear, as t - m2 would be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq_mpoly

from .space import at_value, by_power

Powers = list[tuple[fmpq_mpoly, int]]

_MOST_SQUARES = 6
_HIGHEST_DEGREE = 200
_MOST_SQUARES_OF_MIXED_PARITY = 3
_FEWEST_TERMS_PARTED = 2000  # a shorter numerator may well have factors, which its even and odd parts have not


class Squares:
    """In what its methods give, the variable at each of these positions stands for its own square."""

    def __init__(self, positions: Sequence[int] = ()) -> None:
        self.positions = positions

    @classmethod
    def suiting(cls, numerators: Iterable[fmpq_mpoly], products: Sequence[Powers]) -> Squares:
        """`products` are the denominators and radicands. A symbol must be in their sums, and leave each even or odd."""
        sums = [f for product in products for f, _ in product if len(f) > 1]
        held = sorted({i for f in sums for i, degree in enumerate(f.degrees()) if degree > 0})
        found = [i for i in held if all(_has_parity(product, i) for product in products)]
        if not found:
            return cls()
        polys = [*numerators]
        found = [i for i in found if all(poly.degrees()[i] <= _HIGHEST_DEGREE for poly in polys)]
        strides = [poly.deflation_index()[0] for poly in polys]
        mixed = [i for i in found if any(stride[i] % 2 for stride in strides)]
        if len(mixed) > _MOST_SQUARES_OF_MIXED_PARITY or max(map(len, polys)) < _FEWEST_TERMS_PARTED:
            found = [i for i in found if i not in mixed]
        return cls(found[:_MOST_SQUARES])

    def parts(self, poly: fmpq_mpoly) -> dict[tuple[int, ...], fmpq_mpoly]:
        """The polynomial as a sum of even ones, each times the variables at the positions of its key."""
        parts: dict[tuple[int, ...], fmpq_mpoly] = {(): poly}
        for i in self.positions:
            halves = {}
            for odd, part in parts.items():
                slices = by_power(part, i)
                for key, half in ((odd, slices[::2]), ((*odd, i), slices[1::2])):
                    if any(half):
                        halves[key] = at_value(half, poly.context().gen(i))
            parts = halves
        return parts

    def even(self, product: Powers) -> tuple[list[fmpq_mpoly], Powers]:
        """The factors, in the symbols themselves, that make a product of irreducibles even; and the result's own."""
        lacking = []
        for i in self.positions:
            joined, left = [], list(product)
            while left:
                f, exponent = left.pop(0)
                mirror = _mirrored(f, i)
                if mirror == -f:
                    lacking += [f] * (exponent % 2)
                    f, exponent = f * f, (exponent + 1) // 2
                elif mirror != f:
                    partner = next((entry for entry in left if entry[0] in (mirror, -mirror)), (mirror, 0))
                    left = [entry for entry in left if entry is not partner]
                    highest = max(exponent, partner[1])
                    lacking += [f] * (highest - exponent) + [partner[0]] * (highest - partner[1])
                    f, exponent = f * partner[0], highest
                joined.append((f, exponent))
            product = joined
        evens = []
        for f, exponent in product:
            (half,) = self.parts(f).values()
            evens.append((half, exponent))
        return lacking, evens


def _mirrored(poly: fmpq_mpoly, position: int) -> fmpq_mpoly:
    return at_value(by_power(poly, position), -poly.context().gen(position))


def _has_parity(product: Powers, position: int) -> bool:
    mirrors = ((_mirrored(f, position), exponent) for f, exponent in product if f.degrees()[position])
    return all((f, exponent) in product or (-f, exponent) in product for f, exponent in mirrors)
