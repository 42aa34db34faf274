"""The bundled estimates against FREED, which may not ship: THERMOTERM_CORPUS must name the folder with it.

Nothing in the bundled sources was fitted to FREED. With `-v`, the worst disagreements are listed.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermoterm import InputError, equilibrate
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

TEMPERATURES = (600.0, 1000.0)
_METALS = (
    "Ag Al As Ba Be Bi Ca Cd Ce Co Cr Cs Cu Fe Ga Ge Hf Hg In K La Li Mg Mn Mo Na Nb Nd Ni Pb Sb Sc Si Sn Sr "
    "Ta Th Ti U V W Y Zn Zr"
)
METALS = _METALS.split()
BASES = {"Li2O": "Li", "Na2O": "Na", "MgO": "Mg", "CaO": "Ca", "SrO": "Sr", "BaO": "Ba"}
BASES |= {"MnO": "Mn", "CoO": "Co", "NiO": "Ni", "ZnO": "Zn", "PbO": "Pb"}
ACIDS = ("SiO2", "Al2O3", "TiO2", "Fe2O3", "Cr2O3", "WO3", "MoO3")
MAJOR = 0.02  # a phase counts if it holds this share of the atoms of some metal
OLD_DEFAULT = ["nasa", "supplement"]


class Outcome(NamedTuple):
    phases: frozenset[tuple[tuple[str, float], ...]]  # the compositions of the condensed phases
    names: str
    G: float


def feeds() -> Iterator[tuple[str, str]]:
    """Yield each kind of problem with a feed. Argon gives every one a gas phase."""
    for metal in METALS:
        yield "Oxide", f"{metal}=1 O2=2 Ar=1"
        yield "Sulfide", f"{metal}=1 S=2.2 Ar=1"
        yield "Chloride", f"{metal}=1 Cl2=3.2 Ar=1"
        yield "Roasting", f"{metal}=1 S=1 O2=3 Ar=10"
    for base, acid in product(BASES, ACIDS):
        yield "Double oxide", f"{base}=1 {acid}=1 Ar=1"


def solve(feed: str, sources: list[str] | None) -> list[Outcome | None]:
    """Return the outcome at each temperature, or None if it has none."""
    amounts = {name: float(amount) for name, amount in (item.split("=") for item in feed.split())}
    try:
        result = equilibrate(amounts, T=np.array(TEMPERATURES), P=1e5, sources=sources)
    except InputError:  # the sources lack the metal
        return [None] * len(TEMPERATURES)
    store = open_store(sources)
    records = {one.name: one for one in store.candidates(result.elements) if not one.is_gas}
    outcomes: list[Outcome | None] = []
    for moles, G, converged in zip(result.moles, result.G, result.converged, strict=True):
        present = [
            records[name]
            for name, amount in zip(result.species, moles, strict=True)
            if name in records
            and any(amount * n > MAJOR for symbol, n in records[name].formula.items() if symbol in METALS)
        ]
        phases = frozenset(_composition(record.formula) for record in present)
        names = " + ".join(record.name for record in present) or "gas"
        outcomes.append(Outcome(phases, names, G) if converged else None)
    return outcomes


def _composition(formula: Formula) -> tuple[tuple[str, float], ...]:
    """Atom fractions, so that As2O3 and As4O6 are one phase."""
    atoms = sum(formula.values())
    return tuple(sorted((symbol, round(count / atoms, 3)) for symbol, count in formula.items()))


def agreement(freed: str, verbose: bool) -> None:
    counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(5, int))
    disagreements = []
    known = {_composition(one.formula) for one in _products([*OLD_DEFAULT, freed]) if not one.is_gas}
    for kind, feed in feeds():
        outcomes = (solve(feed, sources) for sources in ([*OLD_DEFAULT, freed], OLD_DEFAULT, None))
        for T, reference, old, new in zip(TEMPERATURES, *outcomes, strict=True):
            if reference is None:
                continue
            was, now = (bool(one and one.phases == reference.phases) for one in (old, new))
            is_lacking = bool(new and not now and not new.phases <= known)
            for key in (kind, "All"):
                counts[key] += [1, was, now, is_lacking, not (now or is_lacking)]
            if new and not now:
                text = f"{feed} at {T:g} K: {new.names}, against {reference.names}"
                disagreements.append(((new.G - reference.G) / 1e3, text + (" (NASA agrees)" if was else "")))
    print(
        "| Equilibria | Points | NASA alone agrees | The default agrees | Ours has a phase that they lack "
        "| Other disagreements | Target |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind in sorted(counts, key=lambda kind: kind == "All"):
        n, was, now, lacking, other = counts[kind]
        target = "85%" if kind == "All" else ""
        print(f"| {kind} | {n} | {was / n:.0%} | {now / n:.1%} | {lacking} | {other} | {target} |")
    for excess, text in sorted(disagreements, key=lambda pair: -abs(pair[0])) if verbose else ():
        print(f"{excess:+5.0f} kJ  {text}")


def gibbs_errors(freed: str, T: float = 1000.0) -> None:
    """Compare G of each solid compound that NASA lacks, where FREED has it as a solid at T."""
    theirs, ours = _solids([freed], T), _solids(None, T)
    rows: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for formula in ours.keys() & theirs.keys():
        record = ours[formula].substance_at(T)
        if record.source not in OLD_DEFAULT and len(formula) > 1:
            error = abs(record.state(T).G - theirs[formula].state(T).G), record.error_in_G(T)
            has_entropy = not record.uncertainty or "S" not in record.uncertainty.quantities
            kind = (
                "minerals"
                if record.source == "minerals"
                else f"nbs, S {'given' if has_entropy else 'estimated'}"
            )
            for key in (kind, "All"):
                rows[key].append(error)
    print(
        f"\n| Error in G at {T:g} K, kJ/mol | Solids | Median | 90th percentile "
        "| Within the stated error | Target |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for kind in sorted(rows, key=lambda kind: (kind == "All", kind)):
        errors, stated = np.array(rows[kind]).T
        within = f"{np.mean(errors <= stated):.0%}" if kind.startswith("nbs") else ""
        median, high = np.quantile(errors, [0.5, 0.9]) / 1e3
        target = "median under 3" if kind == "All" else ""
        print(f"| {kind} | {len(errors)} | {median:.1f} | {high:.0f} | {within} | {target} |")


def _products(sources: list[str] | None) -> list[Substance]:
    return open_store(sources).candidates(elements())


def _solids(sources: list[str] | None, T: float) -> dict[Formula, Material]:
    forms = defaultdict(list)
    for record in _products(sources):
        if record.phase == "solid" and record.covers(T):
            forms[record.formula].append(record)
    return {formula: Material(records[0].name, records) for formula, records in forms.items()}


def main() -> None:
    workbook = Path(os.environ.get("THERMOTERM_CORPUS", ".")) / "data/freed/FREED-11.0-values.xlsx"
    if not workbook.is_file():
        print(f"Not run: {workbook} is missing.")
        return
    agreement(str(workbook), "-v" in sys.argv)
    gibbs_errors(str(workbook))


if __name__ == "__main__":
    main()
