"""SUPCRT's sequential files, such as slop07.dat and slop16.dat. Their units are calories, cm³ and bar."""

import re
from collections import Counter
from dataclasses import replace

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.states import RECORD_TAGS, Phase
from thermoterm.engine.constants import CALORIE, T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.heating import Step, heated
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.formats.slop_blocks import (
    UNKNOWN,
    Block,
    has_sections,
    read_blocks,
    read_formula,
    read_numbers,
)
from thermoterm.engine.formats.slop_solutes import SoluteBuilder
from thermoterm.engine.formats.solutes import HKF_NOTE
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance

# These are listed as minerals, but are liquid or melt at one of their transitions.
_NOT_SOLID: dict[str, Phase] = {
    "QUICKSILVER": "liquid",
    "SELENIUM": "condensed",
    "SULFUR": "condensed",
    "TIN": "condensed",
}
_BOILING_ENTROPY = 60.0  # J/(mol K) per atom; a transition that gains more is vaporisation


def recognise(text: str) -> bool:
    return has_sections(text) and bool(re.search(r"(?im)^\s*ref\s*:", text))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading, blocks = Reading("slop"), list(read_blocks(text))
    solutes = SoluteBuilder([block for block in blocks if block.section == "aqueous"])
    builders = {"minerals": _mineral, "gases": _gas, "aqueous": solutes.build}
    for block in blocks:
        if block.section == "aqueous" and (name := solutes.repeated_as(block)):
            reading.report("duplicate", file, block.line, block.name, f"it is {name}, which is used")
            continue
        try:
            reading.keep(replace(builders[block.section](block), file=file, line=block.line))
        except InputError as error:
            reading.skip(file, block.line, block.name, error)
    for block, repair in solutes.repairs:
        reading.report("repaired", file, block.line, block.name, repair)
    reading.records = _with_polymorph_tags(reading.records)
    reading.note("A slop file is in calories and at 1 bar. The volumes of minerals are not used.")
    if any(record.is_solute for record in reading.records):
        reading.note(HKF_NOTE)
    return reading


def _mineral(block: Block) -> Substance:
    return _pure_substance(block, _NOT_SOLID.get(block.name.upper(), "solid"))


def _gas(block: Block) -> Substance:
    return _pure_substance(block, "gas")


def _pure_substance(block: Block, phase: Phase) -> Substance:
    """The lines are dfG, dfH, S and V; then Cp for each range, with its transition; then Tmax."""
    if len(block.numbers) != block.transitions + 3:
        raise InputError(f"it has {len(block.numbers)} lines of numbers, not {block.transitions + 3}")
    formula = read_formula(block.elements)
    dfG, dfH, S, _ = read_numbers(*block.numbers[0], 4)
    if S == UNKNOWN:
        raise InputError("it has no entropy")
    has_enthalpy = dfH != UNKNOWN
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
        extra={} if dfG == UNKNOWN else {"dfG298": round(dfG * CALORIE, 6)},
    )


def _curve(block: Block, H298: float, S298: float, atoms: float) -> tuple[Polynomial, list[str]]:
    """Integrate Cp = a + b T/1000 + c 100000/T² through the transitions, and say what was assumed."""
    *ranges, last = block.numbers[1:]
    steps, notes, heat = list[Step](), list[str](), 0.0
    for number, line in ranges:
        is_last = len(steps) == block.transitions
        a, b, c, *transition = read_numbers(number, line, 3 if is_last else 7)
        high = read_numbers(*last, 1)[0] if is_last else transition[0]
        if not T_REF < high < UNKNOWN:
            raise LineError(last[0] if is_last else number, "it has no upper limit above 298.15 K")
        terms = {-2.0: float(f"{c * 1e5:.12g}"), 0.0: a, 1.0: float(f"{b * 1e-3:.12g}")}
        steps.append(Step(high, terms, "solid", heat))
        heat = 0.0 if is_last else transition[1]
        if heat == UNKNOWN:
            heat = 0.0
            notes.append(f"The file gives no heat for the transition at {high:g} K, so none is added.")
        if heat * CALORIE / high > _BOILING_ENTROPY * atoms:
            notes.append(f"It boils at {high:g} K. The file's range above that is left out.")
            break
    first, *rest = heated(steps, H298, S298)  # in calories, like the steps
    return Polynomial((first, *(replace(interval, transition=True) for interval in rest)), CALORIE), notes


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
        if counts[record.formula, record.phase] > 1 and record.aliases and not record.is_solute:
            stem = stems.setdefault(record.formula, record.name.rpartition("(")[0])
            word = record.aliases[0].replace(" ", "-")
            is_polymorph = record.phase == "solid" and word[0].isalpha() and not _is_organic(record.formula)
            name = f"{stem}({word})" if is_polymorph else f"{stem},{word}({RECORD_TAGS[record.phase]})"
            record = replace(record, name=name)
        named.append(record)
    return named


def _is_organic(formula: Formula) -> bool:
    return "C" in formula and "H" in formula
