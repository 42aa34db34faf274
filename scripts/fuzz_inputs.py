"""Fuzz the parsers of typed text: python scripts/fuzz_inputs.py [SECONDS_EACH] [TARGET...]

Valid inputs are changed at random. A parser may raise only thermoterm's own errors, and may not be slow.
"""

import contextlib
import os
import random
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.equilibrium.parsing import parse_feed, parse_reactant, parse_solution
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.reactions import balance, read_reaction
from thermoterm.engine.store.search import search
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.quantities import AMOUNT, PRESSURE, TEMPERATURE
from thermoterm.engine.units.ranges import parse_range

_PIECES = [
    *"()[]{}+-=^*·.,:;/@#'\" \t\n\\0129eEHOCl½²⁺₃−→Сß\0\x1b\ud800٣",
    *("1e308", "1e-320", "9" * 40, "0.0", "nan", "inf", "(g)", "log", "->", "H2O", " GAS", "[[", "true", "~"),
]
_SLOW = 2.0  # s of processor time

_FORMULAS = [
    "[Cu(NH3)4](OH)2",
    "CuSO4.5H2O(s)",
    "SO₄²⁻",
    "Fe0.947O",
    "C4H10,isobutane(g)",
    "Fe^3+",
    "water@nasa",
]
_EQUATIONS = [
    "2Fe+3Cl2=2FeCl3",
    "MnO4^- + Fe^2+ + H^+ -> Mn^2+ + Fe^3+ + H2O",
    "C + 1/2 O2 GAS = CO + CO2",
]

Parser = Callable[[str], object]


def mutated(text: str, rng: random.Random) -> str:
    """Replace, delete or repeat a few short stretches of the text."""
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        start = rng.randint(0, len(text))
        end = min(start + rng.choice([0, 0, 1, 1, 3, 10]), len(text))
        repeated = text[start:end] * rng.choice([2, 30])
        (replacement,) = rng.choices([rng.choice(_PIECES), "", repeated], weights=[3, 1, 1])
        text = text[:start] + replacement + text[end:]
    return text


def raising_line(error: Exception) -> str:
    """Return the file and line where an error left our own code, which tells one fault from another."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = [frame for frame in frames if "site-packages" not in frame.filename][-1]
    return f"{Path(frame.filename).name}:{frame.lineno}"


def _look_up(text: str) -> object:
    store = open_store()
    return search(store, text), store.formula(text), store.material(text).segments


def _read_case(text: str) -> object:
    Path("case.toml").write_bytes(text.encode(errors="surrogatepass"))
    case = read_case("case.toml").case
    case.validate()
    return case


def targets() -> dict[str, tuple[Parser, list[str]]]:
    """Return each target's parser, and the valid inputs that are changed for it."""
    return {
        "formula": (lambda text: parse_formula(text).molar_mass, _FORMULAS),
        "name": (_look_up, _FORMULAS),
        "equation": (balance, _EQUATIONS),
        "reaction": (lambda text: read_reaction(text, open_store()).at(1000), _EQUATIONS),
        "temperature": (lambda text: parse_range(text, TEMPERATURE), ["300:2000:100", "25C,30 C"]),
        "pressure": (lambda text: parse_range(text, PRESSURE), ["0.1:10:log20 MPa"]),
        "amount": (lambda text: parse_range(text, AMOUNT), ["1:2:lin5 kg"]),
        "feed": (parse_feed, ["CH4=1:2:0.5 H2O(l)=18g@80C", "UO2 + 2 C + N2"]),
        "solution": (parse_solution, ["melt: NaCl(L)=exp(1-5/T) NaF(L)=0.8"]),
        "reactant": (parse_reactant, ["oil: CH2 -25kJ/mol"]),
        "case": (_read_case, [path.read_text(encoding="utf-8") for path in examples().values()]),
    }


def _fuzz(parse: Parser, valid_inputs: list[str], seconds: float) -> tuple[int, dict[str, str]]:
    """Return the number of inputs tried, and the first input that showed each fault."""
    rng, count = random.Random(), 0
    faults: dict[str, str] = {}
    end = time.process_time() + seconds
    while (start := time.process_time()) < end:
        text = mutated(rng.choice(valid_inputs), rng)
        count += 1
        try:
            parse(text)
        except ThermotermError:
            pass
        except Exception as error:
            faults.setdefault(f"{type(error).__name__} at {raising_line(error)}", text)
        if time.process_time() - start > _SLOW:
            faults.setdefault("slow", text)
    return count, faults


def main(seconds: str = "120", *chosen: str) -> int:
    status = 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["THERMOTERM_HOME"] = folder
        open_store().material("water")  # builds the cache now, or the first look-up would count as slow
        for name, (parse, valid_inputs) in targets().items():
            if chosen and name not in chosen:
                continue
            count, faults = _fuzz(parse, valid_inputs, float(seconds))
            print(f"{name}: {count:,} inputs, {len(faults)} faults", flush=True)
            for fault, text in faults.items():
                print(f"  {fault}: {text[:300]!a}")
                status = 1
    return status


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
