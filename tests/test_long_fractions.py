"""Fractions that are too long for one denominator: the parts have the value of the whole."""

import numpy as np
import pytest

from angdsl import Session
from angdsl.terms import swell
from angdsl.terms.arithmetic import add_all
from angdsl.terms.short.poles import by_poles

PROCESS = """
momenta k1, q, p2
k1^2 = 0; q^2 = q2; p2^2 = m2
(k1 + q)^2 = sp + q2; (k1 - p2)^2 = t1 + m2; (q - p2)^2 = u1 + m2
[k2, p1] = decay(k1 + q - p2, 0, m2)
s3 = 2*k2.p2; tp = (k1 - k2)^2; u6 = (k1 - p1)^2 - m2; u7 = (q - p1)^2 - m2
integral = angint((sp + t1 + u1 + m2)^5 * (tp/(s3^2*u7) + u7/(s3*u6^2) + s3/(tp*u7^2)), k2)
point = [m2 -> 1, q2 -> -2, sp -> 46, t1 -> -36, u1 -> -7]
whole = coeff(series(integral, eps, 0), eps, 0)
"""


@pytest.fixture(scope="module")
def session():
    session = Session()
    session.run(PROCESS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(swell, "_MOST_TERMS", 500)
        session.run("result = series(integral, eps, 0); e = coeff(result, eps, 0)")
    assert any(map(swell.is_held, session["e"].value.atoms()))
    return session


@pytest.mark.parametrize(
    "claim",
    [
        "e == whole and explicit(e) == whole",
        "subs(e, point) == subs(whole, point)",
        "subs(diff(e, q2), point) == subs(diff(whole, q2), point)",
        "abs(N(subs(e, point), 25) - coeff(nseries(subs(integral, point), eps, 0, 25), eps, 0)) < 1e-18",
        "simplify(e - whole) == 0",
        'parse(export(e, "mathematica"), "mathematica") == whole',
    ],
)
def test_it_is_the_same_value(session, claim):
    assert session.run(claim).value is True


def test_its_texts_read_back(session, tmp_path):
    for shown in ("e", "compact(e)"):
        assert session.run(f"whole == {session.run(shown)}").value is True
    session.run(f'save("{(tmp_path / "e.txt").as_posix()}", e)')
    assert session.formula("read(path) == whole", path=str(tmp_path / "e.txt")).value is True


def test_its_numbers(session):
    point = {"m2": 1.0, "q2": -2.0, "sp": 46.0, "t1": -36.0, "u1": -7.0}
    exact, code = float(session.run("N(subs(whole, point), 20)")), {}
    exec(session.run('export(re(e), "python", "f")').value, code)
    assert code["f"](**point) == pytest.approx(exact, rel=1e-11)
    assert session["e"].at({name: np.array([x]) for name, x in point.items()})[0] == pytest.approx(exact, rel=1e-12)


def test_a_sum_that_is_zero_is_always_joined(monkeypatch):
    monkeypatch.setattr(swell, "_MOST_TERMS", 0)
    session = Session()
    session.run("A = (x + y + z)^2 - 5*w^2; B = (x - y + w)^2 - 7*z^2")
    parts = [session.run(text).value for text in ("1/A", "1/B", "-(A + B)/(A*B)")]
    apart = swell.sum_holding_determinants(parts)
    assert apart != 0 and swell.joined(apart) == 0


@pytest.mark.parametrize(
    "terms",
    [
        ["(x + s)^3/(x^2*(y + t))", "s*y/((x + y + s)*(x - y + t)^2)", "t/(s*x*y*(x + y))", "x*y", "1/(y + t)^3"],
        ["z/(x*(y + s)*(z + t))", "1/((x + y + z + 1)^2*(s*x + y + 1))", "x^4/((x^2 + s)*y)"],
    ],
)
def test_a_fraction_is_parted_into_its_poles(terms):
    whole = Session().run(" + ".join(terms)).value
    parts = by_poles(whole, {"x", "y", "z"})
    assert add_all(parts) == whole
    assert {f for part in parts for f, _ in part.den} == {f for f, _ in whole.den}
    assert max(len(part.num) for part in parts) < len(whole.num) / 4


def test_an_integrand_in_parts_has_the_same_integral(session, monkeypatch):
    integrand = "tp/(s3^2*u7) + u7/(s3*u6^2) + hat2(k2)/(tp*u7^2) + s3/(p1 + p2)^2"
    session.run(f"at_once = angint({integrand}, k2)")
    monkeypatch.setattr("angdsl.angular.integrands._FEWEST_TERMS_PARTED", 0)
    session.run(f"in_parts = angint({integrand}, k2)")
    assert session.run("in_parts != at_once and reduce(subs(in_parts - at_once, point)) == 0").value is True
