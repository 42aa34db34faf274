"""Importing, copying, removing, ordering and listing whole sources."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from thermoterm.engine.errors import DataError, InputError, did_you_mean, quoted
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.store import alloys, catalog, places
from thermoterm.engine.store.source import Source, group_records
from thermoterm.engine.thermo.substance import Substance, join_records
from thermoterm.engine.units.notes import joined, message_of
from thermoterm.engine.userstore import journal, placement
from thermoterm.engine.userstore.drafts import drafts_folder
from thermoterm.engine.userstore.outcome import (
    ImportOutcome,
    Outcome,
    SourceSummary,
    StoreListing,
    findings_of,
)
from thermoterm.engine.userstore.records import has_substance, own_sources
from thermoterm.engine.userstore.source_names import name_for, writable_name


def import_file(
    file: str | os.PathLike[str],
    name: str = "",
    options: ReadOptions | None = None,
    *,
    preview: bool = False,
    replace: bool = False,
) -> ImportOutcome:
    """Add a file, folder or archive to the store as a source; with `preview`, only say what it holds."""
    path = Path(os.path.expanduser(file))
    if not os.fspath(file) or not os.path.exists(path):
        raise InputError(f"There is no file or folder called {quoted(file, 200)}.")
    name = writable_name(name or name_for(path))
    if not (replace or preview):
        _require_free(name, ", or replace it")
    reading = _read_records(path, options or ReadOptions())
    if reading.database:
        return _import_database(path, name, reading, preview, replace)
    findings = findings_of(_substances(reading))
    description = _import_description(path, name, preview)
    notes = [*reading.notes, *placement.prepare(reading, findings)]
    if not preview:
        _store(description, name, _stored_text(reading, path), replace)
        notes += placement.advice(name, reading.format)
    elif promise := placement.promise(name, reading.format):
        notes.append(promise)
    return ImportOutcome(
        description=description,
        source=name,
        substances=_substances(reading),
        findings=findings,
        notes=notes,
        path=path,
        reading=reading,
        preview=preview,
    )


def _import_database(path: Path, name: str, reading: Reading, preview: bool, replace: bool) -> ImportOutcome:
    if name == places.USER_SOURCE:
        raise InputError(f"{name} holds your edits of records. Give an alloy database another name.")
    description = _import_description(path, name, preview)
    reading.problems = alloys.DatabaseSource(name, lambda: reading).issues
    notes = list(reading.notes)
    if not preview:
        _store(description, name, reading.content, replace)
        notes.append(f"The file is kept unchanged. To use its phases, name {name} as a source.")
    return ImportOutcome(
        description=description, source=name, notes=notes, path=path, reading=reading, preview=preview
    )


def substance_or_source(name: str, source: str) -> tuple[str, str]:
    """Decide whether a name means a substance or a source. Return both; for a source, the substance is ""."""
    if not (name or source):
        raise InputError("Name a substance or a source.")
    if source or name not in catalog.source_names():
        return name, source
    if not catalog.is_bundled(name) and any(has_substance(own, name) for own in own_sources()):
        raise InputError(
            f"{name} is both a source and a substance. Give it as the source, or as {name}@SOURCE."
        )
    return "", name


def copy_source(name: str, new_name: str) -> Outcome:
    if not new_name:
        raise InputError(f"Give a name for the copy of {name}.")
    description = f"Copied the source {name} as {new_name}"
    with journal.locked():
        path = alloys.bundled_path(name) if _is_bundled_database(name) else _stored_path(name)
        if path.is_dir():
            raise InputError(f"{name} is several files. Import the one that you want from {path}.")
        if path.suffix != ".toml" and new_name == places.USER_SOURCE:
            raise InputError(f"{new_name} holds your edits of records. Give an alloy database another name.")
        _require_free(writable_name(new_name))
        journal.commit(description, new_name, path.read_bytes())
    return Outcome(description=description)


def remove_source(name: str) -> Outcome:
    description = f"Removed the source {name}"
    with journal.locked():
        if _is_bundled_database(name):
            raise InputError(f"{name} is a bundled source. It is used only when it is named.")
        _stored_path(name)
        if catalog.is_bundled(name):
            raise InputError(
                f"{name} is a bundled source. To stop using it, leave it out of the default order."
            )
        journal.commit(description, name, None)
    return Outcome(description=description, notes=["Undo brings it back."])


def set_order(names: Iterable[str]) -> Outcome:
    """Choose the sources that are used by default. With no names, go back to the usual order."""
    order = list(dict.fromkeys(names))
    if order and places.USER_SOURCE not in order:
        order.insert(0, places.USER_SOURCE)  # otherwise the user's edits would have no effect
    description = f"Set the default order to {', '.join(order)}" if order else "Reset the default order"
    with journal.locked():
        for name in set(order) - {places.USER_SOURCE}:
            if _is_bundled_database(name) or _stored_path(name).suffix != ".toml":
                raise InputError(
                    f"{name} is an alloy database, which would take over every equilibrium. "
                    "Name it as a source of the calculations that need it."
                )
        journal.commit(description, journal.ORDER, "\n".join(order).encode())
    return Outcome(description=description)


def list_sources() -> StoreListing:
    """List the sources, the user's own edits, and the changes that can be undone."""
    stored = catalog.stored_paths()
    order = catalog.default_order(stored)
    summaries, warnings = [], catalog.order_faults(stored, strict=False)
    edits = []
    for name in dict.fromkeys([*order, *stored]):
        try:
            source = catalog.open_stored(name, stored[name])
        except DataError as error:
            warnings.append(message_of(error))
            summaries.append(_summary(name, order, None))
            continue
        warnings += [problem.message for problem in source.problems]
        summaries.append(_summary(name, order, source))
        if name == places.USER_SOURCE:
            edits = source.substances()
    summaries += [
        _summary(name, order, alloys.open_alloys(name)) for name in alloys.NAMES if name not in stored
    ]
    drafts = sorted(drafts_folder().glob("*.toml"))
    return StoreListing(places.sources_folder(), summaries, edits, journal.steps(), drafts, warnings)


