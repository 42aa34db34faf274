"""Questions and sheets tried as a new user would."""

import pytest

import thermoterm
from thermoterm import InputError, ThermotermError, equilibrate, props, reaction
from thermoterm.engine.chemistry.structure import structure_key
from thermoterm.tui.cli.main import main


@pytest.mark.parametrize(
    ("odd", "ordinary"),
    [
        ("HCOH", "HCHO"),
        ("CHOH", "H2CO"),
        ("CH2OH2", "CH3OH"),
        ("HCNH2", "CH2NH"),
        ("CH3CCH3", "CH3CHCH2"),
        ("HOCOH", "HCOOH"),
    ],
)
def test_a_hydrogen_stays_on_the_atom_that_it_follows(odd, ordinary):
    assert structure_key(ordinary)
    assert structure_key(odd) != structure_key(ordinary)


@pytest.mark.parametrize("water", ["H2O(g)", "H2O GAS", "steam", "H2O(G)"])
def test_a_gas_that_is_asked_for_gets_no_warning(water):
    assert reaction(f"2 H2 + O2 = 2 {water}", 298.15).warnings == []


def test_one_doubt_gets_one_warning():
    (warning,) = reaction("ethyl acetate + 5 O2 = 4 CO2 + 4 H2O", 298.15).warnings
    assert "only the gas" in warning
    assert reaction("2 SO2 + O2 = 2 SO3", 298.15).warnings == []


def test_notes_are_of_the_phases_used():
    cold, hot = (" ".join(reaction("Zn + Cl2 = ZnCl2", T).notes) for T in (350, 1500))
    assert "ZnCl2(cr) is an estimate" in cold
    assert "ZnCl2(g)" not in cold
    assert "ZnCl2(g) is an estimate" in hot
    assert reaction("3 Fe + 2 O2 = Fe3O4", 700).notes == []


@pytest.mark.parametrize(("T", "P", "is_named"), [(2000, 1, False), (620, 1, False), (620, 200, True)])
def test_liquid_water_is_missed_only_where_it_could_exist(T, P, is_named):
    notes = equilibrate({"H2O": 1}, T=T, P=P * 1e5).notes
    assert any("Left out" in note and "H2O(L)" in note for note in notes) == is_named


@pytest.mark.parametrize(
    ("name", "advice"),
    [("diesel", "kerosene"), ("Natural Gas", "CH4="), ("LPG", "propane"), ("coal", "HHV="), ("brass", "wt%")],
)
def test_a_mixture_gets_advice(name, advice):
    with pytest.raises(InputError, match=f"is a mixture.*{advice}"):
        props(name, 300)


def test_a_missing_phase_is_not_taken_for_a_slip_of_case():
    with pytest.raises(InputError) as raised:
        props("dry ice", 180)
    assert "Co2" not in str(raised.value)


def test_enthalpy_from_zero_kelvin_is_not_taken_for_formation(tmp_path):
    temperatures = [298.15, 400, 500, 600]
    nasa = props("CO2(g)", temperatures)
    rows = [
        f"CO2(g),{T},{nasa.Cp[i]},{nasa.S[i]},{nasa.H[i] - nasa.H[0] + 9365}"
        for i, T in enumerate(temperatures)
    ]
    head, file = "species,T (K),Cp (J/mol/K),S (J/mol/K),h (kJ/kmol)", tmp_path / "gas.csv"
    file.write_text("\n".join([head, *rows]))
    with pytest.raises(ThermotermError, match="may count from 0 K"):
        props("CO2", 500, sources=thermoterm.Table(file))
    file.write_text("\n".join([f"{head},dfH298 (kJ/mol)", *(f"{row},-393.51" for row in rows)]))
    assert props("CO2", 500, sources=thermoterm.Table(file)).H[0] == pytest.approx(nasa.H[2], abs=5)


@pytest.mark.parametrize("c", [30000, -30000, 5000, -112000])
def test_a_small_c_does_not_show_its_sign(tmp_path, c):
    file = tmp_path / "fit.csv"
    file.write_text(
        f"species,Tmin (K),Tmax (K),S298 (J/mol/K),a,b,c\nCO(g),298.15,1500,197.66,28,0.0045,{c}\n"
    )
    with pytest.raises(ThermotermError, match="more than one reading"):
        props("CO", 500, sources=thermoterm.Table(file))
    stated = thermoterm.Table(file, cp_form="a + bT - c/T^2")
    assert props("CO", 500, sources=stated).Cp[0] == pytest.approx(30.25 - c / 500**2)


def test_a_furnace_log(tmp_path, capsys):
    file = tmp_path / "log.csv"
    file.write_text("Heat no,Furnace temp (°C),Time (h),CaCO3 (mol)\n4411,1000,2,1\n4412,1100,3,1\n", "utf-8")
    assert main(["equil", "--points", str(file), "--format", "csv"]) == 0
    assert "1273.15" in next(line for line in capsys.readouterr().out.splitlines() if "4411" in line)


def test_a_missing_cathode_oxide_is_named():
    warnings = equilibrate({"Li2O": 1, "CoO": 2, "O2": 1}, T=1100).warnings
    assert any("no double oxide" in warning for warning in warnings)
    assert any("no double oxide" in one for one in equilibrate({"PbO": 1, "ZrO2": 1}, T=1073).warnings)


def test_plain_heating_shows_no_adiabatic_temperature(capsys):
    assert main(["heat", "Al=1kg", "-T", "750C"]) == 0
    assert "Adiabatic" not in capsys.readouterr().out
    assert main(["heat", "Al=1kg@900 Cu=1kg@300", "-T", "750C"]) == 0
    assert "Adiabatic" in capsys.readouterr().out


def test_fired_kaolin_names_mullite():
    found = equilibrate({"kaolinite": 1}, T=1473.15)
    assert any("Al6Si2O13" in warning for warning in found.warnings)
