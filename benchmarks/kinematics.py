"""The Gram matrices of the jobs. An entry is a number, or None for a symbol."""

from __future__ import annotations

from fractions import Fraction

Gram = list[list[Fraction | None]]


def rational(n: int, massless: int = 0) -> Gram:
    """A physical point in general position. The first `massless` vectors have no mass."""

    def entry(a: int, b: int) -> Fraction:
        if a == b:
            return Fraction(0 if a < massless else 10 + a, 20)
        return Fraction(19 - (a * b + a + b) % 3, 20)

    return [[entry(a, b) for b in range(n)] for a in range(n)]


def symbolic(n: int, massless: int = 0) -> Gram:
    return [[Fraction(0) if a == b < massless else None for b in range(n)] for a in range(n)]


def vectors(n: int) -> str:
    return ", ".join(f"v{a}" for a in range(n))


def integral(powers: tuple[int, ...]) -> str:
    return f"I[{','.join(map(str, powers))}]({vectors(len(powers))})"


def entries(gram: Gram) -> list[tuple[str, Fraction | None]]:
    return [(f"v{a}.v{b}", gram[a][b]) for b in range(len(gram)) for a in range(b + 1)]


def assignments(gram: Gram) -> str:
    return "".join(f"{name} = {value}\n" for name, value in entries(gram) if value is not None)


def declarations(gram: Gram) -> str:
    return f"vectors {vectors(len(gram))}\n{assignments(gram)}"
