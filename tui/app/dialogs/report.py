"""A dialog that shows a report, such as the preview of an import or the plot of a table's row."""

from collections.abc import Callable
from typing import ClassVar

from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.results import Job


class ReportDialog(Dialog):
    BINDINGS: ClassVar[Keys] = [
        key("a", "agree", "accept", priority=True),
        key("escape,q", "close", "back", priority=True),
    ]

    def __init__(self, title: str, job: Job, agreed: Callable[[], object] | None = None) -> None:
        self.pane, self.job, self.agreed = Pane(), job, agreed
        super().__init__(title, self.pane, classes="tall wide")

    def on_mount(self) -> None:
        self.pane.results.run(self.job, None, then=self.pane.results.focus_view)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "agree" or bool(self.agreed and self.pane.results.current)

    def action_agree(self) -> None:
        if self.agreed:
            self.close_then(self.agreed)
