"""ChemSep's XML library of pure components: constants and correlations, per kmol, at 1 atm."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.fluids.correlation import FORMS
from thermoterm.engine.fluids.ideal_gas import with_ideal_gas
from thermoterm.engine.formats.pressure import named_pressure
from thermoterm.engine.formats.reading import FileError, Reading, ReadIssue, ReadOptions
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, message_of
from thermoterm.engine.units.numbers import try_number

# kg/m3: water at 60 °F, as the median ratio of the library's density equations to its specific gravities.
_WATER_DENSITY = 998.985
# our key: (tag, the unit that it must be in, factor to SI)
_CONSTANTS = {
    "Tc": ("CriticalTemperature", "K", 1.0),
    "Pc": ("CriticalPressure", "Pa", 1.0),
    "Vc": ("CriticalVolume", "m3/kmol", 1e-3),
    "Zc": ("CriticalCompressibility", "_", 1.0),
    "omega": ("AcentricityFactor", "_", 1.0),
    "Tb": ("NormalBoilingPointTemperature", "K", 1.0),
    "Tm": ("NormalMeltingPointTemperature", "K", 1.0),
    "Ttriple": ("TriplePointTemperature", "K", 1.0),
    "Ptriple": ("TriplePointPressure", "Pa", 1.0),
    "standard_density": ("SpecificGravity", "_", _WATER_DENSITY),
    "S298": ("AbsEntropy", "J/kmol/K", 1e-3),
    "dfG298": ("GibbsEnergyOfFormation", "J/kmol", 1e-3),
}
# our key: (tags, best first; the unit that they must be in; our spelling of it)
_CORRELATIONS = {
    "vapour_pressure": (("VaporPressure", "AntoineVaporPressure"), "Pa", "Pa"),
    "liquid_density": (("LiquidDensity",), "kmol/m3", "kmol/m3"),
    "heat_of_vaporisation": (("HeatOfVaporization",), "J/kmol", "J/kmol"),
    "gas_cp": (("IdealGasHeatCapacityCp", "RPPHeatCapacityCp"), "J/kmol/K", "J/(kmol K)"),
    "second_gas_cp": (("RPPHeatCapacityCp",), "J/kmol/K", "J/(kmol K)"),
}
_COMPOUND = re.compile(r"<!--.*?(?:-->|\Z)|(<compound[\s/>])", re.DOTALL)


def recognise(text: str) -> bool:
    return bool(re.search(r"<compounds?[\s>]", text[:5000])) and "<CompoundID" in text[:20000]


def read(text: str, file: str, options: ReadOptions) -> Reading:
    root = _parse(text, file)
    compounds = list(root.iter("compound"))
    P0 = options.P0 or ATM
    library = root.get("library", "")
    reading = Reading("chemsep", about={"origin": library} if library else {})
    reading.notes.append(Note("ChemSep states no standard pressure; {} was taken.", named_pressure(P0)))
    lines = _compound_lines(text)
    for at, compound in enumerate(compounds):
        name, line = _text(compound, "CompoundID"), lines[at] if at < len(lines) else 0
        try:
            record = _record(compound, P0)
        except InputError as error:
            reading.problems.append(ReadIssue("skipped", file, line, name, message_of(error)))
            continue
        reading.records.append(replace(record, file=file, line=line))
        reading.problems += [ReadIssue("repaired", file, line, name, note) for note in record.notes]
    reading.records = _with_structures(reading.records)
    return reading


def _parse(text: str, file: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    start = max(text.find("<"), 0)
    # The text is decoded already, so a declared encoding no longer holds. Lines keep their numbers.
    body = "\n" * text.count("\n", 0, start) + re.sub(r"^<\?xml[^>\n]*\?>", "", text[start:])
    try:
        root: Element = ElementTree.fromstring(body)
    except ParseError as error:
        raise FileError(file, f"is not well-formed XML: {error}.") from None
    except DefusedXmlException:
        raise FileError(file, "declares XML entities, which are not read. Remove its DOCTYPE.") from None
    return root


def _compound_lines(text: str) -> list[int]:
    """Return the line that each `<compound>` starts on, which ElementTree does not keep."""
    lines, line, at = [], 1, 0
    for found in _COMPOUND.finditer(text):
        if found[1]:
            line, at = line + text.count("\n", at, found.start()), found.start()
            lines.append(line)
    return lines


def _record(compound: Element, P0: float) -> Substance:
    name, structure = _text(compound, "CompoundID"), _text(compound, "StructureFormula")
    if not name:
        raise InputError("the compound has no CompoundID")
    formula = try_formula(re.sub(r"[-=#\s]", "", structure))
    if formula is None:
        raise InputError(f"the StructureFormula {quoted(structure)} is not a formula")
    fluid: dict[str, Any] = {"structure": structure}
    notes: list[str] = []

    def optional(tag: str, unit: str, factor: float = 1.0) -> float | None:
        try:
            return _constant(compound, tag, unit, factor)
        except InputError as error:
            notes.append(f"{error}; it was left out.")
            return None

    for key, described in _CONSTANTS.items():
        if (value := optional(*described)) is not None:
            fluid[key] = value
    for key, (tags, unit, our_unit) in _CORRELATIONS.items():
        if found := _correlation(compound, tags, unit, notes):
            fluid[key] = found | {"unit": our_unit}
    sigma, epsilon = optional("DiameterLJ", "m"), optional("EnergyLJ", "K")
    record = Substance(
        name=f"{name}(g)",
        formula=formula,
        phase="gas",
        label=name,
        citation="ChemSep pure component data",
        P0=P0,
        dfH298=_constant(compound, "HeatOfFormation", "J/kmol", 1e-3),
        stated_molar_mass=_constant(compound, "MolecularWeight", "kg/kmol", 1e-3),
        reactant_only=not all(count.is_integer() for count in formula.values()),  # air
        aliases=_plain_names(name),
        cas=_text(compound, "CAS"),
        notes=tuple(dict.fromkeys(notes)),
        lennard_jones=(sigma, epsilon) if sigma and epsilon else None,
        fluid=fluid,
    )
    try:
        return with_ideal_gas(record)
    except InputError:
        return with_ideal_gas(_without_faulty_values(record))


def _without_faulty_values(record: Substance) -> Substance:
    """Keep each constant and correlation that is sound, so that one slip does not cost the compound."""
    sound = replace(record, fluid={})
    for key, value in record.fluid.items():
        trial = replace(sound, fluid={**sound.fluid, key: value})
        try:
            with_ideal_gas(trial)
            sound = trial
        except InputError as error:
            sound = replace(sound, notes=(*sound.notes, Note("{}; it was left out.", message_of(error))))
    return sound


def _plain_names(name: str) -> tuple[str, ...]:
    """Return the name in lower case, and a straight chain's also without `n-`: `N-hexane` is `hexane`."""
    straight = re.match(r"(?i)n-((?:prop|but|pent|hex|hept|oct|non|\w*dec|\w*cos).*)", name)
    return (name.lower(), straight[1].lower()) if straight else (name.lower(),)


