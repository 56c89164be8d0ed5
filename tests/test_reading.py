"""`read` and `parse`: FORM's and Mathematica's text, and our own."""

import codecs
import random
from pathlib import Path

import pytest

from angdsl import AngError, Session

LOG = Path(__file__).parent / "data" / "form.log"


@pytest.fixture(scope="module")
def session():
    session = Session()
    session.run("momenta p, q; p^2 = 0; q^2 = Q2; vectors a, b; own = 1 + y; def prop(x) = 1/x")
    return session


def holds(session, condition, text):
    return str(session.formula(condition, text=text)) == "true"


F = """(x + y/3)^2*1i + pi*log(x)/p.q^2 + 3^200/(x + y) + 1/(x - y) + x^n + f(-p, p + q, 1/x)*x/(1 + y)
    + sqrt(x)/7^100"""


@pytest.mark.parametrize("name, value", [("F", F), ("M", F), ("S", F), ("Z", "0"), ("K", "(x + y + n)^3")])
def test_each_expression_of_a_log(session, name, value):
    assert holds(session, f'read(text, "form", "{name}") == ({value})', str(LOG))


def test_a_name_in_brackets_is_one_symbol_until_it_is_given_a_value(session, capsys):
    assert holds(session, 'read(text, "form", "[G+1]") == x*x_plus_y', str(LOG))
    assert "[x+y] is a name in FORM" in capsys.readouterr().err
    assert holds(session, 'read(text, "form", "G+1", ["[x+y]" -> x + y]) == x*(x + y)', str(LOG))


@pytest.mark.parametrize(
    "kind, text, value",
    [
        ("form", "-x^-2*y/3 + 2/3*x^2", "2*x^2/3 - y/(3*x^2)"),
        ("form", "x/y*z - x/-y*z + x^-n*y", "2*x*z/y + y/x^n"),
        ("form", "12\\\n    34*x + lo\\\n  ng", "1234*x + long"),
        ("form", "* a comment\nSymbols x;\nLocal A = x + 1;\n* more\nL B = A^2;\n.end", "(x + 1)^2"),
        ("form", "x\n*y;", "x*y"),
        ("form", "p.p + q.q*own + Den(p.q) + prop(x) + d", "Q2*(1 + y) + 1/p.q + 1/x + 4 - 2*eps"),
        ("form", "li2_(x) + exp_(x, y) + fac_(3) + [m_1]", "Li(2, x) + x^y + 6 + m_1"),
        ("mathematica", "2^-10*x + 2^-10 x + a1/b1 c1 - -x^2", "x/512 + a1*c1/b1 + x^2"),
        ("mathematica", "2 x (y + 1)(z) (* a (* nested *) comment *) 3", "6*x*(y + 1)*z"),
        ("mathematica", "2^3^2 + 1.5`20*^-3 + 2.`15.9 + 3*^2 + .5 + 4!", "512 + 0.0015 + 2 + 300 + 1/2 + 24"),
        ("mathematica", "Log[2, x] + Sqrt[Pi] I + E^x + PolyLog[2, -x]",
         "log(x)/log(2) + 1i*sqrt(pi) + exp(x) + Li(2, -x)"),
        ("mathematica", "\\[Epsilon] + \\[Alpha] \\[CapitalLambda]2 + \\:03bc + Global`x", "eps + α*Λ2 + μ + x"),
        ("mathematica", "x\\[Times]y + x\\[InvisibleTimes]z + y\\[ThinSpace]z", "x*y + x*z + y*z"),
        ("mathematica", "t' u''^2 + Derivative[1][t] + Simplify[x]", "tPrime*(uPrimePrime^2 + 1) + x"),
        ("mathematica", "HPL[{2, -1}, x] + HPL[{0, 1, 1}, x] + Beta[2, 3]", "G(0, 1, 1; x) - G(0, 1, -1; x) + 1/12"),
        ("mathematica", "GFAD[x, {{y, 1}, 2}, {z}] ScalarProduct[p, q, Dimension -> D]", "p.q/(x*y^2*z)"),
        ("mathematica", "{1, {x, y}, {}}", "[1, [x, y], []]"),
        ("mathematica", "u = x + 1;\nv = u^2\nw := v\n  - u;", "x*(x + 1)"),
        ("mathematica", "ArcTan[x, y] + Subscript[m, t] + Rational[1, 2]", "atan(y, x) + m_t + 1/2"),
        ("mathematica", "SeriesData[eps, 0, {x, 0, y}, -1, 2, 1]", "x/eps + y*eps + O(eps^2)"),
        ("mathematica", "f'[x] + D[x^3, {x, 2}]", "diff(f(x), x) + 6*x"),
        ("mathematica", "Pair[Momentum[p, D], Momentum[p + q, D]] + SP[q] + SPD[p, -q]", "Q2"),
        ("mathematica", "Pair[Momentum[p] - 2 Momentum[q], Momentum[q]]", "p.q - 2*Q2"),
        ("mathematica", 'FAD[q, {p + q, SMP["m_t"]}, {q, m, 2}]', "1/(Q2*((p + q)^2 - m_t^2)*(Q2 - m^2)^2)"),
        ("mathematica", "FeynAmpDenominator[PropagatorDenominator[Momentum[p, D] - Momentum[q, D], m]]",
         "1/((p - q)^2 - m^2)"),
        ("mathematica", "SFAD[{q, m2, 2}] StandardPropagatorDenominator[Momentum[q], 0, -m2, {1, 1}]",
         "(Q2 - m2)^-3"),
        ("ang", "u = (r1^2 where r1 = r2 + 1, r2 = x)\nu + G(1, 0; x) + I[2](a; d+2)",
         "(x + 1)^2 + G(1, 0; x) + I[2](a; d+2)"),
    ],
)  # fmt: skip
def test_text(session, kind, text, value):
    assert holds(session, f'parse(text, "{kind}") == {value}', text)


