import pytest

from thermoterm.engine.cases.check.case import CheckCase


def test_json_and_exit_status(cli, gri):
    assert cli("check", gri.write()).status == 0
    outcome = cli("check", gri.misprinted("CO2", a12=abs), "--format", "json")
    first = outcome.json["findings"][0]
    assert (outcome.status, outcome.json["checked"]) == (1, 53)
    assert (first["substance"], first["rule"], first["severity"]) == ("CO2(g)", "jump", "error")
    assert first["fix"] == "a6 of 200-1000 K: 4.83719697E+04 -> -4.83719697E+04"
    assert first["file"] == str(gri.path) and first["line"] and first["message"]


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
    assert all(len(table()) for table in after.tables.values())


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
    "content", ["version = 2", "[[substance]]\nname = 'x'", "[[finding]]\nrule = 3", "= ="]
)
def test_a_bad_file_of_known_findings_is_refused_and_kept(cli, tmp_path, content):
    (tmp_path / "known.toml").write_text(content)
    assert cli("check", "supplement", "--known", tmp_path / "known.toml", "--accept").status == 2
    assert (tmp_path / "known.toml").read_text() == content
