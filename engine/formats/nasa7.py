"""The four-line NASA-7 record that CHEMKIN files and Burcat's database share."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.composition import Pairs
from thermoterm.engine.formats.polynomial_forms import NASA7
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.units.notes import Note, kelvin_span
from thermoterm.engine.units.numbers import fixed_numbers, parse_number, split_numbers, try_number

_T = r"[0-9]{1,6}(?:\.[0-9]{0,6})?(?:[EeDd]\+?0?[0-9])?"
# The phase letter and the two limits, wherever a shift has left them.
_LIMITS = re.compile(rf"(?<=[\s\d.!*])([GLSCglscС]) *({_T}) +({_T})(?=\s|$)")
# The limits where the phase letter is blank.
_BARE_LIMITS = re.compile(rf"(?<=\s)()((?=[0-9]{{2}}){_T}) +({_T})(?=\s|$)")
# Limits that fill their columns, so that no space separates them.
_TOUCHING_LIMITS = re.compile(r"(?<=^.{44})([GLSCglsc ])([ 0-9.]{10})([ 0-9.]{10})")
# After the limits: Burcat's quality letter, then Tmid or the molar mass, then anything else.
_TAIL = re.compile(
    r" *(?P<letter>[A-Za-z?]{1,3})? *(?P<number>[0-9]+\.?[0-9]*(?:[EeDd]\+?0?[0-9]\b)?)?(?P<rest>.*)"
)
_CODE = re.compile(r"[A-Za-z]{0,4}[ 0-9]*/[ 0-9]+|[A-Za-z]{4}[0-9]{2}|[0-9]{6}")
_LONG_NUMBER = re.compile(r"\.[0-9]{4,30} ?[EeDd][+\- ]?[0-9]")
_ONLY_NUMBERS = re.compile(r"[ 0-9.+\-EeDd]*")


class Header(NamedTuple):
    """The first line of a record."""

    name: str  # columns 1-18, with single spaces
    code: str  # the date or origin in columns 19-24
    pairs: Pairs | None  # None if the columns of the elements hold something else
    phase: str  # G, L, S, C, or empty
    Tmin: float
    Tmax: float
    Tmid: float | None
    molar_mass: float | None  # kg/mol; NASA and Burcat print it where CHEMKIN has Tmid
    quality: str  # Burcat's grade of accuracy, A to F
    repair: str  # what to tell the user if the line was out of its columns


class _AfterLimits(NamedTuple):
    """What a first line holds to the right of its temperature limits."""

    more_elements: Pairs
    Tmid: float | None = None
    molar_mass: float | None = None  # kg/mol
    quality: str = ""


def is_coefficients(line: str) -> bool:
    """Tell a line of coefficients, even a damaged one, from headers and prose."""
    text = line.partition("!")[0]
    if "=" in text[:60] or text.count(".") < 2:
        return False
    long_numbers = len(_LONG_NUMBER.findall(text))
    return long_numbers >= 2 or (text.count(".") + long_numbers >= 4 and bool(_ONLY_NUMBERS.fullmatch(text)))


def is_header(line: str) -> bool:
    """Tell a record's first line from prose, without looking at the lines below.

    It has a phase letter, two limits, and then the line mark 1.
    """
    found = _find_limits(line) if "1" in line[-2:] or len(line) > 80 else None
    return (
        found is not None
        and found[1].isalpha()
        and "=" not in line[24:]
        and not is_coefficients(line)
        and bool(re.search(r"[ .0-9]1(?:[ &!]|$)", line[found.end() :]))
    )


def is_ranges(line: str) -> bool:
    """Tell whether this is CHEMKIN-Pro's line of limits, `TEMP T1 T2 ...`."""
    text = line.lstrip()
    return text[:5].upper() == "TEMP " and bool(_ONLY_NUMBERS.fullmatch(text[5:].partition("!")[0]))


def with_default_limits(line: str, defaults: tuple[float, float] | None) -> str:
    """Fill in a blank Tmin or Tmax, as CHEMKIN does from the line under THERMO."""
    fields = [line[45:55].strip(), line[55:65].strip()]
    if all(fields) or line[44:45].upper() not in ("G", "L", "S", "C") or line[43].isalpha():
        return line
    stated = [try_number(field) for field in fields if field]
    later = [float(number) for number in re.findall(r"[0-9]{3,}\.?[0-9]*", line[65:].partition("!")[0])]
    if None in stated or len(later) > 1:  # the limits are there, out of their columns
        return line
    if defaults is None:
        if stated:
            return line
        raise InputError("its temperature limits are blank, and no line under THERMO gives default ones")
    low, high = (try_number(field) or default for field, default in zip(fields, defaults, strict=True))
    if not all(low < T < high for T in later) or low >= high:
        return line
    return f"{line[:45]}{low:10.3f}{high:10.3f}{line[65:]}"


