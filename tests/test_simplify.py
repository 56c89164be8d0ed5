"""`simplify` proves identities from the literature, and no false one."""

import random

import pytest

from angdsl import AngError, Session
from angdsl.identities import shortening
from angdsl.terms.core import all_atoms

SQUARE = "0 < x < 1 and 0 < y < 1"
PHYSICAL = "0 < a.a < 1 and 0 < b.b < 1 and (1 - a.b)^2 < (1 - a.a)*(1 - b.b)"
GOLDEN = "log((1 + sqrt(5))/2)"
FIVE_TERMS = (
    "Li(2, x) + Li(2, y) + Li(2, (1 - x)/(1 - x*y)) + Li(2, 1 - x*y) + Li(2, (1 - y)/(1 - x*y)) - pi^2/2"
    " + log(x)*log(1 - x) + log(y)*log(1 - y) + log((1 - x)/(1 - x*y))*log((1 - y)/(1 - x*y))"
)
KUMMER = """(Li(4, -x^2*y*w/u) + Li(4, -y^2*x*u/w) + Li(4, x^2*y/(w^2*u)) + Li(4, y^2*x/(u^2*w))
    - 6*(Li(4, x*y) + Li(4, x*y/(u*w)) + Li(4, -x*y/w) + Li(4, -x*y/u))
    - 3*(Li(4, x*w) + Li(4, y*u) + Li(4, x/w) + Li(4, y/u) + Li(4, -x*w/u) + Li(4, -y*u/w))
    - 3*(Li(4, -x/(w*u)) + Li(4, -y/(w*u))) + 6*(Li(4, x) + Li(4, y) + Li(4, -x/u) + Li(4, -y/w))
    - 3/2*log(u)^2*log(w)^2 where u = 1 - x, w = 1 - y)"""


@pytest.fixture(scope="module")
def session():
    session = Session()
    session.run("vectors a, b")
    return session


def simplified(session, region, e):
    return session.run(f"assuming({region}, simplify({e}))" if region else f"simplify({e})")


@pytest.mark.parametrize(
    ("region", "e"),
    [
        (SQUARE, FIVE_TERMS),
        ("", f"subs({FIVE_TERMS}, [x -> 2/7, y -> sqrt(3)/5])"),
        (f"{SQUARE} and x + y < 1", KUMMER),
        ("", "Li(3, x) + Li(3, -x) - Li(3, x^2)/4"),
        ("", "Li(2, x) + Li(2, 1 - x) + log(x)*log(1 - x) - pi^2/6"),
        ("x > 1", "Li(4, x) + Li(4, 1/x) + log(-x)^4/24 + pi^2*log(-x)^2/12 + 7*pi^4/360"),
        ("x > 1", "re(Li(2, x)) + Li(2, 1/x) - pi^2/3 + log(x)^2/2"),
        ("", "G(u, w; z) + G(w, u; z) - G(u; z)*G(w; z)"),
        ("0 < x < y < 1", "G(1, y; x) - Li(2, (y - x)/(y - 1)) + Li(2, y/(y - 1)) - log(1 - x/y)*log((x - 1)/(y - 1))"),
        ("0 < t < pi", "Cl(2, 2*t) - 2*Cl(2, t) + 2*Cl(2, pi - t)"),
        ("0 < t < 2*pi", "Li(2, exp(1i*t)) - 1i*Cl(2, t) - t^2/4 + pi*t/2 - pi^2/6"),
        ("0 < x < 1", "2*asin(x) - acos(1 - 2*x^2)"),
        (SQUARE, "atan(x) + atan(y) - atan((x + y)/(1 - x*y))"),
        (
            "s > 4*m > 0",
            "log((1 + sqrt(1 - 4*m/s))/(1 - sqrt(1 - 4*m/s))) - 2*log((sqrt(s) + sqrt(s - 4*m))/sqrt(4*m))",
        ),
        ("z > 0", "log(z/(4*pi)) + log(2*pi) - log(z/2) + (z*pi)^eps - z^eps*pi^eps"),
        ("", f"Li(3, (3 - sqrt(5))/2) - 4/5*zeta(3) + 2*pi^2/15*{GOLDEN} - 2/3*{GOLDEN}^3"),
        ("", "S(2, 2, -1) - 2*Li(4, 1/2) - 7/4*zeta(3)*log(2) + pi^2/12*log(2)^2 - log(2)^4/12 + pi^4/48"),
        ("", "Cl(2, pi/6) + Cl(2, 5*pi/6) - 4/3*Cl(2, pi/2)"),
        ("", "integrate(log(1 + t)/(1 + t^2), t, 0, 1) - pi*log(2)/8"),
    ],
    ids=range(19),
)
def test_true_identities(session, region, e):
    assert simplified(session, region, e) == 0


