"""Finding misprints by values that we do not use: ΔfG beside ΔfH and S, or Cp beside its equation."""

from collections.abc import Mapping
from dataclasses import replace

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.thermo.substance import FAULT, Substance
from thermoterm.engine.units.notes import Measure, Note

# S(298.15 K) of the elements in their reference states, in J/K per mole of atoms. From the NBS tables.
_TABLE = """
Ac:56.5 Ag:42.5 Al:28.3 Ar:154.8 As:35.1 Au:47.4 B:5.9 Ba:62.8 Be:9.5 Bi:56.7 Br:76.1 C:5.7 Ca:41.4
Cd:51.8 Ce:72.0 Cl:111.5 Co:30.0 Cr:23.8 Cs:85.2 Cu:33.1 D:72.5 Dy:74.8 Er:73.2 Eu:77.8 F:101.4 Fe:27.3
Fr:95.4 Ga:40.9 Gd:68.1 Ge:31.1 H:65.3 He:126.2 Hf:43.6 Hg:76.0 Ho:75.3 I:58.1 In:57.8 Ir:35.5 K:64.2
Kr:164.1 La:56.9 Li:29.1 Lu:51.0 Mg:32.7 Mn:32.0 Mo:28.7 N:95.8 Na:51.2 Nb:36.4 Nd:71.5 Ne:146.3 Ni:29.9
O:102.6 Os:32.6 P:41.1 Pa:51.9 Pb:64.8 Pd:37.6 Pr:73.2 Pt:41.6 Ra:71.0 Rb:76.8 Re:36.9 Rh:31.5 Rn:176.2
Ru:28.5 S:31.8 Sb:45.7 Sc:34.6 Se:42.4 Si:18.8 Sm:69.6 Sn:51.5 Sr:52.3 Ta:41.5 Tb:73.2 Te:49.7 Th:53.4
Ti:30.6 Tl:64.2 Tm:74.0 U:50.2 V:28.9 W:32.6 Xe:169.7 Y:44.4 Yb:59.9 Zn:41.6 Zr:39.0
"""
ELEMENT_ENTROPIES = {symbol: float(S) for symbol, S in (pair.split(":") for pair in _TABLE.split())}
_GIBBS_TOLERANCE = 5000.0  # J/mol
_RED_PHOSPHORUS = 5500.0  # J/mol of P; some sets take it as the reference state, in place of white
_CP_TOLERANCE = 0.2  # relative


def gibbs_fault(
    formula: Formula, dfG: float | None, dfH: float | None, S: float | None, entropies: Mapping[str, float]
) -> str:
    """Say so if ΔfG is not ΔfH - T ΔfS at 298.15 K. Nothing tells which of the three is wrong."""
    atoms = formula.atoms
    if dfG is None or dfH is None or not S or formula.charge or set(atoms) - set(entropies):
        return ""
    gap = dfG - dfH + T_REF * (S - sum(count * entropies[symbol] for symbol, count in atoms.items()))
    if abs(gap) < max(_GIBBS_TOLERANCE, 0.001 * abs(dfG)) + _RED_PHOSPHORUS * atoms.get("P", 0):
        return ""
    return Note("its ΔfG is {} from the one that its ΔfH and S give", Measure(gap, "J/mol", ".1f"))


def cp_fault(record: Substance, stated: float | None) -> str:
    if not (stated and record.covers(T_REF)):
        return ""
    Cp = record.state(T_REF).Cp
    if abs(Cp - stated) < _CP_TOLERANCE * abs(stated):
        return ""
    values = (Measure(value, "J/(mol K)", ".2f") for value in (Cp, stated))
    return Note("its equation gives Cp(298.15 K) = {}, where it states {}", *values)


def with_fault(record: Substance, fault: str) -> Substance:
    """Keep a record out of equilibria, and have every result that uses it say why."""
    return replace(record, reactant_only=True, notes=(*record.notes, f"{FAULT} {fault.rstrip('.')}."))


def reported(record: Substance, fault: str, reading: Reading) -> Substance:
    """Return the record, marked and reported if there is a fault."""
    if not fault:
        return record
    reading.report(
        "warning", record.file, record.line, record.label, Note("{}. It joins no equilibrium", fault)
    )
    return with_fault(record, fault)
