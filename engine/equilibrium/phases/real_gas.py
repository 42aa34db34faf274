"""The gas as a phase model: fugacity coefficients from a cubic equation, and the test for a liquid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, row_max
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.equilibrium.phases.cubic import EQUATIONS, CubicFluid, CubicState, Root
from thermoterm.engine.equilibrium.phases.model import STABLE, Excess
from thermoterm.engine.equilibrium.species import GAS, MOST_NAMES, Species
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.fluid_lookup import critical_constants
from thermoterm.engine.units.notes import Note, pascal
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.definition import Interaction
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.thermo.substance import Substance

TRUSTED_PRESSURE = 500 * BAR  # at 1000 atm, Peng-Robinson misses the yield of ammonia by up to 5.7 points
MATTERS = 0.01  # a species with no constants is warned of above this mole fraction
NEARLY_PURE = 0.9
TRIAL_STEPS = 60


class RealGas:
    """`liquids` has, for each gas, the records of its pure condensed forms that are among the species."""

    phase = GAS
    convex = False

    def __init__(
        self, names: Sequence[str], fluid: CubicFluid, liquids: Sequence[Sequence[Substance]]
    ) -> None:
        self.names, self.fluid = np.array(names), fluid
        self._liquid_spans = [[span for record in records for span in record.spans] for records in liquids]

    @classmethod
    def of(
        cls,
        equation: str,
        gases: Sequence[Substance],
        interactions: Sequence[Interaction],
        store: Store,
        species: Sequence[Species] = (),
        among: Flags | None = None,
    ) -> RealGas:
        """Look up the constants of the gases, or only of those flagged in `among`.

        An interaction of other substances is passed over.
        """
        constants = np.full((len(gases), 3), np.nan)
        for place, gas in enumerate(gases):
            if among is None or among[place]:
                constants[place] = critical_constants(gas, store) or np.nan
        kij = np.zeros((len(gases), len(gases)))
        for first, second, value in interactions:
            rows, columns = (_places(name, gases, store) for name in (first, second))
            kij[np.ix_(rows, columns)] = kij[np.ix_(columns, rows)] = value
        pure = [
            one.substance for one in species if one.is_pure or (one.in_water and not one.substance.is_solute)
        ]
        liquids = [[record for record in pure if record.formula == gas.formula] for gas in gases]
        return cls([gas.name for gas in gases], CubicFluid(EQUATIONS[equation], constants, kij), liquids)

    @property
    def assumption(self) -> str:
        return f"{self.fluid.equation.name} gas"

    @property
    def notes(self) -> list[str]:
        notes = [f"The gas follows the {self.fluid.equation.name} equation. Condensed phases have no volume."]
        if len(ideal := self.names[~self.fluid.known]):
            notes.append(f"Taken as ideal, for want of critical constants: {listed(ideal, MOST_NAMES)}.")
        return notes

    def log_gamma(self, T: Floats, P: Floats, x: Floats, present: Flags) -> Floats:
        state = self.fluid.state(T, P, x)
        # An absent gas whose only root is a liquid's would compete with that liquid's own record.
        return np.asarray(state.log_phi * (present | ~state.is_liquid)[:, None])

    def excess(self, T: Floats, P: Floats, x: Floats) -> Excess:
        return _departures(T, P, x, self.fluid.state(T, P, x))

    def stable_excess(self, T: Floats, P: Floats, x: Floats) -> Excess:
        """Like `excess`, but as a liquid where that has the lower G, as a feed may be."""
        gas, liquid = (_departures(T, P, x, self.fluid.state(T, P, x, root)) for root in ("gas", "liquid"))
        return Excess(*np.where(liquid.H - T * liquid.S < gas.H - T * gas.S, liquid, gas))

    def instability(self, T: Floats, P: Floats, x: Floats) -> Indices:
        """Michelsen's tangent-plane test, from Wilson's K values and from the likeliest pure liquids."""
        fluid, leading = self.fluid, np.full(len(T), STABLE)
        # Above the critical temperature of all its species, a gas forms no liquid.
        rows = np.flatnonzero(((x[:, fluid.known] > 1e-12) & (T[:, None] < fluid.Tc)).any(axis=1))
        if not len(rows):
            return leading
        T, P, x = T[rows], P[rows], x[rows]
        state, y = fluid.state(T, P, x), x[:, fluid.known]
        volatility = fluid.Pc / P[:, None] * np.exp(5.373 * (1 + fluid.omega) * (1 - fluid.Tc / T[:, None]))
        volatility = volatility.clip(1e-200)
        likeliest = np.argsort(-y / volatility, axis=1)
        heaviest = np.flatnonzero(fluid.known)[likeliest[:, 0]]
        found = np.where(state.is_liquid, heaviest, STABLE)
        starts: list[tuple[Floats, Root]] = [(y / volatility, "liquid"), (y * volatility, "gas")]
        starts += [(np.eye(y.shape[1])[column], "liquid") for column in likeliest.T[:3]]
        for start, root in starts:
            splits, trial = self._trial_phase(T, P, x * np.exp(state.log_phi), start, root)
            splits &= (found == STABLE) & ~self._has_own_record(T, trial)
            found[splits] = (trial.argmax(axis=1) if root == "liquid" else heaviest)[splits]
        leading[rows] = found
        return leading

    def why_unstable(self, species: str) -> str:
        return (
            f"A liquid rich in {species} would form, so a gas alone is not the equilibrium. Liquid mixtures "
            "are not modelled: raise the temperature or lower the pressure."
        )

    def warnings(self, T: Floats, P: Floats, x: Floats) -> list[str]:
        warnings: list[str] = []
        if P.max() > TRUSTED_PRESSURE:
            template = "The {} equation is only a rough guide above {}."
            warnings.append(Note(template, self.fluid.equation.name, pascal(TRUSTED_PRESSURE)))
        if len(ideal := self.names[~self.fluid.known & (x.max(axis=0) > MATTERS)]):
            warnings.append(
                f"Over {MATTERS:.0%} of the gas, but ideal for want of critical constants: "
                f"{listed(ideal, MOST_NAMES)}."
            )
        return warnings

    def _trial_phase(
        self, T: Floats, P: Floats, fugacities: Floats, start: Floats, root: Root
    ) -> tuple[Flags, Floats]:
        """Descend from `start` by successive substitution. Return where G falls, and the composition."""
        known = self.fluid.known
        trial, total = np.zeros(fugacities.shape), np.zeros(len(T))
        trial[:, known] = start / start.sum(axis=1, keepdims=True)
        rows = np.arange(len(T))
        for _ in range(TRIAL_STEPS):
            log_phi = self.fluid.state(T[rows], P[rows], trial[rows], root).log_phi
            amounts = fugacities[rows] * np.exp(np.minimum(-log_phi, 600)) * known
            amounts /= amounts.sum(axis=1, keepdims=True)
            # The tangent-plane distance of the trial itself, which needs no convergence to be a proof.
            terms = trial[rows] * (np.log(trial[rows] / fugacities[rows]) + log_phi)
            total[rows] = np.where(trial[rows] > 0, terms, 0.0).sum(axis=1)
            going = row_max(np.abs(amounts - trial[rows])) > 1e-7
            trial[rows[going]] = amounts[going]
            if not len(rows := rows[going]):
                break
        return total < -1e-7, trial

    def _has_own_record(self, T: Floats, trial: Floats) -> Flags:
        """Flag the liquids that are nearly a pure substance with a record. The record has then decided."""
        covered = np.zeros(len(T), bool)
        for column in np.flatnonzero((trial > NEARLY_PURE).any(axis=0)).tolist():
            for low, high in self._liquid_spans[column]:
                covered |= (trial[:, column] > NEARLY_PURE) & (low <= T) & (high >= T)
        return covered


def require_interactions(
    gas: RealGas, gases: Sequence[Substance], pairs: Sequence[Interaction], store: Store
) -> None:
    """Refuse a k_ij that would do nothing."""
    for pair in pairs:
        first, second = (_places(name, gases, store) for name in pair[:2])
        for name, places in ((pair.first, first), (pair.second, second)):
            if not places:
                raise InputError(f"{name} has a kij, but is not among the gases.")
            if not gas.fluid.known[places].any():
                raise InputError(f"{name} has a kij, but no critical constants.")
        if set(first) & set(second):
            raise InputError(f"A kij needs two different gases; got {pair.first} and {pair.second}.")


def _places(name: str, gases: Sequence[Substance], store: Store) -> list[int]:
    meant = {record.name for record in store.select([name])}
    return [place for place, gas in enumerate(gases) if gas.name in meant]


def _departures(T: Floats, P: Floats, x: Floats, state: CubicState) -> Excess:
    g = np.einsum("ns,ns->n", x, state.log_phi)
    return Excess(R * T * state.h, R * (state.h - g), (state.Z - 1) * R * T / P)
