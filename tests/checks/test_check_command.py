import re

import pytest

from thermoterm.engine.cases.check.case import CheckCase
from thermoterm.engine.errors import InputError


def test_json_and_exit_status(cli, gri):
    assert cli("check", gri.write()).status == 0
    outcome = cli("check", gri.misprinted("CO2", a12=abs), "--format", "json")
    first = outcome.json["findings"][0]
    assert (outcome.status, outcome.json["checked"]) == (1, 53)
    assert (first["substance"], first["rule"], first["severity"]) == ("CO2(g)", "jump", "error")
    assert first["fix"] == "a6 of 200-1000 K: 4.83719697E+04 -> -4.83719697E+04"
    assert first["file"] == str(gri.path)
    assert gri.path.read_text().splitlines()[first["line"] - 1].startswith("CO2 ")
    # Turning a6 over moves H by 2 × 48371.97 K × R.
    assert first["message"] == "At 1000 K, H jumps by -804.4 kJ/mol. Cause: a lost sign."


def test_findings_follow_the_units_but_a_fix_keeps_the_numbers_of_the_file(cli, gri):
    arguments = ("check", gri.misprinted("CO2", a12=abs), "--only", "CO2", "--units", "C,kcal")
    text = " ".join(cli(*arguments).out.split())
    assert "At 726.85 °C, H jumps by -192.2 kcal/mol." in text
    assert "a6 of -73.15 to 726.85 °C: 4.83719697E+04 -> -4.83719697E+04" in text
    assert cli(*arguments, "--format", "json").json["findings"][0]["message"].startswith("At 1000 K")


@pytest.mark.parametrize("table", ["findings", "data", "not-applicable"])
def test_no_finding_on_the_store_stays_in_the_default_units(cli, table):
    text = cli("check", "--show", table, "--units", "C,kcal,atm", "--format", "csv").out
    assert "°C" in text and not re.findall(r"\d (?:K|kJ|J|Pa|bar)\b", text)


@pytest.mark.parametrize("number", ["1000", "1d3", "1×10^3", "inf"])
def test_a_tolerance_is_any_number(cli, gri, number):
    assert (
        cli("check", gri.misprinted("CO2", a12=abs), "--tolerance", f"jump={number}", "--rule", "jump").status
        == 0
    )


def test_filters(cli, gri):
    path = gri.misprinted("CO2", a12=abs)

    def rules(*arguments):
        return {f["rule"] for f in cli("check", path, "--format", "json", *arguments).json["findings"]}

    assert rules() == {"jump", "other-source"}
    assert rules("--severity", "error") == rules("--rule", "joins") == rules("--only", "co2") == {"jump"}
    assert rules("--ignore", "jump") == rules("--only", "CH3*") == {"other-source"}
    assert cli("check", path, "--ignore", "jump").status == 0
    assert cli("check", path, "--ignore", "jump", "--strict").status == 1
    assert "jump" not in rules("--tolerance", "jump=1000")


def test_output_is_the_copy_with_fix_and_else_the_report(cli, gri, tmp_path):
    path = gri.misprinted("CO2", a12=abs)
    outcome = cli("check", path, "--fix", "-o", tmp_path / "fixed.dat")
    assert "1 number changed" in outcome.out
    assert (tmp_path / "fixed.dat").read_bytes() == gri.text().encode()
    cli("check", path, "-o", tmp_path / "report.csv")
    assert "a lost sign" in (tmp_path / "report.csv").read_text(encoding="utf-8-sig")


def test_known_findings_guard_a_repository(cli, gri, tmp_path):
    known = tmp_path / "known.toml"
    path = gri.misprinted("CO2", a12=lambda x: x + 437.7)
    assert cli("check", path, "--known", known, "--accept").status == 0
    known.write_text("# looked at\n" + known.read_text())
    path.write_bytes(b"! lines move\n" + path.read_bytes())
    quiet = cli("check", path, "--known", known, "--format", "json")
    assert (quiet.status, quiet.json["findings"], quiet.json["known"][0]["rule"]) == (0, [], "jump")
    assert cli("check", gri.misprinted("CO2", a12=abs), "--known", known).status == 1  # the same, but worse
    cli("check", path, "--known", known, "--accept")
    assert known.read_text().startswith("# looked at") and "version = 1" in known.read_text()
    assert "no longer occur" in cli("check", gri.write(), "--known", known).err


