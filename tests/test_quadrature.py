"""Direct integration against closed forms, the reference data and the branch sums."""

import json
import math
import random
from fractions import Fraction as F
from pathlib import Path

import mpmath
import pytest
from flint import ctx, fmpq

from angdsl.errors import AngError, LimitError, Singular
from angdsl.numerics.branch_sums.laurent import masters
from angdsl.numerics.quadrature.angles import angle_regions
from angdsl.numerics.quadrature.feynman import feynman_regions
from angdsl.numerics.quadrature.integrand import Integrand
from angdsl.numerics.quadrature.refinement import refine
from angdsl.numerics.quadrature.sphere import Divergent, integrate

REFERENCE = json.loads((Path(__file__).parent / "data" / "integrals.json").read_text())

X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
A, B = (F(2, 7), F(3, 7), F(6, 7)), (F(-1, 3), F(2, 3), F(-2, 3))
D = F(21, 5)


def scaled(speed, vector):
    return tuple(F(speed) * x for x in vector)


def gram_of(*vectors):
    return [[1 - sum(F(a) * b for a, b in zip(u, v)) for v in vectors] for u in vectors]


def direction(parameters):
    """A rational unit vector, by stereographic projection."""
    square = sum(t * t for t in parameters)
    return (*(2 * t / (1 + square) for t in parameters), (1 - square) / (1 + square))


def random_vectors(rng, count, dimensions, massless_share):
    return [
        scaled(
            1 if rng.random() < massless_share else F(rng.randint(10, 97), 100),
            direction([F(rng.randint(-60, 60), 47) for _ in range(dimensions - 1)]),
        )
        for _ in range(count)
    ]


def master(gram, d):
    exact = [[fmpq(*entry.as_integer_ratio()) for entry in row] for row in gram]
    positions = tuple(range(len(gram)))
    massless = [i for i in positions if gram[i][i] == 0]
    with ctx.workprec(300):
        value = masters(exact, massless, [positions], fmpq(*F(d).as_integer_ratio()), 2)[0][1]
    assert value.rel_accuracy_bits() > 53
    return float(value)


def real(number):
    return mpmath.mpf(F(number).numerator) / F(number).denominator


@mpmath.workdps(80)
def one_vector(mass, j, d):
    d = real(d)
    return float(2 * mpmath.pi / (d - 3) * mpmath.hyp2f1(j / 2, (j + 1) / 2, (d - 1) / 2, 1 - real(mass)))


@mpmath.workdps(80)
def two_massless(product, j, k, d):
    """Van Neerven's formula."""
    h, gamma = real(d) / 2 - 1, mpmath.gamma
    factor = gamma(2 * h - 1) * gamma(h - j) * gamma(h - k) / (gamma(h) ** 2 * gamma(2 * h - j - k))
    return float(2 ** (1 - j - k) * mpmath.pi * factor * mpmath.hyp2f1(j, k, h, 1 - real(product) / 2))


def assert_holds(result, expected, accuracy=1e-10):
    """The true error is within the estimate, and the estimate within the accuracy."""
    value, error = result
    assert abs(value - expected) <= error <= accuracy * abs(expected)


def by_route(route, gram, powers, d, tolerance=1e-11, budget=10**7):
    estimate = refine(route(Integrand.merged(gram, powers, F(d)), tolerance), tolerance, budget, 10**7)
    volume = 2 * math.pi / float(d - 3)
    return volume * estimate.value, abs(volume) * estimate.error


def dimension_needed(case):
    """A massless vector has a zero product only with those equal to it, whose powers add."""
    net_powers = [sum(j for j, entry in zip(case["powers"], row) if not F(entry)) for row in case["gram"]]
    return 2 + 2 * max(net_powers)


def references(condition):
    cases = [case for case in REFERENCE if condition(case)]
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


@references(lambda case: case["d0"] > dimension_needed(case))
def test_finite_reference_values(case):
    gram = [[F(entry) for entry in row] for row in case["gram"]]
    assert_holds(integrate(gram, case["powers"], F(case["d0"])), float(case["laurent"]["0"]))


@references(lambda case: case["d0"] == dimension_needed(case) and len(case["powers"]) <= 5)
def test_reference_series_close_to_their_pole(case):
    gram, eps = [[F(entry) for entry in row] for row in case["gram"]], F(-1, 10**6)
    expected = float(sum(F(c) * eps ** int(order) for order, c in case["laurent"].items()))
    assert_holds(integrate(gram, case["powers"], case["d0"] - 2 * eps), expected)


