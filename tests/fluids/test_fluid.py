import math
import subprocess
import sys

import pytest

from thermoterm.engine.cases.fluid.case import FluidCase
from thermoterm.engine.cases.fluid.views import fluid_views
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.fluids.parsing import parse_constant
from thermoterm.engine.formats import toml_source
from thermoterm.engine.store.fluid_lookup import find_fluid
from thermoterm.engine.store.store import open_store

# ChemSep's benzene
CP = """S298 = 269.3
gas_cp = { equation = 16, coefficients = [34010.24, -588.0978, 12.81777, -0.000197306, 5.142899e-8], \
T = [80, 1500], unit = "J/(kmol K)" }"""


def test_water(cli):
    water = cli("fluid", "7732-18-5", "-T", "25C,100C,700K", "--format", "json").json
    assert (water["Tc"], water["Pc"], water["omega"], water["Tb"]) == (647.14, 22.064e6, 0.344, 373.15)
    room, boiling, hot = water["rows"]
    nasa = open_store("nasa")
    assert boiling["vapour_pressure"] == pytest.approx(101325, rel=0.005)
    latent = nasa.material("H2O(g)").state(298.15).H - nasa.material("H2O(l)").state(298.15).H
    assert room["heat_of_vaporisation"] == pytest.approx(latent, rel=0.005)
    assert room["liquid_density"] == pytest.approx(997, rel=0.005)
    assert (hot["vapour_pressure"], hot["liquid_density"]) == (None, None)
    printed = 33200 + math.exp(-878.9001 / 700 + 8.436956 + 0.00207627 * 700 - 6.467085e-7 * 700**2)
    assert hot["gas_cp"] == pytest.approx(printed / 1000)


def test_values_beyond_a_fit_are_left_out_or_marked():
    plain, extended = (
        FluidCase(name="phenol", T="300", extrapolate=x).run().data()["rows"][0] for x in (0, 1)
    )
    assert math.isnan(plain["vapour_pressure"])
    assert extended["vapour_pressure"] > 0 and "vapour_pressure" in extended["extrapolated"]
    with pytest.raises(RangeError):
        FluidCase(name="phenol", T="5000").run()


def test_no_liquid_is_plotted_above_the_critical_point():
    (line,) = FluidCase(name="helium").run().plots["psat"]().series
    assert max(line.x) == 5.19


def test_contradictions_are_shown():
    assert "Vc" in FluidCase(name="diisopropylamine").run().warnings[0]
    assert not FluidCase(name="benzene").run().warnings


@pytest.mark.parametrize(
    ("name", "message"),
    [("C4H10", "N-butane; Isobutane"), ("Fe", "no critical"), ("cyclopentene", "no critical")],
)
def test_no_isomer_stands_in(name, message):
    with pytest.raises(InputError, match=message):
        find_fluid(name, open_store())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("hydrogen", "quantum gas"),
        ("methane", "light gas"),
        ("benzene", "hydrocarbon"),
        ("ethanol", "associating"),
        ("ethylenediamine", "associating"),
        ("acetaldehyde", "other"),
        ("nitroethane", "other"),
        ("pyridine", "other"),
    ],
)
def test_class(name, kind):
    assert find_fluid(name, open_store()).kind == kind


def test_views_come_from_the_cas_twin():
    store = open_store()
    facts, plots = fluid_views(store.material("H2O(l)").substances[0], store)
    assert ("Critical temperature", 647.14) in [fact[:2] for fact in facts]
    assert {"psat", "density", "gas-cp"} <= set(plots)
    assert fluid_views(store.material("CaO(s)").substances[0], store) == ([], {})


def test_views_need_no_numpy():
    code = (
        "import sys; from thermoterm.engine.cases.fluid.views import fluid_views;"
        "from thermoterm.engine.store.store import open_store; s = open_store();"
        "fluid_views(s.material('phenol').substances[0], s)[1]['psat'](); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_fluid_written_by_hand_has_ideal_gas_functions(source_file):
    (mine,) = open_store(source_file(CP, "dfH298 = 82880")).material("mine").substances
    assert mine.state(800)[1:4] == pytest.approx(open_store().material("C6H6(g)").state(800)[1:4], rel=0.005)
    assert "interval" not in toml_source.write_record(mine)


def test_a_fluid_says_what_it_lacks(source_file):
    report = FluidCase(name="mine", source=(str(source_file(CP)),)).run()
    assert any("needs dfH298" in note for note in report.notes)


def test_units_of_correlations(source_file):
    table = """
vapour_pressure = { equation = "antoine-log10", coefficients = [4, 1200, -50], T = [280, 400], unit = "bar" }
liquid_density = { equation = 100, coefficients = [1170, -1], T = [280, 400], unit = "kg/m3" }"""
    fluid = Fluid.of(open_store(source_file(table)).material("mine").substances[0])
    assert fluid.vapour_pressure(350) == pytest.approx(1e5)
    assert fluid.liquid_density(300) == pytest.approx(870 / 0.07811, rel=1e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tc = 500", "Did you mean Tc?"),
        ('Pc = "49 bar"', "without quotes or a unit"),
        ("Tc = nan", "finite"),
        ("Vc = 0", "above zero"),
        ("class = [1]", "use one of"),
        ("vapour_pressure = 5", "must be a table"),
        ("vapour_pressure = { equation = 7, coefficients = [1], T = [1, 2] }", "equation must be one of"),
        ("vapour_pressure = { equation = 101, coefficients = [], T = [1, 2] }", "one to five"),
        ("vapour_pressure = { equation = 101, coefficients = [1], T = [2, 1] }", "must rise"),
        ('vapour_pressure = { equation = 101, coefficients = [1], T = [1, 2], unit = "K" }', "use one of Pa"),
        ("liquid_density = { equation = 106, coefficients = [1], T = [1, 2] }", "needs fluid.Tc"),
    ],
)
def test_a_faulty_table_is_explained(source_file, line, message):
    assert message in open_store(source_file(line)).warnings[0]


def test_typed_constants():
    assert parse_constant("Pc", "22.064MPa") == pytest.approx(22.064e6)
    assert parse_constant("Vc", "55.9 cm3/mol") == pytest.approx(55.9e-6)
    assert parse_constant("omega", "-0.216") == -0.216
    with pytest.raises(InputError, match="Did you mean omega"):
        parse_constant("omeg", "1")
