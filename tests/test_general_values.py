"""Integrals with any powers, widths and prescriptions: numbers and closed forms, against independent routes."""

import json
from pathlib import Path
from random import Random

import pytest

from angdsl import AngError, Session

CASES = json.loads((Path(__file__).parent / "data" / "general.json").read_text())


@pytest.fixture(scope="module")
def session():
    session = Session()
    session.run("use resonances; c = cos(th1); s = sin(th1)*cos(th2); def over(e) = angint(e, th1, th2)")
    session.run("def near(x, y, tolerance) = abs(N(x + tolerance, 20) - y) < 2*tolerance + tolerance*abs(y)")
    session.run("def agree(x, y, n) = all(near(coeff(x, eps, k), coeff(y, eps, k), 1e-11) for k in -1..n)")
    return session


def integrand(case):
    def factor(f):
        shift = f"1i*({f['width']})" if "width" in f else f"({f.get('i0', 0)})*i0"
        return f"({f['A']} + ({f['B']})*c + ({f['C']})*s + {shift})^(-({f['power'][0]}) - ({f['power'][1]})*eps)"

    return "*".join(map(factor, case["factors"]))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_values(session, case):
    session.run(f"e = over({integrand(case)}); wanted = [{', '.join(f'{a} + 1i*({b})' for a, b in case['laurent'])}]")
    routes = ["nseries(e, eps, 1, 18)"]
    if all("/" not in f["power"][0] for f in case["factors"]):
        session.run('closed = series(e, eps, 1); assert calls(closed, "Laurent") == []')
        routes.append("N(closed, 18)")
    for route in routes:
        session.run(f"found = {route}; size = max(abs(x) for x in wanted)")
        session.run("assert all(abs(coeff(found, eps, k) - wanted[k + 2]) < 1e-16*size for k in -1..1)")


def test_soft_function_of_a_top_quark(session):
    session.run("vector n = [1, 1]; vector nb = [1, -1]; vector v = [1, 1/5, sqrt(8)/5]")
    session.run("e = v.v*I[-eps,-eps,2](n, nb, v)")
    for route in ("nseries(e, eps, 2, 13)", "N(series(e, eps, 2), 13)", "nseries(reduce(e), eps, 2, 13)"):
        assert str(session.run(route)) == "6.28318530718 + 11.25795677105*eps + 22.72218647033*eps^2 + O(eps^3)"


def test_breit_wigner_and_principal_value(session):
    session.run("assert series(over(1/((1/2 - c)^2 + 1/100)), eps, 0) == 10*pi*(atan(5) + atan(15)) + O(eps)")
    session.run("assert re(series(over(1/(1/2 - c + i0)), eps, 0)) == pi*log(3) + O(eps)")
    session.run("assert series(over(1/(1/2 - c + i0) - 1/(1/2 - c - i0)), eps, 0) == -2i*pi^2 + O(eps)")


def random_factor(random, kind):
    """A vector in four dimensions of space, and its power."""
    if kind == "massless":
        units = [[1, 0, 0, 0], ["3/5", "4/5", 0, 0], ["-1/3", "2/3", "2/3", 0], ["1/2", "-1/2", "1/2", "1/2"]]
        return f"[1, {', '.join(map(str, random.choice(units)))}]", f"1 + ({random.randint(0, 2)})*eps"
    space = ", ".join(f"{random.randint(-5, 5) or 6}/7" for _ in range(4))
    if kind == "massive":
        return f"[2, {space}]", random.choice(["1 + eps", "1/3", "2 - eps", "-eps"])
    shift = "i0" if kind == "i0" else f"1i/{random.randint(1, 3)}"
    return f"[{random.randint(-4, 4) or 5}/11 {random.choice('+-')} {shift}, {space}]", "1"


