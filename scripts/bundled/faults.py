"""Putting what `check` finds into the records, so that it is repeated wherever they are used."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.checks.catalog import RULES, checked_tolerances
from thermoterm.engine.checks.run import apply_rules
from thermoterm.engine.checks.survey import Survey
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.substance import FAULT, HARMLESS_FAULT, WITHHELD, Substance
from thermoterm.engine.units.notes import Measure, Note

# An inverted interval is never used, and a `misprint` is too small to show as a jump.
_MINOR_RULES = ("interval-inverted", "misprint")
_LARGEST_MISFIT = 3e3  # J/mol, between a stated ΔfG and ΔfH - T ΔfS
_MISFIT_PER_ATOM = 150.0  # J/mol; the elements' entropies differ a little from source to source


class Contradiction(NamedTuple):
    """A fault in a source's own table. The values, each with its SI unit, fill the `{}` of the text."""

    text: str
    values: tuple[tuple[float, str], ...] = ()


def with_findings(records: Sequence[Substance], withhold: bool) -> list[Substance]:
    """Note each error that the rules find. With `withhold`, such a record also stays out of equilibria."""
    rules = [rule for name, rule in RULES.items() if name != "known-fault"]
    findings, _ = apply_rules(Survey(records), rules, checked_tolerances({}))
    marked = {record: record for record in records}
    for finding in findings:
        if finding.severity != "error":
            continue
        record = finding.records[0]
        message = finding.message.partition(" Fix:")[0]
        is_minor = finding.rule in _MINOR_RULES and bool(record.spans)
        notes = (*marked[record].notes, f"{HARMLESS_FAULT if is_minor else FAULT} {message}")
        marked[record] = replace(marked[record], notes=notes, reactant_only=withhold or record.reactant_only)
    return list(marked.values())


def withheld(record: Substance, fault: Contradiction) -> Substance:
    """Return the record with a fault noted for the rule `known-fault`, and barred from equilibria."""
    message = Note(fault.text, *(Measure(value, unit) for value, unit in fault.values))
    parts = fault.text.split("{}")[:1]
    for (value, unit), text in zip(fault.values, fault.text.split("{}")[1:], strict=True):
        parts += [{"value": value, "unit": unit}, text]
    notes = (*record.notes, f"{FAULT} {message}")
    return replace(record, notes=notes, reactant_only=True, extra={**record.extra, WITHHELD: parts})


def entropy_of_elements(formula: Formula, entropies: Mapping[str, float]) -> float | None:
    """`entropies` are for a mole of atoms in the reference state."""
    if not entropies.keys() >= formula.keys():
        return None
    return sum(count * entropies[symbol] for symbol, count in formula.items())


def gibbs_fault(
    formula: Formula, dfH: float, dfG: float, S: float, entropies: Mapping[str, float]
) -> Contradiction | None:
    """Say how a stated ΔfG contradicts ΔfH and S, if it does."""
    if (of_elements := entropy_of_elements(formula, entropies)) is None:
        return None
    computed = dfH - T_REF * (S - of_elements)
    if abs(computed - dfG) <= max(_LARGEST_MISFIT, _MISFIT_PER_ATOM * sum(formula.values())):
        return None
    values = ((T_REF, "K"), (round(computed, -2), "J/mol"), (round(dfG, -2), "J/mol"))
    return Contradiction("At {}, its ΔfH and S give ΔfG = {}, but the source states {}.", values)
