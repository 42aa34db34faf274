"""The names of the NBS records."""

import re
from collections import Counter
from collections.abc import Sequence

from bundled.kinds import NON_METALS, is_organic
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula, try_formula
from thermoterm.engine.chemistry.states import RECORD_TAGS
from thermoterm.engine.formats.nbs import Row

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "κ": "kappa", "ρ": "rho"}
_MISSPELT = {"geothite": "goethite", "ankermanite": "akermanite", "mervinite": "merwinite"}
_MISSPELT |= {"markasite": "marcasite", "myoite": "inyoite", "alum.": "soda alum"}
_MINERAL = re.compile(
    r"(?:[a-z]+ )?(?:[a-z]+(?:ite|ase|ene|line|dine|spore|beryl)|borax|trona|talc|spinel|rutile)"
)
_FILLERS = ("form", "author", "stable", "phase", "temp")
# NBS often names only a part: the anion of a salt, the ligand of a complex, or which isomer it is.
_PART_OF_A_NAME = re.compile(
    r"cis|trans|polymeric|(?:tri)?chloroacetate|hypo\w+|.*bisulfite|x denotes.*|.* form|.*<.*"
    r"|equil\.|cis.trans .*|.*crystalline|clinopyroxene|heulandite"
)


def stem_of(row: Row) -> str:
    """Return the formula as chemists write it: `(CaO)2·SiO2` becomes Ca2SiO4."""
    written = row.written
    if written[0] == "(" and written[-1] == ")" and try_formula(written[1:-1]) == row.formula:
        written = written[1:-1]
    parts = [re.sub(r"^[0-9./]+", "", part) for part in written.split("·")]
    water = written[written.rindex("·") :] if len(parts) > 1 and parts[-1] == "H2O" else ""
    oxides = [try_formula(part) for part in (parts[:-1] if water else parts)]
    if len(oxides) < 2 or not all(map(_is_simple_oxide, oxides)):
        return written
    dry = parse_formula(written.removesuffix(water))
    stem = spelt(dry, [*(symbol for symbol in dry if symbol != "O"), "O"]) + water
    return stem if try_formula(stem) == row.formula else written


def spelt(formula: Formula, order: Sequence[str]) -> str:
    return "".join(symbol + ("" if formula[symbol] == 1 else f"{formula[symbol]:g}") for symbol in order)


def common_names(row: Row) -> list[str]:
    """Return the names that mean this substance by themselves."""
    if len(row.formula) == 1 and row.dfH == 0:
        return [elements()[next(iter(row.formula))].name.lower()]
    names = []
    for text in re.split(r"; |, (?![I0-9])| \((?=[a-z ]+\)$)", row.name) + row.description.split(", "):
        text = text.rstrip("*").removesuffix(")") if "(" not in text else text.rstrip("*")
        text = _MISSPELT.get(text, text).lower()
        if _is_whole_name(text, row):
            names.append(text)
    return list(dict.fromkeys(names))


def names_of_forms(rows: Sequence[Row]) -> list[str]:
    """Name the rows of one formula and state: ZnO(cr), or Ca2SiO4(beta) and Ca2SiO4(gamma)."""
    tag = RECORD_TAGS[rows[0].phase]
    stems = [stem_of(row) for row in rows]
    uses = Counter(word for row in rows for word in set(_words_for_form(row)))
    names = []
    for row, stem in zip(rows, stems, strict=True):
        is_glass = row.state.startswith(("am", "vit"))
        form = next((word for word in _words_for_form(row) if uses[word] == 1), row.state)
        if stems.count(stem) == 1:
            names.append(f"{stem}({'am' if is_glass else tag})")
        elif row.phase != "solid" or (is_organic(stem, row.formula) and row.name):
            names.append(f"{stem},{form}({tag})")
        else:
            names.append(f"{stem}({form})")
    return names


def _words_for_form(row: Row) -> list[str]:
    """Return the words that could tell a polymorph or isomer from the others, the best first."""
    names = [name.replace(" ", "-") for name in common_names(row) if "(" not in name]
    names = [name.replace(",", "-") for name in names]
    text = "".join(_GREEK.get(letter, letter) for letter in f"{row.name} {row.description}")
    words = re.findall(r"[a-z][a-z-]{2,}\b|\bI{1,3}\b", text.partition("G-H-S")[0])
    return [*(names if len(row.formula) > 1 else []), *(word for word in words if word not in _FILLERS)]


def _is_whole_name(text: str, row: Row) -> bool:
    if len(text) < 4 or _PART_OF_A_NAME.fullmatch(text):
        return False
    is_of_a_metal = not set(row.formula) <= {*NON_METALS, "Si", "B"}
    if text != "white" and _MINERAL.fullmatch(text) and row.phase == "solid" and "C" not in row.formula:
        return True
    if text not in row.name.lower():
        return text in ("siderite", "cementite")
    if not is_of_a_metal:
        return True
    metals = [elements()[symbol].name.lower() for symbol in row.formula if symbol not in NON_METALS]
    has_metal = any(metal[:4] in text for metal in (*metals, "cuprous"))
    return (has_metal and " " in text) or bool(_MINERAL.fullmatch(text))


def _is_simple_oxide(formula: Formula | None) -> bool:
    return formula is not None and len(formula) == 2 and "O" in formula and not set(formula) <= NON_METALS
