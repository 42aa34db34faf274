"""The doubts about a reaction's functions."""

import math
from collections.abc import Sequence

from thermoterm.engine.constants import BAR
from thermoterm.engine.doubts import kinds
from thermoterm.engine.doubts.liquids import (
    condensing_warnings,
    gases_that_condense,
    may_lack_liquid,
    mixing_warnings,
)
from thermoterm.engine.doubts.records import energy, record_warnings, uses_of
from thermoterm.engine.errors import RangeError
from thermoterm.engine.thermo.reaction import Reaction
from thermoterm.engine.thermo.solute_notes import ion_pair_warnings
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span

_SAMPLES = 200  # temperatures at which ΔG is compared with its error, besides those asked for


def reaction_warnings(reaction: Reaction, temperatures: Sequence[float]) -> list[str]:
    """Return every reason to doubt a reaction's functions at these temperatures, and between them."""
    low, high = min(temperatures), max(temperatures)
    reactants = uses_of((material for material, nu in reaction.terms if nu < 0), low, high)
    products = uses_of((material for material, nu in reaction.terms if nu > 0), low, high)
    warnings = [*reaction.warnings(low, high), *record_warnings([*reactants, *products])]
    warnings += ion_pair_warnings(use.record for use in (*reactants, *products))
    if any(use.record.uncertainty for use in (*reactants, *products)):
        warnings += _sign_warnings(reaction, low, high)
    only_gases = [material for material, _ in reaction.terms if may_lack_liquid(material)]
    only_gases = [material for material in only_gases if not material.gas_only_warnings(low)]  # said already
    warnings += condensing_warnings(gases_that_condense(uses_of(only_gases, low, high), BAR))
    if not any(use.record.is_solute for use in (*reactants, *products)):
        warnings += [*mixing_warnings(reactants), *mixing_warnings(products)]
    return list(dict.fromkeys(warnings))


def error_in_dG(reaction: Reaction, T: float) -> float:
    """Return the typical error in J/mol, taking the records' stated errors as independent."""
    errors = [float(nu) * material.substance_at(T).error_in_G(T) for material, nu in reaction.terms]
    return math.hypot(*errors)


def is_estimated(reaction: Reaction, T: float) -> bool:
    return any(material.substance_at(T).is_estimated_at(T) for material, _ in reaction.terms)


def _sign_warnings(reaction: Reaction, low: float, high: float) -> list[str]:
    grid = {low + (high - low) * i / _SAMPLES for i in range(_SAMPLES)} | {high}
    doubted = [T for T in sorted({*grid, *reaction.crossings(low, high)}) if _is_within_error(reaction, T)]
    if not doubted:
        return []
    first, last = doubted[0], doubted[-1]
    where = kelvin(first, ".0f") if last - first < 1 else kelvin_span(first, last, ".0f")
    template = "The sign of ΔG is uncertain at {}: it is within the error of its data, ± {}."
    return [Note(template, where, energy(error_in_dG(reaction, last)), kind=kinds.UNCERTAIN_SIGN)]


def _is_within_error(reaction: Reaction, T: float) -> bool:
    try:
        return abs(reaction.at(T).dG) < error_in_dG(reaction, T)
    except RangeError:
        return False
