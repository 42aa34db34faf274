"""The aqueous species of a slop file.

A block gives its composition and its charge up to three times: in its name, its elemental formula and
its z. Each has misprints, so the name decides the atoms where it spells them, and two of the three decide
the charge.
"""

import re
from contextlib import suppress

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.structure import has_one_structure
from thermoterm.engine.constants import CALORIE, T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.slop_blocks import UNKNOWN, Block, read_formula, read_numbers
from thermoterm.engine.formats.solutes import PRINTED_SCALES, charge_text, solute_curve, with_stated_enthalpy
from thermoterm.engine.thermo.element_entropies import ENTROPIES, entropy_of_elements
from thermoterm.engine.thermo.substance import Substance

# The anions that the names of complexes abbreviate: acetate, formate, propanoate, butanoate, pentanoate,
# lactate, glycolate, oxalate, malonate, succinate, glutarate, adipate and pimelate.
LIGANDS = {
    "Ac": "CH3COO",
    "For": "HCOO",
    "Prop": "C2H5COO",
    "But": "C3H7COO",
    "Pent": "C4H9COO",
    "Lac": "C3H5O3",
    "Glyc": "C2H3O3",
    "Ox": "C2O4",
    "Mal": "C3H2O4",
    "Succ": "C4H4O4",
    "Glut": "C5H6O4",
    "Adip": "C6H8O4",
    "Pime": "C7H10O4",
}
_SMALL_MISFIT = 2e3  # J/mol
_LIGAND = re.compile(rf"\(({'|'.join(LIGANDS)})\)")
_CHARGED = re.compile(r"(.*?)(?:([+-])([0-9]?))?")
_CHARGED_ELEMENTS = re.compile(r"(.*?)(?:([+-])\(-?([0-9]{1,2})\))?(?:\(AQ\))?")


class SoluteBuilder:
    """Builds the solutes of one file, which share the entropies of their elements."""

    def __init__(self, blocks: list[Block]) -> None:
        self.repairs: list[tuple[Block, str]] = []
        self._entropies = dict(ENTROPIES)
        self._names = {block.name for block in blocks}
        for block in blocks:
            if any(symbol in block.elements for symbol in ("Np(", "Pu(", "Am(", "Cm(")):
                with suppress(InputError):
                    self._infer_entropy(block)

    def repeated_as(self, block: Block) -> str:
        """Return the later name of a species that the file has twice, as Ca(CO3),AQ and CaCO3,AQ; or ""."""
        plain = re.sub(r"\(([A-Z][A-Z0-9]*)\)(?![0-9])", r"\1", block.name)
        return plain if plain != block.name and plain in self._names else ""

    def _infer_entropy(self, block: Block) -> None:
        """Give an element with no record the entropy that its first solute implies. Reactions cancel it."""
        dfG, dfH, S, *_, z = _values(block)
        formula = _identity(block, z)[1]
        unknown = [symbol for symbol in formula if symbol not in self._entropies]
        if len(unknown) == 1 and UNKNOWN not in (dfG, dfH, S):
            others = entropy_of_elements(formula, self._entropies | {unknown[0]: 0.0})
            self._entropies[unknown[0]] = ((S + (dfG - dfH) / T_REF) * CALORIE - others) / formula[unknown[0]]

    def _structure_that_fits(self, block: Block, listed: Formula, formation: float) -> Formula | None:
        """Return the structural formula if it, and not the listed one, has the elements' entropy that the
        numbers imply. `formation` is ΔfH - ΔfG - TS, in calories."""
        structure = try_formula(block.structure.strip())
        if not structure or not self._entropies.keys() >= {*structure, *listed}:
            return None
        structure = Formula({**structure.atoms, ELECTRON: -listed.charge})
        misfits = [
            abs(formation * CALORIE + T_REF * entropy_of_elements(one, self._entropies))
            for one in (structure, listed)
        ]
        return structure if misfits[0] < _SMALL_MISFIT < misfits[1] else None

    def build(self, block: Block) -> Substance:
        dfG, dfH, S, *printed, z = _values(block)
        if UNKNOWN in (dfG, S, *printed):
            raise InputError("it lacks ΔfG, S or an HKF parameter")
        stem, formula, notes = _identity(block, z)
        if not stem and (mended := self._structure_that_fits(block, formula, dfH - dfG - T_REF * S)):
            formula, notes = (
                mended,
                [*notes, f"The file lists its elements as {block.elements}, against its ΔfH."],
            )
        parameters = [value * scale * CALORIE for value, scale in zip(printed, PRINTED_SCALES, strict=True)]
        curve = solute_curve(formula, dfG * CALORIE, S * CALORIE, parameters, self._entropies)
        word = re.sub(r"(?i),aq$", "", block.name)
        is_organic = "C" in formula and (not stem or bool(_LIGAND.search(word)))
        if stem:
            stem = re.sub(r"\(([^()]+)\)$", r"\1", stem)  # Ca(HCO3) is CaHCO3
            name, aliases = stem + charge_text(formula.charge), []
        else:
            word = word.lower() if re.search("[A-Z]{4}", word) and not re.search("[MDT]P|NAD", word) else word
            name = str(formula) if has_one_structure(formula) else f"{formula},{word}"
            aliases = [re.sub("-(?=acid)", " ", word)]
        record = Substance(
            f"{name}(aq)",
            formula,
            "aqueous",
            curve,
            label=block.name,
            citation=f"SUPCRT {block.reference}",
            aliases=tuple(aliases),
            notes=tuple(notes),
            extra={"organic": True} if is_organic else {},
        )
        self.repairs += [(block, note) for note in notes]
        return with_stated_enthalpy(record, None if dfH == UNKNOWN else dfH * CALORIE)


