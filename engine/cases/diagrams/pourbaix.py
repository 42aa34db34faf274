"""`diagram pourbaix`: the stable form of an element in water, over pH and Eh."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note


@dataclass(frozen=True, kw_only=True)
class PourbaixCase(StoreCase):
    command = "diagram pourbaix"
    example = "Fe -T 25C --activity 1e-6 --plot"

    element: str = option(
        "",
        "the element whose solutes and solids compete; any more are ligands",
        example="Fe",
        positional=True,
        required=True,
    )
    T: str = option(
        "",
        Note("the temperature; by default {}", ROOM_TEMPERATURE),
        example="298.15",
        main=True,
        quantity="temperature",
    )
    activity: str = option(
        "", "of each solute of the element, in mol/kg; by default 1e-6", example="1e-6", main=True
    )
    ligand: tuple[str, ...] = option(
        (),
        "other elements in the water, each with its activity; by default 0.1",
        example="S=0.01",
        main=True,
        several=True,
    )
    pH: str = option(
        "", "the range of pH; by default 0:14", label="pH", example="-2:16", flags=("--pH", "--ph")
    )
    Eh: str = option(
        "", "the range of Eh in volts; by default -1.5:1.5", example="-2:2", flags=("--Eh", "--eh")
    )
    only: tuple[str, ...] = option(
        (), "the only species allowed, for each element that they hold", several=True, holds="substance"
    )
    omit: tuple[str, ...] = option((), "species to leave out", several=True, holds="substance")
    all_solids: bool = option(False, "also allow hydrides, and solids whose Gibbs energy is only an estimate")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.diagrams.pourbaix_inputs import read_pourbaix
        from thermoterm.engine.cases.diagrams.pourbaix_report import pourbaix_report

        self.validate()
        store = self.store()
        return pourbaix_report(read_pourbaix(self, store), store)
