"""Misprints are planted in GRI-Mech; the corrected copy must be the original again."""

import lzma
import random
import zipfile

import openpyxl
import pytest

from thermoterm.engine.cases.check.plots import fault_plot
from thermoterm.engine.checks import check
from thermoterm.engine.errors import DataError, InputError


def fixed_text(path, name="fixed.dat"):
    correction = check(path).write_fixed(path.with_name(name))
    assert not correction.warnings
    return correction.path.read_bytes()


def test_untouched_it_has_no_error(gri):
    result = check(gri.write())
    assert result.checked == 53 and not result.errors
    assert fixed_text(gri.path) == gri.text().encode()


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ({"a2": abs}, "a lost sign"),
        ({"a12": abs}, "a lost sign"),
        ({"a13": lambda x: -x}, "a lost sign"),
        ({"a4": lambda x: x / 10}, "a wrong exponent"),
        ({"a11": lambda x: x * 1e22}, "a wrong exponent"),
        ({"a7": lambda x: 5.41987613}, "two transposed digits"),
        ({"a7": lambda x: 5.84987613}, "a wrong digit"),
        ({"a8": abs, "a5": lambda x: x * 10}, "a lost sign and a wrong exponent"),
        ({f"a{n}": lambda x: x / 4.184 for n in range(7)}, "calories for joules"),
    ],
)
def test_cause_and_copy(gri, edits, cause):
    assert gri.numbers["CH4"][7] == 5.14987613
    path = gri.misprinted("CH4", **edits)
    spoilt = path.read_bytes()
    finding = next(f for f in check(path).errors if f.rule == "jump")
    assert (finding.substance, finding.T) == ("CH4(g)", 1000) and finding.cause == cause
    assert spoilt.split(b"\n")[finding.line - 1].startswith(b"CH4 ")
    assert [series.name for series in fault_plot(finding).series] == ["CH4(g)", "fixed"]
    copy = fixed_text(path)
    assert path.read_bytes() == spoilt
    if "calories" in cause:  # the last digit was lost in dividing
        assert len(copy) == len(spoilt) and not check(path.with_name("fixed.dat")).errors
    else:
        assert copy == gri.text().encode()


def test_swapped_ranges(gri):
    swapped = {name: numbers[7:] + numbers[:7] for name, numbers in gri.numbers.items()}
    blamed = {f.substance for f in check(gri.write(**swapped)).errors if f.cause == "swapped ranges"}
    unharmed = {"H(g)", "Ar(g)", "N(g)"}  # Cp is 5R/2 in both ranges, or nearly
    assert len(blamed - unharmed) == 50
    kept = {name: swapped[name] for name in ("H", "AR", "N")}
    assert fixed_text(gri.path) == gri.text(**kept).encode()


def test_one_misprint_in_every_record(gri):
    chance, spoilt = random.Random(1), {}
    for name, numbers in gri.numbers.items():
        k = chance.choice([k for k, x in enumerate(numbers) if x and (name != "H" or k % 7 in (0, 5, 6))])
        spoilt[name] = [x * chance.choice([-1, -1, 10, 0.1]) if n == k else x for n, x in enumerate(numbers)]
    assert len({f.substance for f in check(gri.write(**spoilt)).errors}) == 53
    assert fixed_text(gri.path) == gri.text().encode()


def test_no_fix_when_two_are_equally_good(gri):
    """Argon's two ranges are the same, so either constant could be the wrong one; only NASA can tell."""
    path = gri.misprinted("AR", a5=abs)
    [finding] = check(path, against="supplement", rules="jump").findings
    assert finding.fix is None and "equally good" in finding.message
    assert fixed_text(path) == gri.text().encode()


def test_a_number_that_is_simply_wrong_is_named_but_not_fixed(gri):
    [finding] = check(gri.misprinted("CO2", a8=lambda x: 0.00731552), rules="jump").findings
    assert finding.fix is None and "a2 of 200-1000 K were about 0.008985" in finding.message


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace("E+", "D+").replace("E-", "D-").encode(),
        lambda text: text.replace("E+", "E ").replace("\r\n", "\n").encode(),
        lambda text: text.lower().encode("utf-16"),
        lambda text: b"! caf\xe9 \x96\r\n" + text.replace("    4\r", "\r").encode(),
    ],
)
def test_the_copy_keeps_the_spelling_and_encoding(gri, respell):
    gri.misprinted("CO2", a1=lambda x: -x, a12=lambda x: x / 100)
    gri.path.write_bytes(respell(gri.path.read_bytes().decode()))
    assert fixed_text(gri.path) == respell(gri.text())


def test_a_spreadsheet_with_decimal_commas(gri, tmp_path):
    def sheet(numbers):
        rows = [[200, 1000, *numbers[7:]], [1000, 3500, *numbers[:7]]]
        cells = (";".join(f"{x:.6G}".replace(".", ",") for x in row) for row in rows)
        return "species;Tmin;Tmax;a1;a2;a3;a4;a5;a6;a7\n" + "".join(f"CO2;{row}\n" for row in cells)

    right, path = gri.numbers["CO2"], tmp_path / "sheet.csv"
    path.write_text(sheet([abs(x) if n == 12 else x for n, x in enumerate(right)]))
    assert fixed_text(path, "fixed.csv").decode() == sheet(right)


