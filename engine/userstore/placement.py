"""Whether an imported source joins equilibria, and what the user is told about that.

The free data sets are imported to fill the gaps of the bundled data, so they join the usual order at once,
above the estimates of `nbs`. Any other file may be one mechanism among many, so it waits to be chosen.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.formats.stated_values import with_fault
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.settings import read_settings
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding

# By format. FREED covers the minerals more widely, with melting, and on NASA's basis for aluminium.
_USED_BEFORE = {"freed": places.MINERALS_SOURCE, "obigt": places.NBS_SOURCE, "thermofun": places.NBS_SOURCE}


def stated_place(format_name: str) -> dict[str, str]:
    """Return what a source of this format gets in its `[about]`."""
    return {catalog.PLACE_KEY: _USED_BEFORE[format_name]} if format_name in _USED_BEFORE else {}


def prepare(reading: Reading, findings: Sequence["Finding"]) -> list[str]:
    """Make sure that a set which joins the order by itself makes no answer worse, and say what that took."""
    if reading.format not in _USED_BEFORE:
        return []
    errors = {finding.substance: finding.message for finding in findings if finding.severity == "error"}
    bundled = catalog.open_source(places.NBS_SOURCE).entries
    have_curves = {(str(entry.formula), entry.phase) for entry in bundled if entry.Tmin != entry.Tmax}
    kept, faulty, poorer = [], [], []
    for record in reading.records:
        if not record.curve and (str(record.formula), record.phase) in have_curves:
            poorer.append(record.name)
        elif record.name in errors and not record.reactant_only:
            faulty.append(record.name)
            kept.append(with_fault(record, errors[record.name]))
        else:
            kept.append(record)
    reading.records = kept
    notes = {
        "Kept out of equilibria for failing a check": faulty,
        "Not stored, as they have only an enthalpy and would hide fuller records of nbs": poorer,
    }
    return [f"{text}: {listed(names, 6)}." for text, names in notes.items() if names]


def promise(name: str, format_name: str) -> str:
    """For a preview: say so if the import would change the default order."""
    if format_name not in _USED_BEFORE or read_settings().sources:
        return ""
    return f"{name} would join equilibria, before {_USED_BEFORE[format_name]} in the default order."


def advice(name: str, format_name: str) -> list[str]:
    """Say whether the stored source `name` joins equilibria, and give the command that changes that."""
    order = catalog.default_order(catalog.stored_paths())
    others = [each for each in order if each not in (name, places.USER_SOURCE)]
    look_up = f"Look a substance up as NAME@{name}, or name {name} as a source."
    if name in order:
        joins = f"{name} joins equilibria. The order is {', '.join(order)}, and earlier sources win."
        if others:
            joins += f" To leave it out: thermoterm db order {' '.join(others)}"
        return [look_up, joins]
    later = (_USED_BEFORE.get(format_name), places.NBS_SOURCE)
    at = next((place for place, each in enumerate(others) if each in later), len(others))
    filling = " ".join([*others[:at], name, *others[at:]])
    return [
        look_up,
        f"{name} does not join equilibria yet. To fill gaps with it: thermoterm db order {filling}",
        f"To prefer it to all others: thermoterm db order {' '.join([name, *others])}",
    ]
