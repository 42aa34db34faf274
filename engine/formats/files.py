"""Reading a path in any format: a file, a folder or an archive."""

from collections import Counter
from importlib import import_module
from pathlib import Path
from types import ModuleType

from thermoterm.engine import limits
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats import archives, transport
from thermoterm.engine.formats.distinct import make_distinct
from thermoterm.engine.formats.pressure import note_oxygen
from thermoterm.engine.formats.reading import NoDataError, Reading, ReadOptions
from thermoterm.engine.formats.text import decode, encoding_doubts
from thermoterm.engine.thermo.substance import Substance

# Each has recognise(text) and read(text, file, options). The surest signs are tried first.
_READERS = (
    "toml_source",
    "tti",
    "chemsep",
    "janaf",
    "cantera_yaml",
    "gurvich",
    "sheet",
    "nasa9",
    "chemkin",
    "transport",
)
_KNOWN = (
    "thermoterm reads NASA thermo.inp, CHEMKIN, Burcat, Cantera YAML, JANAF, Gurvich .ivt, TTI, ChemSep XML, "
    "its own TOML, and spreadsheets with headings such as T (K), Cp (J/mol/K), S (J/mol/K), H (kJ/mol)"
)


def read_path(path: Path, options: ReadOptions) -> Reading:
    """Return every sound record behind `path`; raise DataError if there is none."""
    parts = _read_members(path, options)
    reading = parts[0] if len(parts) == 1 else _merged(parts)
    if not reading.records and reading.format != "toml":
        raise _nothing_read(str(path), reading)
    if "janaf" in reading.format:
        _reader("janaf").mark_combined(reading)
    make_distinct(reading)
    if options.transport:
        _add_transport(Path(options.transport).expanduser(), reading)
    if reading.transport:
        transport.attach(reading)
    if not options.P0 and any("assumed" in note for note in reading.notes):
        note_oxygen(reading)
    reading.problems.sort(key=lambda problem: (problem.file, problem.line))
    return reading


def read_data(data: bytes, file: str, options: ReadOptions) -> Reading:
    """Read one unpacked file, by what it holds and whatever it is called."""
    if archives.is_workbook(data):
        return _screened(_reader("sheet").read_workbook(data, file, options))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"{file} is an old or locked Office file. Save it as XLSX or CSV.")
    try:
        text, encoding = decode(data, file)
    except DataError as error:
        raise NoDataError(error) from None
    if text.count("\n") > limits.ROWS:
        raise archives.LimitError(f"Too many lines in {file}: the limit is {limits.ROWS:,}. Split it.")
    reader = next((module for module in map(_reader, _READERS) if module.recognise(text)), None)
    if reader is None:
        raise NoDataError(f"{file} is {'in no known format' if text.strip() else 'empty'}. {_KNOWN}.")
    reading = _screened(reader.read(text, file, options))
    for doubt in encoding_doubts(encoding, (name for r in reading.records for name in (r.label, *r.aliases))):
        reading.note(doubt)
    return reading


def _reader(name: str) -> ModuleType:
    return import_module(f"thermoterm.engine.formats.{name}")


def _read_members(path: Path, options: ReadOptions) -> list[Reading]:
    """In a folder or an archive, a file that cannot be read costs only itself."""
    parts, records = [], 0
    for file, data, fault in archives.members(path):
        try:
            if fault:
                raise DataError(fault)
            parts.append(read_data(data, file, options))
        except DataError as error:
            if file == str(path) or isinstance(error, archives.LimitError):
                raise
            parts.append(Reading(""))
            if isinstance(error, NoDataError):
                parts[-1].report("warning", file, 0, "", "left out, as it holds no data in a known format")
            else:
                parts[-1].report("skipped", file, 0, "", str(error).removeprefix(file).lstrip(": "))
        records += len(parts[-1].records) + len(parts[-1].problems)
        if records > 2 * limits.RECORDS:
            break
    return parts


def _merged(parts: list[Reading]) -> Reading:
    formats = Counter(part.format for part in parts if part.records)
    whole = Reading(", ".join(formats))
    for part in parts:
        whole.records += part.records
        whole.problems += part.problems
        whole.about = part.about | whole.about
        whole.transport = part.transport | whole.transport
        for note in part.notes:
            whole.note(f"{part.format}: {note}" if len(formats) > 1 else note)
    whole.require_within_limits("this source")
    return whole


def _screened(reading: Reading) -> Reading:
    """Drop what no reader should let through, and point out a record that can never be used."""
    sound = []
    for record in reading.records:
        try:
            _require_sound(record)
        except InputError as error:
            reading.skip(record.file, record.line, record.label, error)
            continue
        sound.append(record)
        if record.curve and not record.spans:
            reading.report(
                "warning", record.file, record.line, record.label, "its limits leave it no temperature range"
            )
    reading.records = sound
    reading.require_within_limits(sound[0].file if sound else "the file")
    return reading


def _require_sound(record: Substance) -> None:
    if len(record.name) > limits.FORMULA_LENGTH:
        raise InputError(f"its name is longer than {limits.FORMULA_LENGTH} characters")
    if record.Tmax is not None and not 0 < record.Tmax <= limits.TEMPERATURE:
        raise InputError(f"its upper limit is {record.Tmax:g} K")


def _add_transport(path: Path, reading: Reading) -> None:
    found = _merged(_read_members(path, ReadOptions()))
    if not found.transport:
        raise DataError(f"{path} holds no CHEMKIN transport data: rows of a name and 6 numbers.")
    reading.transport |= found.transport
    if not found.records:
        reading.problems += found.problems


def _nothing_read(file: str, reading: Reading) -> DataError:
    if reading.transport:
        return DataError(
            f"{file} holds transport data for {len(reading.transport)} species, and no thermodynamic data. "
            "Give it as the transport file of a CHEMKIN source, or keep both in one folder."
        )
    problems = sorted(reading.problems, key=lambda problem: problem.kind != "skipped")
    listed = "".join(f"\n{problem}" for problem in problems[:10])
    return DataError(f"No record could be read from {file} ({reading.summary}).{listed or f' {_KNOWN}.'}")
