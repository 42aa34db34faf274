"""Choosing the standard pressure of a file's entropies, and noting which was used."""

import re

from thermoterm.engine.constants import ATM, BAR, T_REF
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.units.notes import Measure, Note, message_of, pascal
from thermoterm.engine.units.numbers import UNSIGNED
from thermoterm.engine.units.quantities import PRESSURE
from thermoterm.engine.units.ranges import parse_value

_STATED = re.compile(
    r"^[ \t!#;\"]{0,8}standard[ -](?:state )?pressure ?[:=] ?"
    # A number with a decimal comma, or a garbled one, is caught too; it must not pass as no statement.
    rf"(?P<number>{UNSIGNED}|[0-9](?:[0-9.,e+]| (?=[0-9]{{3}})){{0,20}}) ?(?P<unit>[^\W\d]+)\b",
    re.IGNORECASE | re.MULTILINE,
)
# S of O2 in J/(mol K) at 298.15 K: NASA's value at 1 bar, and that value less R ln 1.01325 at 1 atm
_OXYGEN_ENTROPY = {BAR: 205.149, ATM: 205.040}


def standard_pressure(text: str, usual: float, options: ReadOptions, reading: Reading) -> float:
    """Return what a comment in the file states, else what the user set, else the format's `usual`."""
    statements = _STATED.finditer(text, 0, 20_000)
    if found := next((each for each in statements if PRESSURE.unit(each["unit"])), None):
        try:
            P0 = _stated_value(found["number"].replace(" ", ""), found["unit"])
        except InputError as error:
            message = Note("The standard pressure in the file's heading is wrong: {}", message_of(error))
            raise DataError(message) from None
        note_stated(P0, options, reading)
        return P0
    if options.P0:
        reading.note(Note("Standard pressure: {}, as you set it.", named_pressure(options.P0)))
        return options.P0
    reading.note(Note("Standard pressure: {} assumed, as is usual for this format.", named_pressure(usual)))
    reading.is_pressure_assumed = True
    return usual


def _stated_value(number: str, unit: str) -> float:
    """Read `101,325 Pa` and `101,325 kPa` alike: only one reading of the mark is near 1 bar."""
    as_decimal = parse_value(number.replace(",", ".") + unit, PRESSURE)
    if not re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", number):
        return as_decimal
    for P0 in (as_decimal, parse_value(re.sub("[.,]", "", number) + unit, PRESSURE)):
        if BAR / 2 < P0 < 2 * BAR:
            return P0
    if "," in number:
        raise InputError(
            f"{number} could have a decimal mark or a thousands separator; write it without a comma."
        )
    return as_decimal


def note_stated(P0: float, options: ReadOptions, reading: Reading) -> None:
    """Note that the file states its standard pressure, which overrides the user's."""
    overridden = ""
    if options.P0 and options.P0 != P0:
        overridden = Note(", not the {} that you set", named_pressure(options.P0))
    reading.note(Note("Standard pressure: {}, as the file states{}.", named_pressure(P0), overridden))


def note_oxygen_entropy(reading: Reading) -> None:
    """Add a note if the entropy of O2 is the value at 1 bar where 1 atm was assumed, or the reverse."""
    oxygen = next((s for s in reading.records if s.name == "O2(g)" and s.covers(T_REF)), None)
    if not oxygen or oxygen.P0 not in _OXYGEN_ENTROPY:
        return
    S = oxygen.require_curve().at(T_REF)[2]
    other = BAR if oxygen.P0 == ATM else ATM
    if abs(S - _OXYGEN_ENTROPY[other]) < 0.02:
        template = (
            "The entropy of O2 in this source, {}, is the value at {}. "
            "Set the standard pressure if the other records are at that pressure too."
        )
        reading.note(Note(template, Measure(S, "J/(mol K)", ".3f"), named_pressure(other)))


def named_pressure(P0: float) -> str | Measure:
    """Return a standard pressure for a `Note`. The two conventions keep their names in any units."""
    return {ATM: "1 atm", BAR: "1 bar"}.get(P0) or pascal(P0)
