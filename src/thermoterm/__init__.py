"""Chemical thermodynamics: look-ups, reactions, equilibria, checks and conversion.

The names in `__all__` are the public interface; everything under `engine` and `tui` may change.
Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from thermoterm.engine.api import find, props, reaction
    from thermoterm.engine.checks.api import check
    from thermoterm.engine.compare.api import compare
    from thermoterm.engine.convert.api import convert
    from thermoterm.engine.equilibrium.api import Equilibrium, equilibrate
    from thermoterm.engine.errors import DataError, InputError, RangeError, ThermotermError, UnknownNameError
    from thermoterm.engine.formats.reading import Table
    from thermoterm.engine.processes.flows.api import detonation, rocket, shock
    from thermoterm.engine.processes.fuel import fuel
    from thermoterm.engine.store.reactions import balance

__all__ = [
    "DataError",
    "Equilibrium",
    "InputError",
    "RangeError",
    "Table",
    "ThermotermError",
    "UnknownNameError",
    "balance",
    "check",
    "compare",
    "convert",
    "detonation",
    "equilibrate",
    "find",
    "fuel",
    "props",
    "reaction",
    "rocket",
    "shock",
]

_MODULES = {
    "api": ("find", "props", "reaction"),
    "checks.api": ("check",),
    "store.reactions": ("balance",),
    "compare.api": ("compare",),
    "convert.api": ("convert",),
    "equilibrium.api": ("Equilibrium", "equilibrate"),
    "processes.flows.api": ("detonation", "rocket", "shock"),
    "processes.fuel": ("fuel",),
    "errors": ("DataError", "InputError", "RangeError", "ThermotermError", "UnknownNameError"),
    "formats.reading": ("Table",),
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("thermoterm")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"thermoterm.engine.{module}"), name)
    raise AttributeError(f"module 'thermoterm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
