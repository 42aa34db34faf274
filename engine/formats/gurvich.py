"""Gurvich (IVTANTHERMO) coefficients in the `.ivt` text layout.

A record has a line each for: the label; the Russian name (optional); accuracy class, table number and date;
the phase; the elements; molar mass, ΔfH(298.15 K) and H(298.15 K) − H(0); and the count of ranges.
Each range then has four lines: its limits, f1 to f3, f4 to f6, and f7.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, pairwise

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified, record_name
from thermoterm.engine.chemistry.states import RECORD_TAGS, TYPED_TAGS, Phase, phase_of_word
from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.phases import PHASE_WORD, is_solute_name
from thermoterm.engine.formats.polynomial_forms import GURVICH, with_transitions
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin_span
from thermoterm.engine.units.numbers import parse_number, plain_signs

_PHASE_AND_ELEMENTS = re.compile(
    rf"^[ \t]*(?:{PHASE_WORD})[ \t]*(?:;.*)?\n"
    r"\s{0,40}[0-9]{1,2}[ \t]+[^\W\d]{1,2}[ \t]+[-−]?[0-9]",
    re.IGNORECASE | re.MULTILINE,
)
_ELEMENTS = re.compile(r"[0-9]{1,2}\s+[^\W\d]{1,2}\s+[-−]?[0-9.]")
_NUMBERS_ONLY = re.compile(r"[-−+]?[0-9.][-−+0-9.,EeDd\s]*")
_WORD = re.compile(r"\S+[EeDd] [0-9]{2}(?![\d.])|\S+")


def recognise(text: str) -> bool:
    return bool(_PHASE_AND_ELEMENTS.search(text, 0, 50_000))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("gurvich")
    P0 = standard_pressure(text, ATM, options, reading)
    without_comments = (line.partition(";")[0].strip(" \t") for line in text.split("\n"))
    lines = [(number, line) for number, line in enumerate(without_comments, 1) if line]
    starts = _record_starts(lines)
    above_first = lines[: starts[0]] if starts else lines
    if any(_NUMBERS_ONLY.fullmatch(line) for _, line in above_first):
        starts.insert(0, 0)  # a damaged first record, which must be reported
    for start, end in pairwise([*starts, len(lines)]):
        for record in _split_at_blank(lines[start:end]):
            try:
                reading.keep(with_transitions(_record(record, file, P0)))
            except InputError as error:
                reading.skip(file, record[0][0], record[0][1], error)
    _number_namesakes(reading)
    return reading


def _record_starts(lines: Sequence[Line]) -> list[int]:
    """Find records by their lines of phase and elements, so that blank lines need not be right."""
    starts = []
    for at in range(2, len(lines) - 1):
        if phase_of_word(lines[at][1]) and _ELEMENTS.match(lines[at + 1][1]):
            has_name = at >= 3 and not _NUMBERS_ONLY.fullmatch(lines[at - 3][1])
            starts.append(at - 3 if has_name else at - 2)
    return starts


def _split_at_blank(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """Cut off any record that was too damaged to be found, at the blank line above it."""
    cuts = [
        at
        for at in range(8, len(lines))
        if lines[at][0] > lines[at - 1][0] + 1
        and not _NUMBERS_ONLY.fullmatch(lines[at][1])
        and _NUMBERS_ONLY.fullmatch(lines[at - 1][1])
    ]
    return [lines[start:end] for start, end in pairwise([0, *cuts, len(lines)])]


def _record(lines: Sequence[Line], file: str, P0: float) -> Substance:
    at, stated_phase = _phase_line(lines)
    label = lines[0][1]
    phase = "aqueous" if is_solute_name(label.partition("/")[0]) else stated_phase
    formula = _formula(lines[at + 1])
    molar_mass, dfH298, H298_H0 = _numbers(lines[at + 2], 3)
    intervals = _intervals(lines[at + 3], lines[at + 4 :], 1e3 * (dfH298 - H298_H0))
    details = lines[at - 1][1].split()
    return Substance(
        name=record_name(_in_our_spelling(label, phase), formula, phase),
        formula=formula,
        phase=phase,
        curve=Polynomial(intervals),
        label=label,
        citation=_citation(details),
        P0=P0,
        dfH298=round(1e3 * dfH298, 6),
        H298_H0=round(1e3 * H298_H0, 6) or None,
        stated_molar_mass=molar_mass / 1e3,
        aliases=(_russian(lines[1][1]),) if at == 3 and lines[1][1] not in (label, "-") else (),
        extra={"form": "gurvich"} | dict(zip(("accuracy", "table", "date"), details, strict=False)),
        file=file,
        line=lines[0][0],
    )


def _phase_line(lines: Sequence[Line]) -> tuple[int, Phase]:
    """Return the index of the phase's line, and the phase. With no Russian name, it is a line higher."""
    for at in (3, 2):
        if at + 5 <= len(lines) and (phase := phase_of_word(lines[at][1])):
            return at, phase
    raise InputError("a record needs its phase (g, l or s) on line 4, then elements, enthalpies and ranges")


