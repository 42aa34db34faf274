import math

import pytest

from thermoterm import DataError, convert
from thermoterm.engine.formats import tti
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.tti_zero import NASA_STEPS
from thermoterm.engine.store.store import open_store

# aS, aI, a1, a2, a3 as published
PUBLISHED = {
    (200, 847): (5.8349, -219760, 3234, 14546, -4767.3),
    (1000, 1696): (25.324, -222080, 14074, 1203.5, -0.77),
}
TYPED = """\
TTI 1
archive k
substance SiO2(qz)
formula SI 1 O 2
range 1000 1696 25.324 -2.2208D+05 14074 1203.5 −0.77
end
"""


def published_form(T, aS, aI, *a):
    """Return Cp, H and S in calories, by the equations as printed."""
    x, terms = T / 1000, list(enumerate(a, 1))
    S = aS + 0.001 * (a[0] * math.log(x) + sum(i / (i - 1) * c * x ** (i - 1) for i, c in terms[1:]))
    return sum(i * c * x ** (i - 1) for i, c in terms) / 1000, aI + sum(c * x**i for i, c in terms), S


def written_at(text, T):
    ranges = [list(map(float, line.split()[1:])) for line in text.splitlines() if line.startswith("RANGE")]
    return published_form(T, *next(numbers[2:] for numbers in ranges if numbers[1] >= T))


def read(text):
    return tti.read(text, "x.tti", ReadOptions())


@pytest.mark.parametrize(("name", "shift", "S_shift"), [("H2O(g)", 217, 0.109), ("SiO2(L)", 245, 0)])
def test_units_pressure_and_the_zero_of_enthalpy(name, shift, S_shift):
    text, source = convert("nasa", "tti", only=[name]).text, open_store("nasa").material(name)
    grid = range(2000, 6001, 50)
    H = sum(4.184 * written_at(text, T)[1] - source.state(T).H for T in grid) / len(grid)
    S = sum(source.state(T).S - 4.184 * written_at(text, T)[2] for T in grid) / len(grid)
    assert pytest.approx(shift, abs=2) == H
    assert pytest.approx(S_shift, abs=0.002) == S


@pytest.mark.parametrize(("name", "span", "within"), [("Lqz", (200, 847), 3), ("hqz", (1000, 1696), 0.5)])
def test_the_published_curves_of_silica(corpus, name, span, within):
    path = corpus / "formats/cantera-yaml/nasa_condensed.yaml"
    text = convert(path, "tti", only=[f"SiO2({name})"]).text
    for T in range(max(span[0], 300), span[1], 10):
        (Cp, H, S), (_, our_H, our_S) = published_form(T, *PUBLISHED[span]), written_at(text, T)
        assert max(abs(our_H - H), T * abs(our_S - S)) / Cp < within


def require_close(source, tmp_path, kelvin):
    conversion = convert(source, "tti", tmp_path / "k.tti", only=["SiO2(c)", "Fe2O3", "Na2O"])
    back, store = open_store(conversion.output), open_store(source)
    condensed = [record for record in conversion.records if not record.name.endswith("(g)")]
    assert len(condensed) >= 9
    for record in condensed:
        (old,), (new,) = store.select([record.name]), back.select([record.name])
        mean, worst = kelvin(old, lambda T, new=new: new.state(T)[2:4], old.Tmin, old.Tmax, 1000)
        assert max(mean, record.mean_error_K) <= 1 and max(worst, record.max_error_K) <= 3
        assert len(new.curve.intervals) <= 4


def test_nasas_oxides(tmp_path, kelvin):
    require_close("nasa", tmp_path, kelvin)


def test_gurvichs_oxides(corpus, tmp_path, kelvin):
    require_close(corpus / "data/gurvich/gurvich.ivt.xz", tmp_path, kelvin)


def test_a_typed_file_takes_the_elements_from_nasa():
    (silica,) = read(TYPED).records
    Cp, H, S = (4.184 * value for value in published_form(1500, *PUBLISHED[1000, 1696]))
    assert silica.state(1500)[1:4] == (pytest.approx(Cp), pytest.approx(H - 245, abs=1), pytest.approx(S))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (" 1203.5", "", 5, "7 numbers"),
        ("14074", "14O74", 5, "not a number"),
        ("SI 1", "SI", 4, "symbols and counts"),
        ("SI 1", "Au 1", 3, "ELEMENT Au"),
        ("range", "rnage", 5, "none of"),
        ("archive k", "archive x", 3, "ARCHIVE G"),
        ("range", "phase gas\nrange", 5, "PHASE in archive K"),
        ("range", "formula SI 1\nrange", 5, "FORMULA stands twice"),
        ("range", "! range", 4, "no RANGE"),
    ],
)
def test_a_faulty_record_is_skipped_with_its_line(old, new, line, cause):
    reading = read(TYPED.replace(old, new) + TYPED)
    (problem,) = reading.problems
    assert (len(reading.records), problem.kind, problem.line) == (1, "skipped", line)
    assert cause in problem.cause


def test_a_cut_or_newer_file_is_not_taken_on_trust():
    assert "cut short" in read(TYPED.removesuffix("end\n")).problems[0].cause
    with pytest.raises(DataError, match="newer"):
        read(TYPED.replace("TTI 1", "TTI 2"))


def test_the_table_of_element_steps_is_that_of_the_bundled_nasa_records():
    steps = {}
    for record in open_store("nasa").active[0].substances():
        if len(record.formula) == 1 and record.covers(298.15) and abs(record.state(298.15).H) < 10:
            ((symbol, count),) = record.formula.items()
            step = record.state(298.15).H - record.state(293.15, extrapolate=True).H
            steps.setdefault(symbol, step / count)
    assert pytest.approx(steps, rel=1e-10) == NASA_STEPS
    assert NASA_STEPS["Ar"] == pytest.approx(2.5 * 8.31451 * 5)  # a monatomic gas over 5 K


@pytest.mark.parametrize(("with_element", "joules"), [(True, 25.0 * 5), (False, 3 * 8.314463 * 5)])
def test_the_step_of_an_element_that_nasa_lacks(with_element, joules, tmp_path):
    rows = "AuCl(cr),900,50,0,-35,93\n" + ("Au(cr),900,25,0,0,47\n" if with_element else "")
    (tmp_path / "gold.csv").write_text("species,Tmax,a,b,dfH298 (kJ/mol),S298\n" + rows)
    conversion = convert(tmp_path / "gold.csv", "tti")
    assert f"ELEMENT Au {joules / 4.184:.4f}\n" in conversion.text
    assert any(note.startswith("For elements that NASA lacks") for note in conversion.notes)
    assert pytest.approx(-35_000) == read(conversion.text).records[0].state(298.15).H
