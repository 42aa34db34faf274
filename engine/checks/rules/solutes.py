"""Rules for solutes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.solutes import STATED_ENTHALPY
from thermoterm.engine.units.notes import Measure, Note, kelvin

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey

_HYDROGEN_ION = Formula({"H": 1, "E": -1})


@rule("solute-enthalpy", "warning", 2000, "J/mol")
def solute_enthalpy(survey: Survey, tolerance: float) -> Faults:
    """The stated ΔfH of an HKF solute agrees with its ΔfG and S."""
    for record in survey.records:
        stated = record.extra.get(STATED_ENTHALPY)
        if not isinstance(stated, float) or (used := record.formation_enthalpy) is None:
            continue
        if abs(stated - used) > tolerance:
            template = "The source states ΔfH = {}, but its ΔfG and S give {}, which is used."
            message = Note(template, *(Measure(value, "J/mol", ".1f") for value in (stated, used)))
            yield Fault(record, message, abs(stated - used), T_REF, "H")


@rule("hydrogen-ion", "error", 50, "J/mol")
def hydrogen_ion(survey: Survey, tolerance: float) -> Faults:
    """H+(aq) has H = TS = 0, which is the scale of every other aqueous ion."""
    for record in survey.records:
        if record.is_solute and record.formula == _HYDROGEN_ION and not record.relative_enthalpy:
            states = [record.state(T) for span in record.spans for T in span]
            size, T = max(((max(abs(s.H), abs(s.T * s.S)), s.T) for s in states), default=(0.0, T_REF))
            if size > tolerance:
                template = (
                    "H or TS is {} at {}, and not 0: these ions are on another scale than the bundled ones."
                )
                yield Fault(record, Note(template, Measure(size, "J/mol", ".3f"), kelvin(T)), size, T, "H")
