"""The lines under a figure, so that it says on its own what it rests on."""

import textwrap
from collections.abc import Iterator

from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.typeset import formulas_in, typeset
from thermoterm.engine.report import Report
from thermoterm.engine.store.credits import credit
from thermoterm.engine.units.notes import without_advice
from thermoterm.engine.wording import listed
from thermoterm.tui.output.drawing import Drawing
from thermoterm.tui.output.text import safe, shown_text

_MOST_WARNINGS = 6
_LONGEST_WARNING = 500  # characters


def caption(drawing: Drawing, report: Report, remarks: list[str], not_drawn: list[str]) -> str:
    """Return the plot's assumptions, and what a reader needs in order to read it."""
    plot = drawing.plot
    parts = [*remarks, *_meanings_of_names(drawing, report.about)]
    if drawing.has_estimated:
        parts.append(f"{drawing.estimate_mark} Rests on estimated data.")
    if not_drawn:
        parts.append(f"Not drawn: {listed(not_drawn, most=8)}.")
    sentences = [_printed(part, drawing) for part in (plot.caption, plot.details)]
    sentences += [users_words(report.about, drawing, report), *(_printed(part, drawing) for part in parts)]
    return " ".join(text if text.endswith((".", "!", "?")) else f"{text}." for text in sentences if text)


def users_words(text: str, drawing: Drawing, report: Report) -> str:
    """Give subscripts only to the formulas that the figure has too: "Run B2" is no boron."""
    plot = drawing.plot
    names = [
        report.title,
        plot.title,
        *(one.name for one in plot.series),
        *(one.name for one in plot.regions),
    ]
    return typeset(safe(text).strip(), only=formulas_in(" ".join(names)))


def warning_lines(report: Report, drawing: Drawing) -> list[str]:
    texts = [_printed(without_advice(text), drawing) for text in report.warnings]
    lines = [f"Warning: {textwrap.shorten(text, _LONGEST_WARNING, placeholder=' …')}" for text in texts]
    if len(lines) > _MOST_WARNINGS + 1:
        lines[_MOST_WARNINGS:] = [f"The result has {len(lines) - _MOST_WARNINGS} more warnings."]
    return lines


def _printed(text: str, drawing: Drawing) -> str:
    """In a sentence, only whole records are renamed. A bare formula is there for its composition."""
    names = {name: new for name, new in drawing.plot.names.items() if split_name(name).tag}
    return typeset(shown_text(text, drawing.units).strip(), names)


def sources_line(report: Report, drawing: Drawing) -> str:
    sources = drawing.plot.sources or report.sources
    return f"Data: {', '.join(map(credit, sources))}." if sources else ""


def _meanings_of_names(drawing: Drawing, about: str) -> Iterator[str]:
    """Give the formula of each mineral that is drawn by its name."""
    plot = drawing.plot
    drawn = " ".join([*(curve.name for curve in drawing.curves), *(region.name for region in plot.regions)])
    for formula, name in plot.names.items():
        if not split_name(formula).tag and formula in drawn and formula not in about:
            yield f"{name.capitalize()} is {formula}."
