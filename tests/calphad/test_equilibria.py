"""Alloy databases, and solutions with Redlich-Kister terms, as users meet them."""

import pickle
import tomllib

import numpy as np
import pytest
from pytest import approx

import thermoterm
from thermoterm import InputError, equilibrate
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.result import problem_of
from thermoterm.engine.store import alloys, places

STEEL = {"sources": ["iron4cd"]}
EUTECTOID = 1011.1756  # K, of ferrite, austenite and graphite, by pycalphad


def present(result, row=0):
    return {
        name: moles for name, moles in zip(result.phases, result.phase_moles[row], strict=True) if moles > 0
    }


def test_the_bundled_files_are_unchanged(corpus):
    folder = places.bundled_folder() / "alloys"
    files = [*(folder / name for name in alloys.FILES.values()), *alloys.binary_files().values()]
    assert len(files) == 16
    for path in files:
        assert path.read_bytes() == (corpus / "calphad/data/ship" / path.relative_to(folder)).read_bytes()


def test_the_public_call_gives_pycalphads_answers(corpus):
    case = tomllib.loads((corpus / "calphad/cases/02-al-zn.toml").read_text())
    for point in case["equilibrium"]:
        x = point["x"].get("ZN", 1 - point["x"].get("AL", 0))
        path = corpus / "calphad/data" / case["file"]
        result = equilibrate(elements={"Al": 1 - x, "Zn": x}, T=point["T"], P=case["P"], sources=[path])
        assert result.G[0] == approx(point["GM"], abs=0.01) and result.proof == ["proved"]
        assert sorted(present(result).values()) == approx(
            sorted(p["amount"] for p in point["phase"]), abs=2e-5
        )


def test_a_sweep_locates_the_eutectoid(cli):
    done = cli(
        "equil", "--elements", "Fe=99% C=1%", "-T", "900:1100:50", "--source", "iron4cd", "--format", "json"
    )
    first = done.json["boundaries"][0]
    assert (first["value"], first["vanishing"], first["appearing"]) == (
        approx(EUTECTOID, abs=0.01),
        ["BCC_A2"],
        ["FCC_A1"],
    )
    point = done.json["points"][0]
    assert point["proof"] == "proved" and [one["phase"] for one in point["sets"]] == ["BCC_A2", "GRAPHITE_A9"]
    assert point["sets"][1]["x"] == {"Fe": 0, "C": 1}


def test_h_s_and_cp_follow_from_g():
    T = 950 + np.array([0, -0.01, 0.01])
    r = equilibrate(elements={"Fe": 0.9, "C": 0.02, "Cr": 0.08}, T=T, **STEEL)
    assert r.S[0] == approx(-(r.G[2] - r.G[1]) / 0.02, rel=1e-5)
    assert r.Cp[0] == approx((r.H[2] - r.H[1]) / 0.02, rel=1e-3)
    assert r.G[0] == approx(8.3145 * 950 * r.potentials[0] @ [0.9, 0.02, 0.08], abs=1e-3)


def test_a_held_enthalpy_stays_at_the_eutectoid():
    feed = {"Fe": 0.969, "C": 0.031}
    sides = equilibrate(elements=feed, T=EUTECTOID + np.array([-0.1, 0.1]), **STEEL)
    r = equilibrate(elements=feed, hold="HP", H=sides.H.mean(), **STEEL)
    assert r.T[0] == approx(EUTECTOID, abs=0.01) and r.H[0] == approx(sides.H.mean(), abs=0.01)
    assert present(r)["FCC_A1"] == approx(0.5, abs=0.02) and sum(one.amount for one in r.sets[0]) == approx(1)


def test_phases_are_named_in_any_case_and_an_element_may_be_absent():
    r = equilibrate(elements={"Fe": 0.97, "C": [0.03, 0]}, T=900, omit=["graphite", "diamond_a4"], **STEEL)
    assert set(present(r)) == {"BCC_A2", "CEMENTITE_D011"} and present(r, 1) == {"BCC_A2": approx(0.97)}
    assert r.activities[0, 1] > 1 and r.activities[1].tolist() == approx([1, 0])
    assert approx(r.G) == pickle.loads(pickle.dumps(problem_of(r))).solve(r._conditions).G


def test_a_carbide_is_never_taken_for_austenite():
    r = equilibrate(elements={"Fe": 0.98, "V": 0.01, "C": 0.01}, T=[900, 1300], **STEEL)
    assert set(present(r)) >= {"BCC_A2", "FCC_A1#2"} and "FCC_A1" not in present(r)
    assert set(present(r, 1)) == {"FCC_A1", "FCC_A1#2"}


