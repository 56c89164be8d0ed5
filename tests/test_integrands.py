"""`angint` against SciPy's quadrature of the integrand as it was typed."""

import math

import pytest
from scipy.integrate import dblquad

from angdsl import AngError

cos, sin, sqrt = math.cos, math.sin, math.sqrt

INTEGRANDS = {
    "1": lambda s, t: 1,
    "sin(th1)^2/(2 - cos(th1))": lambda s, t: sin(s) ** 2 / (2 - cos(s)),
    "cos(th2)^2*sin(th1)^4*sin(th2)^2": lambda s, t: cos(t) ** 2 * sin(s) ** 4 * sin(t) ** 2,
    "cos(2*th1)/(-5 + cos(th1) + 3*sin(th1)*cos(th2))^2": lambda s, t: (
        cos(2 * s) / (-5 + cos(s) + 3 * sin(s) * cos(t)) ** 2
    ),
    "1/(6 - 5*cos(th1) + cos(th1)^2)": lambda s, t: 1 / (6 - 5 * cos(s) + cos(s) ** 2),
    "1/(2 + sin(th1)^2)": lambda s, t: 1 / (2 + sin(s) ** 2),
    "sin(th1)^2/(sqrt(7) + sqrt(2)*cos(th1) + sqrt(3)*sin(th1)*cos(th2))": lambda s, t: (
        sin(s) ** 2 / (sqrt(7) + sqrt(2) * cos(s) + sqrt(3) * sin(s) * cos(t))
    ),
    "cos(th2)^2": lambda s, t: cos(t) ** 2,
    "1/((3 + cos(th1))^2 - 2*sin(th1)^2*cos(th2)^2)": lambda s, t: 1 / ((3 + cos(s)) ** 2 - 2 * (sin(s) * cos(t)) ** 2),
    "1/(0 + (3 + sqrt(2)*cos(th1))*(4 + sqrt(2)*cos(th1) + sqrt(3)*sin(th1)*cos(th2)))": lambda s, t: (
        1 / ((3 + sqrt(2) * cos(s)) * (4 + sqrt(2) * cos(s) + sqrt(3) * sin(s) * cos(t)))
    ),
    "cos(th1)/((1 - cos(th1))*(3 + cos(th1) + sqrt(8)*sin(th1)*cos(th2)))": lambda s, t: (
        cos(s) / ((1 - cos(s)) * (3 + cos(s) + sqrt(8) * sin(s) * cos(t)))
    ),
}


@pytest.mark.parametrize("text", INTEGRANDS)
def test_angles_in_ten_dimensions(run, text):
    def integrand(t, s):
        return INTEGRANDS[text](s, t) * sin(s) ** 7 * sin(t) ** 6

    expected, _ = dblquad(integrand, 0, math.pi, 0, math.pi, epsabs=1e-11, epsrel=1e-10)
    assert float(run(f"N(subs(reduce(angint({text}, th1, th2)), eps -> -3))")) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    "left, right",
    [
        ("angint(p.k^2/(a.k*b.k), k)", "I[-2,1,1](p, a, b)"),
        ("angint(1/(a.k^2 - b.k^2/4), k)", "I[1,1](a + b/2, a - b/2)"),
        ("angint(1/(a.k + sqrt(2)*b.k), k)", "I[1](a + sqrt(2)*b)"),
        ("angint(b.k/(a.k + sqrt(2)*b.k + sqrt(3)*p.k), k)", "I[1,-1](a + sqrt(2)*b + sqrt(3)*p, b)"),
        ("angint(1/(sqrt(5) + sqrt(2)*a.k + sqrt(3)*b.k), k)", "I[1](vector([sqrt(5)]) + sqrt(2)*a + sqrt(3)*b)"),
        ("angint((1 + k.k)/(1 + a.k), k)", "I[1](a + vector([1]))"),
        ("angint(hat2(k)/a.k, k)", "(d - 4)/(d - 3)*I[1](a; d+2)"),
        (
            "angint(hat2(k)^2/(2 - cos(th1)), th1, th2)",
            "angint((sin(th1)*sin(th2)*sin(th3))^4/(2 - cos(th1)), th1, th2, th3)",
        ),
        ("angint(1/(x - x*cos(th1)), th1, th2)", "I[1]([1, 1])/x"),
    ],
)
def test_forms_of_input(run, left, right):
    assert run(f"vectors a, b; vector p = [5, 0, 3, 4]; reduce({left} - ({right}))") == "0"


def test_the_classic_one_mass_integral(run):
    """Beenakker, Kuijf, van Neerven and Smith, Phys. Rev. D 40 (1989) 54, in their n - 4 = -2 eps."""
    run("s = series(angint(1/((a - a*cos(th1))*(A + B*cos(th1) + C*sin(th1)*cos(th2))), th1, th2), eps, 0)")
    assert run("coeff(s, eps, -1) == -pi/(a*(A + B))") == "true"
    assert run("coeff(s, eps, 0) == pi/(a*(A + B)) * log((A + B)^2/(A^2 - B^2 - C^2))") == "true"


def test_a_symbolic_massless_factor_has_its_pole(run):
    run("s = series(angint(1/((1 - cos(th1))*(A + B*cos(th1) + sqrt(A^2 - B^2)*sin(th1)*cos(th2))), th1, th2), eps, 0)")
    assert run("coeff(s, eps, -1) == -2*pi/(A + B)") == "true"


@pytest.mark.parametrize(
    "call, message",
    [
        ("angint(log(a.k), k)", "not rational"),
        ("angint(1/(a.k^2 + b.k), k)", "does not split"),
        ("angint(1/(2 + cos(th1) + 1i*sin(th1)*cos(th2)), th1, th2)", "complex"),
        ("angint(sin(th1), th1, th2)", "odd power"),
        ("angint(th1, th1, th2)", "outside cos and sin"),
        ("angint(1/cos(th1), th1, th2)", "changes sign"),
        ("angint(1/(1 + 2*cos(th1)), th1, th2)", "spacelike"),
        ("angint(1/hat2(k), k)", "above the line"),
        ("angint(1/a.k, th1, th2)", "neither a vector nor the direction"),
    ],
)
def test_what_is_no_integrand_is_refused(run, call, message):
    with pytest.raises(AngError, match=message):
        run(f"vectors a, b; {call}")


def test_a_forgotten_angle_gets_a_warning(command):
    assert "warning: th2 is not among the angles" in command("-e", "angint(cos(th1)*cos(th2), th1)").stderr
