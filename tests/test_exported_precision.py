"""Exported code where double precision fails: it is right, or it says that it is not."""

import ctypes
import json
import math
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from test_export import output, started, tool

from angdsl.backends.export.numerical.support.library import standard
from angdsl.evaluation.programs.optimiser import optimised
from angdsl.functions import FUNCTIONS

WORKLOADS = Path(__file__).parent / "data" / "workloads"
SOFT = "vectors a, b\ne = re(coeff(series(I[1,1](a, b), eps, 1), eps, 1))"
# a.a, a.b, b.b
HARD_POINTS = [
    (0.25, 0.875, 0.5),
    (1e-8, 0.7, 0.3),  # an electron at 5 GeV
    (1e-15, 1.5, 1e-15),
    (1 - 2.0**-40, 1 - 2.0**-42, 1 - 2.0**-41),  # slow
    (0.5, 0.5 + 1e-9, 0.5),  # nearly equal
    (0.5, 0.5 + 2.0**-53, 0.5),
    (0.5, 0.5, 0.5),  # the Gram determinant is exactly zero
    (0.75, 0.625, 0.4375),  # parallel
    (1.0, 1.0, 0.3),  # at rest
    (1.0, 1.0, 1.0),
]


def text_of(session, language, names):
    return session.run(f'export(e, "{language}", "f", [{names}])').value


def in_python(session, names):
    space = {}
    exec(text_of(session, "python", names), space)
    return space["f_with_error"]


def in_c(session, names, folder, *flags):
    """For a real expression."""
    (folder / "f.c").write_text(text_of(session, "c", names))
    command = [tool("gcc"), "-Wall", "-Wextra", "-pedantic", "-Werror", *flags, "-shared", "-fPIC", "f.c", "-lm"]
    output(*command, "-o", "f.so", folder=folder)
    function = ctypes.CDLL(str(folder / "f.so")).f_with_error
    function.restype = ctypes.c_double

    def call(*point):
        error = ctypes.c_double()
        return function(*map(ctypes.c_double, point), ctypes.byref(error)), error.value

    return call


def at(session, names, point, e="e"):
    rules = ", ".join(f"{name} -> {Fraction(x)}" for name, x in zip(names.split(", "), point))
    return f"subs({e}, [{rules}])"


def require_right(found, right):
    value, error = found
    assert abs(value - right) <= error + 2e-16 * abs(right)
    assert error <= 1e-11 * abs(right)


@pytest.fixture(scope="module")
def soft():
    """The values come from the branch sums, which know nothing of the closed form."""
    session = started(SOFT)
    integrals = [at(session, "a.a, a.b, b.b", point, "I[1,1](a, b)") for point in HARD_POINTS]
    return session, [float(session.run(f"coeff(nseries({e}, eps, 1, 18), eps, 1)")) for e in integrals]


def test_the_soft_integral_in_python(soft):
    function = in_python(soft[0], "a.a, a.b, b.b")
    for point, right in zip(HARD_POINTS, soft[1]):
        require_right(function(*point), right)


def test_the_soft_integral_in_c_with_fused_operations_and_threads(soft, tmp_path):
    flags = ["-O1", "-fexpensive-optimizations", "-ffp-contract=fast"]
    is_native = subprocess.run([tool("gcc"), "-march=native", "-E", "-"], input="", capture_output=True).returncode == 0
    function = in_c(soft[0], "a.a, a.b, b.b", tmp_path, *flags, *["-march=native"] * is_native)
    with ThreadPoolExecutor(4) as pool:
        for found, right in zip(pool.map(lambda point: function(*point), HARD_POINTS * 4), soft[1] * 4):
            require_right(found, right)
    assert math.isnan(function(0, 0.5, 0.5)[0])  # the logarithm of the mass
    assert function(0.5 + 2.0**-53, 0.5, 0.5)[0] == pytest.approx(soft[1][6], rel=1e-12)  # outside by a rounding


