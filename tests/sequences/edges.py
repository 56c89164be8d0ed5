"""Sequences near a limit, where a few terms of an expansion must give the value, and definite integrals."""

import mpmath

from . import run as steps
from .expressions import random_expression, under_true_assumptions
from .integrals import COEFFICIENTS, random_integrals, reference_model, some
from .run import by_order

TINY = "1/2^70"
KINEMATICS = [
    "a.a = x; b.b = 0; a.b = 3/4",
    "a.a = x; b.b = 1/2; a.b = 5/4",
    "a.a = x; b.b = 4*x; a.b = 1/2",
    "a.a = 0; b.b = 0; a.b = x",
    "a.a = x; b.b = 0; a.b = 2*x",
    "a.a = x^2; b.b = 0; a.b = x",
    "a.a = 1 - x; b.b = 0; a.b = 1",
    "a.a = 0; b.b = 0; a.b = 2 - x",
    "a.a = 1/2; b.b = 1/2; a.b = 1/2 + x",
    "vector a = [1 + x, -1]; vector b = [1, 1]",
    "vector a = [1, sqrt(1 - x)]; vector b = [-2, 1, 1]",
    "vector a = [1 + x^2, 1 - x^2, 2*x]; vector b = [1, 1]",
    "vector a = [1/x, 1]; vector b = [1, 0, 1]",
    "vector a = [1/2 + 1i*x, 1]; vector b = [2, 0, 1]",
]


def _start(run, x=TINY):
    run.pending = {"x": x, "y": run.random.choice(["1/2", "-1/4", "2", "-3"])}
    run.point = {name: steps.exact(run.session, text) for name, text in run.pending.items()}
    run.tolerance, run.scale = 1e-8, 1e-12


def small_invariant_sequence(run):
    random = run.random
    _start(run)
    setting = random.choice(KINEMATICS)
    lines = [setting if "vector" in setting else f"vectors a, b; {setting}"]
    source, order = random_integrals(random, ["a", "b"], COEFFICIENTS), random.choice([0, 0, 1])
    run.model = reference_model(lines, lambda session: by_order(session.run(f"nseries({source}, eps, {order}, 40)")))
    run.do(f"{lines[0]}\ne = {source}")
    if random.random() < 0.5:
        run.then("asymptotic(e, x, 1)")
        some(run, steps.KEEPING, 1)
        run.then(f"series(e, eps, {order})")
    else:
        run.then(f"coeff(series(e, eps, {order}), eps, {order})", lambda p, model: {0: model(p).get(order, 0)})
        some(run, [*steps.KEEPING, under_true_assumptions], 1)
        if random.random() < 0.6:
            run.then("truncate(series(e, x, 1))")
    some(run, [*steps.KEEPING, under_true_assumptions], 1)
    return run.one_of([steps.by_n, steps.by_at, steps.by_exported_code])


def expansion_sequence(run):
    centre = run.random.choice(["0", "0", "0", "1", "-1", "1/2"])
    _start(run, f"{centre} + {TINY}")
    random_expression(run)
    some(run, [*steps.KEEPING, under_true_assumptions], 1)
    run.then(f"truncate(series(e, x, 2, {centre}))")
    some(run, [*steps.KEEPING, *steps.CONVERTING], 1)
    return steps.by_n(run)


def definite_integral_sequence(run):
    """Rational functions times logarithms, with letters on every side of the path."""
    random = run.random
    _start(run, random.choice(["-1/2", "-3", "2", "5/4", "-1/2 + 1i/8", "2i", "-1/2^10"]))
    parts = {
        "1/(t - x)": lambda t, x, y: 1 / (t - x),
        "t/(t - x)^2": lambda t, x, y: t / (t - x) ** 2,
        "1/(t^2 + y^2)": lambda t, x, y: 1 / (t**2 + y**2),
        "log(t)": lambda t, x, y: mpmath.log(t),
        "log(1 - t)": lambda t, x, y: mpmath.log(1 - t),
        "log(t - x)": lambda t, x, y: mpmath.log(t - x),
        "log(1 + y^2*t)": lambda t, x, y: mpmath.log(1 + y**2 * t),
        "Li(2, t/x)": lambda t, x, y: mpmath.polylog(2, t / x),
    }
    chosen = random.sample(list(parts), 2)

    def model(point):
        with mpmath.workdps(18):
            ends = [0, 0.01, 0.1, 1]
            value, error = mpmath.quad(lambda t: mpmath.fprod(parts[p](t, **point) for p in chosen), ends, error=True)
        if not error < 1e-11:
            raise steps.NoReference
        return {0: value}

    run.model = model
    run.do(f"e = {'*'.join(chosen)}")
    some(run, [steps.substituted], 1)
    run.then("integrate(e, t, 0, 1)")
    some(run, [*steps.KEEPING, under_true_assumptions, steps.substituted], 2)
    return run.one_of([steps.by_n, steps.by_at, steps.by_exported_code])


def distribution_sequence(run):
    """Powers at both ends against a test function, which is a Beta function times a 2F1 for every eps."""
    random = run.random
    _start(run, random.choice(["-1/2", "-3", "1/4", "0", "7/8", "-1/2 + 1i/8", "2i"]))
    powers = [(random.choice([-2, -1, -1, 0, 1]), random.choice(rates)) for rates in ([-2, -1, 1], [-2, 3])]
    order, test_power = random.choice([-1, 0, 0, 1]), random.choice([1, 2])

    def model(point):
        def exact(eps):
            a, b = (1 + p + q * eps for p, q in powers)
            return mpmath.beta(a, b) * mpmath.hyp2f1(test_power, a, a + b, point["x"])

        circle = [mpmath.expjpi(mpmath.mpf(2 * n + 1) / 6) / 10**4 for n in range(6)]
        values = [exact(eps) for eps in circle]
        return {k: mpmath.fsum(f / eps**k for f, eps in zip(values, circle)) / 6 for k in range(-1, order + 1)}

    run.model = model
    singular = "*".join(f"({end})^({p} + {q}*eps)" for end, (p, q) in zip(["w", "1 - w"], powers))
    inside, test = random.sample([f"(1 - x*w)^-{test_power}", "1"], 2)
    run.do(f"e = distributions({singular}*{inside}, [w, 1 - w], {order})")
    some(run, steps.KEEPING, 1)
    if test == "1":
        some(run, [steps.substituted], 1)
    run.then(f"integrate_against(e, {test}, w)")
    some(run, [*steps.KEEPING, under_true_assumptions, steps.substituted], 2)
    return run.one_of([steps.by_n, steps.by_at, steps.by_exported_code])
