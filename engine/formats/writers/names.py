"""Names that fit a format, and stay distinct in it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.formats.writers import Writer
from thermoterm.engine.formats.writers.common import ascii_line, one_line
from thermoterm.engine.thermo.substance import Substance

_KEYWORD = re.compile(r"END|THER|REAC|SPEC|ELEM|TRAN", re.IGNORECASE)


def source_spelling(record: Substance) -> str:
    """Prefer the source's own name, which its mechanisms and inputs use, where it reads back the same."""
    same = record.label and shown_name(record.label, record.formula, record.is_gas) == record.name
    label = record.label if same else record.name
    return label.removesuffix("(g)") if record.is_gas else label


def wanted_label(record: Substance, writer: Writer) -> str:
    return one_line(writer.label(record))


def labelled(substances: Sequence[Sequence[Substance]], writer: Writer) -> list[list[Substance]]:
    """Give each record of each substance, as its `label`, the name that it will have in the file."""
    if not writer.unique:
        return [list(records) for records in substances]
    reserved = {wanted_label(records[0], writer) for records in substances if records}
    taken: set[object] = set()
    result: list[list[Substance]] = []
    for records in substances:
        result.append([])
        for before, record in zip([None, *records], records, strict=False):
            if before and writer.joins and _meet(before, record):
                label = result[-1][-1].label
            else:
                label = _free_label(record, writer, reserved, taken)
            result[-1].append(replace(record, label=label))
    return result


def _meet(below: Substance, above: Substance) -> bool:
    """A start at 300 K counts from 298.15 K, hence the slack."""
    return (above.Tmin or 0) <= (below.Tmax or 0) + 1e-3


def _free_label(record: Substance, writer: Writer, reserved: set[str], taken: set[object]) -> str:
    wanted = wanted_label(record, writer)
    labels = (_fitted(wanted, f"_{n}" if n > 1 else "", writer.width) for n in count(1))

    def key(label: str) -> object:
        return label, bool(record.spans) or record.is_gas  # NASA has a gas and a liquid called n-Butanol

    label = next(x for x in labels if key(x) not in taken and (x == wanted or x not in reserved))
    taken.add(key(label))
    return label


def _fitted(name: str, suffix: str, width: int | None) -> str:
    """Shorten the stem, and keep the phase tag at the end."""
    if width:
        name = re.sub(r"[ !?&/]+|^#", "_", ascii_line(name))
        name = f"_{name}" if _KEYWORD.match(name) and name.isupper() else name
    if not suffix and len(name) <= (width or len(name)):
        return name
    stem, tag = split_tag(name)
    if not name.endswith(f"({tag})") or len(tag) > 8:
        stem, tag = name, ""
    end = f"{suffix}({tag})" if tag else suffix
    return stem[: width and width - len(end)] + end
