from dataclasses import replace

import pytest

from thermoterm.engine.cases.check.plots import fault_plot
from thermoterm.engine.checks import check
from thermoterm.engine.checks.catalog import KINDS, checked_tolerances
from thermoterm.engine.checks.run import apply_rules
from thermoterm.engine.checks.survey import Survey


@pytest.fixture(scope="module")
def chemsep():
    return check("chemsep", rules="fluids")


def test_the_known_faults_of_chemsep(chemsep):
    errors = {(f.substance, f.rule): f for f in chemsep.errors}
    assert "Vc is 0.031" in errors["Diisopropylamine(g)", "fluid-compressibility"].message
    assert {("Phthalic acid(g)", "fluid-boiling"), ("3-methylpentane(g)", "fluid-ideal-gas")} < set(errors)
    assert not {"Water(g)", "Methane(g)", "Nitrogen(g)", "Benzene(g)"} & {
        f.substance for f in chemsep.findings
    }
    assert all(fault_plot(finding).series for finding in chemsep.errors)


def test_not_applicable_is_neither_pass_nor_failure(chemsep):
    reasons = {(item.substance, item.rule): item.reason for item in chemsep.not_applicable}
    assert "0.7 Tc" in reasons["Carbon dioxide(g)", "fluid-acentric"]
    assert "solid" in reasons["N-eicosane(g)", "fluid-density"]
    assert "Tc is 190.56" in reasons["Methane(g)", "fluid-density"]
    assert not set(reasons) & {(f.substance, f.rule) for f in chemsep.findings}


@pytest.mark.parametrize(
    ("key", "factor", "rule", "cause"),
    [
        ("Vc", 10, "fluid-compressibility", "a wrong exponent"),
        ("Zc", 10, "fluid-compressibility", "a wrong exponent"),
        ("omega", -1, "fluid-acentric", "a wrong sign"),
        ("Tb", 1.1, "fluid-boiling", None),
        ("standard_density", 0.1, "fluid-density", None),
    ],
)
def test_a_spoilt_constant(nasa, findings_of, key, factor, rule, cause):
    record = nasa["Benzene(g)"]
    found = findings_of(replace(record, fluid={**record.fluid, key: record.fluid[key] * factor}))
    assert list(found) == [rule] and (found[rule].severity, found[rule].cause) == ("error", cause)
    if cause:
        assert found[rule].edits[0].new == pytest.approx(record.fluid[key])
    assert {series.style for series in fault_plot(found[rule]).series} == {"line", "points"}


def test_a_curve_of_another_substance(nasa, findings_of):
    record = replace(nasa["Benzene(g)"], curve=nasa["C2H4(g)"].curve, dfH298=None)
    assert "fluid-ideal-gas" in findings_of(record)


def test_tolerance_depends_on_the_class(nasa, findings_of):
    def off_by_4_percent(record):
        return findings_of(replace(record, fluid={**record.fluid, "Zc": record.fluid["Zc"] * 1.04}))

    assert "fluid-compressibility" in off_by_4_percent(nasa["Argon(g)"])
    assert "fluid-compressibility" not in off_by_4_percent(nasa["Water(g)"])


@pytest.mark.parametrize(
    ("key", "rule"),
    [
        ("Vc", "fluid-compressibility"),
        ("omega", "fluid-acentric"),
        ("Tb", "fluid-boiling"),
        ("liquid_density", "fluid-density"),
    ],
)
def test_a_missing_constant_is_named_as_the_reason(nasa, key, rule):
    record = nasa["Benzene(g)"]
    record = replace(record, fluid={k: value for k, value in record.fluid.items() if k != key})
    findings, not_applicable = apply_rules(Survey([record]), KINDS["fluids"], checked_tolerances({}))
    assert not findings and [(item.rule, item.reason) for item in not_applicable] == [
        (rule, f"It has no {key}.")
    ]
