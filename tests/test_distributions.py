"""Distributions against direct integration at a negative eps, the last integral, and the textbook examples."""

import io
import random
from pathlib import Path

import mpmath
import pytest

from angdsl import Session
from angdsl.errors import AngError
from angdsl.session import Streams

EXAMPLES = Path(__file__).parents[1] / "examples"
EPS = mpmath.mpf(-1) / 2**17


def direct(function, power, rate):
    """The integral of w^(-power + rate) function(w) from 0 to 1/2. Taylor terms are continued, the rest is numeric."""
    taylor = mpmath.taylor(function, 0, power + 7)
    near = mpmath.mpf(1) / 2**9
    first = sum(c * near ** (k + 1 - power + rate) / (k + 1 - power + rate) for k, c in enumerate(taylor))
    return first + mpmath.quad(lambda w: w ** (rate - power) * function(w), [near, 0.03, 0.5], method="gauss-legendre")


def value_at_eps(run, series):
    with mpmath.workdps(30):
        return mpmath.mpf(run(f"N(re(subs(truncate({series}), [eps -> -1/2^17])), 25)"))


@pytest.mark.parametrize("seed", range(5))
def test_both_ends_and_stronger_singularities(run, seed):
    draw = random.Random(seed)
    p, q, r, s, c = (draw.randint(1, 2), draw.randint(1, 3), draw.randint(1, 3), draw.randint(1, 2), draw.randint(2, 4))
    run(f"e = z^(-{p} - {r}*eps) * (1 - z)^(-{q} - {s}*eps) * (1 + z)^eps")
    found = value_at_eps(run, f"integrate_against(distributions(e, [z, 1 - z], 1), 1/({c} - z), z)")
    with mpmath.workdps(25):

        def smooth(z):
            return (1 + z) ** EPS / (c - z)

        exact = direct(lambda z: (1 - z) ** (-q - s * EPS) * smooth(z), p, -r * EPS)
        exact += direct(lambda w: (1 - w) ** (-p - r * EPS) * smooth(1 - w), q, -s * EPS)
        assert abs(found - exact) < 300 * EPS**2


def test_an_integral_with_two_regions(run):
    """I[2] is 2 pi/(1 - 2 eps) 2F1(1, 3/2; 3/2 - eps; 1 - w). It goes as w^(-1 - eps), and has a hard part too."""
    run("vectors v; v.v = w; s = distributions(w^(-eps) * I[2](v), w, 1)")
    found = value_at_eps(run, "integrate_against(s, 1 - w, w)")
    with mpmath.workdps(25):

        def scaled(w):  # w^(1 + eps) I[2], by Euler's transformation
            return 2 * mpmath.pi / (1 - 2 * EPS) * mpmath.hyp2f1(0.5 - EPS, -EPS, 1.5 - EPS, 1 - w)

        rest = mpmath.quad(lambda u: 2 * u ** (-1 - 4 * EPS) * (scaled(u * u) * (1 - u * u) - scaled(0)), [1e-12, 1])
        assert abs(found - rest + scaled(0) / (2 * EPS)) < 300 * EPS**2


def test_two_variables(run):
    run("e = (1 - x)^(-1 - eps) * (1 - z)^(-2 - 2*eps) * (1 + x*z)^2; s = distributions(e, [1 - x, 1 - z], 1)")
    found = value_at_eps(run, "integrate_against(integrate_against(s, 1, x), 1, z)")
    with mpmath.workdps(30):
        exact = sum(c * mpmath.beta(k + 1, -EPS) * mpmath.beta(k + 1, -1 - 2 * EPS) for k, c in enumerate([1, 2, 1]))
        assert abs(found - exact) < 300 * EPS**2


@pytest.mark.parametrize(
    "found, exact",
    [
        ("integrate_against(distributions((s - 4)^(-1 - eps), s - 4, 1), 1, s, 6, 4)", "-2^(-eps)/eps"),
        ("integrate_against(distributions((1 - s/M)^(-1 - eps), 1 - s/M, 1), 1, s, M)", "-M/eps"),
        ("integrate_against(distributions(w^(-1 - eps) * log(w), w, 1), 1 + w, w)", "-1/eps^2 - 1/(1 - eps)^2"),
        ("integrate_against(distributions(w^(-3/2 - eps), w, 1), 1 + w, w)", "1/(1/2 - eps) - 1/(1/2 + eps)"),
    ],
)
def test_elementary_integrals(run, found, exact):
    assert run(f"{found} == series({exact}, eps, 1)") == "true"