@pytest.mark.parametrize("flags", [["-Wall", "-Wextra", "-Werror", "-std=f2008"], ["-O1", "-ffast-math"]])
def test_the_soft_integral_in_fortran(soft, flags, tmp_path):
    main = """program main
        use f_module
        real(kind(1d0)) :: x(3), value, error
        do
        read (*, *, end=1) x
        value = f_with_error(x(1), x(2), x(3), error)
        print '(2es26.17e3)', value, error
        end do
        1 end program\n"""
    (tmp_path / "f.f90").write_text(text_of(soft[0], "fortran", "a.a, a.b, b.b") + "\n" + main)
    output(tool("gfortran"), *flags, "f.f90", "-o", "main", folder=tmp_path)
    lines = output("./main", folder=tmp_path, given="".join(f"{x} {y} {z}\n" for x, y, z in HARD_POINTS))
    assert [float(line.split()[0]) for line in lines.splitlines()] == pytest.approx(soft[1], rel=1e-12)


@pytest.fixture(scope="module")
def drell_yan():
    session = started("")
    session.runtime.main.path = WORKLOADS / "script.ang"
    session.run((WORKLOADS / "drell_yan.ang").read_text() + "\ne = result")
    rows = json.loads((WORKLOADS / "drell_yan.json").read_text())
    return session, [row["point"] for row in rows], [float(row[part]) for row in rows for part in ("pole", "finite")]


def test_a_workload_at_its_reference_points(drell_yan):
    session, points, right = drell_yan
    function = in_python(session, "Q2, s, t, u")
    found = [x for point in points for x in function(*map(float, point.values()))[0].values()]
    assert found == pytest.approx(right, rel=1e-12)


def test_a_workload_on_arrays(drell_yan):
    session, points, right = drell_yan
    columns = session.run("e").at({name: [Fraction(point[name]) for point in points] * 2 for name in points[0]})
    assert [x for pair in zip(columns[-1], columns[0]) for x in pair] == pytest.approx(right * 2, rel=1e-12)


FUNCTIONS_OF_X = """log(X) + sqrt(X) + atan(X, -3) + asin(X) + exp(X)*sin(X) + tanh(X) + (X + 1i)^(1/3) + Li(2, X)
    + Li(2, 1i*X) + Li(3, X) + Li(4, 1/X) + Cl(2, X) + Cl(3, X) + Gamma(X) + polygamma(1, X) + zeta(X)
    + G(X, 0, 1i; 1) + Hypergeometric2F1(1/2, 1, 7/3, X/4) + AppellF1(1, 1/2, -1/3, 2, X/4, -1/5)""".replace("\n", "")


def test_every_function_in_every_precision(tmp_path):
    """A difference quotient loses as many digits as its step has."""
    session = started(f"def g(X) = re((1 + 2i)*({FUNCTIONS_OF_X}))\ne = (g(x + h) - g(x))/h")
    function = in_c(session, "x, h", tmp_path)
    for point in [(x, 2.0**-bits) for x, bits in [(0.3, 1), (-1.7, 30), (0.9, 30), (2.6, 30), (1.4, 100), (-0.6, 100)]]:
        require_right(function(*point), float(session.run(f"N({at(session, 'x, h', point)}, 18)")))


def test_random_rational_functions_that_cancel():
    generator = random.Random(3)
    for _ in range(4):
        factors = [f"({' + '.join(f'{generator.randint(-4, 4)}/3*{x}' for x in 'xyz1')})" for _ in range(4)]
        session = started("e = {0}^3*{1}/(x - y)^2 - {2}^2*{3}/((x - y)*(z^2 + 1)) + {0}*{2}/z".format(*factors))
        function, x = in_python(session, "x, y, z"), generator.uniform(-2, 2)
        for point in [(x, x + 10.0**-k, generator.choice([1e-25, 0.3, 1e9])) for k in (0, 6, 14)]:
            require_right(function(*point), float(session.run(f"N({at(session, 'x, y, z', point)}, 18)")))


