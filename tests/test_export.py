"""Exported text is run by the program that it is meant for, and the numbers are compared with those of N."""

import random
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from angdsl import Session
from angdsl.errors import AngError

LANGUAGES = ["python", "c", "fortran"]
VECTORS = "vectors a, b, c\n"


def tool(name):
    found = shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)
    return found or pytest.skip(f"{name} is not installed")


def output(*command, folder, given=""):
    done = subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def started(script):
    session = Session()
    session.run(script)
    return session


def exported(session, target, *more):
    return session.run(f"""export({", ".join(["e", f'"{target}"', *more])})""").value


def expected(session, point, e="e"):
    rules = ", ".join(f"{name} -> {value}" for name, value in point.items())
    return [complex(number.ball) for number in session.run(f"N(subs({e}, [{rules}]), 17)").value]


def run_python(text, rows, count, folder):
    (folder / "exported.py").write_text(text)
    script = f"""
from exported import fn
for row in {rows}:
    values = fn(*row)
    for z in values.values() if type(values) is dict else values:
        print(z.real, z.imag)
"""
    return output(sys.executable, "-S", "-c", script, folder=folder)


def run_c(text, rows, count, folder):
    kind = re.search(r"(double|double\s+complex)\s+\w+\[\d+\]\)", text)[1]
    show = f'for (int i = 0; i < {count}; i++) printf("%.17g %.17g\\n", creal(out[i]), cimag(out[i]));'
    calls = "\n".join(f"fn({', '.join([*map(repr, row), 'out'])}); {show}" for row in rows)
    (folder / "main.c").write_text(f"#include <stdio.h>\n{text}\nint main(void) {{ {kind} out[{count}];\n{calls}\n}}")
    output(tool("gcc"), "-std=c99", "-pedantic", "-Wall", "-Werror", "main.c", "-lm", "-o", "main", folder=folder)
    return output("./main", folder=folder)


def run_fortran(text, rows, count, folder):
    assert max(map(len, text.splitlines())) <= 132
    arguments = [", &\n".join(f"{x:.17e}".replace("e", "d") for x in row) for row in rows]
    calls = "\n".join(f"print '(2es28.17e3)', cmplx(fn({row}), kind=8)" for row in arguments)
    (folder / "main.f90").write_text(f"{text}\nprogram main\nuse fn_module\n{calls}\nend program\n")
    output(tool("gfortran"), "-std=f2008", "-Werror", "-fcheck=all", "main.f90", "-o", "main", folder=folder)
    return output("./main", folder=folder)


def computed(session, language, points, count, folder):
    text = exported(session, language, '"fn"', f"[{', '.join(points[0])}]")
    rows = [[float(Fraction(value)) for value in point.values()] for point in points]
    lines = {"python": run_python, "c": run_c, "fortran": run_fortran}[language](text, rows, count, folder)
    return [complex(*map(float, line.split())) for line in lines.splitlines()]


