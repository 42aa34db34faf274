"""What a column in a table of points holds, from its heading."""

import re
from collections.abc import Callable
from typing import NamedTuple

from thermoterm.engine.formats.headings import heading_cuts
from thermoterm.engine.sweeps.input_quantities import INPUT_QUANTITIES
from thermoterm.engine.units.quantities import AMOUNT, TEMPERATURE, Quantity, Unit, percent_basis

_T, _P = r"(?:t|т|temp\.?|temperature?|температура)", r"(?:p|р|press?\.?|pressure|давление)"
_NAMES = {
    "feed_T": rf"(?:feed|inlet)[ _]{_T}|{_T}[ _](?:feed|inlet)",
    "feed_P": rf"(?:feed|inlet)[ _]{_P}|{_P}[ _](?:feed|inlet)",
    "H": r"h|h held|enthalpy",
    "S": r"s|s held|entropy",
    "U": r"u|u held|(?:internal )?energy",
    "V": r"v|v held|volume",
    "P": rf"(?:initial[ _])?{_P}",
    "T": rf"(?:initial[ _])?{_T}",
}
# With no unit, these headings are amounts of elements, and not the quantities that can be held.
_AMBIGUOUS_SYMBOLS = ("H", "S", "U", "V")
_AMOUNT_OF_A_NAME = re.compile(r"(?:(?:n|feed|amount|moles)[ _](?:of )?(.+)|n\((.+)\)|(.+)[ _](?:fed|feed))")
_LABELS = re.compile(
    r"(?:id|label|name|run|case|sample|point|row|index|test|experiment|date|note|comment|remark)s?"
    r"(?:[ _]?(?:id|no\.?|number|name|#))?|no\.|(?-i:No|no)|nr\.?|#|№|unnamed: 0",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """The input that a column gives."""

    key: str  # in INPUT_QUANTITIES, or "amounts"
    substance: str  # the substance whose amount or own temperature it is; otherwise empty
    quantity: Quantity
    unit: str  # as `quantity.unit` reads it; empty if none is stated

    @property
    def conversion(self) -> Unit:
        return self.quantity.unit(self.unit) or self.quantity.default


def is_label(heading: str) -> bool:
    """Tell whether a heading is one of those, such as ID or Run, whose column is copied to the results."""
    return bool(_LABELS.fullmatch(heading.strip()))


def is_unit(text: str) -> bool:
    """Tell whether some text is the unit of any input."""
    return any(_unit(text, quantity) for quantity in (AMOUNT, *INPUT_QUANTITIES.values()))


def read_heading(text: str, is_substance: Callable[[str], bool]) -> Heading | None:
    """Return the input that a heading names, if any.

    The unit tells pressure from phosphorus, and a space tells grams from a gas.

    >>> [read_heading(text, {"P", "CO", "CO(g)"}.__contains__)[:2] for text in ("P, atm", "P (mol)", "CO(g)")]
    [('P', ''), ('amounts', 'P'), ('amounts', 'CO(g)')]
    """
    (whole, _, _), *cuts = heading_cuts(text.lstrip("'"))
    if whole.endswith("(g)") and not whole.endswith((" (g)", ")(g)")):
        cuts = []  # the (g) is the tag of a gas
    for name, unit, _ in cuts:
        if found := _heading(name, unit, is_substance):
            return found
    return _heading(whole, "", is_substance)


def _heading(name: str, unit: str, is_substance: Callable[[str], bool]) -> Heading | None:
    """Read one way of cutting a heading into a name and a unit, which may be empty."""
    return (
        _condition(name, unit)
        or _own_temperature(name, unit, is_substance)
        or _amount(name, unit, is_substance)
    )


def _condition(name: str, unit: str) -> Heading | None:
    """Read T, P, the state of the feed or a quantity to hold."""
    if not unit and name in _AMBIGUOUS_SYMBOLS:
        return None
    for key, quantity in INPUT_QUANTITIES.items():
        if re.fullmatch(_NAMES[key], name, re.IGNORECASE) and (not unit or _unit(unit, quantity)):
            return Heading(key, "", quantity, _unit(unit, quantity))
    return None


def _own_temperature(name: str, unit: str, is_substance: Callable[[str], bool]) -> Heading | None:
    """Read the temperature of one substance, such as `O2 T (C)`. It needs its unit."""
    found = re.fullmatch(rf"(.+)[ _]{_T}", name, re.IGNORECASE)
    if found and _unit(unit, TEMPERATURE) and is_substance(found[1]):
        return Heading("feed_T", found[1], TEMPERATURE, _unit(unit, TEMPERATURE))
    return None


def _amount(name: str, unit: str, is_substance: Callable[[str], bool]) -> Heading | None:
    """Read an amount in the feed, such as `CH4`, `n_CH4` or `CH4 fed`."""
    if unit and not _unit(unit, AMOUNT):
        return None
    found = _AMOUNT_OF_A_NAME.fullmatch(name)
    substance = next(filter(None, found.groups())) if found else name
    return Heading("amounts", substance, AMOUNT, _unit(unit, AMOUNT)) if is_substance(substance) else None


def _unit(text: str, quantity: Quantity) -> str:
    """Return the unit if it is one of this quantity's, and otherwise nothing. A percentage is an amount."""
    unit = percent_basis(text) or text.strip()
    return unit if unit and quantity.unit(unit) else ""
