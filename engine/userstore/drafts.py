"""A record, or a whole source, as text for an editor. The text is a file until it has been stored."""

import re
import zlib
from pathlib import Path
from typing import NamedTuple

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.text import decode
from thermoterm.engine.report import Report
from thermoterm.engine.store import places
from thermoterm.engine.store.source import group_records
from thermoterm.engine.thermo.substance import Substance, join_records
from thermoterm.engine.userstore import journal, records
from thermoterm.engine.userstore.document import Document
from thermoterm.engine.userstore.naming import writable_name
from thermoterm.engine.userstore.outcome import finding_rows, finding_warnings, outcome

_LEGEND = toml_source.write([], {}).partition("\n\n")[0] + "\n\n"  # the comment on units that heads a source


class Draft(NamedTuple):
    path: Path  # give this to the editor
    name: str  # empty for a whole source
    source: str
    original: str
    resumed: bool  # it holds text from an earlier try, which could not be stored


def open_draft(name: str = "", source: str = "") -> Draft:
    """Write a substance's text, or with no name a whole source's, to a file that outlasts a crash."""
    with journal.locked():
        if name:
            substance = records.find_record(name, source)
            name, source, text = substance.name, source or substance.source, _record_text(substance)
        else:
            text = _source_text(source := writable_name(source or places.USER_SOURCE))
        stem = re.sub(r"[^A-Za-z0-9]+", "-", name or source)[:40].strip("-")
        path = drafts_folder() / f"{stem}-{zlib.crc32(ascii([name, source, text]).encode()):08x}.toml"
        drafts_folder().mkdir(exist_ok=True)
        resumed = path.exists() and _read(path) != text
        if not resumed:
            write_atomically(path, text)
    return Draft(path, name, source, text, resumed)


def save_draft(draft: Draft) -> Report:
    """Store the draft and delete it. If that fails it is kept, and `open_draft` gives it again."""
    text = _read(draft.path)
    if text.strip() in ("", draft.original.strip()):
        report = outcome(f"Nothing changed in {draft.name or draft.source}")
    else:
        try:
            with journal.locked():
                report = (_save_record if draft.name else _save_source)(draft, text)
        except (InputError, DataError) as error:
            raise type(error)(f"{error} Your text is kept in {draft.path}.") from error
    draft.path.unlink(missing_ok=True)
    return report


def drafts_folder() -> Path:
    return places.home() / "drafts"


def _save_record(draft: Draft, text: str) -> Report:
    old = records.find_record(draft.name, draft.source)
    if _record_text(old) != draft.original:
        raise DataError(f"{draft.name} was changed by someone else while you edited it.")
    new, text = _parsed(text, draft), text.removeprefix(_LEGEND)
    scratch = Document(text.encode(), str(draft.path))
    first = next((place.start for place in scratch.places()), 0)
    if not new or any(line.strip()[:1] not in ("", "#") for line in scratch.lines[:first]):
        raise InputError("The text must start with [[substance]]. To drop your changes, empty it.")

    def change(document: Document, held: list[range]) -> None:
        if held:
            document.replace([document.with_comments(place) for place in held], text)
        else:
            document.append(text)

    return records.save_edit(old, new, change)


def _save_source(draft: Draft, text: str) -> Report:
    if _source_text(draft.source) != draft.original:
        raise DataError(f"{draft.source} was changed by someone else while you edited it.")
    findings = finding_rows(_parsed(text, draft))
    description = f"Edited the source {draft.source}"
    journal.commit(description, draft.source, text.encode())
    return outcome(
        description, tables={"findings": findings}, warnings=finding_warnings(findings, draft.source)
    )


def _parsed(text: str, draft: Draft) -> list[Substance]:
    reading = toml_source.read(text, str(draft.path), ReadOptions())
    if reading.problems:
        problem = reading.problems[0]
        raise InputError(
            f"Not stored. Line {problem.line}: {problem.cause}{'.' * (problem.cause[-1] not in '.?')}"
        )
    return [join_records(group) for group in group_records(reading.records)]


def _record_text(substance: Substance) -> str:
    if not records.is_own(substance):
        return _LEGEND + toml_source.write_record(substance)
    document = records.open_document(substance.source)
    texts = (document.text(document.with_comments(place)) for place in document.holding(substance))
    return _LEGEND + _printable("\n".join(texts))


def _source_text(source: str) -> str:
    document = records.open_document(source)
    return _printable(document.text(range(len(document.lines))))


def _printable(text: str) -> str:
    return decode(text.encode(errors="surrogateescape"), "the store")[0]


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    return decode(data, str(path))[0] if data.strip() else ""
