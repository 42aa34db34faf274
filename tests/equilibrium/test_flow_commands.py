"""`rocket`, `shock` and `detonation` as users run them. Figures without another source are cea 3.3.4's."""

import csv
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import thermoterm
from thermoterm import InputError
from thermoterm.engine.cases import case_type
from thermoterm.engine.processes.flows.peaks import locate_peaks

HYDROGEN = "rocket --fuel H2(L) --oxidiser O2(L)"
SOLID = "rocket 'NH4CLO4(I)=70wt% Al=16wt% CH4=14wt%' -P 70"


@pytest.fixture
def run(cli):
    return lambda line: cli(*shlex.split(line))


def test_a_rocket_as_json(run):
    line = f"{HYDROGEN} --of 6 -P 200 --area-ratio 69 --exit-pressure 1 --pressure-ratio 10 --transport"
    (case,) = run(f"{line} --format json").json["cases"]
    assert case["converged"] and case["of"] == approx(6) and case["c_star"] == approx(2322.297, rel=1e-4)
    assert [one["name"] for one in case["stations"]] == ["chamber", "throat", "exit", "exit", "exit"]
    assert [one["Isp"] for one in case["stations"]] == approx([0, 1532.7, 2955.3, 4054.9, 4372.6], rel=1e-4)
    chamber = case["stations"][0]
    assert chamber["mole_fractions"]["H2O(g)"] == approx(0.685744, rel=1e-4)
    assert (chamber["viscosity"], chamber["conductivity"]) == approx((1.082548e-4, 1.428996), rel=5e-4)


def test_a_frozen_station_conducts_as_a_frozen_gas():
    found = thermoterm.rocket("H2=2 O2=1", P=1e6, area_ratio=2, frozen="throat")
    assert found.frozen.tolist() == [[False, False, True]]
    assert found.conductivity[0, 1] > 2 * found.conductivity_frozen[0, 1]
    assert found.conductivity[0, 2] == found.conductivity_frozen[0, 2]


def test_the_best_ratio_is_located_between_coarse_samples_on_each_line(run):
    line = "rocket --fuel RP-1 --oxidiser O2(L) --of 4,2,3 -P 20,70 --area-ratio 40 --format json"
    low, high = run(line).json["best"]
    assert high["held"] == {"P": 70e5} and low["at"] < high["at"]
    assert high["at"] == approx(2.756, abs=0.002) and high["value"] == approx(3508.1, abs=0.1)


def test_a_peak_outside_the_range_is_not_called_best(run):
    assert "beyond 3: widen the range" in run(f"{HYDROGEN} --of 2:3:0.5 -P 70 --area-ratio 40").out


def test_peaks_of_known_curves():
    def curves(rows, x):
        y = np.choose(rows, [x * np.exp(-x / 2.345), -np.abs(x - 1.03), x, np.nan * x, x])
        return np.where((rows == 4) & (x > 3.5), np.nan, y)

    x = np.arange(1.0, 6.0)
    peaks = locate_peaks(x, curves(np.arange(5)[:, None], x), curves)
    assert peaks.inside.tolist() == [True, True, False, False, False]
    assert peaks.x[0] == approx(2.345, abs=1e-4) and peaks.x[1] == approx(1.03, abs=3e-3)


def test_a_frozen_flow_that_leaves_its_data_says_why_and_keeps_the_stations_before(run):
    stopped = run(f"{SOLID} --area-ratio 1.2,30 --frozen chamber --format json")
    (case,) = stopped.json["cases"]
    assert stopped.status == 1 and "Exit 2" in stopped.err and "Al2O3(L) start at 2327 K" in case["reason"]
    assert [one["T"] is None for one in case["stations"]] == [False, False, False, True]
    going_on = run(f"{SOLID} --area-ratio 30 --frozen chamber --extrapolate")
    assert going_on.status == 0 and "frozen mixture is beyond its data" in going_on.err


def test_ice_in_a_nozzle_is_not_taken_for_the_end_of_the_data():
    found = thermoterm.rocket(fuel="H2(L)", oxidiser="O2(L)", of=1.1, P=70e5, exit_pressure=[8e3, 1e3])
    assert found.converged[0] and 200 < found.T[0, -1] < found.T[0, -2] < 273.15


