"""Recognising the columns of a spreadsheet of thermodynamic data, and reading their cells in SI."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.constants import R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row, Sheet
from thermoterm.engine.formats.headings import (
    CoefficientUnit,
    coefficient_unit,
    heading_cuts,
    molar_unit,
    plain_powers,
)
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.units.quantities import PRESSURE, TEMPERATURE

# Our key for a column: the pattern of its headings, in lower case and without spaces or brackets.
# A degree sign may have been typed as 0, and Δ has become d.
_ROOM = r"(?:t?298(?:15)?k?|tr|tref)"
_TEXTS = {
    "species": "species|speciesname|name|substance|compound|label|вещество|название",
    # A name too, where there is no other column for one.
    "subject": "(?:chemical|component|compound|substance|mineral|phase)?(?:name|species)|components?"
    "|chemical|gas|gases|minerals?|end-?member|material|molecule|oxide|salt"
    "|соединение|компонент|газ|минерал|оксид",
    "formula": "(?:chemical|molecular|chem)?formula|(?:химическая)?формула",
    "phase": "phase|state|фаза|состояние",
    "cas": "cas|casno|casnumber",
    "citation": "citation|reference|source|ref",
    "transition": "transition",
}
_TEMPERATURES = {
    "T": "[tт]|temp|temperature|температура",
    "Tmin": "tmin|tlow|tlo|tfrom|t1|mint",
    "Tmid": "tmid|tmiddle|tcommon|tcom|tswitch|tbreak",
    "Tmax": "tmax|thigh|thi|tto|t2|maxt",
    "Trange": "(?:t|temp|temperature)?range|(?:температурный)?интервал(?:t|температур)?",
}
_ENTROPIES = {
    "Cp": "c[pр]m?0?t?|heatcapacity|теплоемкость",
    "S": "sm?0?t?|entropy|энтропия",
    "S298": f"s0?{_ROOM}",
    "gef": f"gef|-g0?t?-h0?{_ROOM}/t|-g-h{_ROOM}overt",
}
_FORMATION = "(?:d[fф]{0}0?|d{0}0?f0?|{0}0?f0?)"
_ENTHALPIES = {
    "H": "hm?0?t?|enthalpy|i|энтальпия",
    "H-H298": f"h0?t?-?h0?{_ROOM}",
    "H-H0": "h0?t?-h0{1,2}k?",
    "dHtr": "d(?:htr|trs?h|htrans|htrs)",
    "H298-H0": f"h0?{_ROOM}-h0{{1,2}}k?",
    "dfH298": f"(?:{_FORMATION.format('h')}|d?h0?){_ROOM}|dhform|formationenthalpy|enthalpyofformation",
    "dfH": _FORMATION.format("h"),
    "dfG": _FORMATION.format("g"),
}
TEMPERATURE_KEYS, ENTHALPY_KEYS = tuple(_TEMPERATURES), tuple(_ENTHALPIES)
_OTHERS = {"logKf": "(?:log|lg)(?:10)?kf?", "P0": "p0|pref|standardpressure|referencepressure"}
_PATTERNS = {
    key: re.compile(p)
    for group in (_TEXTS, _TEMPERATURES, _ENTROPIES, _ENTHALPIES, _OTHERS)
    for key, p in group.items()
}
_POWER = r"(?:10\^?\(?([+-]?[0-9]{1,2})\)?|1e([+-]?[0-9]{1,2}))"
# A coefficient's name, perhaps with a power of ten before or after it: a1, 10^3 b, c/1e5.
_COEFFICIENT = re.compile(
    rf"(?:{_POWER}[*·×x]?)??(?:cp)?([a-g]|c'|(?:low|high)?a[0-9]|a1[0-5]|[bck][0-9]|f[0-7]|f-[12]|fln)"
    rf"(?:([*·×x/]){_POWER})?"
)
_OF_ONE_RANGE = re.compile(
    r"(?:(lo|hi|up)(?:w|wer|gh|per)?(a[0-9])|(a[0-9])\(?(lo|hi|up)(?:w|wer|gh|per)?\)?)"
)
_NEED_UNIT = ("dfH298", "H298-H0", "dHtr")
_ESCAPED = ("'=", "'+", "'-", "'@", "'#")  # so that a spreadsheet takes them as text
_EMPTY = {"", "-", "--", "n/a", "na", "nan", "none", "null", "inf", "+inf", "infinite", "∞"}


class Column(NamedTuple):
    at: int
    heading: str
    unit: str
    power: int = 0  # the heading says that the cells are the quantity times 10^power


def find_columns(cells: Sequence[str]) -> dict[str, list[Column]]:
    """Return the columns that we know by their meaning; a coefficient's key is its own name."""
    columns: dict[str, list[Column]] = {}
    for at, heading in enumerate(cells):
        for name, unit, is_marked in heading_cuts(heading.lstrip("# ")):
            key, power = _meaning(name)
            if key and (not unit or _is_unit_of(key, unit) or (is_marked and key not in _TEXTS)):
                columns.setdefault(key, []).append(Column(at, heading, unit, power))
                break
    if "subject" in columns:
        columns.setdefault("species", columns.pop("subject"))
    if all(len(columns.get(f"a{i}", ())) == 2 for i in range(1, 7)):  # NASA-7 twice: number the second on
        for i in [i for i in range(8) if len(columns.get(f"a{i}", ())) == 2]:
            columns[f"a{i + 7}"] = [columns[f"a{i}"].pop(), *columns.get(f"a{i + 7}", ())]
    return columns


