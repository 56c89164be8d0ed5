"""Series with logarithms and fractional powers, against the value of the function at a tiny argument."""

import random

import mpmath
import pytest

from angdsl import Session
from angdsl.errors import AngError

FUNCTIONS = """
    tan(x) | cot(x) | x^x | 1/sin(x)^2 | sqrt(1 - cos(x)) | acos(x - 1) | atan(-1/x^2) | atan(-x, -1) | acos(1/x) |
    exp(-1/x^2)/x^5 + 1 | 1/Gamma(-x) | Gamma(1 + x*log(x)) | polygamma(0, x) | zeta(2 + x) | abs(log(x)) |
    im(Li(2, 1 + x)) | (-x)^(1/3) | sqrt(x + sqrt(x)) | 1/(1 + log(x) + x) | log(-1 - 1i*x^5) | log(-1/x - 1i) |
    log(exp(1i*pi + 1i*x)) | 1/(log(4 + x) - 2*log(2)) | 1/(sqrt(3 + 2*sqrt(2) + x) - 1 - sqrt(2)) |
    Li(2, 2 + 1i*x^3) | Li(1/2, 1 - x) | Li(0, 1/x) | Li(2, exp(1i*x)) | S(2, 2, 1 - x) | Cl(2, 2*acos(1 - x)) |
    G(1, 2; 1 - x)/log(x) | G(1, x; 1 - x) | G(1i, 2i; 3i - x) | G(1, 0; -2 - 1i*x) | G(x, 0; 1) |
    G(2, -x, 0, 0; 1/2) | Cl(2, 1i - x) | Cl(3, 1 + 1i*x) | Hypergeometric2F1(1, 1/2, 2, 2 + 1i + x)
"""


@pytest.fixture(scope="module")
def session():
    return Session()


def assert_remainder_is_quadratic(session, e, exact="N(subs(e, [x -> h]), 60)", point=""):
    """At 1e-16, a wrong term of order x or x^(3/2) would exceed the bound, and the logarithms of x^2 do not."""
    session.run(f"e = {e}; r = truncate(series(e, x, 1)); h = 1e-16")
    assert float(session.run(f"N(abs(N(subs(r, [x -> h{point}]), 60) - {exact})/h^2, 3)")) < 1e6


@pytest.mark.parametrize("e", [case.strip() for case in FUNCTIONS.split("|")])
def test_every_function_at_its_singular_points(session, e):
    assert_remainder_is_quadratic(session, e)


@pytest.mark.parametrize("point", ["1 - x, 1 - x^2", "-1/x, 1 - x", "-1/x, -1/x^2", "1 - 3*x, 1 - x", "-3/x, 2 - 1/x"])
def test_appell_at_its_singular_points(session, point):
    session.run(f"e = AppellF1(2/7, 3/2, 1/3, 3/4, {point}); gap = e - truncate(series(e, x, 1))")
    assert session.run("abs(N(subs(gap, [x -> 1e-5]), 3)) < 1e-9")


@pytest.mark.parametrize("seed", range(8))
def test_letters_that_meet_the_path_and_its_ends(session, seed):
    draw = random.Random(seed)
    steps = ["x", "-2*x", "1i*x", "-1i*x", "3*x^2", "(1 - 1i)*x^2"]
    word = [f"{draw.choice(['0', '1', '1/2', '-1'])} + {step}" for step in draw.sample(steps, 2)]
    assert_remainder_is_quadratic(session, f"G({', '.join(word)}; 1)")


PAIR, TRIPLE = "I[1,1](a, b)", "I[1,1,1](a, b, c)"


@pytest.mark.parametrize(
    "integral, order, invariants, point",
    [
        ("I[1](a)", 2, "a.a = x", ""),
        ("I[2](a)", 2, "a.a = 1 - x^2", ""),
        (PAIR, 2, "a.a = x; b.b = 0", ", a.b -> 3/5"),
        (PAIR, 1, "a.a = x", ", a.b -> 1/4, b.b -> 1/3"),
        (PAIR, 1, "a.a = 1 - x^2; b.b = 1 - v^2; a.b = 1 - x*v/3", ", v -> -3/5"),
        (PAIR, 1, "a.a = m; b.b = m; a.b = m + x", ", m -> 1/3"),
        (PAIR, 1, "a.a = x; b.b = 2*x; a.b = 3*x", ""),
        (TRIPLE, 1, "a.a = x; b.b = 0; c.c = 0", ", a.b -> 1/5, a.c -> 3/5, b.c -> 9/10"),
        (TRIPLE, 1, "a.a = 0; b.b = 0; c.c = 1/2; a.b = x; a.c = 4/5; b.c = 4/5", ""),
        (TRIPLE, 1, "a.a = 1 - x^2; b.b = 0; c.c = 1/2; a.b = 1 - x/2; a.c = 1 + x/5; b.c = 4/5", ""),
    ],
)
def test_closed_forms_in_a_small_mass_velocity_and_angle(integral, order, invariants, point):
    session = Session()
    session.run(f"vectors a, b, c; {invariants}")
    exact = f"coeff(nseries(subs({integral}, [x -> h{point}]), eps, {order}, 60), eps, {order})"
    assert_remainder_is_quadratic(session, f"coeff(series({integral}, eps, {order}), eps, {order})", exact, point)


