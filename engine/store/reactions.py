"""From a typed equation to a balanced reaction of substances in the store."""

from thermoterm.engine.chemistry.balance import Balancer
from thermoterm.engine.chemistry.equation import parse_equation, read_terms
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction


def read_reaction(text: str, store: Store, extrapolate: bool = False) -> Reaction:
    """Look up and balance a typed equation, keeping its coefficients if they balance."""

    def usable(name: str) -> Material:
        material = store.material(name, extrapolate)
        material.require_absolute_enthalpy()
        material.at_room_temperature.require_curve()
        return material

    terms = parse_equation(text)
    materials = read_terms(text, terms, usable)
    coefficients, note = Balancer(text, terms, [m.formula for m in materials]).keeping_typed()
    signed = [nu * term.side for nu, term in zip(coefficients, terms, strict=True)]
    return Reaction(list(zip(materials, signed, strict=True)), note)
