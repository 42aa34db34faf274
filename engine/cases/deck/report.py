"""The report of a deck: a row for each state of each problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from thermoterm.engine.cases.deck.plots import deck_plots
from thermoterm.engine.cases.deck.quantities import EVERYTHING, SUMMARIES, TRANSPORT, value_of
from thermoterm.engine.cases.flows.places import TRACE, FlowQuantity
from thermoterm.engine.decks.columns import Answer, Section, State
from thermoterm.engine.decks.deck import ROCKET, SHOCK
from thermoterm.engine.decks.listing import listing
from thermoterm.engine.decks.plot_file import plot_file, plot_warnings
from thermoterm.engine.report import Column, Fact, Report, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.units.notes import Note
from thermoterm.engine.wording import counted

_TRACE_IN_JSON = 1e-20


class _Row(NamedTuple):
    number: int  # of the problem
    answer: Answer
    section: Section
    state: State

    @property
    def label(self) -> str:
        is_frozen = self.section.frozen and self.state.name != "initial"
        return f"{self.state.name}, frozen" if is_frozen else self.state.name


def deck_report(file: str, store: Store, answers: Sequence[Answer]) -> Report:
    for answer in answers:
        answer.warnings += plot_warnings(answer)
    rows = [
        _Row(number, answer, section, state)
        for number, answer in enumerate(answers, 1)
        for section in answer.sections
        for state in section.states
    ]
    summary = [one for one in EVERYTHING if any(one in SUMMARIES[answer.deck.kind] for answer in answers)]
    tables = {"states": partial(_table, rows, summary, False), "composition": partial(_table, rows, [], True)}
    if any("viscosity" in row.state.values for row in rows):
        tables["transport"] = partial(_table, rows, TRANSPORT, False)
    tables["data"] = partial(_table, rows, EVERYTHING, True)
    warnings = [[f"Not run. {one.error}", *one.warnings] if one.error else one.warnings for one in answers]
    return Report(
        f"CEA deck {Path(file).name}",
        lambda: {"problems": [_problem_data(answer) for answer in answers]},
        facts=[Fact(f"Problem {number}", _described(answer)) for number, answer in enumerate(answers, 1)],
        tables=tables,
        plots=deck_plots(answers),
        notes=[*store.notes, *_numbered([answer.notes for answer in answers])],
        warnings=[*store.warnings, *_numbered(warnings)],
        sources=store.source_names,
        failed=not all(answer.converged for answer in answers),
        documents={".out": partial(listing, answers), ".plt": partial(plot_file, answers)},
    )


def _described(answer: Answer) -> str:
    deck, solved = answer.deck, sum(len(section.solved) for section in answer.sections)
    parts = [deck.kind, f"case {deck.case.rstrip(',')}" if deck.case else ""]
    parts.append("not run" if answer.error else counted(solved, "state"))
    if unsolved := sum(len(section.states) for section in answer.sections) - solved:
        parts.append(f"{unsolved:,} not solved")
    return ", ".join(filter(None, parts))


def _numbered(messages: Sequence[Sequence[str]]) -> list[str]:
    """Give each message once, with the problems that it is about."""
    problems: dict[str, list[str]] = {}
    for number, own in enumerate(messages, 1):
        for message in dict.fromkeys(own):
            problems.setdefault(message, []).append(str(number))
    return [
        message
        if len(numbers) == len(messages)
        else Note("Problem{} {}: {}", "s" if len(numbers) > 1 else "", ", ".join(numbers), message)
        for message, numbers in problems.items()
    ]


def _table(rows: Sequence[_Row], quantities: Sequence[FlowQuantity], with_species: bool) -> Table:
    columns = []
    if len({row.number for row in rows}) > 1:
        columns.append(Column("Problem", [row.number for row in rows], digits="d"))
    if any(row.label for row in rows):
        columns.append(Column("State", [row.label for row in rows]))
    extrapolated = [row.state.extrapolated for row in rows]
    leading = [one for one in EVERYTHING if one.key in ("of", "P", "T")]
    for quantity in quantities if leading[-1] in quantities else [*leading, *quantities]:
        values = [value_of(quantity, row.section, row.state) for row in rows]
        if any(map(math.isfinite, values)) or quantity.key == "T":
            flags = extrapolated if quantity.key == "T" else None
            columns.append(Column(quantity.title, values, quantity.unit, quantity.digits, flags))
    return Table([*columns, *_species_columns(rows)] if with_species else columns)


def _species_columns(rows: Sequence[_Row]) -> list[Column]:
    """Give the species that are more than a trace, the most plentiful first; by mass if all problems ask."""
    by_mass = all(row.answer.deck.output.mass_fractions for row in rows)
    shares = [{} if row.state.reason else _fractions(row.state, by_mass) for row in rows]
    peaks: dict[str, float] = {}
    for row, own in zip(rows, shares, strict=True):
        for name, share in own.items():
            if share >= (row.answer.deck.output.trace or TRACE):
                peaks[name] = max(share, peaks.get(name, 0.0))
    return [
        Column(
            f"{'w' if by_mass else 'x'} {name}",
            [own.get(name, 0.0) if own else None for own in shares],
            digits=".5g",
        )
        for name in sorted(peaks, key=lambda name: -peaks[name])
    ]


def _fractions(state: State, by_mass: bool) -> dict[str, float]:
    return {record.name: share for record, share in state.fractions(by_mass) if share > _TRACE_IN_JSON}


def _problem_data(answer: Answer) -> dict[str, Any]:
    deck = answer.deck
    data: dict[str, Any] = {
        "kind": deck.kind,
        "case": deck.case,
        "line": deck.line,
        "converged": answer.converged,
    }
    data |= {"error": answer.error or None, "states": [], "unsolved": []}
    for section in answer.sections:
        for state in section.states:
            described: dict[str, Any] = {key: section.ratios[key] for key in ("of", "phi", "r")}
            if deck.kind in (ROCKET, SHOCK):
                described |= {"name": state.name, "frozen": section.frozen}
            if state.reason:
                data["unsolved"].append(described | {"reason": state.reason})
                continue
            described |= {"extrapolated": state.extrapolated, "mole_fractions": _fractions(state, False)}
            if deck.output.mass_fractions:
                described["mass_fractions"] = _fractions(state, True)
            data["states"].append(state.values | described)
    return data
