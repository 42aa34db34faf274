"""Rebuild the bundled sources from the original files: python scripts/build_sample_db.py DATA_FOLDER

It prints the errors of the estimates, for docs/data.md.
"""

import sys
import tomllib
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

from bundled.faults import with_findings
from bundled.minerals import carried_on, measured_minerals
from bundled.nbs_rows import element_entropies
from bundled.nbs_source import Builder
from bundled.solutes import bundled_solutes
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats import nbs, toml_source
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.store.formation import Formation
from thermoterm.engine.store.places import (
    AQUEOUS_SOURCE,
    FLUIDS_SOURCE,
    MINERALS_SOURCE,
    NASA_SOURCE,
    NBS_SOURCE,
    SUPPLEMENT_SOURCE,
)
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import CAUTION, State, Substance

SAMPLE_DB = Path(__file__).parent.parent / "sample_db"
NAMES = Path(__file__).with_name("nasa_names.toml")
DOUBTFUL_DIFFERENCE = 10e3  # J/mol; a fluid whose stated and computed ΔfG differ by more gets a caution
# ChemSep's entropy for this fluid is so high that it would form from steam and methane.
KEPT_OUT_OF_EQUILIBRIA = "2-Methoxy-2-Methyl-Heptane"
OTHER_SPELLINGS = {"aluminium": "aluminum", "caesium": "cesium", "sulfur": "sulphur"}