@pytest.mark.parametrize("text", ["2*ln_(x)", "2 Log[x]", "2*Log[x]", "2*log(x)", "\n   F =\n      2*log(x);\n"])
def test_the_format_is_guessed(session, text):
    assert holds(session, "parse(text) == 2*log(x)", text)


def test_renaming_is_simultaneous(session):
    text = "n + \\[Epsilon] x + y^2 + own + Inv[x]"
    renamed = '[n -> d, eps -> -2*eps, x -> y, y -> x, "own" -> 7, Inv -> "den"]'
    assert holds(session, f'parse(text, "mathematica", {renamed}) == d - 2*eps*y + x^2 + 7 + 1/y', text)


def test_a_named_operator_is_no_part_of_a_name(session):
    with pytest.raises(AngError, match="1:2.*unexpected character"):
        session.call("parse", "x\\[CenterDot]y", "mathematica")


@pytest.mark.parametrize("tensor", ["LCD[mu, nu][p, q]", "Eps[LorentzIndex[mu, D], LorentzIndex[nu, D], p, q]"])
def test_larins_tensor_gets_a_warning(tensor, capsys):
    Session().run(f'momenta p, q; parse("{tensor}", "mathematica")')
    assert "read as the four-dimensional one" in capsys.readouterr().err


def test_feyncalcs_dimension_gets_a_warning(capsys):
    session = Session()
    session.run('momenta p; parse("D SPD[p]")')
    assert "write `D = d`" in capsys.readouterr().err
    assert str(session.run('D = d; parse("D SPD[p]") == d*p.p')) == "true"


def test_four_dimensional_products_of_a_decay(writer, capsys):
    assert holds(writer, "parse(text) == 0", "SP[k1] + SP[p]")
    assert holds(
        writer, "parse(text) == x*hat2(k1) - y*hat2(k1)", "x SP[k1] + y Pair[Momentum[k1, D - 4], Momentum[k1, D - 4]]"
    )
    assert capsys.readouterr().err == ""
    assert holds(writer, "parse(text) == 0", "SP[k1] + SPD[k1]")
    assert "all are read as D-dimensional" in capsys.readouterr().err


def test_an_index_that_is_not_declared():
    session = Session()
    assert str(session.run('momenta p, q; parse("p(mu)*f(N1_?)*q(N1_?)", "form") * q(mu) == p.q*f(q)')) == "true"
    with pytest.raises(AngError, match="indices nu"):
        session.run('parse("p(nu)*f(nu)", "form")')


@pytest.mark.parametrize("kind", ["form", "mathematica", "ang"])
@pytest.mark.parametrize(
    "value",
    [
        "-3/7*x^-2 + 1i*pi*EulerGamma + 2^200*sqrt(2 - x)/(1 + log(x)) + x^(1 - eps)*exp(-y) + C*a.b",
        "Li(2, x) + S(1, 2, x) + G(1, 0; x) + atan(y, x) + Gamma(eps)*zeta(3) + polygamma(1, x) + abs(re(x))",
        "series(I[1,1](a, b), eps, 0)",
        "I[2,-1](a, b; d+2) + subs(I[1](a), [a.a -> 1/2]) + I[1]([2, 1, x]) + Laurent(I[1](b), 3) + Branch(a, b; d)",
        "diff(f(x, y), x, 2) + diff(zeta(x), x) + 1/eps + O(eps^0)",
        "named(reduce(I[2,1](a, b)))",
        "compact(series(I[1,1](a, b), eps, 0))",
        "angint(1/(p.k1 * (q.k2 + x)), k1)",
        "subs(angint(1/(p.k2 * (q.k2 + x)), k1), [m2 -> 1, p.q -> 5])",
    ],
)
def test_what_we_write_reads_back(kind, value, writer):
    written = f'export(e, "{kind}")' if kind != "ang" else "text"
    text = str(writer.run(f"e = {value}"))
    assert holds(writer, f'parse({written}, "{kind}") == e', text)


