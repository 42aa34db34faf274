"""Lennard-Jones parameters from a CHEMKIN transport file or section."""

import re
from collections.abc import Iterable
from dataclasses import replace

from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.formats.text import Line, numbered_lines
from thermoterm.engine.units.numbers import NUMBER, parse_number

ANGSTROM = 1e-10
_ROW = re.compile(
    rf"^[ \t]*[^\s!]{{1,60}}[ \t]+[012](?:\.0*)?(?:[ \t]+{NUMBER}){{5}}[ \t]*(?:!|$)", re.MULTILINE
)


def recognise(text: str) -> bool:
    """Tell whether at least half of the first lines are rows of transport data."""
    lines = [line for _, line in numbered_lines(text[:200_000]) if not line.lstrip().startswith("!")][:50]
    rows = sum(bool(_ROW.match(line)) for line in lines)
    return bool(lines) and 2 * rows >= len(lines)


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("transport")
    read_lines(numbered_lines(text), file, reading)
    return reading


def read_lines(lines: Iterable[Line], file: str, reading: Reading) -> None:
    """Fill `reading.transport` from rows of name, geometry, well depth (K), diameter (Å) and three more."""
    for number, line in lines:
        words = line.partition("!")[0].split()
        if not words or (len(words) <= 2 and words[0].upper().startswith(("END", "TRAN"))):
            continue
        try:
            pair = _lennard_jones(words)
        except InputError as error:
            reading.report("warning", file, number, words[0], f"its transport data are not used: {error}")
            continue
        if reading.transport.setdefault(words[0], pair) != pair:
            reading.report(
                "warning",
                file,
                number,
                words[0],
                "has different transport data on an earlier line, which are used",
            )


def attach(reading: Reading) -> None:
    """Give each gas the parameters listed under its name."""
    any_case = {label.upper(): pair for label, pair in reversed(reading.transport.items())}
    for at, record in enumerate(reading.records):
        word = (record.label or record.name).split()[0]
        if record.is_gas and (pair := reading.transport.get(word) or any_case.get(word.upper())):
            reading.records[at] = replace(record, lennard_jones=pair)
    gases = [record for record in reading.records if record.is_gas]
    served = sum(record.lennard_jones is not None for record in gases)
    reading.note(
        f"Transport data list {len(reading.transport)} species; "
        f"{served} of the {len(gases)} gases have Lennard-Jones parameters."
    )


def _lennard_jones(words: list[str]) -> tuple[float, float]:
    """Return σ in m and ε/k in K from the words of one row."""
    if len(words) < 7:
        raise InputError(f"a name and 6 numbers are needed, not {len(words) - 1}")
    geometry, depth, diameter = map(parse_number, words[1:4])
    if geometry not in (0, 1, 2) or depth <= 0 or diameter <= 0:
        raise InputError("the geometry must be 0, 1 or 2, and the well depth and diameter above 0")
    return diameter * ANGSTROM, depth
