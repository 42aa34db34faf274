import pytest

from thermoterm.engine.store.store import open_store


def test_nothing_is_stored_unless_asked(cli):
    assert cli("estimate", "FeTiO3").status == 0
    assert not open_store().knows("FeTiO3")


def test_a_saved_estimate_is_marked_wherever_it_is_used(cli):
    assert cli("estimate", "CaTiO3", "--dfH", "-1660", "--save").status == 0
    assert open_store().material("CaTiO3").state(298.15)[2] == pytest.approx(-1660e3)
    for command in (
        ["props", "CaTiO3"],
        ["reaction", "CaO + TiO2 = CaTiO3"],
        ["equil", "CaO=1 TiO2=1", "-T", 900],
    ):
        outcome = cli(*command)
        assert outcome.status == 0 and "is an estimate: Cp as of CaO(cr) + TiO2(cr)" in outcome.err, command


def test_without_an_enthalpy_it_cannot_enter_a_reaction(cli):
    cli("estimate", "CaTiO3", "--save")
    assert "no formation enthalpy" in cli("reaction", "CaO + TiO2 = CaTiO3").err


@pytest.mark.parametrize("name", ["NaCl", "dodecane", "water", "C7H16"])
def test_an_estimate_never_hides_measured_data(cli, home, name):
    outcome = cli("estimate", name, "--save")
    assert outcome.status == 2 and "it would hide the data of" in outcome.err
    assert not (home / "sources/user.toml").exists()


def test_an_estimate_never_hides_an_isomer(cli, home):
    outcome = cli("estimate", "C8H18", "--using", "hexane", "heptane", "--save")
    assert outcome.status == 2 and "it would hide the data of C8H18" in outcome.err
    assert not (home / "sources/user.toml").exists()


def test_a_fluid_is_saved_only_with_a_formula(cli):
    outcome = cli("estimate", "solvent", "--Tc", 562, "--Pc", 49, "--Tb", 353, "--save")
    assert outcome.status == 2 and "begin the name with the formula" in outcome.err


def test_a_fluid_estimate_keeps_the_gas_functions(cli):
    before = open_store().material("N2H4(g)").state(900)
    assert cli("estimate", "N2H4", "--Tc", 650, "--Pc", 150, "--Tb", 390, "--save").status == 0
    assert open_store().material("N2H4(g)").state(900) == before
    outcome = cli("fluid", "N2H4", "-T", 390, "--format", "json")
    assert outcome.json["rows"][0]["vapour_pressure"] == pytest.approx(101325)
    assert "corresponding states" in outcome.json["estimated"]


def test_the_users_own_fluid_is_completed_in_place(cli, home):
    (home / "sources").mkdir()
    record = '[[substance]]\nname = "mine(g)"\nformula = "C3F8"\nphase = "gas"\n'
    (home / "sources/user.toml").write_text(
        record + "fluid = { Tc = 345, Pc = 27e5, Tb = 236, omega = 0.33 }\n"
    )
    assert cli("estimate", "mine", "--save").status == 0
    (mine,) = open_store("user").active[0].substances()
    assert mine.fluid["omega"] == 0.33 and "vapour_pressure" in mine.fluid and mine.estimated
