"""A report on screen, and the background work that makes it."""

import time
from collections.abc import Callable
from typing import NamedTuple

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
from thermoterm.tui.app.widgets.lines import Line, Prose, error_text
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.table import TableView
from thermoterm.tui.output.text import safe, shown_text

Job = Callable[[Progress], Report]
_PROGRESS_INTERVAL = 0.2  # s


class Built(NamedTuple):
    """A report with the plot and the table that are in view."""

    report: Report
    case: Case | None
    plot_name: str
    table_name: str
    plot: Plot | None
    table: Table | None
    slice: int


class Results(Box):
    """Never shows a result that the inputs no longer match: an error takes its place."""

    class Failed(Message):
        """A run that the user asked for ended in an error."""

    def __init__(self, first: str = "") -> None:
        super().__init__()
        self.first = first
        self.strip, self.heading, self.message = Line(), Prose(), Prose()
        self.detail = Prose(most=3)  # the cursor's row, where the table has had to cut its text
        self.plot, self.table = PlotWidget(), TableView()
        self.views = Box(self.plot, self.table, id="views")
        self.built: Built | None = None
        self.error: ThermotermError | None = None
        self._error_is_hint = False
        self.busy = False
        self.alone = ""  # "plot", "table" or "neither", once the user has said which gets all the room
        self._progress = ""
        self._waiting: list[Callable[[], object]] = []
        self.wanted = ("", "")  # the plot and table that the user last chose

    def compose(self) -> ComposeResult:
        yield from (self.strip, self.heading, self.views, self.detail, self.message)

    def on_mount(self) -> None:
        self.fit()

    def on_resize(self) -> None:
        self.fit()

    @property
    def roomy(self) -> bool:
        return self.size.height >= 32

    def run(
        self, job: Job, case: Case | None, quiet: bool = False, then: Callable[[], object] | None = None
    ) -> None:
        """Start `job`. With `quiet`, an error is shown as a hint, since the user is still typing."""
        wanted = self.wanted
        self._start(lambda: _build(job(self._reporter()), case, *wanted, 0), quiet, then)

    def choose(
        self, plot: str = "", table: str = "", slice: int = 0, then: Callable[[], object] | None = None
    ) -> None:
        """Show another plot or table of the same report."""
        if (built := self.built) and not self.busy:
            self.wanted = wanted = plot or built.plot_name, table or built.table_name
            self._start(lambda: _build(built.report, built.case, *wanted, slice), False, then)

    def when_ready(self, act: Callable[[], object]) -> None:
        """Act on the result of the present inputs, never on the one that is about to be replaced."""
        if self.busy:
            self._waiting.append(act)
        elif self.built:
            act()
        else:
            app_of(self).say("There is no result, so nothing was done.")

    def _release(self) -> None:
        waiting, self._waiting = self._waiting, []
        for act in waiting:
            self.when_ready(act)

    def outdate(self) -> None:
        """The inputs have changed, and a new run is about to start."""
        self.workers.cancel_group(self, "work")
        self.busy, self._progress = True, "working"

    def clear(self, text: str | Text = "") -> None:
        self.workers.cancel_group(self, "work")
        self.built, self.error, self.busy = None, None, False
        self.plot.show(None)
        self.heading.show(Text(text) if isinstance(text, str) else text, most=0)
        self.fit()
        self._release()

    def fail(self, error: ThermotermError, quiet: bool = False) -> None:
        self.clear(error_text(error, app_of(self).units, self.size.width or 80, quiet))
        self.error, self._error_is_hint = error, quiet
        if not quiet:
            self.post_message(self.Failed())

    def fit(self) -> None:
        """Fit the parts to the room, the units and what there is to show."""
        built, (width, height) = self.built, self.size
        has_plot, has_table = bool(built and built.plot), bool(built and built.table)
        alone = self.alone or ("" if self.roomy else self.first or "plot" * (height < 14))
        had_focus = self.plot.has_focus or self.table.has_focus
        self.plot.display = has_plot and not (has_table and alone == "table")
        self.table.display = has_table and not (has_plot and alone == "plot")
        both = self.plot.display and self.table.display
        layout = "listed" if self.first == "table" else "beside" if width >= 140 else "stacked"
        self.views.set_classes(layout if both else "")
        if had_focus and not (self.app.focused and self.app.focused.display):
            self.focus_view()
        if built:
            most = (
                8
                if self.roomy or not has_table
                else 1
                if self.alone in ("plot", "table")
                else 3
                if has_plot
                else 5
            )
            self.heading.show(
                summary.heading(built.report, app_of(self).units, width), most if has_plot or has_table else 0
            )
        forbidden = bool(built) and not getattr(built and built.case, "extrapolate", True)
        self.message.show(
            summary.messages(built.report, app_of(self).units, forbidden) if built else Text(),
            5 if self.roomy else 2,
        )
        self._draw_strip()
        self.call_after_refresh(self._show_detail)
        self.refresh_bindings()

    def redraw(self) -> None:
        """After a change of units or glyphs."""
        if self.built and self.built.table:
            self.table.show(self.built.table, app_of(self).units)
        if self.error:
            self.heading.show(
                error_text(self.error, app_of(self).units, self.size.width or 80, self._error_is_hint)
            )
        self.plot.refresh()
        self.fit()

    def focus_view(self) -> None:
        """Focus the plot, else the table, else the pane, where single keys work too."""
        views = (self.table, self.plot) if self.first == "table" else (self.plot, self.table)
        pane = next(node for node in self.ancestors if isinstance(node, Widget) and node.has_class("pane"))
        self.screen.set_focus(next((view for view in views if view.display), pane))

    def on_plot_widget_slice_wanted(self, message: PlotWidget.SliceWanted) -> None:
        if self.built and self.built.plot and (slices := self.built.plot.slices):
            self.choose(slice=(self.built.slice + message.step) % len(slices.labels))

    def on_rows_view_moved(self, message: Message) -> None:
        message.stop()
        self._draw_strip()
        self._show_detail()
        if self.first == "table":
            self._plot_the_row()

    def _plot_the_row(self) -> None:
        built, row = self.built, self.table.table_row

        def done(plot: Plot | None) -> None:
            if built and self.built and self.built.table is built.table:
                self.built = self.built._replace(plot=plot or built.plot)
                self.plot.show(plot)

        if built and built.table and (row_plot := built.table.row_plot):
            in_background(self, lambda: None if row is None else row_plot(row), done, group="row")

    def on_descendant_focus(self) -> None:
        self._show_detail()

    def on_descendant_blur(self) -> None:
        self._show_detail()

    def _show_detail(self) -> None:
        self.detail.show(Text(self.table.cut_text() if self.built and self.table.has_focus else "", "italic"))

    def _start(self, work: Callable[[], Built], quiet: bool, then: Callable[[], object] | None) -> None:
        def done(built: Built) -> None:
            self.built, self.error, self.busy = built, None, False
            self.plot.show(built.plot)
            self.redraw()
            if then:
                then()
            self._release()

        self.outdate()
        self._draw_strip()
        self.refresh_bindings()
        in_background(self, work, done, lambda error: self.fail(error, quiet))

    def _reporter(self) -> Progress:
        worker, app, due = get_current_worker(), self.app, time.monotonic() + _PROGRESS_INTERVAL

        def report(done: int, total: int) -> None:
            nonlocal due
            if worker.is_cancelled:
                raise Cancelled
            if time.monotonic() >= due:
                due = time.monotonic() + _PROGRESS_INTERVAL
                self._progress = summary.progress(done, total)
                app.call_from_thread(self._draw_strip)

        return report

    def _draw_strip(self) -> None:
        parts = [Text(f"{self._progress} (Esc cancels)", "bold")] if self.busy else []
        if (built := self.built) and not self.busy:
            if built.plot and self.plot.display:
                label = built.plot.slices.labels[built.slice] if built.plot.slices else ""
                parts.append(
                    summary.choice(
                        "plot",
                        list(built.report.plots),
                        built.plot_name,
                        shown_text(label, app_of(self).units),
                    )
                )
            if built.table is not None and (self.table.display or not built.table):
                rows = (
                    f"row {min(self.table.cursor + 1, self.table.count)}/{self.table.count}"
                    if built.table
                    else "empty"
                )
                rows += f" with {self.table.wanted!r}" * bool(self.table.wanted)
                parts.append(summary.choice("table", list(built.report.tables), built.table_name, rows))
            if built.report.sources:
                parts.append(Text(safe(", ".join(built.report.sources)), "dim"))
        self.strip.show(summary.rule(parts, self.size.width))


def _build(report: Report, case: Case | None, plot_name: str, table_name: str, slice: int) -> Built:
    plot_name = plot_name if plot_name in report.plots else next(iter(report.plots), "")
    table_name = table_name if table_name in report.tables else next(iter(report.tables), "")
    plot = report.plots[plot_name]() if plot_name else None
    if plot and plot.slices and slice:
        from dataclasses import replace

        plot = replace(plot.slices.plot(slice), slices=plot.slices)
    if plot:
        import plotext  # noqa: F401 - loaded here, off the UI thread

        import thermoterm.tui.output.readout  # noqa: F401
    table = report.tables[table_name]() if table_name else None
    return Built(report, case, plot_name, table_name, plot, table, slice)
