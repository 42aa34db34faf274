"""Which substances the typed names mean, in every source of a comparison."""

from collections.abc import Sequence

from thermoterm.engine.chemistry.notation import split_name, split_tag
from thermoterm.engine.compare.matching import MatchedSubstance, match_formula
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store.identity import is_sum_formula
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance


def match_all(sources: Sequence[ComparedSource], progress: Progress = no_progress) -> list[MatchedSubstance]:
    """Return every substance that any of the sources has."""
    formulas = list(dict.fromkeys(formula for source in sources for formula in source.formulas()))
    substances = []
    for done, formula in enumerate(formulas):
        progress(done, len(formulas))
        substances += match_formula(formula, sources)
    return substances


def match_name(name: str, sources: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Return the states and isomers that a name means in every source, even if only one knows the name."""
    named = _records_named(name, sources)
    if not named:
        return _match_common_name(name, sources)
    found = []
    for formula in dict.fromkeys(str(record.formula) for record in named):
        for substance in match_formula(formula, sources):
            if any(record in named for record in substance.all_records()):
                _keep_named_polymorphs(substance, named)
                found.append(substance)
    if not found:
        named[0].require_curve()  # raises, and says what the record lacks
    return found


def split_names(typed: Sequence[str], sources: Sequence[ComparedSource]) -> list[str]:
    """Split typed lists into single names, keeping whole any name that one of the sources knows."""
    return _merged_store(sources).split_names(typed)


def names_in_source(
    typed: Sequence[str], source: ComparedSource, sources: Sequence[ComparedSource]
) -> tuple[str, ...]:
    """Translate a list of species into one source's names, leaving out species that only the others have."""
    names = []
    for name in split_names(typed, sources):
        if source.store.knows(name) or not any(other.store.knows(name) for other in sources):
            names.append(name)  # a name that no source knows is refused later, with suggestions
            continue
        for substance in match_name(name, sources):
            names += [record.name for record in substance.records.get(source, ())]
    return tuple(names)


def _records_named(name: str, sources: Sequence[ComparedSource]) -> list[Substance]:
    by_source = [source.store.material(name).substances for source in sources if source.store.knows(name)]
    untagged = split_tag(name)[0]
    if by_source and not is_sum_formula(untagged, by_source[0][0].formula):
        # A source that lacks the spelling CH3OCH3 offers any C2H6O for it, so prefer sources that have it.
        by_source = [records for records in by_source if _has_spelling(records, untagged)] or by_source
    return [record for records in by_source for record in records]


def _has_spelling(records: Sequence[Substance], text: str) -> bool:
    for record in records:
        spellings = (split_tag(record.name)[0], split_name(record.name).stem, record.cas, *record.aliases)
        if text.lower() in map(str.lower, spellings):
            return True
    return False


def _keep_named_polymorphs(substance: MatchedSubstance, named: list[Substance]) -> None:
    """Where a source knows the name, as NASA knows `Fe(a)`, drop that source's other polymorphs."""
    for source, records in substance.records.items():
        substance.records[source] = [record for record in records if record in named] or records


def _match_common_name(name: str, sources: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Look up in the store a name that no compared source knows, so that `phenol` finds a file's C6H5OH."""
    store = open_store()
    if not store.knows(name):
        _merged_store(sources).material(name)  # raises, with the nearest names
    holder = store.material(name).substances[0].source
    go_between = ComparedSource(holder, open_store(holder))
    substances = match_name(name, [go_between, *sources]) if go_between.store.knows(name) else []
    for substance in substances:
        substance.records.pop(go_between, None)
    found = [substance for substance in substances if substance.records]
    if not found:
        raise InputError(f"{name} is in none of {', '.join(s.label for s in sources)}; {holder} has it.")
    return found


def _merged_store(sources: Sequence[ComparedSource]) -> Store:
    return Store(list(dict.fromkeys(part for source in sources for part in source.store.active)))
