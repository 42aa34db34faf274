"""What every pane has: a result, and the keys to browse and export it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.widget import Widget

from thermoterm.engine.cases.base import Case
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.results import Results, ViewKind

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase

_WAIT_FOR_A_RESULT = ("view", "export", "copy")  # these actions may be asked for during a run


class Pane(Box, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("escape", "escape", "back", "leave a field, so that single keys work; cancel a run"),
        key("p", "view('plot')", "plot", "go to the plot; again for the next plot"),
        key("t", "view('table')", "table", "go to the table; again for the next table"),
        key("i,slash", "enter", "input", "go to the fields"),
        key("v", "views", "", "choose among all plots and tables"),
        key("z", "enlarge", "", "give the plot or table all the room, or share it again"),
        key("n", "notes", "", "read all facts, notes and warnings"),
        key("x", "export", "export", "export the table or plot: CSV, XLSX, JSON, Markdown, SVG, PNG"),
        key("y", "copy", "", "copy the table to the clipboard"),
        key("w", "save", "save", "save the case as TOML"),
        key("dollar_sign", "command", "", "show the shell command for this result"),
    ]
    MAIN_VIEW: ClassVar[ViewKind | None] = None  # the one to show where there is no room for both
    DEFAULT_CLASSES = "pane"
    ABOUT: ClassVar[str] = ""  # the pane's help, and what it says before there is a result

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.results, self.form = Results(self.MAIN_VIEW), Form([], {})

    def compose(self) -> ComposeResult:
        yield self.results

    @property
    def case(self) -> Case | None:
        """The case that the present inputs describe."""
        return None

    @property
    def typing(self) -> bool:
        return self.screen.focused in self._fields()

    async def open_case(self, saved: SavedCase) -> None:
        raise NotImplementedError

    async def add(self, name: str) -> None:
        """Add to the inputs a substance sent from the species pane."""
        raise NotImplementedError

    def store_changed(self) -> None:
        """Called when the store was edited, so that what is shown may be out of date."""

    def stop(self) -> None:
        self.results.clear("Cancelled. Press Enter to run again.")

    def browse(self) -> None:
        """Put the focus where single keys work."""
        self.results.focus_view()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "escape":
            return self.typing or self.results.busy or bool(self.results.enlarged)
        if action == "enter":
            return bool(self._fields())
        if action in ("save", "command"):
            return self.case is not None
        if action in _WAIT_FOR_A_RESULT and self.results.busy:
            return True
        if action in (*_WAIT_FOR_A_RESULT, "views", "enlarge", "notes"):
            return self._result_allows(action, parameters)
        return True

    def _result_allows(self, action: str, parameters: tuple[object, ...]) -> bool:
        result = self.results.current
        if result is None:
            return False
        if action == "view":
            return bool(result.report.plots if parameters == ("plot",) else result.report.tables)
        return action != "copy" or bool(result.table)

    def action_enter(self) -> None:
        if fields := self._fields():
            self.screen.set_focus(fields[0])
        else:
            self.browse()

    def action_escape(self) -> None:
        if self.typing:
            self.browse()
        elif self.results.busy:
            self.stop()
        else:
            self.results.enlarged = None
            self.results.fit()

    def action_view(self, kind: ViewKind) -> None:
        self.results.when_ready(lambda: self._go_to_view(kind))

    def _go_to_view(self, kind: ViewKind) -> None:
        """Focus the plot or table. If it is empty, or focused and as large as it gets, show the next one."""
        results, result = self.results, self.results.current
        assert result
        names = result.names(kind)
        if not names:
            return
        other = results.table if kind == "plot" else results.plot
        is_there = results.view(kind).has_focus and (results.is_tall or not other.display)
        if is_there or not results.has_content(kind):
            current = result.plot_name if kind == "plot" else result.table_name
            self._show_view(kind, names[(names.index(current) + 1) % len(names)])
        else:
            self._show_view(kind, "")

    def action_views(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        assert self.results.current
        report = self.results.current.report
        views: list[tuple[ViewKind, str]] = [("plot", name) for name in report.plots]
        views += [("table", name) for name in report.tables]
        items = [f"{kind:<7}{name}" for kind, name in views]
        pick_one(self, "Show", items, lambda index: self._show_view(*views[index]))

    def action_enlarge(self) -> None:
        results = self.results
        if results.plot.display and results.table.display:
            results.enlarged = "table" if results.table.has_focus else "plot"
        else:
            results.enlarged = "neither"
        results.fit()

    def action_notes(self) -> None:
        from thermoterm.tui.app.dialogs.text import Pager
        from thermoterm.tui.output.text_table import fact_lines

        assert self.results.current
        report, units = self.results.current.report, app_of(self).units
        lines = [in_units(report.title, units), "", *fact_lines(report.facts, units, None)]
        sections = {"Warnings:": report.warnings, "Notes:": report.notes, "Sources:": report.sources}
        for heading, texts in sections.items():
            if texts:
                lines += ["", heading, *(f"-  {in_units(text, units)}" for text in dict.fromkeys(texts))]
        self.app.push_screen(Pager("About this result", lines))

    def action_export(self) -> None:
        from thermoterm.tui.app.sharing import ask_export

        ask_export(self.results, self.case)

    def action_copy(self) -> None:
        from thermoterm.tui.app.sharing import copy_table

        self.results.when_ready(lambda: copy_table(self.results))

    def action_save(self) -> None:
        from thermoterm.tui.app.sharing import ask_save

        if case := self.case:
            ask_save(self.results, case)

    def action_command(self) -> None:
        from thermoterm.tui.app.sharing import show_command

        if case := self.case:
            show_command(self.results, case)

    def on_table_view_opened(self) -> None:
        from thermoterm.engine.cases.interactive import row_report
        from thermoterm.tui.app.dialogs.report import ReportDialog
        from thermoterm.tui.app.dialogs.text import Pager
        from thermoterm.tui.output.text_table import row_lines

        view = self.results.table
        table, row = view.table, view.table_row
        if row is None:
            return
        title = f"Row {row + 1}"
        if table.row_plot:
            self.app.push_screen(ReportDialog(title, lambda progress: row_report(table, row)))
        else:
            self.app.push_screen(Pager(title, list(row_lines(view.columns, row, None))))

    def _fields(self) -> list[Widget]:
        return [*self.form.fields.values()]

    def _show_view(self, kind: ViewKind, name: str) -> None:
        """Focus the plot or the table, after changing it to the one called `name` if that is given."""
        results = self.results
        one_at_a_time = results.enlarged in ("plot", "table") or not results.is_tall
        results.enlarged = kind if one_at_a_time else None
        results.fit()
        focus = partial(self._focus_on, results.view(kind))
        if name and kind == "plot":
            results.choose(plot=name, then=focus)
        elif name:
            results.choose(table=name, then=focus)
        focus()

    def _focus_on(self, widget: Widget) -> None:
        if widget.display and self.display and not self.typing:
            self.screen.set_focus(widget)