@pytest.mark.parametrize(
    "kinds",
    [
        "massless massive massive",
        "massless i0 width",
        "i0 i0 massive",
        "massless massive massive massive",
        "massive massive width width",
    ],
)
def test_three_and_four_denominators_agree_with_direct_integration(session, kinds):
    random = Random(kinds)
    vectors, powers = zip(*(random_factor(random, kind) for kind in kinds.split()))
    session.run(f"e = I[{', '.join(powers)}]({', '.join(vectors)}); direct = nintegrate(e, -7/10)")
    session.run("assert uncertainty(direct) < 1e-5*abs(direct)")
    session.run("assert abs(N(subs(e, [eps -> -7/10]), 10) - direct) < 10*uncertainty(direct) + 1e-9*abs(direct)")


@pytest.mark.parametrize(
    "integral, order",
    [
        ("I[2 - eps, 3 + 2*eps]([2, 1], [5, -2, 3])", 2),
        ("I[2 + eps, 2 - 2*eps]([1, 1], [1, 3/5, 4/5])", 3),
        ("I[2 - 2*eps, 1 + eps]([1, 1], [2, 1, 1])", 1),
        ("I[-eps, 2, 2 + eps]([1, 1], [1, -1], [1, 3/5, 4/5])", 1),
        ("I[1 + eps, eps, -2]([1, 1], [2, 1, 1], [1, 2, 0, 3])", 1),
        ("I[1 + eps, 2]([1, 1], [2, 1, 1]; d + 2)", 0),
        ("over(1/((c - 1/2)^2 + sqrt(2) - 1))", 1),
        ("over(1/((sqrt(1/4 - 1i/9) - c)*(2 - s)))", 1),
        ("I[1, 1/2]([1, 1], [2, 1, 1])", 0),
    ],
)
def test_closed_forms_agree_with_numbers(session, integral, order):
    session.run(f"assert agree(series({integral}, eps, {order}), nseries({integral}, eps, {order}), {order})")


@pytest.mark.parametrize(
    "factors",
    [
        "(A - c + 1i*w)",
        "((A - c)^2 + w^2)",
        "(1 - c)*(A + B*c + s - i0)",
        "(A - c + i0)*(w + B*c + s - i0)",
        "(A - c + 1i*w)*(B + s + i0)",
    ],
)
def test_a_symbolic_result_holds_for_either_sign_of_each_value(session, factors):
    session.run(f"e = over(1/({factors})); closed = series(e, eps, 1)")
    for a, b, w in [("1/3", "-2/7", "1/5"), ("-1/3", "3/2", "-1/5"), ("-7/3", "1/2", "3/4")]:
        session.run(f"point = [A -> {a}, B -> {b}, w -> {w}]")
        session.run("assert agree(subs(closed, point), nseries(subs(e, point), eps, 1, 12), 1)")


def test_a_width_in_an_invariant_of_a_decay():
    session = Session()
    session.run("momenta p, q; p^2 = 4; q^2 = 0; p.q = 2; [k1, k2] = decay(p, 0, 0)")
    session.run("e = angint((q.k1)^(-eps)/((q.k1 - 1/3)^2 + 1/100), k1)")
    session.run("angles = angint((1 - cos(th1))^(-eps)/((2/3 - cos(th1))^2 + 1/100), th1, th2)")
    assert str(session.run("nseries(e, eps, 1, 12)")) == str(session.run("nseries(angles, eps, 1, 12)"))


