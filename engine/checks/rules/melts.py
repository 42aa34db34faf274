"""Rules on what a CALPHAD database does to a melt as it gets hotter."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import CannotJudge, Fault, Faults, System, rule
from thermoterm.engine.checks.rules.databases import place
from thermoterm.engine.units.notes import Note, kelvin

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey

_NOT_SIMPLE = "its liquid has associates or ions, or cannot be modelled"


@rule("returning-solid", "warning", 10, "J/mol")
def returning_solid(survey: Survey, tolerance: float) -> Faults:
    """In an element or a binary, no solid becomes stable again above the liquidus."""
    if not (database := survey.database):
        return
    of_elements = set()
    for melt in survey.melts:
        if melt.scan is None:
            yield CannotJudge(System(melt.name, survey.name), _NOT_SIMPLE)
        elif found := melt.scan.returning_solid(tolerance):
            if len(melt.elements) == 1:
                of_elements.add((melt.elements[0], found.phase))
            elif any((symbol, found.phase) in of_elements for symbol in melt.elements):
                continue
            template = "{} is all liquid at {}, but this solid is stable again at {}."
            message = Note(template, melt.name, kelvin(found.clear_T, ".0f"), kelvin(found.T, ".0f"))
            line = database.phases[found.phase].line
            yield Fault(place(database, found.phase, line), message, found.size, found.T)


@rule("inverted-gap", "warning", 10, "J/mol")
def inverted_gap(survey: Survey, tolerance: float) -> Faults:
    """No miscibility gap opens in a binary liquid as the temperature rises."""
    if not (database := survey.database):
        return
    for melt in survey.melts:
        if melt.scan is None:
            yield CannotJudge(System(melt.name, survey.name), _NOT_SIMPLE)
        elif found := melt.scan.inverted_gap(tolerance):
            template = "Liquid {} is one phase at {}, but splits in two at {}."
            message = Note(template, melt.name, kelvin(found.clear_T, ".0f"), kelvin(found.T, ".0f"))
            line = database.phases[found.phase].line
            yield Fault(place(database, found.phase, line), message, found.size, found.T)
