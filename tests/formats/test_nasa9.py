import pytest


def test_reactants_and_stated_values(sample, read):
    *products, liquid = read(sample("thermo.inp")).records
    assert not any(record.reactant_only for record in products)
    assert (liquid.reactant_only, liquid.curve, liquid.assigned_T, liquid.dfH298) == (
        True,
        None,
        90.17,
        -12979,
    )
    assert pytest.approx(-393510, abs=0.001) == products[1].state(298.15).H  # only with R = 8.31451
    assert (products[1].H298_H0, products[1].line) == (9365.469, 15)


@pytest.mark.parametrize(
    ("line", "change", "at"),
    [
        (15, lambda text: "", 16),
        (16, lambda text: "", 15),
        (16, lambda text: text.replace("1.00", "1.O0"), 15),
        (16, lambda text: " 4" + text[2:], 25),
        (17, lambda text: text.replace("1000.000", "1O00.000"), 17),
        (18, lambda text: text.replace("D", "Q", 1), 18),
        (18, lambda text: text[16:], 18),
        (19, lambda text: text[16:], 19),
        (19, lambda text: text[:-3], 19),
        (19, lambda text: "", 25),
    ],
)
def test_a_damaged_record_costs_only_itself(line, change, at, sample, read):
    lines = sample("thermo.inp").split("\n")
    lines[line - 1] = change(lines[line - 1])
    reading = read("\n".join(lines))
    assert [record.label for record in reading.records] == ["O2", "H2O", "CH4", "AL(cr)", "AL(L)", "O2(L)"]
    assert [(problem.kind, problem.line) for problem in reading.problems] == [("skipped", at)]


def test_intervals_beyond_the_stated_count_are_reported(sample, read, faults):
    lines = sample("thermo.inp").split("\n")
    lines[15] = " 2" + lines[15][2:]
    assert faults(read("\n".join(lines))) == [("skipped", 23, "")]


def test_made_up_elements_out_of_their_columns(sample, read):
    text = sample("thermo.inp").replace("C   1.00O   2.00    0.00", "IC 1.00IO 2.00 .00000")
    assert read(text).records[1].formula == {"IC": 1, "IO": 2}


def test_other_exponents(read):
    text = (
        "Ar\n"
        " 1 g 3/98 AR  1.00    0.00    0.00    0.00    0.00 0   39.9480000          0.000\n"
        "    200.000  1000.000 1  0.0  0.0  0.0  0.0  0.0  0.0  0.0  0.0         6197.428\n"
        " 2.500000000D+00 0.00            0.00            0.00            0.00\n"
        " 0.00            0.00            0.00           -7.453750000D+02 4.379674910D+00\n"
    )
    assert read(text).records[0].state(298.15)[1:4] == pytest.approx((20.786, 0, 154.847), abs=1e-3)


def test_a_title_that_runs_on_tells_isomers_apart(sample, read):
    record = "\n".join(sample("thermo.inp").split("\n")[15:25])
    titles = [
        "CO2  linear   HF298=-393.51 kJ  REF=NASA TP-2002-211556",
        "CO2  Cyclic form  HF298=-393.51 kJ  REF=the same numbers",
    ]
    reading = read("".join(f"{title}\n{record}\n\n" for title in titles))
    assert [record.name for record in reading.records] == ["CO2,linear(g)", "CO2,Cyclic-form(g)"]
