"""Having a release write every kind of file that users keep: their store in home/, and the rest in work/.

The data come from the bundled sources and tests/formats/samples, so all of them may ship.
Values that are typed here and are not in those sources are made up for the purpose.
"""

import asyncio
import json
import lzma
import shutil
import tempfile
from pathlib import Path
from typing import Any
from unittest import mock

from release.answers import lasting_part
from release.running import run, run_accepted, run_with_editor, scratch_user, write_json
from thermoterm.engine.store import places
from thermoterm.engine.store.settings import change_settings
from thermoterm.engine.sweeps.checkpoint import Checkpoint

SAMPLES = Path(__file__).resolve().parents[2] / "tests" / "formats" / "samples"

# Each is one step of the undo history.
CHANGES = [
    "import therm.dat --name mine --transport tran.dat",
    "import table.csv --name tables",
    "db order mine nasa",
    "db edit 'UN(cr)' --dfH -296 --reference 'Suzuki and Arai, 1998' --alias mononitride",
    "db edit 'UN(cr)' --measured 'Cp 298.15K 11.43 cal/(mol K); adiabatic calorimetry'",
    "db add 'XeO(s)' --dfH -100 --S 50 --Cp '44 + 9e-3*T - 8.5e5/T^2' -T 298.15:900 "
    "--note 'Caution: made up'",
    "db add 'C6H6,own(g)' --source trial --fluid Tc=562.05K --fluid Pc=4.895MPa --fluid Tb=353.24K",
    "db copy benzene --source chemsep --into trial",
    "db copy 'SiO2(a-qz)' --into trial",
    "estimate CaTiO3 --dfH -1600 --source nasa --save",
    "db edit CO2@mine --S 200",
    "db remove CH4@mine",
    "db copy mine spare",
    "db remove spare",
    "db order nasa supplement",
]
# These are asked before each change and after the last, to tell the states of the store apart.
QUESTIONS = [
    "props 'CO2(g)' -T 1000",
    "props 'CO2(g)@tables' -T 500",
    "props 'CO2(g)@spare' -T 1000",
    "props 'CH4(g)@mine' -T 1000",
    "props 'UN(cr)' -T 350",
    "props 'XeO(s)' -T 500",
    "props 'SiO2(a-qz)@trial' -T 500",
    "props 'CaTiO3@user' -T 500",
    "db list user",
    "db list trial",
    "fluid benzene@trial -T 350",
    "fluid 'C6H6,own(g)@trial'",
]

# file in cases/: the command that saves it, with as many of its fields in use as go together
CASES = {
    "find": "find Fe --elements Fe,O --phase solid --source nasa",
    "props": "props CO2 -T 25:3025:1000C --overlay O2 --source cases/beside.dat --extrapolate "
    "--standard-pressure 1bar",
    "balance": "balance 'Fe^3+ + e- = Fe^2+'",
    "reaction": "reaction 'UO2 + 2 C + 1/2 N2 = UN + 2 CO' -T 300:2100:600 --extrapolate",
    "equil": "equil 'oil=1 O2=20:30:10@400' --hold HP -P 2atm --reactant 'oil: C12H26 -350kJ/mol' "
    "--only CO CO2 H2 H2O O2 OH C --omit C --along O2 --tolerance 1e-8 --max-iterations 300 --jobs 1",
    "equil-melt": "equil 'NaCl=0.7 NaF=0.3' -T 900:1100:100 --solution 'melt: NaCl=0.9 NaF=exp(0.1-400/T)'",
    "equil-points": "equil --points cases/runs.csv --reaction '2 CO + O2 = 2 CO2'",
    "equil-vessel": "equil --elements 'H=2 O=1' --hold TV -T 4000 -V 1m3 --ions",
    "heat": "heat 'CH4=1 O2=2@600' 'CO2=1 H2O(g)=2' -T 1200 --feed-T 400 --loss 400kJ",
    "check": "check cases/beside.dat --rule joins --ignore misprint --tolerance jump=1e-9 --strict "
    "--source nasa --only CO2 O2",
    "compare": "compare CO2 O2 --source nasa --source mine -T 300:2000",
    "convert": "convert nasa --to chemkin --only 'CO2(g)' -T 300:3000 --tolerance 2 -o cases/converted.dat",
    "fluid": "fluid benzene -T 300:500:100 --source chemsep",
    "estimate": "estimate SrTiO3 --using MgTiO3 SrO MgO --source nasa -T 300:900:300",
    "ellingham": "diagram ellingham Cu --kind sulfides -T 500:1000 --direct",
    "predominance": "diagram predominance Fe --axes O2=-30:0 SO2 -T 900 --vapour 0.1bar --omit FeS2",
    "binary": "diagram binary NaCl NaF --melt 'NaCl=0.9 NaF=exp(0.1-400/T)' -T 800:1300",
    "map": "diagram map H2O=1 -T 250:500 -P 0.001:10 --cells 8 --across P --only H2O",
}

