"""The benchmarks' own comparisons, on small jobs. FORM is also an independent route to a reduction."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from benchmarks import form, kinematics, reduction, rules  # noqa: E402
from benchmarks.measure import Bench, Failure, program  # noqa: E402

needs_form = pytest.mark.skipif(program("form") is None, reason="FORM is not installed")


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("bench"), repeats=1)


@needs_form
@pytest.mark.parametrize(
    ("powers", "gram"),
    [
        ((4, 2, 3, 2), kinematics.rational(4)),
        ((2, 3, 3), kinematics.rational(3, massless=2)),
        ((2, 1, 2), kinematics.symbolic(3, massless=1)),
    ],
)
def test_form_finds_the_same_reduction(bench, powers, gram):
    assert reduction.against_form(bench, powers, gram, "small").note == "equal"


@needs_form
def test_a_different_result_is_a_failure(bench, monkeypatch):
    right = form.program
    monkeypatch.setattr(form, "program", lambda *job: right(*job).replace("/(j0-1)", "/j0"))
    with pytest.raises(Failure, match="differs"):
        reduction.against_form(bench, (2, 2), kinematics.rational(2), "small")


@needs_form
@pytest.mark.parametrize(
    ("job", "changes"),
    [
        ("triangle15", {"15": "4"}),
        ("expansion", {"^20": "^7"}),
        ("trace14", {",p9,p10,p11,p12,p13,p14": "", "14": "8"}),
    ],
)
def test_form_agrees_on_the_general_jobs_at_a_small_size(bench, job, changes):
    for suffix in (".frm", ".ang"):
        text = (rules.JOBS / job).with_suffix(suffix).read_text()
        for old, new in changes.items():
            text = text.replace(old, new)
        script = bench.write(job + suffix, text)
    assert rules.against_form(bench, script).note.startswith("equal")


def test_the_command_prints_a_ratio():
    command = [sys.executable, "-m", "benchmarks", "--repeat", "1", "start-up"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[-1]) > 0