@pytest.mark.parametrize("d", [F(5, 2), F(18, 5), F(4), F(5), F(93, 7), F(500)], ids=str)
@pytest.mark.parametrize(("mass", "j"), [(F(1, 2), 1), (F(1, 10**12), 3), (F(99, 100), 7), (F(-8), -5), (F(0), -2)])
def test_one_vector(mass, j, d):
    assert_holds(integrate([[mass]], [j], d), one_vector(mass, j, d))


@pytest.mark.parametrize("product", [F(1, 10**9), F(3, 5), F(2)], ids=str)
@pytest.mark.parametrize(("j", "k", "d"), [(1, 1, D), (1, 1, F(5)), (2, 3, F(41, 5)), (1, -2, D), (3, 3, F(326))])
def test_two_massless_vectors(product, j, k, d):
    assert_holds(integrate([[F(0), product], [product, F(0)]], [j, k], d), two_massless(product, j, k, d))


@pytest.mark.parametrize("seed", range(24))
def test_masters_near_four_dimensions(seed):
    rng = random.Random(seed)
    d = 4 + F(rng.choice([-7, -2, 0, 0, 1, 1, 2, 3, 4, 5]), 5)
    gram = gram_of(*random_vectors(rng, 2 + seed % 3, 4, 0.6 if d > 4 else 0))
    assert_holds(integrate(gram, [1] * len(gram), d), master(gram, d))


@pytest.mark.parametrize("massless_share", [0, 0.5, 1])
@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_many_independent_vectors_within_a_small_budget(n, massless_share):
    gram, d = gram_of(*random_vectors(random.Random(n), n, n + 1, massless_share)), F(79, 7)
    assert_holds(integrate(gram, [1] * n, d, 1e-8, budget=8_000_000), master(gram, d), 1.01e-8)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_integration_by_parts_holds_for_mixed_powers(n):
    rng, d = random.Random(n), F(93, 7)
    powers = [2, -2, 1, -1, 3][:n]
    vectors = random_vectors(rng, n, n + 1, 0.5)
    vectors[1] = scaled(3, vectors[1])
    gram = gram_of(*vectors)

    def shifted(up=None, down=None):
        return integrate(gram, [j + (l == up) - (l == down) for l, j in enumerate(powers)], d, 1e-9)[0]

    left = sum(j * (gram[0][l] * shifted(l) - shifted(l, 0)) for l, j in enumerate(powers))
    assert abs(left - (sum(powers) + 2 - d) * (shifted() - shifted(down=0))) < 1e-7 * abs(shifted())


@pytest.mark.parametrize("seed", range(8))
def test_the_two_routes_agree(seed):
    rng = random.Random(seed)
    gram = gram_of(*random_vectors(rng, 4, 3, 0.5))
    powers = [rng.choice([-2, -1, 1] if gram[i][i] == 0 else [-1, 1, 2, 3]) for i in range(4)]
    assert_holds(by_route(angle_regions, gram, powers, D), by_route(feynman_regions, gram, powers, D, 1e-13)[0])


def test_dependent_vectors_follow_partial_fractions():
    # With these weights the four factors D add up to 4.
    vectors, weights = [X, Y, Z, A], [2, 3, 6, -7]
    expected = sum(w * master(gram_of(*vectors[:i], *vectors[i + 1 :]), D) for i, w in enumerate(weights)) / 4
    assert_holds(integrate(gram_of(*vectors), [1] * 4, D), expected)


def test_three_opposite_pairs():
    gram = gram_of(X, Y, Z, scaled(-1, X), scaled(-1, Y), scaled(-1, Z))
    assert_holds(integrate(gram, [1] * 6, D), master(gram_of(X, Y, Z), D))


def test_equal_resting_and_unused_vectors():
    slow = scaled(F(1, 2), A)
    gram = gram_of(Z, slow, (0, 0, 0), Z, scaled(5, B), X, X)
    assert_holds(integrate(gram, [3, 1, 4, -2, 0, 2, -2], D), master(gram_of(Z, slow), D))
    assert_holds(integrate([], [], F(4)), 2 * math.pi)


def test_parallel_vectors_of_different_tiny_masses_are_not_merged():
    speed = 1 - F(1, 10**25)
    expected = (float(2 * mpmath.pi / real(D - 4)) - float(speed) * one_vector(1 - speed**2, 1, D)) / float(1 - speed)
    assert_holds(integrate(gram_of(Z, scaled(speed, Z)), [1, 1], D), expected)


