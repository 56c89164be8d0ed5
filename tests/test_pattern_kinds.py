"""Patterns for vectors, whole powers, optional parts, heads, and functions with properties."""

import itertools
import random

import pytest

from angdsl import AngError, Session

SETUP = "vectors a, b, c; symmetric s; antisymmetric e; noncommuting A, B, C"


@pytest.fixture(scope="module")
def holds():
    session = Session()
    session.run(SETUP)

    def check(subject, rule, result, how="replace"):
        found = session.run(f"found = {how}({subject}, {rule})")
        assert str(session.run(f"found == {result}")) == "true", found

    return check


WHOLE_POWERS = [
    ("x^(-eps)*(1 - x)^(-1 - eps)", "x^m_*(1 - x)^n_ -> g(m, n)", "g(-eps, -1 - eps)"),
    ("x^(2 + eps)*(1 - x)^(3 - eps)", "x^m_*(1 - x)^n_ -> g(m, n)", "g(2 + eps, 3 - eps)"),
    ("y*(1 - x)^(2 + eps) + z*(1 - x)^(-2 + eps) + 1", "(1 - x)^n_ -> g(n)", "y*g(2 + eps) + z*g(eps - 2) + 1"),
    ("x^2*(1 - x)^3", "x^m_*(1 - x)^n_ -> g(m, n)", "g(2, 3)"),
    ("x/(1 - x)^3", "x^m_*(1 - x)^n_ -> g(m, n)", "g(1, -3)"),
    ("[1/sqrt(1 - x), (1 - x)^(3/2), 1 - x, x - 1]", "(1 - x)^n_ -> g(n)", "[g(-1/2), g(3/2), g(1), -g(1)]"),
    ("(1 - x)^2", "(1 - x)^n_ -> g(n) if n > 5", "(1 - x)^2"),
    ("(2 - 3*x)^(-1 + eps)", "(2 - 3*x)^n_ -> g(n)", "g(eps - 1)"),
    ("[(1 - x/2)^(-1/2), y*(1 - x/2)^(3/2)]", "(1 - x/2)^n_ -> g(n)", "[g(-1/2), y*g(3/2)]"),
    ("f(1)*sqrt(2 - 2*x)", "[(2 - 2*x)^n_ -> 0 if n > 5, f(n_) -> 3]", "3*sqrt(2 - 2*x)"),
    ("(1 - x^2)^(-2 + eps)", "(1 - x^2)^n_ -> g(n)", "g(eps - 2)"),
    ("(1 + f(x))^(2 + eps) + y*(1 + f(x))^(-2 + u)", "(1 + f(x))^n_ -> g(n)", "g(2 + eps) + y*g(u - 2)"),
    ("(1 - x)^(1 - eps)*(1 + x)^(-1 + u)", "(1 - x)^m_*(1 + x)^n_ -> g(m, n)", "g(1 - eps, u - 1)"),
    ("(1 - x*y)^(-1 - eps) + 1/(1 - z)^2", "(1 - t_)^n_ -> g(t, n)", "g(x*y, -1 - eps) + g(z, -2)"),
    ("(1 - x)^(2 + eps)", "t_^n_ -> g(t, n) if not integer(n)", "g(1 - x, 2 + eps)"),
    ("f((1 - x)^(2 - eps))", "f((1 - x)^n_) -> n", "2 - eps"),
    ("f((1 - x)^(2 - eps))", "f(t_^n_) -> g(t, n)", "g(1 - x, 2 - eps)"),
    ("(1 - x)^(u + 1)", "(1 - x)^(n_ + 1) -> g(n)", "g(u)"),
    ("(2 - 2*x)^(-1 - eps)", "(1 - x)^n_ -> g(n)", "2^(-1 - eps)*g(-1 - eps)"),
    ("(1 - x^2)^(1/3)", "(1 - x)^n_ -> g(n)", "(1 + x)^(1/3)*g(1/3)"),
    ("(4*x*(1 - x))^(1 - eps)", "x^m_*(1 - x)^n_ -> g(m, n)", "4^(1 - eps)*g(1 - eps, 1 - eps)"),
    ("x^eps/sqrt(x*(1 - x))", "x^m_*(1 - x)^n_ -> g(m, n)", "g(eps - 1/2, -1/2)"),
    ("(x/(1 - x))^(1 + eps)", "(x/(1 - x))^n_ -> g(n)", "g(1 + eps)"),
    ("(x*y)^2 + z*(x*y)^(1 + eps) + 1/(x*y) + x", "(x*y)^n_ -> g(n)", "g(2) + z*g(1 + eps) + g(-1) + x"),
]

