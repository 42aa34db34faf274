"""Everyday questions whose number was right only for something that the user did not mean."""

import shlex

import pytest

from thermoterm import InputError, check, equilibrate, props, reaction

BURNING = 'heat "CH4=1 O2=2 N2=7.52" "CO2=1 H2O=2 N2=7.52"'


@pytest.fixture
def run(cli):
    return lambda line: cli(*shlex.split(line))


@pytest.fixture
def ask(run):
    return lambda line: run(f"{line} --format json").json


def test_an_analysis_fed_as_free_atoms(ask):
    assert "free atoms" in ask('equil "C=50g H=6g O=44g H2O=25g air=200g" --hold HP')["warnings"][0]
    assert "free atoms" in ask('heat "H=2 O2=0.5" "H2O=1"')["warnings"][0]
    assert not equilibrate({"H(g)": 0.1, "N2": 1}, 1000, hold="HP").warnings
    assert not equilibrate({"C": 1, "H": 4, "O": 2}, 1000).warnings


def test_a_reaction_per_kilogram_says_of_what(run):
    line = 'reaction "CH4 + O2 = CO2 + H2O" -T 25C'
    assert "per kg of all reactants" in run(f"{line} --units kg").out
    assert "kJ/kg reactants" in run(f"{line} --units kg --format csv").out
    assert "reactants" not in run(line).out


def test_british_units(run):
    """890.57 kJ for 80.04 g, with 2.326 kJ/kg in a Btu/lb."""
    assert "-4783.5" in run('reaction "CH4 + O2 = CO2 + H2O" -T 25C --units BTU,lb').out


def test_water_above_its_dew_point(ask):
    (warning,) = ask(f"{BURNING} -T 80C")["warnings"]
    assert "dew point" in warning and "-784.6" in warning
    as_vapour = ask(f"{BURNING.replace('H2O', 'H2O(g)')} -T 80C")
    assert as_vapour["heat"] == pytest.approx(-785e3, abs=1e3) and not as_vapour["warnings"]


def test_a_heating_value_only_notes_the_vapour(ask):
    """At 0.0317 bar, 8.52 mol of dry gas carry 0.279 mol of water."""
    data = ask(BURNING)
    assert not data["warnings"]
    assert any("14% of it" in note for note in data["notes"])


def test_water_at_freezing_is_not_ice(ask):
    data = ask("heat H2O=1kg --feed-T 0C -T 99C")
    assert data["heat"] == pytest.approx(414e3, abs=1.5e3)
    assert any("H2O(cr)" in note for note in data["notes"])
    assert ask("heat H2O(cr)=1kg H2O=1kg --feed-T 0C -T 99C")["heat"] == pytest.approx(748e3, abs=1.5e3)


def test_a_stream_just_past_a_transition(ask):
    assert "If you mean Al(cr)" in ask("heat Al=1kg -T 934")["warnings"][0]


def test_a_liquid_that_has_only_a_gas_record(ask):
    assert "vapour pressure" in " ".join(ask("heat toluene@chemsep=1kg -T 150C")["warnings"])


@pytest.mark.parametrize(
    "line", ['equil "ADN=70g Al=30g" --hold HP -P 70', "props ADN", "heat ADN=1 'N2=2 H2O=2 O2=1'"]
)
def test_a_known_fault_is_repeated_where_the_record_is_used(ask, line):
    assert any("ADN has a known fault" in warning for warning in ask(line)["warnings"])


def test_a_fault_is_warned_of_only_where_it_bears():
    assert [warning.kind for warning in props("O3", 4000).warnings] == ["known fault"]
    assert not reaction("3 O2 = 2 O3", 300).warnings


def test_every_finding_in_nasa_is_told_by_props(ask):
    findings = [one for one in check("nasa").findings if one.rule != "other-source"]
    assert len(findings) > 15
    for finding in findings:
        data = ask(f"props {shlex.quote(finding.substance + '@nasa')}")
        assert finding.message in " ".join(data["notes"] + data["warnings"])


