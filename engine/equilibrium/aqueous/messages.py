"""What the user must be told about an aqueous equilibrium."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.doubts import kinds
from thermoterm.engine.equilibrium.aqueous.choice import HYDROGEN, OXYGEN
from thermoterm.engine.equilibrium.aqueous.kept import is_air
from thermoterm.engine.equilibrium.aqueous.results import SolutionResults
from thermoterm.engine.equilibrium.point_states import PointStates
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.store.in_water import foreign_solids_note, is_foreign_solid
from thermoterm.engine.thermo import water
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span, pascal
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.problem import EquilibriumProblem

DILUTE, CONCENTRATED = 0.1, 0.5  # mol/kg of ionic strength
_MANY_SOLUTES = 3.0  # mol/kg in all
_COMPRESSED = 50 * BAR  # above the standard pressure; it moves log K of calcite by about 0.05
_SUPERHEATED = 1.03  # the vapour pressure over P
_DENSE = 20 * BAR
_OXYGEN_RELEASED = 1e-5  # mol per kg of water


def beyond_water(T: float, P: float) -> Note:
    """Say why a point is outside the model."""
    if P > water.P_MAX:
        return Note("The aqueous model holds up to {}, not at {}.", pascal(water.P_MAX), pascal(P))
    span = kelvin_span(water.T_MIN, water.T_MAX)
    if np.isnan(T):
        return Note("The aqueous model holds only for {}.", span)
    return Note("The aqueous model holds for {}, not for {}.", span, kelvin(T))


def solution_notes(system: System, states: PointStates) -> list[str]:
    wet = SolutionResults(system, states).wet
    hydrogen, oxygen = _moles_of(system, states, HYDROGEN), _moles_of(system, states, OXYGEN)
    unpoised = wet & (hydrogen < 100 * oxygen) & (oxygen < hydrogen)
    notes = []
    if unpoised.any():
        notes.append(f"No redox couple sets Eh{_where(unpoised, wet)}: a trace of air would change it.")
    present = compress(system.species, np.asarray((states.moles[wet] > 0).any(axis=0)))
    if foreign := [one.name for one in present if is_foreign_solid(one.substance)]:
        notes.append(foreign_solids_note(foreign))
    return notes


def _left_out_warnings(solids: System | None, states: PointStates) -> list[str]:
    """Name the estimated solids that are supersaturated by more than their error."""
    if solids is None:
        return []
    T, P, potentials = (values[states.solved] for values in (states.T, states.P, states.potentials))
    errors = np.column_stack([one.substance.error_in_G(T) for one in solids.species]) / (R * T[:, None])
    names = list(compress(solids.names, (solids.log_activities(T, P, potentials) > errors).any(axis=0)))
    if not names:
        return []
    text = f"May precipitate, but left out as its G is only an estimate: {listed(names, 4)}."
    text += " To allow one, feed 0 mol of it."
    return [Note(text, kind=kinds.KEPT_OUT)]


def solution_warnings(problem: EquilibriumProblem, states: PointStates) -> list[str]:
    system = problem.solver_system
    results = SolutionResults(system, states)
    found = _dry_warnings(states, results.wet) + _left_out_warnings(system.water[0].left_out, states)
    if not results.wet.any():
        return found
    found += _strength_warnings(results)
    wet = results.wet
    compressed = wet & (
        water.standard_pressure(np.where(wet, states.T, water.T_MIN)) + _COMPRESSED < states.P
    )
    if compressed.any():
        template = (
            "Solutes and solids are taken at the vapour pressure of water. The effect of {} on them is "
            "left out, and may change solubilities by 10% or more."
        )
        found.append(Note(template, pascal(float(states.P[compressed].max()), ".4g")))
    vapour = results.water_activity * water.saturation_pressure(np.where(wet, states.T, water.T_MIN))
    if system.is_gas.any() and len(boiling := np.flatnonzero(vapour > _SUPERHEATED * states.P)):
        template = "At {} this water would really boil below {}; an ideal steam understates that pressure."
        first = boiling[0]
        found.append(
            Note(template, kelvin(float(states.T[first]), ".5g"), pascal(float(vapour[first]), ".3g"))
        )
    dense = (states.P > _DENSE) & (states.moles @ system.is_gas > 0)
    if problem.definition.gas == "ideal" and dense.any():
        found.append("The gas is taken as ideal, which is rough at this pressure. Try --gas pr.")
    released = _moles_of(system, states, OXYGEN) > _OXYGEN_RELEASED * results.water_mass
    oxygen_fed = problem.definition.fixed or any(
        one.formula == OXYGEN or is_air(one.formula) for one in problem.ingredients
    )
    if not oxygen_fed and (released & wet).any():
        text = (
            "O2 is released, which an oxidant in water often does only slowly. "
            "To keep a metal such as Mn as it was fed, give --keep-states Mn."
        )
        found.append(Note(text, kind=kinds.TOO_SLOW))
    in_solutes = np.asarray(system.A[: len(system.elements), system.water[1]].any(axis=1))
    if lacking := [
        e for e, has in zip(system.elements, in_solutes, strict=True) if not has and e != ELECTRON
    ]:
        text = f"No solute here holds {listed(lacking, 6)}, so none of it can dissolve."
        found.append(Note(text, kind=kinds.NO_RECORD))
    return found


def _dry_warnings(states: PointStates, wet: Flags) -> list[str]:
    dry = states.solved & ~wet
    if not dry.any():
        return []
    text = f"There is no liquid water{_where(dry, states.solved)}, and so no pH."
    boiling = np.flatnonzero(dry & (water.saturation_pressure(np.nan_to_num(states.T)) > 0.99 * states.P))
    if not len(boiling):
        return [text]
    T = float(states.T[boiling].max())
    needed = pascal(water.saturation_pressure(T), ".4g")
    return [Note("{} To keep water from boiling at {}, raise P above {}.", text, kelvin(T, ".5g"), needed)]


def _strength_warnings(results: SolutionResults) -> list[str]:
    ionic, total = (float(np.nanmax(values)) for values in results.strength)
    start = f"The ionic strength {'is' if len(results.wet) == 1 else 'reaches'} {ionic:.3g} mol/kg"
    if ionic > CONCENTRATED:
        text = (
            f"{start}, far beyond the Davies equation. Above {CONCENTRATED:g} mol/kg, activity coefficients "
            "are wrong by 10% to severalfold, so pH and solubilities are only rough."
        )
    elif ionic > DILUTE * 1.005:
        text = (
            f"{start}. The Davies equation is good to {DILUTE:g} mol/kg; "
            f"by {CONCENTRATED:g}, its activity coefficients are about 10% too high."
        )
    elif total > _MANY_SOLUTES:
        text = f"The solutes reach {total:.3g} mol/kg in all. Neutral ones are taken as ideal."
    else:
        return []
    return [Note(text, kind=kinds.CONCENTRATED)]


def _moles_of(system: System, states: PointStates, formula: Formula) -> Floats:
    return np.asarray(states.moles @ [one.substance.formula == formula for one in system.species])


def _where(flagged: Flags, among: Flags) -> str:
    return "" if flagged.sum() == among.sum() else f" at {flagged.sum():,} of {len(among):,} points"