@pytest.fixture(scope="module")
def writer():
    session = Session()
    session.run("vectors a, b; momenta p, q; p^2 = 0; [k1, k2] = decay(p + q, 0, m2)")
    return session


def test_long_sums_agree_with_the_interpreter(session):
    """The reader collects terms and calls FLINT; the interpreter does neither."""
    draw = random.Random(5)
    leaves = ["x", "y", "own", "eps", "p.q", "log(x)", "(x + 2*y)", "(1 - x*y)", "2", "(x + sqrt(y))", "z^2"]
    for _ in range(5):
        terms = [
            "*".join(f"({draw.choice(leaves)})^{draw.choice([1, 1, 1, 2, -1])}" for _ in range(3)) for _ in range(9)
        ]
        terms += ["*".join(draw.choices(leaves[:5], k=3)) + draw.choice(["", "/x", "/3"]) for _ in range(30)]
        text = " ".join(draw.choice("+-") + " " + term for term in terms)
        implicit = text.replace("log(x)", "Log[x]").replace("sqrt(y)", "Sqrt[y]").replace("*", " ")
        assert holds(session, f'parse(text, "mathematica") == {text}', implicit)
        for kind in ("form", "mathematica", "ang"):
            assert holds(
                session,
                f'parse(text, "{kind}") == {text}',
                text.replace("log(x)", "Log[x]").replace("sqrt(y)", "Sqrt[y]") if kind[0] == "m" else text,
            )


@pytest.mark.parametrize(
    "kind, text, place, message",
    [
        ("form", "\n   F =\n      12\\\n      34*x +* y;\n", "4:13", "expected an expression"),
        ("form", "x*(y +\n z", "1:3", "never closed"),
        ("form", "x +\n  y/p.p", "2:5", "division by zero"),
        ("form", "x + u.v", "1:5", "momenta u, v"),
        ("form", "x*g_(1, p)", "1:3", "take the traces"),
        ("form", "Local F = x;\nid x = 1;", "2:1", "run the program with FORM"),
        ("form", "\n   F =\n      x + y", "2:6", "cut off"),
        ("form", "#system touch x\nL F = x;", "1:1", "nothing in a file is run"),
        ("mathematica", "x +\n f[y]] ", "2:6", "closes nothing"),
        ("mathematica", "x /. x -> 1", "1:3", "states no value"),
        ("mathematica", "1 + (* open", "1:5", "never closed"),
        ("mathematica", "x\ny", "2:1", "second expression"),
        ("mathematica", "1 + Indeterminate", "1:5", "no value"),
        ("mathematica", "SPD[p, r]", "1:1", "momenta r"),
        ("ang", 'x + write_file("a", "b")', "1:5", "nothing in it is run"),
        ("ang", "use ibp", "1:5", "never run"),
    ],
)
def test_a_fault_has_its_place_in_the_file(session, tmp_path, kind, text, place, message):
    path = tmp_path / "input.txt"
    path.write_text(text)
    with pytest.raises(AngError) as caught:
        session.run(f'read("{path}", "{kind}")')
    assert str(caught.value).startswith(f"{path}:{place}: error") and message in str(caught.value)


def test_several_expressions_need_a_name(session):
    with pytest.raises(AngError, match="several expressions: F, Z, "):
        session.run(f'read("{LOG}")')
    with pytest.raises(AngError, match="no expression named Q"):
        session.run(f'read("{LOG}", "form", "Q")')


def test_no_built_in_function_is_called(session, tmp_path):
    target = tmp_path / "written"
    session.formula('parse(text, "mathematica")', text=f'save["{target}", 1] + Put[1, "{target}"]')
    assert not target.exists()


@pytest.mark.parametrize(
    "encoding, line_end", [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("latin-1", "\r")]
)
def test_encodings_and_the_folder_of_the_script(tmp_path, encoding, line_end):
    (tmp_path / "data").mkdir()
    for name, text in [("a.m", "(* é *)\nx = 12\\\n34 y\n"), ("b.out", "* é\n\n   F =\n      12\\\n      34*y;\n")]:
        (tmp_path / "data" / name).write_bytes(codecs.encode(text.replace("\n", line_end), encoding))
    (tmp_path / "data" / "library.ang").write_text('def both() = [read("a.m"), read("b.out")]')
    (tmp_path / "job.ang").write_text('use "data/library.ang"\n[read("data/a.m"), *both()]')
    assert str(Session().run_file(tmp_path / "job.ang")) == "[1234*y, 1234*y, 1234*y]"


def test_the_size_of_a_file_is_limited():
    with pytest.raises(AngError, match="past the limit `file_bytes`"):
        Session().run(f'limit("file_bytes", 100); read("{LOG}")')
