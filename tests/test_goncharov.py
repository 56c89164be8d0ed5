"""Ball-arithmetic polylogarithms against GiNaC, mpmath, published values and closed forms."""

import itertools
import json
import random
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq

from angdsl.errors import AngError, Singular
from angdsl.numerics.polylog.classical import clausen, li, nielsen
from angdsl.numerics.polylog.goncharov import goncharov

PUBLISHED = Path(__file__).parents[2] / "shared" / "published" / "polylogs.json"
BITS = 128
needs_ginsh = pytest.mark.skipif(not shutil.which("ginsh"), reason="ginsh is not installed")


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(BITS), mpmath.workdps(70):
        yield


def ball(text):
    """A number written as 're' or 're,im'."""
    return acb(*(arb(fmpq(*Fraction(part).as_integer_ratio())) for part in text.split(",")))


def G(letters, z):
    alphabet = list(dict.fromkeys(letters))
    word = tuple(map(alphabet.index, letters))
    return goncharov([ball(a) for a in alphabet], [word], ball(z), alphabet.index(z) if z in alphabet else None)[0]


def assert_encloses(value, truth, bits=BITS - 16, floor=0):
    """The ball meets the truth, and is tight relative to it."""
    assert value.overlaps(truth), (value, truth)
    assert value.rad() <= (abs(truth) + floor) * arb(2) ** -bits, (value, truth)


def reference(real, imaginary, digits):
    with ctx.workprec(4 * digits + 64):
        value = acb(arb(real), arb(imaginary))
        error = arb(0, (abs(value) * arb(10) ** -digits).upper())
        return value + acb(error, error)


def from_mpmath(x):
    return reference(str(mpmath.re(x)), str(mpmath.im(x)), 45)


def ginsh(calls):
    script = "Digits=60:" + "".join(f"v=evalf({call}):real_part(v);imag_part(v);" for call in calls)
    output = subprocess.run(["ginsh"], input=script, capture_output=True, text=True, timeout=120, check=True).stdout
    parts = re.sub("E", "e", output).split()
    assert len(parts) == 2 * len(calls)
    return [reference(*pair, 45) for pair in zip(parts[::2], parts[1::2])]


def for_ginsh(text):
    return "(" + "+I*".join(f"({Fraction(part)})" for part in text.split(",")) + ")"


def random_words(seed, letters, weights):
    rng = random.Random(seed)
    return [tuple(rng.randrange(letters) for _ in range(weight)) for weight in weights]


@pytest.mark.skipif(not PUBLISHED.exists(), reason="the published values are not here")
def test_published_values():
    for case in json.loads(PUBLISHED.read_text()):
        z = ",".join(case["argument"]).removesuffix(",0")
        assert_encloses(G(case["letters"], z), reference(*case["value"], 33))


def test_cuts_and_trailing_zeros():
    pi = arb.pi()
    assert_encloses(li(2, acb(2)), acb(pi**2 / 4, -pi * arb(2).log()))
    assert_encloses(G(["1/2"], "1"), acb(0, pi))
    assert abs(G(["1", "0"], "1/2") - 1.06269354038321) < 1e-13
    assert_encloses(G(["-1", "0"], "1"), acb(-(pi**2) / 12))
    assert_encloses(nielsen(1, 2, acb(1)), acb(3).zeta())
    assert_encloses(clausen(2, acb(pi / 2)), acb(arb.const_catalan()))
    assert_encloses(G(["0"] * 3, "-2"), acb(-2).log() ** 3 / 6)
    assert G([], "3") == 1


@needs_ginsh
@pytest.mark.parametrize(
    ("z", "alphabet"),
    [
        ("0.7", "0 0.8 -0.8 1.8 -1.8 0.72,0.96 0.72,-0.96 -0.72,0.96 -0.72,-0.96"),
        ("1", "0 1 1/3 3/4 -1/5 5"),
        ("2.5", "0 2.5 1/2 1,1/3 1,-1/3 -7"),
        ("1", "0 1/3,1e-25 1/7,-1e-9 3,1"),
        ("3", "0 1e6 -2e9,1 1/50"),
    ],
)
def test_random_words_agree_with_ginac(z, alphabet):
    alphabet = alphabet.split()
    at_end = alphabet.index(z) if z in alphabet else None
    words = [w for w in random_words(z, len(alphabet), [1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 5]) if w[0] != at_end]
    calls = ["G({" + ",".join(for_ginsh(alphabet[i]) for i in word) + "}," + for_ginsh(z) + ")" for word in words]
    for value, truth in zip(goncharov([ball(a) for a in alphabet], words, ball(z), at_end), ginsh(calls)):
        assert_encloses(value, truth)