def _values(block: Block) -> list[float]:
    """The lines are dfG, dfH and S; a1 to a4; then c1, c2, ω and z."""
    if len(block.numbers) != 3:
        raise InputError(f"it has {len(block.numbers)} lines of numbers, not 3")
    values = []
    for (number, line), count in zip(block.numbers, (3, 4, 4), strict=True):
        line = re.sub(r"\.([0-9]{3}\.)(?!\S)", r"\1", line)  # -66.310. is -66310.
        if len(line.split()) == count + 1:
            line = re.sub(r"(?<=\s)([0-9]+) (\.[0-9])", r"\1\2", line)  # 14 .9410
        values += read_numbers(number, line, count)
    return values


def _identity(block: Block, z: float) -> tuple[str, Formula, list[str]]:
    """Return the name's formula without its charge, if it is one; the composition; and what was mended."""
    listed, listed_charge = _listed(block)
    stem, named_charge = _split(_CHARGED, re.sub(r"(?i),aq$", "", block.name))
    stem = _LIGAND.sub(lambda found: f"({LIGANDS[found[1]]})", stem)
    named = try_formula(stem)
    if not (named and named.is_real) or (listed and named.keys() != listed.keys()):  # a word, such as UREA
        stem, named = "", None
    atoms = named or listed or read_formula(block.elements)
    charges = [z, listed_charge, named_charge if named else None]
    agreed = [charge for charge in charges if charge is not None and charges.count(charge) > 1]
    if not agreed and listed_charge is not None:
        raise InputError(f"its z is {z:g}, but its formula has the charge {listed_charge:g}")
    charge = agreed[0] if agreed else z
    notes = [] if charge == z else [f"The file has z = {z:g}, against its name and its formula."]
    if listed and listed != atoms:
        notes.append(f"The file lists its elements as {block.elements}, against its name.")
    return stem, Formula({**atoms, ELECTRON: -charge}), notes


def _listed(block: Block) -> tuple[Formula | None, float | None]:
    """Return the atoms and charge of the elemental formula, if it can be read."""
    elements, charge = _split(_CHARGED_ELEMENTS, block.elements.strip())
    elements = re.sub(r"(?<=[0-9])\((?=[A-Z])", ")", re.sub(r"(?<=[A-Za-z])\)(?=\()", "", elements))
    try:
        return read_formula(elements), charge
    except InputError:
        return None, None


def _split(pattern: re.Pattern[str], text: str) -> tuple[str, float]:
    found = pattern.fullmatch(text)
    assert found
    return found[1], float(found[2] + (found[3] or "1")) + 0.0 if found[2] else 0.0