@pytest.mark.parametrize("exponent", ["Е{:+03d}", "×10^{}", " x 10^{}", "superscript"])
def test_the_copy_keeps_every_spelling_of_the_number_grammar(gri, tmp_path, exponent):
    def spelt(x):
        mantissa, power = f"{x:.8e}".split("e")
        if exponent == "superscript":
            return f"{mantissa}·10" + str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return mantissa + exponent.format(int(power))

    def sheet(numbers):
        lower, upper = ",".join(map(spelt, numbers[7:])), ",".join(map(spelt, numbers[:7]))
        return f"species,Tmin,Tmax,a1,a2,a3,a4,a5,a6,a7\nCO2,200,1000,{lower}\nCO2,1000,3500,{upper}\n"

    right, path = gri.numbers["CO2"], tmp_path / "sheet.csv"
    path.write_text(sheet([x * 100 if n == 9 else x for n, x in enumerate(right)]), encoding="utf-8")
    assert fixed_text(path, "fixed.csv").decode() == sheet(right)


def test_a_fix_whose_number_has_left_the_file_is_reported_and_not_made(gri, tmp_path):
    result = check(gri.misprinted("CO2", a12=abs))
    edited_meanwhile = gri.misprinted("CO2", a12=lambda x: 1.0).read_bytes()
    correction = result.write_fixed(tmp_path / "fixed.dat")
    assert correction.changes == [] and correction.path.read_bytes() == edited_meanwhile
    [warning] = correction.warnings
    assert "The fix of CO2(g) was not made" in warning and "-4.83719697E+04" in warning


def test_a_copy_that_keeps_its_fault_is_reported(gri, tmp_path):
    """The file gains a second record with the same misprint between the check and the copy."""
    result = check(gri.misprinted("CO2", a12=abs))
    lines = gri.path.read_text().splitlines()
    start = next(n for n, line in enumerate(lines) if line.startswith("CO2 "))
    second = [lines[start].replace("3500.000", "3400.000"), *lines[start + 1 : start + 4]]
    gri.path.write_text("\n".join([*lines[:3], *second, *lines[3:]]))
    assert result.write_fixed(tmp_path / "fixed.dat").warnings == [
        "The copy still has the fault of CO2(g); correct it by hand."
    ]


def test_a_workbook_is_checked_but_not_copied(gri, tmp_path):
    numbers, book = gri.numbers["CO2"], openpyxl.Workbook()
    book.active.append(["species", "Tmin", "Tmax", *(f"a{n}" for n in range(1, 8))])
    book.active.append(["CO2", 200, 1000, *numbers[7:12], abs(numbers[12]), numbers[13]])
    book.active.append(["CO2", 1000, 3500, *numbers[:7]])
    book.save(tmp_path / "sheet.xlsx")
    result = check(tmp_path / "sheet.xlsx")
    assert result.errors[0].cause == "a lost sign"
    with pytest.raises(InputError, match="convert it as CSV"):
        result.write_fixed(tmp_path / "fixed.xlsx")
    assert not (tmp_path / "fixed.xlsx").exists()


def test_an_archive_member_cannot_leave_the_copy(gri, tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("therm.dat", gri.text())
        archive.writestr("../outside.dat", gri.text())
    with pytest.raises(DataError, match="would land outside"):
        check(tmp_path / "data.zip").write_fixed(tmp_path / "copy")
    assert not (tmp_path / "outside.dat").exists() and not (tmp_path / "copy").exists()


def test_a_copy_needs_one_original_and_an_existing_folder(gri, tmp_path):
    with pytest.raises(InputError, match="one source or file"):
        check([gri.write(), "supplement"]).write_fixed(tmp_path / "fixed.dat")
    with pytest.raises(InputError, match="there is no folder"):
        check(gri.path).write_fixed(tmp_path / "missing" / "fixed.dat")


def test_packed_files_and_folders(gri, tmp_path):
    spoilt = gri.misprinted("CO2", a12=abs).read_bytes()
    packed = tmp_path / "therm.dat.xz"
    packed.write_bytes(lzma.compress(spoilt))
    assert fixed_text(packed) == lzma.decompress(fixed_text(packed, "fixed.xz")) == gri.text().encode()
    folder = tmp_path / "data"
    folder.mkdir()
    (folder / "therm.dat").write_bytes(spoilt)
    check(folder).write_fixed(tmp_path / "copy")
    assert (tmp_path / "copy" / "therm.dat").read_bytes() == gri.text().encode()
    for taken in (tmp_path / "copy", folder / "inside"):
        with pytest.raises(InputError):
            check(folder).write_fixed(taken)


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to", None])
def test_the_original_is_never_overwritten(gri, link):
    path = gri.misprinted("CO2", a12=abs)
    spoilt, target = path.read_bytes(), path.with_name("alias.dat") if link else path
    if link:
        getattr(target, link)(path)
    with pytest.raises(InputError, match="never changed"):
        check(path).write_fixed(target)
    assert path.read_bytes() == spoilt
