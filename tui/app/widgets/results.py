"""A report on screen, and the background work that makes it."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.widget import Widget
from textual.worker import get_current_worker

from thermoterm.engine.cases.base import Case
from thermoterm.engine.errors import Cancelled, ThermotermError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Plot, Report, Table
from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.widgets import summary
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.lines import WrappedText, error_text
from thermoterm.tui.app.widgets.panel import Captions, Panel, clickable, title
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.rows import RowsView
from thermoterm.tui.app.widgets.table import TableView
from thermoterm.tui.app.widgets.views import NamedView, ViewKind
from thermoterm.tui.output.text import safe, shown_text

Job = Callable[[Progress], Report]
_PROGRESS_INTERVAL = 0.2  # s
_TALL = 26  # lines: the plot and the table share the screen
_WIDE = 130  # columns: they go side by side
_SLOW = 2.0  # s; a result that took longer is not recomputed for a change of units


class ShownResult(NamedTuple):
    """A report, with the plot and the table of it that are in view."""

    report: Report
    case: Case | None
    plot_name: str
    table_name: str
    plot: Plot | None
    table: Table | None
    slice: int  # which setting of a grid's other variables is plotted

    def name(self, kind: ViewKind) -> str:
        return self.plot_name if kind == "plot" else self.table_name

    def names(self, kind: ViewKind) -> list[str]:
        """Return the names of all the report's plots, or of all its tables."""
        return list(self.report.plots if kind == "plot" else self.report.tables)


