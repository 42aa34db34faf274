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
    lines += _unstable_elements(sorted({symbol for record in records for symbol in record.formula}))
    if gases:
        names = ",\n    ".join(_quoted(gas.label) for gas in gases)
        symbols = sorted({symbol for gas in gases for symbol in gas.formula})
        lines += ["phases:", "- name: gas", "  thermo: ideal-gas"]
        lines += [f"  elements: [{', '.join(map(_quoted, symbols))}]", f"  species: [\n    {names}]"]
        lines += ["  state: {T: 300.0, P: 1 atm}", ""]
    lines.append("species:")
    for record in records:
        lines += _species(record)
    return "\n".join(lines) + "\n"


def _unstable_elements(symbols: list[str]) -> list[str]:
    """Return an `elements` section for those without a stable isotope, which Cantera has no weight for."""
    rows = [
        f"- {{symbol: {_quoted(symbol)}, atomic-weight: {atomic_mass(symbol) * 1e3:.7g}}}"
        for symbol in symbols
        if _is_unstable(symbol)
    ]
    return ["elements:", *rows, ""] if rows else []


def _is_unstable(symbol: str) -> bool:
    return symbol in ("T", "Tc", "Pm") or (symbol != ELECTRON and elements()[symbol].number > 83)


def _species(record: Substance) -> list[str]:
    intervals = common.intervals(record)
    counts = ", ".join(f"{_quoted(symbol)}: {_number(count)}" for symbol, count in record.formula.items())
    lines = [
        f"- name: {_quoted(record.label)}",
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
        lines.append(f"    note: {_quoted(remark)}")
    return lines


def _quoted(text: str) -> str:
    """Quote every name, because YAML 1.1 reads a bare `NO` or `Y` as a truth value."""
    return json.dumps(text, ensure_ascii=False)


def _number(value: float) -> str:
    """YAML 1.1 needs a point before an exponent."""
    text = repr(value + 0.0)
    return text if "." in text else text.replace("e", ".0e")


def _numbers(values: Iterable[float]) -> str:
    return "\n      ".join(wrap(f"[{', '.join(map(_number, values))}]", 90, break_on_hyphens=False))


WRITER = Writer(write, common.needs_real_elements, label=source_spelling, joins_adjacent=False)
