"""Formats that we know but do not read, so that a refusal can say what the file is and what to do.

To add a reader for one of them, delete its row here.
"""

import re
from typing import NamedTuple

from thermoterm.engine.formats.reading import ForeignError

_AS_TABLE = "Export the substances that you need as a table of T, Cp, S and H, in CSV or XLSX."
_SAVE_AS = "Save it as XLSX or CSV."
_COPY_OUT = "Copy its table into a spreadsheet or a text file."
_HEAD = 2**18  # bytes or characters that are searched


class _Format(NamedTuple):
    what: str
    advice: str
    mark: str  # a pattern; in a binary file, each byte is one character
    is_sure: bool = True  # otherwise it is tried only when no reader finds a record


_BINARY = (
    _Format("an old or locked Office file (XLS, DOC)", _SAVE_AS, r"\A\xd0\xcf\x11\xe0"),
    _Format("an OpenDocument spreadsheet (ODS)", _SAVE_AS, r"\APK.{28,99}opendocument\.spreadsheet"),
    _Format("an OpenDocument text or drawing", _COPY_OUT, r"\APK.{28,99}vnd\.oasis\.opendocument"),
    _Format("a binary Excel workbook (XLSB)", _SAVE_AS, r"\APK\x03\x04.*xl/workbook\.bin"),
    _Format("a Word document", _COPY_OUT, r"\APK\x03\x04.*word/document\.xml"),
    _Format("a PowerPoint file", _COPY_OUT, r"\APK\x03\x04.*ppt/presentation\.xml"),
    _Format("an Apple Numbers file", _SAVE_AS, r"\APK\x03\x04.*Index/Document\.iwa"),
    _Format("a PDF", _COPY_OUT, r"\A%PDF-"),
    _Format("an SQLite database", _AS_TABLE, r"\ASQLite format 3\0"),
    _Format("a Microsoft Access database", _AS_TABLE, r"\A.{4}Standard (?:Jet|ACE) DB"),
    _Format("an HDF5 file", _AS_TABLE, r"\A\x89HDF"),
    _Format("a MATLAB file", _AS_TABLE, r"\AMATLAB [0-9.]+ MAT-file"),
    _Format("a Parquet file", "Save it as CSV.", r"\APAR1\x15"),
    _Format("a NumPy array or a Python pickle", _AS_TABLE, r"\A\x93NUMPY|\A\x80[\x02-\x05][\x95c}\]]"),
    _Format(
        "a 7z, RAR or Zstandard archive", "Unpack it first.", r"\A7z\xbc\xaf|\ARar!\x1a|\A\x28\xb5\x2f\xfd"
    ),
    _Format(
        "a picture", "Type its table into a spreadsheet.", r"\A\x89PNG|\A\xff\xd8\xff|\AGIF8[79]a|\AII\*\0"
    ),
)
_TEXT = (
    _Format(
        "a Git LFS pointer, which stands in for the real file",
        "Fetch that with `git lfs pull`.",
        r"\Aversion https://git-lfs",
    ),
    _Format(
        "a web page",
        "If you meant to download a data file, fetch its raw form. For a table, copy it into a text file.",
        r"(?i)\A\s{0,99}(?:<\?xml[^>]{0,99}>\s{0,9})?<(?:!doctype html|html)",
    ),
    _Format(
        "Cantera's old XML (CTML)",
        "Convert it with Cantera's ctml2yaml.",
        r"\A\s{0,99}<.{0,5000}?(?<=<)ctml[\s>]",
    ),
    _Format("Burcat's database as XML", "Give BURCAT.THR instead.", r"\A\s{0,99}<.{0,9999}?<specie CAS="),
    _Format("a ThermoML file of measurements", _AS_TABLE, r"\A\s{0,99}<.{0,5000}?(?<=<)DataReport\b"),
    _Format(
        "an Excel 2003 XML workbook", _SAVE_AS, r"\A\s{0,99}<.{0,999}?schemas-microsoft-com:office:spread"
    ),
    _Format("a Rich Text document", _COPY_OUT, r"\A\{\\rtf"),
    _Format(
        "a PHREEQC database",
        "It holds log K of reactions in water, without the S and Cp of each substance.",
        r"(?m)^[ \t]*SOLUTION_MASTER_SPECIES\b|^LLNL_AQUEOUS_MODEL_PARAMETERS",
    ),
    _Format(
        "a Geochemist's Workbench or EQ3/6 database",
        "It holds log K of reactions in water.",
        r"(?i)\Adataset of thermodynamic data for gwb|\Adata0\.\w+",
    ),
    _Format(
        "an HSC database or export", _AS_TABLE, r"(?i)\bHSC[ -]?(?:Chemistry|Main ?DB|Own ?DB|[0-9])", False
    ),
    _Format("CEA's output", _AS_TABLE, r"CHEMICAL EQUILIBRIUM PROGRAM|THERMODYNAMIC EQUILIBRIUM", False),
    _Format(
        "a CEA input deck",
        "It states a problem, and holds no data. Run it with `thermoterm cea FILE`.",
        r"(?im)\A(?=.*?^[ \t]*prob(?:lem)?\b)(?=.*?^[ \t]*reac(?:t|tants)?\b)",
        False,
    ),
    _Format(
        "NASA's trans.inp",
        "It holds transport properties only.",
        r"(?i)\A\s{0,9}transport property coef",
        False,
    ),
    _Format(
        "an RMG file without thermochemistry", "Give a thermo library.", r"(?m)^entry\($|^database\($", False
    ),
    _Format("an OpenFOAM dictionary", "Give the CHEMKIN file that it came from.", r"\bhighCpCoeffs\b", False),
    _Format("a Perple_X data file", _AS_TABLE, r"\bbegin_standard_variables\b", False),
    _Format(
        "a Reaktoro database", "Give the ThermoFun JSON, if it has one.", r"\bStandardThermoModel\b", False
    ),
    _Format("a Fluent property database", _AS_TABLE, r"\(chemical-formula \. ", False),
    _Format("a Jupyter notebook", _COPY_OUT, r'\A\s{0,9}\{\s{0,9}"cells":', False),
    _Format("XML of a kind that is not read", _AS_TABLE, r"\A\s{0,99}<\?xml", False),
    _Format("JSON, but not ThermoFun's", _AS_TABLE, r'\A\s{0,99}(?:\[\s{0,99})?\{\s{0,99}"', False),
)


