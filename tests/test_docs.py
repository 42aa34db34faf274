"""The examples in the manual and in docstrings are run as they stand."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import thermoterm

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_DOCTESTS = [
    path for path in sorted((ROOT / "engine").rglob("*.py")) if ">>> " in path.read_text("utf-8")
]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VISUAL", "true")
    gases = ["H2", "O2", "N2", "H2O(g)", "CO", "CO2", "CH4(g)", "OH"]
    thermoterm.convert("nasa", "chemkin", "therm.dat", only=[g if "(" in g else f"{g}(g)" for g in gases])
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "toml" and "command =" in text:
            Path("example.toml").write_text(text, "utf-8")
            assert cli("run", "example.toml").status == 0
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True) or [""]
                if program == "thermoterm" and arguments:
                    done = cli(*arguments)
                    assert done.status in ((0, 1) if arguments[0] == "check" else (0,)), f"{line}\n{done.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=lambda path: path.stem)
def test_docstring_examples(path):
    module = import_module(".".join(["thermoterm", *path.relative_to(ROOT).with_suffix("").parts]))
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
