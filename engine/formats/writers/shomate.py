"""Shomate coefficients as a spreadsheet, a row for each range. F holds the formation enthalpy."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.formats.polynomial_forms import SHOMATE
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.sheet import Cell, sheet
from thermoterm.engine.thermo.substance import Substance


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    return sheet(["Tmin (K)", "Tmax (K)", *SHOMATE.names, "transition"], ((r, _rows(r)) for r in records))


def _rows(record: Substance) -> list[list[Cell]]:
    return [
        [i.Tmin, i.Tmax, *SHOMATE.numbers(i), "yes" if i.transition else ""] for i in common.intervals(record)
    ]


WRITER = Writer(write, common.needs_real_elements, joins_adjacent=False)
