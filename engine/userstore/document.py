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
_COMMENT = re.compile(r"""(?:[^"'#]|"(?:[^"\\]|\\.)*"|'[^']*')*(#.*)""")


class Document:
    """A record is a range of lines: from its heading to its last value."""

    def __init__(self, content: bytes | None, file: str) -> None:
        self.file = file
        text = toml_source.write([], {}) if content is None else _decoded(content)
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self.lines = text.replace("\r\n", "\n").removesuffix("\n").split("\n")
        head = self.lines[: next((place.start for place in self.places()), None)]
        toml_source.read("\n".join(head), file, ReadOptions())  # refuses a newer format

    @property
    def content(self) -> bytes:
        return self._newline.join([*self.lines, ""]).encode(errors="surrogateescape")

    def places(self) -> list[range]:
        starts = [at for at, line in enumerate(self.lines) if _HEADING.match(line)]
        places = []
        for start, stop in zip(starts, [*starts[1:], len(self.lines)], strict=False):
            while self.lines[stop - 1].strip()[:1] in ("", "#"):
                stop -= 1
            places.append(range(start, stop))
        return places

    def named(self, name: str) -> list[range]:
        return [place for place in self.places() if self._name(place) == name]

    def holding(self, substance: Substance) -> list[range]:
        """Return the records that a substance read from this file was joined from."""
        by_line = {place.start + 1: place for place in self.named(substance.name)}
        texts = ("\n" * place.start + self.text(place) for place in by_line.values())
        records = [r for text in texts for r in toml_source.read(text, self.file, ReadOptions()).records]
        for group in group_records(records):
            if group[0].line == substance.line:
                return [by_line[line] for line in sorted(record.line for record in group)]
        raise InputError(f"{self.file} changed while {substance.name} was being read. Try again.")

    def with_comments(self, place: range) -> range:
        """Widen a record to the comments that touch it."""
        start, stop = place.start, place.stop
        while start and _is_comment(self.lines[start - 1]):
            start -= 1
        while stop < len(self.lines) and _is_comment(self.lines[stop]):
            stop += 1
        belongs_to_next = stop < len(self.lines) and _HEADING.match(self.lines[stop])
        return range(start, place.stop if belongs_to_next else stop)

    def text(self, place: range) -> str:
        return "\n".join(self.lines[place.start : place.stop]) + "\n"

    def append(self, text: str) -> None:
        self.lines += ["", *text.strip("\n").split("\n")]

    def replace(self, places: list[range], text: str) -> None:
        """Put `text` where the first of `places` was, and drop the others."""
        for place in reversed(places):
            new = text.strip("\n").split("\n") if text and place is places[0] else []
            spare_gap = not new and place.start > 0 and not self.lines[place.start - 1].strip()
            self.lines[place.start - spare_gap : place.stop] = new

    def rewrite(self, places: list[range], substance: Substance) -> None:
        """Make the records say `substance`, touching only the values that differ."""
        text = _rewritten(self.text(places[0]), substance)
        lost = [self.lines[at] for place in places[bool(text) :] for at in place]
        comments = [found[1] for line in lost if (found := _COMMENT.match(line))]
        self.replace(places, "\n".join([*comments, text or toml_source.write_record(substance)]))

    def _name(self, place: range) -> str:
        line = next((self.lines[at] for at in place if _NAME.match(self.lines[at])), "")
        with suppress(ValueError, KeyError):
            return str(tomllib.loads(line)["name"]).strip()
        return ""


def changed_records(before: bytes | None, after: bytes | None) -> tuple[list[str], list[int]]:
    """Return the text of the records that are new, and the positions of those that are gone."""
    old, new = ([d.text(p) for p in d.places()] for d in (Document(before, ""), Document(after, "")))
    common = set(old) & set(new)
    return [text for text in new if text not in common], [i for i, t in enumerate(old) if t not in common]


def _decoded(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    return content.decode("utf-8-sig", "surrogateescape")  # a comment in a code page keeps its bytes


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _rewritten(text: str, substance: Substance) -> str:
    """Edit a record's text in place; return nothing if its layout defeats that."""
    import tomlkit

    wanted = toml_source.write_record(substance)
    with suppress(ValueError, KeyError, tomlkit.exceptions.TOMLKitError):
        document: Any = tomlkit.parse(text)
        styled: Any = tomlkit.parse(wanted)
        table, new = document["substance"][0], _values(wanted)
        _update(table, _values(text), new, styled["substance"][0])
        for interval, values in zip(table.get("interval", ()), new.get("interval", ()), strict=True):
            exponents = values.get("exponents", new["exponents"])  # a hand may have put them in either place
            if interval.get("exponents", table.get("exponents")) != exponents:
                interval["exponents"] = exponents
        if _values(text := tomlkit.dumps(document)) == new:
            return text
    return ""


def _values(text: str) -> Any:
    """Return a record's values as we would write them."""
    (record,) = toml_source.read(text, "", ReadOptions()).records
    return tomllib.loads(toml_source.write_record(record))["substance"][0]


def _update(table: MutableMapping[str, Any], old: dict[str, Any], new: dict[str, Any], styled: Any) -> None:
    """Take `table` from the values `old` to `new`; `styled` has the new ones as we would lay them out."""
    for key in [key for key in table if key not in new and key in old]:
        del table[key]
    for key, value in new.items():
        if value == (before := old.get(key)):
            continue
        if key not in table or not before:
            table[key] = styled[key]
        elif key == "interval" and len(before) == len(value):
            for parts in zip(table[key], before, value, styled[key], strict=True):
                _update(*parts)
        elif key == "fluid":
            _update(table[key], before, value, styled[key])
        elif isinstance(before, list) and key != "interval" and value[: len(before)] == before:
            table[key].extend(list(styled[key])[len(before) :])
        else:
            table[key] = styled[key]
