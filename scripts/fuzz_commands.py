"""Run whole commands with odd names, numbers and text: python scripts/fuzz_commands.py [SECONDS [COMMAND...]]

Each must end in a result or one of our own errors, with no Python warning.
"""

import contextlib
import io
import os
import random
import re
import shlex
import signal
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

from fuzz_inputs import mutated

from thermoterm.engine.store.store import open_store
from thermoterm.tui.cli import main as cli

# None of these takes a path, so that no change can make one read or write elsewhere.
_COMMANDS = """
find Fe2O3 --elements Fe,O
props Na2O -T 300:2000:100
props Fe --overlay Al Cu
balance "C + O2 = CO + CO2"
reaction "CaCO3 = CaO + CO2" -T 300:1500:100
reaction "2 H2 + O2 = 2 H2O"
equil "UO2=1 C=2 N2=1" -T 1500:2500:100 -P 1atm
equil "CH4=1 Air=6:14:2" --hold HP
equil "Fe2O3=100g CO=0:8:2" -T 700C -P 1,10
equil "H2O=4@300 Ar=1@900" -P 2 --hold SP
equil "H2O=1" -T 300:500:50 --hold TV -V 1L
equil "H2=2 O2=1" -T 300 -P 1 --hold UV
equil "Ar=1 K=0.01" -T 3000 --ions
equil "NaCl=0.7 NaF=0.3" -T 900:1100:50 --solution "melt: NaCl=0.9 NaF=exp(0.1-400/T)"
equil "CH4=1 H2O=1" -T 800:1200:100 --only C CH4 CO H2 H2O --show reactions
equil "CH4=1 H2O=1" -T 900 --reaction "CH4 + H2O = CO + 3 H2"
equil "CH4=1 H2O=1" -T 900 --only CH4 CO H2 H2O --method gradient
equil "oil=1 O2=20" --reactant "oil: C12H26 -350kJ/mol" --hold HP
heat "CH4=1 O2=2@600 N2=7.52@600" "CO2=1 H2O=2 N2=7.52" -T 1200
heat "Al=1t" -T 750C
compare CH4 -T 300:1000
compare "CH4 + H2O = CO + H2"
fluid H2O -T 300:600:50
estimate CaTiO3
estimate SrTiO3 --using MgTiO3 SrO MgO
estimate solvent --Tc 562K --Pc 4.9MPa --Tb 80C
diagram ellingham Fe Al C -T 500:1500
diagram ellingham Fe2O3 CO/CO2
diagram predominance Fe --axes O2 SO2 -T 900
diagram predominance Fe --axes T O2=-30:0 -T 600:1600 --fixed SO2=0.1bar
diagram binary NaCl NaF
diagram binary NaCl NaF --melt "NaCl=0.9 NaF=exp(0.1-400/T)" -T 800:1400
diagram map "CH4=1 H2O=0.2:2" -T 600:1300
diagram map "H2O=1" -T 250:500 -P 0.01:10atm
"""
_NUMBERS = [0, 1, 2, -1, 0.5, 1e-6, 1e-30, 1e-100, 1e-300, 1e9, 1e30, 1e300, 50, 273.15, 1000, 6000, 999999]
_ENDINGS = [
    "",
    "--plot",
    "--format json",
    "--units C,kcal,kg,atm --plot",
    "--extrapolate --plot",
    "-o all.md",
]
_PATIENCE = 10  # s; a change can ask for a very large sweep, which is no fault


def _changed(words: list[str], names: list[str], chance: random.Random) -> list[str]:
    words = list(words)
    values = [at for at, word in enumerate(words) if at > (words[0] == "diagram") and word[0] != "-"]
    for at in chance.choices(values, k=chance.choice([1, 1, 2, 3])):
        pattern, pool = chance.choice(
            [(r"(?<![\w.])[0-9.]+", _NUMBERS), (r"\b[A-Z][a-z]?(?:[A-Z]|\d)\w*|\b[A-Z][a-z]?\b", names)]
        )
        if (found := list(re.finditer(pattern, words[at]))) and chance.random() < 0.8:
            start, end = chance.choice(found).span()
            words[at] = words[at][:start] + str(chance.choice(pool)) + words[at][end:]
        else:
            words[at] = mutated(words[at], chance).replace("\0", "")
    return [*words, *chance.choice(_ENDINGS).split()]


def _run(words: list[str]) -> None:
    signal.alarm(_PATIENCE)
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            cli.main(words)
    finally:
        signal.alarm(0)


def main(seconds: str = "300", *chosen: str) -> int:
    lines = map(shlex.split, _COMMANDS.strip().splitlines())
    commands = [words for words in lines if words[0] in chosen or not chosen]
    chance, faults, count = random.Random(), set(), 0
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["THERMOTERM_HOME"] = folder
        entries = [entry for source in open_store().sources() for entry in source.entries]
        names = [name for entry in entries for name in (entry.name, entry.formula, *entry.elements)]
        end = time.monotonic() + float(seconds)
        while time.monotonic() < end:
            words, count = _changed(chance.choice(commands), names, chance), count + 1
            try:
                _run(words)
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                place = [frame for frame in frames if "site-packages" not in frame.filename][-1]
                if (fault := f"{Path(place.filename).name}:{place.lineno}") not in faults:
                    faults.add(fault)
                    print(f"{error!r:.100} at {fault}: {shlex.join(words)!a:.300}", flush=True)
    print(f"{count:,} commands, {len(faults)} faults")
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
