"""Finding homologous series by their members' names: 1-butene, 1-pentene, 1-hexene."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name, split_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.substance import Substance

SHORTEST_CHAIN = 3  # carbons

_UNIT_PREFIXES = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")  # 0 to 9
# The number of carbons that each root of a name stands for. Meth- and eth- are left out, as the first members
# of a series lie off its line.
_ROOTS = {
    "prop": 3,
    "but": 4,
    "pent": 5,
    "hex": 6,
    "hept": 7,
    "oct": 8,
    "non": 9,
    **{f"{prefix}dec": 10 + units for units, prefix in enumerate(_UNIT_PREFIXES)},
    **{f"{prefix}cos": 20 + units for units, prefix in enumerate(_UNIT_PREFIXES)},
    **{f"{prefix}triacont": 30 + units for units, prefix in enumerate(_UNIT_PREFIXES)},
    "undec": 11,
    "icos": 20,
    "eicos": 20,
    "heneicos": 21,
    "tetracont": 40,
}
# A root at the start of a word or after -yl. After iso, cyclo, di or tert- it is not one straight chain.
_CHAIN = re.compile(
    rf"(?:(?<![a-z])|(?<=yl))(?<!\b[ist]-)(?<!sec-)(?<!tert-)(?<!di-)({'|'.join(_ROOTS)})(?=an|ene|yne|yl)"
)
_MECHANISM_NAME = re.compile(r"n-?c(\d{1,3})h\d+(.*)|c(\d{1,3})h\d+(-\d)")  # NC7H16, C6H12-1


class HomologousSeries(NamedTuple):
    pattern: str  # the members' name, with * for the chain: "1-*ene"
    end_groups: Formula  # a member's formula, minus CH2 for each carbon of the chain
    members: dict[int, Substance]  # by the length of the chain

    def formula(self, length: int) -> Formula:
        """Return the formula of the member with a chain of this length."""
        return _with_chain(self.end_groups, length)


def chains(name: str) -> list[tuple[str, int]]:
    """Return each way to read a name as a pattern and a chain length.

    >>> chains("N-butyl acetate")
    [('*yl acetate', 4)]
    """
    name = split_tag(name.strip())[0].lower()
    if coded := _MECHANISM_NAME.fullmatch(name):
        pattern, length = (f"n-C*{coded[2]}", int(coded[1])) if coded[1] else (f"C*{coded[4]}", int(coded[3]))
        return [(pattern, length)] if length >= SHORTEST_CHAIN else []
    name = re.sub(r"\bn-", "", name)
    return [(f"{name[: at.start()]}*{name[at.end() :]}", _ROOTS[at[1]]) for at in _CHAIN.finditer(name)]


def find_series(substances: Iterable[Substance]) -> list[HomologousSeries]:
    """Return the series of two or more measured members in one source and phase."""
    found: dict[tuple[str, Formula, str, str], dict[int, Substance]] = defaultdict(dict)
    for substance in filter(_can_be_member, substances):
        for name in dict.fromkeys([*substance.aliases, split_name(substance.name).qualifier, substance.name]):
            for pattern, length in chains(name):
                end_groups = _with_chain(substance.formula, -length)
                found[pattern, end_groups, substance.phase, substance.source].setdefault(length, substance)
    # Synonyms give one series under several patterns. Keep the one with the most members.
    kept: list[HomologousSeries] = []
    for (pattern, end_groups, _, _), members in sorted(found.items(), key=lambda item: -len(item[1])):
        is_repeat = any(set(members.values()) <= set(series.members.values()) for series in kept)
        if len(members) > 1 and not is_repeat:
            kept.append(HomologousSeries(pattern, end_groups, dict(sorted(members.items()))))
    return kept


def _can_be_member(substance: Substance) -> bool:
    is_long_enough = substance.formula.get("C", 0) >= SHORTEST_CHAIN
    return (
        is_long_enough and substance.covers(T_REF) and not (substance.estimated or substance.formula.charge)
    )


def _with_chain(formula: Formula, length: int) -> Formula:
    return Formula([*formula.items(), ("C", length), ("H", 2 * length)])
