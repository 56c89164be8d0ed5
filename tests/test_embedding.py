"""A session inside another program: among threads, and beside the program's own use of Python and FLINT."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import pytest

from angdsl import Session
from angdsl.errors import AngError, LimitError


@pytest.fixture
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def test_threads_get_the_digits_of_one_alone(restless_threads):
    def values(digits):
        session = Session()
        return [str(session.run(f"N(G(2, -3, 5/2, 7; {i % 15 + 1}/11), {digits})")) for i in range(45)]

    alone = [values(30), values(12)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(values, (30, 12))) == alone


def test_the_known_case_of_two_threads(restless_threads):
    """It asserts for itself. With such frequent switches, a short run is enough."""
    program = (Path(__file__).parent / "cases" / "faults" / "threads.py").read_text()
    exec(program.replace("range(1500)", "range(30)"), {})


def test_threads_keep_their_own_limits(restless_threads):
    def refusals(order):
        session, count = Session(), 0
        session.run(f'limit("order", {order})')
        for _ in range(20):
            try:
                session.run("series(exp(x), x, 6)")
            except LimitError:
                count += 1
        return count

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(refusals, (2, 50))) == [20, 0]


def test_the_process_is_left_as_it_was_found(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 7)
    monkeypatch.setattr(flint.ctx, "cap", 3)
    before = sys.getrecursionlimit()
    session = Session()
    value = session.run('limit("recursion", 5000); N(G(2, 3; 1/2), 20)')
    assert float(value) == pytest.approx(float(value.to_sympy()), rel=1e-15)
    with pytest.raises(AngError):
        session.run("def f(n) = f(n + 1); f(0)")
    assert (sys.getrecursionlimit(), flint.ctx.prec, flint.ctx.cap) == (before, 7, 3)


@pytest.mark.parametrize(
    "script",
    [
        "rule r: f(n_) -> apply(f(n - 1), r) if n > 0; apply(f(990), r) == f(0)",
        'limit("recursion", 2500); rule r: f(n_) -> repeat(f(n - 1), r) if n > 0; repeat(f(2400), r) == f(0)',
        "e = x; g = y; for i in 1..490 { e = f(e); g = f(g) }; subs(e, [x -> y]) == g",
    ],
)
def test_the_stated_depths_are_reached(script):
    assert Session().run(script)


SETUP = "vectors a, b; a.a = 0; b.b = m; vector p = [2, 0, 1]\n"
VALUES = [
    "x*I[2,1](a, b) + I[1](p)",
    "series(I[1,1](a, b), eps, 0)",
    '[N(pi + 1i, 40), a.b > 0 or true, "text", 2*a - p]',
]


@pytest.mark.parametrize("text", VALUES)
def test_a_pickled_result_comes_back_to_its_session(text):
    result = Session().run(SETUP + text)
    for back in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert back.session is result.session and back == result and str(back) == str(result)


def test_results_come_from_another_process():
    program = f"import angdsl, pickle, sys; run = angdsl.Session().run; run({SETUP!r})\n"
    program += f"pickle.dump([*map(run, {VALUES!r}), run('coeff(' + {VALUES[1]!r} + ', eps, 0)')], sys.stdout.buffer)"
    *results, finite = pickle.loads(subprocess.run([sys.executable, "-c", program], capture_output=True).stdout)
    session = Session()
    own = [session.run(SETUP + text) for text in VALUES]
    assert list(map(str, results)) == list(map(str, own))
    assert own[0] - results[0] == 0 and results[0].reduce() == own[0].reduce()
    assert finite.at({"a.b": 1, "m": 0.5}) == pytest.approx(own[1].at({"a.b": 1, "m": 0.5})[0], rel=1e-14)
    with pytest.raises(AngError, match="unphysical"):
        finite.subs({"a.b": 5, "m": 0.5})


def test_a_fault_can_be_pickled():
    with pytest.raises(AngError) as caught:
        Session().run("nintegrate(I[1]([1, 1]), 0)")
    back = pickle.loads(pickle.dumps(caught.value))
    assert type(back) is type(caught.value) and str(back) == str(caught.value)
