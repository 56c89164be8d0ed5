"""Reduction with powers that are no integers, with widths and with prescriptions."""

from random import Random

import pytest

from angdsl import AngError, Session

FAMILIES = {
    "generic": "[2, 1], [3, 1, 2], [2, 1/2, -1, 1]",
    "massless": "[1, 1], [1, 3/5, 4/5], [1, 1/3, 2/3, 2/3]",
    "back to back": "[1, 1], [1, -1], [2, 1/2, 1]",
    "coplanar": "[1, 1], [3, 1, 2], [2, -1, 1/2]",
    "on a line": "[1, 1], [1, 0, 1], [1, 1/2, 1/2]",
}

# A total derivative on the sphere, for any powers.
IDENTITY = """sum(j[l]*(v[i].v[l]*I[shifted(j, +l)](v) - I[shifted(j, -i, +l)](v)) for l in positions(j))
    - (sum(j) + 2 - d)*(I[j](v) - I[shifted(j, -i)](v))"""


@pytest.fixture(scope="module")
def session():
    session = Session()
    session.run("use resonances; vectors a, b, n, m; n.n = 0; m.m = 0")
    return session


@pytest.mark.parametrize("family", FAMILIES)
def test_a_true_identity_reduces_to_zero_and_a_reduction_keeps_the_value(session, family):
    random = Random(family)
    session.run(f"v = [w/energy(w) for w in vectors_in({FAMILIES[family]})]")
    for bases in (["-eps - 3", "-eps - 3", "0"], ["eps", "1/2", "-2*eps"], ["1/2", "1/2", "0"]):
        session.run(f"j = [{', '.join(f'{base} + ({random.randint(-1, 2)})' for base in bases)}]")
        session.run(f"i = {random.randint(1, 3)}; assert reduce({IDENTITY}) == 0")
        session.run("assert len(integrals(reduce(I[j](v)))) <= 8")
    session.run("both = N(subs([I[j](v), reduce(I[j](v))], [eps -> -1/7]), 8)")
    session.run("assert abs(both[1] - both[2]) < 1e-7*abs(both[1])")


def test_every_whole_part_gives_the_same_masters(session):
    session.run("found = [integrals(reduce(I[k + x, l + y](a, b))) for k, l in [[2, 0], [-1, 2], [-1, -1]]]")
    session.run("assert distinct(found) == [integrals([I[k + x, l + y](a, b) for k in 0..1 for l in 0..1])]")


def test_symmetry_dimension_and_derivative(session):
    session.run("assert reduce(I[2 + x, y](n, m) - I[2 + x, y](m, n)) == 0")
    session.run("assert reduce(to_dimension(I[x, 1](a, n), d + 2) - I[x, 1](a, n)) == 0")
    # Scaling the velocity of one vector.
    session.run("assert reduce(2*(1 - a.a)*diff(I[x](a), a.a) + x*(I[x + 1](a) - I[x](a))) == 0")


def test_divergent_integrals_may_have_a_finite_sum(session):
    session.run("e = angint((1 - cos(th1))^(eps - 1)*(sin(th1)*cos(th2))^2, th1, th2)")
    session.run("same = angint((1 - cos(th1))^eps*(1 + cos(th1)), th1, th2)/(d - 2)")
    session.run("assert unregulated_integrals(e) != [] and reduce(e - same) == 0")


def test_dependent_resonances_are_split_and_their_prescriptions_kept_apart(session):
    session.run("def over(e) = angint(e, th1, th2); c = cos(th1)")
    session.run("assert reduce(over(1/((c + i0 - 1/2)*(c + i0 + 1/2)) - 1/(c + i0 - 1/2) + 1/(c + i0 + 1/2))) == 0")
    session.run("assert reduce(over(1/((c - x)^2 + y^2) - (1/(c - x - 1i*y) - 1/(c - x + 1i*y))/(2i*y))) == 0")
    session.run("assert len(integrals(reduce(over(1/(c - 1/2 + i0) - 1/(c - 1/2 - i0))))) == 2")
    session.run("assert reduce(over(1/(c - 2 + i0) - 1/(c - 2))) == 0")


def test_a_power_that_is_put_in_later_loses_no_pole(session):
    with pytest.raises(AngError, match="does not regulate"):
        session.run("subs(reduce(I[x - 1](n)), [x -> 1 - eps])")
    session.run("later = series(I[x,1,1]([1, 1], [2, 1, 1], [3, 0, 1, 1]), eps, -1)")
    session.run("assert abs(N(coeff(subs(later, [x -> 1]), eps, -1)) + pi/3) < 1e-14")
