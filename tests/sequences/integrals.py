"""Sequences that start from integrals. The reference puts every number in first, and uses no closed form."""

from fractions import Fraction as F

import mpmath

from angdsl import AngError
from angdsl.angular.physical import Unphysical

from . import run as steps
from .expressions import under_true_assumptions
from .run import NoReference, NoValue, as_mp, by_order, quiet_session

DIRECTIONS = [
    (1, 0, 0),
    (-1, 0, 0),
    (0, 1, 0),
    (F(3, 5), F(4, 5), 0),
    (F(-5, 13), F(12, 13), 0),
    (F(2, 3), F(1, 3), F(2, 3)),
]
SPEEDS = [1, 1, 1, F(1, 2), F(3, 4), F(7, 8), F(1, 4), 0, F(1, 2**20), 1 - F(1, 2**20)]
ENERGIES = [1, 1, 2, -1, F(-5, 2), F(1, 1000), 10**6]
COEFFICIENTS = ["1", "1", "y", "eps", "1/eps", "(d - 3)/(y^2 + 1)", "x", "Gamma(1 + eps)", "2^eps*(1 - 2*y)"]
VALUES = ["1/2", "3/4", "-1/4", "2", "-3", "5/4", "1", "-1", "0", "1/2^70", "2^20", "-1/2 + 1i/8", "2i", "2 - 1i"]


def _text(x):
    """Exact, since an mpmath number is a binary fraction."""
    parts = [F(*mpmath.libmp.to_rational(part._mpf_)) for part in (mpmath.mpf(x.real), mpmath.mpf(x.imag))]
    return f"({parts[0]} + ({parts[1]})*1i)"


def random_integrals(random, vectors, coefficients, any_power=True):
    def integral():
        chosen = random.sample(vectors, random.randint(1, len(vectors)))
        powers = [random.choice([1, 1, 1, 2, -1, -2]) for _ in chosen]
        if any_power and len(chosen) < 3 and random.random() < 0.1:
            powers[0] = random.choice(["1 + eps", "1/2", "-eps"])
        dimension = random.choice(["", "", "", "", "; d + 2"])
        return f"I[{', '.join(map(str, powers))}]({', '.join(chosen)}{dimension})"

    first = f"{random.choice(coefficients)}*{integral()}"
    kind = random.random()
    if kind < 0.1:
        return f"{first}/{random.choice(['I[]()', f'(3 + I[1]({vectors[0]})^2)'])}"
    return f"{first} + {random.choice(coefficients)}*{integral()}" if kind < 0.5 else first


def _components(random, energies):
    energy, speed = random.choice(energies), random.choice(SPEEDS)
    return [energy * x for x in (1, *(speed * x for x in random.choice(DIRECTIONS)))]


def _listed(items):
    return f"[{', '.join(map(str, items))}]"


# Each gives the lines before the integrals, those of the reference, and the expression.


def declared_vectors(run):
    random = run.random
    vectors = {name: _components(random, ENERGIES) for name in "abc"[: random.choice([1, 2, 2, 3])]}
    run.pending |= {name: _listed(parts) for name, parts in vectors.items()}
    reference = [f"vector {name} = {_listed(parts)}" for name, parts in vectors.items()]
    source = random_integrals(random, list(vectors), [*COEFFICIENTS, f"a.{max(vectors)}"], any_power=False)
    return [f"vectors {', '.join(vectors)}"], reference, source


def invariants(run):
    random = run.random
    vectors = {name: _components(random, [1]) for name in "abc"[: random.choice([1, 2, 2, 3])]}
    values = {
        f"{v}.{w}": str(1 - sum(p * q for p, q in zip(vectors[v][1:], vectors[w][1:])))
        for v in vectors
        for w in vectors
        if v <= w
    }
    if random.random() < 0.2:
        values[random.choice(sorted(values))] = "x"
    lines = [f"vectors {', '.join(vectors)}"]
    reference = lines + [f"{name} = {value}" for name, value in values.items()]
    for name, value in values.items():
        if value == "x" or random.random() < (0.85 if value == "0" else 0.2 * len(vectors) - 0.1):
            lines.append(f"{name} = {value}")
        else:
            run.pending[name] = value
    return lines, reference, random_integrals(random, list(vectors), [*COEFFICIENTS, f"a.{max(vectors)}"])


