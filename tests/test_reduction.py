import os
import random

import pytest
from points import declared, integral, invariants, names, random_gram

from angdsl import AngError

SIZES = range(1, 7)


def random_case(seed, n, dimensions=None):
    rng = random.Random(1000 * n + seed)
    gram = random_gram(rng, [rng.random() < 0.4 for _ in range(n)], dimensions)
    return gram, [rng.choice([-2, -1, 1, 1, 2, 3] if n < 5 else [-1, 1, 1, 2]) for _ in range(n)]


@pytest.mark.parametrize("dimensions", [None, 3, 2])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("n", SIZES)
def test_reduction_keeps_the_value(run, n, seed, dimensions):
    gram, powers = random_case(seed, n, dimensions)
    run(declared(gram) + f"e = {integral(powers)}; r = reduce(e)")
    assert run("all(all_ones(powers_of(m)) for m in integrals(r))") == "true"
    run("direct = nintegrate(e, -21/5); reduced = N(subs(r, eps -> -21/5), 20)")
    assert run("abs(direct - reduced) + uncertainty(direct) < 1e-6 * abs(reduced)") == "true"


def identity(n, i):
    return (
        f"sum(j[l] * (v[{i}].v[l] * I[shifted(j, +l)](v) - I[shifted(j, +l, -{i})](v)) for l in 1..{n})"
        f" - (sum(j) + 2 - d) * (I[j](v) - I[shifted(j, -{i})](v))"
    )


@pytest.mark.parametrize("dimensions", [None, 3, 2])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("n", SIZES)
def test_each_ibp_identity_reduces_to_zero(run, n, seed, dimensions):
    gram, powers = random_case(seed + 10, n, dimensions)
    run(declared(gram) + f"j = {powers}; v = [{', '.join(names(n))}]")
    assert [run(f"reduce({identity(n, i)})") for i in range(1, n + 1)] == ["0"] * n


@pytest.mark.parametrize("masses", ["", "a.a = 0", "a.a = 0; b.b = 0; c.c = 0"])
def test_identities_reduce_to_zero_with_symbolic_invariants(run, masses):
    run(f"vectors a, b, c; {masses}\nv = [a, b, c]; j = [1, -1, 2]")
    assert [run(f"reduce({identity(3, i)})") for i in (1, 2, 3)] == ["0"] * 3


@pytest.mark.parametrize(
    "zero",
    [
        "I[1,1](a, b) - t*I[1,1](a, (1 - t)*a + t*b) - (1 - t)*I[1,1](b, (1 - t)*a + t*b)",
        "I[2,1,1](a, b, c) - t*I[2,1,1](a, (1 - t)*a + t*b, c) - (1 - t)*I[1,1,1,1](a, b, c, (1 - t)*a + t*b)",
        "I[]() - 2*pi/(d - 3)",
        "I[-1](a) - I[]()",
        "I[1]([1, 1]) - 2*pi/(d - 4)",
        "I[2]([2, 1]) - I[2]([2, 0, 1])",
        "to_dimension(I[2,1](a, b), d + 4) - I[2,1](a, b)",
        "to_dimension(I[1,1](a, b), d - 2) - I[1,1](a, b)",
        "shift_down(shift_up(I[1,1,1](a, b, c))) - I[1,1,1](a, b, c)",
        "2*I[1,1]([1, x], [1, -x]) - 2*I[1]([1, x])",
    ],
)
def test_true_identities_reduce_to_zero(run, zero):
    assert run(f"vectors a, b, c; reduce({zero})") == "0"


def test_named_determinants_give_the_same_reduction(run):
    run("vectors a, b, c; short = named(reduce(I[2,1,-1](a, b, c)))")
    assert "GramX(a, b)" in run("short")
    assert run("explicit(short) - reduce(I[2,1,-1](a, b, c))") == "0"


def test_an_empty_ibp_file_stops_the_reduction(command, tmp_path):
    (tmp_path / "ibp.ang").write_text("")
    script = "vectors a, b; reduce(I[2,1](a, b))"
    assert command("-e", script, env=os.environ | {"ANGDSL_PATH": str(tmp_path)}).stdout == "I[2,1](a, b)\n"
    assert "I[1,1](a, b)" in command("-e", script).stdout


@pytest.mark.parametrize(
    "script, message",
    [
        ("a.a = 0; b.b = 0; a.b = 3; nseries(I[1,1](a, b), eps, 0)", "no real vectors a and b"),
        ("a.a = -1/2; nseries(I[1](a), eps, 0)", "the denominator a is spacelike"),
        ("a.a = 0; nseries(I[1,1](a, b), eps, 0)", "a.b and b.b have no value"),
        ("a.a = 0; nintegrate(I[1](a), 0)", "diverges where the direction meets the massless a"),
    ],
)
def test_a_bad_point_names_its_vectors(run, script, message):
    with pytest.raises(AngError, match=message):
        run("vectors a, b\n" + script)


def test_reduction_after_subs(run):
    gram = random_gram(random.Random(4), [False] * 4)
    point = ", ".join(f"{name} -> {value}" for name, value in invariants(gram).items())
    run(f"vectors v1, v2, v3, v4; e = {integral([2, 1, 1, 1])}; point = [{point}]")
    assert run("reduce(subs(named(reduce(e)), point) - subs(e, point))") == "0"


def test_one_expression_may_hold_several_points(run):
    run("vectors a, b; c = (a + b)/2; zero = I[1,1](a, b) - I[1,1](a, c)/2 - I[1,1](b, c)/2")
    run("def at(e, x) = subs(e, [a.a -> 0, b.b -> 1/3, a.b -> x])")
    assert run("reduce(at(zero, 1) + x*at(zero, 1/2) + y*zero)") == "0"
    assert run("reduce(at(I[2,1](a, b), 1) - at(I[2,1](a, b), 1/2)) != 0") == "true"


def test_many_unrelated_vectors_beside_a_dependent_one(run):
    v = names(16)
    run(f"vectors {', '.join(v)}; e = sum(I[1](w) for w in [{', '.join(v)}, (v1 + v2)/2])")
    assert run("reduce(e) == e") == "true"
