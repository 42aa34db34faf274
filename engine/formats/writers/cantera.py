"""Cantera YAML: the species, and an ideal-gas phase of the gases among them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from textwrap import wrap

from thermoterm.engine.chemistry.elements import ELECTRON, atomic_mass, elements
from thermoterm.engine.formats.polynomial_forms import NASA7
from thermoterm.engine.formats.writers import Writer, common
from thermoterm.engine.formats.writers.names import source_spelling
from thermoterm.engine.thermo.substance import Substance


def write(records: Sequence[Substance], about: Mapping[str, str]) -> str:
    gases = [record for record in records if record.is_gas]
    lines = [*common.heading(about, None, "#"), "generator: thermoterm", ""]
    if gases:
        names = ",\n    ".join(_text(gas.label) for gas in gases)
        symbols = sorted({symbol for gas in gases for symbol in gas.formula})
        lines += [*_unstable_elements(symbols), "phases:", "- name: gas", "  thermo: ideal-gas"]
        lines += [f"  elements: [{', '.join(map(_text, symbols))}]", f"  species: [\n    {names}]"]
        lines += ["  state: {T: 300.0, P: 1 atm}", ""]
    return "\n".join([*lines, "species:", *(line for record in records for line in _species(record)), ""])


def _unstable_elements(symbols: list[str]) -> list[str]:
    """Cantera has no weight for an element without a stable isotope."""
    unstable = [s for s in symbols if s in ("T", "Tc", "Pm") or (s != ELECTRON and elements()[s].number > 83)]
    rows = [f"- {{symbol: {_text(s)}, atomic-weight: {atomic_mass(s) * 1e3:.7g}}}" for s in unstable]
    return ["elements:", *rows, ""] if rows else []


def _species(record: Substance) -> list[str]:
    intervals = common.intervals(record)
    counts = ", ".join(f"{_text(symbol)}: {_number(count)}" for symbol, count in record.formula.items())
    lines = [
        f"- name: {_text(record.label)}",
        f"  composition: {{{counts}}}",
        f"  phase: {record.phase}",  # Cantera passes over keys that it does not know
        "  thermo:",
        f"    model: {'NASA7' if intervals[0].exponents == NASA7.exponents else 'NASA9'}",
        f"    reference-pressure: {_number(record.P0)}",
        f"    temperature-ranges: {_numbers([intervals[0].Tmin, *(i.Tmax for i in intervals)])}",
        "    data:",
        *(f"    - {_numbers([*i.coefficients, i.h, i.s])}" for i in intervals),
    ]
    if remark := common.remark(record):
        lines.append(f"    note: {_text(remark)}")
    return lines


def _text(text: str) -> str:
    """Always quoted: bare, `NO` and `Y` are truth values to YAML 1.1."""
    return json.dumps(text, ensure_ascii=False)


def _number(value: float) -> str:
    """YAML 1.1 needs a point before an exponent."""
    text = repr(value + 0.0)
    return text if "." in text else text.replace("e", ".0e")


def _numbers(values: Iterable[float]) -> str:
    return "\n      ".join(wrap(f"[{', '.join(map(_number, values))}]", 90, break_on_hyphens=False))


WRITER = Writer(write, common.needs_real_elements, label=source_spelling, joins=False)
