"""The switch for transport properties. It shares `--transport` with the option of a CHEMKIN file."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option


@dataclass(frozen=True, kw_only=True)
class TransportCase(StoreCase):
    transport: str = option(
        "",
        "a CHEMKIN transport file with Lennard-Jones parameters; with no file, --transport-properties",
        label="Transport file",
        holds="path",
        alone="transport_properties",
    )
    transport_properties: bool = option(
        False, "give the viscosity, conductivity and Prandtl number of the gas", label="Transport"
    )
