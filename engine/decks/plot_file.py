"""CEA's plot file: a row for each state, and a column for each word after `plot`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from thermoterm.engine.decks.columns import Answer, Section, State
from thermoterm.engine.decks.deck import ROCKET
from thermoterm.engine.decks.names import cea_name
from thermoterm.engine.decks.printed_units import as_printed
from thermoterm.engine.errors import InputError, quoted

_FROZEN = ".*f[zr]"
# The start of a word, and the value that it means. The first match counts.
_WORDS = {
    "son.*1": "sound_speed1",
    "gam.*1": "gamma_s1",
    "h.*1": "h1",
    "t.*1": "T1",
    "p.*1": "P1",
    ".*dlnt": "dlnV_dlnT",
    ".*dlnp": "dlnV_dlnP",
    f"pran{_FROZEN}": "prandtl_frozen",
    "pran": "prandtl",
    f"cond{_FROZEN}": "conductivity_frozen",
    "cond": "conductivity",
    "vis": "viscosity",
    "phi": "phi",
    "pi/?p": "pressure_ratio",
    "p(f[zr])?$": "P",
    "t": "T",
    "rho": "density",
    "h": "h",
    "u1": "speed",
    "u": "u",
    "gam": "gamma_s",
    "son": "sound_speed",
    "g(f[zr])?$": "g",
    "s(f[zr])?$": "s",
    ".*mach": "mach",
    "mw": "mean_molar_mass",
    "m": "molar_mass",
    "cp": "cp",
    "o/f": "of",
    "%f": "fuel_percent",
    "f/[ao]": "fa",
    "r": "r",
    "ae": "area_ratio",
    "cf": "Cf",
    "cstar": "c_star",
    "ivac": "Ivac",
    "isp": "Isp",
    ".*vel": "speed",
}
_OF_BOTH_FLOWS = (
    "pressure_ratio",
    "mach",
    "area_ratio",
    "Cf",
    "c_star",
    "Ivac",
    "Isp",
    "conductivity",
    "prandtl",
)


def plot_file(answers: Sequence[Answer]) -> str:
    lines = []
    for answer in answers:
        if (words := answer.deck.output.plot) and not answer.error:
            heading = "#  " + "".join(f"{word[:11]:12}" for word in words)
            lines += [heading, *(" " + "".join(f"{x:12.4E}" for x in row) for row in _rows(answer)), heading]
    if not lines:
        raise InputError("The deck asks for no plot file. Add its columns, as in `output plot p t isp`.")
    return "\n".join(lines) + "\n"


def plot_warnings(answer: Answer) -> list[str]:
    """Name the words after `plot` that this problem has no value for."""
    last = [(section, section.states[-1]) for section in answer.sections[-1:]]
    words = [
        word for word in answer.deck.output.plot for place in last if _value(word, *place, False) is None
    ]
    return [f"This problem has no {quoted(word)} to plot, so that column is 0, as in CEA." for word in words]


def _rows(answer: Answer) -> list[list[float]]:
    """As in CEA, a rocket that is solved both in equilibrium and frozen has one row for a station."""
    output, rows = answer.deck.output, []
    has_both = answer.deck.kind == ROCKET and len({section.frozen for section in answer.sections}) == 2
    sections = answer.sections[::2] if has_both else answer.sections
    for section, twin in zip(sections, answer.sections[1::2] if has_both else sections, strict=True):
        frozen_states = {state.column: state for state in twin.solved}
        for state in section.solved:
            if state.name == "initial":
                continue
            row = []
            for word in output.plot:
                is_frozen = has_both and _reads_frozen(word)
                read = frozen_states.get(state.column) if is_frozen else state
                value = _value(word, section, read, output.mass_fractions) if read else None
                row.append(as_printed(_key(word), math.nan if value is None else value, output.calories))
            rows.append(row)
    return rows


def _reads_frozen(word: str) -> bool:
    """In CEA the frozen flow overwrites a row's state. Species, and performance without `fz`, are kept."""
    key = _key(word)
    return bool(re.match(_FROZEN, word)) if key in _OF_BOTH_FLOWS else bool(key)


def _key(word: str) -> str:
    """Return the key of a word's value. Species start with a capital or a bracket, but for the electron."""
    if not (word[:1].islower() or word.startswith("%")):
        return ""
    return next((key for start, key in _WORDS.items() if re.match(start, word)), "")


def _value(word: str, section: Section, state: State, by_mass: bool) -> float | None:
    if key := _key(word):
        return state.values.get(key, section.ratios.get(key))
    return next((x for one, x in state.fractions(by_mass) if cea_name(one) == word.removeprefix("*")), None)
