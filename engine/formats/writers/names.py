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

_KEYWORD = re.compile(r"END|(?i:END|THERMO?|REAC(TIONS)?|SPEC(IES)?|ELEM(ENTS)?|TRAN(SPORT)?|SITE)\b")


def source_spelling(record: Substance) -> str:
    """Prefer the source's own name, which its mechanisms and inputs use, where it reads back the same."""
    same = record.label and shown_name(record.label, record.formula, record.is_gas) == record.name
    label = record.label if same else record.name
    own_tag = same and "phase_number" in record.extra  # NASA itself writes JP-10(g)
    return label.removesuffix("(g)") if record.is_gas and not own_tag else label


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
    return (above.Tmin or 0) <= (below.Tmax or 0) + 1e-3


def _free_label(record: Substance, writer: Writer, reserved: set[str], taken: set[object]) -> str:
    wanted = wanted_label(record, writer)
    labels = (_fitted(wanted, n, writer.width) for n in count(1))

    def key(label: str) -> object:
        return label, bool(record.spans) or record.is_gas  # NASA has a gas and a liquid called n-Butanol

    label = next(x for x in labels if key(x) not in taken and (x == wanted or x not in reserved))
    taken.add(key(label))
    return label


def _fitted(name: str, number: int, width: int | None) -> str:
    """Shorten the stem and keep the phase tag. A number goes in the tag, so that a formula stays one."""
    if width:
        name = re.sub(r"[ !?&/]+|^#", "_", ascii_line(name))
        name = f"_{name}" if _KEYWORD.match(name) else name
    stem, tag = split_tag(name)
    end = f"({tag})"
    if not name.endswith(end):
        stem, end = name, ""
    elif width and len(name) + 3 * (number > 1) > width:
        tag = tag[: max(width - len(stem) - 2 - 3 * (number > 1), 4)]
        end = f"({tag})"
    if number > 1:
        in_tag = end and tag != "g" and split_tag(f"X({tag}-{number})")[1]
        end = f"({tag}-{number})" if in_tag else f"_{number}{end}"
    return stem[: width and width - len(end)] + end
