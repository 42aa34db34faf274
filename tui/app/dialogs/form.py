"""A form that stays open, with what was typed, until its values are accepted."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual.containers import VerticalScroll
from textual.dom import DOMNode
from textual.events import DescendantFocus

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.background import app_of, as_error
from thermoterm.tui.app.dialogs.base import KEPT_AS_DRAFT, Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.choice_field import ChoiceField
from thermoterm.tui.app.widgets.form import Field, Form
from thermoterm.tui.app.widgets.lines import WrappedText, error_text
from thermoterm.tui.app.widgets.panel import Captions, title
from thermoterm.tui.app.widgets.text_field import TextField
from thermoterm.tui.output.text import safe

_FIELDS_IN_VIEW = 8  # a longer form may scroll, so its fields are counted


class FormDialog(Dialog):
    """`accept` raises to refuse the values. What it returns, if callable, runs once the dialog has closed."""

    BINDINGS: ClassVar[Keys] = [
        key("ctrl+z", "undo(-1)", "undo", "undo"),
        key("ctrl+y", "undo(1)", ""),
    ]

    def __init__(
        self,
        name: str,
        options: Sequence[Option],
        values: Mapping[str, Value],
        accept: Callable[[dict[str, Any]], object],
    ) -> None:
        own = {option.name: values[option.name] for option in options if option.name in values}
        self.form, self.accept = Form([[option] for option in options], own, app_of(self).units), accept
        self.explanation, self.error_message = WrappedText(), WrappedText()
        self._at_first = self.form.values
        fields = VerticalScroll(self.form, id="fields", can_focus=False)
        super().__init__(name, fields, self.explanation, self.error_message)

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        if isinstance(field := event.widget, TextField | ChoiceField):
            self.explanation.show(Text(f"\n{safe(self._help_for(field))}"))
            names = list(self.form.fields)
            if len(names) > _FIELDS_IN_VIEW:
                place = Text(f"{names.index(field.option.name) + 1} of {len(names)}")
                self.box.caption(Captions(title(self.heading), place))

    def _help_for(self, field: Field) -> str:
        option = field.option
        text = f"{option.label}: {self.form.help_for(field)}"
        if isinstance(field, TextField) and isinstance(option.default, tuple) and not field.splits_at_spaces:
            text += ". Put | between entries."
        return text

    def action_undo(self, direction: int) -> None:
        draft = app_of(self).drafts.get(self.heading)
        if (
            not self.form.undo(direction)
            and direction < 0
            and draft
            and draft.keys() == self._at_first.keys()
        ):
            self.form.put(app_of(self).drafts.pop(self.heading))

    def action_close(self) -> None:
        if self.form.values == self._at_first:
            super().action_close()
        else:
            app_of(self).drafts[self.heading] = self.form.values
            self.close_then(app_of(self).say, KEPT_AS_DRAFT)

    def action_accept(self) -> None:
        if not self.is_active:
            return
        try:
            then = self.accept(self.form.values)
        except Exception as error:
            self.error_message.show(error_text(as_error(error), app_of(self).units, self.box.size.width))
        else:
            self.close_then(then if callable(then) else lambda: None)


def ask_text(
    node: DOMNode, name: str, option: Option, accept: Callable[[str], object], value: str = ""
) -> None:
    """Ask for one text. An empty field stands for the option's example."""

    def accept_text(values: dict[str, Any]) -> object:
        return accept(values[option.name] or option.example)

    if option.example:
        option = option._replace(help=f"{option.help}. Enter alone takes {option.example}")
    node.app.push_screen(FormDialog(name, [option], {option.name: value}, accept_text))
