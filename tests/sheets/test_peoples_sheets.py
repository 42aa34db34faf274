"""Each sheet is read with the right values, or refused with its cure. None is misread."""

import math
from collections import Counter

import nasa_numbers as nasa
import pytest
from peoples_sheets import DATA, POINTS, write

import thermoterm

REFUSED = {}  # file: what the refusal must say


def read_data(path, sample):
    found = thermoterm.find(sources=path)
    assert len(found) == len(sample.records)
    for entry, name in zip(
        found if len(found) == 1 else by_formula(found, sample), sample.records, strict=True
    ):
        assert entry.formula == thermoterm.find(name, sources="nasa")[0].formula
        assert (entry.phase == "gas") == name.endswith("(g)")
        got = thermoterm.props(entry.name, sample.T, sources=path)
        Cp, H, S = nasa.state(name, sample.T)
        assert got.Cp[0] == pytest.approx(Cp, rel=0.02)
        if "H" in sample.gives:
            assert got.H[0] == pytest.approx(H, abs=400)
        else:
            assert math.isnan(got.H[0])
        if "S" in sample.gives:
            assert got.S[0] == pytest.approx(S, abs=0.5 if "H" in sample.gives else 0.05)


def by_formula(found, sample):
    formulas = [thermoterm.find(name, sources="nasa")[0].formula for name in sample.records]
    return sorted(found, key=lambda entry: formulas.index(entry.formula))


@pytest.mark.parametrize("sample", DATA, ids=lambda sample: sample.file)
def test_data(sample, tmp_path):
    path = write(sample, tmp_path)
    if sample.file in REFUSED:
        with pytest.raises(thermoterm.DataError, match=REFUSED[sample.file]):
            thermoterm.find(sources=path)
    else:
        read_data(path, sample)


def atoms(moles):
    total = Counter()
    for name, amount in moles.items():
        for symbol, count in nasa.record(name)["formula"].items():
            total[symbol] += count * amount
    return total


@pytest.mark.parametrize("sample", POINTS, ids=lambda sample: sample.file)
def test_points(sample, tmp_path, cli):
    only = "CH4(g) H2O(g) H2(g) O2(g) N2(g) CO(g) CO2(g)"
    done = cli(
        "equil", "--points", write(sample, tmp_path), "--source", "nasa", "--only", only, "--format", "json"
    )
    if sample.file in REFUSED:
        assert (done.status, done.out) == (2, "") and REFUSED[sample.file] in done.err
        return
    assert done.status == 0, done.err
    for point, (T, P, feed) in zip(done.json["points"], sample.points, strict=True):
        assert (point["T"], point["P"]) == pytest.approx((T, P))
        got, fed = atoms(point["moles"]), atoms({f"{name}(g)": moles for name, moles in feed.items()})
        size = got.total() / fed.total() if sample.ratios else 1
        assert +got == pytest.approx({symbol: size * moles for symbol, moles in fed.items()}, rel=2e-4)
