"""One of Cantera's species, with NASA-7, NASA-9, Shomate or constant-Cp thermo, and the state that it is in.

A species comes as YAML has it, with every number still text.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import record_name
from thermoterm.engine.chemistry.states import Phase, phase_of_word
from thermoterm.engine.constants import ATM, T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.cantera_units import DEFAULT_UNITS, Units, molar_value, pressure_value
from thermoterm.engine.formats.phases import condensed_phase, guess_phase, is_solute_name
from thermoterm.engine.formats.polynomial_forms import FORMS, anchored, with_transitions
from thermoterm.engine.formats.pressure import note_stated, standard_pressure
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.formats.transport import ANGSTROM
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.units.numbers import parse_number, try_number

Node = dict[str, Any]
_GASES = ("ideal-gas", "plasma", "redlich-kwong", "peng-robinson", "pure-fluid", "ideal-gas-vpss")
_SOLUTIONS = ("hmw-electrolyte", "debye-huckel", "ideal-molal-solution")  # of solutes in water
_SURFACES = ("ideal-surface", "edge", "coverage-dependent-surface")
_SOLUTE_KEYS = ("Debye-Huckel", "electrolyte-species")
_OPEN_RANGE = (100.0, 6000.0)  # K; for a constant Cp that states no limits
_LONGEST = 500  # items or characters in one field


class Species(NamedTuple):
    node: Node
    file: str
    line: int
    outer: tuple[Node, ...]  # the mappings around it that may state units, outermost first
    heading: str  # the top of its file, where a comment may state the standard pressure

    @property
    def name(self) -> str:
        return text_or_empty(self.node.get("name"))

    @property
    def is_water(self) -> bool:
        counts = self.node.get("composition")
        if not isinstance(counts, dict) or len(counts) != 2:
            return False
        return {symbol: try_number(text_or_empty(counts[symbol])) for symbol in counts} == {"H": 2, "O": 1}


class Host(NamedTuple):
    """The Cantera phase that lists a species."""

    model: str = ""  # in lower case; empty if no phase lists the species
    has_water: bool = False  # beside other species


def read_species(
    species: Species, host: Host, among_solids: bool, options: ReadOptions, reading: Reading
) -> Substance:
    """Return the record, or raise InputError."""
    units = _units(*species.outer, species.node, species.node.get("thermo"))
    record = _record(species.node, units, species.heading, options, reading)
    phase = _phase(species, record, host, among_solids, reading)
    is_part_of_a_phase = bool(host.model and record.formula.charge) and phase not in ("gas", "aqueous")
    name = record_name(record.label, record.formula, phase)
    named = replace(record, name=name, phase=phase, reactant_only=is_part_of_a_phase)
    return with_transitions(replace(named, file=species.file, line=species.line))


def text_or_empty(value: object) -> str:
    return value[:1000] if isinstance(value, str) else ""


def _phase(species: Species, record: Substance, host: Host, among_solids: bool, reading: Reading) -> Phase:
    """Take the phase from the `phase` key that we write, the Cantera phase that lists it, or its name."""
    node, model = species.node, host.model
    if model in _SURFACES or "sites" in node:
        raise InputError("it is a surface species, and only gases and bulk phases are handled")
    if is_solute_name(record.label):
        return "aqueous"
    if model in _SOLUTIONS or (host.has_water and model not in _GASES):
        return "liquid" if species.is_water else "aqueous"
    if phase := phase_of_word(text_or_empty(node.get("phase"))):
        return phase
    if model in _GASES:
        return "gas"
    state = node.get("equation-of-state")
    has_volume = isinstance(state, dict) and state.get("model") == "constant-volume"
    is_free_ion = has_volume and not model and record.formula.charge != 0
    if is_free_ion or (any(key in node for key in _SOLUTE_KEYS) and not species.is_water):
        return "aqueous"
    if model or has_volume:
        return "liquid" if "liquid" in f"{model} {record.label}" else condensed_phase(record.label)
    reading.note("A species in no phase is taken as a gas, unless its name or entropy shows otherwise.")
    return guess_phase(record.label, record.formula, record.curve, among_solids)


def _record(node: Node, units: Units, heading: str, options: ReadOptions, reading: Reading) -> Substance:
    label, thermo = " ".join(_field(node, "name", str).split()), _field(node, "thermo", dict)
    counts = _field(node, "composition", dict)
    formula = composition.to_formula((symbol, _field(counts, symbol, str)) for symbol in counts)
    if not formula:
        raise InputError("it has no elements")
    if "charge" in node and ELECTRON not in formula:
        formula = Formula([*formula.items(), (ELECTRON, -parse_number(_number_text(node["charge"])))])
    if not label:
        raise InputError("it has no name")
    if "reference-pressure" in thermo:
        note_stated(P0 := pressure_value(_field(thermo, "reference-pressure", str), units), options, reading)
    else:
        P0 = standard_pressure(heading, ATM, options, reading)
    model = _field(thermo, "model", str).lower()
    notes = [" ".join(text_or_empty(holder.get("note")).split()) for holder in (thermo, node)]
    remarks = [note for note in notes if note]
    return Substance(
        name=label,
        formula=formula,
        phase="gas",
        curve=_constant_cp(thermo, units, reading) if model == "constant-cp" else _polynomial(thermo, model),
        label=label,
        citation=remarks[0][:200] if remarks else "",
        notes=tuple(remarks[1:]),
        P0=P0,
        lennard_jones=_lennard_jones(node.get("transport")),
        extra={"form": model} if model == "shomate" else {},
    )


def _polynomial(thermo: Node, model: str) -> Polynomial:
    if model not in ("nasa7", "nasa9", "shomate"):
        raise InputError(f"its model {quoted(thermo['model'])} is not NASA7, NASA9, Shomate or constant-cp")
    form, data = FORMS[model], _field(thermo, "data", list)
    ends = [_temperature(value) for value in _field(thermo, "temperature-ranges", list)]
    if not data or len(ends) != len(data) + 1:
        raise InputError(f"it has {len(ends)} temperatures for {len(data)} rows of data")
    if any(not isinstance(row, list) or len(row) != len(form.names) for row in data):
        raise InputError(f"each row of {form.title} data must have {len(form.names)} numbers")
    intervals = []
    for row, span in zip(data, pairwise(ends), strict=True):
        intervals.append(form.interval([parse_number(_number_text(value)) for value in row], *span))
    return Polynomial(tuple(intervals), 1.0 if model == "shomate" else R)


def _constant_cp(thermo: Node, units: Units, reading: Reading) -> Polynomial:
    H, S, Cp = (
        molar_value(_number_text(thermo.get(key, "0")), units, key != "h0") for key in ("h0", "s0", "cp0")
    )
    low = _temperature(thermo["T-min"]) if "T-min" in thermo else _OPEN_RANGE[0]
    high = _temperature(thermo["T-max"]) if "T-max" in thermo else _OPEN_RANGE[1]
    if "T-min" not in thermo or "T-max" not in thermo:
        reading.note(Note("A constant Cp with no stated limits is used over {}.", kelvin_span(*_OPEN_RANGE)))
    T0 = _temperature(thermo.get("T0", str(T_REF)))
    if T0 <= 0:
        raise InputError("T0 must be above absolute zero")
    return Polynomial((anchored(Interval(low, high, (0.0,), (Cp,), 0.0, 0.0), H, S, T0),))


def _units(*holders: object) -> Units:
    """Return the units of bare numbers: those of the innermost `units` mapping, or Cantera's defaults."""
    units = dict(DEFAULT_UNITS)
    for holder in holders:
        if isinstance(holder, dict) and isinstance(stated := holder.get("units"), dict):
            units |= {key: _number_text(stated[key]) for key in DEFAULT_UNITS if key in stated}
    return units


def _temperature(value: object) -> float:
    text = _number_text(value).removesuffix("K").strip()
    T = limits.TEMPERATURE if text.lstrip(".").lower() == "inf" else parse_number(text)
    if T < 0:
        raise InputError(Note("it has a temperature of {}", kelvin(T)))
    return min(T, limits.TEMPERATURE)


def _lennard_jones(transport: object) -> tuple[float, float] | None:
    if not isinstance(transport, dict):
        return None
    diameter = try_number(text_or_empty(transport.get("diameter")))
    depth = try_number(text_or_empty(transport.get("well-depth")))
    return (diameter * ANGSTROM, depth) if diameter and depth else None


def _field(node: Node, key: str, kind: type) -> Any:
    if not isinstance(node.get(key), kind) or len(node[key]) > _LONGEST:
        raise InputError(f"its {quoted(key)} is {'not as Cantera writes it' if key in node else 'missing'}")
    return node[key]


def _number_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("it has a list or a mapping in place of a number")
    return value[:_LONGEST]
