"""A sweep's feed and fixed conditions in words, for the title of a figure."""

from collections.abc import Sequence

from thermoterm.engine.sweeps.grid import Sweep, Variable
from thermoterm.engine.units.notes import Measure, Note, joined


def feed_and_conditions(sweep: Sweep, varied: Sequence[Variable]) -> str:
    """Return, say, `1 mol CH4 + 0.2-2 mol H2O at 1 bar`. The `varied` amounts are given as ranges."""
    feed, conditions = [], []
    for variable in sweep.variables:
        low, high = float(variable.values.min()), float(variable.values.max())
        is_varied = any(variable is one for one in varied)
        if variable.field == "amounts":
            amount = f"{low:.6g}–{high:.6g}" if is_varied else f"{low:.6g}"
            feed.append(f"{amount} {variable.unit} {variable.short_name}")
        elif not is_varied:
            value = Measure(low, variable.unit)
            is_plain = variable.name in ("T", "P")
            conditions.append(value if is_plain else Note("{} {}", _mid_sentence(variable), value))
    return Note("{} at {}", " + ".join(feed), joined(", ", conditions)) if conditions else " + ".join(feed)


def _mid_sentence(variable: Variable) -> str:
    first, space, rest = variable.name.partition(" ")
    return (first.lower() if first in ("Initial", "Feed") else first) + space + rest
