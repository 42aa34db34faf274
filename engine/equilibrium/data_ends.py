"""Finding the species that are missing from an answer only because their data stop."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.constants import R
from thermoterm.engine.doubts.liquids import vapour_pressure_of
from thermoterm.engine.equilibrium.point_states import PointStates, solve_states
from thermoterm.engine.equilibrium.solver.stages import StoppingRule
from thermoterm.engine.equilibrium.species import MERE_TRACE
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Note, kelvin

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.problem import Conditions, EquilibriumProblem

SAMPLES = 12  # of the points beyond each end, this many are solved again
_FAR_FROM_SATURATED = -1.0  # ln of the saturation; leaves room for the error of extrapolating
MAJOR = 1e-3  # a gas matters if it holds this share of some element


class _End(NamedTuple):
    T: float
    direction: int  # in which the data are lacking: 1 above T, −1 below


class _Probes(NamedTuple):
    """The points to solve again."""

    rows: Indices
    T: Floats
    end: Indices  # the index of the end that each is for


def data_end_warnings(problem: EquilibriumProblem, conditions: Conditions, states: PointStates) -> list[str]:
    """Warn of each species that is still present at the end of its data, if points lie beyond that end.

    To find out, some of those points are solved again at the temperature of the end.
    """
    system = problem.solver_system
    ends = _ends_of_data(system)
    probes = _choose_probes(states, list(ends))
    if not len(probes.rows):
        return []
    at_ends = PointStates.blank(system, probes.T, states.P[probes.rows])
    b = problem.balances(conditions.take(probes.rows))
    solve_states(system, b, at_ends, StoppingRule())
    warnings: list[str] = []
    for index, (end, columns) in enumerate(ends.items()):
        own = probes.end == index
        held = at_ends.moles[own][:, None, columns] * system.A[:, columns]
        shares = held / np.where(b[own] > 0, b[own], np.inf)[:, :, None]
        present = (shares > np.where(system.is_gas[columns], MAJOR, MERE_TRACE)).any(axis=1)
        for place in np.flatnonzero(present.any(axis=0)).tolist():
            beyond = states.take(probes.rows[own][present[:, place]])
            if _may_last(system, columns[place], beyond):
                warnings.append(_warning(system.names[columns[place]], end))
    return warnings


def _may_last(system: System, column: int, beyond: PointStates) -> bool:
    """Tell whether a species could be stable at some of these points, which lie beyond its data.

    A liquid cannot be above its critical point, nor a phase whose extrapolation is far from saturated.
    """
    if not system.is_pure[column]:
        return True
    record, T = system.species[column].substance, beyond.T
    _, H, S, _ = record.states(T)
    counts = system.A[:, column]
    log_saturation = beyond.potentials[:, counts != 0] @ counts[counts != 0] - (H / T - S) / R
    curve = vapour_pressure_of(record) if record.phase == "liquid" else None
    return bool(((log_saturation > _FAR_FROM_SATURATED) & ((curve.Tc if curve else np.inf) > T)).any())


def _warning(name: str, end: _End) -> Note:
    as_far_as, beyond = ("up to", "above") if end.direction > 0 else ("down to", "below")
    template = (
        "{} is present {} {}, where its data end. It is left out {} that, where it may still be stable; "
        "allow extrapolation to keep it."
    )
    return Note(template, name, as_far_as, kelvin(end.T), beyond, kind=OFFERS_EXTRAPOLATION)


def _ends_of_data(system: System) -> dict[_End, list[int]]:
    """Return each end at which no other polymorph takes over, with the species whose data stop there."""
    allowed = system.functions.allowed_spans
    spans_of_formula: dict[int, list[Span]] = {}
    for polymorphs in system.polymorphs.tolist():
        all_spans = [span for column in polymorphs for span in allowed[column]]
        spans_of_formula |= dict.fromkeys(polymorphs, all_spans)
    ends: dict[_End, list[int]] = {}
    for column, spans in enumerate(allowed):
        for low, high in spans:
            for end in (_End(low, -1), _End(high, 1)):
                if _is_open(end, spans_of_formula.get(column, [])):
                    ends.setdefault(end, []).append(column)
    return ends


def _is_open(end: _End, spans: list[Span]) -> bool:
    """Tell whether there are temperatures just beyond an end that none of the spans covers."""
    just_beyond = end.T + 0.01 * end.direction
    return 0 < end.T < np.inf and not any(low <= just_beyond <= high for low, high in spans)


def _choose_probes(states: PointStates, ends: list[_End]) -> _Probes:
    """Pick, for each end, a few of the solved points that lie beyond it, spread evenly in T."""
    solved = np.flatnonzero(states.solved)
    by_temperature = solved[np.argsort(states.T[solved], kind="stable")]
    T = states.T[by_temperature]
    rows: list[int] = []
    end_of_row: list[int] = []
    for index, end in enumerate(ends):
        if end.direction > 0:
            beyond = by_temperature[np.searchsorted(T, end.T, "right") :]
        else:
            beyond = by_temperature[: np.searchsorted(T, end.T)]
        picks = np.linspace(0, len(beyond) - 1, min(SAMPLES, len(beyond))).astype(int)
        rows += beyond[picks].tolist()
        end_of_row += [index] * len(picks)
    probe_T = np.array([ends[index].T for index in end_of_row])
    return _Probes(np.array(rows, np.intp), probe_T, np.array(end_of_row, np.intp))
