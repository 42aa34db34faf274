import shlex
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from thermoterm.engine.cases import CASES, case_type
from thermoterm.engine.cases.files import SavedCase, case_text, examples, read_case
from thermoterm.tui.cli.arguments import case_from_arguments, shell_command
from thermoterm.tui.cli.parser import build_parser


def cases(text):
    def values(option):
        if isinstance(option.default, bool):
            return st.booleans()
        one = st.sampled_from(option.choices) if option.choices else text
        return st.lists(one, min_size=1, max_size=3).map(tuple) if isinstance(option.default, tuple) else one

    def of(kind):
        fields = {o.name: values(o) for o in kind.options() if o.holds in ("text", "substance")}
        needed = {
            o.name: st.just("/a/file" if o.holds == "path" else "nasa")
            for o in kind.options()
            if o.required and o.name not in fields
        }
        return st.builds(kind, **fields, **needed)

    return st.sampled_from(list(CASES)).map(case_type).flatmap(of)


SEEDED = settings(
    derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@SEEDED
@given(cases(st.text(st.characters(codec="utf-8"), min_size=1, max_size=8)))
def test_cases_save_and_load(tmp_path, case):
    path = tmp_path / "case.toml"
    path.write_text(case_text(SavedCase(case, "A title"), tmp_path), encoding="utf-8")
    assert read_case(str(path)) == SavedCase(case, "A title")


@SEEDED
@given(cases(st.from_regex(r"[A-Z1][a-z =+()'$]{0,6}", fullmatch=True)))
def test_the_shell_command_gives_the_same_case(case):
    words = shlex.split(shell_command(case))[1:]
    assert case_from_arguments(type(case), build_parser(words).parse_args(words)) == case


@pytest.mark.parametrize(
    "command",
    [
        ["props", "Na2O(c)", "-T", "300:1500:400"],
        ["reaction", "CaCO3 = CaO + CO2", "-T", "25,900C"],
        ["balance", "C + O2 = CO + CO2"],
        ["equil", "CH4=1 O2=2 N2=7.52", "-P", "1atm", "--hold", "HP", "--omit", "NO", "C(gr)"],
    ],
)
def test_a_saved_case_gives_the_same_result(cli, tmp_path, command):
    first = cli(*command, "--format", "json", "-o", tmp_path / "case.toml")
    assert first.status == 0
    assert cli("run", tmp_path / "case.toml", "--format", "json").json == first.json


def test_a_case_written_by_hand(cli, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(
        '# mine\r\ncommand = "equil"\r\nT = [1500, 2000]\r\nP = "1 atm"\r\n'
        "[feed]\r\nUO2 = 1\r\nC = 2\r\nN2 = 1",
        "utf-16",
    )
    points = cli("run", path, "--format", "json").json["points"]
    assert [point["moles"]["UN(cr)"] for point in points] == pytest.approx([0.0005, 0.1492], abs=5e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('command = "equil"\nfed = "H2=1"', "no key 'fed'. Did you mean feed?"),
        ('command = "equl"', "Did you mean equil?"),
        ('comand = "equil"', "Did you mean command?"),
        ('command = "equil"', "Feed is needed"),
        ('command = "equil"\nfeed = "H2=1"\nions = "yes"', "true or false"),
        ('command = "equil"\nfeed = "H2=1"\nhold = "XY"', "Use TP, HP"),
        ('command = "equil"\nT = 300:400:10', "line 2"),
        ('version = 2\ncommand = "equil"', "format version 2"),
    ],
)
def test_mistakes_in_a_case(cli, tmp_path, text, words):
    (tmp_path / "case.toml").write_text(text)
    done = cli("run", tmp_path / "case.toml")
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_a_case_moves_with_its_data(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").mkdir()
    assert cli("convert", "supplement", "--to", "toml", "-o", "a/un.toml").status == 0
    assert cli("props", "UN", "--source", "a/un.toml", "-o", "a/case.toml").status == 0
    Path("a").rename("b")
    assert cli("run", "b/case.toml", "--format", "json").json["sources"] == ["un.toml"]


@pytest.mark.parametrize("name", list(examples()))
def test_every_example_runs_and_plots(cli, name):
    assert read_case(name).title
    done = cli("run", name, *["--plot"] * (read_case(name).case.command != "heat"))
    assert done.status == 0, done.err
    assert len(done.out.splitlines()) > 5
