"""`diagram predominance`: the stable form of an element over partial pressures, or one of them and T."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import option
from thermoterm.engine.cases.diagrams.inputs import SpeciesCase
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note


@dataclass(frozen=True, kw_only=True)
class PredominanceCase(SpeciesCase):
    command = "diagram predominance"
    example = "Fe --axes O2 SO2 -T 900 --plot"

    element: str = option(
        "",
        "the element whose compounds compete, or a compound such as CaO",
        example="Fe",
        positional=True,
        required=True,
        holds="substance",
    )
    axes: tuple[str, ...] = option(
        (),
        "two gases, or one and T; also a ratio (CO2/CO). O2=-30:0 sets a range of log10(p/bar)",
        example="O2 SO2",
        required=True,
        main=True,
        several=True,
        holds="substance",
        quantity="axes",
    )
    T: str = option(
        "",
        Note("the temperature; as an axis, its range, by default from {} up", ROOM_TEMPERATURE),
        example="900",
        main=True,
        quantity="temperature",
    )
    fixed: tuple[str, ...] = option(
        (),
        "other gases, each at a constant pressure",
        example="SO2=0.1bar",
        several=True,
        holds="substance",
        quantity="named pressure",
    )
    vapour: str = option(
        "",
        "the pressure at which a gas of the element counts as stable; by default 1 bar",
        example="1e-4",
        quantity="pressure",
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.diagrams.predominance_inputs import read_predominance
        from thermoterm.engine.cases.diagrams.predominance_report import predominance_report

        self.validate()
        store = self.store()
        return predominance_report(read_predominance(self, store), store)
