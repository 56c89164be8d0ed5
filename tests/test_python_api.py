"""The Python interface, and the magics in a real IPython shell."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from angdsl import AngError, Result, Session

x = sp.Symbol("x")


@pytest.fixture
def session():
    return Session()


def test_numbers_and_arrays(session):
    given = [
        Fraction(1, 3),
        0.3,
        1e-20,
        Decimal("-1.5"),
        1 - 0.5j,
        np.float32(0.1),
        np.int64(7),
        np.array(2.5),
        np.eye(2),
    ]
    assert session.convert(given) == session.run("[1/3, 3/10, 1/10^20, -3/2, 1 - 1i/2, 1/10, 7, 5/2, [[1, 0], [0, 1]]]")
    for bad in (math.nan, -math.inf, None, {1: 2}):
        with pytest.raises(AngError, match="finite|no value"):
            session.convert(bad)


def test_a_string_is_never_run(session):
    assert session.convert("1 + 1") == "1 + 1"
    for attempt in (
        lambda: session.symbol("x + 1"),
        lambda: session.call("print(1); f"),
        lambda: session.vectors("a, b"),
    ):
        with pytest.raises(AngError, match="not a name|no function"):
            attempt()


def test_from_an_integrand_to_a_float(session):
    th1, th2 = sp.symbols("th1 th2")
    by_angles = session.angint(1 / (2 - sp.cos(th1)), th1, th2)
    by_components = session.integral(np.array([1]), np.array([[2.0, 0, 0, 1]]))
    by_product = session.angint(1 / (session.vector("p", [2, 0, 1]) @ session.symbol("k")), "k")
    for e in (by_angles, by_components, by_product):
        assert float(e.series(0).coeff(0)) == pytest.approx(math.pi * math.log(3), rel=1e-15)
        assert float(e.nseries(0, 30).coeff(0)) == pytest.approx(math.pi * math.log(3), rel=1e-15)


def test_conversions_to_python(session):
    assert complex(session.run("log(-2)")) == complex(math.log(2), math.pi)
    assert float(session.run("exp(1e-40) - 1")) == 1e-40
    assert int(session.run("2^100")) == 2**100
    assert not session.run("1 == 2") and session.run("1 == 1")
    assert [int(item) for item in session.run("[4, 5, 6]")[1:]] == [5, 6]
    for text, kind in [("1i", float), ("1 + O(eps)", float), ("1/2", int), ("x", len)]:
        with pytest.raises(TypeError):
            kind(session.run(text))
    with pytest.raises(AngError, match="x has no value"):
        float(session.run("x"))


def test_arithmetic_stays_exact(session):
    third = session.convert(Fraction(1, 3))
    results = [x * third, x - third, np.float64(0.1) + third, Fraction(1, 2) / third, 2**third, -(third**2)]
    assert all(isinstance(result, Result) for result in results)
    assert results == list(session.run("[x/3, x - 1/3, 13/30, 3/2, 2^(1/3), -1/9]"))
    assert sp.log(third) == -sp.log(3)
    assert 0 < third <= Fraction(1, 3) and third != None  # noqa: E711


def test_variables_and_invariants(session):
    a, b = session.vectors("a", "b")
    session["a.b"] = Fraction(3, 5)
    session["e"] = x**2 + a @ b
    assert str(session.run("e + b.a")) == "x^2 + 6/5"
    assert session.formula("e + y", y=1) == x**2 + Fraction(8, 5) and "y" not in session
    assert session.call("coeff", session["e"], x, 2) == 1
    del session["a.b"]
    assert (a @ b).subs({a @ b: 2}) == 2
    with pytest.raises(AngError, match="reserved"):
        session["eps"] = 1
    with pytest.raises(AngError, match="another session"):
        Session().convert(a)


def test_a_result_stays_true_when_an_invariant_changes(session):
    (a,) = session.vectors("a")
    generic = session.integral([2], [a]).reduce()
    session["a.a"] = Fraction(1, 2)
    derived = [generic, session.integral([2], [a]).reduce(), session.run("reduce(I[2](a))")]
    session["a.a"] = Fraction(1, 4)
    values = [float(e.nseries(0).coeff(0)) for e in derived]
    assert values == pytest.approx([2 * math.pi / mass for mass in (0.25, 0.5, 0.5)], rel=1e-14)


def test_a_massive_coefficient_refuses_a_zero_mass(session):
    pole = session.integral([1], session.vectors("a")).series(0).coeff(-1)
    with pytest.raises(AngError, match="massive"):
        pole.subs({"a.a": 0})


def test_arrays_of_points(session):
    series = (x * session.integral([1], session.vectors("a"))).series(0)
    mass, scale = np.array([0.1, 0.5, 0.9]), np.array([[1], [2]])
    beta = np.sqrt(1 - mass)
    expected = scale * np.pi / beta * np.log((1 + beta) / (1 - beta))
    np.testing.assert_allclose(series.at({"a.a": mass, x: scale})[0], expected, rtol=1e-12)
    assert np.isnan(series.at({"a.a": [Fraction(1, 2), -1], x: 1}, strict=False)[0]).tolist() == [False, True]
    with pytest.raises(AngError, match="at a.a = -1"):
        series.at({"a.a": [0.5, -1], x: 1})
    with pytest.raises(AngError, match="x has no value"):
        series.at({"a.a": mass})
    np.testing.assert_allclose(session.run("[x, log(x)]").at({x: [-2, 3]}), [[-2, 3], np.log([-2 + 0j, 3])])


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.run_cell("%load_ext angdsl").raise_error()
    yield shell
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def test_cells_share_a_session_and_show_latex(shell):
    shell.run_cell("import sympy; w = sympy.Symbol('x')/2")
    shell.run_cell("%%ang w\nvectors a\ne = w*I[1](a)").raise_error()
    with capture_output() as captured:
        shell.run_cell('%%ang\ne\nprint("text")\n1;\nibp').raise_error()
    formula, rules = (output.data for output in captured.outputs)
    assert formula["text/plain"] == "x*I[1](a)/2" and r"I_{1}\left(a\right)" in formula["text/latex"]
    assert rules == {"text/plain": "ibp"} and captured.stdout == "text\n"
    shell.run_cell("r = %ang if true { 2*e }\nsession = %ang").raise_error()
    assert shell.user_ns["r"] == 2 * shell.user_ns["session"]["e"]


def test_a_fault_fails_the_cell_without_a_traceback(shell):
    with capture_output() as captured:
        assert not shell.run_cell("%%ang\ny = 2\n1/0").success
    assert ":2:" in captured.stdout and "division by zero" in captured.stdout and ".py" not in captured.stdout
    assert shell.run_cell("%ang y").result == 2


def test_the_manual():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text()
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        exec(block, names)
    assert isinstance(names["session"], Session)


def test_angint_and_nseries_take_sympy_expressions():
    session = Session()
    th1, th2 = sp.symbols("th1 th2")
    series = session.angint(1 / (2 - sp.cos(th1)), th1, th2).nseries(0, 20)
    assert float(series.coeff(0)) == pytest.approx(float(sp.pi * sp.log(3)))
