"""CHEMKIN's THERMO block: NASA-7 in four lines of 80 columns, the upper range first."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.constants import ATM
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.common import fixed
from thermoterm.engine.formats.writers.names import source_spelling
from thermoterm.engine.thermo.substance import Substance

_LETTERS = {"gas": "G", "liquid": "L", "solid": "S", "condensed": "C"}


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    lines = [*common.heading(about, ATM, "!"), "THERMO ALL", "   300.000  1000.000  5000.000"]
    return "\n".join([*lines, *(line for record in records for line in _record(record)), "END", ""])


def _record(record: Substance) -> list[str]:
    intervals = common.intervals(record)
    low, high = intervals[0], intervals[-1]
    middle = low.Tmax
    if low is high and (low.Tmin < 1000 < low.Tmax or float(fixed(middle, 7, 2)) != middle):
        middle = 1000.0 if low.Tmin < 1000 < low.Tmax else (low.Tmin + low.Tmax) / 2
    pairs = [(symbol.upper(), f"{count:.12g}") for symbol, count in record.formula.items()]
    in_columns = len(pairs) <= 4 and all(len(count) <= 3 and "." not in count for _, count in pairs)
    composition = "".join(f"{symbol:2}{count:>3}" for symbol, count in pairs) if in_columns else ""
    limits = f"{fixed(low.Tmin, 10, 3)}{fixed(high.Tmax, 10, 3)} {fixed(middle, 7, 2)}"
    first = f"{record.label:24}{composition:20}{_LETTERS[record.phase]}{limits}      1"
    a = [f"{x + 0.0:15.8E}" for i in (high, low) for x in (*i.coefficients, i.h, i.s)]
    remark = common.ascii_line(common.remark(record))
    return [
        *([f"! {remark[:200]}"] if remark else []),
        *([first] if in_columns else [f"{first}&", " ".join(word for pair in pairs for word in pair)]),
        *(f"{''.join(a[5 * row : 5 * row + 5]):79}{row + 2}" for row in range(3)),
    ]


def _objection(substance: Substance) -> str:
    whole = all(count.is_integer() for count in substance.formula.values())
    return "" if whole else "fractional counts of atoms, which CHEMKIN and Cantera's ck2yaml refuse"


WRITER = Writer(write, common.needs_real_elements, _objection, label=source_spelling, width=18, joins=False)
