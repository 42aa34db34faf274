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
from thermoterm.engine.units.numbers import fixed_numbers, parse_number, split_numbers, try_number

_T = r"[0-9]{1,6}(?:\.[0-9]{0,6})?(?:[EeDd]\+?0?[0-9])?"
# The phase letter and the two limits, wherever a shift has left them.
_LIMITS = re.compile(rf"(?<=[\s\d.!*])([GLSCglscС]) *({_T}) +({_T})(?=\s|$)")
_BARE_LIMITS = re.compile(rf"(?<=\s)()((?=[0-9]{{2}}){_T}) +({_T})(?=\s|$)")
_TOUCHING_LIMITS = re.compile(r"(?<=^.{44})([GLSCglsc ])([ 0-9.]{10})([ 0-9.]{10})")
_TAIL = re.compile(
    r" *(?P<letter>[A-Za-z?]{1,3})? *(?P<number>[0-9]+\.?[0-9]*(?:[EeDd]\+?0?[0-9]\b)?)?(?P<rest>.*)"
)
_CODE = re.compile(r"[A-Za-z]{0,4}[ 0-9]*/[ 0-9]+|[A-Za-z]{4}[0-9]{2}|[0-9]{6}")
_LONG_NUMBER = re.compile(r"\.[0-9]{4,30} ?[EeDd][+\- ]?[0-9]")
_ONLY_NUMBERS = re.compile(r"[ 0-9.+\-EeDd]*")


class Header(NamedTuple):
    name: str  # columns 1-18, with single spaces
    code: str  # the date or origin in columns 19-24
    pairs: Pairs | None  # None if the columns of the elements hold something else
    phase: str  # G, L, S, C, or empty
    Tmin: float
    Tmax: float
    Tmid: float | None
    molar_mass: float | None  # kg/mol; NASA and Burcat print it where CHEMKIN has Tmid
    quality: str
    repair: str


def is_coefficients(line: str) -> bool:
    """Tell a line of coefficients, even a damaged one, from headers and prose."""
    text = line.partition("!")[0]
    if "=" in text[:60] or text.count(".") < 2:
        return False
    long_numbers = len(_LONG_NUMBER.findall(text))
    return long_numbers >= 2 or (text.count(".") + long_numbers >= 4 and bool(_ONLY_NUMBERS.fullmatch(text)))


def is_header(line: str) -> bool:
    """Tell a first line by itself alone; prose may hold two numbers, but not after a phase letter."""
    found = _limits(line) if "1" in line[-2:] or len(line) > 80 else None
    return (
        found is not None
        and found[1].isalpha()
        and "=" not in line[24:]
        and not is_coefficients(line)
        and bool(re.search(r"[ .0-9]1(?:[ &!]|$)", line[found.end() :]))
    )


def is_ranges(line: str) -> bool:
    return line.lstrip()[:5].upper() == "TEMP " and bool(
        _ONLY_NUMBERS.fullmatch(line.lstrip()[5:].partition("!")[0])
    )


def parse_header(line: str) -> Header:
    found = _limits(line)
    if not found:
        raise InputError("the first line has no phase letter and temperature limits in columns 45-65")
    Tmin, Tmax = parse_number(found[2]), parse_number(found[3])
    phase_at = found.start(1) if found[1].strip() else min(44, found.start(2))
    name, code, pairs, repair = _front(line[:phase_at])
    Tmid, molar_mass, quality, more = _tail(line, found.end(), pairs, Tmin, Tmax)
    pairs = pairs + more if pairs is not None else None
    phase = found[1].strip().upper().replace("С", "C")
    return Header(name, code, pairs, phase, Tmin, Tmax, Tmid, molar_mass, quality, repair)


