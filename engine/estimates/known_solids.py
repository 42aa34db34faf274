"""The solids that a store knows, and the increments fitted to them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.combine import summed
from thermoterm.engine.estimates.increments import Increments
from thermoterm.engine.fluids.integrate import anchored
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

FEWEST = 30  # compounds that a fit needs

_GRID = (T_REF, 400.0, 500.0, 600.0, 800.0, 1000.0)  # K; above it too few salts are still solid
_PLAUSIBLE = (1.0, 150.0)  # J/(mol K) per atom; a record beyond this is a misprint and would spoil the fit


class Solids:
    """The measured solids of a store that exist at 298.15 K, each through its polymorphs."""

    def __init__(self, substances: Iterable[Substance]) -> None:
        forms: dict[Formula, list[Substance]] = defaultdict(list)
        for substance in substances:
            if is_solid(substance) and not substance.estimated:
                forms[substance.formula].append(substance)
        at_room = (records for records in forms.values() if any(s.covers(T_REF) for s in records))
        self.materials = {
            records[0].formula: Material(next(s.name for s in records if s.covers(T_REF)), records)
            for records in at_room
        }
        self._fits: dict[tuple[str, float], Increments] = {}

    @cached_property
    def compounds(self) -> dict[Formula, Material]:
        return {formula: material for formula, material in self.materials.items() if len(formula) > 1}

    def unseen(self, formula: Formula) -> list[str]:
        """Return the elements that no other compound holds."""
        return [symbol for symbol in formula if not any(symbol in f and f != formula for f in self.compounds)]

    def increments(self, quantity: str, T: float) -> Increments:
        if (quantity, T) not in self._fits:
            values = {formula: summed([(1, m)], quantity, T) for formula, m in self.compounds.items()}
            low, high = _PLAUSIBLE
            values = {f: value for f, value in values.items() if low < value / sum(f.values()) < high}
            if len(values) < FEWEST:
                raise InputError(
                    f"The sources have {len(values)} solid compounds at {T:g} K, and fitting increments "
                    f"needs {FEWEST}. Add the source nasa, or name the constituents."
                )
            self._fits[quantity, T] = Increments(values)
        return self._fits[quantity, T]

    def increment_curve(self, formula: Formula, H298: float, S298: float) -> Polynomial:
        """Smooth the predictions of Cp by a + bT + c/T², exactly through the one for 298.15 K."""
        T = np.array(_GRID)
        Cp = np.array([self.increments("Cp", x).predict(formula) for x in _GRID])
        b, c = np.linalg.lstsq(np.column_stack([T - T_REF, T**-2 - T_REF**-2]), Cp - Cp[0])[0].tolist()
        a = float(Cp[0]) - b * T_REF - c / T_REF**2
        whole = Interval(T_REF, _GRID[-1], (-2.0, 0.0, 1.0), (c, a, b), 0.0, 0.0)
        return anchored([whole], H298, S298)


@lru_cache(maxsize=4)
def solids_of(store: Store) -> Solids:
    records: dict[str, list[Substance]] = {}
    for source in reversed(store.active):  # so that earlier sources win
        own: dict[str, list[Substance]] = defaultdict(list)
        for entry in source.entries:
            if entry.phase == "solid" and not (substance := source.substance(entry)).estimated:
                own[entry.formula].append(substance)
        records |= own
    return Solids(substance for forms in records.values() for substance in forms)


def is_solid(substance: Substance) -> bool:
    return substance.phase == "solid" and substance.formula.is_real and not substance.formula.charge


def bundled_solids() -> Solids:
    return solids_of(open_store(["nasa", "supplement"]))
