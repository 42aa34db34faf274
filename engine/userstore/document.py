"""A source's file as text, changed one record at a time so that the rest stays as the user left it."""

import re
import tomllib
from collections.abc import MutableMapping
from contextlib import suppress
from typing import Any

from thermoterm.engine.errors import InputError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.source import group_records
from thermoterm.engine.thermo.substance import Substance

_HEADING = re.compile(r"[ \t]*\[\[[ \t]*substance[ \t]*\]\]")
_NAME = re.compile(r"""[ \t]*["']?name["']?[ \t]*=""")
_COMMENT = re.compile(r"""(?:[^"'#]|"(?:[^"\\]|\\.)*"|'[^']*')*(#.*)""")  # a # that is not inside quotes


class Document:
    """The lines of a TOML source. A record is a `range` of them, from its heading to its last value."""

    def __init__(self, content: bytes | None, file: str) -> None:
        """With no content, start an empty source."""
        self.file = file
        text = toml_source.write([], {}) if content is None else _decoded(content)
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self.lines = text.replace("\r\n", "\n").removesuffix("\n").split("\n")
        toml_source.read("\n".join(self.preamble()), file, ReadOptions())  # refuses a newer format version

    @property
    def content(self) -> bytes:
        return self._newline.join([*self.lines, ""]).encode(errors="surrogateescape")

    def preamble(self) -> list[str]:
        """Return the lines before the first record."""
        first = next((at for at, line in enumerate(self.lines) if _HEADING.match(line)), None)
        return self.lines[:first]

    def records(self) -> list[range]:
        starts = [at for at, line in enumerate(self.lines) if _HEADING.match(line)]
        records = []
        for start, stop in zip(starts, [*starts[1:], len(self.lines)], strict=False):
            while is_blank_or_comment(self.lines[stop - 1]):
                stop -= 1
            records.append(range(start, stop))
        return records

    def record_texts(self) -> list[str]:
        return [self.text(record) for record in self.records()]

    def named(self, name: str) -> list[range]:
        return [record for record in self.records() if self._name(record) == name]

    def lines_of(self, substance: Substance) -> list[range]:
        """Return the records of a substance that was read from this file: several if they were joined."""
        by_line_number = {record.start + 1: record for record in self.named(substance.name)}
        parsed = []
        for record in by_line_number.values():
            padded = "\n" * record.start + self.text(record)  # keeps the line numbers of the whole file
            parsed += toml_source.read(padded, self.file, ReadOptions()).records
        for group in group_records(parsed):
            if group[0].line == substance.line:
                return [by_line_number[line] for line in sorted(part.line for part in group)]
        raise InputError(f"{self.file} changed while {substance.name} was being read. Try again.")

    def with_comments(self, record: range) -> range:
        """Widen a record to the comments directly above and below it."""
        start, stop = record.start, record.stop
        while start and _is_comment(self.lines[start - 1]):
            start -= 1
        while stop < len(self.lines) and _is_comment(self.lines[stop]):
            stop += 1
        belongs_to_next = stop < len(self.lines) and _HEADING.match(self.lines[stop])
        return range(start, record.stop if belongs_to_next else stop)

    def text(self, lines: range) -> str:
        return "\n".join(self.lines[lines.start : lines.stop]) + "\n"

    def append(self, text: str) -> None:
        self.lines += ["", *text.strip("\n").split("\n")]

    def replace(self, records: list[range], text: str) -> None:
        """Put `text` where the first of `records` was, and delete the others."""
        for record in reversed(records):
            if text and record is records[0]:
                self.lines[record.start : record.stop] = text.strip("\n").split("\n")
            else:
                self._delete(record)

    def rewrite(self, records: list[range], substance: Substance) -> None:
        """Replace records by `substance`, changing only the values that differ and keeping every comment."""
        text = _edited_in_place(self.text(records[0]), substance)
        discarded = records[1:] if text else records
        comments = [comment for record in discarded for comment in self._comments(record)]
        self.replace(records, "\n".join([*comments, text or toml_source.write_record(substance)]))

    def _delete(self, record: range) -> None:
        """Delete a record together with the blank line above it."""
        start = record.start
        if start > 0 and not self.lines[start - 1].strip():
            start -= 1
        del self.lines[start : record.stop]

    def _comments(self, record: range) -> list[str]:
        return [found[1] for at in record if (found := _COMMENT.match(self.lines[at]))]

    def _name(self, record: range) -> str:
        line = next((self.lines[at] for at in record if _NAME.match(self.lines[at])), "")
        with suppress(ValueError, KeyError):
            return str(tomllib.loads(line)["name"]).strip()
        return ""


def changed_records(before: bytes | None, after: bytes | None) -> tuple[list[str], list[int]]:
    """Return the text of the records that are new, and the positions of the records that are gone."""
    old, new = Document(before, "").record_texts(), Document(after, "").record_texts()
    unchanged = set(old) & set(new)
    written = [text for text in new if text not in unchanged]
    gone = [position for position, text in enumerate(old) if text not in unchanged]
    return written, gone


def is_blank_or_comment(line: str) -> bool:
    return not line.strip() or _is_comment(line)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _decoded(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    return content.decode("utf-8-sig", "surrogateescape")  # a comment in a code page keeps its bytes


def _edited_in_place(text: str, substance: Substance) -> str:
    """Return a record's text with the values of `substance`, or "" if its layout cannot be kept."""
    import tomlkit

    wanted = toml_source.write_record(substance)
    with suppress(ValueError, KeyError, tomlkit.exceptions.TOMLKitError):
        document: Any = tomlkit.parse(text)
        formatted: Any = tomlkit.parse(wanted)
        table, new = document["substance"][0], _values(wanted)
        _update_table(table, _values(text), new, formatted["substance"][0])
        # A file written by hand may give the exponents for the whole record, or for each interval.
        for interval, values in zip(table.get("interval", ()), new.get("interval", ()), strict=True):
            exponents = values.get("exponents", new["exponents"])
            if interval.get("exponents", table.get("exponents")) != exponents:
                interval["exponents"] = exponents
        edited = tomlkit.dumps(document)
        if _values(edited) == new:
            return edited
    return ""


def _values(text: str) -> Any:
    """Return a record's values in our own layout, so that two spellings of one record compare equal."""
    (record,) = toml_source.read(text, "", ReadOptions()).records
    return tomllib.loads(toml_source.write_record(record))["substance"][0]


def _update_table(
    table: MutableMapping[str, Any], old: dict[str, Any], new: dict[str, Any], formatted: Any
) -> None:
    """Change a tomlkit table from the values `old` to `new`. `formatted` is `new` as tomlkit items."""
    for key in list(table):
        if key in old and key not in new:
            del table[key]
    for key, value in new.items():
        if value != old.get(key):
            _update_value(table, key, old.get(key), value, formatted[key])


def _update_value(table: MutableMapping[str, Any], key: str, old: Any, new: Any, formatted: Any) -> None:
    """Change one value. Tables and lists are changed inside where they can be, to keep their comments."""
    if key not in table or not old:
        table[key] = formatted
    elif key == "interval" and len(old) == len(new):
        for interval in zip(table[key], old, new, formatted, strict=True):
            _update_table(*interval)
    elif key == "fluid":
        _update_table(table[key], old, new, formatted)
    elif key != "interval" and isinstance(old, list) and new[: len(old)] == old:
        table[key].extend(list(formatted)[len(old) :])
    else:
        table[key] = formatted
