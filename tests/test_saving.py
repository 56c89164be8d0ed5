"""`save`, and `read` of what it wrote: in the same session, and in a later one."""

from pathlib import Path

import pytest

from angdsl import AngError, Session

SETUP = """
vectors a, b; a.a = 0; vector r = [5, 0, 3, x]; indices mu, nu; noncommuting g
momenta p, q; p^2 = 0; q^2 = Q2; (p + q)^2 = s; [k1, k2] = decay(p + q, 0, m2)
rule halve: f(n_) -> f(n/2) if integer(n/2)
rules mine = halve, lower_index
"""

VALUES = [
    "[0, -3/7, 10^5000/3, true, false, [], [[x]], \"a \\\"quoted\\\" \\\\ é\t\"]",
    "(x + α + _y)^5/(x - eps)^2/a.b + sqrt(2 + x)*1i/(1 + log(x)) + x^(1/3 - eps)*exp(pi*x) + EulerGamma",
    "f(a + 2*r, [1, \"s\"]; y) * h[1](x) * G(1, 0; x) * diff(f(x), x)",
    "[a, r, p - x*k2, vector([1, 2]), p - p, mu]",
    "reduce(I[2,1](a, b)) + I[1](r; d+2) + subs(I[1](b), [b.b -> 1/2]) + Laurent(I[1,1](a, b), 3)",
    "named(reduce(I[2,1](b, r)))",
    "[series(I[1,1](a, b), eps, 1), series(sqrt(x)*log(x), x, 2), series(1/x, x, 1, 2), O(eps^0)]",
    "[N(pi, 40), N(-1/3 + 1i*sqrt(2)) * 10^-400, nseries(I[1]([2, 1]), eps, 1, 25)]",
    "angint(k1(mu)/(p.k1 * q.k2), k1) + levi_civita(p, q, mu, nu) * p(nu) + metric(mu, nu) + g(1)*g(0)",
    "series(phase_space(1/(p.k1 * q.k2), k1), eps, 0)",
    "[halve, mine, lower_index, ibp, a.b -> 1/2, x -> y, f(x_) -> x^2 if x > 0]",
]  # fmt: skip


@pytest.fixture(scope="module")
def sessions():
    pair = Session(), Session()
    for session in pair:
        session.run(SETUP)
    return pair


@pytest.mark.parametrize("value", VALUES)
def test_every_kind_of_value_reads_back_equal(sessions, tmp_path, value):
    path = tmp_path / "value.txt"
    sessions[0].run(f'save("{path}", {value})')
    for session in sessions:
        assert str(session.run(f'read("{path}") == {value}')) == "true"


def test_a_later_run_needs_no_declarations(sessions, tmp_path):
    path = tmp_path / "value.txt"
    e = "reduce(I[2,1](a, b)) + angint(1/(p.k1 * q.k2), k1)"
    numbers = "nseries(subs(e, [a.b -> 1/2, b.b -> 1/3, s -> 9, Q2 -> 2, m2 -> 1]), eps, 0, 20)"
    expected = str(sessions[0].run(f'e = {e}; save("{path}", e); {numbers}'))
    assert str(Session().run(f'e = read("{path}"); {numbers}')) == expected
    # The integrals keep a.a = 0, whatever the reading script says.
    assert str(Session().run(f'vectors a, b; a.a = 1/5; e = read("{path}"); {numbers}')) == expected


def test_the_conditions_of_a_result_are_kept(sessions, tmp_path):
    path = tmp_path / "value.txt"
    sessions[0].run(f'save("{path}", coeff(series(phase_space(1, k1), eps, 0), eps, 0))')
    with pytest.raises(AngError, match="is closed"):
        Session().run(f'subs(read("{path}"), [s -> 1, m2 -> 2])')
    with pytest.raises(AngError, match="is closed"):
        Session().run(f's = 1; m2 = 2; read("{path}")')


def test_variables_of_the_reader_apply_unless_the_writer_had_them_too(tmp_path):
    path = tmp_path / "value.txt"
    assert str(Session().run(f'e = x + y; x = 3; save("{path}", e); read("{path}") == e')) == "true"
    assert str(Session().run(f'x = 5; y = 7; read("{path}")')) == "x + 7"


def test_version_1_keeps_opening():
    """Written by `SETUP`, then save(path, [series(angint(1/p.k1, k1), eps, 0), reduce(I[2,1](a, b)), N(pi)])."""
    path = Path(__file__).parent / "data" / "saved_version_1.txt"
    values = "[series(angint(1/p.k1, k1), eps, 0), reduce(I[2,1](a, b)), N(pi)]"
    assert str(Session().run(f'{SETUP}\nread("{path}") == {values}')) == "true"


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda text: text.replace("version 1", "version 2"), "later release"),
        (lambda text: text[: text.index("value =")], "not complete"),
        (lambda text: text.replace("call(", "write_file("), "damaged"),
        (lambda text: text.replace("x^2 if", 'write_file(\\"a\\", \\"b\\") if'), "nothing in a text is run"),
    ],
)
def test_a_changed_file_is_refused(sessions, tmp_path, change, message):
    path = tmp_path / "value.txt"
    sessions[0].run(f'save("{path}", [f(x_) -> x^2 if x > 0, log(x) + 12345])')
    path.write_text(change(path.read_text()))
    with pytest.raises(AngError, match=message):
        sessions[1].run(f'read("{path}")')


def test_an_older_file_is_kept_and_paths_count_from_the_script(tmp_path):
    (tmp_path / "job.ang").write_text('save("v.txt", 1); save("v.txt", 2); [read("v.txt"), read("v.txt.~1~")]')
    assert str(Session().run_file(tmp_path / "job.ang")) == "[2, 1]"
