"""A phase map's inputs, tables and plot."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine.cases.diagrams.outlines import corner_table, edges, extent_columns
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.constants import BAR
from thermoterm.engine.diagrams.phase_map import Assemblage, PhaseMap, phases_present
from thermoterm.engine.diagrams.polygons import area
from thermoterm.engine.equilibrium.parsing import PLAIN
from thermoterm.engine.equilibrium.result import joined, refuse_if_impossible
from thermoterm.engine.equilibrium.species import GAS
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Axis, Column, Fact, Plot, Point, Region, Report, Table
from thermoterm.engine.sweeps.grid import Sweep, Variable
from thermoterm.engine.units.ranges import parse_value

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.phase_map import MapCase

_CELLS, _FEWEST_CELLS, _MOST_CELLS = 24, 4, 200
_FIGURE_CELLS = 96
_LOG_FROM = 30.0  # a pressure that spans this ratio gets a log axis unasked
_SHARED = ("feed", "T", "P", "only", "omit", "ions", "solution", "source", "extrapolate")
_MAIN_GASES = 3
_FEW_REGIONS = 4


class _Traced:
    """A map's regions, largest first, and its boundaries, in the units of its axes."""

    def __init__(self, sweep: Sweep, axes: tuple[Variable, Variable], cells: int, progress: Progress) -> None:
        self.chart = chart = PhaseMap(sweep, axes)
        outlines = chart.trace(cells, progress)
        self.x, self.y = (
            Axis(v.name, v.unit, v.logarithmic, (float(v.values.min()), float(v.values.max()))) for v in axes
        )
        names = [_name(assemblage) for assemblage in chart.assemblages]
        self.loops = dict(sorted(outlines.loops().items(), key=lambda pair: -sum(map(area, pair[1]))))
        self.regions = [
            Region(names[k], [_placed(chart, loop) for loop in own]) for k, own in self.loops.items()
        ]
        self.boundaries = [(names[a], names[b], _placed(chart, path)) for a, b, path in outlines.boundaries()]

    def plot(self, caption: str, refine: bool) -> Plot:
        chart, regions = self.chart, self.regions

        def finer() -> Plot:
            return _Traced(chart.sweep, chart.axes, _FIGURE_CELLS, no_progress).plot(caption, refine=False)

        all_gas = len(regions) > _FEW_REGIONS and all(GAS in phases for phases in chart.assemblages)
        if all_gas:
            regions = [region._replace(name=region.name.removeprefix(f"{GAS} + ")) for region in regions]
        series = [edges(path for _, _, path in self.boundaries)]
        said = caption + " Every field has gas." * all_gas
        plot = Plot(self.x, self.y, series, said, regions=regions, probe=partial(_probe, chart))
        return replace(plot, finer=finer) if refine else plot

    def data(self) -> dict[str, Any]:
        regions = [
            {
                "name": name,
                "phases": self.chart.assemblages[label],
                "polygon": polygon,
                "hole": area(loop) < 0,
            }
            for (label, loops), (name, polygons) in zip(self.loops.items(), self.regions, strict=True)
            for loop, polygon in zip(loops, polygons, strict=True)
        ]
        return {
            "axes": [
                {"name": a.name, "unit": a.unit, "log": a.log, "range": a.limits} for a in (self.x, self.y)
            ],
            "regions": regions,
            "boundaries": [{"between": [a, b], "points": path} for a, b, path in self.boundaries],
            "points_solved": sum(map(len, self.chart.results)),
            "precision": self.chart.precision,
        }

    def region_table(self) -> Table:
        shares = [100 * sum(map(area, loops)) for loops in self.loops.values()]
        return Table(
            [*extent_columns(self.regions, self.x, self.y, ".4g"), Column("area", shares, "%", ".1f")]
        )

    def boundary_table(self) -> Table:
        rows = [(k, *point, a, b) for k, (a, b, path) in enumerate(self.boundaries, 1) for point in path]
        headings = (
            ("boundary", ""),
            *((a.name, a.unit) for a in (self.x, self.y)),
            ("between", ""),
            ("and", ""),
        )
        return Table(
            [Column(name, [row[k] for row in rows], unit) for k, (name, unit) in enumerate(headings)]
        )


