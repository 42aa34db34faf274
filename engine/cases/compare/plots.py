"""Cp, H and S of each source overlaid, and their differences, with any measured points."""

from collections.abc import Iterator, Sequence

import numpy as np

from thermoterm.engine.compare.differences import UNITS, covers, functions, is_relative, samples
from thermoterm.engine.compare.matching import Subject
from thermoterm.engine.compare.substances import Row, Survey
from thermoterm.engine.constants import T_REF
from thermoterm.engine.report import Axis, Mark, Plot, Series
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Measurement


def plot(survey: Survey, rows: Sequence[Row], quantity: str, as_difference: bool = False) -> Plot:
    """A difference is taken from the first source that has the substance."""
    relative = any(is_relative(list(map(row.subject.material, row.subject.records))) for row in rows)
    series = [
        line
        for row in rows
        for line in _lines(survey, row.subject, quantity, relative, as_difference, named=len(rows) > 1)
    ]
    peaks = (peak for row in rows if (peak := row.largest(quantity)))
    largest = max(peaks, key=lambda peak: abs(peak.value), default=None)
    name = "H-H(298.15)" if quantity == "H" and relative else quantity
    masses = {row.subject.first.molar_mass for row in rows}
    return Plot(
        Axis("T", "K"),
        Axis(
            f"Difference in {name}" if as_difference else name,
            UNITS[quantity],
            molar_mass=masses.pop() if len(masses) == 1 else None,
        ),
        series,
        caption=rows[0].subject.name if len(rows) == 1 else "",
        marks=[Mark(largest.T, "largest")] if largest else [],
    )


def shown_span(survey: Survey, subject: Subject) -> Span:
    """Return the range asked for, or else as far as two sources reach."""
    if survey.temperatures and survey.temperatures.span[0] < survey.temperatures.span[1]:
        return survey.temperatures.span
    spans = [subject.material(side).spans for side in subject.records]
    lows, highs = sorted(s[0][0] for s in spans), sorted((s[-1][1] for s in spans), reverse=True)
    return (lows[1], highs[1]) if len(spans) > 1 and lows[1] < highs[1] else (lows[0], highs[0])


def measurements(subject: Subject) -> list[Measurement]:
    """An edited copy repeats its original's points."""
    return list(dict.fromkeys(point for record in subject.all_records() for point in record.measured))


def _lines(
    survey: Survey, subject: Subject, quantity: str, relative: bool, as_difference: bool, named: bool
) -> Iterator[Series]:
    materials = {side.label: subject.material(side, survey.extrapolate) for side in subject.records}
    first, reference = next(iter(materials.items()))
    T = samples(list(materials.values()), *shown_span(survey, subject))
    zero = functions(reference, T, relative)[quantity] if as_difference else 0.0
    prefix = f"{subject.name} " * named
    for label, material in list(materials.items())[as_difference:]:
        beyond = [not covers(material, x) or (as_difference and not covers(reference, x)) for x in T.tolist()]
        y = functions(material, T, relative)[quantity] - zero
        name = f"{prefix}{label} - {first}" if as_difference else prefix + label
        yield Series(name, T, y, extrapolated=beyond if survey.extrapolate else None)
    if points := [p for p in measurements(subject) if p.quantity.partition("-")[0] == quantity]:
        x = np.array([point.T for point in points])
        y = np.array([_on_scale(point, reference, relative) for point in points])
        y -= functions(reference, x, relative)[quantity] if as_difference else 0.0
        yield Series(f"{prefix}measured", x, y, "points")


def _on_scale(point: Measurement, reference: Material, relative: bool) -> float:
    """Bring a measured enthalpy to the zero of the plot, through the first source's H(298.15 K)."""
    if not point.quantity.startswith("H") or (point.quantity == "H-H298") == relative:
        return point.value
    if is_relative([reference]) or not covers(reference, T_REF):
        return np.nan
    return point.value + reference.state(T_REF).H * (-1 if relative else 1)