HARD_ALPHABETS = [
    ("1", "0 1.00000000000000000001 -1 3,1 3,-1"),
    ("1", "0 0.99999999999999999999 1.00000000000000000003 -2"),
    ("1", "0 1e-22 -3e-22,1e-22 2"),
    ("1", "0 1/2,1e-20 1/2,-1e-20 1/3"),
    ("1", "0 3/5,4/5 3/5,-4/5 -1 0,1"),
    ("-2,1", "0 1,1 -1,0.5001 1e40 -3"),
    ("-3", "0 -1,1e-30 2 -4"),
    ("1e-30", "0 1 -1 2,1"),
]


@pytest.mark.parametrize(("z", "alphabet"), HARD_ALPHABETS)
def test_hard_alphabets_give_logarithms_and_obey_shuffles(z, alphabet):
    with ctx.workprec(400):
        z, letters = ball(z), [ball(a) for a in alphabet.split()]
        logs = [z.log() if a.is_zero() else (-z / a).log1p() for a in letters]
        dilogs = [-(z / a).polylog(2) for a in letters[1:]]
    indices = range(len(letters))
    words = [w for weight in (1, 2, 3) for w in itertools.product(indices, repeat=weight)]
    with ctx.workprec(BITS + 100):
        values = dict(zip(words, goncharov(letters, words, z)))
        for a in indices:
            assert_encloses(values[a, a, a], logs[a] ** 3 / 6)
        for a in indices[1:]:
            assert_encloses(values[0, a], dilogs[a - 1])
        for a, b, c in itertools.product(indices, repeat=3):
            terms = values[a, b, c], values[b, a, c], values[b, c, a]
            assert_encloses(sum(terms), logs[a] * values[b, c], floor=sum(map(abs, terms)))


@pytest.mark.parametrize("z", ["2", "-2", "1,1", "-1,3", "1/3,-1/7", "-1/3,-1/7"])
def test_a_letter_on_the_path_is_just_above_it(z):
    with ctx.workprec(400):
        z = ball(z)
        on_path = [acb(0), z / 3, 4 * z / 5, acb(1, 5)]
        above = [on_path[0], *(a + ball("0,1e-50") for a in on_path[1:])]
        words = random_words(1, 4, [1, 2, 2, 3, 3, 3, 4]) + [(1,), (2, 1, 0)]
        limits = goncharov(above, words, z)
    for value, limit in zip(goncharov(on_path, words, z), limits):
        assert abs(value - limit) < 1e-33


@pytest.mark.parametrize("bits", [8, 20, 53])
@pytest.mark.parametrize(("z", "alphabet"), HARD_ALPHABETS)
def test_low_precision_is_never_wrong(z, alphabet, bits):
    words = random_words(bits, len(alphabet.split()), [1, 2, 3, 3, 4, 5])
    with ctx.workprec(300):
        truths = goncharov([ball(a) for a in alphabet.split()], words, ball(z))
    # A letter that cannot be told from a slanting path counts as on it, so that case needs enough bits to tell.
    with ctx.workprec(max(bits, 20 if "," in z else 0)):
        values = goncharov([ball(a) for a in alphabet.split()], words, ball(z))
    for value, truth in zip(values, truths):
        assert not value.is_finite() or value.overlaps(truth)


def test_letters_that_cannot_be_placed_ask_for_precision():
    fuzz = arb(0, 1e-30)
    for letter in (acb(1 + fuzz), acb(fuzz), acb(0.5, fuzz), acb(arb.nan())):
        assert not goncharov([letter, acb(3)], [(0, 1)], acb(1))[0].is_finite()


def test_conjugate_words_in_a_batch_match_single_words():
    letters = [ball(a) for a in ("0", "0.8", "1/3,1/7", "1/3,-1/7", "-1,1")]
    words = list(itertools.product(range(5), repeat=3))
    for z in map(ball, ("0.7", "-0.7", "0.9")):
        for word, value in zip(words, goncharov(letters, words, z)):
            assert_encloses(value, goncharov(letters, [word], z)[0], bits=BITS - 20)


