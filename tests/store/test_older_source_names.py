"""Release 0.1.0 let users take names that bundled sources now have."""

import pytest

import thermoterm
from thermoterm.engine.store import places


@pytest.mark.parametrize("name", ["minerals", "nbs"])
def test_the_users_source_keeps_its_name_and_can_be_renamed(cli, name):
    assert cli("db", "add", "CaO(s)", "--dfH", "-1", "--S", "1", "--Cp", "1", "-T", "280:400").status == 0
    (places.sources_folder() / "user.toml").rename(places.sources_folder() / f"{name}.toml")
    assert thermoterm.props("CaO", 298.15, sources=name).H[0] == pytest.approx(-1000)
    assert f"`db copy {name} my-{name}`" in cli("props", "CaO").err
    assert thermoterm.props("CaO", 298.15).H[0] < -600e3  # it does not join the default order

    assert cli("db", "copy", name, f"my-{name}").status == 0
    assert cli("db", "remove", name).status == 0
    assert thermoterm.props("CaO", 298.15, sources=f"my-{name}").H[0] == pytest.approx(-1000)
    assert "hides" not in cli("props", "CaO").err
