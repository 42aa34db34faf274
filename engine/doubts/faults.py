"""What `check` finds in the bundled records, ready to be repeated where a record is used.

A record states its own errors. Doubtful values, such as a disagreement with another source or a Cp that is
wrong at some temperatures, are in known_faults.toml, which scripts/list_known_faults.py writes.
Any other record gets the quick checks of `unphysical` instead.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from thermoterm.engine.doubts.unphysical import violations
from thermoterm.engine.store.places import BUNDLED_ORDER
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note

FILE = Path(__file__).with_name("known_faults.toml")


def faults_between(record: Substance, low: float, high: float) -> list[str]:
    """Return the faults that can change a result between two temperatures."""
    bearing = [fault["text"] for fault in _listed(record) if low <= fault["T"][1] and high >= fault["T"][0]]
    return [*record.faults, *bearing]


def other_faults(record: Substance, low: float, high: float) -> list[str]:
    """Return notes on the faults that lie at other temperatures."""
    bearing = faults_between(record, low, high)
    texts = [fault["text"] for fault in _listed(record) if fault["text"] not in bearing]
    return [
        Note("{} has a known fault that does not affect these values: {}", record.name, text)
        for text in texts
    ]


def _listed(record: Substance) -> list[dict[str, Any]]:
    if record.source not in BUNDLED_ORDER:  # nobody need have checked it
        return [{"text": text, "T": span} for text, *span in violations(record)]
    if not _is_named(record.name):  # spares importing the TOML parser
        return []
    return list(_table().get(record.source, {}).get(record.name, []))


@cache
def _text() -> str:
    return FILE.read_text("utf-8")


def _is_named(name: str) -> bool:
    return f".{json.dumps(name, ensure_ascii=False)}]]" in _text()


@cache
def _table() -> dict[str, dict[str, list[dict[str, Any]]]]:
    import tomllib

    return tomllib.loads(_text())
