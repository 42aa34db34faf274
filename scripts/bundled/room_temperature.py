"""Estimates of S and Cp at 298.15 K, fitted to the bundled substances for which they were measured."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from bundled.kinds import NON_METALS, is_organic, without_solvent
from bundled.regression import Regression, typical_error
from thermoterm.engine.chemistry.elements import atomic_mass
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.estimates.constituents import ANIONS, mismatch, usual_constituents
from thermoterm.engine.estimates.weighted_sum import Terms
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_EXACT = 1e-3  # constituents must add up to the formula this closely, unless one of them is wüstite
_PER_ATOM = 20.0  # J/(mol K): the usual size of either quantity

INCREMENTS = "increments per atom"
CONSTITUENTS = "increments and its simple compounds"
SOLVATE = "increments added to the dry salt"
FROM_GAS = "that of its gas less the entropy of vaporisation"


class Sample(NamedTuple):
    """A substance at 298.15 K, in J, mol and K. None is for what was not measured."""

    stem: str  # the formula as it is written
    formula: Formula
    phase: str
    H: float | None
    S: float | None
    Cp: float | None

    @property
    def key(self) -> tuple[Formula, str]:
        return self.formula, self.phase

    @property
    def atoms(self) -> float:
        return sum(self.formula.values())


class Prediction(NamedTuple):
    value: float
    method: str


class RoomTemperature:
    """Of several samples of one formula and state, the first that has a value is used."""

    def __init__(self, samples: Iterable[Sample]) -> None:
        self.measured: dict[str, dict[tuple[Formula, str], Sample]] = {"S": {}, "Cp": {}}
        for sample in samples:
            for quantity, known in self.measured.items():
                if getattr(sample, quantity):
                    known.setdefault(sample.key, sample)
        self._simple_solids = {
            sample.formula: _as_material(sample)
            for sample in self.measured["S"].values()
            if _is_constituent(sample)
        }
        self._regression = cache(self._fit)
        self.errors = cache(self._errors)
        self.constituents = cache(self._constituents)
        self._vaporisation = self._fit_vaporisation()

    def predict(self, sample: Sample, quantity: str) -> Prediction:
        """Estimate S or Cp without the sample's own value."""
        known = self.measured[quantity]
        value = self._by_increments(sample, quantity)
        if sample.phase == "liquid" and quantity == "S" and (heat := self._heat_of_vaporisation(sample)):
            constant, slope = self._vaporisation
            return Prediction(known[sample.formula, "gas"].S - constant - slope * heat, FROM_GAS)
        if sample.phase != "solid":
            return Prediction(value, INCREMENTS)
        dry_formula = without_solvent(sample.stem, sample.formula)[0]
        if dry_formula != sample.formula and (dry := known.get((dry_formula, "solid"))):
            return Prediction(value + getattr(dry, quantity) - self._by_increments(dry, quantity), SOLVATE)
        terms = [(n, known.get((part.formula, "solid"))) for n, part in self.constituents(sample.formula)]
        if terms and all(part for _, part in terms):
            summed = sum(n * getattr(part, quantity) for n, part in terms)
            return Prediction((value + summed) / 2, CONSTITUENTS)
        return Prediction(value, INCREMENTS)

    def relative_error(self, quantity: str, phase: str, method: str) -> float:
        return typical_error(self.errors(quantity, phase)[method])

    def _errors(self, quantity: str, phase: str) -> dict[str, list[float]]:
        """Return the relative errors of each method, each sample being left out in turn."""
        errors = defaultdict(list)
        for sample in self._samples(quantity, phase):
            value, method = self.predict(sample, quantity)
            errors[method].append(value / getattr(sample, quantity) - 1)
        return errors

    def _constituents(self, formula: Formula) -> Terms:
        """Return the simple oxides of a double oxide, or the like for another anion."""
        if len(formula) < 3 or formula.keys().isdisjoint(ANIONS):
            return []
        terms = usual_constituents(formula, self._simple_solids)
        is_exact = mismatch(formula, terms) < _EXACT
        return terms if is_exact or any(part.formula.get("Fe") == 0.95 for _, part in terms) else []

    def _samples(self, quantity: str, phase: str) -> list[Sample]:
        return [
            sample
            for sample in self.measured[quantity].values()
            if sample.phase == phase and (phase != "solid" or not is_organic(sample.stem, sample.formula))
        ]

    def _fit(self, quantity: str, phase: str) -> Regression:
        samples = {
            sample.key: (_features(sample), getattr(sample, quantity))
            for sample in self._samples(quantity, phase)
        }
        return Regression(samples, _PER_ATOM)

    def _by_increments(self, sample: Sample, quantity: str) -> float:
        if sample.phase == "gas" and quantity == "Cp" and sample.atoms == 1:
            return 2.5 * R
        return self._regression(quantity, sample.phase).predict(sample.key, _features(sample))

    def _heat_of_vaporisation(self, liquid: Sample) -> float | None:
        gas = self.measured["S"].get((liquid.formula, "gas"))
        if gas is None or gas.H is None or liquid.H is None or not 15e3 < gas.H - liquid.H < 80e3:
            return None
        return gas.H - liquid.H

    def _fit_vaporisation(self) -> tuple[float, float]:
        """Fit ΔvapS at 298.15 K as a line in ΔvapH, as in the rule of Barclay and Butler."""
        pairs = [
            (heat, self.measured["S"][liquid.formula, "gas"].S - liquid.S)
            for liquid in self._samples("S", "liquid")
            if (heat := self._heat_of_vaporisation(liquid))
        ]
        slope, constant = np.polyfit(*zip(*pairs, strict=True), 1).tolist()
        return constant, slope