@pytest.mark.parametrize(
    "call, message",
    [
        ("over(1/(1/2 - c))", r"(?s)1/2 - cos\(th1\)|2\*cos\(th1\) - 1.*D \+ 1i\*w.*D \+ i0"),
        ("over(1/((1/2 - c + i0)*(1/2 - c - i0)))", r"prescriptions of .*cos\(th1\).* and .*cos\(th1\).* pinch"),
        ("nseries(I[1,1,1]([1/4 + i0, 1], [1/4 + i0, 0, 1], [-1/2 + i0, -1, -1]), eps, 0)", "pinch"),
        ("over(1/((1 - c)*(3/5 - 3/5*c + s + i0)))", "vanish together"),
        ("nseries(over((1 - c)^(eps - 1)), eps, 0)", r"vector\(\[1, 1\]\) has a pole that eps does not regulate"),
        ("series(I[2 - eps,1]([1, 1], [2, 0, 1]), eps, 0)", "does not regulate"),
        ("over((1/2 - c)^eps)", "only a positive factor"),
        ("over((1/2 - c + i0)^eps)", "needs an integer power"),
        ("over(1/((c - 1/2)^2 + i0))", "pinch"),
        ("series(I[1]([log(-2), 1]), eps, 0)", "must be real"),
        ("over(2^c)", "depends on the direction"),
        ("I[1]([1, 2 + i0])", "only be added to the energy"),
        ("nseries(I[eps^2]([2, 1]), eps, 0)", "linear in eps"),
        ("to_branches(I[1]([1i, 1]))", "needs real factors"),
        ("N(log(-1 - i0))", "i0 has no value"),
    ],
)
def test_what_has_no_value_is_refused(session, call, message):
    with pytest.raises(AngError, match=message):
        session.run(call)


def test_a_factor_without_energy(session):
    session.run("assert series(over(1/(c + i0)), eps, 0) == -1i*pi^2 + O(eps)")
    session.run("assert reduce(over(1/((c + i0)*(c + 1/2 + i0)) - 2/(c + i0) + 2/(c + 1/2 + i0))) == 0")
    session.run("e = over(1/((2*c - i0)*(c + s + i0))); nearby = over(1/((2*c + 1e-15 - i0)*(c + s + 1e-15 + i0)))")
    session.run("wanted = nseries(nearby, eps, 1, 12); assert agree(series(e, eps, 1), wanted, 1)")
    session.run("assert agree(nseries(e, eps, 1, 12), wanted, 1)")
    session.run("e = I[1,2]([-i0, 1], [2, 1, 1]; 5); assert abs(N(e) - nintegrate(e, 0)) < 1e-8")


@pytest.mark.parametrize("name", ["top_quark_soft_function", "resonant_production"])
def test_the_examples_pass_their_own_assertions(name):
    script = (Path(__file__).parents[1] / "examples" / f"{name}.ang").read_text()
    assert "assert" in script
    Session().run(script)


@pytest.mark.parametrize("bits", [40, 70, 150])
def test_a_resonant_vector_that_is_nearly_at_rest(bits):
    session = Session()
    session.run(f"use resonances; x = 1/2^{bits}; s = nseries(I[1]([1/2 - i0, x]), eps, 0, 30)")
    assert session.run("abs(coeff(s, eps, 0) - pi/x * log((1 + 2*x)/(1 - 2*x))) < 1e-28")


@pytest.mark.parametrize("other", ["1/3 + c/2 + s + i0", "1/3 + c/2 + s - 1i", "s - i0"])
def test_closed_forms_beside_a_factor_without_energy(session, other):
    session.run(f'e = over(1/((c + i0)*({other}))); closed = series(e, eps, 1); assert calls(closed, "Laurent") == []')
    session.run("assert agree(closed, nseries(e, eps, 1), 1)")


@pytest.mark.parametrize("energy", ["-1/10", "-3/2", "1/2"])
def test_a_series_does_not_take_a_factor_with_i0_for_positive(session, energy):
    session.run(
        "e = I[1,1]([1, 1 - x], [u - i0, 3/5, 4/5]); near_zero = series(coeff(series(e, eps, 0), eps, 0), x, 0)"
    )
    session.run(f"point = [x -> 1e-16, u -> {energy}]")
    session.run(
        "assert near(N(subs(truncate(near_zero), point)), coeff(nseries(subs(e, point), eps, 0), eps, 0), 1e-11)"
    )


def test_a_closed_form_with_i0_comes_back_from_sympy(session):
    session["back"] = session.convert(session.run("coeff(series(over(1/(A - c + i0)), eps, 1), eps, 1)").to_sympy())
    session.run("assert near(N(subs(back, [A -> 1/5])), coeff(nseries(over(1/(1/5 - c + i0)), eps, 1), eps, 1), 1e-11)")