@pytest.mark.parametrize(
    ("e", "point", "right"),
    [
        ("log(1 + x)/x", (0, 0), 1),
        ("(exp(x) - 1 - x - x^2/2)/x^3", (0, 0), 1 / 6),
        ("(log(x) - log(y))/(x - y)", (4, 4), 1 / 4),
        ("atan(sqrt(x), 1)/sqrt(x)", (0, 0), 1),
        ("x*log(x)", (0, 0), 0),
        ("log(x*y) - log(x) - log(y)", (3, 5), 0),
        ("sin(pi*x) + y", (1, 1e-40), 1e-40),
        ("x^20*y^20", (1e-19, 1e19), 1),
        ("log(1 + x)/y", (1e-300, 1e-300), 1),
        ("exp(-x)/(exp(-y) + exp(-x))", (800, 800), 1 / 2),
        ("1/x", (0, 0), math.nan),
        ("log(x)", (0, 0), math.nan),
        ("x/y", (0, 0), math.nan),
        ("abs(x)/x", (0, 0), math.nan),
        ("1 + log(x)/10^6", (0, 0), math.nan),
        ("x + y", (math.inf, 0), math.nan),
        ("exp(x)", (1000, 0), math.nan),
    ],
)
def test_limits_zeros_and_singular_points(e, point, right):
    value, error = in_python(started(f"e = re({e})"), "x, y")(*point)
    assert value == pytest.approx(right, rel=1e-13, abs=0, nan_ok=True)
    assert (error == math.inf) == math.isnan(right)


def test_each_entry_has_its_own_fate():
    values, errors = in_python(started("e = [1/x, sin(x)/x, series(y/eps, eps, -1)]"), "x, y")(0, 3)
    assert math.isnan(values[0]) and values[1:] == [1, {-1: 3}]
    assert errors[0] == math.inf and errors[1] < 1e-14 and errors[2][-1] < 1e-14


def test_the_arguments_of_a_callers_function_are_right_too():
    function = in_python(started("e = g(g(log(1 + x)/x) + 1)"), "x")
    assert function(1e-17, math.exp)[0] == pytest.approx(math.exp(math.e + 1), rel=1e-14)


def test_only_the_support_that_is_used_is_carried():
    text = text_of(started("e = re(log(x))/(x - y)"), "c", "x, y")
    assert "ang_log_re" in text
    assert not any(word in text for word in ("ang_li2", "ang_atan", "ang_exp_", "ang_Complex", "ang_log_im"))


def test_every_routine_of_a_record_exists():
    routines = {function.routine for function in FUNCTIONS.values() if function.routine} - {"re", "im"}
    assert routines <= standard().functions.keys()


def test_a_long_formula_is_cut_into_functions(monkeypatch):
    monkeypatch.setattr("angdsl.backends.export.numerical.formula._CHARACTERS_IN_A_FUNCTION", 150)
    session = started("e = sum(G(x + k, y; 1)*log(x + 1i*k)/(x + k*y)^2 for k in 2..5)")
    assert "formula4" in text_of(session, "python", "x, y")
    right = complex(session.run("N(subs(e, [x -> 1/2, y -> -3/4]), 18)"))
    require_right(in_python(session, "x, y")(0.5, -0.75), right)


@pytest.mark.parametrize(
    ("e", "most"),
    [
        ("sum((k^2 + 3)*x^k for k in 0..10)", 20),
        ("x^16", 4),
        ("[(x + y + z + 1)*u, (x + y + z + 2)*v]", 6),
        ("[x*y*z*u + 1, x*y*z*v + 1]", 6),
    ],
)
def test_horner_schemes_and_common_parts(e, most):
    value = started("").run(e).value
    assert optimised(value if isinstance(value, tuple) else [value], bool, bool).operations() <= most


def test_a_long_formula_is_redone_less_readily_and_says_so(monkeypatch):
    session, right = started("e = collect((x - 1)^4, x)"), 1 / 8**4
    assert in_python(session, "x")(1.125)[1] < 1e-13 * right
    monkeypatch.setattr("angdsl.backends.export.numerical.document._LONG_FORMULA", 1)
    value, error = in_python(session, "x")(1.125)
    assert abs(value - right) <= error and 1e-11 * right < error < 1e-10 * right
    assert in_python(session, "x")(1.01)[1] < 1e-13 * 0.01**4
