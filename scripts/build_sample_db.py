"""Rebuild the bundled sources from the original files: python scripts/build_sample_db.py DATA_FOLDER"""

import sys
import tomllib
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.formation import Formation
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import CAUTION, State, Substance

SAMPLE_DB = Path(__file__).parent.parent / "sample_db"
NAMES = Path(__file__).with_name("nasa_names.toml")
DOUBTFUL = 10e3  # J/mol
UNUSABLE = "2-Methoxy-2-Methyl-Heptane"  # its entropy is so high that it would form from steam and methane
SPELLINGS = {"aluminium": "aluminum", "caesium": "cesium", "sulfur": "sulphur"}

NASA = {
    "title": "NASA Glenn thermodynamic database",
    "origin": "thermo.inp of 9/8/2021, from NASA's cea 3.3.4; see NASA/TP-2002-211556",
    "licence": "Apache-2.0; see licenses/nasa-LICENSE.txt and licenses/nasa-NOTICE.txt",
    "changes": "Rewritten as TOML, with the same numbers. Common names and CAS numbers were added, "
    "most of them from ChemSep; see licenses/chemsep-NOTICE.txt.",
}
CHEMSEP = {
    "title": "Pure fluids, adapted from the ChemSep library",
    "origin": "ChemSep v8.3 pure component data, Copyright (c) Harry Kooijman and Ross Taylor (2021)",
    "licence": "Artistic-2.0; see licenses/chemsep-LICENSE.txt",
    "changes": "Not the standard version: a part of each record, as TOML. See licenses/chemsep-NOTICE.txt.",
}
SUPPLEMENT = {
    "title": "Records that the NASA database lacks",
    "origin": "Fitted to published values; each record says which. These are not NASA's.",
}
UN_NOTES = (
    "Fitted within 0.01 J/(mol K) to the Cp of a review table (a secondary web copy, not the papers), and "
    "integrated from dfH298 = -290.3 +/- 2.2 kJ/mol and S298 = 62.68 J/(mol K).",
    "Do not extrapolate it. Cp above 1700 K is disputed (arXiv:2603.02441).",
)
UN_REFERENCES = (
    "Cp: Hayes, Thomas and Peddicord, J. Nucl. Mater. 171 (1990) 300",
    "dfH298: Johnson and Cordfunke, J. Chem. Thermodyn. 13 (1981) 273",
    "H298 - H(0): Uranium Mononitride: Heat Capacity and Thermodynamic Properties from 5 to 350 K",
)


def read_whole(path: Path) -> list[Substance]:
    reading = read_path(path, ReadOptions())
    if reading.count("skipped") or reading.count("duplicate"):
        raise SystemExit("\n".join(map(str, reading.problems)))
    return reading.records


def named(nasa: list[Substance], fluids: list[Substance]) -> list[Substance]:
    """Give the NASA records their common names and CAS numbers."""
    names = tomllib.loads(NAMES.read_text(encoding="utf-8"))
    twins = chemsep_twins(
        nasa, {fluid.label: fluid for fluid in fluids}, names["by_formula"], names["isomers"]
    )
    aliases: dict[str, list[str]] = defaultdict(list)
    for name, twin in twins.items():
        aliases[name] += [alias for alias in twin.aliases if alias != twin.fluid["structure"]]
    for alias, members in names["cited"].items():
        texts = [f"{record.name} {record.citation}".lower() for record in records_named(nasa, members)]
        if not any(alias in text for text in texts):
            raise SystemExit(f"NASA does not call any of {members} {alias}.")
        for name in members:
            aliases[name].append(alias)
    for name, alias in element_names(nasa).items():
        aliases[name] += [alias, SPELLINGS.get(alias, alias)]
    return [
        replace(
            r, aliases=tuple(dict.fromkeys(aliases[r.name])), cas=twins[r.name].cas if r.name in twins else ""
        )
        for r in nasa
    ]


def chemsep_twins(
    nasa: list[Substance], fluids: dict[str, Substance], by_formula: list[str], isomers: dict[str, list[str]]
) -> dict[str, Substance]:
    """Return the ChemSep compound of each NASA record that has one."""
    twins = {}
    for name in by_formula:
        records = [record for record in nasa if record.formula == fluids[name].formula]
        rivals = [fluid for fluid in fluids.values() if fluid.formula == fluids[name].formula]
        if not records or sum(record.is_gas for record in records) > 1:
            raise SystemExit(f"{name} is not one substance in the NASA data.")
        if len(rivals) > 1:
            raise SystemExit(f"{name} has isomers in ChemSep.")
        twins |= {record.name: fluids[name] for record in records}
    for name, members in isomers.items():
        if any(record.formula != fluids[name].formula for record in records_named(nasa, members)):
            raise SystemExit(f"{name} and {members} differ in formula.")
        twins |= dict.fromkeys(members, fluids[name])
    return twins


def element_names(nasa: list[Substance]) -> dict[str, str]:
    """Name every phase that has the formula of an element's reference state: I2 is iodine, and I is not."""
    references = {r.formula for r in nasa if len(r.formula) == 1 and r.formula.is_real and r.dfH298 == 0}
    symbols = {r.name: next(iter(r.formula.atoms), "") for r in nasa if r.formula in references}
    return {name: elements()[symbol].name.lower() for name, symbol in symbols.items() if symbol}


def records_named(nasa: list[Substance], names: list[str]) -> list[Substance]:
    records = [record for record in nasa if record.name in names]
    if missing := set(names) - {record.name for record in records}:
        raise SystemExit(f"NASA has no record {min(missing)}.")
    return records


@cache
def element_G(symbol: str) -> float:
    """Return G at 298.15 K of a mole of atoms in the element's reference state."""
    formation = Formation(Formula({symbol: 1}), open_store("nasa")).of(State(T_REF, 0, 0, 0))
    assert formation
    return -formation[1]


def with_doubts(fluid: Substance) -> Substance:
    """Say on a record when its own numbers contradict each other, and keep the worst out of equilibria."""
    computed = fluid.state(T_REF).G - sum(n * element_G(symbol) for symbol, n in fluid.formula.items())
    stated = fluid.fluid["dfG298"]
    if abs(computed - stated) < DOUBTFUL:
        return fluid
    note = (
        f"{CAUTION} its dfH and S give dfG(298.15 K) = {computed / 1e3:.1f} kJ/mol, "
        f"but ChemSep states {stated / 1e3:.1f}."
    )
    return replace(fluid, notes=(*fluid.notes, note), reactant_only=fluid.label == UNUSABLE)


def sources(data: Path) -> dict[str, str]:
    """Return the text of each bundled source, by name."""
    fluids = read_whole(data / "chemsep/ChemSep8.32.xml.xz")
    nasa = named(read_whole(data / "nasa-glenn/thermo.inp.xz"), fluids)
    (nitride,) = read_whole(data / "uranium/UN-derived.inp")
    supplement = [replace(nitride, notes=UN_NOTES, references=UN_REFERENCES)]
    return {
        "nasa": toml_source.write(nasa, NASA),
        "supplement": toml_source.write(supplement, SUPPLEMENT),
        "chemsep": toml_source.write(map(with_doubts, fluids), CHEMSEP),
    }


if __name__ == "__main__":
    for name, text in sources(Path(sys.argv[1])).items():
        (SAMPLE_DB / f"{name}.toml").write_text(text, encoding="utf-8")
