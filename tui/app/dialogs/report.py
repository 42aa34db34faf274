"""A dialog that shows a report, such as the preview of an import or the plot of a table's row."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult

from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.bars import KeyHints
from thermoterm.tui.app.widgets.results import Job


class ReportDialog(Dialog):
    """Enter calls `agreed`, and `o` calls `adjust`, where they are given."""

    BINDINGS: ClassVar[Keys] = [key("o,ctrl+o", "options", "adjust", "state the form, units or columns")]

    def __init__(
        self,
        name: str,
        job: Job,
        agreed: Callable[[], object] | None = None,
        adjust: Callable[[], object] | None = None,
    ) -> None:
        self.pane, self.job, self.agreed, self.adjust = Pane(), job, agreed, adjust
        self.pane.results.heading_prefix = name
        super().__init__(name, classes="report")

    def compose(self) -> ComposeResult:
        yield from (self.pane, KeyHints())

    def on_mount(self) -> None:
        self.pane.results.run(self.job, None, then=self.pane.results.focus_view)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "accept":
            return bool(self.agreed and self.pane.results.current)
        return action != "options" or bool(self.adjust)

    def action_accept(self) -> None:
        if self.agreed:
            self.close_then(self.agreed)

    def action_options(self) -> None:
        if self.adjust:
            self.close_then(self.adjust)
