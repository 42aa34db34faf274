"""From a typed name, and what else is given, to the method that suits it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag, try_formula
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.estimates import series, solids, states
from thermoterm.engine.estimates.combine import room_span
from thermoterm.engine.estimates.result import Estimate
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.fluid_lookup import find_fluid
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_SOLID_TAGS = ("s", "cr", "c", "sol", "solid")


class Request(NamedTuple):
    name: str
    method: str = "auto"  # or "solid", "series", "fluid"
    using: Sequence[str] = ()  # constituents, or members of the series
    dfH298: float | None = None
    constants: Mapping[str, float] = {}  # of a fluid


def estimate(request: Request, store: Store) -> Estimate:
    name, using = request.name, request.using
    if not (name or using):
        raise InputError("Give the substance to estimate, such as CaTiO3, 1-decene or a fluid.")
    method = _suited(request, store) if request.method == "auto" else request.method
    _require_applicable(request, method)
    if method == "fluid":
        typed_omega = "omega" in request.constants and "Tb" not in request.constants
        return states.estimate_fluid(_fluid(name, request.constants, store), from_omega=typed_omega)
    if method == "series" and using:
        return series.estimate_from_members(name, [_member(member, store) for member in using])
    if method == "series":
        return series.estimate_by_name(name, store)
    stem, tag = split_tag(name)
    if tag and tag.lower() not in _SOLID_TAGS:
        raise InputError(f"{name} is neither a solid nor in a known series. For a fluid, give Tc, Pc and Tb.")
    constituents = [_solid(constituent, store) for constituent in using]
    return solids.estimate_solid(f"{stem}(s)", store.formula(stem), store, constituents, request.dfH298)


def _suited(request: Request, store: Store) -> str:
    name, using = request.name, request.using
    if request.constants:
        return "fluid"
    if request.dfH298 is not None or split_tag(name)[1].lower() in _SOLID_TAGS:
        return "solid"
    if using:
        formulas = [store.formula(other) for other in using]
        alike = all(set(formula) == set(formulas[0]) and "C" in formula for formula in formulas)
        return "series" if alike or not name else "solid"
    fluid = _stored_fluid(name, store)
    if fluid and not (fluid.vapour_pressure and fluid.omega is not None):
        return "fluid"
    return "series" if series.places_in_series(name, store) else "fluid" if fluid else "solid"


def _require_applicable(request: Request, method: str) -> None:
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


def _fluid(name: str, constants: Mapping[str, float], store: Store) -> Fluid:
    """Add the typed constants to the stored fluid, to a gas that lacks them, or to a new record."""
    if not constants:
        return find_fluid(name, store)
    if stored := _stored_fluid(name, store):
        base = stored.substance
    elif gas := _gas(name, store):
        base = gas
    else:
        stem = split_tag(name)[0]
        base = Substance(f"{stem}(g)", try_formula(stem.partition(",")[0]) or Formula(), "gas", label=stem)
    return Fluid.of(replace(base, fluid={**base.fluid, **constants}))


def _gas(name: str, store: Store) -> Substance | None:
    gases = [s for s in store.material(name).substances if s.is_gas] if store.knows(name) else []
    if len(gases) > 1:
        raise InputError(f"{name} could be {', '.join(gas.name for gas in gases[:8])}. Name one of them.")
    return gases[0] if gases else None


def _member(name: str, store: Store) -> Substance:
    """A bare name means the gas, so that members are alike whatever their boiling points."""
    substance = _gas(name, store) or store.material(name).at_room_temperature
    room_span(Material(name, [substance]))
    return substance


def _solid(name: str, store: Store) -> Material:
    forms = [s for s in store.material(name).substances if s.phase in ("solid", "condensed") and s.spans]
    if not forms:
        raise InputError(f"{quoted(name)} has no solid form in the sources, so it cannot be a constituent.")
    material = Material(name, forms)
    room_span(material)
    return Material(material.at_room_temperature.name, forms)
