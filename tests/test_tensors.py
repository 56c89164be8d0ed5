"""Open indices, the metric and the Levi-Civita tensor."""

from itertools import permutations

import numpy as np
import pytest
from test_decays import as_rules, dot, explicit, number, random_point

from angdsl import AngError, Session


@pytest.fixture(scope="module")
def run():
    session = Session()
    session.run("indices mu, nu, rho, sigma, al, be; momenta pa, pb, pc, q; [k1, k2] = decay(pa + pb - pc, m1, m2)")
    session.run("vectors a, b, c; a.a = 0; noncommuting g")
    return lambda text: str(session.run(text))


@pytest.mark.parametrize(
    "left, right",
    [
        ("pa(mu) * q(mu) + q(nu)^2", "pa.q + q.q"),
        ("metric(mu, nu) * metric(nu, rho) * metric(rho, mu)", "d"),
        ("metric(mu, nu)^2 + metric4(mu, nu)^2 + metric4(mu, nu) * metric(nu, mu)", "d + 8"),
        ("(pa(mu) + x*q(mu))^2 * sqrt(x)^2", "x*(pa + x*q)^2"),
        ("k2(mu) + k1(mu)", "component(pa + pb - pc, mu)"),
        ("k1(mu) * k2(mu)", "k1.k2"),
        ("k(mu) * a(mu)", "a.k"),
        ("metric(mu, nu) * f(nu, x) * q(rho) * h(rho)", "f(mu, x) * h(q)"),
        ("metric(mu, nu) * g(nu) * g(rho)", "g(mu) * g(rho)"),
        ("subs(pa(mu) * q(nu), [pa -> q - pb, nu -> rho])", "(q(mu) - pb(mu)) * q(rho)"),
        ("replace(f(mu) * q(mu) + h(mu) * f(nu), f(x_) -> component(pa, x))", "pa.q + h(mu) * pa(nu)"),
        ("subs(levi_civita(pa, pb, pc, q), [pa.pa -> 1])", "levi_civita(pa, pb, pc, q)"),
        ("levi_civita(mu, nu, pa, pb) * q(mu) + levi_civita(nu, q, pa, pb + pa)", "0"),
        ("levi_civita(mu, nu, rho, al) * levi_civita(mu, nu, rho, be)", "-6 * metric4(al, be)"),
        ("levi_civita(pa, pb, pc, q)^2", "-det(gram(pa, pb, pc, q))"),
        ("levi_civita(mu, nu, rho, k1)^2", "-6 * (m1 + hat2(k1))"),
        ("levi_civita(vector([1]), vector([0, 2]), vector([0, 0, 1]), vector([5, 1, 1, x]))", "2*x"),
        ('parse("e_(pa,pb,mu,nu)*e_(pa,pb,mu,nu)*d_(al,al)", "form")', "2*d * det(gram(pa, pb))"),
        ('parse("FVD[q, al] MTD[al, be] + Pair[LorentzIndex[be, D], Momentum[pa, D]] + LC[mu, nu][pa, q]")',
         "q(be) + pa(be) + levi_civita(mu, nu, pa, q)"),
    ],
)  # fmt: skip
def test_algebra(run, left, right):
    assert run(f"{left} == {right}") == "true"


@pytest.mark.parametrize("kind", ["form", "mathematica"])
def test_tensors_are_exported_and_read_back(run, kind):
    run("e = x*pa(mu)*q(nu) + metric(mu, nu) + metric4(mu, nu)/3 + levi_civita(pa, q, mu, nu)")
    assert run(f'parse(export(e, "{kind}"), "{kind}") == e') == "true"


def test_what_is_printed_reads_back(run):
    text = run("e = reduce(angint(k(mu) * k(nu)/b.k, k)) + levi_civita(pa, q, mu, nu)")
    assert run(f"{text} == e") == "true"


def test_the_textbook_tensors_of_rank_two_and_four(run):
    run("momenta P; P^2 = s; [l1, l2] = decay(P, 0, 0)")
    assert (
        run("reduce(angint(l1(mu)*l2(nu), l1)) == (s*metric(mu, nu) + (d - 2)*P(mu)*P(nu))/(4*(d - 1)) * I[]()")
        == "true"
    )
    run("def across(x, y) = metric(x, y) - P(x)*P(y)/s; def K(x) = l1(x) - P(x)/2")
    pairings = "across(mu, nu)*across(rho, al) + across(mu, rho)*across(nu, al) + across(mu, al)*across(nu, rho)"
    assert (
        run(f"reduce(angint(K(mu)*K(nu)*K(rho)*K(al), l1)) == s^2/16*({pairings})/((d - 1)*(d + 1)) * I[]()") == "true"
    )


