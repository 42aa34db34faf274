"""Whether it is proved that no constitution of any phase lies below a plane of potentials."""

from __future__ import annotations

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.calphad.system import Conditions


def is_proved(conditions: Conditions, potentials: Floats) -> Flags:
    """A compound has one constitution, and an ideal phase one minimum, so the search can miss none."""
    convex = all(phase.is_ideal or not phase.freedom for phase in conditions.system.phases)
    return np.full(len(potentials), convex)
