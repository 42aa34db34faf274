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
from thermoterm.tui.app.widgets.choice_field import ChoiceField
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import WrappedText, error_text
from thermoterm.tui.app.widgets.text_field import TextField

_FIELDS_IN_VIEW = 8  # a longer form may scroll, so its fields are numbered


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
        self.explanation, self.error_message = WrappedText(), WrappedText()
        fields = VerticalScroll(self.form, id="fields", can_focus=False)
        super().__init__(title, fields, self.explanation, self.error_message)

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        if isinstance(event.widget, TextField | ChoiceField):
            self.explanation.show(Text(f"\n{self._help_for(event.widget)}"))

    def _help_for(self, field: TextField | ChoiceField) -> str:
        option, names = field.option, list(self.form.fields)
        text = option.label
        if len(names) > _FIELDS_IN_VIEW:
            text += f" ({names.index(option.name) + 1} of {len(names)})"
        text += f": {option.help}"
        if option.example:
            text += f"; for example {option.example}"
        if isinstance(field, TextField) and isinstance(option.default, tuple) and not field.splits_at_spaces:
            text += ". Put | between entries."
        return text

    def action_accept(self) -> None:
        if not self.is_active:
            return
        try:
            then = self.accept(self.form.values)
        except Exception as error:
            self.error_message.show(error_text(as_error(error), app_of(self).units, self.box.size.width))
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
