"""Adding, editing, copying and removing substances."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from thermoterm.engine.chemistry.states import CONDENSED_PHASES
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.record import to_record
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, joined, kelvin_span
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.curve_edits import DEFAULT_RANGE
from thermoterm.engine.userstore.document import Document
from thermoterm.engine.userstore.fields import Fields, changed, new_substance
from thermoterm.engine.userstore.outcome import Outcome, findings_of
from thermoterm.engine.userstore.source_names import writable_name
from thermoterm.engine.wording import listed

# Writes a substance into a document, given the lines of its old records there (none if it is new).
DocumentEdit = Callable[[Document, list[range]], None]

_SMALLEST_SHIFT = 1.0  # J/mol; an edit that moves G by less leaves the phase transitions where they were


def find_record(name: str, source: str = "") -> Substance:
    """Return the one record that a name means."""
    store = open_store(source or None)
    if source:
        store.refuse_databases("edited or copied from")
    found = store.select([name])
    if not found:
        raise InputError("Give the name of a substance.")
    if len(found) > 1:
        raise InputError(f"{name} is several records: {listed((s.name for s in found), 12)}. Name one.")
    return found[0]


def add(fields: Fields, source: str = "") -> Outcome:
    """Add a substance from its formula, ΔfH, S and Cp, to `user` or to another source, which may be new."""
    substance = new_substance(fields)
    if not substance.curve and not source:
        _refuse_to_hide_a_gas(substance)
    notes = []
    if substance.curve and not fields.T:
        notes.append(Note("No range was given, so it is taken as valid for {}.", kelvin_span(*DEFAULT_RANGE)))
    return add_substance(substance, source, notes)


def add_substance(substance: Substance, source: str = "", notes: Sequence[str] = ()) -> Outcome:
    source = writable_name(source or places.USER_SOURCE)
    with journal.locked():
        return save(f"Added {substance.name} to {source}", source, None, [substance], notes=notes)


def edit(name: str, fields: Fields, source: str = "") -> Outcome:
    """Change one of the user's records in place; for a bundled one, make an override in `user`."""
    with journal.locked():
        old = find_record(name, source)
        new = changed(old, fields)
        if to_record(new) == to_record(old):
            return Outcome(description=f"Nothing changed in {old.name}")
        if new.curve != old.curve and not is_own(old) and new.citation == old.citation:
            new = replace(new, citation=f"Edited from {old.source}. {old.citation}".strip())
        return save_edit(old, [new])


def copy(name: str, new_name: str = "", source: str = "", into: str = "") -> Outcome:
    """Copy a substance from any source or file into one of the user's sources."""
    old = find_record(name, source)
    new = changed(old, Fields(name=new_name))
    into = writable_name(into or places.USER_SOURCE)
    if new.name != old.name:
        new = replace(new, aliases=(), cas="")
    with journal.locked():
        return save(f"Copied {old.name} from {old.source} to {into} as {new.name}", into, None, [new])


def remove(name: str, source: str = "") -> Outcome:
    """Remove one of the user's records. If it was an override, the original is used again."""
    with journal.locked():
        old = _record_to_remove(name, source)
        document = open_document(old.source)
        document.replace(document.lines_of(old), "")
        description = f"Removed {old.name} from {old.source}"
        journal.commit(description, old.source, document.content, by_record=True)
    notes = []
    if old.source == places.USER_SOURCE:
        notes = [f"The record in {s.source} is used again." for s in _in_use(old) if s.name == old.name]
    return Outcome(description=description, notes=notes)


def own_sources() -> list[str]:
    """Return the names of the sources that the user may change."""
    return [name for name in catalog.stored_paths() if not catalog.is_bundled(name)]


def has_substance(source: str, name: str) -> bool:
    try:
        return open_store(source).knows(name)
    except DataError:
        return False


def is_own(substance: Substance) -> bool:
    """Tell whether a record is in one of the user's sources, rather than bundled or in an outside file."""
    path = catalog.stored_paths().get(substance.source)
    return not catalog.is_bundled(substance.source) and substance.file == str(path)


def open_document(source: str) -> Document:
    path = journal.source_path(source)
    if path.suffix != ".toml":
        raise InputError(f"{source} is an alloy database, which holds no records. Its file is {path}.")
    return Document(journal.read_content(source), str(path))


