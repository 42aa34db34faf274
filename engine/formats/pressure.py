"""Which standard pressure a file's entropies are at, and saying so."""

import re

from thermoterm.engine.constants import ATM, BAR, T_REF
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.units.ranges import PRESSURE, parse_value

_STATED = re.compile(
    r"^[ \t!#;\"]{0,8}standard[ -](?:state )?pressure ?[:=] ?([0-9][0-9.,e+]{0,20} ?(?:[kM]?Pa|bar|atm))\b",
    re.IGNORECASE | re.MULTILINE,
)
# J/(mol K) at 298.15 K; NASA's value at 1 bar, and R ln 1.01325 less
_OXYGEN_ENTROPY = {BAR: 205.149, ATM: 205.040}


def standard_pressure(text: str, usual: float, options: ReadOptions, reading: Reading) -> float:
    """Return what a comment in the file states, else what the user set, else the format's `usual`."""
    if found := _STATED.search(text, 0, 20_000):
        try:
            P0 = parse_value(found[1].replace(",", "."), PRESSURE)
        except InputError as error:
            raise DataError(f"The standard pressure in the file's heading is wrong: {error}") from None
        note_stated(P0, options, reading)
        return P0
    if options.P0:
        reading.note(f"Standard pressure: {describe(options.P0)}, as you set it.")
        return options.P0
    reading.note(f"Standard pressure: {describe(usual)} assumed, as is usual for this format.")
    return usual


def note_stated(P0: float, options: ReadOptions, reading: Reading) -> None:
    unused = f", not the {describe(options.P0)} that you set" if options.P0 and options.P0 != P0 else ""
    reading.note(f"Standard pressure: {describe(P0)}, as the file states{unused}.")


def note_oxygen(reading: Reading) -> None:
    """Say so if the entropy of O2 speaks for the other usual pressure."""
    oxygen = next((s for s in reading.records if s.name == "O2(g)" and s.covers(T_REF)), None)
    if oxygen and oxygen.P0 in _OXYGEN_ENTROPY:
        S = oxygen.require_curve().at(T_REF)[2]
        other = BAR if oxygen.P0 == ATM else ATM
        if abs(S - _OXYGEN_ENTROPY[other]) < 0.02:
            reading.note(
                f"The entropy of O2 in this source, {S:.3f} J/(mol K), is the value at {describe(other)}. "
                "Set the standard pressure if the other records are too."
            )


def describe(P: float) -> str:
    return "1 atm" if P == ATM else f"{P / BAR:g} bar"
