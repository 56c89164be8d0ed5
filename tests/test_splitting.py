"""Two-point splitting and mass reduction, against the branch sums and direct integration."""

import pytest

from angdsl.errors import AngError

MOMENTA = """
vector p = [2, 1, 0, 0]; vector q = [3, 1, 1, 0]; vector r = [4, 1, 1, 2]
vector s = [5, 0, 1, -1, 2]; vector n = [1, 0, 0, 1]
def same(e, f) = all(abs(coeff(x, eps, k) - coeff(y, eps, k)) < 1e-14 for k in -1..1
                     for x, y in [[nseries(e, eps, 1, 20), nseries(f, eps, 1, 20)]])
def masses(m) = len([v for j, v in zip(powers_of(m), vectors_of(m)) if j > 0 and v.v != 0])
"""


@pytest.mark.parametrize(
    "integral",
    [
        "I[1,1](p, q)",
        "I[3,2](p, q)",
        "I[1,2](p, q; d + 2)",
        "I[2,1,-2](p, q, r)",
        "I[1,1,1](p, q, r)",
        "I[1,2,1](p, q, n)",
        "I[1,1,1,1](p, q, s, n)",
        "I[1,1,1](p, [3, -1], [1, 1])",
    ],
)
def test_mass_reduction_keeps_the_value(run, integral):
    run(f"{MOMENTA}e = {integral}; reduced = reduce_masses(e);")
    assert run("max(masses(m) for m in integrals(reduced))") == "1"
    assert run("same(e, reduced)") == "true"


@pytest.mark.parametrize("pair", ["p, q", "q, p", "p, n", "q, n"])
def test_splitting_a_chosen_pair(run, pair):
    run(f"{MOMENTA}e = I[2,1,1](p, q, n); parts = split(e, {pair});")
    assert run("parts != e and same(e, parts)") == "true"


def test_against_direct_integration(run):
    run(f"{MOMENTA}e = I[2,1](p, q);")
    assert run("abs(nintegrate(e, -5/2) - nintegrate(reduce_masses(e), -5/2)) < 1e-7") == "true"


def test_a_symbolic_result_holds_at_a_point(run):
    run(f"{MOMENTA}vectors a, b; e = I[2,1](a, b); point = [a.a -> 1/3, b.b -> 1/2, a.b -> 4/5];")
    assert run("same(subs(e, point), subs(reduce_masses(e), point))") == "true"


def test_the_weight(run):
    run("vectors a, b")
    assert run("splitting_weight(a, b) == (a.b - a.a - sqrt(a.b^2 - a.a*b.b))/(2*a.b - a.a - b.b)") == "true"
    assert run("splitting_vector(a, b).splitting_vector(a, b)") == "0"


def test_a_massless_difference_does_not_divide_by_zero(run):
    run("vector p = [3, 1]; vector q = [2, 0]; light = splitting_vector(p, q);")
    assert run("[splitting_weight(p, q), light.light]") == "[2, 0]"


def test_parallel_vectors_merge(run):
    run("vectors a, b; a.a = 1/2; b.b = 1/2; a.b = 1/2")
    assert run("reduce_masses(I[1,2](a, b)) == I[3](a)") == "true"
    with pytest.raises(AngError, match="parallel"):
        run("splitting_weight(a, b)")


@pytest.mark.parametrize("e", ["I[1,1](p, n)", "I[1,-1](p, q)", "I[1,j](p, q)", "I[1,1/2](p, q)"])
def test_nothing_to_reduce(run, e):
    assert run(f"{MOMENTA}reduce_masses({e}) == {e}") == "true"
