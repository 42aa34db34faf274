import pytest

from thermoterm.engine.errors import DataError
from thermoterm.engine.store.store import open_store


@pytest.fixture
def body(sample):
    """The three lines of coefficients of CO2."""
    return "\n".join(sample("therm.dat").split("\n")[8:11]) + "\n"


@pytest.fixture
def one(read, body):
    return lambda header, Tmid=1000: read(f"THERMO\n 300. {Tmid}. 5000.\n{header}\n{body}END\n")


def header(name="CO2", elements="C   1O   2", limits="G   300.000  3000.000 1000.00", code=""):
    return f"{name:18}{code:6}{elements:20}{limits:35}1"


@pytest.mark.parametrize(
    ("line", "formula"),
    [
        (header(elements="C  1.O  2.   0.   0."), "CO2"),
        (header(elements="C   1O   20   00    "), "CO2"),
        (header(elements="C   1 O  2    0    0"), "CO2"),
        (header(elements="O   2C   1H   0    0"), "CO2"),
        (header(elements="C   1O   2E  -1"), "CO2+"),
        (header(elements="C 0.5O 1.5"), "C0.5O1.5"),
        (header("X", "C   1H   1F   1CL  1", "G   300.000  3000.000 1000.  BR  1"), "CHBrClF"),
        (header("X", "C   1H   1F   1O   1", "G   300.000  3000.000 1000.00E  -1."), "CHFO+"),
        (header("X", "C   0H   0") + "C      388H      144", "C388H144"),
        (header("X", "") + "&\nC 160.00 H 115.00", "C160H115"),
        (header("X", "C   0") + "&\nC   778.0&\nH   264", "C778H264"),
        (header() + "  ! a remark", "CO2"),
        (header() + " see note", "CO2"),
        (header()[:-1].rstrip(), "CO2"),
        (header(code="RUS 78").replace("CO2 ", "CO2  "), "CO2"),
        (header().replace("CO2 ", "CO2"), "CO2"),
        (" " + header(), "CO2"),
        ("X thermc 2h 6 0 0g 300.0 3000.0 1000.0 1", "C2H6"),
        ("X ATcT/AC 2.H 3. 0. 0.G 300.0 3000.0 1000.0 1", "C2H3"),
        ("X C 4H 80 00 0G 300.0 3000.0 1000.0 1", "C4H8"),
        ("HCCOH SRI91C 2O 1H 20 0G 300.0 3000.0 1000.0 1", "C2H2O"),
        ("X SRI91C 2O 1H 20 0G 300.0 3000.0 1000.0 1", ""),
        ("X thermBR 1.H 1. 0. 0.G 300.0 3000.0 1000.0 1", ""),
        (header("X", "HE  1".ljust(21)), "He"),
        (header("X", "HE  1").replace("X ", "X"), "He"),
        ("CO2 RUS 78C 1O 2 G 300.0 3000.0 1000.0 1", "CO2"),
        (header(elements="  WARNING!"), "CO2"),
    ],
)
def test_elements_wherever_they_stand(line, formula, one):
    (record,) = one(line).records
    assert (str(record.formula), record.phase) == (formula, "gas")
    assert [(i.Tmin, i.Tmax) for i in record.curve.intervals] == [(300, 1000), (1000, 3000)]


@pytest.mark.parametrize(
    ("limits", "ends"),
    [
        ("G   300.000  3000.000", [300, 1200, 3000]),
        ("G       300      3000    1400", [300, 1400, 3000]),
        ("G  0300.00   3000.00  1385.000    0", [300, 1385, 3000]),
        ("G   300.000  3000.000   1100.G", [300, 1100, 3000]),
        ("G   300.000  3000.000     44.00950", [300, 1200, 3000]),
        ("G   300.000  3000.000    44.01", [300, 1200, 3000]),
        ("G   300.00020000.000010000.00", [300, 10000, 20000]),
        ("G   300.000   900.000 1000.00", [300, 900]),
        ("G  1000.000  3000.000 1000.00", [1000, 3000]),
    ],
)
def test_middle_temperature(limits, ends, one):
    (record,) = one(header(limits=limits), Tmid=1200).records
    assert [record.curve.intervals[0].Tmin, *(i.Tmax for i in record.curve.intervals)] == ends


def test_one_range_takes_the_set_that_belongs_to_it(one):
    low, high = one(header()).records[0].curve.intervals
    assert one(header(limits="G   300.000  1000.000 1000.00")).records[0].curve.intervals == (low,)
    assert one(header(limits="G  1000.000  3000.000 1000.00")).records[0].curve.intervals == (high,)


@pytest.mark.parametrize(
    ("name", "letter", "shown"),
    [
        ("CO2", "S", "CO2(cr)"),
        ("CO2", "L", "CO2(L)"),
        ("CO2(L)", "C", "CO2(L)"),
        ("CO2(S)", "G", "CO2(S)(g)"),
    ],
)
def test_phase_letter(name, letter, shown, one):
    assert one(header(name, limits=f"{letter}   300.000  3000.000")).records[0].name == shown


