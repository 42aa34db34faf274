"""The output flags that every command shares, and printing a report by them."""

import os
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from thermoterm.engine.cases.base import Case
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.report import Plot, Report
from thermoterm.engine.store.settings import read_settings
from thermoterm.engine.units.display import Units, parse_units
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.output.export import FIGURE_TYPES, ReportView, export, file_type, writable_path
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.text import safe, shown_text, to_ascii, wrapped
from thermoterm.tui.output.text_table import fact_lines, table_lines


def add_output_arguments(parser: ArgumentParser, output_help: str = "", parquet: bool = False) -> None:
    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--format", choices=("table", "csv", "json"), help="what to print; JSON is always SI")
    tables = ".csv .tsv .xlsx .json .md" + " .parquet" * parquet
    written = f"write by extension: {tables}, a figure .svg .png .pdf, or the case as .toml"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=output_help or written)
    add("--units", default="", help="any of K,C  J,kJ,cal,kcal  mol,kg  bar,atm,Pa,kPa,MPa")
    add("--show", action="append", default=[], metavar="NAME", help="another table or plot, or all tables")
    add("--plot", action="store_true", help="draw in the terminal")
    add("--series", nargs="+", action="extend", metavar="NAME", help="the curves to draw")
    add("--x-axis", default="", metavar="NAME", help="another varied quantity for the x axis")
    add("--y-scale", choices=("linear", "log"))
    add("--plain", action="store_true", help="ASCII only: no braille or box glyphs")


def chosen_units(args: Namespace) -> Units:
    return parse_units(args.units, parse_units(read_settings().units))


def output_paths(args: Namespace) -> list[Path]:
    return [writable_path(name) for name in args.output]


def with_about(report: Report, about: str) -> Report:
    """Put what a saved case says of itself first among the notes."""
    return replace(report, notes=[about, *report.notes]) if about else report


def emit(report: Report, args: Namespace, case: Case | None = None) -> int:
    """Print and write a report as the flags ask, and return the exit status."""
    paths = output_paths(args)
    plain = args.plain or read_settings().plain
    shown = _shown(report, args, case, args.plot or any(file_type(path) in FIGURE_TYPES for path in paths))
    for path in paths:
        export(shown, path)
    try:
        if args.format in ("csv", "json"):
            _print_data(shown, args.format)
        elif args.format or not paths or args.plot:
            _print_text(shown, plain, with_tables=bool(args.format) or not args.plot)
        if shown.plot and args.plot:
            _print_plot(shown, shown.plot, plain, to_stderr=args.format in ("csv", "json"))
        sys.stdout.flush()
    finally:  # warnings must be seen even if `head` has closed the pipe
        tell_remarks(report, shown.units, plain)
    for path in paths:
        tell(f"Wrote {path}.", plain)
    return int(report.failed)


def tell_remarks(report: Report, units: Units, plain: bool) -> None:
    for kind, texts in (("note", report.notes), ("warning", report.warnings)):
        for text in dict.fromkeys(texts):
            tell(f"{kind}: {in_units(text, units)}", plain)


def tell(text: str, plain: bool = False) -> None:
    """Say something on standard error."""
    for line in wrapped(to_ascii(safe(text)) if plain else safe(text), _width(2), "  "):
        print(line, file=sys.stderr)


def _width(descriptor: int) -> int | None:
    """In a pipe, lines are left whole unless COLUMNS is set."""
    if descriptor == 1 and os.environ.get("COLUMNS", "").isdecimal():
        return max(int(os.environ["COLUMNS"]), 20)
    try:
        return max(os.get_terminal_size(descriptor).columns or 80, 20)
    except OSError:
        return None


def require_shown(names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known and name != "all":
            raise InputError(
                f"There is no {quoted(name)} to show.{did_you_mean(name, known)} Use {', '.join(known)}."
            )


def _shown(report: Report, args: Namespace, case: Case | None, plotting: bool) -> ReportView:
    require_shown(args.show, list(dict.fromkeys([*report.tables, *report.plots])))
    as_data = "data" in report.tables and (args.format == "csv" or (args.output and not args.format))
    usual = ["data"] if as_data else list(report.tables)[:1]
    tables = [name for name in args.show if name in report.tables] or usual
    plots = [name for name in args.show if name in report.plots] or list(report.plots)[:1]
    if not plotting and (wrong := [name for name in args.show if name not in (*report.tables, "all")]):
        raise InputError(f"{wrong[0]} is a plot; add --plot, or -o with a figure's name.")
    if args.plot and not plots:
        raise InputError("There is nothing to plot here. Give a range of values, or leave out --plot.")
    plot = report.plots[plots[0]]() if plotting and plots else None
    chosen = tuple(report.tables if "all" in args.show else tables)
    return ReportView(
        report, chosen_units(args), case, chosen, plot, _view(plot, args) if plot else PlotView()
    )


def _view(plot: Plot, args: Namespace) -> PlotView:
    names = [series.name for series in plot.series]
    wanted = [
        f"{name}(g)" if f"{name}(g)" in names and name not in names else name for name in args.series or ()
    ]
    for name in wanted:
        if name not in names:
            raise InputError(f"The plot has no series {quoted(name)}.{did_you_mean(name, names)}")
    axes = [plot.x.name, *(axis.name for axis, _ in plot.other_x)]
    if args.x_axis and args.x_axis not in axes:
        raise InputError(f"The x axis cannot be {quoted(args.x_axis)}. Use one of: {', '.join(axes)}.")
    log_y = args.y_scale == "log" if args.y_scale else None
    return PlotView(frozenset(wanted) or None, log_y=log_y, x_name=args.x_axis)


def _print_data(shown: ReportView, kind: str) -> None:
    from thermoterm.tui.output.documents import write_csv, write_json

    if kind == "json":
        write_json(shown.report, shown.inputs, sys.stdout)
    else:
        write_csv(shown.one_table(), shown.units, sys.stdout)


def _print_text(shown: ReportView, plain: bool, with_tables: bool) -> None:
    report, width = shown.report, _width(1)
    lines = [
        *wrapped(shown_text(report.title, shown.units), width),
        *fact_lines(report.facts, shown.units, width),
    ]
    for name, table in shown.built_tables().items() if with_tables else ():
        if len(table):
            lines += [
                "",
                *[safe(f"{name}:")] * (len(shown.tables) > 1),
                *table_lines(table, shown.units, width),
            ]
    sys.stdout.writelines(f"{to_ascii(line) if plain else line}\n" for line in lines)
    if (others := [name for name in report.tables if name not in shown.tables]) and sys.stdout.isatty():
        tell(f"More with --show: {', '.join(others)}", plain)


def _print_plot(shown: ReportView, plot: Plot, plain: bool, to_stderr: bool) -> None:
    from rich.console import Console

    from thermoterm.tui.output.drawing import prepare
    from thermoterm.tui.output.terminal_plot import TerminalPlot

    console = Console(stderr=to_stderr, highlight=False)
    plain = plain or not console.encoding.startswith("utf")
    size = max(console.width, 20), min(max(console.height - 4, 14), 32)
    with console.capture() as captured:
        for line in TerminalPlot(prepare(plot, shown.view, shown.units), *size, plain).lines():
            line.rstrip()
            console.print(line, soft_wrap=True)
    console.file.write("\n" + (to_ascii(captured.get()) if plain else captured.get()))
    if plot.slices and len(plot.slices.labels) > 1:
        first = in_units(plot.slices.labels[0], shown.units)
        tell(
            f"note: the plot is one of {len(plot.slices.labels)} in this grid: {first}.",
            plain,
        )