def test_a_direction_of_any_name(run):
    assert run("reduce(c(mu)*c(nu) * angint(n(mu)*n(nu)/(a.n*b.n), n) - I[1,1,-2](a, b, c))") == "0"


def at_point(momenta, masses):
    session = Session()
    session.run("indices mu, nu, rho; momenta pa, pb, pc, q")
    session.run(as_rules(momenta, masses)[1:-1].replace("->", "=").replace(",", ";"))
    session.run("[k1, k2] = decay(pa + pb - pc, m1, m2)")
    return session.run


def test_rank_three_against_quadrature():
    momenta, masses = random_point(1)
    run = at_point(momenta, masses)
    v, weights = explicit(momenta, masses, 4)
    run("e = q(mu) * pc(nu) * q(rho) * angint(k1(mu) * k2(nu) * k1(rho)/(pa.k1 * pb.k2), k2)")
    ours = run("coeff(nseries(e, eps, 0), eps, 0)")
    values = dot(v["q"], v["k1"]) ** 2 * dot(v["pc"], v["k2"]) / (dot(v["pa"], v["k1"]) * dot(v["pb"], v["k2"]))
    assert number(ours) == pytest.approx(weights @ values, rel=1e-10)


def determinant(*rows):
    signs = {order: round(np.linalg.det(np.eye(4)[list(order)])) for order in permutations(range(4))}
    return sum(sign * rows[0][i] * rows[1][j] * rows[2][k] * rows[3][l] for (i, j, k, l), sign in signs.items())


def test_levi_civita_and_hat2_in_eight_dimensions():
    """There the four-dimensional tensors differ most from the d-dimensional ones."""
    momenta, masses = random_point(2)
    run = at_point(momenta, masses)
    v, weights = explicit(momenta, masses, 8)
    volume = determinant(*(momenta[name] for name in ("pa", "pb", "pc", "q")))
    odd = determinant(v["pa"], v["pb"], v["pc"], v["k1"])
    cases = [
        ("angint(levi_civita(pa, pb, pc, k1) * q.k1 * hat2(k1)/(q.k2 + 30), k1)",
         odd * dot(v["q"], v["k1"]) * v["hat"] / (dot(v["q"], v["k2"]) + 30)),
        ("angint(levi_civita(pa, pb, pc, k1)^2/pa.k1, k1)", odd**2 / dot(v["pa"], v["k1"])),
        ("metric4(mu, nu) * angint(hat2(k1) * k1(mu) * k1(nu)/pa.k1, k1)",
         v["hat"] * dot(v["k1"], v["k1"]) / dot(v["pa"], v["k1"])),
    ]  # fmt: skip
    for integral, values in cases:
        point = f"[levi_civita(pa, pb, pc, q) -> {volume}]"
        ours = run(f"nintegrate(subs({integral}, {point}), -2)")
        assert number(ours) == pytest.approx(weights @ values, rel=1e-6)


def test_a_spin_correlation_in_the_plane_of_the_denominators_vanishes(run):
    assert run("angint(levi_civita(pa, pb, pc, k1)/(pa.k1 * pc.k2), k1)") == "0"


@pytest.mark.parametrize(
    "text, message",
    [
        ("1/q(mu)", "below the line"),
        ("q(mu)^3", "more than twice"),
        ("metric(mu, x)", "indices or vectors"),
        ("angint(f(k1(mu)), k1)", "not rational"),
        ("angint(1/(1 + levi_civita(pa, pb, pc, k1)), k1)", "not rational"),
        ("angint(k(mu) * cos(th1), th1, th2)", "direction"),
        ("mu + 1", "cannot add an index"),
    ],
)
def test_faults(run, text, message):
    with pytest.raises(AngError, match=message):
        run(text)


@pytest.mark.parametrize("summed", ["f(mu)*g(mu)", "f(mu)^2", "f(mu, a, mu)"])
def test_a_summed_index_is_not_contracted_again(run, summed):
    with pytest.raises(AngError, match="more than twice"):
        run(f"vectors a; indices mu; u = {summed}; u*a(mu)")
