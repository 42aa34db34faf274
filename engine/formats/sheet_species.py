"""Who a spreadsheet's rows are about: name, formula, phase and standard pressure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import formulas_in_name, record_name
from thermoterm.engine.chemistry.notation import split_name, split_tag, try_formula
from thermoterm.engine.errors import quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.phases import guess_phase, phase_of_word
from thermoterm.engine.formats.pressure import note_stated, standard_pressure
from thermoterm.engine.formats.reading import IssueKind, LineError, Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.thermo.substance import Substance

_IVTANTHERMO_TAG = re.compile(r"\(([+-]+[0-9]?|[0-9][+-])?([gcl])(?:;([^()]+))?\)$")


@dataclass
class Table:
    """One table of a sheet, and where its records go."""

    layout: Layout
    file: str
    preamble: str  # the text above it
    options: ReadOptions
    reading: Reading
    trusts_case: bool = True  # False if its names are all in capitals, as NACL is
    elements: set[str] = field(default_factory=set)  # of the names that spell only one formula

    def report(self, kind: IssueKind, line: int, name: str, cause: str) -> None:
        self.reading.report(kind, self.file, line, name, cause)


class Species(NamedTuple):
    label: str
    rows: list[Row]


def first_text(species: Species, table: Table, key: str) -> str:
    return next(filter(None, (table.layout.text(row, key) for row in species.rows)), "")


def first_value(species: Species, table: Table, key: str, formula: Formula) -> float | None:
    """Return a number that belongs to the species, from whichever row has it."""
    values = (table.layout.value(row, key, mass_of(formula)) for row in species.rows)
    return next((value for value in values if value is not None), None) if key in table.layout else None


def mass_of(formula: Formula) -> float | None:
    return formula.molar_mass if formula.is_real else None


def survey_names(labels: Sequence[str], table: Table) -> None:
    """Learn from all the names how to read one that could be two formulas, such as `co` or `SIO2`."""
    plain = [_plain_label(label) for label in labels]
    spellings = [formulas_in_name(label) for label in plain]
    stems = (split_name(label).stem for label, found in zip(plain, spellings, strict=True) if found)
    table.trusts_case = not any(stem.isupper() and not try_formula(stem) and stem.isalnum() for stem in stems)
    if not table.trusts_case:
        spellings = [formulas_in_name(label, trust_case=False) for label in plain]
    table.elements = {symbol for found in spellings if len(found) == 1 for symbol in found[0]}


def formula_of(species: Species, table: Table) -> Formula:
    """Take the formula column or else the name."""

    def report(kind: IssueKind, cause: str) -> None:
        table.report(kind, species.rows[0].line, species.label, cause)

    stated = first_text(species, table, "formula")
    text = _plain_label(stated or species.label)
    found = formulas_in_name(text, bool(stated) or table.trusts_case)
    chosen = [formula for formula in found if len(found) == 1 or table.elements.issuperset(formula.atoms)]
    if len(chosen) == 1:
        if not stated and (len(found) > 1 or not try_formula(text)):
            report("repaired", f"its name is read as {chosen[0]}; add a formula column if that is wrong")
        return chosen[0]
    if pairs := composition.in_words(stated):
        return composition.to_formula(pairs)
    cause = f"could be {' or '.join(map(str, found[:4]))}" if found else "is not a formula"
    advice = "mend its letter case" if found else "mend it" if stated else "add a formula column"
    report("warning", f"it can be viewed but cannot react, as {quoted(text)} {cause}; {advice}")
    return Formula()


def finish(draft: Substance, species: Species, table: Table, usual_P0: float) -> Substance:
    """Give a record that has its formula and curve everything else."""
    label, word = _plain_label(species.label), first_text(species, table, "phase")
    phase = phase_of_word(word) if word else guess_phase(label, draft.formula, draft.curve)
    if phase is None:
        if not re.fullmatch(r"[\w'-]{1,20}", word):
            raise LineError(
                species.rows[0].line, f"the phase {quoted(word)} is not gas, liquid, solid or condensed"
            )
        label, phase = (
            label
            if split_name(label).tag
            else f"{label}({word if re.fullmatch('[IV]+', word) else word.lower()})",
            "solid",
        )
    if not word and not split_name(label).tag:
        table.reading.note("A name with no phase is taken as a gas, unless its entropy is too low for one.")
    if phase == "gas" and phase_of_word(split_tag(label)[1]) == "gas":
        label = split_tag(label)[0]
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


def name_in(texts: Sequence[str]) -> str:
    """Name a table that has no species column after the formula in its title, sheet or file name."""
    for text in texts:
        for word in re.split(r"[\s_:;]+|-(?=[a-zA-Z]{2})|,\s", text[:300]):
            word = (
                word.strip(",.#")
                if word.count("(") == word.count(")") and word[:1] != "("
                else word.strip("(),.")
            )
            stem = split_name(word).stem
            is_whole = word == text.strip()
            if (
                (is_whole or re.search(r"[0-9(]|[A-Z].*[A-Z]", word))
                and stem[:1].isupper()
                and try_formula(stem)
            ):
                return word
    return next((" ".join(text.split())[:60] for text in texts if text.strip()), "table")


def _pressure(species: Species, table: Table, usual: float) -> float:
    P0 = first_value(species, table, "P0", Formula())
    if P0 is None:
        return standard_pressure(table.preamble, usual, table.options, table.reading)
    if P0 <= 0:
        raise LineError(species.rows[0].line, "its standard pressure must be above 0")
    note_stated(P0, table.options, table.reading)
    return P0


def _plain_label(label: str) -> str:
    """Respell IVTANTHERMO's `O(+g)` and `C(c;graphite)`."""
    found = _IVTANTHERMO_TAG.search(label)
    if not found or not (found[1] or found[3]):
        return label
    stem = label[: found.start()] + "".join(sorted(found[1] or "", key=str.isdigit))
    if found[2] == "c":
        return f"{stem}({(found[3] or 'c').lower()})"
    return f"{stem}{',' + found[3] if found[3] else ''}({found[2]})"