def test_the_sums_of_resum_are_taken_too(run):
    run("vectors a, b; a.a = 0; b.b = 0; a.b = w; e = w^(-eps) * I[1,1](a, b)")
    assert run("distributions(resum(e), w, 0) == distributions(e, w, 0)") == "true"


@pytest.mark.parametrize("ends, warns", [("z", True), ("[z, 1 - z]", False), ("1 - z", False)])
def test_a_singular_other_end_is_warned_of(ends, warns):
    errors = io.StringIO()
    Session(Streams(io.StringIO(), errors)).run(f"distributions((1 - z)^(-1 - 2*eps), {ends}, 0)")
    assert ("not integrable where 1 - z vanishes" in errors.getvalue()) == warns


@pytest.mark.parametrize(
    "script, message",
    [
        ("distributions((x + y)^(-eps) * (x*y)^(-1 - eps), [x, y], 0)", "overlap"),
        ("distributions((x*y)^(-eps)/(x + y)^2, [x, y], 0)", "overlap"),
        ("distributions(w^(-1 - eps), [w, 2*w], 0)", "given twice"),
        ("integrate(t^(-3/2) * (1 - t)^eps, t, 0, 1)", "diverges"),
    ],
)
def test_refusals(run, script, message):
    with pytest.raises(AngError, match=message):
        run(script)


@pytest.mark.parametrize(
    "found, exact",
    [
        ("integrate(t^a * (1 - t)^b, t, 0, 1)", "Gamma(a + 1) * Gamma(b + 1)/Gamma(a + b + 2)"),
        ("integrate(sin(t)^(1 - 2*eps), t, 0, pi)", "2 * 4^(-eps) * Gamma(1 - eps)^2/Gamma(2 - 2*eps)"),
        ("integrate(sqrt(1 - t^2), t, 0, 1)", "pi/4"),
        ("integrate(sqrt(t) * log(t), t, 0, 1)", "-4/9"),
        ("integrate(log(1 + sqrt(t)), t, 0, 1)", "1/2"),
        ("integrate(1/sqrt(abs(t - 1/4)), t, 0, 1)", "1 + sqrt(3)"),
        ("integrate_against(Plus(1, w), 1/(1 + w), w)", "pi^2/12"),
    ],
)
def test_the_last_integral_in_closed_form(run, found, exact):
    assert run(f"{found} == {exact}") == "true"


def test_a_singularity_inside_the_range_gives_a_number(run):
    found = mpmath.mpf(run("N(integrate(exp(t) * log(abs(t^2 - 2)), t, 0, 2))"))
    with mpmath.workdps(25):
        exact = mpmath.quad(
            lambda t: mpmath.exp(t) * mpmath.log(abs(t * t - 2) + mpmath.eps**2), [0, mpmath.sqrt(2), 2]
        )
    assert abs(found - exact) < 1e-13


def test_a_singularity_whose_place_is_found_numerically(run):
    """With u = t^3 + t - 1, which runs from -1 to 1, the integral is that of 1/sqrt(abs(u))."""
    assert run("N(integrate((3*t^2 + 1)/sqrt(abs(t^3 + t - 1)), t, 0, 1), 10) == 4") == "true"


@pytest.mark.parametrize(
    "script", sorted([*EXAMPLES.glob("nlo_*.ang"), *EXAMPLES.glob("soft_limit_*.ang")]), ids=lambda p: p.stem
)
def test_textbook_examples(script):
    """Each script asserts the published formula."""
    out = io.StringIO()
    Session(Streams(out, io.StringIO())).run(f'use "{script}"')
    assert "O(" in out.getvalue()


def test_poles_that_cancel_between_the_terms_of_an_integrand(run):
    run("f = (sqrt(17 + t) - sqrt(17)*(1 + t/34 - t^2/2312 + t^3/78608))/t^4 * exp(t)")
    run("by_series = integrate(truncate(series(f, t, 14)), t, 0, 1/4)")
    assert run("abs(N(integrate_against(f, 1, t, 1/4) - by_series, 3)) < 1e-22") == "true"
