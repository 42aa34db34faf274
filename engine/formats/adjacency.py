"""The formula of a molecule from RMG's adjacency list, which has a line for each atom."""

import re

from thermoterm.engine.chemistry.elements import ELECTRON, is_element
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.errors import InputError, quoted

_ATOM = re.compile(r"[0-9]+\.?\s+(?:\*[0-9]*\s+)?(\S+)\s+([^{]*)(.*)")
_BOND_ORDERS = {"S": 1.0, "D": 2.0, "T": 3.0, "Q": 4.0, "B": 1.5, "vdW": 0.0, "H": 0.0, "R": 0.0}
_VALENCES = {"H": 1, "C": 4, "N": 3, "O": 2, "F": 1, "Si": 4, "P": 3, "S": 2, "Cl": 1, "Br": 1, "I": 1}
_OUTER_ELECTRONS = {"H": 1, "C": 4, "N": 5, "O": 6, "F": 7, "Si": 4, "P": 5, "S": 6, "Cl": 7, "Br": 7, "I": 7}
_HYDROGEN_ISOTOPES = {1: "H", 2: "D", 3: "T"}


def formula_of(adjacency_list: str) -> Formula:
    """Count the atoms. The oldest style has no `u` before the unpaired electrons, and implies hydrogen.

    >>> str(formula_of("1 O u1 p2 c0 {2,S}\\n2 H u0 p0 c0 {1,S}"))
    'HO'
    >>> str(formula_of("1 C 0 {2,S}\\n2 O 0 {1,S}"))
    'CH4O'
    """
    counts: list[tuple[str, float]] = []
    lines = [line.strip() for line in adjacency_list.splitlines() if line.strip()]
    for at, line in enumerate(lines):
        if atom := _ATOM.fullmatch(line[:1000]):
            counts += _atom(atom[1], atom[2].split(), _bond_order(atom[3]))
        elif not line.startswith(("multiplicity", "metal", "facet")) and (at or " " in line):  # else a name
            raise InputError(f"{quoted(line, 30)} in its adjacency list is not an atom")
    if not counts:
        raise InputError("its adjacency list has no atoms")
    return Formula(counts)


def _bond_order(bonds: str) -> float:
    orders = re.findall(r"\{ *[0-9]+ *, *(\w+) *\}", bonds)
    if len(orders) != bonds.count("{") or set(orders) - set(_BOND_ORDERS):
        raise InputError(f"{quoted(bonds, 30)} in its adjacency list are not plain bonds")
    return sum(_BOND_ORDERS[order] for order in orders)


def _atom(symbol: str, words: list[str], bonds: float) -> list[tuple[str, float]]:
    """Return the counts that one line adds: its atom, its charge, and any implied hydrogen."""
    if symbol == "X":
        raise InputError("it is a surface species, and only gases and bulk phases are handled")
    if symbol == "e":
        return [(ELECTRON, 1)]
    if not is_element(symbol):
        raise InputError(f"{quoted(symbol)} in its adjacency list is not an element")
    if words and re.fullmatch("[0-9][STDQV]?", words[0]):
        has_lone_pairs = len(words) > 1  # such lists name every hydrogen
        free = _VALENCES.get(symbol, 0) - int(words[0][0]) - bonds
        return [(symbol, 1), ("H", 0 if has_lone_pairs else max(int(free), 0))]
    marks = {word[0]: int(word[1:]) for word in words if re.fullmatch("[upci][+-]?[0-9]{1,3}", word)}
    if "u" not in marks:
        raise InputError(f"an atom of {symbol} in its adjacency list has no count of unpaired electrons")
    charge = marks.get("c", 0)
    if "p" in marks and _OUTER_ELECTRONS.get(symbol, 0) - 2 * marks["p"] - marks["u"] - bonds - charge >= 1:
        raise InputError(f"an atom of {symbol} in its adjacency list lacks a bond")
    if "i" in marks:
        if symbol != "H" or marks["i"] not in _HYDROGEN_ISOTOPES:
            raise InputError(f"it has the isotope {symbol}-{marks['i']}, which has no symbol")
        symbol = _HYDROGEN_ISOTOPES[marks["i"]]
    return [(symbol, 1), (ELECTRON, -charge)]
