"""How a figure credits the sources of its data."""

import re
import tomllib
from itertools import takewhile

from thermoterm.engine.store import alloys, catalog, places


def credit(source: str) -> str:
    """Return a source's name and, if it is bundled, its title and any report number or DOI."""
    if source in alloys.TITLES:
        return f"{source} ({alloys.TITLES[source]})"
    if not catalog.is_bundled(source):
        return source
    with (places.bundled_folder() / f"{source}.toml").open(encoding="utf-8") as file:
        about = tomllib.loads("".join(takewhile(lambda line: not line.startswith("[["), file)))["about"]
    reference = re.findall(r"doi:[^\s;,]+|NASA/TP[\d-]+", about.get("origin", ""))
    return f"{source} ({'; '.join([about['title'], *reference])})"
