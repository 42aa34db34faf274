"""Messages that carry their quantities, so that they can be shown in the user's units.

A `Note` is a `str` that reads in the default units, which is what JSON and Python get. Joining it to other
text with `+` or an f-string gives a plain `str`, which no longer converts: nest it in another `Note` instead.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from thermoterm.engine.units.display import Units

_DEFAULT_UNITS = Units()
# The kind of a note that advises extrapolation. The app shows the key for that beside it.
OFFERS_EXTRAPOLATION = "offers extrapolation"
# The kind of a part of a warning that tells the user what to do. A figure's reader has no use for it.
ADVICE = "advice"


class Measure(NamedTuple):
    """A value, or a span up to `high`, in an SI unit that `Units.conversion` knows."""

    value: float
    unit: str
    digits: str = "g"
    high: float | None = None

    def shown(self, units: Units) -> str:
        conversion = units.conversion(self.unit)
        values = [self.value] if self.high is None else [self.value, self.high]
        # Rounding keeps 273.15 K from reading as 5.7e-14 °C.
        shown = [round(conversion.apply(x), 9) if conversion.offset else conversion.apply(x) for x in values]
        dash = " to " if conversion.offset or shown[0] < 0 else "-"
        return f"{dash.join(format(x, self.digits) for x in shown)} {conversion.label}"


class PerMassOf(Measure):
    """Says what the values are per, where the user shows them by mass: `, per kg of all reactants`."""

    def shown(self, units: Units) -> str:
        return f", per {units.basis} of {self.unit}" if units.by_mass else ""


def kelvin(T: float, digits: str = "g") -> Measure:
    return Measure(T, "K", digits)


def kelvin_span(low: float, high: float, digits: str = "g") -> Measure:
    return Measure(low, "K", digits, high)


def pascal(P: float, digits: str = "g") -> Measure:
    return Measure(P, "Pa", digits)


class Note(str):
    """A message made from a template with `{}` fields. Code that must tell notes apart reads `kind`.

    The template is always our own text; a user's text goes in the values.

    >>> note = Note("The data for {} end at {}.", "CuO(cr)", kelvin(1400))
    >>> note
    'The data for CuO(cr) end at 1400 K.'
    >>> in_units(note, Units(temperature="C"))
    'The data for CuO(cr) end at 1126.85 °C.'
    """

    template: str
    values: tuple[Any, ...]
    kind: str

    def __new__(cls, template: str, *values: Any, kind: str = "") -> Self:
        note = super().__new__(cls, _filled(template, values, _DEFAULT_UNITS))
        note.template, note.values, note.kind = template, values, kind
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.template, *self.values)


def joined(separator: str, parts: Iterable[str | Measure], kind: str = "") -> Note:
    """Like `separator.join(parts)`, but the parts keep their quantities."""
    values = list(parts)
    return Note(separator.join(["{}"] * len(values)), *values, kind=kind)


def in_units(text: str, units: Units) -> str:
    """Return a message as the user should read it. Text that is no `Note` stays as it is."""
    if isinstance(text, Note) and units != _DEFAULT_UNITS:
        return _filled(text.template, text.values, units)
    return text


def message_of(error: BaseException) -> str:
    """Like `str(error)`, but a `Note` keeps its quantities."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Note) else str(error)


def kind_of(text: str) -> str:
    return text.kind if isinstance(text, Note) else ""


def offers_extrapolation(text: str) -> bool:
    """Tell whether a message, or one nested in it, advises extrapolation."""
    if not isinstance(text, Note):
        return False
    return text.kind == OFFERS_EXTRAPOLATION or any(map(offers_extrapolation, text.values))


def without_advice(text: str) -> str:
    """Return a message without the parts of it that are advice."""
    if not isinstance(text, Note):
        return text
    return (
        "" if text.kind == ADVICE else Note(text.template, *map(without_advice, text.values), kind=text.kind)
    )


def _filled(template: str, values: tuple[Any, ...], units: Units) -> str:
    def shown(value: Any) -> Any:
        if isinstance(value, Measure):
            return value.shown(units)
        return in_units(value, units) if isinstance(value, Note) else value

    return template.format(*map(shown, values))
