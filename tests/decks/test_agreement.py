"""Decks against the stored outputs of NASA CEA: every printed number, to 0.05 % or its last digit."""

import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thermoterm.engine.cases.deck.case import DeckCase
from thermoterm.engine.errors import DataError

AGREEMENT = 5e-4
SOLVED = """det-grid det-phi fac-mass-flux hp-with-guess lox-lh2-sweep omit-list reactants-twice
same-fuel-thrice sp-entropy uv-density web-form-sweep"""
OTHERS = """shock-list shock-too-fast fac-no-amounts solar-elements ap-al-htpb lower-case-name
hybrid-zero-amounts invented-element unfilled-template"""


def assert_rows(ours, theirs, skip=lambda part, label: False, first=0):
    assert len(theirs) > 15
    for (part, label), cells in theirs.items():
        is_fraction = part.startswith("FRACTIONS")
        if skip(part, label) or (is_fraction and max(cells)[0] < 1e-14):
            continue
        assert len(ours[part, label]) == len(cells), label
        for (found, _), (wanted, digit) in zip(ours[part, label][first:], cells[first:], strict=True):
            margin = 1.01 * digit + (1e-5 if is_fraction else 1e-6)
            assert abs(found - wanted) <= AGREEMENT * abs(wanted) + margin, (part, label)


def without_transport(part, label):
    """The users' outputs list no species with transport data, so CEA2 estimated all their viscosities.

    Examples 2, 6 and 11 and the reference cases have the real ones.
    """
    return label in ("VISC,MILLIPOISE", "CONDUCTIVITY", "PRANDTL NUMBER")


@pytest.fixture
def both(corpus, printed_rows):
    def read(name):
        report = DeckCase(deck=str(corpus / "cea" / name)).run()
        stored = (corpus / "cea" / f"{name}.out").read_text()
        return report, printed_rows(report.documents[".out"]()), printed_rows(stored)

    return read


@pytest.mark.parametrize("number", [*range(1, 12), 13])
def test_example(both, number):
    report, ours, theirs = both(f"rp1311/example{number}")
    assert not report.failed
    assert_rows(ours, theirs)


def test_example_12_also_has_the_equilibrium_half_that_its_stored_output_lacks(both):
    _, ours, theirs = both("rp1311/example12")
    frozen = {key: ours[key][-len(cells) :] for key, cells in theirs.items()}
    assert len(ours["", "T, K"]) == 2 * len(theirs["", "T, K"])
    assert_rows(frozen, theirs)


def test_example_14_is_within_the_sensitivity_of_a_dew_point(both):
    """Just below the dew point, the liquid is a small difference of two large amounts."""
    _, ours, theirs = both("rp1311/example14")
    assert_rows(ours, theirs, skip=lambda part, label: label == "H2O(L)")
    liquid = ("FRACTIONS before column 8", "H2O(L)")
    assert_allclose(np.array(ours[liquid])[:, 0], np.array(theirs[liquid])[:, 0], atol=2e-4)


def test_all_examples_in_one_file(corpus):
    problems = DeckCase(deck=str(corpus / "cea/rp1311/rp1311_examples.inp")).run().data()["problems"]
    assert [one["kind"] for one in problems] == [
        *("tp", "tv", "hp", "uv", "hp", "detonation", "shock"),
        *["rocket"] * 6,
        "tp",
    ]
    # Here example 7 has one more speed, 1000 m/s, which is too slow for any equilibrium.
    assert [len(one["unsolved"]) for one in problems] == [0] * 6 + [1] + [0] * 7
    assert all(one["states"] for one in problems)


def test_every_users_deck_is_listed(corpus):
    assert {path.stem for path in (corpus / "cea/decks").glob("*.inp")} == set(f"{SOLVED} {OTHERS}".split())


@pytest.mark.parametrize("name", SOLVED.split())
def test_users_deck(both, name):
    report, ours, theirs = both(f"decks/{name}")
    assert not report.failed
    if name == "web-form-sweep":  # once anything has condensed, CEA2 prints this row on every later page
        theirs["", "MW, MOL WT"] = theirs["", "MW, MOL WT"][:3]
    assert_rows(ours, theirs, without_transport)


