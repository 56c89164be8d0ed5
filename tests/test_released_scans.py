"""Scans that release 0.1.0 left unfinished. The files in released/scans are as that release left them."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from angdsl.commands.cli import main

OPTIONS = {"doubles": [], "digits": ["--digits", "25"]}
OTHER_SCAN = "holds an unfinished scan with another script"


@pytest.fixture
def resume(tmp_path, monkeypatch, capsys):
    shutil.copytree(Path(__file__).parent / "released" / "scans", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def scan(name, *options, output=None):
        main(["scan", f"{name}.ang", f"{name}.csv", "-o", output or f"{name}.out.csv", *options])
        return capsys.readouterr().err

    return scan


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


@pytest.mark.parametrize(("name", "finished"), [("doubles", 2000), ("digits", 20)])
def test_it_resumes_although_the_result_has_another_form(resume, name, finished):
    edit(f"{name}.ang", "series(", "series((sin(a.b)^2 + cos(a.b)^2)*")
    output = Path(f"{name}.out.csv")
    kept = output.read_text()
    output.write_text(kept + "0.4,half a li")
    assert f"after row {finished}" in resume(name, *OPTIONS[name])
    assert output.read_text().startswith(kept) and not Path(f"{output}.resume").exists()
    resume(name, *OPTIONS[name], output="whole.csv")
    resumed, whole = (list(csv.reader(path.read_text().splitlines())) for path in (output, Path("whole.csv")))
    assert len(resumed) == len(whole) and resumed[finished + 1 :] == whole[finished + 1 :]


@pytest.mark.parametrize(
    ("name", "change", "options", "message"),
    [
        ("doubles", ("ang", "I[2,1]", "(1 + 1e-9)*I[2,1]"), [], OTHER_SCAN),
        ("doubles", ("ang", "eps, 0", "eps, 1"), [], OTHER_SCAN),
        ("doubles", ("ang", "I[2,1](a, b)", "I[2,1](a, b) + abs(a.b - 1.49) + a.b - 1.49"), [], OTHER_SCAN),
        ("doubles", ("csv", "0.55,1.47", "0.55,1.46"), [], "of other points"),
        ("doubles", None, ["--digits", "20"], OTHER_SCAN),
        ("digits", ("ang", "I[1,1]", "(1 + 1e-22)*I[1,1]"), OPTIONS["digits"], OTHER_SCAN),
        ("digits", None, [], OTHER_SCAN),
        ("digits", None, ["--digits", "20"], OTHER_SCAN),
        ("digits", ("out.csv.resume", "{", '{"version": 3, '), OPTIONS["digits"], "of a later release"),
    ],
)
def test_another_scan_is_refused(resume, name, change, options, message):
    if change:
        edit(f"{name}.{change[0]}", *change[1:])
    kept = Path(f"{name}.out.csv").read_text()
    assert message in resume(name, *options)
    assert Path(f"{name}.out.csv").read_text() == kept
    assert json.loads(Path(f"{name}.out.csv.resume").read_text())["rows"]
