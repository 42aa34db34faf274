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
from thermoterm.engine.checks.fixes.number_text import Replacement, Token, locate, replacement
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.archives import is_workbook, members
from thermoterm.engine.formats.text import decode, edit_bytes

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding

_COMPRESSORS = {".xz": "lzma", ".gz": "gzip", ".bz2": "bz2"}  # the module for each extension


class NumberEdit(NamedTuple):
    """A number that was changed in the copy, with its text before and after."""

    substance: str
    file: str
    line: int
    what: str
    old: str
    new: str


class Correction(NamedTuple):
    """What `CheckResult.write_fixed` did."""

    path: Path
    changes: list[NumberEdit]
    errors_left: int
    warnings: list[str]


class FixLog(NamedTuple):
    changes: list[NumberEdit]
    missed: list[Finding]  # fixes that were not made, as their numbers could not be found in the text


def write_corrected(original: Path, findings: Sequence[Finding], output: Path) -> FixLog:
    """Copy `original` to `output` with the findings' fixes. The copy of several files is a folder."""
    _require_outside(original, output)
    fixes_by_file = _distinct_fixes_by_file(findings)
    log, contents = FixLog([], []), {}
    for member in members(original):
        if not member.fault:
            file = Path(member.file)
            contents[file] = _corrected(member.file, member.data, fixes_by_file.pop(file, []), log)
    for in_unread_file in fixes_by_file.values():
        log.missed.extend(in_unread_file)
    if len(contents) == 1 and not original.is_dir():
        [data] = contents.values()
        write_atomically(output, _compressed_as(output, data))
    else:
        _write_folder({file.relative_to(original): data for file, data in contents.items()}, output)
    return log


def _require_outside(original: Path, output: Path) -> None:
    real_original, real_output = Path(os.path.realpath(original)), Path(os.path.realpath(output))
    if real_output.is_relative_to(real_original) or (output.exists() and output.samefile(original)):
        raise InputError(
            f"The original is never changed. Give the corrected copy a place outside {original}."
        )
    if not real_output.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {output.parent}.")


def _distinct_fixes_by_file(findings: Sequence[Finding]) -> dict[Path, list[Finding]]:
    """One misprint often causes several findings, each with the same fix. Keep one of them."""
    distinct = {
        (finding.file, finding.records, finding.edits): finding for finding in findings if finding.edits
    }
    by_file = defaultdict(list)
    for finding in distinct.values():
        by_file[Path(finding.file)].append(finding)
    return by_file


def _corrected(file: str, data: bytes, findings: Sequence[Finding], log: FixLog) -> bytes:
    """Return one file's content with the fixes made, and record each in `log`."""
    if not findings:
        return data
    if is_workbook(data) or data.startswith(b"SQLite"):
        raise InputError(f"{file} is not text, so no corrected copy can be made. Save or convert it as CSV.")
    lines = decode(data, file)[0].split("\n")
    made: dict[tuple[int, int], Replacement] = {}  # by the line and column at which each ends
    for finding in findings:
        planned = _replacements(lines, finding)
        if planned is None or any((new.line, new.end) in made for new in planned):
            log.missed.append(finding)
            continue
        for edit, new in zip(finding.edits, planned, strict=True):
            made[new.line, new.end] = new
            old = lines[new.line - 1][new.start : new.end].strip()
            log.changes.append(
                NumberEdit(finding.substance, file, new.line, edit.what, old, new.text.strip())
            )
    return edit_bytes(data, made.values())


def _replacements(lines: Sequence[str], finding: Finding) -> list[Replacement] | None:
    """Return a replacement for each edit of a fix, or None if any of its numbers cannot be found."""
    located: dict[tuple[int, tuple[float, ...]], list[Token]] = {}  # edits of one interval share a search
    spellings = {}
    for edit in finding.edits:
        if (edit.line, edit.among) not in located:
            tokens = locate(lines, finding.records[0].line, edit)
            if not tokens:
                return None
            located[edit.line, edit.among] = tokens
        spellings[edit.position, edit.old] = located[edit.line, edit.among][edit.position].match[0]
    replacements = []
    for edit in finding.edits:
        tokens = located[edit.line, edit.among]
        # When ranges are swapped, a number that only moves keeps its own spelling.
        spelling = spellings.get((edit.position, edit.new), "")
        replacements.append(replacement(lines[tokens[edit.position].line - 1], tokens, edit, spelling))
    return replacements


def _compressed_as(path: Path, data: bytes) -> bytes:
    """Compress the data if the file's extension asks for it."""
    module = _COMPRESSORS.get(path.suffix.lower())
    return bytes(import_module(module).compress(data)) if module else data


def _write_folder(contents: Mapping[Path, bytes], output: Path) -> None:
    if output.exists() or output.suffix.lower() in (*_COMPRESSORS, ".zip", ".tar", ".tgz"):
        raise InputError(
            f"The corrected copy is a folder of {len(contents)} files. Name a new folder for it."
        )
    if outside := [name for name in contents if ".." in name.parts]:
        raise DataError(f"The archive's member {outside[0]} would land outside {output}. Unpack it first.")
    try:
        # The folder is built beside its place and then moved, so that a failure leaves no partial copy.
        with tempfile.TemporaryDirectory(prefix=".part-", dir=output.parent) as scratch:
            for name, data in contents.items():
                path = Path(scratch, "copy", name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(_compressed_as(path, data))
            shutil.move(Path(scratch, "copy"), output)
    except OSError as error:
        raise DataError(f"Cannot write {output}: {error.strerror or error}.") from error
