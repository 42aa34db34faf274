"""SUPCRT's sequential files, such as slop07.dat and slop16.dat. Their units are calories, cm³ and bar.

A file has headed sections of blocks. Every block starts with a name and a structural formula, an
abbreviation and an elemental formula, and a reference. The lines of numbers after those depend on the
section, and `_BUILDERS` has a function for each section that is read.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.states import RECORD_TAGS, Phase
from thermoterm.engine.constants import CALORIE, T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.composition import to_formula
from thermoterm.engine.formats.heating import Step, heated
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.numbers import try_number

_UNKNOWN = 999999.0
_NAME_WIDTH = 21
_HEADING = re.compile(
    r"^[ \t]*(?:(minerals) that (?:do not undergo|undergo (one|two|three)) phase transitions?"
    r"|(gases)|(aqueous) species)[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE,
)
_TRANSITIONS = {"": 0, "one": 1, "two": 2, "three": 3}
_COUNTS_AT_END = re.compile(r"\s*[0-9]+\s+minerals that do not", re.IGNORECASE)
_ELEMENT = re.compile(r"([A-Za-z]{1,2})(?:\(([0-9]{1,6}(?:\.[0-9]{1,6})?)\)+|(?=$))")
# These are listed as minerals, but are liquid or melt at one of their transitions.
_NOT_SOLID: dict[str, Phase] = {
    "QUICKSILVER": "liquid",
    "SELENIUM": "condensed",
    "SULFUR": "condensed",
    "TIN": "condensed",
}
_BOILING_ENTROPY = 60.0  # J/(mol K) per atom; a transition that gains more is vaporisation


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


def recognise(text: str) -> bool:
    return bool(_HEADING.search(text) and re.search(r"(?im)^\s*ref\s*:", text))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading, unread = Reading("slop"), 0
    for block in _blocks(text):
        if block.section not in _BUILDERS:
            unread += 1
            continue
        try:
            reading.keep(replace(_BUILDERS[block.section](block), file=file, line=block.line))
        except InputError as error:
            reading.skip(file, block.line, block.name, error)
    reading.records = _with_polymorph_tags(reading.records)
    reading.note("A slop file is in calories and at 1 bar. Volumes are not used.")
    if unread:
        reading.note(f"Its {unread} aqueous species were not read.")
    return reading


def _blocks(text: str) -> Iterator[Block]:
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


def _mineral(block: Block) -> Substance:
    return _pure_substance(block, _NOT_SOLID.get(block.name.upper(), "solid"))


def _gas(block: Block) -> Substance:
    return _pure_substance(block, "gas")


_BUILDERS: dict[str, Callable[[Block], Substance]] = {"minerals": _mineral, "gases": _gas}


def _pure_substance(block: Block, phase: Phase) -> Substance:
    """The lines are dfG, dfH, S and V; then Cp for each range, with its transition; then Tmax."""
    if len(block.numbers) != block.transitions + 3:
        raise InputError(f"it has {len(block.numbers)} lines of numbers, not {block.transitions + 3}")
    formula = _formula(block.elements)
    dfG, dfH, S, _ = _numbers(*block.numbers[0], 4)
    if S == _UNKNOWN:
        raise InputError("it has no entropy")
    has_enthalpy = dfH != _UNKNOWN
    curve, notes = _curve(block, dfH if has_enthalpy else 0.0, S, sum(formula.values()))
    return Substance(
        f"{_stem(block, formula)}({RECORD_TAGS[phase]})",
        formula,
        phase,
        curve,
        label=block.name,
        citation=f"SUPCRT {block.reference}",
        dfH298=round(dfH * CALORIE, 6) if has_enthalpy else None,
        relative_enthalpy=not has_enthalpy,
        aliases=_common_names(block),
        notes=tuple(notes),
        extra={} if dfG == _UNKNOWN else {"dfG298": round(dfG * CALORIE, 6)},
    )


def _curve(block: Block, H298: float, S298: float, atoms: float) -> tuple[Polynomial, list[str]]:
    """Integrate Cp = a + b T/1000 + c 100000/T² through the transitions, and say what was assumed."""
    *ranges, last = block.numbers[1:]
    steps, notes, heat = list[Step](), list[str](), 0.0
    for number, line in ranges:
        is_last = len(steps) == block.transitions
        a, b, c, *transition = _numbers(number, line, 3 if is_last else 7)
        high = _numbers(*last, 1)[0] if is_last else transition[0]
        if not T_REF < high < _UNKNOWN:
            raise LineError(last[0] if is_last else number, "it has no upper limit above 298.15 K")
        terms = {-2.0: float(f"{c * 1e5:.12g}"), 0.0: a, 1.0: float(f"{b * 1e-3:.12g}")}
        steps.append(Step(high, terms, "solid", heat))
        heat = 0.0 if is_last else transition[1]
        if heat == _UNKNOWN:
            heat = 0.0
            notes.append(f"The file gives no heat for the transition at {high:g} K, so none is added.")
        if heat * CALORIE / high > _BOILING_ENTROPY * atoms:
            notes.append(f"It boils at {high:g} K. The file's range above that is left out.")
            break
    first, *rest = heated(steps, H298, S298)  # in calories, like the steps
    return Polynomial((first, *(replace(interval, transition=True) for interval in rest)), CALORIE), notes


def _numbers(number: int, line: str, count: int) -> list[float]:
    values = [try_number(word) for word in line.split()]
    if len(values) != count or any(value is None or not abs(value) < 1e12 for value in values):
        raise LineError(number, f"expected {count} number{'s' * (count > 1)}, not {quoted(line.strip())}")
    return [value for value in values if value is not None]


def _formula(elements: str) -> Formula:
    """Read `Ca(1)C(1)O(3)`, with the file's usual slips: a doubled bracket, no last count, a final (s)."""
    text = re.sub(r"(?i)(?:[+-]\(0\))?(?:\(s\))?$", "", elements.strip(), count=1)
    if not text or _ELEMENT.sub("", text):
        raise InputError(f"{quoted(elements)} is not a fixed formula")
    formula = to_formula((symbol, count or "1") for symbol, count in _ELEMENT.findall(text))
    if not formula.is_real:
        raise InputError(f"{quoted(elements)} has an unknown element")
    return formula


