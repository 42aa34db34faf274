"""Cantera's YAML: species with NASA-7, NASA-9, Shomate or constant-Cp thermo."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from thermoterm.engine import limits
from thermoterm.engine.chemistry.naming import record_name
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.states import Phase, phase_of_word
from thermoterm.engine.constants import ATM, T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.headings import molar_unit
from thermoterm.engine.formats.phases import condensed_phase, guess_phase, is_solute_name
from thermoterm.engine.formats.polynomial_forms import FORMS, anchored, with_transitions
from thermoterm.engine.formats.pressure import note_stated, standard_pressure
from thermoterm.engine.formats.reading import FileError, NoDataError, Reading, ReadOptions
from thermoterm.engine.formats.transport import ANGSTROM
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.units.numbers import parse_number, try_number
from thermoterm.engine.units.quantities import PRESSURE

Node = dict[str, Any]
_MODEL = re.compile(r"\bmodel\"?: *[\"']?(?:NASA[79]|Shomate|constant-cp)\b", re.IGNORECASE)
_SECTION = re.compile(r"^(?:species|phases): *(?:#.*)?\n", re.MULTILINE)
_GASES = ("ideal-gas", "plasma", "redlich-kwong", "peng-robinson", "pure-fluid")
_SOLUTIONS = ("hmw-electrolyte", "debye-huckel", "ideal-molal-solution")  # of solutes in water
_SURFACES = ("ideal-surface", "edge", "coverage-dependent-surface")
_OPEN_RANGE = (100.0, 6000.0)  # K; for a constant Cp that states no limits
_MOST_REPAIRS = 20  # each costs a new pass over the file
_LONGEST = 500  # items or characters in one field
_BASE_UNITS = {"energy": "J", "quantity": "kmol", "pressure": "Pa"}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\xa0\u2028\u2029\ufffe\uffff]")


def recognise(text: str) -> bool:
    return bool(_SECTION.search(text, 0, 2**22) or ("composition" in text and _MODEL.search(text)))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("cantera")
    root = _document(_with_tabs_expanded(_UNPRINTABLE.sub(" ", text)), file, reading)
    species = list(_species(root, file, reading))
    if not species and not reading.problems:
        raise NoDataError(
            file, "defines no species of its own. Give the YAML file that its phases take them from."
        )
    models = _phase_models(root, species)
    tagged = sum(split_name(_name(node)[:200]).tag not in ("", "g", "G") for _, node in species)
    is_list_of_solids = tagged > 0.9 * len(species) > 5  # as nasa_condensed.yaml is
    for _, node in species:
        try:
            record = _record(node, _units(root, node), text, options, reading)
            phase = _phase(node, record, models.get(record.label), is_list_of_solids, reading)
            named = replace(record, name=record_name(record.label, record.formula, phase), phase=phase)
            reading.keep(with_transitions(replace(named, file=file, line=node.line)))
        except InputError as error:
            reading.skip(file, node.line, _name(node), error)
    return reading


def _with_tabs_expanded(text: str) -> str:
    """YAML forbids the tabs that editors indent with, so try the widths that they usually stand for."""
    from thermoterm.engine.formats.yaml_tree import YamlError, parse

    if not re.search(r"^ *\t", text, re.MULTILINE):
        return text
    for width in (2, 4, 8):
        with suppress(YamlError):
            parse(spaced := text.expandtabs(width))
            return spaced
    return text


def _document(text: str, file: str, reading: Reading) -> Node:
    """Parse the file, leaving out each list item that is not valid YAML so that the rest is kept."""
    from thermoterm.engine.formats.yaml_tree import YamlError, parse

    for _ in range(_MOST_REPAIRS):
        try:
            root = parse(text)
        except YamlError as error:
            fault, lines = error, text.split("\n")
            if not (item := _item_around(lines, min(error.line, len(lines)) - 1)):
                break
            if name := re.search(r"name: *(\S+)", lines[item.start]):
                reading.report("skipped", file, error.line, name[1], error)
            else:
                reading.report("warning", file, error.line, "", error)
            lines[item.start : item.stop] = [""] * len(item)  # later lines keep their numbers
            text = "\n".join(lines)
        else:
            return root if isinstance(root, dict) else {}
    hint = " Indent with spaces, not tabs." if "\t" in text else ""
    raise FileError(file, f"{fault}.{hint}", fault.line)


def _item_around(lines: list[str], at: int) -> range | None:
    """Return the indices of the top-level list item that holds the line `at`, if it is in one."""
    first_item = next((line for line in lines if re.match(r" *- +[\w{]", line)), "")
    indent = first_item[: first_item.find("-")]
    item_or_section = re.compile(rf"{indent}- |[^\s#-][\w-]*:")
    start = next((i for i in range(at, -1, -1) if item_or_section.match(lines[i])), None)
    if start is None or not lines[start].lstrip().startswith("-"):
        return None
    end = next((i for i in range(start + 1, len(lines)) if item_or_section.match(lines[i])), len(lines))
    return range(start, end)


def _species(root: Node, file: str, reading: Reading) -> Iterator[tuple[str, Any]]:
    """Yield each species with its section, which may have any name. One that an alias repeats comes once."""
    sections = {id(items): name for name, items in reversed(root.items()) if name != "phases"}
    for section in reversed(sections.values()):
        items = _list(root[section])
        if section != "species" and not any(map(_is_species, items)):
            continue
        for item in _without_repeats(items):
            if isinstance(item, dict):
                yield section, item
            else:
                reading.report("skipped", file, 0, "", f"an item of {quoted(section)} is not a species")


def _is_species(item: object) -> bool:
    return isinstance(item, dict) and "composition" in item and "thermo" in item


def _phase_models(root: Node, species: list[tuple[str, Any]]) -> dict[str, str]:
    """Return the thermo model of the first phase that holds each species, by the species' name."""
    names_by_section: dict[str, list[str]] = defaultdict(list)
    for section, node in species:
        names_by_section[section].append(_name(node))
    models: dict[str, str] = {}
    seen: set[int] = set()
    for phase in _list(root.get("phases")):
        if isinstance(phase, dict):
            for name in _listed_names(phase.get("species", "all"), names_by_section, seen):
                models.setdefault(name, _text_or_empty(phase.get("thermo")).lower())
    return models


