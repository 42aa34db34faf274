"""Gurvich's reduced Gibbs energy, in the `.ivt` layout."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.states import TYPED_TAGS
from thermoterm.engine.constants import ATM
from thermoterm.engine.formats.polynomial_forms import GURVICH
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.thermo.substance import Substance


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    return "\n\n".join(["\n".join(common.heading(about, ATM, ";")), *map(_record, records)]) + "\n"


def _record(record: Substance) -> str:
    dfH = round(common.enthalpy_to_state(record) / 1e3, 6)  # kJ/mol, as written
    H298_H0 = round((record.H298_H0 or 0) / 1e3, 6)
    counts = (f"{'e' if symbol == ELECTRON else symbol} {n:.12g}" for symbol, n in record.formula.items())
    intervals = common.intervals(record)
    lines = [
        record.label,
        common.one_line(record.aliases[0] if record.aliases else record.label).replace(";", ","),
        "0-?  0  00.00.00",  # accuracy class, table number and date: all unknown
        TYPED_TAGS["solid" if record.phase == "condensed" else record.phase],
        f"{len(record.formula)}      {'    '.join(counts)}",
        f"{common.molar_mass_g(record):.8f}   {dfH:.6f}   {H298_H0:.6f}",
        str(len(intervals)),
    ]
    for interval in intervals:
        f = [f"{number + 0.0: .15e}" for number in GURVICH.numbers(interval, (dfH - H298_H0) * 1e3)]
        lines += [f"{interval.Tmin:8}  {interval.Tmax:9}", "   ".join(f[:3]), "   ".join(f[3:6]), f[6]]
    remark = common.remark(record)
    return "\n".join([f"; {remark}", *lines] if remark else lines)


def _caveats(record: Substance) -> list[str]:
    caveats = common.enthalpy_caveats(record)
    if not record.H298_H0:
        caveats.append("With no H(298.15) - H(0), Φ is referred to H(298.15) in place of H(0)")
    if record.phase == "condensed":
        caveats.append("Marked as solid, though the source says only condensed")
    return caveats


def _why_impossible(substance: Substance) -> str:
    return (
        common.needs_absolute_enthalpy(substance)
        or common.needs_pure_phase(substance)
        or common.too_many_elements(substance, 10)
    )


def _label(record: Substance) -> str:
    return record.name.replace("/", "_").replace(";", ",")


WRITER = Writer(write, _why_impossible, caveats=_caveats, label=_label)
