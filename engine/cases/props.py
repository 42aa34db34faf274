"""`props`: the functions of one substance."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report


@dataclass(frozen=True, kw_only=True)
class PropsCase(StoreCase):
    command = "props"
    example = '"Na2O(c)" -T 298.15:2000:100'

    name: str = option("", "a formula or name", positional=True, required=True, holds="substance")
    T: str = option(
        "",
        "temperatures; by default, the usual part of the data's range",
        example="300:2000:100",
        main=True,
        quantity="temperature",
    )
    overlay: tuple[str, ...] = option(
        (), "other substances to draw in the plots", several=True, holds="substance"
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.props_report import props_report

        store = self.store()
        others = [store.material(name, self.extrapolate) for name in store.split_names(self.overlay)]
        return props_report(store.material(self.name, self.extrapolate), self.T, store, others)
