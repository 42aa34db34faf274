"""What the solver, the totals and the certificate ask of a phase that is not ideal.

A model describes one mixture of the system by how it departs from ideal mixing. Arrays have a row for each
point, and `x` has the mole fractions of the mixture's own species. A model must be picklable.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

from thermoterm.engine.arrays import Flags, Floats, Indices

STABLE = -1


class Excess(NamedTuple):
    """What a mole of the phase has beyond the ideal mixture, in SI."""

    H: Floats
    S: Floats
    V: Floats


class PhaseModel(Protocol):
    phase: str  # the name of the mixture among the system's phases
    convex: bool  # G is convex in the amounts, so a stationary point is proved to be the minimum

    @property
    def assumption(self) -> str:
        """The model, as a phrase for a caption."""

    def log_gamma(self, T: Floats, P: Floats, x: Floats, present: Flags) -> Floats:
        """Return ln γ of each species. Where the phase is not `present`, `x` is that of its first drop."""

    def excess(self, T: Floats, P: Floats, x: Floats) -> Excess: ...

    def instability(self, T: Floats, P: Floats, x: Floats) -> Indices:
        """Search for a composition of lower G. Return the species that leads it, or STABLE."""

    def why_unstable(self, species: str) -> str: ...

    def warnings(self, T: Floats, P: Floats, x: Floats) -> list[str]:
        """Say where these states, in all of which the phase is present, strain the model."""