def _is_constituent(sample: Sample) -> bool:
    is_simple = sample.phase == "solid" and len(sample.formula) == 2 and sample.H is not None
    return is_simple and not set(sample.formula) <= NON_METALS


def _as_material(sample: Sample) -> Material:
    curve = Tabulated((T_REF,), (sample.Cp or 0.0,), (sample.H,), (sample.S,))
    return Material(sample.stem, [Substance(sample.stem, sample.formula, "solid", curve)])


def _features(sample: Sample) -> dict[str, float]:
    return _solid_features(sample) if sample.phase == "solid" else _molecule_features(sample)


def _solid_features(sample: Sample) -> dict[str, float]:
    """As in Latimer's rule, an atom adds a + b ln(mass), and an anion's share depends on the cation."""
    dry, water, ammonia = without_solvent(sample.stem, sample.formula)
    atoms = sum(dry.values())
    features = {"trend atoms": atoms, "trend mass": _log_masses(dry)}
    features |= {"trend water": water, "trend ammonia": ammonia, **dry}
    anion = next((symbol for symbol in (*ANIONS, "Te", "C", "B", "P", "As", "Si") if symbol in dry), "metal")
    anions = dry.get(anion, 0.0)
    features[f"cations with {anion}"] = atoms - anions
    features[f"crowding of {anion}"] = anions**2 / atoms
    features[f"mass with {anion}"] = _log_masses(dry) / 4
    features |= {f"{symbol} with {anion}": count / 2 for symbol, count in dry.items() if symbol != anion}
    return features


def _molecule_features(sample: Sample) -> dict[str, float]:
    """Translation goes with ln(molar mass); rotation and vibration with the number and mass of the atoms."""
    formula, atoms = sample.formula, sample.atoms
    size = f"{atoms:g}" if atoms < 6 else "6 or more"
    return {
        "trend constant": 1.0,
        "trend molar mass": math.log(1e3 * formula.molar_mass),
        "trend atoms": atoms,
        "trend mass": _log_masses(formula),
        f"{size} atoms": 3.0,
        f"mass of {size} atoms": _log_masses(formula) / atoms,
        **formula,
    }


def _log_masses(formula: Formula) -> float:
    return sum(count * math.log(1e3 * atomic_mass(symbol)) for symbol, count in formula.items())