@pytest.mark.parametrize(
    "line",
    [
        f"{HYDROGEN} --of 3:8:1 -P 100 --area-ratio 60",
        "rocket --fuel CH6N2(L) --oxidiser N2O4(L) --of 1.65 -P 9 --area-ratio 55 --contraction 3",
        "shock Air --mach 2:8:2",
        "detonation --fuel C3H8 --phi 0.7,1,1.5",
    ],
)
def test_ordinary_cases_get_no_warning(run, line):
    outcome = run(line)
    assert outcome.status == 0 and "warning" not in outcome.err


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("shock Ar -P 0.01 --mach 9", "Allow ions"),
        ("detonation 'H2=2 O2=1 H2O=1'", "H2O(g) would condense"),
        ("detonation --fuel H2 --phi 0.05", "too cool to ignite"),
        ("shock 'H2=2 O2=1 Ar=7' --mach 2.5 --frozen-incident", "faster than sound"),
        ("shock N2 --mach 0.5,2", "1 of 2 cases not solved"),
    ],
)
def test_warnings(run, line, warning):
    assert warning in run(line).err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{HYDROGEN} --of 6 -P 70 --area-ratio 0.5", "area ratio must be at least 1"),
        (f"{HYDROGEN} --of 6 -P 70 --exit-pressure 80", "below the chamber's 70 bar"),
        (f"{HYDROGEN} --of 6 -P 70 --mass-flux 9000", "choke"),
        (f"{HYDROGEN} --of 6 -P 70 --frozen nozzle", "chamber, throat"),
        (f"{HYDROGEN} --of 6 -P 70 --along P", "not varied"),
        (f"{HYDROGEN} -P 70", "Give the mixture ratio"),
        (f"{HYDROGEN} --of 6", "required: -P"),
        ("rocket --fuel RP-1 --of 2 -P 70", "needs an oxidiser"),
        ("rocket H2O(L) -P 70", "no gas"),
        ("shock N2 --speed 200", "not supersonic"),
        ("shock N2", "speed or its Mach number"),
        ("shock N2=1@500 --mach 2", "one temperature"),
        ("shock 'H2=2 O2=1' --mach 3", "slower than a detonation"),
        ("detonation 'N2=1 O2=1'", "cannot detonate"),
        ("detonation 'C=1 O2=1'", "not a dust"),
        ("detonation H2=1 --fuel CH4", "not both"),
    ],
)
def test_bad_input_is_refused_with_its_cause(run, line, cause):
    outcome = run(line)
    assert outcome.status == 2 and cause in outcome.err


def test_waves_as_json(run):
    (case,) = run("shock Ar -T 300 -P 0.1 --mach 3 --frozen --format json").json["cases"]
    assert (case["incident"]["T"], case["incident"]["P"]) == approx((1100, 1.1e5), rel=1e-4)  # γ = 5/3
    assert (case["reflected"]["T"], case["reflected"]["P"]) == approx((2166.67, 4.7667e5), rel=1e-4)
    (case,) = run("detonation 'H2=2 O2=1' -P 1atm --format json").json["cases"]
    assert (case["speed"], case["T"], case["P"]) == approx((2836.247, 3676.764, 19.02588e5), rel=1e-4)
    spike, initial = case["von_neumann"], case["initial"]
    assert spike["P"] - initial["P"] == approx(initial["density"] * case["speed"] * spike["gas_speed"])


def test_python_arguments_broadcast():
    found = thermoterm.rocket(fuel="H2(L)", oxidiser={"O2(L)": 1}, of=[[5], [6]], P=[1e7, 2e7], area_ratio=69)
    assert found.T.shape == (4, 3) and found.mole_fractions.shape == (4, 3, len(found.species))
    assert_allclose(found.of, [5, 5, 6, 6])
    assert found.Ivac[3, -1] == approx(4538.822, rel=1e-4)
    waves = thermoterm.detonation({"H2": [2, 0], "O2": 1}, P=101325)
    assert waves.converged.tolist() == [True, False] and "cannot detonate" in waves.reason(1)
    with pytest.raises(InputError, match="broadcast"):
        thermoterm.shock("N2", T=[300, 400], mach=[2, 3, 4])


def test_a_sweep_is_exported_with_every_station(run, tmp_path):
    assert run(f"{HYDROGEN} --of 5,6 -P 200 --area-ratio 69 -o {tmp_path / 'x.csv'}").status == 0
    lines = (tmp_path / "x.csv").read_text(encoding="utf-8-sig").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    in_seconds = next(key for key in rows[0] if key.startswith("Ivac") and "m/s" not in key)
    assert len(rows) == 6 and float(rows[-1][in_seconds]) == approx(4538.822 / 9.80665, rel=1e-4)


@pytest.mark.parametrize(
    ("command", "inputs"),
    [
        ("rocket", {"feed": "H2=2 O2=1", "P": "20", "area_ratio": "2,4", "subsonic_area_ratio": "2"}),
        ("rocket", {"feed": "H2=2 O2=1", "P": "20", "pressure_ratio": "5", "contraction": "2"}),
        ("rocket", {"feed": "H2=2,6 O2=1", "P": "20,30"}),
        ("shock", {"feed": "N2=1 N2=1", "mach": "0.5,2,3", "frozen_incident": True}),
        ("detonation", {"fuel": "H2", "phi": "0,1,2", "P": "1,2"}),
    ],
)
def test_every_table_and_plot_can_be_built(command, inputs):
    report = case_type(command)(**inputs, transport_properties=True).run()
    for build in report.tables.values():
        assert len({len(column.values) for column in build().columns}) == 1
    assert len(report.plots) > 10
    for build in report.plots.values():
        assert any(np.isfinite(series.y).any() for series in build().series)
