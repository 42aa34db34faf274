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
    FIRST = "table"
    COMMANDS = PANES["checks"]
    ABOUT = (
        "In the list of findings, Enter plots the fault, / filters, a accepts a "
        "finding as known, and F writes a corrected copy. The original is never changed."
    )

    @property
    def live(self) -> bool:
        return False

    def rows(self, case: Case) -> list[list[Option]]:
        return [kept for row in super().rows(case) if (kept := [o for o in row if o.holds != "output"])]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        built = self.results.built
        if action == "accept":
            return bool(built and built.table_name == "findings" and self.results.table.count)
        return bool(built) if action == "fix" else super().check_action(action, parameters)

    def action_accept(self) -> None:
        from thermoterm.engine.cases.check.report import CheckReport

        built, row = self.results.built, self.results.table.table_row
        if built and isinstance(built.report, CheckReport) and row is not None and not self.results.busy:
            try:
                app_of(self).say(built.report.accept(row))
            except ThermotermError as error:
                app_of(self).complain(error)
            else:
                self.start(self.case, stay=True)

    def action_fix(self) -> None:
        from thermoterm.tui.app.dialogs.form import ask_text

        def accept(name: str) -> object:
            if not name:
                raise InputError("Give a name for the copy.")
            return lambda: self.run_asking(self.changed_case(fix=True, output=name))

        checked = Path(next(iter(getattr(self.case, "sources", ())), "data"))
        usual = f"{checked.stem}-fixed{checked.suffix or '.toml'}"
        ask_text(self, "Corrected copy", "File", "where to write it", usual, accept, is_path=True)
