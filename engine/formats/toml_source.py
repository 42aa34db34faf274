"""Our own format for a source: flat TOML, with one `[[substance]]` table for each record."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.reading import Reading, ReadIssue, ReadOptions
from thermoterm.engine.formats.record import from_record, to_record
from thermoterm.engine.formats.toml_file import require_known_version
from thermoterm.engine.formats.toml_text import assignment
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import message_of

FORMAT = "thermoterm-source"
VERSION = 1
_RECORD_START = re.compile(r"^(?=[ \t]*\[\[[ \t]*substance[ \t]*\]\])", re.MULTILINE)
_TOMLLIB_PLACE = re.compile(r" \(at line (\d+), column \d+\)")
_LEGEND = """\
# Units: K, Pa, J, mol. In an interval, with p running over `exponents`:
#   Cp = scale * sum(cp T^p)
#   H  = scale * (h + sum(cp T^(p+1) / (p+1)))    ln T where the divisor is 0
#   S  = scale * (s + sum(cp T^p / p))            at P0, which is 1 bar unless given
# A row of a `table` is [T, Cp, S, H]."""


def recognise(text: str) -> bool:
    return bool(
        _RECORD_START.search(text) or re.search(rf"^format *= *[\"']{FORMAT}", text[:5000], re.MULTILINE)
    )


def read(
    text: str, file: str, options: ReadOptions, parse: Callable[[str], dict[str, Any]] = tomllib.loads
) -> Reading:
    """Parse each record by itself, so that a syntax error in one does not lose the others."""
    reading = Reading("toml")
    head, *chunks = _RECORD_START.split(text)
    _read_head(head, file, reading)
    line = 1 + head.count("\n")
    for chunk in chunks:
        try:
            parsed = parse(chunk)
            if stray := set(parsed) - {"substance"}:
                raise InputError(f"the table [{min(stray)}] does not belong to a substance")
            reading.records += [from_record(record, file=file, line=line) for record in parsed["substance"]]
        except (ValueError, RecursionError) as error:
            name = re.search(r"^\s*name\s*=\s*[\"'](.*?)[\"']", chunk, re.MULTILINE)
            reading.problems.append(_problem(error, file, line, name[1] if name else ""))
        line += chunk.count("\n")
    return reading


def write(records: Iterable[Substance], about: Mapping[str, str]) -> str:
    head = [_LEGEND, "", assignment("format", FORMAT), assignment("version", VERSION)]
    if about:
        head += ["", "[about]", *(assignment(key, value) for key, value in about.items())]
    return "\n".join(["\n".join(head) + "\n", *map(write_record, records)])


def write_record(substance: Substance) -> str:
    """Return one `[[substance]]` table. A curve that is derived from a fluid's Cp equation is not stored."""
    if substance.fluid:
        from thermoterm.engine.fluids.ideal_gas import without_ideal_gas

        substance = without_ideal_gas(substance)
    record = to_record(substance)
    intervals, fluid = record.pop("interval", []), record.pop("fluid", {})
    lines = ["[[substance]]", *(assignment(key, value) for key, value in record.items())]
    if fluid:
        lines += ["[substance.fluid]", *(assignment(key, value) for key, value in fluid.items())]
    for interval in intervals:
        lines += ["[[substance.interval]]", *(assignment(key, value) for key, value in interval.items())]
    return "\n".join(lines) + "\n"


def _read_head(head: str, file: str, reading: Reading) -> None:
    """Check the version and read `[about]`, from the text above the first record."""
    values: dict[str, Any] = {}
    try:
        values = tomllib.loads(head)
    except (ValueError, RecursionError) as error:
        reading.problems.append(_problem(error, file, 1, "")._replace(kind="warning"))
    stated = re.search(r"^\s*version\s*=\s*([0-9]{1,9})", head, re.MULTILINE)
    if stated:
        require_known_version(file, int(stated[1]), VERSION)
    for key in sorted(set(values) - {"format", "version", "about"}):
        cause = "not understood; a record starts with [[substance]]"
        reading.problems.append(ReadIssue("skipped", file, 1, key, cause))
    if isinstance(about := values.get("about"), dict):
        reading.about = {key: str(value) for key, value in about.items()}


def _problem(error: Exception, file: str, first_line: int, name: str) -> ReadIssue:
    """Report a skipped record. tomllib gives the line of a syntax error only in its message."""
    line, cause = first_line, message_of(error)
    if isinstance(error, tomllib.TOMLDecodeError) and (place := _TOMLLIB_PLACE.search(cause)):
        line, cause = first_line + int(place[1]) - 1, cause[: place.start()]
    return ReadIssue("skipped", file, line, name, cause)
