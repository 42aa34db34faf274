"""Bisection in plain Python: importing SciPy would take longer than the whole look-up."""

from collections.abc import Callable


def bisect_change(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """Return the first point, to rounding, where `holds` fails on the way from `inside` to `outside`."""
    while abs(outside - inside) > 1e-12 * abs(inside):
        middle = (inside + outside) / 2
        if holds(middle):
            inside = middle
        else:
            outside = middle
    return outside
