"""One record of a database: a substance in one phase."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.states import PURE_PHASES
from thermoterm.engine.chemistry.states import Phase as Phase
from thermoterm.engine.constants import BAR, T_REF, R
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.thermo.curves import Curve, Polynomial, Span, Tabulated

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from thermoterm.engine.thermo.curves import Array

PHASES = PURE_PHASES
CAUTION = "Caution:"  # starts a note that goes wherever its record is used


class State(NamedTuple):
    """Standard functions at 1 bar, in J, mol and K. H includes ΔfH(298.15 K)."""

    T: float
    Cp: float
    H: float
    S: float
    extrapolated: bool = False

    @property
    def G(self) -> float:
        return self.H - self.T * self.S


class Measurement(NamedTuple):
    quantity: str  # "Cp", "S", "H" or "H-H298"
    T: float
    value: float  # J and mol
    reference: str = ""


@dataclass(frozen=True, eq=False)
class Substance:
    name: str  # as shown; see chemistry.naming
    formula: Formula
    phase: Phase
    curve: Curve | None = None
    label: str = ""  # the source's own spelling
    source: str = ""
    citation: str = ""
    P0: float = BAR  # Pa; the standard pressure of the curve's entropy
    dfH298: float | None = None  # J/mol, as the source states it; with `assigned_T`, H at that temperature
    H298_H0: float | None = None  # J/mol
    stated_molar_mass: float | None = None  # kg/mol
    assigned_T: float | None = None  # K; for a reactant that has one enthalpy and no curve
    relative_enthalpy: bool = False  # H is only H - H(298.15): no use in reactions
    reactant_only: bool = False
    combined: bool = False  # runs through phases that its source also has one by one: used only by name
    estimated: str = ""  # by what method, if the numbers are an estimate
    aliases: tuple[str, ...] = ()  # common names
    cas: str = ""
    notes: tuple[str, ...] = ()
    references: tuple[str, ...] = ()
    measured: tuple[Measurement, ...] = ()
    lennard_jones: tuple[float, float] | None = None  # σ in m, ε/k in K
    fluid: Mapping[str, Any] = field(default_factory=dict)  # critical constants and correlations
    extra: Mapping[str, Any] = field(default_factory=dict)  # what only one format has; plain TOML values
    file: str = ""  # where it was read, for messages
    line: int = 0

    @property
    def is_gas(self) -> bool:
        return self.phase == "gas"

    @property
    def is_solute(self) -> bool:
        return self.phase == "aqueous"

    @property
    def cautions(self) -> list[str]:
        """What every result that rests on this record must say."""
        marked = [f"{self.name}:{n.removeprefix(CAUTION)}" for n in self.notes if n.startswith(CAUTION)]
        return [f"{self.name} is an estimate: {self.estimated}"] * bool(self.estimated) + marked

    @property
    def remarks(self) -> list[str]:
        """The notes that are not cautions."""
        return [note for note in self.notes if not note.startswith(CAUTION)]

    @property
    def molar_mass(self) -> float:
        """In kg/mol, from the formula where it can be, since stated ones have misprints; else NaN."""
        return self.formula.molar_mass if self.formula.is_real else self.stated_molar_mass or math.nan

    @property
    def spans(self) -> tuple[Span, ...]:
        """The stretches of temperature that the curve holds for; usually one."""
        return self.curve.spans if self.curve else ()

    @property
    def Tmin(self) -> float | None:
        return self.spans[0][0] if self.spans else self.assigned_T

    @property
    def Tmax(self) -> float | None:
        return self.spans[-1][1] if self.spans else self.assigned_T

    @property
    def validity(self) -> str:
        if self.assigned_T is not None and not self.spans:
            return f"{self.assigned_T:g} K only"
        return describe_spans(self.spans)

    @property
    def formation_enthalpy(self) -> float | None:
        """H(298.15 K) in J/mol: from the curve if it reaches there, else as stated."""
        if self.relative_enthalpy or self.assigned_T not in (None, T_REF):
            return None
        return self.state(T_REF).H if self.covers(T_REF) else self.dfH298

    @property
    def entropy_shift(self) -> float:
        """What takes the curve's entropy to 1 bar."""
        return R * math.log(self.P0 / BAR) if self.is_gas else 0.0

    def covers(self, T: float) -> bool:
        return any(low <= T <= high for low, high in self.spans)

    def nearest_valid(self, T: float) -> float:
        self.require_curve()
        return min((min(max(T, low), high) for low, high in self.spans), key=lambda x: abs(x - T))

    def require_curve(self) -> Curve:
        if self.curve and self.spans:
            return self.curve
        if self.assigned_T is not None:
            raise InputError(
                f"{self.name} has only an enthalpy at {self.assigned_T:g} K, and no Cp or entropy. "
                "It can be a feed in an equilibrium."
            )
        raise InputError(f"{self.name} has no usable temperature range in {self.source or 'its source'}.")

    def state(self, T: float, extrapolate: bool = False, above: bool = False) -> State:
        """Return the functions at T. Extrapolation holds Cp; `above` takes the upper side of a step."""
        curve, edge = self.require_curve(), self.nearest_valid(T)
        if edge != T and not extrapolate:
            raise RangeError(f"{self.name} has data for {self.validity}, not for {T:g} K.")
        Cp, H, S = curve.at(edge, above if edge == T else edge < T)
        return State(T, Cp, H + Cp * (T - edge), S + self.entropy_shift + Cp * math.log(T / edge), edge != T)

    def states(self, T: Array) -> tuple[Array, Array, Array, NDArray[np.bool_]]:
        """Return Cp, H, S and which points are extrapolated, for a flat array of temperatures."""
        import numpy as np

        curve = self.require_curve()
        edge = np.clip(T, *self.spans[0])
        for span in self.spans[1:]:
            other = np.clip(T, *span)
            edge = np.where(abs(other - T) < abs(edge - T), other, edge)
        Cp, H, S = curve.over(edge)
        return Cp, H + Cp * (T - edge), S + self.entropy_shift + Cp * np.log(T / edge), edge != T


