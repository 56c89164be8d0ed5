"""A number for the dimension keeps eps times a pole, and `nseries` takes any function of integrals."""

import math

import mpmath
import pytest

from angdsl import Session
from angdsl.errors import AngError

PI = math.pi
# I[1,1](a, b) = 4 pi (-1/eps - log(4)) + O(eps), and a massless I[1] is -pi/eps.
SETUP = "vectors a, b; a.a = 0; b.b = 0; a.b = 1/2; vector p = [2, 1]\n"
CONVERGENT = "angint(sin(th1)^2/((1 - cos(th1))*(1 + cos(th1))*(2 - sin(th1)*cos(th2))), th1, th2)"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("subs(eps*I[1,1](a, b), eps -> 0)", -4 * PI),
        ("subs((D - 4)*I[1](a; D), D -> 4)", 2 * PI),
        ("subs(I[1,1](a, b) - 4*I[1](a), d -> 4)", -4 * PI * math.log(4)),
        ("subs((d - 3)*I[](), d -> 3)", 2 * PI),
        ("subs((d - 3)*I[1](p), d -> 3)", 2 * PI / math.sqrt(3)),
        ("subs(log(-eps*I[1](a)) + 1/I[1](b), eps -> 0)", math.log(PI)),
        ("nintegrate(eps*I[1,1](a, b), 0)", -4 * PI),
        (f"subs(reduce({CONVERGENT}), d -> 4)", PI * math.log(3)),
        (f"reduce(subs({CONVERGENT}, d -> 4))", PI * math.log(3)),
        ("shift_down(I[1,1](a, b; 6))", 4 * PI * math.log(4) / 3),
        ("to_dimension(I[1,1](a, b; 6), 4)", 4 * PI * math.log(4) / 3),
    ],
)
def test_the_limit_is_taken(text, value):
    assert float(Session().run(SETUP + text)) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "N(subs(I[1,1](a, b), eps -> 0))",
        "reduce(I[1](a; 4))",
        "subs(eps*euler(I[1](a)), eps -> 0)",
        "replace(eps*I[1](a), [eps -> 0, f(x_) -> x])",
    ],
)
def test_a_pole_is_refused(text):
    with pytest.raises(AngError, match="pole"):
        Session().run(SETUP + text)


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("1/J", lambda J, eps: 1 / J),
        ("log(J)*sqrt(J)", lambda J, eps: mpmath.log(J) * mpmath.sqrt(J)),
        ("J^eps/(1 + J^2)", lambda J, eps: J**eps / (1 + J**2)),
        ("eps/(J - pi*log(3))", lambda J, eps: eps / (J - mpmath.pi * mpmath.log(3))),
        ("exp(eps*J*I[1](a))", lambda J, eps: mpmath.exp(-mpmath.pi * J)),
    ],
)
def test_nseries_of_a_function_of_integrals(text, function):
    def exact(eps):
        return function(mpmath.pi / (1 - 2 * eps) * mpmath.hyp2f1(0.5, 1, 1.5 - eps, 0.25), eps)

    series = Session().run(f"{SETUP} J = I[1](p); nseries({text}, eps, 1)")
    with mpmath.workdps(50):
        step = mpmath.mpf(10) ** -12
        expected = [(exact(step) + exact(-step)) / 2, (exact(step) - exact(-step)) / (2 * step)]
    assert [float(series.coeff(k)) for k in (-1, 0, 1)] == pytest.approx([0, *map(float, expected)], rel=1e-13)


def test_nseries_of_the_logarithm_of_a_pole():
    series = Session().run(f"{SETUP} nseries(log(-I[1,1](a, b)), eps, 1)")
    found = [float(series.coeff(k).subs({"eps": 0.5})) for k in (0, 1)]
    assert found == pytest.approx([math.log(4 * PI / 0.5), math.log(4)], rel=1e-14)


@pytest.mark.parametrize("rule", ["eps -> 0", "d -> 4", "D -> 4", "eps -> 0 if true"])
@pytest.mark.parametrize("how", ["replace", "repeat"])
def test_a_named_rule_does_not_drop_a_pole(rule, how):
    with pytest.raises(AngError, match="has a pole in this dimension"):
        Session().run(f"{SETUP} rule r: {rule}\n{how}(eps*I[1](a) + (D - 4)*I[1](b; D), r)")


@pytest.mark.parametrize("dimension", [4, 6])
def test_rules_that_bring_in_poles_take_the_limit(dimension):
    session = Session()
    session.run(f"vector p = [2, 1]; vector q = [2, -1]; e = I[2,2](p, q; {dimension})")
    found = session.run("reduce(repeat(e, [splitting, to_masters]))")
    assert float(found) == pytest.approx(float(session.run("nintegrate(e, 0)")), rel=1e-9)


def test_nseries_divides_by_a_tiny_difference_of_integrals():
    """For a small speed b, the mean of 1/(1 - b*cos(theta)) is 1 + b^2/3."""
    series = Session().run("nseries(1/(I[1]([1, 10^-100]) - I[]()), eps, 0)")
    assert float(series.coeff(0)) == pytest.approx(3e200 / (2 * PI), rel=1e-14)
