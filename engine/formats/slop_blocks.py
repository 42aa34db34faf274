"""The layout of a slop file: headed sections of blocks.

Every block starts with a name and a structural formula, an abbreviation and an elemental formula, and a
reference. The lines of numbers after those depend on the section.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.composition import to_formula
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.units.numbers import try_number

UNKNOWN = 999999.0
_NAME_WIDTH = 21
_HEADING = re.compile(
    r"^[ \t]*(?:(minerals) that (?:do not undergo|undergo (one|two|three)) phase transitions?"
    r"|(gases)|(aqueous) species)[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE,
)
_TRANSITIONS = {"": 0, "one": 1, "two": 2, "three": 3}
_COUNTS_AT_END = re.compile(r"\s*[0-9]+\s+minerals that do not", re.IGNORECASE)
_ELEMENT = re.compile(r"([A-Za-z]{1,2})(?:\(([0-9]{1,6}(?:\.[0-9]{1,6})?)\)+|(?=$))")


class Block(NamedTuple):
    """The lines of one substance."""

    section: str  # minerals, gases or aqueous
    transitions: int
    line: int
    name: str
    structure: str
    elements: str  # as in Ca(1)C(1)O(3)
    reference: str
    numbers: list[tuple[int, str]]  # each further line, with its number


def has_sections(text: str) -> bool:
    return bool(_HEADING.search(text))


def read_blocks(text: str) -> Iterator[Block]:
    """Yield the blocks of every section."""
    section, transitions, lines = "", 0, list[tuple[int, str]]()
    for number, line in enumerate(text.splitlines(), 1):
        if _COUNTS_AT_END.match(line):
            break
        if heading := _HEADING.match(line):
            yield from _section_blocks(section, transitions, lines)
            section, lines = (heading[1] or heading[3] or heading[4]).lower(), []
            transitions = _TRANSITIONS[(heading[2] or "").lower()]
        elif section and line.strip() and not line.lstrip().startswith("*"):
            lines.append((number, line.expandtabs()))
    yield from _section_blocks(section, transitions, lines)


def _section_blocks(section: str, transitions: int, lines: list[tuple[int, str]]) -> Iterator[Block]:
    """A block starts at a line of text that follows numbers, so that one damaged block spoils no other."""
    is_text = [bool(re.search(r"[A-Za-z]{2}|[A-Za-z]\(|^\s*[A-Za-z]", line)) for _, line in lines]
    starts = [at for at, text in enumerate(is_text) if at == 0 or (text and not is_text[at - 1])]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        own = lines[start:end]
        (name, structure), (_, elements), (reference, _) = (
            _columns(own[at][1]) if at < len(own) else ("", "") for at in range(3)
        )
        yield Block(section, transitions, own[0][0], name, structure, elements, reference, own[3:])


def _columns(line: str) -> tuple[str, str]:
    """Split a line at its first gap, or else after the name's fixed width."""
    line = line.strip()
    first, *second = line.split(maxsplit=1)
    return (first, second[0]) if second else (line[: _NAME_WIDTH - 1], line[_NAME_WIDTH - 1 :])


def read_numbers(number: int, line: str, count: int) -> list[float]:
    values = [try_number(word) for word in line.split()]
    if len(values) != count or any(value is None or not abs(value) < 1e12 for value in values):
        raise LineError(number, f"expected {count} number{'s' * (count > 1)}, not {quoted(line.strip())}")
    return [value for value in values if value is not None]


def read_formula(elements: str) -> Formula:
    """Read `Ca(1)C(1)O(3)`, with the file's usual slips: a doubled bracket, no last count, a final (s)."""
    text = re.sub(r"(?i)(?:[+-]\(0\))?(?:\(s\))?$", "", elements.strip(), count=1)
    if not text or _ELEMENT.sub("", text):
        raise InputError(f"{quoted(elements)} is not a fixed formula")
    formula = to_formula((symbol, count or "1") for symbol, count in _ELEMENT.findall(text))
    if not formula.is_real:
        raise InputError(f"{quoted(elements)} has an unknown element")
    return formula
