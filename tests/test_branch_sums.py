"""The continued branch sums against reference values, closed forms and the sums as the paper writes them."""

import itertools
import json
from pathlib import Path

import mpmath
import pytest
from flint import acb, arb, arb_poly, ctx, fmpq, fmpq_mat

from angdsl.errors import AngError
from angdsl.numerics.branch_sums.laurent import branch, masters

REFERENCE = json.loads((Path(__file__).parent / "data" / "integrals.json").read_text())


def gram_of(case):
    return [[fmpq(entry) for entry in row] for row in case["gram"]]


def is_master(case):
    return set(case["powers"]) == {1} and fmpq_mat([[1 - entry for entry in row] for row in gram_of(case)]).det() != 0


MASTERS = {case["id"]: case for case in REFERENCE if is_master(case)}


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(120), mpmath.workdps(60):
        yield


def master(gram, d0=4, length=4):
    massless = [i for i, row in enumerate(gram) if row[i] == 0]
    return masters(gram, massless, [tuple(range(len(gram)))], fmpq(d0), length)[0]


def real(number):
    return mpmath.mpf(int(number.p)) / int(number.q)


def assert_encloses(balls, values, digits=30):
    """The balls hold the values, which are good to 45 digits, and are tight."""
    assert len(balls) == len(values)
    size = arb(str(max(abs(value) for value in values)))
    for ball, value in zip(balls, values):
        with ctx.workprec(300):
            assert ball.overlaps(arb(str(mpmath.re(value))) + size * arb(0, 1e-45))
        assert ball.rad() < size * 10.0**-digits


def laurent(function, length):
    """From eps^-1, by Cauchy's formula on a tiny circle."""
    with mpmath.workdps(120):
        points = [root / 10**8 for root in mpmath.unitroots(length + 6)]
        values = [function(eps) for eps in points]
        return [mpmath.fdot(values, [eps**-k for eps in points]) / len(points) for k in range(-1, length - 1)]


@pytest.mark.parametrize("name", MASTERS)
def test_reference_values(name):
    case = MASTERS[name]
    expected = [arb(value) for value in case["laurent"].values()]
    size = max(abs(value).mid() for value in expected)
    found = master(gram_of(case), case["d0"], len(expected))
    assert all(abs(a - b) < size * 1e-30 for a, b in zip(found, expected, strict=True))
    assert found[0].is_zero() == expected[0].is_zero()


DIMENSIONS = [fmpq(d) for d in (4, 6, 2, 8, 5, 3, 1, 0, -3, 40, "13/3", "-1/2")]


@pytest.mark.parametrize("d0", DIMENSIONS, ids=str)
@pytest.mark.parametrize("product", [fmpq(3, 5), fmpq(199, 100), fmpq(1, 10**20)], ids=str)
def test_two_massless_vectors_in_any_dimension(d0, product):
    def exact(eps):
        e = eps + 2 - real(d0) / 2
        return -mpmath.pi / e * mpmath.hyp2f1(1, 1, 1 - e, 1 - real(product) / 2)

    assert_encloses(master([[fmpq(0), product], [product, fmpq(0)]], d0, 3), laurent(exact, 3), digits=26)


@pytest.mark.parametrize("d0", DIMENSIONS, ids=str)
@pytest.mark.parametrize("mass", [fmpq(1), fmpq(9, 10), fmpq(1, 7), fmpq(1, 10**12)], ids=str)
def test_one_massive_vector_in_any_dimension(d0, mass):
    def exact(eps):
        d = real(d0) - 2 * eps
        return 2 * mpmath.pi / (d - 3) * mpmath.hyp2f1(0.5, 1, (d - 1) / 2, 1 - real(mass))

    expected = laurent(exact, 3)
    assert_encloses(master([[mass]], d0, 3), expected, digits=26)
    assert_encloses(branch([], mass, d0, 3), expected, digits=26)


def nested_sum(ys, mass, d, cache):
    """B_n by its defining series, for small y."""
    if (len(ys), d) not in cache:
        if not ys:
            massive = mass is not None
            root = mpmath.hyp2f1(0.5, 1, real(d - 1) / 2, 1 - real(mass)) / real(d - 3) if massive else 1 / real(d - 4)
            value = 2 * mpmath.pi * root
        else:
            value, term = 0, mpmath.mpf(1)
            for k in range(30):
                value += term * nested_sum(ys[:-1], mass, d + 2 * k, cache)
                term *= -real(ys[-1] * (d - len(ys) - 2 + 2 * k) / (d - 3 + 2 * k))
        cache[len(ys), d] = value
    return cache[len(ys), d]


