"""NASA-7 records in a CHEMKIN thermo file, in a mechanism, or among the prose of `BURCAT.THR`."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import record_name
from thermoterm.engine.chemistry.states import Phase
from thermoterm.engine.constants import ATM, BAR, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import burcat, composition, nasa7, nasa9, transport
from thermoterm.engine.formats.burcat import Prose
from thermoterm.engine.formats.mechanism import Sections, split_sections
from thermoterm.engine.formats.nasa7 import Header, is_coefficients
from thermoterm.engine.formats.nasa7_blocks import blocks
from thermoterm.engine.formats.phases import guess_phase, is_solute_name
from thermoterm.engine.formats.polynomial_forms import R_NASA
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import IssueKind, LineError, NoDataError, Reading, ReadOptions
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.curves import Curve, Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.numbers import plain_signs, try_number

Reporter = Callable[[IssueKind, str], None]
_USUAL_TMID = 1000.0
# Three marks of the format: a line marked 2 or 3 above more numbers, five coefficients in a row, a keyword.
_MARKED_LINE = re.compile(r"[0-9.][ \t]+[23][ \t]*(?:!.{0,200})?\n[ \t]*[+-]?[0-9]?\.[0-9]")
_FIVE_NUMBERS = re.compile(r"^(?:[ \t]*[+-]?[0-9]?\.[0-9]{4,12}[EeDd][+\- ]?[0-9]{1,2}){5}", re.MULTILINE)
_KEYWORD = re.compile(
    r"^[ \t]*(?:THERMO?(?:[ \t]+(?:ALL|NASA9))?[ \t]*(?:!|$)|ELEM(?:ENTS)?\s)", re.IGNORECASE | re.MULTILINE
)
_QUALITY_AND_MASS = re.compile(r"\.[0-9]{3}[ \t]+[A-Fa-f][ \t]*[0-9]+\.[0-9]{5}[ \t]+1")


@dataclass
class _Context:
    """What the records of one file share, and what the lines above a record have said about it."""

    reading: Reading
    file: str
    P0: float
    is_burcat: bool
    has_prose: bool  # text between records is expected, and is no fault
    Tmid: float = _USUAL_TMID
    limits: tuple[float, float] | None = None  # for a record that leaves its own blank
    prose: Prose = field(default_factory=Prose)


def recognise(text: str) -> bool:
    head = plain_signs(text[: 2**22])
    return bool(_KEYWORD.search(head) or _FIVE_NUMBERS.search(head) or _MARKED_LINE.search(head))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    sections = split_sections(text)
    has_burcat_headers = not sections.has_keyword and bool(_QUALITY_AND_MASS.search(text))
    is_burcat = has_burcat_headers or burcat.has_title(" ".join(line for _, line in sections.prose[:100]))
    reading = Reading(
        "burcat" if is_burcat else "chemkin", about={"licence": burcat.TERMS} if is_burcat else {}
    )
    P0 = standard_pressure(text, BAR if is_burcat else ATM, options, reading)
    context = _Context(reading, file, P0, is_burcat, has_prose=True)
    _read_section(sections.prose, context)
    context.has_prose, context.prose = is_burcat, Prose()
    _read_section(nasa9.take_records(sections.thermo, file, P0, R, reading), context)
    reading.records.sort(key=lambda record: record.line)
    _report_unused(sections, context)
    transport.read_lines(sections.transport, file, reading)
    _name_records(reading, is_burcat, by_first_word=bool(sections.species))
    return reading


def _read_section(lines: Sequence[Line], context: _Context) -> None:
    for header, elements, body in blocks(lines):
        if header is None:
            _read_between_records(body, context)
            continue
        try:
            context.reading.keep(_record(header, elements, body, context))
        except InputError as error:
            name = header[1][:18].strip() if context.is_burcat else header[1].split()[0]
            if not body and re.search(r"\bsee\b", header[1], re.IGNORECASE):
                context.reading.report("warning", context.file, header[0], name, "is only a cross-reference")
            else:
                context.reading.skip(context.file, header[0], name, error)


def _read_between_records(lines: Sequence[Line], context: _Context) -> None:
    """Read the default temperatures, or the prose about the next record, and report any other line."""
    if context.has_prose:
        context.prose = burcat.read_prose(lines)
    for at, (number, line) in enumerate(lines):
        temperatures = _default_temperatures(line, context.has_prose)
        if temperatures:
            context.Tmid = sorted(temperatures)[1]
            context.limits = min(temperatures), max(temperatures)
        elif is_coefficients(line):
            if at == 0 or not is_coefficients(lines[at - 1][1]):
                _report_headless(line, number, context)
        elif not context.has_prose and line.lstrip()[0] not in "#*":
            cause = f"{quoted(line.strip(), 40)} is not part of a record"
            context.reading.report("warning", context.file, number, "", cause)


def _default_temperatures(line: str, in_prose: bool) -> list[float]:
    """Return the three temperatures of a line such as `300. 1000. 5000.`, or none for any other line."""
    if line.lstrip()[0] not in "0123456789":
        return []
    words = line.partition("!")[0].split()
    values = [value for word in words[:3] if (value := try_number(word))]
    if len(values) < 3 or (in_prose and len(words) > 3):
        return []
    return [] if min(values) < 10 and is_coefficients(line) else values


def _report_headless(line: str, number: int, context: _Context) -> None:
    """Report coefficients with no first line. In prose, a list of large numbers is not one."""
    if not _default_temperatures(line, in_prose=False):
        context.reading.report("skipped", context.file, number, "", "coefficients with no first line")


def _record(first: Line, elements: str, lines: Sequence[Line], context: _Context) -> Substance:
    header, number = nasa7.parse_header(nasa7.with_default_limits(first[1], context.limits)), first[0]
    if not header.name:
        raise InputError("the record has no name")

    def report(kind: IssueKind, cause: str) -> None:
        context.reading.report(kind, context.file, number, header.name, cause)

    intervals, stated_H = _intervals(header, lines, context.Tmid, report)
    curve = Polynomial(intervals, R_NASA if context.is_burcat else R)
    prose = context.prose if context.is_burcat else Prose()
    formula = _formula(header, elements, prose, report)
    phase = _phase(header, formula, curve, report)
    if prose.formula not in (None, formula):  # the prose was about the records above
        prose = Prose()
    context.prose = prose._replace(formula=formula)
    if header.repair:
        report("repaired", header.repair)
    return Substance(
        name="",
        formula=formula,
        phase=phase,
        curve=curve,
        label=header.name,
        citation=header.code,
        P0=context.P0,
        dfH298=stated_H * R_NASA if context.is_burcat and stated_H else None,
        stated_molar_mass=header.molar_mass,
        aliases=burcat.long_names(prose.text, formula),
        cas=prose.cas,
        notes=(" ".join(prose.text.split()),) if prose.text else (),
        extra={"quality": header.quality} if header.quality else {},
        file=context.file,
        line=number,
    )


def _intervals(
    header: Header, lines: Sequence[Line], Tmid: float, report: Reporter
) -> tuple[tuple[Interval, ...], float]:
    """Return the intervals, and the fifteenth number: ΔfH/R in Burcat's files."""
    if lines and nasa7.is_ranges(lines[0][1]):
        return nasa7.listed_intervals(lines), 0.0
    if len(lines) < 3:
        cause = f"the record has {len(lines) + 1} of its 4 lines"
        raise LineError(lines[-1][0], cause) if lines else InputError(cause)
    numbers, shifted = nasa7.parse_coefficients(lines)
    intervals, doubt = nasa7.intervals(numbers, header.Tmin, header.Tmid or Tmid, header.Tmax)
    if shifted:
        report("repaired", f"the coefficients on line {shifted[0]} are out of their columns")
    if doubt:
        report("warning", doubt)
    return intervals, sum(numbers[14:])


