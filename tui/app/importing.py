"""Importing a file: a form, then a preview, from which the form can be opened again."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.base import Option, ReadingCase
from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.errors import InputError
from thermoterm.engine.store import catalog
from thermoterm.engine.userstore import sources
from thermoterm.tui.app.dialogs.form import FormDialog
from thermoterm.tui.app.dialogs.report import ReportDialog
from thermoterm.tui.app.editing import change_store

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

_FORM = [
    Option("file", "", "a data file, archive or folder, in any format that we read", "File", holds="path"),
    Option("name", "", "what to call the source; by default, after the file", "Name"),
    Option("replace", False, "replace a source of that name", "Replace"),
    *ReadingCase.options(),
]


def ask_import(app: Thermoterm, values: dict[str, Any] | None = None) -> None:
    def accept(typed: dict[str, Any]) -> Callable[[], object]:
        reading = dict(typed)
        file, name, replace = (reading.pop(key) for key in ("file", "name", "replace"))
        if not file:
            raise InputError("Give the file to import.")
        catalog.find_path(file, [])
        options = ReadingCase(**reading).read_options()
        do_import = partial(sources.import_file, file, name, options, replace=replace)
        preview = ReportDialog(
            "Preview",
            lambda _: store_report(do_import(preview=True)),
            agreed=lambda: change_store(app, do_import),
            adjust=lambda: ask_import(app, typed),
        )
        app.keep_inputs("import", {"file": file, "name": name})
        return lambda: app.push_screen(preview)

    last = {key: str(value) for key, value in app.inputs.get("import").items()}
    app.push_screen(FormDialog("Import", _FORM, values or last, accept))
