"""Recording what a release answers: its result objects, JSON keys, and the numbers of cases and examples."""

import json
from pathlib import Path
from typing import Any

import thermoterm
from release import interface
from release.running import run_accepted, run_for_json, scratch_user, write_json
from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.store import catalog

# The results that the manual describes. Each is evaluated in a copy of the release's user files.
RESULTS = [
    "find('CaCO3')[0]",
    "props('H2O', T=[300, 500])",
    "balance('H2 + O2 = H2O')",
    "balance('C + O2 = CO + CO2')",
    "reaction('CaCO3 = CaO + CO2', T=[300, 1500])",
    "equilibrate({'CaCO3': 1, 'N2': 1}, T=[900, 1200])",
    "equilibrate({'CO2': 1}, 2500, only=['CO', 'CO2', 'O2'], method='gradient')",
    "check('misprinted.dat', known='none.toml', against=['nasa'])",
    "check('misprinted.dat', known='none.toml', against=['nasa']).errors[0]",
    "check('misprinted.dat', known='none.toml', against=['nasa']).write_fixed('fixed.dat')",
    "check('chemsep', only=['carbon dioxide']).not_applicable[0]",
    "compare('CO2', sources=['nasa', 'therm.dat'])",
    "compare('CO2', sources=['nasa', 'therm.dat']).substances[0]",
    "compare('CO2', sources=['nasa', 'therm.dat']).substances[0].worst",
    "convert('nasa', 'tti', 'water.tti', only=['H2O(g)'])",
    "convert('nasa', 'tti', only=['H2O(g)']).records[0]",
    "convert('nasa', 'tti', only=['H2O(g)']).records[0].errors()",
]

# Between them, these give every shape of JSON. Each is run in a copy of the release's user files.
CALCULATIONS = [
    "find CaCO3",
    "props H2O -T 300:500:100 --overlay CO2",
    "props 'UN(cr)'",
    "balance 'H2 + O2 = H2O'",
    "balance 'C + O2 = CO + CO2'",
    "reaction 'CaCO3 = CaO + CO2' -T 300:1500:600",
    "equil 'CaCO3=1 N2=1' -T 900:1200:100 --only CaCO3 CaO CO2 N2",
    "equil 'CO2=1' -T 2500 --only CO CO2 O2 --method gradient",
    "equil 'CO=1 O2=1' --hold UV -V 1L --only CO CO2 O2",
    "equil 'C=1 O2=0.1,1' -T 900 --only O2 CO",
    "equil 'NaCl=0.7 NaF=0.3' -T 1000 --solution 'melt: NaCl NaF' --only NaCl NaF",
    "equil --points runs.csv --only CO CO2 O2",
    "heat 'CH4=1 O2=2@600 N2=7.52@600' 'CO2=1 H2O=2 N2=7.52' -T 1200 --loss 10kJ",
    "heat 'Al=2 Fe2O3=1' 'Al2O3=1 Fe=2'",
    "check misprinted.dat --known none.toml --source nasa --fix -o fixed.dat",
    "check misprinted.dat --known known.toml --source nasa",
    "check chemsep --only 'carbon dioxide' --rule fluids",
    "compare 'UN(cr)' --source user --source supplement",
    "compare CO2 CH4 --source nasa --source therm.dat",
    "compare 'CH4 + O2 = H2O + CO2' --source nasa --source therm.dat",
    "compare 'CH4=1 O2=2' -T 900,1000 --source nasa --source therm.dat",
    "convert nasa --to tti --only 'H2O(g)' Air",
    "fluid benzene -T 300,400",
    "estimate CaTiO3 --source nasa",
    "estimate 1-decene --source chemsep",
    "estimate solvent --Tc 562K --Pc 4.9MPa --Tb 80C",
    "diagram ellingham Mg C -T 300:2500",
    "diagram predominance Fe --axes O2 SO2 -T 900",
    "diagram predominance CaO --axes T CO2",
    "diagram binary NaCl NaF",
    "diagram map H2O=1 -T 250:500 -P 0.001:10 --cells 8 --only H2O",
]
STORE_COMMANDS = [
    "import misprinted.dat --name other",
    "import therm.dat --preview",
    "db add 'CaTiO3(s)' --source trial --dfH -1000 --S 100 --Cp 100",
    "db edit 'UN(cr)' --note checked",
    "db copy 'CO2(g)' --into trial",
    "db copy mine other",
    "db remove 'UN(cr)'",
    "db remove mine",
    "db undo",
    "db list",
    "db list mine",
    "db order",
    "db order mine nasa",
]

_DIGITS = 10  # kept of each number
_NEGLIGIBLE_MOLES = 1e-30  # smaller amounts are most of an equilibrium's JSON, and are not kept
_PROSE = {"notes", "warnings", "message", "reason", "model", "estimated"}  # later releases may reword it
_SOLVER_DETAILS = {"certificate", "iterations", "points_solved"}  # or reach the same answer by other steps
_NOT_KEPT = _PROSE | _SOLVER_DETAILS


def evaluate(expression: str) -> object:
    return eval(expression, {name: getattr(thermoterm, name) for name in thermoterm.__all__})


def names_to_show(command: str) -> dict[str, list[str]]:
    """Return the names of a calculation's tables and plots, which `--show` takes. The default is first."""
    run_accepted(f"{command} {_saving_flags(command, 'shown.toml')}")
    report = read_case("shown.toml").case.run()
    return {"tables": list(report.tables), "plots": list(report.plots)}


def _saving_flags(command: str, case_file: str) -> str:
    """`convert` takes its first -o for the converted file."""
    return f"-o converted.txt -o {case_file}" if command.startswith("convert") else f"-o {case_file}"


def lasting_part(value: Any) -> Any:
    """Return the part of a command's JSON that later releases must reproduce."""
    if isinstance(value, float):
        return float(f"{value:.{_DIGITS}g}")
    if isinstance(value, list):
        return [lasting_part(item) for item in value]
    if not isinstance(value, dict):
        return value
    kept = {key: lasting_part(item) for key, item in value.items() if key not in _NOT_KEPT}
    if isinstance(kept.get("moles"), dict):
        kept["moles"] = {name: n for name, n in kept["moles"].items() if n is None or n > _NEGLIGIBLE_MOLES}
    return kept


def write(folder: Path) -> None:
    write_json(folder / "results.json", {text: _result(folder, text) for text in RESULTS})
    outputs = {command: _output(folder, command) for command in [*CALCULATIONS, *STORE_COMMANDS]}
    write_json(folder / "outputs.json", outputs)
    with scratch_user(folder):
        cases = sorted(Path("cases").glob("*.toml"))
        saved = {path.name: lasting_part(run_for_json(f"run {path}")) for path in cases}
    write_json(folder / "saved_cases.json.xz", saved)
    with scratch_user():
        order = catalog.default_order(catalog.stored_paths())
        results = {name: lasting_part(run_for_json(f"run {name}")) for name in examples()}
    write_json(folder / "examples.json.xz", {"source_order": order, "results": results})


def _result(folder: Path, expression: str) -> interface.Description:
    with scratch_user(folder):
        return interface.attributes(evaluate(expression))


def _output(folder: Path, command: str) -> interface.Description:
    with scratch_user(folder):
        answer = run_accepted(f"{command} --format json")
        described = {"status": answer.status, "keys": interface.json_keys(json.loads(answer.out))}
        return described | names_to_show(command) if command in CALCULATIONS else described