# file: the sweep that is interrupted after its first block. The inert feed makes rows that pack well.
SWEEPS = {
    "lime.csv": "equil 'Ar=1 MgO=1:201:1 CaCO3=1' -T 1000:1198:2 --only Ar MgO(cr) CaCO3 CaO CO2 --jobs 1",
    "all-species.csv": "equil 'NaCl=1:201:1 Ar=1' -T 400:499:1 --jobs 1",
    "melt.tsv": "equil 'salt=1:201:1 NaF=1' -T 1300:1399:1 --reactant 'salt: NaCl -400kJ/mol' "
    "--solution 'melt: NaCl NaF=0.9' --only NaCl NaF --omit gas --show phases --units C --jobs 1",
    "salt.parquet": "equil 'NaCl=1:201:1' -T 400:499:1 --only 'NaCl(cr)' --jobs 1",
}

# the key of a pane: what is typed there, where a tab moves to the next field and a new line is Enter
TYPED = {
    "f1": "CaCO3",
    "f2": "C + CO2 = 2 CO\n\x1bi\x15CaCO3 = CaO + CO2\n",
    "f3": "CO2=1 \t2000:2500:250\t2atm\n",
    "f4": "Mg \n",
    "f5": "therm.dat\n",
    "f6": "phenol\n",
}
_KEY_NAMES = {"\t": "tab", "\n": "enter", "\x1b": "escape", "\x15": "ctrl+u"}


def write(folder: Path) -> None:
    with scratch_user() as scratch:
        _write_data_files()
        history = _change_store()
        _write_other_files()
        _leave_unfinished_sweeps()
        asyncio.run(_type_in_app())
        change_settings(units="C,kcal,atm", plain=True)  # as the app's dialog does
        _require_no_local_path(scratch)
        for name in ("home", "work"):
            shutil.copytree(scratch / name, folder / name, ignore=shutil.ignore_patterns("cache", "*lock"))
    for path in folder.glob("work/*.partial/*"):
        path.with_suffix(".xz").write_bytes(lzma.compress(path.read_bytes()))
        path.unlink()
    write_json(folder / "history.json.xz", history)
    write_json(folder / "typed.json", {"cases": CASES, "sweeps": SWEEPS, "app": TYPED})


def _write_data_files() -> None:
    Path("cases").mkdir()
    for name in ("therm.dat", "tran.dat", "table.csv"):
        shutil.copy(SAMPLES / name, name)
    shutil.copy("therm.dat", "cases/beside.dat")
    text = Path("therm.dat").read_text()
    Path("misprinted.dat").write_text(text.replace("-2.57426269E-06", " 2.57426269E-06"))
    for path in ("runs.csv", "cases/runs.csv"):
        Path(path).write_text("Run,T (C),P (atm),CO (mol),O2 (g)\nlean,2000,1,1,80\nrich,900,5,1,8\n")


def ask(question: str) -> Any:
    """Return what a command says of a substance or source, or None if there is none."""
    answer = run(f"{question} --format json")
    if answer.status:
        return None
    found = lasting_part(json.loads(answer.out))
    if found.get("substances") == []:  # undo leaves a source in place if it has a comment added by hand
        return None
    return {key: value for key, value in found.items() if key not in ("inputs", "sources")}


def _change_store() -> dict[str, Any]:
    states = [{question: ask(question) for question in QUESTIONS}]
    for change in CHANGES:
        run_accepted(change)
        states.append({question: ask(question) for question in QUESTIONS})
    with (places.sources_folder() / "user.toml").open("a", encoding="utf-8") as file:
        file.write("\n# A comment added by hand\n")
    run_with_editor("db edit 'XeO(s)'", 'phase = "solid"', 'phase = "solid"\ncitation = my draft')
    return {"changes": CHANGES, "states": states}


def _write_other_files() -> None:
    Path("none.toml").write_text('format = "thermoterm-known-findings"\nversion = 1\n')
    run_accepted("check misprinted.dat --source nasa --known known.toml --accept")
    run_accepted("check nasa --only AlOCl --accept")
    run_accepted(
        "convert nasa --to tti -o archive.tti --only 'H2O(g)' 'CO2(g)' 'SiO2(a-qz)' 'Al(cr)' 'Al(L)'"
    )
    for name, command in CASES.items():
        run_accepted(f"{command} -o cases/{name}.toml")
    Path("cases/converted.dat").unlink()


def _leave_unfinished_sweeps() -> None:
    add_block = Checkpoint.add

    def add_then_press_ctrl_c(*arguments: Any) -> None:
        add_block(*arguments)
        raise KeyboardInterrupt

    for name, command in SWEEPS.items():
        with mock.patch.object(Checkpoint, "add", add_then_press_ctrl_c):
            answer = run(f"{command} -o {name}")
        if answer.status != 130:
            raise RuntimeError(f"The sweep for {name} was not interrupted.\n{answer.err}")


async def _type_in_app() -> None:
    from thermoterm.tui.app.app import Thermoterm

    async with Thermoterm().run_test() as pilot:
        for pane_key, text in TYPED.items():
            await pilot.press(pane_key)
            await pilot.pause(1)
            for character in text:
                await pilot.press(_KEY_NAMES.get(character, character))
                await pilot.pause(2 if character == "\n" else 0)


def _require_no_local_path(scratch: Path) -> None:
    local = [scratch, Path(tempfile.gettempdir()), Path.home(), places.bundled_folder()]
    for path in scratch.rglob("*"):
        if path.is_file() and "cache" not in path.parts:
            content = path.read_bytes()
            if any(f"{folder}/".encode() in content for folder in local):
                raise RuntimeError(f"{path.relative_to(scratch)} holds a path of this machine.")