VECTORS = [
    ("f(a)*f(-a)", "f(p_)*f(-p_) -> 1", "1"),
    ("f(a + b)*f(-a - b) + f(a)*f(b)", "f(p_)*f(-p_) -> p.c", "(a + b).c + f(a)*f(b)"),
    ("f(a, b, a + 2*b) + f(a, b, c)", "f(p_, q_, p_ + 2*q_) -> 1", "1 + f(a, b, c)"),
    ("f(a, a - c) + f(x, y)", "f(p_, p_ - c) -> 1", "1 + f(x, y)"),
    ("f(a, a)", "f(p_, 1/p_) -> 1", "f(a, a)"),
    ("f(a + 2*b) + f(c)", "f(p_ + q_) -> f(p) + f(q)", "f(a) + f(2*b) + f(c)"),
    ("f(-a) + f(b)", "f(-p_) -> -f(p)", "f(b) - f(a)"),
    ("f(2*x*a) + f((x + y)*b) + f(-c/3) + f(a)", "f(k_*p_) -> k*f(p)", "(2*x + 1)*f(a) + (x + y)*f(b) - f(c)/3"),
    ("f(3*a) + f(b)", "f(k_.*p_) -> g(k, p)", "g(3, a) + g(1, b)"),
    ("f(a + b + c) + f(b + c)", "f(b + q_) -> g(q)", "g(a + c) + g(c)"),
    ("f(a + x*b) + f(a)", "f(k_*b + q_) -> g(k, q)", "g(x, a) + f(a)"),
    ("f(a + b + c, b)", "f(p_ + q_, q_) -> g(p)", "g(a + c)"),
]

PARTS = [
    ("f(x) + f(2 + x) + f(3*x) + f(u + w*x)", "f(p_. + q_.*x) -> g(p, q)", "g(0, 1) + g(2, 1) + g(0, 3) + g(u, w)"),
    ("f(1 + u + (2 - w)*x) + f(x + u*x) + f(u)", "f(p_. + q_.*x) -> g(p, q)", "g(1 + u, 2 - w) + g(0, 1 + u) + f(u)"),
    ("u*x + w*x + 3", "p_. + q_.*x -> g(p, q)", "g(3, u + w)"),
    ("f(x + u*x)", "f(q_.*x) -> q", "1 + u"),
    ("f(x) + f(x^3)", "f(x^n_.) -> n", "4"),
    ("f(1 + 2*t, t) + f(x, x)", "f(p_. + q_.*y_, y_) -> g(p, q)", "g(1, 2) + g(0, 1)"),
    ("f((1 + 2*t)^eps, t) + f(t^3, t)", "f((p_. + q_.*y_)^n_, y_) -> g(p, q, n)", "g(1, 2, eps) + g(0, 1, 3)"),
    *((f"f(u + v + w, {x})", "f(x_ + y_, y_) -> g(x)", f"g(u + v + w - ({x}))") for x in ["u", "v", "w", "u + w"]),
    *((f"f(u + v + w, {x})", "f(x_ + y_, x_) -> g(y)", f"g(u + v + w - ({x}))") for x in ["u", "w", "u + w"]),
    ("f(u + v + w)*h(v + w)", "f(x_ + y_)*h(x_) -> y", "u"),
    ("f(u + 1/(1 + v), u)", "f(x_ + y_, y_) -> x", "1/(1 + v)"),
    ("f(u + v, w)", "f(x_ + y_, y_) -> x", "f(u + v, w)"),
    ("f(1) + log(2) + pi + h(1, 2) + x^eps", "F_(x_) -> F(x + 1)", "f(2) + log(3) + pi + h(1, 2) + x^eps"),
    ("f(1)*f(2) + f(3)*h(4)", "F_(x_)*F_(y_) -> F(x + y)", "f(3) + f(3)*h(4)"),
    ("f(1) + h(1) + pi", "F_(x___) -> g(F, x) if F != h", "g(f, 1) + h(1) + pi"),
    ("D(sin(x))", "D(F_(y_)) -> F(2*y)", "sin(2*x)"),
    ("h[1](x)", "F_[n_](y_) -> F[n + 1](y)", "h[2](x)"),
]

