"""The measured points that records carry, set beside each source's curve."""

import math

import numpy as np

from thermoterm.engine.compare.differences import is_relative, standard_functions
from thermoterm.engine.compare.matching import MatchedSubstance
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Measurement


def measurements(substance: MatchedSubstance) -> list[Measurement]:
    """Return each point once, although an edited copy repeats the points of its original."""
    return list(dict.fromkeys(point for record in substance.all_records() for point in record.measured))


def measured_function(point: Measurement) -> str:
    """Return which of Cp, H and S a point measures."""
    return "H" if point.quantity == "H-H298" else point.quantity


def deviation(point: Measurement, substance: MatchedSubstance, source: ComparedSource) -> float:
    """Return a source's value minus the measured one, or NaN if the source has no such value."""
    if source not in substance.records:
        return math.nan
    material = substance.material(source)
    if point.quantity == "H" and is_relative([material]):
        return math.nan
    values = standard_functions(material, np.array([point.T]), relative=point.quantity == "H-H298")
    function = measured_function(point)
    return float(values[function][0]) - point.value if function in values else math.nan


def on_enthalpy_scale(point: Measurement, reference: Material, relative: bool) -> float:
    """Return a measured enthalpy as H - H(298.15) if `relative`, and otherwise as H. Cp and S are unchanged.

    One is turned into the other with H(298.15 K) of `reference`; without that, the result is NaN.
    """
    if measured_function(point) != "H" or (point.quantity == "H-H298") == relative:
        return point.value
    if is_relative([reference]) or not reference.covers(T_REF):
        return math.nan
    H298 = reference.state(T_REF).H
    return point.value - H298 if relative else point.value + H298