@pytest.mark.parametrize("mass", [None, fmpq(2, 5)], ids=str)
@pytest.mark.parametrize("d0", [fmpq(13, 3), fmpq(5, 2)], ids=str)
def test_branch_is_the_nested_sum(mass, d0):
    ys = [fmpq(1, 50), fmpq(1, 70), fmpq(0), fmpq(1, 90)]
    assert_encloses(branch(ys, mass, d0, 2), [0, nested_sum(ys, mass, d0, {})])


@pytest.mark.parametrize("name", ["master-7", "master-12", "extreme-6"])
def test_branches_add_up_to_the_master(name):
    gram = gram_of(MASTERS[name])
    total = arb_poly()
    for order in itertools.permutations(range(len(gram))):
        weight, ys = fmpq(1), []
        for size in range(2, len(gram) + 1):
            block = fmpq_mat([[gram[i][l] for l in order[:size]] for i in order[:size]])
            xs = block.solve(fmpq_mat([[1]] * size)).entries()
            weight *= xs[-1]
            ys.append(sum(xs) - 1)
        total += arb_poly(branch(ys, gram[order[0]][order[0]] or None, fmpq(4), 3)) * arb(weight)
    for k, value in enumerate(list(MASTERS[name]["laurent"].values())[:3]):
        assert abs(total[k] - arb(value)) < 1e-28 * (1 + abs(arb(value)))


def test_subsets_are_summed_together_and_other_entries_are_not_read():
    case = MASTERS["master-4"]
    gram = [[*row, None] for row in gram_of(case)] + [[None, None, fmpq(0)]]
    found = masters(gram, {1, 2}, [(0, 1), (2,), ()], fmpq(4), 3)
    pair = [arb(value) for value in list(case["laurent"].values())[:3]]
    expected = [pair, [-arb.pi(), 0, 0], [0, 2 * arb.pi(), 4 * arb.pi()]]
    assert all(abs(a - b) < 1e-29 for rows in zip(found, expected, strict=True) for a, b in zip(*rows, strict=True))
    assert masters(gram, {1, 2}, [], fmpq(4), 2) == []


@pytest.mark.parametrize("name", ["master-9", "master-15", "extreme-8"])
@pytest.mark.parametrize("d0", [4, 3, 7])
def test_coarse_balls_hold_the_fine_ones(name, d0):
    gram = gram_of(MASTERS[name])
    fine = master(gram, d0)
    for bits in (2, 10, 30, 70):
        with ctx.workprec(bits):
            for coarse in master(gram, d0), master([[arb(entry) for entry in row] for row in gram], d0):
                assert all(a.overlaps(b) for a, b in zip(coarse, fine))


def test_input_radii_reach_the_result():
    blurred = branch([arb(3, 1e-10), fmpq(50)], arb(0.5, 1e-10), fmpq(4), 3)
    for shift in (fmpq(9, 10**11), fmpq(-9, 10**11)):
        sharp = branch([3 + shift, fmpq(50)], fmpq(1, 2) + shift, fmpq(4), 3)
        assert all(a.contains(b) and a.rad() < 1e-5 for a, b in zip(blurred, sharp))


@pytest.mark.parametrize("y", [fmpq(1, 10**40), fmpq(1, 2), fmpq(10**25)], ids=str)
def test_three_hundred_digits_at_high_order(y):
    with ctx.workprec(1010):
        found = branch([y], None, fmpq(4), 12)
        assert all(ball.rad() < arb(10) ** -300 * (1 + abs(ball)) for ball in found)
        with ctx.workprec(1500):
            assert all(ball.overlaps(arb.pi() * acb(-y).polylog(k + 2).real) for k, ball in enumerate(found[2:]))


def test_bad_points_are_refused():
    with pytest.raises(AngError, match="independent"):
        master([[fmpq(0)] * 2] * 2)
    with pytest.raises(AngError, match="physical"):
        master([[fmpq(0), fmpq(3)], [fmpq(3), fmpq(0)]])
    with pytest.raises(AngError, match="at least 0"):
        branch([fmpq(-1, 2)], None, fmpq(4), 2)
    with pytest.raises(AngError, match="between 0 and 1"):
        branch([], fmpq(2), fmpq(4), 2)
    with pytest.raises(AngError, match="too large"):
        branch([fmpq(10) ** 100_000], None, fmpq(4), 2)
