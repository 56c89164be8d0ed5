"""The vectorised double-precision polylogarithms against the ball-arithmetic ones."""

import itertools

import numpy as np
import pytest
from flint import acb, ctx

from angdsl.numerics.polylog import classical as polylogs
from angdsl.numerics.polylog import double
from angdsl.numerics.polylog.goncharov import goncharov

ULP = 2.0**-52


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(90):
        yield


def exact(function, *orders, at):
    return np.array([complex(function(*orders, acb(complex(x)))) for x in at])


def exact_words(letters, words, z):
    """By word and row. Letters that coincide in a row are merged."""
    z, *letters = np.broadcast_arrays(z, *letters)
    rows = []
    for row, end in enumerate(z):
        here = [complex(a[row]) for a in letters]
        merged = [tuple(here.index(here[i]) for i in word) for word in words]
        rows.append([complex(v) for v in goncharov([acb(a) for a in here], merged, acb(complex(end)))])
    return np.array(rows).T


def assert_words_agree(letters, words, z):
    values, truths = np.array(double.goncharov(letters, words, z)), exact_words(letters, words, z)
    weights = np.array([len(word) for word in words])
    for weight in set(weights):
        chosen = weights == weight
        assert (abs(values - truths)[chosen] <= 1e-14 * abs(truths[chosen]).max(axis=0)).all()


def all_words(letters, weight):
    return [word for k in range(weight + 1) for word in itertools.product(range(letters), repeat=k)]


@pytest.mark.parametrize("n", [1, 2, 3, 4, 6, 50])
def test_li(n):
    rng = np.random.default_rng(n)
    sizes = np.concatenate([rng.uniform(0, 3, 300), 10 ** rng.uniform(-20, 20, 60), 1 + 10 ** rng.uniform(-15, 0, 40)])
    plane = sizes * np.exp(1j * rng.uniform(-np.pi, np.pi, len(sizes)))
    near_one = 1 + plane[abs(plane) > 1e-14] / 1e5
    for z in (sizes, -sizes, 1 / sizes, plane, near_one, np.conj(sizes + 0j), np.array([0, -1, 0.5, 2])):
        np.testing.assert_allclose(double.li(n, z), exact(polylogs.li, n, at=z), rtol=(8 if n < 10 else n) * ULP)


def test_li_of_low_order_and_at_one():
    z = np.array([-3, 0.25, 2, 1j])
    for n in (0, -1, -2, -5):
        np.testing.assert_allclose(double.li(n, z), exact(polylogs.li, n, at=z), rtol=1e-13)
    assert double.li(2, np.array([1.0]))[0] == pytest.approx(np.pi**2 / 6, rel=ULP, abs=0)
    assert np.isnan([double.li(1, np.array(1.0)), double.li(0, np.array(1)), double.clausen(1, np.array(0.0))]).all()


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 8])
def test_clausen(n):
    rng = np.random.default_rng(n)
    t = np.concatenate([rng.uniform(-7, 7, 500), 10 ** rng.uniform(-20, 9, 60), np.pi * np.arange(1, 5)])
    values = double.clausen(n, t)
    assert values.dtype == float
    # Odd orders have zeros away from the multiples of pi.
    np.testing.assert_allclose(values, exact(polylogs.clausen, n, at=t), rtol=8 * ULP, atol=n % 2 * 2 * ULP)
    t = np.array([1 + 0.5j, -2 - 1j, 2])
    np.testing.assert_allclose(double.clausen(n, t), exact(polylogs.clausen, n, at=t), rtol=1e-14)


@pytest.mark.parametrize(("n", "p"), [(1, 2), (2, 2), (1, 4), (3, 3), (2, 1), (0, 2)])
def test_nielsen(n, p):
    z = np.array([0, 1e-9, 0.3, 0.9, 1 - 1e-12, -1, -1e6, 2 + 1j, -3j] + [1] * (n > 0))
    [word] = double.goncharov([np.zeros(()), np.ones(())], [(0,) * n + (1,) * p], z)
    np.testing.assert_allclose((-1) ** p * word, exact(polylogs.nielsen, n, p, at=z), rtol=1e-14)


def test_real_rows_give_real_arrays():
    z = np.array([-2, 0.5])
    assert double.li(2, z).dtype == float
    assert double.li(2, -z).dtype == complex
    letters = [np.zeros(2), np.full(2, 3.0), np.full(2, 1j)]
    assert [v.dtype for v in double.goncharov(letters, [(0, 1), (1, 0), (2, 1)], z)] == [float, complex, complex]
    assert double.goncharov(letters, [(1, 0)], abs(z))[0].dtype == float


def test_the_alphabet_of_three_denominators():
    rng = np.random.default_rng(1)
    z = rng.uniform(0, 1, 12)
    low = z + 10 ** rng.uniform(-14, 0, 12)
    high = low + 10 ** rng.uniform(-6, 2, 12)
    c = np.sqrt(low * high) * np.exp(1j * rng.uniform(0, np.pi / 2, 12))
    letters = [0 * z, low, -low, high, -high, c, -c, c.conj(), -c.conj()]
    words = [(first, *rest) for first in range(5, 9) for rest in all_words(5, 2)]
    words += [(rng.integers(5, 9), *rng.integers(0, 5, weight)) for weight in [3, 4] * 20]
    assert_words_agree(letters, words, z)


def test_complex_arguments_and_trailing_zeros():
    z = np.array([1 + 1j, -2, np.conj(-2 + 0j), 1e-8j, 40, 0.5 - 3j, 1])
    assert_words_agree([0 * z, z * (0.5 + 0.05j), np.array(0.3 + 0.7j), -1e-9 * z], all_words(4, 4), z)


def test_letters_that_coincide_or_vanish_in_some_rows():
    a, b = np.array([0, 2, 2, 0, -1.0]), np.array([3, 2, 0, 0, 5.0])
    assert_words_agree([a, b, np.zeros(5)], all_words(3, 3), np.full(5, 0.75))


def test_a_letter_on_the_end_of_the_path():
    z = np.array([1, 0.3, -2])
    assert_words_agree([0 * z, z, -z], [w for w in all_words(3, 4) if w[:1] != (1,)], z)
    [value] = double.goncharov([0 * z, z], [(1, 0)], z)
    assert value[0] == pytest.approx(np.pi**2 / 6, rel=1e-14, abs=0)
    assert np.isnan(value[1:]).all()


def test_only_the_words_and_rows_in_trouble_are_nan():
    a = np.array([0.5, 0.5 + 1e-9j, 1, np.nan, 2])
    with_a, without_a = double.goncharov([a, np.array(-1.0)], [(0, 1), (1,)], np.ones(5))
    assert np.isnan(with_a).tolist() == [True, True, True, True, False]
    np.testing.assert_allclose(without_a, np.log(2), rtol=1e-15)


def test_a_path_of_no_length_and_no_rows():
    letters, words = [np.zeros(1), np.ones(1)], [(1,), (1, 0), (0, 1), (), (0,)]
    np.testing.assert_array_equal(np.ravel(double.goncharov(letters, words, np.zeros(1))), [0, 0, 0, 1, np.nan])
    assert [v.shape for v in double.goncharov(letters, words, np.zeros(0))] == [(0,)] * 5


def test_weights_beyond_full_accuracy_are_nan():
    assert np.isnan(double.goncharov([np.zeros(()), np.ones(())], [(0,) * 4 + (1,) * 4], np.array([0.3, -2]))).all()
