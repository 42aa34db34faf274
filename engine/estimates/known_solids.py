"""The solids that a store knows, and the increments fitted to them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.increments import Increments
from thermoterm.engine.estimates.weighted_sum import value_or_nan
from thermoterm.engine.fluids.integrate import anchored
from thermoterm.engine.store.places import NASA_SOURCE, SUPPLEMENT_SOURCE
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin

FEWEST_COMPOUNDS = 30  # that a fit of increments needs

_FIT_TEMPERATURES = (T_REF, 400.0, 500.0, 600.0, 800.0, 1000.0)  # K; few salts are solid above these
# J/(mol K) per atom. A Cp or S outside these bounds is a misprint, and would spoil the fit.
_LOWEST_PER_ATOM, _HIGHEST_PER_ATOM = 1.0, 150.0


class KnownSolids:
    """The measured solids of a store that exist at 298.15 K, each with all its polymorphs."""

    def __init__(self, substances: Iterable[Substance]) -> None:
        polymorphs: dict[Formula, list[Substance]] = defaultdict(list)
        for substance in substances:
            if is_solid(substance) and not substance.estimated:
                polymorphs[substance.formula].append(substance)
        self.materials: dict[Formula, Material] = {}
        for formula, records in polymorphs.items():
            if at_298 := [record for record in records if record.covers(T_REF)]:
                self.materials[formula] = Material(at_298[0].name, records)
        self._fits: dict[tuple[str, float], Increments] = {}

    @cached_property
    def compounds(self) -> dict[Formula, Material]:
        return {formula: material for formula, material in self.materials.items() if len(formula) > 1}

    def unknown_elements(self, formula: Formula) -> list[str]:
        """Return the elements of a formula that are in no other known compound."""
        known = {symbol for other in self.compounds if other != formula for symbol in other}
        return [symbol for symbol in formula if symbol not in known]

    def increments(self, quantity: str, T: float) -> Increments:
        """Return the increments of Cp or S at T, fitted to the compounds that are solid there."""
        if (quantity, T) not in self._fits:
            self._fits[quantity, T] = Increments(self._values_to_fit(quantity, T))
        return self._fits[quantity, T]

    def increment_curve(self, formula: Formula, H298: float, S298: float) -> Polynomial:
        """Fit a + bT + c/T² to the predicted Cp, passing exactly through the prediction for 298.15 K."""
        T = np.array(_FIT_TEMPERATURES)
        Cp = np.array([self.increments("Cp", x).predict(formula) for x in _FIT_TEMPERATURES])
        b, c = np.linalg.lstsq(np.column_stack([T - T_REF, T**-2 - T_REF**-2]), Cp - Cp[0])[0].tolist()
        a = float(Cp[0]) - b * T_REF - c / T_REF**2
        whole = Interval(T_REF, _FIT_TEMPERATURES[-1], (-2.0, 0.0, 1.0), (c, a, b), 0.0, 0.0)
        return anchored([whole], H298, S298)

    def _values_to_fit(self, quantity: str, T: float) -> dict[Formula, float]:
        values = {}
        for formula, material in self.compounds.items():
            value = value_or_nan(material, quantity, T)
            if _LOWEST_PER_ATOM < value / sum(formula.values()) < _HIGHEST_PER_ATOM:
                values[formula] = value
        if len(values) < FEWEST_COMPOUNDS:
            template = (
                "The sources have {} solid compounds at {}, and fitting increments needs {}. "
                "Add the source {}, or name the constituents."
            )
            raise InputError(Note(template, len(values), kelvin(T), FEWEST_COMPOUNDS, NASA_SOURCE))
        return values


@lru_cache(maxsize=4)
def solids_of(store: Store) -> KnownSolids:
    """Return a store's solids. Each formula comes from the first source that has measured data for it."""
    records: dict[str, list[Substance]] = {}
    for source in reversed(store.active):  # so that earlier sources win
        own: dict[str, list[Substance]] = defaultdict(list)
        for entry in source.entries:
            if entry.phase == "solid" and not (entry.estimated or entry.faulty):
                own[entry.formula].append(source.substance(entry))
        records |= own
    return KnownSolids(substance for forms in records.values() for substance in forms)


def is_solid(substance: Substance) -> bool:
    return substance.phase == "solid" and substance.formula.is_real and not substance.formula.charge


def bundled_solids() -> KnownSolids:
    return solids_of(open_store([NASA_SOURCE, SUPPLEMENT_SOURCE]))
