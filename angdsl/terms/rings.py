"""Polynomial rings over the rationals, and their irreducible elements.

A ring holds its symbols in alphabetical order, so no normal form depends on the order of declarations.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz
from flint.utils.flint_exceptions import DomainError

from .. import limits
from .interning import Table, serial_numbers
from .sparse import Powers, SparsePoly

Poly = Any  # fmpq_poly, fmpq_mpoly or SparsePoly, as the ring says

_MOST_DENSE_SYMBOLS = 96
_MOST_SYMBOLS_LISTED = 16  # FLINT lists every exponent, zero too; for more symbols it is quicker to read its text
_MOST_PRODUCTS_KEPT = 16_384

_TERM = re.compile(r"(?=[\dx])[\d/]*\*?(\S*)")
_SIGNED_TERM = re.compile(r"(- ?)?([\dx]\S*)")


def _monomial_texts(poly: Poly) -> Iterator[str]:
    """Such as `x3*x17^2`."""
    return (term[1] for term in _TERM.finditer(str(poly)))


def _place(power: str) -> int:
    return int(power.partition("^")[0][1:])


def _exponent(power: str) -> int:
    return int(power.partition("^")[2] or 1)


class Ring:
    """Polynomials in the given symbols, held by FLINT."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.position = {name: i for i, name in enumerate(names)}
        self.context = fmpq_mpoly_ctx.get(("x", max(len(names), 1)), "lex")

    def constant(self, number: Any) -> Poly:
        return self.context.constant(number)

    def generator(self, name: str) -> Poly:
        return self.context.gen(self.position[name])

    def is_constant(self, poly: Poly) -> bool:
        return len(poly) <= 1 and poly.total_degree() <= 0

    def leading(self, poly: Poly) -> fmpq:
        return poly.leading_coefficient()

    def numbers(self, poly: Poly) -> list[fmpq]:
        return poly.coeffs()

    def typical(self, poly: Poly) -> fmpq:
        """A number from the middle of a polynomial that is not zero."""
        return poly.coefficient(len(poly) // 2) if type(self) is Ring else self.numbers(poly)[len(poly) // 2]

    def degrees(self, poly: Poly) -> dict[str, int]:
        """The symbols that occur, each with its highest power."""
        return {name: int(degree) for name, degree in zip(self.names, poly.degrees()) if degree > 0}

    def terms(self, poly: Poly) -> Iterator[tuple[Powers, fmpq]]:
        if len(self.names) <= _MOST_SYMBOLS_LISTED:
            for exponents, number in zip(poly.monoms(), poly.coeffs()):
                yield tuple([(name, int(e)) for name, e in zip(self.names, exponents) if e]), number
            return
        power_of = cache(lambda text: (self.names[_place(text)], _exponent(text)))
        for words, number in zip(_monomial_texts(poly), poly.coeffs()):
            yield tuple(map(power_of, words.split("*"))) if words else (), number

    def split(self, poly: Poly) -> Iterator[Poly]:
        """Each term as a polynomial, in the order of `terms`."""
        if type(self) is not Ring or len(self.names) <= _MOST_SYMBOLS_LISTED:
            yield from (self.from_terms([term]) for term in self.terms(poly))
            return

        @lru_cache(maxsize=_MOST_PRODUCTS_KEPT)
        def product(words: str) -> Poly:
            first, _, last = words.rpartition("*")
            if first:
                return product(first) * product(last)
            return self.context.gen(_place(last)) ** _exponent(last) if last[0] == "x" else self.constant(fmpq(last))

        # Neighbours share their first factors, and the last two recur, so most terms cost one multiplication.
        for term in _SIGNED_TERM.finditer(str(poly)):
            sign, words = term.groups()
            front = words.rsplit("*", 2)[0]
            start = product(f"-1*{front}" if sign else front)
            yield start * product(words[len(front) + 1 :]) if front != words else start

    def from_terms(self, terms: Iterable[tuple[Powers, Any]]) -> Poly:
        table = {}
        for powers, number in terms:
            exponents = [0] * len(self.names)
            for name, exponent in powers:
                exponents[self.position[name]] = exponent
            table[tuple(exponents)] = number
        return self.context.from_dict(table)

    def adopt(self, poly: Poly, home: Ring) -> Poly:
        """The same polynomial in this ring, which has every symbol that occurs in it."""
        if home is self:
            return poly
        if home is EPS_RING and type(self) is Ring and "eps" in self.position:
            before, after = (0,) * self.position["eps"], (0,) * (len(self.names) - self.position["eps"] - 1)
            return self.context.from_dict({(*before, k, *after): c for k, c in enumerate(poly.coeffs()) if c})
        if type(home) is not Ring or type(self) is not Ring or len(poly) == 1 and len(self.names) > 12:
            return self.from_terms(home.terms(poly))
        if home.context is self.context:  # FLINT's projection would return it unchanged
            return self.from_terms(home.terms(poly))
        return poly.project_to_context(self.context, _positions(home, self))

    def total(self, polys: list[Poly]) -> Poly:
        while len(polys) > 1:  # pairwise, so that many short polynomials cost n log n
            polys = [a + b for a, b in zip(polys[::2], polys[1::2])] + polys[len(polys) & ~1 :]
        return polys[0]

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        try:
            return poly / divisor
        except DomainError:
            return None

    def derivative(self, poly: Poly, name: str) -> Poly:
        return poly.derivative(self.position[name]) if name in self.position else self.constant(0)

    def irreducibles(self, poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
        return poly.factor()

    def content(self, poly: Poly) -> fmpq:
        """The positive number that leaves coprime integer coefficients."""
        top, bottom = fmpz(0), fmpz(1)
        for number in self.numbers(poly):
            top, bottom = top.gcd(number.p), bottom.lcm(number.q)
        return fmpq(top, bottom)

    def factorise(self, poly: Poly) -> tuple[fmpq, list[tuple[Factor, int]]]:
        if max(self.degrees(poly).values(), default=0) > limits.active.degree and len(list(self.terms(poly))) > 1:
            raise limits.exceeded("degree", "this polynomial is too large to factor")
        number, pieces = self.irreducibles(poly)
        factors = []
        for piece, exponent in pieces:
            unit = self.content(piece) * (1 if self.leading(piece) > 0 else -1)
            number *= unit**exponent
            factors.append((_factor(self, piece * (1 / unit)), int(exponent)))
        return fmpq(number), factors

    def narrowed(self, poly: Poly) -> tuple[Ring, Poly]:
        ring = ring_of(tuple(sorted(self.degrees(poly))))
        return ring, ring.adopt(poly, self)


class _EpsRing(Ring):
    """At a numerical point eps is the only symbol, and dense polynomials are several times faster."""

    def constant(self, number: Any) -> Poly:
        return fmpq_poly([number])

    def generator(self, name: str) -> Poly:
        return fmpq_poly([0, 1])

    def is_constant(self, poly: Poly) -> bool:
        return poly.degree() <= 0

    def degrees(self, poly: Poly) -> dict[str, int]:
        return {"eps": poly.degree()} if poly.degree() > 0 else {}

    def terms(self, poly: Poly) -> Iterator[tuple[Powers, fmpq]]:
        for exponent, number in reversed(list(enumerate(poly.coeffs()))):
            if number:
                yield (("eps", exponent),) if exponent else (), number

    def from_terms(self, terms: Iterable[tuple[Powers, Any]]) -> Poly:
        table = {powers[0][1] if powers else 0: number for powers, number in terms}
        return fmpq_poly([table.get(i, 0) for i in range(max(table, default=0) + 1)])

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        quotient, remainder = divmod(poly, divisor)
        return None if remainder else quotient

    def derivative(self, poly: Poly, name: str) -> Poly:
        return poly.derivative() if name == "eps" else self.constant(0)


class _WideRing(Ring):
    """Polynomials in any symbols. Only division and factoring go through FLINT."""

    def constant(self, number: Any) -> Poly:
        return SparsePoly([((), number)])

    def generator(self, name: str) -> Poly:
        return SparsePoly([(((name, 1),), 1)])

    def is_constant(self, poly: Poly) -> bool:
        return len(poly) <= 1 and not any(poly.terms)

    def leading(self, poly: Poly) -> fmpq:
        return next(self.terms(poly), ((), fmpq(0)))[1]

    def numbers(self, poly: Poly) -> list[fmpq]:
        return list(poly.terms.values())

    def degrees(self, poly: Poly) -> dict[str, int]:
        return dict(sorted({power for powers in poly.terms for power in powers}))

    def terms(self, poly: Poly) -> Iterator[tuple[Powers, fmpq]]:
        last = ("\U0010ffff", 0)  # the order is FLINT's `lex`
        return iter(sorted(poly.terms.items(), key=lambda term: [*((name, -e) for name, e in term[0]), last]))

    def from_terms(self, terms: Iterable[tuple[Powers, Any]]) -> Poly:
        return SparsePoly(terms)

    def total(self, polys: list[Poly]) -> Poly:
        return SparsePoly(term for poly in polys for term in poly.terms.items())

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        if poly.terms == divisor.terms:
            return self.constant(1)
        inner = Ring(tuple(self.degrees(divisor)))
        slices: dict[Powers, list[tuple[Powers, fmpq]]] = {}
        for powers, number in poly.terms.items():
            outer = tuple(power for power in powers if power[0] not in inner.position)
            slices.setdefault(outer, []).append((tuple(p for p in powers if p[0] in inner.position), number))
        if any(len(terms) < min(len(divisor), 2) for terms in slices.values()):
            return None
        dense_divisor = self._dense(inner, divisor.terms.items())
        result = []
        for outer, terms in slices.items():
            part = inner.quotient(self._dense(inner, terms), dense_divisor)
            if part is None:
                return None
            result += [(tuple(sorted(outer + powers)), number) for powers, number in inner.terms(part)]
        return SparsePoly(result)

    def derivative(self, poly: Poly, name: str) -> Poly:
        return SparsePoly(
            (tuple((n, e - (n == name)) for n, e in powers if (n, e) != (name, 1)), number * dict(powers).get(name, 0))
            for powers, number in poly.terms.items()
        )

    def irreducibles(self, poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
        if all(sum(exponent for _, exponent in powers) <= 1 for powers in poly.terms):
            return (self.leading(poly), []) if self.is_constant(poly) else (fmpq(1), [(poly, 1)])
        ring = Ring(tuple(self.degrees(poly)))
        number, pieces = self._dense(ring, poly.terms.items()).factor()
        return number, [(SparsePoly(ring.terms(piece)), exponent) for piece, exponent in pieces]

    @staticmethod
    def _dense(ring: Ring, terms: Any) -> Poly:
        if len(ring.names) * len(terms) > limits.active.terms:
            raise limits.exceeded("terms", f"a division among {len(ring.names)} symbols needs too large a table")
        return ring.from_terms(terms)


EPS_RING = _EpsRing(("eps",))
WIDE_RING = _WideRing(())
_rings = Table()


def ring_of(names: tuple[str, ...]) -> Ring:
    """The ring of these symbols, which are sorted."""
    if len(names) > _MOST_DENSE_SYMBOLS:
        return WIDE_RING
    if names == ("eps",) or not names:
        return EPS_RING
    return _rings.find(names) or _rings.keep(names, Ring(names))


@lru_cache(maxsize=4096)
def joined(left: Ring, right: Ring) -> Ring:
    if left is right:
        return left
    if left is WIDE_RING or right is WIDE_RING:
        return WIDE_RING
    return ring_of(tuple(sorted({*left.names, *right.names})))


@lru_cache(maxsize=4096)
def _positions(home: Ring, ring: Ring) -> dict[int, int]:
    return {i: ring.position[name] for i, name in enumerate(home.names) if name in ring.position}


class Factor:
    """An irreducible polynomial with coprime integer coefficients, the leading one positive. Interned."""

    __slots__ = ("ring", "poly", "key", "serial", "_adopted", "__weakref__")

    def __init__(self, ring: Ring, poly: Poly, key: tuple[Any, ...]) -> None:
        self.ring = ring
        self.poly = poly
        self.key = key
        self.serial = next(serial_numbers)
        self._adopted: dict[Ring, Poly] = {ring: poly}

    def within(self, ring: Ring) -> Poly:
        poly = self._adopted.get(ring)
        if poly is None:
            poly = self._adopted[ring] = ring.adopt(self.poly, self.ring)
        return poly


_factors = Table()


def _factor(ring: Ring, poly: Poly) -> Factor:
    ring, poly = ring.narrowed(poly)
    key = (len(poly), ring.names, str(poly))
    return _factors.find(key) or _factors.keep(key, Factor(ring, poly, key))
