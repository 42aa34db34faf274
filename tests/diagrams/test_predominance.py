import numpy as np
import pytest

from thermoterm import equilibrate
from thermoterm.engine.cases.diagrams.predominance import PredominanceCase
from thermoterm.engine.diagrams.polygons import area, sides

ROASTING = ("predominance", "Fe", "--axes", "O2", "SO2", "-T", 900)


def names(data):
    return {region["name"] for region in data["regions"]}


def beside_boundaries(data, step):
    """Yield each region's name with a point just inside the middle of each of its sides."""
    size = np.array([np.ptp(axis["range"]) for axis in data["axes"]])
    for region in data["regions"]:
        for start, end in np.array(sides(region["polygon"])) / size:
            if (length := np.hypot(*(end - start))) > 1e-3:
                yield (
                    region["name"],
                    ((start + end) / 2 + step * (end - start)[::-1] * [-1, 1] / length) * size,
                )


def in_atmosphere(metal, regions, gases, T, log_p):
    """Return the forms that a trace of metal takes in a large amount of gases at these pressures."""
    p = 10.0 ** np.array(log_p)
    ballast = np.maximum(p.sum(axis=1), 1.0)
    feed = {gas: p[:, k] for k, gas in enumerate(gases)} | {"Ar": ballast, metal: 1e-7 * p.min(axis=1)}
    only = [*regions, "Ar", *(f"{gas}(g)" for gas in gases)]
    result = equilibrate(feed, T, 1e5 * (p.sum(axis=1) + ballast), only=only)
    assert result.converged.all()
    return [{result.phases[i] for i in np.flatnonzero(row)} - {"gas"} for row in result.phase_moles]


def test_every_field_of_iron_shows_and_the_fields_tile_the_window(diagram):
    data = diagram(*ROASTING)
    assert names(data) == {
        *("Fe(a)", "Fe.947O(cr)", "Fe3O4(cr)", "Fe2O3(cr)"),
        *("FeS(c)", "FeS2(cr)", "FeSO4(cr)", "Fe2(SO4)3(cr)"),
    }
    window = np.prod([np.ptp(axis["range"]) for axis in data["axes"]])
    assert sum(area(region["polygon"]) for region in data["regions"]) == pytest.approx(window, rel=1e-12)


@pytest.mark.parametrize(
    ("metal", "gases", "T"),
    [
        ("Fe", ("O2", "SO2"), 900),
        ("Cu", ("O2", "S2"), 700),
        ("Fe", ("O2", "Cl2"), 550),
        ("Cr", ("N2", "O2"), 1300),
    ],
)
def test_both_sides_of_each_boundary_agree_with_equilibrium(diagram, metal, gases, T):
    data = diagram("predominance", metal, "--axes", *gases, "-T", T)
    # In a feed, a far smaller amount of O2 than of SO2 would be lost in the rounding of the oxygen.
    chosen = [(name, p) for name, p in beside_boundaries(data, 1e-4) if "SO2" not in gases or p[1] - p[0] < 7]
    expected, points = zip(*chosen, strict=True)
    assert in_atmosphere(metal, names(data), gases, T, points) == [{name} for name in expected]


def test_the_gas_over_coexisting_phases_lies_where_their_fields_meet(diagram, names_at):
    regions = diagram("predominance", "Fe", "--axes", "O2=-40:5", "SO2=-30:5", "-T", 900)["regions"]
    oxygen, sulfur = np.random.default_rng(0).uniform(0.02, (3, 2.5), (60, 2)).T ** 2 / 3
    result = equilibrate({"Fe": 1, "O2": oxygen, "S": sulfur, "Ar": 0.1}, 900)
    columns = [result.species.index(name) for name in ("O2(g)", "SO2(g)")]
    ring = 1e-5 * np.exp(1j * np.linspace(0, 2 * np.pi, 40))
    seen = set()
    for amounts, (x, y) in zip(
        result.phase_moles, np.log10(result.partial_pressures[:, columns] / 1e5), strict=True
    ):
        present = {result.phases[i] for i in np.flatnonzero(amounts)} - {"gas"}
        assert {
            name for step in ring for name in names_at(regions, (x + step.real, y + step.imag))
        } == present
        seen |= present
    assert len(seen) == 8


def test_boundaries_over_temperature_agree_with_equilibrium(diagram):
    data = diagram("predominance", "Fe", "--axes", "T", "O2", "-T", "700:2000")
    assert {"Fe(a)", "Fe(c)", "Fe(d)", "Fe(L)", "Fe.947O(L)", "Fe3O4(L)"} < names(data)
    # Near its eutectoid, wüstite's field is thinner than the step.
    chosen = [(name, point) for name, point in beside_boundaries(data, 1e-4) if abs(point[0] - 890) > 30]
    expected, points = zip(*chosen, strict=True)
    T, log_p = np.array(points).T
    assert in_atmosphere("Fe", names(data), ["O2"], T, log_p[:, None]) == [{name} for name in expected]


