"""Identifying the species of a spreadsheet's rows: name, formula, phase and standard pressure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import formulas_in_name, record_name
from thermoterm.engine.chemistry.notation import split_name, split_tag, try_formula
from thermoterm.engine.chemistry.states import Phase, phase_of_word
from thermoterm.engine.errors import quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.phases import guess_phase, is_solute_name
from thermoterm.engine.formats.pressure import note_stated, standard_pressure
from thermoterm.engine.formats.reading import IssueKind, LineError, Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.thermo.substance import Substance

_IVTANTHERMO_TAG = re.compile(r"\(([+-]+[0-9]?|[0-9][+-])?([gcl])(?:;([^()]+))?\)$")


@dataclass
class Table:
    """One table of a sheet, and where its records go."""

    layout: Layout
    file: str
    texts: tuple[str, str]  # its own titles and footnotes, and those of the tables above it
    preamble: str  # all that, as `standard_pressure` reads it
    options: ReadOptions
    reading: Reading
    trusts_case: bool = True  # False if its names are all in capitals, as NACL is
    elements: set[str] = field(default_factory=set)  # of the names that spell only one formula
    stated_units: dict[str, list[str]] = field(default_factory=dict)  # by quantity, from outside the headings
    last_intervals: dict[str, Interval] = field(default_factory=dict)  # by formula; its next phase may go on

    def report(self, kind: IssueKind, line: int, name: str, cause: str) -> None:
        self.reading.report(kind, self.file, line, name, cause)


class Species(NamedTuple):
    label: str
    rows: list[Row]
    is_named: bool = True  # False if the label is only the title of its table
    titled_phase: Phase | None = None


def first_text(species: Species, table: Table, key: str) -> str:
    return next(filter(None, (table.layout.text(row, key) for row in species.rows)), "")


def first_value(species: Species, table: Table, key: str, formula: Formula) -> float | None:
    """Return a number that belongs to the species, from whichever row has it."""
    values = (table.layout.value(row, key, mass_of(formula)) for row in species.rows)
    return next((value for value in values if value is not None), None) if key in table.layout else None


def mass_of(formula: Formula) -> float | None:
    return formula.molar_mass if formula.is_real else None


def learn_letter_case(labels: Sequence[str], table: Table) -> None:
    """Learn from all the names how to read one that could be two formulas, such as `co` or `SIO2`."""
    names = [_in_our_spelling(label) for label in labels]
    table.trusts_case = not any(map(_is_formula_in_capitals, names))
    formulas = [formulas_in_name(name, table.trusts_case) for name in names]
    table.elements = {symbol for found in formulas if len(found) == 1 for symbol in found[0]}


def _is_formula_in_capitals(name: str) -> bool:
    """Tell whether a name, such as NACL, is a formula only once its letter case is changed."""
    stem = split_name(name).stem
    return stem.isupper() and stem.isalnum() and not try_formula(stem) and bool(formulas_in_name(name))


def _candidates(species: Species, table: Table) -> tuple[list[Formula], list[Formula]]:
    """Return the formulas that a species' text could spell, and the likely ones among them."""
    stated = first_text(species, table, "formula")
    if not (stated or species.is_named):
        return [], []
    found = formulas_in_name(_in_our_spelling(stated or species.label), bool(stated) or table.trusts_case)
    return found, found if len(found) == 1 else [f for f in found if table.elements.issuperset(f.atoms)]


def quiet_formula(species: Species, table: Table) -> Formula:
    """Like `formula_of`, but report nothing."""
    _, likely = _candidates(species, table)
    return likely[0] if len(likely) == 1 else Formula()


def stated_phase(species: Species, table: Table) -> Phase | None:
    """Return the state in the phase column, the name's tag or the title. Any other word is a polymorph."""
    word = first_text(species, table, "phase")
    tag = split_name(_in_our_spelling(species.label)[:200]).tag
    return phase_of_word(word) or ("solid" if word else phase_of_word(tag) or species.titled_phase)


