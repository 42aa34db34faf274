"""Cp, H and S of each source overlaid, and their differences, with any measured points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermoterm.engine.compare.differences import (
    UNITS,
    sample_temperatures,
    standard_functions,
)
from thermoterm.engine.compare.matching import MatchedSubstance
from thermoterm.engine.compare.measured import measured_function, measurements, on_enthalpy_scale
from thermoterm.engine.compare.substances import SubstanceComparison, SubstanceDifferences
from thermoterm.engine.report import Axis, Mark, Plot, Series
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material


def substances_plot(
    comparison: SubstanceComparison,
    rows: Sequence[SubstanceDifferences],
    quantity: str,
    as_difference: bool = False,
) -> Plot:
    """Plot Cp, H or S. With `as_difference`, subtract the first source that has each substance."""
    substances = [row.substance for row in rows]
    relative = any(record.relative_enthalpy for one in substances for record in one.all_records())
    series = []
    for substance in substances:
        for line in _lines(comparison, substance, quantity, relative, as_difference):
            series.append(replace(line, name=f"{substance.name} {line.name}") if len(rows) > 1 else line)
    name = heading(quantity, relative)
    return Plot(
        Axis("T", "K"),
        Axis(
            f"Difference in {name}" if as_difference else name, UNITS[quantity], molar_mass=_mass(substances)
        ),
        series,
        caption=substances[0].name if len(rows) == 1 else "",
        marks=_largest_difference_mark(rows, quantity),
        sources=_sources(comparison, substances),
    )


def _sources(comparison: SubstanceComparison, substances: Sequence[MatchedSubstance]) -> list[str]:
    return list(dict.fromkeys(label for one in substances for label in one.materials(comparison.extrapolate)))


def heading(quantity: str, relative: bool) -> str:
    return "H-H(298.15)" if quantity == "H" and relative else quantity


def shown_span(comparison: SubstanceComparison, substance: MatchedSubstance) -> Span:
    """Return the range that was asked for, or else the widest that two sources reach, or one."""
    if len(set(comparison.T)) > 1:
        return min(comparison.T), max(comparison.T)
    spans = [substance.material(source).spans for source in substance.records]
    lows = sorted(one[0][0] for one in spans)
    highs = sorted((one[-1][1] for one in spans), reverse=True)
    if len(spans) > 1 and lows[1] < highs[1]:
        return lows[1], highs[1]
    return lows[0], highs[0]


def _mass(substances: Sequence[MatchedSubstance]) -> float | None:
    """An axis can be shown per kilogram only if all its substances have one molar mass."""
    masses = {substance.first.molar_mass for substance in substances}
    return masses.pop() if len(masses) == 1 else None


def _largest_difference_mark(rows: Sequence[SubstanceDifferences], quantity: str) -> list[Mark]:
    peaks = [peak for row in rows if (peak := row.largest(quantity))]
    return [Mark(max(peaks, key=lambda peak: abs(peak.value)).T, "largest difference")] if peaks else []


def _lines(
    comparison: SubstanceComparison,
    substance: MatchedSubstance,
    quantity: str,
    relative: bool,
    as_difference: bool,
) -> list[Series]:
    """Return a line for each source of one substance, and its measured points."""
    materials = substance.materials(comparison.extrapolate)
    first, reference = next(iter(materials.items()))
    T = sample_temperatures(list(materials.values()), *shown_span(comparison, substance))
    baseline = standard_functions(reference, T, relative)[quantity] if as_difference else 0.0
    lines = []
    for label, material in materials.items():
        if as_difference and label == first:
            continue
        name, used = (f"{label} - {first}", [material, reference]) if as_difference else (label, [material])
        values = standard_functions(material, T, relative)[quantity] - baseline
        beyond = _beyond_data(used, T.tolist()) if comparison.extrapolate else None
        lines.append(Series(name, T, values, extrapolated=beyond))
    if measured := _measured_points(substance, reference, quantity, relative, as_difference):
        lines.append(measured)
    return lines


def _beyond_data(materials: Sequence[Material], temperatures: Sequence[float]) -> list[bool]:
    return [not all(material.covers(T) for material in materials) for T in temperatures]


def _measured_points(
    substance: MatchedSubstance, reference: Material, quantity: str, relative: bool, as_difference: bool
) -> Series | None:
    points = [point for point in measurements(substance) if measured_function(point) == quantity]
    if not points:
        return None
    T = np.array([point.T for point in points])
    values = np.array([on_enthalpy_scale(point, reference, relative) for point in points])
    if as_difference:
        values = values - standard_functions(reference, T, relative)[quantity]
    return Series("measured", T, values, "points")