def test_accepting_one_row_as_the_app_does(gri):
    case = CheckCase(sources=(str(gri.misprinted("CO2", a12=abs)),))
    report = case.run()
    assert report.failed and report.tables["findings"]().row_plot(0).marks[0].x == 1000
    assert "CO2(g)" in report.accept(0)
    after = case.run()
    assert not after.failed and len(after.findings) == len(report.findings) - 1
    assert after.tables["known"]().columns[1].values == ["CO2(g)"]
    with pytest.raises(InputError, match="no finding here"):
        after.accept(len(after.findings))


def test_standard_pressure(cli, gri):
    gri.path.write_text(gri.text().partition("\n")[2].replace("\r", ""))

    def causes(*arguments):
        return [f["cause"] for f in cli("check", gri.path, "--format", "json", *arguments).json["findings"]]

    assert causes().count("1 atm for 1 bar") == 1  # said once for the whole file
    assert "1 atm for 1 bar" not in causes("--standard-pressure", "1bar", "--only", "O", "O2", "H2")


def test_problems_of_reading_are_findings(cli, gri):
    lines = gri.text().split("\r\n")
    lines[4] = lines[4].replace("E+00", "E+OO", 1)
    gri.path.write_text("\n".join([*lines[:-2], *lines[7:11], "END"]))
    findings = cli("check", gri.path, "--format", "json").json["findings"]
    assert {("H2", "unreadable", "error"), ("H", "duplicate", "warning")} < {
        (f["substance"], f["rule"], f["severity"]) for f in findings
    }


def test_the_whole_store_with_a_damaged_source(cli, home):
    (home / "sources").mkdir()
    (home / "sources" / "mine.toml").write_text("version = 99\n")
    data = cli("check", "--format", "json").json
    assert data["checked"] > 2111 + 431 and data["not_applicable"]
    assert ("mine", "unreadable") in {(f["substance"], f["rule"]) for f in data["findings"]}
    assert "Nothing was compared with mine" in cli("check", "supplement").err


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("--rule jumps", "Did you mean jump?"),
        ("--tolerance jump", "RULE=NUMBER"),
        ("--tolerance jump=-1", "0 or more"),
        ("--tolerance jump=nan", "0 or more"),
        ("--only unobtainium", "No record"),
        ("--fix", "-o FILE"),
        ("--known missing.toml", "no file of known findings"),
    ],
)
def test_bad_input(cli, arguments, advice):
    outcome = cli("check", "supplement", *arguments.split())
    assert outcome.status == 2 and advice in outcome.err


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("version = 2", "version"),
        ("version = 1\n[[substance]]\nname = 'x'", "not a file of known findings"),
        ("version = 1\n[[finding]]\nrule = 3", "finding 1 needs substance and rule"),
        ("version = 1\n[[finding]]\nrule = 'jump'\nsubstance = 'x'\nT = 'hot'", "must be numbers"),
        ("= =", "line 1"),
    ],
)
def test_a_bad_file_of_known_findings_is_refused_and_kept(cli, tmp_path, content, reason):
    (tmp_path / "known.toml").write_text(content)
    outcome = cli("check", "supplement", "--known", tmp_path / "known.toml", "--accept")
    assert outcome.status == 2 and reason in outcome.err
    assert (tmp_path / "known.toml").read_text() == content


def test_the_tables_of_rules_and_of_changes(cli, gri, tmp_path):
    path = gri.misprinted("CO2", a12=abs)
    rules = cli("check", path, "--show", "rules", "--tolerance", "jump=0.5", "--format", "csv").out
    assert re.search(r"^jump,1,.*Tolerance: 0.5 of Cp", rules, re.MULTILINE) and "cp-positive,0," in rules
    changes = cli("check", path, "--fix", "-o", tmp_path / "fixed.dat", "--show", "changes").out
    assert "a6 of 200-1000 K 4.83719697E+04 -4.83719697E+04" in " ".join(changes.split())
