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
from thermoterm.tui.app.background import DelayedCall, app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import WrappedText
from thermoterm.tui.app.widgets.text_field import TextField
from thermoterm.tui.cli.arguments import written_file
from thermoterm.tui.output.text import safe

_PAUSE = 0.15  # s after a keystroke, before recomputing
_SHORT_EXAMPLE = 22  # characters of an example that fit half a row
_MOST_LIVE_POINTS = 3000  # points; a larger case waits for Enter


class FormPane(Pane):
    BINDINGS: ClassVar[Keys] = [
        key("enter", "run", "run", "run the case"),
        key("ctrl+o,m", "options", "options", "all the options"),
        key("ctrl+t,d", "kind", "other kinds", "another kind of calculation in this pane"),
        key("exclamation_mark", "extrapolate", "", "allow or forbid extrapolation", priority=True),
        key("C", "clear", "", "clear the form and all options"),
    ]
    COMMANDS: ClassVar[tuple[str, ...]] = ()
    REOPENS_LAST: ClassVar[bool] = True  # starts on the kind that was last in use

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.other_options = WrappedText(most=2)  # the options that are set but not on the form
        self.form_area = VerticalGroup()
        self.about = ""  # the description of the saved case that is open
        self._case = Case()  # holds the options that are not on the form
        self.pending_run = DelayedCall(self, lambda: self.start(self.case, live=True))
        self._last_run: Case | None = None
        self._came_from: Widget | None = None  # the field to go back to if the run fails

    def compose(self) -> ComposeResult:
        yield from (self.form_area, self.other_options, self.results)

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
        """Called when the result of a case has arrived."""

    def restored(self, command: str) -> Case:
        """Return the case of this command as the user last left it, or else an empty one."""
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
        self.results.chosen_names, self.results.enlarged = ("", ""), None
        values = {option.name: getattr(case, option.name) for option in case.options()}
        if rebuild:
            had_focus = self.has_focus_within
            self.form = Form(self.rows(case), values, case.command)
            await self.form_area.remove_children()
            await self.form_area.mount(self.form)
            if had_focus:
                self.action_enter()
        else:
            self.form.put(values)

    def rows(self, case: Case) -> list[list[Option]]:
        """The main fields, two to a row; one that takes long text has a row to itself."""
        rows: list[list[Option]] = []
        for option in sorted(case.options(), key=lambda option: not option.positional):
            if not (option.main or option.required or option.holds == "output"):
                continue
            if rows and len(rows[-1]) == 1 and _can_share_a_row(rows[-1][0], option):
                rows[-1].append(option)
            else:
                rows.append([option])
        return rows

    async def open_case(self, saved: SavedCase) -> None:
        await self.use(saved.case)
        self.about = saved.about
        self.browse()
        if self.live or not written_file(self.case):
            self.action_run()
        else:
            self.changed()

    def changed_case(self, **values: Any) -> Case:
        """Return the form's case with some values replaced."""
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
        """Save the inputs, and either recompute after a pause or drop the outdated result."""
        case = self.case
        self._record(case)
        if case == self._last_run:
            return
        self.pending_run.stop()
        self._last_run = None
        if self.live and self._is_filled_in(case):
            self.results.mark_outdated()
            self.pending_run.start(_PAUSE)
        else:
            self.results.clear(self.welcome())

    def welcome(self) -> Text:
        """Return what the pane says while it has no result: what each field is for."""
        text, command = Text(), self.case.command
        if len(self.COMMANDS) > 1:
            text.append(f"{command}: {self.summary(command)}\n\n", "bold")
        for field in self.form.fields.values():
            text.append(field.option.label, "cyan").append(f": {field.option.help}\n")
        text.append("\n")
        if not self.live:
            text.append("Enter runs it. ", "bold")
        return text.append(self.ABOUT)

    def job(self, case: Case, progress: Progress) -> Report:
        """Compute the report. This runs off the UI thread."""
        case.validate()
        report = case.run(progress)
        return report.with_first_note(self.about)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if not self.form.is_attached:
            return False
        if action == "extrapolate":
            return hasattr(self._case, "extrapolate")
        if action == "kind":
            return len(self.COMMANDS) > 1
        return super().check_action(action, parameters)

    def action_run(self) -> None:
        self.form.remember()
        self._record(self.case)
        self.run_confirmed(self.case)

    def run_confirmed(self, case: Case) -> None:
        """Run a case, asking first if it would overwrite a file."""
        if written := written_file(case):
            from thermoterm.tui.app.sharing import confirm_overwrite

            confirm_overwrite(self.results, Path(os.path.expanduser(written)), lambda: self.start(case))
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
        if self._is_filled_in(self.case) and not written_file(self.case):
            self.start(self.case, keep_focus=True)

    async def action_clear(self) -> None:
        self.form.remember()
        await self.use(type(self.case)())
        self.form.focus_first()
        self.changed()

    def _is_filled_in(self, case: Case) -> bool:
        """Whether the required fields have values or, if none is required, the first field has."""
        needed = [option.name for option in case.options() if option.required] or list(self.form.fields)[:1]
        return all(getattr(case, name) for name in needed)

    def _record(self, case: Case) -> None:
        """Save the inputs, and list under the form the options that are set but have no field on it."""
        app, values = app_of(self), case_values(case)
        app.keep_inputs(case.command, values)
        app.keep_inputs("kinds", app.inputs.get("kinds") | {self.id or "": case.command})
        hidden = [o for o in case.options() if o.name in values and o.name not in self.form.fields]
        self.other_options.show(
            Text("  ").join(_option_text(option, values[option.name]) for option in hidden)
        )

    def start(self, case: Case, live: bool = False, keep_focus: bool = False) -> None:
        """Run a case. The focus moves on to the result, except in a `live` run, which typing started."""

        def job(progress: Progress) -> Report:
            def refuse_if_large(done: int, total: int) -> None:
                if total > _MOST_LIVE_POINTS and case.command == "equil":
                    raise InputError(f"{total:,} points: press Enter to run.")
                progress(done, total)

            return self.job(case, refuse_if_large if live else progress)

        def arrived() -> None:
            self.finished(case)
            if self.has_focus:
                self.browse()

        self.pending_run.stop()
        self._last_run = case
        if not (live or keep_focus):
            self._came_from = self.screen.focused if self.typing else None
            self.screen.set_focus(self)
        self.results.run(job, case, quiet=live, then=arrived)

    def stop(self) -> None:
        self.pending_run.stop()
        super().stop()

    def on_results_failed(self) -> None:
        """Go back to the field, so that the mistake can be corrected at once."""
        if self.has_focus and (field := self._came_from) and field.is_attached:
            self.screen.set_focus(field)
            if isinstance(field, TextField):
                self.call_after_refresh(field.point_at, self.results.error)


def _can_share_a_row(first: Option, second: Option) -> bool:
    both_short = max(len(first.example), len(second.example)) < _SHORT_EXAMPLE
    return both_short and first.positional == second.positional


def _option_text(option: Option, value: Value) -> Text:
    if value is True:
        value = "on"
    elif isinstance(value, tuple):
        value = " | ".join(value)
    return Text.assemble((option.label, "cyan"), safe(f" {value}"))