def agree(session, language, points, folder, e="e", tolerance=1e-12):
    wanted = [value for point in points for value in expected(session, point, e)]
    found = computed(session, language, points, len(wanted) // len(points), folder)
    assert found == pytest.approx(wanted, rel=tolerance, abs=1e-14)


def run_ginsh(session, point, folder):
    rules = ", ".join(f"{name.replace('.', '_')} == {value}" for name, value in point.items())
    script = f"Digits = 20:\nevalf(subs({exported(session, 'ginac')}, {{{rules}}}));"
    items = output(tool("ginsh"), folder=folder, given=script).strip()[1:-1].split(",")
    return [complex(item.replace("*I", "j").replace("I", "j")) for item in items]


def run_form(text, statements, folder, setup=""):
    (folder / "main.frm").write_text(f"{setup}Off statistics;\n{text}\n{statements}\nPrint;\n.end\n")
    printed = re.sub(r"[\s\\]", "", output(tool("form"), "-q", "main.frm", folder=folder))
    return dict(re.findall(r"(\w+)=(.*?);", printed))


ON_CUTS = """log(x), log(-x), sqrt(x), sqrt(-x), x^y, (-x)^(1/3), atan(x), atan(1i*x), atan(y, x), asin(x), acos(x),
    abs(x + 1i*y), abs(x), re(sqrt(x)), im(log(x)), exp(x), exp(1i*x), sin(x)*cosh(y), tan(sqrt(x)), (x + log(y))^3,
    Li(2, x), Li(3, x), Li(5, 1/x), Li(2, x + 1i*y), S(1, 2, x), S(2, 2, y), Cl(2, x), Cl(3, y), Gamma(x),
    G(x, y; 1), G(y, 0, x, 0; 4), im(G(1i*x, y + 1i, 1; 1)), pi*EulerGamma*zeta(3)*sqrt(2)/2, 1/2, 0,
    G(x, y; -4), G(1, 0; x), G(1i*x, 2; 4i), G(1i*x, 2; -4i), G(x, 0, 0; 1i*y), G(0, y, 1; x), G(1, x, 0; x)"""
BEYOND_GINAC = """Gamma(x + 1i*y), polygamma(0, x), polygamma(2, y + 1i), zeta(x), zeta(y + 1i), Cl(2, x + 1i/3),
    atan(x - abs(x), -y^2), re(x), im(x)"""
POINTS = [{"x": "5/2", "y": "1/3"}, {"x": "-7/4", "y": "-3/5"}, {"x": "3/8", "y": "9/4"}]


@pytest.mark.parametrize("language", LANGUAGES)
def test_functions_and_their_cuts(language, tmp_path):
    agree(started(f"e = [{ON_CUTS}, {BEYOND_GINAC}]"), language, POINTS, tmp_path)


@pytest.mark.parametrize("point", POINTS)
def test_functions_and_their_cuts_in_ginsh(point, tmp_path):
    session = started(f"e = [{ON_CUTS}, 10^30*x/7, N(pi/10^20, 25)*y]")
    assert run_ginsh(session, point, tmp_path) == pytest.approx(expected(session, point), rel=1e-14, abs=1e-30)


@pytest.mark.parametrize("language", LANGUAGES)
def test_random_goncharov_polylogarithms(language, tmp_path):
    letters = ["0", "0", "z", "x", "x", "y", "-y", "x + 1i/50", "y - 1i/50", "1i*y", "x/10^6", "z + 1/2^20"]
    generator = random.Random(1)
    words = [generator.choices(letters, k=generator.randint(1, 4)) for _ in range(25)]
    words = words[: 8 if language == "python" else None]  # all three run the same support, and Python slowly
    session = started(f"e = [{', '.join('G(' + ', '.join(word) + '; z)' for word in words if word[0] != 'z')}]")
    points = [{"x": "1/4", "y": "5/8", "z": "1"}, {"x": "-1/2", "y": "3/4", "z": "-2"}]
    agree(session, language, points, tmp_path)


@pytest.fixture(scope="module")
def one_mass():
    return started(VECTORS + "b.b = 0; c.c = 0; s = series(I[1,1,1](a, b, c), eps, 1)")


COEFFICIENTS = "[coeff(s, eps, k) for k in -1..1]"
PHYSICAL = [
    {"a.a": "1/2", "a.b": "3/5", "a.c": "1", "b.c": "4/5"},
    {"a.a": "3/4", "a.b": "5/4", "a.c": "7/10", "b.c": "3/2"},
]


@pytest.mark.parametrize("language", LANGUAGES)
def test_closed_form_of_three_denominators(language, one_mass, tmp_path):
    one_mass.run("e = s")
    agree(one_mass, language, PHYSICAL, tmp_path, COEFFICIENTS, tolerance=1e-11)


def test_closed_form_of_three_denominators_in_ginsh(one_mass, tmp_path):
    one_mass.run(f"e = {COEFFICIENTS}")
    assert run_ginsh(one_mass, PHYSICAL[0], tmp_path) == pytest.approx(expected(one_mass, PHYSICAL[0]), rel=1e-14)


@pytest.mark.parametrize("product", ["2/3", "9/10"])
def test_ginsh_evaluates_g_on_both_sides_of_zero(product, tmp_path):
    session = started(VECTORS + "b.b = 0; e = [coeff(series(I[1,1](a, b), eps, 2), eps, 2)]")
    point = {"a.a": "3/4", "a.b": product}
    assert run_ginsh(session, point, tmp_path) == pytest.approx(expected(session, point), rel=1e-14)


def test_form_reads_a_closed_form(one_mass, tmp_path):
    one_mass.run("e = s")
    pole = "if (count(eps, 1) != -1) discard;\nmultiply eps/pi_;\nid 1/a.b = 2;\nid 1/a.c = 3;\nid 1/b.c = 5;"
    assert run_form(exported(one_mass, "form"), pole, tmp_path) == {"expr": "-25"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_long_numbers_and_long_sums(language, tmp_path):
    script = """e = [3^50*x/7^28, (10^400*x + 3^838)/(7^473*y + 10^400 + 1)*log(x), 2^64 + x, log(10^500 + 1)*y,
        N(pi/10^20, 30)*x*10^20, N(-1/3 - 2i/7), (1 + x/3 + y/7)^50, product(log(x + k) for k in 2..40), x^2/2]"""
    agree(started(script), language, POINTS[:1], tmp_path)


@pytest.mark.parametrize("language", LANGUAGES)
def test_names_of_the_target_are_avoided(language, tmp_path):
    names = ["I", "i", "lambda", "double", "dp", "t1", "T1", "math", "real", "pow", "NAN", "result", "fn", "a.b", "a_b"]
    names += ["α", "alpha", "ang_log", "_x", "x", "X", "fn_module", "long" * 20, "long" * 21, "abs", "cmplx", "y1"]
    terms = " + ".join(f"{k}*abs(log({name}))^2*{name}^2" for k, name in enumerate(names, 1))
    agree(started(f"{VECTORS}e = [{terms}]"), language, [{n: f"{k}/7" for k, n in enumerate(names, 8)}], tmp_path)


@pytest.mark.parametrize("language", LANGUAGES)
def test_named_determinants_are_worked_out_once(language, tmp_path):
    session = started(VECTORS + "e = named([x/GramX(a, b)^2, log(GramX(a, b)) + GramY(a, b)])")
    assert exported(session, language).count("GramX(a, b)") == 1
    agree(session, language, [{"a.a": "1/4", "a.b": "3/4", "b.b": "1/3", "x": "2"}], tmp_path)


def test_unknown_functions_are_arguments(tmp_path):
    session = started("e = f(x, 2)*f + g(1)")
    (tmp_path / "exported.py").write_text(exported(session, "python"))
    script = "from exported import expr; print(expr(3, 5, lambda z: z + 1, pow))"
    assert float(output(sys.executable, "-c", script, folder=tmp_path)) == 77
    main = "\ndouble complex g(double complex z) { return z + 1; }"
    main += "\nint main(void) { return cabs(expr(3, 5, g, cpow) - 77) > 1e-12; }"
    (tmp_path / "main.c").write_text(exported(session, "c") + main)
    output(tool("gcc"), "-Wall", "-Werror", "main.c", "-lm", "-o", "main", folder=tmp_path)
    output("./main", folder=tmp_path)
    (tmp_path / "expr.f90").write_text(exported(session, "fortran"))
    output(tool("gfortran"), "-std=f2008", "-c", "expr.f90", folder=tmp_path)


def test_two_c_functions_share_a_file(tmp_path):
    session = started("e = Li(2, x)")
    (tmp_path / "both.c").write_text("\n".join(exported(session, "c", name) for name in ('"one"', '"two"')))
    output(tool("gcc"), "-Wall", "-Werror", "-c", "both.c", folder=tmp_path)


@pytest.mark.parametrize("form", ["{}", "named({})"])
def test_form_gets_the_coefficients_of_a_reduction(form, tmp_path):
    session = started(VECTORS + f"e = {form.format('reduce(I[3,2](a, b))')}")
    point = {"a.a": "1/3", "a.b": "3/5", "b.b": "1/7", "eps": "2/11"}
    values = "".join(f"id {name} = {value};\nid 1/{name} = 1/({value});\n" for name, value in point.items())
    statements = f"""
        id AngularI(1, 1, a, b, 4 - 2*eps) = 2; id AngularI(1, a, 4 - 2*eps) = 3;
        id AngularI(1, b, 4 - 2*eps) = 5; id AngularI(4 - 2*eps) = 7;
        Denominators den;\n{values}Argument den;\n{values}EndArgument;\nid den(eps?) = 1/eps;"""
    masters = "replace(e, [I[1,1](a, b) -> 2, I[1](a) -> 3, I[1](b) -> 5, I[]() -> 7])"
    exact = session.run(f"subs({masters}, [{', '.join(f'{name} -> {value}' for name, value in point.items())}])")
    assert run_form(exported(session, "form"), statements, tmp_path, "CFunction den;\n") == {"expr": str(exact)}


def test_form_evaluates_its_own_functions(tmp_path):
    session = started("e = [pi*log(3)*sqrt(2) + EulerGamma, atan(3)*exp(1/3), atan(1/3, -2), N(pi/10^20), 10^40/3]")
    found = run_form(exported(session, "form"), "Evaluate;\nToFloat;", tmp_path, "#StartFloat 30d\n")
    assert [*map(float, found.values())] == pytest.approx(expected(session, {}), rel=1e-14, abs=0)


def test_form_declares_all_that_it_is_given(tmp_path):
    script = """vector p = [5, 0, 3, 4]
        e = [G*G(1, x_1; x1) + S*S(1, 2, x)*Li(2, x)*Cl(2, α) + f*f(x)*g() + expr + Order*1i, im(h[1](x; y)),
            subs(I[1,2](a, b; d + 2), [a.b -> 1/2]) + I[1,-1](p, a + x*b), series(1/eps + x, eps, 0)]"""
    found = run_form(exported(started(VECTORS + script), "form", '"F"'), "", tmp_path)
    assert "G(1,myx1,x1)*myG" in found["F1"]
    assert "AngularI(1,2,a,b,6-2*eps,pin(a.b,1/2))" in found["F3"]
    assert set(found["F4"].split("+")) == {"eps^-1", "x", "Order(eps,1)"}


def test_ginsh_reads_integrals_series_and_reserved_names(tmp_path, capsys):
    session = started(VECTORS + "e = [I*I[1,1](a, b) + Pi*time*1i, I[1,1](a, b; d + 2), series(x/eps, eps, 1)]")
    script = f"""{exported(session, "ginac", '"F"')}
        subs(F, {{my_I == 2, I_1_1_a_b == 3, I_1_1_a_b_d_2 == 4, my_Pi == 5, my_time == 7, x == 0}});"""
    assert output(tool("ginsh"), folder=tmp_path, given=script).strip() == "{6+35*I,4,Order(eps^2)}"
    assert "I[1,1](a, b) is written I_1_1_a_b" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("e", "text"),
    [
        ("[N(1e-20), N(-1e30/3, 20), N(1/4 - 2i)]", "{1.0*^-20, -3.3333333333333333333`20*^29, 0.25 - 2.0*I}"),
        ("[atan(y, x), G(1, x; z), S(1, 2, x)]", "{ArcTan[x, y], G[1, x, z], PolyLog[1, 2, x]}"),
        ("[E, N, A, x_1, x1, a.b^2, ab, Sin(x)]", "{myE, myN, A, myx1, x1, myab^2, ab, mySin[x]}"),
        ("Cl(2, t)", "I*(PolyLog[2, Exp[-I*t]] - PolyLog[2, Exp[I*t]])/2"),
        ("series(x/eps, eps, 1)", "x/eps + O[eps]^2"),
        ("series(x/eps, eps, -1)", "x/eps + SeriesData[eps, 0, {}, 0, 0, 1]"),
        ("I[2,-1](a, b; d + 2)", "AngularI[{2, -1}, {a, b}, 6 - 2*eps]"),
        ("named(1/GramX(a, b))", "With[{gramXab = ab^2 - aa*bb}, 1/gramXab]"),
    ],
)
def test_mathematica(e, text):
    assert exported(started(f"{VECTORS}e = {e}"), "mathematica") == text


@pytest.mark.parametrize(
    ("e", "text"),
    [
        ("pi*Li(2, th1)/(1 - a.b)", r"\frac{\pi}{1 - a \cdot b} \operatorname{Li}_{2}\left(\theta_{1}\right)"),
        ("[2*3^x, a.b^2, N(1e-20)]", r"\left[2 \cdot 3^{x}, \left(a \cdot b\right)^{2}, 1.0 \times 10^{-20}\right]"),
        ("series(x_1/eps, eps, 0)", r"\frac{x_{1}}{\varepsilon} + \mathcal{O}\left(\varepsilon\right)"),
        ("I[2,-1](a, b; d + 2)", r"I_{2,-1}\left(a, b; d + 2\right)"),
        ("Gamma(x)/Gamma(y)", r"\frac{\Gamma\left(x\right)}{\Gamma\left(y\right)}"),
        ("sqrt(α)*abs(_my_x)", r"\sqrt{\alpha} \left|\mathit{\_my\_x}\right|"),
    ],
)
def test_latex(e, text):
    assert exported(started(f"{VECTORS}e = {e}"), "latex") == text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ('export(x, "fortan")', 'did you mean "fortran"'),
        ('export(1 + I[1](a), "c")', r"C has no function for I\[1\]\(a\)"),
        ('export(Laurent(I[1](a), 9), "python")', "Python has no function for Laurent"),
        ('export(diff(f(x), x), "python")', "Python has no function for"),
        ('export(10^400*x, "fortran")', "beyond the range of double precision"),
        ('export(Li(n, x), "c")', "the weight must be an integer"),
        ('export(x*y, "c", "f", [x])', "lacks y"),
        ('export(x, "c", "f", [x, x])', "x more than once"),
        ('export(x, "c", "f", [x, 2])', "must be a symbol"),
        ('export(x, "c", "double")', "cannot be the name"),
        ('export(x, "python", "f(); g")', "cannot be the name"),
        ('export(x, "form", "f", [x])', "for python, c and fortran only"),
        ('export(a, "c")', "a vector in this place"),
        ('export([], "c")', "an empty list"),
        ('export("x", "c")', "a string cannot be exported"),
        ('export(1 == 1, "latex")', "a condition cannot be exported"),
    ],
)
def test_faults(run, call, message):
    with pytest.raises(AngError, match=message):
        run(VECTORS + call)


def test_a_statement_shows_the_text_raw(command):
    assert command("-e", 'export(x/2, "form")').stdout == "Symbols x;\nLocal expr = x/2;\n"


def test_write_file_keeps_every_earlier_version(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("e.m").write_text("my notes")
    for e in ("x", "x", "y"):
        run(f'write_file("e.m", export({e}, "mathematica"))')
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"e.m": "y\n", "e.m.~1~": "my notes", "e.m.~2~": "x\n"}


@pytest.mark.parametrize(("path", "message"), [(".", "a folder"), ("no/e.m", "does not exist"), ("", "no name")])
def test_write_file_names_the_cause(run, tmp_path, monkeypatch, path, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AngError, match=message):
        run(f'write_file("{path}", "text")')
    assert not list(tmp_path.iterdir())