def _listed_names(entry: Any, names_by_section: dict[str, list[str]], seen: set[int]) -> Iterator[str]:
    """Yield the species in a phase's `species` entry: names, `all`, or mappings from a section to either.

    `seen` holds the lists that were gone through already, so that aliases cannot multiply the work.
    """
    pending = [("species", entry)]
    while pending:
        section, item = pending.pop()
        if item == "all":
            item = names_by_section[section]
        if isinstance(item, str):
            yield item
        elif id(item) not in seen:
            seen.add(id(item))
            pending += item.items() if isinstance(item, dict) else [(section, inner) for inner in item]


def _without_repeats(items: list[Any]) -> list[Any]:
    return list({id(item): item for item in items}.values())


def _text_or_empty(value: object) -> str:
    return value[:1000] if isinstance(value, str) else ""


def _name(node: Node) -> str:
    return _text_or_empty(node.get("name"))


def _phase(node: Node, record: Substance, model: str | None, among_solids: bool, reading: Reading) -> Phase:
    """Take the phase from the `phase` key that we write, the Cantera phase that lists it, or its name."""
    if model in _SURFACES or "sites" in node:
        raise InputError("it is a surface species, and only gases and bulk phases are handled")
    if is_solute_name(record.label) or (model in _SOLUTIONS and str(record.formula) != "H2O"):
        return "aqueous"
    if phase := phase_of_word(_text_or_empty(node.get("phase"))):
        return phase
    if model in _GASES:
        return "gas"
    state = node.get("equation-of-state")
    if model or (isinstance(state, dict) and state.get("model") == "constant-volume"):
        return "liquid" if "liquid" in f"{model} {record.label}" else condensed_phase(record.label)
    reading.note("A species in no phase is taken as a gas, unless its name or entropy shows otherwise.")
    return guess_phase(record.label, record.formula, record.curve, among_solids)


