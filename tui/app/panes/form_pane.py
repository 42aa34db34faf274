"""A pane made from a case: its main fields on a short form, the rest in a dialog, and its report below."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalGroup
from textual.widget import Widget

from thermoterm.engine.cases import CASES, case_type
from thermoterm.engine.cases.base import Case, Option, Value
from thermoterm.engine.cases.files import SavedCase, case_from_values, case_values
from thermoterm.engine.errors import InputError, ThermotermError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Report
from thermoterm.tui.app.background import Delayed, app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.fields import TextField
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import Prose
from thermoterm.tui.output.text import safe

_PAUSE = 0.15  # s after a keystroke, before recomputing
_SHORT = 22  # characters of an example that fit half a row
_SMALL = 3000  # points; a larger case waits for Enter


class FormPane(Pane):
    BINDINGS: ClassVar[Keys] = [
        key("enter", "run", "run", "run the case"),
        key("ctrl+o,m", "options", "options", "all the options (also m)"),
        key("ctrl+t,d", "kind", "other kinds", "another kind of calculation in this pane (also d)"),
        key("exclamation_mark", "extrapolate", "", "allow or forbid extrapolation", priority=True),
        key("C", "clear", "", "clear the form and all options"),
    ]
    COMMANDS: ClassVar[tuple[str, ...]] = ()
    REOPENS_LAST: ClassVar[bool] = True  # starts on the kind that was last in use

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.others = Prose(most=2)  # the options that are set but not on the form
        self.slot = VerticalGroup()
        self.about = ""
        self._case = Case()  # holds the options that are not on the form
        self.later = Delayed(self, lambda: self.start(self.case, live=True))
        self._last_run: Case | None = None
        self._came_from: Widget | None = None

    def compose(self) -> ComposeResult:
        yield from (self.slot, self.others, self.results)

    async def on_mount(self) -> None:
        last = app_of(self).inputs.get("kinds").get(self.id or "") if self.REOPENS_LAST else None
        await self.use(self.restored(last if last in self.COMMANDS else self.COMMANDS[0]))
        self.changed()

    @property
    def live(self) -> bool:
        """Whether the result follows the form as the user types."""
        return True

    def summary(self, command: str) -> str:
        return CASES[command][2]

    def finished(self, case: Case) -> None:
        """A case has been run."""

    def restored(self, command: str) -> Case:
        try:
            return case_from_values({**app_of(self).inputs.get(command), "command": command}, "inputs")
        except ThermotermError:
            return case_type(command)()

    @property
    def case(self) -> Case:
        values: dict[str, Any] = self.form.values
        return replace(self._case, **values)

    async def use(self, case: Case) -> None:
        """Put a case on the form."""
        rebuild = type(case) is not type(self._case)
        self._case, self.about, self._last_run = case, "", None
        self.results.wanted, self.results.alone = ("", ""), ""
        values = {option.name: getattr(case, option.name) for option in case.options()}
        if rebuild:
            had_focus = self.has_focus_within
            self.form = Form(self.rows(case), values, case.command)
            await self.slot.remove_children()
            await self.slot.mount(self.form)
            if had_focus:
                self.action_enter()
        else:
            self.form.put(values)

    def rows(self, case: Case) -> list[list[Option]]:
        """The main fields, two to a row; one that takes long text has a row to itself."""
        rows: list[list[Option]] = []
        for option in sorted(case.options(), key=lambda option: not option.positional):
            if option.main or option.required or option.holds == "output":
                last = rows[-1] if rows else []
                pair = len(last) == 1 and last[0].positional == option.positional
                if pair and max(len(last[0].example), len(option.example)) < _SHORT:
                    last.append(option)
                else:
                    rows.append([option])
        return rows

    async def open_case(self, saved: SavedCase) -> None:
        await self.use(saved.case)
        self.about = saved.about
        self.browse()
        if self.live or not _output(self.case):
            self.action_run()
        else:
            self.changed()

    def changed_case(self, **values: Any) -> Case:
        return replace(self.case, **values)

    def set(self, **values: Any) -> None:
        self.apply(values)

    def apply(self, values: Mapping[str, Value]) -> None:
        self._case = self.changed_case(**values)
        self.form.put(values)
        self.changed()

    def store_changed(self) -> None:
        self._last_run = None
        self.changed()

    def on_form_changed(self) -> None:
        self.changed()

    def on_form_submitted(self) -> None:
        self.action_run()

    def changed(self) -> None:
        case = self.case
        self._keep(case)
        if case == self._last_run:
            return
        self.later.stop()
        self._last_run = None
        if self.live and self._complete(case):
            self.results.outdate()
            self.later.start(_PAUSE)
        else:
            self.results.clear(self.welcome())

    def welcome(self) -> Text:
        case = self.case
        title = f"{case.command}: {self.summary(case.command)}\n\n" if len(self.COMMANDS) > 1 else ""
        fields = [field.option for field in self.form.fields.values()]
        lines = (Text.assemble((o.label, "cyan"), f": {o.help}\n") for o in fields)
        return Text.assemble(
            (title, "bold"), *lines, "\n", ("Enter runs it. " * (not self.live), "bold"), self.ABOUT
        )

    def job(self, case: Case, progress: Progress) -> Report:
        case.validate()
        report = case.run(progress)
        return replace(report, notes=[self.about, *report.notes]) if self.about else report

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if not self.form.is_attached:
            return False
        if action == "extrapolate":
            return hasattr(self._case, "extrapolate")
        return len(self.COMMANDS) > 1 if action == "kind" else super().check_action(action, parameters)

    def action_run(self) -> None:
        self.form.remember()
        self._keep(self.case)
        self.run_asking(self.case)

    def run_asking(self, case: Case) -> None:
        """Run a case, asking first if it would overwrite a file."""
        if written := _output(case):
            from thermoterm.tui.app.sharing import unless_it_exists

            unless_it_exists(self.results, Path(os.path.expanduser(written)), lambda: self.start(case))
        else:
            self.start(case)

    def action_options(self) -> None:
        from thermoterm.tui.app.dialogs.form import FormDialog

        case = self.case
        options = [option for option in case.options() if option.name not in self.form.fields]
        values = {option.name: getattr(case, option.name) for option in options}
        if options:
            self.app.push_screen(FormDialog(f"Options of {case.command}", options, values, self.apply))

    def action_kind(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        items = [f"{command.split()[-1]:<14}{self.summary(command)}" for command in self.COMMANDS]
        pick_one(self, "Kind", items, lambda index: self.action_use(self.COMMANDS[index]))

    async def action_use(self, command: str) -> None:
        await self.use(self.restored(command))
        self.action_enter()
        self.changed()

    def action_extrapolate(self) -> None:
        allowed = not getattr(self.case, "extrapolate", False)
        self.set(extrapolate=allowed)
        if self._complete(self.case) and not _output(self.case):
            self.start(self.case, stay=True)

    async def action_clear(self) -> None:
        self.form.remember()
        await self.use(type(self.case)())
        self.form.focus_first()
        self.changed()

    def _complete(self, case: Case) -> bool:
        needed = [o for o in case.options() if o.required] or [
            field.option for field in self.form.fields.values()
        ][:1]
        return all(getattr(case, option.name) for option in needed)

    def _keep(self, case: Case) -> None:
        app, values = app_of(self), case_values(case)
        app.keep(case.command, values)
        app.keep("kinds", app.inputs.get("kinds") | {self.id or "": case.command})
        shown = []
        for option in case.options():
            if option.name in values and option.name not in self.form.fields:
                value = values[option.name]
                text = "on" if value is True else " | ".join(value) if isinstance(value, tuple) else value
                shown.append(Text.assemble((option.label, "cyan"), safe(f" {text}")))
        self.others.show(Text("  ").join(shown))

    def start(self, case: Case, live: bool = False, stay: bool = False) -> None:
        """Run a case. Unless it is `live` or told to `stay`, the focus goes on to the result."""

        def job(progress: Progress) -> Report:
            def small_only(done: int, total: int) -> None:
                if total > _SMALL and case.command == "equil":
                    raise InputError(f"{total:,} points: press Enter to run.")
                progress(done, total)

            return self.job(case, small_only if live else progress)

        def arrived() -> None:
            self.finished(case)
            if self.has_focus:
                self.browse()

        self.later.stop()
        self._last_run = case
        if not (live or stay):
            self._came_from = self.screen.focused if self.typing else None
            self.screen.set_focus(self)
        self.results.run(job, case, quiet=live, then=arrived)

    def stop(self) -> None:
        self.later.stop()
        super().stop()

    def on_results_failed(self) -> None:
        """Go back to the field, so that the mistake can be mended at once."""
        if self.has_focus and (field := self._came_from) and field.is_attached:
            self.screen.set_focus(field)
            if isinstance(field, TextField):
                self.call_after_refresh(field.point_at, self.results.error)


def _output(case: Case) -> str:
    return next((getattr(case, option.name) for option in case.options() if option.holds == "output"), "")
