import pytest

from thermoterm import InputError
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.units.display import parse_units
from thermoterm.engine.units.quantities import AMOUNT, PRESSURE, TEMPERATURE
from thermoterm.engine.units.ranges import parse_range


@pytest.mark.parametrize(
    ("text", "quantity", "values"),
    [
        ("1000", TEMPERATURE, [1000]),
        ("300, 500,800", TEMPERATURE, [300, 500, 800]),
        ("25 °C", TEMPERATURE, [298.15]),
        ("−20C", TEMPERATURE, [253.15]),
        ("212F", TEMPERATURE, [373.15]),
        ("0:100:50C", TEMPERATURE, [273.15, 323.15, 373.15]),
        ("300:1000:300", TEMPERATURE, [300, 600, 900, 1000]),
        ("900:300:300", TEMPERATURE, [900, 600, 300]),
        ("300:300:10", TEMPERATURE, [300]),
        ("1", PRESSURE, [1e5]),
        ("1atm", PRESSURE, [101325]),
        ("0.1:10:log3 MPa", PRESSURE, [1e5, 1e6, 1e7]),
        ("1atm,2bar", PRESSURE, [101325, 2e5]),
        ("0:0.3:0.1", AMOUNT, [0, 0.1, 0.2, 0.3]),
        ("2kmol", AMOUNT, [2000]),
        ("1:3:lin3 g", AMOUNT, [0.001, 0.002, 0.003]),
    ],
)
def test_ranges(text, quantity, values):
    assert parse_range(text, quantity).values == pytest.approx(values, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "Expected a number"),
        ("nan", "Expected a number"),
        ("0", "above 0 K"),
        ("-300C", "above 0 K"),
        ("1e999", "at most"),
        ("1e-300", "at least 1e-06 K"),
        ("300:400:0", "step"),
        ("300:400:-5", "step"),
        ("300-400", "Write a range with colons"),
        ("300 bar", "Unknown temperature unit"),
        ("1:2:3:4", "start:stop:step"),
        ("1:1000:1e-9", "the limit is"),
        ("1:1000:log99999999999", "the limit is"),
    ],
)
def test_bad_temperatures(text, words):
    with pytest.raises(InputError, match=words):
        parse_range(text, TEMPERATURE)


def test_a_pressure_that_would_overflow_the_volume():
    with pytest.raises(InputError, match="at least 1e-105 bar"):
        parse_range("1e-320", PRESSURE)


def test_milli_is_not_taken_for_mega():
    with pytest.raises(InputError, match="Unknown pressure unit"):
        parse_range("1mPa", PRESSURE)


def test_display_units():
    units = parse_units("°C, kcal/kg atm")
    assert units.conversion("K").apply(373.15) == pytest.approx(100)
    assert units.conversion("ΔK").apply(5) == 5
    assert units.conversion("Pa").apply(202650) == pytest.approx(2)
    assert units.conversion("J/mol", 0.5)[:2] == ("kcal/kg", pytest.approx(2 / 4184))
    assert units.conversion("J/(mol K)")[:2] == ("cal/(mol K)", pytest.approx(1 / 4.184))
    with pytest.raises(InputError, match="Unknown unit 'ft'"):
        parse_units("K,ft")


def test_molar_masses_agree_with_nasa():
    assert parse_formula("D2O").molar_mass == pytest.approx(0.020027604, rel=1e-5)
    assert parse_formula("e-").molar_mass == pytest.approx(5.48579903e-7, rel=1e-6)
