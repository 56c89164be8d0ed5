"""A user's copy of a library of version 0.1.0, on ANGDSL_PATH, keeps working and keeps its changes."""

import io
import shutil
from pathlib import Path

from angdsl import Session
from angdsl.session import Streams

COPIES = Path(__file__).parent / "data" / "first_release"


def test_old_copies_get_the_later_names(tmp_path, monkeypatch):
    shutil.copytree(COPIES, tmp_path, dirs_exist_ok=True)
    with open(tmp_path / "soft_limits.ang", "a") as file:
        file.write("\ndef integrate_against(e, test, w) = mine\n")
    monkeypatch.setenv("ANGDSL_PATH", str(tmp_path))
    errors = io.StringIO()
    Session(Streams(io.StringIO(), errors)).run("""
        vectors a; a.a = 0
        assert reduce(I[2](a)) == (d - 3)/(d - 6) * I[]() and series(I[1](a), eps, -1) == -pi/eps + O(eps^0)
        assert distributions(w^(-1 - eps) * (1 + w), w, 0) == -Delta(w)/eps + Plus(0, w) + 1 + O(eps)
        assert to_classical(integrate(log(t) * log(1 - t), t, 0, 1)) == 2 - pi^2/6
        assert cot(pi/4) == 1 and subs(diff(cot(x), x), x -> pi/2) == -1
        assert integrate_against(Delta(w), 1, w) == mine
    """)
    assert errors.getvalue() == ""
