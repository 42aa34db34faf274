"""Cp, S and H against T as a spreadsheet. Two rows at one temperature are a step."""

from collections.abc import Iterator, Mapping, Sequence

from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.sheet import Cell, sheet
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.substance import Substance


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    """If any substance lacks a formation enthalpy, its H − H(298.15) stands in a column of its own."""
    enthalpies = sorted({_enthalpy_heading(record) for record in records})
    headings = ["T (K)", "Cp (J/mol/K)", "S (J/mol/K)", *enthalpies]
    return sheet(headings, ((record, _rows(record, enthalpies)) for record in records))


def _enthalpy_heading(record: Substance) -> str:
    return "H-H298 (kJ/mol)" if record.relative_enthalpy else "H (kJ/mol)"


def _rows(record: Substance, enthalpy_headings: list[str]) -> Iterator[list[Cell]]:
    table, own = record.curve, _enthalpy_heading(record)
    assert isinstance(table, Tabulated)
    for T, Cp, S, H in zip(table.T, table.Cp, table.S, table.H, strict=True):
        enthalpies = [round(H / 1e3, 7) if heading == own else None for heading in enthalpy_headings]
        yield [T, round(Cp, 6), round(S, 7), *enthalpies]


def _why_impossible(substance: Substance) -> str:
    if substance.relative_enthalpy:
        return common.needs_curve(substance)
    return common.needs_real_elements(substance)


WRITER = Writer(write, _why_impossible, joins_adjacent=False)
