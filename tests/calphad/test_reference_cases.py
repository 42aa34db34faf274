"""The models and the minimiser against pycalphad's answers."""

import tomllib
from functools import cache

import numpy as np
import pytest
from pytest import approx

from thermoterm.engine.calphad.minimiser import minimise
from thermoterm.engine.calphad.system import AlloySystem, database_phases
from thermoterm.engine.calphad.values import Values
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions

CASES = ["01", "02", "03", "04", "05", "06", "07", "08", "09", "10", "11", "12", "13"]


@cache
def database_in(path):
    return read_path(path, ReadOptions()).database


@cache
def case_and_system(corpus, number):
    case = tomllib.loads(next((corpus / "calphad/cases").glob(f"{number}-*")).read_text())
    database = database_in(corpus / "calphad/data" / case["file"])
    allowed = set(database.phases) - set(case["omit"])
    phases, left_out = database_phases(database, case["components"], allowed)
    assert not left_out
    dummies = {"MO", "PD", "RU", "TC"} if number == "11" else set()  # pycalphad keeps those of a DAT file
    assert {phase.name for phase in phases} == set(case["phases"]) - dummies
    return case, AlloySystem(database, case["components"], phases)


@pytest.mark.parametrize("number", CASES)
def test_gibbs_energies(corpus, number):
    case, system = case_and_system(corpus, number)
    for point in case["gibbs"]:
        phase = next(phase for phase in system.phases if phase.name == point["phase"])
        y = np.array([[point["y"][s][name]] * 3 for s, name in phase.variables]).reshape(-1, 3).clip(1e-30)
        T = point["T"] + np.array([0, -1e-3, 1e-3])
        coefficients = phase.coefficients(Values(system.database, T, np.full(3, case["P"])))
        G = system.database.R * T * phase.gibbs(coefficients, y) / phase.moles(y).value.sum(axis=0)
        assert G[0] == approx(point["GM"], abs=1e-4), point
        assert (G[1] - G[2]) / 2e-3 == approx(point["SM"], abs=1e-4), point


@pytest.mark.parametrize("number", CASES)
def test_equilibria(corpus, number):
    case, system = case_and_system(corpus, number)
    points = case["equilibrium"]
    b = np.array([[p["x"].get(e, 1 - sum(p["x"].values())) for e in system.elements] for p in points])
    T = np.array([point["T"] for point in points])
    found = minimise(system, b, T, np.full(len(T), case["P"]))
    assert found.converged.all()
    potentials = system.database.R * T[:, None] * found.potentials
    assert (potentials * b).sum(axis=1) == approx([point["GM"] for point in points], abs=0.01)
    for row, point in enumerate(points):
        slots = np.flatnonzero(found.amounts[row] > 1e-9)
        ours = sorted((system.phases[found.phase[row, s]].name, found.amounts[row, s]) for s in slots)
        theirs = sorted((phase["name"], phase["amount"]) for phase in point["phase"])
        assert ours == [(name, approx(amount, abs=2e-5)) for name, amount in theirs], point["T"]
