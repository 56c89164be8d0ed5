"""`asymptotic` against the branch sums, along seeded paths into the corners of the physical region."""

import io
import random
from fractions import Fraction

import pytest

from angdsl import Session
from angdsl.errors import AngError
from angdsl.session import Streams


def path(draw, count):
    """Vectors by components, so that every point is physical. Every second one may close in on the one before."""

    def number():
        return Fraction(draw.randint(-9, 9) or 1, draw.randint(3, 8))

    vectors, p, q = [], None, None
    for i in range(count):
        power = draw.choice([1, 1, 2])
        closing = i % 2 and draw.random() < 0.7
        p, q = (f"({old} + ({number()})*w^{power})" if closing else f"({number()})" for old in (p, q))
        speed = draw.choice(["1", "1 - w", f"1 - {abs(number())}*w^2", f"1 - {abs(number())}*w^2", "1/2", "w"])
        scale = f"({speed})/(1 + {p}^2 + {q}^2)"
        vectors.append(f"[1, 2*{p}*{scale}, 2*{q}*{scale}, (1 - {p}^2 - {q}^2)*{scale}]")
    return vectors


def assert_remainder_falls(script, order, next_power=1):
    """Over two decades the remainder may grow by its logarithms, but not by a power, beside w^(order + next)."""
    session = Session(Streams(io.StringIO(), io.StringIO()))
    session.run(f"{script}; regions = asymptotic(e, w, {order})")
    sizes = []
    for h in ("1e-3", "1e-5"):
        session.run(f"gap = nseries(subs(e, [w -> {h}]), eps, 0, 28) - nseries(subs(regions, [w -> {h}]), eps, 0, 28)")
        sizes.append(
            float(session.run(f"N(sum(abs(coeff(gap, eps, k)) for k in -1..0)/({h})^({order} + {next_power}))"))
        )
    assert sizes[1] <= 5 * sizes[0] + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_random_paths(seed):
    draw = random.Random(seed)
    vectors = path(draw, draw.choice([1, 2, 2, 3, 3]))
    powers = ",".join(draw.choice(["1", "1", "1", "2", "-1"]) for _ in vectors)
    assert_remainder_falls(f"e = I[{powers}]({', '.join(vectors)}; {draw.choice(['d', 'd + 2'])})", draw.choice([0, 1]))


def test_four_small_masses():
    products = "a.b = 4/5; a.c = 1; b.c = 9/10; a.f = 6/5; b.f = 1; c.f = 11/10"
    assert_remainder_falls(
        f"vectors a, b, c, f; {products}; a.a = w; b.b = 2*w; c.c = w^2; f.f = 3*w; e = I[1,1,1,1](a, b, c, f)", 0
    )


def test_algebraic_invariants():
    invariants = "a.a = 1 - sqrt(1 - w); b.b = w*sqrt(w); a.b = sqrt(w)/(1 + w)"
    assert_remainder_falls(f"vectors a, b; {invariants}; e = I[1,1](a, b)", 0, "1/2")


def test_the_result_is_exact_in_eps(run):
    run("vectors a, b; a.a = w; b.b = 2*w; a.b = 3*w; e = I[1,1](a, b); point = [w -> 1e-4, eps -> -1/3]")
    assert run("abs(N(subs(asymptotic(e, w, 2), point)) - N(subs(e, point))) < 1e-9") == "true"


SPECTATOR = "a.c = 4/5; b.c = 4/5 + w; c.c = 1/2"


@pytest.mark.parametrize(
    "integral, invariants",
    [
        ("I[2 + eps,1](a, b)", "a.a = w; b.b = 2*w; a.b = 4/5"),
        ("I[1/2,1/3](a, b)", "a.a = w^2; b.b = 1/3; a.b = 1 + w"),
        ("I[1 + eps,1 + 2*eps](a, b)", "a.a = 0; b.b = w; a.b = w"),
        ("I[eps,1 - eps](a, b)", "a.a = w/2; b.b = w; a.b = w"),
        ("I[1 + eps,1,1](a, b, c)", f"a.a = 0; b.b = 0; a.b = w; {SPECTATOR}"),
        ("I[1,1,eps](a, b, c)", f"a.a = w/2; b.b = w; a.b = w; {SPECTATOR}"),
    ],
)
def test_collinear_limits_with_any_powers(run, integral, invariants):
    run(f"vectors a, b, c; {invariants}; e = {integral}; point = [w -> 1e-4, eps -> -1/7]")
    assert run("abs(N(subs(asymptotic(e, w, 1), point)) - N(subs(e, point))) < 1e-6") == "true"


@pytest.mark.parametrize(
    "script, message",
    [
        ("asymptotic(I[1 - eps]([1, 1 - w]), w, 0)", "does not regulate"),
        ("use resonances; series(I[1,1]([1, 1 - w], [A + i0, 1, 1]), w, 0)", "has a width or i0"),
        ("asymptotic(I[1]([1, 1 - w]), [w, x], 0)", "one small quantity"),
    ],
)
def test_other_limits_that_are_not_covered(run, script, message):
    with pytest.raises(AngError, match=message):
        run(script)


def test_the_leading_power_of_a_small_mass(run):
    run("vectors a, b; a.a = m; collinear = sqrt(pi) * Gamma(1/2 - eps) * Gamma(eps) * m^(-eps)")
    assert run("asymptotic(I[1,1](a, b), m, 0) == collinear/a.b + subs(I[1,1](a, b), [a.a -> 0])") == "true"


@pytest.mark.parametrize(
    "invariants, message",
    [
        ("a.a = 0; b.b = 0; c.c = 0; a.b = w; a.c = w; b.c = w", "three of"),
        ("a.a = 0; b.b = 0; c.c = 0; a.b = w", "must agree"),
        ("a.a = -w", "not physical"),
        ("a.b = 1/w", "stay finite"),
    ],
)
def test_refusals(run, invariants, message):
    with pytest.raises(AngError, match=message):
        run(f"vectors a, b, c; {invariants}; asymptotic(I[1,1,1](a, b, c), w, 0)")
