"""`convert`: write a whole source in another format."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from thermoterm.engine.atomic import require_unprotected, write_atomically
from thermoterm.engine.convert.messages import notes_and_warnings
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
from thermoterm.engine.units.notes import Note, pascal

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
    store.refuse_databases("converted")
    path = _safe_output(Path(output).expanduser(), name, transport, to) if output else None
    span = (float(T[0]), float(T[1])) if T else None
    groups = _chosen_substances(store, only)
    settings = Settings(to, writers.writer(to), tolerance, force, span, _commonest_gas_pressure(groups))
    outcomes, kept = _convert_all(groups, settings, progress)
    records = list(chain.from_iterable(kept))
    text = settings.writer.write(records, {"origin": store.active[0].name} | store.active[0].about)
    notes, warnings = notes_and_warnings(groups, outcomes, kept, settings)
    if path and records:
        write_atomically(path, writers.file_content(text, to, path.suffix))
    elif path:
        warnings.append(f"Nothing could be converted, so {path} was not written.")
    return Conversion(
        outcomes, text, path if records else None, store.notes + notes, store.warnings + warnings
    )


def _commonest_gas_pressure(groups: Sequence[Sequence[Substance]]) -> float | None:
    """Cantera refuses a gas phase whose species have different standard pressures."""
    counts = Counter(group[0].P0 for group in groups if group[0].is_gas)
    return counts.most_common(1)[0][0] if counts else None


def _convert_all(
    groups: Sequence[Sequence[Substance]], settings: Settings, progress: Progress
) -> tuple[list[Converted], list[list[Substance]]]:
    """Return each substance's outcome, and its records to write, labelled as they will be in the file."""
    outcomes, kept = [], []
    for done, group in enumerate(groups):
        progress(done, len(groups))
        outcome, records = convert_records(group, settings)
        outcomes.append(outcome)
        kept.append(records)
    progress(len(groups), len(groups))
    kept = labelled(kept, settings.writer)
    for at, records in enumerate(kept):
        labels = dict.fromkeys(record.label for record in records)
        outcomes[at] = replace(outcomes[at], written_as=tuple(labels))
    return outcomes, kept


def _validate(to: str, tolerance: float, T: Sequence[float] | None, P0: float | None) -> None:
    if to not in writers.FORMATS:
        known = list(writers.FORMATS)
        raise InputError(
            f"Unknown format {quoted(to)}.{did_you_mean(str(to), known)} Use {', '.join(known)}."
        )
    if not 0 < tolerance < math.inf:
        raise InputError(f"The tolerance must be above 0 K; got {tolerance:g} K.")
    if T is not None and not (len(T) == 2 and 0 < T[0] < T[1]):
        raise InputError("T must be the lowest and the highest temperature, both above absolute zero.")
    if P0 is not None and not 0 < P0 < math.inf:
        raise InputError(Note("The standard pressure must be above zero; got {}.", pascal(P0)))


def _chosen_substances(store: Store, only: Iterable[str] | None) -> list[list[Substance]]:
    """Return each substance as the records that the source has for it, in the source's order."""
    chosen = sorted(store.select(only or ()), key=lambda substance: (substance.file, substance.line))
    # A substance with no transition was not joined from several records, so the source need not be loaded.
    if chosen and not any(substance.curve and substance.curve.transitions for substance in chosen):
        return [[substance] for substance in chosen]
    groups = group_records(store.active[0].records())
    if only:
        wanted = {(s.name, s.file, s.line) for s in chosen}
        groups = [group for group in groups if (group[0].name, group[0].file, group[0].line) in wanted]
    if not groups:
        raise InputError(f"{store.active[0].name} has no substances to convert.")
    return groups


def _safe_output(path: Path, source: str, transport: str | None, to: str) -> Path:
    """Check the output path before the work starts: it must be writable, and no part of any input."""
    real = Path(os.path.realpath(path))
    for name in filter(None, [catalog.stored_paths().get(source, source), transport]):
        if _would_overwrite(real, Path(os.path.realpath(os.path.expanduser(name)))):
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
    require_unprotected(path)
    return path


def _would_overwrite(output: Path, source: Path) -> bool:
    """Tell whether `output` is an existing file of `source`, which may be a folder, or a hard link to it."""
    if not os.path.exists(output):
        return False
    return source in output.parents or (source.exists() and output.samefile(source))
