"""NASA Glenn `thermo.inp`: the nine-coefficient layout of NASA/TP-2002-211556, appendix A."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import record_name
from thermoterm.engine.chemistry.states import Phase
from thermoterm.engine.constants import BAR
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import burcat, composition
from thermoterm.engine.formats.phases import is_solute_name
from thermoterm.engine.formats.polynomial_forms import R_NASA
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.formats.text import Line, numbered_lines
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.numbers import (
    fixed_numbers,
    parse_number,
    plain_signs,
    split_numbers,
    try_number,
)

# A record is a title line, a second line (count of intervals, code, elements, phase, molar mass, ΔfH),
# and then for each interval a range line (limits, count of terms, exponents) and two lines of coefficients.
_SECOND_LINE = re.compile(r" {0,2}([0-9]{1,2}) +(?=.{0,12}[^\W\d] *-?[0-9]*\.[0-9])(?![0-9]*\.)")
_LOOSE_SECOND_LINE = re.compile(r"(.*?) ([0-9]{1,2}) *([0-9]*\.[0-9]+?) *(-?(?<![0-9])[0-9]+\.?[0-9]*)")
_SHORT_SECOND_LINE = re.compile(r"(.*\.[0-9]*) +([0-9]{1,2})(?: +([0-9]+\.[0-9]{4,}))?")  # without ΔfH
_RANGE_LINE = re.compile(
    r" *([0-9]+\.?[0-9]*) +([0-9]+\.[0-9]*?) ?([1-8])(?= |-)"
    r"((?: *-?[0-9]{1,2}\.[0-9]{1,2}(?![0-9])){1,8})(.*)"
)
_ANY_RANGE_LINE = re.compile(
    r"^[ \t]*[0-9]{1,6}\.[0-9]*[ \t]+[0-9]{1,6}\.[0-9]*[ \t]?[1-8](?:[ \t]+-?[0-9]\.[0-9]){7}", re.MULTILINE
)
_REACTANT = re.compile(r"^ 0 .{7}[A-Za-z][A-Za-z ][ 0-9]{3}\.[0-9]", re.MULTILINE)
_CHEMKIN = re.compile(
    r"^[ \t]*(?:THER\w*[ \t]+(?:ALL[ \t]+)?NASA9|ELEM(?:ENTS)?\s)|^.{44}[GSLCgslc][ 0-9.]{20}.{14}1",
    re.IGNORECASE | re.MULTILINE,
)
_NUMERIC = re.compile(r" *[+-]?[0-9]*\.[0-9]*(?:[DdEe][+\- ]?[0-9]+)?(?:[ +-]+[0-9]*\.|$)")
_KEYWORD = re.compile(r" *(?:thermo|end)\b", re.IGNORECASE)


def recognise(text: str) -> bool:
    """Recognise NASA's own layout. NASA-9 records under CHEMKIN's keywords are left to that reader."""
    head = plain_signs(text[: 2**22])
    return bool(_ANY_RANGE_LINE.search(head) or _REACTANT.search(head)) and not _CHEMKIN.search(head)


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("nasa9")
    P0 = standard_pressure(text, BAR, options, reading)
    lines = [(number, line) for number, line in numbered_lines(text) if line.lstrip()[0] not in "!#"]
    rest = take_records(lines, file, P0, R_NASA, reading)
    _report_stray_lines(rest, file, reading)
    records = _with_reactants_marked(reading.records, rest)
    has_keyword = any(_KEYWORD.match(line) for _, line in rest[:3])
    if not has_keyword and _is_burcat_file(text, records, dict(lines)):
        records = burcat.with_short_names([_with_burcat_names(record) for record in records], reading)
    reading.records = records
    return reading


def _with_reactants_marked(records: list[Substance], other_lines: Sequence[Line]) -> list[Substance]:
    """Records below END PRODUCTS are reactants only."""
    for number, line in other_lines:
        if line.upper().split()[:2] == ["END", "PRODUCTS"]:
            return [replace(r, reactant_only=True) if r.line > number else r for r in records]
    return records


def take_records(lines: Sequence[Line], file: str, P0: float, scale: float, reading: Reading) -> list[Line]:
    """Add the NASA-9 records among `lines` to `reading`, and return the other lines.

    Records are found by their second lines, as a title may be any text. `scale` is the file's gas constant.
    """
    second_lines = [at for at in range(1, len(lines)) if _is_second_line(lines[at][1])]
    rest, done = list[Line](), 0
    for at, following in zip_longest(second_lines, second_lines[1:]):
        rest += lines[done : max(at - 1, done)]
        body = _body(lines, at, following)
        number, title = lines[at - 1]
        try:
            if at <= done or _NUMERIC.match(title) or _KEYWORD.match(title):
                raise LineError(lines[at][0], "the line with the record's name is missing")
            reading.keep(_record(lines[at - 1], lines[at], body, file, P0, scale))
        except InputError as error:
            reading.skip(file, number, "" if _NUMERIC.match(title) else title.split()[0], error)
        done = at + 1 + len(body)
    return rest + list(lines[done:])


def _body(lines: Sequence[Line], at: int, next_second_line: int | None) -> list[Line]:
    """Return the lines that the second line `at` announces, stopping short of the next record."""
    end = at + 1 + _body_length(int(lines[at][1].split()[0]))
    if next_second_line is not None:
        next_has_title = not _NUMERIC.match(lines[next_second_line - 1][1])
        end = min(end, next_second_line - 1 if next_has_title else next_second_line)
    return [line for line in lines[at + 1 : end] if not _KEYWORD.match(line[1])]


def _body_length(intervals: int) -> int:
    """A reactant with no intervals has one line, with the temperature of its enthalpy."""
    return 3 * intervals if intervals else 1


def _is_second_line(line: str) -> bool:
    return (
        line.count(".") >= 3
        and len(line) < 100
        and bool(_SECOND_LINE.match(line))
        and line[-1] in "0123456789."
    )


def _record(title: Line, head: Line, body: list[Line], file: str, P0: float, scale: float) -> Substance:
    label, count = title[1].split()[0], int(head[1].split()[0])
    try:
        code, formula, phase_number, molar_mass, dfH298 = _second_line(head[1])
    except InputError as error:
        raise LineError(head[0], error) from None
    if not molar_mass and not dfH298 and count:  # zeros stand in for both
        dfH298 = None
    if dfH298 is None and not count:
        raise LineError(head[0], "it has neither intervals nor an enthalpy")
    if len(body) != _body_length(count):
        cause = f"{count} intervals need {_body_length(count)} more lines, but there are {len(body)}"
        raise LineError((body or [head])[-1][0], cause)
    intervals = tuple(_interval(body[3 * i : 3 * i + 3]) for i in range(count))
    range_line = body[0][1]
    phase = _phase(title[1], phase_number)
    return Substance(
        name=record_name(label, formula, phase),
        formula=formula,
        phase=phase,
        curve=Polynomial(intervals, scale) if intervals else None,
        label=label,
        citation=title[1].strip()[len(label) :].strip(),
        P0=P0,
        dfH298=dfH298,
        H298_H0=_stated_H298_H0(range_line),
        stated_molar_mass=molar_mass / 1e3 if molar_mass else None,
        assigned_T=None if intervals else parse_number(range_line.split()[0]),
        extra={"code": code, "phase_number": phase_number},
        file=file,
        line=title[0],
    )


def _phase(title: str, phase_number: int) -> Phase:
    """The phase number is 0 for a gas. Which condensed phase it is shows only in the name."""
    label = title.split()[0]
    if is_solute_name(label):
        return "aqueous"
    return burcat.phase_in_label(title[:18].strip() or label) if phase_number else "gas"


def _stated_H298_H0(range_line: str) -> float | None:
    """Return the number that follows the exponents, if the line has one and it is not zero."""
    words = range_line.split()
    if len(words) <= 10 and len(range_line) <= 70:
        return None
    return try_number(words[-1]) or None


def _second_line(line: str) -> tuple[str, Formula, int, float | None, float | None]:
    """Return code, formula, phase number, molar mass (g/mol) and ΔfH: by columns, or else by spaces."""
    pairs = composition.in_fields(line[10:50], 8)
    molar_mass, dfH298 = try_number(line[52:65]), try_number(line[65:80])
    if (
        pairs
        and len(line) == 80
        and line[50:52].strip().isdecimal()
        and molar_mass is not None
        and dfH298 is not None
    ):
        return line[3:9].strip(), composition.to_formula(pairs), int(line[50:52]), molar_mass, dfH298
    for found in filter(None, [_SHORT_SECOND_LINE.fullmatch(line), _LOOSE_SECOND_LINE.fullmatch(line)]):
        start = re.search(r"(?<= )[^\W\d]{1,2} *-?[0-9]*\.[0-9]", found[1])
        if start and (pairs := composition.in_words(found[1][start.start() :])):
            code = " ".join(found[1][: start.start()].split()[1:])
            molar_mass, dfH298 = (parse_number(x) if x else None for x in [*found.groups(), None][2:4])
            return code, composition.to_formula(pairs), int(found[2]), molar_mass, dfH298
    raise InputError("its second line should hold elements, phase, molar mass and enthalpy in their columns")


def _interval(lines: Sequence[Line]) -> Interval:
    (number, head), upper, lower = lines
    found = _RANGE_LINE.fullmatch(head)
    if not found:
        raise LineError(
            number,
            f"{quoted(head.strip(), 30)} should be two temperatures, a count of terms and their exponents",
        )
    terms = int(found[3])
    exponents = tuple(map(float, split_numbers(found[4])))[:terms]
    last = _coefficients(*lower, least=max(terms - 3, 2))
    first = _coefficients(*upper, least=min(terms, 5))
    *more, h, s = last
    coefficients = (*first, *[0.0] * (5 - len(first)), *more)
    if len(exponents) < terms or max(map(abs, exponents)) > 20:
        raise LineError(number, f"it should list {terms} exponents between -20 and 20")
    low, high = parse_number(found[1]), parse_number(found[2])
    return Interval(low, high, exponents, coefficients[:terms], h, s)


def _coefficients(number: int, line: str, least: int) -> list[float]:
    """Read five fields of 16 columns, of which the third may be blank; or else `least` to five numbers."""
    filled = line[:32] + "0.0".rjust(16) + line[48:] if len(line) >= 80 and line[32:48].isspace() else line
    if (values := fixed_numbers(filled, 16, 5)) is not None:
        return values
    try:
        tokens = split_numbers(line.partition("!")[0])
        values = [parse_number(token) for token in tokens]
    except InputError as error:
        raise LineError(number, error) from None
    if not least <= len(values) <= 5:
        raise LineError(number, f"the line should have {least} coefficients, not {len(values)}")
    if values[-1] and len(tokens[-1].lstrip("+-")) < len(tokens[0].lstrip("+-")):
        raise LineError(number, f"the line is cut short at {quoted(tokens[-1])}")
    return values


def _report_stray_lines(lines: Sequence[Line], file: str, reading: Reading) -> None:
    """Report lines outside the records: a block of numbers is a lost record, other text only a warning."""
    for block in _stray_blocks(lines):
        number, line = block[0]
        if sum(bool(_NUMERIC.match(text)) for _, text in block) > 1:
            name = "" if _NUMERIC.match(line) else line.split()[0]
            cause = "these numbers belong to no record; a second line, or its count of intervals, is wrong"
            reading.report("skipped", file, number, name, cause)
        elif reading.records and number > reading.records[0].line:
            reading.report("warning", file, number, "", f"{quoted(line.strip(), 40)} is not part of a record")


def _stray_blocks(lines: Sequence[Line]) -> list[list[Line]]:
    """Group nearby lines that may be one damaged record: any two lines, then lines of numbers."""
    blocks: list[list[Line]] = []
    for at, (number, line) in enumerate(lines):
        is_default_ranges = at > 0 and lines[at - 1][1].strip().lower() == "thermo" and _NUMERIC.match(line)
        if is_default_ranges or _KEYWORD.match(line):
            continue
        is_near = bool(blocks) and number - blocks[-1][-1][0] <= 2
        if is_near and (_NUMERIC.match(line) or len(blocks[-1]) == 1):
            blocks[-1].append((number, line))
        else:
            blocks.append([(number, line)])
    return blocks


def _is_burcat_file(text: str, records: list[Substance], lines: dict[int, str]) -> bool:
    """Tell Burcat's NEWNASA from NASA's file: by its title, or by names of several words and `HF298`."""
    titles = [lines[record.line] for record in records]
    long_names = sum(len(title) > 40 and len(title[:16].split()) > 1 for title in titles)
    return burcat.has_title(text[:5000]) or (long_names > len(records) / 4 and "HF298" in text)


def _with_burcat_names(record: Substance) -> Substance:
    """Take the label, the phase and the common name from the whole title line."""
    title = f"{record.label} {record.citation}"
    phase = record.phase if record.is_gas else burcat.phase_in_label(title)
    return replace(
        record, label=burcat.label_of(title), phase=phase, aliases=burcat.long_names(title, record.formula)
    )
