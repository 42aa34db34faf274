"""The factors are those of NIST Special Publication 811, as SciPy holds them."""

import pytest
from scipy import constants as si

from thermoterm.engine.units.quantities import PRESSURE, parse_share, parse_unit
from thermoterm.engine.units.ranges import parse_range, parse_value

NORMAL = 1 / si.value("molar volume of ideal gas (273.15 K, 101.325 kPa)")


@pytest.mark.parametrize(
    ("spellings", "pascals"),
    [
        ("barg|bar(g)|bar g|bar (gauge)|BARG|бар изб.", 9e5 + si.atm),
        ("bar abs|bara|bar (a)|bar absolute", 9e5),
        ("psig|psi(g)", 9 * si.psi + si.atm),
        ("kPag|kPa(g)", 9e3 + si.atm),
        ("mTorr|mtorr", 9e-3 * si.torr),
        ("kgf/cm2|kg/cm²|кгс/см2|ата", 9e4 * si.kgf),
        ("kg/cm2g|ати", 9e4 * si.kgf + si.atm),
    ],
)
def test_pressures(spellings, pascals):
    for spelling in spellings.split("|"):
        assert parse_value(f"9 {spelling}", PRESSURE) == pytest.approx(pascals), spelling


def test_a_range_of_gauge_pressures_steps_without_the_atmosphere():
    assert parse_range("-0.5:0.5:0.5 barg", PRESSURE).values == [51325, 101325, 151325]


@pytest.mark.parametrize(
    ("text", "base", "factor"),
    [
        ("BTU/(lb·°F)", "J/(kg K)", si.Btu / si.lb * 1.8),
        ("Btu/lb-mol °R", "J/(mol K)", si.Btu / si.lb * 1.8e-3),
        ("lb/hr", "kg/s", si.lb / 3600),
        ("kg h-1", "kg/s", 1 / 3600),
        ("кг/с", "kg/s", 1),
        ("Nm³/h", "mol/s", NORMAL / 3600),
        ("sccm", "mol/s", NORMAL / 60e6),
        ("g mol-1", "kg/mol", 1e-3),
    ],
)
def test_compounds(text, base, factor):
    assert parse_unit(text) == (base, pytest.approx(factor), 0)


@pytest.mark.parametrize("text", ["mj", "mJ", "mj/kg", "ton", "scf", "mmH2O"])
def test_a_unit_with_two_meanings_is_unknown(text):
    assert parse_unit(text) is None


def test_shares():
    assert parse_share("% by volume") == parse_share("об. %") == ("volume", 0.01)
    assert parse_share("mass frac") == ("mass", 1)
    assert parse_share("ppmw") == ("mass", 1e-6)
    assert parse_share("% yield") is None
