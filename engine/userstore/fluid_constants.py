"""Setting fluid constants and Lennard-Jones parameters from typed text: `Pc=22.064MPa`."""

from collections.abc import Sequence
from dataclasses import replace

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.fluids.ideal_gas import with_ideal_gas, without_ideal_gas
from thermoterm.engine.fluids.parsing import parse_constant
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.quantities import DIAMETER, TEMPERATURE_DIFFERENCE
from thermoterm.engine.units.ranges import parse_value

_LENNARD_JONES = {
    "sigma": DIAMETER,
    "epsilon": replace(TEMPERATURE_DIFFERENCE, name="well depth", example="107.4 K"),
}


def with_constants(substance: Substance, assignments: Sequence[str]) -> Substance:
    """Set each `KEY=VALUE`. A curve that was made from the fluid's constants is made again."""
    if not assignments:
        return substance
    values = dict(map(_parse_assignment, assignments))
    old_sigma, old_epsilon = substance.lennard_jones or (None, None)
    sigma, epsilon = values.pop("sigma", old_sigma), values.pop("epsilon", old_epsilon)
    if sigma and epsilon:
        sigma = float(f"{sigma:.12g}")  # drops the binary noise of converting from ångströms
        substance = replace(substance, lennard_jones=(sigma, epsilon))
    elif sigma or epsilon:
        raise InputError("Give both Lennard-Jones parameters, sigma and epsilon.")
    return with_ideal_gas(replace(without_ideal_gas(substance), fluid={**substance.fluid, **values}))


def _parse_assignment(text: str) -> tuple[str, float]:
    key, equals, value = map(str.strip, text.partition("="))
    if not equals:
        raise InputError(f"Write a fluid constant as Tc=647.1, not {quoted(text)}.")
    if key in _LENNARD_JONES:
        return key, parse_value(value, _LENNARD_JONES[key])
    return key, parse_constant(key, value)