def test_more_ranges_than_two(read, body):
    numbers = "".join(line[:75] for line in body.split("\n"))
    high, low = (f"{numbers[at : at + 75]}\n{numbers[at + 75 : at + 105]}\n" for at in (0, 105))
    reading = read(
        f"THERMO\n{header()}\nTEMP 300.0 1000.0 2000.0 3000.0\n{high}{high}{low}{header('X')}\n{body}"
    )
    ranged, plain = reading.records
    assert len(ranged.curve.intervals) == 3 and not reading.problems
    assert all(ranged.state(T) == plain.state(T) for T in (500, 1500, 2500))


def test_blank_phase_is_said(one, faults):
    reading = one(header(limits="    300.000  3000.000 1000.00"))
    assert (reading.records[0].phase, faults(reading)) == ("gas", [("repaired", 3, "CO2")])


@pytest.mark.parametrize(
    ("line", "change", "at", "cause"),
    [
        (10, lambda text: text.replace("E+", "X+", 1), 10, "is not a number"),
        (10, lambda text: "garbage", 10, "'garbage' is not a number"),
        (9, lambda text: "garbage", 9, "'garbage' is not a number"),
        (9, lambda text: " " * 15 + text[15:], 9, "5 coefficients, not 4"),
        (9, lambda text: "NaN".rjust(15) + text[15:], 9, "'NaN' is not a number"),
        (9, lambda text: "1.0E+999".rjust(15) + text[15:], 9, "is not a number"),
        (10, lambda text: "", 11, "3 of its 4 lines"),
        (8, lambda text: "", 9, "no first line"),
        (8, lambda text: text.replace("3000.000", "3OOO.000"), 8, "limits"),
        (8, lambda text: text.replace("1000.00", "10O0.00"), 8, "middle temperature"),
    ],
)
def test_a_damaged_record_costs_only_itself(line, change, at, cause, sample, read):
    lines = sample("therm.dat").split("\n")
    lines[line - 1] = change(lines[line - 1])
    reading = read("\n".join(lines))
    assert [record.label for record in reading.records] == ["O2", "H2O", "CH4", "AL(cr)"]
    (problem,) = reading.problems
    assert (problem.kind, problem.line) == ("skipped", at) and cause in problem.cause
    assert reading.summary == "4 read, 0 duplicate, 1 skipped"


def test_first_of_duplicates_wins(sample, read, body):
    extra = f"{header('O2', 'O   2')}\n{body}{header(limits='G   298.150  3000.000 1000.00')}\n{body}"
    reading = read(sample("therm.dat").replace("END", extra))
    assert reading.summary == "5 read, 2 duplicate, 0 skipped"
    assert pytest.approx(205.149, abs=0.002) == reading.records[0].state(298.15).S
    assert reading.problems[0].cause.endswith("line 4 with other numbers")
    assert reading.problems[1].cause.endswith("line 8 with the same numbers")


def test_adjacent_ranges_are_one_substance_in_any_order(tmp_path, body):
    spans = ["   300.000   700.000", "  2000.000  3000.000", "   700.000  2000.000"]
    (tmp_path / "a").write_text("".join(f"{header(limits='G' + span)}\n{body}" for span in spans))
    (substance,) = open_store([tmp_path / "a"]).active[0].substances()
    assert substance.spans == ((298.15, 3000),)


def test_different_species_keep_different_names(read, body):
    headers = [header("CO2"), header("OCO"), header("CO2", "CO  2"), header("X"), header("X(g)", "C   2")]
    headers += [
        header("CH2 SINGLET", "C  1.H  2.", code="g 1/01"),
        header("CH2 TRIPLET", "C  1.H  2.", code="g 1/01"),
    ]
    reading = read("THERMO\n" + "".join(f"{line}\n{body}" for line in headers))
    names = ["CO2(g)", "OCO(g)", "Co2(g)", "X(g)", "X,#2(g)", "CH2,SINGLET(g)", "CH2,TRIPLET(g)"]
    assert [record.name for record in reading.records] == names


def test_a_record_after_end_is_reported(sample, read, body, faults):
    assert faults(read(sample("therm.dat") + f"{header('X')}\n{body}")) == [("skipped", 25, "X")]


def test_species_without_a_record_are_named(sample, read):
    (problem,) = read(sample("mechanism.inp").replace("H2O CH4", "H2O CH4 N2")).problems
    assert problem.line == 4 and "'N2'" in problem.cause
    with pytest.raises(DataError, match="no thermodynamic data of its own"):
        read("ELEMENTS H END\nSPECIES H2 END\nREACTIONS\nEND\n")