def _citation(details: list[str]) -> str:
    if len(details) != 3:
        return ""
    accuracy, table, date = details
    return f"Gurvich table {table}, class {accuracy}, {date}" if table.strip("0") else ""


def _formula(line: Line) -> Formula:
    count, *words = plain_signs(line[1]).split()
    try:
        if len(words) != 2 * parse_number(count):
            raise InputError(f"it should list {count} elements, each with its count")
        return composition.to_formula(
            zip(words[::2], (word.replace(",", ".") for word in words[1::2]), strict=True)
        )
    except InputError as error:
        raise LineError(line[0], error) from None


def _intervals(count_line: Line, lines: Sequence[Line], H0: float) -> tuple[Interval, ...]:
    """Read the ranges of a record. H0 is its enthalpy at 0 K, in J/mol."""
    (count,) = _numbers(count_line, 1)
    if count < 1 or len(lines) != 4 * count:
        cause = f"{count:g} ranges need {4 * count:g} lines, but there are {len(lines)}"
        raise LineError(lines[-1][0], cause)
    numbers: list[float] = []
    for line, size in zip(lines, cycle((2, 3, 3, 1))):
        numbers += _numbers(line, size)
    if numbers[-1]:
        _require_whole_last_line(lines)
    intervals = []
    for at in range(0, len(numbers), 9):
        Tmin, Tmax, *f = numbers[at : at + 9]
        if min(Tmin, Tmax) < 0 or max(Tmin, Tmax) > limits.TEMPERATURE:
            allowed = kelvin_span(0, limits.TEMPERATURE)
            raise LineError(lines[0][0], Note("a limit of its ranges is outside {}", allowed))
        intervals.append(GURVICH.interval(f, Tmin, Tmax, H0))
    return tuple(intervals)


def _require_whole_last_line(lines: Sequence[Line]) -> None:
    """In a file that was cut off, f7 has fewer characters than f6."""
    f6, f7 = _WORD.findall(lines[-2][1])[-1], lines[-1][1]
    if re.search("[EeDd]", f6) and len(f7.lstrip("+-−")) < len(f6.lstrip("+-−")):
        raise LineError(lines[-1][0], f"the line is cut short at {quoted(f7)}")


def _numbers(line: Line, count: int) -> list[float]:
    try:
        values = [parse_number(word.replace(",", ".")) for word in _WORD.findall(line[1][:1000])]
    except InputError as error:
        raise LineError(line[0], error) from None
    if len(values) != count:
        raise LineError(line[0], f"the line should have {count} numbers, not {len(values)}")
    return values


def _in_our_spelling(label: str, phase: Phase) -> str:
    """Respell `formula/phase/tag`.

    >>> _in_our_spelling("N2H2//cis", "gas"), _in_our_spelling("Na2O/s/2", "solid")
    ('N2H2,cis', 'Na2O(s-2)')
    """
    found = re.fullmatch(r"([^/]+)/[glsGLS]?(?:/(.*))?", label)
    if not found:
        return label
    stem, tag = found[1], found[2] or ""
    if phase == "gas":
        return f"{stem},{tag}" if tag else stem
    if is_solute_name(stem):
        return stem
    return f"{stem}({TYPED_TAGS[phase]}-{tag})" if tag else f"{stem}({RECORD_TAGS[phase]})"


def _russian(name: str) -> str:
    """Restore a Russian name in CP866 that was once misread as Latin-1, as in some copies of the file."""
    if len(re.findall("[\x80-\xaf\xe0-\xf1]", name)) > len(name) / 3:
        with suppress(UnicodeError):
            name = name.encode("latin-1").decode("cp866")
    return " ".join(name.split())


def _number_namesakes(reading: Reading) -> None:
    """Add the table number to a name that an earlier table has too, as with sphalerite and wurtzite."""
    first_tables: dict[str, str] = {}
    for at, record in enumerate(reading.records):
        table = record.extra.get("table", "")
        if table != first_tables.setdefault(record.name, table):
            name = qualified(record.name, f"#{table}")
            reading.records[at] = replace(record, name=name)
            cause = f"is shown as {name}, since another table has the same label"
            reading.report("warning", record.file, record.line, record.label, cause)
