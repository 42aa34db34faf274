"""Getting a result out of the app: files, the clipboard, and the shell command."""

import io
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from thermoterm.engine.cases.base import Case, Option
from thermoterm.engine.cases.typed_units import spelled_out
from thermoterm.engine.report import Table
from thermoterm.engine.units.display import Units
from thermoterm.engine.wording import counted
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.dialogs.form import ask_text
from thermoterm.tui.app.dialogs.text import Confirm, Pager
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.results import Results, ShownResult
from thermoterm.tui.cli.arguments import shell_command
from thermoterm.tui.output.documents import write_csv
from thermoterm.tui.output.export import (
    CASE_TYPE,
    FIGURE_TYPES,
    TABLE_TYPES,
    ReportView,
    export,
    save_case,
    writable_path,
)
from thermoterm.tui.output.plot_view import PlotView

# A terminal never says whether it took an OSC 52 sequence.
_MAY_NOT_PASTE = (
    "It was sent to the terminal's clipboard, which some terminals refuse; tmux needs `set-clipboard on`. "
    "If nothing pastes, select it here with Shift and the mouse."
)
_CLIPBOARD_CELLS = 20_000  # terminals drop a long OSC 52 sequence silently


def ask_export(results: Results, case: Case | None) -> None:
    extension = ".png" if results.focused_kind == "plot" else ".csv"
    help = f"end it in {' '.join(TABLE_TYPES)} for the table, or {' '.join(FIGURE_TYPES)} for the plot"
    documents = case.documents if case else ()
    if documents:
        help += f"; CEA's own are {' and '.join(documents)}"

    def write(path: Path) -> None:
        results.when_ready(lambda: _write(results, partial(export, _report_view(results)), path))

    _ask_file(results, "Export", help, _stem(case) + extension, write, documents=documents)


def ask_save(results: Results, case: Case) -> None:
    def write(path: Path) -> None:
        _write(results, partial(save_case, spelled_out(case, Units())), path)

    help = "a TOML file for `thermoterm run` and `thermoterm open`"
    _ask_file(results, "Save the case", help, _stem(case) + CASE_TYPE, write, CASE_TYPE)


def confirm_overwrite(results: Results, path: Path, write: Callable[[], object]) -> None:
    if os.path.exists(path):
        results.app.push_screen(Confirm("Overwrite", f"{path} exists. Overwrite it?", write))
    else:
        write()


def view_figure(results: Results) -> None:
    from thermoterm.tui.app.picture import show_picture

    if results.has_content("plot"):
        show_picture(app_of(results), _report_view(results))


def copy_table(results: Results) -> None:
    assert results.current
    app, table = app_of(results), results.current.table or Table([])
    if len(table) * len(table.columns) > _CLIPBOARD_CELLS:
        app.say("This table is too large for a terminal's clipboard; x exports it.")
        return
    text = io.StringIO()
    write_csv(table, app.units, text, "\t")
    app.copy_to_clipboard(text.getvalue())
    app.say(f"Sent {counted(len(table), 'row')} to the terminal's clipboard. If nothing pastes, x exports.")


def show_command(results: Results, case: Case) -> None:
    """Show and copy the shell command that prints what is on screen."""
    app = app_of(results)
    words = [] if app.units == Units() else ["--units", str(app.units)]
    if result := results.current:
        words += _view_words(result, results.plot, results.focused_kind == "plot")
    command = shell_command(spelled_out(case, Units()), words)
    app.copy_to_clipboard(command)
    app.push_screen(Pager("Shell command", [command, "", _MAY_NOT_PASTE]))


def _view_words(result: ShownResult, plot: PlotWidget, shows_plot: bool) -> list[str]:
    """Return the flags that choose the table and the plot in view, where these are not the default ones."""
    chosen = []
    for name, known in ((result.table_name, result.report.tables), (result.plot_name, result.report.plots)):
        if name != next(iter(known), "") and name not in chosen:
            chosen.append(name)
    words = [word for name in chosen for word in ("--show", name)]
    if shows_plot or result.plot_name in chosen:
        words += _plot_words(plot.view)
    return words


def _plot_words(view: PlotView) -> list[str]:
    words = ["--plot"]
    if view.x_name:
        words += ["--x-axis", view.x_name]
    if view.log_y is not None:
        words += ["--y-scale", "log" if view.log_y else "linear"]
    if view.series:
        words += ["--series", *sorted(view.series)]
    return words


def _report_view(results: Results) -> ReportView:
    result = results.current
    assert result
    tables = (result.table_name,) if result.table_name else ()
    case = spelled_out(result.case, Units()) if result.case else None
    return ReportView(
        result.report,
        app_of(results).units,
        case,
        tables,
        result.plot,
        results.plot.view,
        results.figure_title,
    )


def _stem(case: Case | None) -> str:
    return case.command.split()[-1] if case else "result"


def _write(results: Results, write: Callable[[Path], None], path: Path) -> None:
    app = app_of(results)
    app.say(f"Writing {path}")
    in_background(results, lambda: write(path), lambda _: app.say(f"Wrote {path}"), group=str(path))


def _ask_file(
    results: Results,
    title: str,
    help: str,
    name: str,
    write: Callable[[Path], object],
    extension: str = "",
    documents: tuple[str, ...] = (),
) -> None:
    def accept(text: str) -> Callable[[], None]:
        path = writable_path(text if text.lower().endswith(extension) else text + extension, documents)
        return lambda: confirm_overwrite(results, path, lambda: write(path))

    ask_text(results, title, Option("file", "", help, "File", name, holds="path"), accept)
