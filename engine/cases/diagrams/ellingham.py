"""`diagram ellingham`: ΔG of oxides, or other compounds, for one mole of the gas."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note

# What each kind of compound takes up one mole of.
AGENTS = {
    "oxides": "O2(g)",
    "sulfides": "S2(g)",
    "chlorides": "Cl2(g)",
    "fluorides": "F2(g)",
    "nitrides": "N2(g)",
    "carbides": "C(s)",
    "bromides": "Br2(g)",
    "iodides": "I2(g)",
    "hydrides": "H2(g)",
}


@dataclass(frozen=True, kw_only=True)
class EllinghamCase(StoreCase):
    command = "diagram ellingham"
    example = "Fe Al Mg C --plot"

    elements: tuple[str, ...] = option(
        (),
        "elements; or a compound (Fe2O3) or a pair (CO/CO2) for that line alone",
        example="Fe Al Mg C",
        positional=True,
        required=True,
        several=True,
        holds="substance",
    )
    kind: str = option("oxides", "the compounds to draw", choices=tuple(AGENTS), main=True)
    T: str = option(
        "",
        Note("temperatures; by default, from {} up", ROOM_TEMPERATURE),
        example="500:2000",
        main=True,
        quantity="temperature",
    )
    direct: bool = option(False, "form each compound from the element, not from the next lower compound")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.diagrams.ellingham_inputs import read_ellingham, table_temperatures
        from thermoterm.engine.cases.diagrams.ellingham_report import ellingham_report

        self.validate()
        kind = self.kind or "oxides"
        diagram = read_ellingham(self, kind.removesuffix("s"), AGENTS[kind], progress)
        return ellingham_report(diagram, table_temperatures(self.T, diagram.span))
