"""The solutes of a store, and the solids that are consistent with them.

The solutes' Gibbs energies were derived with SUPCRT's minerals and the NBS tables' formation Gibbs energies.
NASA's solids differ from those by a few kJ/mol, and 5.7 kJ/mol is a factor of ten in a solubility.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.constants import T_REF
from thermoterm.engine.store import places
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.element_entropies import ENTROPIES, entropy_of_elements
from thermoterm.engine.thermo.substance import Substance


def is_organic(record: Substance) -> bool:
    """Tell whether a source marks a solute as organic, or as a complex of an organic ligand."""
    return bool(record.extra.get("organic"))


def solutes(store: Store, elements: Collection[str], organic: bool = False) -> list[Substance]:
    """Return the solutes that these elements can make, ions included: with the bundled ones last.

    An earlier source hides a later one's solute of the same formula. `organic` adds the organic solutes.
    """
    found: list[Substance] = []
    for source in store.sources_of_solutes():
        taken = {record.formula for record in found}
        entries = [entry for entry in source.made_of({*elements, ELECTRON}) if entry.phase == "aqueous"]
        for record in map(source.substance, entries):
            is_usable = record.spans and not (record.relative_enthalpy or record.reactant_only)
            if is_usable and record.formula not in taken and (organic or not is_organic(record)):
                found.append(record)
    return found


def solids_beside_solutes(store: Store, elements: Collection[str]) -> list[Substance]:
    """Return the solids and liquids that these elements can make, water included, from `beside_solutes`."""
    return [record for record in beside_solutes(store).candidates(elements) if not record.is_gas]


@lru_cache(maxsize=8)
def beside_solutes(store: Store) -> Store:
    """Return the store with `minerals` before `nasa`, and bundled solids at their stated ΔfG."""
    active = [_at_stated_gibbs(one) if one.name in places.GAP_FILLERS else one for one in store.active]
    names = store.source_names
    if places.MINERALS_SOURCE in names and places.NASA_SOURCE in names:
        minerals, nasa = names.index(places.MINERALS_SOURCE), names.index(places.NASA_SOURCE)
        active.insert(min(minerals, nasa), active.pop(minerals))
    for position, source in enumerate(active):
        if source.name not in places.BUNDLED_ORDER and source.containing("\taqueous\t"):
            active[position] = _at_stated_gibbs(source)  # a slop file's own minerals
    return store.with_active(active)


def _at_stated_gibbs(source: Source) -> Source:
    return source.changed(with_stated_gibbs)


def with_stated_gibbs(record: Substance) -> Substance:
    """Move H so that G is the stated ΔfG on the solutes' scale. The move is a few hundred J/mol as a rule."""
    dfG, curve = record.extra.get("dfG298"), record.curve
    if record.is_gas or not (
        isinstance(dfG, float) and isinstance(curve, Polynomial) and record.covers(T_REF)
    ):
        return record
    if record.relative_enthalpy or not ENTROPIES.keys() >= record.formula.keys():
        return record
    state = record.state(T_REF)
    change = dfG - T_REF * entropy_of_elements(record.formula) - state.G
    intervals = tuple(replace(one, h=one.h + change / curve.scale) for one in curve.intervals)
    return replace(record, curve=Polynomial(intervals, curve.scale), dfH298=state.H + change)
