"""From the text of an Ellingham case to its diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine import limits
from thermoterm.engine.cases.diagrams.inputs import temperature_span
from thermoterm.engine.cases.temperatures import round_top, typed_temperatures, usual_temperatures
from thermoterm.engine.diagrams.ellingham import EllinghamDiagram, default_span
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.thermo.curves import Span

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase

_MOST_NAMES = 100


def read_ellingham(case: EllinghamCase, kind: str, agent_name: str, progress: Progress) -> EllinghamDiagram:
    """Build the diagram of a `kind` of compound, such as "oxide", which forms by taking up the agent."""
    store = case.store()
    material = store.material(agent_name, case.extrapolate)
    material.require_absolute_enthalpy()
    agent = material.at_room_temperature
    span = temperature_span(case.T) or _round_span(default_span(agent))
    for T in span:
        agent.state(T, case.extrapolate)  # refuses a temperature outside the data
    names = list(dict.fromkeys(store.split_names(case.elements)))
    if not names:
        raise InputError("Name at least one element, such as Fe Al Mg C.")
    limits.require_within(len(names), _MOST_NAMES, "elements and compounds")
    diagram = EllinghamDiagram(store, kind, agent, span, case.extrapolate, notes=list(material.notes))
    for done, name in enumerate(names):
        progress(done, len(names))
        diagram.add(name, case.direct)
    diagram.require_lines()
    return diagram


def _round_span(span: Span) -> Span:
    low, high = span
    return (low, round_top(high)) if round_top(high) > low else span


def table_temperatures(text: str, span: Span) -> list[float]:
    """Return the temperatures that were typed as a list or with a step; else round ones within the span."""
    only_the_ends = text.count(":") == 1
    if text.strip() and not only_the_ends:
        return typed_temperatures(text).values
    return usual_temperatures(*span).values
