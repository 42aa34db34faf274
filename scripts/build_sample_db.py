"""Rebuild the bundled sources from the original files: python scripts/build_sample_db.py DATA_FOLDER"""

import sys
from dataclasses import replace
from pathlib import Path

from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.thermo.substance import Substance

SAMPLE_DB = Path(__file__).parent.parent / "sample_db"

NASA = {
    "title": "NASA Glenn thermodynamic database",
    "origin": "thermo.inp of 9/8/2021, from NASA's cea 3.3.4; see NASA/TP-2002-211556",
    "licence": "Apache-2.0; see licenses/nasa-LICENSE.txt and licenses/nasa-NOTICE.txt",
    "changes": "Rewritten as TOML, with the same numbers.",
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


def sources(data: Path) -> dict[str, str]:
    """Return the text of each bundled source, by name."""
    nasa = read_whole(data / "nasa-glenn/thermo.inp.xz")
    (nitride,) = read_whole(data / "uranium/UN-derived.inp")
    supplement = [replace(nitride, notes=UN_NOTES, references=UN_REFERENCES)]
    return {"nasa": toml_source.write(nasa, NASA), "supplement": toml_source.write(supplement, SUPPLEMENT)}


if __name__ == "__main__":
    for name, text in sources(Path(sys.argv[1])).items():
        (SAMPLE_DB / f"{name}.toml").write_text(text, encoding="utf-8")
