import pytest

from thermoterm import equilibrate


@pytest.fixture
def heat(cli):
    def run(*arguments):
        outcome = cli("heat", *arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    return run


def test_the_heat_of_a_reaction_at_room_temperature(heat):
    data = heat("H2=1 O2=0.5", "H2O=1")
    assert data["heat"] == pytest.approx(-285_830, abs=5)  # ΔfH of the liquid in NASA's file
    assert data["balanced"]
    assert data["out"][0]["name"] == "H2O(L)"


def test_heat_and_flame_temperature_agree_with_equilibrium(heat):
    data = heat("CH4=1 O2=2@600 N2=7.52@600", "CO2=1 H2O=2 N2=7.52", "-T", "1200")
    feed = {"CH4": 1, "O2": 2, "N2": 7.52}
    shared = {"only": ["CO2", "H2O", "N2"], "feed_T": {"CH4": 298.15, "O2": 600, "N2": 600}}
    assert data["heat"] == pytest.approx(equilibrate(feed, 1200, **shared).heat[0])
    assert data["adiabatic_T"] == pytest.approx(equilibrate(feed, hold="HP", **shared).T[0], abs=1e-3)


def test_thermite_stops_on_the_boiling_point_of_iron(heat):
    data = heat("2 Al + Fe2O3", "Al2O3 + 2 Fe")
    direct = equilibrate({"Al": 2, "Fe2O3": 1}, hold="HP", only=["Al2O3(L)", "Fe"])
    (plateau,) = data["plateau"]
    assert data["adiabatic_T"] == pytest.approx(direct.T[0], abs=0.01)
    assert (plateau["from"], plateau["to"]) == ("Fe(L)", "Fe(g)")
    assert plateau["share"] == pytest.approx(direct.moles[0, direct.species.index("Fe(g)")] / 2, abs=1e-5)


def test_ice_in_warm_water_melts_in_part(heat):
    data = heat("H2O=1kg@-10C H2O=1kg@40C", "H2O=2kg")
    assert data["adiabatic_T"] == pytest.approx(273.15)
    feed = {"H2O(cr)": "1kg", "H2O(L)": "1kg"}
    direct = equilibrate(feed, 280, hold="HP", feed_T={"H2O(cr)": 263.15, "H2O(L)": 313.15})
    liquid = direct.moles[0, direct.species.index("H2O(L)")] / direct.moles.sum()
    assert data["plateau"][0]["share"] == pytest.approx(liquid, abs=1e-6)


def test_without_outputs_the_inputs_are_heated(heat, cli):
    rows = cli("props", "Al", "-T", "300,1000", "--format", "json").json["rows"]
    data = heat("Al=2@300", "-T", 1000)
    assert data["heat"] == pytest.approx(2 * (rows[-1]["H"] - rows[0]["H"]))
    assert data["adiabatic_T"] == pytest.approx(300)


def test_a_loss_adds_to_the_heat_and_lowers_the_temperature(heat):
    burning = ("C=1 O2=1 N2=3.76", "CO2=1 N2=3.76")
    whole, leaky = heat(*burning), heat(*burning, "--loss", "50kJ")
    assert leaky["heat"] - whole["heat"] == pytest.approx(50e3)
    assert heat(*burning, "-T", leaky["adiabatic_T"])["heat"] == pytest.approx(-50e3)


def test_reactants_with_one_enthalpy(heat):
    data = heat("oil=1 O2=1.5", "CO2=1 H2O=1", "--reactant", "oil: CH2 -25kJ/mol")
    assert data["heat"] == pytest.approx(-393_510 - 285_830 + 25_000, abs=5)
    assert heat("H2(L)=1 O2=0.5 N2=3", "H2O=1 N2=3")["in"][0]["T"] == 20.27


def test_an_imbalance_is_named(heat):
    data = heat("CH4=1 O2=2", "CO2=1 H2O=1")
    assert not data["balanced"]
    assert [e["element"] for e in data["elements"] if not e["balanced"]] == ["H", "O"]
    assert "H 4 in, 2 out" in data["warnings"][0]


def test_an_adiabatic_temperature_beyond_the_data(heat):
    calcining = ("CaCO3=1", "CaO=1 CO2=1", "-T", 1200)
    data = heat(*calcining)
    assert data["heat"] > 0
    assert data["adiabatic_T"] is None
    assert "below 273.15 K, where the data for CaO(cr) end" in data["warnings"][0]
    hot = ("H2=1 O2=0.5", "H2O=1", "--loss=-100kJ")
    assert heat(*hot)["adiabatic_T"] is None
    assert heat(*hot, "--extrapolate")["adiabatic_T"] > 6000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["C7H3Fe=1"], "C7H3Fe"),
        (["Fe=1:2"], "not a range"),
        (["Fe=0"], "Every amount is zero"),
        (["Fe=1@100"], "not for 100 K"),
        (["H2(L)=1@300", "H2=1"], "20.27 K only"),
    ],
)
def test_refusals(refused, arguments, message):
    assert message in refused("heat", *arguments)
