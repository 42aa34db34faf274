"""Finding the fluid data of a substance, which may be in another source under the same CAS number."""

from collections.abc import Iterator

from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance

_ISOMERS_NAMED = 8


def fluid_of(substance: Substance, store: Store) -> Fluid | None:
    """Return the record's own fluid data, or else those of the first record with its CAS number."""
    found = substance if substance.fluid else next((s for s in _twins(substance, store) if s.fluid), None)
    return Fluid.of(found) if found else None


def find_fluid(name: str, store: Store) -> Fluid:
    """Return the one fluid that a typed name means. Isomers differ too much to choose among them."""
    fluids = _fluids(name, store)
    for source in store.sources():
        if not fluids and "@" not in name and store.knows(f"{name}@{source.name}"):
            # Another isomer's constants must not stand in, so a formula is only taken as a formula.
            fluids = [f for f in _fluids(f"{name}@{source.name}", store) if _is_called(f.substance, name)]
    if len(fluids) > 1:
        names = [fluid.substance.label for fluid in fluids[:_ISOMERS_NAMED]]
        more = " and others" if len(fluids) > len(names) else ""
        raise InputError(f"{name} could be several fluids: {'; '.join(names)}{more}. Name one of them.")
    if not fluids:
        hint = (
            "" if any(s.name == "chemsep" for s in store.sources()) else " The source chemsep has 431 fluids."
        )
        raise InputError(
            f"{store.material(name).at_room_temperature.name} has no critical constants or vapour pressure."
            f"{hint} You can add them to its record, or estimate them."
        )
    return fluids[0]


def _fluids(name: str, store: Store) -> list[Fluid]:
    found = (fluid_of(substance, store) for substance in store.material(name).substances)
    return list({fluid.substance: fluid for fluid in found if fluid}.values())


def _twins(substance: Substance, store: Store) -> Iterator[Substance]:
    if substance.cas:
        for source in store.sources():
            yield from (
                s for s in map(source.substance, source.with_key(substance.cas)) if s.cas == substance.cas
            )


def _is_called(substance: Substance, name: str) -> bool:
    names = (substance.name, substance.label, *substance.aliases)
    return name.lower() in (known.lower() for known in names)
