"""What each point of a held pair must meet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Rows
from thermoterm.engine.equilibrium.system import System

TOLERANCE = 1e-9  # a state meets its target if it is about this close to it in ln T or ln P
EXTRAPOLATED_TEMPERATURES = (1.0, 1e5)  # K


@dataclass
class Goal(Rows):
    """A row for each point. Whichever of T and P is not held is a first guess."""

    b: Floats
    T: Floats
    P: Floats
    target: Floats  # the H, S or U
    V: Floats


def temperature_limits(system: System, b: Floats) -> Floats:
    """Return the lowest and highest T at which every element of each feed has some species with data."""
    lowest, highest = system.element_spans
    present = b[:, : len(system.elements)] > 0
    limits = np.where(present, lowest, 0.0).max(axis=1), np.where(present, highest, np.inf).min(axis=1)
    return np.asarray(np.clip(limits, *EXTRAPOLATED_TEMPERATURES))
