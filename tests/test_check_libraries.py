"""The shipped libraries pass their checks, and each misprint of the paper, put back in, does not."""

import re
from pathlib import Path

import pytest
from flint import fmpq

from angdsl import resources
from angdsl.commands.check.command import Tally, library_reports, main
from angdsl.terms.arithmetic import mul

LIBRARIES = {path.name: path for path in resources.shipped_libraries()}
PRINTED_IBP = Path(__file__).parent / "cases" / "printed_ibp.ang"

# These give a term its meaning, so no other route leads to their left side. Other checks of their file rest on them.
DEFINITIONS = {
    "artanh_sum.ang": ["artanh_sum_value", "artanh_sum_at_zero", "artanh_sum_at_one"],
    "branches.ang": ["branch_dimension", "branch_vectors"],
    "conventions.ang": ["unnormalised", "unnormalised_in_d"],
    "definite_integrals.ang": ["singular_integral_expansion", "unit_integral_in_parts"],
    "distributions.ang": ["delta_action", "derivative_action", "plus_action", "strong_plus_action"],
    "regions.ang": ["integral_by_regions"],
    "representations.ang": ["euler_integrand", "mellin_barnes_integrand"],
    "resummation.ang": ["nielsen_sum_value", "arctan_sum_value", "nielsen_sum_in_kinematics"],
    "stirling.ang": ["gamma_ratio_expansion"],
}
# These only raise an error.
REFUSALS = {
    "euler_expansion",
    "mellin_barnes_expansion",
    "unit_integral_expansion",
    "euler_pole",
    "mellin_barnes_pole",
    "gauss_singularity",
    "appell_singularity",
    "arctan_sum_singularity",
    "artanh_sum_unknown",
    "clausen_of_any_weight",
    "delta_has_no_series",
    "nielsen_of_any_weight",
    "zeta_derivative_pole",
    "plus_has_no_series",
    "li_of_varying_weight",
}


def test_every_shipped_rule_has_a_check_and_passes():
    reports = list(library_reports(edges=False))
    assert not any(report.failed for report in reports), "".join(report.err for report in reports)
    texts = [path.read_text() for path in resources.shipped_libraries()]
    names = {name for text in texts for name in re.findall(r"^rule (\w+)", text, re.MULTILINE)}
    assert names.difference(*(report.tried for report in reports), *DEFINITIONS.values(), REFUSALS) == set()


@pytest.mark.parametrize("file, name", [(file, name) for file, names in DEFINITIONS.items() for name in names])
def test_definition_off_by_one_part_in_a_thousand_is_caught(file, name):
    class Caught(BaseException):
        pass

    class FirstFailure(Tally):
        def fail(self, error):
            raise Caught

    tally = FirstFailure(edges=False)
    (rule,) = [rule for rule in tally.session.runtime.libraries.loaded[LIBRARIES[file]].rules if rule.name == name]
    right = rule.body.right
    rule.body = rule.body._replace(right=lambda frame: mul(right(frame), fmpq(1001, 1000)))
    with pytest.raises(Caught):
        tally.library(LIBRARIES[file])


def misprinted(path, right, wrong, folder):
    text = path.read_text()
    assert text.count(right) == 1
    (folder / path.name).write_text(text.replace(right, wrong))
    return str(folder / path.name)


def test_corrected_identities_of_the_paper_pass():
    assert main([str(PRINTED_IBP)]) == 0


@pytest.mark.parametrize(
    "rule, right, printed",
    [
        ("lowering", "= CofactorX(k, l, *v)", "= (-1)^(k + l) * CofactorX(k, l, *v)"),
        ("raising", "= CofactorCramerX(k, l, *v)", "= (-1)^(k + l) * CofactorCramerX(k, l, *v)"),
        ("lowering", "(J + 1 - d) * CramerX(k, *v)", "(J + 1 - d) * CramerX(k, *v, e)"),
        ("lowering", "(j[k] - 1) * Xc(k, k, v)", "(j[k] - 1) * Xc(k, k, [v, e])"),
        ("lowering", "(d - J - 1) * Xc(k, k, v)", "(d - J - 1) * Xc(1, 1, v)"),
        ("raising", "sum((1 + j[k]) * E[k]", "sum((1 + j[i]) * E[k]"),
    ],
    ids=["unsigned X", "unsigned Cramer X", "X_4 bar k", "X_4^(k,k)", "X^(1,1)", "1 + j_i"],
)
def test_misprint_in_the_form_of_the_paper_is_caught(rule, right, printed, tmp_path, capsys):
    assert main([misprinted(PRINTED_IBP, right, printed, tmp_path)]) == 1
    out, err = capsys.readouterr()
    assert f"the sides of the rule `{rule}` differ" in err and "1 passed, 1 failed" in out


@pytest.mark.parametrize(
    "file, right, wrong, checked, rule",
    [
        ("determinants", "cofactor(V, k, l))", "cofactor(V, k, l) * (-1)^(k + l))", "ibp", "lower_index"),
        ("determinants", "euclidean(v), k, l)", "euclidean(v), k, l) * (-1)^(k + l)", "ibp", "raise_index"),
        ("splitting", "/(2*v.w - v.v - w.w)", "/(2*v.w - v.v * w.w)", "splitting", "as_massless"),
        ("ibp", "+ sum(m[p] * (1 - dot(c,", "+ 1.001 * sum(m[p] * (1 - dot(c,", "ibp", "raise_index"),
        ("dimshift", "else _pinched(v, D) + (", "else _pinched(v, D) + 1.001 * (", "dimshift", "to_higher_dimension"),
    ],
    ids=["unsigned X", "unsigned Y", "lambda", "raising off by 1e-3", "shift off by 1e-3"],
)  # fmt: skip
def test_misprint_in_a_library_is_caught(file, right, wrong, checked, rule, tmp_path, monkeypatch, capsys):
    changed = misprinted(LIBRARIES[f"{file}.ang"], right, wrong, tmp_path)
    monkeypatch.setenv("ANGDSL_PATH", str(tmp_path))
    tally = Tally(edges=False)
    only = [r for m in tally.session.runtime.libraries.loaded.values() for r in m.rules if r.name == rule] or None
    tally.library(Path(changed).resolve() if file == checked else LIBRARIES[f"{checked}.ang"], only)
    assert f"the sides of the rule `{rule}` differ" in capsys.readouterr().err
