import pytest

from thermoterm.engine.formats.reading import RESTORED_SIGN
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.notes import kind_of


def without_signs(text, *temperatures):
    def damaged(line):
        cells = line.split("\t")
        lost = "\t".join([*cells[:5], " ".join(cells[5:]).replace("-", "")])
        return lost if cells[0] in temperatures else line

    return "\n".join(map(damaged, text.split("\n")))


@pytest.mark.parametrize(("T", "line"), [("298.15", 4), ("600", 8), ("3000", 15)])
def test_lost_signs_are_restored_and_said(T, line, sample, read, values, faults):
    reading = read(without_signs(sample("janaf-gas.txt"), T))
    assert values(reading) == values(read(sample("janaf-gas.txt")))
    assert faults(reading) == [("repaired", line, "CO2(g)")]
    assert kind_of(reading.problems[0].cause) == RESTORED_SIGN
    (record,) = reading.records
    assert (record.dfH298, record.extra["restored"]) == (-393510, [[line, "dfH"], [line, "dfG"]])
    assert record.extra["columns"]["dfH"][line - 3] > 0  # as printed


def test_a_sign_that_nothing_proves_is_not_guessed(sample, read):
    text = "\n".join(without_signs(sample("janaf-gas.txt"), "298.15").split("\n")[:4])
    reading = read(text)
    assert reading.records[0].relative_enthalpy and "do not tell" in reading.problems[0].cause


def test_transition_with_a_plus_row_and_a_missing_tab(sample, read, faults):
    text = sample("janaf-melting.txt").replace("LIQUID\n933.61\t", "LIQUID\n+\t\nH\t\t\n933.610")
    reading = read(text)
    (record,) = reading.records
    assert record.curve.transitions == [933.61]
    nasa = open_store(["nasa"])
    heat = nasa.material("Al(L)").state(933.61).H - nasa.material("Al(cr)").state(933.61).H
    assert pytest.approx(heat, abs=1) == record.state(933.61, above=True).H - record.state(933.61).H
    assert faults(reading) == [("warning", 13, "Al(cr,l)"), ("repaired", 14, "Al(cr,l)")]


@pytest.mark.parametrize(
    ("title", "name", "phase"),
    [
        ("Carbon Dioxide, Ion (CO2-)\tC1O2-(g)", "CO2-(g)", "gas"),
        ("Carbon Dioxide, Cis (OCO)\tC1O2(g)", "OCO,cis(g)", "gas"),
        ("Carbon Dioxide, Alpha (CO2)\tC1O2(cr)", "CO2(alpha)", "solid"),
        ("Carbon Dioxide (CO2)\tC1O2(l)", "CO2(L)", "liquid"),
        ("2-Oxygen (O2)\tO2(ref)", "O2(g)", "gas"),
        ("Carbon (C)\tC1(ref)", "C(ref)", "solid"),
        ("Electron Gas (e-)\te1-(ref)", "e-(g)", "gas"),
    ],
)
def test_names(title, name, phase, sample, read):
    (record,) = read(title + "\n" + sample("janaf-gas.txt").partition("\n")[2]).records
    assert (record.name, record.phase, record.H298_H0) == (name, phase, 9365)


def test_a_combined_table_steps_back_for_its_phases(sample, read):
    both = sample("janaf-melting.txt")
    assert not read(both).records[0].combined
    records = read(both + both.replace("(cr,l)", "(cr)") + both.replace("(cr,l)", "(l)")).records
    assert [(record.combined, record.reactant_only) for record in records] == [
        (True, True),
        (False, False),
        (False, False),
    ]


def test_a_peak_in_cp_does_not_drive_its_neighbourhood_negative(sample, read):
    lines = sample("janaf-gas.txt").split("\n")
    cells = lines[7].split("\t")
    lines[7] = "\t".join([cells[0], "1500", *cells[2:]])
    (record,) = read("\n".join(lines)).records
    assert all(record.state(T).Cp > 40 for T in range(500, 801, 5))
    assert (
        pytest.approx(0.02 * record.state(590).Cp, rel=1e-4)
        == record.state(590.01).H - record.state(589.99).H
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [("\n600\t", "\n60\t", 8, "T falls"), ("C1O2(g)", "Q1(g)", 1, "should end in a formula and phase")],
)
def test_a_damaged_table_costs_only_itself(old, new, line, cause, sample, read):
    reading = read(sample("janaf-gas.txt").replace(old, new) + sample("janaf-melting.txt"))
    (problem,) = reading.problems
    assert (problem.kind, problem.line, len(reading.records)) == ("skipped", line, 1)
    assert cause in problem.cause