def _with_a_symbol(random):
    shapes = [
        "[x, 3/5, 4/5]",
        "[1, x]",
        "[1, 0, sqrt(1 - x)]",
        "[1 + x, -1]",
        "[-2, x, 1]",
        "[x + 1i/4, 0, 1]",
        "[1/2 + 1i*x, 1]",
        "[x + i0, 0, 1]",
        "[1/2 - i0, x]",
    ]
    return [
        random.choice(shapes),
        *(_listed(_components(random, ENERGIES)) for _ in range(random.choice([0, 1, 1, 2]))),
    ]


def components(run):
    lines = [f"vector {name} = {parts}" for name, parts in zip("abc", _with_a_symbol(run.random))]
    source = random_integrals(run.random, list("abc"[: len(lines)]), COEFFICIENTS)
    lines = ["use resonances"] * ("i0" in lines[0]) + lines
    return lines, lines, source


def integrand(run):
    random = run.random
    above = ["1", "cos(th1)", "sin(th1)^2", "sin(th1)*cos(th2)", "(1 - cos(th1))*y", "hat2(k)", "sin(th1)^2*sin(th2)^2"]
    below = [
        "1 - cos(th1)",
        "1 + cos(th1)",
        "x - cos(th1)",
        "2 - x*sin(th1)*cos(th2)",
        "x + 3/5*cos(th1) + 4/5*sin(th1)*cos(th2)",
    ]
    factors = "*".join(
        f"({factor})^{random.choice([1, 1, 2])}" for factor in random.sample(below, random.randint(1, 3))
    )
    return [], [], f"angint({random.choice(above)}/({factors}), th1, th2)"


def decay(run):
    random = run.random
    masses = random.choice(["0, 0", "0, x", "x, x", "x, 1/4"])
    lines = [
        "momenta p, q",
        f"p^2 = 0; q^2 = {random.choice(['0', '-1', '1/2'])}; (p + q)^2 = {random.choice(['9', '5 + y'])}",
    ]
    lines.append(f"[k1, k2] = decay(p + q, {masses})")
    factors = [f"{v}^{random.choice([-1, -1, -2, 1])}" for v in random.sample(["p.k1", "p.k2", "(1 + q.k1^2)^0"], 2)]
    return lines, lines, f"{random.choice(['angint', 'phase_space'])}(q.k2*{'*'.join(factors)}, k1)"


def open_indices(run):
    """The integral is done with open indices, and they are contracted afterwards."""
    random = run.random
    if random.random() < 0.5:
        lines, reference, _ = decay(run)
        k, vectors = "k1", ["p", "q", "(p + q)"]
        below = random.choice(["p.k1", "p.k2^2", "p.k1*p.k2", "1"])
    else:
        lines, reference, _ = random.choice([invariants, declared_vectors])(run)
        k, vectors = "k", lines[0].removeprefix("vectors ").split(", ")
        below = "*".join(f"{v}.k^{random.choice([1, 1, 2])}" for v in random.sample(vectors, min(len(vectors), 2)))
    ends = {index: random.choice(vectors) for index in ("mu", "nu", "rho")[: random.randint(1, 3)]}
    tensor = f"angint({'*'.join(f'{k}({index})' for index in ends)}/({below}), {k})"
    tensor = random.choice([tensor, f"reduce({tensor})"])
    contracted = "*".join([tensor, *(f"component({v}, {index})" for index, v in ends.items())])
    direct = f"angint({'*'.join(f'{v}.{k}' for v in ends.values())}/({below}), {k})"
    return [*lines, "indices mu, nu, rho", f"T = {contracted}"], [*reference, f"T = {direct}"], "T"


SOURCES = [
    declared_vectors,
    declared_vectors,
    invariants,
    invariants,
    invariants,
    components,
    components,
    integrand,
    decay,
    open_indices,
]


def reference_model(lines, formula):
    known = {}

    def model(point):
        key = tuple(point.items())
        if key not in known:
            session = quiet_session()
            try:
                session.run("\n".join([*(f"{name} = {_text(x)}" for name, x in point.items()), *lines]))
                known[key] = formula(session)
            except Unphysical as error:
                raise NoValue(error.message) from None
            except AngError:
                raise NoReference from None
        return known[key]

    return model


