"""The panel of a calculation's inputs, and what is said in place of a result before there is one."""

from collections.abc import Sequence

from rich.text import Text
from textual.containers import VerticalGroup

from thermoterm.engine.cases.base import Case, Option, Value
from thermoterm.engine.cases.tasks import Task
from thermoterm.engine.cases.typed_units import with_unit
from thermoterm.engine.units.display import Units
from thermoterm.tui.app import look
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import WrappedText
from thermoterm.tui.app.widgets.panel import Captions, Panel, clickable, names_in_a_row
from thermoterm.tui.output.text import safe

_SHORT_EXAMPLE = 22  # characters of an example that fit half a row


class InputsPanel(Panel):
    """Its frame names the pane's calculations, and explains the field that has the focus."""

    def __init__(self, task_names: Sequence[str]) -> None:
        self.forms, self.other_options = VerticalGroup(), WrappedText(most=2)
        super().__init__(self.forms, self.other_options)
        self.task_names = task_names
        self._shown: tuple[int, Form, bool] | None = None

    def show(
        self, task: int, form: Form, has_options: bool, set_options: list[tuple[Option, Value]], remark: Text
    ) -> None:
        """`set_options` are those that have a value but no field on the form."""
        parts = [_option_text(option, value) for option, value in set_options]
        self.other_options.show(Text("  ").join([*parts, remark] if remark else parts))
        if (task, form, has_options) != self._shown:
            self._shown = task, form, has_options
            self._write_captions()

    def on_resize(self) -> None:
        self._write_captions()

    def on_descendant_focus(self) -> None:
        self._write_captions()

    def on_descendant_blur(self) -> None:
        self._write_captions()

    def _write_captions(self) -> None:
        if self._shown is None:
            return
        task, form, has_options = self._shown
        field = next((field for field in form.fields.values() if field.has_focus), None)
        others = clickable(look.hint("Ctrl+P", "others"), "app.palette")
        width = self.caption_width - others.cell_len - 3
        names = names_in_a_row(self.task_names, task, width, "bold reverse", "task_number({})")
        options = (
            clickable(look.hint("Ctrl+O" if field else "o", "options"), "options") if has_options else Text()
        )
        help = Text.assemble((safe(form.help_for(field)), "italic")) if field else Text()
        self.caption(Captions(names, others, help, options))


def form_rows(task: Task, case: Case) -> list[list[Option]]:
    """The task's fields, or else the case's main ones, two to a row; long text has a row to itself."""
    options = {option.name: option for option in sorted(case.options(), key=lambda o: not o.positional)}
    main = [name for name, o in options.items() if o.main or o.required or o.holds == "output"]
    rows: list[list[Option]] = []
    for option in (options[name] for name in task.fields or main or list(options)[:2]):
        example = with_unit(task.example.get(option.name, ""), option, Units())
        option = option._replace(
            example=_as_text(example) or option.example, label=task.labels.get(option.name, option.label)
        )
        if option.name in task.needs:
            option = option._replace(required=True, help=task.needs[option.name])
        if rows and len(rows[-1]) == 1 and _can_share_a_row(rows[-1][0], option):
            rows[-1].append(option)
        else:
            rows.append([option])
    return rows


def welcome(task: Task, form: Form, runs_example: bool, missing: Sequence[str], about: str) -> Text:
    """Say what a task is for, what each of its fields takes, and what Enter does or is still needed."""
    text = Text.assemble((f"{task.name}: {task.summary}\n\n", "bold"))
    for field in form.fields.values():
        text.append(field.option.label, look.LABEL).append(f": {safe(form.help_for(field))}\n")
    text.append("\n")
    if missing and not runs_example:
        text.append(f"Still needed: {', '.join(missing)}. The grey text is only an example.", "bold")
    else:
        text.append(look.hint("Enter", "runs an example." if runs_example else "runs it."))
    return text.append(f"\n\n{about}" if about else "")


def _can_share_a_row(first: Option, second: Option) -> bool:
    both_short = max(len(first.example), len(second.example)) < _SHORT_EXAMPLE
    return (
        both_short
        and first.positional == second.positional
        and "feed" not in (first.quantity, second.quantity)
    )


def _as_text(value: Value) -> str:
    return " ".join(value) if isinstance(value, tuple) else str(value)


def _option_text(option: Option, value: Value) -> Text:
    value = with_unit(value, option, Units())
    if isinstance(value, bool):
        value = "on" if value else "off"
    elif isinstance(value, tuple):
        value = (" " if option.several or option.holds == "source" else " | ").join(value)
    return Text.assemble((option.label, look.LABEL), safe(f" {value or 'none'}"))
