"""The lines of text around a result's plot and table."""

from rich.text import Text

from thermoterm.engine.report import Report
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import offers_extrapolation
from thermoterm.tui.output.cells import fact_text
from thermoterm.tui.output.text import safe, shown_text

_BAR_WIDTH = 20


def heading(report: Report, units: Units, width: int) -> Text:
    """The title, then the facts, several to a line."""
    lines = [Text.assemble((shown_text(report.title, units), "bold"))]
    for fact in report.facts:
        item = Text.assemble((shown_text(fact.label, units), "cyan"), " ", fact_text(fact, units))
        if lines[-1] and lines[-1].cell_len + item.cell_len + 2 > width:
            lines.append(item)
        else:
            lines[-1].append(Text("  " if lines[-1] else "") + item)
    return Text("\n").join(lines)


def messages(report: Report, units: Units, can_extrapolate: bool) -> Text:
    """The warnings, then the notes. The keys for them come first, because the end may be cut off."""
    warnings, notes = list(dict.fromkeys(report.warnings)), list(dict.fromkeys(report.notes))
    items = [Text.assemble(("warning: ", "bold red"), shown_text(text, units)) for text in warnings]
    items += [Text.assemble(("note: ", "bold"), shown_text(text, units)) for text in notes]
    if not items:
        return Text()
    keys = "[n: read it] " if len(items) == 1 else f"[n: read all {len(items)}] "
    if can_extrapolate and any(map(offers_extrapolation, warnings + notes)):
        keys += "[!: extrapolate] "
    return Text.assemble((keys, "cyan"), Text("\n").join(items))


def view_name(kind: str, names: list[str], current: str, detail: str) -> Text:
    """Say which of a report's plots or tables is in view."""
    position = f" {names.index(current) + 1}/{len(names)}" if len(names) > 1 else ""
    return Text.assemble(f"{kind}{position} ", (safe(current), "bold"), safe(f", {detail}") if detail else "")


def progress(done: int, total: int) -> str:
    filled = min(round(_BAR_WIDTH * done / max(total, 1)), _BAR_WIDTH)
    return f"[{'#' * filled}{'.' * (_BAR_WIDTH - filled)}] {done:,} of {total:,}"


def rule(parts: list[Text], width: int) -> Text:
    """Return a horizontal line with `parts` set into it."""
    line = Text.assemble(*(Text.assemble(("─ ", "dim"), part, " ") for part in parts))
    return line.append("─" * max(width - line.cell_len, 0), "dim")
