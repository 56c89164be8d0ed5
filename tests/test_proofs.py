"""A zero or a sign is proved or refused, a quadrature has a bound or says so, and a derivative keeps its function."""

import io
from pathlib import Path

import mpmath
import pytest
import sympy as sp

from angdsl import AngError, Session
from angdsl.backends.sympy_functions import Cl, G, S
from angdsl.session import Streams

FAULTS = Path(__file__).parent / "cases" / "faults"


def with_warnings(text):
    err = io.StringIO()
    return Session(Streams(io.StringIO(), err)).run(text), err.getvalue()


@pytest.mark.parametrize("name", ["probed_zero", "missed_peak", "derivative"])
def test_the_right_value(name):
    assert with_warnings((FAULTS / f"{name}.ang").read_text())[1] == ""


@pytest.mark.parametrize(
    "zero",
    [
        "sin(x + pi/5) - sin(x)*cos(pi/5) - cos(x)*sin(pi/5)",
        "1/(1 + tan(x)^2) - cos(x)^2",
        "cos(atan(x)) - 1/sqrt(1 + x^2)",
        "sqrt(1 - x)*sqrt(1 + x) - sqrt(1 - x^2)",
        "sqrt((1 + x^2)^2) - 1 - x^2",
        "cos(2*pi/7) + cos(4*pi/7) + cos(6*pi/7) + 1/2",
        "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)",
        "sqrt(1 - cos(1)^2) - sin(1)",
        "4*atan(1/5) - atan(1/239) - pi/4",
    ],
)
def test_hidden_zeros_are_proved(zero):
    assert Session().run(f"det([[{zero}, 0], [y, 1]])") == 0


@pytest.mark.parametrize("e", ["sqrt((2 - x)^2) - 2 + x", "abs(x - 900) + x - 900", "atan(tan(x)) - x"])
def test_what_vanishes_in_a_part_of_the_range_is_no_zero(e):
    assert Session().run(f"rank([[{e}]])") == 1


@pytest.mark.parametrize(
    "text",
    [
        "rank([[sqrt((10^30 - x)^2) + x - 10^30]])",
        "rank([[sqrt(1 + exp(-20000)) - 1]])",
        "sign(sqrt(1 + exp(-20000)) - 1)",
        "sign(Li(2, 1/2 + exp(-2000)) - Li(2, 1/2))",
        "1 + 1i*(sqrt(1 + exp(-20000)) - 1) > 0",
    ],
)
def test_what_only_seems_to_be_zero_is_refused(text):
    with pytest.raises(AngError, match="proof|proved"):
        Session().run(text)


def test_signs_that_need_a_proof():
    text = (
        "[sign(log(6) - log(2) - log(3)), sign(6*Li(2, 1/3) - Li(2, 1/9) - pi^2/3 + log(3)^2), sign(log(-2) - 1i*pi)]"
    )
    assert str(Session().run(text)) == "[0, 0, 1]"


def test_a_zero_of_n_is_proved_or_flagged():
    assert "not proved to be zero" in with_warnings("N(sqrt(1 + exp(-20000)) - 1)")[1]
    assert with_warnings("N(sin(1)^2 + cos(1)^2 - 1)")[1] == ""


def test_no_false_last_digit():
    assert str(Session().run("[N(100*pi, 3), N(100*pi, 4), N(pi, 1), N(9996, 3)]")) == "[3.14e2, 314.2, 3e0, 1.0e4]"


def test_a_peak_beside_a_singular_end():
    value, warnings = with_warnings("N(integrate(log(t) + exp(-(t - 300)^2/2), t, 0, 1000))")
    assert complex(value) == pytest.approx(float(1000 * mpmath.log(1000) - 1000 + mpmath.sqrt(2 * mpmath.pi)), 1e-14)
    assert "estimated" in warnings


@pytest.mark.parametrize(
    "text",
    [
        "replace(diff(f(x^2, y), x, 2), f(u_, v_) -> u^2*v) == 12*x^2*y",
        "coeff(series(f(x, 2*x), x, 1), x, 1) == Partial[1](f(0, 0)) + 2*Partial[2](f(0, 0))",
        "subs(diff(f(x), x), [f(x) -> sin(x)]) == cos(x)",
        "subs(diff(f(x), x), [f(x) -> c]) == diff(f(x), x)",
        "replace(subs(diff(f(x), x), [x -> 0]), f(0) -> 1) == subs(diff(f(x), x), [x -> 0])",
        "replace(subs(diff(f(x), x), [x -> 2]), f(y_) -> y^3) == 12",
        "rule even: f(x_) -> f(-x) if leads_with_minus(x); rules automatic += even\n"
        "replace(subs(diff(f(x), x), [x -> -1]), f(y_) -> y^2) == -2",
        "subs(diff(zeta(x), x), [x -> -2]) == Partial[1](zeta(-2))",
        "abs(N(Partial[1](zeta(-2))) + zeta(3)/(4*pi^2)) < 1e-15",
        "rule mine: cot(x_) -> x^2; replace(cot(0) + diff(cot(x), x), mine) == 2*x",
    ],
)
def test_derivatives_keep_their_function(text):
    assert str(Session().run(text)) == "true"


def test_derivatives_go_out():
    session = Session()
    session.run("e = [diff(f(x^2, y), x), subs(diff(zeta(x), x, 2), [x -> -2]), diff(Li(n, x), n)]")
    text = "{2*x*Derivative[1, 0][f][x^2, y], Derivative[2][Zeta][-2], Derivative[1, 0][PolyLog][n, x]}"
    assert session.run('export(e, "mathematica")').value == text
    first = session.run("e[1]")
    x, y, f = sp.Symbol("x"), sp.Symbol("y"), sp.Function("f")
    assert first.to_sympy().replace(f, lambda u, v: u**2 * v).doit() == 4 * x**3 * y
    assert session.convert(first.to_sympy()) == first


def test_limits_in_sympy():
    x = sp.Symbol("x")
    assert complex(sp.limit(G(1, 2, x) / sp.log(1 - x), x, 1, "-")) == pytest.approx(-mpmath.log(2))
    assert sp.limit(Cl(2, x) / (x * sp.log(x)), x, 0) == -1
    assert sp.limit(S(1, 2, x) / x**2, x, 0, "-") == sp.Rational(1, 4)
    assert sp.limit(S(1, 2, -x) / sp.log(x) ** 3, x, sp.oo) == sp.Rational(1, 6)


def test_limits_in_sympy_where_constants_cancel():
    x, log = sp.Symbol("x"), sp.log
    assert sp.limit((G(2, x) + log(2)) / (x - 1), x, 1, "+-") == -1
    assert sp.limit(G(1, 2, x) + log(2) * log(1 - x), x, 1, "-") == -(sp.pi**2) / 12
    assert sp.limit((S(1, 2, x) - sp.zeta(3)) / ((1 - x) * log(1 - x) ** 2), x, 1, "-") == -sp.Rational(1, 2)
    assert sp.limit(G(1, 2, x), x, 1, "-") == sp.oo and sp.limit(sp.erf(x) / x, x, 0) == 2 / sp.sqrt(sp.pi)
    with pytest.raises(NotImplementedError, match="Catalan"):
        sp.limit((Cl(2, x) - sp.Catalan) / (x - sp.pi / 2), x, sp.pi / 2)