@pytest.mark.parametrize(
    ("region", "e"),
    [
        ("", "log(x^2) - 2*log(x)"),
        ("", "log((1 + x^2)^2) - 2*log(1 + x^2)"),  # x may be complex
        ("x > 0", "Li(2, x) + Li(2, x/(x - 1)) + log(1 - x)^2/2"),
        ("x > 0 and y > 0", "atan(x) + atan(y) - atan((x + y)/(1 - x*y))"),
        ("0 < t < 3", "atan(tan(t)) - t"),
        ("-1 < x < 1", "log(-1 + 1i*x) + log(-1 - 1i*x) - log(1 + x^2)"),  # false at x = 0 alone
        ("0 < x < 10^30 + 1", "sqrt((10^30 - x)^2) + x - 10^30"),
        (SQUARE, f"{FIVE_TERMS} + pi^2/10^300"),
        ("", "Li(2, 1/3 + 1/10^90) - Li(2, 1/3)"),
        ("", "Cl(2, pi/3)"),  # its symbol vanishes
    ],
)
def test_false_identities(session, region, e):
    assert simplified(session, region, e) != 0


def test_the_soft_integral_is_symmetric(session):
    """Its four dilogarithms do not show that."""
    session.run("soft = coeff(series(I[1,1](a, b), eps, 1), eps, 1); odd = soft - subs(soft, [a.a -> b.b, b.b -> a.a])")
    assert session.run("odd") != 0
    assert simplified(session, PHYSICAL, "odd") == 0
    assert simplified(session, "", "subs(odd, [a.a -> 1/3000, b.b -> 2/7001, a.b -> 413/577])") == 0


def test_dependent_functions_go(session):
    e = "[Li(2, x) + Li(2, 1 - x), Li(2, 1/2), Li(2, 3), atan(1/sqrt(1 + x)) + 2*atan(sqrt(1 + x))]"
    expected = "[pi^2/6 - log(x)*log(1 - x), pi^2/12 - log(2)^2/2, Li(2, 3), pi/2 + atan(sqrt(1 + x))]"
    assert simplified(session, "0 < x < 1", e) == session.run(expected)


def test_other_values(session):
    e = '[log(x^4) - log(x^3) + O(eps), f(log(x^2)/log(x)), "text", sin(x)^2 + cos(x)^2 + y, sqrt(x^2)*I[1](a)]'
    assert str(simplified(session, "x > 0", e)) == '[log(x) + O(eps), f(2), "text", y + 1, x*I[1](a)]'


def random_sum(rng):
    base = rng.choice(
        ["x", "x^2", "1i*x", "x + 1i", "x*y", "x - y", "sqrt(1 - x)", "exp(1i*x)", "1i", "1/3", "1 + sqrt(2)"]
    )

    def argument():
        form = rng.choice(["Z", "1 - Z", "1/Z", "1 - 1/Z", "1/(1 - Z)", "-Z", "Z^2"])
        return form.replace("Z", f"({base})")

    def function(n):
        letters = rng.choice([["0", "1", argument()], [argument(), argument()]])
        word = ", ".join(rng.choice(letters) for _ in range(n))
        return rng.choice([f"Li({n}, {argument()})"] * 2 + [f"im(Li({n}, {argument()}))", f"G({word}; -1)"])

    weight = rng.choice([2, 2, 3, 4])
    return " + ".join(f"{rng.randint(1, 5)}*{function(weight)}" for _ in range(3))


def test_random_sums_keep_their_values(session, monkeypatch):
    """Any polylogarithm counts as long here, so that every identity that is found is used."""
    monkeypatch.setattr(shortening, "length", lambda e: sum(100 ** (len(f.parts) > 1) for f in all_atoms(e)))
    rng, changed = random.Random(1), 0
    for _ in range(14):
        low = rng.choice([-9, 0, 1])
        session.run(f"e = {random_sum(rng)}; short = assuming({low} < x < {low + 1} and 0 < y < 1, simplify(e))")
        changed += session.run("short") != session.run("e")
        point = f"[x -> {low} + {rng.randint(1, 96)}/97, y -> {rng.randint(1, 100)}/101]"
        try:
            expected = complex(session.run(f"N(subs(e, {point}))"))
        except AngError:
            continue
        assert complex(session.run(f"N(subs(short, {point}))")) == pytest.approx(expected, rel=1e-12, abs=1e-12)
    assert changed >= 7
