"""Column headings with a unit: `T (K)`, `Cp [J/(mol K)]`, `S, Дж/(моль·К)`, `T/K`, `dfH298_kJ`."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from thermoterm.engine.units.numbers import plain_signs
from thermoterm.engine.units.quantities import parse_unit

# SI unit: whether it is per kelvin, and per mass. A heading may leave out "per mole".
_MOLAR_BASES = {
    "J": (False, False),
    "J/mol": (False, False),
    "J/kg": (False, True),
    "J/K": (True, False),
    "J/(mol K)": (True, False),
    "J/(kg K)": (True, True),
}
_CUT = re.compile(r" ?[(\[]|, ?| ?/ ?|_| in | ")  # what may stand between a name and its unit


class MolarUnit(NamedTuple):
    factor: float  # to J/mol, or to J/kg if `per_mass`
    per_kelvin: bool
    per_mass: bool


def heading_cuts(heading: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each way to cut a heading into a name and a unit, the longest name first.

    The third value is True where a bracket or a comma marks the cut, so the rest is surely meant as a unit.
    """
    text = " ".join(plain_signs(heading[:200]).split())
    yield text, "", False
    for cut in reversed(list(_CUT.finditer(text))):
        name, unit, mark = text[: cut.start()], text[cut.end() :], cut[0].strip()
        is_within_brackets = name.count("(") + name.count("[") != name.count(")") + name.count("]")
        if not name or not unit or is_within_brackets:
            continue
        if mark not in ("(", "["):
            yield name, unit, mark == ","
        elif unit.endswith((")", "]")):
            yield name, unit[:-1], True


@lru_cache(maxsize=256)
def molar_unit(text: str) -> MolarUnit | None:
    """Read the unit of a molar or specific enthalpy, entropy or heat capacity; None for any other text.

    >>> molar_unit("kJ mol⁻¹ K⁻¹"), molar_unit("cal/mol").factor
    (MolarUnit(factor=1000.0, per_kelvin=True, per_mass=False), 4.184)
    """
    unit = parse_unit(text)
    if unit is None or unit.base not in _MOLAR_BASES:
        return None
    return MolarUnit(unit.factor, *_MOLAR_BASES[unit.base])


@lru_cache(maxsize=256)
def energy_factor(unit: str) -> float | None:
    """Return the factor to J/mol of a coefficient's unit, which may hold any power of K and of ten.

    >>> energy_factor("10^-3 cal/(mol K²)"), energy_factor("J K/kmol"), energy_factor("K")
    (4.184, 0.001, None)
    """
    for word in re.findall("[A-Za-zА-Яа-я]+", unit):
        if (energy := parse_unit(word)) and energy.base == "J":
            return energy.factor * (1e-3 if re.search("kmol|кмоль", unit) else 1)
    return None
