"""Who a spreadsheet's rows are about: name, formula, phase and standard pressure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import record_name
from thermoterm.engine.chemistry.notation import parse_formula, split_name, split_tag, try_formula
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.phases import guess_phase, phase_of_word
from thermoterm.engine.formats.pressure import note_stated, standard_pressure
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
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


def formula_of(species: Species, table: Table) -> Formula:
    """Take the formula column or else the name; `CO` is never read as `Co`, but `co` could be either."""
    stated = first_text(species, table, "formula")
    if found := composition.from_name(_plain_label(stated or species.label), None):
        if not stated and not try_formula(_plain_label(species.label)):
            cause = f"its name is read as the formula {found}; add a formula column if that is wrong"
            table.reading.report("repaired", table.file, species.rows[0].line, species.label, cause)
        return found
    if pairs := composition.in_words(stated):
        return composition.to_formula(pairs)
    cause = "its name does not spell one formula; add a formula column"
    if stated:
        try:
            parse_formula(stated)
        except InputError as error:
            cause = str(error).rstrip(".")
    table.reading.report(
        "warning",
        table.file,
        species.rows[0].line,
        species.label,
        f"it can be viewed but cannot react: {cause}",
    )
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
