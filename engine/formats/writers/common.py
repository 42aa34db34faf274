"""What several writers share."""

import math
import unicodedata
from collections.abc import Mapping

from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.pressure import named_pressure
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note


def needs_functions(substance: Substance) -> str:
    if substance.relative_enthalpy:
        return "having no formation enthalpy"
    return needs_curve(substance)


def needs_curve(substance: Substance) -> str:
    if not substance.formula:
        return "having no formula"
    return "" if substance.spans else "having no range of Cp and entropy"


def needs_real_elements(substance: Substance) -> str:
    return needs_functions(substance) or ("" if substance.formula.is_real else "having made-up elements")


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
    """Return the citation on one line, after anything that must not be lost with the metadata."""
    estimate = f"ESTIMATE ({record.estimated})." if record.estimated else ""
    return one_line(f"{estimate} {record.citation}")


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text).strip()


def ascii_line(text: str) -> str:
    """Fixed columns are counted in bytes."""
    plain = (
        char for char in unicodedata.normalize("NFKD", one_line(text)) if not unicodedata.combining(char)
    )
    return "".join(plain).encode("ascii", "replace").decode()


def molar_mass_g(record: Substance) -> float:
    """As the source states it, so that its masses carry over."""
    mass = record.stated_molar_mass or record.molar_mass
    return 0.0 if math.isnan(mass) else mass * 1e3


def known_enthalpy(record: Substance) -> float | None:
    return record.formation_enthalpy if record.dfH298 is None else record.dfH298


def enthalpy_to_state(record: Substance) -> float:
    """Return ΔfH(298.15 K) for a layout that must have one."""
    known = known_enthalpy(record)
    if known is None and record.spans:
        return record.state(T_REF, extrapolate=True).H
    return known or 0.0


def enthalpy_caveats(record: Substance) -> list[str]:
    unknown = known_enthalpy(record) is None
    return ["The stated ΔfH(298.15), on which H does not depend, is extrapolated"] if unknown else []


def fixed(value: float, width: int, decimals: int) -> str:
    """Fill a Fortran F field with at least so many decimals if they fit, and more if the value has them."""
    texts = [f"{value:#.{places}f}" for places in range(width)]
    texts = [text.replace("0.", ".", 1) if len(text) > width and abs(value) < 1 else text for text in texts]
    fitting = [text for text in texts if len(text) <= width] or [f"{value:.{max(width - 7, 0)}E}"]
    whole = (text for text in fitting[decimals:] if math.isclose(float(text), value, rel_tol=1e-12))
    return next(whole, fitting[-1]).rjust(width)
