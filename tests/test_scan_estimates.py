"""The error estimates of hardware arithmetic, against ball arithmetic."""

import random

import pytest

from angdsl import Session
from angdsl.evaluation.tabulation import Tabulation

EXPRESSIONS = [
    "log(x) + sqrt(y)/(1 + sqrt(x))",
    "log(x + 1i*(y - x)) + atan(1i*x + y - 1)",
    "atan(x - 1, y - 1)*exp(-x) + sin(x)*cos(y) - tan(x*y)",
    "asin(x/3) - acos(y/3) + tanh(x) - sinh(y)/cosh(x)",
    "(x^2 + 1)^y*Gamma(x) + abs(x - y)",
    "Li(2, x) - Li(2, y) + Li(3, 1i*x*y)",
    "Cl(2, 4*x) - Cl(2, 4*y) + Cl(3, x - y)",
    "S(2, 2, x/3) - S(2, 2, y/3)",
    "im(G(x + 1i*y, 0, -1; 1)) + re(G(1i*x, 1, 0; y/3))",
    "G(x, y; 1) + G(1 + x^2, 1; 1)",
]


def _rows():
    generator = random.Random(5)
    for _ in range(12):
        yield [f"{generator.uniform(0.1, 2.5):.6f}" for _ in range(2)]
    for _ in range(12):
        x = generator.choice([-1, 1, generator.uniform(-2.5, 2.5)]) + 10 ** -generator.uniform(1, 15)
        yield [f"{x:.17f}", f"{x + 10 ** -generator.uniform(1, 15):.17f}"]


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_every_row_keeps_the_tolerance(text, monkeypatch):
    session = Session()
    value, rows = session.run(text).value, list(_rows())
    redone = []
    one_row = Tabulation._one_row
    monkeypatch.setattr(Tabulation, "_one_row", lambda *args: redone.append(args) or one_row(*args))
    with session.running() as runtime:
        outcomes = Tabulation(value, runtime).evaluate(["x", "y"], rows)
    assert len(redone) < len(rows) - 3
    for (x, y), (found,) in zip(rows, outcomes):
        expected = complex(session.run(f"N(subs({text}, [x -> {x}, y -> {y}]), 18)").value.ball)
        assert complex(found.replace("i", "j")) == pytest.approx(expected, rel=1e-12, abs=0), (x, y)
