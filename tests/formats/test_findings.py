"""Inputs that the fuzzer, or a file saved in another way, once made a reader fail on."""

import pytest


@pytest.mark.parametrize("name", ["mechanism.inp", "nasa9-in-chemkin.dat", "thermo.inp"])
def test_text_after_thousands_of_spaces(name, sample, read, values):
    assert values(read(" " * 2000 + "!\n" + sample(name))) == values(read(sample(name)))


def test_rows_between_a_janaf_title_and_its_headings(sample, read, values):
    text = sample("janaf-gas.txt")
    assert values(read(text.replace("\n", "\nExported\t2024\n\n", 1))) == values(read(text))


def test_janaf_with_its_headings_made_remarks(sample, read, values):
    text = sample("janaf-gas.txt")
    assert values(read("# " + text.replace("\n", "\n#", 1))) == values(read(text))


def test_janaf_with_thousands_separators(sample, read, values):
    text = sample("janaf-gas.txt")
    assert values(read(text.replace("\n3000", "\n3,000"))) == values(read(text))


def test_a_total_row_is_no_species(sample, read, faults):
    reading = read(sample("table.csv") + "Total,56592,2378,11882,2145,-8519\n")
    assert (len(reading.records), faults(reading)) == (4, [("warning", 50, "")])


def test_long_chemkin_names_are_not_cut(sample, read):
    text = sample("therm.dat")
    for old, new in (("CO2", "A" * 18 + "1"), ("H2O", "A" * 18 + "2")):
        text = text.replace(f"{old:18}g fit ", f"{new:24}")
    assert [record.label[-2:] for record in read(text).records[1:3]] == ["A1", "A2"]


def test_a_temperature_too_large_for_a_float(sample, read):
    lines = sample("nasa9-in-chemkin.dat").splitlines()
    lines[16] = lines[16].replace("200.000", "9" * 400)
    reading = read("\n".join(lines))
    assert [record.name for record in reading.records] == ["O2(g)", "H2O(g)", "CH4(g)"]
    assert [(problem.kind, problem.name) for problem in reading.problems] == [("skipped", "CO2")]
