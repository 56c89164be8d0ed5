"""Points for the tests: the reference cases, and seeded random physical ones."""

import json
from fractions import Fraction
from pathlib import Path

REFERENCE = json.loads((Path(__file__).parent / "data" / "integrals.json").read_text())


def names(n):
    return [f"v{i + 1}" for i in range(n)]


def invariants(gram):
    v = names(len(gram))
    return {f"{v[i]}.{v[l]}": gram[i][l] for i in range(len(v)) for l in range(i, len(v))}


def declared(gram):
    """Script text that declares v1, v2, ... with this Gram matrix."""
    return f"vectors {', '.join(names(len(gram)))}\n" + "".join(f"{k} = {x}\n" for k, x in invariants(gram).items())


def integral(powers, dimension="d"):
    return f"I{list(powers)}({', '.join(names(len(powers)))}; {dimension})"


def random_gram(rng, massless, dimensions=None):
    """A rational physical point; `massless` has one truth value for each vector."""
    spatial = []
    for light in massless:
        # Stereographic projection gives rational points on the sphere.
        t = [Fraction(rng.randint(-30, 30), rng.randint(7, 19)) for _ in range((dimensions or len(massless) + 1) - 1)]
        square = sum(x * x for x in t)
        speed = 1 if light else Fraction(rng.randint(5, 95), 100)
        spatial.append([speed * x / (1 + square) for x in [1 - square, *(2 * x for x in t)]])
    return [[1 - sum(x * y for x, y in zip(p, q)) for q in spatial] for p in spatial]


def agreement(left, right, orders, digits):
    """A condition: two series agree to so many digits, relative to the largest coefficient."""
    return (
        f"max(abs(coeff({left}, eps, k) - coeff({right}, eps, k)) for k in {list(orders)})"
        f" <= 1e-{digits} * max(abs(coeff({right}, eps, k)) for k in {list(orders)})"
    )


def as_series(laurent):
    return " + ".join(f"({value})*eps^({order})" for order, value in laurent.items())
