"""A report on screen, and the background work that makes it."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.message import Message
from textual.widget import Widget
from textual.worker import get_current_worker

from thermoterm.engine.cases.base import Case
from thermoterm.engine.errors import Cancelled, ThermotermError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Plot, Report, Table
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.widgets import summary
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.lines import Line, WrappedText, error_text
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.table import TableView
from thermoterm.tui.output.text import safe, shown_text

Job = Callable[[Progress], Report]
ViewKind = Literal["plot", "table"]
_PROGRESS_INTERVAL = 0.2  # s
_TALL = 32  # lines: the plot and the table always share the screen
_SHORT = 14  # lines: below this, they never do unless the user asks
_WIDE = 140  # columns: they go side by side


class ShownResult(NamedTuple):
    """A report, with the plot and the table of it that are in view."""

    report: Report
    case: Case | None
    plot_name: str
    table_name: str
    plot: Plot | None
    table: Table | None
    slice: int  # which setting of a grid's other variables is plotted

    def names(self, kind: ViewKind) -> list[str]:
        """Return the names of all the report's plots, or of all its tables."""
        return list(self.report.plots if kind == "plot" else self.report.tables)


class Results(Box):
    """Shows the result of the present inputs. If they fail, the error replaces the earlier result."""

    class Failed(Message):
        """A run that the user asked for ended in an error."""

    def __init__(self, main_view: ViewKind | None = None) -> None:
        """The `main_view`, if any, has a small screen to itself."""
        super().__init__()
        self.main_view = main_view
        self.status, self.heading, self.messages = Line(), WrappedText(), WrappedText()
        self.detail = WrappedText(most=3)  # text of the cursor's row that the table has had to cut
        self.plot, self.table = PlotWidget(), TableView()
        self.views = Box(self.plot, self.table, id="views")
        self.current: ShownResult | None = None
        self.error: ThermotermError | None = None
        self.busy = False
        self.enlarged: ViewKind | Literal["neither"] | None = None  # the user's choice, once there is one
        self.chosen_names = ("", "")  # the plot and the table that the user last chose
        self._error_is_hint = False
        self._progress = ""
        self._waiting: list[Callable[[], object]] = []

    def compose(self) -> ComposeResult:
        yield from (self.status, self.heading, self.views, self.detail, self.messages)

    def on_mount(self) -> None:
        self.fit()

    def on_resize(self) -> None:
        self.fit()

    @property
    def is_tall(self) -> bool:
        return self.size.height >= _TALL

    def view(self, kind: ViewKind) -> Widget:
        return self.plot if kind == "plot" else self.table

    def has_content(self, kind: ViewKind) -> bool:
        """Whether there is a plot, or a table with rows, to show."""
        if self.current is None:
            return False
        return bool(self.current.plot if kind == "plot" else self.current.table)

    def run(
        self, job: Job, case: Case | None, quiet: bool = False, then: Callable[[], object] | None = None
    ) -> None:
        """Start `job`. With `quiet`, an error is shown as a hint, since the user is still typing."""
        names = self.chosen_names
        self._start(lambda: _shown_result(job(self._progress_callback()), case, *names, 0), quiet, then)

    def choose(
        self, plot: str = "", table: str = "", slice: int = 0, then: Callable[[], object] | None = None
    ) -> None:
        """Show another plot or table of the same report."""
        if (result := self.current) and not self.busy:
            self.chosen_names = names = plot or result.plot_name, table or result.table_name
            self._start(lambda: _shown_result(result.report, result.case, *names, slice), False, then)

    def when_ready(self, act: Callable[[], object]) -> None:
        """Act on the result of the present inputs, never on one that is about to be replaced."""
        if self.busy:
            self._waiting.append(act)
        elif self.current:
            act()
        else:
            app_of(self).say("There is no result, so nothing was done.")

    def mark_outdated(self) -> None:
        """Call when the inputs have changed and a new run is about to start."""
        self.workers.cancel_group(self, "work")
        self.busy, self._progress = True, "working"

    def clear(self, text: str | Text = "") -> None:
        """Stop any run, and show `text` in place of a result."""
        self.workers.cancel_group(self, "work")
        self.current, self.error, self.busy = None, None, False
        self.plot.show(None)
        self.heading.show(Text(text) if isinstance(text, str) else text, most=0)
        self.fit()
        self._run_waiting()

    def fail(self, error: ThermotermError, quiet: bool = False) -> None:
        self._error_is_hint = quiet
        self.clear(self._error_text(error))
        self.error = error
        if not quiet:
            self.post_message(self.Failed())

    def fit(self) -> None:
        """Share the room among the parts that there are to show."""
        had_focus = self.plot.has_focus or self.table.has_focus
        self._arrange_views()
        if had_focus and not (self.app.focused and self.app.focused.display):
            self.focus_view()
        messages = Text()
        if result := self.current:
            units = app_of(self).units
            self.heading.show(summary.heading(result.report, units, self.size.width), self._heading_height())
            can_extrapolate = not getattr(result.case, "extrapolate", True)
            messages = summary.messages(result.report, units, can_extrapolate)
        self.messages.show(messages, 5 if self.is_tall else 2)
        self._draw_status()
        self.call_after_refresh(self._show_detail)
        self.refresh_bindings()

    def redraw(self) -> None:
        """Show the result or error again, such as after a change of units."""
        if self.current and self.current.table:
            self.table.show(self.current.table, app_of(self).units)
        if self.error:
            self.heading.show(self._error_text(self.error))
        self.plot.refresh()
        self.fit()

    def focus_view(self) -> None:
        """Focus the plot or the table or, if neither is shown, the pane. Single keys work in all three."""
        views = (self.table, self.plot) if self.main_view == "table" else (self.plot, self.table)
        pane = next(node for node in self.ancestors if isinstance(node, Widget) and node.has_class("pane"))
        self.screen.set_focus(next((view for view in views if view.display), pane))

    def on_plot_widget_slice_wanted(self, message: PlotWidget.SliceWanted) -> None:
        if self.current and self.current.plot and (slices := self.current.plot.slices):
            self.choose(slice=(self.current.slice + message.step) % len(slices.labels))

    def on_rows_view_moved(self, message: Message) -> None:
        message.stop()
        self._draw_status()
        self._show_detail()
        if self.main_view == "table":
            self._plot_cursor_row()

    def on_descendant_focus(self) -> None:
        self._show_detail()

    def on_descendant_blur(self) -> None:
        self._show_detail()

    def _arrange_views(self) -> None:
        has_plot, has_table = self.has_content("plot"), self.has_content("table")
        enlarged = (self.enlarged or self._enlarged_by_default()) if has_plot and has_table else None
        self.plot.display = has_plot and enlarged != "table"
        self.table.display = has_table and enlarged != "plot"
        if not (self.plot.display and self.table.display):
            layout = ""
        elif self.main_view == "table":
            layout = "listed"
        else:
            layout = "beside" if self.size.width >= _WIDE else "stacked"
        self.views.set_classes(layout)

    def _enlarged_by_default(self) -> ViewKind | None:
        if self.is_tall:
            return None
        if self.main_view:
            return self.main_view
        return "plot" if self.size.height < _SHORT else None

    def _heading_height(self) -> int:
        """Return the most lines that the title and facts may take; 0 is no limit."""
        has_plot, has_table = self.has_content("plot"), self.has_content("table")
        if not (has_plot or has_table):
            return 0
        if self.is_tall or not has_table:
            return 8
        if self.enlarged in ("plot", "table"):
            return 1
        return 3 if has_plot else 5

    def _error_text(self, error: ThermotermError) -> Text:
        return error_text(error, app_of(self).units, self.size.width or 80, self._error_is_hint)

    def _plot_cursor_row(self) -> None:
        result, row = self.current, self.table.table_row
        if not (result and result.table and result.table.row_plot):
            return
        row_plot = result.table.row_plot

        def done(plot: Plot | None) -> None:
            if self.current and self.current.table is result.table:
                self.current = self.current._replace(plot=plot or result.plot)
                self.plot.show(plot)

        in_background(self, lambda: None if row is None else row_plot(row), done, group="row")

    def _show_detail(self) -> None:
        text = self.table.cut_text() if self.current and self.table.has_focus else ""
        self.detail.show(Text(text, "italic"))

    def _start(self, work: Callable[[], ShownResult], quiet: bool, then: Callable[[], object] | None) -> None:
        def done(result: ShownResult) -> None:
            self.current, self.error, self.busy = result, None, False
            self.plot.show(result.plot)
            self.redraw()
            if then:
                then()
            self._run_waiting()

        self.mark_outdated()
        self._draw_status()
        self.refresh_bindings()
        in_background(self, work, done, lambda error: self.fail(error, quiet))

    def _run_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for act in waiting:
            self.when_ready(act)

    def _progress_callback(self) -> Progress:
        """Return a callback, for the worker's thread, that shows progress and stops a cancelled run."""
        worker, app = get_current_worker(), self.app
        due = time.monotonic() + _PROGRESS_INTERVAL

        def report(done: int, total: int) -> None:
            nonlocal due
            if worker.is_cancelled:
                raise Cancelled
            if time.monotonic() >= due:
                due = time.monotonic() + _PROGRESS_INTERVAL
                self._progress = summary.progress(done, total)
                app.call_from_thread(self._draw_status)

        return report

    def _draw_status(self) -> None:
        parts = []
        if self.busy:
            parts = [Text(f"{self._progress} (Esc cancels)", "bold")]
        elif self.current:
            parts = self._status_parts(self.current)
        self.status.show(summary.rule(parts, self.size.width))

    def _status_parts(self, result: ShownResult) -> list[Text]:
        parts = []
        if result.plot and self.plot.display:
            setting = result.plot.slices.labels[result.slice] if result.plot.slices else ""
            setting = shown_text(setting, app_of(self).units)
            parts.append(summary.view_name("plot", result.names("plot"), result.plot_name, setting))
        if result.table is not None and (self.table.display or not result.table):
            position = self.table.position if result.table else "empty"
            parts.append(summary.view_name("table", result.names("table"), result.table_name, position))
        if result.report.sources:
            parts.append(Text(safe(", ".join(result.report.sources)), "dim"))
        return parts


def _shown_result(
    report: Report, case: Case | None, plot_name: str, table_name: str, slice: int
) -> ShownResult:
    """Build the named plot and table, or else the report's first. This runs off the UI thread."""
    if plot_name not in report.plots:
        plot_name = next(iter(report.plots), "")
    if table_name not in report.tables:
        table_name = next(iter(report.tables), "")
    plot = report.plots[plot_name]() if plot_name else None
    if plot and plot.slices and slice:
        plot = replace(plot.slices.plot(slice), slices=plot.slices)
    if plot:  # do the slow imports that drawing needs here, where they hold up no key
        import plotext  # noqa: F401

        import thermoterm.tui.output.readout  # noqa: F401
    table = report.tables[table_name]() if table_name else None
    return ShownResult(report, case, plot_name, table_name, plot, table, slice)
