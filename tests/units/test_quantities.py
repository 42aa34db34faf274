import pickle

import pytest

from thermoterm import InputError
from thermoterm.engine.units import quantities
from thermoterm.engine.units.display import parse_units
from thermoterm.engine.units.notes import Note, in_units, kelvin_span, kind_of, pascal
from thermoterm.engine.units.numbers import split_numbers, try_number
from thermoterm.engine.units.quantities import MOLAR_ENTHALPY, MOLAR_ENTROPY, parse_unit
from thermoterm.engine.units.ranges import parse_molar, parse_value


@pytest.mark.parametrize(
    ("text", "base", "factor"),
    [
        ("psi", "Pa", 6894.757),
        ("mm Hg", "Pa", 133.3224),
        ("MPA", "Pa", 1e6),
        ("MBAR", "Pa", 100),
        ("kcal/kmol", "J/mol", 4.184),
        ("cal/(g·°C)", "J/(kg K)", 4184),
        ("cal/mol/deg", "J/(mol K)", 4.184),
        ("J/(mol °F)", "J/(mol K)", 1.8),
        ("J/Kmol", "J/(mol K)", 1),
        ("J/kmol", "J/mol", 1e-3),
        ("kJmol⁻¹", "J/mol", 1000),
        ("кДж/(кг·К)", "J/(kg K)", 1000),
        ("kg m-3", "kg/m³", 1),
        ("g/cm³", "kg/m³", 1000),
    ],
)
def test_the_size_of_a_unit(text, base, factor):
    assert parse_unit(text) == (base, pytest.approx(factor, rel=1e-6), 0)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "/",
        "mPa",
        "Mbar",
        "Mg",
        "mJ/mol",
        "Kg gauge",
        "deg",
        "degbar",
        "C/mol",
        "J/mol/K^2",
        "J" * 999,
    ],
)
def test_what_is_not_a_unit(text):
    assert parse_unit(text) is None


def test_no_spelling_belongs_to_two_units():
    words = [word for row in quantities.UNITS for word in (row.symbol.lower(), *row.spellings.split())]
    assert len(words) == len(set(words))


def test_a_difference_of_temperature_gains_no_offset():
    with pytest.raises(InputError, match="Use K"):
        parse_value("1C", quantities.TEMPERATURE_DIFFERENCE)


def test_a_percentage_is_not_an_amount_by_itself():
    with pytest.raises(InputError, match="Unknown amount unit"):
        parse_value("2wt%", quantities.AMOUNT)


def test_molar_values():
    assert parse_molar("-94.05 kcal", MOLAR_ENTHALPY) == pytest.approx(-393505.2)
    assert parse_molar("2 kJ/(kg K)", MOLAR_ENTROPY, molar_mass=0.018) == pytest.approx(36)
    with pytest.raises(InputError, match="per mole"):
        parse_molar("2 kJ/kg", MOLAR_ENTHALPY)
    with pytest.raises(InputError, match="Unknown entropy unit"):
        parse_molar("2 J/mol", MOLAR_ENTROPY)


@pytest.mark.parametrize("text", ["", "e3", "1e", "1_000", "nan", "inf", "1d999", "1×10", "1.2.3", "1 2"])
def test_what_is_not_a_number(text):
    assert try_number(text) is None


def test_numbers_that_touch():
    assert list(map(try_number, split_numbers("1.5D+02−2.5E 01 3×10^2"))) == [150, -25, 300]


@pytest.mark.parametrize(
    ("units", "si_unit", "value", "shown", "label"),
    [
        ("degF", "K", 373.15, 212, "°F"),
        ("mmHg", "Pa", 101325, 760, "mmHg"),
        ("MJ,kmol", "J/mol", 5000, 5, "MJ/kmol"),
        ("MJ,kmol", "J/(mol K)", 2, 2000, "J/(kmol K)"),
        ("cal/g", "J/mol", 4184, 2, "cal/g"),
        ("J,g", "J/(kg K)", 1000, 1, "J/(g K)"),
        ("kmol", "J/kg", 1000, 1, "kJ/kg"),
        ("g", "J", 1000, 1, "kJ"),
    ],
)
def test_showing_a_value(units, si_unit, value, shown, label):
    conversion = parse_units(units).conversion(si_unit, molar_mass=0.5)
    assert (conversion.apply(value), conversion.label) == (pytest.approx(shown), label)
    assert conversion.undo(shown) == pytest.approx(value)


def test_a_note_keeps_its_quantities_between_processes():
    note = Note("{}: {} at {}", "a{0}", Note("{}", kelvin_span(273.15, 373.15)), pascal(101325), kind="range")
    copy = pickle.loads(pickle.dumps(note))
    assert (copy, kind_of(copy)) == ("a{0}: 273.15-373.15 K at 1.01325 bar", "range")
    assert in_units(copy, parse_units("C,atm")) == "a{0}: 0 to 100 °C at 1 atm"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["props", "H2O(l)", "-T", "700"], "has data for 0 to 326.85 °C, not for 426.85 °C"),
        (["props", "H2O(l)", "-T", "300"], "0 to 326.85 °C"),
        (["props", "H2O", "-T=-300C"], "above -273.15 °C; got -300 °C"),
        (["props", "CuO", "-T", "1500"], "CuO(cr) stop at 1126.85 °C"),
        (["props", "CH4(L)", "-T", "300"], "only an enthalpy at -161.507 °C"),
        (["reaction", "Cu + O2 = CuO(cr)", "-T", "1000,1400"], "Cu(cr) to 1084.85 °C, then Cu(L)"),
        (["reaction", "U + N2 = UN", "-T", "3000", "--extrapolate"], "beyond 25 to 2354.85 °C"),
        (
            ["reaction", "H2O(cr) + Fe(L) = FeO(g) + H2"],
            "end at 0 °C, and those for Fe(L) start at 1535.85 °C",
        ),
    ],
)
def test_messages_follow_the_chosen_units(cli, command, words):
    done = cli(*command, "--units", "C")
    assert words in done.out + done.err


def test_messages_in_json_stay_in_kelvin(cli):
    (warning,) = cli("props", "CuO", "-T", "1500", "--units", "C", "--format", "json").json["warnings"]
    assert "stop at 1400 K" in warning
