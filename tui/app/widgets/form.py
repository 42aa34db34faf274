"""LabelledField fields, made from a case's options."""

from collections.abc import Mapping, Sequence
from itertools import chain

from rich.text import Text
from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Input

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.choice_field import ChoiceField
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.text_field import TextField

Field = TextField | ChoiceField
# What a number without a unit means, in each field that takes one.
_BARE_UNITS = {"T": "K", "P": "bar", "feed_T": "K", "feed_P": "bar"}


class FormRow(Box):
    """Fields side by side."""


class LabelledField(Box):
    """A label and its field."""

    def __init__(self, field: Field, width: int = 0) -> None:
        self.field, self.label = field, Line()
        self.label.styles.width = max(width, len(_label(field.option))) + 1
        super().__init__(self.label, field)

    def on_mount(self) -> None:
        self.relabel()
        if isinstance(self.field, TextField) and self.field.option.name in _BARE_UNITS:
            self.watch(self.field, "value", lambda: self.relabel(), init=False)

    def on_descendant_focus(self) -> None:
        self.relabel()

    def on_descendant_blur(self) -> None:
        self.relabel()

    def relabel(self) -> None:
        option = self.field.option
        has_unit = str(self.field.typed)[-1:].isalpha()
        style = "bold reverse" if self.screen.focused is self.field else ""
        self.label.show(Text.assemble((option.label if has_unit else _label(option), style)))


class Form(Box):
    class Changed(Message):
        pass

    class Submitted(Message):
        pass

    def __init__(
        self, rows: Sequence[Sequence[Option]], values: Mapping[str, Value], history: str = ""
    ) -> None:
        """A form with a `history` name is on a pane: it remembers entries, and lets ? and ! act as keys."""
        super().__init__()
        self.rows, self.display = rows, bool(rows)
        self.fields: dict[str, Field] = {}
        for option in chain.from_iterable(rows):
            self.fields[option.name] = _field(option, values.get(option.name, option.default), history)

    def compose(self) -> ComposeResult:
        width = max((len(_label(row[0])) for row in self.rows), default=0)
        for row in self.rows:
            first, *rest = (self.fields[option.name] for option in row)
            yield FormRow(LabelledField(first, width), *map(LabelledField, rest))

    @property
    def values(self) -> dict[str, Value]:
        return {name: field.typed for name, field in self.fields.items()}

    def put(self, values: Mapping[str, Value]) -> None:
        for name, value in values.items():
            if name in self.fields:
                self.fields[name].put(value)

    def remember(self) -> None:
        for field in self.fields.values():
            if isinstance(field, TextField):
                field.remember()

    def focus_first(self) -> None:
        self.screen.set_focus(next(iter(self.fields.values()), None))

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.post_message(self.Changed())

    def on_choice_field_changed(self) -> None:
        self.post_message(self.Changed())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.post_message(self.Submitted())

    def on_choice_field_submitted(self) -> None:
        self.post_message(self.Submitted())


def _label(option: Option) -> str:
    """Say what a bare number means, since results may be shown in other units."""
    return f"{option.label} [{_BARE_UNITS[option.name]}]" if option.name in _BARE_UNITS else option.label


def _field(option: Option, value: Value, history: str) -> Field:
    if isinstance(option.default, bool) or (option.choices and isinstance(option.default, str)):
        return ChoiceField(option, value)
    if history:
        return TextField(option, value, history=f"{history} {option.name}", passes="?!")
    return TextField(option, value)
