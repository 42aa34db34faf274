"""The bundled solutes in look-ups, reactions, comparisons and checks."""

import subprocess
import sys
from collections import Counter

import pytest

import thermoterm
from thermoterm.engine.store import places
from thermoterm.engine.store.solutes import solids_beside_solutes, solutes
from thermoterm.engine.store.store import open_store


def test_formation_values_follow_the_hydrogen_ion(cli):
    (row,) = cli("props", "SO4-2(aq)", "-T", "25C", "--format", "json").json["rows"]
    assert (row["dfG"], row["dfH"]) == pytest.approx((-177930 * 4.184, -217400 * 4.184), abs=120)  # slop07
    (row,) = cli("props", "H+(aq)", "-T", "200C", "--format", "json").json["rows"]
    assert [row[key] for key in ("dfG", "dfH", "S", "Cp")] == pytest.approx([0] * 4, abs=1e-6)


@pytest.mark.parametrize(
    "equation, volts",  # the lines of the reference Eh-pH diagrams, at unit activity
    [
        ("Fe+3 + e- = Fe+2", 0.7697),
        ("Zn = Zn+2(aq) + e-", -0.8224 + 0.05916),
        ("O2 + H+(aq) + e- = H2O", 1.2289),
        ("H+(aq) + e- = H2", 0.0),
    ],
)
def test_electrode_potentials(equation, volts, cli):
    assert thermoterm.reaction(equation).E[0] == pytest.approx(volts, abs=2e-4)
    (row,) = cli("reaction", equation, "-T", "25C", "--format", "json").json["rows"]
    assert row["E"] == pytest.approx(volts, abs=2e-4)


@pytest.mark.parametrize(
    "typed, T, meant",
    [
        ("H2O = H+ + OH-", 450, "H2O(L) = H+(aq) + OH-(aq)"),
        ("H2O = H+ + OH-", 3000, "H2O(g) = H+(g) + OH-(g)"),
        ("H2O(g) = H+ + OH-", 400, "H2O(g) = H+(g) + OH-(g)"),
        ("AgCl = Ag+(aq) + Cl-", 300, "AgCl(cr) = Ag+(aq) + Cl-(aq)"),
        ("CaCO3 = Ca2+ + CO32-", 280, "CaCO3(calcite) = Ca+2(aq) + CO3-2(aq)"),
        ("CO2 + H2O = H+ + HCO3-", 400, "CO2(g) + H2O(L) = H+(aq) + HCO3-(aq)"),
    ],
)
def test_what_names_mean_in_water(typed, T, meant):
    assert thermoterm.reaction(typed, T).equation == meant


def test_an_ion_pair_is_not_silently_taken_for_the_dissolved_salt():
    assert "undissociated" in thermoterm.reaction("NaOH(aq) + HCl(aq) = NaCl(aq) + H2O").warnings[0]
    assert not thermoterm.reaction("Na+ + Cl- = NaCl(aq)").warnings


def test_ions_that_may_be_either_are_never_silently_gases():
    assert "Ag+(aq)" in thermoterm.reaction("AgCl = Ag+ + Cl-").warnings[0]
    assert not thermoterm.reaction("Na = Na+ + e-", 3000).warnings
    assert thermoterm.reaction("Na = Na+ + e-", 3000).E is None


@pytest.mark.parametrize(
    "arguments, advice",
    [
        (["Ca+2"], "write Ca+2(aq)"),
        (["Al(OH)4-(aq)"], "AlO2-(aq) + 2 H2O"),
        (["CH3OCH3(aq)"], "No record is known to have this structure"),
        (["CuSO4(aq)"], "as its ions"),
        (["C3H6O(aq)"], "acetone"),
        (["Ca+2(aq)", "--source", "nasa"], "The source aqueous"),
        (["Ca+2(aq)", "-T", "301C"], "273.15-573.15 K"),
    ],
)
def test_a_solute_that_cannot_be_had_is_explained(arguments, advice, cli):
    done = cli("props", *arguments)
    assert done.status != 0 and advice in " ".join(done.err.split())


def test_each_inorganic_solute_is_offered_once_and_organic_ones_only_if_asked():
    found = solutes(open_store(), {"Ca", "Al", "Ba", "F", "C", "H", "O"})
    assert max(Counter(record.formula for record in found).values()) == 1
    names = {record.name for record in found}
    assert {"CaCO3(aq)", "H+(aq)", "OH-(aq)", "AlOH+2(aq)"} <= names and "CH4(aq)" not in names
    assert "CH4(aq)" in {record.name for record in solutes(open_store(), {"C", "H"}, organic=True)}
    assert {"CaCO3,AQ", "AlOH+2"} <= {record.label for record in found}  # the later of each pair
    assert not solutes(open_store("nasa"), {"H", "O"})