def cautions(substances: Iterable[Substance]) -> list[str]:
    return [text for substance in dict.fromkeys(substances) for text in substance.cautions]


def describe_spans(spans: Iterable[Span]) -> str:
    return " and ".join(f"{low:g}-{high:g} K" for low, high in spans) or "no temperature"


def continues(first: Substance, second: Substance) -> bool:
    """Tell whether `second` carries the same substance on from where `first` ends."""
    if not (first.curve and second.curve and first.spans and second.spans):
        return False
    keys = ("name", "formula", "phase", "P0", "relative_enthalpy")
    same = all(getattr(first, key) == getattr(second, key) for key in keys)
    if isinstance(first.curve, Polynomial) and isinstance(second.curve, Polynomial):
        meet = math.isclose(first.curve.limits[1], second.curve.limits[0], abs_tol=1e-3)
        return same and meet and first.curve.scale == second.curve.scale
    are_tables = isinstance(first.curve, Tabulated) and isinstance(second.curve, Tabulated)
    return same and are_tables and first.curve.limits[1] == second.curve.limits[0]


def join_records(records: Iterable[Substance]) -> Substance:
    """Make one substance of records that continue each other, such as NASA's two `Fe(a)`."""
    parts = list(records)
    if len(parts) == 1:
        return parts[0]
    citation = " ".join(dict.fromkeys(part.citation for part in parts))
    return replace(parts[0], curve=_joined([part.require_curve() for part in parts]), citation=citation)


def _joined(curves: list[Curve]) -> Curve:
    if tables := [curve for curve in curves if isinstance(curve, Tabulated)]:
        columns = ((x for table in tables for x in getattr(table, key)) for key in ("T", "Cp", "H", "S"))
        return Tabulated(*map(tuple, columns))
    first, *rest = (curve for curve in curves if isinstance(curve, Polynomial))
    added = (replace(i, transition=True) if i is c.usable[0] else i for c in rest for i in c.intervals)
    return Polynomial((*first.intervals, *added), first.scale)
