"""What every pane has: a result, and the keys to browse and export it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.events import Key
from textual.widget import Widget

from thermoterm.engine.cases.base import Case
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.app.background import DelayedCall, app_of
from thermoterm.tui.app.keys import Keys, key, menu_item
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.results import Results
from thermoterm.tui.app.widgets.views import ViewKind

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase
    from thermoterm.engine.cases.tasks import Task

_WAIT_FOR_A_RESULT = ("view", "export", "copy", "picture")  # these actions may be asked for during a run


class Pane(Box):
    BINDINGS: ClassVar[Keys] = [
        key("e", "edit", "edit", "edit the inputs"),
        key("escape", "escape", "back", "leave a field; cancel a run; go back"),
        key("ctrl+z", "undo(-1)", "undo", "undo a change to the inputs"),
        key("ctrl+y", "undo(1)", ""),
        key("p", "view('plot')", "", "go to the plot; once there, choose another by name"),
        key("t", "view('table')", "", "go to the table; once there, choose another by name"),
        key("right_square_bracket", "step_view(1)", "", "the previous or next plot or table", shown="[ ]"),
        key("left_square_bracket", "step_view(-1)", ""),
        key("n", "notes", "", "read all facts, warnings and notes"),
        key("x", "export", "export", "export: CSV, XLSX, JSON, Markdown, SVG, PNG or PDF"),
        key("v", "picture", "figure", "view the real figure, if the terminal shows pictures"),
        key("m", "menu", "menu", "the menu of all that can be done here"),
    ]
    MENU: ClassVar[Keys] = [
        menu_item("save", "save the case", "write toml keep"),
        menu_item("copy", "copy the table to the clipboard", "yank paste"),
        menu_item("command", "show the shell command for this result", "copy script cli"),
        menu_item("enlarge", "show the plot and the table together, or one alone", "maximise split both"),
        menu_item("undo(1)", "redo what was undone (Ctrl+Y)"),
    ]
    MAIN_VIEW: ClassVar[ViewKind | None] = None  # the one to show where there is no room for both
    DEFAULT_CLASSES = "pane"
    ABOUT: ClassVar[str] = ""  # the pane's help, and what it says before there is a result

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.results, self.form = Results(self.MAIN_VIEW), Form([], {}, app_of(self).units)
        self.pending_run = DelayedCall(self, lambda: None)

    def compose(self) -> ComposeResult:
        yield self.results

    @property
    def case(self) -> Case | None:
        """The case that the present inputs describe."""
        return None

    @property
    def typing(self) -> bool:
        return self.screen.focused in self.form.fields.values()

    @property
    def has_input(self) -> bool:
        return False

    @property
    def view_key(self) -> str:
        """The name under which the plot and the table in view are saved; none for a pane in a dialog."""
        return self.id or ""

    async def begin(self, task: Task) -> None:
        """Take up a task that was chosen in the picker."""
        self.arrive()

    async def open_case(self, saved: SavedCase) -> None:
        raise NotImplementedError

    async def start_with(self, names: Sequence[str]) -> None:
        """Start new inputs from substances that the species pane sent."""
        raise NotImplementedError

    def store_changed(self) -> None:
        """Called when the store was edited, so that what is shown may be out of date."""

    def display_changed(self) -> None:
        """Called when the units or plain mode have changed."""
        self.results.redraw()

    def action_for(self, press: Key) -> str:
        """Return the action of a key that has no binding, if any."""
        return ""

    def stop(self) -> None:
        self.results.clear("Cancelled. Press Enter to run again.")

    def arrive(self) -> None:
        """Take the focus. It goes to a field only if there is no input that a stray key could spoil."""
        if self.form.fields and not self.has_input:
            self.action_edit()
        else:
            self.browse()

    def browse(self) -> None:
        """Put the focus where single keys work."""
        self.results.focus_view()

    def restore_view(self) -> None:
        kept = app_of(self).inputs.get("views").get(self.view_key)
        plot, table, kind = map(str, kept) if isinstance(kept, list) and len(kept) == 3 else ("", "", "")
        self.results.chosen_names = plot, table
        self.results.enlarged = None
        self.results.preferred = "table" if kind == "table" else "plot" if kind == "plot" else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "escape":
            return self.typing or self.results.busy or bool(self.results.enlarged)
        if action == "edit":
            return bool(self.form.fields) and not self.typing
        if action == "undo":
            return bool(self.form.fields)
        if action in ("save", "command"):
            return self.case is not None and self.has_input
        if action in _WAIT_FOR_A_RESULT and self.results.busy:
            return True
        if action in (*_WAIT_FOR_A_RESULT, "step_view", "enlarge", "notes"):
            return self._result_allows(action, parameters)
        return True

    def _result_allows(self, action: str, parameters: tuple[object, ...]) -> bool:
        result = self.results.current
        if result is None:
            return False
        if action == "view":
            return bool(result.report.plots if parameters == ("plot",) else result.report.tables)
        if action == "enlarge":
            return bool(result.plot and result.table)
        if action == "picture":
            return bool(result.plot)
        return action != "copy" or bool(result.table)

    def action_edit(self) -> None:
        self.screen.set_focus(next(iter(self.form.fields.values())))

    def action_undo(self, direction: int) -> None:
        if not self.form.undo(direction):
            app_of(self).say(f"There is nothing to {'undo' if direction < 0 else 'redo'} in these inputs.")

    def action_menu(self) -> None:
        from thermoterm.tui.app.menus import show_menu

        show_menu(app_of(self), self)

    async def action_escape(self) -> None:
        if self.typing:
            self.form.remember()
            self.browse()
        elif self.results.busy:
            self.stop()
        else:
            self.results.enlarged = None
            self.results.fit()

    def action_view(self, kind: ViewKind) -> None:
        self.results.when_ready(lambda: self._go_to_view(kind))

    def _go_to_view(self, kind: ViewKind) -> None:
        """Focus the plot or the table. If it has the focus already, or is empty, list the others."""
        from thermoterm.tui.app.dialogs.picker import pick_one

        results, result = self.results, self.results.current
        assert result
        names = result.names(kind)
        if results.has_content(kind) and self.screen.focused is not results.view(kind):
            self._show_view(kind, "")
        elif len(names) > 1:
            chosen = partial(self.action_view_number, kind)
            pick_one(self, f"{kind.capitalize()}s", names, chosen, names.index(result.name(kind)))

    def action_view_number(self, kind: ViewKind, index: int) -> None:
        if (result := self.results.current) and (names := result.names(kind)):
            self._show_view(kind, names[index % len(names)])

    def action_step_view(self, step: int) -> None:
        def next_view() -> None:
            kind, result = self.results.focused_kind, self.results.current
            if result and result.names(kind):
                self.action_view_number(kind, result.names(kind).index(result.name(kind)) + step)

        self.results.when_ready(next_view)

    def action_enlarge(self) -> None:
        results = self.results
        results.enlarged = (
            results.focused_kind if results.plot.display and results.table.display else "neither"
        )
        results.fit()

    def action_picture(self) -> None:
        from thermoterm.tui.app.sharing import view_figure

        self.results.when_ready(lambda: view_figure(self.results))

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

    def _show_view(self, kind: ViewKind, name: str) -> None:
        """Focus the plot or the table, after changing it to the one called `name` if that is given."""
        results = self.results
        results.preferred = kind
        if results.enlarged in ("plot", "table"):
            results.enlarged = kind
        results.fit()
        focus = partial(self._focus_on, results.view(kind))
        if name and kind == "plot":
            results.choose(plot=name, then=focus)
        elif name:
            results.choose(table=name, then=focus)
        if self.typing:
            self.browse()
        focus()
        if self.view_key:
            app = app_of(self)
            app.keep_inputs("views", app.inputs.get("views") | {self.view_key: [*results.chosen_names, kind]})

    def _focus_on(self, widget: Widget) -> None:
        if widget.display and self.display and not self.typing:
            self.screen.set_focus(widget)
