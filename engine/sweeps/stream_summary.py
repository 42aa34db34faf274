"""What must be remembered of blocks that have been written and dropped, to make remarks at the end."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.sweeps.rows import LABEL, RowSweep


@dataclass
class StreamSummary:
    """Plain values, fit for JSON. Points count from 0."""

    points: int = 0
    unsolved: int = 0
    first_unsolved: int = 0
    reason: str = ""
    unlisted: list[str] = field(default_factory=list)  # species that matter somewhere but have no column
    # The height and place of each extreme. Solved again, those points show all that a remark rests on.
    extremes: dict[str, tuple[float, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, block: RowSweep, result: Equilibrium, unlisted: list[str]) -> StreamSummary:
        failed = np.flatnonzero(~result.converged)
        tally = cls(len(result), len(failed), unlisted=unlisted)
        if len(failed):
            tally.first_unsolved, tally.reason = int(failed[0]), result.reason(int(failed[0]))
        inputs = np.column_stack([result.T, *(v.values for v in block.columns if v.field != LABEL)])
        shares = result.moles / result.moles.sum(axis=1, keepdims=True)
        heights = {"high": inputs, "low": -inputs, "share": shares}
        if may_extrapolate(block):
            heights["beyond"] = shares * result.extrapolated
        for kind, values in heights.items() if len(failed) < len(result) else ():
            values[failed] = -np.inf
            tally.extremes |= _peaks(kind, values)
        return tally

    def add(self, later: StreamSummary) -> None:
        if later.unsolved and not self.unsolved:
            self.first_unsolved, self.reason = self.points + later.first_unsolved, later.reason
        for key, (height, point) in later.extremes.items():
            if key not in self.extremes or height > self.extremes[key][0]:
                self.extremes[key] = height, self.points + point
        self.unlisted = list(dict.fromkeys([*self.unlisted, *later.unlisted]))
        self.unsolved += later.unsolved
        self.points += later.points


def may_extrapolate(sweep: RowSweep) -> bool:
    return sweep.problem.definition.extrapolate or bool(sweep.problem.definition.solutions)


def _peaks(kind: str, values: Floats) -> dict[str, tuple[float, int]]:
    return {f"{kind} {i}": (float(values[at, i]), at) for i, at in enumerate(values.argmax(axis=0).tolist())}
