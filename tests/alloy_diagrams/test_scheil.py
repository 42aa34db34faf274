"""Scheil solidification, against the scheil package's paths."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from thermoterm.engine.cases.scheil import ScheilCase


@pytest.mark.parametrize("number", [0, 1])
def test_the_path_is_that_of_the_scheil_package(corpus, number):
    case = tomllib.loads((corpus / "calphad/cases/14-scheil.toml").read_text())["scheil"][number]
    x = {symbol: case["x"].get(symbol, 1 - sum(case["x"].values())) for symbol in case["components"]}
    alloy = " ".join(f"{symbol}={100 * share}at%" for symbol, share in x.items())
    source = str(corpus / "calphad/data" / case["file"])
    data = ScheilCase(alloy=alloy, source=(source,), omit=tuple(case["omit"])).run().data()
    T, solid = np.array([(step["T"], step["solid"]) for step in data["steps"]]).T
    assert data["finished"] and solid[-1] == 1
    # Their last step overshoots the end by up to 0.3 K, and ours are shorter where much freezes at once.
    assert 0 <= T[-1] - case["T"][-1] < 0.3
    assert np.interp(case["T"][:-2], T[::-1], solid[::-1]) == approx(case["solid"][:-2], abs=4e-3)
    if "SI" not in x:
        assert data["amounts"] == approx(case["amounts"], abs=3e-4)
        return
    # Their amounts of aluminium and silicon do not balance: they leave 2.2 at% Si in the aluminium, which
    # dissolves 1.5 at most. So those two are checked by that balance instead.
    ours, theirs = data["amounts"], case["amounts"]
    assert ours.keys() == theirs.keys() and ours["MG2SI_B"] == approx(theirs["MG2SI_B"], abs=3e-4)
    assert 0.01 < (x["SI"] - ours["SI_DIAMOND_A4"] - ours["MG2SI_B"] / 3) / ours["FCC_A1"] < 0.015


def test_lead_and_tin_end_at_their_eutectic_and_no_atom_is_lost():
    report = ScheilCase(alloy="Pb=60at% Sn=40at%", step="5").run()
    assert report.data()["steps"][-1]["T"] == approx(456.1368, abs=0.01)  # pycalphad's
    columns = {column.name: np.array(column.values) for column in report.tables["solids"]().columns}
    assert columns["share of atoms"].sum() == approx(100)
    assert columns["share of atoms"] @ columns["mean Sn"] / 100 == approx(40)
    assert [one.name for one in report.plots["curve"]().series] == ["FCC_A1", "FCC_A1 + BCT_A5"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Al=93% Si=7%"], "mc_al"),
        (["Pb=100%"], "two elements"),
        (["Pb=90% Sn=1:10%"], "no range"),
        (["Pb=90% Sn=10%", "--step", "0"], "The step must be"),
        (["Pb=90% Sn=10%", "--omit", "LIQUID"], "is a liquid"),
    ],
)
def test_bad_input_is_refused(cli, arguments, message):
    outcome = cli("scheil", *arguments)
    assert outcome.status == 2 and message in " ".join(outcome.err.split())
