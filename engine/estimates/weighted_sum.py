"""A weighted sum of substances: the one operation behind Neumann-Kopp's rule and a homologous series."""

import math
from collections.abc import Sequence

from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.integrate import curve_from_cp
from thermoterm.engine.thermo.curves import Polynomial, Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.units.notes import Note, kelvin

Terms = Sequence[tuple[float, Material]]  # each material with its weight


def value_or_nan(material: Material, quantity: str, T: float) -> float:
    """Return Cp, H, S or G at T, or NaN outside the data."""
    return float(getattr(material.state(T), quantity)) if material.covers(T) else math.nan


def summed(terms: Terms, quantity: str, T: float) -> float:
    """Return the weighted sum of Cp, H, S or G at T, or NaN where a term has no data."""
    return sum(weight * value_or_nan(material, quantity, T) for weight, material in terms)


def summed_curve(terms: Terms, H298: float, S298: float) -> Polynomial:
    """Integrate the summed Cp from 298.15 K as far as all terms reach, without their heats of transition."""
    spans = [span_around_298(material) for _, material in terms]
    low, high = max(span[0] for span in spans), min(span[1] for span in spans)
    if high <= low:
        raise InputError(Note("These substances have no temperature in common but {}.", kelvin(T_REF)))
    joins = {T for _, material in terms for T in _joins(material) if low < T < high}
    edges = sorted({low, high, *joins})
    return curve_from_cp(lambda T: summed(terms, "Cp", T), edges, H298, S298)


def span_around_298(material: Material) -> Span:
    """Return the range of a material's data that includes 298.15 K, or refuse the material."""
    for low, high in material.spans:
        if low <= T_REF <= high:
            return low, high
    raise InputError(Note("{} has no data at {}, where an estimate starts.", material.name, kelvin(T_REF)))


def _joins(material: Material) -> list[float]:
    """Return the temperatures at which Cp may jump: phase transitions, and the joins of polynomials."""
    joins = list(material.transitions)
    for segment in material.segments:
        if isinstance(curve := segment.substance.curve, Polynomial):
            joins += [interval.Tmin for interval in curve.usable[1:]]
    return joins
