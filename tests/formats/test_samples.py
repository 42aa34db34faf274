"""Each format gives NASA's values, and the same ones however the file was saved."""

import re

import pytest

from thermoterm.engine.errors import DataError
from thermoterm.engine.store.store import open_store

GASES = ["O2(g)", "CO2(g)", "H2O(g)", "CH4(g)"]
SAMPLES = {
    "thermo.inp": ("nasa9", [*GASES, "Al(cr)", "Al(L)", "O2(L)"]),
    "nasa9-in-chemkin.dat": ("chemkin", GASES),
    "therm.dat": ("chemkin", [*GASES, "Al(cr)"]),
    "mechanism.inp": ("chemkin", GASES),
    "burcat.thr": ("burcat", [*GASES, "Al(cr)", "Al(L)"]),
    "cantera.yaml": ("cantera", [*GASES, "NO(g)", "Ar(g)"]),
    "gurvich.ivt": ("gurvich", [*GASES, "Al(cr)", "Al(L)"]),
    "janaf-gas.txt": ("janaf", ["CO2(g)"]),
    "janaf-melting.txt": ("janaf", ["Al(cr,l)"]),
    **dict.fromkeys(
        ["table.csv", "nasa7.csv", "nasa9.csv", "shomate.csv", "gurvich.csv", "maier-kelley.csv"],
        ("spreadsheet", GASES),
    ),
}
# Their numbers are in the syntax of Python, R or JSON, so they are not respelled below.
PROGRAMS_FILES = {
    "freed.csv": ("freed", ["Al(cr)", "Al(L)", "CO2(g)", "O2(g)"]),
    "obigt.csv": ("obigt", ["Al(cr)", "CO2(g)", "O2(g)"]),
    "thermofun.json": ("thermofun", ["Al(cr)", "CO2(g)", "O2(g)"]),
    "rmg-library.txt": ("rmg", ["O2(g)", "CO2(g)", "H2O(g)"]),
    "legacy.cti": ("cti", ["O2(g)", "CO2(g)", "Al(cr)"]),
}
SHEETS = [name for name in SAMPLES if name.endswith(".csv")]
EXPONENT = r"(?<=\d)[EeD](?=[+-]\d)"
SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CP1251": lambda text: text.encode("cp1251"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no final line end": str.rstrip,
    "DOS end of file": lambda text: text + "\x1a",
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "D exponents": lambda text: re.sub(EXPONENT, "D", text),
    "blank for plus": lambda text: re.sub(EXPONENT + r"\+", "E ", text),
    "Unicode minus": lambda text: re.sub(r"-(?=\d)", "−", text),
    "Cyrillic look-alikes": lambda text: text.replace("CO2", "СО2").replace("H2O", "Н2О").encode("cp1251"),
}


@pytest.mark.parametrize("name", SAMPLES | PROGRAMS_FILES)
def test_sample_gives_the_values_of_nasa(name, sample, read):
    reading = read(sample(name))
    assert (reading.format, [record.name for record in reading.records]) == (SAMPLES | PROGRAMS_FILES)[name]
    assert not reading.problems
    assert name == "thermofun.json" or any(note.startswith("Standard pressure") for note in reading.notes)
    nasa = open_store(["nasa"])
    for record in (record for record in reading.records if record.spans):
        truth = nasa.material(record.name.replace("(cr,l)", "(c)"))
        for T in filter(record.covers, (298.15, 450, 900, 1100, 1900)):
            ours, theirs = record.state(T), truth.state(T)
            assert ours.Cp == pytest.approx(theirs.Cp, rel=0.01)
            assert (pytest.approx(theirs.H, abs=40), pytest.approx(theirs.S, abs=0.04)) == (ours.H, ours.S)


@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them(name, sample, read, values):
    clean = values(read(sample(name)))
    for how, save in SAVED.items():
        reading = read(save(sample(name)))
        assert (values(reading), reading.count("skipped")) == (clean, 0), how


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "cantera.yaml"])
def test_lower_case(name, sample, read, values):
    ours = values(read(sample(name).lower()))
    assert [(row[0].replace("(l)", "(L)"), *row[1:]) for row in ours] == values(read(sample(name)))


@pytest.mark.parametrize(
    "name", ["thermo.inp", "therm.dat", "mechanism.inp", "burcat.thr", "gurvich.ivt", "cantera.yaml"]
)
@pytest.mark.parametrize("kept_columns", [True, False])
def test_tabs_for_spaces(name, kept_columns, sample, read, values):
    def to_tab_stops(line):
        return "".join(re.sub(" {2,}$", "\t", line[at : at + 8]) for at in range(0, len(line), 8))

    lines = sample(name).split("\n")
    tabbed = [to_tab_stops(line) if kept_columns else re.sub(" {2,}", "\t", line) for line in lines]
    if name == "cantera.yaml":
        tabbed = [re.sub("^ +", lambda indent: "\t" * (len(indent[0]) // 2), line) for line in lines]
    assert values(read("\n".join(tabbed))) == values(read(sample(name)))


@pytest.mark.parametrize("name", [*SHEETS, "janaf-gas.txt"])
@pytest.mark.parametrize("separator", [";", "\t"])
def test_decimal_commas_under_a_title(name, separator, sample, read, values):
    text = re.sub("[,\t]", separator, sample(name)).replace(".", ",")
    assert values(read(f"Results, 2024\n\n{text}")) == values(read(sample(name)))


@pytest.mark.parametrize("name", SAMPLES)
def test_every_shown_name_and_label_is_accepted_back(name, samples):
    store = open_store([samples / name])
    for substance in store.active[0].substances():
        assert store.select([substance.name]) == [substance]
        assert substance in store.material(substance.name).substances
        assert substance in store.material(substance.label).substances


@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.endswith((".csv", ".txt"))])
def test_a_file_cut_anywhere_never_gives_other_numbers(name, sample, read):
    text = sample(name)
    whole = {record.name: record.curve for record in read(text).records}
    for end in range(len(text) // 2, len(text) // 2 + 400, 5):
        try:
            records = read(text[:end]).records
        except DataError:
            continue
        assert all(record.curve == whole[record.name] for record in records), repr(text[end - 30 : end])
