"""Folders, archives, limits and encodings."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import pytest

from thermoterm.engine import limits
from thermoterm.engine.errors import DataError
from thermoterm.engine.formats.archives import members
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.formats.text import decode, edit_bytes


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name, content in files.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content))
    return data.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "bz2": bz2.compress,
    "zip": lambda data: zipped({"a/b": data, "__MACOSX/._b": b"\0"}),
    "tar.gz": lambda data: tarred({"../b": data}),
    "zip of gz": lambda data: zipped({"b.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_archives_are_read_in_memory(pack, sample, read, values, tmp_path):
    data = sample("therm.dat").encode()
    reading = read(pack(data))
    assert reading.problems == []
    assert list(members(tmp_path / "data")) == [(reading.records[0].file, data, None)]
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
    assert values(reading) == values(read(data))


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_a_cut_or_swollen_archive_is_refused(pack, sample, read, monkeypatch):
    with pytest.raises(DataError, match="cannot be unpacked"):
        read(pack(sample("therm.dat").encode())[:-40])
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**16)
    with pytest.raises(DataError, match="unpacks to more than"):
        read(pack(b" " * 2**17))


def test_an_archive_packed_over_and_over(read):
    data = b"x"
    for _ in range(9):
        data = gzip.compress(data)
    with pytest.raises(DataError, match="times over"):
        read(data)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("FILE_BYTES", "larger than"),
        ("ARCHIVE_MEMBERS", "Too many files"),
        ("RECORDS", "Too many records"),
        ("ROWS", "Too many lines"),
    ],
)
def test_limits(limit, message, sample, read, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(DataError, match=message):
        read(zipped(dict.fromkeys("abc", sample("therm.dat"))))


def test_a_folder_of_several_formats(sample, tmp_path):
    files = {"a": sample("janaf-gas.txt"), "b/therm": sample("therm.dat"), "b/tran": sample("tran.dat")}
    files |= {"README": "ELEMENTS O END\nSPECIES O2 END", ".hidden": "x", "c.gz": "\x1f\x8b broken"}
    (tmp_path / "b").mkdir()
    (tmp_path / "b/loop").symlink_to(tmp_path)
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.encode("latin-1"))
    reading = read_path(tmp_path, ReadOptions())
    assert (reading.format, reading.summary) == ("janaf, chemkin", "5 read, 1 duplicate, 1 skipped")
    assert reading.records[0].file == str(tmp_path / "a") and reading.records[1].lennard_jones
    assert [problem.kind for problem in reading.problems] == ["warning", "duplicate", "skipped"]


def test_what_cannot_be_opened_in_a_folder_is_reported(sample, tmp_path, cli, monkeypatch):
    (tmp_path / "therm").write_text(sample("therm.dat"))
    (tmp_path / "gone").symlink_to(tmp_path / "nowhere")
    (tmp_path / "locked").mkdir()
    scandir = os.scandir

    def refuse(path):  # root can open any folder, whatever its mode
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse)
    result = cli("find", "--source", str(tmp_path))
    assert "CO2(g)" in result.out
    assert all(word in result.err for word in ("gone", "locked", "2 skipped"))


def test_a_huge_folder_is_refused_before_it_is_listed(tmp_path, cli, monkeypatch):
    for number in range(30):
        (tmp_path / f"{number}/inner").mkdir(parents=True)
    opened, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: opened.append(str(path)) or scandir(path))
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 20)
    assert "Too many files" in cli("find", "--source", str(tmp_path)).err
    assert [path for path in opened if path.startswith(f"{tmp_path}/")] == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"Dear reader,\nhello.", "no known format"),
        (bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0", "Save it as XLSX"),
        (b"THERMO\nEND\n", "No record could be read"),
        (zipped({}), "No record could be read"),
    ],
)
def test_what_is_not_data(data, message, read):
    with pytest.raises(DataError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Müller’s café, 25 °C – 5 Å", "cp1252"),
        ("Теплоёмкость воды", "cp1251"),
        ("Н2О,300", "cp1251"),
        ("теплоемкость воды", "cp866"),
        ("Δ вода", "utf-8"),
        ("Δ вода", "utf-16"),
        ("Δ вода", "utf-32"),
        ("Δ вода", "utf-8-sig"),
    ],
)
def test_decoding_and_editing_in_place(text, encoding):
    data = f"{text}\r\n{text} 1.5\rend\n".encode(encoding)
    assert decode(data, "a")[0] == f"{text}\n{text} 1.5\nend\n"
    edited = edit_bytes(data, [(2, len(text) + 1, len(text) + 4, "-1.5"), (3, 0, 1, "E")])
    assert edited == f"{text}\r\n{text} -1.5\rEnd\n".encode(encoding)


def test_a_stray_byte_survives_an_edit():
    data = "вода вода ".encode() + b"\x96\n1.5"
    assert decode(data, "a")[0].startswith("вода")
    assert edit_bytes(data, [(2, 0, 1, "2")]) == data.replace(b"1.5", b"2.5")


def test_a_fault_of_one_file_in_an_archive_has_its_line(sample, read):
    reading = read(zipped({"a": sample("therm.dat"), "b.yaml": "species:\n  x: 1\n y: [\n"}))
    (problem,) = reading.problems
    assert (problem.kind, problem.file[-6:], problem.line) == ("skipped", "b.yaml", 3)
    assert problem.cause.startswith("not valid YAML")


def test_oxygen_is_questioned_only_where_the_pressure_was_assumed(sample, read):
    text = sample("nasa7.csv")
    headings, rows = text.split("\n", 1)
    reading = read(f"# Standard pressure: 1 atm\n{headings},assumed\n{rows}")
    assert any("'assumed'" in note for note in reading.notes)
    assert not any("entropy of O2" in note for note in reading.notes)


def test_a_garbled_standard_pressure_is_refused(sample, read):
    with pytest.raises(DataError, match="standard pressure in the file's heading"):
        read("! Standard pressure: 1.0.1 bar\n" + sample("therm.dat"))


@pytest.mark.parametrize(
    ("old", "new", "kind", "cause"),
    [
        ('"Ar(g)"', '" "', "skipped", "name is empty"),
        ('"Ar(g)"', f'"{"A" * 501}"', "skipped", "longer than 500"),
        ('"gas"', '"plasma"', "skipped", "phase is 'plasma'"),
        ("[200, 1000]", "[200, 2e6]", "skipped", "upper limit is 2e+06 K"),
        ("[200, 1000]", "[1000, 200]", "warning", "no temperature range"),
        ("[200, 1000]", "[200]", "skipped", "T must have 2 numbers, not 1"),
        ("[0]", "[21]", "skipped", "between -20 and 20"),
        ("[0]", "[0]\nP0 = 0", "skipped", "P0 must be above"),
        ("[0]", "[0]\ntable = []", "skipped", "not both"),
        ("[0]", "[0]\ncombined = 1", "skipped", "combined must be true or false"),
        ("h = 0", "h = nan", "skipped", "h must be a finite number"),
        ("h = 0", "h = 0\nS = 1", "skipped", "unknown key 'S'. Did you mean s?"),
        ("s = 0", "s = 0\n[other]", "skipped", "[other] does not belong"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_toml_record_costs_only_itself(old, new, kind, cause, read):
    text = (
        '[[substance]]\nname = "Ar(g)"\nformula = "Ar"\nphase = "gas"\nexponents = [0]\n'
        "[[substance.interval]]\nT = [200, 1000]\ncp = [20.8]\nh = 0\ns = 0\n"
    )
    reading = read(text.replace(old, new) + text.replace("Ar", "Ne"))
    (problem,) = reading.problems
    assert (problem.kind, problem.line, reading.records[-1].name) == (kind, 1, "Ne(g)")
    assert cause in problem.cause
