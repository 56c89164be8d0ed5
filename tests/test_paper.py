"""The representations, the recurrence, the branches, the differential equations and the conventions."""

import ast
import io
import math
import re
from pathlib import Path

import mpmath
import pytest
from scipy.integrate import quad

from angdsl import Session
from angdsl.errors import AngError
from angdsl.session import Streams

ROOT = Path(__file__).parents[1]
POINT = """
vector a = [1, 1]; vector b = [1, 1/3, 2/5]; vector c = [1, -1/3, 2/3, 2/3]; vector e = [1, 1/7, -1/4, 1/5, 1/2]
vector f = [1, 0, 1/4, -1/5, 1/3, 1/2]
def gap(left, right, n) = max(abs(coeff(left - right, eps, k)) for k in -1..n)
"""


def printed(text):
    out = io.StringIO()
    Session(Streams(out, io.StringIO())).run(text)
    return out.getvalue()


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/paper_*.ang")), ids=lambda path: path.stem)
def test_the_scripts_reproduce_the_paper(script):
    assert "assert " in script.read_text() and printed(script.read_text())


def test_the_page_names_only_what_exists():
    sources = "\n".join(path.read_text() for path in [*ROOT.glob("*/**/*.ang"), *ROOT.glob("angdsl/builtins/*.py")])
    table = (ROOT / "docs" / "paper.md").read_text().partition("## Corrections")[0]
    names = set(re.findall(r"`(\w+)`", table)) - {"N", "Branch", "NielsenSum", "ArctanSum"}
    assert [name for name in names if not re.search(rf"\b(def|rule) {name}\b", sources)] == []
    assert [name for name in re.findall(r" (\w+\.ang)", table) if not [*ROOT.glob(f"rules/*/{name}")]] == []


@pytest.mark.parametrize(
    "form, integral, tolerance",
    [
        ("euler", "I[3](a; 41/5)", 1e-11),
        ("euler", "I[2,-2,1](a, b, c; 7)", 1e-9),
        ("euler", "I[1,1]([1, 1], [1, 9999/10001, 200/10001]; 9/2)", 1e-8),
        ("euler", "I[1,2]([1, 9999/10000], b; 11/2)", 1e-9),
        ("euler", "I[1,1,2,1](a, b, c, e; 8)", 1e-8),
        ("mellin_barnes", "I[2](a; 7)", 1e-12),
        ("mellin_barnes", "I[1,-1,2](a, b, c; 41/5)", 1e-9),
        ("mellin_barnes", "I[1,1](b, e; 7)", 1e-4),
    ],
)
def test_representations_agree_with_the_branch_sums(run, form, integral, tolerance):
    run(f"{POINT}; x = nintegrate({form}({integral}), 0); exact = N({integral}, 20)")
    assert run(f"abs(x - exact) <= uncertainty(x) and uncertainty(x) < {tolerance} * abs(exact)") == "true"


@pytest.mark.parametrize("form", ["euler", "mellin_barnes"])
def test_representations_take_fractional_powers(run, form):
    exact = 2 * math.pi * quad(lambda x: (1 - x * x) / 4 * (1 - x / 2) ** -1.5, -1, 1)[0]
    assert float(run(f"nintegrate({form}(I[3/2]([1, 1/2])), -1)")) == pytest.approx(exact, rel=1e-9)


def test_the_pysecdec_script_holds_the_integral(run):
    """The integrand that it hands over, integrated here. The user's names are those that the script needs itself."""
    text = printed("vectors p; print(pysecdec(t1 * gamma * sqrt(2) * I[2](p) + 5, 1))")
    tree = ast.parse(text)
    calls = [
        node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "integral"
    ]
    assert "SYMBOLS = ['gamma', 'p.p', 't1']" in text and "return [p1, p2, p3, p2/4]" in text
    assert "requested_orders=[1]" in text
    names = {"p1": 2, "p2": 0.75, "p3": 3, "c1": 0.75 / 4, "eps": -1, "t0": 1, "pi": math.pi, "sqrt": math.sqrt}
    total = 0
    for _, prefactor, factors, _ in (map(ast.literal_eval, call.args) for call in calls):
        integrand = "*".join([f"({prefactor})", *factors])
        total += quad(lambda t, text=integrand: eval(text, names | {"t1": t}), 0, math.inf)[0]
    assert total == pytest.approx(float(run("nintegrate(6*sqrt(2) * I[2]([1, 1/2]) + 5, -1)")), rel=1e-8)


@pytest.mark.parametrize("vectors", ["b", "a, b", "a, b, c", "a, b, c, e"])
def test_branches_and_recurrence_keep_the_value(run, vectors):
    run(f"{POINT}; whole = master([{vectors}]); numbers = nseries(whole, eps, 1, 20)")
    assert run('len(calls(to_branches(whole), "Branch"))') == str(math.factorial(vectors.count(",") + 1))
    assert run("gap(nseries(to_branches(whole), eps, 1, 20), numbers, 1) < 1e-16") == "true"
    assert run("gap(nseries(dimensional_recurrence(whole, 3), eps, 1, 20), numbers, 1) < 1e-16") == "true"


def test_a_branch_is_the_nested_sum_of_the_paper(run):
    run("vectors a, b, c; a.a = 0; b.b = 0; c.c = 0; a.b = 3/2; a.c = 7/5; b.c = 7/5")
    y2, y3 = (float(run(f"N(gram_ratio({v}))")) for v in ("[a, b]", "[a, b, c]"))
    eps = -0.3
    total = sum(
        mpmath.rf(-eps, k3) / mpmath.rf(0.5 - eps, k3) * (-y3) ** k3 * (-y2) ** k2 * math.pi / (k2 + k3 - eps)
        for k2 in range(36)
        for k3 in range(36)
    )
    assert float(run("N(Branch(a, b, c; 23/5))")) == pytest.approx(float(total), rel=1e-13)


