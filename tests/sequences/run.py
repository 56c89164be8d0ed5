"""One sequence: the script that it builds, the steps that keep a value, and the ways to turn one into numbers."""

import csv
import io
import pickle
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import redirect_stderr
from pathlib import Path

import mpmath

from angdsl import AngError, Session
from angdsl.commands.cli import main
from angdsl.session import Streams


class Finding(AssertionError):
    """A wrong number, a number where there is none, or a crash."""


class NoReference(Exception):
    """The direct route gives nothing to compare with."""


class NoValue(Exception):
    """The direct route finds the point unphysical, so only a refusal is right."""


def quiet_session():
    return Session(Streams(io.StringIO(), io.StringIO(), echo=False))


def as_mp(result):
    text = str(result.N(40)).replace(" ", "").replace("i", "j")
    return mpmath.mpmathify(text)


def exact(session, text):
    """A value of the point, which is a binary fraction."""
    real, imaginary = (mpmath.mpmathify(str(part)) for part in session.run(f"real_and_imaginary({text})"))
    return mpmath.mpc(real, imaginary) if imaginary else real


def by_order(result):
    """An expression has only the order 0."""
    if "O(" not in str(result):
        return {0: as_mp(result)}
    return {int(k): as_mp(result.coeff(int(k))) for k in result.session.call("orders", result)}


class Run:
    """The value is in the variable `e`. `model(point)` gives what it should be, by orders in eps."""

    def __init__(self, random, folder):
        self.random = random
        self.folder = folder
        self.session = quiet_session()
        self.log = []
        self.steps = Counter()
        self.pending = {}  # what has no value yet, and the text of the value that it gets in the end
        self.point = {}
        self.model = None
        self.tolerance = 1e-25
        self.scale = 0  # an error counts against this too, where terms may cancel

    def do(self, text):
        self.log.append(text)
        return self.session.run(text)

    def then(self, formula, model=None):
        """The value becomes formula(e). `model` takes the point and the model so far."""
        self.do(f"e = {formula}")
        if model:
            earlier = self.model
            self.model = lambda point: model(point, earlier)

    def in_python(self, comment, function):
        self.log.append(f"# e = {comment}")
        self.session["e"] = function(self.session["e"])

    def one_of(self, steps):
        step = self.random.choice(steps)
        self.steps[step.__name__] += 1
        return step(self)

    def rules(self, names):
        return "[" + ", ".join(f"{name} -> {self.pending.pop(name)}" for name in names) + "]"

    def some_pending(self):
        names = sorted(self.pending)
        return self.random.sample(names, self.random.randint(min(1, len(names)), len(names)))

    def compare(self, found, tolerance):
        try:
            wanted = self.model(self.point)
        except NoValue as reason:
            if (self.steps["rewritten"] or "[-eps" in self.log[0]) and "real vectors" in str(reason):
                raise NoReference from None  # a numerator or a zero power has gone, which is an identity at any point
            if "subs(e, [eps" in "".join(self.log) and str(self.session["e"]) == "0":
                raise NoReference from None  # eps has multiplied the integral by zero before its point was fixed
            raise Finding(f"got {found}, but the direct route says: {reason}") from None
        size = max([self.scale, *map(abs, wanted.values())])
        for k in {*found, *wanted}:
            if not abs(found.get(k, 0) - wanted.get(k, 0)) <= max(tolerance, self.tolerance) * size:
                shown = [mpmath.nstr(mpmath.mpmathify(side.get(k, 0)), 20) for side in (found, wanted)]
                raise Finding(f"order {k} is {shown[0]}, but should be {shown[1]}")


# Steps that leave the value as it is.


def through_a_definition(run):
    run.do("def same(value) = [item for item in [value]][1]")
    run.then("same(e)")


def through_variables(run):
    run.do("[f, g] = [e, 1]")
    run.then("g*f")


def shortened(run):
    run.then(run.random.choice(["compact(e)", "factor(e)", "collect(e, [x])", "apart(e, [x])"]))


