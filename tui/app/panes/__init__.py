"""One module per pane. A pane is imported and built when it is first shown."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from thermoterm.tui.app.panes.base import Pane

START = "start"  # the first screen, which has no number
# name: the first words of the commands that it shows. Equilibrium also takes any that is not listed.
PANES = {
    "species": ("props", "find"),
    "reaction": ("reaction", "balance", "heat"),
    "equilibrium": ("equil",),
    "diagrams": ("diagram",),
    "checks": ("check",),
    "compare": ("compare",),
    "data": ("convert", "estimate", "fluid"),
}


def pane_of(command: str) -> str:
    return next((name for name, words in PANES.items() if command.split()[0] in words), "equilibrium")


def pane_type(name: str) -> type[Pane]:
    found: type[Pane] = getattr(import_module(f"{__name__}.{name}"), f"{name.capitalize()}Pane")
    return found
