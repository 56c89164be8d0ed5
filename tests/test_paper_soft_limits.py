"""The resummed masters, the distributions, and integrals over the soft variable."""

import mpmath
import pytest

from angdsl.errors import AngError

MASSLESS = "vectors a, b, c; a.a = 0; b.b = 0; c.c = 0\n"


@pytest.mark.parametrize(
    "ab, ac, bc",
    [
        ("1", "6/5", "4/5"),
        ("1/5", "3/5", "9/10"),  # one delta is negative
        ("1/2", "3/4", "5/4"),  # one delta is zero
        ("1/1000", "1/2", "51/100"),
        ("1", "1", "2"),  # in a plane, and back to back
    ],
)
def test_resummed_forms_against_the_branch_sums(run, ab, ac, bc):
    run(f"{MASSLESS} a.b = {ab}; a.c = {ac}; b.c = {bc}; e = I[2,1,1](a, b, c)")
    run("whole = sum(power * rest for power, rest in soft_series(e, 3))")
    assert run("integrals(resum(e))") == "[]"
    run("exact = nseries(e, eps, 3, 20); gap = N(whole, 20) - exact")
    assert run("all(abs(coeff(gap, eps, k)) < 1e-16 * abs(coeff(exact, eps, k)) for k in -1..3)") == "true"


def test_a_symbolic_resummed_form_holds_at_a_value_of_eps(run):
    run(f"{MASSLESS} point = [a.b -> 1/5, a.c -> 3/5, b.c -> 9/10, eps -> 1/3]; e = I[1,1,1](a, b, c)")
    assert run("abs(N(subs(resum(e), point), 20) - N(subs(e, point), 20)) < 1e-16") == "true"


def test_what_multiplies_the_whole_power_has_no_soft_logarithm(run):
    run(f"{MASSLESS} a.b = w; rest = soft_series(w * I[1,1](a, b), 4)[1][2]")
    run("expected = series(-2*pi/eps * Gamma(1 - eps) * Gamma(1 + eps), eps, 4)")
    assert (
        run("all(abs(N(at_threshold(coeff(rest, eps, k), w) - coeff(expected, eps, k))) < 1e-14 for k in -1..4)")
        == "true"
    )


@pytest.mark.parametrize(
    "integrand, exact",
    [
        ("w^(-1 - 2*eps) * (1 - w)^(-eps)", "Gamma(-2*eps) * Gamma(1 - eps)/Gamma(1 - 3*eps)"),
        ("(w*(1 - w))^(-eps)/(w * eps^2)", "Gamma(-eps) * Gamma(1 - eps)/Gamma(1 - 2*eps)/eps^2"),
        ("(3*w^2)^eps/w + w^(-eps) * log(w) + 3", "3^eps/(2*eps) - 1/(1 - eps)^2 + 3"),
        ("w^(-1 + eps) * (1 + sqrt(w))", "1/eps + 1/(1/2 + eps)"),
        ("(w^(-eps) - (2*w)^(-eps))/w", "(2^(-eps) - 1)/eps"),
    ],
)
def test_distributions_integrate_to_the_exact_result(run, integrand, exact):
    run(f"s = integrate_against(distributions({integrand}, w, 1), 1, w)")
    run(f"gap = N(s, 18) - N(series({exact}, eps, 1), 18)")
    assert run("all(abs(coeff(gap, eps, k)) < 1e-15 for k in -3..1)") == "true"


def test_the_soft_integral_of_two_denominators(run):
    """Averaged over the direction of b, the integral factorises into I_1^2/I_0."""
    run(f"{MASSLESS} a.b = w")
    run("weight = (w*(2 - w))^(-eps); s = integrate_against(distributions(weight * I[1,1](a, b), w, 1), 1, w, 2)")
    run("exact = series(I[1](a)^2/I[]() * 2^(1 - 2*eps) * Gamma(1 - eps)^2/Gamma(2 - 2*eps), eps, 1)")
    assert run("all(abs(N(coeff(s, eps, k)) - N(coeff(exact, eps, k))) < 1e-12 for k in -2..1)") == "true"


@pytest.mark.parametrize("k, upper", [(0, "1"), (1, "1/3"), (3, "5/2")])
def test_plus_distributions_against_quadrature(run, k, upper):
    with mpmath.workdps(40):
        end = mpmath.mpf(mpmath.fraction(*map(int, (upper + "/1").split("/")[:2])))
        inner = mpmath.quad(lambda w: mpmath.log(w) ** k * (mpmath.exp(-w) * mpmath.cos(w) - 1) / w, [0, end])
        exact = inner + mpmath.log(end) ** (k + 1) / (k + 1)
        found = mpmath.mpf(run(f"N(integrate_against(Plus({k}, w), exp(-w)*cos(w), w, {upper}), 30)"))
        assert abs(found - exact) < 1e-28 * abs(exact)


def test_polynomials_are_integrated_exactly(run):
    assert (
        run("integrate_against(Plus(2, w), x + y*w^3, w, W) == x*log(W)^3/3 + y*W^3*(9*log(W)^2 - 6*log(W) + 2)/27")
        == "true"
    )
    assert run("integrate_against(w^(-1 - eps), 1 + w, w) == -1/eps + 1/(1 - eps)") == "true"


def test_two_soft_variables(run):
    run("both = distributions(x^(-1 - eps), x, 1) * distributions(y^(-1 - 2*eps), y, 1)")
    run("s = integrate_against(integrate_against(both, (1 + y)/(1 + x), x), 1, y)")
    run("exact = series((-1/eps - log(2) - eps*pi^2/12) * (-1/(2*eps) + 1/(1 - 2*eps)), eps, 0)")
    assert run("all(abs(N(coeff(s, eps, k)) - coeff(exact, eps, k)) < 1e-13 for k in -2..0)") == "true"


@pytest.mark.parametrize(
    "script, message",
    [
        ("distributions(1/w, w, 0)", "to regulate it"),
        ("distributions(w^(-1 - eps)/log(w), w, 0)", "no sum of powers"),
        ("distributions(series(w^(-1 - eps), eps, 1), w, 0)", "before it is expanded"),
        ("distributions(w^(-1 - eps), w^2, 0)", "in a symbol"),
        ("integrate_against(Plus(0, w), Plus(1, w), w)", "product of distributions"),
        ("integrate_against(Delta(w)^2, 1, w)", "not linear"),
        ("integrate_against(Delta(1 - 2*w), 1, w)", "can be integrated"),
        ("integrate_against(Plus(0, w), log(w), w)", "singular at w = 0"),
        ("integrate_against(Delta(w), 1, w, -1)", "must be positive"),
        ("definite_integral(1/w, w)", "diverges"),
        ("N(definite_integral(exp(w)/w, w))", "diverges at its lower end"),
        ("N(definite_integral(1/(3*w - 1), w))", "between the limits"),
        ("series(definite_integral(w^(-1 - eps) * exp(w), w), eps, 0)", "expand in eps first"),
    ],
)
def test_refusals(run, script, message):
    with pytest.raises(AngError, match=message):
        run(script)