def simplified(run):
    run.then("simplify(e)")


def saved(run):
    run.do(f'save("{run.folder}/e.txt", e)')
    run.then(f'read("{run.folder}/e.txt")')


def pickled(run):
    run.in_python("pickle.loads(pickle.dumps(e))", lambda e: pickle.loads(pickle.dumps(e)))


KEEPING = [through_a_definition, through_variables, shortened, simplified, saved, pickled]


# Other programs know nothing of the conditions on a point, so these are for points that meet them.


def reprinted(run):
    run.then(str(run.session["e"]))


def through_text(run):
    target = run.random.choice(["mathematica", "form"])
    run.then(f'parse(export(e, "{target}"), "{target}")')


def through_sympy(run):
    run.in_python("e.to_sympy()", lambda e: e.to_sympy())


CONVERTING = [reprinted, through_text, through_sympy]


# Steps that put in some of the values.


def substituted(run):
    run.then(f"{run.random.choice(['subs', 'subs', 'replace', 'repeat'])}(e, {run.rules(run.some_pending())})")


def substituted_in_a_definition(run):
    run.do("def put(value, point) = subs(value, point)")
    run.then(f"put(e, {run.rules(run.some_pending())})")


def assigned(run):
    for name in run.some_pending():
        if "." in name:
            run.do(f"{name} = {run.pending.pop(name)}")


def renamed(run):
    """The symbol goes to another and comes back, as in a change of variables."""
    if "x" in run.pending:
        run.then("subs(e, [x -> 3*u - 1])")
        run.then("subs(e, [u -> (x + 1)/3])")


PUTTING = [substituted, substituted, substituted_in_a_definition, assigned, renamed]


# Steps that change the value.


def scaled(run):
    if "y" in run.pending:
        run.then("(y^2 + 2)*e", lambda point, model: {k: (point["y"] ** 2 + 2) * c for k, c in model(point).items()})


def differentiated(run):
    def slope(point, model):
        step = mpmath.mpf(10) ** -12 * min(abs(point["x"]), 1)
        try:
            sides = [model(point | {"x": point["x"] + n * step}) for n in (1, -1, 2, -2)]
        except NoValue:
            raise NoReference from None
        near, far = (
            {k: (a[k] - b.get(k, 0)) / (2 * n * step) for k in a} for a, b, n in ((*sides[:2], 1), (*sides[2:], 2))
        )
        run.scale = max([run.scale, *(abs(c) * 1e-6 / step * 1e-12 for c in sides[0].values())])
        if any(abs(near[k] - far.get(k, 0)) > 1e-18 * max(run.scale, abs(near[k])) for k in near):
            raise NoReference  # a kink, a jump or a pole is near
        return near

    if "x" in run.pending and run.point["x"] and not run.steps["differentiated"] > 1:
        run.tolerance = max(run.tolerance, 1e-14)
        run.then("diff(e, x)", slope)


def near_zero(run):
    """At a tiny x, a few terms of the series give the value."""
    if "x" in run.pending and run.point["x"].imag == 0 and 0 < run.point["x"].real < 1e-15:
        run.tolerance, run.scale = max(run.tolerance, 1e-9), max(run.scale, 1e-12)
        run.steps["differentiated"] += 2
        run.then("truncate(series(e, x, 1))")


CHANGING = [scaled, differentiated, near_zero]


# The ways out. Each gives numbers by order, and the relative error that they may have.


def by_n(run):
    return by_order(run.do(f"N(subs(e, {run.rules(list(run.pending))}), 30)")), 1e-25


def _doubles(run):
    """The pending values, if each is a real number that a double holds exactly."""
    values = {name: run.session.run(text) for name, text in run.pending.items()}
    if all(run.session.call("rational", value) for value in values.values()):
        return {name: str(value) for name, value in values.items()}
    return None


