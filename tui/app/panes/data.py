"""Sources and their order; import, convert and estimate."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from thermoterm.engine.cases.base import Case, Option, ReadingCase
from thermoterm.engine.cases.interactive import SourceListCase
from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.errors import InputError
from thermoterm.engine.store import catalog
from thermoterm.engine.userstore import sources
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.dialogs.form import FormDialog, ask_text
from thermoterm.tui.app.dialogs.report import ReportDialog
from thermoterm.tui.app.dialogs.text import Confirm
from thermoterm.tui.app.editing import change_store, undo_last
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane

_IMPORT = [
    Option("file", "", "a data file, archive or folder, in any format that we read", "File", holds="path"),
    Option("name", "", "what to call the source; by default, after the file", "Name"),
    Option("replace", False, "replace a source of that name", "Replace"),
    *ReadingCase.options(),
]
_ON_A_SOURCE = ("use_source", "shift", "copy_source", "remove_source")


class DataPane(FormPane):
    BINDINGS: ClassVar[Keys] = [
        key("a", "import_file", "import", "import a file, with a preview"),
        key("space", "use_source", "use", "use this source by default, or stop using it"),
        key("less_than_sign", "shift(-1)", "order", "move this source earlier, so that it wins", shown="< >"),
        key("greater_than_sign", "shift(1)", "", "move this source later"),
        key("c", "convert", "convert", "convert this source, or a file, to another format"),
        key("E", "use('estimate')", "", "estimate missing data"),
        key("S", "use('sources')", "sources", "list the sources"),
        key("Y", "copy_source", "", "copy this source"),
        key("D", "remove_source", "", "remove this source from your store"),
        key("u", "undo", "", "undo the last change to your store"),
    ]
    COMMANDS = ("sources", *PANES["data"])
    REOPENS_LAST = False
    ABOUT = (
        "A name is looked up in the sources in use, in their order. The others can be searched too, "
        "and an equilibrium uses them only if its options name them. Ctrl+T switches among the list of "
        "sources, converting and estimating."
    )

    _followed = ""  # the source that the cursor stays on while the list is reordered

    @property
    def live(self) -> bool:
        return self.case.command == "sources"

    @property
    def source(self) -> str:
        """The source under the cursor."""
        result, view = self.results.current, self.results.table
        is_source_list = result and self.live and result.table_name == next(iter(result.report.tables))
        if not is_source_list or view.table_row is None:
            return ""
        return str(view.columns[0].value(view.table_row))

    def restored(self, command: str) -> Case:
        return SourceListCase() if command == "sources" else super().restored(command)

    def summary(self, command: str) -> str:
        return "the sources and their order" if command == "sources" else super().summary(command)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if not super().check_action(action, parameters):
            return False
        if action in ("save", "command", "options", "run", "clear") or parameters == ("sources",):
            return not self.live
        return action not in _ON_A_SOURCE or bool(self.source)

    def action_import_file(self) -> None:
        app = app_of(self)

        def accept(values: dict[str, Any]) -> Callable[[], object]:
            file, name, replace = (values.pop(key) for key in ("file", "name", "replace"))
            if not file:
                raise InputError("Give the file to import.")
            catalog.find_path(file, [])
            do_import = partial(
                sources.import_file, file, name, ReadingCase(**values).read_options(), replace=replace
            )
            preview = ReportDialog(
                "Preview: press a to import",
                lambda _: store_report(do_import(preview=True)),
                lambda: change_store(app, do_import),
            )
            app.keep_inputs("import", {"file": file, "name": name})
            return lambda: app.push_screen(preview)

        last = {key: str(value) for key, value in app.inputs.get("import").items()}
        app.push_screen(FormDialog("Import", _IMPORT, last, accept))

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
        await self.action_use("convert")
        if source:
            self.set(source=source)

    def action_copy_source(self) -> None:
        name = self.source

        def accept(new: str) -> Callable[[], None]:
            return partial(change_store, app_of(self), lambda: sources.copy_source(name, new))

        ask_text(self, f"Copy {name}", "Name", "what to call the copy", "", accept)

    def action_remove_source(self) -> None:
        name = self.source
        change = partial(change_store, app_of(self), lambda: sources.remove_source(name))
        self.app.push_screen(Confirm("Remove", f"Remove the source {name}? u can undo it.", change))

    def action_undo(self) -> None:
        undo_last(app_of(self))

    def finished(self, case: Case) -> None:
        view = self.results.table
        if self.live and self._followed:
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
