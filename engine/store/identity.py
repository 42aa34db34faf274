"""The one rule for whether records of different sources are the same substance in the same state.

The formulas must be equal and the states compatible. Then the evidence is, strongest first: a shared CAS
number; a shared name or structure; a formula that is unlikely to have isomers. Two different CAS
numbers outweigh the rest, and two different structures outweigh the formula.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from thermoterm.engine.chemistry.common_names import common_name
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name, split_tag, try_formula
from thermoterm.engine.chemistry.organic_names import structure_of_name
from thermoterm.engine.chemistry.states import compatible_phases
from thermoterm.engine.chemistry.structure import (
    has_variants,
    is_organic,
    names_each_element_once,
    shows_structure,
    structure_key,
    without_bonds,
)

if TYPE_CHECKING:
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.substance import Substance

Evidence = Literal["cas", "name", "formula", "none", "different"]
SHORTEST_NAME = 4  # letters; a shorter qualifier, such as cis, names nothing by itself
_PLAIN_DERIVATIVE = re.compile("(CH3|C2H5|C6H5)(NO2|F|Cl|Br|I)")  # in Hill order, yet structural


class Identity(NamedTuple):
    """What one or more records of a substance say of which isomer it is."""

    formula: Formula
    cas: frozenset[str]
    names: frozenset[str]  # in lower case, without spaces and dashes
    structures: frozenset[str]  # the CH3CHO of `CH3CHO,ethanal`, but not the C2H2 of `C2H2,acetylene`
    anonymous: bool  # named by a sum formula alone, with no CAS number
    structure: str | None = None  # see chemistry.structure

    def shares_name(self, other: Identity) -> bool:
        return bool(self.names & (other.names | other.structures) or self.structures & other.names)

    def evidence(self, other: Identity) -> Evidence:
        """Return the best reason to take both for one substance. With "none" they may be isomers."""
        if self.formula != other.formula:
            return "different"
        if self.cas and other.cas:
            return "cas" if self.cas & other.cas else "different"
        if self.shares_name(other):
            return "name"
        if self.structure and other.structure:
            if self.structure != other.structure:
                return "different"
            if not has_variants(self.structure):
                return "name"
        elif self.structures and other.structures and _are_simple_chains(self.structures | other.structures):
            return "different"
        elif any(a.structure and b.structures and not b.structure for a, b in ((self, other), (other, self))):
            return "none"  # written as no ordinary molecule is, like the carbene HCOH
        return "none" if may_have_isomers(self.formula) else "formula"


def identity_of(*records: Substance) -> Identity:
    """Gather the identity of records that are known to be one substance, such as its polymorphs."""
    names, structures = set(), set()
    for record in records:
        stem, qualifier, _ = split_name(record.name)
        names.update([_untagged(record), *record.aliases])
        if len(qualifier) >= SHORTEST_NAME:
            names.add(qualifier)
        if not is_sum_formula(stem, record.formula):
            structures.add(stem.lower())
    cas = frozenset(record.cas for record in records if record.cas)
    anonymous = not cas and all(is_sum_formula(_untagged(record), record.formula) for record in records)
    plain_names = frozenset(re.sub(r"[\s_-]", "", name.lower()) for name in names)
    keys = {structure_of(record) for record in records} - {None}
    key = keys.pop() if len(keys) == 1 else None
    return Identity(records[0].formula, cas, plain_names, frozenset(structures), anonymous, key)


def structure_of(record: Substance) -> str | None:
    """Return the key of an organic record's structure, from its names or its structural formula."""
    if not is_organic(record.formula) or record.formula.charge:
        return None
    stem, qualifier, _ = split_name(record.name)
    names = [name for name in (*record.aliases, qualifier, _untagged(record)) if name]
    formulas = [without_bonds(stem), record.fluid.get("structure", "")]
    written = [*map(_structure_named, names)]
    written += [text for text in formulas if shows_structure(text) or _PLAIN_DERIVATIVE.fullmatch(text)]
    for text in written:
        if text and try_formula(text) == record.formula and (key := structure_key(text)):
            return key
    return None


def _structure_named(name: str) -> str | None:
    if try_formula(name) is not None:
        return None
    known = common_name(name)
    return known.meanings[-1] if known else structure_of_name(name)


def _are_simple_chains(stems: frozenset[str]) -> bool:
    """Tell whether these are three atoms in different orders, other than the reverse: CNN and NCN."""
    return (
        len(stems) == 2
        and all(re.fullmatch("[cnos]{3}", stem) for stem in stems)
        and (len({stem[1] for stem in stems}) == 2)
    )


def same_state(phase: str, other: str) -> bool:
    """Tell whether two records may be in one state: "condensed" may be solid or liquid."""
    return other in compatible_phases(phase)


def may_have_isomers(formula: Formula) -> bool:
    """Tell whether two records of this formula are likely to be different molecules, as organic ones are."""
    return formula.get("C", 0) > 1 and "H" in formula


def is_sum_formula(text: str, formula: Formula) -> bool:
    """Tell whether a name is only this formula with each element once, and so says nothing of structure."""
    return names_each_element_once(text) and "," not in text and try_formula(text) == formula


def is_excited(record: Substance) -> bool:
    """Tell whether a record is of an excited state, which may have the ground state's name and CAS number."""
    return bool(re.search("(?i)excit|singl|trip", f"{record.name} {record.label} {record.citation[:30]}"))


def same_substance(record: Substance, candidates: Iterable[Substance]) -> list[Substance]:
    """Return the `candidates`, records of this formula and state, of which one is surely this substance.

    This is for comparisons that the user did not ask for, so it takes only the surest evidence: the CAS
    number, the record's own name, or a formula that leaves no room for an isomer or an excited state.
    """
    if is_excited(record):
        return []
    if not record.is_gas and "C" not in record.formula:
        return list(candidates)  # polymorphs, whose names and CAS numbers differ from source to source
    candidates, name = list(candidates), record.name.lower()
    chosen = [
        other for other in candidates if other.name.lower() == name or (other.cas and other.cas == record.cas)
    ]
    if not chosen and candidates and (key := structure_of(record)) and not has_variants(key):
        chosen = [other for other in candidates if structure_of(other) == key and not is_excited(other)]
    if not chosen and _formula_identifies(record):
        chosen = candidates
    return [other for other in chosen if not _differ(record, other)]


def _differ(record: Substance, other: Substance) -> bool:
    """Tell whether two records of one formula are different substances. Building identities is slow."""
    if record.cas and other.cas:
        return record.cas != other.cas
    return record.name != other.name and identity_of(record).evidence(identity_of(other)) == "different"


def same_cas(record: Substance, sources: Iterable[Source]) -> Iterator[Substance]:
    """Yield the records, in any state, that have this record's CAS number."""
    if not record.cas:
        return
    for source in sources:
        for entry in source.with_key(record.cas):
            if (other := source.substance(entry)).cas == record.cas:
                yield other


def _formula_identifies(record: Substance) -> bool:
    """Another order of the symbols may mean an isomer (NOH). With carbon, even three atoms have some."""
    name = split_name(record.name)
    is_named_by_formula = name.stem == str(record.formula) and not name.qualifier
    return is_named_by_formula and ("C" not in record.formula or sum(record.formula.atoms.values()) <= 2)


def _untagged(record: Substance) -> str:
    """A gas loses only its (g), since the (S) of a singlet tells it from an isomer."""
    return record.name.removesuffix("(g)") if record.is_gas else split_tag(record.name)[0]
