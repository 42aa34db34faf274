"""Finding a number in the text of any format by its value, and writing another in its style."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.checks.coefficients import significant_digits
from thermoterm.engine.checks.misprints import decade
from thermoterm.engine.constants import CALORIE, R
from thermoterm.engine.formats.polynomial_forms import R_NASA
from thermoterm.engine.units.numbers import plain_signs

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Edit

# An exponent has two digits where the next field touches it.
_NUMBER = r"([+-]?)(\d+{0}?\d*|{0}\d+)(?:( *[EeDd])([+\- ]?)(\d{{1,3}}(?![\d.])|\d\d))?"
_WITH_POINT, _WITH_COMMA = (re.compile(_NUMBER.format(mark), re.ASCII) for mark in (r"\.", ","))
# What a printed 1 may stand for: the number itself, kJ, calories, or a multiple of R.
_UNITS = (1.0, 1e3, 1e-3, CALORIE, 1e3 * CALORIE, R, R_NASA)
_STRAYS = 2  # other numbers, such as a card's number, that may stand between two coefficients
_WINDOWS = (12, 100, 3000)  # lines
_FIELD_WIDTHS = (15, 16)


class Token(NamedTuple):
    line: int
    match: re.Match[str]
    value: float


def locate(lines: Sequence[str], first_line: int, edit: Edit) -> list[Token] | None:
    """Return the tokens of `edit.among`, at the first place from `first_line` on where they all stand."""
    start = max(edit.line or first_line, 1)
    for window in (1,) if edit.line else _WINDOWS:
        for pattern in (_WITH_POINT, _WITH_COMMA):
            rows = [
                _tokens(pattern, text, n)
                for n, text in enumerate(lines[start - 1 : start - 1 + window], start)
            ]
            found = _in_order([token for row in rows for token in row], edit.among)
            if found := found or next(filter(None, (_in_any_order(row, edit.among) for row in rows)), None):
                return found
    return None


def replacement(line: str, tokens: Sequence[Token], edit: Edit, text: str = "") -> tuple[int, int, int, str]:
    """Return the line, columns and text that make the edit. In fixed columns nothing else moves."""
    token = tokens[edit.position]
    start, end = token.match.span()
    text = text or _in_style(tokens, edit)
    field = any(end % width == 0 for width in _FIELD_WIDTHS)
    if len(line) < (60 if field else 64) or re.search(r"[,;\t=\[]", line[: end + 1]):
        return token.line, start, end, text
    room = end - len(line[:start].rstrip(" "))
    room -= room < end and not (field or text.startswith("-"))
    if len(text) > room:
        text = re.sub(r"^([+-]?)0\.", r"\1.", text)
    if len(text) > room:
        text = re.sub(r"(\.\d+)0(?= *[EeDd]|$)", r"\1", text, count=1)
    start = max(min(start, end - len(text)), end - room)
    return token.line, start, end, text.rjust(end - start)


def _tokens(pattern: re.Pattern[str], text: str, line: int) -> list[Token]:
    found = pattern.finditer(plain_signs(re.split(r"!|^\s*#", text[:10_000], maxsplit=1)[0]))
    return [Token(line, match, _value(match)) for match in found]


def _value(match: re.Match[str]) -> float:
    sign, mantissa, _, exponent_sign, exponent = match.groups("")
    return float(f"{sign}{mantissa.replace(',', '.')}e{exponent_sign.strip()}{exponent or 0}")


def _stands_for(token: Token, value: float) -> bool:
    return any(math.isclose(token.value * unit, value, rel_tol=1e-9) for unit in _UNITS)


def _in_order(tokens: Sequence[Token], values: Sequence[float]) -> list[Token] | None:
    """Match from the last value backwards, as the first may be a zero that other fields have too."""
    for last in range(len(tokens)):
        found: list[Token] = []
        at = last + 1
        for value in reversed(values):
            reach = range(at - 1, max(at - 2 - _STRAYS * bool(found), -1), -1)
            at = next((n for n in reach if _stands_for(tokens[n], value)), -1)
            if at < 0:
                break
            found.append(tokens[at])
        else:
            return found[::-1]
    return None


def _in_any_order(row: Sequence[Token], values: Sequence[float]) -> list[Token] | None:
    """A spreadsheet may have its columns in any order."""
    left, found = list(row), []
    for value in values:
        if not (token := next((token for token in left if _stands_for(token, value)), None)):
            return None
        left.remove(token)
        found.append(token)
    return found


def _in_style(tokens: Sequence[Token], edit: Edit) -> str:
    token = tokens[edit.position]
    _, mantissa, letter, _, exponent = token.match.groups("")
    new = edit.new * token.value / edit.old if edit.old else edit.new
    sign = "-" if new < 0 else "+" * any(other.match[1] == "+" for other in tokens)
    if math.isclose(new, -token.value, rel_tol=1e-12):
        return sign + token.match[0].lstrip("+-")
    old_mantissa = float(mantissa.replace(",", "."))
    power = decade(new) - (decade(old_mantissa) if old_mantissa else 0) if letter and new else 0
    digits = min(significant_digits(new), max(significant_digits(other.value) for other in tokens))
    decimals = max(len(re.sub(r"^\d*.?", "", mantissa)), digits - 1 - (decade(new) - power) if new else 0)
    body = f"{abs(new) / 10.0**power:.{decimals}f}"
    body = body.lstrip("0") if mantissa[0] in ".," and "." in body else body
    body = body.replace(".", ",") if token.match.re is _WITH_COMMA else body
    if not letter:
        return sign + body
    plus = next((other.match[4] for other in (token, *tokens) if other.match[4] in ("+", " ", "")), "+")
    return f"{sign}{body}{letter}{'-' if power < 0 else plus}{abs(power):0{len(exponent)}d}"
