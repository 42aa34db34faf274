"""Taking back the last change, without losing what was edited by hand since."""

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Report
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.document import Document
from thermoterm.engine.userstore.outcome import outcome


def last_change() -> str | None:
    """Describe what `undo` would take back."""
    return next((step.description for step in journal.steps()), None)


def undo() -> Report:
    warnings = []
    with journal.locked():
        step = journal.newest_step()
        if step is None:
            raise InputError("There is nothing to undo.")
        restored, present = step.old_content(), journal.current(step.source)
        if present is not None and step.source != journal.ORDER and journal.digest(present) != step.after:
            merged = _with_hand_edits(step, restored, present)
            if merged is None:
                kept = step.path.with_name(f"{step.source}-{journal.digest(present)[:8]}.toml")
                write_atomically(kept, present)
                warnings.append(f"{step.source} was edited by hand since. That version is kept as {kept}.")
            restored = merged or restored
        journal.put(step.source, restored)
        step.path.unlink()
    following = last_change()
    notes = [f"Another undo would take back: {following}"] if following else []
    return outcome(f"Undone: {step.description}", notes=notes, warnings=warnings)


def _with_hand_edits(step: journal.Step, before: bytes | None, present: bytes) -> bytes | None:
    """Reverse a change record by record; return None if a hand edit touched one of those records."""
    if step.written is None:
        return None
    document, old = Document(present, step.source), Document(before, step.source)
    texts = {document.text(place): place for place in document.places()}
    if not all(text in texts for text in step.written):
        return None
    old_texts = [old.text(place) for place in old.places()]
    returning = "\n".join(old_texts[position] for position in step.replaced)
    if step.written:
        document.replace(sorted((texts[text] for text in step.written), key=lambda p: p.start), returning)
    elif returning:
        document.append(returning)
    return document.content
