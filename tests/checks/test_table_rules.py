"""A table in JANAF's layout is made from NASA's carbon dioxide, and single cells are spoilt."""

import math
from dataclasses import replace

import pytest

from thermoterm.engine.cases.check.plots import fault_plot
from thermoterm.engine.checks import check
from thermoterm.engine.constants import R

COLUMNS = ["T", "Cp", "S", "gef", "H", "dfH", "dfG", "logKf"]
HEAD = "Carbon Dioxide (CO2)\tC1O2(g)\nT(K)\tCp\tS\t-[G-H(Tr)]/T\tH-H(Tr)\tdelta-f H\tdelta-f G\tlog Kf\n"


@pytest.fixture
def rows(nasa):
    found = {}
    for T in [298.15, *range(300, 2100, 100)]:
        state, elements = nasa["CO2(g)"].state(T), [nasa[name].state(T) for name in ("C(gr)", "O2(g)")]
        H = state.H - nasa["CO2(g)"].state(298.15).H
        dfH, dfG = state.H - sum(e.H for e in elements), state.G - sum(e.G for e in elements)
        values = [
            T,
            state.Cp,
            state.S,
            state.S - H / T,
            H / 1e3,
            dfH / 1e3,
            dfG / 1e3,
            -dfG / (R * T * math.log(10)),
        ]
        found[T] = dict(zip(COLUMNS, values, strict=True))
    return found


def text(rows):
    return HEAD + "".join("\t".join(f"{x:.3f}" for x in row.values()) + "\n" for row in rows.values())


def checked(rows, tmp_path):
    (tmp_path / "C-095.txt").write_text(text(rows))
    return check(tmp_path / "C-095.txt")


def test_a_sound_table_passes(rows, tmp_path):
    assert not checked(rows, tmp_path).findings


@pytest.mark.parametrize(
    ("changes", "rule", "cause"),
    [
        ({"S": lambda x: x + 10}, "table-entropy", "a wrong digit"),
        ({"H": lambda x: x * 10}, "table-enthalpy", "a wrong exponent"),
        ({"gef": lambda x: x - 1}, "table-gibbs", "a wrong digit"),
        ({"logKf": lambda x: x + 1}, "log-kf", "a wrong digit"),
        ({"dfG": lambda x: x - 100}, "log-kf", "a wrong digit"),
        ({"dfH": abs, "dfG": abs}, "table-sign", "a lost sign"),
    ],
)
def test_a_wrong_cell_is_found_and_mended(rows, tmp_path, changes, rule, cause):
    original = text(rows)
    rows[1100] |= {key: change(round(rows[1100][key], 3)) for key, change in changes.items()}
    result = checked(rows, tmp_path)
    finding = next(f for f in result.errors if f.rule == rule)
    assert (finding.T, finding.line, finding.cause) == (1100, 12, cause)
    plot = fault_plot(finding)
    assert plot.marks[0].x == 1100 and list(plot.series[0].x) == list(rows)
    if rule in ("table-gibbs", "log-kf", "table-sign"):
        assert (plot.series[1].name, plot.series[1].y) == ("fixed", [finding.edits[0].new])
    correction = result.write_fixed(tmp_path / "fixed.txt")
    assert correction.path.read_text() == original and not correction.warnings


def test_a_restored_sign_is_not_reported_again_as_a_repair(rows, tmp_path):
    rows[1100] |= {key: abs(rows[1100][key]) for key in ("dfH", "dfG")}
    assert [finding.rule for finding in checked(rows, tmp_path).findings] == ["table-sign"]


def test_a_peak_of_cp_between_two_rows_is_only_a_warning_for_a_solid(rows, tmp_path):
    """5 kJ/mol are taken up at 1050 K, so H and S step together and Cp shows nothing."""
    for T, row in rows.items():
        if T > 1050:
            row |= {
                "H": row["H"] + 5,
                "S": row["S"] + 5000 / 1050,
                "gef": row["gef"] + 5000 / 1050 - 5000 / T,
            }
    for phase, severity in (("(g)", "error"), ("(cr)", "warning")):
        path = tmp_path / f"{severity}.txt"
        path.write_text(text(rows).replace("(g)", phase))
        [finding] = check(path, rules="joins").findings
        assert (finding.rule, finding.T, finding.severity) == ("table-enthalpy", 1100, severity)


def test_a_wrong_cp_is_named(rows, tmp_path):
    rows[1100]["Cp"] += 17.3
    [finding] = checked(rows, tmp_path).findings
    assert finding.rule == "table-enthalpy" and "Cp at 1100 K should be about 55.4" in finding.message


def test_a_column_in_calories(rows, tmp_path):
    for row in rows.values():
        row["H"] /= 4.184
    causes = {f.cause for f in checked(rows, tmp_path).errors if f.rule.startswith("table-")}
    assert causes == {"calories for joules in the column H"}


@pytest.mark.parametrize(
    "spoilt",
    ["text", {"logKf": [1.0]}, {"T": ["hot"], "line": [3]}, {"T": [300, 400], "line": [3], "dfG": [1]}],
)
def test_columns_spoilt_by_a_hand_edit_leave_the_other_rules_working(rows, tmp_path, findings_of, spoilt):
    rows[1100]["S"] += 10
    record = checked(rows, tmp_path).findings[0].records[0]
    found = findings_of(replace(record, extra={"columns": spoilt, "restored": 7}))
    assert list(found) == ["table-entropy"] and found["table-entropy"].T == 1100