def list_substances(name: str) -> Source:
    """Open a source of the store for listing. Unlike elsewhere, a path is not accepted."""
    if _is_bundled_database(name):
        return alloys.open_alloys(name)
    return catalog.open_stored(name, _stored_path(name))


def _is_bundled_database(name: str) -> bool:
    return name in alloys.NAMES and name not in catalog.stored_paths()


def _summary(name: str, order: Sequence[str], source: Source | None) -> SourceSummary:
    """`source` is None if the file cannot be read."""
    position = order.index(name) + 1 if name in order else None
    kind = "bundled" if catalog.is_bundled(name) or _is_bundled_database(name) else "yours"
    if source is None:
        return SourceSummary(name, position, kind, None, "cannot be read")
    untitled = "Your edits" if name == places.USER_SOURCE else source.about.get("origin", "")
    count = None if source.is_database else len(source)
    return SourceSummary(name, position, kind, count, source.about.get("title", untitled))


def _substances(reading: Reading) -> list[Substance]:
    return [join_records(group) for group in group_records(reading.records)]


def _import_description(path: Path, name: str, preview: bool) -> str:
    verb = "Would import" if preview else "Imported"
    ending = ", in place of the old one" if name in catalog.stored_paths() else ""
    return f"{verb} {path.absolute().name} as {name}{ending}"


def _read_records(path: Path, options: ReadOptions) -> Reading:
    from thermoterm.engine.formats.files import read_path

    reading = read_path(path, options)
    if not (reading.records or reading.database):
        causes = [problem.message for problem in reading.problems[:10]]
        raise DataError(joined("\n", [f"Nothing in {path} could be read: {reading.summary}.", *causes]))
    return reading


def _stored_text(reading: Reading, path: Path) -> bytes:
    if reading.format == "toml" and path.suffix == ".toml" and path.is_file():
        return path.read_bytes()  # unchanged, to keep its comments
    about = {"origin": f"{path.absolute().name} ({reading.format})"} | reading.about
    about = placement.stated_place(reading.format) | about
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
            f"No source is called {quoted(name)}.{did_you_mean(name, catalog.source_names())} "
            f"The store has {', '.join(catalog.source_names())}."
        )
    return stored[name]
