"""The options that give a feed as a fuel, an oxidiser and their ratio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import Case, option
from thermoterm.engine.equilibrium.definition import DEFAULT_OXIDISER
from thermoterm.engine.errors import InputError

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.definition import Reactant
    from thermoterm.engine.equilibrium.fuels.blend import Blend
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.units.ranges import Range


@dataclass(frozen=True, kw_only=True)
class FuelAndOxidiser(Case):
    fuel: str = option(
        "",
        "a name, or a feed in moles, mass or %; @T gives a substance its own temperature",
        example="CH4=0.9 C2H6=0.1",
        holds="substance",
        quantity="feed",
    )
    oxidiser: str = option(
        "",
        "the oxidiser, written like the fuel; by default Air",
        example="O2=21% N2=79%",
        holds="substance",
        flags=("--oxidiser", "--oxidizer"),
        quantity="feed",
    )
    reactant: tuple[str, ...] = option(
        (),
        "a feed substance of your own: NAME: FORMULA and its formation enthalpy, "
        "or an analysis such as wood: C=50% H=6% O=44% HHV=20MJ/kg",
        label="Reactants",
        example="oil: C12H26 -350kJ/mol",
        quantity="reactant",
    )

    def reactants(self) -> tuple[Reactant, ...]:
        """Return the user's own substances, with the fuel if that is typed as an analysis."""
        return self._fuel_and_reactants()[1]

    def sides(self) -> tuple[str, str]:
        """Return the fuel and the oxidiser, each as a name or a feed."""
        return self._fuel_and_reactants()[0], self.oxidiser.strip() or DEFAULT_OXIDISER

    def blend(self, store: Store, extrapolate: bool = False) -> Blend:
        from thermoterm.engine.equilibrium.fuels.blend import read_blend

        return read_blend(store, *self.sides(), self.reactants(), extrapolate)

    def described(self, feed: str = "") -> str:
        """Name all that is fed, for a title: the fuel in its oxidiser, and any other `feed`."""
        parts = [" in ".join(self.sides())] if self.fuel.strip() else []
        return " ".join(" with ".join(filter(str.strip, [*parts, feed])).split())

    def _fuel_and_reactants(self) -> tuple[str, tuple[Reactant, ...]]:
        from thermoterm.engine.equilibrium.fuels.blend import with_own_reactant
        from thermoterm.engine.equilibrium.parsing import parse_reactant

        return with_own_reactant(self.fuel, [parse_reactant(text) for text in self.reactant if text.strip()])


@dataclass(frozen=True, kw_only=True)
class FuelOptions(FuelAndOxidiser):
    phi: str = option(
        "", "equivalence ratios: 1 is stoichiometric, and more is rich", label="φ", example="0.5:2:0.05"
    )
    of: str = option("", "ratios of oxidiser to fuel by mass, in place of φ", label="O/F", example="2:4:0.1")

    def mixture_ratio(self) -> tuple[str, Range] | None:
        """Return which ratio was given, "phi" or "of", with its values."""
        from thermoterm.engine.units.quantities import MIXTURE_RATIO
        from thermoterm.engine.units.ranges import parse_range

        given = [(kind, text) for kind, text in (("phi", self.phi), ("of", self.of)) if text.strip()]
        if not given:
            return None
        if len(given) > 1:
            raise InputError("Give φ or O/F, not both: each sets the other.")
        if not self.fuel.strip():
            raise InputError("A mixture ratio needs a fuel, such as --fuel CH4.")
        kind, text = given[0]
        return kind, parse_range(text, MIXTURE_RATIO)
