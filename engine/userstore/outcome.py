"""The Report that a change to the store gives back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from thermoterm.engine.constants import T_REF
from thermoterm.engine.report import Column, Fact, Report, Table
from thermoterm.engine.thermo.substance import Substance

Rows = Sequence[Mapping[str, Any]]
_WARNINGS_SHOWN = 10
_UNITS = {"Tmin": "K", "Tmax": "K", "dfH298": "J/mol", "S298": "J/(mol K)", "Cp298": "J/(mol K)"}


def outcome(
    title: str,
    *,
    facts: Sequence[Fact] = (),
    tables: Mapping[str, Rows] | None = None,
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Report:
    """Each fact and table is in the JSON too."""
    rows = tables or {}
    data = {"message": title} | {fact.label.lower(): fact.value for fact in facts}
    return Report(
        title,
        lambda: data | {name: list(items) for name, items in rows.items()},
        facts,
        {name: _table(items) for name, items in rows.items() if items},
        notes=notes,
        warnings=warnings,
    )


def substance_rows(substances: Sequence[Substance]) -> Rows:
    rows = []
    for s in substances:
        H = s.formation_enthalpy
        state = s.state(T_REF) if s.covers(T_REF) else None
        row = {"name": s.name, "formula": str(s.formula), "phase": s.phase, "Tmin": s.Tmin, "Tmax": s.Tmax}
        rows.append(
            row | {"dfH298": H and round(H, 2) + 0.0, "S298": state and state.S, "Cp298": state and state.Cp}
        )
    return rows


def finding_rows(substances: Sequence[Substance]) -> Rows:
    """Run the physical and structural rules."""
    from thermoterm.engine.checks import screen

    keys = ("substance", "severity", "rule", "message")
    return [{key: getattr(finding, key) for key in keys} for finding in screen(substances)]


def finding_warnings(findings: Rows, source: str) -> list[str]:
    lines = [f"{row['substance']}: {row['message']} ({row['severity']}: {row['rule']})" for row in findings]
    return first_few(lines, f"more findings; `check {source}` lists them all")


def first_few(lines: list[str], rest: str) -> list[str]:
    more = len(lines) - _WARNINGS_SHOWN
    return [*lines[:_WARNINGS_SHOWN], f"{more} {rest}."] if more > 1 else lines


def _table(rows: Rows) -> Callable[[], Table]:
    def build() -> Table:
        return Table([Column(key, [row[key] for row in rows], _UNITS.get(key, "")) for key in rows[0]])

    return build
