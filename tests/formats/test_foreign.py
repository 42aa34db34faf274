"""A file in a format that we do not read is named for what it is."""

import io
import zipfile

import pytest

from thermoterm.engine.errors import DataError
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


FILES = {
    "PHREEQC": "# title\nSOLUTION_MASTER_SPECIES\nH H+ -1 H 1.008\n",
    "CTML": '<?xml version="1.0"?>\n<ctml>\n<validate/></ctml>',
    "SQLite": b"SQLite format 3\0" + bytes(80),
    "XLS": b"\xd0\xcf\x11\xe0" + bytes(80),
    "ODS": zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", content="<a/>"),
    "XLSB": zipped(**{"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "Word": zipped(**{"[Content_Types].xml": "", "word/document.xml": ""}),
    "PDF": b"%PDF-1.7\n1 0 obj\n",
    "HSC": "HSC Chemistry 9 own database\nFormula;H;S\n",
    "CEA input deck": "reac\n fuel H2 moles=1\nproblem tp p,atm=1 t,k=3000\nend\n",
    "web page": "<!DOCTYPE html>\n<html><body>THERMO</body></html>",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:00\n",
}


@pytest.mark.parametrize("name", FILES)
def test_the_refusal_names_the_format(name, read):
    with pytest.raises(DataError, match=f"is .*{name}.*, which thermoterm does not read\\. \\w"):
        read(FILES[name])


def test_in_a_folder_it_is_named_and_the_rest_is_read(tmp_path, sample):
    (tmp_path / "paper").write_bytes(FILES["PDF"])
    (tmp_path / "therm").write_text("! as in HSC Chemistry\n" + sample("therm.dat"))
    reading = read_path(tmp_path, ReadOptions())
    assert len(reading.records) == 5 and "is a PDF" in reading.problems[0].cause