PROPERTIES = [
    ("s(1, x, 2)", "s(x, r___) -> g(r)", "g(1, 2)"),
    ("s(1, 2)", "s(2, 1) -> 7", "7"),
    ("s(1, 2)*f(2)", "s(m_, n_)*f(m_) -> n", "1"),
    ("e(1, 2)", "e(2, n_) -> g(n)", "-g(1)"),
    ("x*e(1, 2)^2 + e(1, 2)", "e(2, 1) -> y", "x*y^2 - y"),
    ("e(1, 2, 3)*f(2)", "e(m_, r___)*f(m_) -> g(r)", "-g(1, 3)"),
    ("f(e(2, 1)) + f(e(1, 2))", "f(e(m_, n_)) -> g(m, n)", "g(2, 1) + g(1, 2)"),
    ("e(1, 2) - f(2, 1)", "e(m_, n_) + f(m_, n_) -> g(m, n)", "-g(2, 1)"),
    ("e(x, y) + s(x, 1)", "[x -> y]", "s(1, y)"),
    ("e(x, 1)", "[x -> 0]", "e(0, 1)"),
    ("C*A*B*C + B*A", "A*B -> x", "x*C*C + B*A"),
    ("A*B*A*B", "A*B -> C", "C^2"),
    ("A(1)*B*A(2)", "A(n_) -> n*C + B", "(C + B)*B*(2*C + B)"),
    ("A*B", "[A -> B, B -> A]", "B*A"),
    ("A(x)*B(x)", "[x -> 1]", "A(1)*B(1)"),
    ("f(1)*C*A(1)*B(2)", "f(n_)*A(n_)*B(m_) -> m*A", "2*C*A"),
    ("C*A*B - C*B*A", "A*B - B*A -> x", "x*C"),
    ("f(A(1)) + f(A(1)*B)", "f(A(n_)) -> n", "1 + f(A(1)*B)"),
    ("B(1)*A(2)", "F_(n_) -> F(n + 1)", "B(2)*A(3)"),
]


@pytest.mark.parametrize(("subject", "rule", "result"), WHOLE_POWERS + VECTORS + PARTS + PROPERTIES)
def test_one_pass(holds, subject, rule, result):
    holds(subject, rule, result)


@pytest.mark.parametrize(
    ("subject", "rule", "result"),
    [
        ("exp(2*x) + exp(-x) + exp(3*x + z) + exp(z)", "exp(x) -> y", "y^2 + 1/y + y^3*exp(z) + exp(z)"),
        ("exp(x/2) + exp(2*x + z)", "exp(x + z) -> y", "exp(x/2) + y*exp(x)"),
        ("x^(2*eps) + x^(1 - eps) + z^eps", "x^eps -> y", "y^2 + x/y + z^eps"),
        ("exp(2*x + z)", "[exp(x) -> y, z -> 0]", "y^2"),
    ],
)
def test_subs_reaches_the_powers_of_what_it_replaces(holds, subject, rule, result):
    holds(subject, rule, result, how="subs")


