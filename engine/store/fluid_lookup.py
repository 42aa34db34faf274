"""Finding the fluid data of a substance, which may be in another source under the same CAS number."""

from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.identity import same_cas
from thermoterm.engine.store.places import FLUIDS_SOURCE
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.wording import listed

_ISOMERS_NAMED = 8


def fluid_of(substance: Substance, store: Store) -> Fluid | None:
    """Return the record's own fluid data, or else those of the first record with its CAS number."""
    if substance.fluid:
        return Fluid.of(substance)
    return next((Fluid.of(other) for other in same_cas(substance, store.sources()) if other.fluid), None)


def critical_constants(gas: Substance, store: Store) -> tuple[float, float, float] | None:
    """Return Tc, Pc and ω of a gas: from the store's sources, or else from the bundled fluids."""
    fluid = fluid_of(gas, store) or fluid_of(gas, open_store(FLUIDS_SOURCE))
    if fluid is None or fluid.Tc is None or fluid.Pc is None or fluid.omega is None:
        return None
    return fluid.Tc, fluid.Pc, fluid.omega


def find_fluid(name: str, store: Store) -> Fluid:
    """Return the one fluid that a typed name means. Isomers differ too much for us to choose among them."""
    fluids = _fluids(name, store) or _fluids_in_any_source(name, store)
    if len(fluids) > 1:
        names = listed([fluid.substance.label for fluid in fluids], _ISOMERS_NAMED, separator="; ")
        raise InputError(f"{name} could be several fluids: {names}. Name one of them.")
    if not fluids:
        searched = any(source.name == FLUIDS_SOURCE for source in store.sources())
        hint = "" if searched else f" The source {FLUIDS_SOURCE} has 431 fluids."
        raise InputError(
            f"{store.material(name).at_room_temperature.name} has no critical constants or vapour pressure."
            f"{hint} You can add them to its record, or estimate them."
        )
    return fluids[0]


def _fluids_in_any_source(name: str, store: Store) -> list[Fluid]:
    """Look in each source by itself. Only a record with this very name counts, lest an isomer be taken."""
    if "@" in name:
        return []
    for source in store.sources():
        in_source = f"{name}@{source.name}"
        found = _fluids(in_source, store) if store.knows(in_source) else []
        if fluids := [fluid for fluid in found if _is_called(fluid.substance, name)]:
            return fluids
    return []


def _fluids(name: str, store: Store) -> list[Fluid]:
    found = (fluid_of(substance, store) for substance in store.material(name).substances)
    return list({fluid.substance: fluid for fluid in found if fluid}.values())


def _is_called(substance: Substance, name: str) -> bool:
    names = (substance.name, substance.label, *substance.aliases)
    return name.lower() in (known.lower() for known in names)
