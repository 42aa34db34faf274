"""Comparing today's JSON with a release's."""

import math
from collections.abc import Iterator
from typing import Any

# Another processor rounds differently, and so may stop the solver one step sooner or later.
RELATIVE_TOLERANCE = 1e-7
# These may be differences that are zero but for rounding, such as ΔG at a crossing. key: tolerance, in SI
_NEAR_ZERO = dict.fromkeys(("H", "G", "U", "dG", "dfH", "dfG", "H_H298", "heat", "difference"), 1e-3)
_NEAR_ZERO |= dict.fromkeys(("log10p", "log10Kf", "polygon", "x", "driving_force"), 1e-9)
# J; an adiabatic heat is 0 but for where the solver stopped, so today's may be nearer to 0
_ADIABATIC = 0.05


def differences(released: Any, today: Any, path: str = "") -> Iterator[str]:
    """Yield a line for each released value that today's JSON lacks or changes. It may have more keys."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in today:
                yield from differences(value, today[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is missing"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif not _same(released, today, path):
        yield f"{path} was {str(released)[:200]}, and is {str(today)[:200]}"


def _same(released: Any, today: Any, path: str) -> bool:
    if not (isinstance(released, float) and isinstance(today, int | float)):
        return bool(released == today)
    key = path.rpartition("/")[2].partition("[")[0]
    if key == "heat" and abs(today) <= abs(released) < _ADIABATIC:
        return True
    allowed = 0 if "/moles/" in path else _NEAR_ZERO.get(key, 0)
    return math.isclose(released, today, rel_tol=RELATIVE_TOLERANCE, abs_tol=allowed)
