"""Find the errors in a source or a file."""

from pathlib import Path
from typing import ClassVar

from thermoterm.engine.cases.base import Case, Option
from thermoterm.engine.errors import InputError, ThermotermError
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane


class ChecksPane(FormPane):
    BINDINGS: ClassVar[Keys] = [
        key("a", "accept", "accept", "accept this finding as known"),
        key("F", "fix", "fix", "write a corrected copy of the file"),
    ]
    MAIN_VIEW = "table"
    COMMANDS = PANES["checks"]
    ABOUT = (
        "In the list of findings, Enter plots the fault, / filters, a accepts a "
        "finding as known, and F writes a corrected copy. The original is never changed."
    )

    @property
    def live(self) -> bool:
        return False

    def rows(self, case: Case) -> list[list[Option]]:
        """Leave out the field for the corrected copy's name, which `action_fix` asks for."""
        rows = []
        for row in super().rows(case):
            if kept := [option for option in row if option.holds != "output"]:
                rows.append(kept)
        return rows

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        result = self.results.current
        if action == "accept":
            return bool(result and result.table_name == "findings" and self.results.table.count)
        if action == "fix":
            return result is not None
        return super().check_action(action, parameters)

    def action_accept(self) -> None:
        from thermoterm.engine.cases.check.report import CheckReport

        result, row = self.results.current, self.results.table.table_row
        if result and isinstance(result.report, CheckReport) and row is not None and not self.results.busy:
            try:
                app_of(self).say(result.report.accept(row))
            except ThermotermError as error:
                app_of(self).show_error(error)
            else:
                self.start(self.case, keep_focus=True)

    def action_fix(self) -> None:
        from thermoterm.tui.app.dialogs.form import ask_text

        def accept(name: str) -> object:
            if not name:
                raise InputError("Give a name for the copy.")
            return lambda: self.run_confirmed(self.changed_case(fix=True, output=name))

        checked = Path(next(iter(getattr(self.case, "sources", ())), "data"))
        usual = f"{checked.stem}-fixed{checked.suffix or '.toml'}"
        ask_text(self, "Corrected copy", "File", "where to write it", usual, accept, is_path=True)
