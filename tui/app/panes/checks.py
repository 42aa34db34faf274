"""Find the errors in a source or a file."""

from pathlib import Path
from typing import ClassVar

from thermoterm.engine.cases.base import Option
from thermoterm.engine.errors import ThermotermError
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key, menu_item
from thermoterm.tui.app.panes.form_pane import FormPane


class ChecksPane(FormPane):
    BINDINGS: ClassVar[Keys] = [key("space", "mark_known", "known", "mark this finding as known")]
    MENU: ClassVar[Keys] = [menu_item("fix", "write a corrected copy of the file", "fix repair")]
    MAIN_VIEW = "table"
    CHOOSES_SOURCES = False
    ABOUT = (
        "In the list of findings, Enter plots the fault, / finds rows, and Space marks a finding as known. "
        "The menu, m, can write a corrected copy; the original is never changed."
    )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        result = self.results.current
        if action == "mark_known":
            return bool(result and result.table_name == "findings" and self.results.table.count)
        if action == "fix":
            return result is not None
        return super().check_action(action, parameters)

    def action_mark_known(self) -> None:
        from thermoterm.engine.cases.check.report import CheckReport

        result, row = self.results.current, self.results.table.table_row
        if result and isinstance(result.report, CheckReport) and row is not None and not self.results.busy:
            try:
                app_of(self).say(result.report.accept(row))
            except ThermotermError as error:
                app_of(self).show_error(error)
            else:
                self.start(self.case)

    def action_fix(self) -> None:
        from thermoterm.tui.app.dialogs.form import ask_text

        def accept(name: str) -> object:
            return lambda: self.run_confirmed(self.changed_case(fix=True, output=name))

        checked = Path(next(iter(getattr(self.case, "sources", ())), "data"))
        usual = f"{checked.stem}-fixed{checked.suffix or '.toml'}"
        ask_text(
            self,
            "Corrected copy",
            Option("file", "", "where to write it", "File", usual, holds="path"),
            accept,
        )
