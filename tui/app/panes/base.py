"""What every pane has: a result, and the keys that look through it and share it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.widget import Widget

from thermoterm.engine.cases.base import Case
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.results import Results

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase


class Pane(Box, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("escape", "escape", "back", "leave a field, so that single keys work; cancel a run"),
        key("p", "view('plot')", "plot", "go to the plot; again for the next plot"),
        key("t", "view('table')", "table", "go to the table; again for the next table"),
        key("i,slash", "enter", "input", "go to the fields"),
        key("v", "views", "", "choose among all plots and tables"),
        key("z", "alone", "", "give the plot or table all the room, or share it again"),
        key("n", "notes", "", "read all facts, notes and warnings"),
        key("x", "export", "export", "export the table or plot: CSV, XLSX, JSON, Markdown, SVG, PNG"),
        key("y", "copy", "", "copy the table to the clipboard"),
        key("w", "save", "save", "save the case as TOML"),
        key("dollar_sign", "command", "", "show the shell command for this result"),
    ]
    FIRST: ClassVar[str] = ""  # "plot" or "table", if it should have a small screen to itself
    DEFAULT_CLASSES = "pane"
    ABOUT: ClassVar[str] = ""  # the pane's help, and what it says before there is a result

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.results, self.form = Results(self.FIRST), Form([], {})

    def compose(self) -> ComposeResult:
        yield self.results

    @property
    def case(self) -> Case | None:
        """The case that the inputs make."""
        return None

    @property
    def typing(self) -> bool:
        return self.screen.focused in self._fields()

    async def open_case(self, saved: SavedCase) -> None:
        raise NotImplementedError

    async def add(self, name: str) -> None:
        """Take a substance that the species pane sends."""
        raise NotImplementedError

    def store_changed(self) -> None:
        """The store was edited, so what is shown may be out of date."""

    def stop(self) -> None:
        self.results.clear("Cancelled. Press Enter to run again.")

    def browse(self) -> None:
        """Put the focus where single keys work."""
        self.results.focus_view()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        built = self.results.built
        if action == "escape":
            return self.typing or self.results.busy or bool(self.results.alone)
        if action in ("view", "export", "copy") and self.results.busy:
            return True  # these wait for the result
        if action == "view":
            return bool(built and (built.report.plots if parameters == ("plot",) else built.report.tables))
        if action in ("views", "alone", "notes", "export", "copy"):
            return bool(built and (built.table or action != "copy"))
        if action == "enter":
            return bool(self._fields())
        return action not in ("save", "command") or self.case is not None

    def action_enter(self) -> None:
        self.screen.set_focus(self._fields()[0]) if self._fields() else self.browse()

    def action_escape(self) -> None:
        if self.typing:
            self.browse()
        elif self.results.busy:
            self.stop()
        else:
            self.results.alone = ""
            self.results.fit()

    def action_view(self, kind: str) -> None:
        self.results.when_ready(lambda: self._view(kind))

    def _view(self, kind: str) -> None:
        results, built = self.results, self.results.built
        assert built
        if not (built.report.plots if kind == "plot" else built.report.tables):
            return
        widget, other = (results.plot, results.table) if kind == "plot" else (results.table, results.plot)
        if (widget.has_focus and (results.roomy or not other.display)) or not (
            built.plot if kind == "plot" else built.table
        ):
            names = list(built.report.plots if kind == "plot" else built.report.tables)
            current = built.plot_name if kind == "plot" else built.table_name
            self._show(kind, names[(names.index(current) + 1) % len(names)])
        else:
            self._show(kind, "")

    def action_views(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        assert self.results.built
        report = self.results.built.report
        views = [*(("plot", name) for name in report.plots), *(("table", name) for name in report.tables)]
        pick_one(self, "Show", [f"{kind:<7}{name}" for kind, name in views], lambda i: self._show(*views[i]))

    def action_alone(self) -> None:
        results = self.results
        shared = results.plot.display and results.table.display
        results.alone = ("table" if results.table.has_focus else "plot") if shared else "neither"
        results.fit()

    def action_notes(self) -> None:
        from thermoterm.tui.app.dialogs.text import Pager
        from thermoterm.tui.output.text_table import fact_lines

        assert self.results.built
        report = self.results.built.report
        units = app_of(self).units
        lines = [in_units(report.title, units), "", *fact_lines(report.facts, units, None)]
        for heading, texts in (
            ("Warnings:", report.warnings),
            ("Notes:", report.notes),
            ("Sources:", report.sources),
        ):
            lines += (
                ["", heading, *(f"-  {in_units(text, units)}" for text in dict.fromkeys(texts))]
                if texts
                else []
            )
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
        from thermoterm.engine.report import Fact
        from thermoterm.tui.app.dialogs.report import ReportDialog
        from thermoterm.tui.output.cells import MISSING

        view = self.results.table
        table, row = view.table, view.table_row
        if row is None:
            return
        facts = [Fact(column.name, column.text(row).strip(), column.unit) for column in view.columns]

        def job(progress: object) -> Report:
            plot = table.row_plot(row) if table.row_plot else None
            if plot is None:
                return Report("", dict, facts)
            texts = [str(fact.value) for fact in facts]
            plot = replace(plot, caption="") if plot.caption[-30:] in " ".join(texts) else plot
            return Report(
                "", dict, [f for f in facts if f.value != MISSING], plots={plot.y.name: lambda: plot}
            )

        if table.row_plot:
            self.app.push_screen(ReportDialog(f"Row {row + 1}", job))
        else:
            from thermoterm.tui.app.dialogs.text import Pager
            from thermoterm.tui.output.text_table import fact_lines

            self.app.push_screen(Pager(f"Row {row + 1}", list(fact_lines(facts, app_of(self).units, None))))

    def _fields(self) -> list[Widget]:
        return [*self.form.fields.values()]

    def _show(self, kind: str, name: str) -> None:
        results = self.results
        results.alone = kind if results.alone in ("plot", "table") or not results.roomy else ""
        results.fit()
        widget = results.plot if kind == "plot" else results.table
        if name:
            results.choose(
                *((name, "") if kind == "plot" else ("", name)), then=lambda: self._focus_on(widget)
            )
        self._focus_on(widget)

    def _focus_on(self, widget: Widget) -> None:
        if widget.display and self.display and not self.typing:
            self.screen.set_focus(widget)
