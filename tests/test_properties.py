"""Properties of the algebra and the interpreter, on seeded random input."""

import ast
import io
import os
import random
import re
from pathlib import Path

import pytest
import sympy

import angdsl
from angdsl import Session
from angdsl.builtins import BUILTINS
from angdsl.errors import AngError, Singular
from angdsl.session import Streams


def grown(rng, leaves, forms, depth):
    """A random text: each @ of a form is filled with a smaller one."""
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    return re.sub("@", lambda _: grown(rng, leaves, forms, depth - 1), rng.choice(forms))


RATIONAL = ["(@ + @)", "(@ - @)", "(@*@)", "(@/@)", "(-@)", "(@)^2", "(@)^-1", "(@)^3"]
NUMBERS = ["1", "2", "3", "(2/3)", "0.25", "(-5)"]
KINEMATICS = "vectors a, b; vector p = [5, 0, 3, 4]"
TERMS = [*NUMBERS, "x", "y", "eps", "d", "pi", "1i", "a.b", "a.p", "EulerGamma", "sqrt(6)", "I[]()", "I[2,-1](a, p)"]
TERMS += ["I[1,x](a, a + b; d+2)", "I[1]([2, 1])", "subs(I[1,1](a, b), [a.b -> 1/2])", 'f([x, "s"])', "10^30"]
FUNCTIONS = [
    "f(@)",
    "g(@, @)",
    "h[@](@; @)",
    "sqrt(@)",
    "exp(@)",
    "(@)^(1/3)",
    "(@)^x",
    "2^(@)",
    "log(@)",
    "G(@, 1; x)",
]


@pytest.mark.parametrize("seed", range(4))
def test_what_is_printed_reads_back(seed):
    rng, session = random.Random(seed), Session()
    session.run(KINEMATICS)
    for _ in range(100):
        text = grown(rng, TERMS, RATIONAL + FUNCTIONS, 3)
        try:
            printed = str(session.run(f"e = {text}"))
        except AngError as error:
            assert "internal" not in error.message, text
            continue
        assert str(session.run(f"e == {printed}")) == "true", text
        assert str(session.run(printed)) == printed, text


@pytest.mark.parametrize(
    "text",
    ["series(exp(x*eps)/eps^2, eps, 1)", "series(1/(y - x), x, 2)", "O(eps^-1)", "diff(f(x, x^2), x, 2)", "a - 2*p/x"]
    + ["vector([3, 1])/2", r'["a \"b\" \\", true, []]', "named(reduce(I[2,1](a, b)))", "check - rule", "use(x)"],
)
def test_other_values_read_back(run, text):
    run(KINEMATICS)
    printed = run(f"e = {text}")
    assert run(f"{printed} == e") == "true"


def in_sympy(text):
    return sympy.sympify(text.replace("1i", "I"), {"f": sympy.Function("f")}, rational=True)


@pytest.mark.parametrize("seed", range(2))
def test_the_canonical_form_agrees_with_sympy(run, seed):
    rng = random.Random(seed)
    for _ in range(40):
        text = grown(rng, [*NUMBERS, "x", "x", "y", "y", "f(x)", "pi"], RATIONAL, 3)
        try:
            printed = run(text)
        except Singular:
            continue
        theirs = sympy.cancel(in_sympy(text))
        assert sympy.cancel(in_sympy(printed) - theirs) == 0, text
        assert run(f"{text} == {theirs}") == "true", text
        assert run(f"g({text}) - g({sympy.factor(theirs)})") == "0", text


@pytest.mark.parametrize("seed", range(2))
def test_roots_and_powers_keep_their_principal_values(run, seed):
    rng = random.Random(seed)
    point = {"x": "-7/5 + 1i/3", "y": "2/7 - 3*1i"}
    forms = [*RATIONAL, "sqrt(@)", "sqrt(@)", "(@)^(1/3)", "(@)^(-3/2)", "(@)^y", "exp(@/9)"]
    for _ in range(50):
        text = grown(rng, ["2", "3", "(2/3)", "x", "x", "y", "(x + 1i)"], forms, 3)
        try:
            printed = run(text)
        except Singular:
            continue
        values = {name: in_sympy(value).evalf(60) for name, value in point.items()}
        ours, theirs = (complex(in_sympy(t).subs(values).evalf(30)) for t in (printed, text))
        assert ours == pytest.approx(theirs, rel=1e-12), text


