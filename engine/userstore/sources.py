"""Importing, copying, removing, ordering and listing whole sources."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from thermoterm.engine.errors import DataError, InputError, did_you_mean, quoted
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.report import Fact, Report
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.source import group_records
from thermoterm.engine.thermo.substance import join_records
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.drafts import drafts_folder
from thermoterm.engine.userstore.naming import name_for, writable_name
from thermoterm.engine.userstore.outcome import finding_rows, finding_warnings, outcome, substance_rows
from thermoterm.engine.userstore.records import has_substance, own_sources

_LISTED = 20  # an import of more substances shows their counts first


def import_file(
    file: str | os.PathLike[str],
    name: str = "",
    options: ReadOptions | None = None,
    *,
    preview: bool = False,
    replace: bool = False,
) -> Report:
    """Add a file, folder or archive to the store as a source; with `preview`, only say what it holds."""
    from thermoterm.engine.formats.files import read_path

    path = Path(os.path.expanduser(file))
    if not os.fspath(file) or not os.path.exists(path):
        raise InputError(f"There is no file or folder called {quoted(file, 200)}.")
    name = writable_name(name or name_for(path))
    if not (replace or preview):
        _require_free(name, ", or replace it")
    reading = read_path(path, options or ReadOptions())
    if not reading.records:
        causes = "".join(f"\n{problem}" for problem in reading.problems[:10])
        raise DataError(f"Nothing in {path} could be read: {reading.summary}.{causes}")
    substances = [join_records(group) for group in group_records(reading.records)]
    findings, notes = finding_rows(substances), list(reading.notes)
    title = f"{'Would import' if preview else 'Imported'} {path.absolute().name} as {name}"
    if name in catalog.stored_paths():
        title += ", in place of the old one"
    if not preview:
        _store(title, name, _stored_text(reading, path), replace)
        notes.append(f"Look a substance up as NAME@{name}, or name {name} as a source.")
    tables = {"substances": substance_rows(substances), "findings": findings}
    tables["problems"] = [problem._asdict() for problem in reading.problems]
    if len(substances) > _LISTED and not preview:
        phases = Counter(substance.phase for substance in substances)
        tables = {"phases": [{"phase": p, "substances": n} for p, n in phases.most_common()], **tables}
    return outcome(
        title,
        facts=[
            Fact("Source", name),
            Fact("Format", reading.format),
            Fact("Read", len(reading.records)),
            *(Fact(kind.capitalize(), reading.count(kind)) for kind in ("duplicate", "skipped")),
        ],
        tables=tables,
        notes=notes,
        warnings=[*map(str, reading.problems), *finding_warnings(findings, str(path) if preview else name)],
    )


def substance_or_source(name: str, source: str) -> tuple[str, str]:
    """Tell which a lone name means. The first of the pair is empty if it is a whole source."""
    if not (name or source):
        raise InputError("Name a substance or a source.")
    if source or name not in catalog.stored_paths():
        return name, source
    if name not in places.BUNDLED_ORDER and any(has_substance(own, name) for own in own_sources()):
        raise InputError(
            f"{name} is both a source and a substance. Give it as the source, or as {name}@SOURCE."
        )
    return "", name


def copy_source(name: str, new_name: str) -> Report:
    if not new_name:
        raise InputError(f"Give a name for the copy of {name}.")
    description = f"Copied the source {name} as {new_name}"
    with journal.locked():
        path = _stored_path(name)
        _require_free(writable_name(new_name))
        journal.commit(description, new_name, path.read_bytes())
    return outcome(description)


def remove_source(name: str) -> Report:
    description = f"Removed the source {name}"
    with journal.locked():
        _stored_path(name)
        if name in places.BUNDLED_ORDER:
            raise InputError(
                f"{name} is a bundled source. To stop using it, leave it out of the default order."
            )
        journal.commit(description, name, None)
    return outcome(description, notes=["Undo brings it back."])


def set_order(names: Iterable[str]) -> Report:
    """Choose the sources that serve when none is asked for; none at all restores the usual ones."""
    order = list(dict.fromkeys(names))
    if order and places.USER_SOURCE not in order:
        order.insert(0, places.USER_SOURCE)  # or later edits would have no effect
    description = f"Set the default order to {', '.join(order)}" if order else "Reset the default order"
    with journal.locked():
        for name in set(order) - {places.USER_SOURCE}:
            _stored_path(name)
        journal.commit(description, journal.ORDER, "\n".join(order).encode())
    return outcome(description)


def list_sources() -> Report:
    """The sources, the user's own edits, and the changes that can be undone."""
    stored = catalog.stored_paths()
    order = catalog.default_order(stored)
    warnings: list[str] = []
    rows = [_source_row(name, stored[name], order, warnings) for name in dict.fromkeys([*order, *stored])]
    readable = any(row["name"] == places.USER_SOURCE and row["substances"] for row in rows)
    edits = catalog.open_source(places.USER_SOURCE).substances() if readable else []
    history = [{"time": step.time, "change": step.description} for step in journal.steps()]
    notes = [f"Undo would take back: {row['change']}" for row in history[:1]]
    notes += [
        f"An edit that was not stored is kept in {path}." for path in sorted(drafts_folder().glob("*.toml"))
    ]
    return outcome(
        "Sources",
        facts=[Fact("Folder", str(places.sources_folder()))],
        tables={"sources": rows, "edits": substance_rows(edits), "history": history},
        notes=notes,
        warnings=warnings,
    )


def list_substances(name: str) -> Report:
    source = catalog.open_stored(name, _stored_path(name))
    return outcome(
        f"Source {name}",
        facts=[Fact(key.capitalize(), value) for key, value in source.about.items()],
        tables={"substances": substance_rows(source.substances())},
        warnings=list(map(str, source.problems)),
    )


def _source_row(name: str, path: Path, order: Sequence[str], warnings: list[str]) -> dict[str, Any]:
    kind = "bundled" if name in places.BUNDLED_ORDER else "yours"
    row = {"name": name, "order": order.index(name) + 1 if name in order else None, "kind": kind}
    try:
        source = catalog.open_stored(name, path)
    except DataError as error:
        warnings.append(str(error))
        return row | {"substances": None, "about": "cannot be read"}
    warnings += map(str, source.problems)
    about = "Your edits" if name == places.USER_SOURCE else source.about.get("origin", "")
    return row | {"substances": len(source), "about": source.about.get("title", about)}


def _stored_text(reading: Reading, path: Path) -> bytes:
    if reading.format == "toml" and path.suffix == ".toml" and path.is_file():
        return path.read_bytes()  # with its comments
    about = {"origin": f"{path.absolute().name} ({reading.format})"} | reading.about
    if reading.notes:
        about["assumed"] = " ".join(reading.notes)
    return toml_source.write(reading.records, about).encode(errors="replace")


def _store(description: str, name: str, content: bytes, replace: bool) -> None:
    with journal.locked():
        if not replace:
            _require_free(name, ", or replace it")
        journal.commit(description, name, content)
        catalog.open_source(name)  # builds its index now, so that the first look-up is as quick as any


def _require_free(name: str, alternative: str = "") -> None:
    if name in catalog.stored_paths():
        raise InputError(f"The store already has a source called {name}. Choose another name{alternative}.")


def _stored_path(name: str) -> Path:
    stored = catalog.stored_paths()
    if name not in stored:
        raise InputError(
            f"No source is called {quoted(name)}.{did_you_mean(name, list(stored))} "
            f"The store has {', '.join(stored)}."
        )
    return stored[name]
