"""Nothing of the user's is lost: not a file that a write fails on, and not a letter of a name."""

import os
import shutil
import subprocess

import pytest

from angdsl import Session
from angdsl.commands.cli import main
from angdsl.errors import AngError

NAMES = {
    "µ": r"\mu",
    "µ_R": r"\mu_{R}",
    "αs": r"\mathit{\alpha s}",
    "ℓ": r"\ell",
    "ℓ₁": r"\ell_{1}",
    "x_ℓ": r"x_{\ell}",
    "ŝ": r"\hat{s}",
    "ħc": r"\mathit{\hbar c}",
    "Α": r"\mathrm{A}",
    "ℒ": r"\mathcal{L}",
    "ж": r"\text{[zhe]}",
}


@pytest.mark.parametrize(("name", "text"), NAMES.items())
def test_latex_spells_out_a_letter(name, text):
    assert Session().run(name).export("latex") == text


def test_latex_of_a_derivative():
    text = Session().run("diff(diff(f(x, y), x), y)^2").export("latex")
    assert text == r"\left(\partial_{1}\partial_{2} f\left(x, y\right)\right)^{2}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_takes_any_name(tmp_path):
    letters = [chr(code) for span in ((0xAA, 0x250), (0x370, 0x460), (0x2090, 0x2150)) for code in range(*span)]
    names = [f"{c}x{c}_{c}" for c in letters if c.isalpha()] + [*NAMES, "質量", "ϑ2(x)", "Δφ(x)", 'f("α ≤ é <ß> µ")']
    session = Session()
    lines = [f"${session.run(name).export('latex')}$\n" for name in names]
    assert all(line.isascii() for line in lines)
    page = r"\documentclass{article}\usepackage{amsmath}\begin{document}" + "\n".join(lines) + r"\end{document}"
    (tmp_path / "names.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-draftmode", "names.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL, timeout=120)
    log = (tmp_path / "names.log").read_text(errors="replace")
    assert done.returncode == 0 and "Missing character" not in log and "invalid in math" not in log, log[-1000:]


def test_a_plot_that_fails_keeps_the_old_file(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setenv("HOME", str(tmp_path))
    session = Session()
    session.run('plot(x, x, 0, 1, "~/p.svg", 3)')
    old = (tmp_path / "p.svg").read_bytes()

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(AngError, match="cannot write ~/p.svg: No space"):
        session.run('plot(x^2, x, 0, 1, "~/p.svg", 3)')
    assert [(path.name, path.read_bytes()) for path in tmp_path.glob("p.*")] == [("p.svg", old)]


@pytest.mark.parametrize("output", ["inner.ang", "link.ang", "~/outer.ang", "points"])
def test_a_scan_overwrites_no_file_that_it_needs(tmp_path, monkeypatch, capsys, output):
    files = {"s.ang": "use outer\nf(x)", "outer.ang": 'use "inner.ang"', "inner.ang": "def f(x) = 2*x"}
    files["points.resume"] = "x\n1\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link.ang").symlink_to("inner.ang")
    (tmp_path / "points").write_text("")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert main(["scan", "~/s.ang", "~/points.resume", f"--output={output}"]) == 1
    assert "the scan would overwrite" in capsys.readouterr().err
    assert {name: (tmp_path / name).read_text() for name in files} == files
