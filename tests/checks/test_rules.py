"""Each rule passes a sound record and catches a spoilt one."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from thermoterm.engine.cases.check.plots import fault_plot
from thermoterm.engine.checks import check, screen
from thermoterm.engine.checks.catalog import RULES
from thermoterm.engine.checks.run import apply_rules
from thermoterm.engine.checks.survey import Survey
from thermoterm.engine.constants import ATM, R
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Interval, Polynomial

INVERTED = "Br2(cr) U3O8(II) Ca(a) CrN(cr) FeCl3(cr) FeOCl(cr) Fe3O4(cr) Li(cr) NH4F(cr) Si(cr) Ti3O5(a)"


def constant(record, Cp, h=0.0, s=0.0, Tmin=298.15, Tmax=1000.0, **fields):
    curve = Polynomial((Interval(Tmin, Tmax, (0.0,), (Cp,), h, s),))
    return replace(record, curve=curve, **{"dfH298": None, "H298_H0": None} | fields)


def test_the_errors_in_nasa_are_these():
    result = check("nasa")
    assert result.checked == 2111
    assert {(f.substance, f.rule) for f in result.errors} == {
        *((name, "interval-inverted") for name in INVERTED.split()),
        ("ADN", "molar-mass"),
        ("In+(g)", "ion-enthalpy"),  # 7 kJ/mol, against 241 for the atom
        ("AlOCl(g)", "misprint"),
        ("SnCl2(g)", "misprint"),
    }
    message = next(f.message for f in result.errors if f.substance == "ADN")
    assert "630" in message and "124.056" in message
    assert [f.severity for f in result.findings] == sorted(f.severity for f in result.findings)


def test_sound_records_pass(nasa, findings_of):
    names = ("O2(g)", "O(g)", "O+(g)", "e-(g)", "H2O(g)", "H2O(L)", "H2O(cr)", "Al(cr)", "Al(L)", "U(g)")
    assert findings_of(*(nasa[name] for name in names)) == {}


@pytest.mark.parametrize(
    ("name", "Cp", "s", "rule"),
    [
        ("Al2O3(a)", -10.123, 200, "cp-positive"),
        ("Al2O3(a)", 80.123, -600, "entropy-positive"),
        ("OH-(g)", 29.123, -200, "entropy-positive"),
        ("CO(g)", 15.123, 100, "gas-cp-minimum"),
        ("CO(g)", 95.123, 0, "gas-cp-maximum"),
    ],
)
def test_physical_limits(nasa, name, Cp, s, rule):
    [finding] = screen([constant(nasa[name], Cp, h=1234.5, s=s)])
    assert (finding.rule, finding.severity) == (rule, "error")
    assert name in str(finding) and 298.15 <= finding.T <= 1000
    curve = fault_plot(finding).series[0]
    assert curve.y[0] == pytest.approx(s + Cp * math.log(298.15) if "entropy" in rule else Cp)


def test_a_solute_may_have_a_negative_cp_and_entropy_and_is_no_phase_of_its_formula(nasa, findings_of):
    solute = constant(nasa["NaCl(cr)"], -90.123, s=100, Tmin=1074.0, Tmax=1100.0, name="NaCl(aq)")
    assert "cp-positive" in findings_of(replace(solute, name="NaCl(b)"))
    assert findings_of(nasa["NaCl(cr)"], replace(solute, phase="aqueous")) == {}


def test_enthalpy_stays_above_that_at_zero_kelvin(nasa):
    assert [f.rule for f in screen([replace(nasa["CO2(g)"], H298_H0=-9365.0)])] == ["enthalpy-positive"]


@pytest.mark.parametrize(
    ("Tmin", "rule"), [(900.0, "interval-overlap"), (1100.0, "interval-gap"), (7000.0, "interval-inverted")]
)
def test_intervals(nasa, altered, Tmin, rule):
    found = {f.rule: f for f in screen([altered(nasa["H2O(g)"], 1, Tmin=Tmin)])}
    assert found[rule].size == (1000 if Tmin > 6000 else 100) and found[rule].severity == "error"


def test_duplicates_but_not_continuations(nasa):
    assert [f.rule for f in screen([nasa["CO(g)"], replace(nasa["CO(g)"])])] == ["duplicate"]
    assert not check("nasa", rules="duplicate").findings


def test_molar_mass_with_transposed_digits(nasa, findings_of):
    found = findings_of(replace(nasa["CO(g)"], stated_molar_mass=0.0820101))["molar-mass"]
    assert (found.cause, found.fix) == ("two transposed digits", "molar mass: 82.0101 -> 28.0101")


@pytest.mark.parametrize(("factor", "cause"), [(-1, "a lost sign"), (1 / 4.184, "calories for joules")])
def test_stated_enthalpy(nasa, findings_of, factor, cause):
    found = findings_of(replace(nasa["CO2(g)"], dfH298=-393510.0 * factor))["formation-enthalpy"]
    assert found.cause == cause and found.edits[0].new == pytest.approx(-393510)


def test_a_curve_fitted_to_a_wrong_enthalpy_does_not_overrule_the_stated_one(nasa, altered, findings_of):
    shift = -393510 * 3.184 / 8.31451
    found = findings_of(altered(nasa["CO2(g)"], None, h=lambda h: h + shift))["formation-enthalpy"]
    assert "calories" in found.cause and found.fix is None


def test_reference_element(nasa, altered):
    raised = replace(altered(nasa["N2(g)"], None, h=lambda h: h + 1000), dfH298=None)
    [finding] = screen([raised])
    assert (finding.rule, finding.severity) == ("reference-element", "error")
    assert finding.size == pytest.approx(8314.5, abs=1)
    assert not screen([nasa["N2(g)"], replace(raised, name="N2*(g)")])


def test_jump_is_judged_against_the_printed_digits(nasa, findings_of):
    def rounded(x):
        return float(f"{x:.2e}")

    record = nasa["C6H6(g)"]
    short = [
        replace(i, coefficients=tuple(map(rounded, i.coefficients)), h=rounded(i.h), s=rounded(i.s))
        for i in record.curve.intervals
    ]
    curve = Polynomial(tuple(short), record.curve.scale)
    assert abs(curve.at(1000, above=True)[2] - curve.at(1000)[2]) > 0.1 * R
    assert "jump" not in findings_of(replace(record, curve=curve))


def test_jump_and_its_tolerance(nasa, altered, findings_of):
    record = altered(nasa["H2O(g)"], 1, h=lambda h: h + 237.71)
    found = findings_of(record)["jump"]
    assert (found.T, found.severity, found.fix) == (1000, "error", None)
    assert found.size == pytest.approx(0.23771, rel=1e-3) and "1.976 kJ/mol" in found.message
    assert not findings_of(record, tolerances={"jump": 0.3})


def test_one_interval_at_another_pressure(nasa, altered, findings_of):
    found = findings_of(altered(nasa["H2O(g)"], 1, s=lambda s: s - 0.013163))["jump"]
    assert "1 atm for 1 bar" in found.cause


def test_transitions(nasa, altered, findings_of):
    solid, liquid = nasa["Al(cr)"], nasa["Al(L)"]
    found = findings_of(solid, altered(liquid, 0, h=lambda h: h - 2000))
    assert pytest.approx(933.61) == found["transition-heat"].T
    assert found["transition-gibbs"].size == pytest.approx(2000 / 933.61, rel=1e-3)


def test_entropy_order(nasa, altered, findings_of):
    # The liquid gains 20 R, which is more than the entropy of evaporation at 298.15 K.
    found = findings_of(nasa["H2O(g)"], altered(nasa["H2O(L)"], None, s=lambda s: s + 20))["phase-entropy"]
    evaporation = nasa["H2O(g)"].state(298.15).S - nasa["H2O(L)"].state(298.15).S
    assert (found.substance, found.size) == ("H2O(L)", pytest.approx(20 * R - evaporation, abs=0.01))
    assert "phase-entropy" in findings_of(nasa["Al(cr)"], altered(nasa["Al(L)"], None, s=lambda s: s - 3))
    assert "cluster-entropy" in findings_of(nasa["Na(g)"], altered(nasa["Na2(g)"], None, s=lambda s: s - 20))


def test_other_source_names_the_confusion(nasa, altered, findings_of):
    water = replace(nasa["H2O(g)"], dfH298=None, H298_H0=None)
    assert findings_of(replace(water, P0=ATM))["other-source"].cause == "1 atm for 1 bar"
    assert findings_of(altered(water, None, h=lambda h: h + 5000))["other-source"].size == pytest.approx(
        41572.55
    )
    in_calories = altered(
        water,
        None,
        coefficients=lambda cp: tuple(c / 4.184 for c in cp),
        h=lambda h: h / 4.184,
        s=lambda s: s / 4.184,
    )
    found = findings_of(in_calories)["other-source"]
    assert found.cause == "calories for joules"
    assert found.edits[0].new == pytest.approx(water.curve.intervals[0].coefficients[0])


def test_other_source_names_a_sign_or_unit_in_the_enthalpy_alone(nasa, altered, findings_of):
    water = replace(nasa["H2O(g)"], dfH298=None, H298_H0=None)

    def cause(H):
        shift = (H - water.state(298.15).H) / water.curve.scale
        return findings_of(altered(water, None, h=lambda h: h + shift))["other-source"].cause

    assert cause(241_826) == "a lost sign in the enthalpy"
    assert cause(-241_826 / 4.184) == "calories for joules in the formation enthalpy"
    at_1_atm = altered(water, None, s=lambda s: s - math.log(1.01325))
    assert "with a standard pressure of 1 atm the two agree" in findings_of(at_1_atm)["other-source"].message


def test_a_record_with_one_interval_is_fixed_only_if_another_source_confirms_it(nasa, findings_of):
    record = nasa["CO2(g)"]
    lower = record.curve.intervals[0]
    spoilt = replace(lower, coefficients=tuple(-c if n == 2 else c for n, c in enumerate(lower.coefficients)))
    record = replace(record, curve=Polynomial((spoilt,), record.curve.scale), dfH298=None, H298_H0=None)
    [edit] = findings_of(record)["entropy-positive"].edits
    assert edit.new == lower.coefficients[2]
    assert findings_of(record, against="supplement")["entropy-positive"].fix is None


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"standard_pressure": 0}, "above zero"), ({"severity": "fatal"}, "error or warning")],
)
def test_bad_keywords(options, reason):
    with pytest.raises(InputError, match=reason):
        check("supplement", **options)


def test_an_isomer_is_not_the_same_substance(nasa, findings_of):
    assert not findings_of(replace(nasa["HNC(g)"], name="iso(g)", label="", cas="", aliases=()))


def test_additivity(nasa, altered, findings_of):
    assert "additivity" in findings_of(altered(nasa["MgO(cr)"], None, s=lambda s: s + 12))


def test_homologous_series_blames_one_member(nasa, findings_of):
    chain = [nasa[f"N-{stem}ane(g)"] for stem in ("pent", "hex", "hept", "oct", "non", "dec")]
    assert "homologous-series" not in findings_of(*chain)
    chain[2] = replace(chain[2], dfH298=chain[2].dfH298 + 20e3, curve=None)
    assert findings_of(*chain)["homologous-series"].substance == "N-heptane(g)"


NUMBER = st.sampled_from([0.0, 1.0, -2.5, 1e-300, -1e99, 1e150, 3.3e-7, 12345.678])
LIMIT = st.sampled_from([-5.0, 0.0, 1e-9, 298.15, 1000.0, 1000.0, 6000.0, 1e99])
INTERVAL = st.builds(
    Interval, LIMIT, LIMIT, st.just((-2.0, 0.0, 4.0)), st.tuples(*[NUMBER] * 3), NUMBER, NUMBER, st.booleans()
)


@settings(max_examples=25, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    intervals=st.lists(INTERVAL, max_size=3),
    name=st.sampled_from(["O2(g)", "Al(cr)", "MgO(cr)"]),
    stated=NUMBER,
)
def test_absurd_records_give_findings_and_no_crash(nasa, findings_of, intervals, name, stated):
    record = replace(nasa[name], curve=Polynomial(tuple(intervals)), dfH298=stated)
    found = findings_of(record, nasa["Al(L)"], nasa["O(g)"])
    for finding in found.values():
        fault_plot(finding)
    assert all(0 <= i.Tmin < i.Tmax for i in intervals) or found.keys() & {"interval-inverted", "unreadable"}


def test_the_manual_has_each_rule_with_its_severity_and_tolerance():
    text = (Path(__file__).parents[2] / "docs" / "checks.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| `([a-z-]+)` \| (error|warning)(?: from ([\d.]+))? \| ([\d.e-]+)", text)
    assert [name for name, *_ in rows] == list(RULES)
    for name, severity, error_from, tolerance in rows:
        rule = RULES[name]
        assert (severity, float(tolerance)) == (rule.severity, rule.tolerance), name
        assert severity == "warning" or float(error_from or 0) == rule.error_from, name


def test_a_fault_at_another_join_neither_hides_a_misprint_nor_borrows_its_fix(nasa, altered):
    record = altered(altered(nasa["N2(g)"], 0, s=abs), 2, h=lambda h: h + 437.77)
    found = {f.T: f.fix for f in apply_rules(Survey([record]), [RULES["jump"]], {"jump": 0.01})[0]}
    assert found == {1000: "b2 of 200-1000 K: 1.076003744E+01 -> -1.076003744E+01", 6000: None}
