"""Choosing the method for an estimate from what the user gave, and looking up the data that it needs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag, try_formula
from thermoterm.engine.chemistry.states import compatible_phases, phases_of_tag
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.estimates import corresponding_states, series, solids
from thermoterm.engine.estimates.result import Estimate
from thermoterm.engine.estimates.weighted_sum import span_around_298
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.fluid_lookup import find_fluid
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.wording import listed


class Request(NamedTuple):
    """What the user asks to have estimated, in SI."""

    name: str
    method: str = "auto"  # or "solid", "series", "fluid"
    using: Sequence[str] = ()  # constituents, or members of the series
    dfH298: float | None = None
    constants: Mapping[str, float] = {}  # of a fluid: Tc, Pc, Tb and omega


def estimate(request: Request, store: Store) -> Estimate:
    name, using = request.name, request.using
    if not (name or using):
        raise InputError("Give the substance to estimate, such as CaTiO3, 1-decene or a fluid.")
    method = _choose_method(request, store) if request.method == "auto" else request.method
    _refuse_unused_inputs(request, method)
    if method == "fluid":
        from_omega = "omega" in request.constants and "Tb" not in request.constants
        fluid = _fluid_with_constants(name, request.constants, store)
        return corresponding_states.estimate_fluid(fluid, from_omega)
    if method != "series":
        return _estimate_solid(request, store)
    if using:
        return series.estimate_from_members(name, [_member(member, store) for member in using])
    return series.estimate_by_name(name, store)


def _estimate_solid(request: Request, store: Store) -> Estimate:
    stem, tag = split_tag(request.name)
    if tag and "solid" not in phases_of_tag(tag):
        raise InputError(
            f"{request.name} is neither a solid nor in a known series. For a fluid, give Tc, Pc and Tb."
        )
    constituents = [_solid(constituent, store) for constituent in request.using]
    return solids.estimate_solid(f"{stem}(s)", store.formula(stem), store, constituents, request.dfH298)


def _choose_method(request: Request, store: Store) -> str:
    """Choose by the inputs that only one method takes, and otherwise by the name."""
    if request.constants:
        return "fluid"
    if request.dfH298 is not None or "solid" in phases_of_tag(split_tag(request.name)[1]):
        return "solid"
    if not request.using:
        return _method_for_name(request.name, store)
    formulas = [store.formula(other) for other in request.using]
    are_homologues = all(set(formula) == set(formulas[0]) and "C" in formula for formula in formulas)
    return "series" if are_homologues or not request.name else "solid"


def _method_for_name(name: str, store: Store) -> str:
    fluid = _stored_fluid(name, store)
    if fluid and (not fluid.vapour_pressure or fluid.omega is None):
        return "fluid"  # the estimate fills a gap in its record
    if series.places_in_series(name, store):
        return "series"
    return "fluid" if fluid else "solid"


def _refuse_unused_inputs(request: Request, method: str) -> None:
    unused = {
        "a fluid's constants": request.constants and method != "fluid",
        "a formation enthalpy": request.dfH298 is not None and method != "solid",
        "other substances": request.using and method == "fluid",
    }
    for what, given in unused.items():
        if given:
            raise InputError(f"The method '{method}' makes no use of {what}. Leave that out.")
    if not request.name and method != "series":
        raise InputError("Give the substance to estimate.")


def _stored_fluid(name: str, store: Store) -> Fluid | None:
    with suppress(InputError):
        return find_fluid(name, store)
    return None


def _fluid_with_constants(name: str, constants: Mapping[str, float], store: Store) -> Fluid:
    """Add the typed constants to the stored fluid, to a gas that lacks them, or to a new record."""
    if not constants:
        return find_fluid(name, store)
    if stored := _stored_fluid(name, store):
        base = stored.substance
    elif gas := _only_gas(name, store):
        base = gas
    else:
        stem = split_tag(name)[0]
        base = Substance(f"{stem}(g)", try_formula(stem.partition(",")[0]) or Formula(), "gas", label=stem)
    return Fluid.of(replace(base, fluid={**base.fluid, **constants}))


def _only_gas(name: str, store: Store) -> Substance | None:
    """Return the gas that a name means, if any. A name that means several isomers is refused."""
    gases = [s for s in store.material(name).substances if s.is_gas] if store.knows(name) else []
    if len(gases) > 1:
        raise InputError(f"{name} could be {listed((gas.name for gas in gases), 8)}. Name one of them.")
    return gases[0] if gases else None


def _member(name: str, store: Store) -> Substance:
    """A bare name means the gas, so that members are alike whatever their boiling points."""
    substance = _only_gas(name, store) or store.material(name).at_room_temperature
    span_around_298(Material(name, [substance]))  # refuses a record that does not reach 298.15 K
    return substance


def _solid(name: str, store: Store) -> Material:
    """Return a constituent with all its solid polymorphs, named after the one that is stable at 298.15 K."""
    forms = [s for s in store.material(name).substances if s.phase in compatible_phases("solid") and s.spans]
    if not forms:
        raise InputError(f"{quoted(name)} has no solid form in the sources, so it cannot be a constituent.")
    material = Material(name, forms)
    span_around_298(material)
    return Material(material.at_room_temperature.name, forms)
