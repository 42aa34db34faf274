"""Cutting lines into NASA-7 records and the text between them, by content and not by column 80."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from thermoterm.engine.formats.nasa7 import is_coefficients, is_header, is_ranges
from thermoterm.engine.formats.text import Line


class Block(NamedTuple):
    """One record or, if `header` is None, a run of lines between records."""

    header: Line | None
    elements: str  # from the lines that continue the header after `&`
    lines: Sequence[Line]


def blocks(lines: Sequence[Line]) -> Iterator[Block]:
    """Yield each record, and the other lines between them, in the file's order."""
    numeric = [is_coefficients(line) or is_ranges(line) for _, line in lines] + [False]
    at = done = 0
    while at < len(lines):
        if numeric[at] or not (numeric[at + 1] or is_header(lines[at][1])):
            at += 1
            continue
        if done < at:
            yield Block(None, "", lines[done:at])
        start = _end_of_header(lines, numeric, at)
        end = _end_of_record(lines, numeric, start)
        yield Block(lines[at], " ".join(map(_without_comment, lines[at + 1 : start])), lines[start:end])
        at = done = end
    if done < len(lines):
        yield Block(None, "", lines[done:])


def _end_of_header(lines: Sequence[Line], numeric: list[bool], header_at: int) -> int:
    """Return the index after a header and any lines that `&` joins to it."""
    end = header_at + 1
    while end < len(lines) and _without_comment(lines[end - 1]).endswith("&") and not numeric[end]:
        end += 1
    return end


def _end_of_record(lines: Sequence[Line], numeric: list[bool], start: int) -> int:
    """Return the index after a record's coefficients.

    A garbled line in the place of coefficients counts as one of them, so that the fault is reported there.
    """
    size = 3
    if start < len(lines) and is_ranges(lines[start][1]):
        ranges = len(_without_comment(lines[start]).split()) - 2  # the words are TEMP and the limits
        size = max(1 + 2 * ranges, 1)
    for at in range(start, min(start + size, len(lines))):
        if not numeric[at] and (is_header(lines[at][1]) or (at == start and not numeric[at + 1])):
            return at
    return min(start + size, len(lines))


def _without_comment(line: Line) -> str:
    return line[1].partition("!")[0].rstrip()
