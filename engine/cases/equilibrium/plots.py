"""The plots of a sweep: any result along one variable, with the others to step through."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.cases.equilibrium.views import TOTALS, View, total, views
from thermoterm.engine.constants import BAR
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.report import Axis, Mark, Plot, Series, Slices
from thermoterm.engine.sweeps.grid import Boundary, Sweep, Variable

Maker = Callable[[Equilibrium], View]


def equilibrium_plots(
    sweep: Sweep, result: Equilibrium, along: str, boundaries: Sequence[Boundary]
) -> dict[str, Callable[[], Plot]]:
    """`boundaries` are those of a one-variable sweep; a grid finds its own for each line that is shown."""
    if not sweep.varied:
        return {}
    variable = _along(sweep, along)
    others = [other for other in sweep.varied if other is not variable]
    grid = np.arange(sweep.size).reshape([len(v.values) for v in sweep.varied])
    lines = np.moveaxis(grid, [v is variable for v in sweep.varied].index(True), -1).reshape(
        -1, len(variable.values)
    )

    @cache
    def marks(index: int) -> list[Mark]:
        rows = lines[index]
        found = sweep.line(variable, int(rows[0])).boundaries(result[rows]) if others else boundaries
        return [Mark(boundary.value, change_text(boundary)) for boundary in found]

    def plot(make: Maker, index: int = 0) -> Plot:
        order = np.argsort(variable.values, kind="stable")
        drawn = _line(sweep, variable, variable.values[order], result[lines[index][order]], make)
        if not others:
            return replace(drawn, marks=marks(index))
        slices = Slices(labels(), partial(plot, make))
        return replace(drawn, marks=marks(index), slices=slices, caption=slices.labels[index])

    @cache
    def labels() -> list[str]:
        return [", ".join(setting) for setting in product(*map(_settings, others))]

    return {name: partial(plot, make) for name, make in _makers(sweep).items()}


def change_text(boundary: Boundary) -> str:
    """An arrow is kept for a transition: elsewhere the phases that stay take part too."""
    if boundary.kind == "transition":
        return f"{boundary.vanishing[0]} → {boundary.appearing[0]}"
    parts = [
        f"{' and '.join(names)} {verb}{ending * (len(names) == 1)}"
        for names, verb, ending in ((boundary.vanishing, "vanish", "es"), (boundary.appearing, "appear", "s"))
        if names
    ]
    return "End of data: " * (boundary.kind == "end of data") + ", ".join(parts)


def _along(sweep: Sweep, typed: str) -> Variable:
    if not typed.strip():
        return max(reversed(sweep.varied), key=lambda variable: len(variable.values))
    for variable in sweep.varied:
        if typed.strip() in (
            variable.name,
            variable.field,
            variable.name.removesuffix(" fed").removesuffix(" held"),
        ):
            return variable
    names = ", ".join(variable.name.removesuffix(" fed") for variable in sweep.varied)
    raise InputError(f"Cannot plot along {quoted(typed)}, which is not varied. Choose one of: {names}.")


def _settings(variable: Variable) -> list[str]:
    unit, size = ("bar", BAR) if variable.unit == "Pa" else (variable.unit, 1.0)
    return [f"{variable.name} = {value / size:.6g} {unit}" for value in variable.values.tolist()]


def _makers(sweep: Sweep) -> dict[str, Maker]:
    def one(name: str, unit: str, values: Floats) -> View:
        return View(name, unit, [name], values[:, None], 1, 1)

    def of_total(key: str, specific: bool) -> Maker:
        return lambda result: one(*total(key, result, specific))

    makers: dict[str, Maker] = {}
    if "T" not in sweep.problem.definition.hold:
        makers["T"] = lambda result: one("T", "K", result.T)
    makers |= views(sweep.problem.system)
    if "P" not in sweep.problem.definition.hold:
        makers["P"] = lambda result: one("P", "Pa", result.P)
    makers |= {key: of_total(key, False) for key in TOTALS}
    return makers | {f"specific-{key}": of_total(key, True) for key in TOTALS}


def _line(sweep: Sweep, variable: Variable, x: Floats, result: Equilibrium, make: Maker) -> Plot:
    view = make(result)
    series = [
        Series(
            name,
            x,
            view.values[:, i],
            extrapolated=None if view.extrapolated is None else view.extrapolated[:, i],
            shown=i < view.plotted,
        )
        for i, name in enumerate(view.names)
    ]
    axis = Axis(variable.name, variable.unit, variable.logarithmic)
    return Plot(
        axis, Axis(view.title, view.unit, view.log), series, other_x=_other_x(sweep, variable, x, result)
    )


def _other_x(sweep: Sweep, variable: Variable, x: Floats, result: Equilibrium) -> list[tuple[Axis, Floats]]:
    found = []
    if variable.field == "amounts" and variable.column is not None:
        ingredient = sweep.problem.ingredients[variable.column]
        mass = ingredient.formula.molar_mass
        kind, unit, values = ("moles", "mol", x / mass) if variable.unit == "kg" else ("mass", "kg", x * mass)
        found.append((Axis(f"{ingredient.name} {kind}", unit, variable.logarithmic), values))
    hold = sweep.problem.definition.hold
    found += [
        (Axis(name, unit), getattr(result, name))
        for name, unit in (("T", "K"), ("P", "Pa"))
        if name not in hold
    ]
    totals = [total("G", result), total("G", result, specific=True), total("H", result)]
    return found + [(Axis(name, unit), values) for name, unit, values in totals]
