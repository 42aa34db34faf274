"""TTI polynomials, in a layout of our own since none is published. docs/convert.md describes it.

With x = T/1000, in calories, and with the elements' enthalpy zero at 293.15 K:

    H = aI + Σ a_i x^i        S = aS + 0.001 (a1 ln x + Σ i/(i−1) a_i x^(i−1))
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from thermoterm.engine.chemistry.elements import proper_symbol
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.chemistry.states import PHASES, Phase, phase_of_word
from thermoterm.engine.constants import ATM, CALORIE
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.phases import is_solute_name
from thermoterm.engine.formats.polynomial_forms import PolynomialForm
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import FileError, Reading, ReadIssue, ReadOptions
from thermoterm.engine.formats.text import numbered_lines
from thermoterm.engine.formats.transport import ANGSTROM
from thermoterm.engine.formats.tti_zero import NASA_STEPS
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import message_of
from thermoterm.engine.units.numbers import parse_number, split_numbers

VERSION = 1
_MARK = re.compile(r"^[ \t]*TTI[ \t]+([0-9]{1,9})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_RECORD_KEYWORDS = ("FORMULA", "PHASE", "MASS", "LJ", "CITATION", "RANGE", "TRANSITION")


def _form(count: int) -> PolynomialForm:
    """Return the form with the coefficients a1 to a`count`."""
    terms = {f"a{i}": (i - 1.0, i / 1000**i) for i in range(1, count + 1)}
    return PolynomialForm("TTI", ("aS", "aI", *terms), terms, ("aI", 1), "aS", ("a1", -math.log(1000) / 1000))


GAS, CONDENSED = _form(7), _form(3)


@dataclass
class _Block:
    """A record's lines, as (number, keyword, the rest)."""

    line: int
    name: str
    archive: str
    items: list[tuple[int, str, str]] = field(default_factory=list)


def recognise(text: str) -> bool:
    return bool(_MARK.search(text, 0, 20_000))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    if (mark := _MARK.search(text)) and int(mark[1]) > VERSION:
        raise FileError(
            file, f"has TTI layout {mark[1]}, newer than the {VERSION} read here. Upgrade thermoterm."
        )
    reading = Reading("tti")
    P0 = standard_pressure(text, ATM, options, reading)
    steps: dict[str, float] = {}
    for block in _blocks(text, file, steps, reading):
        record = _RecordReader(block, steps)
        try:
            reading.records.append(replace(record.substance(), P0=P0, file=file, line=block.line))
        except InputError as error:
            reading.problems.append(ReadIssue("skipped", file, record.line, block.name, message_of(error)))
    return reading


def _blocks(text: str, file: str, steps: dict[str, float], reading: Reading) -> list[_Block]:
    """Return the lines of each record, and fill in `steps` from the ELEMENT lines."""

    def warn(number: int, name: str, cause: str) -> None:
        reading.problems.append(ReadIssue("warning", file, number, name, cause))

    blocks: list[_Block] = []
    archive, block, keyword = "", None, ""
    for number, keyword, rest in dropwhile(lambda item: item[1] != "TTI", _keyword_lines(text)):
        if keyword == "SUBSTANCE":
            block = _Block(number, rest, archive)
            blocks.append(block)
        elif keyword == "ARCHIVE":
            archive, block = rest.upper(), None
        elif keyword in ("TTI", "END"):
            archive, block = "", None
        elif keyword == "ELEMENT":
            symbol, _, value = rest.partition(" ")
            try:
                steps[proper_symbol(plain_text(symbol))] = parse_number(value)
            except InputError as error:
                warn(number, symbol, message_of(error))
        elif block:
            block.items.append((number, keyword, rest))
        else:
            warn(number, "", "this line is in no SUBSTANCE")
    if keyword != "END":
        warn(0, "", "there is no END, so the file may be cut short")
    return blocks


