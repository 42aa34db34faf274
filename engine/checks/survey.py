"""Records sampled all at once, so that a rule is a few array operations over a whole database."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermoterm.engine import limits
from thermoterm.engine.checks.coefficients import Coefficients, term_values
from thermoterm.engine.checks.table_cells import extra_columns
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.thermo.curves import Interval, Polynomial, Tabulated

if TYPE_CHECKING:
    from thermoterm.engine.chemistry.formula import Formula
    from thermoterm.engine.formats.reading import ReadIssue
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

_POINTS = 17


class Samples(NamedTuple):
    """Flat arrays, in J, mol and K: a grid over each interval, then each row of the tables."""

    owner: NDArray[np.intp]  # which record
    T: Array
    Cp: Array
    H: Array
    S: Array


class Survey:
    """What the rules look at: the records of one source, its reader's problems, and other sources."""

    def __init__(
        self,
        records: Sequence[Substance],
        problems: Sequence[ReadIssue] = (),
        others: Sequence[Source] = (),
        name: str = "",
    ) -> None:
        self.records, self.problems, self.others, self.name = records, problems, others, name
        self._printed: dict[Substance, Coefficients] = {}

    @cached_property
    def intervals(self) -> list[tuple[int, Interval]]:
        """Each usable interval, in order, with the index of its record."""
        curves = (record.curve for record in self.records)
        return [(n, i) for n, c in enumerate(curves) if isinstance(c, Polynomial) for i in c.usable]

    @cached_property
    def tables(self) -> list[tuple[int, Tabulated]]:
        return [(n, r.curve) for n, r in enumerate(self.records) if isinstance(r.curve, Tabulated)]

    @cached_property
    def grid(self) -> Array:
        """T, Cp, H and S by interval and point; the first and last points are the interval's ends."""
        out = np.empty((4, len(self.intervals), _POINTS))
        by_exponents = defaultdict(list)
        for row, (_, interval) in enumerate(self.intervals):
            by_exponents[interval.exponents].append(row)
        for exponents, rows in by_exponents.items():
            chosen = [self.intervals[row][1] for row in rows]
            numbers = np.array([(i.Tmin, i.Tmax, *i.coefficients, i.h, i.s) for i in chosen])
            out[0, rows] = T = sample_temperatures(numbers[:, :1], numbers[:, 1:2])
            out[1:, rows] = np.einsum("kqip,ik->qip", term_values(exponents, T), numbers[:, 2:])
        out[1:] *= self.scales[self.interval_owner, None]
        return out

    @cached_property
    def scales(self) -> Array:
        return np.array([r.curve.scale if isinstance(r.curve, Polynomial) else 1.0 for r in self.records])

    @cached_property
    def interval_owner(self) -> NDArray[np.intp]:
        return np.array([n for n, _ in self.intervals], dtype=np.intp)

    @cached_property
    def samples(self) -> Samples:
        owners = [np.repeat(self.interval_owner, _POINTS)]
        owners += [np.full(len(table.T), n) for n, table in self.tables]
        parts = [self.grid.reshape(4, -1), *(np.array([t.T, t.Cp, t.H, t.S]) for _, t in self.tables)]
        return Samples(np.concatenate(owners), *np.concatenate(parts, axis=1))

    @cached_property
    def is_gas(self) -> NDArray[np.bool_]:
        return np.array([record.is_gas for record in self.records], dtype=bool)

    @cached_property
    def by_formula(self) -> dict[Formula, list[Substance]]:
        """The records that have a curve and a formula."""
        groups = defaultdict(list)
        for record in self.records:
            if record.formula and record.spans:
                groups[record.formula].append(record)
        return dict(groups)

    @cached_property
    def columns(self) -> list[tuple[Substance, dict[str, Array]]]:
        """The records that print more than Cp, S and H, with those columns."""
        return [(r, columns) for r in self.records if "columns" in r.extra and (columns := extra_columns(r))]

    @cached_property
    def fluids(self) -> list[Fluid]:
        return [Fluid.of(record) for record in self.records if record.fluid]

    def printed(self, record: Substance) -> Coefficients:
        if record not in self._printed:
            self._printed[record] = Coefficients(record)
        return self._printed[record]

    def rounding(self, record: Substance, T: float, above: bool = False) -> Array:
        """Return how far the printed digits alone can move Cp, H and S at T."""
        if isinstance(record.curve, Polynomial):
            return self.printed(record).rounding(T, above)
        return np.zeros(3)

    def worst(self, excess: Array, tolerance: float) -> Iterator[tuple[Substance, int]]:
        """Yield each record in which `excess` passes `tolerance`, with the sample where it is largest."""
        over = np.flatnonzero(excess > tolerance)
        over = over[np.argsort(-excess[over], kind="stable")]
        owners, first = np.unique(self.samples.owner[over], return_index=True)
        for owner, sample in zip(owners.tolist(), over[first].tolist(), strict=True):
            yield self.records[owner], sample


def sample_temperatures(Tmin: Array | float, Tmax: Array | float, points: int = _POINTS) -> Array:
    """Return the grid over intervals. It starts no lower than 1 K, since ln T has no value at 0."""
    low, high = np.clip(Tmin, 1, limits.TEMPERATURE), np.clip(Tmax, 1, limits.TEMPERATURE)
    return np.asarray(low + (high - low) * (np.arange(points) / (points - 1)))
