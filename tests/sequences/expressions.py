"""Sequences that start from a random expression in functions. The reference is mpmath on the same tree."""

import mpmath

from . import run as steps
from .run import NoReference

VALUES = [
    "1/2",
    "-1/4",
    "3/4",
    "2",
    "-3",
    "5/4",
    "1",
    "-1",
    "0",
    "1/2^70",
    "1/2^70",
    "2^20",
    "-1/2 + 1i/8",
    "2i",
    "-2 - 1i",
]
LEAVES = ["x", "x", "x", "y", "y", "2", "1/3", "-1", "1i", "1 - x", "x*y", "-x"]
FUNCTIONS = {
    "log({})": mpmath.log,
    "sqrt({})": mpmath.sqrt,
    "exp({}/8)": lambda z: mpmath.exp(z / 8),
    "atan({})": mpmath.atan,
    "sin({})": mpmath.sin,
    "abs({})": abs,
    "re({})": mpmath.re,
    "im({})": mpmath.im,
    "({})^2": lambda z: z**2,
    "({})^(1/3)": lambda z: z ** (mpmath.mpf(1) / 3),
    "({})^(-3/2)": lambda z: 1 / mpmath.sqrt(z) ** 3,
    "Li(2, {})": lambda z: mpmath.polylog(2, z),
    "Li(3, {})": lambda z: mpmath.polylog(3, z),
    "asin({})": mpmath.asin,
    "tanh({})": mpmath.tanh,
    "G(0, 2; {})": lambda z: -mpmath.polylog(2, z / 2),
    "Gamma({})": mpmath.gamma,
}
OPERATIONS = {
    "({} + {})": lambda u, v: u + v,
    "({} - {})": lambda u, v: u - v,
    "({})*({})": lambda u, v: u * v,
    "({})/({})": lambda u, v: u / v,
}
_LEAF_VALUES = {
    "x": lambda x, y: x,
    "y": lambda x, y: y,
    "2": lambda x, y: mpmath.mpf(2),
    "1/3": lambda x, y: mpmath.mpf(1) / 3,
    "-1": lambda x, y: mpmath.mpf(-1),
    "1i": lambda x, y: mpmath.mpc(0, 1),
    "1 - x": lambda x, y: 1 - x,
    "x*y": lambda x, y: x * y,
    "-x": lambda x, y: -x,
}


def _settled(z):
    """Rounding must not move a number off an axis, where cuts lie."""
    if not mpmath.isfinite(z) or abs(z) > 1e60:
        raise NoReference
    noise = abs(z) * mpmath.mpf(10) ** (30 - mpmath.mp.dps)
    return mpmath.re(z) if abs(mpmath.im(z)) <= noise else mpmath.mpc(0, z.imag) if abs(z.real) <= noise else z


def _tree(random, depth):
    if depth == 0:
        leaf = random.choice(LEAVES)
        return f"({leaf})", _LEAF_VALUES[leaf]
    table = FUNCTIONS if random.random() < 0.55 else OPERATIONS
    form = random.choice(list(table))
    parts = [_tree(random, random.randrange(depth) if i else depth - 1) for i in range(form.count("{}"))]
    return form.format(*(text for text, _ in parts)), lambda x, y: _settled(table[form](*(f(x, y) for _, f in parts)))


def under_true_assumptions(run):
    """They hold at the point, and near it."""
    signs = [
        f"{name} {'>' if x.real > edge else '<'} {edge}"
        for name, x in run.point.items()
        if not x.imag
        for edge in (-1, 0, 1)
        if x != edge and name in run.pending
    ]
    if signs:
        run.then(f"assuming({' and '.join(signs)}, simplify(e))")


def converted(run):
    run.then(run.random.choice(["to_goncharov(e)", "to_classical(to_goncharov(e))", "together(e)"]))


def random_expression(run):
    text, function = _tree(run.random, run.random.randint(2, 4))

    def model(point):
        try:
            values = []
            for digits in (120, 200):
                with mpmath.workdps(digits):
                    values.append(function(point["x"], point["y"]))
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            raise NoReference from None
        if abs(values[0] - values[1]) > 1e-45 * abs(values[1]):
            raise NoReference
        return {0: values[1]}

    run.model = model
    run.do(f"e = {text}")


def expression_sequence(run):
    run.pending = {"x": run.random.choice(VALUES), "y": run.random.choice(VALUES[:9])}
    run.point = {name: steps.exact(run.session, text) for name, text in run.pending.items()}
    random_expression(run)
    choices = [
        under_true_assumptions,
        converted,
        *steps.KEEPING,
        *steps.CONVERTING,
        *steps.PUTTING[1:],
        *steps.CHANGING * 2,
    ]
    for _ in range(run.random.randint(1, 4)):
        run.one_of(choices)
    return run.one_of([steps.by_n, steps.by_n, steps.by_at, steps.by_exported_code])
