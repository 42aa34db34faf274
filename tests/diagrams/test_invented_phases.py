"""Made-up phases with G = H − T S, whose diagrams can be worked out by hand."""

import math

import pytest

from thermoterm.engine.cases.diagrams.binary import BinaryCase
from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase
from thermoterm.engine.cases.diagrams.predominance import PredominanceCase
from thermoterm.engine.cases.heat import HeatCase
from thermoterm.engine.errors import InputError, RangeError

R = 8.314462618
RLN10 = R * math.log(10)
# Both metals melt at 1000 K.
METALS = {"Au(cr)": (0, 0), "Pt(cr)": (0, 0), "Au(L)": (20e3, 20), "Pt(L)": (20e3, 20)}
# 2 Au + O2 = 2 AuO has ΔG = −200 kJ + 200 T.
OXIDE = {"Au(cr)": (0, 0), "O2(g)": (0, 200), "AuO(cr)": (-100e3, 0)}

# At 850 K: x(Pt) of the melt beside solid Au, and the G at which Au3Pt is in equilibrium with both.
X_850 = 1 - math.exp(-3000 / (R * 850))
G_850 = 3000 + R * 850 * math.log(X_850)


def binary(source, **settings):
    return BinaryCase(first="Au", second="Pt", source=(source,), **settings).run()


@pytest.mark.parametrize(
    ("changed", "melt", "kind", "T", "x"),
    [
        ({}, "", "eutectic", 20e3 / (20 + R * math.log(2)), 0.5),
        ({"AuPt(cr)": (1000, 2)}, "", "eutectoid", 500, 0.5),
        ({"AuPt(cr)": (-1000, -2)}, "", "peritectoid", 500, 0.5),
        ({"Au(b)": (600, 1)}, "", "transition", 600, 0),
        ({"AuPt(cr)": (-20e3, 0)}, "", "congruent", 30e3 / (20 + R * math.log(2)), 0.5),
        ({"Au3Pt(cr)": (G_850, 0)}, "", "peritectic", 850, X_850),
        ({"Au3Pt(cr)": (G_850 + 850 * 200, 200)}, "", "metatectic", 850, X_850),
        ({"Pt(L)": (40e3, 20)}, "Au=3", "monotectic", 40e3 / (20 + R * math.log(1.5)), 2 / 3),
        ({"AuPt(cr)": (-1000, 0, 200, 600)}, "", "end of data", 600, 0.5),
    ],
)
def test_each_kind_of_invariant(invented, changed, melt, kind, T, x):
    data = binary(invented(METALS | changed), melt=melt, T="400:1800").data()
    (event,) = (one for one in data["invariants"] + data["transitions"] if one["kind"] == kind)
    assert (event["T"], event["x"]) == pytest.approx((T, x), abs=1e-4)


def test_a_melt_that_freezes_on_heating_is_warned_of_and_kept_out_of_the_default_range(invented):
    # Each ln γ = 8 − 8000/T, so the melt is stable only below (8000 R − 20 kJ) / (8 R − 8 − R ln 2).
    source, melt = invented(METALS | {"Au(L)": (20e3, 8), "Pt(L)": (20e3, 8)}), "exp(8-8000/T)"
    report = binary(source, melt=f"Au={melt} Pt={melt}", T="400:1800")
    assert any("freezes on heating" in warning for warning in report.warnings)
    freezing = (8000 * R - 20e3) / (8 * R - 8 - R * math.log(2))
    assert report.data()["invariants"][0]["T"] == pytest.approx(freezing)
    assert binary(source, melt=f"Au={melt} Pt={melt}").plots["diagram"]().y.limits[0] > freezing


def test_a_eutectic_below_the_data_needs_extrapolation(invented):
    source = invented(METALS | {"Au(cr)": (0, 0, 900, 1000), "Au(L)": (20e3, 20, 1000, 3000)})
    assert "still melt at 900 K" in binary(source).warnings[0]
    (eutectic,) = binary(source, extrapolate=True).data()["invariants"]
    assert eutectic["T"] == pytest.approx(20e3 / (20 + R * math.log(2)))


def test_a_component_without_a_liquid_limits_the_range(invented):
    phases = {"Au(cr)": (0, 0, 700, 1000), "Au(L)": (20e3, 20, 1000, 3000), "AuPt(L)": (10e3, 20)}
    with pytest.raises(RangeError, match=r"Pt\(cr\) has data for 200-900 K, not for 1200 K"):
        binary(invented(phases | {"Pt(cr)": (0, 0, 200, 900)}), T="800:1200")
    with pytest.raises(RangeError, match=r"Au\(cr\) start at 700 K"):
        binary(invented(phases | {"Pt(cr)": (0, 0, 200, 600)}))