def by_at(run):
    if (point := _doubles(run)) is None:
        return by_n(run)
    run.log.append(f"# e.at({point})")
    found = run.session["e"].at({name: [text] * 40 for name, text in point.items()})
    found = found if isinstance(found, dict) else {0: found}
    return {k: complex(array.flat[0]) for k, array in found.items()}, 1e-11


def by_scan(run):
    """The script so far is run again, and once more if the row is degenerate."""
    point = _doubles(run)
    if not point or any(line.startswith("#") for line in run.log):
        return by_n(run)
    script, table, output = (Path(run.folder, name) for name in ("s.ang", "p.csv", "out.csv"))
    script.write_text("\n".join([*run.log, "e"]))
    table.write_text(f"{','.join(point)}\n{','.join(point.values())}\n")
    run.log.append(f"# scan at {point}")
    with redirect_stderr(io.StringIO()) as errors:
        if main(["scan", str(script), str(table), "-o", str(output), "--restart"]):
            raise AngError(" ".join(errors.getvalue().split()))
    (row,) = csv.DictReader(output.read_text().splitlines())
    cells = {title: cell for title, cell in row.items() if title == "value" or title.startswith("eps^")}
    return {
        int(title[4:] if "^" in title else 0): mpmath.mpmathify(x.replace("i", "j")) for title, x in cells.items()
    }, 1e-11


def _in_c(run, point):
    arguments = ", ".join(repr(float(mpmath.mpmathify(text))) for text in point.values())
    code = run.do(f'export(e, "c", "f", [{", ".join(point)}])').value
    run.log.append(f"# f({arguments})")
    caller = f'int main(void) {{ double complex z = f({arguments}); printf("%.17g %.17g", creal(z), cimag(z)); }}'
    Path(run.folder, "f.c").write_text(f"#include <stdio.h>\n#include <complex.h>\n{code}\n{caller}\n")
    subprocess.run(["gcc", "-std=c99", "f.c", "-lm", "-o", "f"], cwd=run.folder, check=True)
    done = subprocess.run([Path(run.folder, "f")], capture_output=True, check=True, timeout=60)
    return complex(*map(float, done.stdout.split()))


def _in_fortran(run, point):
    arguments = ", &\n".join(f"{float(mpmath.mpmathify(text)):.17e}".replace("e", "d") for text in point.values())
    code = run.do(f'export(e, "fortran", "f", [{", ".join(point)}])').value
    run.log.append(f"# f(*{list(point.values())})")
    caller = f"program main\nuse f_module\nprint '(2es28.17e3)', cmplx(f({arguments}), kind=8)\nend program"
    Path(run.folder, "f.f90").write_text(f"{code}\n{caller}\n")
    subprocess.run(["gfortran", "f.f90", "-o", "f"], cwd=run.folder, check=True)
    done = subprocess.run([Path(run.folder, "f")], capture_output=True, check=True, timeout=60)
    return complex(*map(float, done.stdout.split()))


def _in_python(run, point):
    names = {}
    exec(run.do(f'export(e, "python", "f", [{", ".join(point)}])').value, names)
    run.log.append(f"# f(*{list(point.values())})")
    try:
        return names["f"](*[float(mpmath.mpmathify(text)) for text in point.values()])
    except (ArithmeticError, ValueError) as error:
        raise AngError(f"the exported code raises {error!r}") from None


def by_exported_code(run):
    point = _doubles(run)
    if point is None or any(mpmath.mpmathify(text) != float(mpmath.mpmathify(text)) for text in point.values()):
        return by_n(run)
    compiler, compiled = run.random.choice([("gcc", _in_c), ("gfortran", _in_fortran)])
    is_compiled = run.random.random() < 0.3 and shutil.which(compiler) and "O(" not in str(run.session["e"])
    found = (compiled if is_compiled else _in_python)(run, point)
    found = found if isinstance(found, dict) else {0: found}
    if any(mpmath.isnan(value) or mpmath.isinf(value) for value in found.values()):
        raise AngError("the exported code gives no number")
    run.scale = max(run.scale, sys.float_info.min)  # below it, a double is rightly 0
    return found, 1e-8
