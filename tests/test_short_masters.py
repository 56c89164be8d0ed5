"""The masters at weight 2: how many functions they have, and that their printed form is real and loses no digits."""

import random
from fractions import Fraction

import mpmath
import pytest
from points import agreement, declared, integral, invariants, names, random_gram

from angdsl import Session


def order_eps(n, masses):
    session = Session()
    session.run(f"vectors {', '.join(names(n))}\n" + "".join(f"{v}.{v} = 0\n" for v in names(n)[masses:]))
    return session, session.run(f"closed = coeff(series({integral([1] * n)}, eps, 1), eps, 1)")


@pytest.mark.parametrize(
    "n, masses, head, count",
    [(1, 1, "Li", 1), (2, 1, "Li", 2), (2, 2, "Li", 4)] + [(3, m, "Cl", c) for m, c in enumerate([7, 8, 12, 24])],
)
def test_the_number_of_functions(n, masses, head, count):
    session, _ = order_eps(n, masses)
    assert len(session.run(f'calls(closed, "{head}")')) == count


def as_printed(closed, gram):
    """The printed text in double precision. A complex logarithm or dilogarithm would fail in `float`."""
    text = str(closed).replace("^", "**").replace(".v", "_v")
    values = {name.replace(".", "_"): mpmath.mpf(float(x)) for name, x in invariants(gram).items()}
    functions = {"log": mpmath.log, "sqrt": mpmath.sqrt, "Li": mpmath.polylog, "pi": mpmath.pi}
    with mpmath.workprec(53):
        return complex(eval(text, functions | values))


@pytest.mark.parametrize("n, masses", [(1, 1), (2, 1), (2, 2)])
def test_the_printed_form_is_real_and_keeps_its_digits_at_small_masses(n, masses):
    _, closed = order_eps(n, masses)
    rng = random.Random(n + masses)
    grams = [random_gram(rng, [i >= masses for i in range(n)], 2) for _ in range(4)]
    for first, second in [(50, 50), (50, 2), (3, 50), (27, 40)]:
        diagonal = [Fraction(1, 2**first), Fraction(masses == 2, 2**second)]
        grams.append([[diagonal[i] if i == l else Fraction(3, 4) for l in range(n)] for i in range(n)])
    for gram in grams:
        exact = float(Session().run(declared(gram) + f"coeff(nseries({integral([1] * n)}, eps, 1), eps, 1)"))
        assert as_printed(closed, gram) == pytest.approx(exact, rel=1e-12), gram


@pytest.mark.parametrize("light", [[], ["r"], ["q", "r"]])
def test_roots_that_leave_the_radical_may_be_negative(run, light):
    massless = {"q": "[1, 3/5, 4/5]", "r": "[1, 1/3, 2/3, -2/3]"}
    run("vector p = [1, x]; vector q = [1, 0, y]; vector r = [1, 0, 0, z]")
    run("".join(f"vector {v} = {massless[v]}\n" for v in light) + "e = I[1,1,1](p, q, r); closed = series(e, eps, 1)")
    for point in ("x -> -1/2, y -> 1/3, z -> 4/5", "x -> 9/10, y -> -2/3, z -> -1/7"):
        run(f"left = N(subs(closed, [{point}]), 25); right = nseries(subs(e, [{point}]), eps, 1, 25)")
        assert run(agreement("left", "right", range(-1, 2), 22)) == "true"


@pytest.mark.parametrize(
    "argument",
    [
        "2*sqrt(1 - m)/(1 + sqrt(1 - m))",
        "(v + sqrt(v^2 - m*n))^2/(m*n)",
        "1 - m/(v*(1 + sqrt(1 - m)))",
        "1/(x + sqrt(x^2 + 1))",
        "1 - sqrt(x)",
        "(x + sqrt(x^2))/y",
    ],
)
def test_an_argument_with_roots_prints_as_it_was_typed(run, argument):
    assert run(f"Li(2, {argument})") == f"Li(2, {argument})"


def test_a_logarithm_gets_no_argument_that_cancels_where_it_is_small(run):
    text = run("log((x - y - sqrt(z))/(x - y + sqrt(z)))")
    assert "1 - " not in text and "1 + " not in text


def test_any_argument_with_roots_reads_back(run):
    rng = random.Random(1)
    parts = ["1", "2", "-3", "x", "y", "1 - x", "x*y", "x^2 - y", "1/(x + 2)"]
    roots = ["sqrt(1 - x)", "sqrt(x^2 - y)", "sqrt(2*y)", "sqrt(x/(1 + y))", "sqrt(3)"]
    for _ in range(60):
        factors = [
            f"({rng.choice(parts)} + ({rng.choice(parts)})*{root})^({rng.choice([1, -1, 2, -2])})"
            for root in rng.sample(roots, rng.randint(1, 3))
        ]
        text = run(f"e = Li(2, {rng.choice('01')} - {rng.choice(parts + roots)}*{'*'.join(factors)})")
        assert run(f"e == {text}") == "true", text
