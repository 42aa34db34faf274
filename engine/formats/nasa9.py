"""NASA Glenn `thermo.inp`: the nine-coefficient layout of NASA/TP-2002-211556, appendix A."""

import math
import re

from thermoterm.engine.chemistry.elements import proper_symbol
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import BAR
from thermoterm.engine.formats.reading import Problem, Reading, ReadOptions
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Phase, Substance

R_NASA = 8.31451  # J/(mol K); the fits were made with this value
_HEADER = re.compile(r"[ \d]\d .{7}[A-Za-z]")


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("nasa9")
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip() and line[0] not in "!#"]
    reactant_only = False
    for at, (number, line) in enumerate(lines):
        if line.upper().startswith("END PRODUCTS"):
            reactant_only = True
        elif at + 1 < len(lines) and _HEADER.match(lines[at + 1][1]):
            count = int(lines[at + 1][1][:2])
            body = [line.ljust(80) for _, line in lines[at : at + 2 + (3 * count or 1)]]
            try:
                reading.records.append(_record(body, count, reactant_only, options, file, number))
            except (ValueError, IndexError) as error:
                reading.problems.append(Problem("skipped", file, number, line.split()[0], str(error)))
    return reading


def _record(
    lines: list[str], count: int, reactant_only: bool, options: ReadOptions, file: str, number: int
) -> Substance:
    label, head = lines[0].split()[0], lines[1]
    pairs = [(head[at : at + 2].strip(), head[at + 2 : at + 8]) for at in range(10, 50, 8)]
    formula = Formula((proper_symbol(symbol), _number(n)) for symbol, n in pairs if symbol[:1].isalpha())
    phase = _phase(label, int(head[50:52]))
    intervals = tuple(_interval(lines[2 + 3 * i : 5 + 3 * i]) for i in range(count))
    return Substance(
        name=shown_name(label, formula, phase == "gas"),
        formula=formula,
        phase=phase,
        curve=Polynomial(intervals, R_NASA) if intervals else None,
        label=label,
        citation=lines[0].strip()[len(label) :].strip(),
        P0=options.P0 or BAR,
        dfH298=_number(head[65:80]),
        H298_H0=_number(lines[2][65:80]) or None,
        stated_molar_mass=_number(head[52:65]) / 1e3,
        assigned_T=None if intervals else _number(lines[2][:11]),
        reactant_only=reactant_only,
        extra={"code": head[3:9].strip(), "phase_number": int(head[50:52])},
        file=file,
        line=number,
    )


def _phase(label: str, number: int) -> Phase:
    tag = split_name(label).tag
    return "gas" if number == 0 else "liquid" if tag in ("L", "l") else "solid" if tag else "condensed"


def _interval(lines: list[str]) -> Interval:
    terms = int(lines[0][22])
    exponents = tuple(_number(lines[0][23 + 5 * i : 28 + 5 * i]) for i in range(terms))
    fields = [line[at : at + 16] for line in lines[1:] for at in range(0, 80, 16)]
    coefficients = tuple(map(_number, fields[:terms]))
    Tmin, Tmax = _number(lines[0][:11]), _number(lines[0][11:22])
    return Interval(Tmin, Tmax, exponents, coefficients, _number(fields[8]), _number(fields[9]))


def _number(text: str) -> float:
    value = float(text.upper().replace("D", "E").replace("E ", "E+").strip() or 0)
    if not math.isfinite(value):
        raise ValueError(f"{text.strip()} is not a finite number")
    return value
