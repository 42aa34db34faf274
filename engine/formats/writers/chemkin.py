"""CHEMKIN's THERMO block: NASA-7 in four lines of 80 columns, the upper range first."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.chemistry.states import TYPED_TAGS
from thermoterm.engine.constants import ATM
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.common import fixed
from thermoterm.engine.formats.writers.names import source_spelling
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.thermo.substance import Substance

_USUAL_TMID = 1000.0  # K


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    lines = [*common.heading(about, ATM, "!"), "THERMO ALL", "   300.000  1000.000  5000.000"]
    for record in records:
        lines += _record(record)
    return "\n".join([*lines, "END", ""])


def _record(record: Substance) -> list[str]:
    """A record with one interval has its coefficients twice."""
    intervals = common.intervals(record)
    low, high = intervals[0], intervals[-1]
    lines = []
    if remark := common.ascii_line(common.remark(record)):
        lines.append(f"! {remark[:200]}")
    lines += _header(record, low.Tmin, _middle_temperature(intervals), high.Tmax)
    numbers = (*high.coefficients, high.h, high.s, *low.coefficients, low.h, low.s)
    fields = [f"{number + 0.0:15.8E}" for number in numbers]  # adding 0.0 turns -0.0 into 0.0
    for row in range(3):
        lines.append(f"{''.join(fields[5 * row : 5 * row + 5]):79}{row + 2}")
    return lines


def _middle_temperature(intervals: Sequence[Interval]) -> float:
    """With one interval any Tmid will do, as long as rounding to its columns leaves it within the limits."""
    first = intervals[0]
    if len(intervals) > 1:
        return first.Tmax
    if first.Tmin < _USUAL_TMID < first.Tmax:
        return _USUAL_TMID
    prints_exactly = float(fixed(first.Tmax, 7, 2)) == first.Tmax
    return first.Tmax if prints_exactly else (first.Tmin + first.Tmax) / 2


def _header(record: Substance, Tmin: float, Tmid: float, Tmax: float) -> list[str]:
    """Return the first line, and an `&` line if the elements do not fit their columns."""
    pairs = [(symbol.upper(), f"{count:.12g}") for symbol, count in record.formula.items()]
    fit_columns = len(pairs) <= 4 and all(len(count) <= 3 and "." not in count for _, count in pairs)
    composition = "".join(f"{symbol:2}{count:>3}" for symbol, count in pairs) if fit_columns else ""
    limits = f"{fixed(Tmin, 10, 3)}{fixed(Tmax, 10, 3)} {fixed(Tmid, 7, 2)}"
    first = f"{record.label:24}{composition:20}{TYPED_TAGS[record.phase].upper()}{limits}      1"
    if fit_columns:
        return [first]
    return [f"{first}&", " ".join(f"{symbol} {count}" for symbol, count in pairs)]


def _why_impossible(substance: Substance) -> str:
    return common.needs_real_elements(substance) or common.needs_pure_phase(substance)


def _why_forced_only(substance: Substance) -> str:
    are_whole = all(count.is_integer() for count in substance.formula.values())
    return "" if are_whole else "fractional counts of atoms, which CHEMKIN and Cantera's ck2yaml refuse"


WRITER = Writer(
    write, _why_impossible, _why_forced_only, label=source_spelling, name_width=18, joins_adjacent=False
)
