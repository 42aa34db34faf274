"""The report of `fuel`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.cases.equilibrium.figure_title import sources_present
from thermoterm.engine.equilibrium.result import problem_of
from thermoterm.engine.processes.fuel import NORMAL_MOLAR_VOLUME, Fuel
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table

_MAJOR = 1e-4  # of the moles of a flame
_DIGITS = ".5g"


def fuel_report(subject: str, fuel: Fuel, along: str) -> Report:
    """`along` is the ratio that was typed: "phi", "of" or "excess_air"."""
    ratios = _ratio_columns(fuel)
    x = ratios.pop(along)
    is_sweep = len(fuel.phi) > 1
    if is_sweep:
        tables = {
            "mixtures": partial(Table, [x, *ratios.values(), *_mixture_columns(fuel)]),
            "flue-gas": partial(_by_ratio, x, fuel.flue_gas),
            "dry-flue-gas": partial(_by_ratio, x, fuel.dry_flue_gas),
            "flame": partial(_by_ratio, x, _flame(fuel)),
        }
    else:
        tables = {"flue-gas": partial(_flue_gas_table, fuel)} if np.isfinite(fuel.flue_moles[0]) else {}
        tables["flame"] = partial(_flame_table, fuel)
    one_mixture = [] if is_sweep else [x, *ratios.values(), *_mixture_columns(fuel)]
    notes = ["A Nm³ is of ideal gas at 0 °C and 1 atm.", *fuel.notes]
    return Report(
        f"Combustion of {subject}",
        partial(_data, fuel),
        facts=[
            *_fuel_facts(fuel),
            *(
                Fact(c.name, float(c.values[0]), c.unit, c.digits)
                for c in one_mixture
                if np.isfinite(c.values[0])
            ),
        ],
        tables=tables,
        plots={name: partial(_plot, x, *parts) for name, parts in _curves(fuel).items()} if is_sweep else {},
        notes=notes,
        warnings=fuel.warnings,
        sources=sources_present(problem_of(fuel.flame), [fuel.flame]),
        failed=not fuel.flame.converged.all(),
    )


def _fuel_facts(fuel: Fuel) -> Iterator[Fact]:
    for name, value in (("HHV", fuel.HHV), ("LHV", fuel.LHV)):
        yield Fact(name, value, "J/kg", ".6g")
        if math.isfinite(fuel.molar_mass):
            yield Fact(f"{name} per mole", value * fuel.molar_mass, "J/mol", ".6g")
        if math.isfinite(fuel.density):
            yield Fact(f"{name} per volume", value * fuel.density / 1e6, "MJ/Nm³", _DIGITS)
    yield Fact("Stoichiometric O/F", fuel.stoichiometric_of, "kg/kg", _DIGITS)
    if math.isfinite(fuel.molar_mass):
        yield Fact("O/F by moles", fuel.stoichiometric_moles * fuel.molar_mass, "mol/mol", _DIGITS)
    else:
        yield Fact("O/F by volume", fuel.stoichiometric_moles * NORMAL_MOLAR_VOLUME, "Nm³/kg", _DIGITS)


def _ratio_columns(fuel: Fuel) -> dict[str, Column]:
    return {
        "phi": Column("φ", fuel.phi, "", _DIGITS),
        "of": Column("O/F", fuel.of, "", _DIGITS),
        "excess_air": Column("Excess air", (100 / fuel.phi - 100).round(8), "%", _DIGITS),
    }


def _mixture_columns(fuel: Fuel) -> list[Column]:
    return [
        Column("Flame T", fuel.flame_T, "K", ".1f"),
        Column("Flue gas", fuel.flue_moles * NORMAL_MOLAR_VOLUME, "Nm³/kg", _DIGITS),
        Column("Dew point", fuel.dew_point, "K", ".1f"),
    ]


def _flame(fuel: Fuel) -> dict[str, Floats]:
    """Return the main species of the flame as fractions of all its moles, the most plentiful first."""
    fractions = fuel.flame.moles / fuel.flame.moles.sum(axis=1, keepdims=True)
    most = np.nan_to_num(fractions).max(axis=0)
    return {fuel.flame.species[i]: fractions[:, i] for i in np.argsort(-most) if most[i] >= _MAJOR}


def _by_ratio(x: Column, fractions: Mapping[str, Floats]) -> Table:
    return Table([x, *(Column(name, 100 * values, "mol%", _DIGITS) for name, values in fractions.items())])


def _flue_gas_table(fuel: Fuel) -> Table:
    names, dry = list(fuel.flue_gas), fuel.dry_flue_gas
    wet = np.array([fuel.flue_gas[name][0] for name in names])
    return Table(
        [
            Column("flue gas", names),
            Column("wet", 100 * wet, "mol%", _DIGITS),
            Column(
                "dry", [100 * float(dry[name][0]) if name in dry else None for name in names], "mol%", _DIGITS
            ),
            Column("per kg of fuel", wet * fuel.flue_moles[0], "mol", _DIGITS),
        ]
    )


def _flame_table(fuel: Fuel) -> Table:
    flame = _flame(fuel)
    shares = [100 * float(values[0]) for values in flame.values()]
    return Table([Column("in the flame", list(flame)), Column("share", shares, "mol%", _DIGITS)])


def _curves(fuel: Fuel) -> dict[str, tuple[Axis, Mapping[str, Floats]]]:
    """Return the y axis and the curves of each plot that has something to show."""
    curves: dict[str, tuple[Axis, Mapping[str, Floats]]] = {
        "T": (Axis("Flame T", "K"), {"Flame T": fuel.flame_T}),
        "flue-gas": (Axis("Mole fraction in the flue gas"), fuel.flue_gas),
        "dry-flue-gas": (Axis("Mole fraction in the dry flue gas"), fuel.dry_flue_gas),
        "dew-point": (Axis("Dew point", "K"), {"Dew point": fuel.dew_point}),
        "flame": (Axis("Mole fraction in the flame"), _flame(fuel)),
    }
    return {name: one for name, one in curves.items() if np.isfinite(list(one[1].values())).any()}


def _plot(x: Column, y: Axis, curves: Mapping[str, Floats]) -> Plot:
    order = np.argsort(x.values)
    series = [Series(name, np.asarray(x.values)[order], values[order]) for name, values in curves.items()]
    return Plot(Axis(x.name, x.unit), y, series)


def _data(fuel: Fuel) -> dict[str, Any]:
    """The keys of the first mixture are repeated at the top, since there is usually only one."""
    dry = fuel.dry_flue_gas
    points = [
        {
            **{
                key: float(getattr(fuel, key)[row])
                for key in ("phi", "of", "flame_T", "dew_point", "flue_moles")
            },
            "flue_gas": {name: float(x[row]) for name, x in fuel.flue_gas.items()},
            "dry_flue_gas": {name: float(x[row]) for name, x in dry.items()},
        }
        for row in range(len(fuel.phi))
    ]
    data: dict[str, Any] = {}
    for suffix, factor in (("", 1.0), ("_per_mol", fuel.molar_mass), ("_per_m3", fuel.density)):
        data |= {f"HHV{suffix}": fuel.HHV * factor, f"LHV{suffix}": fuel.LHV * factor}
    for key in ("molar_mass", "density", "stoichiometric_of", "stoichiometric_moles"):
        data[key] = getattr(fuel, key)
    return {**data, **points[0], "points": points}
