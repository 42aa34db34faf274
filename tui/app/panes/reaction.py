"""Reactions, balanced as they are typed, and heat balances."""

from collections.abc import Sequence

from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.interactive import balanced_only
from thermoterm.engine.cases.reaction import ReactionCase
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Report
from thermoterm.tui.app.panes.form_pane import FormPane


class ReactionPane(FormPane):
    ABOUT = "A bare formula is the form that is stable at each temperature; (g), (l), (s) or (c) chooses one."

    def job(self, case: Case, progress: Progress) -> Report:
        """An equation whose substances have no data is still balanced."""
        try:
            return super().job(case, progress)
        except InputError as error:
            if isinstance(case, ReactionCase) and not (case.T and error.text == case.T):
                return balanced_only(case.equation, error)
            raise

    async def start_with(self, names: Sequence[str]) -> None:
        await self.use(self.tasks[0])
        self.replace_case(self.changed_case(equation=" + ".join(names)))
        self.screen.set_focus(self.form.fields["equation"])
