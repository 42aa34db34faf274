"""Telling a true change of phases from one that only the end of some data causes."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.problem import EquilibriumProblem


class ChangeKind(StrEnum):
    TRANSITION = "transition"  # from one pure form of a formula to another
    REACTION = "reaction"
    END_OF_DATA = "end of data"


def kind_of_change(
    problem: EquilibriumProblem, vanishing: Sequence[int], appearing: Sequence[int], T: Floats
) -> ChangeKind:
    """Classify a change, given the indices of its phases and the temperatures on its two sides."""
    system = problem.solver_system
    changed = system.phase_starts[[*vanishing, *appearing]]
    polymorphs = system.polymorphs[np.isin(system.polymorphs, changed).any(axis=1)]
    some_form_has_data = system.functions.available(T)[:, polymorphs].any(axis=2)
    if not some_form_has_data.all():
        return ChangeKind.END_OF_DATA
    if len(vanishing) == len(appearing) == len(polymorphs) == 1 and system.is_pure[changed].all():
        return ChangeKind.TRANSITION
    return ChangeKind.REACTION
