"""The phases and end members of alloy databases, as `find` lists them: `FCC_A1(Fe:Va)`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.calphad.database import VACANCY, Database, PhaseRecord
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.store.entry import Entry

if TYPE_CHECKING:
    from thermoterm.engine.chemistry.states import Phase
    from thermoterm.engine.store.alloys import DatabaseSource


class EndMember(NamedTuple):
    """A phase with one constituent on each sublattice."""

    source: DatabaseSource
    record: PhaseRecord
    constituents: tuple[str, ...]  # a neutral species of an ionic liquid stands alone
    line: int = 0  # of its G; 0 if the database gives none

    @property
    def name(self) -> str:
        if [one.rstrip("'") for one in self.constituents] == [self.record.name.rstrip("'")]:
            return self.record.name  # a pure phase of a DAT file
        return (
            f"{self.record.name}({':'.join(_shown(self.source.database, one) for one in self.constituents)})"
        )

    @property
    def state(self) -> Phase:
        return "gas" if self.record.option == "G" else "liquid" if self.record.is_liquid else "solid"

    @property
    def formula(self) -> Formula:
        """Of a formula unit. It is empty for an end member that has a charge, or only vacancies."""
        species = [self.source.database.species[name] for name in self.constituents]
        sites = self.record.sites
        if self.record.option == "Y":
            is_salt = len(species) == 2 and species[1].charge
            sites = (-species[1].charge, species[0].charge) if is_salt else (1.0,) * len(species)
        pairs = list(zip(sites, species, strict=True))
        if self.record.option != "Y" and abs(sum(count * one.charge for count, one in pairs)) > 1e-6:
            return Formula()
        atoms = Formula((e.capitalize(), count * n) for count, one in pairs for e, n in one.atoms.items())
        return Formula((symbol, round(count, 9)) for symbol, count in atoms.items() if count > 0)


@lru_cache(maxsize=32)
def end_members(source: DatabaseSource) -> list[EndMember]:
    """Return the neutral end members that have a G of their own, or that of their disordered part."""
    database, found = source.database, {}
    for name, record in database.phases.items():
        allowed = [set(names) & database.species.keys() for names in record.constituents]
        for parameter in database.parameters.get(name, ()):
            array = parameter.constituents
            if parameter.kind != "G" or any(len(names) != 1 for names in array):
                continue
            own = tuple(names[0] for names in array)
            places = allowed[1:] if record.option == "Y" and len(own) == 1 else allowed
            if len(own) == len(places) and all(one in names for one, names in zip(own, places, strict=True)):
                found[name, own] = EndMember(source, record, own, parameter.line)
    return [member for member in found.values() if member.formula]


def usual_member(members: Sequence[EndMember]) -> EndMember:
    """Choose among one phase's end members: that of its major constituents, or else the commonest."""
    database, record = members[0].source.database, members[0].record
    parameters = (one for own in database.parameters.values() for one in own)
    uses = Counter(name for one in parameters for names in one.constituents for name in names)

    def rank(member: EndMember) -> tuple[int, int]:
        places = list(enumerate(member.constituents))
        return len(record.major.intersection(places)), sum(uses[name] for _, name in places)

    return max(members, key=rank)


def matching_entries(sources: Sequence[DatabaseSource], text: str) -> Iterator[Entry]:
    """Yield the end members with `text` in their names, of that formula, or of the elements in `Fe-C`."""
    typed, symbols = try_formula(text) if text else None, set(re.split(r"[\s,-]+", text.title()))
    seen = set()
    for member in (one for source in sources for one in end_members(source)):
        name, formula = member.name, member.formula
        is_named = text.upper() in member.record.name or name.upper().startswith(text.upper())
        if name not in seen and (is_named or multiple(formula, typed) or symbols.issuperset(formula)):
            seen.add(name)
            low, high = member.source.database.fitted_T
            fields = name, member.record.name, str(formula), member.state, low, high, tuple(formula)
            yield Entry(*fields, product=False, aliases=(), place=member.line, source=member.source.name)


def multiple(formula: Formula, of: Formula | None) -> float:
    """Return how many times one formula holds another; 0 if their proportions differ."""
    if not of or set(formula) != set(of):
        return 0.0
    ratios = [formula[symbol] / of[symbol] for symbol in of]
    return ratios[0] if max(ratios) - min(ratios) < 1e-3 * ratios[0] else 0.0


def phase_rows(
    databases: Sequence[Database], elements: Collection[str] = (), names: Collection[str] | None = None
) -> list[dict[str, str]]:
    """Describe each phase that `elements` can form, with the constituents that they allow."""
    rows = []
    for database in databases:
        allowed = set(elements or database.elements)
        possible = {name for name, one in database.species.items() if allowed.issuperset(one.atoms)}
        for name, record in database.phases.items():
            array = [[one for one in own if one in possible] for own in record.constituents]
            is_named = names is None or name in names
            if is_named and all(array) and database.elements_of(one for own in array for one in own):
                sublattices = (
                    f"({','.join(_shown(database, one) for one in own)}){sites:g}"
                    for own, sites in zip(array, record.sites, strict=True)
                )
                row = {
                    "phase": name,
                    "sublattices": " ".join(sublattices),
                    "remark": _remark(database, record),
                }
                rows.append(row | ({"database": database.name} if len(databases) > 1 else {}))
    return rows


def _remark(database: Database, record: PhaseRecord) -> str:
    remarks = {
        "magnetic": record.magnetism,
        f"with the disordered part {record.disordered}": record.disordered,
        "ionic liquid": record.option == "Y",
        "joins only if named": record.name in database.rejected,
        f"not usable, as {record.unsupported}": record.unsupported,
    }
    return "; ".join(text for text, holds in remarks.items() if holds)


def _shown(database: Database, constituent: str) -> str:
    is_element = re.split("[+-]", constituent)[0] in (*database.elements, VACANCY)
    return constituent.capitalize() if is_element else constituent
