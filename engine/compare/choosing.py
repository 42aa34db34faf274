"""From typed names to the subjects of a comparison."""

from collections.abc import Sequence

from thermoterm.engine.chemistry.notation import split_name, split_tag
from thermoterm.engine.compare.matching import Subject, is_sum_formula, subjects_of
from thermoterm.engine.compare.sources import Side
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance


def all_subjects(sides: Sequence[Side], progress: Progress = no_progress) -> list[Subject]:
    formulas = list(dict.fromkeys(formula for side in sides for formula in side.formulas()))
    subjects = []
    for done, formula in enumerate(formulas):
        progress(done, len(formulas))
        subjects += subjects_of(formula, sides)
    return subjects


def split_names(typed: Sequence[str], sides: Sequence[Side]) -> list[str]:
    return _together(sides).split_names(typed)


def named_subjects(name: str, sides: Sequence[Side]) -> list[Subject]:
    """A name that one side knows finds the same substance in the others, whatever they call it."""
    meant = _meant(name, sides)
    if not meant:
        return _by_outside_name(name, sides)
    chosen = []
    for formula in dict.fromkeys(str(record.formula) for record in meant):
        for subject in subjects_of(formula, sides):
            if any(record in meant for record in subject.all_records()):
                # A polymorph that is named stands alone.
                subject.records = {
                    s: [r for r in own if r in meant] or own for s, own in subject.records.items()
                }
                chosen.append(subject)
    if not chosen:
        meant[0].require_curve()
    return chosen


def own_names(typed: Sequence[str], side: Side, sides: Sequence[Side]) -> tuple[str, ...]:
    """Respell a list of species for one side, leaving out those that only the others have."""
    names: list[str] = []
    for name in split_names(typed, sides):
        if side.store.knows(name) or not any(other.store.knows(name) for other in sides):
            names.append(name)
        else:
            names += [
                r.name for subject in named_subjects(name, sides) for r in subject.records.get(side, ())
            ]
    return tuple(names)


def _meant(name: str, sides: Sequence[Side]) -> list[Substance]:
    found = [side.store.material(name).substances for side in sides if side.store.knows(name)]
    text = split_tag(name)[0]
    if found and not is_sum_formula(text, found[0][0]):
        # A source that lacks the spelling CH3OCH3 offers any C2H6O for it.
        found = [records for records in found if any(_spelt(text, r) for r in records)] or found
    return [record for records in found for record in records]


def _spelt(text: str, record: Substance) -> bool:
    spellings = (split_tag(record.name)[0], split_name(record.name).stem, record.cas, *record.aliases)
    return text.lower() in (spelling.lower() for spelling in spellings)


def _by_outside_name(name: str, sides: Sequence[Side]) -> list[Subject]:
    """Let the store's common names serve for files that have none, as `phenol` for their C6H5OH."""
    store = open_store()
    if not store.knows(name):
        _together(sides).material(name)  # raises, with the nearest names
    source = store.material(name).substances[0].source
    outside = Side(source, open_store(source))
    subjects = named_subjects(name, [outside, *sides]) if outside.store.knows(name) else []
    for subject in subjects:
        subject.records.pop(outside, None)
    if not any(subject.records for subject in subjects):
        raise InputError(f"{name} is in none of {', '.join(side.label for side in sides)}; {source} has it.")
    return [subject for subject in subjects if subject.records]


def _together(sides: Sequence[Side]) -> Store:
    return Store(list(dict.fromkeys(source for side in sides for source in side.store.active)))
