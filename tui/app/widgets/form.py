"""Labelled fields, made from a case's options, with one history of undo."""

from collections.abc import Mapping, Sequence
from itertools import chain

from rich.text import Text
from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Input

from thermoterm.engine.cases.base import Option, Value
from thermoterm.engine.cases.typed_units import as_meant, as_typed, bare_unit, unit_label
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.app import look
from thermoterm.tui.app.undo import UndoHistory
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.choice_field import ChoiceField
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.text_field import TextField

Field = TextField | ChoiceField
_FEW_CHOICES = 6
_PART_WITH_A_UNIT = {
    "axes": "T= is",
    "feed": "@T is",
    "named pressure": "pressures are",
    "reactant": "enthalpy is",
}


class FormRow(Box):
    """Fields side by side."""


class LabelledField(Box):
    """A label and its field. The label gives the unit, unless the text has its own."""

    def __init__(self, field: Field) -> None:
        self.field, self.label, self.unit = field, Line(), ""
        super().__init__(self.label, field)

    def on_descendant_focus(self) -> None:
        self.relabel()

    def on_descendant_blur(self) -> None:
        self.relabel()

    def label_text(self) -> str:
        return f"{self.field.option.label} [{self.unit}]" if self.unit else self.field.option.label

    def relabel(self) -> None:
        has_unit = str(self.field.typed)[-1:].isalpha() or str(self.field.typed).endswith(")")
        style = f"bold {look.TYPING}" if self.field.has_focus else look.LABEL
        self.label.show(Text.assemble((self.field.option.label if has_unit else self.label_text(), style)))


class Form(Box):
    """Its values are a case's: bare numbers are K and bar. Its fields hold them as typed in `units`.

    It also keeps values that have no field, so that one undo covers a case's options too.
    """

    class Changed(Message):
        pass

    def __init__(
        self, rows: Sequence[Sequence[Option]], values: Mapping[str, Value], units: Units, history: str = ""
    ) -> None:
        """A form with a `history` name is on a pane: it remembers entries, and lets ? and ! act as keys."""
        super().__init__()
        self.rows, self.units, self.display = rows, units, bool(rows)
        options = list(chain.from_iterable(rows))
        self._given = {option.name: option.default for option in options} | dict(values)
        self._shown = {o.name: as_typed(self._given[o.name], o, units) for o in options}
        self.fields = {o.name: _field(o, self._shown[o.name], history) for o in options}
        self._labelled = {name: LabelledField(field) for name, field in self.fields.items()}
        for row in rows:
            for option in row[1:]:
                self._labelled[option.name].add_class("later")
        self._history, self._is_putting = UndoHistory(self.values), False
        for field in self.fields.values():
            field.edited = self._edited
        self._label_fields()

    def compose(self) -> ComposeResult:
        for row in self.rows:
            yield FormRow(*(self._labelled[option.name] for option in row))

    @property
    def values(self) -> dict[str, Value]:
        values = dict(self._given)
        for name, field in self.fields.items():
            if (typed := field.typed) != self._shown[name]:
                values[name] = as_meant(typed, field.option, self.units)
        return values

    def put(self, values: Mapping[str, Value]) -> None:
        """Change some values, as one step of undo."""
        self._show(self.values | dict(values))
        self._history.record(self.values)

    def undo(self, direction: int = -1) -> bool:
        """Undo or, with 1, redo. Return whether there was anything to."""
        values = self._history.step(direction)
        if values is not None:
            self._show(values)
            self.post_message(self.Changed())
        return values is not None

    def set_units(self, units: Units) -> None:
        """Keep what the fields mean, by spelling out the unit that a bare number had."""
        values, self.units = self.values, units
        self._show(values)
        self._label_fields()

    def remember(self) -> None:
        self._history.end_run()
        for field in self.fields.values():
            if isinstance(field, TextField):
                field.remember()

    def help_for(self, field: Field) -> str:
        option = field.option
        text = in_units(option.help, self.units)
        if len(option.choices) > _FEW_CHOICES:  # the field itself may have room for only one
            text += f": {', '.join(option.choices)}"
        if bare_unit(option, self.units) != bare_unit(option, Units()):
            subject = _PART_WITH_A_UNIT.get(option.quantity, "a bare number is")
            text += f"; {subject} in {unit_label(option, self.units)}"
        return text

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()

    def on_descendant_blur(self) -> None:
        self._history.end_run()

    def _edited(self, name: str, growth: int) -> None:
        """A run of letters typed, or of letters erased, is one step of undo."""
        if not self._is_putting:
            self._history.record(self.values, (name, growth) if abs(growth) == 1 else None)
            self.post_message(self.Changed())
        if self._labelled[name].unit:
            self._labelled[name].relabel()

    def _show(self, values: Mapping[str, Value]) -> None:
        self._given, self._is_putting = dict(values), True
        for name, field in self.fields.items():
            self._shown[name] = as_typed(values[name], field.option, self.units)
            if field.typed != self._shown[name]:
                field.put(self._shown[name])
        self._is_putting = False

    def _label_fields(self) -> None:
        for labelled in self._labelled.values():
            option = labelled.field.option
            labelled.unit = "" if option.quantity in _PART_WITH_A_UNIT else unit_label(option, self.units)
            labelled.relabel()
        widths = {name: len(labelled.label_text()) for name, labelled in self._labelled.items()}
        for row in self.rows:
            for column, option in enumerate(row):
                above = (widths[other[column].name] for other in self.rows if len(other) > column)
                self._labelled[option.name].label.styles.width = max(above) + 1


def _field(option: Option, value: Value, history: str) -> Field:
    if isinstance(option.default, bool) or (option.choices and isinstance(option.default, str)):
        return ChoiceField(option, value)
    if history:
        return TextField(option, value, history=f"{history} {option.name}", passes="?!")
    return TextField(option, value)
