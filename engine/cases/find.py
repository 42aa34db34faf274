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
        from thermoterm.engine.store.search import search
        from thermoterm.engine.store.store import open_store
        from thermoterm.engine.store.suggest import near_matches

        store = open_store(self.source, self.read_options())
        entries = search(store, self.text, self.elements, self.phase)
        keys = ("name", "formula", "phase", "source", "Tmin", "Tmax")
        notes = list(store.notes)
        if not entries:
            near = near_matches(self.text, store) if self.text else []
            notes.append("Nothing matches." + (f" Near matches: {', '.join(near)}." if near else ""))

        def data() -> dict[str, Any]:
            rows = [{key: getattr(entry, key) for key in keys} for entry in entries]
            for row, entry in zip(rows, entries, strict=True):
                row["estimated"] = entry.estimated or False
            return {"substances": rows}

        def table() -> Table:
            columns = []
            for key in keys:
                unit = "K" if key in ("Tmin", "Tmax") else ""
                columns.append(Column(key, [getattr(entry, key) for entry in entries], unit))
            if any(entry.estimated for entry in entries):
                columns.append(Column("estimated", [entry.estimated for entry in entries]))
            return Table(columns)

        return Report(
            f"{len(entries)} substance{'' if len(entries) == 1 else 's'}",
            data,
            tables={"substances": table},
            notes=notes,
            warnings=store.warnings,
            sources=[source.name for source in store.sources()],
        )
