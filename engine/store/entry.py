"""One line of a source's index: enough to find, list and choose a substance without loading it."""

from typing import NamedTuple

from thermoterm.engine.chemistry.notation import split_name, try_formula
from thermoterm.engine.thermo.substance import Substance

_SEPARATOR = "\x1f"
_FLATTEN = dict.fromkeys(range(32), " ")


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
    place: int  # which line of the source's bodies
    source: str


def index_line(substance: Substance, place: int) -> str:
    """Write an entry, followed by every lower-case key that finds it."""
    name = split_name(substance.name)
    aliases = [*substance.aliases, substance.cas, name.qualifier if len(name.qualifier) > 3 else ""]
    aliases = list(dict.fromkeys(alias.lower().translate(_FLATTEN) for alias in aliases if alias))
    barred = substance.reactant_only or substance.relative_enthalpy or substance.is_solute
    product = substance.formula.is_real and bool(substance.spans) and not barred
    texts = [substance.name, substance.label, str(substance.formula), substance.phase]
    keys = [*texts[:3], name.stem, f"{name.stem},{name.qualifier}" if name.qualifier else "", *aliases]
    if "." in name.stem and (spelt := try_formula(name.stem)):
        keys.append(str(spelt))  # Fe.947O is stored as Fe0.95O
    fields = [
        *(text.translate(_FLATTEN) for text in texts),
        *("" if T is None else repr(T) for T in (substance.Tmin, substance.Tmax)),
        " ".join(substance.formula),
        "1" if product else "",
        _SEPARATOR.join(aliases),
        str(place),
        "".join(key_pattern(key) for key in dict.fromkeys(key.lower() for key in keys if key)),
    ]
    return "\t".join(fields) + "\n"


def key_pattern(key: str) -> str:
    return f"\x1e{key.lower().translate(_FLATTEN)}\x1d"


def keys_of(line: str) -> list[str]:
    return line.rpartition("\t")[2][1:-1].split("\x1d\x1e")


def parse_entry(line: str, source: str) -> Entry:
    name, label, formula, phase, Tmin, Tmax, elements, product, aliases, place, _ = line.split("\t")
    return Entry(
        name,
        label,
        formula,
        phase,
        float(Tmin) if Tmin else None,
        float(Tmax) if Tmax else None,
        tuple(elements.split()),
        bool(product),
        tuple(aliases.split(_SEPARATOR)) if aliases else (),
        int(place),
        source,
    )
