"""The tables of an equilibrium: a row for each species at one point, and for each point of a sweep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from thermoterm.engine.cases.equilibrium.views import TOTALS, View, importance, total, views
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium.reactions import independent_reactions
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.report import Column, Table
from thermoterm.engine.sweeps.grid import Boundary, Sweep

TRACE = 1e-10  # of an element; at one point, species that hold less are listed only among the traces


def equilibrium_tables(
    sweep: Sweep, result: Equilibrium, boundaries: Sequence[Boundary]
) -> dict[str, Callable[[], Table]]:
    tables: dict[str, Callable[[], Table]]
    offered = views(sweep.problem.system)
    if len(result) == 1:
        tables = {
            "moles": partial(_species, sweep, result, TRACE),
            "phases": partial(_phases, result),
            "saturation": lambda: _nearest(offered["saturation"](result)),
            "traces": partial(_species, sweep, result, 0.0),
        }
    else:
        tables = {name: partial(_view, sweep, result, view) for name, view in offered.items()}
        tables["traces"] = partial(_view, sweep, result, offered["moles"], everything=True)
    if boundaries:
        tables["boundaries"] = partial(_boundaries, sweep, boundaries)
    tables["totals"] = partial(_totals, sweep, result, specific=False)
    tables["specific"] = partial(_totals, sweep, result, specific=True)
    tables["certificate"] = partial(_certificate, sweep, result)
    if result.method_moles is not None:
        tables["cross-check"] = partial(_cross_check, sweep, result)
    if result.converged.any():
        tables["reactions"] = partial(_reactions, sweep, result)
    tables["species"] = partial(_candidates, sweep, result)
    first = [name for name in ("moles", "boundaries", "totals", "phases") if name in tables]
    return {name: tables[name] for name in [*first, *tables]}


def _leading(sweep: Sweep, result: Equilibrium) -> list[Column]:
    """The columns that tell the points apart: what is varied, and T or P where they were found."""
    columns = [Column(v.name, sweep.values(v), v.unit, ".8g") for v in sweep.varied]
    hold = sweep.problem.definition.hold
    if "T" not in hold or not columns:
        columns.append(Column("T", result.T, "K", ".2f"))
    if "P" not in hold:
        columns.append(Column("P", result.P, "Pa"))
    if not result.converged.all():
        columns.append(Column("solved", result.converged.tolist()))
    return columns


def _view(
    sweep: Sweep, result: Equilibrium, make: Callable[[Equilibrium], View], everything: bool = False
) -> Table:
    view = make(result)
    flags = view.extrapolated
    columns = [
        Column(name, view.values[:, i], view.unit, ".5g", None if flags is None else flags[:, i])
        for i, name in enumerate(view.names if everything else view.names[: view.major])
    ]
    return Table([*_leading(sweep, result), *columns])


def _species(sweep: Sweep, result: Equilibrium, least: float) -> Table:
    system, moles = sweep.problem.system, result.moles[0]
    shown = np.flatnonzero((moles > 0) & (importance(system, result) >= least))
    shown = shown[np.lexsort((-moles[shown], np.where(system.is_pure, -1, system.phase_of)[shown]))]
    flags = result.extrapolated[0, shown]
    pressures = np.where(system.is_gas, result.partial_pressures[0], np.nan)
    return Table(
        [
            Column("species", [result.species[column] for column in shown]),
            Column("amount", moles[shown], "mol", ".6g", flags),
            Column("mass", result.masses[0, shown], "kg", ".4g"),
            Column("mole fr.", result.mole_fractions[0, shown], "", ".5g"),
            Column("mass fr.", result.mass_fractions[0, shown], "", ".4g"),
            Column("pressure", pressures[shown], "Pa", ".4g"),
        ]
    )


def _phases(result: Equilibrium) -> Table:
    present = np.flatnonzero(result.phase_moles[0] > 0)
    shares = [
        Column(f"share of {element}", result.element_shares(element)[0, present], "", ".4g")
        for element in result.elements
        if element != ELECTRON
    ]
    names = Column("phase", [result.phases[i] for i in present])
    return Table([names, Column("amount", result.phase_moles[0, present], "mol"), *shares])


def _nearest(view: View) -> Table:
    f = view.values[0]
    return Table(
        [Column("absent phase", view.names), Column("ln saturation", f), Column("saturation", np.exp(f))]
    )


def _boundaries(sweep: Sweep, boundaries: Sequence[Boundary]) -> Table:
    (variable,) = sweep.varied
    return Table(
        [
            Column(
                variable.name, [b.value for b in boundaries], variable.unit, boundary_digits(variable.unit)
            ),
            Column("vanishes", [", ".join(b.vanishing) for b in boundaries]),
            Column("appears", [", ".join(b.appearing) for b in boundaries]),
            Column("kind", [b.kind for b in boundaries]),
        ]
    )


def boundary_digits(unit: str) -> str:
    return ".2f" if unit == "K" else ".5g"


def _totals(sweep: Sweep, result: Equilibrium, specific: bool) -> Table:
    found = [total(key, result, specific) for key in TOTALS]
    columns = [Column(name, values, unit) for name, unit, values in found]
    return Table([*_leading(sweep, result), *columns, Column("Mass", result.mass, "kg")])


def _certificate(sweep: Sweep, result: Equilibrium) -> Table:
    columns = [Column(name, values, "", ".1e") for name, values in result.certificate.items()]
    columns.append(Column("iterations", result.iterations.tolist(), "", "d"))
    columns += [Column(f"λ({e})", result.potentials[:, i]) for i, e in enumerate(result.elements)]
    if not result.converged.all():
        reasons = ["" if solved else result.reason(i) for i, solved in enumerate(result.converged.tolist())]
        columns.insert(0, Column("reason", reasons))
    return Table([*_leading(sweep, result), *columns])


def _cross_check(sweep: Sweep, result: Equilibrium) -> Table:
    assert result.method_moles is not None
    rows, columns = np.nonzero(np.fmax(result.method_moles, result.moles) > 0)
    found, certified = result.method_moles[rows, columns], result.moles[rows, columns]
    return Table(
        [
            *(
                Column(c.name, np.array(c.values)[rows].tolist(), c.unit, c.digits)
                for c in _leading(sweep, result)
            ),
            Column("species", [result.species[column] for column in columns]),
            Column(sweep.problem.definition.method, found, "mol"),
            Column("certified", certified, "mol"),
            Column("difference", found - certified, "mol", ".1e"),
        ]
    )


def _reactions(sweep: Sweep, result: Equilibrium) -> Table:
    T = result.T[result.converged]
    sets = independent_reactions(sweep.problem, float(T.min()), float(T.max()))
    rows = [(low, high, equation) for low, high, equations in sets for equation in equations]
    low, high, equations = ([row[i] for row in rows] for i in range(3))
    return Table([Column("from", low, "K"), Column("to", high, "K"), Column("reaction", equations)])


def _candidates(sweep: Sweep, result: Equilibrium) -> Table:
    species, lacking = sweep.problem.system.species, set(result.left_out)
    return Table(
        [
            Column("species", result.species),
            Column("phase", [one.solution or one.substance.phase for one in species]),
            Column("data", [one.substance.validity for one in species]),
            Column("source", [one.substance.source for one in species]),
            Column("left out", ["for range" * (name in lacking) for name in result.species]),
        ]
    )
