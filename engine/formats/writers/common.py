"""What several writers share: reasons to leave a substance out, comment lines, and fixed columns."""

import math
import unicodedata
from collections.abc import Mapping

from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.pressure import named_pressure
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note


def needs_absolute_enthalpy(substance: Substance) -> str:
    """Like the other `needs_` functions, return why a substance must be left out, or "" if it need not."""
    if substance.relative_enthalpy:
        return "having no formation enthalpy"
    return needs_curve(substance)


def needs_curve(substance: Substance) -> str:
    if not substance.formula:
        return "having no formula"
    return "" if substance.spans else "having no range of Cp and entropy"


def needs_real_elements(substance: Substance) -> str:
    return needs_absolute_enthalpy(substance) or (
        "" if substance.formula.is_real else "having made-up elements"
    )


def needs_pure_phase(substance: Substance) -> str:
    """Other programs would take a solute in these formats for a pure solid or liquid."""
    return "being a solute, which the format has no phase for" if substance.is_solute else ""


def too_many_elements(substance: Substance, most: int) -> str:
    return f"having more than {most} elements" if len(substance.formula) > most else ""


def intervals(record: Substance) -> tuple[Interval, ...]:
    assert isinstance(record.curve, Polynomial)
    return record.curve.intervals


def heading(about: Mapping[str, str], P0: float | None, mark: str) -> list[str]:
    """Return comment lines that keep the source's credit, and state the pressure as our readers expect."""
    lines = ["Written by thermoterm."]
    if P0:
        lines.append(Note("Standard pressure: {}", named_pressure(P0)))
    lines += [f"{key}: {about[key]}" for key in ("title", "origin", "licence") if key in about]
    return [f"{mark} {ascii_line(line)}"[:250] for line in lines]


def remark(record: Substance) -> str:
    """Return the citation on one line. Estimates and known faults come first, having no field."""
    estimate = f"ESTIMATE ({record.estimated})." if record.estimated else ""
    faults = [f"KNOWN FAULT: {fault}" for fault in record.faults]
    return one_line(" ".join([estimate, *faults, record.citation]))


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text).strip()


def ascii_line(text: str) -> str:
    """Return `text` as one line of ASCII, because other programs count fixed columns in bytes."""
    plain = (
        char for char in unicodedata.normalize("NFKD", one_line(text)) if not unicodedata.combining(char)
    )
    return "".join(plain).encode("ascii", "replace").decode()


def molar_mass_g(record: Substance) -> float:
    """Return g/mol, as the source states it if it does; 0 if it is unknown."""
    mass = record.stated_molar_mass or record.molar_mass
    return 0.0 if math.isnan(mass) else mass * 1e3


def known_enthalpy(record: Substance) -> float | None:
    """Return ΔfH(298.15 K) as the source states it, or else from the curve."""
    return record.formation_enthalpy if record.dfH298 is None else record.dfH298


def enthalpy_to_state(record: Substance) -> float:
    """Return ΔfH(298.15 K) for a layout that must have one."""
    known = known_enthalpy(record)
    if known is None and record.spans:
        return record.state(T_REF, extrapolate=True).H
    return known or 0.0


def enthalpy_caveats(record: Substance) -> list[str]:
    if known_enthalpy(record) is not None:
        return []
    return ["The stated ΔfH(298.15 K) is extrapolated, which does not affect H(T)"]


def fixed(value: float, width: int, decimals: int) -> str:
    """Fill a Fortran F field with at least so many decimals if they fit, and more if the value has them.

    >>> fixed(1000, 10, 3), fixed(0.94712, 6, 2)
    ('  1000.000', '.94712')
    """
    fitting = []  # by their number of decimals
    for places in range(width):
        text = f"{value:#.{places}f}"
        if len(text) > width and abs(value) < 1:
            text = text.replace("0.", ".", 1)
        if len(text) <= width:
            fitting.append(text)
    if not fitting:
        return f"{value:.{max(width - 7, 0)}E}".rjust(width)
    exact = (text for text in fitting[decimals:] if math.isclose(float(text), value, rel_tol=1e-12))
    return next(exact, fitting[-1]).rjust(width)
