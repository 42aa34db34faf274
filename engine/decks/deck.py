"""What a deck asks for, in SI. `reader.py` makes these from its text."""

from __future__ import annotations

from dataclasses import dataclass, field

FUEL, OXIDANT, NAME = "FUEL", "OXIDANT", "NAME"
ROCKET, SHOCK, DETONATION = "rocket", "shock", "detonation"


@dataclass
class DeckReactant:
    role: str  # FUEL, OXIDANT or NAME; as in CEA, a NAME counts as fuel in a mixture ratio
    name: str
    line: int
    amount: float | None = None
    by_moles: bool = False
    T: float | None = None
    energy: float | None = None  # J/mol
    is_internal_energy: bool = False
    density: float | None = None
    atoms: dict[str, float] = field(default_factory=dict)


@dataclass
class Output:
    calories: bool = False
    short: bool = False
    long: bool = False
    mass_fractions: bool = False
    transport: bool = False
    trace: float = 0.0
    plot: list[str] = field(default_factory=list)


@dataclass
class DeckProblem:
    """The datasets up to one `end`."""

    file: str
    line: int  # of its `prob`
    text: list[str]
    kind: str = ""  # tp, hp, sp, tv, uv, sv, ROCKET, SHOCK or DETONATION
    case: str = ""
    flags: set[str] = field(default_factory=set)  # equilibrium, frozen, finite, incident, reflected, ions
    # By what they give: T, P, v, h, u, s, speed, mach, pressure, subsonic, supersonic (the exits' ratios),
    # nfz, contraction and mass_flux.
    numbers: dict[str, list[float]] = field(default_factory=dict)
    ratio_kind: str = ""  # a key of fuels.ratios.RATIOS
    ratios: list[float] = field(default_factory=list)
    reactants: list[DeckReactant] = field(default_factory=list)
    only: list[str] = field(default_factory=list)
    omit: list[str] = field(default_factory=list)
    output: Output = field(default_factory=Output)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_wave(self) -> bool:
        return self.kind in (SHOCK, DETONATION)

    @property
    def uses_feed_energy(self) -> bool:
        """Whether the reactants' enthalpies, each at its own T, set the answer."""
        given = {"hp": ("h", "u"), "uv": ("h", "u"), ROCKET: ("h", "T")}.get(self.kind)
        return given is not None and self.numbers.keys().isdisjoint(given)
