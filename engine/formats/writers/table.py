"""Cp, S and H against T as a spreadsheet. Two rows at one temperature are a step."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.sheet import Cell, sheet
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.substance import Substance


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    """If any substance lacks a formation enthalpy, its H − H(298.15) stands in a column of its own."""
    kinds = sorted({record.relative_enthalpy for record in records})
    enthalpies = ["H-H298 (kJ/mol)" if relative else "H (kJ/mol)" for relative in kinds]
    return sheet(
        ["T (K)", "Cp (J/mol/K)", "S (J/mol/K)", *enthalpies], ((r, _rows(r, kinds)) for r in records)
    )


def _rows(record: Substance, kinds: list[bool]) -> list[list[Cell]]:
    table = record.curve
    assert isinstance(table, Tabulated)
    return [
        [
            T,
            round(Cp, 6),
            round(S, 7),
            *(round(H / 1e3, 7) if k == record.relative_enthalpy else None for k in kinds),
        ]
        for T, Cp, S, H in zip(table.T, table.Cp, table.S, table.H, strict=True)
    ]


def _obstacle(substance: Substance) -> str:
    return (
        common.needs_curve(substance)
        if substance.relative_enthalpy
        else common.needs_real_elements(substance)
    )


WRITER = Writer(write, _obstacle, joins=False)