def test_standard_pressure_is_said_and_can_be_set(sample, read):
    text = sample("therm.dat").partition("\n")[2]
    assumed, chosen = read(text), read(text, P0=1e5)
    assert "1 atm assumed" in assumed.notes[0] and "is the value at 1 bar" in assumed.notes[1]
    assert chosen.notes == ["Standard pressure: 1 bar, as you set it."]
    step = assumed.records[0].state(500).S - chosen.records[0].state(500).S
    assert step == pytest.approx(0.109, abs=1e-3)
    assert "not the 1 atm that you set" in read(sample("therm.dat"), P0=101325).notes[0]


def test_transport_from_a_file_or_a_section(sample, samples, read):
    from_file = read(sample("therm.dat"), transport=str(samples / "tran.dat"))
    for reading in (from_file, read(sample("mechanism.inp"))):
        assert reading.records[2].lennard_jones == pytest.approx((2.52e-10, 775.0))
    assert from_file.records[4].lennard_jones is None


def test_bad_transport_data(sample, samples, read, tmp_path):
    (tmp_path / "tran").write_text(sample("tran.dat").lower().replace("775.000", "7?5"))
    reading = read(sample("therm.dat"), transport=str(tmp_path / "tran"))
    assert [bool(record.lennard_jones) for record in reading.records] == [True, True, False, True, False]
    assert str(reading.problems[0]).startswith(f"{tmp_path / 'tran'}:4: h2o: ")
    with pytest.raises(DataError, match="no CHEMKIN transport data"):
        read(sample("therm.dat"), transport=str(samples / "thermo.inp"))
    with pytest.raises(DataError, match="transport data for 4 species"):
        read(sample("tran.dat"))


def test_burcat_prose_gives_names_and_cas_numbers(samples):
    store = open_store([samples / "burcat.thr"])
    (record,) = store.material("carbon dioxide").substances
    assert store.material("124-38-9").substances == [record]
    assert (record.P0, record.extra["quality"]) == (1e5, "B") and "TP-2002-211556" in record.notes[0]
    assert record.dfH298 == pytest.approx(-393510, abs=0.1)


def test_burcat_labels_cut_alike_are_still_two_species(sample, read):
    text = sample("burcat.thr").replace(
        "CH4 Methane       g fit C  1.H  4.", "CO2 Carbon dioxid g fit C  1.O  2."
    )
    reading = read(text)
    assert [record.name for record in reading.records[1:4:2]] == [
        "CO2,Carbon-dioxid(g)",
        "CO2,Carbon-dioxid#2(g)",
    ]
    assert "has the label of an earlier record" in reading.problems[0].cause


def test_a_second_fit_of_one_gas_is_not_counted_twice(sample, read):
    methane = sample("burcat.thr").split("\n\n")[4]
    fits = [methane.replace("CH4 Methane   ", f"CH4 {model:10}") for model in ("RRHO", "ANHARMONIC")]
    reading = read("\n\n".join(fits))
    assert [(r.name, r.reactant_only) for r in reading.records] == [
        ("CH4,RRHO(g)", False),
        ("CH4,ANHARMONIC(g)", True),
    ]


def test_the_formula_of_a_large_molecule_comes_from_burcats_prose(sample, read):
    text = sample("burcat.thr").replace(
        "CO2 Carbon dioxid g fit C  1.O  2.", "Fizz              g fit   WARNING!"
    )
    reading = read(text)
    assert str(reading.records[1].formula) == "CO2"
    assert "the formula CO2 is from its notes" in reading.problems[0].cause


def test_a_cross_reference_is_not_a_lost_record(sample, read, faults):
    reading = read(sample("therm.dat").replace("END", header("X see CO2") + "\nEND"))
    assert (faults(reading), len(reading.records)) == ([("warning", 24, "X")], 5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda lines: [lines[1], lines[1], lines[2]],
            "line 2 of the record is missing; this one is marked 3",
        ),
        (lambda lines: ["0.0".rjust(15) * 5] * 3, "all its coefficients are zero"),
        (lambda lines: ["TEMP 300. 1000. 3000.", *lines], "TEMP needs rising limits"),
    ],
)
def test_faulty_coefficients(change, cause, body, read):
    with pytest.raises(DataError, match=cause):
        read("\n".join(["THERMO", header(), *change(body.splitlines())]))


def test_a_line_of_prose_that_starts_with_species_opens_no_list(sample, read, values):
    prose = "These fits were made for a set of four gases and one solid, and the list of\nspecies is below.\n"
    reading = read(prose + sample("therm.dat"))
    assert (values(reading), reading.problems) == (values(read(sample("therm.dat"))), [])


def test_the_first_of_two_transport_rows_is_used(sample, read, tmp_path):
    (tmp_path / "tran").write_text("O2 1 100 3 0 0 0\nO2 1 200 3 0 0 0\nCO2 5 200 3 0 0 0\n")
    reading = read(sample("therm.dat"), transport=str(tmp_path / "tran"))
    assert [record.lennard_jones for record in reading.records[:2]] == [pytest.approx((3e-10, 100)), None]
    assert [(problem.line, problem.name) for problem in reading.problems] == [(2, "O2"), (3, "CO2")]
