"""The cost of a phase map beside a 5,000-point sweep of the same ranges: computed, and drawn at 80x24."""

import time
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.diagrams.phase_map import MapCase
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.drawing import prepare
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.terminal_plot import TerminalPlot

REPEATS = 7
# Feed, T and P. {x} and {y} stand for the 100 × 50 points of the sweep.
SYSTEMS = {
    "carbon deposition": ("CH4=1 H2O=0.2:2{y}", "600:1300{x}", "1"),
    "uranium nitride": ("UO2=1 C=2 N2=1", "1500:2500{x}", "0.01:10:log50 atm"),
    "water": ("H2O=1", "200:600{x}", "1e-6:200:log50"),
    "iron oxide and carbon": ("Fe2O3=1 C=0:4{y}", "600:2000{x}", "1"),
    "roasting pyrite": ("FeS2=1 O2=0:4{y}", "500:1800{x}", "1"),
}


def least_times(*works: Callable[[], object]) -> list[float]:
    """Take turns, so that a busy moment falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(REPEATS):
        for work, own in zip(works, times, strict=True):
            start = time.process_time()
            work()
            own.append(time.process_time() - start)
    return [min(own) for own in times]


def drawn(case: Case) -> None:
    plot = next(iter(case.run().plots.values()))()
    TerminalPlot(prepare(plot, PlotView(), Units()), 80, 20).lines()


def main() -> None:
    print("| System | Fields | Points solved | Map, ms | Sweep, ms | Ratio | Ratio, both drawn | Target |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, texts in SYSTEMS.items():
        feed, T, P = (text.format(x=":lin100", y=":lin50") for text in texts)
        case, sweep = MapCase(feed=feed, T=T, P=P), EquilibriumCase(feed=feed, T=T, P=P)
        assert sweep.sweep().size == 5000
        data = case.run().data()
        with threadpool_limits(1):
            times = least_times(case.run, sweep.run, partial(drawn, case), partial(drawn, sweep))
        fields = len({region["name"] for region in data["regions"]})
        print(
            f"| {name} | {fields} | {data['points_solved']:,} | {1e3 * times[0]:.0f} | {1e3 * times[1]:.0f} "
            f"| {times[0] / times[1]:.2f} | {times[2] / times[3]:.2f} | 1 or less |"
        )


if __name__ == "__main__":
    main()
