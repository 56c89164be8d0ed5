"""Momenta, linear definitions, decays and phase space. Integrals are compared with quadrature over explicit momenta."""

import json
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from angdsl import AngError, Session

WORKLOADS = Path(__file__).parent / "data" / "workloads"


def dot(p, q):
    return p[0] * q[0] - sum(a * b for a, b in zip(p[1:4], q[1:4]))


def decay_products(parent, m1sq, m2sq, directions):
    """k1 and k2 in the frame that `parent` is given in, and the length of k1 in the parent's rest frame."""
    s = dot(parent, parent)
    mass, energy = math.sqrt(s), (s + m1sq - m2sq) / (2 * math.sqrt(s))
    length = math.sqrt(energy**2 - m1sq)
    k = length * directions
    along = sum(p * component for p, component in zip(parent[1:], k))
    spatial = [c + p / mass * (along / (parent[0] + mass) + energy) for p, c in zip(parent[1:], k)]
    k1 = np.array([(parent[0] * energy + along) / mass, *spatial])
    return k1, np.array(parent)[:, None] - k1, length


def directions(dimension, count=48):
    """The three components that momenta see, and weights with the sum I[](). In d = 8 they fill a ball."""
    cosines, weights = np.polynomial.legendre.leggauss(count)
    nodes, radial = np.polynomial.legendre.leggauss(count // 2)
    radii = (nodes + 1) / 2 if dimension == 8 else np.ones(1)
    radial = radial * radii**2 * (1 - radii**2) if dimension == 8 else np.ones(1)
    r, c, phi = (x.ravel() for x in np.meshgrid(radii, cosines, np.arange(count) * 2 * np.pi / count, indexing="ij"))
    w = np.einsum("i,j,k->ijk", radial, weights, np.ones(count)).ravel()
    sine = np.sqrt(1 - c**2)
    return r * np.array([c, sine * np.cos(phi), sine * np.sin(phi)]), w / w.sum() * 2 * np.pi / (dimension - 3)


def random_point(seed):
    """Three timelike momenta, a spacelike q whose energy has either sign, and masses for which the channel is open."""
    draw = random.Random(seed)

    def momentum(energy):
        return [Fraction(energy), *(Fraction(draw.randint(-9, 9), 8) for _ in range(3))]

    momenta = {
        "pa": momentum(7),
        "pb": momentum(5),
        "pc": momentum(3),
        "q": momentum(Fraction(draw.choice([-1, 1]), 4)),
    }
    masses = [Fraction(draw.randint(1, 12), 2) for _ in range(2)]
    return momenta, masses if seed % 3 else [0, masses[1]]


def as_rules(momenta, masses):
    products = [f"{a}.{b} -> {dot(momenta[a], momenta[b])}" for a in momenta for b in momenta if a <= b]
    return f"[{', '.join(products)}, m1 -> {masses[0]}, m2 -> {masses[1]}]"


def explicit(momenta, masses, dimension):
    values = {name: np.array([float(c) for c in p]) for name, p in momenta.items()}
    n, weights = directions(dimension, 48 if dimension == 4 else 32)
    k1, k2, length = decay_products(values["pa"] + values["pb"] - values["pc"], *map(float, masses), n)
    return values | {"k1": k1, "k2": k2, "hat": length**2 * (1 - (n**2).sum(axis=0))}, weights


@pytest.fixture(scope="module")
def general():
    session = Session()
    session.run("momenta pa, pb, pc, q; indices mu, nu, rho; [k1, k2] = decay(pa + pb - pc, m1, m2)")
    return session


def number(result):
    return complex(str(result).replace(" ", "").replace("i", "j"))


INTEGRANDS = [
    ("q.k1^2/(pa.k1 * pc.k2)", lambda v: dot(v.q, v.k1) ** 2 / (dot(v.pa, v.k1) * dot(v.pc, v.k2))),
    ("pc.k1/((k2 + pb)^2 * (q.k1 - 40)^2)", lambda v: dot(v.pc, v.k1) / (
        (dot(v.k2, v.k2) + 2 * dot(v.k2, v.pb) + dot(v.pb, v.pb)) * (dot(v.q, v.k1) - 40) ** 2)),
    ("k1.k2/(pa.k1 * pa.k2 * pb.k1)", lambda v: dot(v.k1, v.k2) / (
        dot(v.pa, v.k1) * dot(v.pa, v.k2) * dot(v.pb, v.k1))),
    ("1/(pa.k1 * pb.k2 * (q.k2 + 30))", lambda v: 1 / (dot(v.pa, v.k1) * dot(v.pb, v.k2) * (dot(v.q, v.k2) + 30))),
]  # fmt: skip


class Named(dict):
    __getattr__ = dict.__getitem__


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("text, function", INTEGRANDS, ids=[text for text, _ in INTEGRANDS])
def test_massive_decays_against_quadrature(general, text, function, seed):
    momenta, masses = random_point(seed)
    values, weights = explicit(momenta, masses, 4)
    ours = general.run(
        f"N(coeff(series(subs(angint({text}, k{1 + seed % 2}), {as_rules(momenta, masses)}), eps, 0), eps, 0))"
    )
    assert number(ours) == pytest.approx(weights @ function(Named(values)), rel=1e-10)


def test_a_closed_form_holds_for_either_sign_of_an_energy():
    session = Session()
    session.run("momenta pa, pb, pc, q; [k1, k2] = decay(pa + pb - pc, m1, m2)")
    session.run("e = coeff(series(angint(1/((q.k1 - M) * pa.k2), k1), eps, 0), eps, 0)")
    for seed, shift in [(1, 40), (2, -40), (3, 25)]:
        momenta, masses = random_point(seed)
        v, weights = explicit(momenta, masses, 4)
        ours = session.run(f"N(subs(e, [*{as_rules(momenta, masses)}, M -> {shift}]))")
        expected = weights @ (1 / ((dot(v["q"], v["k1"]) - shift) * dot(v["pa"], v["k2"])))
        assert number(ours) == pytest.approx(expected, rel=1e-10)


def test_hat2_in_eight_dimensions(general):
    momenta, masses = random_point(4)
    v, weights = explicit(momenta, masses, 8)
    e = "angint(hat2(k2) * hat2(2*k1 - q)/pa.k1^2 + hat2(pa), k1)"
    ours = general.run(f"nintegrate(subs({e}, {as_rules(momenta, masses)}), -2)")
    assert number(ours) == pytest.approx(weights @ (4 * v["hat"] ** 2 / dot(v["pa"], v["k1"]) ** 2), rel=1e-8)


def test_phase_space(run):
    run("momenta P; P^2 = s; [k1, k2] = decay(P, 0, 0); [l1, l2] = decay(P, m^2, m^2); [r1, r2] = decay(P, m2, 0)")
    volume = "Gamma(1 - eps)/Gamma(2 - 2*eps) * (4*pi/s)^eps/(8*pi)"
    assert run(f"N(subs(series(phase_space(1, k2) - {volume}, eps, 2), [s -> 3]))") == "O(eps^3)"
    assert run("coeff(series(phase_space(1, r1), eps, 0), eps, 0) == (1 - m2/s)/(8*pi)") == "true"
    assert run("subs(coeff(series(phase_space(1, l1), eps, 0), eps, 0), [s -> 25, m -> 2]) == 3/5/(8*pi)") == "true"


def test_a_decay_in_two_steps(run):
    """The mean of (k1.k2)^2 over a massless three-body phase space at a fixed mass of the pair (k2, k3)."""
    run("momenta P; P^2 = s; [k1, Q] = decay(P, 0, s23); [k2, k3] = decay(Q, 0, 0)")
    mean = "reduce(angint(k1.k2^2, k2))/I[]()"
    assert run(f"subs({mean}, [eps -> 0]) == ((s - s23)/2)^2/3") == "true"
    run("momenta p")
    with pytest.raises(AngError, match="integrate over k2 first"):
        run("angint(p.k2, k1)")
    with pytest.raises(AngError, match="not rational in the direction"):
        run("angint(angint(1/p.k2, k2), k1)")


def test_the_products_may_be_declared_and_used_before_their_decay(run):
    run("momenta p, q, k1, k2; p^2 = 0; k2^2 = m2; early = k1.k2 * q.k2/p.k2; [k1, k2] = decay(p + q, 0, m2)")
    assert run("angint(early, k1) == angint(k1.k2 * q.k2/p.k2, k1)") == "true"


def test_linear_definitions(run):
    run("momenta p, q, r; p^2 = m2; q.q = 0; (p + q)^2 = s; r^2 = 0; 2*p.r = x; r.(p - 3*q) = y; (p + q)^2 = s")
    assert run("[p.q, p.r, q.r, 1/p^4] == [(s - m2)/2, x/2, (x/2 - y)/3, 1/m2^2]") == "true"
    assert run("p.p = 1; [(p + q)^2, p.q] == [s, (s - 1)/2]") == "true"


def test_invariants_of_the_decay_may_be_defined_either_way_round(run):
    run("momenta p, q; p^2 = 0; q^2 = q2; (p + q)^2 = s; [k1, k2] = decay(p + q, m2, 0)")
    run("first = angint((2*q.k2)^2/((p - k1)^2 - m2), k1); (p - k1)^2 = t + m2")
    assert run("reduce(angint((2*q.k2)^2/t, k1) - first)") == "0"
    run("unset p.k1; q.k2 = w/2")
    assert run("reduce(angint(w^2/((p - k1)^2 - m2), k1) - first)") == "0"


@pytest.mark.parametrize(
    "script, message",
    [
        ("(p - q)^2 = t", r"`\(p - q\)\^2 = t` contradicts .* already -s, by `\(p \+ q\)\^2 = s`"),
        ("p.q = t", "contradicts"),
        ("p^2 = 1", "contradicts"),
        ("(p + r)^2 = t", "p.r and r.r have no value"),
        ("r^2 = 0; p.r^2 = t", "not linear in p.r"),
        ("decay(p, 0, 0)", "is closed"),
        ("r^2 = 8; [l1, l2] = decay(r, 1, 4)", "the channel r -> l1 \\+ l2 is closed"),
        ("r^2 = 1/2; decay(r, 1, 4)", "is closed"),
        ("[l1, l2] = decay(r, 1, 4); r^2 = 8; angint(1, l1)", "is closed"),
        ("subs(series(phase_space(1, k1), eps, 0), [s -> -1])", "is closed"),
        ("decay(p + q, -1, 0)", "squared mass -1 is negative"),
        ("nseries(subs(angint(1/r.k1, k1), [s -> 1, p.r -> 1, r.r -> 0]), eps, 0)", "q.r"),
        ("momenta l; p.l = t; [l, l2] = decay(r, 0, 0)", "define it after the decay"),
        ("momenta l; l^2 = 1; [l2, l] = decay(r, 0, 0)", "contradicts the squared mass"),
        ("k1.k2 = 1", "contradicts"),
        ("p.k1 = s", "exactly one new symbol"),
        ("e = 1/t; t = (p - k1)^2; angint(e, k1)", "older than `t = ...`"),
        ("angint(log(p.k1), k1)", "not rational"),
        ("angint(f(k2), k1)", "not rational"),
        ("angint(1/(p.k1 - q.k1), k1)", "changes sign"),
        ("angint(1, p)", "no product of a decay"),
        ("I[1](p)", "has no energy"),
        ("p^3", "only even powers"),
        ("decay(x + y, 0, 0)", "only a sum of momenta"),
    ],
)
def test_faults_are_named(run, script, message):
    run("momenta p, q, r; p^2 = 0; q^2 = 0; (p + q)^2 = s; [k1, k2] = decay(p + q, 0, 0)")
    with pytest.raises(AngError, match=message):
        run(script)


def test_results_keep_the_kinematics_that_they_were_made_under(run):
    run("momenta p, q; p^2 = 0; q^2 = 0; p.q = 8; [k1, k2] = decay(p + q, 1, 1)")
    value = "nseries({}, eps, 0, 20)".format
    first = run(f"e = angint(1/(p.k1 * q.k1), k1); {value('e')}")
    second = run(f"p.q = 3; f = angint(1/(p.k1 * q.k1), k1); {value('f')}")
    run("[k1, k2] = decay(p + q, 0, 2); angint(1/(p.k1 * q.k1), k1)")
    assert first != second and [run(value("e")), run(value("f"))] == [first, second]
    # With back-to-back p and q the integral is 4 pi log((1 + b)/(1 - b))/(b (p.q)^2), where b^2 = 1 - 2/p.q.
    assert run("abs(coeff(nseries(f, eps, 0), eps, 0) - 4*pi*sqrt(3)*log(2 + sqrt(3))/9) < 1e-13") == "true"


@pytest.mark.parametrize(
    "integrand",
    ["k(3)/a.k", "k(mu)", "hat2(x)/a.k", "hat2(k + x)", "I[1](vector([2, a.k]))", "I[1](b)/a.k"],
)
def test_what_turns_with_the_direction_is_no_constant(run, integrand):
    with pytest.raises(AngError, match="direction"):
        run(f"vectors a, b; b.b = a.k/4; angint({integrand}, k)")


def test_a_declared_direction_inside_a_function(run):
    for integrand in ("I[1](k)", "f([k + a])/a.k", "I[1,1](a, k)"):
        with pytest.raises(AngError, match="not rational in the direction"):
            run(f"vectors a, k; angint({integrand}, k)")
    with pytest.raises(AngError, match="not rational in the direction"):
        run("vectors b; b.b = cos(th1)^2; angint(I[1](b), th1, th2)")


def test_hat2_of_a_multiple_and_of_a_vector(run):
    assert run("vectors a; angint((hat2(2*k) + hat2(a))/a.k, k) == 4*angint(hat2(k)/a.k, k)") == "true"
    assert run("angint(hat2(x*k), k) == x^2*angint(hat2(k), th1, th2)") == "true"


def test_the_new_words_stay_free_as_names(run):
    assert run("momenta = 2; indices = [momenta]; momenta * indices[1]") == "4"
    assert run("def decay(x) = 2*x; def read(x) = x; decay(read(3))") == "6"
    assert run("rule r: metric(a_, a_) -> d; repeat(metric(x, x) + metric(x, y), r) == d + metric(x, y)") == "true"


@pytest.mark.parametrize("name", ["drell_yan", "heavy_quarks"])
def test_the_workloads(name):
    session = Session()
    session.run_file(WORKLOADS / f"{name}.ang")
    for row in json.loads((WORKLOADS / f"{name}.json").read_text()):
        session.run(f"at = N(subs(result, [{', '.join(f'{x} -> {value}' for x, value in row['point'].items())}]), 24)")
        for k, expected in [(-1, row["pole"]), (0, row["finite"])]:
            assert str(session.run(f"abs(coeff(at, eps, {k}) - {expected}) <= abs({expected})/10^20")) == "true"
    # The mass of the pair is the root that a frame would bring in.
    pair = "s + t + u - Q2" if name == "drell_yan" else "sp + t1 + u1 + m2"
    assert (
        str(session.run(f'any(f[1] == {pair} for root in calls(result, "sqrt") for f in factors(root^2))')) == "false"
    )