def parse_header(line: str) -> Header:
    """Read a first line outwards from its limits, which can be found even if the columns have shifted."""
    found = _find_limits(line)
    if not found:
        raise InputError("the first line has no phase letter and temperature limits in columns 45-65")
    Tmin, Tmax = parse_number(found[2]), parse_number(found[3])
    phase_at = found.start(1) if found[1].strip() else min(44, found.start(2))
    name, code, pairs, repair = _name_and_elements(line[:phase_at])
    after = _after_limits(line, found.end(), pairs, Tmin, Tmax)
    if pairs is not None:
        pairs = pairs + after.more_elements
    phase = found[1].strip().upper().replace("С", "C")  # Cyrillic to Latin
    return Header(name, code, pairs, phase, Tmin, Tmax, after.Tmid, after.molar_mass, after.quality, repair)


def parse_coefficients(lines: Sequence[Line]) -> tuple[list[float], list[int]]:
    """Return the 14 or 15 numbers of a record's lines 2 to 4, and the file's lines that were shifted."""
    numbers: list[float] = []
    shifted = []
    for place, (number, line) in enumerate(lines, 2):
        text = line.partition("!")[0].rstrip()
        mark = text[79] if len(text) == 80 and text[78] == " " else ""
        if mark in ("2", "3", "4") and mark != str(place):
            raise LineError(number, f"line {place} of the record is missing; this one is marked {mark}")
        values = _numbers_in_columns(text, place)
        if values is None:
            values = _numbers_out_of_columns(number, text, place)
            shifted.append(number)
        numbers += values
    return numbers, shifted


def _numbers_in_columns(text: str, place: int) -> list[float] | None:
    """Read fields of 15 columns. On line 4, the fifth is optional."""
    if place < 4:
        return fixed_numbers(text, 15, 5)
    values = fixed_numbers(text, 15, 4)
    if values is not None and "." in text[60:75] and (fifth := try_number(text[60:75])) is not None:
        values.append(fifth)
    return values


def intervals(
    numbers: Sequence[float], Tmin: float, Tmid: float, Tmax: float
) -> tuple[tuple[Interval, ...], str]:
    """Return the intervals, from low to high, and any warning. An unused set may be all zeros."""
    high, low = numbers[:7], numbers[7:14]
    has_high, has_low = any(high), any(low)
    if not has_high and not has_low:
        raise InputError("all its coefficients are zero")
    if not Tmin < Tmid < Tmax:
        uses_low = has_low and (Tmid >= Tmax or not has_high)
        return (NASA7.interval(low if uses_low else high, Tmin, Tmax),), ""
    if has_low and has_high:
        return (NASA7.interval(low, Tmin, Tmid), NASA7.interval(high, Tmid, Tmax)), ""
    used, span, empty = (low, (Tmin, Tmid), (Tmid, Tmax)) if has_low else (high, (Tmid, Tmax), (Tmin, Tmid))
    if empty[1] - empty[0] < 1:  # Tmid is just one of the limits, rounded
        return (NASA7.interval(used, Tmin, Tmax),), ""
    warning = Note("the coefficients for {} are all zero, so that range is left out", kelvin_span(*empty))
    return (NASA7.interval(used, *span),), warning


def listed_intervals(lines: Sequence[Line]) -> tuple[Interval, ...]:
    """Read CHEMKIN-Pro's `TEMP T1 T2 ...`, then two lines for each range, from the highest down."""
    (first_number, first_line), *others = lines
    ends = _numbers_on_line(first_number, first_line.partition("!")[0].lstrip()[5:])
    rows = [_numbers_on_line(number, line.partition("!")[0][:75]) for number, line in others]
    if len(ends) < 2 or ends != sorted(ends) or [len(row) for row in rows] != [5, 2] * (len(ends) - 1):
        cause = "TEMP needs rising limits, then lines of 5 and 2 numbers for each range"
        raise LineError(first_number, cause)
    sets = reversed([first + second for first, second in zip(rows[::2], rows[1::2], strict=True)])
    return tuple(NASA7.interval(numbers, *span) for numbers, span in zip(sets, pairwise(ends), strict=True))


def _numbers_on_line(number: int, text: str) -> list[float]:
    try:
        return [parse_number(word) for word in split_numbers(text)]
    except InputError as error:
        raise LineError(number, error) from None


def _find_limits(line: str) -> re.Match[str] | None:
    """Find the phase letter, Tmin and Tmax as groups 1 to 3: near their columns, or else after the name."""
    text = line[:120]
    if re.search(r"\.[0-9]+\.", text[45:75]):
        found = _TOUCHING_LIMITS.match(text, 44)
        if found and try_number(found[2]) is not None and try_number(found[3]):
            return found
    after_name = len(text) - len(text.lstrip().partition(" ")[2])
    for pattern, start in ((_LIMITS, 40), (_LIMITS, after_name), (_BARE_LIMITS, 44)):
        for found in pattern.finditer(text, start):
            if parse_number(found[3]) >= 10:
                return found
    return None


