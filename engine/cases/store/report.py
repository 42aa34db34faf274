"""Reports of a change to the store, of an import, and of what the store holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from thermoterm.engine.constants import T_REF
from thermoterm.engine.report import Column, Fact, Report, Table
from thermoterm.engine.store.alloys import database_parts
from thermoterm.engine.store.end_members import phase_rows
from thermoterm.engine.store.source import Source
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note
from thermoterm.engine.userstore.outcome import ImportOutcome, Outcome, StoreListing

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding

Rows = Sequence[Mapping[str, Any]]

_FINDINGS_SHOWN = 10  # as warnings; the table has them all
_SUBSTANCES_SHOWN = 20  # a larger import opens on its counts by phase
_UNITS = {"Tmin": "K", "Tmax": "K", "dfH298": "J/mol", "S298": "J/(mol K)", "Cp298": "J/(mol K)"}


def store_report(result: Outcome | StoreListing | Source) -> Report:
    """Return the report of whatever a function of `userstore` gave back."""
    if isinstance(result, ImportOutcome):
        return _import_report(result)
    if isinstance(result, Outcome):
        return _change_report(result)
    if isinstance(result, StoreListing):
        return _listing_report(result)
    return _source_report(result)


def _change_report(outcome: Outcome) -> Report:
    return _report(
        outcome.description,
        _written_tables(outcome),
        notes=outcome.notes,
        warnings=[*outcome.warnings, *_finding_warnings(outcome.findings or (), outcome.source)],
    )


def _import_report(outcome: ImportOutcome) -> Report:
    reading, substances = outcome.reading, outcome.substances or ()
    tables: dict[str, Rows] = {}
    if len(substances) > _SUBSTANCES_SHOWN and not outcome.preview:
        phases = Counter(substance.phase for substance in substances)
        tables["phases"] = [{"phase": phase, "substances": count} for phase, count in phases.most_common()]
    if reading.database:
        tables["phases"] = phase_rows([reading.database])
    tables |= _written_tables(outcome)
    tables["problems"] = [problem._asdict() for problem in reading.problems]
    to_check = str(outcome.path) if outcome.preview else outcome.source
    return _report(
        outcome.description,
        tables,
        facts=[
            Fact("Source", outcome.source),
            Fact("Format", reading.format),
            Fact("Read", len(reading.database.phases if reading.database else reading.records)),
            Fact("Duplicate", reading.count("duplicate")),
            Fact("Skipped", reading.count("skipped")),
        ],
        notes=outcome.notes,
        warnings=[
            *(problem.message for problem in reading.problems),
            *_finding_warnings(outcome.findings or (), to_check),
        ],
    )


def _listing_report(listing: StoreListing) -> Report:
    notes = []
    if listing.history:
        notes.append(f"Undo would take back: {listing.history[0].description}")
    notes += [f"An edit that was not stored is kept in {path}." for path in listing.drafts]
    tables: dict[str, Rows] = {
        "sources": [source._asdict() for source in listing.sources],
        "edits": [_substance_row(substance) for substance in listing.edits],
        "history": [{"time": step.time, "change": step.description} for step in listing.history],
    }
    facts = [Fact("Folder", str(listing.folder))]
    return _report("Sources", tables, facts=facts, notes=notes, warnings=listing.warnings)


def _source_report(source: Source) -> Report:
    if parts := database_parts([source]):
        return _report(
            f"Source {source.name}",
            {"phases": phase_rows([part.database for part in parts])},
            facts=[Fact("Title", source.about["title"])],
            warnings=[issue.message for part in parts for issue in part.issues],
        )
    return _report(
        f"Source {source.name}",
        {"substances": [_substance_row(substance) for substance in source.substances()]},
        facts=[Fact(key.capitalize(), value) for key, value in source.about.items()],
        warnings=[problem.message for problem in source.problems],
    )


def _report(
    title: str,
    tables: Mapping[str, Rows],
    facts: Sequence[Fact] = (),
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Report:
    """Build a report whose JSON holds every fact and table. An empty table is in the JSON only."""

    def data() -> dict[str, Any]:
        values = {fact.label.lower(): fact.value for fact in facts}
        return {"message": title} | values | {name: list(rows) for name, rows in tables.items()}

    shown = {name: partial(_table, rows) for name, rows in tables.items() if rows}
    return Report(title, data, facts, shown, notes=notes, warnings=warnings)


def _table(rows: Rows) -> Table:
    return Table([Column(key, [row[key] for row in rows], _UNITS.get(key, "")) for key in rows[0]])


def _written_tables(outcome: Outcome) -> dict[str, Rows]:
    tables: dict[str, Rows] = {}
    if outcome.substances is not None:
        tables["substances"] = [_substance_row(substance) for substance in outcome.substances]
    if outcome.findings is not None:
        keys = ("substance", "severity", "rule", "message")
        tables["findings"] = [{key: getattr(finding, key) for key in keys} for finding in outcome.findings]
    return tables


def _substance_row(substance: Substance) -> dict[str, Any]:
    dfH = substance.formation_enthalpy
    state = substance.state(T_REF) if substance.covers(T_REF) else None
    return {
        "name": substance.name,
        "formula": str(substance.formula),
        "phase": substance.phase,
        "Tmin": substance.Tmin,
        "Tmax": substance.Tmax,
        "dfH298": None if dfH is None else round(dfH, 2) + 0.0,  # adding zero turns -0.0 into 0.0
        "S298": state.S if state else None,
        "Cp298": state.Cp if state else None,
    }


def _finding_warnings(findings: Sequence[Finding], to_check: str) -> list[str]:
    """Word the first findings as warnings. `to_check` is what `check` needs to list the rest."""
    warnings: list[str] = [
        Note("{}: {} ({}: {})", f.substance, f.message, f.severity, f.rule) for f in findings
    ]
    more = len(warnings) - _FINDINGS_SHOWN
    if more <= 1:  # one more finding takes no more room than saying that there is one
        return warnings
    return [*warnings[:_FINDINGS_SHOWN], f"{more} more findings; `check {to_check}` lists them all."]
