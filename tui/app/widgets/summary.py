"""The lines of text around a result's plot and table."""

from rich.text import Text

from thermoterm.engine.report import Report
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import offers_extrapolation
from thermoterm.engine.wording import counted
from thermoterm.tui.app import look
from thermoterm.tui.app.widgets.lines import cut_short, flag_hint
from thermoterm.tui.app.widgets.panel import clickable
from thermoterm.tui.output.cells import fact_text
from thermoterm.tui.output.text import shown_text

_BAR_WIDTH = 20


def heading(report: Report, units: Units, width: int, with_title: bool) -> Text:
    """The facts, several to a line, after the title if that has no room in the frame."""
    lines = [Text.assemble((shown_text(report.title, units) if with_title else "", "bold"))]
    for fact in report.facts:
        item = Text.assemble((shown_text(fact.label, units), look.LABEL), " ", fact_text(fact, units))
        if lines[-1] and lines[-1].cell_len + item.cell_len + 2 > width:
            lines.append(item)
        else:
            lines[-1].append(Text("  " if lines[-1] else "") + item)
    return Text("\n").join(lines)


def message_count(report: Report) -> Text:
    """Count the warnings and notes, for the frame, where nothing can push them out of view."""
    warnings, notes = len(set(report.warnings)), len(set(report.notes))
    if warnings:
        count = look.badge(counted(warnings, "warning"), "red")
    else:
        count = Text(counted(notes, "note") if notes else "details")
    return clickable(Text.assemble(("n", look.KEY), " ", count), "notes")


def messages(report: Report, units: Units, can_extrapolate: bool, width: int, height: int) -> Text:
    """The warnings, then the notes, in `height` lines. If they need more, each is cut to one line."""
    warnings, notes = list(dict.fromkeys(report.warnings)), list(dict.fromkeys(report.notes))
    items = [
        Text.assemble(("warning: ", look.WARNING), flag_hint(text), shown_text(text, units))
        for text in warnings
    ]
    items += [Text.assemble(("note: ", "bold"), flag_hint(text), shown_text(text, units)) for text in notes]
    if items and can_extrapolate and any(map(offers_extrapolation, warnings + notes)):
        items[0] = Text.assemble(("[!: extrapolate] ", look.KEY), items[0])
    if (
        len(warnings) > 1
        and sum(item.cell_len // max(width, 1) + 1 for item in items[: len(warnings)]) > height
    ):
        items = [item if item.cell_len <= width else cut_short(item, width) for item in items[:height]]
    return Text("\n").join(items)


def progress(done: int, total: int) -> str:
    filled = min(round(_BAR_WIDTH * done / max(total, 1)), _BAR_WIDTH)
    return f"[{'#' * filled}{'.' * (_BAR_WIDTH - filled)}] {done:,} of {total:,}"
