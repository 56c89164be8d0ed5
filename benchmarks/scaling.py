"""Start-up, and how time and memory grow when a job is ten times the size."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial

from .kinematics import declarations, integral, rational
from .measure import Bench, Row, Sample
from .values import scanned


def start_up(bench: Bench) -> Iterator[Row]:
    imports = partial(bench.process, sys.executable, "-c", "import lark, flint")
    imports()  # writes the byte code
    ours, theirs = bench.medians(lambda: bench.angdsl("-e", "1;"), imports)
    yield Row("angdsl -e '1;'", ours, "import lark, flint", theirs.seconds)


def _written_sum(bench: Bench, n: int) -> Sample:
    terms = " + ".join(f"{k}*x*f({k})" for k in range(1, n + 1))
    return bench.verified("", f"e = {terms}", f"replace(e, f(k_) -> 1) == {n * (n + 1) // 2}*x")


def _rewritten_sum(bench: Bench, n: int) -> Sample:
    setup = f"e = sum(f(k) for k in 1..{n})"
    return bench.verified(setup, "r = repeat(e, f(k_) -> g(k) - g(k - 1))", f"r == g({n}) - g(0)")


def _symbols(bench: Bench, n: int) -> Sample:
    terms = " + ".join(f"x{k}" for k in range(n))
    return bench.verified("", f"e = {terms}; r = subs(e, x0 -> 0)", "e - r == x0")


def _rules(left: str, term: str, bench: Bench, n: int) -> Sample:
    rules = "".join(f"rule r{k}: {left.format(k)} -> {k}*x\n" for k in range(n))
    members = ", ".join(f"r{k}" for k in range(n))
    setup = f"e = {' + '.join(term.format(k) for k in range(n))}"
    timed = f"{rules}rules table = {members}\nr = repeat(e, table)"
    return bench.verified(setup, timed, f"r == {n * (n - 1) // 2}*y")


def _digits(call: str, bench: Bench, n: int) -> Sample:
    e = integral((1, 1, 1))
    setup = f"{declarations(rational(3, massless=2))}e = {e}; closed = series(e, eps, 1)"
    both = f"coeff(nseries(e, eps, 1, {n}), eps, 1) / N(coeff(closed, eps, 1), {n})"
    return bench.verified(setup, call.format(n), f"abs({both} - 1) < 10^-{n - 2}")


_JOBS: list[tuple[str, int, Callable[[Bench, int], Sample]]] = [
    ("read a sum of {:,} terms", 10_000, _written_sum),
    ("repeat on a sum of {:,} terms", 10_000, _rewritten_sum),
    ("subs in a sum of {:,} symbols", 1_000, _symbols),
    ("{:,} rules, each on its own function", 500, partial(_rules, "f{}(x_)", "f{}(y)")),
    ("{:,} rules on one function", 500, partial(_rules, "f({}, x_)", "f({}, y)")),
    ("nseries I[1, 1, 1], {:,} digits", 30, partial(_digits, "nseries(e, eps, 1, {})")),
    ("N of its closed form, {:,} digits", 30, partial(_digits, "N(closed, {})")),
    ("scan of {:,} rows", 100_000, scanned),
]


def tenfold(bench: Bench) -> Iterator[Row]:
    for title, size, run in _JOBS:
        small, large = run(bench, size), run(bench, 10 * size)
        growth = f"{large.seconds / small.seconds:.1f} times the time of {size:,}"
        yield Row(title.format(10 * size), large, note=f"{growth} ({small.seconds:.3f} s, {small.megabytes:.0f} MB)")