def save_edit(old: Substance, new: list[Substance], write: DocumentEdit | None = None) -> Outcome:
    """Store an edit in place or, if `old` is not the user's, as an override. The store must be locked."""
    notes = []
    if _gibbs_energy_moved(old, new[0]) and (others := _other_condensed_phases(old)):
        notes.append(f"{listed(others)} did not move with it, so transitions to them have shifted.")
    if is_own(old):
        return save(f"Edited {old.name} in {old.source}", old.source, old, new, write, notes)
    return save(f"Edited {old.name} of {old.source}, in user", places.USER_SOURCE, None, new, write, notes)


def save(
    description: str,
    source: str,
    old: Substance | None,
    new: list[Substance],
    write: DocumentEdit | None = None,
    notes: Sequence[str] = (),
) -> Outcome:
    """Write `new` to a source, in place of `old` if there is one. The store must be locked.

    `write` puts the user's own text in the file; without it, the text is made from the one new substance.
    """
    document = open_document(source)
    old_lines = document.lines_of(old) if old else []
    _require_free_names(document, source, old, new)
    if write:
        write(document, old_lines)
    elif old_lines:
        document.rewrite(old_lines, new[0])
    else:
        document.append(toml_source.write_record(new[0]))
    _require_readable(document, new)
    used_before = _in_use(new[0])
    findings = findings_of(new)
    if source == places.USER_SOURCE and not old_lines:
        originals = [s for s in used_before if s.name == new[0].name]
        notes = [*notes, *(f"This is an override; {s.name}@{s.source} is still there." for s in originals)]
    journal.commit(description, source, document.content, by_record=True)
    return Outcome(
        description=description,
        source=source,
        substances=new,
        findings=findings,
        notes=notes,
        warnings=_order_warnings(new[0], source, used_before),
    )


def _refuse_to_hide_a_gas(substance: Substance) -> None:
    """A record of fluid constants alone, put in `user`, would take a gas out of every calculation."""
    for other in _in_use(substance):
        if other.is_gas:
            raise InputError(
                f"Without dfH, S and Cp, {substance.name} would hide {other.name}. "
                "Edit that record to give it the constants, or add this one to another source."
            )


def _require_free_names(document: Document, source: str, old: Substance | None, new: list[Substance]) -> None:
    for name in (substance.name for substance in new):
        keeps_name = old is not None and name == old.name
        if not keeps_name and document.named(name):
            raise InputError(f"{source} already has {name}. Edit {name}@{source}, or choose another name.")


def _require_readable(document: Document, substances: list[Substance]) -> None:
    """Read the new text back, so that nothing is stored that the next start could not read."""
    for substance in substances:
        text = "".join(map(document.text, document.named(substance.name)))
        reading = toml_source.read(text, document.file, ReadOptions())
        if not reading.records:
            causes = joined("; ", (problem.cause for problem in reading.problems))
            raise InputError(Note("{} cannot be stored: {}.", substance.name, causes))


def _record_to_remove(name: str, source: str) -> Substance:
    """Return the record in `user` if there is one, and an imported record only if no other could be meant."""
    names_a_source = source or "@" in name
    holders = [] if names_a_source else [own for own in own_sources() if has_substance(own, name)]
    if places.USER_SOURCE in holders:
        return find_record(name, places.USER_SOURCE)
    found = find_record(name, source)
    for other in holders:
        if other != found.source:
            raise InputError(f"{found.source} and {other} each have {name}. Say which, as in {name}@{other}.")
    if not is_own(found):
        raise InputError(
            f"{found.name} is in {found.source}, which is not yours to change. "
            "To leave it out of an equilibrium, omit it there."
        )
    return found


def _in_use(substance: Substance) -> list[Substance]:
    """Return the records of this formula that a calculation uses by default."""
    return [s for s in open_store().candidates(substance.formula) if s.formula == substance.formula]


def _gibbs_energy_moved(old: Substance, new: Substance) -> bool:
    T = old.Tmin
    if not (T and old.spans and new.covers(T)):
        return False
    return abs(old.state(T).G - new.state(T).G) > _SMALLEST_SHIFT


def _other_condensed_phases(old: Substance) -> list[str]:
    if old.phase not in CONDENSED_PHASES:
        return []
    return [s.name for s in _in_use(old) if s.phase in CONDENSED_PHASES and s.name != old.name]


def _order_warnings(new: Substance, source: str, used_before: list[Substance]) -> list[str]:
    """Warn if a record that was just stored will not be used, or hides others."""
    if source not in open_store().source_names:
        return [f"{source} is not in the default order: it joins an equilibrium only when named as a source."]
    used_now = {s.name for s in _in_use(new)}
    hidden = [f"{s.name}@{s.source}" for s in used_before if s.name not in used_now and s.source != source]
    if hidden:
        return [f"{new.name} now hides {listed(hidden)}, of the same formula and state."]
    return []