def map_report(case: MapCase, progress: Progress) -> Report:
    shared = {name: getattr(case, name) for name in (*_SHARED, "standard_pressure", "transport")}
    sweep, store = EquilibriumCase(**shared).sweep(), case.store()
    sweep = Sweep(sweep.problem, [_scaled(variable, case.P) for variable in sweep.variables])
    traced = _Traced(sweep, _axes(sweep, case.across.strip()), _cells(case.cells), progress)
    result, regions = refuse_if_impossible(joined(traced.chart.results)), traced.regions
    held = [v for v in sweep.variables if v.field in ("T", "P") and len(v.values) == 1]
    alone = [f"{regions[0].name} is stable over the whole map; widen the ranges."] * (len(regions) == 1)
    used = [one.substance.source for one in sweep.problem.system.species]
    return Report(
        f"Phase map of {' '.join(case.feed.split())}",
        traced.data,
        facts=[Fact(variable.name, float(variable.values[0]), variable.unit) for variable in held],
        tables={
            "regions": traced.region_table,
            "data": traced.boundary_table,
            "outlines": partial(corner_table, regions, traced.x, traced.y),
        },
        plots={"diagram": partial(traced.plot, _caption(sweep, held), refine=not case.cells.strip())},
        notes=[*store.notes, *result.notes, *alone],
        warnings=[*store.warnings, *result.warnings],
        sources=list(dict.fromkeys([*store.source_names, *used])),
        failed=not result.converged.all(),
    )


def _scaled(variable: Variable, typed_P: str) -> Variable:
    """Give a wide range of pressure a log axis, unless a step was typed."""
    wide = variable.field == "P" and variable.values.max() >= _LOG_FROM * variable.values.min()
    return replace(variable, logarithmic=True) if wide and typed_P.count(":") < 2 else variable


def _axes(sweep: Sweep, across: str) -> tuple[Variable, Variable]:
    varied = [variable for variable in sweep.varied if np.ptp(variable.values) > 0]
    if len(varied) != 2 or any(variable.field == "feed_T" for variable in varied):
        raise InputError(
            "A map needs a range, such as 600:1300, for exactly two of T, P and the amounts; "
            f"here {'that is ' + ', '.join(v.name for v in varied) if varied else 'none has one'}."
        )
    x, y = sorted(varied, key=lambda variable: (variable.field != "T", variable.field == "P"))
    names = [variable.name.removesuffix(" fed") for variable in (x, y)]
    if across and across not in (*names, x.name, y.name):
        raise InputError(f"The x axis cannot be {quoted(across)}. Use {names[0]} or {names[1]}.")
    return (y, x) if across in (names[1], y.name) else (x, y)


def _cells(text: str) -> int:
    cells = parse_value(text, PLAIN) if text.strip() else _CELLS
    if not _FEWEST_CELLS <= cells <= _MOST_CELLS:
        raise InputError(
            f"The grid can have {_FEWEST_CELLS} to {_MOST_CELLS} cells along an axis, not {cells:g}."
        )
    return int(cells)


def _name(assemblage: Assemblage) -> str:
    return " + ".join(assemblage) or "not solved"


def _placed(chart: PhaseMap, shares: list[Point]) -> list[Point]:
    x, y = (chart.values(axis, own).tolist() for axis, own in enumerate(np.array(shares).T))
    return list(zip(x, y, strict=True))


def _caption(sweep: Sweep, held: list[Variable]) -> str:
    state = [f"{v.values[0]:g} K" if v.field == "T" else f"{v.values[0] / BAR:g} bar" for v in held]
    models = [
        f"{s.name}: {'the given γ' if any(m.a or m.b for m in s.members) else 'ideal solution'}"
        for s in sweep.problem.definition.solutions
    ]
    model = "; ".join(["Ideal gas and pure condensed phases", *models])
    return f"{model}{'; at ' * bool(state)}{', '.join(state)}."


def _probe(chart: PhaseMap, x: float, y: float) -> str:
    """Solve at the cursor itself, so that the reading does not depend on the grid."""
    inside = [
        np.clip([value], v.values.min(), v.values.max()) for value, v in zip((x, y), chart.axes, strict=True)
    ]
    result = chart.solve(*inside)
    if not result.converged[0]:
        return f"not solved. {result.reason(0)}"
    amounts = (result.phase_moles * phases_present(result))[0]
    text = " + ".join(f"{amounts[i]:.3g} {result.phases[i]}" for i in np.flatnonzero(amounts)) + " (mol)"
    system = chart.sweep.problem.system
    fractions = result.mole_fractions[0] * system.is_gas * (amounts[system.phase_of] > 0)
    main = [i for i in np.argsort(-fractions)[:_MAIN_GASES] if fractions[i] >= 0.005]
    gases = ", ".join(f"{fractions[i]:.0%} {result.species[i].removesuffix('(g)')}" for i in main)
    return f"{text}; gas: {gases}" if gases else text
