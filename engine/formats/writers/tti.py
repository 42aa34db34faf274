"""TTI's archives G and K, in the layout that formats/tti.py reads."""

from collections.abc import Mapping, Sequence

from thermoterm.engine.constants import ATM, CALORIE
from thermoterm.engine.formats import tti
from thermoterm.engine.formats.transport import ANGSTROM
from thermoterm.engine.formats.tti_zero import DULONG_PETIT_STEP, NASA_STEPS, step_from_records
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.thermo.substance import Substance

_LEGEND = """\
! TTI polynomials. None is published, so this layout is thermoterm's own.
! In cal and mol, with x = T/1000; H is zero for the elements at 293.15 K:
!   H = aI + sum(a_i x^i)    S = aS + 0.001 (a1 ln x + sum(i/(i-1) a_i x^(i-1)))
! RANGE Tmin Tmax aS aI a1 ...    ELEMENT symbol H(298.15)-H(293.15)    LJ sigma/A eps/k"""


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    symbols = sorted({symbol for record in records for symbol in record.formula})
    steps = {symbol: _step(symbol, records) for symbol in symbols}
    lines = [f"TTI {tti.VERSION}", *common.heading(about, ATM, "!"), _LEGEND, ""]
    lines += [f"ELEMENT {symbol:2} {step:.4f}" for symbol, step in steps.items()]
    for archive in "GK":
        lines += ["", f"ARCHIVE {archive}"]
        for record in records:
            if record.is_gas == (archive == "G"):
                lines += ["", *_record(record, steps)]
    return "\n".join([*lines, "", "END", ""])


def _step(symbol: str, records: Sequence[Substance]) -> float:
    """Return an element's H(298.15) − H(293.15) in calories, rounded as it is written.

    Even a rough value leaves reaction enthalpies exact, because all the records use the same one.
    """
    joules = NASA_STEPS.get(symbol) or step_from_records(symbol, records) or DULONG_PETIT_STEP
    return round(joules / CALORIE, 4)


def _record(record: Substance, steps: Mapping[str, float]) -> list[str]:
    counts = (f"{symbol} {count:.12g}" for symbol, count in record.formula.items())
    lines = [f"SUBSTANCE {record.label}", f"FORMULA {' '.join(counts)}"]
    lines.append(f"MASS {common.molar_mass_g(record):.10g}")
    if not record.is_gas:
        lines.append(f"PHASE {record.phase}")
    if record.lennard_jones:
        lines.append(f"LJ {record.lennard_jones[0] / ANGSTROM:.10g} {record.lennard_jones[1]:.10g}")
    if remark := common.remark(record):
        lines.append(f"CITATION {remark[:900]}")
    form = tti.GAS if record.is_gas else tti.CONDENSED
    zero = -sum(count * steps[symbol] for symbol, count in record.formula.items())
    for interval in common.intervals(record):
        numbers = (interval.Tmin, interval.Tmax, *form.numbers(interval, zero))
        if interval.transition:
            lines.append("TRANSITION")
        lines.append(f"RANGE {' '.join(f'{number + 0.0:.14g}' for number in numbers)}")
    return lines


def _caveats(record: Substance) -> list[str]:
    if all(symbol in NASA_STEPS for symbol in record.formula):
        return []
    return [
        "For elements that NASA lacks, the shift to TTI's zero of enthalpy is from the source's own record "
        "of the element, or else from Cp = 3R"
    ]


WRITER = Writer(write, common.needs_absolute_enthalpy, caveats=_caveats)