def test_an_ellingham_line_its_table_and_its_cursor(invented):
    source = invented(OXIDE | {"AuO(cr)": (-100e3, 0, 200, 1100)})
    report = EllinghamCase(elements=("Au",), T="500,800", source=(source,)).run()
    T, dG = report.tables["data"]().columns
    assert (T.values, dG.values) == ([500, 800], pytest.approx([-100e3, -40e3]))
    probe = report.plots["pressure"]().probe
    assert probe(500, -20) == f"log p(O2)/bar = -20.00; Au(cr); Au/AuO at {-200 / RLN10:.2f}"
    assert probe(1200, 5) == "log p(O2)/bar = 5.00; AuO(cr)*; * extrapolated"


def test_an_oxide_that_is_never_stable_is_named(invented):
    source = invented(OXIDE | {"AuO(cr)": (300e3, 0), "AuO2(g)": (100e3, 0)})
    with pytest.raises(InputError, match=r"No oxide of Au is stable here.*AuO\(cr\), AuO2\(g\)"):
        EllinghamCase(elements=("Au",), source=(source,)).run()


def test_a_saturation_line_that_depends_on_x_alone_is_vertical(invented):
    phases = OXIDE | {"S2(g)": (100e3, 0), "S(L)": (0, 0), "AuS(cr)": (-20e3, 0)}
    case = PredominanceCase(element="Au", axes=("S2=-20:0 O2",), T="800", source=(invented(phases),))
    _, line = case.run().plots["diagram"]().series
    assert line.name == "S saturation"
    assert list(line.x) == pytest.approx([-100e3 / (RLN10 * 800)] * 2)


def test_a_predominance_diagram_outside_its_data(invented):
    source = invented(OXIDE | {"Au(cr)": (0, 0, 200, 900), "AuO(cr)": (-100e3, 0, 200, 900)})

    def run(T):
        return PredominanceCase(element="Au", axes=("T O2",), T=T, source=(source,)).run()

    probe = run("500:1200").plots["diagram"]().probe
    assert [probe(T, -1) for T in (600, 1000, 4000)] == ["AuO(cr)", "no data", "no data"]
    with pytest.raises(RangeError, match=r"no data at 1000-1200 K for Au\(cr\) \(200-900 K\), AuO"):
        run("1000:1200")
    with pytest.raises(RangeError, match=r"O2\(g\) has data for 200-3000 K"):
        run("500:3500")


def test_outputs_without_a_common_range_have_a_heat_but_no_adiabatic_temperature(invented):
    source = invented({"Au(cr)": (0, 0, 200, 500), "Pt(cr)": (7e3, 0, 600, 900)})
    report = HeatCase(inputs="Au=1@300", outputs="Au=1@400 Pt=2@700", source=(source,)).run()
    assert (report.data()["heat"], report.data()["adiabatic_T"]) == (pytest.approx(14e3), None)
    assert "no range of temperature in common" in report.warnings[-1]
    assert not report.plots
    heat_content = report.tables["streams"]().columns[5].values
    assert heat_content == pytest.approx([0, 0, math.nan], nan_ok=True)


def test_a_plateau_is_found_beyond_a_gap_in_the_data(invented):
    phases = {"Au(a)": (0, 0, 200, 400), "Au(b)": (1e3, 0, 600, 1000), "Au(L)": (21e3, 20, 1000, 2000)}
    source = invented(phases | {"Pt(a)": (0, 0, 200, 500), "Pt(b)": (0, 0, 500, 2000)})
    report = HeatCase(inputs="Au=1 Pt=1", loss="-6kJ", source=(source,)).run()
    assert report.data()["adiabatic_T"] == 1000
    assert report.data()["plateau"] == [{"from": "Au(b)", "to": "Au(L)", "share": pytest.approx(0.25)}]
    T, heat = (column.values for column in report.tables["curve"]().columns)
    assert {math.isnan(value) for at, value in zip(T, heat, strict=True) if 400 < at < 600} == {True}


@pytest.mark.parametrize(
    "arguments",
    [
        "binary Au(aq) Pt",
        "ellingham AuO(aq)",
        "ellingham Au/AuO(aq)",
        "predominance Au(aq) --axes O2",
        "predominance Au --axes O2(aq)",
    ],
)
def test_a_solute_is_no_phase_of_a_diagram(invented, refused, arguments):
    source = invented(METALS | OXIDE | {"Au(aq)": (0, 0), "AuO(aq)": (0, 0), "O2(aq)": (0, 0)})
    assert "is a solute" in refused("diagram", *arguments.split(), "--source", source)