def _keyword_lines(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield the number, the keyword in capitals and the rest of each line that is not a comment."""
    for number, line in numbered_lines(text):
        keyword, _, rest = line.strip().partition(" ")
        if not keyword.startswith("!"):
            yield number, keyword.upper(), rest.strip()


class _RecordReader:
    """Makes a substance of one block. After an InputError, `line` is the line of the fault."""

    def __init__(self, block: _Block, steps: dict[str, float]) -> None:
        self.block, self.steps, self.line = block, steps, block.line

    def substance(self) -> Substance:
        for line, word, _ in self.block.items:
            if word not in _RECORD_KEYWORDS:
                self.line = line
                raise InputError(f"{quoted(word)} is none of {', '.join(_RECORD_KEYWORDS)}")
        name = self.block.name
        if not name or self.block.archive not in ("G", "K"):
            raise InputError("a record needs a name, and ARCHIVE G or ARCHIVE K above it")
        formula, phase = self.formula(), self.phase()
        form = GAS if self.block.archive == "G" else CONDENSED
        mass, pair = self.numbers("MASS", 1), self.numbers("LJ", 2)
        return Substance(
            shown_name(plain_text(name), formula, phase == "gas"),
            formula,
            phase,
            Polynomial(tuple(self.intervals(formula, form)), CALORIE),
            label=name,
            citation=self.value("CITATION"),
            stated_molar_mass=mass[0] / 1e3 if mass else None,
            lennard_jones=(pair[0] * ANGSTROM, pair[1]) if pair else None,
            extra={"form": "tti"},
        )

    def value(self, key: str) -> str:
        """Return the text after a keyword that may stand once in a record, or "" if it is absent."""
        found = [(line, rest) for line, word, rest in self.block.items if word == key]
        self.line, text = found[-1] if found else (self.block.line, "")
        if len(found) > 1:
            raise InputError(f"{key} stands twice; is a SUBSTANCE line missing?")
        return text

    def numbers(self, key: str, count: int) -> list[float]:
        return _numbers(text, key, count) if (text := self.value(key)) else []

    def formula(self) -> Formula:
        words = plain_text(self.value("FORMULA")).split()
        if not words or len(words) % 2 or not all(symbol.isalpha() for symbol in words[::2]):
            raise InputError("FORMULA needs symbols and counts, as in FORMULA H 2 O 1")
        return Formula(zip(map(proper_symbol, words[::2]), map(parse_number, words[1::2]), strict=True))

    def phase(self) -> Phase:
        allowed = [phase for phase in PHASES if (phase == "gas") == (self.block.archive == "G")]
        default = "gas" if self.block.archive == "G" else "condensed"
        phase = phase_of_word(self.value("PHASE") or default)
        if phase is None or phase not in allowed:
            raise InputError(f"PHASE in archive {self.block.archive} must be {' or '.join(allowed)}")
        return "aqueous" if is_solute_name(self.block.name) else phase

    def intervals(self, formula: Formula, form: PolynomialForm) -> list[Interval]:
        zero = -sum(count * self.step(symbol) for symbol, count in formula.items())
        intervals, transition = [], False
        for line, word, rest in self.block.items:
            self.line = line
            if word == "RANGE":
                Tmin, Tmax, *numbers = _numbers(rest, word, 2 + len(form.names))
                intervals.append(replace(form.interval(numbers, Tmin, Tmax, zero), transition=transition))
            transition = word == "TRANSITION"
        if not intervals:
            raise InputError("there is no RANGE")
        return intervals

    def step(self, symbol: str) -> float:
        """Return an element's H(298.15 K) − H(293.15 K) in calories: the file's value, or NASA's."""
        if symbol in self.steps:
            return self.steps[symbol]
        if symbol not in NASA_STEPS:
            raise InputError(f"the enthalpy zero needs a line ELEMENT {symbol}, with H(298.15) - H(293.15)")
        return NASA_STEPS[symbol] / CALORIE


def _numbers(text: str, key: str, count: int) -> list[float]:
    numbers = [parse_number(token) for token in split_numbers(text)]
    if len(numbers) != count:
        raise InputError(f"{key} needs {count} numbers here, not {len(numbers)}")
    return numbers
