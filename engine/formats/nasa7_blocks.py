"""Cutting lines into NASA-7 records and the text between them, by content and not by column 80."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from thermoterm.engine.formats.nasa7 import is_coefficients, is_header, is_ranges
from thermoterm.engine.formats.text import Line


class Block(NamedTuple):
    """A first line, its `&` lines and the rest; or, with no first line, lines that are no record."""

    header: Line | None
    elements: str
    lines: Sequence[Line]


def blocks(lines: Sequence[Line]) -> Iterator[Block]:
    numeric = [is_coefficients(line) or is_ranges(line) for _, line in lines] + [False]
    at = done = 0
    while at < len(lines):
        if numeric[at] or not (numeric[at + 1] or is_header(lines[at][1])):
            at += 1
            continue
        if done < at:
            yield Block(None, "", lines[done:at])
        start = at + 1
        while start < len(lines) and _bare(lines[start - 1]).endswith("&") and not numeric[start]:
            start += 1
        end = _end_of_record(lines, numeric, start)
        yield Block(lines[at], " ".join(map(_bare, lines[at + 1 : start])), lines[start:end])
        at = done = end
    if done < len(lines):
        yield Block(None, "", lines[done:])


def _end_of_record(lines: Sequence[Line], numeric: list[bool], start: int) -> int:
    """A line that is not numbers still counts where it stands in their place, so that it is reported."""
    size = 3
    if start < len(lines) and is_ranges(lines[start][1]):
        size = max(2 * len(_bare(lines[start]).split()) - 3, 1)
    for at in range(start, min(start + size, len(lines))):
        if not numeric[at] and (is_header(lines[at][1]) or (at == start and not numeric[at + 1])):
            return at
    return min(start + size, len(lines))


def _bare(line: Line) -> str:
    return line[1].partition("!")[0].rstrip()
