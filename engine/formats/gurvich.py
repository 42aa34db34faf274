"""Gurvich (IVTANTHERMO) coefficients in the `.ivt` text layout."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified, record_name
from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.polynomial_forms import GURVICH, with_transitions
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Phase, Substance
from thermoterm.engine.units.numbers import parse_number, plain_signs

_PHASES: dict[str, Phase] = {"g": "gas", "l": "liquid", "s": "solid"}
_PHASE_AND_ELEMENTS = re.compile(
    r"^[ \t]*[gls][ \t]*(?:;.*)?\n\s{0,40}[0-9]{1,2}[ \t]+[^\W\d]{1,2}[ \t]+[-−]?[0-9]",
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
    lines = [
        (n, bare)
        for n, line in enumerate(text.split("\n"), 1)
        if (bare := line.partition(";")[0].strip(" \t"))
    ]
    starts = _starts(lines)
    if starts[:1] != [0] and any(
        _NUMBERS_ONLY.fullmatch(line) for _, line in lines[: starts[0] if starts else None]
    ):
        starts.insert(0, 0)
    for start, end in zip(starts, [*starts[1:], len(lines)][: len(starts)], strict=True):
        for record in _split_at_blank(lines[start:end]):
            try:
                reading.keep(with_transitions(_record(record, file, P0)))
            except InputError as error:
                reading.skip(file, record[0][0], record[0][1], error)
    _name_namesakes(reading)
    return reading


def _starts(lines: Sequence[Line]) -> list[int]:
    """Find records by their lines of phase and elements, so that blank lines need not be right."""
    starts = []
    for at in range(2, len(lines) - 1):
        if lines[at][1].lower() in _PHASES and _ELEMENTS.match(lines[at + 1][1]):
            has_name = at >= 3 and not _NUMBERS_ONLY.fullmatch(lines[at - 3][1])
            starts.append(at - 3 if has_name else at - 2)
    return starts


def _split_at_blank(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """A record too damaged to be found still follows a blank line, and must not spoil the one above."""
    cuts = [
        at
        for at in range(8, len(lines))
        if lines[at][0] > lines[at - 1][0] + 1
        and not _NUMBERS_ONLY.fullmatch(lines[at][1])
        and _NUMBERS_ONLY.fullmatch(lines[at - 1][1])
    ]
    return [lines[start:end] for start, end in zip([0, *cuts], [*cuts, len(lines)], strict=True)]


def _record(lines: Sequence[Line], file: str, P0: float) -> Substance:
    at = next((at for at in (3, 2) if at < len(lines) and lines[at][1].lower() in _PHASES), None)
    if at is None or len(lines) < at + 5:
        raise InputError(
            "a record needs its phase (g, l or s) on line 4, then elements, enthalpies and ranges"
        )
    label, phase = lines[0][1], _PHASES[lines[at][1].lower()]
    formula = _formula(lines[at + 1])
    molar_mass, dfH298, H298_H0 = _numbers(lines[at + 2], 3)
    intervals = _intervals(lines[at + 3], lines[at + 4 :], 1e3 * (dfH298 - H298_H0))
    details = lines[at - 1][1].split()
    return Substance(
        name=record_name(_plain_name(label, phase), formula, phase),
        formula=formula,
        phase=phase,
        curve=Polynomial(intervals),
        label=label,
        citation=f"Gurvich table {details[1]}, class {details[0]}, {details[2]}"
        if len(details) == 3 and details[1].strip("0")
        else "",
        P0=P0,
        dfH298=round(1e3 * dfH298, 6),
        H298_H0=round(1e3 * H298_H0, 6) or None,
        stated_molar_mass=molar_mass / 1e3,
        aliases=(_russian(lines[1][1]),) if at == 3 and lines[1][1] not in (label, "-") else (),
        extra={"form": "gurvich"} | dict(zip(("accuracy", "table", "date"), details, strict=False)),
        file=file,
        line=lines[0][0],
    )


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
    (count,) = _numbers(count_line, 1)
    if count < 1 or len(lines) != 4 * count:
        raise LineError(
            lines[-1][0], f"{count:g} ranges need {4 * count:g} lines, but there are {len(lines)}"
        )
    numbers = [value for at, line in enumerate(lines) for value in _numbers(line, (2, 3, 3, 1)[at % 4])]
    first, last = _WORD.findall(lines[-2][1])[-1], lines[-1][1]
    if numbers[-1] and re.search("[EeDd]", first) and len(last.lstrip("+-−")) < len(first.lstrip("+-−")):
        raise LineError(lines[-1][0], f"the line is cut short at {quoted(last)}")
    if not all(
        0 <= T <= limits.TEMPERATURE for at in range(0, len(numbers), 9) for T in numbers[at : at + 2]
    ):
        raise LineError(lines[0][0], f"a limit of its ranges is not between 0 and {limits.TEMPERATURE:g} K")
    return tuple(
        GURVICH.interval(numbers[at + 2 : at + 9], numbers[at], numbers[at + 1], H0)
        for at in range(0, len(numbers), 9)
    )


def _numbers(line: Line, count: int) -> list[float]:
    try:
        values = [parse_number(word.replace(",", ".")) for word in _WORD.findall(line[1][:1000])]
    except InputError as error:
        raise LineError(line[0], error) from None
    if len(values) != count:
        raise LineError(line[0], f"the line should have {count} numbers, not {len(values)}")
    return values


def _plain_name(label: str, phase: Phase) -> str:
    """Respell `formula/phase/tag`.

    >>> _plain_name("N2H2//cis", "gas"), _plain_name("H2O/l/", "liquid"), _plain_name("Na2O/s/2", "solid")
    ('N2H2,cis', 'H2O(L)', 'Na2O(s-2)')
    """
    found = re.fullmatch(r"([^/]+)/[glsGLS]?(?:/(.*))?", label)
    if not found:
        return label
    stem, tag = found[1], found[2] or ""
    if phase == "gas":
        return f"{stem},{tag}" if tag else stem
    if phase == "liquid":
        return f"{stem}(L)" if not tag else f"{stem}(l-{tag})"
    return f"{stem}(s-{tag})" if tag else f"{stem}(cr)"


def _russian(name: str) -> str:
    """Undo CP866 read as Latin-1, which some copies have gone through."""
    if len(re.findall("[\x80-\xaf\xe0-\xf1]", name)) > len(name) / 3:
        with suppress(UnicodeError):
            name = name.encode("latin-1").decode("cp866")
    return " ".join(name.split())


def _name_namesakes(reading: Reading) -> None:
    """One label under two table numbers is two substances, as with sphalerite and wurtzite."""
    tables: dict[str, dict[str, None]] = {}
    for at, record in enumerate(reading.records):
        seen = tables.setdefault(record.name, {})
        seen.setdefault(table := record.extra.get("table", ""))
        if table != next(iter(seen)):
            name = qualified(record.name, f"#{table}")
            reading.records[at] = replace(record, name=name)
            reading.report(
                "warning",
                record.file,
                record.line,
                record.label,
                f"is shown as {name}, since another table has the same label",
            )