def test_branches_of_degenerate_and_shifted_integrals(run):
    run(POINT + "vector g = [2, 1, 1/2]; whole = I[2,1,1](a, b, g) + I[1,-1,1](b, c, e; d + 2)")
    assert run("gap(N(series(to_branches(whole), eps, 0), 20), nseries(whole, eps, 0, 20), 0) < 1e-16") == "true"


def test_a_branch_reads_back_and_takes_substitutions(run):
    run("vectors a, b; a.a = 0; b.b = 0")
    assert run("[Branch(b, a), Branch(a, b; d + 2)]") == "[Branch(b, a), Branch(a, b; d+2)]"
    assert run("N(subs(Branch(a, b), [a.b -> 1, eps -> -1])/(pi*log(2)))") == "1.0"


@pytest.mark.parametrize(
    "kinematics, at",
    [
        ("vectors a, b, c; a.a = 0; b.b = x; c.c = 1/3; a.b = 1 - x/3; a.c = 4/5; b.c = 9/10", "1/2"),
        ("vectors a, b, c; a.a = x; b.b = x; c.c = 0; a.b = 9/10; a.c = 4/5; b.c = 4/5", "1/2"),
        ("vector a = [1, 1]; vector b = [2, x, 1]; vector c = [1, -1/2, x]", "1/3"),
    ],
)
def test_the_differential_system_against_finite_differences(run, kinematics, at):
    run(f"{kinematics}; M = family_masters(a, b, c); slopes = dot(differential_system([a, b, c], x), M)")
    run(f"def near(e, step) = subs(e, [x -> {at} + step, eps -> -2/7]); h = 1e-12")
    run("errors = N([(near(m, h) - near(m, -h))/(2*h) - near(slope, 0) for m, slope in zip(M, slopes)], 3)")
    assert run("len(M) > 3 and max(abs(each) for each in errors) < 1e-18") == "true"


def test_omega_is_the_integral_over_the_sphere(run):
    run("vector p = [2, 0, 0, 1]")
    exact = 4 * math.pi * quad(lambda t: math.sin(t) ** 2 / (2 - math.cos(t)) ** 2, 0, math.pi)[0]
    assert float(run("N(Omega[2](p; 5))")) == pytest.approx(exact, rel=1e-10)
    assert run("coeff(series(Omega[](), eps, 1), eps, 1) == 4*pi*(2 - 2*log(2) - log(pi) - EulerGamma)") == "true"


def test_the_table_convention_gives_van_neervens_formula(run):
    run("vectors a, b; a.a = 0; b.b = 0; a.b = 3/5; s = series(I[1,1](a, b), eps, 6)")
    eps = 0.01
    exact = 2 * math.pi / eps * mpmath.hyp2f1(1, 1, 1 + eps / 2, 0.7)
    assert float(run("N(subs(truncate(to_table_convention(s)), [eps -> 1/100]))")) == pytest.approx(exact, rel=1e-12)
    assert run("from_table_convention(to_table_convention(s)) == s") == "true"


@pytest.mark.parametrize(
    "script, message",
    [
        ("nintegrate(euler(I[2,2](b, e)), 0)", "Euler representation diverges"),
        ("mellin_barnes(I[1,1](b, e; 4))", "Mellin-Barnes representation diverges"),
        ("euler(I[1,1](b, e; 4))", "Euler representation diverges"),
        ("nintegrate(mellin_barnes(I[1,1](b, e)), 0)", "Mellin-Barnes representation diverges"),
        ("nintegrate(euler(I[1](a)), 1/10)", "Euler representation diverges"),
        ("nintegrate(mellin_barnes(I[2,2](a, c)), 0)", "Mellin-Barnes representation diverges"),
        ("nintegrate(mellin_barnes(I[1,1,1](b, e, f)), -3)", "up to 3 contours"),
        ("vectors u; nintegrate(euler(I[1](u)), 0)", "u.u has no value"),
        ("series(euler(I[1](a)), eps, 0)", "no series of its own"),
        ("nseries(mellin_barnes(I[1](b)), eps, 0)", "no series of its own"),
        ("euler(I[1]([1, 2]))", "spacelike"),
        ("euler(I[j, -1](a, b))", "all powers are integers"),
        ("integrand_of(euler(I[1](a) + I[1](b)))", "one Euler or Mellin-Barnes"),
        ("pysecdec(I[1](a)^2)", "not products"),
        ("pysecdec(I[j](a))", "numbers for the powers"),
        ("pysecdec(Li(2, x) * I[1](a))", "cannot be written"),
        ('pysecdec(I[1](a), 0, "a b")', "name of a pySecDec package"),
        ("pysecdec(I[-1](a))", "nothing is left"),
        ("dimensional_recurrence(I[1](b), -1)", "depth"),
        ("Branch()", "at least one vector"),
        ("Branch(a, 2*a)", "must differ"),
        ("Branch(a, x)", "expected a vector"),
        ("N(Branch(a, b))", "depends on eps"),
        ("N(Branch(a, b; 4))", "pole"),
        ("differential_system([a, b], a.b)", "symbol or an invariant"),
    ],
)
def test_refusals(run, script, message):
    with pytest.raises(AngError, match=message):
        run(POINT + script)