@pytest.mark.parametrize(
    ("feed", "moles", "basis"),
    [
        ('"CH4=97.3% CO2=2.3% N2=0.4%"', {"CH4": 97.3, "CO2": 2.3, "N2": 0.4}, "by moles"),
        ('"N2=78 % O2=21 % Ar=1 %"', {"N2": 78, "O2": 21, "Ar": 1}, "by moles"),
        ('"N2=76.7wt% O2=23.3 wt%"', {"N2": 76.7 / 28.014, "O2": 23.3 / 31.998}, "by mass"),
        ('"N2=99.95% SO2=500ppm"', {"N2": 99.95, "SO2": 0.05}, "by moles"),
        ('"Fe=98% C=2%"', {"Fe": 98 / 55.845, "C": 2 / 12.011}, "by mass"),
        ('--elements "Fe=98% C=2%"', {"Fe": 98 / 55.845, "C": 2 / 12.011}, "by mass"),
        ('--elements "Fe=98at% C=2at%"', {"Fe": 98, "C": 2}, "by moles"),
        ('--elements "Fe=98mol% C=2%"', {"Fe": 98, "C": 2}, "by moles"),
    ],
)
def test_a_feed_in_percent(ask, feed, moles, basis):
    data = ask(f"equil {feed} -T 800")
    assert data["points"][0]["feed"] == pytest.approx(moles, rel=1e-3)
    assert any(basis in note for note in data["notes"])


def test_percent_in_ranges_heat_and_python(ask):
    assert [point["feed"]["O2"] for point in ask('equil "N2=80% O2=10:20:5%"')["points"]] == [10, 15, 20]
    assert sum(one["mass"] for one in ask('heat "Cu=70% Zn=30%" -T 400')["in"]) == pytest.approx(0.1)
    result = equilibrate({"N2": "70%", "O2": "20%"}, 300)
    assert result.moles.sum() == pytest.approx(90) and "add up to 90%" in result.notes[0]


@pytest.mark.parametrize(
    ("feed", "why"),
    [
        ({"CH4": "90%", "O2": 2}, "Give O2 in % too"),
        ({"CH4": "90wt%", "O2": "10mol%"}, "mixes percent"),
        ({"C": "80%", "H2O": "20%"}, "Write wt% or mol%"),
        ({"CH4": "1g,2%"}, "one unit"),
    ],
)
def test_percent_that_needs_a_guess_is_refused(feed, why):
    with pytest.raises(InputError, match=why):
        equilibrate(feed, 1000)


def test_the_reaction_to_what_is_present_comes_first(run):
    first = run('equil "UO2=1 C=2 N2=1" -T 1500:2500:50 --show reactions --format csv').out.splitlines()[1]
    assert all(part in first for part in ("2 UO2", "4 C ", "4 CO", "2 UN"))


def test_an_ideal_melt_says_how_wrong_it_can_be(run, tmp_path):
    figure = tmp_path / "diagram.svg"
    assert "100 K or more" in run(f"diagram binary LiCl KCl -o {figure}").err
    assert "100 K or more" in " ".join(figure.read_text().split())


def test_a_phase_that_forms_with_the_first_trace_appears_at_zero(ask):
    boundaries = ask('equil "Fe2O3=100g CO=0:8:0.25" -T 700C')["boundaries"]
    assert [one["value"] for one in boundaries if "Fe3O4(cr)" in one["appearing"]] == [0]


def test_british_heat_capacities_are_per_degree_rankine(run):
    """Water's is 1 Btu/(lb °R), by the definition of the Btu."""
    heading, row = run("props H2O -T 77F --units F,Btu,lb --format csv").out.splitlines()[:2]
    assert "Btu/(lb °R)" in heading.split(",")[1]
    assert float(row.split(",")[1]) == pytest.approx(1, abs=0.005)


def test_flue_gas_that_is_cooled_but_stays_above_its_dew_point(ask):
    line = 'heat "CO2=1 H2O=2 N2=7.52" --feed-T 90C -T 70C'
    as_vapour = ask(line.replace("H2O", "H2O(g)"))["heat"]
    assert f"then {as_vapour / 1e3:.6g} kJ" in ask(line)["warnings"][0]
