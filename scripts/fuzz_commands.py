"""Fuzz whole commands: python scripts/fuzz_commands.py [SECONDS [COMMAND...]]

Names, numbers and text in valid commands are changed at random. Each command must then end in a result or
in one of thermoterm's own errors, with no Python warning.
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
import warnings

from fuzz_inputs import mutated, raising_line

from thermoterm.engine.store.store import open_store
from thermoterm.tui.cli import main as cli

# No command here takes a path, so a random change cannot make one read or write outside the scratch folder.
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
diagram pourbaix Cu --ligand S=0.01 -T 60C --activity 1e-4 --pH 0:12
diagram binary NaCl NaF
diagram binary NaCl NaF --melt "NaCl=0.9 NaF=exp(0.1-400/T)" -T 800:1400
diagram map "CH4=1 H2O=0.2:2" -T 600:1300
diagram map "H2O=1" -T 250:500 -P 0.01:10atm
"""
_NUMBERS = [0, 1, 2, -1, 0.5, 1e-6, 1e-30, 1e-100, 1e-300, 1e9, 1e30, 1e300, 50, 273.15, 1000, 6000, 999999]
_OUTPUT_FLAGS = [
    "",
    "--plot",
    "--format json",
    "--units C,kcal,kg,atm --plot",
    "--extrapolate --plot",
    "-o all.md",
]
_TIME_LIMIT = 10  # s; a change may ask for a very large sweep, so reaching the limit is not a fault
_NUMBER = re.compile(r"(?<![\w.])[0-9.]+")
_FORMULA = re.compile(r"\b[A-Z][a-z]?(?:[A-Z]|\d)\w*|\b[A-Z][a-z]?\b")


def _changed_command(words: list[str], names: list[str], rng: random.Random) -> list[str]:
    """Change one to three of a command's values, and add output flags."""
    words = list(words)
    first_argument = 2 if words[0] == "diagram" else 1
    positions = [index for index in range(first_argument, len(words)) if not words[index].startswith("-")]
    for index in rng.choices(positions, k=rng.choice([1, 1, 2, 3])):
        words[index] = _changed_value(words[index], names, rng)
    return [*words, *rng.choice(_OUTPUT_FLAGS).split()]


def _changed_value(value: str, names: list[str], rng: random.Random) -> str:
    """Usually put in another number or substance, so that the command gets past the parsers."""
    pattern, replacements = (_NUMBER, _NUMBERS) if rng.random() < 0.5 else (_FORMULA, names)
    matches = list(pattern.finditer(value))
    if matches and rng.random() < 0.8:
        start, end = rng.choice(matches).span()
        return f"{value[:start]}{rng.choice(replacements)}{value[end:]}"
    return mutated(value, rng).replace("\0", "")  # no shell can pass a NUL


def _names_in_store() -> list[str]:
    names = []
    for source in open_store().sources():
        for entry in source.entries:
            names += [entry.name, entry.formula, *entry.elements]
    return names


def _run(words: list[str]) -> None:
    signal.alarm(_TIME_LIMIT)
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            cli.main(words)
    finally:
        signal.alarm(0)


def fuzz(commands: list[list[str]], seconds: float) -> int:
    """Print the first command that fails at each line of our code, and return the number of such lines."""
    rng, names = random.Random(), _names_in_store()
    faulty_lines, count = set(), 0
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        words = _changed_command(rng.choice(commands), names, rng)
        count += 1
        try:
            _run(words)
        except Exception as error:
            line = raising_line(error)
            if line not in faulty_lines:
                faulty_lines.add(line)
                print(f"{error!r:.100} at {line}: {shlex.join(words)!a:.300}", flush=True)
    print(f"{count:,} commands, {len(faulty_lines)} faults")
    return len(faulty_lines)


def main(seconds: str = "300", *chosen: str) -> int:
    commands = [shlex.split(line) for line in _COMMANDS.strip().splitlines()]
    if chosen:
        commands = [words for words in commands if words[0] in chosen]
    signal.signal(signal.SIGALRM, signal.default_int_handler)  # the time limit acts as Ctrl+C
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["THERMOTERM_HOME"] = folder
        return 1 if fuzz(commands, float(seconds)) else 0


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
