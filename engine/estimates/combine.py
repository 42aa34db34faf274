"""A weighted sum of substances: the one operation behind Neumann-Kopp's rule and a homologous series."""

import math
from collections.abc import Sequence

from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.integrate import curve_from_cp
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.material import Material

Terms = Sequence[tuple[float, Material]]


def summed(terms: Terms, quantity: str, T: float) -> float:
    """Return the sum of Cp, H or S at T, or NaN where a term has no data."""
    if not all(any(low <= T <= high for low, high in material.spans) for _, material in terms):
        return math.nan
    return float(sum(weight * getattr(material.state(T), quantity) for weight, material in terms))


def summed_curve(terms: Terms, H298: float, S298: float) -> Polynomial:
    """Integrate the summed Cp from 298.15 K as far as all terms reach, without their heats of transition."""
    spans = [room_span(material) for _, material in terms]
    low, high = max(span[0] for span in spans), min(span[1] for span in spans)
    if high <= low:
        raise InputError("These substances have no temperature in common but 298.15 K.")
    joins = {T for _, material in terms for T in _joins(material) if low < T < high}
    edges = sorted({low, high, *joins})
    return curve_from_cp(lambda T: summed(terms, "Cp", T), edges, H298, S298)


def room_span(material: Material) -> tuple[float, float]:
    for low, high in material.spans:
        if low <= T_REF <= high:
            return low, high
    raise InputError(f"{material.name} has no data at 298.15 K, where an estimate starts.")


def _joins(material: Material) -> list[float]:
    curves = [segment.substance.curve for segment in material.segments]
    starts = [i.Tmin for curve in curves if isinstance(curve, Polynomial) for i in curve.usable[1:]]
    return [*material.transitions, *starts]
