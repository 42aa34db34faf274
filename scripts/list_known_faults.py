"""Write the findings of `check` that the bundled records do not state to engine/doubts/known_faults.toml.

Run it after changing those sources or a rule of `check`. The others carry their faults in their records.
"""

import json
import math

from thermoterm import check
from thermoterm.engine.checks.finding import Finding
from thermoterm.engine.doubts.faults import FILE

SOURCES = ("nasa", "supplement", "chemsep")
HEAD = "# Written by scripts/list_known_faults.py. T is where a fault matters, in K.\n"


def bears_on_the_functions(finding: Finding) -> bool:
    """Leave out the fluid constants, and disagreements with a source that is less sure than these."""
    if any(finding.message in note for record in finding.records[:1] for note in record.notes):
        return False  # the record says so itself
    if finding.rule.startswith("fluid-"):
        return finding.rule == "fluid-ideal-gas" and finding.severity == "error"
    return all(record.source in SOURCES for record in finding.records)


def where_it_matters(finding: Finding) -> tuple[float, float]:
    if finding.rule.startswith("gas-cp-") and finding.T:  # found at the worst temperature
        return (0.0, 2 * finding.T) if finding.T < 298 else (finding.T / 2, math.inf)
    return 0.0, math.inf


def described(finding: Finding) -> str:
    low, high = where_it_matters(finding)
    lines = [f"[[{finding.source}.{json.dumps(finding.substance, ensure_ascii=False)}]]"]
    lines.append(f"text = {json.dumps(finding.message, ensure_ascii=False)}")
    lines.append(f"T = [{low:g}, {high:g}]")
    return "\n".join(lines) + "\n"


def known_faults() -> str:
    findings = [
        finding for source in SOURCES for finding in check(source).findings if bears_on_the_functions(finding)
    ]
    return "\n".join([HEAD, *map(described, findings)])


if __name__ == "__main__":
    FILE.write_text(known_faults(), encoding="utf-8")
