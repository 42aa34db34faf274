"""The errors that an estimate prints, against errors that are measured here in another way."""

import csv

import numpy as np
import pytest

from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.estimates.homologues import find_series
from thermoterm.engine.estimates.increments import Increments
from thermoterm.engine.estimates.known_solids import bundled_solids
from thermoterm.engine.estimates.request import Request, estimate
from thermoterm.engine.estimates.result import Residual, summarise_errors
from thermoterm.engine.store.store import open_store


def stated(name, quantity):
    """Return the median, the 90th percentile and the count that the estimate of `name` prints."""
    (errors,) = (a for a in estimate(Request(name), open_store()).accuracy if a.quantity == quantity)
    return errors.median, errors.nine_in_ten, errors.cases


def summary(errors):
    sizes = np.abs(errors)
    return np.median(sizes), np.percentile(sizes, 90, method="inverted_cdf"), len(sizes)


def test_errors_are_summarised_by_their_size():
    residuals = [Residual(None, "S", 298.15, 50, 50 + n * (-1) ** n) for n in range(20, 0, -1)]
    assert summarise_errors("S", residuals)[0][2:] == pytest.approx((21, 36, 20))
    assert summarise_errors("S", residuals, "J/(mol K)")[0][2:] == (10.5, 18, 20)
    assert summarise_errors("S", []) == []


def test_for_increments_they_are_those_of_a_new_fit_without_each_solid():
    entropies = {formula: solid.state(298.15).S for formula, solid in bundled_solids().compounds.items()}
    errors = []
    for formula, S in entropies.items():
        fit = Increments({other: value for other, value in entropies.items() if other != formula})
        errors.append(100 * (fit.predict(formula) / S - 1))
    assert stated("NaCl", "S at 298.15 K") == pytest.approx(summary(errors), rel=1e-5)


def test_for_a_series_they_are_those_of_a_line_through_four_neighbours():
    substances = [one for source in open_store(["nasa", "chemsep"]).active for one in source.substances()]
    errors = []
    for series in find_series(substances):
        enthalpies = {length: member.state(298.15).H for length, member in series.members.items()}
        for length, H in enthalpies.items():
            nearest = sorted(sorted(set(enthalpies) - {length}), key=lambda n: abs(n - length))[:4]
            if len(nearest) > 1:
                line = np.polyfit(nearest, [enthalpies[n] for n in nearest], 1)
                errors.append(np.polyval(line, length) - H)
    assert stated("dodecane", "H at 298.15 K") == pytest.approx(summary(errors))


def test_they_hold_for_solids_of_another_compilation(corpus):
    """OBIGT's entropies, of the solids that are not bundled and that have no constituents to add up."""
    errors = {}
    with open(corpus / "data/obigt/inorganic_cr.csv", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            formula = try_formula(row["formula"])
            if row["state"] != "cr" or row["S"] in ("", "NA") or not formula or len(formula) < 2:
                continue
            if formula not in bundled_solids().materials:
                result = estimate(Request(row["formula"], "solid"), open_store())
                S = float(row["S"]) * (4.184 if row["E_units"] == "cal" else 1)
                if result.tested_on == "solid compounds":
                    errors.setdefault(formula, 100 * abs(result.substance.state(298.15).S / S - 1))
    median, nine_in_ten, _ = stated("NaCl", "S at 298.15 K")
    assert len(errors) > 50
    assert np.median(list(errors.values())) == pytest.approx(median, rel=0.25)
    assert np.mean(np.array(list(errors.values())) <= nine_in_ten) > 0.85


def test_they_are_printed_in_the_users_units(cli):
    median_in_kcal = float(f"{stated('dodecane', 'H at 298.15 K')[0]:.2g}") / 4184
    shown = " ".join(cli("estimate", "dodecane", "--units", "C,kcal").out.split())
    assert f"Error of H at 25 °C median {median_in_kcal:.4g} kcal/mol" in shown
    assert " K " not in shown.replace("mol K", "")
