"""What a reader must know of the standard state of solutes."""

from collections.abc import Iterable

from thermoterm.engine.chemistry.inorganic_names import has_metal
from thermoterm.engine.thermo import water
from thermoterm.engine.thermo.hkf import SoluteCurve
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, pascal
from thermoterm.engine.wording import listed

_STRONG_ACIDS = ("HCl(aq)", "HNO3(aq)")


def solute_notes(records: Iterable[Substance], hottest: float) -> list[str]:
    """State the standard state, if any of the records is a solute of the HKF equations."""
    if not any(isinstance(record.curve, SoluteCurve) for record in records):
        return []
    standard_state = "Solutes are at 1 mol/kg, ideal, on the scale where H+(aq) has H = S = Cp = 0."
    return [standard_state, *pressure_notes(hottest)]


def ion_pair_warnings(records: Iterable[Substance]) -> list[str]:
    """Textbooks write NaCl(aq) for the dissolved salt, but the record is the undissociated pair.

    There is no warning beside an ion, where the user is plainly dealing in species.
    """
    solutes = [record for record in records if isinstance(record.curve, SoluteCurve)]
    pairs = [one.name for one in solutes if has_metal(one.formula) or one.name in _STRONG_ACIDS]
    if not pairs or any(record.formula.charge for record in solutes):
        return []
    return [f"Taken as undissociated: {listed(pairs)}. For a dissolved salt, base or acid, write its ions."]


def pressure_notes(hottest: float) -> list[str]:
    if hottest <= water.T_BOIL:
        return []
    T = min(hottest, water.T_MAX)
    template = "Above {}, solutes are at the vapour pressure of water: {} at {}."
    return [
        Note(template, kelvin(water.T_BOIL, ".1f"), pascal(water.saturation_pressure(T), ".3g"), kelvin(T))
    ]
