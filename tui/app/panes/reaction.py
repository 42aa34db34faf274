"""Reactions: balanced as they are typed."""

from dataclasses import replace

from thermoterm.engine.cases.balance import BalanceCase
from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.reaction import ReactionCase
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note, message_of
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane


class ReactionPane(FormPane):
    COMMANDS = PANES["reaction"]
    ABOUT = (
        "Type an equation, such as CH4 + O2 = CO2 + H2O. A bare formula is the form that is stable at each "
        "temperature; add (g), (l), (s) or (c) to choose one. Down completes a name."
    )

    def job(self, case: Case, progress: Progress) -> Report:
        """An equation that the data cannot serve is still balanced."""
        try:
            return super().job(case, progress)
        except InputError as error:
            if not isinstance(case, ReactionCase) or isinstance(error, RangeError):
                raise
            try:
                balanced = BalanceCase(equation=case.equation).run()
            except InputError:
                raise error from None
            return replace(balanced, warnings=[Note("Balanced only. {}", message_of(error))])

    async def add(self, name: str) -> None:
        """Append a substance to the equation."""
        await self.use(self.restored("reaction"))
        case = self.case
        assert isinstance(case, ReactionCase)
        text = case.equation.rstrip()
        self.set(equation=f"{text}{'' if not text else ' ' if text[-1] in '+=>' else ' + '}{name}")
