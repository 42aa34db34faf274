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
from thermoterm.tui.output.figure_labels import FigureLabels
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.regions import Mask, outlines_of
from thermoterm.tui.output.text import safe, shown_text

_LINE_STYLES = ("-", "--", "-.")  # one for each round of the colours; dots mean extrapolated
_MOST_IN_LEGEND = 48
_MANY_LINES = 14  # a diagram with more is drawn taller
_TINTS = (("Set3", 12), ("Set2", 8))  # colour maps for regions, and how many colours each has

_NamedLines = list[tuple[Curve, Line2D]]


def write_figure(plot: Plot, view: PlotView, units: Units, title: str, path: Path, kind: str) -> None:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    plot = plot.finer() if plot.finer else plot
    drawing = prepare(plot, view, units)
    with matplotlib.rc_context({"svg.fonttype": "none", "font.size": 9}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a missing glyph shows as a box in the figure itself
        # On a diagram, names are written beside their lines and in their regions, not in a legend.
        is_diagram = bool(plot.regions or plot.labels or plot.probe)
        tall = is_diagram and len(drawing.curves) > _MANY_LINES
        figure = Figure(figsize=(7, 7.5 if tall else 4.6), layout="constrained")
        axes = figure.subplots()
        _draw_frame(axes, drawing, shown_text(title, units))
        _draw_regions(axes, drawing)
        named = _draw_curves(axes, drawing)
        _draw_marks(axes, drawing)
        if plot.caption:
            figure.supxlabel(_literal(drawing.caption, 110), fontsize=8, x=0.01, ha="left")
        if is_diagram:
            _write_names(figure, axes, drawing, named)
        else:
            _draw_legend(axes, _legend_entries(drawing, named), fewest=2)
        figure.savefig(path, format=kind, dpi=300, bbox_inches="tight" if is_diagram else None)


def _literal(text: str, width: int = 200) -> str:
    """Wrap text for matplotlib, which would read an unescaped dollar sign as the start of a formula."""
    return textwrap.fill(safe(text), width, break_on_hyphens=False).replace("$", r"\$")


def _draw_frame(axes: Axes, drawing: Drawing, title: str) -> None:
    x, y = drawing.x, drawing.y
    axes.set_title(_literal(title, 80), fontsize=10)
    axes.set(xlabel=_literal(x.title), xscale="log" if x.log else "linear", xlim=(x.value(0), x.value(1)))
    axes.set(ylabel=_literal(y.title), yscale="log" if y.log else "linear", ylim=(y.value(0), y.value(1)))
    if not drawing.plot.regions:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.grid(color="0.92", linewidth=0.5)


def _draw_regions(axes: Axes, drawing: Drawing) -> None:
    colours = [np.array(matplotlib.colormaps[name](i)[:3]) for name, count in _TINTS for i in range(count)]
    for index, (_, outlines) in enumerate(outlines_of(drawing)):
        loops = [Outline(np.vstack([points, points[:1]]).clip(-1e3, 1e3), closed=True) for points in outlines]
        tint = tuple(1 - 0.5 * (1 - colours[index % len(colours)]))
        # An edge of the same tint hides the seams between a region's pieces.
        shape = Outline.make_compound_path(*loops)
        axes.add_artist(PathPatch(shape, color=tint, linewidth=0.4, transform=axes.transAxes, zorder=0))


def _write_names(figure: Figure, axes: Axes, drawing: Drawing, named: _NamedLines) -> None:
    """Write names on a diagram. Those that find no room go in a legend."""
    # Names are fitted to the axes, so freeze the layout first. The legend then widens the figure.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    labels = FigureLabels(axes, drawing, _literal)
    labels.write_labels()
    numbered = labels.name_regions()
    unnamed = []
    for curve, line in named:
        if curve.style != "line" or not labels.name_line(curve, line.get_color()):
            unnamed.append((curve, line))
    regions = [_text_entry(f"{number}  {_literal(name)}") for number, name in enumerate(numbered, 1)]
    lines = _legend_entries(drawing, unnamed)
    _draw_legend(axes, regions + lines, fewest=1, handles=bool(lines))


def _draw_curves(axes: Axes, drawing: Drawing) -> _NamedLines:
    """Draw the curves, and return those that have a name to show."""
    named: _NamedLines = []
    points = drawing.sole_point_series
    # Among regions, named lines start dashed so that they are not taken for boundaries.
    first_style = 1 if drawing.plot.regions else 0
    for curve in drawing.curves:
        if curve.style == "edge":
            _draw_curve(axes, curve, drawing.y.log, "black", "-", width=0.9)
            continue
        repeat, colour_number = divmod(len(named), 10)
        colour = "black" if curve is points else f"C{colour_number}"
        dashes = _LINE_STYLES[(first_style + repeat) % len(_LINE_STYLES)]
        line = _draw_curve(axes, curve, drawing.y.log, colour, dashes, width=1.4)
        if curve is points:
            line.set(markerfacecolor="white", markeredgewidth=0.7)
        named.append((curve, line))
    return named


def _draw_curve(axes: Axes, curve: Curve, log_y: bool, colour: str, dashes: str, width: float) -> Line2D:
    """Draw one curve, dotted where it is extrapolated, and return the line of the other part."""
    y = np.where(curve.y > 0, curve.y, np.nan) if log_y else curve.y
    as_points = curve.style == "points" or np.isfinite(y).sum() == 1
    within_data = np.where(curve.extrapolated, np.nan, y)
    style = "o" if as_points else dashes
    (line,) = axes.plot(curve.x, within_data, style, color=colour, linewidth=width, markersize=3.5)
    extrapolated = np.where(_touching_extrapolated(curve), y, np.nan)
    axes.plot(curve.x, extrapolated, "x" if as_points else ":", color=colour, linewidth=width)
    return line


def _text_entry(text: str) -> tuple[Line2D, str]:
    """Return a legend entry with no sample of a line."""
    return Line2D([], [], linestyle=""), text


def _legend_entries(drawing: Drawing, named: _NamedLines) -> list[tuple[Line2D, str]]:
    entries = [(line, _literal(curve.name, 32)) for curve, line in named]
    if drawing.has_extrapolated:
        last = min(len(entries), _MOST_IN_LEGEND - 2)
        entries.insert(last, (Line2D([], [], linestyle=":", color="black"), "extrapolated"))
    return entries


def _draw_legend(axes: Axes, entries: list[tuple[Line2D, str]], fewest: int, handles: bool = True) -> None:
    if len(entries) > _MOST_IN_LEGEND:
        more = f"and {len(entries) - _MOST_IN_LEGEND + 1} more"
        entries = [*entries[: _MOST_IN_LEGEND - 1], _text_entry(more)]
    if len(entries) >= fewest:
        axes.legend(
            *zip(*entries, strict=True),
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=8,
            ncols=1 + len(entries) // 26,
            handlelength=2 if handles else 0,
            handletextpad=0.8 if handles else 0,
        )


def _touching_extrapolated(curve: Curve) -> Mask:
    """Flag the extrapolated points and their neighbours, so that the dotted line meets the solid one."""
    touching = curve.extrapolated.copy()
    if curve.style != "points":
        touching[:-1] |= curve.extrapolated[1:]
        touching[1:] |= curve.extrapolated[:-1]
    return touching


def _draw_marks(axes: Axes, drawing: Drawing) -> None:
    last = -1.0
    for x, text in sorted(drawing.marks):
        axes.axvline(x, color="0.6", linewidth=0.6, linestyle=(0, (4, 3)))
        # Where marks are close, each name is moved right until it clears the one before.
        last = max(drawing.x.fraction_at(x) + 0.004, last + 0.022)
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
