"""Writing a corrected copy of a file, folder or archive. Only the misprinted numbers change."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.checks.fixes.number_text import locate, replacement
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.archives import is_workbook, members
from thermoterm.engine.formats.text import decode, edit_bytes

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding

Replacement = tuple[int, int, int, str]
_PACKED = {".xz": "lzma", ".gz": "gzip", ".bz2": "bz2"}


class NumberEdit(NamedTuple):
    substance: str
    file: str
    line: int
    what: str
    old: str
    new: str


class Correction(NamedTuple):
    path: Path
    changes: list[NumberEdit]
    errors_left: int
    warnings: list[str]


class Outcome(NamedTuple):
    changes: list[NumberEdit]
    missed: list[Finding]  # fixes whose numbers the text does not hold as such


def write_corrected(original: Path, findings: Sequence[Finding], output: Path) -> Outcome:
    """Copy `original` to `output` with the findings' fixes. Several files make a folder."""
    _require_elsewhere(original, output)
    by_file = defaultdict(list)
    for finding in {(f.file, f.records, f.edits): f for f in findings if f.edits}.values():
        by_file[Path(finding.file)].append(finding)
    outcome, contents = Outcome([], []), {}
    for member in members(original):
        if not member.fault:
            file = Path(member.file)
            contents[file] = _corrected(member.file, member.data, by_file.pop(file, []), outcome)
    outcome.missed.extend(finding for left in by_file.values() for finding in left)
    if len(contents) == 1 and not original.is_dir():
        write_atomically(output, _packed(output, *contents.values()))
    else:
        _write_folder({file.relative_to(original): data for file, data in contents.items()}, output)
    return outcome


def _require_elsewhere(original: Path, output: Path) -> None:
    real, target = Path(os.path.realpath(original)), Path(os.path.realpath(output))
    if target.is_relative_to(real) or (output.exists() and output.samefile(original)):
        raise InputError(
            f"The original is never changed. Give the corrected copy a place outside {original}."
        )
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {output.parent}.")


def _corrected(file: str, data: bytes, findings: Sequence[Finding], outcome: Outcome) -> bytes:
    if not findings:
        return data
    if is_workbook(data) or data.startswith(b"SQLite"):
        raise InputError(f"{file} is not text, so no corrected copy can be made. Save or convert it as CSV.")
    lines = decode(data, file)[0].split("\n")
    made: dict[tuple[int, int], Replacement] = {}
    for finding in findings:
        planned = _replacements(lines, finding)
        if planned is None or any((line, end) in made for line, _, end, _ in planned):
            outcome.missed.append(finding)
            continue
        for edit, (line, start, end, text) in zip(finding.edits, planned, strict=True):
            made[line, end] = line, start, end, text
            old = lines[line - 1][start:end].strip()
            outcome.changes.append(NumberEdit(finding.substance, file, line, edit.what, old, text.strip()))
    return edit_bytes(data, made.values())


def _replacements(lines: Sequence[str], finding: Finding) -> list[Replacement] | None:
    """Plan all of a fix, or none of it."""
    places = {(e.line, e.among): e for e in finding.edits}
    found = {key: locate(lines, finding.records[0].line, edit) for key, edit in places.items()}
    runs = [found[edit.line, edit.among] or [] for edit in finding.edits]
    if not all(runs):
        return None
    # Numbers that only change places keep their own spelling.
    pairs = list(zip(finding.edits, runs, strict=True))
    spellings = {(edit.position, edit.old): run[edit.position].match[0] for edit, run in pairs}
    return [
        replacement(
            lines[run[edit.position].line - 1], run, edit, spellings.get((edit.position, edit.new), "")
        )
        for edit, run in pairs
    ]


def _packed(path: Path, data: bytes) -> bytes:
    module = _PACKED.get(path.suffix.lower())
    return bytes(import_module(module).compress(data)) if module else data


def _write_folder(contents: Mapping[Path, bytes], output: Path) -> None:
    if output.exists() or output.suffix.lower() in (*_PACKED, ".zip", ".tar", ".tgz"):
        raise InputError(
            f"The corrected copy is a folder of {len(contents)} files. Name a new folder for it."
        )
    if outside := [name for name in contents if ".." in name.parts]:
        raise DataError(f"The archive's member {outside[0]} would land outside {output}. Unpack it first.")
    try:
        with tempfile.TemporaryDirectory(prefix=".part-", dir=output.parent) as scratch:
            for name, data in contents.items():
                path = Path(scratch, "copy", name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(_packed(path, data))
            shutil.move(Path(scratch, "copy"), output)
    except OSError as error:
        raise DataError(f"Cannot write {output}: {error.strerror or error}.") from error
