"""`angdsl scan`: its values, its reasons, and the files that it reads."""

import csv
import io
import math
from decimal import Decimal

import pytest

from angdsl import Session
from angdsl.commands.cli import main

TWO = "vectors a, b\nb.b = 0\nseries(I[1,1](a, b), eps, 1)\n"
CLEAN = "label,a.b,a.a\nfirst,0.75,0.25\nsecond,1.125,1e-1\n"


@pytest.fixture
def scan(tmp_path, capsys):
    def run_scan(script, table, *options):
        (tmp_path / "s.ang").write_text(script)
        (tmp_path / "p.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        code = main(["scan", str(tmp_path / "s.ang"), str(tmp_path / "p.csv"), *map(str, options)])
        out, err = capsys.readouterr()
        return code, list(csv.DictReader(io.StringIO(out))), err

    return run_scan


def branch_sums(setup, integral, row, order, digits=20):
    point = "".join(f"{name} = {text};" for name, text in row.items() if "." in name)
    series = Session().run(f"{setup}\n{point} nseries({integral}, eps, {order}, {digits})").value
    return {f"eps^{k}": Decimal(c.text()) for k, c in series.terms.items()}


def assert_matches(setup, integral, rows, order):
    for row in rows:
        expected = branch_sums(setup, integral, row, order)
        assert row["error"] == ""
        assert set(expected) <= set(row)
        for title in (title for title in row if title.startswith("eps^")):
            assert float(row[title]) == pytest.approx(float(expected.get(title, 0)), rel=1e-12, abs=0), row


@pytest.mark.parametrize(("integral", "order"), [("I[1,1,1](a, b, c)", 2), ("I[2,1,1](a, b, c)", 0)])
def test_generic_nearly_singular_and_degenerate_rows(scan, integral, order):
    setup = "vectors a, b, c; b.b = 0; c.c = 0"
    table = """a.a,a.b,c.a,b.c
        0.5,1,0.8,1.1
        0.9,1.2,0.9,1.5
        0.5,1,0.5,1.00000000000001
        0.25,0.6,0.6,1.2000000001
        0.25,0.6,0.6,1.2
        1e-12,1,0.8,1.1
        3/4,1/2,1,1
        1,1,1,1/3
        0,1,0.8,1.1
        0.75,1,1,2
        0.75,1,1,0
    """
    code, rows, _ = scan(f"{setup}\nseries({integral}, eps, {order})", table)
    assert code == 0
    assert len(rows) == 11
    assert_matches(setup, integral, rows, order)


def test_digits(scan):
    _, rows, _ = scan(TWO, CLEAN, "--digits", 40)
    for row in rows:
        expected = branch_sums("vectors a, b; b.b = 0", "I[1,1](a, b)", row, 1, 40)
        assert {title: Decimal(row[title]) for title in expected} == expected


def test_coefficients_without_a_closed_form(scan):
    setup = "vectors a, b, c, e; a.a = 0; b.b = 0; c.c = 0; e.e = 1/2; a.c = 1; a.e = 1; b.c = 1; b.e = 4/5; c.e = 1"
    _, rows, _ = scan(f"{setup}\nmaster_series(I[1,1,1,1](a, b, c, e), 1)", "a.b\n0.9\n2.5\n")
    assert_matches(setup, "I[1,1,1,1](a, b, c, e)", rows[:1], 1)
    assert "unphysical" in rows[1]["error"]


@pytest.mark.parametrize("last", ["s", "coeff(s, eps, 0)", "[s, 1]"])
def test_bad_rows_get_reasons_and_the_others_are_done(scan, last):
    reasons = {
        "1.9,0.75": "unphysical",
        "1,-0.1": "spacelike",
        "1,1.5": "exceeds 1",
        "abc,0.5": "a.b is `abc`",
        "nan,0.5": "a.b is `nan`",
        "1/0,0.5": "a.b is `1/0`",
        "1e999999999,0.5": "exponent",
        "1": "a.a is empty",
        "0,75,0,5": "has 4 cells",
        '"1"x,0.5': "quotation mark",
        "0.75,0.25": "",
    }
    code, rows, err = scan(TWO.replace("series", "s = series") + last, "a.b,a.a\n" + "\n".join(reasons))
    assert code == 1
    assert "p.csv:2: error: unphysical" in err
    assert "10 of 11 rows" in err
    for row, reason in zip(rows, reasons.values(), strict=True):
        assert reason in row["error"]
        assert bool(list(row.values())[2]) == (not reason) == (not row["error"])


def test_a_pole_without_a_column_is_not_dropped(scan):
    code, rows, _ = scan("vectors a\nseries(I[1](a), eps, 0)", "a.a\n0\n3/4\n")
    assert code == 1
    assert "eps^-1" in rows[0]["error"]
    assert float(rows[1]["eps^0"]) == pytest.approx(2 * math.pi * math.log(3), rel=1e-14)


def test_a_script_that_substitutes_is_not_derived_again(scan):
    _, rows, _ = scan(TWO.replace("series", "s = series") + "replace(s, a.b -> a.b)", "a.b,a.a\n1,0\n")
    assert "derived for a massive a" in rows[0]["error"]


def test_symbols_lists_and_complex_values(scan):
    code, rows, err = scan('print("hello")\n1 + 1\n[x*y, log(x), 0]', "x,y\n-1,1/4\n2,0\n")
    assert (code, err) == (0, "hello\n")
    assert list(rows[0].values()) == ["-1", "1/4", "-0.25", "3.14159265358979i", "0", ""]
    assert list(rows[1]) == ["x", "y", "value[1]", "value[2]", "value[3]", "error"]
    assert rows[1]["value[1]"] == "0"


def test_rows_that_cancel_or_overflow_are_redone(scan):
    _, rows, _ = scan("(exp(x) - 1 - x)/x^2", "x\n1e-12\n1e-400\n1000\n0\n")
    assert [row["value"] for row in rows] == ["0.500000000000167", "0.5", "1.97007111401705e428", ""]
    assert "division by zero" in rows[3]["error"]


def test_other_columns_stay_text(scan):
    _, rows, _ = scan("x", 'x,=id,value\n1,007,=1+1\n2,"a,""b""\nc",-2.50\n@x,+cmd,\n')
    assert [(row["'=id"], row["value"]) for row in rows] == [("007", "'=1+1"), ('a,"b"\nc', "-2.50"), ("'+cmd", "")]
    assert [(row["x"], row["value (2)"]) for row in rows] == [("1", "1"), ("2", "2"), ("'@x", "")]


@pytest.mark.parametrize(
    "table",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r").rstrip(),
        "sep=;\nlabel;a.b;a.a;\nfirst;0,75;0,25;\n;;;\nsecond;1,125;1e-1;\n",
        'label,a.b,a.a\nfirst,"0,75","0,25"\nsecond,"1,125",1E-1\n',
        "Points in a.b and a.a\n\nRun 3,,\n" + CLEAN.replace("\nsecond", "\n\n,,\n# more\nlabel,a.b,a.a\nsecond"),
        "# label  a.b  a.a\n  first   0.75   0.25\n second  1.125  1D-1\n",
        "label, a.b , a.a\nfirst, +0.75, 0.25\u00a0\nsecond, 1.125, 1*^\u22121\n\x1a",
    ],
)
def test_files_as_people_save_them(scan, table):
    assert scan(TWO, table) == scan(TWO, CLEAN)


