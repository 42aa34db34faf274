"""A CALPHAD database as its file states it, whatever the format. Names are in upper case."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.calphad.expressions import DEEPEST, ExpressionError, Piecewise

if TYPE_CHECKING:
    from thermoterm.engine.calphad.values import Computed

VACANCY, WILDCARD = "VA", "*"
USUAL_R = 8.3145  # J/(mol K); pycalphad's, which differs from the SI value by 5 ppm


class Constituent(NamedTuple):
    """An element, a vacancy, or a species such as TI+4."""

    atoms: dict[str, float]
    charge: float = 0.0


class Magnetism(NamedTuple):
    factor: float  # a negative Tc or β is divided by this; 0 selects Xiong's model
    p: float  # the share of the magnetic enthalpy that is absorbed above Tc


class Parameter(NamedTuple):
    kind: str  # G, TC, BMAGN, NT, THETA, GD, LNTHETA1, THETAF1, ...
    constituents: tuple[tuple[str, ...], ...]  # for each sublattice, in the order that fixes the signs
    order: int
    value: Piecewise | Computed
    line: int
    powers: tuple[int, ...] = ()  # of each constituent, in a Kohler-Toop term


@dataclass
class PhaseRecord:
    name: str
    sites: tuple[float, ...]
    line: int
    constituents: tuple[tuple[str, ...], ...] = ()
    option: str = ""  # G gas, L liquid, Y ionic liquid, F or B for the symmetry of four sublattices
    magnetism: Magnetism | None = None
    disordered: str = ""  # the phase that is its disordered part
    never_disorders: bool = False
    groups: dict[str, int] = field(default_factory=dict)  # of the constituents, for Toop's extrapolation
    unsupported: str = ""  # why we cannot model it

    @property
    def is_liquid(self) -> bool:
        return self.option in ("L", "Y") or "LIQ" in self.name


@dataclass
class Database:
    name: str
    R: float = USUAL_R  # also stands for any function called R
    elements: dict[str, float] = field(default_factory=dict)  # the molar mass of each, in kg/mol
    species: dict[str, Constituent] = field(default_factory=dict)  # the elements and the vacancy too
    functions: dict[str, Piecewise] = field(default_factory=dict)
    function_lines: dict[str, int] = field(default_factory=dict)
    phases: dict[str, PhaseRecord] = field(default_factory=dict)
    parameters: dict[str, list[Parameter]] = field(default_factory=lambda: defaultdict(list))  # by phase
    rejected: set[str] = field(default_factory=set)  # the phases that join only when asked for
    fitted_T: tuple[float, float] = (298.15, 6000.0)
    fitted_base: tuple[str, float] | None = (
        None  # the main element of its alloys, and its least mole fraction
    )
    _sound: set[str] = field(default_factory=set, repr=False)

    def require_defined(self, value: Piecewise | Computed, within: tuple[str, ...] = ()) -> None:
        """Raise ExpressionError unless a value can be read, and so can every function that it uses."""
        if not isinstance(value, Piecewise):
            return
        for name in sorted(value.names() - self._sound):
            if name in within or len(within) > DEEPEST:
                raise ExpressionError(f"the function {name} is defined in terms of itself")
            if name in self.functions:
                self.require_defined(self.functions[name], (*within, name))
            elif name not in ("R", "RTLNP"):
                raise ExpressionError(f"the function {name} is not defined")
            self._sound.add(name)
