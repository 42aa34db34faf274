"""From the records that a name matches to a Material, with the notes that its user needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from thermoterm.engine.chemistry.common_names import common_name
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.inorganic_names import has_metal, is_ordinary_solid
from thermoterm.engine.chemistry.notation import split_name, split_tag, try_formula
from thermoterm.engine.chemistry.structure import shows_structure
from thermoterm.engine.constants import T_REF
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.identity import same_cas
from thermoterm.engine.store.names import Match, isomer_key
from thermoterm.engine.store.places import AQUEOUS_SOURCE, NASA_SOURCE
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.portions import portion, whole_of, with_added
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store

_LARGEST_VAPOUR = 8  # formula units in a molecule, as in S8
_COMMON_GASES = ("CO2", "CH4", "H3N", "O2S", "H2S", "NO2", "N2O")
_EASILY_BOILED = 2000.0  # K


def material_of(name: str, match: Match, store: Store, extrapolate: bool, as_typed: bool) -> Material:
    """Build the material of a match. With `as_typed`, wüstite comes with the iron that makes it up to FeO."""
    entries = [entry for entry in match.entries if not store.substance(entry).combined] or match.entries
    records = [store.substance(entry) for entry in entries]
    notes = list(match.notes or _isomer_notes(name, entries, match.isomers))
    for source in dict.fromkeys(entry.source for entry in entries if entry.source not in store.source_names):
        if source == AQUEOUS_SOURCE:  # the usual source of solutes
            continue
        taken = [entry.name for entry in entries if entry.source == source]
        notes.append(
            f"{name if len(taken) == len(entries) else taken[0]} was taken from the source {source}."
        )
    typed = try_formula(name)
    if typed and "." in name and typed != records[0].formula and not match.formula and as_typed:
        notes.append(f"{entries[0].source} gives {entries[0].name} the formula {entries[0].formula}.")
    forms = [portion(record, match.share) for record in records]
    if as_typed and match.formula and match.formula != forms[0].formula:
        forms = _made_up_to(match.formula, records, store)
        notes.append(f"To keep the atoms of {name}, its heat is that of {forms[0].name}.")
    material = Material(name, records, notes, extrapolate, forms=forms, vapours=_vapours(forms, store))
    material.typed_formula = match.formula or material.formula
    if all(record.is_gas for record in records):
        material.means_gas = match.is_gas_by_custom or _asks_for_gas(name)
        material.condensed_below = 0.0 if material.means_gas else _condensed_below(records[0], store)
    return material


def written_formula(record: Substance) -> Formula:
    """Return the formula in a record's name where the record rounds it: NASA has Fe.947O as Fe0.95O."""
    spelt = try_formula(split_name(record.name).stem)
    if spelt and "." in record.name and spelt.keys() == record.formula.keys():
        return spelt if all(abs(spelt[x] - record.formula[x]) < 0.01 for x in spelt) else record.formula
    return record.formula


def main_vapours(material: Material) -> list[Substance]:
    """Return the larger molecules as which a substance boils, such as S2 to S8, unless it is refractory."""
    used = [segment for segment in material.segments if segment.substance in material.vapours]
    return [whole_of(one)[0] for one in material.vapours] if used and used[0].Tmin < _EASILY_BOILED else []


def _vapours(forms: list[Substance], store: Store) -> list[Substance]:
    """Return the gases with a multiple of an inorganic substance's formula, each counted per formula unit."""
    formula = forms[0].formula
    has_both = {form.is_gas for form in forms if form.spans} == {True, False}
    is_candidate = (len(formula) == 1 or has_metal(formula)) and not formula.charge
    if not (has_both and is_candidate) or whole_of(forms[0])[1] != 1:
        return []
    vapours = []
    for size in range(2, _LARGEST_VAPOUR + 1 if len(formula) == 1 else 5):
        key = str(Formula({symbol: count * size for symbol, count in formula.items()}))
        entries = [e for s in store.active for e in s.with_key(key) if e.formula == key and e.phase == "gas"]
        if entries and entries[0].product:
            vapours.append(portion(store.substance(entries[0]), Fraction(1, size)))
    return vapours


def _made_up_to(formula: Formula, records: list[Substance], store: Store) -> list[Substance]:
    from thermoterm.engine.store.store import open_store

    iron = (store if store.knows_in_use("Fe(c)") else open_store(NASA_SOURCE)).material("Fe(c)", True)
    moles = formula["Fe"] - written_formula(records[0])["Fe"]
    return [with_added(one, formula, moles, iron.state, iron.transitions) for one in records if one.spans]


def _asks_for_gas(name: str) -> bool:
    text = name.rpartition("@")[0] or name
    if try_formula(text) is None and (known := common_name(text)):
        text = known.meanings[0]  # steam is H2O(g)
    return bool(split_tag(text)[1]) or text.lower().startswith(("gaseous ", "atomic "))


def _condensed_below(gas: Substance, store: Store) -> float:
    """Return the boiling point of a gas that is condensed at 25 °C, or infinity if unknown; else 0."""
    if is_ordinary_solid(gas.formula):
        return math.inf
    if sum(gas.formula.values()) <= 2 or str(gas.formula) in _COMMON_GASES:
        return 0.0  # spares opening the source of fluids
    fluid = gas.fluid or next((other.fluid for other in same_cas(gas, store.sources()) if other.fluid), {})
    boils = float(fluid.get("Tb", 0.0))
    return boils if boils > T_REF else 0.0


def _isomer_notes(name: str, entries: list[Entry], isomers: Sequence[Entry]) -> list[str]:
    gases = [entry for entry in entries if entry.phase == "gas"]
    if len({isomer_key(entry) for entry in gases}) > 1:
        names = ", ".join(entry.name for entry in entries)
        return [f"{name} has isomers: {names}. The most stable is used; name one to choose it."]
    formula = try_formula(split_tag(name)[0])
    if isomers and formula is not None and not shows_structure(split_tag(name)[0]):
        return [f"{name} has isomers: {', '.join(entry.name for entry in isomers)}."]
    return []