def parse_coefficients(lines: Sequence[Line]) -> tuple[list[float], list[int]]:
    """Return the 14 or 15 numbers of lines 2 to 4, and which lines had left their columns."""
    numbers: list[float] = []
    shifted = []
    for place, (number, line) in enumerate(lines, 2):
        text, count = line.partition("!")[0].rstrip(), 4 if place == 4 else 5
        if len(text) == 80 and text[78] == " " and text[79] in "234" and text[79] != str(place):
            raise LineError(number, f"line {place} of the record is missing; this one is marked {text[79]}")
        values = fixed_numbers(text, 15, count)
        if values is None:
            values = _loose_numbers(number, text, place)
            shifted.append(number)
        elif place == 4 and "." in text[60:75] and (last := try_number(text[60:75])) is not None:
            values.append(last)
        numbers += values
    return numbers, shifted


def intervals(
    numbers: Sequence[float], Tmin: float, Tmid: float, Tmax: float
) -> tuple[tuple[Interval, ...], str]:
    """Return the intervals, from low to high, and any doubt. A set that is not used may be all zeros."""
    high, low = numbers[:7], numbers[7:14]
    if not any(high) and not any(low):
        raise InputError("all its coefficients are zero")
    if not Tmin < Tmid < Tmax:
        chosen, other = (low, high) if Tmid >= Tmax else (high, low)
        return (NASA7.interval(chosen if any(chosen) else other, Tmin, Tmax),), ""
    if (not any(high) and Tmax - Tmid < 1) or (not any(low) and Tmid - Tmin < 1):  # Tmid is a limit, rounded
        return (NASA7.interval(low if any(low) else high, Tmin, Tmax),), ""
    both = [(low, Tmin, Tmid), (high, Tmid, Tmax)]
    doubts = [
        f"the coefficients for {a:g}-{b:g} K are all zero, so that range is left out"
        for c, a, b in both
        if not any(c)
    ]
    return tuple(NASA7.interval(*each) for each in both if any(each[0])), "".join(doubts)


def listed_intervals(lines: Sequence[Line]) -> tuple[Interval, ...]:
    """Read CHEMKIN-Pro's `TEMP T1 T2 ...`, then two lines for each range, from the highest down."""
    rows = []
    for at, (number, line) in enumerate(lines):
        text = line.partition("!")[0]
        try:
            rows.append(
                [parse_number(word) for word in split_numbers(text[:75] if at else text.lstrip()[5:])]
            )
        except InputError as error:
            raise LineError(number, error) from None
    ends, *rows = rows
    if len(ends) < 2 or ends != sorted(ends) or [len(row) for row in rows] != [5, 2] * (len(ends) - 1):
        raise LineError(lines[0][0], "TEMP needs rising limits, then lines of 5 and 2 numbers for each range")
    sets = reversed([first + second for first, second in zip(rows[::2], rows[1::2], strict=True)])
    return tuple(NASA7.interval(numbers, *span) for numbers, span in zip(sets, pairwise(ends), strict=True))


def _limits(line: str) -> re.Match[str] | None:
    text = line[:120]
    if re.search(r"\.[0-9]+\.", text[45:75]):
        found = _TOUCHING_LIMITS.match(text, 44)
        if found and try_number(found[2]) is not None and try_number(found[3]):
            return found
    patterns = (
        (_LIMITS, 40),
        (_LIMITS, len(text) - len(text.lstrip().partition(" ")[2])),
        (_BARE_LIMITS, 44),
    )
    candidates = (found for pattern, start in patterns for found in pattern.finditer(text, start))
    return next((found for found in candidates if parse_number(found[3]) >= 10), None)


def _front(text: str) -> tuple[str, str, Pairs | None, str]:
    """Return name, code, elements and any repair, from what stands before the phase letter."""
    shift = len(text) - 44
    for start in sorted({24, 24 + shift}) if abs(shift) <= 2 else ():
        pairs = composition.in_fields(text[start:], 5)
        if pairs or not shift:
            word = _first_word(text[:start])
            cut = max(start - 6, text.find(word) + len(word))
            repair = "its first line is shifted out of its columns" if shift else ""
            if pairs is None and (pairs := composition.in_words(text[start:])):
                repair = _read_as(pairs)
            return " ".join(text[:cut].split()), text[cut:start].strip(), pairs, repair
    return _front_without_columns(text.strip())


