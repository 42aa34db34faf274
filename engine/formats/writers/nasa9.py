"""NASA Glenn `thermo.inp`, in the columns that CEA reads: NASA/TP-2002-211556, appendix A."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.states import RECORD_TAGS
from thermoterm.engine.constants import BAR
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.common import fixed
from thermoterm.engine.formats.writers.names import source_spelling
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin

_MOST_ELEMENTS = 5
_CEA_JOINS = (1000.0, 6000.0)  # CEA picks a gas's coefficients by these, whatever the record says
_EXPONENTS = "7 -2.0 -1.0  0.0  1.0  2.0  3.0  4.0  0.0"
_RANGES = "    200.00   1000.00   6000.00  20000."


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    """CEA wants the gases, then the condensed products, then the reactants."""
    lines = [*common.heading(about, BAR, "!"), "thermo", _RANGES]
    condensed_so_far: Counter[Formula] = Counter()
    products = sorted((r for r in records if not _is_reactant(r)), key=lambda record: not record.is_gas)
    for section, end in ((products, "END PRODUCTS"), (filter(_is_reactant, records), "END REACTANTS")):
        for record in section:
            if not record.is_gas:
                condensed_so_far[record.formula] += 1
            lines += _record(record, _phase_number(record, condensed_so_far[record.formula]))
        lines.append(end)
    return "\n".join(lines) + "\n"


def _phase_number(record: Substance, position: int) -> int:
    """Return 0 for a gas; else the source's number, or the position among its formula's condensed phases."""
    if record.is_gas:
        return 0
    stated = record.extra.get("phase_number")
    return stated if isinstance(stated, int) and 0 < stated < 100 else min(position, 99)


def _is_reactant(record: Substance) -> bool:
    return record.reactant_only or not record.curve


def _record(record: Substance, phase_number: int) -> list[str]:
    intervals = _intervals(record)
    lines = [
        f"{record.label:18}{common.ascii_line(common.remark(record))[:62]}",
        _second_line(record, len(intervals), phase_number),
    ]
    H298_H0 = "  " + fixed(round(record.H298_H0 or 0, 3), 15, 3)
    if not intervals:
        lines.append(f"{record.assigned_T:11.3f}{0:11.3f}0{'  0.0' * 8}{H298_H0}")
    for interval in intervals:
        a = [f"{x + 0.0:16.9E}".replace("E", "D") for x in (*interval.coefficients, interval.h, interval.s)]
        lines.append(f"{interval.Tmin:11.3f}{interval.Tmax:11.3f}{_EXPONENTS}{H298_H0}")
        lines += ["".join(a[:5]), "".join([*a[5:7], " " * 16, *a[7:]])]
    return [line.ljust(80) for line in lines]


def _second_line(record: Substance, interval_count: int, phase_number: int) -> str:
    code = common.ascii_line(str(record.extra.get("code", "")))
    elements = [f"{symbol.upper():2}{fixed(count, 6, 2)}" for symbol, count in record.formula.items()]
    elements += ["    0.00"] * (_MOST_ELEMENTS - len(elements))
    molar_mass = fixed(common.molar_mass_g(record), 13, 7)
    enthalpy = fixed(round(common.enthalpy_to_state(record), 3), 15, 3)
    return f"{interval_count:2} {code:6.6} {''.join(elements)}{phase_number:2}{molar_mass}{enthalpy}"


def _intervals(record: Substance) -> list[Interval]:
    """Split a gas's intervals at 1000 and 6000 K, repeating the coefficients, if that gives CEA's layout."""
    own = list(common.intervals(record)) if record.curve else []
    if not record.is_gas or record.reactant_only or _has_other_joins(record):
        return own
    split = []
    for interval in own:
        joins = [T for T in _CEA_JOINS if interval.Tmin < T < interval.Tmax]
        for low, high in pairwise([interval.Tmin, *joins, interval.Tmax]):
            split.append(replace(interval, Tmin=low, Tmax=high))
    return split


def _has_other_joins(record: Substance) -> bool:
    """Tell whether CEA would pick the wrong coefficients of a gas, by assuming its own joins."""
    own = common.intervals(record) if record.is_gas and not _is_reactant(record) else ()
    if not own:
        return False
    return own[0].Tmin >= _CEA_JOINS[0] or any(interval.Tmin not in _CEA_JOINS for interval in own[1:])


def _why_impossible(substance: Substance) -> str:
    if any(len(f"{count:.0f}.") > 6 for count in substance.formula.values()):
        return "having more atoms than six columns hold"
    has_assigned_enthalpy = substance.assigned_T is not None and substance.dfH298 is not None
    has_data = has_assigned_enthalpy or substance.curve
    if not has_data or not substance.formula or substance.relative_enthalpy:
        return common.needs_absolute_enthalpy(substance)
    return common.needs_pure_phase(substance) or common.too_many_elements(substance, _MOST_ELEMENTS)


def _caveats(record: Substance) -> list[str]:
    caveats = common.enthalpy_caveats(record)
    if _has_other_joins(record):
        template = "CEA takes a gas's intervals to meet at {} and {}, and these meet elsewhere"
        caveats.append(Note(template, *map(kelvin, _CEA_JOINS)))
    if any(float(fixed(count, 6, 2)) != count for count in record.formula.values()):
        caveats.append("Counts of atoms were rounded to six columns")
    return caveats


def _label(record: Substance) -> str:
    """The format has no field for solid or liquid, so the name must carry a tag."""
    label = source_spelling(record)
    is_nasas_own = "phase_number" in record.extra
    if record.phase in ("solid", "liquid") and not split_name(label).tag and not is_nasas_own:
        return f"{label}({RECORD_TAGS[record.phase]})"
    return label


WRITER = Writer(write, _why_impossible, caveats=_caveats, label=_label, name_width=15)
