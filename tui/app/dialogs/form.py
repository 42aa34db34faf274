"""A form that stays open, with what was typed, until its values are accepted."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual.containers import VerticalScroll
from textual.dom import DOMNode
from textual.events import DescendantFocus

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.background import app_of, as_error
from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.fields import ChoiceField, TextField
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import Prose, error_text


class FormDialog(Dialog):
    """`accept` raises to refuse the values. What it returns, if callable, runs once the dialog has closed."""

    BINDINGS: ClassVar[Keys] = [key("enter", "accept", "accept", priority=True)]

    def __init__(
        self,
        title: str,
        options: Sequence[Option],
        values: Mapping[str, Value],
        accept: Callable[[dict[str, Any]], object],
    ) -> None:
        self.form, self.accept = Form([[option] for option in options], values), accept
        self.explanation, self.complaint = Prose(), Prose()
        fields = VerticalScroll(self.form, id="fields", can_focus=False)
        super().__init__(title, fields, self.explanation, self.complaint)

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        if isinstance(field := event.widget, TextField | ChoiceField):
            option = field.option
            listed = (
                isinstance(field, TextField) and isinstance(option.default, tuple) and not field.by_spaces
            )
            example = f"; for example {option.example}" if option.example else ""
            names = list(self.form.fields)
            place = f" ({names.index(option.name) + 1} of {len(names)})" * (len(names) > 8)
            text = f"\n{option.label}{place}: {option.help}{example}" + ". Put | between entries." * listed
            self.explanation.show(Text(text))

    def action_accept(self) -> None:
        if not self.is_active:
            return
        try:
            then = self.accept(self.form.values)
        except Exception as error:
            self.complaint.show(error_text(as_error(error), app_of(self).units, self.box.size.width))
        else:
            self.dismiss()
            if callable(then):
                self.app.call_next(then)


def ask_text(
    node: DOMNode,
    title: str,
    label: str,
    help: str,
    value: str,
    accept: Callable[[str], object],
    is_path: bool = False,
) -> None:
    option = Option("text", help=help, label=label, holds="path" if is_path else "text")
    node.app.push_screen(FormDialog(title, [option], {"text": value}, lambda values: accept(values["text"])))
