"""Column headings with a unit: `T (K)`, `Cp [J/(mol K)]`, `S, Дж/(моль·К)`, `T/K`, `dfH298_kJ`."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from thermoterm.engine.units.numbers import plain_signs
from thermoterm.engine.units.ranges import ENERGY_FACTORS

_RUSSIAN = {
    "кдж": "kj",
    "дж": "j",
    "ккал": "kcal",
    "кал": "cal",
    "кмоль": "kmol",
    "моль": "mol",
    "град": "k",
    "кг": "kg",
    "г": "g",
    "к": "k",
}
_ENERGIES = {name.lower(): factor for name, factor in ENERGY_FACTORS.items()}
_AMOUNTS = {"mol": (1.0, False), "kmol": (1e-3, False), "kg": (1.0, True), "g": (1e3, True)}
_MOLAR = re.compile(r"(k? ?j|k?cal) ?(?:(k|c|deg) )?(?:(k?mol|k?g)e?)? ?(k|c|deg)?")


class MolarUnit(NamedTuple):
    factor: float  # to J/mol, or to J/kg if `per_mass`
    per_kelvin: bool
    per_mass: bool


def readings(heading: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each way to cut a heading into a name and a unit, the longest name first.

    The flag tells that a bracket or a comma marks the cut, so the rest is surely meant as a unit.
    """
    text = " ".join(plain_signs(heading[:200]).split())
    yield text, "", False
    for cut in reversed(list(re.finditer(r" ?[(\[]|, ?| ?/ ?|_| in | ", text))):
        name, unit, opener = text[: cut.start()], text[cut.end() :], cut[0].strip()
        is_closed = opener in ("(", "[") and unit[-1:] in (")", "]")
        is_outside = name.count("(") + name.count("[") == name.count(")") + name.count("]")
        if name and unit and is_outside and (is_closed or opener not in ("(", "[")):
            yield name, unit[:-1] if is_closed else unit, is_closed or opener == ","


def split_heading(heading: str, is_unit: Callable[[str], object]) -> tuple[str, str]:
    """Return the name, and the unit if the heading ends in one.

    >>> split_heading("Ca(OH)2 (kg)", lambda text: text in ("g", "kg"))
    ('Ca(OH)2', 'kg')
    """
    cuts = ((name, unit) for name, unit, _ in readings(heading) if unit and is_unit(unit))
    return next(cuts, (" ".join(heading.split()), ""))


@lru_cache(maxsize=256)
def molar_unit(text: str) -> MolarUnit | None:
    """Read an energy per amount, perhaps per kelvin, however its powers and brackets are written.

    >>> molar_unit("kJ mol⁻¹ K⁻¹"), molar_unit("cal/mol").factor
    (MolarUnit(factor=1000.0, per_kelvin=True, per_mass=False), 4.184)
    """
    plain = re.sub(
        r"\^?\{?[-−–⁻][1¹]\}?|\bper\b|[/()\[\]·⋅∙•*×._°º-]",
        " ",
        _in_latin(re.sub("(?<!^)K(?=mol)", "K ", text)),
    )
    found = _MOLAR.fullmatch(" ".join(plain.split()))
    if not found or (found[2] and found[4]):
        return None
    per_kelvin, amount = bool(found[2] or found[4]), found[3] or "mol"
    factor, per_mass = _AMOUNTS[amount]
    return MolarUnit(_ENERGIES[found[1].replace(" ", "")] * factor, per_kelvin, per_mass)


def energy_factor(unit: str) -> float | None:
    """Return joules per the energy that a compound unit such as `cal/(mol K²)` starts with."""
    found = re.search(r"(?<![a-z])(k?j|k?cal)(?![a-z])", _in_latin(unit))
    return _ENERGIES[found[1]] * (1e-3 if "kmol" in unit else 1) if found else None


def _in_latin(unit: str) -> str:
    return re.sub("|".join(_RUSSIAN), lambda word: _RUSSIAN[word[0]], unit.lower())