def _formula(header: Header, elements: str, prose: Prose, report: Reporter) -> Formula:
    """Take the formula from the `&` lines or the columns; failing those, from the name or the prose."""
    pairs = composition.in_words(elements) if elements else header.pairs
    if elements and not pairs:
        raise InputError(f"{quoted(elements.strip())} after & is not a list of elements and counts")
    if pairs and (formula := composition.to_formula(pairs)):
        return formula
    named = composition.from_name(header.name.split()[0], header.molar_mass)
    if found := named or burcat.formula_in_prose(prose.text, header.molar_mass):
        origin = "name" if named else "notes"
        report("repaired", f"columns 25-44 hold no elements; the formula {found} is from its {origin}")
        return found
    report("warning", "its elements cannot be read from columns 25-44, so it can be viewed but cannot react")
    return Formula()


def _phase(header: Header, formula: Formula, curve: Curve, report: Reporter) -> Phase:
    if is_solute_name(header.name.split()[0]):
        return "aqueous"
    if not header.phase:
        phase = guess_phase(header.name.split()[0], formula, curve)
        report("repaired", f"column 45 has no G, L, S or C; taken as {phase}")
        return phase
    if header.phase == "G":
        return "gas"
    named = burcat.phase_in_label(header.name)
    if header.phase == "L" and named != "aqueous":
        return "liquid"
    return "solid" if header.phase == "S" and named == "condensed" else named


def _name_records(reading: Reading, is_burcat: bool, by_first_word: bool) -> None:
    """Name each record by the first word of its label, as CHEMKIN does.

    Burcat's labels need more: `CH2 SINGLET` and `CH2 TRIPLET` are two species, also when they are copied
    into another file. `by_first_word` rules that out, for a mechanism that declares its species.
    """
    shared_words = set() if by_first_word else _words_of_several_species(reading.records)
    in_burcat_style, plain = [], []
    for record in reading.records:
        word, _, rest = record.label.partition(" ")
        if is_burcat or word in shared_words:
            in_burcat_style.append(record)
        else:
            name = record_name(word, record.formula, record.phase)
            plain.append(replace(record, name=name, label=word, citation=f"{rest} {record.citation}".strip()))
    named = plain + burcat.with_short_names(in_burcat_style, reading)
    reading.records = sorted(named, key=lambda record: record.line)


def _words_of_several_species(records: Sequence[Substance]) -> set[str]:
    """Return the first words that are followed by different descriptions (not dates) in different labels."""
    descriptions: dict[str, set[str]] = defaultdict(set)
    for record in records:
        word, _, rest = record.label.partition(" ")
        if record.citation and "/" not in rest and re.search("[A-Za-z]{3}", rest):
            descriptions[word].add(rest.upper())
    return {word for word, found in descriptions.items() if len(found) > 1}


def _report_unused(sections: Sections, context: _Context) -> None:
    """Report records below END, and declared species that have no record."""
    reading, file = context.reading, context.file
    for header, _, body in blocks(sections.after_end):
        if header and body:
            reading.report(
                "skipped", file, header[0], header[1].split()[0], "it stands after END; move it up to use it"
            )
    if sections.species and not reading.records and not reading.problems:
        raise NoDataError(
            file, "is a mechanism with no thermodynamic data of its own. Give its thermo file instead."
        )
    have = {record.label.split()[0].upper() for record in reading.records}
    if lacking := [name for name in sections.species if name.upper() not in have]:
        cause = (
            f"{len(lacking)} declared species have no record in this file: {quoted(' '.join(lacking), 200)}"
        )
        reading.report("warning", file, sections.species[lacking[0]], "", cause)
