"""The quantities of an equilibrium that tables and plots show, each as a set of named columns."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.species import MERE_TRACE
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.errors import InputError

MINOR = 1e-6  # of an element; species that never hold more are listed only among the traces
_LEADING = 0.01  # species that hold more come first, the most plentiful ahead
_PLOTTED = 7


class View(NamedTuple):
    """Columns in order of importance. The first `major` go in a table, and the first few in a plot."""

    title: str
    unit: str
    names: list[str]
    values: Floats
    major: int
    plotted: int
    extrapolated: Flags | None = None
    log: bool = False


def views(system: System) -> dict[str, Callable[[Equilibrium], View]]:
    def of_species(title: str, unit: str, field: str, among: Flags) -> Callable[[Equilibrium], View]:
        return partial(_of_species, system, title, unit, field, among)

    every, mixed = np.ones(len(system.species), bool), ~system.is_pure
    found = {
        "moles": of_species("Amount", "mol", "moles", every),
        "mass": of_species("Mass", "kg", "masses", every),
    }
    if mixed.any():
        found["mole-fractions"] = of_species("Mole fraction in its phase", "", "mole_fractions", mixed)
        found["mass-fractions"] = of_species("Mass fraction in its phase", "", "mass_fractions", mixed)
    if system.is_gas.any():
        found["pressures"] = of_species("Partial pressure", "Pa", "partial_pressures", system.is_gas)
    found["phases"] = lambda result: _of_phases("Amount", "mol", result, result.phase_moles)
    found["saturation"] = _saturation
    for element in system.elements:
        if element != ELECTRON:
            found[f"element-{element}"] = partial(_of_element, element)
    return found


def importance(system: System, result: Equilibrium) -> Floats:
    """Return the largest share of any element that each species holds at any point."""
    atoms = system.A[
        [element != ELECTRON for element in system.elements]
        + [False] * (len(system.A) - len(system.elements))
    ]
    moles = np.nan_to_num(result.moles[:: 1 + len(result) // 20_000])
    totals = moles @ atoms.T
    shares = [(moles * (1 / (total + (total == 0)))[:, None]).max(axis=0) for total in totals.T]
    weights = atoms + (~atoms.any(axis=0)) * (totals.max(axis=0) == totals.max())[:, None]  # for the electron
    return np.asarray((np.array(shares) * weights).max(axis=0))


def _of_species(system: System, title: str, unit: str, field: str, among: Flags, result: Equilibrium) -> View:
    weight = importance(system, result)
    present = among & (result.moles > 0).any(axis=0)
    weight = np.where(system.is_pure & (weight > MERE_TRACE), np.maximum(weight, MINOR), weight)
    order = _ranked(weight, present)
    leading = order[weight[order] >= _LEADING]
    order[: len(leading)] = leading[np.argsort(-np.nanmax(result.moles[:, leading], axis=0), kind="stable")]
    values = getattr(result, field)[:, order]
    log = field in ("mole_fractions", "partial_pressures")
    plotted = min(int((weight[order] >= (MINOR if log else _LEADING)).sum()), _PLOTTED)
    names = [result.species[column] for column in order]
    major = int((weight[order] >= MINOR).sum())
    return View(title, unit, names, values, major, max(plotted, 1), result.extrapolated[:, order], log)


def _ranked(weight: Floats, among: Flags) -> Indices:
    columns = np.flatnonzero(among)
    return columns[np.argsort(-weight[columns].round(12), kind="stable")]


def _of_phases(title: str, unit: str, result: Equilibrium, values: Floats) -> View:
    most = np.nan_to_num(values).max(axis=0)
    order = _ranked(most, most > 0)
    return View(title, unit, [result.phases[i] for i in order], values[:, order], len(order), _PLOTTED)


def _of_element(element: str, result: Equilibrium) -> View:
    return _of_phases(f"Share of {element}", "", result, result.element_shares(element))


def _saturation(result: Equilibrium) -> View:
    f = result.driving_forces
    nearest = np.where(np.isfinite(f) & (result.phase_moles == 0), f, -np.inf).max(axis=0)
    order = _ranked(nearest, np.isfinite(nearest))
    values = np.where(np.isfinite(f), f, np.nan)[:, order]
    names = [result.phases[i] for i in order]
    return View("ln saturation", "", names, values, min(len(order), 20), _PLOTTED)


class Total(NamedTuple):
    name: str
    unit: str
    values: Floats


TOTALS = {  # name of the plot: heading, unit, unit per kilogram
    "G": ("G", "J", "J/kg"),
    "H": ("H", "J", "J/kg"),
    "S": ("S", "J/K", "J/(kg K)"),
    "U": ("U", "J", "J/kg"),
    "V": ("V", "m³", "m³/kg"),
    "Cp": ("Cp", "J/K", "J/(kg K)"),
    "heat": ("Heat", "J", "J/kg"),
}


def total(key: str, result: Equilibrium, specific: bool = False) -> Total:
    """Return a function of the whole mixture; the heat is NaN if the feed's enthalpy is not known."""
    name, unit, per_mass = TOTALS[key]
    try:
        values = getattr(result, key)
    except InputError:
        values = np.full(len(result), np.nan)
    if specific:
        return Total(f"Specific {name}", per_mass, values / np.where(result.mass > 0, result.mass, np.nan))
    return Total(name, unit, values)
