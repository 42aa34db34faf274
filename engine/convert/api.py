"""`convert`: a whole source into another format."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.convert.messages import remarks
from thermoterm.engine.convert.record import Converted, Settings, convert_records
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.formats import writers
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.writers.names import labelled
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.source import group_records
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance

File = str | os.PathLike[str]


@dataclass(frozen=True)
class Conversion:
    records: list[Converted]
    text: str  # the converted file
    output: Path | None  # where it was written, if it was
    notes: list[str]
    warnings: list[str]


def convert(
    source: File,
    to: str,
    output: File | None = None,
    *,
    only: Iterable[str] | None = None,
    tolerance: float = 1.0,
    force: bool = False,
    T: tuple[float, float] | None = None,
    standard_pressure: float | None = None,
    transport: File | None = None,
    progress: Progress = no_progress,
) -> Conversion:
    """Convert a source of the store, or a data file, and state each substance's error in kelvin.

    A substance whose mean error is over `tolerance` is left out unless `force`. `T` narrows the range, in K.
    `standard_pressure`, in Pa, is that of a file that states none. Without `output`, nothing is written.

    >>> water = convert("nasa", "tti", only=["H2O(g)"]).records[0]
    >>> water.exact, water.mean_error_K < 1
    (False, True)
    """
    _validate(to, tolerance, T, standard_pressure)
    name, transport = os.fspath(source), os.fspath(transport) if transport else None
    store = open_store([name], ReadOptions(standard_pressure, transport))
    path = _safe_output(Path(output).expanduser(), name, transport, to) if output else None
    settings = Settings(to, writers.writer(to), tolerance, force, T)
    groups = _chosen(store, only)
    outcomes, kept = [], []
    for done, group in enumerate(groups):
        progress(done, len(groups))
        outcome, records = convert_records(group, settings)
        outcomes.append(outcome)
        kept.append(records)
    progress(len(groups), len(groups))
    kept = labelled(kept, settings.writer)
    outcomes = [
        replace(outcome, written_as=tuple(dict.fromkeys(record.label for record in records)))
        for outcome, records in zip(outcomes, kept, strict=True)
    ]
    records = [record for records in kept for record in records]
    text = settings.writer.write(records, {"origin": store.active[0].name} | store.active[0].about)
    notes, warnings = remarks(groups, outcomes, kept, settings)
    if path and records:
        write_atomically(path, writers.file_content(text, to, path.suffix))
    elif path:
        warnings.append(f"Nothing could be converted, so {path} was not written.")
    return Conversion(
        outcomes, text, path if records else None, store.notes + notes, store.warnings + warnings
    )


def _validate(to: str, tolerance: float, T: Sequence[float] | None, P0: float | None) -> None:
    if to not in writers.FORMATS:
        known = list(writers.FORMATS)
        raise InputError(
            f"Unknown format {quoted(to)}.{did_you_mean(str(to), known)} Use {', '.join(known)}."
        )
    if not 0 < tolerance < math.inf:
        raise InputError(f"The tolerance must be above 0 K; got {tolerance:g} K.")
    if T is not None and not (len(T) == 2 and 0 < T[0] < T[1]):
        raise InputError("T must be the lowest and the highest temperature, above 0 K.")
    if P0 is not None and not 0 < P0 < math.inf:
        raise InputError(f"The standard pressure must be above 0 Pa; got {P0:g} Pa.")


def _chosen(store: Store, only: Iterable[str] | None) -> list[list[Substance]]:
    """Return each substance as the records that the source has for it, in the source's order."""
    chosen = sorted(store.select(only or ()), key=lambda substance: (substance.file, substance.line))
    if chosen and not any(substance.curve and substance.curve.transitions for substance in chosen):
        return [[substance] for substance in chosen]  # none was joined, so the rest need not be loaded
    groups = group_records(store.active[0].records())
    if only:
        wanted = {(s.name, s.file, s.line) for s in chosen}
        groups = [group for group in groups if (group[0].name, group[0].file, group[0].line) in wanted]
    if not groups:
        raise InputError(f"{store.active[0].name} has no substances to convert.")
    return groups


def _safe_output(path: Path, source: str, transport: str | None, to: str) -> Path:
    """Refuse, before the work, to write over what is read or where nothing can be written."""
    real = Path(os.path.realpath(path))
    for name in filter(None, [catalog.stored_paths().get(source, source), transport]):
        read = Path(os.path.realpath(os.path.expanduser(name)))
        if os.path.exists(real) and (read in real.parents or (read.exists() and real.samefile(read))):
            raise InputError(f"{path} is being read, and is never overwritten. Choose another output file.")
    if real.parent in (places.sources_folder().resolve(), places.bundled_folder().resolve()):
        raise InputError(f"{path} is inside the store. Write it elsewhere, then import it.")
    if os.path.isdir(real) or not os.path.isdir(real.parent):
        fault = "it is a folder" if os.path.isdir(real) else f"there is no folder {path.parent}"
        raise InputError(f"Cannot write {path}: {fault}.")
    if path.suffix.lower() == ".xlsx" and to not in writers.SHEETS:
        raise InputError(
            f"{to} is a text format; only {' and '.join(writers.SHEETS)} can be written as .xlsx."
        )
    return path