class Results(Panel, can_focus=True):
    """Shows the result of the present inputs. If they fail, the error replaces the earlier result.

    It takes the focus itself only while it has neither a plot nor a table.
    """

    def __init__(self, main_view: ViewKind | None = None) -> None:
        """The `main_view`, if any, is the one that a small screen shows first."""
        super().__init__()
        self.main_view = main_view
        self.heading, self.messages = WrappedText(), WrappedText()
        self.detail = WrappedText(most=3)  # text of the cursor's row that the table has had to cut
        self.plot, self.table = PlotWidget(), TableView()
        self.named = {"plot": NamedView("plot", self.plot), "table": NamedView("table", self.table)}
        self.views = Box(*self.named.values(), id="views")
        self.current: ShownResult | None = None
        self.error: ThermotermError | None = None
        self.busy = self.is_slow = False
        self.enlarged: ViewKind | Literal["neither"] | None = None  # the user's choice, once there is one
        self.preferred: ViewKind | None = None  # the one last asked for, where only one fits
        self.chosen_names = ("", "")  # the plot and the table that the user last chose
        self.heading_prefix = ""
        self.figure_title = ""  # that of the saved case, while it is unchanged
        self.offers_sources = False  # the frame shows the key that chooses them
        self._error_is_hint = self._plot_is_behind = False
        self._progress = ""
        self._waiting: list[Callable[[], object]] = []
        self._arrange_views()

    def compose(self) -> ComposeResult:
        yield from (self.heading, self.views, self.detail, self.messages)

    def on_mount(self) -> None:
        self.fit()

    def on_resize(self) -> None:
        self.fit()

    def allow_focus(self) -> bool:
        return not (self.plot.display or self.table.display)

    @property
    def is_tall(self) -> bool:
        return self.size.height >= _TALL

    @property
    def has_room_for_both(self) -> bool:
        is_wide = self.size.width >= _WIDE
        if self.main_view:  # a diagram needs its height, and a list of findings its width
            return is_wide if self.main_view == "plot" else self.is_tall
        return self.is_tall or is_wide

    @property
    def focused_kind(self) -> ViewKind:
        """The view that has the focus, or else the one that would get it."""
        if self.screen.focused in (self.plot, self.table):
            return "plot" if self.screen.focused is self.plot else "table"
        prefers_table = (self.preferred or self.main_view) == "table" and self.table.display
        return "table" if prefers_table or not self.plot.display else "plot"

    def view(self, kind: ViewKind) -> Widget:
        return self.named[kind].view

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
        self._plot_is_behind = False
        self.heading.show(Text(text) if isinstance(text, str) else text, most=0)
        self.fit()
        self._run_waiting()

    def fail(self, error: ThermotermError, quiet: bool = False) -> None:
        self._error_is_hint = quiet
        self.clear(self._error_text(error))
        self.error = error
        self._draw_status()

    def fit(self) -> None:
        """Share the room among the parts that there are to show."""
        focused = self.screen.focused if self.is_attached else None
        self._arrange_views()
        if focused in (self, self.plot, self.table) and not (focused.display and focused.allow_focus()):
            self.focus_view()
        messages, height = Text(), 0
        if result := self.current:
            units, width, report = app_of(self).units, self.size.width, result.report
            heading = summary.heading(report, units, width, with_title=not self._title_fits(report))
            self.heading.show(heading, self._heading_height())
            height = 4 if self.is_tall else 2 if report.warnings else 1
            if height == 1 and self.main_view == "plot":  # a diagram needs the line; the frame counts notes
                report = replace(report, notes=())
            if self.allow_focus():
                height = max(self.size.height // 2, 1)
            can_extrapolate = not getattr(result.case, "extrapolate", True)
            messages = summary.messages(report, units, can_extrapolate, width, height)
        self.messages.show(messages, height)
        self._draw_status()
        self._move_plot_to_row()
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
        view = self.view(self.focused_kind)
        self.screen.set_focus(view if view.display else self)

    def on_plot_widget_slice_wanted(self, message: PlotWidget.SliceWanted) -> None:
        if self.current and self.current.plot and (slices := self.current.plot.slices):
            self.choose(slice=(self.current.slice + message.step) % len(slices.labels))

    def on_plot_widget_cursor_moved(self) -> None:
        result = self.current
        if result and result.table and (row := self.plot.row_at_cursor(result.table)) is not None:
            self.table.follow(row)
            self._name_views()

    def on_rows_view_moved(self, message: RowsView.Moved) -> None:
        message.stop()
        self._name_views()
        self._show_detail()
        result = self.current
        if self.main_view == "table" and result and result.table and result.table.row_plot:
            self._plot_cursor_row()
        elif message.by_user:
            self.table.always_marked = self._plot_is_behind = True
            self._move_plot_to_row()

    def _move_plot_to_row(self) -> None:
        """A plot that is out of view catches up when it is shown, so that scrolling stays quick."""
        result, row = self.current, self.table.table_row
        if self._plot_is_behind and self.plot.display and result and result.table and row is not None:
            self._plot_is_behind = False
            self.plot.follow_row(result.table, row)

    def on_descendant_focus(self) -> None:
        self._show_detail()
        self._name_views()

    def on_descendant_blur(self) -> None:
        self._show_detail()
        self._name_views()

    def _arrange_views(self) -> None:
        has_plot, has_table = self.has_content("plot"), self.has_content("table")
        enlarged = (self.enlarged or self._enlarged_by_default()) if has_plot and has_table else None
        self.named["plot"].reveal(has_plot and enlarged != "table")
        self.named["table"].reveal(has_table and enlarged != "plot")
        if not (self.plot.display and self.table.display):
            layout = ""
        elif self.main_view == "table":
            layout = "listed"
        else:
            layout = "beside" if self.size.width >= _WIDE else "stacked"
        self.views.set_classes(layout)

    def _enlarged_by_default(self) -> ViewKind | None:
        return None if self.has_room_for_both else self.preferred or self.main_view or "plot"

    def _heading_height(self) -> int:
        """Return the most lines that the facts may take; 0 is no limit."""
        if not (self.plot.display or self.table.display):
            return 0
        if self.is_tall:
            return 6
        if not self.plot.display:
            return 5
        return 2 if self.main_view == "plot" else 3

    def _error_text(self, error: ThermotermError) -> Text:
        return error_text(error, app_of(self).units, self.size.width or 76, self._error_is_hint)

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
            was_only_view = self.table.has_focus and not self.has_content("plot")
            self.current, self.error, self.busy = result, None, False
            self.is_slow = (self.is_slow and result.report is earlier) or time.monotonic() - started > _SLOW
            self.plot.show(result.plot)
            self.redraw()
            if was_only_view and self.plot.display and (self.preferred or self.main_view) != "table":
                self.screen.set_focus(self.plot)
            if then:
                then()
            self._run_waiting()

        started, earlier = time.monotonic(), self.current and self.current.report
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

    def _title(self, report: Report) -> str:
        return ": ".join(filter(None, [self.heading_prefix, shown_text(report.title, app_of(self).units)]))

    def _title_fits(self, report: Report) -> bool:
        return len(self._title(report)) + summary.message_count(report).cell_len + 3 <= self.caption_width

    def _draw_status(self) -> None:
        """Write the frame: the title and the count of warnings above, and what is out of view below."""
        self._name_views()
        name = self.heading_prefix or ("Error" if self.error and not self._error_is_hint else "Result")
        captions = Captions(title(name))
        if result := self.current:
            report = result.report
            sources = self._sources_caption(result)
            hidden = (named.bar for named in self.named.values() if named.bar.names and not named.display)
            others = [bar.listed(self.caption_width - sources.cell_len - 3) for bar in hidden]
            name = (self._title_fits(report) and self._title(report)) or name
            captions = Captions(title(name), summary.message_count(report), Text("  ").join(others), sources)
        if self.busy:
            captions = captions._replace(top_right=title(f"{self._progress} (Esc cancels)"))
        self.caption(captions)

    def _sources_caption(self, result: ShownResult) -> Text:
        names = Text.assemble((safe(", ".join(result.report.sources)), "dim"))
        names.truncate(max(self.caption_width // 3, 1), overflow="ellipsis")
        if names and self.offers_sources and hasattr(result.case, "source"):
            return clickable(look.hint("d", "data: ") + names, "sources")
        return names

    def _name_views(self) -> None:
        result, setting = self.current, ""
        if result and result.plot and result.plot.slices:
            setting = f"{shown_text(result.plot.slices.labels[result.slice], app_of(self).units)} (, .)"
        plots, tables = (result.names("plot"), result.names("table")) if result else ([], [])
        self.named["plot"].bar.name_views(plots, result.plot_name if result else "", setting)
        self.named["table"].bar.name_views(tables, result.table_name if result else "", self.table.position)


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