def test_cea_keeps_ozone_beyond_its_data_as_extrapolation_does(corpus, both, printed_rows):
    report, ours, theirs = both("decks/shock-too-fast")
    assert any("O3(g) is present up to 6000 K" in warning for warning in report.warnings)
    assert len(report.data()["problems"][0]["unsolved"]) == 1  # as in CEA, above 20000 K
    assert_rows(ours, theirs, skip=lambda part, label: label.startswith(("(dLV", "Cp", "*O2", "O3")))
    extended = DeckCase(deck=str(corpus / "cea/decks/shock-too-fast"), extrapolate=True).run()
    rows = printed_rows(extended.documents[".out"]())
    ours = {(part.replace("16", "15"), label): cells for (part, label), cells in rows.items()}
    assert_rows({key: ours[key][: len(cells)] for key, cells in theirs.items()}, theirs)


def test_a_shock_that_cea_calls_unreliable_is_not_solved(both):
    report, ours, theirs = both("decks/shock-list")
    assert_rows(ours, theirs, first=1)
    (unsolved,) = report.data()["problems"][0]["unsolved"]
    assert "slower than a detonation" in unsolved["reason"]


def test_a_formula_alone_differs_as_cea2_takes_its_enthalpy_as_zero(corpus, both, run_deck, printed_rows):
    report, _, theirs = both("decks/fac-no-amounts")
    assert sum("add h=0" in warning for warning in report.warnings) == 2
    text = (corpus / "cea/decks/fac-no-amounts.inp").read_text().replace(" N 2 ", " h=0 N 2 ")
    assert_rows(printed_rows(run_deck(text).documents[".out"]()), theirs)


def test_a_state_below_the_data_needs_extrapolation(corpus, both, printed_rows):
    """CEA2 runs its polynomials on to 152 K, where we hold Cp; so only the gas's density is compared."""
    report, _, theirs = both("decks/solar-elements")
    assert report.failed and "outside the data" in report.warnings[0]
    extended = DeckCase(deck=str(corpus / "cea/decks/solar-elements"), extrapolate=True).run()
    (state,) = extended.data()["problems"][0]["states"]
    assert state["density"] == pytest.approx(theirs["", "RHO, KG/CU M"][0][0], rel=AGREEMENT)


@pytest.mark.parametrize(
    ("name", "states", "note"),
    [
        ("ap-al-htpb", 2, "Al(cr)"),
        ("lower-case-name", 16, "'paraffin' is taken as Paraffin"),
        ("hybrid-zero-amounts", 3, "N2O(L)"),
    ],
)
def test_decks_that_cea2_refuses_on_todays_data_are_solved(both, name, states, note):
    report, _, theirs = both(f"decks/{name}")
    assert not theirs and not report.failed
    assert len(report.data()["problems"][0]["states"]) == states
    assert any(note in text for text in report.notes)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("invented-element", ":2: 'UA' is not an element"),
        ("unfilled-template", ":3: 'p,psia' needs a number"),
    ],
)
def test_faulty_decks_are_refused_at_their_line(both, name, message):
    with pytest.raises(DataError, match=message):
        both(f"decks/{name}")


# CEA's keys, with ours and their unit. Its Isp, Ivac and c* skip the first station.
REFERENCE = {
    "T": ("T", 1),
    "P_bar": ("P", 1e5),
    "gamma_s": ("gamma_s", 1),
    "sound_speed": ("sound_speed", 1),
    "Isp": ("Isp", 1),
    "Ivac": ("Ivac", 1),
    "c_star": ("c_star", 1),
    "D": ("speed", 1),
    "viscosity": ("viscosity", 1e-4),
    "conductivity_eq": ("conductivity", 0.1),
    "conductivity_fr": ("conductivity_frozen", 0.1),
    "Pr_eq": ("prandtl", 1),
    "Pr_fr": ("prandtl_frozen", 1),
}


@pytest.mark.parametrize(("file", "count"), [("cases.toml", 26), ("issues.toml", 10)])
def test_reference_decks(corpus, run_deck, file, count):
    cases = tomllib.loads((corpus / "cea/reference" / file).read_text())["case"]
    assert len(cases) == count
    for case in cases:
        states = run_deck(case["deck"]).data()["problems"][0]["states"]
        for key in REFERENCE.keys() & case["cea2"].keys():
            (ours, unit), wanted = REFERENCE[key], np.atleast_1d(case["cea2"][key])
            found = [state[ours] / unit for state in states][key in ("Isp", "Ivac", "c_star") :]
            assert_allclose(found, wanted, rtol=AGREEMENT, atol=6e-5, err_msg=f"{case['id']} {key}")
        if case["kind"] == "shock":  # CEA2's reflected speed breaks the mass balance, and cea 3's does not
            speeds = [states[0]["speed"], states[1]["outflow"], states[2]["outflow"]]
            assert_allclose(speeds, case["cea3"]["u"], rtol=AGREEMENT)
