"""Aqueous equilibria against PHREEQC's stored answers on the same data and species."""

import csv
import tomllib

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.store.solutes import solutes
from thermoterm.engine.store.store import open_store

SOLIDS = {
    "CALCITE": "CaCO3(calcite)",
    "gypsum": "CaSO4·2H2O(cr)",
    "ANHYDRITE": "CaSO4(cr)",
    "HEMATITE": "Fe2O3(cr)",
    "MAGNETITE": "Fe3O4(cr)",
}
CASES = [
    *("water-co2", "calcite-air", "calcite-closed", "calcite-co2-100C", "gypsum", "anhydrite-200C", "nh4cl"),
    *("nh4cl-free-redox", "seawater-like", "fecl3", "fecl3-hematite", "iron-in-water"),
    *(f"h3po4-naoh-{base}" for base in (0, 0.005, 0.01, 0.015, 0.02, 0.03)),
]


@pytest.fixture
def reference(corpus):
    return corpus / "aqueous" / "reference"


def rows_of(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


@pytest.mark.parametrize("name", CASES)
def test_speciation(reference, name):
    cases = tomllib.loads((reference / "speciation.toml").read_text())["case"]
    assert [case["id"] for case in cases] == CASES
    case = cases[CASES.index(name)]
    names = {one.label: one.name for one in solutes(open_store(), {"H", "O", *case["total_molality"]})}
    solids = {SOLIDS[solid]: moles for solid, moles in case["solids_mol"].items()}
    result = thermoterm.equilibrate(
        {"H2O": "1 kg", **case["feed_mol"], **solids},
        case["T_C"] + 273.15,
        case["P_bar"] * 1e5,
        aqueous=True,
        only=[*(names[label] for label in case["species"]), *solids],
        fixed={gas: bar * 1e5 for gas, bar in case["gas_fugacity_bar"].items()},
    )
    assert result.pH[0] == pytest.approx(case["pH"], abs=0.01)
    assert result.ionic_strength[0] == pytest.approx(case["ionic_strength"], rel=0.02)
    assert result.water_mass[0] == pytest.approx(case["final_water_kg"], abs=2e-5)
    for label, molality in case["molality"].items():
        if molality > 1e-8:
            assert result.molality[0, result.species.index(names[label])] == pytest.approx(molality, rel=0.02)
    for element, total in case["total_molality"].items():
        assert result.dissolved[element][0] == pytest.approx(total, rel=0.02)
    for solid, moles in case["solids_left_mol"].items():
        assert result.moles[0, result.species.index(SOLIDS[solid])] == pytest.approx(moles, rel=0.002)
    if case["redox"]:
        assert result.Eh[0] == pytest.approx(case["Eh_V"], abs=0.002)


def test_titration(reference):
    base, pH = np.array(
        [[row["NaOH_mol"], row["pH"]] for row in rows_of(reference / "titration.csv")], float
    ).T
    result = thermoterm.equilibrate({"H2O": "1 kg", "H3PO4": 0.01, "NaOH": base}, 298.15, aqueous=True)
    assert result.pH == pytest.approx(pH, abs=0.01)


def test_mean_activity_coefficients(reference):
    for row in rows_of(reference / "activity.csv"):
        cation, anions = {"NaCl": ("Na+(aq)", 1), "CaCl2": ("Ca+2(aq)", 2)}[row["salt"]]
        feed = {"H2O": "1 kg", row["salt"]: float(row["molality"])}
        result = thermoterm.equilibrate(feed, 298.15, aqueous=True, only=[cation, "Cl-(aq)"])
        gamma = dict(zip(result.species, result.activity_coefficients[0], strict=True))
        mean = (gamma[cation] * gamma["Cl-(aq)"] ** anions) ** (1 / (1 + anions))
        assert mean == pytest.approx(float(row["davies"]), rel=5e-4)
        # Wherever Pitzer's value is more than 1% away, the result must say so.
        warned = any(warning.startswith("The ionic strength") for warning in result.warnings)
        assert warned == (abs(mean / float(row["pitzer"]) - 1) > 0.01)
