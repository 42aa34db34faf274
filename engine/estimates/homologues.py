"""Finding homologous series by their members' names: 1-butene, 1-pentene, 1-hexene."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name, split_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.substance import Substance

_UNITS = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
# Methyl and ethyl compounds are left out: the first members of a series lie off its line.
_ROOTS = (
    dict(zip(("prop", "but", "pent", "hex", "hept", "oct", "non"), range(3, 10), strict=True))
    | {
        f"{unit}{ten}": n + i
        for ten, n in (("dec", 10), ("cos", 20), ("triacont", 30))
        for i, unit in enumerate(_UNITS)
    }
    | {"undec": 11, "icos": 20, "eicos": 20, "heneicos": 21, "tetracont": 40}
)
# A root after iso, cyclo, di or tert- does not name one straight chain.
_CHAIN = re.compile(
    rf"(?:(?<![a-z])|(?<=yl))(?<!\b[ist]-)(?<!sec-)(?<!tert-)(?<!di-)({'|'.join(_ROOTS)})(?=an|ene|yne|yl)"
)
_MECHANISM_NAME = re.compile(r"n-?c(\d{1,3})h\d+(.*)|c(\d{1,3})h\d+(-\d)")  # NC7H16, C6H12-1


class Series(NamedTuple):
    pattern: str  # the members' name, with * for the chain: "1-*ene"
    ends: Formula  # a member's formula, less CH2 for each carbon of the chain
    members: dict[int, Substance]  # by the length of the chain

    def formula(self, length: int) -> Formula:
        return _with_chain(self.ends, length)


def chains(name: str) -> list[tuple[str, int]]:
    """Return each way to read a name as a pattern and a chain length.

    >>> chains("N-butyl acetate")
    [('*yl acetate', 4)]
    """
    name = split_tag(name.strip())[0].lower()
    if coded := _MECHANISM_NAME.fullmatch(name):
        length = int(coded[1] or coded[3])
        return [(f"n-C*{coded[2]}" if coded[1] else f"C*{coded[4]}", length)] if length > 2 else []
    name = re.sub(r"\bn-", "", name)
    return [(f"{name[: at.start()]}*{name[at.end() :]}", _ROOTS[at[1]]) for at in _CHAIN.finditer(name)]


def find_series(substances: Iterable[Substance]) -> list[Series]:
    """Return the series of two or more measured members in one source and phase."""
    found: dict[tuple[str, Formula, str, str], dict[int, Substance]] = defaultdict(dict)
    for s in substances:
        if s.formula.get("C", 0) > 2 and s.covers(T_REF) and not (s.estimated or s.formula.charge):
            names = dict.fromkeys([*s.aliases, split_name(s.name).qualifier, s.name])
            for pattern, length in (chain for name in names for chain in chains(name)):
                found[pattern, _with_chain(s.formula, -length), s.phase, s.source].setdefault(length, s)
    # Synonyms give a series twice; its longest form is kept.
    kept: list[Series] = []
    for (pattern, ends, _, _), members in sorted(found.items(), key=lambda item: -len(item[1])):
        if len(members) > 1 and not any(set(members.values()) <= set(k.members.values()) for k in kept):
            kept.append(Series(pattern, ends, dict(sorted(members.items()))))
    return kept


def _with_chain(formula: Formula, length: int) -> Formula:
    return Formula([*formula.items(), ("C", length), ("H", 2 * length)])
