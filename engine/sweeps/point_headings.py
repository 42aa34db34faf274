"""What a column in a table of points holds, from its heading."""

import re
from collections.abc import Callable
from typing import NamedTuple

from thermoterm.engine.formats.headings import heading_cuts
from thermoterm.engine.sweeps.quantities import QUANTITIES
from thermoterm.engine.units.numbers import plain_signs
from thermoterm.engine.units.ranges import AMOUNT, TEMPERATURE, Quantity, Unit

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
_SPELLINGS = {
    "K": "kelvin",
    "C": "celsius|deg(?:rees?)?[ ._]*c|oc|℃",
    "F": "fahrenheit|deg(?:rees?)?[ ._]*f|℉",
    "bar": r"bara|bar ?\(a\)|bars|бар",
    "atm": "атм",
    "Pa": "па",
    "kPa": "кпа",
    "MPa": "мпа",
    "psi": "psia",
    "torr": "mm ?hg",
    "mol": r"moles?|mols|моль|mole? ?%|% ?mol|at\.? ?%",
    "g": r"grams?|г|(?:wt\.?|mass) ?%",
    "kg": "кг",
}
_AROUND_A_NAME = re.compile(r"(?:(?:n|feed|amount|moles)[ _](?:of )?(.+)|n\((.+)\)|(.+)[ _](?:fed|feed))")
_LABELS = re.compile(
    r"(?:id|label|name|run|case|sample|point|row|index|test|experiment|date|note|comment|remark)s?"
    r"(?:[ _]?(?:id|no\.?|number|name|#))?|no\.|(?-i:No|no)|nr\.?|#|№|unnamed: 0",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    key: str  # in QUANTITIES, or "amounts"
    substance: str  # whose amount or temperature it is, if any's
    quantity: Quantity
    unit: str  # as the quantity spells it; empty if none is stated

    @property
    def conversion(self) -> Unit:
        return self.quantity.unit(self.unit) or next(iter(self.quantity.units.values()))


def is_label(heading: str) -> bool:
    return bool(_LABELS.fullmatch(heading.strip()))


def is_unit(text: str) -> bool:
    bare = text.strip("()[] ")
    return any(_unit(bare, quantity) for quantity in (AMOUNT, *QUANTITIES.values()))


def read_heading(text: str, is_substance: Callable[[str], bool]) -> Heading | None:
    """The unit tells pressure from phosphorus, and a space tells grams from a gas.

    >>> [read_heading(text, {"P", "CO", "CO(g)"}.__contains__)[:2] for text in ("P, atm", "P (mol)", "CO(g)")]
    [('P', ''), ('amounts', 'P'), ('amounts', 'CO(g)')]
    """
    (whole, _, _), *cuts = heading_cuts(text.lstrip("'"))
    if whole.endswith("(g)") and not whole.endswith(" (g)") and not whole.endswith(")(g)"):
        cuts = []
    for name, unit, _ in cuts:
        if found := _with_unit(name, unit, is_substance):
            return found
    return _with_unit(whole, "", is_substance)


def _with_unit(name: str, unit: str, is_substance: Callable[[str], bool]) -> Heading | None:
    for key, quantity in QUANTITIES.items():
        is_symbol = not unit and name in ("H", "S", "U", "V")
        named = re.fullmatch(_NAMES[key], name, re.IGNORECASE) and not is_symbol
        if named and (not unit or _unit(unit, quantity)):
            return Heading(key, "", quantity, _unit(unit, quantity))
    own_T = re.fullmatch(rf"(.+)[ _]{_T}", name, re.IGNORECASE)
    if own_T and _unit(unit, TEMPERATURE) and is_substance(own_T[1]):
        return Heading("feed_T", own_T[1], TEMPERATURE, _unit(unit, TEMPERATURE))
    if unit and not _unit(unit, AMOUNT):
        return None
    around = _AROUND_A_NAME.fullmatch(name)
    substance = next(filter(None, around.groups())) if around else name
    return Heading("amounts", substance, AMOUNT, _unit(unit, AMOUNT)) if is_substance(substance) else None


def _unit(text: str, quantity: Quantity) -> str:
    text = plain_signs(text).strip()
    spelt = next((unit for unit, other in _SPELLINGS.items() if re.fullmatch(other, text.lower())), text)
    return spelt if spelt and quantity.unit(spelt) else ""
