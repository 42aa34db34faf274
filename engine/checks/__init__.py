"""Finding the errors in thermodynamic data: one small function per rule."""

from thermoterm.engine.checks.api import check, screen

__all__ = ["check", "screen"]
