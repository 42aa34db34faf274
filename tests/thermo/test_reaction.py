import pytest

from thermoterm import InputError, RangeError, reaction


def test_partial_oxidation_of_methane():
    found = reaction("CH4 GAS + 1.5 O2 GAS = 2H2O GAS + CO GAS", [298.15, 1000])
    assert found.equation == "CH4(g) + 1.5 O2(g) = 2 H2O(g) + CO(g)"
    assert (found.dH[0], found.dG[1]) == pytest.approx((-519587, -604941), abs=0.5)
    assert found.log10K[1] == pytest.approx(604941 / (8.314462618 * 1000 * 2.302585093), rel=1e-6)
    assert found.notes == []


@pytest.mark.parametrize(
    ("equation", "T"),
    [("C + CO2 = 2 CO", 973.1), ("CaCO3 = CaO + CO2", 1159.1), ("UO2 + 2 C + 1/2 N2 = UN + 2 CO", 2177)],
)
def test_crossings(equation, T):
    assert reaction(equation, [300, 2500]).crossings == pytest.approx([T], abs=0.5 if T == 2177 else 0.05)


@pytest.mark.parametrize(
    ("typed", "balanced", "note"),
    [
        ("4 H2 + 2 O2 = 4 H2O(g)", "4 H2(g) + 2 O2(g) = 4 H2O(g)", None),
        ("2 C + 1.5 O2 = CO + CO2", "2 C(gr) + 1.5 O2(g) = CO(g) + CO2(g)", None),
        ("H2 + O2 = H2O", "2 H2(g) + O2(g) = 2 H2O(L)", "were computed"),
        ("C2H6 + 3.5 O2 = CO2 + H2O(g)", "C2H6(g) + 3.5 O2(g) = 2 CO2(g) + 3 H2O(g)", "missing"),
        ("2 H2 + 3 O2 = 2 H2O(g)", "2 H2(g) + O2(g) = 2 H2O(g)", "do not balance"),
        ("methane + O2 = CO2 + water", "CH4(g) + 2 O2(g) = CO2(g) + 2 H2O(L)", "were computed"),
        ("Ar = Ar+ + e-", "Ar(g) = Ar+(g) + e-(g)", None),
    ],
)
def test_coefficients(typed, balanced, note):
    found = reaction(typed)
    assert found.equation == balanced
    assert [note in text for text in found.notes] == ([True] if note else [])


def test_through_a_phase_change():
    found = reaction("2 Na + 0.5 O2 = Na2O(c)", [1404.999, 1405.001])
    assert found.dH[1] - found.dH[0] == pytest.approx(36000, abs=1)
    assert found.dG[1] == pytest.approx(found.dG[0], abs=2)


def test_a_break_in_the_data_is_not_a_crossing():
    found = reaction("CuO = Cu(c) + 0.5 O2", [1300, 1500])
    assert found.dG[0] > 0 > found.dG[1]
    assert found.crossings == []
    assert any("CuO(cr) stop at 1400 K" in note for note in found.notes)


def test_range_and_extrapolation(cli):
    with pytest.raises(RangeError, match=r"UN\(cr\) has data for 298.15-2628 K"):
        reaction("U + 0.5 N2 = UN", 3000)
    assert "--extrapolate" in cli("reaction", "U + 0.5 N2 = UN", "-T", "3000").err
    done = cli("reaction", "U + 0.5 N2 = UN", "-T", "2000,3000", "--extrapolate")
    assert ["*" in line for line in done.out.splitlines() if ".00 " in line] == [False, True]
    assert "UN(cr) is extrapolated" in done.err


def test_several_reactions_in_one_are_refused():
    with pytest.raises(InputError, match="2 independent reactions"):
        reaction("C + O2 = CO + CO2")


def test_the_step_at_a_transition_is_its_enthalpy(cli):
    done = cli(
        "reaction",
        "2 Na(g) + 0.5 O2 = Na2O(c)",
        "-T",
        "1300,1500",
        "--show",
        "transitions",
        "--format",
        "csv",
    )
    T, below, above, step = done.out.splitlines()[1].split(",")
    assert (float(T), below, above, float(step)) == (1405, "Na2O(a)", "Na2O(L)", pytest.approx(36, abs=1e-3))