@pytest.mark.parametrize("component", ["Ca", "CaO"])
def test_calcite_reaches_one_bar_of_carbon_dioxide(diagram, names_at, component):
    regions = diagram("predominance", component, "--axes", "T", "CO2")["regions"]
    assert names_at(regions, (1159.05, 0)) == ["CaCO3(cr)"]
    assert names_at(regions, (1159.2, 0)) == ["CaO(cr)"]


def test_the_axes_keep_their_order_and_their_ranges(diagram, names_at):
    data = diagram("predominance", "Fe", "--axes", "O2=-30:-5", "T", "-T", "500:1000C")
    assert [axis["range"] for axis in data["axes"]] == [[-30, -5], [773.15, 1273.15]]
    assert names_at(data["regions"], (-29, 1250)) == ["Fe(c)"]
    assert all(area(region["polygon"]) > 0 for region in data["regions"])


def test_a_ratio_as_an_axis(diagram, names_at):
    gas = equilibrate({"Fe": 1, "Fe.947O": 1, "CO": 0.01}, 1300)
    CO2, CO = (gas.moles[0, gas.species.index(name)] for name in ("CO2(g)", "CO(g)"))
    regions = diagram("predominance", "Fe", "--axes", "CO2/CO", "-T", "800:1500")["regions"]
    found = [names_at(regions, (1300, np.log10(CO2 / CO) + step)) for step in (-1e-3, 1e-3)]
    assert found == [["Fe(c)"], ["Fe.947O(cr)"]]


def test_a_fixed_gas_gives_a_section_of_the_isothermal_diagram(diagram, names_at):
    whole = diagram(*ROASTING)["regions"]
    section = diagram("predominance", "Fe", "--axes", "O2=-28:0", "-T", "800:1000", "--fixed", "SO2=10 kPa")
    for log_p in np.arange(-27.5, 0, 0.5):
        assert names_at(section["regions"], (900, log_p)) == names_at(whole, (log_p, -1))


def test_a_metal_boils_at_the_pressure_given_for_vapours(diagram, stable):
    data = diagram("predominance", "Mg", "--axes", "O2", "--vapour", "0.01")
    T = min(T for region in data["regions"] if region["name"] == "Mg(g)" for T, _ in region["polygon"])
    assert stable({"Mg": 1}, [T - 0.1, T + 0.1], 1e3, only=["Mg"]) == [{"Mg(L)"}, {"gas"}]


def test_the_cursor_names_the_field_and_an_impossible_atmosphere():
    plot = PredominanceCase(element="Fe", axes=("O2 SO2",), T="900").run().plots["diagram"]()
    assert plot.probe(-20, -12) == "Fe3O4(cr)"
    assert plot.probe(-25, 0).startswith("FeS2(cr); S(L) would condense; the gases total")
    assert [series.name for series in plot.series] == ["boundaries", "S saturation"]


def test_a_window_with_a_single_field_says_so(diagram):
    data = diagram("predominance", "Fe", "--axes", "O2=-3:0", "-T", "500:900")
    assert data["notes"] == ["Fe2O3(cr) is stable over the whole diagram; widen the ranges."]


def test_missing_and_ended_data_are_named(diagram):
    assert (
        "no condensed Ni-O phase"
        in diagram("predominance", "Ni", *ROASTING[2:], "--source", "nasa")["warnings"][0]
    )
    copper = ("predominance", "Cu", "--axes", "O2", "S2", "-T", 800, "--source", "nasa")
    data = diagram(*copper)
    assert "CuS(cr)" not in names(data)
    assert "CuS(cr) (298.15-717.824 K)" in " ".join(data["warnings"])
    assert "CuS(cr)" in names(diagram(*copper, "--extrapolate"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("Zn --axes O2 T", "Zn forms no condensed compound with O2"),
        ("Am --axes O2 Cl2 -T 900", "no record of Am"),
        ("Fe --axes O2 N2 -T 250", "no data at 250 K for"),
        ("Fe --axes O2 SO2", "give the temperature"),
        ("Fe --axes O2 O3 -T 900", "a reaction links them"),
        ("Fe --axes O2 SO2 N2 -T 900", "Give two axes"),
        ("C --axes O2 CO2 -T 900", "would fix the activity of C"),
        ("Na --axes SO2 T", "Name one of"),
        ("Fe --axes O2=3 SO2 -T 900", "needs a range"),
        ("Fe --axes O2 --fixed SO2", "a pressure"),
        ("Fe --axes CO2/CO/C", "Cannot read 'CO2/CO/C'"),
        ("Fe --axes Fe2O3", "For its activity, write Fe2O3(s)"),
    ],
)
def test_refusals(refused, arguments, message):
    assert message in refused("diagram", "predominance", *arguments.split(), "--source", "nasa")
