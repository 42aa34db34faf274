"""The table of common, mineral and trade names, which is in common_names.txt."""

import re
import unicodedata
from bisect import bisect_left
from functools import cache
from pathlib import Path
from typing import NamedTuple

from thermoterm.engine.chemistry.inorganic_names import american


class CommonName(NamedTuple):
    name: str
    meanings: tuple[str, ...]  # formulas or other names, of which the first that a source has is meant
    kind: str  # the heading that it stands under in the table


def name_key(name: str) -> str:
    """Return a name without regard to case, accents, spaces, dashes, or British spelling.

    >>> name_key("Wüstite"), name_key("CFC-12"), name_key("Glauber's salt")
    ('wustite', 'r12', 'glauberssalt')
    """
    plain = unicodedata.normalize("NFKD", name.replace("α", "alpha").replace("γ", "gamma"))
    key = re.sub(r"[\s'’_\u0300-\u036f-]", "", american(plain))
    return re.sub(r"^(?:freon|h?c?fc|refrigerant)(?=[0-9])", "r", key)


@cache
def common_names() -> dict[str, CommonName]:
    """Return the table by `name_key`."""
    table, kind = {}, ""
    for line in Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            kind = line.strip("[]")
        elif line and not line.startswith("#"):
            meanings, _, names = line.partition(": ")
            for name in names.split("; "):
                table[name_key(name)] = CommonName(name, tuple(meanings.split(" | ")), kind)
    return table


def common_name(name: str) -> CommonName | None:
    return common_names().get(name_key(name))


def common_names_starting(text: str, most: int) -> list[str]:
    """Return the names that could finish `text`."""
    start, keys = name_key(text), _sorted_keys()
    at = bisect_left(keys, start)
    return [common_names()[key].name for key in keys[at : at + most] if key.startswith(start)]


@cache
def _sorted_keys() -> list[str]:
    return sorted(common_names())
