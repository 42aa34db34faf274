"""NASA's fits of viscosity and conductivity, from the bundled trans.inp."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.store import places
from thermoterm.engine.store.identity import is_excited
from thermoterm.engine.thermo.substance import Substance

_TO_SI = {"V": 1e-7, "C": 1e-4}  # from µP, and from µW/(cm K)


class Fit(NamedTuple):
    """ln y = A ln T + B/T + C/T² + D. The first and last intervals also serve beyond their ends."""

    intervals: Floats  # rows of Tmin, Tmax, A, B, C, D
    to_SI: float

    def at(self, T: Floats) -> Floats:
        A, B, C, D = self.intervals[np.searchsorted(self.intervals[:-1, 1], T), 2:].T
        return np.asarray(self.to_SI * np.exp((A * np.log(T) + (B + C / T) / T + D).clip(-200, 200)))

    def is_outside(self, T: Floats) -> Flags:
        """Room temperature counts as inside a fit that starts at 300 K."""
        return np.asarray((0.99 * self.intervals[0, 0] > T) | (self.intervals[-1, 1] < T))


class Fits(NamedTuple):
    viscosity: dict[tuple[str, str], Fit]  # a pure gas is paired with itself
    conductivity: dict[str, Fit]


@cache
def bundled_fits() -> Fits:
    rows: dict[tuple[str, str, str], list[list[float]]] = {}
    first = second = ""
    for line in (places.bundled_folder() / "trans.inp").read_text("ascii").splitlines()[1:]:
        if not line.startswith(" "):
            first, second = line[:16].strip(), line[16:32].strip()
        elif line.strip():
            fields = [line[2:11], line[11:20], *(line[at : at + 15] for at in range(20, 80, 15))]
            numbers = [float(field.replace("E ", "E+")) for field in fields]
            rows.setdefault((line[1], first, second or first), []).append(numbers)
    fits = Fits({}, {})
    for (kind, first, second), intervals in rows.items():
        fit = Fit(np.array(intervals), _TO_SI[kind])
        if kind == "V":
            fits.viscosity[first, second] = fit
        else:
            fits.conductivity[first] = fit
    return fits


def name_in_fits(record: Substance) -> str | None:
    """Return what trans.inp calls a gas. If it may have isomers, the names must agree: HNC is not HCN."""
    name = _names_by_formula().get(record.formula)
    if name is None or is_excited(record):
        return None
    spellings = {text.removesuffix("(g)").upper() for text in (record.name, record.label, *record.aliases)}
    is_named = not spellings.isdisjoint([name.upper(), *name.upper().split(",")])
    atoms = record.formula.atoms
    is_halomethane = atoms.get("C") == 1 and set(atoms) <= {"C", "H", "F", "Cl"}
    return name if is_named or is_halomethane or sum(atoms.values()) <= 2 else None


@cache
def _names_by_formula() -> dict[Formula | None, str]:
    names = {name for pair in bundled_fits().viscosity for name in pair}
    return {try_formula(name.partition(",")[0].replace("CL", "Cl")): name for name in names}
