"""Taking back the last change, without losing what was edited by hand since."""

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.errors import InputError
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.document import Document
from thermoterm.engine.userstore.outcome import Outcome


def last_change() -> str | None:
    """Describe what `undo` would take back."""
    return next((step.description for step in journal.steps()), None)


def undo() -> Outcome:
    """Take back the newest change. Hand edits made since are merged in, or else saved in the history."""
    warnings = []
    with journal.locked():
        step = journal.newest_step()
        if step is None:
            raise InputError("There is nothing to undo.")
        restored, present = step.old_content(), journal.read_content(step.source)
        if present is not None and step.source != journal.ORDER and journal.digest(present) != step.after:
            merged = _undone_around_hand_edits(step, restored, present)
            if merged is None:
                suffix = journal.source_path(step.source).suffix
                kept = step.path.with_name(f"{step.source}-{journal.digest(present)[:8]}{suffix}")
                write_atomically(kept, present)
                warnings.append(f"{step.source} was edited by hand since. That version is kept as {kept}.")
            else:
                restored = merged
        journal.write_content(step.source, restored)
        step.path.unlink()
    following = last_change()
    notes = [f"Another undo would take back: {following}"] if following else []
    return Outcome(description=f"Undone: {step.description}", notes=notes, warnings=warnings)


def _undone_around_hand_edits(step: journal.Step, before: bytes | None, present: bytes) -> bytes | None:
    """Put back only the records that a change touched. Return None if one of them was edited by hand."""
    if step.written is None:  # the change was to the whole file
        return None
    document = Document(present, step.source)
    lines_by_text = {document.text(lines): lines for lines in document.records()}
    if not all(text in lines_by_text for text in step.written):
        return None
    old_texts = Document(before, step.source).record_texts()
    restored = "\n".join(old_texts[position] for position in step.replaced)
    if step.written:
        written = [lines_by_text[text] for text in step.written]
        document.replace(sorted(written, key=lambda lines: lines.start), restored)
    elif restored:
        document.append(restored)
    return document.content
