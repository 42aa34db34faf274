"""A plot as an SVG, PNG or PDF figure, through matplotlib."""

import logging
import textwrap
import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from thermoterm.engine.report import Plot
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.drawing import Curve, Drawing, prepare
from thermoterm.tui.output.figure_labels import Lettering
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.regions import markers_among, outlines_of
from thermoterm.tui.output.text import safe, shown_text

_LINE_STYLES = ("-", "--", "-.")  # one for each round of the colours; dots mean extrapolated
_MOST_IN_LEGEND = 48
_MANY_LINES = 14
_TINTS = (("Set3", 12), ("Set2", 8))


def write_figure(plot: Plot, view: PlotView, units: Units, title: str, path: Path, kind: str) -> None:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    plot = plot.finer() if plot.finer else plot
    drawing = prepare(plot, view, units)
    with matplotlib.rc_context({"svg.fonttype": "none", "font.size": 9}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a missing glyph shows as a box in the figure itself
        # On a diagram, which is a plot with a probe, names are written where they belong.
        lettered = bool(plot.regions or plot.labels or plot.probe)
        tall = lettered and len(drawing.curves) > _MANY_LINES
        figure = Figure(figsize=(7, 7.5 if tall else 4.6), layout="constrained")
        axes = figure.subplots()
        _frame(axes, drawing, shown_text(title, units))
        _regions(axes, drawing)
        named = _curves(axes, drawing)
        _marks(axes, drawing)
        if plot.caption:
            figure.supxlabel(_literal(shown_text(plot.caption, units), 110), fontsize=8, x=0.01, ha="left")
        if lettered:
            _letter(figure, axes, drawing, named)
        else:
            _legend(axes, _entries(drawing, named), fewest=2)
        figure.savefig(path, format=kind, dpi=300, bbox_inches="tight" if lettered else None)


def _literal(text: str, width: int = 200) -> str:
    """Keep a dollar sign from starting mathematics."""
    return textwrap.fill(safe(text), width, break_on_hyphens=False).replace("$", r"\$")


def _frame(axes: Axes, drawing: Drawing, title: str) -> None:
    x, y = drawing.x, drawing.y
    axes.set_title(_literal(title, 80), fontsize=10)
    axes.set(xlabel=_literal(x.title), xscale="log" if x.log else "linear", xlim=(x.value(0), x.value(1)))
    axes.set(ylabel=_literal(y.title), yscale="log" if y.log else "linear", ylim=(y.value(0), y.value(1)))
    if not drawing.plot.regions:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.grid(color="0.92", linewidth=0.5)


def _regions(axes: Axes, drawing: Drawing) -> None:
    colours = [np.array(matplotlib.colormaps[name](i)[:3]) for name, count in _TINTS for i in range(count)]
    for index, (_, outlines) in enumerate(outlines_of(drawing)):
        loops = [Outline(np.vstack([points, points[:1]]).clip(-1e3, 1e3), closed=True) for points in outlines]
        tint = tuple(1 - 0.5 * (1 - colours[index % len(colours)]))
        # An edge of the same tint hides the seams between a region's pieces.
        shape = Outline.make_compound_path(*loops)
        axes.add_artist(PathPatch(shape, color=tint, linewidth=0.4, transform=axes.transAxes, zorder=0))


def _letter(figure: Figure, axes: Axes, drawing: Drawing, named: list[tuple[Curve, Line2D]]) -> None:
    """Fix the layout, as names are fitted to it; a legend of those that do not fit then widens the figure."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    lettering = Lettering(axes, drawing, _literal)
    numbered = lettering.write()
    left = [
        (c, line) for c, line in named if c.style != "line" or not lettering.name_line(c, line.get_color())
    ]
    key = [(Line2D([], [], linestyle=""), f"{n}  {_literal(name)}") for n, name in enumerate(numbered, 1)]
    lines = _entries(drawing, left)
    _legend(axes, key + lines, fewest=1, handles=bool(lines))


def _curves(axes: Axes, drawing: Drawing) -> list[tuple[Curve, Line2D]]:
    """Draw the curves, and return those that have a name to show."""
    named: list[tuple[Curve, Line2D]] = []
    markers = markers_among(drawing.curves)
    for curve in drawing.curves:
        index = len(named)
        colour = "black" if curve.style == "edge" or curve is markers else f"C{index % 10}"
        y = np.where(curve.y > 0, curve.y, np.nan) if drawing.y.log else curve.y
        dots = curve.style == "points" or np.isfinite(y).sum() == 1
        # Among regions, a named line is dashed so that it is not taken for a boundary.
        dashes = _LINE_STYLES[(index // 10 + bool(drawing.plot.regions)) % 3]
        style = "o" if dots else "-" if curve.style == "edge" else dashes
        solid = np.where(curve.extrapolated, np.nan, y)
        width = 0.9 if curve.style == "edge" else 1.4
        (line,) = axes.plot(curve.x, solid, style, color=colour, linewidth=width, markersize=3.5)
        if curve is markers:
            line.set(markerfacecolor="white", markeredgewidth=0.7)
        beyond = np.where(_touching_extrapolated(curve), y, np.nan)
        axes.plot(curve.x, beyond, "x" if dots else ":", color=colour, linewidth=width)
        if curve.style != "edge":
            named.append((curve, line))
    return named


def _entries(drawing: Drawing, named: list[tuple[Curve, Line2D]]) -> list[tuple[Line2D, str]]:
    entries = [(line, _literal(curve.name, 32)) for curve, line in named]
    if any(curve.extrapolated.any() for curve in drawing.curves):
        last = min(len(entries), _MOST_IN_LEGEND - 2)
        entries.insert(last, (Line2D([], [], linestyle=":", color="black"), "extrapolated"))
    return entries


def _legend(axes: Axes, entries: list[tuple[Line2D, str]], fewest: int, handles: bool = True) -> None:
    if len(entries) > _MOST_IN_LEGEND:
        more = f"and {len(entries) - _MOST_IN_LEGEND + 1} more"
        entries = [*entries[: _MOST_IN_LEGEND - 1], (Line2D([], [], linestyle=""), more)]
    if len(entries) >= fewest:
        axes.legend(
            *zip(*entries, strict=True),
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=8,
            ncols=1 + len(entries) // 26,
            handlelength=2 * handles,
            handletextpad=0.8 * handles,
        )


def _touching_extrapolated(curve: Curve) -> "np.ndarray":
    touching = curve.extrapolated.copy()
    if curve.style != "points":
        touching[:-1] |= curve.extrapolated[1:]
        touching[1:] |= curve.extrapolated[:-1]
    return touching


def _marks(axes: Axes, drawing: Drawing) -> None:
    last = -1.0
    for x, text in sorted(drawing.marks):
        axes.axvline(x, color="0.6", linewidth=0.6, linestyle=(0, (4, 3)))
        # Names of close marks are set side by side.
        last = max(float(drawing.x.fraction(np.array(x))) + 0.004, last + 0.022)
        if last < 0.98:
            axes.text(
                last,
                0.98,
                _literal(text),
                transform=axes.transAxes,
                rotation=90,
                va="top",
                fontsize=7,
                color="0.35",
            )
