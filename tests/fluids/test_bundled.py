import runpy
from itertools import pairwise
from pathlib import Path

import pytest
from scipy.integrate import quad

from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store import places
from thermoterm.engine.store.store import open_store


@pytest.fixture
def fluids():
    return open_store("chemsep").active[0].substances()


def test_the_shipped_files_are_what_the_script_builds(corpus):
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts/build_sample_db.py"))
    for name, text in script["sources"](corpus / "data").items():
        same = (places.bundled_folder() / f"{name}.toml").read_text(encoding="utf-8") == text
        assert same, f"{name}.toml is stale"


def test_all_fluids_ship_with_their_formula_and_notice(fluids):
    assert len(fluids) == 431
    assert all(abs(s.molar_mass - s.stated_molar_mass) < 5e-5 for s in fluids)
    assert all(s.covers(298.15) and Fluid.of(s).vapour_pressure for s in fluids)
    assert "Kooijman" in (places.bundled_folder() / "licenses/chemsep-NOTICE.txt").read_text()


def test_every_curve_follows_its_stated_cp(fluids):
    for substance in fluids:
        Cp = Fluid.of(substance).gas_cp
        for T in (Cp.Tmin + (Cp.Tmax - Cp.Tmin) * i / 16 for i in range(16)):
            assert substance.state(T).Cp == pytest.approx(Cp(T), rel=5e-5)
        start, end = substance.state(298.15), substance.state(1000)
        assert quad(Cp, 298.15, 1000)[0] == pytest.approx(end.H - start.H, rel=2e-5)
        assert quad(lambda T, Cp=Cp: Cp(T) / T, 298.15, 1000)[0] == pytest.approx(end.S - start.S, rel=2e-5)
        for below, _ in pairwise(substance.curve.intervals):
            assert substance.state(below.Tmax, above=True)[:4] == pytest.approx(
                substance.state(below.Tmax)[:4]
            )


@pytest.mark.parametrize(
    ("name", "records"),
    [
        ("phenol", ["C6H5OH,phenol(g)"]),
        ("74-82-8", ["CH4(g)", "CH4(L)"]),
        ("Water", ["H2O(g)", "H2O(cr)", "H2O(L)"]),
        ("hexane(l)", ["C6H14(L),n-hexa"]),
        ("dimethyl ether", ["CH3OCH3(g)"]),
        ("hydrogen cyanide", ["HCN(g)"]),
        ("quartz", ["SiO2(a-qz)", "SiO2(b-qz)"]),
        ("iodine", ["I2(g)", "I2(cr)", "I2(L)"]),
        ("vinylacetylene", ["Vinylacetylene(g)"]),
        ("m-cresol", ["M-cresol(g)"]),
        ("nitromethane", ["Nitromethane(g)", "CH3NO2(L)"]),
        ("CH3OCH3@chemsep", ["Dimethyl ether(g)"]),
    ],
)
def test_common_names(name, records):
    assert [s.name for s in open_store().material(name).substances] == records


def test_water_is_the_stable_form():
    water = open_store().material("water")
    assert [water.substance_at(T).phase for T in (250, 300, 400)] == ["solid", "liquid", "gas"]


def test_each_cas_number_is_on_the_isomer_with_the_nearest_values(fluids):
    gases = [s for s in open_store("nasa").active[0].substances() if s.cas and s.is_gas]
    assert len(gases) > 90
    for gas in gases:
        _, Cp, H, S, _ = gas.state(298.15)
        rivals = {f.cas: f.state(298.15) for f in fluids if f.formula == gas.formula}
        distance = {cas: abs(r.H - H) + 298.15 * (abs(r.S - S) + abs(r.Cp - Cp)) for cas, r in rivals.items()}
        assert min(distance, key=distance.get) == gas.cas, gas.name


def test_fluids_work_in_reactions(cli):
    equation = "ethylbenzene(g) = styrene(g) + hydrogen(g)"
    ours, nasa = (
        cli("reaction", equation, "-T", 900, "--source", source, "--format", "json").json["rows"][0]
        for source in ("chemsep", "nasa")
    )
    assert ours["dG"] == pytest.approx(nasa["dG"], abs=1500)


def test_a_record_that_contradicts_itself_says_so_and_never_forms(cli):
    store = open_store("chemsep")
    (record,) = store.material("2-Methoxy-2-Methyl-Heptane").substances
    assert "but ChemSep states" in cli("reaction", "2-Methoxy-2-Methyl-Heptane + O2 = CO2 + H2O").err
    assert record not in store.candidates({"C", "H", "O"})
