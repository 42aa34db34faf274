"""What the user must be told about a result: why a point is unsolved, and where data ran out."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, chunks
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium import certificate
from thermoterm.engine.equilibrium.data_ends import data_end_warnings
from thermoterm.engine.equilibrium.species import listed
from thermoterm.engine.equilibrium.states import States, Status
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.thermo.substance import cautions

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.problem import Conditions, Problem

_RANGE_STATUSES = (Status.NO_DATA, Status.BELOW_RANGE, Status.ABOVE_RANGE, Status.DATA_GAP)
_MOST_WARNINGS = 12


def reason(system: System, point: States) -> str:
    """Say why one point is not solved."""
    detail = float(point.detail[0])
    match Status(point.status[0]):
        case Status.NOT_CONVERGED if (
            np.isnan(point.residuals[0]).all() or certificate.holds(point.residuals)[0]
        ):
            return "The solver did not converge; raise the iteration limit if you set one."
        case Status.NOT_CONVERGED:
            return f"The answer failed its certificate: {certificate.fault(point.residuals[0])}."
        case Status.CANNOT_HOLD:
            return f"{_cannot_hold(system, int(detail))}. Allow more species or sources, or change the feed."
        case Status.NO_DATA:
            return f"{_cannot_hold(system, int(detail))} {_lacking(system, int(detail), float(point.T[0]))}."
        case Status.NO_FEED:
            return "Every amount in the feed is zero."
        case Status.BELOW_RANGE | Status.ABOVE_RANGE as status:
            side = "below" if status == Status.BELOW_RANGE else "above"
            limit = "the search" if system.extrapolate else "the data of the species"
            return f"The temperature would be {side} {detail:.6g} K, which is the limit of {limit}."
        case Status.DATA_GAP:
            ending = [
                one.name
                for one in sorted(system.species, key=lambda one: one.substance.is_gas)
                if any(abs(end - detail) < 1e-3 for span in one.substance.spans for end in span)
            ]
            return f"The answer lies in a gap at {detail:.6g} K, where the data for {listed(ending, 3)} stop."
        case Status.NO_PRESSURE:
            return "No pressure gives this volume: too little of the feed can be a gas, or too much."
        case Status.STOPPED_SHORT:
            return (
                f"The chosen method stopped {detail:.2g} mol from the equilibrium. "
                "Raise its iteration limit, lower its tolerance or use the default method."
            )
    return ""


def refusal(system: System, states: States) -> InputError | None:
    """Return the error to raise if the input rules out every point."""
    if not len(states.T) or (states.status <= Status.STOPPED_SHORT).any():
        return None
    point = states.take(np.array([np.argmax(states.status != Status.NO_FEED)]))
    for_range = point.status[0] in _RANGE_STATUSES and not system.extrapolate
    return (RangeError if for_range else InputError)(reason(system, point))


def _cannot_hold(system: System, row: int) -> str:
    if row >= len(system.elements):
        return "The chosen reactions cannot start from this feed"
    element = "charge" if system.elements[row] == ELECTRON else system.elements[row]
    if not system.A[row].any():
        return f"None of the chosen species holds {element}"
    return f"The chosen species cannot hold all the {element} of the feed"


def _lacking(system: System, row: int, T: float) -> str:
    if np.isnan(T):
        return "for want of data"
    missing = ~system.functions.available(system.functions.cell_of(np.array([T])))[0]
    carriers = missing & (system.A[row] != 0)
    columns = np.flatnonzero(carriers if carriers.any() else missing).tolist()
    columns.sort(key=lambda column: abs(system.species[column].substance.nearest_valid(T) - T))
    names = [f"{system.names[c]} ({system.species[c].substance.validity})" for c in columns]
    return f"at {T:g} K, which is outside the data of {listed(names, 3)}"


def left_out(system: System, states: States) -> Indices:
    """Return the species that lack data at some point, unless another condensed form takes over there."""
    T = states.T[np.isfinite(states.T)]
    available = system.functions.available(np.unique(system.functions.cell_of(T)))
    covered = available.copy()
    for forms in system.forms:
        covered[:, forms] = available[:, forms].any(axis=1, keepdims=True)
    nearest = _nearest_form(system, T)
    return np.flatnonzero(~covered.all(axis=0) & nearest)


def _nearest_form(system: System, T: Floats) -> Flags:
    """Tell which species are the first or last form of their composition on the side that data lack."""
    keep = np.ones(len(system.species), bool)
    reaches = system.functions.reaches
    for forms in system.forms if len(T) else ():
        first, last = min(forms, key=lambda i: reaches[i][0][0]), max(forms, key=lambda i: reaches[i][-1][1])
        below, above = T.min() < reaches[first][0][0], T.max() > reaches[last][-1][1]
        if below or above:
            keep[forms] = False
            keep[[first] * int(below) + [last] * int(above)] = True
    return keep


def notes(problem: Problem, conditions: Conditions, states: States) -> list[str]:
    system, found = problem.system, list(problem.notes)
    if len(columns := left_out(system, states)):
        ordered = sorted(columns.tolist(), key=lambda column: bool(system.is_gas[column]))
        names = [f"{system.names[c]} ({system.species[c].substance.validity})" for c in ordered]
        found.append(f"Left out where they have no data: {listed(names, 6)}.")
    beyond = _present(system, states, extrapolated=True)
    if members := [one.name for one in compress(system.species, beyond) if one.solution]:
        found.append(f"Extrapolated beyond the data of the pure substance, holding Cp: {listed(members)}.")
    found += cautions(one.substance for one in compress(system.species, _present(system, states)))
    if (states.status == Status.PLATEAU).any():
        found.append("Some answers lie on a transition, with the phases of both sides present.")
    if _feed_matters(problem, conditions):
        found += _feed_notes(problem, conditions)
    return found


def _feed_matters(problem: Problem, conditions: Conditions) -> bool:
    first, second = tuple(problem.definition.hold)
    needs_target = first != "T" and np.isnan(conditions.target).any()
    return bool(len(conditions.T) and (needs_target or (second == "V" and np.isnan(conditions.V).any())))


def _feed_notes(problem: Problem, conditions: Conditions) -> list[str]:
    """Say in what form, and at what temperature, each ingredient is taken."""
    T = problem.feed_temperatures(conditions)
    taken, found = [], []
    for ingredient, low, high in zip(problem.ingredients, T.min(axis=0), T.max(axis=0), strict=True):
        if material := ingredient.material:
            form = ingredient.assigned.name if ingredient.assigned else material.describe(low, high)
            taken.append(f"{form} at {low:g} K" if low == high else f"{form} at {low:g}-{high:g} K")
            found += material.notes
    return [f"The feed is taken as {'; '.join(taken)}.", *found]


def warnings(problem: Problem, conditions: Conditions, states: States) -> list[str]:
    system, found = problem.system, []
    for status in np.unique(states.status[~states.solved]):
        rows = np.flatnonzero(states.status == status)
        count = f"{len(rows):,} of {len(states.T):,} points not solved, such as point {rows[0] + 1}"
        found.append(
            f"{count if len(states.T) > 1 else 'Not solved'}. {reason(system, states.take(rows[:1]))}"
        )
    beyond = _present(system, states, extrapolated=True)
    names = [one.name for one in compress(system.species, beyond) if not one.solution]
    if system.extrapolate and _feed_matters(problem, conditions):
        names = [f"{name} in the feed" for name in problem.feed_state(conditions).extrapolated] + names
    if names:
        found.append(f"Extrapolated beyond their data, holding Cp: {listed(names)}.")
    ends = data_end_warnings(problem, conditions, states)
    if len(ends) > _MOST_WARNINGS:
        ends[_MOST_WARNINGS:] = [f"{len(ends) - _MOST_WARNINGS} more species reach the end of their data."]
    return found + ends


def _present(system: System, states: States, extrapolated: bool = False) -> Flags:
    """Tell which species make up more than a trace of some point."""
    found = np.zeros(len(system.species), bool)
    for block in chunks(len(states.T), len(found), 500_000):
        moles = states.moles[block]
        present = moles > np.where(system.is_gas, 1e-9, 0.0) * moles.sum(axis=1, keepdims=True)
        if extrapolated:
            present &= system.functions.extrapolated(system.functions.cell_of(states.T[block]))
        found |= present.any(axis=0)
    return found