def _front_without_columns(text: str) -> tuple[str, str, Pairs | None, str]:
    word, phrase = _first_word(text), text.partition("  ")[0]
    pairs = composition.at_end(text[len(word) :], word)
    if not pairs:
        return word, "", None, ""
    is_name = len(phrase) < 18 and not composition.at_end(phrase[len(word) :])
    return phrase if is_name else word, "", pairs, _read_as(pairs)


def _read_as(pairs: Pairs) -> str:
    return f"its elements are out of their columns and were read as {composition.to_formula(pairs)}"


def _first_word(text: str) -> str:
    """A name may touch its date in column 19, or run on over it."""
    word = (text.split() or [""])[0]
    return word[:18] if len(word) > 18 and _CODE.fullmatch(text[18:24]) else word


def _tail(
    line: str, start: int, pairs: Pairs | None, Tmin: float, Tmax: float
) -> tuple[float | None, float | None, str, Pairs]:
    """Read what follows the limits: Tmid or the molar mass, then any more elements."""
    text = line[:start] + line[start:].partition("!")[0].rstrip("& ")
    is_marked = text[79:80] == "1" and not text[80:81].isdigit()
    beyond = _real(composition.in_fields(text[80:], 10)) if is_marked else []
    tail = text[start:79] if is_marked else re.sub(r"(?<=[ .])[0-9]?1$", "", text[start:])
    found = _TAIL.match(tail)
    assert found
    value = parse_number(found["number"]) if found["number"] else None
    decimals = len((found["number"] or "").partition(".")[2])
    if found["letter"] and decimals < 3:  # no Tmid, but a fifth element
        return None, None, "", _fifth(tail) + beyond
    if value and (found["letter"] or _is_mass(value, decimals, pairs, Tmin, Tmax)):
        return None, value / 1e3, found["letter"] or "", beyond
    if not re.match(r"(?:[,GLSCglsc]?)(?: |$)", found["rest"]) and not _fifth(found["rest"]):
        raise InputError(f"{quoted(tail.split()[0])} is not a middle temperature")
    return value if value and value >= 10 else None, None, "", _fifth(found["rest"]) + beyond


def _fifth(text: str) -> Pairs:
    return _real(composition.in_words(re.sub(r"(?<=[0-9.]) +[0-9]$", "", text.rstrip())))


def _real(pairs: Pairs | None) -> Pairs:
    """Past the limits there may be a remark that only looks like elements."""
    return pairs if pairs and composition.to_formula(pairs).is_real else []


def _is_mass(value: float, decimals: int, pairs: Pairs | None, Tmin: float, Tmax: float) -> bool:
    """Two of three signs will do: five decimals, lying outside the limits, and fitting the formula."""
    signs = (decimals >= 4 and value % 1 != 0) + (not Tmin <= value <= Tmax)
    return signs == 2 or (signs == 1 and composition.weighs(composition.to_formula(pairs or []), value / 1e3))


def _loose_numbers(number: int, text: str, place: int) -> list[float]:
    try:
        marked = re.split(rf"(?<![EeDd]) +{place}(?: |$)", text)
        tokens = split_numbers(re.sub(r"N/A *$", "", marked[0]))
        values = [parse_number(token) for token in tokens]
    except InputError as error:
        raise LineError(number, error) from None
    wanted = 4 if place == 4 else 5
    if len(values) not in (wanted, 5) or any(
        value and "." not in token for token, value in zip(tokens, values, strict=True)
    ):
        raise LineError(
            number, f"line {place} of the record should have {wanted} coefficients, not {len(values)}"
        )
    if len(marked) == 1 and len(tokens[-1].lstrip("+-")) < len(tokens[-2].lstrip("+-")) and values[-1]:
        raise LineError(number, f"the line is cut short at {quoted(tokens[-1])}")
    return values
