"""Eh-pH diagrams against reference lines, and against the least Gibbs energy at single points."""

import random
import tomllib

import pytest
from matplotlib.path import Path

from thermoterm.engine.cases.diagrams.pourbaix import PourbaixCase
from thermoterm.engine.diagrams.polygon_unions import united
from thermoterm.engine.diagrams.polygons import area, rectangle
from thermoterm.engine.errors import InputError

MINERALS = {"IRON": "Fe(cr)", "MAGNETITE": "Fe3O4(cr)", "HEMATITE": "Fe2O3(cr)", "COPPER": "Cu(cr)"}
MINERALS |= {"CUPRITE": "Cu2O(cr)", "TENORITE": "CuO(cr)", "ZINCITE": "ZnO(cr)", "Zn(cr)": "Zn(cr)"}


def named(label):
    return MINERALS.get(label) or label.removesuffix(",AQ") + "(aq)"


def run(element, **fields):
    return PourbaixCase(element=element, **fields).run()


def names(report):
    return {region["name"] for region in report.data()["regions"]}


@pytest.mark.parametrize("number", range(6))
def test_reference_lines(corpus, number):
    case = tomllib.loads((corpus / "aqueous/reference/pourbaix.toml").read_text())["diagram"][number]
    only = tuple(map(named, case["species"]))
    report = run(case["element"], T=f"{case['T_C']}C", activity=f"1e{case['log_activity']}", only=only)
    rows = zip(*(column.values for column in report.tables["lines"]().columns), strict=True)
    found = {frozenset(row[:2]): row[2:] for row in rows}
    expected = {frozenset(map(named, line[:2])): line[2:] for line in case["lines"]}
    assert found.keys() == expected.keys()
    for pair, line in expected.items():
        assert found[pair][::2] == pytest.approx(line[::2], abs=0.02), pair
        assert found[pair][1::2] == pytest.approx(line[1::2], abs=0.002), pair
    for water, at_pH0 in zip(report.data()["water_lines"], (case["O2_line_V_at_pH0"], 0), strict=True):
        for pH, Eh in water["line"]:
            assert Eh == pytest.approx(at_pH0 + case["slope_V_per_pH"] * pH, abs=0.002)


@pytest.mark.parametrize("system", ["Cu-S", "Fe-S-C", "Au-Cl", "Pb-S-Cl", "U-C", "S", "N"])
def test_fields_tile_the_window_and_agree_with_the_cursor(system):
    report = run(system, T="60C")
    regions, probe = report.data()["regions"], report.plots["diagram"]().probe
    assert sum(area(region["polygon"]) for region in regions) == pytest.approx(14 * 3)
    generator = random.Random(1)
    for _ in range(40):
        point = generator.uniform(0, 14), generator.uniform(-1.5, 1.5)
        (name,) = [one["name"] for one in regions if Path(one["polygon"]).contains_point(point)]
        assert probe(*point).startswith(name)


def test_a_ligand_moves_a_line_by_nernsts_equation():
    """Ag + Cl- = AgCl + e- has E° = 0.222 V, the silver chloride electrode."""
    for activity, volts in ((1, 0.222), (0.01, 0.222 + 2 * 0.05916)):
        data = run("Ag", ligand=(f"Cl={activity}",), only=("Ag", "AgCl(s)")).data()
        (silver, *_) = [one["polygon"] for one in data["regions"] if one["name"] == "Ag(cr)"]
        assert any(pH == 0 and Eh == pytest.approx(volts, abs=0.002) for pH, Eh in silver)


def test_the_cursor_says_where_water_decomposes():
    probe = run("Fe").plots["diagram"]().probe
    assert (probe(3, 0.2), probe(7, -1.2)) == ("Fe+2(aq)", "Fe(cr); water gives off H2")
    assert probe(1, 1.4).endswith("O2")


def test_omitted_solids_give_way_and_ions_need_no_tag():
    found = names(run("Fe", omit=("Fe2O3 FeOOH", "HFeO2-")))
    assert not found & {"Fe2O3(cr)", "FeOOH(cr)", "HFeO2-(aq)"} and "Fe3O4(cr)" in found


def test_hydrides_and_estimates_join_only_if_asked():
    report = run("Cu")
    assert "CuH(cr)" not in names(report) and "CuH(cr)" in report.notes[0]
    report = run("Cu", all_solids=True)
    assert "CuH(cr)" in names(report) and "estimated" in report.warnings[0]


def test_an_element_without_solutes_is_warned_of():
    assert "No solute of Ti" in run("Ti").warnings[0]


@pytest.mark.parametrize(
    "element, fields, message",
    [
        ("Fe", {"T": "350C"}, "273.15-573.15 K"),
        ("Fe2O3", {}, "not an element"),
        ("O", {}, "other than H and O"),
        ("Fe", {"activity": "0"}, "activity"),
        ("Fe", {"ligand": ("Fe=1",)}, "twice"),
        ("Fe", {"only": ("pyrite",)}, "Add a ligand"),
        ("Fe", {"pH": "7"}, "range of pH"),
        ("Fe", {"source": ("nasa",)}, "Add the source aqueous"),
    ],
)
def test_bad_input(element, fields, message):
    with pytest.raises(InputError, match=message):
        run(element, **fields)


def test_polygons_are_joined_across_a_T_junction_but_not_round_a_hole():
    parts = [rectangle((0, 1), (0, 2)), rectangle((1, 2), (0, 1)), rectangle((1, 2), (1, 2))]
    assert [sorted(outline) for outline in united(parts)] == [sorted(rectangle((0, 2), (0, 2)))]
    ring = [rectangle((x, x + 1), (y, y + 1)) for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    assert sum(map(area, united(ring))) == 8 and all(area(one) > 0 for one in united(ring))
