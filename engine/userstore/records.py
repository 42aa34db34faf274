"""Adding, editing, copying and removing substances."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.record import to_record
from thermoterm.engine.report import Report
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.document import Document
from thermoterm.engine.userstore.fields import DEFAULT_RANGE, Fields, changed, new_substance
from thermoterm.engine.userstore.naming import writable_name
from thermoterm.engine.userstore.outcome import finding_rows, finding_warnings, outcome, substance_rows

# Changes a document, given the records in it that the substance came from (none if it is new there).
DocumentEdit = Callable[[Document, list[range]], None]


def find_record(name: str, source: str = "") -> Substance:
    """Return the one record that a name means."""
    found = open_store(source or None).select([name])
    if not found:
        raise InputError("Give the name of a substance.")
    if len(found) > 1:
        raise InputError(f"{name} is several records: {', '.join(s.name for s in found[:12])}. Name one.")
    return found[0]


def add(fields: Fields, source: str = "") -> Report:
    """Add a substance from its formula, ΔfH, S and Cp, to `user` or to another source, which may be new."""
    substance = new_substance(fields)
    if not substance.curve and not source and (rivals := [s.name for s in _serving(substance) if s.is_gas]):
        raise InputError(
            f"Without dfH, S and Cp, {substance.name} would hide {rivals[0]}. "
            "Edit that record to give it the constants, or add this one to another source."
        )
    notes = []
    if substance.curve and not fields.T:
        notes.append("No range was given, so it is taken as valid for {:g}-{:g} K.".format(*DEFAULT_RANGE))
    return add_substance(substance, source, notes)


def add_substance(substance: Substance, source: str = "", notes: Sequence[str] = ()) -> Report:
    source = writable_name(source or places.USER_SOURCE)
    with journal.locked():
        return save(f"Added {substance.name} to {source}", source, None, [substance], notes=notes)


def edit(name: str, fields: Fields, source: str = "") -> Report:
    """Change one of the user's records in place; for a bundled one, make an override in `user`."""
    with journal.locked():
        old = find_record(name, source)
        new = changed(old, fields)
        if to_record(new) == to_record(old):
            return outcome(f"Nothing changed in {old.name}")
        if new.curve != old.curve and not is_own(old) and new.citation == old.citation:
            new = replace(new, citation=f"Edited from {old.source}. {old.citation}".strip())
        return save_edit(old, [new], lambda document, held: _put(document, held, new))


def copy(name: str, new_name: str = "", source: str = "", into: str = "") -> Report:
    """Copy a substance from any source or file into one of the user's sources."""
    old = find_record(name, source)
    new, into = changed(old, Fields(name=new_name)), writable_name(into or places.USER_SOURCE)
    if new.name != old.name:
        new = replace(new, aliases=(), cas="")
    with journal.locked():
        return save(f"Copied {old.name} from {old.source} to {into} as {new.name}", into, None, [new])


def remove(name: str, source: str = "") -> Report:
    with journal.locked():
        old = _own_record(name, source)
        document = open_document(old.source)
        document.replace(document.holding(old), "")
        description = f"Removed {old.name} from {old.source}"
        journal.commit(description, old.source, document.content, by_record=True)
    again = [s.source for s in _serving(old) if s.name == old.name and old.source == places.USER_SOURCE]
    return outcome(description, notes=[f"The record in {source} serves again." for source in again])


def own_sources() -> list[str]:
    return [name for name in catalog.stored_paths() if name not in places.BUNDLED_ORDER]


def has_substance(source: str, name: str) -> bool:
    try:
        return open_store(source).knows(name)
    except DataError:
        return False


def is_own(substance: Substance) -> bool:
    path = catalog.stored_paths().get(substance.source)
    return substance.source not in places.BUNDLED_ORDER and substance.file == str(path)


def open_document(source: str) -> Document:
    return Document(journal.current(source), str(journal.source_path(source)))


