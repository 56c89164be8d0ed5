"""Scripts as people save them, and `use`."""

import codecs

import pytest

from angdsl import Session
from angdsl.errors import AngError

SCRIPT = "# Schrödinger, à 90°\nvectors a, b\na.b = 1/2\ne = 2*pi/a.b^2\n    - eps\ne\n"
SAVED = {
    "byte-order mark": SCRIPT.encode("utf-8-sig"),
    "CRLF": SCRIPT.replace("\n", "\r\n").encode(),
    "CR": SCRIPT.replace("\n", "\r").encode(),
    "UTF-16": SCRIPT.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + SCRIPT.encode("utf-16-be"),
    "UTF-16 without a mark": SCRIPT.encode("utf-16-le"),
    "Latin-1": SCRIPT.replace(" ", "\xa0").replace("*", "·").encode("latin-1"),
    "no final newline": SCRIPT.rstrip().encode(),
    "tabs": SCRIPT.replace("    ", "\t").replace("\n", " \t\n").encode(),
    "pasted": SCRIPT.translate(str.maketrans("-*. ", "−··\xa0")).replace("eps", "ε").replace("pi", "π").encode(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_a_saved_script_gives_the_clean_result(run, tmp_path, data):
    (tmp_path / "s.ang").write_bytes(data)
    assert str(Session().run_file(tmp_path / "s.ang")) == run("8*pi - eps")


@pytest.mark.parametrize(
    ("pasted", "typed"),
    [
        ("2·a·b²", "2*a.b^2"),
        ("x/a·b·y", "x/a.b*y"),
        ("−(a + b)⋅b", "-(a + b).b"),
        ("x^2·y⁻¹ × 1e−3", "x^2/y/1000"),
        ("angint(a·k^2/k·b, k)", "I[-2,1](a, b)"),
        ("a·a = 0; subs(I[1](a), [a·a → 1/2])", "subs(I[1](a), [a.a -> 1/2])"),
        ("a·b = 1; unset a·b; a·b", "a.b"),
    ],
)
def test_signs_from_a_paper(run, pasted, typed):
    run("vectors a, b")
    assert run(pasted) == run(typed)


def test_standard_input_is_decoded_like_a_file(command):
    assert command(input="x − 1\r\n".encode("utf-16"), text=False).stdout.strip() == b"x - 1"


def test_a_file_is_found_from_the_file_that_uses_it_and_runs_once(tmp_path, capsys):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "inner.ang").write_text('print("read"); _secret = 2; def twice(x) = _secret*x')
    (tmp_path / "lib" / "outer.ang").write_text('use "inner.ang"\nrule r: f(x_) -> twice(x)')
    (tmp_path / "s.ang").write_text('use "lib/outer.ang"\nuse "lib/inner.ang"\napply(f(3), outer) + _secret')
    assert str(Session().run_file(tmp_path / "s.ang")) == "_secret + 6"
    assert capsys.readouterr().out == "read\n"


def test_a_circle_of_use_is_spelt_out(tmp_path):
    (tmp_path / "one.ang").write_text('use "two.ang"')
    (tmp_path / "two.ang").write_text('\nuse "one.ang"')
    with pytest.raises(AngError, match="two.ang:2:1: error: circular `use`: one.ang uses two.ang uses one.ang"):
        Session().run_file(tmp_path / "one.ang")


def test_a_file_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "absent.ang"):
        with pytest.raises(AngError, match="cannot read"):
            Session().run_file(path)
