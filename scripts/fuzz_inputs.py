"""Fuzz the parsers of typed text: python scripts/fuzz_inputs.py [SECONDS_EACH] [TARGET...]

Only thermoterm's own errors may come out, and no input may take long.
"""

import os
import random
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.chemistry.balance import balance
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.equilibrium.parsing import parse_feed, parse_reactant, parse_solution
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.reactions import read_reaction
from thermoterm.engine.store.search import search
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units import ranges

_PIECES = [
    *"()[]{}+-=^*·.,:;/@#'\" \t\n\\0129eEHOCl½²⁺₃−→Сß\0\x1b\ud800٣",
    *("1e308", "1e-320", "9" * 40, "0.0", "nan", "inf", "(g)", "log", "->", "H2O", " GAS", "[[", "true", "~"),
]
_SLOW = 2.0  # s of processor time


def mutated(text: str, chance: random.Random) -> str:
    for _ in range(chance.choice([1, 1, 2, 3, 6])):
        a = chance.randint(0, len(text))
        b = min(a + chance.choice([0, 0, 1, 1, 3, 10]), len(text))
        new = chance.choice([chance.choice(_PIECES)] * 3 + ["", text[a:b] * chance.choice([2, 30])])
        text = text[:a] + new + text[b:]
    return text


def _targets(folder: Path) -> dict[str, tuple[Callable[[str], object], list[str]]]:
    def case(text: str) -> None:
        (folder / "case.toml").write_bytes(text.encode(errors="surrogatepass"))
        read_case(str(folder / "case.toml")).case.validate()

    def any_range(text: str) -> None:
        ranges.parse_range(text, (ranges.TEMPERATURE, ranges.PRESSURE, ranges.AMOUNT)[len(text) % 3])

    def feed(text: str) -> object:
        return (parse_feed if ": " not in text else parse_solution if "melt" in text else parse_reactant)(
            text
        )

    def name(text: str) -> object:
        return search(open_store(), text), open_store().formula(text), open_store().material(text).segments

    formulas = [
        "[Cu(NH3)4](OH)2",
        "CuSO4.5H2O(s)",
        "SO₄²⁻",
        "Fe0.947O",
        "C4H10,isobutane(g)",
        "Fe^3+",
        "water@nasa",
    ]
    equations = [
        "2Fe+3Cl2=2FeCl3",
        "MnO4^- + Fe^2+ + H^+ -> Mn^2+ + Fe^3+ + H2O",
        "C + 1/2 O2 GAS = CO + CO2",
    ]
    feeds = [
        "CH4=1:2:0.5 H2O(l)=18g@80C",
        "UO2 + 2 C + N2",
        "melt: NaCl(L)=exp(1-5/T) NaF(L)=0.8",
        "oil: CH2 -25kJ/mol",
    ]
    return {
        "formula": (lambda text: parse_formula(text).molar_mass, formulas),
        "name": (name, formulas),
        "equation": (balance, equations),
        "reaction": (lambda text: read_reaction(text, open_store()).at(1000), equations),
        "range": (any_range, ["300:2000:100", "0.1:10:log20 MPa", "25C,30 C", "1:2:lin5 kg"]),
        "feed": (feed, feeds),
        "case": (case, [path.read_text(encoding="utf-8") for path in examples().values()]),
    }


def _fuzz(parse: Callable[[str], object], seeds: list[str], seconds: float) -> tuple[int, dict[str, str]]:
    chance, faults, count, end = random.Random(), {}, 0, time.process_time() + seconds
    while (start := time.process_time()) < end:
        text, count = mutated(chance.choice(seeds), chance), count + 1
        try:
            parse(text)
        except ThermotermError:
            pass
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            faults.setdefault(f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}", text)
        if time.process_time() - start > _SLOW:
            faults.setdefault("slow", text)
    return count, faults


def main(seconds: str = "120", *chosen: str) -> int:
    found = 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ["THERMOTERM_HOME"] = folder
        open_store().material("water")
        for name, (parse, seeds) in _targets(Path(folder)).items():
            if name in chosen or not chosen:
                count, faults = _fuzz(parse, seeds, float(seconds))
                print(f"{name}: {count:,} inputs, {len(faults)} faults", flush=True)
                found += len(faults)
                for fault, text in faults.items():
                    print(f"  {fault}: {text[:300]!a}")
    return int(found > 0)


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
