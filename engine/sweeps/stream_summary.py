"""What is remembered of the blocks that have been written and dropped, for the notes and warnings."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.sweeps.rows import RowSweep


@dataclass
class StreamSummary:
    """Points count from 0. Checkpoints store these fields by name as JSON, so the names must stay."""

    points: int = 0
    unsolved: int = 0
    first_unsolved: int = 0
    reason: str = ""  # of that point
    unlisted: list[str] = field(default_factory=list)  # species that matter somewhere but have no column
    # The value and the point at which each species peaks, and at which each input is highest and lowest.
    # These points are solved again at the end, to write the warnings.
    extremes: dict[str, tuple[float, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, block: RowSweep, result: Equilibrium, unlisted: list[str]) -> StreamSummary:
        """Summarise one solved block."""
        failed = np.flatnonzero(~result.converged)
        summary = cls(points=len(result), unsolved=len(failed), unlisted=unlisted)
        if len(failed):
            summary.first_unsolved = int(failed[0])
            summary.reason = result.reason(summary.first_unsolved)
        if len(failed) < len(result):
            for kind, values in _values_to_watch(block, result).items():
                values[failed] = -np.inf
                for column, point in enumerate(values.argmax(axis=0).tolist()):
                    summary.extremes[f"{kind} {column}"] = float(values[point, column]), point
        return summary

    def add(self, later: StreamSummary) -> None:
        """Take in the summary of the block that follows these points."""
        if later.unsolved and not self.unsolved:
            self.first_unsolved, self.reason = self.points + later.first_unsolved, later.reason
        for key, (value, point) in later.extremes.items():
            if key not in self.extremes or value > self.extremes[key][0]:
                self.extremes[key] = value, self.points + point
        self.unlisted = list(dict.fromkeys([*self.unlisted, *later.unlisted]))
        self.unsolved += later.unsolved
        self.points += later.points


def _values_to_watch(block: RowSweep, result: Equilibrium) -> dict[str, Floats]:
    """Return arrays with a row for each point, of whose every column the maximum is wanted."""
    inputs = np.column_stack([result.T, *(variable.values for variable in block.inputs)])
    shares = result.moles / result.moles.sum(axis=1, keepdims=True)
    watched = {"high": inputs, "low": -inputs, "share": shares}
    if block.problem.may_extrapolate:
        watched["beyond"] = shares * result.extrapolated
    return watched
