from dataclasses import replace

import pytest

from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.homologues import chains
from thermoterm.engine.estimates.request import Request, estimate
from thermoterm.engine.estimates.series import series_residuals
from thermoterm.engine.store.store import open_store


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("N-heneicosane", [("*ane", 21)]),
        ("pentadecane", [("*ane", 15)]),
        ("n-triacontane(g)", [("*ane", 30)]),
        ("2-methylhexane", [("2-methyl*ane", 6)]),
        ("1-octanol", [("1-*anol", 8)]),
        ("NC7H16", [("n-C*", 7)]),
        ("C6H12-1", [("C*-1", 6)]),
        *(
            (name, [])
            for name in ("isooctane", "cyclohexane", "tert-butylbenzene", "di-n-butyl ether", "ethane")
        ),
    ],
)
def test_chains_in_names(name, expected):
    assert chains(name) == expected


def test_nonane_from_nasa_alone_agrees_with_chemsep():
    nonane = estimate(Request("nonane"), open_store("nasa")).substance
    real = open_store("chemsep").material("nonane")
    assert str(nonane.formula) == "C9H20"
    assert nonane.state(298.15)[2] == pytest.approx(real.state(298.15).H, abs=1500)
    for T in (298.15, 1000):
        assert nonane.state(T)[1:4:2] == pytest.approx(real.state(T)[1:4:2], rel=0.01)


def test_with_no_name_the_next_member_is_estimated():
    store = open_store()
    record = estimate(Request("", using=["heptane", "hexane"]), store).substance
    hexane, heptane = (store.material(f"{name}(g)").state(600) for name in ("hexane", "heptane"))
    assert record.name == "C8H18(g)"
    assert record.state(600)[1:4] == pytest.approx([2 * heptane[i] - hexane[i] for i in (1, 2, 3)], rel=1e-5)


def test_a_known_member_is_not_used_for_its_own_estimate():
    result = estimate(Request("dodecane"), open_store())
    assert result.known.name == "N-dodecane(g)" and "dodecane" not in result.method


def test_a_formula_means_the_straight_chain_and_errors_grow_with_distance():
    near, far = (estimate(Request(formula), open_store()) for formula in ("C30H62", "C45H92"))
    assert "N-nonacosane" in near.method and not near.warnings
    assert far.accuracy[0].median > near.accuracy[0].median and "16 steps" in far.warnings[0]


def test_another_repeating_unit_is_allowed_with_a_warning():
    result = estimate(Request("", using=["CF4", "C2F6"]), open_store())
    assert result.substance.name == "C3F8(g)" and "CH2" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "using", "message"),
    [
        ("", ["hexane"], "two or more"),
        ("", ["butane", "isobutane"], "another formula"),
        ("", ["butane", "pentane", "benzene"], "not a series"),
        ("C9H18", ["butane", "pentane"], "multiple of CH2"),
        ("", ["hexane(l)", "heptane(g)"], "one phase"),
        ("1-decanethiol", [], "no series"),
        ("nonane", ["butane", "pentane"], "not a formula"),
        ("C5H12", ["butane", "pentane"], "other than C5H12"),
        ("", ["C4H10", "pentane"], "Name one of them"),
    ],
)
def test_bad_input(name, using, message):
    with pytest.raises(InputError, match=message):
        estimate(Request(name, "series", using), open_store())


def test_a_planted_error_is_its_series_worst_residual():
    store = open_store("chemsep")
    members = [store.material(f"{root}ane").substances[0] for root in ("hex", "hept", "oct", "non", "dec")]
    curve = members[2].curve
    members[2] = replace(
        members[2], curve=replace(curve, intervals=tuple(replace(i, h=i.h + 2e4) for i in curve.intervals))
    )
    (residuals,) = series_residuals(members)
    worst = max((r for r in residuals if r.quantity == "H"), key=lambda r: abs(r.value - r.predicted))
    assert worst.substance is members[2] and worst.value - worst.predicted == pytest.approx(2e4, abs=1e3)


def test_the_tag_chooses_the_state_of_the_series():
    assert estimate(Request("decane(vapour)"), open_store()).substance.name == "decane(g)"
    assert estimate(Request("decane(aq)", "series"), open_store()).substance.phase == "aqueous"
    for tag in ("aq", "II"):  # NASA has no series of solutes or solids, and a gas must not stand in
        with pytest.raises(InputError, match="no series"):
            estimate(Request(f"decane({tag})", "series"), open_store("nasa"))
