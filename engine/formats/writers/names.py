"""Choosing the name that each record has in a written file: one that fits the format, and is unique."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.formats.writers import Writer
from thermoterm.engine.formats.writers.common import ascii_line, one_line
from thermoterm.engine.thermo.substance import Substance

_KEYWORD = re.compile(r"END|(?i:END|THERMO?|REAC(TIONS)?|SPEC(IES)?|ELEM(ENTS)?|TRAN(SPORT)?|SITE)\b")


def source_spelling(record: Substance) -> str:
    """Prefer the source's own name, which its mechanisms and inputs use, where it reads back the same."""
    reads_back = record.label and shown_name(record.label, record.formula, record.is_gas) == record.name
    label = record.label if reads_back else record.name
    is_nasas_own = reads_back and "phase_number" in record.extra  # NASA itself writes JP-10(g)
    return label.removesuffix("(g)") if record.is_gas and not is_nasas_own else label


def wanted_label(record: Substance, writer: Writer) -> str:
    """Return the name that the format would give a record if length and uniqueness were no concern."""
    return one_line(writer.label(record))


def labelled(substances: Sequence[Sequence[Substance]], writer: Writer) -> list[list[Substance]]:
    """Give each record of each substance, as its `label`, the name that it will have in the file."""
    if not writer.needs_unique_labels:
        return [list(records) for records in substances]
    reserved = {wanted_label(records[0], writer) for records in substances if records}
    taken: set[object] = set()
    result: list[list[Substance]] = []
    for records in substances:
        result.append([])
        for before, record in zip([None, *records], records, strict=False):
            if before and writer.joins_adjacent and _are_adjacent(before, record):
                label = result[-1][-1].label
            else:
                label = _free_label(record, writer, reserved, taken)
            result[-1].append(replace(record, label=label))
    return result


def _are_adjacent(below: Substance, above: Substance) -> bool:
    return (above.Tmin or 0) <= (below.Tmax or 0) + 1e-3


def _free_label(record: Substance, writer: Writer, reserved: set[str], taken: set[object]) -> str:
    """Return a label that is not `taken`, and take it. A changed one also avoids others' `reserved` names."""
    wanted = wanted_label(record, writer)
    # A condensed reactant with no curve may share a gas's name: NASA has two records called n-Butanol.
    is_product = bool(record.spans) or record.is_gas
    candidates = (_fitted(wanted, number, writer.name_width) for number in count(1))
    label = next(x for x in candidates if (x, is_product) not in taken and (x == wanted or x not in reserved))
    taken.add((label, is_product))
    return label


def _fitted(name: str, number: int, width: int | None) -> str:
    """Fit a name to `width` by cutting its stem, and add `number` if it is above 1.

    The number goes into the phase tag where it can, so that the stem is still a formula.
    """
    if width:
        name = _as_ascii_word(name)
    stem, tag = split_tag(name)
    if not name.endswith(f"({tag})"):
        stem, tag = name, ""
    room_for_number = 3 if number > 1 else 0
    if width and len(name) + room_for_number > width:
        tag = tag[: max(width - len(stem) - 2 - room_for_number, 4)]
    ending = _ending(tag, number)
    return (stem[: width - len(ending)] if width else stem) + ending


def _as_ascii_word(name: str) -> str:
    """Remove what a fixed-column reader would take for a space, a comment or a keyword."""
    word = re.sub(r"[ !?&/]+|^#", "_", ascii_line(name))
    return f"_{word}" if _KEYWORD.match(word) else word


def _ending(tag: str, number: int) -> str:
    brackets = f"({tag})" if tag else ""
    if number == 1:
        return brackets
    is_still_a_tag = tag not in ("", "g") and split_tag(f"X({tag}-{number})")[1]
    return f"({tag}-{number})" if is_still_a_tag else f"_{number}{brackets}"
