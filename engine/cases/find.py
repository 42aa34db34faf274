"""`find`: list substances."""

from dataclasses import dataclass
from typing import Any

from thermoterm.engine.cases.base import ReadingCase, option
from thermoterm.engine.chemistry.states import PHASES
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Column, Report, Table


@dataclass(frozen=True, kw_only=True)
class FindCase(ReadingCase):
    command = "find"
    example = "--elements Fe,O --phase solid"

    text: str = option("", "a formula in any order, part of a name, or a CAS number", positional=True)
    elements: str = option("", "only what these elements can make", example="C,H,O", main=True)
    phase: str = option("", "only this phase", choices=PHASES, main=True)
    source: tuple[str, ...] = option((), "search only this source or data file; may repeat", holds="source")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.store.alloys import database_parts
        from thermoterm.engine.store.search import parse_elements, search
        from thermoterm.engine.store.store import open_store
        from thermoterm.engine.store.suggest import near_matches

        store = open_store(self.source, self.read_options())
        entries = search(store, self.text, self.elements, self.phase)
        keys = ("name", "formula", "phase", "source", "Tmin", "Tmax")
        notes, warnings = list(store.notes), store.warnings
        phases: list[dict[str, str]] = []
        if parts := database_parts(store.active):
            from thermoterm.engine.store.end_members import phase_rows

            symbols = [symbol.upper() for symbol in parse_elements(self.elements)]
            names = {entry.label for entry in entries} if self.text or self.phase else None
            phases = phase_rows([part.database for part in parts], symbols, names)
            warnings += [
                text for one in parts for text in one.database.warnings(symbols or one.database.elements)
            ]
        if not entries:
            near = near_matches(self.text, store) if self.text else []
            notes.append("Nothing matches." + (f" Near matches: {', '.join(near)}." if near else ""))

        def data() -> dict[str, Any]:
            rows = [{key: getattr(entry, key) for key in keys} for entry in entries]
            for row, entry in zip(rows, entries, strict=True):
                row["estimated"] = entry.estimated or False
            return {"substances": rows} | ({"phases": phases} if parts else {})

        def table() -> Table:
            columns = []
            for key in keys:
                unit = "K" if key in ("Tmin", "Tmax") else ""
                columns.append(Column(key, [getattr(entry, key) for entry in entries], unit))
            if any(entry.estimated for entry in entries):
                columns.append(Column("estimated", [entry.estimated for entry in entries]))
            return Table(columns)

        def phase_table() -> Table:
            return Table([Column(key, [row[key] for row in phases]) for key in phases[0]])

        return Report(
            f"{len(entries)} substance{'' if len(entries) == 1 else 's'}",
            data,
            tables={"substances": table} | ({"phases": phase_table} if phases else {}),
            notes=notes,
            warnings=warnings,
            sources=[source.name for source in store.sources()],
        )