def test_linear_rules_take_any_vector_apart(holds):
    rules = "[f(l___, p_ + q_, r___) -> f(l, p, r) + f(l, q, r), f(l___, k_*p_, r___) -> k*f(l, p, r)]"
    holds("f(2*a - b, x*c + a/2)", rules, "2*x*f(a, c) + f(a, a) - x*f(b, c) - f(b, a)/2", how="repeat")


def test_normal_ordering_of_an_oscillator(holds):
    holds("A^3*B^3", "A*B -> B*A + 1", "B^3*A^3 + 9*B^2*A^2 + 18*B*A + 6", how="repeat")


def test_whole_powers_at_random(holds):
    draw = random.Random(1)
    for _ in range(25):
        base = draw.choice(["1 - x", "x - 1", "1 + 2*x", "3 - x*y", "1 - x/y", "1 + x + x^2", "1 - log(x)"])
        m, n = (f"{draw.randint(-3, 3)} + {draw.choice(['eps', '-2*eps', '1/2', '1/3'])}" for _ in "mn")
        holds(f"5*w*z^({m})*({base})^({n})", f"z^m_*({base})^n_ -> g(m, n)", f"5*w*g({m}, {n})")


def test_the_sign_of_an_antisymmetric_function(run):
    run(SETUP)
    for order in itertools.permutations(range(4)):
        sign = (-1) ** sum(i > j for i, j in itertools.combinations(order, 2))
        assert run(f"e{order}/e(0, 1, 2, 3) == {sign} and s{order} == s(0, 1, 2, 3)") == "true"
    assert run("e(a, x, a)") == "0"


def test_products_keep_their_order(run):
    run(SETUP)
    assert run("(A + B)^2 - (A - B)^2") == "2*A*B + 2*B*A"
    assert run("sum(A(i)*f(i)*(B(i) + C)*A for i in 1..1)") == "A(1)*B(1)*A*f(1) + A(1)*C*A*f(1)"
    assert run("dot([[A, 1], [0, B]], [[B, 0], [C, A]]) == [[A*B + C, A], [B*C, B*A]]") == "true"
    assert run("[free(A*B, B), free(A*B, C), A*[B], [B]*A]") == "[false, true, [A*B], [B*A]]"
    assert run("A*(I[]()*B)*C - I[]()*A*B*C") == "0"
    assert run('calls(A(1)*A(2), "A")[2]*A(1) == A(2)*A(1) and head(A(1)) == head(A(2))') == "true"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/A", "does not commute"),
        ("1/(1 + A*B)", "does not commute"),
        ("exp(A)", "does not commute"),
        ("(A*B)^x", "does not commute"),
        ("A*series(B/(1 - x), x, 1)", "no order"),
        ("repeat(A, A -> A*A)", "too many factors"),
        ("antisymmetric s", "both symmetric and antisymmetric"),
        ("symmetric log", "has a meaning already"),
        ("noncommuting len", "has a meaning already"),
        ("replace(x, f(n_.) -> 1)", "optional wildcard stands in"),
        ("replace(x, F__(n_) -> 1)", "one underscore"),
    ],
)
def test_refusals(run, text, message):
    run(SETUP)
    with pytest.raises(AngError, match=message):
        run(text)


def test_sessions_do_not_share_properties(run):
    Session().run("symmetric f; noncommuting A, B; f(2, 1) + A(1)*B(1)")
    assert run("f(2, 1) != f(1, 2) and A(1)*B(1) == B(1)*A(1)") == "true"


def test_the_product_rule_keeps_the_order(run):
    run(SETUP + "; rule slope: Derivative(A(x_), t_) -> C*A(x)*diff(x, t); rules derivatives += slope")
    assert run("diff(A(x)*B*A(2*x), x) == C*A(x)*B*A(2*x) + 2*A(x)*B*C*A(2*x)") == "true"
    for text in ("diff(B(x)*C, x)", "series(B(x)*C, x, 1)"):
        with pytest.raises(AngError, match="commute|no rule expands"):
            run(text)
