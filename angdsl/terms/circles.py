"""sin(t)^2 + cos(t)^2 = 1, for the products of vectors that are given by their angles."""

from __future__ import annotations

from .arithmetic import add_all, atom_power, mul, mul_all, power, sub
from .core import Atom, Expression, Sum, terms_of


def on_unit_circles(value: Expression) -> Expression:
    """The value with squares of sines written as those of cosines, wherever that makes it shorter."""
    if type(value) is not Sum:
        return value
    cosines = {f.args: f for f in value.atoms() if f.head == "cos"}
    pairs = [(f, cosines[f.args]) for f in value.atoms() if f.head == "sin" and f.args in cosines]
    while shorter := [e for pair in pairs if len(terms_of(e := _without_square(value, *pair))) < len(terms_of(value))]:
        value = min(shorter, key=lambda e: len(terms_of(e)))
    return value


def _without_square(value: Expression, sine: Atom, cosine: Atom) -> Expression:
    square = sub(1, atom_power(cosine, 2))

    def raised(factor: Atom, count: int) -> Expression:
        if factor is not sine or count < 2:
            return atom_power(factor, count)
        return mul(power(square, count // 2), power(sine.value, count % 2))

    return add_all(mul_all([c, *(raised(*entry) for entry in monomial)]) for monomial, c in terms_of(value).items())
