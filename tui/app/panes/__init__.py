"""One module per pane. A pane is imported and built when it is first shown."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from thermoterm.tui.app.panes.base import Pane

# name: the commands whose cases it shows
PANES = {
    "species": ("props", "find", "fluid"),
    "reaction": ("reaction", "balance"),
    "equilibrium": ("equil",),
    "diagrams": ("diagram ellingham", "diagram predominance", "diagram binary", "diagram map", "heat"),
    "checks": ("check",),
    "compare": ("compare",),
    "data": ("convert", "estimate"),
}


def pane_type(name: str) -> type[Pane]:
    found: type[Pane] = getattr(import_module(f"{__name__}.{name}"), f"{name.capitalize()}Pane")
    return found
