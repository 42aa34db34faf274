"""The source `aqueous`: the solutes of slop07, each once."""

from collections.abc import Sequence
from dataclasses import replace

from thermoterm.engine.thermo.substance import FAULT, Substance

# Each of these is in the file under another word too, and would count twice. The reader drops Ca(CO3).
_REPEATS = {
    *("PROPANAMINE,AQ", "PROPANOL,AQ"),
    *("N-BUTANE,AQ", "N-PENTANE,AQ", "N-HEPTANE,AQ", "N-OCTANE,AQ", "RIBOSE-5-PHOSPHATE"),
}
# The charge in these names cannot be that of the metal ion and its ligand.
_WRONG_CHARGE = {"NH4(Succ)+2,AQ", "La(Succ)+2,AQ", "NpO2(Ox)+2,AQ"}
# These give log K = -3.7 for the complex, where the other lanthanides give +3.7.
_WRONG_SIGN = {"CeSO4+", "PrSO4+", "GdSO4+"}
# The ΔfG of ScOH+2 is a tenth of what its ΔfH and S give. The others' formulas are misprinted throughout.
_MISPRINTED = {"ScOH+2", "HAMP-", "HGDP2-", "d+H3GDP1"}
# Their entropies are some hundreds of J/(mol K) above those of like complexes, and contradict their ΔfH.
_WRONG_ENTROPY = {"BeCl+", "BeCl2,AQ", "BeF+", "BeF2,AQ", "BeF3-1", "BeF4-2", "AmCO3+", "Am(CO3)2-"}
_ENTROPY_FAULT = f"{FAULT} its entropy contradicts its stated ΔfH and ΔfG, so G holds only near 25 °C."


def bundled_solutes(slop: Sequence[Substance]) -> list[Substance]:
    """Return the solutes. Of two records with one name, the first is kept."""
    by_name: dict[str, Substance] = {}
    for record in slop:
        if record.is_solute and record.label not in _REPEATS | _WRONG_CHARGE | _WRONG_SIGN | _MISPRINTED:
            faults = [_ENTROPY_FAULT] if record.label in _WRONG_ENTROPY else []
            by_name.setdefault(record.name, replace(record, notes=(*record.notes, *faults)))
    return list(by_name.values())
