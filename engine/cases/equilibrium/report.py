"""The report of an equilibrium: its facts, remarks and JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine.cases.equilibrium.plots import change_text, equilibrium_plots
from thermoterm.engine.cases.equilibrium.tables import boundary_digits, equilibrium_tables
from thermoterm.engine.cases.equilibrium.views import TOTALS, total
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Fact, Report
from thermoterm.engine.sweeps.grid import Boundary, Sweep

if TYPE_CHECKING:
    from thermoterm.engine.cases.equilibrium.case import EquilibriumCase

_BOUNDARY_FACTS = 4
_LONGEST_LABEL = 56  # leaves room for the value in 80 columns
_NEAREST = 3


def equilibrium_report(
    case: EquilibriumCase, sweep: Sweep, result: Equilibrium, progress: Progress
) -> Report:
    store, system = case.store(), sweep.problem.system
    boundaries = sweep.boundaries(result, progress) if len(sweep.varied) == 1 else []
    hold = "" if sweep.problem.definition.hold == "TP" else f" at constant {' and '.join(case.hold)}"
    return Report(
        f"Equilibrium of {' '.join(case.feed.split())}{hold}",
        lambda: _data(sweep, result, boundaries),
        facts=list(_facts(sweep, result, boundaries)),
        tables=equilibrium_tables(sweep, result, boundaries),
        plots=equilibrium_plots(sweep, result, case.along, boundaries),
        notes=[*store.notes, *result.notes],
        warnings=[*store.warnings, *result.warnings],
        sources=list(dict.fromkeys([*store.source_names, *(one.substance.source for one in system.species)])),
        failed=not result.converged.all(),
    )


def _facts(sweep: Sweep, result: Equilibrium, boundaries: Sequence[Boundary]) -> Iterator[Fact]:
    for name, unit, digits, values in (("T", "K", ".2f", result.T), ("P", "Pa", ".6g", result.P)):
        if (values == values[0]).all():
            yield Fact(name, float(values[0]), unit, digits)
    if len(result) == 1 and result.converged[0] and (nearest := _nearest(result, 0)):
        yield Fact(
            "Nearest to forming", ", ".join(f"{name} ({np.exp(f):.2g})" for name, f in nearest.items())
        )
    if len(boundaries) > _BOUNDARY_FACTS or any(len(change_text(b)) > _LONGEST_LABEL for b in boundaries):
        yield Fact("Phase changes", f"{len(boundaries)}, in the table 'boundaries'")
    else:
        for boundary in boundaries:
            unit = sweep.varied[0].unit
            yield Fact(f"{change_text(boundary)} at", boundary.value, unit, boundary_digits(unit))
    if result.method_moles is not None:
        distances = np.abs(result.method_moles - result.moles)
        if np.isfinite(distances).any():
            label = f"{sweep.problem.definition.method.title()} agrees to"
            yield Fact(label, float(np.nanmax(distances)), "mol", ".1e")


def _nearest(result: Equilibrium, row: int) -> dict[str, float]:
    f = np.where(result.phase_moles[row] == 0, result.driving_forces[row], -np.inf)
    return {result.phases[i]: float(f[i]) for i in np.argsort(-f)[:_NEAREST] if f[i] > -np.inf}


def _data(sweep: Sweep, result: Equilibrium, boundaries: Sequence[Boundary]) -> dict[str, Any]:
    columns = {"T": result.T, "P": result.P, "converged": result.converged}
    totals = {key: total(key, result).values.tolist() for key in TOTALS} | {"mass": result.mass.tolist()}
    names, amounts = [ingredient.name for ingredient in sweep.problem.ingredients], sweep.conditions().amounts
    certificate = result.certificate
    points = []
    for row in range(len(result)):
        feed = dict.fromkeys(names, 0.0)
        for name, amount in zip(names, amounts[row].tolist(), strict=True):
            feed[name] += amount
        point = {key: values[row].item() for key, values in columns.items()}
        point |= {"moles": dict(zip(result.species, result.moles[row].tolist(), strict=True)), "feed": feed}
        point |= {key: values[row] for key, values in totals.items()}
        point["phases"] = {
            result.phases[i]: n for i, n in enumerate(result.phase_moles[row].tolist()) if n > 0
        }
        point["nearest"] = _nearest(result, row)
        point["potentials"] = dict(zip(result.elements, result.potentials[row].tolist(), strict=True))
        point["certificate"] = {key: float(values[row]) for key, values in certificate.items()}
        points.append(point if point["converged"] else point | {"reason": result.reason(row)})
    located = [{"variable": sweep.varied[0].name, **boundary._asdict()} for boundary in boundaries]
    return {"points": points, "boundaries": located, "left_out": result.left_out}
