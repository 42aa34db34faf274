"""TTI polynomials, in a layout of our own since none is published. docs/convert.md describes it.

With x = T/1000, in calories, and with the elements' enthalpy zero at 293.15 K:

    H = aI + Σ a_i x^i        S = aS + 0.001 (a1 ln x + Σ i/(i−1) a_i x^(i−1))
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from thermoterm.engine.chemistry.elements import proper_symbol
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.constants import ATM, CALORIE
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats.polynomial_forms import PolynomialForm
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import Reading, ReadIssue, ReadOptions
from thermoterm.engine.formats.text import numbered_lines
from thermoterm.engine.formats.transport import ANGSTROM
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import PHASES, Phase, Substance
from thermoterm.engine.units.numbers import parse_number, split_numbers

VERSION = 1
_MARK = re.compile(r"^[ \t]*TTI[ \t]+([0-9]{1,9})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_IN_RECORD = ("FORMULA", "PHASE", "MASS", "LJ", "CITATION", "RANGE", "TRANSITION")


def _form(count: int) -> PolynomialForm:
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
        raise DataError(
            f"{file} has TTI layout {mark[1]}, newer than the {VERSION} read here. Upgrade thermoterm."
        )
    reading = Reading("tti")
    P0 = standard_pressure(text, ATM, options, reading)
    steps: dict[str, float] = {}
    for block in list(_blocks(text, file, steps, reading)):
        record = _Record(block, steps)
        try:
            reading.records.append(replace(record.substance(), P0=P0, file=file, line=block.line))
        except InputError as error:
            reading.problems.append(ReadIssue("skipped", file, record.line, block.name, str(error)))
    return reading


def _blocks(text: str, file: str, steps: dict[str, float], reading: Reading) -> Iterator[_Block]:
    """Yield the records, and fill in `steps` from the ELEMENT lines."""
    archive, block, begun, ended = "", None, False, False
    for number, line in numbered_lines(text):
        word, _, rest = line.strip().partition(" ")
        word, rest = word.upper(), rest.strip()
        if word[0] == "!" or not (begun := begun or word == "TTI"):
            continue
        ended = word == "END"
        if word == "SUBSTANCE":
            yield (block := _Block(number, rest, archive))
        elif word in ("TTI", "ARCHIVE", "END"):
            archive, block = rest.upper() if word == "ARCHIVE" else "", None
        elif word == "ELEMENT":
            symbol, _, value = rest.partition(" ")
            try:
                steps[proper_symbol(plain_text(symbol))] = parse_number(value)
            except InputError as error:
                reading.problems.append(ReadIssue("warning", file, number, symbol, str(error)))
        elif block:
            block.items.append((number, word, rest))
        else:
            reading.problems.append(ReadIssue("warning", file, number, "", "this line is in no SUBSTANCE"))
    if not ended:
        reading.problems.append(ReadIssue("warning", file, 0, "", "there is no END, so it may be cut short"))


class _Record:
    """Reads one block; after a fault, `line` is where it was."""

    def __init__(self, block: _Block, steps: dict[str, float]) -> None:
        self.block, self.steps, self.line = block, steps, block.line

    def substance(self) -> Substance:
        for line, word, _ in self.block.items:
            if word not in _IN_RECORD:
                self.line = line
                raise InputError(f"{quoted(word)} is none of {', '.join(_IN_RECORD)}")
        name = self.block.name
        if not name or self.block.archive not in ("G", "K"):
            raise InputError("a record needs a name, and ARCHIVE G or ARCHIVE K above it")
        formula, phase = self.formula(), self.phase()
        mass, pair = self.numbers("MASS", 1), self.numbers("LJ", 2)
        return Substance(
            shown_name(plain_text(name), formula, phase == "gas"),
            formula,
            phase,
            Polynomial(tuple(self.intervals(formula, GAS if phase == "gas" else CONDENSED)), CALORIE),
            label=name,
            citation=self.value("CITATION"),
            stated_molar_mass=mass[0] / 1e3 if mass else None,
            lennard_jones=(pair[0] * ANGSTROM, pair[1]) if pair else None,
            extra={"form": "tti"},
        )

    def value(self, key: str) -> str:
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
        allowed = PHASES[:1] if self.block.archive == "G" else PHASES[1:]
        stated = self.value("PHASE").lower() or allowed[-1]
        for phase in allowed:
            if phase == stated:
                return phase
        raise InputError(f"PHASE in archive {self.block.archive} must be {' or '.join(allowed)}")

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
        from thermoterm.engine.convert.zero import element_step

        if symbol in self.steps:
            return self.steps[symbol]
        if (step := element_step(symbol)) is None:
            raise InputError(f"the enthalpy zero needs a line ELEMENT {symbol}, with H(298.15) - H(293.15)")
        return step / CALORIE


def _numbers(text: str, key: str, count: int) -> list[float]:
    numbers = [parse_number(token) for token in split_numbers(text)]
    if len(numbers) != count:
        raise InputError(f"{key} needs {count} numbers here, not {len(numbers)}")
    return numbers
