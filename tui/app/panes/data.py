"""Sources and their order; import, convert and estimate."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from thermoterm.engine.cases.base import Case, Option
from thermoterm.engine.cases.interactive import SourceListCase
from thermoterm.engine.cases.tasks import Task, task_named
from thermoterm.engine.store import catalog
from thermoterm.engine.userstore import sources
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.dialogs.form import ask_text
from thermoterm.tui.app.dialogs.text import Confirm
from thermoterm.tui.app.editing import change_store
from thermoterm.tui.app.keys import Keys, key, menu_item
from thermoterm.tui.app.panes.form_pane import FormPane

_SOURCES = Task("Sources", "sources", "the sources and their order", live=True)
_ON_A_SOURCE = ("use_source", "shift", "convert", "copy_source", "remove_source")


class DataPane(FormPane):
    BINDINGS: ClassVar[Keys] = [
        key("a", "app.import_file", "add", "add a source: import a file, with a preview"),
        key("space", "use_source", "use", "use this source by default, or stop using it"),
        key("less_than_sign", "shift(-1)", "order", "move this source earlier, so that it wins", shown="< >"),
        key("greater_than_sign", "shift(1)", ""),
    ]
    MENU: ClassVar[Keys] = [
        menu_item("shift(1)", "move this source later"),
        menu_item("convert", "convert this source to another format", "export chemkin cantera"),
        menu_item("copy_source", "copy this source"),
        menu_item("remove_source", "remove this source from your store", "delete"),
    ]
    CHOOSES_SOURCES = False
    ABOUT = "Esc goes back to the list of sources."

    _followed = ""  # the source that the cursor stays on while the list is reordered

    @property
    def is_list(self) -> bool:
        """Whether the list of sources is in view."""
        return self.calculation is _SOURCES

    @property
    def source(self) -> str:
        """The source under the cursor."""
        result, view = self.results.current, self.results.table
        is_source_list = result and self.is_list and result.table_name == next(iter(result.report.tables))
        if not is_source_list or view.table_row is None:
            return ""
        return str(view.columns[0].value(view.table_row))

    def own_tasks(self) -> list[Task]:
        return [_SOURCES, *super().own_tasks()]

    def blank(self, task: Task) -> Case:
        return SourceListCase() if task is _SOURCES else task.blank()

    def remark(self) -> str:
        return "Calculations draw on the sources in use, and an earlier one wins." if self.is_list else ""

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in _ON_A_SOURCE:
            return bool(self.source)
        if action == "escape" and not self.is_list:
            return True
        return not (action == "clear" and self.is_list) and super().check_action(action, parameters)

    async def action_escape(self) -> None:
        if super().check_action("escape", ()):
            await super().action_escape()
        else:
            await self.begin(_SOURCES)

    def action_use_source(self) -> None:
        order, name = self._order(), self.source
        self._reorder([other for other in order if other != name] if name in order else [*order, name])

    def action_shift(self, step: int) -> None:
        order, name = self._order(), self.source
        if name not in order:
            app_of(self).say(f"{name} is not in use; Space adds it.")
            return
        at = order.index(name)
        order.insert(max(at + step, 0), order.pop(at))
        self._reorder(order)

    async def action_convert(self) -> None:
        source = self.source
        await self.use(task_named("Convert data"))
        self.set(source=source)
        self.screen.set_focus(self.form.fields["to"])

    def action_copy_source(self) -> None:
        name = self.source

        def accept(new: str) -> Callable[[], None]:
            return partial(change_store, app_of(self), lambda: sources.copy_source(name, new))

        ask_text(self, f"Copy {name}", Option("name", "", "what to call the copy", "Name"), accept)

    def action_remove_source(self) -> None:
        name = self.source
        change = partial(change_store, app_of(self), lambda: sources.remove_source(name))
        self.app.push_screen(Confirm("Remove", f"Remove the source {name}? The menu can undo it.", change))

    def finished(self, case: Case) -> None:
        view = self.results.table
        if self.is_list and self._followed:
            names = [view.columns[0].value(row) for row in view.rows]
            if self._followed in names:
                view.action_jump(names.index(self._followed))
        self._followed = ""
        if getattr(case, "save", False):  # an estimate was stored; switch that off, so it happens only once
            self._last_run = self.changed_case(save=False)  # keeps the result on screen
            self.set(save=False)
            for pane in app_of(self).panes.values():
                if pane is not self:
                    pane.store_changed()

    def _order(self) -> list[str]:
        return catalog.default_order(catalog.stored_paths())

    def _reorder(self, order: list[str]) -> None:
        if order:
            self._followed = self.source
            change_store(app_of(self), lambda: sources.set_order(order))
        else:
            app_of(self).say("At least one source must stay in use.")