ABOUT_NASA = {
    "title": "NASA Glenn thermodynamic database",
    "origin": "thermo.inp of 9/8/2021, from NASA's cea 3.3.4; see NASA/TP-2002-211556",
    "licence": "Apache-2.0; see licenses/nasa-LICENSE.txt and licenses/nasa-NOTICE.txt",
    "changes": "Rewritten as TOML, with the same numbers. Common names and CAS numbers were added, "
    "most of them from ChemSep; see licenses/chemsep-NOTICE.txt. Faults that `check` finds are noted.",
}
ABOUT_CHEMSEP = {
    "title": "Pure fluids, adapted from the ChemSep library",
    "origin": "ChemSep v8.3 pure component data, Copyright (c) Harry Kooijman and Ross Taylor (2021)",
    "licence": "Artistic-2.0; see licenses/chemsep-LICENSE.txt",
    "changes": "Not the standard version: a part of each record, as TOML. See licenses/chemsep-NOTICE.txt.",
}
ABOUT_SUPPLEMENT = {
    "title": "Records that the NASA database lacks",
    "origin": "Fitted to published values; each record says which. These are not NASA's.",
}
ABOUT_MINERALS = {
    "title": "Minerals, adapted from SUPCRT's slop07",
    "origin": "slop07.dat, GEOPIG, Arizona State University, doi:10.5281/zenodo.2630820; mostly from "
    "Helgeson, Delany, Nesbitt and Bird (1978)",
    "licence": "CC-BY-4.0; see licenses/minerals-LICENSE.txt",
    "changes": "Aluminous minerals were moved to NASA's corundum, and Cp is carried on beyond the data as a "
    "marked estimate. See licenses/minerals-NOTICE.txt.",
}
ABOUT_NBS = {
    "title": "The NBS tables (1982), with estimates above 298.15 K",
    "origin": "Wagman et al., J. Phys. Chem. Ref. Data 11, Suppl. 2; digital edition by the National "
    "Institute of Standards and Technology, doi:10.18434/M32124",
    "licence": "NIST open data; see licenses/nbs-NOTICE.txt",
    "changes": "Cp above 298.15 K, and S or Cp where the tables have none, are our estimates and not NIST's. "
    "See licenses/nbs-NOTICE.txt.",
}
ABOUT_AQUEOUS = {
    "title": "Solutes in water, adapted from SUPCRT's slop07",
    "origin": "slop07.dat, GEOPIG, Arizona State University, doi:10.5281/zenodo.2630820; mostly from "
    "Shock, Helgeson, Sverjensky and their co-workers (1988 to 2007)",
    "licence": "CC-BY-4.0; see licenses/minerals-LICENSE.txt",
    "changes": "The revised HKF parameters are in J, mol, K and bar, with H on NASA's scale. Faulty records "
    "were mended or left out. See licenses/aqueous-NOTICE.txt.",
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
    """Read every record of a file, and stop if any was skipped or is a duplicate."""
    reading = read_path(path, ReadOptions())
    if reading.count("skipped") or reading.count("duplicate"):
        raise SystemExit("\n".join(map(str, reading.problems)))
    return reading.records


def with_common_names(nasa: list[Substance], fluids: list[Substance]) -> list[Substance]:
    """Give the NASA records their common names and CAS numbers, as nasa_names.toml directs."""
    names = tomllib.loads(NAMES.read_text(encoding="utf-8"))
    fluids_by_name = {fluid.label: fluid for fluid in fluids}
    matches = match_by_formula(nasa, fluids_by_name, names["by_formula"])
    matches |= match_isomers(nasa, fluids_by_name, names["isomers"])
    cited, of_elements = cited_names(nasa, names["cited"]), element_names(nasa)
    named = []
    for record in nasa:
        aliases, cas = [], ""
        if match := matches.get(record.name):
            aliases += [alias for alias in match.aliases if alias != match.fluid["structure"]]
            cas = match.cas
        aliases += cited.get(record.name, [])
        if element := of_elements.get(record.name):
            aliases += [element, OTHER_SPELLINGS.get(element, element)]
        named.append(replace(record, aliases=tuple(dict.fromkeys(aliases)), cas=cas))
    return named


def match_by_formula(
    nasa: list[Substance], fluids: dict[str, Substance], fluid_names: list[str]
) -> dict[str, Substance]:
    """Return the ChemSep fluid for each NASA record of its formula. Stop if either source has isomers."""
    matches = {}
    for name in fluid_names:
        fluid = fluids[name]
        records = [record for record in nasa if record.formula == fluid.formula]
        if not records or sum(record.is_gas for record in records) > 1:
            raise SystemExit(f"{name} is not one substance in the NASA data.")
        if sum(other.formula == fluid.formula for other in fluids.values()) > 1:
            raise SystemExit(f"{name} has isomers in ChemSep.")
        for record in records:
            matches[record.name] = fluid
    return matches


def match_isomers(
    nasa: list[Substance], fluids: dict[str, Substance], isomers: dict[str, list[str]]
) -> dict[str, Substance]:
    """Return the ChemSep fluid for each NASA record listed under it. Stop if their formulas differ."""
    matches = {}
    for name, record_names in isomers.items():
        for record in records_named(nasa, record_names):
            if record.formula != fluids[name].formula:
                raise SystemExit(f"{name} and {record.name} differ in formula.")
            matches[record.name] = fluids[name]
    return matches


def cited_names(nasa: list[Substance], cited: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return each record's names that come from NASA's own text, such as quartz. Stop if one is not there."""
    aliases = defaultdict(list)
    for alias, record_names in cited.items():
        records = records_named(nasa, record_names)
        if not any(alias in f"{record.name} {record.citation}".lower() for record in records):
            raise SystemExit(f"NASA does not call any of {record_names} {alias}.")
        for name in record_names:
            aliases[name].append(alias)
    return aliases


def element_names(nasa: list[Substance]) -> dict[str, str]:
    """Name every phase that has the formula of an element's reference state: I2 is iodine, and I is not."""
    of_one_element = [record for record in nasa if len(record.formula) == 1 and record.formula.is_real]
    reference_formulas = {record.formula for record in of_one_element if record.dfH298 == 0}
    names = {}
    for record in of_one_element:
        if record.formula in reference_formulas:
            for symbol in record.formula.atoms:  # the electron has none
                names[record.name] = elements()[symbol].name.lower()
    return names


def records_named(nasa: list[Substance], names: list[str]) -> list[Substance]:
    records = [record for record in nasa if record.name in names]
    if missing := set(names) - {record.name for record in records}:
        raise SystemExit(f"NASA has no record {min(missing)}.")
    return records


@cache
def element_G(symbol: str) -> float:
    """Return G at 298.15 K of a mole of atoms in the element's reference state."""
    formation = Formation(Formula({symbol: 1}), open_store(NASA_SOURCE)).of(State(T_REF, 0, 0, 0))
    assert formation
    return -formation[1]


def with_caution(fluid: Substance) -> Substance:
    """Add a caution to a fluid whose ΔfH and S contradict its ΔfG, and keep the worst out of equilibria."""
    computed = fluid.state(T_REF).G - sum(n * element_G(symbol) for symbol, n in fluid.formula.items())
    stated = fluid.fluid["dfG298"]
    if abs(computed - stated) < DOUBTFUL_DIFFERENCE:
        return fluid
    note = (
        f"{CAUTION} its dfH and S give dfG(298.15 K) = {computed / 1e3:.1f} kJ/mol, "
        f"but ChemSep states {stated / 1e3:.1f}."
    )
    return replace(fluid, notes=(*fluid.notes, note), reactant_only=fluid.label == KEPT_OUT_OF_EQUILIBRIA)


def measured_and_builder(data: Path, earlier: list[Substance]) -> tuple[list[Substance], Builder]:
    """Return the minerals as measured, and the builder of the NBS records, fitted to those and `earlier`."""
    path = data / "nbs/NBS_Tables_with_ErratumValues.csv"
    rows = nbs.rows(path.read_text(encoding="utf-8-sig"), str(path), Reading("nbs"))
    (corundum,) = records_named(earlier, ["Al2O3(a)"])
    slop = read_path(data / "slop/slop07.dat", ReadOptions()).records
    minerals = measured_minerals(slop, corundum, element_entropies(rows))
    return minerals, Builder(rows, [*earlier, *(replace(one, source=MINERALS_SOURCE) for one in minerals)])


def sources(data: Path) -> dict[str, str]:
    """Return the text of each bundled source, by name."""
    fluids = read_whole(data / "chemsep/ChemSep8.32.xml.xz")
    nasa = with_common_names(read_whole(data / "nasa-glenn/thermo.inp.xz"), fluids)
    (nitride,) = read_whole(data / "uranium/UN-derived.inp")
    supplement = [replace(nitride, notes=UN_NOTES, references=UN_REFERENCES)]
    nasa, fluids = (with_findings(records, withhold=False) for records in (nasa, fluids))
    measured, builder = measured_and_builder(data, [*nasa, *supplement])
    print(builder.error_table())
    error = builder.heat_capacity.error_when_held()
    minerals = with_findings([carried_on(record, error) for record in measured], withhold=True)
    return {
        NASA_SOURCE: toml_source.write(nasa, ABOUT_NASA),
        MINERALS_SOURCE: toml_source.write(minerals, ABOUT_MINERALS),
        NBS_SOURCE: toml_source.write(with_findings(builder.records(fluids), withhold=True), ABOUT_NBS),
        SUPPLEMENT_SOURCE: toml_source.write(supplement, ABOUT_SUPPLEMENT),
        FLUIDS_SOURCE: toml_source.write(map(with_caution, fluids), ABOUT_CHEMSEP),
        AQUEOUS_SOURCE: aqueous_source(data),
    }


def aqueous_source(data: Path) -> str:
    slop = read_path(data / "slop/slop07.dat", ReadOptions()).records
    return toml_source.write(bundled_solutes(slop), ABOUT_AQUEOUS)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    for name, text in sources(Path(sys.argv[1])).items():
        (SAMPLE_DB / f"{name}.toml").write_text(text, encoding="utf-8")
