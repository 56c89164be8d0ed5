"""Hypergeometric2F1 and AppellF1: values against mpmath and against identities, and series against values."""

import mpmath
import pytest

from angdsl import AngError, Session


@pytest.fixture(scope="module")
def session():
    return Session()


def value(session, text):
    return complex(session.run(f"N({text})"))


@pytest.mark.parametrize("arguments", ["1/2, 1/3, 3/2, 5/4, 1/2, -1/4", "-3/2, 2, -1/5, -1/3, 1/8, 3/8"])
def test_appell_agrees_with_its_double_series(session, arguments):
    numbers = [value(session, x).real for x in arguments.split(",")]
    assert value(session, f"AppellF1({arguments})") == pytest.approx(complex(mpmath.appellf1(*numbers)), rel=1e-12)


@pytest.mark.parametrize("x, y", [("3", "-2"), ("3", "1/2"), ("-1e8", "1 - 1e-6"), ("2 + 1i/100", "-1")])
def test_appell_is_gauss_where_c_is_the_sum_of_the_b(session, x, y):
    gauss = f"(1 - ({y}))^(-1/2) * Hypergeometric2F1(1/2, 4/3, 4/3 + 1/5, (({x}) - ({y}))/(1 - ({y})))"
    appell = f"AppellF1(1/2, 4/3, 1/5, 4/3 + 1/5, {x}, {y})"
    assert value(session, appell) == pytest.approx(value(session, gauss), rel=1e-13)


@pytest.mark.parametrize(
    "function",
    [
        "Hypergeometric2F1(1, 1, 2 - eps, 3)",
        "Hypergeometric2F1(2 + eps, -1 + eps, -1 + eps/2, -5)",
        "Hypergeometric2F1(1/2 + eps, 1, 2 - eps, 1/3)",
        "AppellF1(2, 1 + eps, -eps, 1 - 2*eps, 3, -1/2)",
        "AppellF1(-1 + eps, 2, eps, 3 + eps, 1/2, 1 + 1i)",
    ],
)
def test_a_series_agrees_with_the_value_at_a_small_eps(session, function):
    session.run(f"f = {function}; near = subs(truncate(series(f, eps, 2)), [eps -> 1e-6])")
    assert abs(value(session, "(near - subs(f, [eps -> 1e-6]))*1e12")) < 1e-3


@pytest.mark.parametrize(
    "call, message",
    [
        ("Hypergeometric2F1(1/2, 1, -2, z)", "pole"),
        ("Hypergeometric2F1(1, 1, 2, 1)", "no limit"),
        ("series(AppellF1(1/2, 1, 1/3, 2, 1/2, 1/x), x, 1)", "no series here"),
    ],
)
def test_singular_points_are_refused(session, call, message):
    with pytest.raises(AngError, match=message):
        session.run(call)


def test_sympy_has_both_functions(session):
    import sympy

    ours = session.run("Hypergeometric2F1(1/3, 1/5, 7/2, z) + AppellF1(1/3, 1/5, 2, 7/2, z, -z)")
    theirs = ours.to_sympy().rewrite(sympy.hyper).rewrite(sympy.appellf1)
    assert theirs.has(sympy.hyper) and theirs.has(sympy.appellf1)
    assert session.convert(theirs) == ours
