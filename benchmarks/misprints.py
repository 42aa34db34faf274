"""Planting misprints in the text of a file of coefficients, and scoring what `check` makes of them."""

import math
import random
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import NamedTuple

from thermoterm.engine.checks.api import check
from thermoterm.engine.checks.coefficients import Coefficients
from thermoterm.engine.checks.fixes.corrected_copy import write_corrected
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Polynomial

_NUMBER = re.compile(r"(?P<sign>[ +-]?)(?P<mantissa>\d*\.\d+)(?:(?P<letter>[EeDd])(?P<power>[ +-]\d\d))?")
_LONGEST_RECORD = 40  # lines

# Returns the misprinted text of a number, or the same text if the number leaves no room for this misprint.
Misprint = Callable[[re.Match[str], random.Random], str]
Numbers = tuple[float, ...]


def sign(number: re.Match[str], chance: random.Random) -> str:
    return (" " if number["sign"] == "-" else "-") + number[0].removeprefix(number["sign"])


def exponent(number: re.Match[str], chance: random.Random) -> str:
    """The exponent is 1 or 2 off, or has the wrong sign."""
    power = int(number["power"] or 0)
    wrong = chance.choice([power + 1, power - 1, power + 2, power - 2, *[-power] * bool(power)])
    return f"{number['sign']}{number['mantissa']}{number['letter'] or 'e'}{wrong:+03d}"


def one_digit(number: re.Match[str], chance: random.Random, decimals: int = 3) -> str:
    """One of the first three decimals is another digit."""
    text, at = number[0], _decimal(number, chance, decimals)
    return text[:at] + chance.choice("0123456789".replace(text[at], "")) + text[at + 1 :]


def any_digit(number: re.Match[str], chance: random.Random) -> str:
    """One of the first eight decimals is another digit."""
    return one_digit(number, chance, 8)


def swapped(number: re.Match[str], chance: random.Random) -> str:
    """One of the first three decimals has changed places with the next."""
    text, at = number[0], _decimal(number, chance, 3)
    if not text[at + 1 : at + 2].isdigit():
        return text
    return text[:at] + text[at + 1] + text[at] + text[at + 2 :]


def dropped(number: re.Match[str], chance: random.Random) -> str:
    """One of the first three decimals is missing."""
    text, at = number[0], _decimal(number, chance, 3)
    return " " + text[:at] + text[at + 1 :] if len(number["mantissa"].partition(".")[2]) > 1 else text


def random_number(number: re.Match[str], chance: random.Random) -> str:
    """Another number altogether, for which any fix is a wrong one."""
    value = _value(number[0]) * chance.choice([-1, 1]) * 10 ** chance.uniform(-1, 1)
    decimals = len(number["mantissa"]) - 2
    return f"{value: .{max(decimals, 1)}E}".rjust(len(number[0]))


class _Record(NamedTuple):
    line: int
    intervals: list[Numbers]
    places: list[tuple[int, re.Match[str]]]  # each coefficient that is not zero, and the index of its line


class Subject:
    """A file to plant misprints in. `against` is the source to compare with; None stands for the store."""

    def __init__(self, path: Path, against: Path | None = None) -> None:
        self.path, self.against = path, against
        self.lines = _lines(path)
        self.records = list(self._records())
        self.before, self._mended = self._checked(path)  # the file's own misprints may be fixed with ours

    @property
    def intervals(self) -> set[Numbers]:
        return {interval for record in self.records for interval in record.intervals}

    def trial(self, misprint: Misprint, seed: int, seen: Container[Numbers] = ()) -> Counter[str]:
        """Spoil one coefficient of each record. Count the new findings and the fixes.

        A record that shares an interval's coefficients with `seen` is spoilt but not counted.
        """
        lines, chance, spoilt = list(self.lines), random.Random(seed), []
        for record in self.records:
            for _ in range(20):
                row, number = chance.choice(record.places)
                if _value(text := misprint(number, chance)) != _value(number[0]):
                    lines[row] = lines[row][: number.start()] + text + lines[row][number.end() :]
                    spoilt.append(record)
                    break
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, self.path.name)
            path.write_bytes("\n".join(lines).encode("latin-1"))
            findings, fixed = self._checked(path)
        found = {line for line, _, _ in findings - self.before}
        counts: Counter[str] = Counter()
        for record in spoilt:
            if not any(interval in seen for interval in record.intervals):
                now = _numbers(fixed, record)
                right = now in (_numbers(self.lines, record), _numbers(self._mended, record))
                wrong = not right and now != _numbers(lines, record)
                counts.update(planted=1, found=record.line in found, right=right, wrong=wrong)
        return counts

    def _checked(self, path: Path) -> tuple[set[tuple[int, str, str]], list[str]]:
        """Return the findings, and the lines of the corrected copy."""
        findings = check(path, against=self.against).findings
        with tempfile.TemporaryDirectory() as folder:
            write_corrected(path, findings, copy := Path(folder, "fixed"))
            return {(f.line, f.rule, f.message) for f in findings if f.records}, _lines(copy)

    def _records(self) -> Iterator[_Record]:
        records = sorted(open_store(self.path).active[0].records(), key=lambda record: record.line)
        for record in records:
            if not (isinstance(record.curve, Polynomial) and record.curve.usable):
                continue
            intervals = Coefficients(record).by_interval
            wanted, places = [value for numbers in intervals for value in numbers if value], []
            for row in range(record.line - 1, min(record.line + _LONGEST_RECORD, len(self.lines))):
                for number in _NUMBER.finditer(self.lines[row].partition("!")[0]) if wanted else ():
                    value = _value(number[0])
                    if same := [one for one in wanted if math.isclose(one, value, rel_tol=1e-9)]:
                        wanted.remove(same[0])
                        places.append((row, number))
            if places and not wanted:
                yield _Record(record.line, intervals, places)


def _decimal(number: re.Match[str], chance: random.Random, most: int) -> int:
    """Return the index in the number's text of one of its first decimals."""
    decimals = len(number["mantissa"].partition(".")[2])
    return number[0].index(".") + 1 + chance.randrange(min(most, decimals))


def _lines(path: Path) -> list[str]:
    return path.read_bytes().decode("latin-1").split("\n")


def _value(text: str) -> float:
    return float(text.upper().replace("D", "E").replace("E ", "E+"))


def _numbers(lines: list[str], record: _Record) -> list[str]:
    """Return the numbers on a record's lines, to the ten digits that a fix must restore."""
    rows = sorted({row for row, _ in record.places})
    return [f"{_value(number[0]):.9e}" for row in rows for number in _NUMBER.finditer(lines[row])]
