"""Reactions: balanced as they are typed."""

from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.interactive import balanced_only
from thermoterm.engine.cases.reaction import ReactionCase
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Report
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane


class ReactionPane(FormPane):
    COMMANDS = PANES["reaction"]
    ABOUT = (
        "Type an equation, such as CH4 + O2 = CO2 + H2O. A bare formula is the form that is stable at each "
        "temperature; add (g), (l), (s) or (c) to choose one. Down completes a name."
    )

    def job(self, case: Case, progress: Progress) -> Report:
        """An equation whose substances have no data is still balanced."""
        try:
            return super().job(case, progress)
        except InputError as error:
            if isinstance(case, ReactionCase):
                return balanced_only(case.equation, error)
            raise

    async def add(self, name: str) -> None:
        """Append a substance to the equation."""
        await self.use(self.restored("reaction"))
        case = self.case
        assert isinstance(case, ReactionCase)
        text = case.equation.rstrip()
        if text:
            text += " " if text[-1] in "+=>" else " + "
        self.set(equation=text + name)
