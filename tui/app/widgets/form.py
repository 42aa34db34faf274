"""Labelled fields, made from a case's options."""

from collections.abc import Iterator, Mapping, Sequence

from textual.app import ComposeResult
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.widgets.fields import ChoiceField, TextField
from thermoterm.tui.app.widgets.lines import Line

Field = TextField | ChoiceField


class FormRow(Widget):
    """Fields side by side."""


class Labelled(Widget):
    """A label and its field."""


class Form(Widget):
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
        self.fields = {o.name: _field(o, values.get(o.name, o.default), history) for row in rows for o in row}

    def compose(self) -> ComposeResult:
        width = max((len(row[0].label) for row in self.rows), default=0)
        for row in self.rows:
            yield FormRow(*self._labelled(row, width))

    def _labelled(self, row: Sequence[Option], width: int) -> Iterator[Labelled]:
        for index, option in enumerate(row):
            label = Line(option.label if index else option.label.ljust(width))
            label.styles.margin = (0, 1, 0, 0)
            yield Labelled(label, self.fields[option.name])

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


def _field(option: Option, value: Value, history: str) -> Field:
    if isinstance(option.default, bool) or (option.choices and isinstance(option.default, str)):
        return ChoiceField(option, value)
    return TextField(option, value, history and f"{history} {option.name}", "?!" if history else "")