def _meaning(name: str) -> tuple[str, int]:
    """Return the key of a heading's name, or "", and the power of ten that a coefficient is scaled by."""
    text = plain_powers(name).replace("′", "'").replace("’", "'")
    spellings = dict.fromkeys([text.lower(), plain_text(text).lower()])
    for spelling in spellings:
        squeezed = re.sub(r"[\s_]", "", spelling)
        if ranged := _OF_ONE_RANGE.fullmatch(squeezed):
            return ("low" if "lo" in ranged.groups() else "high") + (ranged[2] or ranged[3]), 0
        if found := _COEFFICIENT.fullmatch(squeezed):
            power = int(found[1] or found[2] or found[5] or found[6] or 0)
            return found[3], -power if found[4] == "/" else power
        plain = re.sub(r"delta[ _-]?|δ|∆", "d", spelling.replace("ё", "е")).replace("minus", "-")
        plain = re.sub(r"[\s_°º⊖^()\[\]{}.,']", "", plain)
        if key := next((key for key, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), None):
            return key, 0
    return "", 0


def _is_unit_of(key: str, unit: str) -> bool:
    """Tell whether `unit` is a unit that the column `key` could have."""
    if key in _TEMPERATURES:
        return TEMPERATURE.unit(unit) is not None
    if key in _ENTROPIES or key in _ENTHALPIES:
        return molar_unit(unit) is not None or unit in ("R", "RT")
    if key == "P0":
        return PRESSURE.unit(unit) is not None
    is_coefficient = key not in _PATTERNS
    return is_coefficient and coefficient_unit(unit) is not None


def _has_wrong_unit(key: str, unit: str) -> bool:
    """Tell whether a quantity's stated unit is unknown, or is an enthalpy's on an entropy or the reverse."""
    if not unit or key == "logKf":
        return False
    if not _is_unit_of(key, unit):
        return True
    molar = molar_unit(unit)
    return molar is not None and key in _PATTERNS and molar.per_kelvin != (key in _ENTROPIES)


def _example_unit(key: str) -> str:
    if key in _TEMPERATURES:
        return "K or °C"
    if key in _ENTROPIES or key not in _PATTERNS:
        return "J/mol/K"
    return "bar" if key == "P0" else "kJ/mol"