def is_foreign(data: bytes) -> bool:
    return _binary_format(data) is not None


def refuse_bytes(data: bytes, file: str) -> None:
    """Raise ForeignError if this is a binary file of a format that we know."""
    if found := _binary_format(data):
        raise _refusal(found, file)


def refuse_text(text: str, file: str, only_if_sure: bool) -> None:
    """Raise ForeignError if this text is in a format that we know."""
    head = text[:_HEAD]
    for each in _TEXT:
        if (each.is_sure or not only_if_sure) and re.search(each.mark, head, re.DOTALL):
            raise _refusal(each, file)


def _binary_format(data: bytes) -> _Format | None:
    is_zip = data.startswith(b"PK")  # which lists its members at its end
    ends = (data[:200] + data[200:][-_HEAD:] if is_zip else data[:200]).decode("latin-1")
    if is_zip and "xl/workbook.xml" in ends:  # a workbook may have documents embedded in it
        return None
    if is_zip and "[Content_Types].xml" not in ends and "Index/Document.iwa" not in ends:
        ends = ends[:200]
    return next((each for each in _BINARY if re.search(each.mark, ends, re.DOTALL)), None)


def _refusal(found: _Format, file: str) -> ForeignError:
    return ForeignError(file, f"is {found.what}, which thermoterm does not read. {found.advice}")