def _name_and_elements(text: str) -> tuple[str, str, Pairs | None, str]:
    """Return name, code, elements and any repair, from what stands before the phase letter."""
    shift = len(text) - 44
    starts = sorted({24, 24 + shift}) if abs(shift) <= 2 else []  # where the elements may begin
    for start in starts:
        pairs = composition.in_fields(text[start:], 5)
        if pairs or not shift:
            word = _first_word(text[:start])
            cut = max(start - 6, text.find(word) + len(word))
            repair = "its first line is shifted out of its columns" if shift else ""
            if pairs is None and (pairs := composition.in_words(text[start:])):
                repair = _repair_message(pairs)
            return " ".join(text[:cut].split()), text[cut:start].strip(), pairs, repair
    return _name_and_elements_by_words(text.strip())


def _name_and_elements_by_words(text: str) -> tuple[str, str, Pairs | None, str]:
    """Like `_name_and_elements`, for a line that has lost its columns altogether."""
    word, phrase = _first_word(text), text.partition("  ")[0]
    pairs = composition.at_end(text[len(word) :], word)
    if not pairs:
        return word, "", None, ""
    is_name = len(phrase) < 18 and not composition.at_end(phrase[len(word) :])
    return phrase if is_name else word, "", pairs, _repair_message(pairs)


def _repair_message(pairs: Pairs) -> str:
    return f"its elements are out of their columns and were read as {composition.to_formula(pairs)}"


def _first_word(text: str) -> str:
    """Return the name's first word, which may touch the date in column 19, or be longer than 18."""
    word = (text.split() or [""])[0]
    return word[:18] if len(word) > 18 and _CODE.fullmatch(text[18:24]) else word


def _after_limits(line: str, start: int, pairs: Pairs | None, Tmin: float, Tmax: float) -> _AfterLimits:
    """Read what follows the limits: Tmid or the molar mass, then any more elements."""
    tail, beyond_80 = _split_at_line_mark(line, start)
    found = _TAIL.match(tail)
    assert found
    letter, number, rest = found.groups(default="")
    value = parse_number(number) if number else 0.0
    decimals = len(number.partition(".")[2])
    if letter and decimals < 3:  # no Tmid, but a fifth element
        return _AfterLimits(_fifth_element(tail) + beyond_80)
    if value and (letter or _is_molar_mass(value, decimals, pairs, Tmin, Tmax)):
        return _AfterLimits(beyond_80, molar_mass=value / 1e3, quality=letter)
    fifth = _fifth_element(rest)
    if not fifth and not re.match(r"(?:[,GLSCglsc]?)(?: |$)", rest):
        raise InputError(f"{quoted(tail.split()[0])} is not a middle temperature")
    return _AfterLimits(fifth + beyond_80, Tmid=value if value >= 10 else None)


def _split_at_line_mark(line: str, start: int) -> tuple[str, Pairs]:
    """Return the text from `start` up to the line mark 1, and any elements listed beyond column 80."""
    text = line[:start] + line[start:].partition("!")[0].rstrip("& ")
    if text[79:80] == "1" and not text[80:81].isdigit():
        return text[start:79], _if_real_elements(composition.in_fields(text[80:], 10))
    return re.sub(r"(?<=[ .])[0-9]?1$", "", text[start:]), []


def _fifth_element(text: str) -> Pairs:
    without_line_mark = re.sub(r"(?<=[0-9.]) +[0-9]$", "", text.rstrip())
    return _if_real_elements(composition.in_words(without_line_mark))


def _if_real_elements(pairs: Pairs | None) -> Pairs:
    """Return `pairs`, or none if they come from a remark that only looks like elements."""
    return pairs if pairs and composition.to_formula(pairs).is_real else []


def _is_molar_mass(value: float, decimals: int, pairs: Pairs | None, Tmin: float, Tmax: float) -> bool:
    """Tell a molar mass from Tmid by two of three signs: many decimals, outside the limits, the formula."""
    has_many_decimals = decimals >= 4 and value % 1 != 0
    is_outside_limits = not Tmin <= value <= Tmax
    if has_many_decimals == is_outside_limits:
        return has_many_decimals
    return composition.has_molar_mass(composition.to_formula(pairs or []), value / 1e3)


def _numbers_out_of_columns(number: int, text: str, place: int) -> list[float]:
    """Read a record's line 2, 3 or 4 by its spaces and signs, and refuse one that has lost any digits."""
    before_mark, *after_mark = re.split(rf"(?<![EeDd]) +{place}(?: |$)", text)
    try:
        tokens = split_numbers(re.sub(r"N/A *$", "", before_mark))
        values = [parse_number(token) for token in tokens]
    except InputError as error:
        raise LineError(number, error) from None
    wanted = 4 if place == 4 else 5
    has_integer = any(value and "." not in token for token, value in zip(tokens, values, strict=True))
    if len(values) not in (wanted, 5) or has_integer:
        cause = f"line {place} of the record should have {wanted} coefficients, not {len(values)}"
        raise LineError(number, cause)
    is_last_shorter = len(tokens[-1].lstrip("+-")) < len(tokens[-2].lstrip("+-"))
    if not after_mark and is_last_shorter and values[-1]:
        raise LineError(number, f"the line is cut short at {quoted(tokens[-1])}")
    return values
