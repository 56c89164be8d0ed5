"""To SymPy and back, and SymPy's work on our function classes."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from sympy import Rational

from angdsl import AngError, Session
from angdsl.backends.sympy_functions import AngularIntegral, Cl, G, Laurent, Li, S

x, y, eps = sp.symbols("x y eps")
aa, ab, bb = sp.symbols("a.a a.b b.b")
POINT = {aa: Rational(1, 2), bb: Rational(1, 3), ab: Rational(4, 5)}


@pytest.fixture
def session():
    session = Session()
    session.run("vectors a, b, c; vector p = [5, 0, 3, x]")
    return session


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(40):
        yield


def close(a, b, digits=29):
    return abs(mpmath.mpmathify(a) - b) <= mpmath.mpf(10) ** -digits * abs(b)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("-3/7 + 2i", Rational(-3, 7) + 2 * sp.I),
        ("10^5000", sp.Integer(10) ** 5000),
        ("b.a/(1 - a.a)", ab / (1 - aa)),
        ("d", 4 - 2 * eps),
        ("pi^2*EulerGamma/sqrt(x)", sp.pi**2 * sp.EulerGamma / sp.sqrt(x)),
        ("x^eps*Gamma(1 - eps)/(1 + log(x))", x**eps * sp.gamma(1 - eps) / (1 + sp.log(x))),
        ("atan(y, x) + abs(x) + polygamma(1, x)", sp.atan2(y, x) + abs(x) + sp.polygamma(1, x)),
        ("Li(2, 1 - x) + Li(3, sqrt(x))", sp.polylog(2, 1 - x, evaluate=False) + Li(3, sp.sqrt(x))),
        ("G(x, 0, 2; y) + S(2, 3, x) + Cl(2, x)", G(x, 0, 2, y) + S(2, 3, x) + Cl(2, x)),
        ("diff(f(x, y), y)", sp.Function("f")(x, y).diff(y)),
        ("x/eps + 2 + y*eps + O(eps^2)", x / eps + 2 + y * eps + sp.O(eps**2)),
        ("1/eps + O(1)", 1 / eps + sp.O(1, eps)),
        ("series(1/x + 1, x, -1)", 1 / x + sp.O(1, x)),
        ("[x, [1, 2]]", [x, [1, 2]]),
        ("1 < 2", sp.true),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_both_ways(session, text, expected):
    result = session.run(text)
    assert result.to_sympy() == expected
    assert session.convert(expected) == result


@pytest.mark.parametrize(
    "text",
    [
        "I[2,-1](a, b; d+2)",
        "I[]()",
        "I[1,x](p, (a + b)/2)",
        "I[1,1](a, [2, 1])",
        "subs(I[1,1](a, b), [a.b -> 1/2]) - I[1,1](a, b)",
        "master_series(I[2,1](a, b), 1)",
        "series(I[1,1](a, b), eps, 1)",
        "named(reduce(I[2,1](a, b)))",
        "Branch(a, b; d)",
        "f[1](x; y) + f(x, [1]) + g(a) + S(x) + G(x) + f() + diff(f(x^2), x)",
        "UnitIntegral(x^t(1); t(1))",
        "a + 2*b",
    ],
)
def test_round_trip(session, text):
    result = session.run(text)
    e = result.to_sympy()
    assert str(session.convert(pickle.loads(pickle.dumps(e)))) == str(result)
    assert sp.latex(e) and sp.pretty(e) and str(e)


def test_approximate_numbers_keep_their_digits_and_gain_none(session):
    assert str(session.run("N(pi, 60)").to_sympy()) == str(sp.pi.evalf(60))
    assert close(session.run("N(Li(2, 2), 30)").to_sympy(), mpmath.polylog(2, 2))
    assert close(session.run("N(pi, 35)*x").to_sympy().coeff(x), mpmath.pi, 34)
    assert session.run("N(pi, 5000)").to_sympy()._prec > 16000
    assert session.run("nintegrate(I[1]([2, 1]), 0)").to_sympy()._prec <= 53


def test_values_against_mpmath():
    third = mpmath.mpf(1) / 3
    cases = [
        (G(2, 0, x), mpmath.quad(lambda t: mpmath.log(t) / (t - 2), [0, third])),
        (G(Rational(1, 4), x), mpmath.log(third) + mpmath.pi * 1j),  # the letter is above the path
        (G(0, sp.I, x), -mpmath.polylog(2, third / 1j)),
        (S(1, 2, x), mpmath.quad(lambda t: mpmath.log(1 - t) ** 2 / (2 * t), [0, third])),
        (Cl(2, x), mpmath.clsin(2, third)),
        (Cl(3, sp.pi * x), mpmath.clcos(3, mpmath.pi / 3)),
        (Li(3, 1 / sp.sqrt(x)), mpmath.polylog(3, mpmath.sqrt(3))),
        (G(sp.besselj(0, 1), x), mpmath.log(1 - third / mpmath.besselj(0, 1))),
    ]
    for e, expected in cases:
        assert close(e.subs(x, Rational(1, 3)).evalf(30), expected), e
        assert close(e.evalf(30, subs={x: Rational(1, 3)}), expected), e
        assert close(sp.lambdify(x, e, "mpmath")(third), expected, 37), e


def test_what_has_no_value(session):
    assert G(x, 2).evalf() == G(x, 2)
    assert session.run("I[1]([2, 1])").to_sympy().evalf().has(AngularIntegral)
    assert str(x + G(1, 1)) == "x + G(1, 1)"
    with pytest.raises(AngError, match="diverges"):
        G(1, 1).evalf()
    with pytest.raises(NotImplementedError, match="no expansion"):
        G(sp.besselj(0, x), x).series(x, 0, 2)
    with pytest.raises(AngError, match="no counterpart"):
        session.run("ibp").to_sympy()


@pytest.mark.parametrize(
    "e", [G(x + 2, x + 2, -1, x**2), G(3, 0, x), S(2, 2, x), Cl(3, 2 * x), Li(2, sp.sqrt(x))], ids=str
)
def test_derivatives_against_differences(e):
    f, at, step = sp.lambdify(x, e, "mpmath"), mpmath.mpf(2) / 5, mpmath.mpf(10) ** -12
    assert close(e.diff(x).subs(x, Rational(2, 5)).evalf(30), (f(at + step) - f(at - step)) / (2 * step), 20)


def test_latex(session):
    assert sp.latex(G(x, 0, y)) == r"G\left(x, 0; y\right)"
    assert sp.latex(S(1, 2, x) ** 2) == r"{S_{1,2}\left(x\right)}^{2}"
    assert sp.latex(Cl(2, x)) == r"\operatorname{Cl}_{2}\left(x\right)"
    assert sp.latex(session.run("I[2,1](a, b)").to_sympy()) == r"I_{2,1}\left(a, b\right)"


def test_named_coefficients_follow_the_invariants(session):
    named, closed = (
        session.run(f"coeff({series}, eps, 0)").to_sympy()
        for series in ("master_series(I[2,1](a, b), 0)", "named(series(I[2,1](a, b), eps, 0))")
    )
    assert named.has(Laurent) and named.free_symbols == {aa, ab, bb}
    assert "GramX(a, b)" in str(closed) and "GramX" not in str(closed.doit())
    numbers = [mpmath.mpf(value.p) / value.q for value in POINT.values()]
    expected = sp.lambdify(list(POINT), closed, "mpmath")(*numbers)
    assert close(named.subs(POINT).evalf(30), expected)
    assert close(sp.lambdify(list(POINT), named, "mpmath")(*numbers), expected)
    assert close(named.diff(ab).xreplace(POINT).evalf(30), mpmath.mpmathify(closed.diff(ab).subs(POINT).evalf(35)))
    with pytest.raises(AngError):
        named.subs({**POINT, ab: 5}).evalf()


def test_a_substitution_in_sympy_reaches_the_integrals(session):
    e = session.run("reduce(I[2,1](a, b))").to_sympy().subs(POINT)
    assert session.convert(e) == session.run("subs(reduce(I[2,1](a, b)), [a.a -> 1/2, b.b -> 1/3, a.b -> 4/5])")


def test_symbols_come_back_as_they_went_in(session):
    m, v = sp.Symbol("m", positive=True), sp.Symbol(r"v_{12}")
    assert str(session.convert(m * v)) == "m*v_12"
    assert session.convert(m * v).diff(m).to_sympy() == v
    assert session.run("m^2").to_sympy() == m**2
    with pytest.raises(AngError, match="two different"):
        session.convert(m + sp.Symbol("m"))


def test_sympy_input(session):
    assert session.convert(sp.Float(0.3) * x + sp.Float("0.1", 30)) == session.run("3/10*x + 1/10")
    assert session.convert(sp.Matrix([[1, x], [y, 2]])) == session.run("[[1, x], [y, 2]]")
    assert session.convert(sp.Symbol("b.a") + sp.Symbol("d")) == session.run("a.b + d")
    for e in (sp.atanh(x), sp.sec(x), sp.cot(x), sp.factorial(x), sp.E * sp.GoldenRatio * x, sp.asinh(x)):
        assert close(
            session.convert(e).subs({x: 0.25}).N(30).to_sympy(), mpmath.mpmathify(e.subs(x, Rational(1, 4)).evalf(35))
        )
    for e in (sp.besselj(0, x), sp.oo, sp.nan, sp.Symbol("A", commutative=False), sp.Symbol("+")):
        with pytest.raises(AngError, match="counterpart|commute|no name"):
            session.convert(e)


def test_names_are_only_names(session):
    assert session.run("lambda*E*N*S*gamma").to_sympy() == sp.Mul(*sp.symbols("lambda E N S gamma"))


def test_heavy_libraries_wait_until_they_are_needed():
    code = "import sys, json, angdsl.cli; float(angdsl.Session().convert(0.5)); print(json.dumps(list(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=120, cwd=Path(__file__).parents[1])
    assert not {"sympy", "numpy", "prompt_toolkit", "pygments", "IPython"} & {*json.loads(done.stdout)}
