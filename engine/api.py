"""The public Python functions for look-ups and reactions. Everything is SI: K, Pa, J, mol and kg."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thermoterm.engine.constants import T_REF
from thermoterm.engine.doubts.reactions import is_estimated, reaction_warnings
from thermoterm.engine.doubts.records import substance_warnings
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.reactions import read_reaction
from thermoterm.engine.store.search import search
from thermoterm.engine.store.store import Sources, open_store
from thermoterm.engine.units.ranges import require_temperature

Array = NDArray[np.float64]


def _no_flags() -> NDArray[np.bool_]:
    return np.zeros(0, bool)


@dataclass(frozen=True)
class Found:
    """A record that `find` lists. Its range is in K, and None if it has none."""

    name: str
    formula: str
    phase: str
    source: str
    Tmin: float | None
    Tmax: float | None


@dataclass(frozen=True)
class Properties:
    """One row for each temperature, at 1 bar. H includes ΔfH(298.15 K), and is NaN if the source has none."""

    T: Array
    substance: list[str]  # the record that was used
    Cp: Array
    S: Array
    H: Array
    G: Array
    extrapolated: NDArray[np.bool_]
    molar_mass: float
    notes: list[str]  # with the warnings
    warnings: list[str] = field(default_factory=list)  # what may make the values wrong
    estimated: NDArray[np.bool_] = field(default_factory=_no_flags)


@dataclass(frozen=True)
class ReactionProperties:
    """One row for each temperature, per mole of reaction as `equation` has it, at 1 bar."""

    equation: str
    T: Array
    dH: Array
    dS: Array
    dG: Array
    dCp: Array
    log10K: Array
    extrapolated: NDArray[np.bool_]
    crossings: list[float]  # where ΔG = 0, between the lowest and highest T
    notes: list[str]  # with the warnings
    warnings: list[str] = field(default_factory=list)  # what may make the values wrong
    estimated: NDArray[np.bool_] = field(default_factory=_no_flags)
    E: Array | None = None  # V; the standard reduction potential, for a half-reaction in water


def find(text: str = "", *, elements: str | list[str] = "", sources: Sources = None) -> list[Found]:
    """List the substances that match a formula or name and are made only of `elements`, best first."""
    entries = search(open_store(sources), text, elements if isinstance(elements, str) else ",".join(elements))
    return [Found(e.name, e.formula, e.phase, e.source, e.Tmin, e.Tmax) for e in entries]


def props(
    name: str, T: ArrayLike = T_REF, *, sources: Sources = None, extrapolate: bool = False
) -> Properties:
    """Return the functions of a substance at one temperature or several."""
    store, temperatures = open_store(sources), _temperatures(T)
    material = store.material(name, extrapolate)
    substances = [material.substance_at(T) for T in temperatures]
    kelvin, Cp, H, S, beyond = np.array([material.state(T) for T in temperatures]).T
    H = np.where([substance.relative_enthalpy for substance in substances], np.nan, H)
    doubts = substance_warnings(material, min(temperatures), max(temperatures))
    notes = [*store.notes, *store.warnings, *material.notes_at(min(temperatures), max(temperatures)), *doubts]
    estimated = np.array([one.is_estimated_at(T) for one, T in zip(substances, temperatures, strict=True)])
    names = [substance.name for substance in substances]
    functions = Cp, S, H, H - kelvin * S
    warnings = [*store.warnings, *doubts]
    return Properties(kelvin, names, *functions, beyond > 0, material.molar_mass, notes, warnings, estimated)


def reaction(
    equation: str, T: ArrayLike = T_REF, *, sources: Sources = None, extrapolate: bool = False
) -> ReactionProperties:
    """Balance an equation, keeping its coefficients if they balance, and return its functions."""
    store, temperatures = open_store(sources), _temperatures(T)
    balanced = read_reaction(equation, store, extrapolate, min(temperatures))
    rows = [balanced.at(T) for T in temperatures]
    low, high = min(temperatures), max(temperatures)
    doubts = reaction_warnings(balanced, temperatures)
    notes = [*store.notes, *store.warnings, *balanced.notes_at(low, high), *doubts]
    keys = ("T", "dH", "dS", "dG", "dCp", "log10K", "extrapolated")
    columns = {key: np.array([getattr(row, key) for row in rows]) for key in keys}
    columns["estimated"] = np.array([is_estimated(balanced, T) for T in temperatures])
    crossings = balanced.crossings(low, high)
    return ReactionProperties(
        balanced.equation(low, high),
        **columns,
        crossings=crossings,
        notes=notes,
        warnings=[*store.warnings, *doubts],
        E=np.array([balanced.potential(row.dG) for row in rows]) if balanced.electrons else None,
    )


def _temperatures(T: ArrayLike) -> list[float]:
    try:
        values = np.asarray(T, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        values = []
    if not values:
        raise InputError("T must be a number or an array of numbers, in K.")
    return [require_temperature(value) for value in values]