@pytest.mark.parametrize("digits", [3, 8, 20])
def test_small_masses_and_angles(digits):
    tiny = F(1, 10**digits)
    for gram in gram_of(scaled(1 - tiny, Z), X, A), gram_of(Z, direction([tiny, 0]), A):
        assert_holds(integrate(gram, [1, 1, 1], D), master(gram, D))


def test_rounded_irrational_invariants_keep_their_rank():
    # Five massless vectors point to the corners of a regular pentagon.
    with mpmath.workdps(80):
        rounded = [F(mpmath.nstr(1 - mpmath.cospi(mpmath.mpf(2 * k) / 5), 60)) for k in range(5)]
    gram = [[rounded[abs(i - l)] for l in range(5)] for i in range(5)]
    assert len(Integrand.merged(gram, [1] * 5, D).components()) == 2
    assert_holds(integrate(gram, [1] * 5, D), by_route(feynman_regions, gram, [1] * 5, D, 1e-12)[0])


def test_a_negligible_mass_is_covered_by_the_error():
    assert_holds(integrate([[F(1, 10**50)]], [1], D), one_vector(F(1, 10**50), 1, D), 1e-2)
    assert_holds(integrate([[F(-1, 10**60)]], [1], D), 10 * math.pi)
    with pytest.raises(LimitError, match="too small"):
        integrate([[F(1, 10**50)]], [1], F(4))


def test_the_zero_of_a_spacelike_numerator_tames_a_massless_denominator():
    # (1 - z - x)^2 / (1 - z) averages to 1 + (1 + z)/(d - 2).
    assert_holds(integrate(gram_of(Z, (1, 0, 1)), [1, -2], F(4)), 3 * math.pi)


@pytest.mark.parametrize("route", [feynman_regions, angle_regions])
@pytest.mark.parametrize(("tolerance", "budget"), [(1e-2, 10**6), (1e-5, 10**6), (1e-11, 0), (1e-11, 3000)])
@pytest.mark.parametrize("d", [D, F(93, 7), F(326)], ids=str)
def test_the_error_holds_when_refinement_stops_early(route, tolerance, budget, d):
    gram = gram_of(Z, scaled(F(9, 10), A), scaled(F(999, 1000), B))
    value, error = by_route(route, gram, [1, 1, 1], d, tolerance, budget)
    assert abs(value - master(gram, d)) <= error


@pytest.mark.parametrize(
    ("vectors", "powers", "d", "positions", "needs"),
    [
        ([Z], [1], 4, (0,), 4),
        ([scaled(F(1, 2), A), Z], [5, 2], 6, (1,), 6),
        ([X, Z], [1, 3], F(7, 2), (1,), 8),
        ([Z, X, Z], [1, 1, 1], 5, (0, 2), 6),
        ([Z, (1, 0, 1)], [2, -1], D, (0,), 5),
    ],
)
def test_divergences_are_refused(vectors, powers, d, positions, needs):
    with pytest.raises(Divergent) as caught:
        integrate(gram_of(*vectors), powers, F(d))
    assert (caught.value.positions, caught.value.needs) == (positions, needs)
    assert f"d > {needs}" in str(caught.value)


@pytest.mark.parametrize(
    "gram",
    [[[-3]], [[2]], [[0, 3], [3, 0]], [[0, -1], [-1, 0]], [[1, 0], [0, 0]], [[0, 2, 2], [2, 0, 2], [2, 2, 0]]],
    ids=str,
)
def test_unphysical_points_are_refused(gram):
    with pytest.raises(AngError, match="physical point"):
        integrate([[F(entry) for entry in row] for row in gram], [1] * len(gram), F(5))


@pytest.mark.parametrize(
    ("mass", "j", "d", "kind", "words"),
    [
        (F(1, 2), 1, 3, Singular, "pole at d = 3"),
        (F(1, 2), 1, 1, AngError, "1 < d"),
        (F(1, 2), 1, 10**4, AngError, "1 < d"),
        (F(1, 2), 1000, 4, LimitError, "powers"),
        (F(1, 10**40), 20, 4, LimitError, "double precision"),
        (F(-(10**400)), -2, 4, LimitError, "double precision"),
    ],
    ids=["pole", "small d", "large d", "power", "peak", "numerator"],
)
def test_limits_are_reported(mass, j, d, kind, words):
    with pytest.raises(kind, match=words):
        integrate([[mass]], [j], F(d))
