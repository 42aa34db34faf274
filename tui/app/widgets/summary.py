"""The lines of text around a result's plot and table."""

import re

from rich.text import Text

from thermoterm.engine.report import Report
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.cells import fact_text
from thermoterm.tui.output.text import safe, shown_text

_OFFER = re.compile("(allow|you|or) extrapolat", re.IGNORECASE)


def heading(report: Report, units: Units, width: int) -> Text:
    """The title, then the facts, several to a line."""
    lines = [Text.assemble((shown_text(report.title, units), "bold"))]
    for fact in report.facts:
        item = Text.assemble((shown_text(fact.label, units), "cyan"), " ", fact_text(fact, units))
        if lines[-1] and lines[-1].cell_len + item.cell_len + 2 > width:
            lines.append(item)
        else:
            lines[-1].append(Text("  " * bool(lines[-1])) + item)
    return Text("\n").join(lines)


def messages(report: Report, units: Units, may_extrapolate: bool) -> Text:
    """Warnings first. The count comes before them, because the end may be cut."""
    items = [
        Text.assemble(("warning: ", "bold red"), shown_text(text, units))
        for text in dict.fromkeys(report.warnings)
    ]
    items += [
        Text.assemble(("note: ", "bold"), shown_text(text, units)) for text in dict.fromkeys(report.notes)
    ]
    count = Text(f"[n: read {'all ' + str(len(items)) if items[1:] else 'it'}] ", "cyan")
    if may_extrapolate and any(_OFFER.search(item.plain) for item in items):
        count.append("[!: extrapolate] ")
    return Text.assemble(count, Text("\n").join(items)) if items else Text()


def choice(kind: str, names: list[str], current: str, detail: str) -> Text:
    """Say which of a report's plots or tables is in view."""
    position = f" {names.index(current) + 1}/{len(names)}" if len(names) > 1 else ""
    return Text.assemble(f"{kind}{position} ", (safe(current), "bold"), safe(f", {detail}") if detail else "")


def progress(done: int, total: int) -> str:
    filled = min(round(20 * done / max(total, 1)), 20)
    return f"[{'#' * filled}{'.' * (20 - filled)}] {done:,} of {total:,}"


def rule(parts: list[Text], width: int) -> Text:
    line = Text.assemble(*(Text.assemble(("─ ", "dim"), part, " ") for part in parts))
    return line.append("─" * max(width - line.cell_len, 0), "dim")