def test_solids_beside_solutes_are_supcrts_with_gypsum():
    solids = {one.name: one.source for one in solids_beside_solutes(open_store(), {"Ca", "S", "C", "O", "H"})}
    assert solids["CaCO3(calcite)"] == "minerals" and "CaSO4·2H2O(cr)" in solids
    # phreeqc.dat has -4.58.
    assert thermoterm.reaction("gypsum = Ca+2 + SO4-2 + H2O").log10K[0] == pytest.approx(-4.58, abs=0.1)


@pytest.mark.parametrize("name", ["BeOH+", "TlCl+2", "YO2-", "Er+2", "HGaO2", "RuO4-2", "EuF2", "UC4H9COO+2"])
def test_misprinted_records_are_mended(name):
    store = open_store()
    assert store.material(f"{name}(aq)").formula == store.formula(name)


def test_a_broken_number_is_mended_to_agree_with_the_stated_enthalpy():
    assert thermoterm.props("lysine-(aq)").H[0] == pytest.approx(-612.3e3, abs=500)


def test_check_finds_a_stated_enthalpy_that_disagrees():
    report = thermoterm.check("aqueous", against="aqueous")
    assert not report.errors
    assert "MgOH+(aq)" in {one.substance for one in report.findings if one.rule == "solute-enthalpy"}


def test_check_refuses_another_scale_for_the_hydrogen_ion(tmp_path):
    rows = ["species,T,Cp,S,dfH298 (kJ/mol)", "H+(aq),298.15,0,-22,0", "H+(aq),350,0,-22,"]
    (tmp_path / "ions.csv").write_text("\n".join(rows))
    assert "hydrogen-ion" in {one.rule for one in thermoterm.check(tmp_path / "ions.csv").errors}


def test_other_formats_give_the_same_solute(corpus, tmp_path):
    heading = "name,abbrv,formula,state,ref1,ref2,date,model,E_units,G,H,S,Cp,V,"
    heading += "a1.a,a2.b,a3.c,a4.d,c1.e,c2.f,omega.lambda,z.T"
    numbers = "-132120,-129800,-13.5,NA,NA,-0.1947,-7.252,5.2966,-2.4792,9,-2.522,1.2366,2"  # slop07's
    (tmp_path / "aq.csv").write_text(f"{heading}\nCa+2,NA,Ca+2,aq,NA,NA,NA,HKF,cal,{numbers}\n")
    files = [tmp_path / "aq.csv", corpus / "data/thermohub/cemdata18-thermofun.json"]
    for file in (*files, corpus / "data/slop/slop16.dat"):
        G = thermoterm.props("Ca+2(aq)", 473.15, sources=file).G[0]
        assert pytest.approx(-515000.3, abs=25) == G  # hkf.csv


def test_a_reaction_in_water_is_compared_across_files(corpus, cli):
    sources = ["--source", "aqueous", "--source", corpus / "data/thermohub/cemdata18-thermofun.json"]
    done = cli("compare", "H2O = H+ + OH-", "-T", "25C", *sources)
    assert done.status == 0 and "H2O(L) = H+(aq) + OH-(aq)" in done.out
    assert "79.84" in done.out  # ΔG in kJ/mol, from log K = -13.9875 of logk.csv


def test_a_source_that_the_user_called_aqueous_stays_theirs(cli):
    assert cli("db", "add", "Na+(aq)", "--dfH", "-1", "--S", "1", "--Cp", "1", "-T", "280:400").status == 0
    (places.sources_folder() / "user.toml").rename(places.sources_folder() / "aqueous.toml")
    assert thermoterm.props("Na+(aq)", sources="aqueous").H[0] == pytest.approx(-1000)
    assert cli("db", "remove", "aqueous").status == 0
    assert thermoterm.props("Na+(aq)").H[0] < -200e3


def test_a_solute_survives_being_written(tmp_path, cli):
    assert cli("convert", "aqueous", "--to", "toml", "-o", tmp_path / "copy.toml").status == 0
    copy, own = (thermoterm.props("SO4-2(aq)", 550, sources=one) for one in (tmp_path / "copy.toml", None))
    assert (copy.H[0], copy.Cp[0]) == pytest.approx((own.H[0], own.Cp[0]))


def test_a_reaction_in_water_needs_no_numpy():
    script = (
        "import sys; from thermoterm.engine.cases.reaction import ReactionCase;"
        "ReactionCase(equation='Fe+3 + e- = Fe+2').run().data(); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
