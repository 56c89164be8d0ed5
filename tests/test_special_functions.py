"""Every record of a special function reaches every way out."""

import math
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest

from angdsl import Session
from angdsl.builtins.help.explanations import answer
from angdsl.functions import FUNCTIONS

SMALL = {"n": "2", "p": "2", "a1": "3", "...": "0", "an": "-1", "y": "1/3"}


@pytest.fixture(scope="module")
def session():
    return Session()


def call_of(function):
    head, _, rest = function.signature.partition("(")
    *leading, _ = rest.replace(";", ",").split(", ")
    values = ", ".join(SMALL.get(name, "1/5") for name in leading)
    return f"{head}({values}{'; ' if ';' in rest else ', ' * bool(leading)}x)"


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=lambda function: function.signature)
def test_all_routes_agree(session, function):
    e = session.run(call_of(function))
    value = complex(session.run(f"N(subs({call_of(function)}, [x -> 3/8]))"))
    assert e.at({"x": np.array([0.375])})[0] == pytest.approx(value, rel=1e-12)
    assert complex(e.to_sympy().subs("x", 0.375).evalf()) == pytest.approx(value, rel=1e-12)
    assert session.convert(e.to_sympy()) == e
    for target in ("mathematica", "form", "ginac", "latex", *["c"] * bool(function.routine or function.formula)):
        assert "x" in session.call("export", e, target).value
    assert function.signature in answer(function.name, session.runtime)


def test_the_cotangent(session):
    assert complex(session.run("N(cot(2 + 1i))")) == pytest.approx(complex(mpmath.cot(2 + 1j)))
    assert str(session.run("series(cot(x), x, 3)")) == "1/x - x/3 - x^3/45 + O(x^4)"
    texts = session.run('[export(cot(x), target) for target in ["mathematica", "latex", "ginac"]]').value
    assert texts == ("Cot[x]", r"\cot\left(x\right)", "cos(x)/sin(x)")


def test_defaults_are_shown_as_they_are_typed(session):
    assert "closed_forms = true" in answer("expansion", session.runtime)


def test_the_manuals_record_is_all_that_a_function_needs():
    """In a process of its own, since a record holds for every session."""
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text()
    program = f"""
from angdsl.functions.elementary import *
{page.partition("```python")[2].partition("```")[0]}
from angdsl import Session
run, scope = Session().run, {{}}
exec(run('export(sec(x), "python", "f")').value, scope)
print(run("N(sec(1), 12)"), round(scope["f"](1.0).real, 11), run("sec(x)").to_sympy().subs("x", 0))
print(run('export(sec(x), "mathematica")').value, run('export(sec(x), "ginac")').value)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    secant = f"{1 / math.cos(1):.11f}"
    assert done.stdout.split() == [secant, secant, "1", "Sec[x]", "1/cos(x)"], done.stderr
