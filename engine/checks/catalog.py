"""Every rule, by kind. Names are stable: scripts and files of known findings depend on them."""

import math
from collections.abc import Iterable, Mapping

from thermoterm.engine.checks.rule import Rule
from thermoterm.engine.checks.rules import (
    between_records,
    fluids,
    joins,
    physical,
    structure,
    table_columns,
    table_rows,
    trends,
)
from thermoterm.engine.errors import InputError, did_you_mean, quoted

KINDS: dict[str, tuple[Rule, ...]] = {
    "physical": (
        physical.cp_positive,
        physical.entropy_positive,
        physical.enthalpy_positive,
        physical.gas_cp_minimum,
        physical.gas_cp_maximum,
        joins.transition_heat,
    ),
    "structure": (
        structure.interval_inverted,
        structure.interval_overlap,
        structure.interval_gap,
        structure.duplicate,
        structure.molar_mass,
        structure.formation_enthalpy,
        structure.reference_element,
        structure.unreadable,
        structure.repaired,
    ),
    "joins": (
        joins.jump,
        joins.misprint,
        joins.transition_gibbs,
        table_rows.table_enthalpy,
        table_rows.table_entropy,
        table_columns.table_gibbs,
        table_columns.table_sign,
        table_columns.log_kf,
    ),
    "between": (
        between_records.phase_entropy,
        between_records.cluster_entropy,
        between_records.ion_enthalpy,
        between_records.other_source,
    ),
    "correlations": (trends.additivity, trends.homologous_series),
    "fluids": (fluids.compressibility, fluids.acentric, fluids.boiling, fluids.ideal_gas, fluids.density),
}
RULES = {rule.name: rule for rules in KINDS.values() for rule in rules}


def named_rules(names: Iterable[str]) -> set[str]:
    """Return the rules that were typed, singly or by their kind."""
    chosen: set[str] = set()
    for name in (part for item in names for part in item.lower().replace(",", " ").split()):
        chosen |= {rule.name for rule in KINDS[name]} if name in KINDS else {_rule(name).name}
    return chosen


def checked_tolerances(given: Mapping[str, float | str]) -> dict[str, float]:
    """Return every rule's tolerance, with the given ones in place of the defaults."""
    tolerances = {name: rule.tolerance for name, rule in RULES.items()}
    for name, text in given.items():
        rule = _rule(name.strip().lower())
        try:
            value = float(text)
        except (TypeError, ValueError):
            value = math.nan
        if not value >= 0:
            raise InputError(
                f"The tolerance of {rule.name} must be a plain number, 0 or more, not {quoted(text)}. "
                f"Its unit is {rule.unit}, as in {rule.name}={rule.tolerance:g}."
            )
        tolerances[rule.name] = value
    return tolerances


def _rule(name: str) -> Rule:
    if name not in RULES:
        advice = did_you_mean(name, [*RULES, *KINDS]) or f" The rules are {', '.join(RULES)}."
        raise InputError(f"There is no rule {quoted(name)}.{advice}")
    return RULES[name]
