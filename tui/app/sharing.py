"""Getting a result out of the app: files, the clipboard, and the shell command."""

import io
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from thermoterm.engine.cases.base import Case
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Report, Table
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.dialogs.form import ask_text
from thermoterm.tui.app.dialogs.text import Confirm, Pager
from thermoterm.tui.app.widgets.results import Results
from thermoterm.tui.cli.arguments import shell_command
from thermoterm.tui.output.documents import write_csv
from thermoterm.tui.output.export import (
    CASE_TYPE,
    FIGURE_TYPES,
    TABLE_TYPES,
    ReportView,
    export,
    writable_path,
)

_CLIPBOARD_CELLS = 20_000  # terminals drop a long OSC 52 sequence without a word


def ask_export(results: Results, case: Case | None) -> None:
    extension = ".svg" if results.plot.has_focus else ".csv"
    help = f"the table as {' '.join(TABLE_TYPES)}, or the plot as {' '.join(FIGURE_TYPES)}"

    def write(path: Path) -> None:
        results.when_ready(lambda: _write(results, _shown(results), path))

    _ask_file(results, "Export", help, _stem(case) + extension, write)


def ask_save(results: Results, case: Case) -> None:
    shown = ReportView(Report("", dict), app_of(results).units, case)
    help = "a TOML file for `thermoterm run` and `thermoterm open`"
    _ask_file(
        results, "Save the case", help, _stem(case) + CASE_TYPE, partial(_write, results, shown), CASE_TYPE
    )


def unless_it_exists(results: Results, path: Path, write: Callable[[], object]) -> None:
    if os.path.exists(path):
        results.app.push_screen(Confirm("Overwrite", f"{path} exists. Overwrite it?", write))
    else:
        write()


def copy_table(results: Results) -> None:
    app, table = app_of(results), (results.built and results.built.table) or Table([])
    if len(table) * len(table.columns) > _CLIPBOARD_CELLS:
        app.say("This table is too large for a terminal's clipboard; x exports it.")
        return
    text = io.StringIO()
    write_csv(table, app.units, text, "\t")
    app.copy_to_clipboard(text.getvalue())
    app.say(f"Copied {len(table)} rows. In tmux this needs `set-clipboard on`; x exports.")


def show_command(results: Results, case: Case) -> None:
    app, built = app_of(results), results.built
    words = [] if app.units == type(app.units)() else ["--units", str(app.units)]
    if built:
        names = [(built.table_name, built.report.tables), (built.plot_name, built.report.plots)]
        others = [name for name, known in names if name != next(iter(known), "")]
        words += [word for name in dict.fromkeys(others) for word in ("--show", name)]
        if results.plot.has_focus or built.plot_name in others:
            view = results.plot.view
            words += ["--plot", *["--x-axis", view.x_name] * bool(view.x_name)]
            words += [] if view.log_y is None else ["--y-scale", "log" if view.log_y else "linear"]
            words += ["--series", *sorted(view.series)] if view.series else []
    command = shell_command(case, words)
    app.copy_to_clipboard(command)
    app.push_screen(Pager("Shell command", [command, "", "It has been copied to the clipboard."]))


def _shown(results: Results) -> ReportView:
    built = results.built
    assert built
    tables = (built.table_name,) if built.table_name else ()
    return ReportView(built.report, app_of(results).units, built.case, tables, built.plot, results.plot.view)


def _stem(case: Case | None) -> str:
    return case.command.split()[-1] if case else "result"


def _write(results: Results, shown: ReportView, path: Path) -> None:
    app = app_of(results)
    app.say(f"Writing {path}")
    in_background(results, lambda: export(shown, path), lambda _: app.say(f"Wrote {path}"), group=str(path))


def _ask_file(
    results: Results, title: str, help: str, name: str, write: Callable[[Path], object], extension: str = ""
) -> None:
    def accept(text: str) -> Callable[[], None]:
        if not text:
            raise InputError("Give a file name.")
        path = writable_path(text if text.lower().endswith(extension) else text + extension)
        return lambda: unless_it_exists(results, path, lambda: write(path))

    ask_text(results, title, "File", help, name, accept, is_path=True)