def _stem(block: Block, formula: Formula) -> str:
    """Return the structural formula as it is usually written, or else the elements in the file's order."""
    for text in (block.structure, block.name):
        text = re.sub(r"\(s\)$|,g$", "", text).replace("*", "·")
        text = re.sub(r"H20$", "H2O", text)
        text = re.sub(r"\((?!OH\))([A-Za-z0-9]+)\)(?![0-9])", r"\1", text.replace("(1)", ""))
        text = re.sub(r"Al([0-9]?)Al([0-9]?)", lambda m: f"Al{int(m[1] or 1) + int(m[2] or 1)}", text)
        if "," not in text and try_formula(text) == formula:
            return text
    return "".join(symbol + (f"{count:g}" if count != 1 else "") for symbol, count in formula.items())


def _common_names(block: Block) -> tuple[str, ...]:
    """Return the names among a block's first two words: `ALBITE,LOW` gives `low albite`."""
    names = []
    for text in (block.name, block.structure):
        text = re.sub(r"(?i),(?:g|cr)$", "", text)
        if re.search("[A-Za-z]{3}", text) and not (
            re.search(r"[()]|[A-Za-z][0-9]", text) or _is_formula(text)
        ):
            name, _, form = text.lower().partition(",") if text[0].isalpha() else (text.lower(), "", "")
            words = (name, form) if form[:1].isdigit() else (form, name)
            names.append(re.sub("-(?=(?:mon|di)?oxide|sulfide)", " ", " ".join(words).strip()))
    return tuple(name for name in dict.fromkeys(names) if name not in ("nitric", "nitrous"))  # cut short


def _is_formula(text: str) -> bool:
    return not text.isupper() and try_formula(text) is not None


def _with_polymorph_tags(records: list[Substance]) -> list[Substance]:
    """Where several records share a formula and state, tell them apart: ZnS(sphalerite), ZnS(wurtzite)."""
    counts = Counter((record.formula, record.phase) for record in records)
    stems: dict[Formula, str] = {}
    named = []
    for record in records:
        if counts[record.formula, record.phase] > 1 and record.aliases:
            stem = stems.setdefault(record.formula, record.name.rpartition("(")[0])
            word = record.aliases[0].replace(" ", "-")
            is_polymorph = record.phase == "solid" and word[0].isalpha() and not _is_organic(record.formula)
            name = f"{stem}({word})" if is_polymorph else f"{stem},{word}({RECORD_TAGS[record.phase]})"
            record = replace(record, name=name)
        named.append(record)
    return named


def _is_organic(formula: Formula) -> bool:
    return "C" in formula and "H" in formula
