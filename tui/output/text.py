"""Making any text safe for a terminal, and plain enough for an old one."""

import re
import unicodedata

from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units

# C0 and C1 controls, line separators, direction overrides, and what no encoding can hold.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ASCII = {
    "Δ": "d",
    "Φ": "Phi",
    "σ": "sigma",
    "ε": "eps",
    "γ": "gamma",
    "λ": "lambda",
    "ω": "omega",
    "ρ": "rho",
}
_ASCII |= {"°": "", "−": "-", "–": "-", "·": "*", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "→": "->"}


def safe(text: object) -> str:
    """Return one line with no control characters."""
    return _CONTROL.sub(lambda char: " " if char[0] in "\t\n" else "?", str(text))


def shown_text(text: str, units: Units) -> str:
    """Return text from the engine as it is shown: its quantities in the user's units, on one safe line."""
    return safe(in_units(text, units))


def to_ascii(text: str) -> str:
    return "".join(_ASCII.get(char, _stripped(char)) for char in text) if not text.isascii() else text


def _stripped(char: str) -> str:
    return unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode() or "?"


def width_of(text: str) -> int:
    if text.isascii() or max(text) < "\u0300":
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def padded(text: str, width: int, right: bool = False) -> str:
    space = " " * (width - width_of(text))
    return space + text if right else text + space


def pointer(text: str, position: int, width: int) -> tuple[str, str]:
    """Return the part of `text` around `position`, and a caret under that place."""
    start = max(min(position - width // 2, len(text) + 1 - width), 0)
    return safe(text[start : start + width]), " " * width_of(safe(text[start:position])) + "^"
