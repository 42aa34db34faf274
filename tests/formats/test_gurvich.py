import math

import pytest

from thermoterm.engine.formats.polynomial_forms import FORMS


def test_phi_is_the_published_function(sample, read):
    lines = sample("gurvich.ivt").split("\n\n")[2].split("\n")
    f1, f2, f3, f4, f5, f6, f7 = map(float, " ".join(lines[8:11]).split())
    X = 0.07
    phi = f1 + f2 * math.log(X) + f3 / X**2 + f4 / X + f5 * X + f6 * X**2 + f7 * X**3
    record = read(sample("gurvich.ivt")).records[1]
    _, H, S = record.curve.at(700)
    assert pytest.approx(record.dfH298 - record.H298_H0 - 700 * phi, abs=1e-6) == H - 700 * S
    assert record.P0 == 101325


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("cp866"),
        lambda text: text.encode("cp1251"),
        lambda text: text.encode("cp866").decode("latin-1").encode("utf-16"),
    ],
)
def test_russian_names(saved, sample, read):
    assert read(saved(sample("gurvich.ivt"))).records[1].aliases == ("диоксид углерода",)


def test_blank_lines_and_names_may_be_missing(sample, read, values):
    text = sample("gurvich.ivt")
    assert values(read(text.replace("\n\n", "\n").replace("вода\n", "\n"))) == values(read(text))


@pytest.mark.parametrize(
    ("line", "new", "at"), [(22, "x", 19), (23, "2  C 1  O", 23), (25, "3", 33), (28, "1.0 2.0", 28)]
)
def test_a_damaged_record_costs_only_itself(line, new, at, sample, read, faults):
    lines = sample("gurvich.ivt").split("\n")
    lines[line - 1] = new
    reading = read("\n".join(lines))
    assert (faults(reading), len(reading.records)) == ([("skipped", at, "CO2")], 5)


def test_one_label_under_two_table_numbers_is_two_substances(sample, read):
    solid = sample("gurvich.ivt").split("\n\n")[5]
    reading = read("\n\n".join([solid, solid, solid.replace("1  0  ", "1  7  ")]))
    assert ([record.name for record in reading.records], reading.count("duplicate")) == (
        ["Al(cr)", "Al,#7(cr)"],
        1,
    )


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_forms_give_their_numbers_back(form):
    numbers = [1.5 * (-2) ** i for i in range(len(form.names))]
    assert form.numbers(form.interval(numbers, 300, 900, H0=50), H0=50) == pytest.approx(numbers)