def rewritten(run):
    forms = ["reduce(e)", "reduce(e)", "reduce(e)", "shift_up(e)", "to_dimension(e, d + 2)", "repeat(e, ibp)"]
    forms += ["dimensional_recurrence(e, 1)", "reduce_masses(e)", "to_branches(e)", "named(reduce(e))"]
    run.then(run.random.choice(forms))


def small_x(run):
    if "x" in run.pending and run.point["x"].imag == 0 and 0 < run.point["x"].real < 1e-15:
        run.tolerance, run.scale = max(run.tolerance, 1e-9), max(run.scale, 1e-12)
        run.steps["differentiated"] += 2
        run.then("asymptotic(e, x, 1)")


def some(run, choices, most):
    for _ in range(run.random.randint(0, most)):
        run.one_of(choices)


def _at_one_eps(run, source, reference):
    """Where the integrals converge, the reference is direct quadrature. Elsewhere it is their series about that eps."""
    eps = run.random.choice(["0", "0", "-1", "-3/10", "1/5"])

    def formula(session):
        series = by_order(session.run(f"nseries(subs({source}, [eps -> eps + {eps}]), eps, 0, 40)"))
        if any(c for k, c in series.items() if k < 0):
            raise NoValue(f"there is a pole at eps = {eps}")
        return {0: series.get(0, 0)}

    run.model = reference_model(reference, formula)
    some(run, [rewritten, rewritten, small_x, *steps.KEEPING, *steps.PUTTING, *steps.CHANGING[:2]], 3)
    if run.random.random() < 0.3:
        found = run.do(f"nintegrate(subs(e, {run.rules(list(run.pending))}), {eps})")
        run.scale = max(run.scale, abs(as_mp(run.session.call("uncertainty", found))) * 1e10)
        return {0: complex(found)}, 1e-8
    run.then(f"subs(e, [eps -> {eps}])")
    some(run, [rewritten, *steps.KEEPING, *steps.PUTTING], 2)
    return steps.by_n(run)


def _as_a_series(run, source, reference):
    random = run.random
    order = random.choice([0, 0, 1, -1])
    run.model = reference_model(
        reference, lambda session: by_order(session.run(f"nseries({source}, eps, {order}, 40)"))
    )
    some(run, [rewritten, rewritten, small_x, *steps.KEEPING, *steps.PUTTING, *steps.CHANGING[:2]], 2)
    if random.random() < 0.15:
        return by_order(run.do(f"nseries(subs(e, {run.rules(list(run.pending))}), eps, {order}, 30)")), 1e-25
    run.then(f"series(e, eps, {order})")
    some(run, [*steps.KEEPING, *steps.PUTTING, *steps.CHANGING[:2]], 2)
    kind = random.random()
    if kind < 0.5:
        run.then(f"coeff(e, eps, {order})", lambda point, model: {0: model(point).get(order, 0)})
    elif kind < 0.65:
        run.then("subs(truncate(e), [eps -> 1/4])", lambda p, model: {0: sum(c / 4.0**k for k, c in model(p).items())})
    if kind < 0.65:
        some(run, [*steps.KEEPING, *steps.PUTTING, *steps.CHANGING], 2)
    way = random.random()
    if way < 0.4 and _is_generic(run):
        some(run, [under_true_assumptions], 1)
        if way < 0.15 and kind < 0.65:
            run.one_of(steps.CONVERTING)
        return run.one_of([steps.by_exported_code])
    return run.one_of([steps.by_n, steps.by_n, steps.by_at, steps.by_scan])


def _is_generic(run):
    """Whether the result takes the point as it stands."""
    if any(name in run.pending for name in "abc"):
        return False
    try:
        run.session.formula(f"subs(e, [{', '.join(f'{k} -> {x}' for k, x in run.pending.items())}])")
    except AngError:
        return False
    return not any("i" in text for text in run.pending.values())


def integral_sequence(run):
    run.pending = {"x": run.random.choice(VALUES), "y": run.random.choice(VALUES[:9])}
    run.point = {name: steps.exact(run.session, text) for name, text in run.pending.items()}
    lines, reference, source = run.one_of(SOURCES)
    run.do("\n".join([*lines, f"e = {source}"]))
    return (_at_one_eps if run.random.random() < 0.3 else _as_a_series)(run, source, reference)
