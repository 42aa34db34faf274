"""Keeping oxidation states as they were fed.

Each state of a kept element is a pool with a balance of its own, and so is each organic compound, with its
ions, salts and complexes. A species that needs a pool which the feed lacks is left out.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.elements import ELECTRON, proper_symbol
from thermoterm.engine.chemistry.elements import elements as periodic_table
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.doubts.coverage import is_metal
from thermoterm.engine.equilibrium.aqueous.oxidation import Counts, OxidationStates, invariable_state
from thermoterm.engine.equilibrium.definition import ProblemDefinition
from thermoterm.engine.equilibrium.feed import Ingredient
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.solutes import is_organic
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.wording import listed

SLOW = ("C", "N", "S", "P", "Cl")  # whose changes of state are slow in a beaker
ALL = "all"
_OXYGEN = Formula({"O": 2})
_MOST_LIGANDS = 6

Pool = tuple[str, float] | Formula  # an element in one state, or an organic compound
Contents = dict[Pool, float]


class KeptRows(NamedTuple):
    conserved: Floats  # further rows of A
    contents: Floats  # of each ingredient, in terms of those rows
    implied: list[str]  # the elements whose balances are sums of those rows


class KeptStates:
    """The pools of a feed. `solutes` are all that its elements allow, and `named` those that `only` names."""

    def __init__(
        self,
        definition: ProblemDefinition,
        ingredients: Sequence[Ingredient],
        solutes: Sequence[Substance],
        named: Sequence[Substance],
    ) -> None:
        self._states = OxidationStates(solutes)
        self._ingredients = ingredients
        present = list(dict.fromkeys(symbol for one in ingredients for symbol in one.formula.atoms))
        variable = [symbol for symbol in present if invariable_state(symbol) is None]
        asked, freed = _symbols(definition.keep_states, variable), _symbols(definition.redox, variable)
        if ALL in definition.keep_states:
            asked -= set() if ALL in definition.redox else freed
        elif ALL in definition.redox:
            freed -= asked
        if both := asked & freed:
            raise InputError(f"{min(both)} cannot both keep its oxidation state and change it. Choose one.")
        if definition.elements and asked:
            raise InputError("A feed of elements has no oxidation states to keep. Name substances instead.")
        by_default = set() if definition.elements else set(SLOW) - freed - self._reactive(present)
        self.kept = [symbol for symbol in variable if symbol in asked or symbol in by_default]
        self._ligands = [
            self._ligand(one.formula, solutes) for one in ingredients if self.is_organic(one.formula)
        ]
        self.notes: list[str] = []
        for one in ingredients:
            if self._contents(one.formula) is None:
                self._release(one.formula, asked, f"no oxidation states could be assigned in {one.name}")
        for record in named:
            if not self.allows(record) and (lacking := self._lacking(record.formula) - asked):
                self._release(lacking, (), f"'only' names {record.name}")

    @property
    def pools(self) -> list[Pool]:
        fed = (self._contents(one.formula) or {} for one in self._ingredients)
        return list(dict.fromkeys(pool for contents in fed for pool in contents))

    def is_organic(self, formula: Formula) -> bool:
        """Tell whether a formula has carbon other than as carbonate or CO2."""
        if "C" not in formula:
            return False
        least_oxygen = 3 if any(map(is_metal, formula)) else 2
        if formula.get("O", 0) < least_oxygen * formula["C"]:
            return True
        return ("C", 4) not in (self._states.of(formula) or {})

    def allowed(self, records: Sequence[Substance]) -> list[Substance]:
        pools = set(self.pools)
        return [record for record in records if self._fits(record, pools)]

    def allows(self, record: Substance) -> bool:
        return self._fits(record, set(self.pools))

    def rows(self, records: Sequence[Substance]) -> KeptRows:
        """Return a balance for each pool of the elements that have more than one."""
        pools = self.pools
        implied = [symbol for symbol in self.kept if sum(_holds(pool, symbol) for pool in pools) > 1]
        while more := [
            symbol
            for symbol in self.kept
            if symbol not in implied
            and any(_holds(pool, symbol) and any(_holds(pool, other) for other in implied) for pool in pools)
        ]:
            implied += more
        pools = [pool for pool in pools if any(_holds(pool, symbol) for symbol in implied)]

        def matrix(contents: Sequence[Contents | None]) -> Floats:
            values = [[(own or {}).get(pool, 0.0) for pool in pools] for own in contents]
            return np.array(values).reshape(len(contents), len(pools))

        of_species = [self._contents(one.formula, one.is_solute) for one in records]
        held = {pool for own in of_species for pool in own or ()}
        for one in self._ingredients:
            for pool in (self._contents(one.formula) or {}).keys() - held:
                symbol = "C" if isinstance(pool, Formula) else pool[0]
                if any(symbol in record.formula for record in records) or isinstance(pool, Formula):
                    raise InputError(
                        f"No species holds the {symbol} of {one.name} as it was fed. "
                        f"Allow more species, or let it react with --redox {symbol}."
                    )
        of_feed = [self._contents(one.formula) for one in self._ingredients]
        return KeptRows(matrix(of_species).T, matrix(of_feed), implied)

    def described(self) -> str:
        """Say which states are kept and which may change."""
        names = [_pool_name(pool) for pool in self.pools]
        free = dict.fromkeys(
            symbol
            for one in self._ingredients
            for symbol in one.formula.atoms
            if symbol not in self.kept and self._states.is_variable(symbol) | (symbol == "C")
        )
        parts = []
        if names:
            parts.append(f"Oxidation states kept as fed: {listed(names, 12)} (--redox frees an element).")
        if free:
            parts.append(f"Free to change state: {listed(free, 12)} (--keep-states holds an element).")
        return " ".join(parts)

    def _reactive(self, present: Collection[str]) -> set[str]:
        """Oxygen oxidises sulfides, and chlorine or bleach oxidises metal ions, bromide and iodide."""
        fed = {pool for one in self._ingredients for pool in self._states.of(one.formula) or ()}
        reactive = set()
        has_oxygen = any(one.formula == _OXYGEN or is_air(one.formula) for one in self._ingredients)
        if has_oxygen and any(symbol == "S" and state < 6 for symbol, state in fed):
            reactive.add("S")
        if ("Cl", 1) in fed and any(self._states.is_variable(s) and s not in SLOW for s in present):
            reactive.add("Cl")
        return reactive

    def _release(self, symbols: Collection[str], asked: Collection[str], reason: str) -> None:
        released = [symbol for symbol in self.kept if symbol in symbols]
        if insisted := [symbol for symbol in released if symbol in asked]:
            raise InputError(f"The state of {insisted[0]} cannot be kept, since {reason}.")
        self.kept = [symbol for symbol in self.kept if symbol not in released]
        self.notes.append(f"{listed(released, 6)} may change state, since {reason}.")

    def _lacking(self, formula: Formula) -> set[str]:
        """Return the kept elements that a formula has in states which were not fed."""
        contents = self._contents(formula, True)
        if contents is None:
            return {"C"} if self.is_organic(formula) and "C" in self.kept else set(formula) & set(self.kept)
        return {"C" if isinstance(pool, Formula) else pool[0] for pool in contents.keys() - set(self.pools)}

    def _fits(self, record: Substance, pools: set[Pool]) -> bool:
        contents = self._contents(record.formula, record.is_solute)
        return contents is not None and pools.issuperset(contents)

    def _contents(self, formula: Formula, is_solute: bool = False) -> Contents | None:
        """Return what a formula takes from each pool; None if that cannot be said."""
        if not any(symbol in formula for symbol in self.kept):
            return {}
        if is_air(formula):
            return self._of_air(formula)
        if not self.is_organic(formula):
            return self._kept_part(self._states.of(formula))
        if "C" in self.kept:
            for ligand in self._ligands:
                if found := self._as_salt_of(ligand, formula, is_solute):
                    return found
        return None

    def _of_air(self, formula: Formula) -> Contents:
        states = {"N": 0.0, "C": 4.0}
        return {(s, states.get(s, 0.0)): count for s, count in formula.items() if s in self.kept}

    def _kept_part(self, states: dict[tuple[str, float], float] | None) -> Contents | None:
        return None if states is None else {pool: n for pool, n in states.items() if pool[0] in self.kept}

    def _as_salt_of(self, ligand: Formula, formula: Formula, is_solute: bool) -> Contents | None:
        """Split a formula into some of a ligand and a rest of protons, inorganic ions and water."""
        count = formula["C"] / ligand["C"]
        rest = _less(formula, ligand, count)
        others = rest.keys() - {"H", "O", ELECTRON}
        if count % 1 or any(rest[symbol] < 0 for symbol in rest.keys() - {"H", ELECTRON}):
            return None
        if (not others and (count > 1 or "O" in rest)) or (is_solute and "O" in rest and len(others) < 2):
            return None
        found = self._kept_part(self._states.of(rest, usual_only=True))
        return None if found is None else {ligand: count, **found}

    def _ligand(self, formula: Formula, solutes: Sequence[Substance]) -> Formula:
        """Return the solute of which a fed compound is an acid or a salt, or else the compound itself."""
        fitting = [
            record.formula
            for record in solutes
            if self.is_organic(record.formula)
            and not any(map(is_metal, record.formula))
            and formula["C"] <= _MOST_LIGANDS * record.formula["C"]
            and self._as_salt_of(record.formula, formula, False)
        ]

        def size(ligand: Formula) -> tuple[float, float, float]:
            heavy = sum(count for symbol, count in ligand.atoms.items() if symbol != "H")
            return heavy * formula["C"] / ligand["C"], ligand["C"], -abs(ligand.charge)

        return max(fitting, key=size, default=formula)


def has_organic_carbon(ingredients: Sequence[Ingredient], states: KeptStates) -> bool:
    """Tell whether the feed asks for organic solutes, by holding some."""
    return any(
        any(map(is_organic, one.records)) or (states.is_organic(one.formula) and not is_air(one.formula))
        for one in ingredients
    )


def is_air(formula: Formula) -> bool:
    """Air has one record, of a mean formula."""
    return "Ar" in formula and "N" in formula and "O" in formula


def _less(formula: Counts, part: Counts, count: float) -> dict[str, float]:
    rest = {symbol: formula.get(symbol, 0) - count * part.get(symbol, 0) for symbol in {*formula, *part}}
    return {symbol: left for symbol, left in sorted(rest.items()) if abs(left) > 1e-9}


def _holds(pool: Pool, symbol: str) -> bool:
    return symbol in pool if isinstance(pool, Formula) else pool[0] == symbol


def _pool_name(pool: Pool) -> str:
    if isinstance(pool, Formula):
        return f"C as {pool}"
    return f"{pool[0]}({pool[1]:+.3g})" if pool[1] else f"{pool[0]}(0)"


def _symbols(typed: Sequence[str], variable: Sequence[str]) -> set[str]:
    for symbol in typed:
        if symbol != ALL and symbol not in periodic_table():
            proper = proper_symbol(symbol)
            hint = f"Did you mean {proper}?" if proper in periodic_table() else "Give symbols, or all."
            raise InputError(f"{quoted(symbol)} is not the symbol of an element. {hint}")
        if symbol != ALL and invariable_state(symbol) is not None:
            raise InputError(f"The oxidation state of {symbol} cannot be chosen. Omit species instead.")
    return set(variable) if ALL in typed else set(typed)