def test_a_gas_carburises_a_steel():
    """The gas and the austenite have one activity of carbon, which Boudouard's reaction gives."""
    r = equilibrate({"Fe": 1, "CO": 5, "CO2": 0.2}, 1200, sources=["iron4cd", "nasa"])
    assert set(present(r)) == {"gas", "FCC_A1"} and not {"Fe(c)", "C(gr)"} & set(r.species)
    CO, CO2 = (r.mole_fractions[0, r.species.index(name)] for name in ("CO(g)", "CO2(g)"))
    K = 10 ** thermoterm.reaction("C(gr) + CO2 = 2 CO", 1200).log10K[0]
    assert r.activities[0, r.elements.index("C")] == approx(CO**2 / CO2 / K, rel=0.02)
    assert r.V[0] == approx(present(r)["gas"] * R * 1200 / 1e5, rel=1e-4)


def test_a_database_warns_outside_its_fit():
    assert not equilibrate(elements={"Al": 0.97, "Si": 0.03}, T=700, sources=["mc_al"]).warnings
    assert "over 90% Al" in equilibrate(elements={"Al": 0.5, "Si": 0.5}, T=700, sources=["mc_al"]).warnings[0]
    assert "673-2000 K" in equilibrate(elements={"Fe": 0.9, "Ni": 0.1}, T=500, sources=["mc_fe"]).warnings[0]


def test_a_phase_whose_model_we_lack_is_left_out_with_a_warning(tmp_path):
    (tmp_path / "x.tdb").write_text(
        "ELEMENT AL FCC 26.98 0 0 !\nPHASE A % 1 1 !\nCONST A :AL: !\nPHASE B % 1 1 !\nCONST B :AL: !\n"
        "PHASE C % 1 1 !\nCONST C :AL: !\nPAR G2(B,AL),, -9;,, N !\nPAR G(C,AL),, -GMISSING;,, N !\n"
    )
    r = equilibrate(elements={"Al": 1}, T=500, sources=[tmp_path / "x.tdb"])
    assert r.phases == ["A"] and "G2 (line 8)" in r.warnings[0] and "GMISSING is not defined" in r.warnings[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"elements": {"Fe": 1, "O": 1}, **STEEL}, "iron4cd has no O"),
        ({"elements": {"Fe": 1}, "omit": ["FCC_A7"], **STEEL}, "Did you mean FCC_A1"),
        ({"elements": {"Fe": 1}, "sources": ["iron4cd", "mc_fe"]}, "choose one"),
        ({"elements": {"Fe": 1, "Sn": 1}, "sources": ["sgte"]}, "no assessment of Fe-Sn"),
        ({"elements": {"Fe": 1}, "hold": "TV", "V": 1, **STEEL}, "held volume"),
        ({"elements": {"Fe": 1, "C": 1}, "only": ["CEMENTITE"], **STEEL}, "cannot hold all the C"),
        ({"feed": {"NaCl": 1}, "solutions": {"m": "NaCl(L) KCl(L) L0=9kJ"}}, "in J/mol"),
        ({"feed": {"NaCl": 1}, "solutions": {"m": "NaCl(L) KCl(L) NaF(L) L0=9"}}, "Name two members"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        equilibrate(T=1000, **arguments)


def test_a_melt_with_a_positive_excess_splits():
    """With L = 2.5 RT the two melts have x = 0.145 and 0.855; one melt is only a stationary point."""
    r = equilibrate({"NaCl": 1, "KCl": 1}, 1200, solutions={"melt": "NaCl(L) KCl(L) L0=2.5*R*T"})
    assert set(present(r)) == {"melt", "melt#2"} and r.proof == ["proved"]
    x = [r.mole_fractions[0, r.species.index(f"KCl(L) in {name}")] for name in ("melt", "melt#2")]
    assert sorted(x) == approx([0.145, 0.855], abs=5e-4)


def test_redlich_kister_terms_add_their_excess_to_g():
    feed, T = {"NaCl": np.array([0.3, 0.6]), "KCl": np.array([0.7, 0.4])}, 1200
    ideal = equilibrate(feed, T, solutions={"melt": ["NaCl(L)", "KCl(L)"]})
    real = equilibrate(feed, T, solutions={"melt": "NaCl(L) KCl(L) L0=-9000+2*T L1(KCl(L),NaCl(L))=700"})
    a, b = feed.values()
    assert approx(a * b * (-9000 + 2 * T + 700 * (b - a)), abs=0.01) == real.G - ideal.G
    assert approx(a * b * (-9000 + 700 * (b - a)), abs=0.05) == real.H - ideal.H
