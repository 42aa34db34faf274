"""Which rows of the NBS tables are bundled, and what is wrong with some."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from bundled.faults import Contradiction, gibbs_fault
from bundled.kinds import is_organic, simplest
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.composition import has_molar_mass
from thermoterm.engine.formats.nbs import Row
from thermoterm.engine.thermo.substance import Substance

# Misprints whose meaning the molar mass and the name leave in no doubt.
_CORRECTED = {"MgSi4O10(OH)2": "Mg3Si4O10(OH)2"}
# Wüstite and UN are in earlier sources under slightly different formulas, and must not compete with them.
_LEFT_OUT = {"FeO", "FeO0.947O", "UN0.997"}
# These crystals are printed as double formulas, but are known by half of them.
_HALVED = {
    "As4O6": "As2O3",
    "Sb4O6": "Sb2O3",
    "Ca10(PO4)6(OH)2": "Ca5(PO4)3OH",
    "Ca10(PO4)6F2": "Ca5(PO4)3F",
    "Al2O3·H2O": "AlO(OH)",
    "Al2O3·3H2O": "Al(OH)3",
}
# Rows with only ΔfH, which no other column tests. The figures are those of margins.margin at 298.15 K.
_IMPLAUSIBLE = {
    "KCaFe(CN)6·5H2O": Contradiction(
        "Its G is {} below that of any mixture of other phases, far more than any other compound's.",
        ((1740e3, "J/mol"),),
    ),
    "CaO·Al2O3·6SiO2": Contradiction(
        "NBS calls it heulandite but gives it no water, and its G is {} below anorthite and quartz.",
        ((95e3, "J/mol"),),
    ),
}


def corrected(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        if written := _CORRECTED.get(row.written):
            row = row._replace(written=written, formula=parse_formula(written))
        if row.phase == "solid" and (written := _HALVED.get(row.written)):
            values = {key: getattr(row, key) for key in ("molar_mass", "dfH", "dfG", "S", "Cp")}
            halves = {key: value and value / 2 for key, value in values.items()}
            row = row._replace(written=written, formula=parse_formula(written), **halves)
        if not (row.phase == "solid" and row.written in _LEFT_OUT):
            yield row


def element_entropies(rows: Iterable[Row]) -> dict[str, float]:
    """Return S(298.15 K) of a mole of atoms of each element, in its reference state."""
    return {
        symbol: row.S / count
        for row in rows
        if len(row.formula) == 1 and row.dfH == 0 and row.S
        for symbol, count in row.formula.items()
    }


def fault_of(row: Row, entropies: Mapping[str, float]) -> Contradiction | None:
    if row.written in _IMPLAUSIBLE:
        return _IMPLAUSIBLE[row.written]
    if row.molar_mass and not _has_mass(row):
        return Contradiction(
            f"NBS gives its molar mass as {row.molar_mass * 1e3:g} g/mol, but {row.written} weighs "
            f"{row.formula.molar_mass * 1e3:.2f}, so the formula may be misprinted."
        )
    if row.dfH is None or row.dfG is None or row.S is None:
        return None
    return gibbs_fault(row.formula, row.dfH, row.dfG, row.S, entropies)


def is_mixed_crystal(row: Row) -> bool:
    """NBS lists some quenched mixtures of salts as if they were compounds."""
    return bool(re.search("fused|fusion|aged [0-9]", row.description))


def chosen_forms(
    rows: Iterable[Row], earlier: Sequence[Substance], fluids: Sequence[Substance]
) -> list[list[Row]]:
    """Return the rows to bundle, grouped by formula and state. `earlier` are the records that rank higher."""
    groups: dict[tuple[Formula, str], list[Row]] = defaultdict(list)
    for row in rows:
        if (row.dfH is not None or row.dfG is not None) and not (
            row.residual_entropy and row.phase != "solid"
        ):
            groups[row.formula, row.phase].append(row)
    states = {(record.formula, record.phase) for record in earlier}
    formulas = {record.formula for record in earlier}
    condensed = {simplest(record.formula) for record in earlier if not record.is_gas}
    of_fluids = {fluid.formula for fluid in fluids}
    chosen = []
    for (formula, phase), forms in groups.items():
        if "C" in formula and "H" in formula and is_organic(forms[0].written, formula):
            if formula in formulas or formula in of_fluids:
                continue  # an estimate must not come before ChemSep's measured Cp, or beside another isomer
        elif formula in of_fluids and formula not in formulas:
            continue
        if (formula, phase) in states:  # hidden, but there for `--source nbs` and for comparisons
            forms = [row for row in forms if row.dfH is not None and row.S is not None]
        elif phase != "gas" and simplest(formula) in condensed:
            continue  # two sources' solid and liquid would meet at a false melting point
        if forms and (forms := _best_known(forms)):
            chosen.append(forms)
    return chosen


def _best_known(forms: list[Row]) -> list[Row]:
    """An estimated S cannot rank polymorphs. So keep those with a measured S, or else the most stable."""
    forms = [row for row in forms if row.molar_mass and _has_mass(row)] or forms
    if is_organic(forms[0].written, forms[0].formula):
        return [row for row in forms if row.dfH is not None]
    if measured := [row for row in forms if row.dfH is not None and (row.S, row.dfG) != (None, None)]:
        return measured
    forms = [row for row in forms if row.state.startswith("cr")] or forms
    if with_enthalpy := [row for row in forms if row.dfH is not None]:
        return [min(with_enthalpy, key=lambda row: row.dfH)]
    return [min(forms, key=lambda row: row.dfG)]


def completed(row: Row, of_elements: float | None) -> Row:
    """Work out S where ΔfH and ΔfG are both given. `of_elements` is the entropy of its elements."""
    if row.S is None and None not in (row.dfH, row.dfG, of_elements):
        return row._replace(S=round(of_elements + (row.dfH - row.dfG) / T_REF, 1))
    return row


def _has_mass(row: Row) -> bool:
    """An element with no standard atomic weight was given that of another isotope."""
    if row.formula.keys() & {"Tc", "Pm", "Po", "At", "Rn", "Fr", "Ra", "Ac", "Pa", "Pu"}:
        return abs(row.molar_mass / row.formula.molar_mass - 1) < 0.03
    return has_molar_mass(row.formula, row.molar_mass)