@pytest.mark.parametrize(
    "e, shown",
    [
        ("series(sqrt(x), x, 0)", "sqrt(x) + O(x)"),
        ("series((1 + x)^(1/x), x, 1)", "exp(1) - exp(1)*x/2 + O(x^2)"),
        ("series(1/sqrt(sin(x)), x, 1)", "1/sqrt(x) + x^(3/2)/12 + O(x^2)"),
        ("series(log(x)/(1 - x), x, 1, 1)", "-1 + (x - 1)/2 + O((x - 1)^2)"),
        ("series(x*sqrt(x - a), x, 1, a)", "a*sqrt(x - a) + (x - a)^(3/2) + O((x - a)^2)"),
        ("sqrt(x) * (1 + O(x))", "sqrt(x) + O(x^(3/2))"),
        ("diff(series(x*log(x)*exp(x), x, 1), x)", "1 + log(x) + O(x)"),
        ("assuming(x < 0, series(abs(x + 1), x, 1, -1))", "(x + 1) + O((x + 1)^2)"),
        ("replace(series(a*exp(x), x, 1), a^n_ -> b)", "b + b*x + O(x^2)"),
    ],
)
def test_printed_forms_read_back(run, e, shown):
    assert run(f"({e}) == ({shown})") == "true"
    assert run(f"({e}) == ({run(e)})") == "true"


def test_numbers_keep_the_logarithm(run):
    assert run("abs(coeff(coeff(N(series(pi*log(2*x), x, 0)), x, 0), log(x)) - pi) < 1e-14") == "true"


def test_unknown_functions_of_roots(run):
    assert run("coeff(series(f(sqrt(x), x), x, 1), x, 1/2) == subs(diff(f(y, 0), y), [y -> 0])") == "true"


@pytest.mark.parametrize(
    "script, message",
    [
        ("series(exp(1/x), x, 1)", "has no series"),
        ("series(x*sin(1/x), x, 1)", "has no series"),
        ("series(x^a, x, 1)", "not a rational number"),
        ("series(log(-1 + 1i*a*x), x, 1)", "depends on the sign of a"),
        ("series(log(-1 - x*sqrt(a)), x, 0)", "from which side"),
        ("series(1/(log(a*b + x) - log(a) - log(b)), x, 0)", "whether .* is zero"),
        ("series(Li(2 + x, 1 - x), x, 1)", "weight depends"),
        ("series(S(n, 2, 1 - x), x, 1)", "weights are integers"),
        ("series(diff(zeta(1 + x), x), x, 0)", "has a pole"),
        ("series(Integral(x*exp(t)/(t^2 + x^2), t, 0, 1), x, 0)", "may be singular"),
        ('export(series(sqrt(x), x, 1), "mathematica")', "whole powers"),
        ("series(exp(x), x, 1, 1) + series(exp(x), x, 1)", "different points"),
        ("subs(series(x^eps/(1 - x), x, 1), [eps -> -1/2])", "would change a power"),
        ("replace(series(exp(x), x, 2), x^2 -> y)", "cannot act on a series in x"),
        ("repeat(1 + O(x^2), x^n_ -> 0 if n > 1)", "cannot act on a series in x"),
    ],
)
def test_refusals(run, script, message):
    with pytest.raises(AngError, match=message):
        run(script)


@pytest.mark.parametrize(
    ("text", "value", "function"),
    [
        ("log(1i*sqrt(y) - 1i*x)", "-1", lambda x: mpmath.log(-1 - 1j * x)),
        ("log(-1 - x*y)", "1i", lambda x: mpmath.log(-1 - 1j * x)),
        ("Li(2, 2 + y*x)", "1i", lambda x: mpmath.polylog(2, 2 + 1j * x)),
        ("atan(y - x)", "2i", lambda x: mpmath.atan(2j - x)),
    ],
)
def test_a_value_that_was_taken_for_real_gets_its_own_side_of_the_cut(text, value, function):
    found = Session().run(f"s = series({text}, x, 0); subs(coeff(s, x, 0), y -> {value})")
    assert complex(found) == pytest.approx(complex(function(1e-12)), abs=1e-10)


def test_a_series_in_eps_is_expanded_coefficient_by_coefficient(run):
    run("vectors a, b; a.a = m; s = series(I[1,1](a, b), eps, 1); both = series(s, m, 0)")
    assert run("all(coeff(both, eps, k) == series(coeff(s, eps, k), m, 0) for k in 0..1)") == "true"
    run("both = series(series(exp(eps*m)/(eps*(1 - m)), eps, 0), m, 1)")
    assert run("both") == "(1 + m + O(m^2))/eps + (m + O(m^2)) + O(eps)"
    assert run("[coeff(both, m, 1), truncate(both)] == [1/eps + 1 + O(eps), (1 + m)/eps + m]") == "true"


def test_a_mellin_moment_at_large_n(run):
    run("moment = subs(integrate(z^(n - 1) * (1 - z)^(-1 - eps), z, 0, 1), [n -> 1/x])")
    assert run("asymptotic(moment, x, 1) == Gamma(-eps) * x^(-eps) * (1 - eps*(1 + eps)*x/2)") == "true"


def test_vectors_given_by_their_angles_have_short_products(run):
    assert run("vector p = [1, b*cos(t), b*sin(t)*cos(f), b*sin(t)*sin(f)]; p.p") == "1 - b^2"


@pytest.mark.parametrize(
    "speed, angle, point", [("1/2", "x", ""), ("x", "t", ", t -> 4"), ("sqrt(1 - x)", "t", ", t -> 4")]
)
def test_closed_forms_in_the_cosine_of_an_angle(session, speed, angle, point):
    integral = f"I[1,1]([1, {speed}], [1, 3*cos({angle})/5, 3*sin({angle})/5])"
    assert_remainder_is_quadratic(
        session, f"coeff(series({integral}, eps, 1), eps, 1)", f"N(subs(e, [x -> h{point}]), 60)", point
    )