def save_edit(old: Substance, new: list[Substance], change: DocumentEdit) -> Report:
    """Call with the store locked."""
    notes = []
    if _moved(old, new[0]) and (others := _other_phases(old)):
        notes.append(f"{', '.join(others)} did not move with it, so transitions to them have shifted.")
    if is_own(old):
        return save(f"Edited {old.name} in {old.source}", old.source, old, new, change, notes)
    return save(f"Edited {old.name} of {old.source}, in user", places.USER_SOURCE, None, new, change, notes)


def save(
    description: str,
    source: str,
    old: Substance | None,
    new: list[Substance],
    change: DocumentEdit | None = None,
    notes: Sequence[str] = (),
) -> Report:
    """Write `new` in place of `old`. Call with the store locked."""
    document = open_document(source)
    held = document.holding(old) if old else []
    for name in {substance.name for substance in new} - {old.name if old else ""}:
        if document.named(name):
            raise InputError(f"{source} already has {name}. Edit {name}@{source}, or choose another name.")
    if change:
        change(document, held)
    else:
        _put(document, held, new[0])
    _require_readable(document, new)
    serving, findings = _serving(new[0]), finding_rows(new)
    if source == places.USER_SOURCE and not held:
        originals = [s for s in serving if s.name == new[0].name]
        notes = [*notes, *(f"This is an override; {s.name}@{s.source} is still there." for s in originals)]
    journal.commit(description, source, document.content, by_record=True)
    return outcome(
        description,
        tables={"substances": substance_rows(new), "findings": findings},
        notes=notes,
        warnings=[*_order_warnings(new[0], source, serving), *finding_warnings(findings, source)],
    )


def _put(document: Document, held: list[range], substance: Substance) -> None:
    if held:
        document.rewrite(held, substance)
    else:
        document.append(toml_source.write_record(substance))


def _require_readable(document: Document, substances: list[Substance]) -> None:
    """Never store what the next start could not read."""
    for substance in substances:
        text = "".join(map(document.text, document.named(substance.name)))
        reading = toml_source.read(text, document.file, ReadOptions())
        if not reading.records:
            causes = "; ".join(problem.cause for problem in reading.problems)
            raise InputError(f"{substance.name} cannot be stored: {causes}.")


def _own_record(name: str, source: str) -> Substance:
    """The user's edit if there is one; an imported record only if nothing else could be meant."""
    holders = [] if source or "@" in name else [n for n in own_sources() if has_substance(n, name)]
    found = find_record(name, places.USER_SOURCE if places.USER_SOURCE in holders else source)
    if places.USER_SOURCE not in holders and (others := [n for n in holders if n != found.source]):
        raise InputError(
            f"{found.source} and {others[0]} each have {name}. Say which, as in {name}@{others[0]}."
        )
    if not is_own(found):
        raise InputError(
            f"{found.name} is in {found.source}, which is not yours to change. "
            "To leave it out of an equilibrium, omit it there."
        )
    return found


def _serving(substance: Substance) -> list[Substance]:
    """Return the records of this formula that a calculation uses by default."""
    return [s for s in open_store().candidates(substance.formula) if s.formula == substance.formula]


def _moved(old: Substance, new: Substance) -> bool:
    T = old.Tmin
    return bool(T and old.spans and new.covers(T) and abs(old.state(T).G - new.state(T).G) > 1)


def _other_phases(old: Substance) -> list[str]:
    return [s.name for s in _serving(old) if not (old.is_gas or s.is_gas) and s.name != old.name]


def _order_warnings(new: Substance, source: str, served_before: list[Substance]) -> list[str]:
    """Say when a record hides others, or will not be used."""
    if source not in open_store().source_names:
        return [f"{source} is not in the default order: it joins an equilibrium only when named as a source."]
    names = {s.name for s in _serving(new)}
    if hidden := [
        f"{s.name}@{s.source}" for s in served_before if s.name not in names and s.source != source
    ]:
        return [f"{new.name} now hides {', '.join(hidden)}, of the same formula and state."]
    return []
