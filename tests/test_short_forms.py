"""compact, factor, collect and apart: equal values, whose text reads back and is kept by every target."""

import json
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from angdsl import AngError, Session
from benchmarks.measure import program

WORKLOADS = Path(__file__).parent / "data" / "workloads"


def workload(name):
    session = Session()
    session.run_file(WORKLOADS / f"{name}.ang")
    return session, json.loads((WORKLOADS / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def drell_yan():
    session, points = workload("drell_yan")
    session.run("short = compact(coeff(result, eps, 0))")
    return session, points[0]


def test_heavy_quarks_is_short_and_right():
    session, points = workload("heavy_quarks")
    text = str(session.run("compact(coeff(result, eps, 0))"))
    assert len(text) < 10_000 and "s4 = sp + t1 + u1" in text
    assert session.run(f"coeff(result, eps, 0) == {text}").value is True
    for case in points[::9]:
        fresh = Session()
        fresh.run("".join(f"{name} = {value}\n" for name, value in case["point"].items()))
        assert fresh.run(f"abs(N({text}, 25)/{case['finite']} - 1) < 1e-20").value is True


@pytest.mark.parametrize(
    "text, shown",
    [
        ("compact((x + y)^5 + z)", "z + (x + y)^5"),
        ("compact(x)", "x"),
        ("compact([3/4, N(pi, 5)])", "[3/4, 3.1416]"),
        ("compact(1/(x*y - 1)^2 + z/(x^2 + y))", "z/(x^2 + y) + 1/(1 - x*y)^2"),
        ("factor(x^4 - y^4)", "(x + y)*(x - y)*(x^2 + y^2)"),
        ("factor(x^2*f(y) - f(y))", "f(y)*(x + 1)*(x - 1)"),
        ("factor(log(x)^2 + 2*y*log(x) + y^2)", "(y + log(x))^2"),
        ("factor([6, (x*y + x)/eps + x^2 + 2*x + 1 + O(eps)])", "[6, x*(y + 1)/eps + (x + 1)^2 + O(eps)]"),
        ("collect((x + y)^2 + z*x, x)", "x^2 + (2*y + z)*x + y^2"),
        ("collect((x + y + z)^2/x, [x, y])", "x + 2*y + 2*z + y^2/x + 2*z*y/x + z^2/x"),
        ('collect((a + b)*log(x) + c*g(y)*log(x) - log(y), "log")', "(a + b + c*g(y))*log(x) - log(y)"),
        ("collect(g(y)*f(x) + h(y)*f(x) + 1, f(x))", "1 + (g(y) + h(y))*f(x)"),
        ("apart(1/(x^2 - y^2), x)", "1/(2*y*(x - y)) - 1/(2*y*(x + y))"),
        ("apart(x^3/(x + 1)^2, x)", "x - 2 + 3/(x + 1) - 1/(x + 1)^2"),
        ("apart(log(x)/(x^2 + x), x)", "(1/x - 1/(x + 1))*log(x)"),
        ("apart((2*y - x)/(y*(x + y)*(y - x)))", "3/(2*y*(x + y)) - 1/(2*y*(x - y))"),
        ("apart(1/(x*y*(a - x - y)), [x, y])", "1/(a*x*y) + 1/(a*x*(a - x - y)) + 1/(a*y*(a - x - y))"),
    ],
)
def test_what_is_printed(run, text, shown):
    assert run(text) == shown
    assert run(f"{text} == {shown}") == "true" or "N(" in text


def random_expression(rng):
    def polynomial(terms, degree):
        monomials = ("*".join(rng.choices(["x", "y", "z", "1"], k=degree)) for _ in range(terms))
        return "(" + " + ".join(f"{rng.choice(['1', '-1', '2', '-3', '1/2'])}*{m}" for m in monomials) + " + x*y)"

    below = ["x", "y", "(x + y)", "(1 - z)", "(x - y + z)", "(x^2 - 4*y*z)", "(x*y - z + 1)", "(1 + f(x))"]
    atoms = ["1", "1", "pi", "1i", "log(x + y)", "sqrt(x^2 - 4*y*z)", "sqrt(z - 1)", "x^eps", "exp(y)", "r1", "L1"]
    atoms += ["Li(2, 1 - x/(1 + sqrt(1 - y)))", "G(x, 1 - z; y)", "I[1](p)", "p.p", "sqrt(2)"]
    terms = []
    for _ in range(rng.randint(1, 4)):
        factors = "*".join(f"{f}^{rng.randint(1, 2)}" for f in rng.sample(below, rng.randint(1, 3)))
        terms.append(f"{polynomial(rng.randint(1, 4), 2)}/({factors})*{'*'.join(rng.sample(atoms, 2))}")
    return " + ".join(terms)


@pytest.mark.parametrize(
    "call", ["compact(e)", "factor(e)", "collect(e, [x, pi])", "apart(e, x)", "apart(e, [x, y])", "apart(e)"]
)
def test_every_form_reads_back(run, call):
    rng = random.Random(call)
    run("vectors p")
    for _ in range(12):
        source = random_expression(rng)
        assert run(f"e = {source}; e == {run(f'e = {source}; {call}')}") == "true", source


def test_a_short_form_behaves_as_its_value(run):
    run("vectors a, b; e = series(I[2,1](a, b), eps, 1); c = compact(e); u = coeff(e, eps, 1); v = compact(u)")
    assert " where " in run("c") and run(f"{run('c')} == e") == "true"
    assert " where " in run("coeff(c, eps, 1)")
    for use in ("2*#", "diff(#, a.b)", "f(#)", "terms(#)", "N(subs(#, [a.a -> 1/2, a.b -> 1, b.b -> 1/3]))"):
        assert run(use.replace("#", "v")) == run(use.replace("#", "u"))
    assert run("a.a = 1/3; v") == run("u")


def test_names_hide_no_symbol_and_no_vector(run):
    run("vectors r1; e = sqrt(x^2 + y*z + 1)*(r2*I[1](r1) + log(sqrt(x^2 + y*z + 1) + r3) + g(sqrt(x^2 + y*z + 1)))")
    assert "where r4 = " in run("compact(e)")
    assert run(f"{run('[compact(e), r4, compact(2*e)]')} == [e, r4, 2*e]") == "true"


@pytest.mark.parametrize(
    "text, message",
    [
        ('compact("x")', "compact takes an expression"),
        ("vectors a; factor([x, a])", "not a vector"),
        ("collect(x^2, x + 1)", "not by x + 1"),
        ("x = 2; apart(1/y, x)", "given a value"),
        ("apart(1/(d - 3), d)", "take eps"),
    ],
)
def test_bad_input(text, message):
    with pytest.raises(AngError, match=re.escape(message)):
        Session().run(text)


def exported(session, target):
    return session.run(f'export(short, "{target}")').value


def test_each_symbolic_target_keeps_the_form(drell_yan):
    session, _ = drell_yan
    for target in ("mathematica", "form", "ginac"):
        assert len(exported(session, target)) < 1.6 * len(str(session["short"]))
    assert session.formula('parse(text, "mathematica") == short', text=exported(session, "mathematica")).value is True


@pytest.mark.skipif(not program("ginsh"), reason="ginsh is not installed")
def test_ginsh_evaluates_a_short_form(drell_yan):
    session, case = drell_yan
    point = ", ".join(f"{name} == {Fraction(value)}" for name, value in case["point"].items())
    script = f"e = {exported(session, 'ginac')}:\nevalf(subs(e, {{{point}}}));\n"
    output = subprocess.run([program("ginsh")], input=script, capture_output=True, text=True, timeout=60).stdout
    assert float(output) == pytest.approx(float(case["finite"]), rel=1e-12)


@pytest.mark.skipif(not program("pdflatex"), reason="pdflatex is not installed")
def test_long_latex_compiles_and_fits_the_page(drell_yan, tmp_path):
    session, _ = drell_yan
    session.run("vectors a, b")
    values = ["short", "result", "series(I[1,1](a, b), eps, 1)", "[(x + 1)^k for k in 1..9]", "(x + y + W + 1)^11"]
    values += ["3^300/7^200*x + 1/sqrt((x + y + z)^6 + x)/(2 + (x + y)^12)^2", "x^((y + z + 1)^6)"]
    texts = [session.run(f'export({value}, "latex", "F")').value for value in values]
    wrappers = [(r"\[", r"\]"), (r"\begin{align*}", r"\end{align*}")]
    body = "".join(f"Then\n{start}\n{text}\n{end}\n" for start, end in wrappers for text in texts)
    head = r"\documentclass{article}\usepackage{amsmath}\allowdisplaybreaks\begin{document}"
    (tmp_path / "long.tex").write_text(f"{head}\n{body}\\end{{document}}\n")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "long.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]


def test_broken_latex_loses_no_term(run):
    session = Session()
    text = session.run('export((x + y + 2)^14, "latex")').value
    rows = re.sub(r"\\(begin|end){aligned}|\\\\|&|\\quad {}", "", text)
    assert text.count("\n") > 10
    plain = re.sub(r"(?<=[\w}]) (?=\w)", "*", rows).replace("{", "").replace("}", "").replace("\n", " ")
    assert run(f"{plain} == (x + y + 2)^14") == "true"


def test_a_notebook_gets_one_block():
    text = Session().run("(x + y + W + 1)^11")._repr_latex_()
    assert text.count(r"\begin{aligned}") == 1 and "makebox" not in text and "ifinner" not in text


def test_names_hide_no_index(run):
    run("momenta p; indices r1; R = sqrt(x^2 + y*z + p.p + 1); e = p(r1)*(R*log(1 + R) + f(R) + g(R))")
    assert "where r2 = " in run("compact(e)") and run(f"e == {run('compact(e)')}") == "true"


def test_a_mass_is_as_good_a_symbol_as_its_square():
    body = "(t - M)^3/(s + t + u - 2*M)^2 + (s + u - M)^4/((t - M)*(u - M)) + u*log(M/(u - M))/sqrt(s^2 - 4*M*t)"
    plain, squared = (str(Session().run(f"M = {mass}; compact({body})")) for mass in ("m2", "m^2"))
    assert squared.replace("m^2", "m2") == plain


@pytest.mark.parametrize("seed", range(6))
def test_even_and_odd_parts_add_up(seed, monkeypatch):
    monkeypatch.setattr("angdsl.terms.short.squares._FEWEST_TERMS_PARTED", 0)
    generator = random.Random(seed)
    above = ["m", "M", "m*M", "(m + M)^3", "(s - m)", "(s - M^2)^2", "log(m/M)", "sqrt(s - m^2)"]
    below = ["m", "M^3", "(m^2 - M^2)", "(s - m^2)^2", "((s - m^2 - M^2)^2 - 4*m^2*M^2)", "(s*t - M^2)"]
    terms = ("*".join(generator.sample(above, 2)) + "/" + "/".join(generator.sample(below, 2)) for _ in range(4))
    session = Session()
    session.run("e = " + " + ".join(terms))
    assert session.run(f"e == {session.run('compact(e)')}").value is True
