"""Every temperature and pressure in a comparison's text follows the user's units."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["phenol"], "C6H5OH,phenol(g), 25 to 5726.85 °C"),
        (["phenol", "-T", "100C"], "at 100 °C, chemsep - nasa"),
        (["phenol", "-T", "3000"], "share data for C6H5OH,phenol(g) at 25 to 1226.85 °C"),
        (["CO + H2O = CO2 + H2", "-T", "500C"], "Largest in ΔG: chemsep - nasa at 500 °C"),
        (["CO + H2O = CO2 + H2", "-T", "2000C"], "not for 2000 °C"),
        (
            ["CO=1 H2O=1", "-T", "600,601C", "-P", "2,2.5atm", "--only", "CO", "H2O", "H2", "CO2"],
            " atm, T = 60",
        ),
    ],
)
def test_text_follows_the_units(cli, arguments, expected):
    outcome = cli("compare", *arguments, "--units", "C,atm")
    assert expected in outcome.out + outcome.err