def test_real_values_have_no_imaginary_part():
    letters = [ball(a) for a in ("0", "2", "-3", "1/2,1e-5", "1/4")]
    values = goncharov(letters, [(1, 2, 0), (0, 0), (0, 1), (3, 1), (4, 1)], acb(1.5))
    assert [v.imag.is_zero() for v in values] == [True, True, True, False, False]
    assert [v.imag.is_zero() for v in goncharov(letters, [(0, 1), (1, 0)], acb(-1))] == [True, False]


@pytest.mark.parametrize("letters", [["2"], ["2", "0"], ["2", "3"], ["1"], ["1", "1", "0"], ["1", "0", "2"]])
def test_divergent_words_are_refused(letters):
    with pytest.raises(Singular):
        G(letters, letters[0])
    assert ctx.prec == BITS


def test_zeta_values_to_300_digits():
    with ctx.workprec(1020):
        assert_encloses(G(["1", "0", "0"], "1"), -acb(3).zeta(), bits=1000)
        assert_encloses(G(["0", "0", "1", "1"], "1"), acb.pi() ** 4 / 360, bits=1000)
        assert_encloses(G(["0", "1/3", "0", "1/3"], "1/3"), acb.pi() ** 4 / 120, bits=1000)


ARGUMENTS = "1e-40 0.3 0.7 0.9999 1 1.0001 1.5 2 40 -0.9 -1 -1e9 0.6,0.8 1,1e-9 1.5,-1e-30 -1,1e-30 0.1,-1.7 1e20,1"


@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_li_agrees_with_mpmath(n):
    for text in ARGUMENTS.split():
        z = mpmath.mpc(*text.split(",")) if "," in text else mpmath.mpf(text)
        value = li(n, ball(text))
        assert_encloses(value, from_mpmath(mpmath.polylog(n, z)))
        assert value.imag.is_zero() == ("," not in text and z <= 1)


@pytest.mark.parametrize("z", ["0.5", "-0.49", "0.3,0.4"])
def test_li_of_high_order(z):
    with ctx.workprec(300):
        truth = sum(ball(z) ** k / arb(k) ** 50 for k in range(1, 200))
    assert_encloses(li(50, ball(z)), truth)


def test_low_orders():
    assert_encloses(li(1, acb(3)), acb(-arb(2).log(), -arb.pi()))
    assert_encloses(li(1, ball("1e-60")), reference("1e-60", "0", 55))
    assert_encloses(li(-1, acb(3)), acb(0.75))
    for call in (lambda: li(1, acb(1)), lambda: clausen(1, acb(0)), lambda: nielsen(0, 2, acb(1))):
        with pytest.raises(Singular):
            call()
    with pytest.raises(AngError):
        nielsen(1, 0, acb(0.5))


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_clausen_agrees_with_mpmath(n):
    for text in ("1e-9", "0.5", "-2", "3.14", "4", "-100", "1,0.5"):
        t = mpmath.mpc(*text.split(",")) if "," in text else mpmath.mpf(text)
        value = clausen(n, ball(text))
        assert_encloses(value, from_mpmath((mpmath.clcos if n % 2 else mpmath.clsin)(n, t)))
        assert value.imag.is_zero() == ("," not in text)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_balls_around_the_branch_points_stay_tight(n):
    fuzz, zeta = arb(0, arb(2) ** -BITS), acb(n).zeta()
    for z in (acb(1 + fuzz), acb(1 + fuzz, fuzz)):
        assert_encloses(li(n, z), zeta)
        assert_encloses(li(n, z - 1), acb(0), floor=1)
        assert_encloses(nielsen(n, 2, z - 1), acb(0), floor=1)
    for turns in (0, 1, -3):
        assert_encloses(clausen(n, acb(2 * turns * arb.pi())), zeta * (n % 2), floor=1)
    assert_encloses(nielsen(1, n, acb(1 + fuzz), at_one=True), acb(n + 1).zeta())


@needs_ginsh
def test_nielsen_agrees_with_ginac():
    cases = list(itertools.product([(1, 2), (2, 2), (1, 3), (2, 1)], ["0.3", "-4", "3", "1.25", "2,1", "-1/2,-2"]))
    truths = ginsh([f"S({n},{p},{for_ginsh(z)})" for (n, p), z in cases])
    for ((n, p), z), truth in zip(cases, truths):
        assert_encloses(nielsen(n, p, ball(z)), truth)
