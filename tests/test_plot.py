import math
import subprocess
import sys

import pytest

from angdsl import Session
from angdsl.backends import plots
from angdsl.errors import AngError

pytest.importorskip("matplotlib")

SETUP = "vectors a, b; a.a = 0; b.b = 0; s = series(I[1,1](a, b), eps, 0);"


@pytest.mark.parametrize(("name", "start"), [("p.png", b"\x89PNG"), ("p.PDF", b"%PDF"), ("p.svg", b"<?xml")])
def test_files(run, tmp_path, name, start):
    run(f'{SETUP} plot(s, a.b, 1/10, pi/2, "{(tmp_path / name).as_posix()}")')
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_curves_are_the_coefficients_with_gaps_at_unphysical_points(capsys):
    session = Session()
    value = session.run(f"{SETUP} s").value
    figure = plots._new_figure()
    with session.running() as runtime:
        plots.draw(figure, "a.b", *plots.curves(runtime, value, "a.b", (1, 3), 5))
    pole, finite = figure.axes[0].lines
    inside, outside = [1, 1.5, 2], [math.nan] * 2
    assert list(pole.get_ydata()) == pytest.approx([-2 * math.pi / v for v in inside] + outside, nan_ok=True)
    expected = [2 * math.pi / v * math.log(v / 2) for v in inside] + outside
    assert list(finite.get_ydata()) == pytest.approx(expected, nan_ok=True)
    assert "2 of 5 points are left out of the plot; at a.b = 2.5: unphysical" in capsys.readouterr().err


def test_in_a_notebook(tmp_path):
    pytest.importorskip("IPython")
    program = f"""
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
import angdsl
InteractiveShell.instance()
with capture_output() as captured:
    angdsl.Session().run("{SETUP} plot(s, a.b, 1, 2)")
assert "image/png" in captured.outputs[0].data
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120, cwd=tmp_path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("plot(s, a.b, 1, 2)", "needs a file"),
        ('plot(s, a.b, 1, 2, "p.doc")', "format"),
        ('plot(s, a.a, 1, 2, "p.png")', "not against 0"),
        ('plot(x*s, a.b, 1, 2, "p.png")', "needs a value for x"),
        ('plot(s, a.b, 2, 1, "p.png")', "lower end"),
        ('plot(s, a.b, 1, y, "p.png")', "real numbers"),
        ('plot(s, a.b, 3, 4, "p.png", 5)', "no point"),
        ('plot(s, a.b, 1, 2, "p.png", 1)', "points"),
        ('plot(s, a.b, 1, 2, "missing/p.png")', "cannot write"),
    ],
)
def test_refusals(run, tmp_path, monkeypatch, call, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AngError, match=message):
        run(SETUP + call)
    assert not list(tmp_path.iterdir())


def test_without_matplotlib(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(AngError, match="needs matplotlib"):
        run('plot(x, x, 0, 1, "p.png")')
