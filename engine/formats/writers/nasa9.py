"""NASA Glenn `thermo.inp`, in the columns that CEA reads: NASA/TP-2002-211556, appendix A."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import BAR
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.common import fixed
from thermoterm.engine.formats.writers.names import source_spelling
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.thermo.substance import Substance

_ELEMENTS = 5
_CEA_CUTS = (1000.0, 6000.0)  # CEA picks a gas's coefficients by these, whatever the record says
_EXPONENTS = "7 -2.0 -1.0  0.0  1.0  2.0  3.0  4.0  0.0"
_RANGES = "    200.00   1000.00   6000.00  20000."


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    """CEA wants the gases, then the condensed products, then the reactants."""
    lines = [*common.heading(about, BAR, "!"), "thermo", _RANGES]
    phases: Counter[Formula] = Counter()
    products = sorted((r for r in records if not _is_reactant(r)), key=lambda record: not record.is_gas)
    for section, end in ((products, "END PRODUCTS"), (filter(_is_reactant, records), "END REACTANTS")):
        for record in section:
            phases[record.formula] += not record.is_gas
            lines += _record(record, phases[record.formula])
        lines.append(end)
    return "\n".join(lines) + "\n"


def _is_reactant(record: Substance) -> bool:
    return record.reactant_only or not record.curve


def _record(record: Substance, position: int) -> list[str]:
    intervals = _intervals(record)
    counts = [f"{symbol.upper():2}{fixed(count, 6, 2)}" for symbol, count in record.formula.items()]
    stated = record.extra.get("phase_number")
    phase = (
        0 if record.is_gas else stated if isinstance(stated, int) and 0 < stated < 100 else min(position, 99)
    )
    lines = [
        f"{record.label:18}{common.ascii_line(common.remark(record))[:62]}",
        f"{len(intervals):2} {common.ascii_line(str(record.extra.get('code', ''))):6.6} "
        + "".join([*counts, *["    0.00"] * (_ELEMENTS - len(counts))])
        + f"{phase:2}{fixed(common.molar_mass_g(record), 13, 7)}"
        + fixed(round(common.enthalpy_to_state(record), 3), 15, 3),
    ]
    last = "  " + fixed(round(record.H298_H0 or 0, 3), 15, 3)
    if not intervals:
        lines.append(f"{record.assigned_T:11.3f}{0:11.3f}0{'  0.0' * 8}{last}")
    for interval in intervals:
        a = [f"{x + 0.0:16.9E}".replace("E", "D") for x in (*interval.coefficients, interval.h, interval.s)]
        lines.append(f"{interval.Tmin:11.3f}{interval.Tmax:11.3f}{_EXPONENTS}{last}")
        lines += ["".join(a[:5]), "".join([*a[5:7], " " * 16, *a[7:]])]
    return [line.ljust(80) for line in lines]


def _intervals(record: Substance) -> list[Interval]:
    """Repeat a gas's coefficients across CEA's cuts, where that gives the layout that it expects."""
    own = list(common.intervals(record)) if record.curve else []
    if not record.is_gas or record.reactant_only or _off_cuts(record):
        return own
    return [
        Interval(low, high, i.exponents, i.coefficients, i.h, i.s)
        for i in own
        for low, high in pairwise([i.Tmin, *(T for T in _CEA_CUTS if i.Tmin < T < i.Tmax), i.Tmax])
    ]


def _off_cuts(record: Substance) -> bool:
    own = common.intervals(record) if record.is_gas and not _is_reactant(record) else ()
    return any(i.Tmin not in _CEA_CUTS for i in own[1:]) or any(i.Tmin >= _CEA_CUTS[0] for i in own[:1])


def _obstacle(substance: Substance) -> str:
    if any(len(f"{count:.0f}.") > 6 for count in substance.formula.values()):
        return "having more atoms than six columns hold"
    assigned = substance.assigned_T is not None and substance.dfH298 is not None
    printable = (assigned or substance.curve) and substance.formula and not substance.relative_enthalpy
    return common.too_many_elements(substance, _ELEMENTS) if printable else common.needs_functions(substance)


def _caveats(record: Substance) -> list[str]:
    caveats = common.enthalpy_caveats(record)
    if _off_cuts(record):
        caveats.append("CEA takes a gas's intervals to meet at 1000 and 6000 K, and these meet elsewhere")
    if any(float(fixed(count, 6, 2)) != count for count in record.formula.values()):
        caveats.append("Counts of atoms were rounded to six columns")
    return caveats


def _label(record: Substance) -> str:
    """The format has no field for solid or liquid; the name's tag says it."""
    label = source_spelling(record)
    if (
        record.phase in ("solid", "liquid")
        and not split_name(label).tag
        and "phase_number" not in record.extra
    ):
        return label + ("(L)" if record.phase == "liquid" else "(cr)")
    return label


WRITER = Writer(write, _obstacle, caveats=_caveats, label=_label, width=15)