def _record(
    node: Node, units: dict[str, str], text: str, options: ReadOptions, reading: Reading
) -> Substance:
    label, thermo = " ".join(_field(node, "name", str).split()), _field(node, "thermo", dict)
    counts = _field(node, "composition", dict)
    formula = composition.to_formula((symbol, _field(counts, symbol, str)) for symbol in counts)
    if not formula:
        raise InputError("it has no elements")
    if not label:
        raise InputError("it has no name")
    if "reference-pressure" in thermo:
        note_stated(P0 := _pressure(_field(thermo, "reference-pressure", str), units), options, reading)
    else:
        P0 = standard_pressure(text[:2000], ATM, options, reading)
    model = _field(thermo, "model", str).lower()
    notes = [" ".join(_text_or_empty(holder.get("note")).split()) for holder in (thermo, node)]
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


def _constant_cp(thermo: Node, units: dict[str, str], reading: Reading) -> Polynomial:
    H, S, Cp = (_molar(_number_text(thermo.get(key, "0")), units, key != "h0") for key in ("h0", "s0", "cp0"))
    low = _temperature(thermo["T-min"]) if "T-min" in thermo else _OPEN_RANGE[0]
    high = _temperature(thermo["T-max"]) if "T-max" in thermo else _OPEN_RANGE[1]
    if "T-min" not in thermo or "T-max" not in thermo:
        reading.note(Note("A constant Cp with no stated limits is used over {}.", kelvin_span(*_OPEN_RANGE)))
    T0 = _temperature(thermo.get("T0", str(T_REF)))
    if T0 <= 0:
        raise InputError("T0 must be above absolute zero")
    return Polynomial((anchored(Interval(low, high, (0.0,), (Cp,), 0.0, 0.0), H, S, T0),))


def _units(root: Node, node: Node) -> dict[str, str]:
    """Return the units of a species' bare numbers: the innermost `units` mapping's, or Cantera's defaults."""
    units = dict(_BASE_UNITS)
    for holder in (root, node, node.get("thermo")):
        if isinstance(holder, dict) and isinstance(stated := holder.get("units"), dict):
            units |= {key: _number_text(stated[key]) for key in _BASE_UNITS if key in stated}
    return units


def _molar(text: str, units: dict[str, str], per_kelvin: bool) -> float:
    number, _, written = text.strip().partition(" ")
    if not written:
        written = f"{units['energy']}/{units['quantity']}" + ("/K" if per_kelvin else "")
    unit = molar_unit(written)
    if unit is None or unit.per_mass or unit.per_kelvin != per_kelvin:
        raise InputError(
            f"the unit {quoted(written)} is not understood; use J, kJ, cal or kcal per mol or kmol"
        )
    return parse_number(number) * unit.factor


def _pressure(text: str, units: dict[str, str]) -> float:
    number, _, written = text.strip().partition(" ")
    unit = PRESSURE.unit(written or units["pressure"])
    if unit is None or parse_number(number) <= 0:
        raise InputError(f"the reference pressure {quoted(text)} is not understood")
    return parse_number(number) * unit.factor


def _temperature(value: object) -> float:
    text = _number_text(value).removesuffix("K").strip()
    T = limits.TEMPERATURE if text.lstrip(".").lower() == "inf" else parse_number(text)
    if T < 0:
        raise InputError(Note("it has a temperature of {}", kelvin(T)))
    return min(T, limits.TEMPERATURE)


def _lennard_jones(transport: object) -> tuple[float, float] | None:
    if not isinstance(transport, dict):
        return None
    diameter = try_number(_text_or_empty(transport.get("diameter")))
    depth = try_number(_text_or_empty(transport.get("well-depth")))
    return (diameter * ANGSTROM, depth) if diameter and depth else None


def _field(node: Node, key: str, kind: type) -> Any:
    if not isinstance(node.get(key), kind) or len(node[key]) > _LONGEST:
        raise InputError(f"its {quoted(key)} is {'not as Cantera writes it' if key in node else 'missing'}")
    return node[key]


def _number_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("it has a list or a mapping in place of a number")
    return value[:_LONGEST]


def _list(value: object) -> list[Any]:
    return value if isinstance(value, list) else []