def _with_structures(records: list[Substance]) -> list[Substance]:
    """Let `CH3OCH3` name dimethyl ether, where the sum formula would not tell it from an isomer."""
    isomers: Counter[Formula] = Counter(record.formula for record in records)

    def named(record: Substance) -> Substance:
        structure = record.fluid["structure"]
        symbols = re.findall("[A-Z][a-z]?", structure)
        shows_structure = len(set(symbols)) < len(symbols) and try_formula(structure) == record.formula
        if shows_structure and isomers[record.formula] > 1:
            return replace(record, aliases=(*record.aliases, structure))
        return record

    return list(map(named, records))


def _text(parent: Element, tag: str) -> str:
    found = parent.find(tag)
    return "" if found is None else " ".join(found.get("value", "").split())


def _number(parent: Element, tag: str) -> float | None:
    if not (text := _text(parent, tag)):
        return None
    value = try_number(text)
    if value is None:
        raise InputError(f"{tag} in {parent.tag} is {quoted(text)}, which is not a number")
    return value


def _constant(compound: Element, tag: str, unit: str, factor: float = 1.0) -> float | None:
    value = _number(compound, tag)
    if value is None:
        return None
    _require_unit(compound.findall(tag)[0], unit)
    return float(f"{value * factor:.10g}")


def _require_unit(element: Element, unit: str) -> None:
    if (stated := element.get("units") or unit) != unit:
        raise InputError(f"{element.tag} is in {quoted(stated)}; only {unit} is read")


def _correlation(compound: Element, tags: tuple[str, ...], unit: str, notes: list[str]) -> dict[str, Any]:
    """Return the first of `tags` that has a known equation and a range, and note any that was unusable."""
    first_fault = ""
    for tag in tags:
        element = compound.find(tag)
        if element is None:
            continue
        try:
            correlation = _equation(element, unit)
        except InputError as error:
            first_fault = first_fault or str(error)
            continue
        if first_fault:
            notes.append(f"{first_fault}, so {tag} stands in.")
        return correlation
    if first_fault:
        notes.append(f"{first_fault}, and was left out.")
    return {}


def _equation(element: Element, unit: str) -> dict[str, Any]:
    equation, low, high = (_number(element, tag) for tag in ("eqno", "Tmin", "Tmax"))
    if low is None or high is None:
        raise InputError(f"{element.tag} has no range")
    if not 0 < low < high:
        raise InputError(f"{element.tag} has the range {low:g} to {high:g} K")
    if equation not in FORMS:
        raise InputError(f"{element.tag} has the unknown equation {_text(element, 'eqno')}")
    _require_unit(element, unit)
    return {"equation": int(equation or 0), "coefficients": _coefficients(element), "T": [low, high]}


def _coefficients(correlation: Element) -> list[float]:
    """Return A to E, without the zeros at the end."""
    coefficients = [_number(correlation, letter) or 0.0 for letter in "ABCDE"]
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return coefficients