def test_legacy_code_pages(scan):
    _, rows, err = scan("x", "x,who\n1,Müller\n".encode("cp1252"))
    assert rows[0]["who"] == "Müller"
    assert "p.csv:2: warning" in err
    assert scan("x", "x,who\n1,точка\n".encode("cp1251"), "--encoding", "cp1251")[1][0]["who"] == "точка"


def test_a_possible_thousands_separator_is_not_guessed(scan):
    assert "--decimal point" in scan("x", "x;n\n0,5;a\n1.250;b\n")[1][1]["error"]
    assert "--decimal comma" in scan("x", 'x\n"1,250"\n')[1][0]["error"]
    assert scan("x", 'x\n"1,250"\n', "--decimal", "comma")[1][0]["value"] == "1.25"


def test_a_column_for_an_assigned_invariant_must_agree(scan):
    _, rows, _ = scan(TWO, "a.a,a.b,b.b\n0.5,1,0.0\n0.5,1,0.25\n")
    assert rows[0]["error"] == ""
    assert "b.b is 0.25, but the script sets it to 0" in rows[1]["error"]


@pytest.mark.parametrize(
    ("script", "table", "message"),
    [
        (TWO, "a.b\n1\n", "depends on a.a, but"),
        (TWO, "A.A,a.b\n1,1\n", "if `A.A` is meant to be a.a"),
        (TWO, "0.5,1\n", "depends on a.a and a.b"),
        (TWO, "a.a,a.b,b.a\n1,1,1\n", "2 columns name a.b"),
        (TWO, "\n\n", "is empty"),
        (TWO, b"PK\x03\x04....", "save the table as CSV"),
        ("vectors a, b; a.b = 2*x; a.b", "x,a.b\n1,1\n", "the script sets a.b = 2*x"),
        ("vectors a; I[1](a)", "a.a\n1\n", "series(e, eps, n)"),
        ("print(x)", "x\n1\n", "has no value"),
        ('"text"', "x\n1\n", "s.ang:1:1: error: expected a series"),
    ],
)
def test_refusals_leave_the_output_alone(scan, tmp_path, script, table, message):
    (tmp_path / "out.csv").write_text("precious")
    code, _, err = scan(script, table, "-o", tmp_path / "out.csv")
    assert code == 1
    assert message in err
    assert (tmp_path / "out.csv").read_text() == "precious"


@pytest.mark.parametrize("name", ["p.csv", "s.ang"])
def test_the_inputs_are_never_overwritten(scan, tmp_path, name):
    code, _, err = scan(TWO, CLEAN, "-o", tmp_path / name)
    assert code == 1
    assert "itself" in err
    assert (tmp_path / name).read_text() in (TWO, CLEAN)
