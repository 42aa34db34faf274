"""One line of a source's index: enough to find, list and choose a substance without loading it."""

from typing import NamedTuple

from thermoterm.engine.chemistry.notation import split_name, try_formula
from thermoterm.engine.store.identity import SHORTEST_NAME
from thermoterm.engine.thermo.substance import Substance

# A line has fields parted by tabs. Control characters part the items within a field, so text may hold none.
_ALIAS_SEPARATOR = "\x1f"
_CONTROLS_TO_SPACES = dict.fromkeys(range(32), " ")


class Entry(NamedTuple):
    name: str
    label: str
    formula: str  # Hill order
    phase: str
    Tmin: float | None
    Tmax: float | None
    elements: tuple[str, ...]
    product: bool  # may appear in an equilibrium
    aliases: tuple[str, ...]  # common names and the CAS number, in lower case
    place: int  # where the source keeps the record; see Source
    source: str
    estimated: str = ""  # what is estimated, such as "Cp, S"
    no_melting_data: bool = False
    faulty: bool = False  # has a known fault


def index_line(substance: Substance, place: int) -> str:
    """Write an entry, followed by every lower-case key that finds it."""
    aliases = _aliases(substance)
    texts = [substance.name, substance.label, str(substance.formula), substance.phase]
    fields = [
        *(text.translate(_CONTROLS_TO_SPACES) for text in texts),
        *("" if T is None else repr(T) for T in (substance.Tmin, substance.Tmax)),
        " ".join(substance.formula),
        "1" if _is_product(substance) else "",
        _ALIAS_SEPARATOR.join(aliases),
        str(place),
        substance.estimated_quantities.translate(_CONTROLS_TO_SPACES),
        ("m" if substance.no_melting_data else "") + ("f" if substance.faults else ""),
        "".join(map(key_pattern, _keys(substance, aliases))),
    ]
    return "\t".join(fields) + "\n"


def _is_product(substance: Substance) -> bool:
    barred = substance.reactant_only or substance.relative_enthalpy or substance.is_solute
    return substance.formula.is_real and bool(substance.spans) and not (barred or substance.named_only)


def _aliases(substance: Substance) -> list[str]:
    aliases = [*substance.aliases, substance.cas]
    qualifier = split_name(substance.name).qualifier
    if len(qualifier) >= SHORTEST_NAME:
        aliases.append(qualifier)
    return list(dict.fromkeys(alias.lower().translate(_CONTROLS_TO_SPACES) for alias in aliases if alias))


def _keys(substance: Substance, aliases: list[str]) -> list[str]:
    name = split_name(substance.name)
    keys = [substance.name, substance.label, str(substance.formula), name.stem]
    if name.qualifier:
        keys.append(f"{name.stem},{name.qualifier}")
    keys += aliases
    if "." in name.stem and (spelt := try_formula(name.stem)):
        keys.append(str(spelt))  # Fe.947O is stored as Fe0.95O
    return list(dict.fromkeys(key.lower() for key in keys if key))


def key_pattern(key: str) -> str:
    """Return a key as the index has it, between marks that let a text search match it whole."""
    return f"\x1e{key.lower().translate(_CONTROLS_TO_SPACES)}\x1d"


def keys_of(line: str) -> list[str]:
    """Return the keys of an index line, without their marks."""
    return line.rpartition("\t")[2][1:-1].split("\x1d\x1e")


def parse_entry(line: str, source: str) -> Entry:
    fields = line.split("\t")
    name, label, formula, phase, Tmin, Tmax, elements, product, aliases, place, estimated, marks, _ = fields
    return Entry(
        name,
        label,
        formula,
        phase,
        float(Tmin) if Tmin else None,
        float(Tmax) if Tmax else None,
        tuple(elements.split()),
        bool(product),
        tuple(aliases.split(_ALIAS_SEPARATOR)) if aliases else (),
        int(place),
        source,
        estimated,
        "m" in marks,
        "f" in marks,
    )
