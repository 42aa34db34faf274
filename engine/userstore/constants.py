"""Setting fluid constants and Lennard-Jones parameters from typed text: `Pc=22.064MPa`."""

from collections.abc import Sequence
from dataclasses import replace

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.fluids.ideal_gas import with_ideal_gas, without_ideal_gas
from thermoterm.engine.fluids.parsing import parse_constant
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.ranges import Quantity, parse_value, units_of

_LENNARD_JONES = {
    "sigma": Quantity(
        "diameter", units_of("m", A=1e-10, Å=1e-10, nm=1e-9, m=1), "3.46 A", 0, open_below=True
    ),
    "epsilon": Quantity("well depth", units_of("K", K=1), "107.4 K", 0, open_below=True),
}


def with_constants(substance: Substance, items: Sequence[str]) -> Substance:
    if not items:
        return substance
    values = dict(map(_constant, items))
    old = substance.lennard_jones or (None, None)
    sigma, epsilon = values.pop("sigma", old[0]), values.pop("epsilon", old[1])
    if sigma and epsilon:
        substance = replace(substance, lennard_jones=(float(f"{sigma:.12g}"), epsilon))
    elif sigma or epsilon:
        raise InputError("Give both Lennard-Jones parameters, sigma and epsilon.")
    return with_ideal_gas(replace(without_ideal_gas(substance), fluid={**substance.fluid, **values}))


def _constant(text: str) -> tuple[str, float]:
    key, equals, value = map(str.strip, text.partition("="))
    if not equals:
        raise InputError(f"Write a fluid constant as Tc=647.1, not {quoted(text)}.")
    return key, parse_value(value, _LENNARD_JONES[key]) if key in _LENNARD_JONES else parse_constant(
        key, value
    )