def formula_of(species: Species, table: Table) -> Formula:
    """Return the formula in the formula column, or else the one that the name spells; empty if neither."""
    line = species.rows[0].line
    stated = first_text(species, table, "formula")
    text = _in_our_spelling(stated or species.label)
    if not (stated or species.is_named):
        cause = "it can be viewed but cannot react, as no title names one formula; state it with --table-of"
        table.report("warning", line, species.label, cause)
        return Formula()
    found, likely = _candidates(species, table)
    if len(likely) == 1:
        if not stated and (len(found) > 1 or not try_formula(text)):
            cause = f"its name is read as {likely[0]}; add a formula column if that is wrong"
            table.report("repaired", line, species.label, cause)
        return likely[0]
    if pairs := composition.in_words(stated):
        return composition.to_formula(pairs)
    table.report("warning", line, species.label, _no_formula_cause(text, found, bool(stated)))
    return Formula()


def _no_formula_cause(text: str, candidates: list[Formula], is_in_formula_column: bool) -> str:
    if candidates:
        fault = f"could be {' or '.join(map(str, candidates[:4]))}; correct its letter case"
    else:
        fault = f"is not a formula; {'correct it' if is_in_formula_column else 'add a formula column'}"
    return f"it can be viewed but cannot react, as {quoted(text)} {fault}"


def identified(draft: Substance, species: Species, table: Table, usual_P0: float) -> Substance:
    """Complete a record that has only its formula and data: name, phase, pressure, citation and place."""
    label, phase = _label_and_phase(draft, species, table)
    stem, tag = split_tag(label)
    if phase == "gas" and phase_of_word(tag) == "gas":
        label = stem  # `record_name` adds (g)
    return replace(
        draft,
        name=record_name(label, draft.formula, phase),
        phase=phase,
        label=species.label,
        P0=_pressure(species, table, usual_P0),
        cas=first_text(species, table, "cas"),
        citation=first_text(species, table, "citation"),
        file=table.file,
        line=species.rows[0].line,
    )


def _label_and_phase(draft: Substance, species: Species, table: Table) -> tuple[str, Phase]:
    """A word in the phase column that names no state is a polymorph, and becomes the name's tag."""
    label, word = _in_our_spelling(species.label), first_text(species, table, "phase")
    has_tag = bool(split_name(label).tag)
    if is_solute_name(label):
        return label, "aqueous"
    if not word:
        if species.titled_phase and not has_tag:
            return label, species.titled_phase
        if not has_tag:
            table.reading.note(
                "A name with no phase is taken as a gas, unless its entropy is too low for one."
            )
        return label, guess_phase(label, draft.formula, draft.curve)
    if phase := phase_of_word(word):
        return label, phase
    if not re.fullmatch(r"[\w'-]{1,20}", word):
        cause = f"the phase {quoted(word)} is not gas, liquid, solid, condensed or aqueous"
        raise LineError(species.rows[0].line, cause)
    tag = word if re.fullmatch("[IV]+", word) else word.lower()
    return label if has_tag else f"{label}({tag})", "solid"


def _pressure(species: Species, table: Table, usual: float) -> float:
    P0 = first_value(species, table, "P0", Formula())
    if P0 is None:
        return standard_pressure(table.preamble, usual, table.options, table.reading)
    if P0 <= 0:
        raise LineError(species.rows[0].line, "its standard pressure must be above 0")
    note_stated(P0, table.options, table.reading)
    return P0


def _in_our_spelling(label: str) -> str:
    """Respell IVTANTHERMO's `O(+g)` and `C(c;graphite)`."""
    found = _IVTANTHERMO_TAG.search(label)
    if not found or not (found[1] or found[3]):
        return label
    stem = label[: found.start()] + "".join(sorted(found[1] or "", key=str.isdigit))
    if found[2] == "c":
        return f"{stem}({(found[3] or 'c').lower()})"
    return f"{stem}{',' + found[3] if found[3] else ''}({found[2]})"
