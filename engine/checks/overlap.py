"""The temperatures at which two records can be compared."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.constants import T_REF

if TYPE_CHECKING:
    from thermoterm.engine.thermo.substance import Substance

SAME_TEMPERATURE = 0.01  # K; ends of ranges that are this close count as meeting
_HOTTEST = 1501.0  # K; above this, good sources disagree because they treat excited states differently


def shared_range(first: Substance, second: Substance) -> float:
    """Return the width in K over which both records have data. It is negative if their ranges are apart."""
    if not (first.spans and second.spans):
        return -1.0
    low, high = _shared_ends(first, second)
    return high - low


def comparison_temperatures(first: Substance, second: Substance) -> tuple[float, float]:
    """Return a low and a high temperature inside the range that two records share."""
    low, high = _shared_ends(first, second)
    margin = min(1.0, (high - low) / 4)  # sources may put one transition at slightly different temperatures
    cool = T_REF if low <= T_REF < high else low + margin
    return cool, max(cool, min(high - margin, _HOTTEST))


def functions_at_1_bar(record: Substance, T: float) -> tuple[float, float, float]:
    """Return Cp, H and S. Unlike `Substance.state`, this also evaluates just outside the record's range."""
    Cp, H, S = record.require_curve().at(T)
    return Cp, H, S + record.entropy_shift


def _shared_ends(first: Substance, second: Substance) -> tuple[float, float]:
    return max(first.spans[0][0], second.spans[0][0]), min(first.spans[-1][1], second.spans[-1][1])
