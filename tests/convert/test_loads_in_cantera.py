"""What `convert` writes loads in Cantera, and an estimate stays marked."""

import pytest

from thermoterm.engine.convert.api import convert
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.store.store import open_store

MIXED = """species,Tmin (K),Tmax (K),A,B,C,D,E,F,G,P0 (bar)
N2(g),298.15,1000,29,0,0,0,0,-8.6,226,1
CO(g),298.15,1000,29,0,0,0,0,-119,232,1.01325
Ar(g),298.15,1000,20.8,0,0,0,0,-6.2,180,1
"""


def test_gases_of_two_standard_pressures_make_one_phase(tmp_path):
    cantera = pytest.importorskip("cantera")
    (source := tmp_path / "mixed.csv").write_text(MIXED)
    result = convert(source, "cantera", tmp_path / "out.yaml")
    assert all(record.exact for record in result.records)
    assert any("from 1 atm to 1 bar: CO(g)" in note for note in result.notes)
    gas = cantera.Solution(str(tmp_path / "out.yaml"))
    gas.TPX = 700, 1e5, "CO:1"
    assert gas.entropy_mole / 1e3 == pytest.approx(open_store([source]).material("CO").state(700).S)


@pytest.mark.parametrize("to", ["cantera", "chemkin"])
@pytest.mark.parametrize("source", ["minerals", "nbs", "chemsep"])
def test_the_longest_names_and_every_element_of_a_bundled_source(source, to, tmp_path):
    cantera = pytest.importorskip("cantera")
    from cantera import ck2yaml

    entries = open_store([source]).active[0].entries
    by_element = {symbol: entry for entry in entries for symbol in entry.elements}
    chosen = [*by_element.values(), *sorted(entries, key=lambda entry: -len(entry.name))[:10]]
    result = convert(source, to, written := tmp_path / "written", only={entry.name for entry in chosen})
    if to == "chemkin":
        ck2yaml.convert(None, thermo_file=str(written), out_name=str(tmp_path / "out.yaml"), quiet=True)
    else:
        written.rename(tmp_path / "out.yaml")
    loaded = [species.name for species in cantera.Species.list_from_file(str(tmp_path / "out.yaml"))]
    assert loaded == [name for record in result.records for name in record.written_as] != []
    if "phases:" in result.text:
        assert cantera.Solution(str(tmp_path / "out.yaml")).n_species


@pytest.mark.parametrize("to", FORMATS)
def test_an_estimate_is_marked_in_every_format(to):
    result = convert("nbs", to, only=["ZnFe2O4"])
    assert ("estimated =" if to == "toml" else "ESTIMATE") in result.text
