"""Each sheet is read with the right values, or refused with its cure. None is misread."""

import math
from collections import Counter

import nasa_numbers as nasa
import pytest
from peoples_sheets import DATA, POINTS, table, write

import thermoterm
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.formats.cells import read_sheets

ONLY_CP = ("cubic.csv", "over_R.tsv", "celsius_cubic.csv", "theta.xlsx", "flue_gas.xlsx", "газы.txt")
# file: what the refusal must say
REFUSED = dict.fromkeys([*ONLY_CP, "simulator_export.csv"], "need a column such as 'S298") | {
    "DSC_run4.xlsx": "needs a column such as 'S",
    "endmembers.csv": "no known reading gives a physical Cp.*--cp-form",
    "установка.csv": "'N', may be a row number",
    "with_results.csv": "'K', may be a result",
    "mass_fractions.csv": "'Y_CH4', is not T, P or a known substance",
    "thousands.csv": "decimal mark or a thousands separator",
    "scripted.xlsx": "has no saved value",
}
# What a user would state after each refusal
CURES = {
    "установка.csv": ["N=label"],
    "with_results.csv": ["K=label", "5=label"],
    "mass_fractions.csv": [f"Y_{name}={name} (mass fraction)" for name in ("CH4", "O2", "N2")],
}


def formula(name):
    return str(Formula(nasa.record(name)["formula"].items()))


def read_data(path, sample):
    found = thermoterm.find(sources=path)
    assert len(found) == len(sample.records)
    for entry, name in zip(
        found if len(found) == 1 else by_formula(found, sample), sample.records, strict=True
    ):
        assert entry.formula == formula(name)
        assert (entry.phase == "gas") == name.endswith("(g)")
        got = thermoterm.props(entry.name, sample.T, sources=path)
        Cp, H, S = nasa.state(name, sample.T)
        assert got.Cp[0] == pytest.approx(Cp, rel=0.02)
        if "H" in sample.gives:
            assert got.H[0] == pytest.approx(H, abs=400)
        else:
            assert math.isnan(got.H[0])
        if "S" in sample.gives:
            assert got.S[0] == pytest.approx(S, abs=0.5 if "H" in sample.gives else 0.05)


def by_formula(found, sample):
    formulas = [formula(name) for name in sample.records]
    return sorted(found, key=lambda entry: formulas.index(entry.formula))


@pytest.mark.parametrize("sample", DATA, ids=lambda sample: sample.file)
def test_data(sample, tmp_path):
    path = write(sample, tmp_path)
    if sample.file in REFUSED:
        with pytest.raises(thermoterm.DataError, match=REFUSED[sample.file]):
            thermoterm.find(sources=path)
    else:
        read_data(path, sample)


@pytest.mark.parametrize(
    "sample", [each for each in DATA if each.file in ONLY_CP], ids=lambda each: each.file
)
def test_the_equations_are_read_once_the_entropy_is_added(sample, tmp_path):
    (sheet,) = read_sheets(write(sample, tmp_path))
    *titles, headings = (rows := [row.cells for row in sheet.rows])[:-3]
    lines = [*titles, [*headings, "S298 (J/mol/K)", "dfH298 (J/mol)"]]
    for row, name in zip(rows[-3:], sample.records, strict=True):
        lines.append([*(cell.replace(",", ".") for cell in row), nasa.s(name), nasa.h(name)])
    (tmp_path / "whole.tsv").write_text(table(lines, "\t"), encoding="utf-8")
    read_data(tmp_path / "whole.tsv", sample._replace(gives="Cp H S"))


def test_an_equation_can_be_stated(tmp_path):
    (sample,) = (each for each in DATA if each.file == "endmembers.csv")
    form = "a + b*1e-5*T + c/T^2 + d/sqrt(T)"
    read_data(thermoterm.Table(write(sample, tmp_path), cp_form=form), sample)


def atoms(moles):
    total = Counter()
    for name, amount in moles.items():
        for symbol, count in nasa.record(name)["formula"].items():
            total[symbol] += count * amount
    return total


@pytest.mark.parametrize("sample", POINTS, ids=lambda sample: sample.file)
def test_points(sample, tmp_path, cli):
    only = "CH4(g) H2O(g) H2(g) O2(g) N2(g) CO(g) CO2(g)"
    command = ["equil", "--points", write(sample, tmp_path), "--source", "nasa", "--only", only]
    done = cli(*command, "--format", "json")
    if sample.file in REFUSED:
        assert (done.status, done.out) == (2, "") and REFUSED[sample.file] in done.err
        if sample.file not in CURES:
            return
        done = cli(*command, "--format", "json", *(f"--points-column={each}" for each in CURES[sample.file]))
    assert done.status == 0, done.err
    for point, (T, P, feed) in zip(done.json["points"], sample.points, strict=True):
        assert (point["T"], point["P"]) == pytest.approx((T, P))
        got, fed = atoms(point["moles"]), atoms({f"{name}(g)": moles for name, moles in feed.items()})
        size = got.total() / fed.total() if sample.ratios else 1
        assert +got == pytest.approx({symbol: size * moles for symbol, moles in fed.items()}, rel=2e-4)
