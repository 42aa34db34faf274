"""An equilibrium table that is solved and handed on a block at a time, so that its size does not matter."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import thermoterm
from thermoterm.engine.cases.equilibrium.columns import Columns
from thermoterm.engine.equilibrium.result import refuse_if_impossible
from thermoterm.engine.equilibrium.species import listed
from thermoterm.engine.formats.record import to_record
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Report, Table
from thermoterm.engine.sweeps.blocks import Blocks, solve
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.engine.sweeps.rows import LABEL, RowSweep
from thermoterm.engine.sweeps.stream_summary import StreamSummary

if TYPE_CHECKING:
    from thermoterm.engine.cases.equilibrium.case import EquilibriumCase

Encode = Callable[[Table], bytes]  # runs on the workers, so it must pickle
SAMPLE = 3000  # points that choose the columns


class Stream:
    def __init__(self, case: EquilibriumCase, sweep: Sweep, table: str) -> None:
        self._case, self._workers, self.blocks = case, case.workers(), Blocks.of(sweep)
        self._sweep, size = self.blocks.sweep, sweep.size
        self._sampled = np.unique(
            np.r_[0, np.random.default_rng(0).choice(size, min(size, SAMPLE), False), size - 1]
        )
        sample = _by_default_method(self._sweep.take(self._sampled))
        self._sample = solve(sample)
        self._columns = Columns.of(table, sweep.problem.system, self._sample)
        first = sample.take(np.arange(1))
        self.pattern = self._columns.fill(first, self._sample[0])[0]  # has the columns of every block

    def key(self) -> str:
        """Return a digest of all that decides the rows: the program, the data, the points and the columns."""
        problem = self._sweep.problem
        records = [one.substance for one in problem.system.species]
        records += [
            record for one in problem.ingredients if one.material for record in one.material.substances
        ]
        about = thermoterm.__version__, problem.definition, self._columns, self.blocks.count
        digest = hashlib.sha256(repr(about).encode())
        digest.update(json.dumps(list(map(to_record, records)), sort_keys=True).encode())
        for v in (*self._sweep.variables, *self._sweep.columns):
            digest.update(repr((v.name, v.unit, len(v.values))).encode())
            digest.update(json.dumps(v.values.tolist()).encode() if v.field == LABEL else v.values.tobytes())
        return digest.hexdigest()

    def encoded(
        self, encode: Encode, progress: Progress, first: int = 0
    ) -> Generator[tuple[bytes, StreamSummary], None, None]:
        return self.blocks.answers(partial(_encoded, self._columns, encode), self._workers, progress, first)

    def summary(self, tally: StreamSummary) -> Report:
        """Return the remarks on a finished stream; raise if the input ruled out every point."""
        if tally.unsolved == tally.points:
            refuse_if_impossible(self._sample)
        telling = np.union1d(
            self._sampled, np.array([point for _, point in tally.extremes.values()], np.intp)
        )
        result = solve(_by_default_method(self._sweep.take(telling)))
        result, store = result[result.converged], self._case.store()
        notes = [*self._sweep.notes, *store.notes, *result.notes, *self._workers.notes]
        warnings = list(store.warnings)
        if tally.unsolved:
            count = f"{tally.unsolved:,} of {tally.points:,} points not solved"
            warnings.append(f"{count}, such as point {tally.first_unsolved + 1}. {tally.reason}")
        if tally.unlisted:
            notes.append(
                f"Above a trace at only a few points, and so given there under 'remarks': "
                f"{listed(tally.unlisted)}. The table 'traces' has a column for every species."
            )
        warnings += result.warnings
        return Report("", dict, notes=notes, warnings=warnings, failed=bool(tally.unsolved))


def _by_default_method(sweep: RowSweep) -> RowSweep:
    return replace(
        sweep, problem=replace(sweep.problem, definition=sweep.problem.definition.by_default_method())
    )


def _encoded(columns: Columns, encode: Encode, block: RowSweep) -> tuple[bytes, StreamSummary]:
    result = solve(block)
    table, unlisted = columns.fill(block, result)
    return encode(table), StreamSummary.of(block, result, unlisted)