SCRIPT = """
e = reduce(I[2,1,-1](a, b, c))
e; print(e)
series(I[1,1](a, b), eps, 0)
repeat(f(u)*f(v)*f(w)*g(z), f(x_)*f(y_) -> h(x, y))
replace(f(u + v + w), f(x_ + y_) -> g(x, y))
(u + sqrt(v) + g(w))^2/(f(z) - f(u))
"""


def test_output_depends_on_no_hash_seed_and_no_order_of_declarations(command):
    openings = ["vectors a, b, c; a.a = 0; b.c = 1/2", "z*w*v; f(z)*f(w); vectors c, b; vectors a; c.b = 1/2; a.a = 0"]
    outputs = [
        command(input=opening + SCRIPT, env=os.environ | {"PYTHONHASHSEED": str(seed)})
        for seed, opening in enumerate(openings * 2)
    ]
    assert [result.stderr for result in outputs] == [""] * 4
    assert len({result.stdout for result in outputs}) == 1


ODD_VALUES = ["0", "-1", "1/2", "10^30", "x", "d", "1i", "a", "p", "a.b", "I[1](a)", "f(x)", "1/(1 + f(x))", "[]"]
ODD_VALUES += ["[1, 2]", "[[1, 2], [3, x]]", "[x, [a]]", '"f"', "true", "(x -> 1)", "O(eps)", "N(pi)", "print()"]


def survives(session, text):
    try:
        str(session.run(text))
    except AngError as error:
        assert "internal" not in error.message, text
        assert re.match(r"<input>:\d+:\d+: error: ", str(error)), text


@pytest.fixture
def quiet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some functions write files
    session = Session(Streams(io.StringIO(), io.StringIO()))
    session.run(KINEMATICS)
    return session


def test_no_builtin_fails_on_wrong_arguments_without_a_message(quiet):
    rng = random.Random(0)
    for name, function in sorted(BUILTINS.items()):
        for _ in range(25):
            count = rng.randint(function.least, min(function.most, function.least + 2))
            survives(quiet, f"{name}({', '.join(rng.choices(ODD_VALUES, k=count))})")


def test_no_garbled_script_fails_without_a_message(quiet):
    rng = random.Random(0)
    forms = [*RATIONAL, *FUNCTIONS, "(@).(@)", "(@)[@]", "I[@](@)", "(@ < @)", "[@ for x in @]", "subs(@, @ -> @)"]
    forms += ["replace(@, f(x_, y___) -> @ if @)", "replace(@, x_*@ + y__ -> x)", "(if @ then @ else @)", "@·@"]
    for _ in range(2000):
        text = grown(rng, ODD_VALUES, forms, 2)
        if rng.random() < 0.4:
            cut = rng.randrange(len(text))
            text = text[:cut] + rng.choice([*'()[]{};,.^_"\n#=²\0', " if ", " def "]) + text[cut + rng.randint(0, 2) :]
        survives(quiet, text)


def test_a_script_is_data():
    """Nothing in the package can run text, start a shell or unpickle."""
    called = {"eval", "exec", "compile", "__import__"}
    used = {
        "sympify",
        "parse_expr",
        "parse_mathematica",
        "system",
        "popen",
        "pickle",
        "marshal",
        "shelve",
        "subprocess",
    }
    for path in Path(angdsl.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                assert node.func.id not in called, f"{path}:{node.lineno}"
            names = {getattr(node, field, None) for field in ("id", "attr", "module")}
            names |= {node.name} if isinstance(node, ast.alias) else set()
            assert not names & used, f"{path}:{node.lineno}"