class Layout:
    """The columns of one table."""

    def __init__(self, sheet: Sheet, header: Row, columns: dict[str, list[Column]]) -> None:
        self.sheet, self.line, self.width = sheet, header.line, len(header.cells)
        self._all = columns
        known = {column.at for found in columns.values() for column in found}
        self.unused = {at: heading for at, heading in enumerate(header.cells) if heading and at not in known}
        self.columns = {key: found[0] for key, found in columns.items()}

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    @property
    def coefficient_keys(self) -> list[str]:
        return [key for key in self.columns if key not in _PATTERNS]

    def coefficient_unit(self, key: str) -> CoefficientUnit:
        return self.coefficient_unit_of(self.columns[key].unit)

    @staticmethod
    def coefficient_unit_of(unit: str) -> CoefficientUnit:
        """An unknown unit counts as none here; `require_unambiguous` refuses it."""
        return coefficient_unit(unit) or CoefficientUnit()

    def take_units(self, row: Row) -> bool:
        """Use a row under the headings as their units, if that is what it holds."""
        cells = {key: re.sub(r"^[(\[](.*)[)\]]$", r"\1", self.text(row, key)) for key in self.columns}
        units = {
            key: unit
            for key, unit in cells.items()
            if unit.strip("-")
            and key not in _TEXTS
            and not self.columns[key].unit
            and unit != self.columns[key].heading
        }
        if not any(_is_unit_of(key, unit) for key, unit in units.items()):
            return False
        self.columns |= {key: self.columns[key]._replace(unit=unit) for key, unit in units.items()}
        return True

    def require_unambiguous(self, keys: Sequence[str]) -> None:
        """Refuse a table in which one of these columns stands twice, or lacks a unit that we can read."""
        for key in keys:
            if key in self.columns:
                self._require_single(key)
                self._require_unit(key)

    def _require_single(self, key: str) -> None:
        """A column may be repeated in another unit. Two of Cp or S are more likely two species."""
        column = self.columns[key]
        for other in self._all.get(key, [])[1:]:
            if other.unit == column.unit or key in ("Cp", "S"):
                headings = f"{quoted(column.heading)} and {quoted(other.heading)}"
                cause = f"the columns {headings} both hold {key}; keep one, with a row for each species"
                raise LineError(self.line, cause)

    def _require_unit(self, key: str) -> None:
        heading, unit = quoted(self.columns[key].heading), self.columns[key].unit
        if not unit and key in _NEED_UNIT:
            raise LineError(self.line, f"{heading} could be in J or kJ; add its unit, as in '{key} (kJ/mol)'")
        if _has_wrong_unit(key, unit):
            cure = f"write one such as {_example_unit(key)}, or state it with --column"
            cause = f"the unit in {heading} is not understood; {cure}"
            raise LineError(self.line, cause)

    def text(self, row: Row, key: str) -> str:
        """Return the cell under the column `key`, or "" if the table or the row has none."""
        column = self.columns.get(key)
        cell = row.cells[column.at] if column and column.at < len(row.cells) else ""
        return cell[1:] if cell[:2] in _ESCAPED else cell

    def raw(self, row: Row, key: str) -> float | None:
        """Return the number as it is written, or None for an empty cell."""
        cell = self.text(row, key)
        try:
            return None if plain_text(cell).lower() in _EMPTY else self.sheet.number(cell)
        except InputError as error:
            raise LineError(row.line, f"under {quoted(self.columns[key].heading)}, {error}") from None

    def value(self, row: Row, key: str, molar_mass: float | None = None) -> float | None:
        """Return the number in SI. A heading with no unit means K, J and bar."""
        value = self.raw(row, key)
        return None if value is None else self.in_si(value, row, key, molar_mass)

    def required(self, row: Row, key: str, molar_mass: float | None = None) -> float:
        if (value := self.value(row, key, molar_mass)) is None:
            raise LineError(row.line, f"the number under {quoted(self.columns[key].heading)} is missing")
        return value

    def in_si(self, value: float, row: Row, key: str, molar_mass: float | None) -> float:
        """Convert a number from the unit of the column `key`, to SI and per mole."""
        unit = self.columns[key].unit
        if key in _TEMPERATURES or key == "P0":
            quantity = PRESSURE if key == "P0" else TEMPERATURE
            scale = (unit and quantity.unit(unit)) or quantity.default
            return round(value * scale.factor + scale.offset, 9)
        if unit == "RT" and "T" in self:
            return value * R * self.required(row, "T")
        if unit in ("R", "RT"):
            return value * R
        return self._per_mole(value, row, key, molar_mass)

    def _per_mole(self, value: float, row: Row, key: str, molar_mass: float | None) -> float:
        column = self.columns[key]
        molar = molar_unit(column.unit)
        if molar is None:
            return value
        if not molar.per_mass:
            return value * molar.factor
        if not molar_mass:
            raise LineError(row.line, f"{quoted(column.heading)} is per mass, which needs a formula")
        return value * molar.factor * molar_mass
