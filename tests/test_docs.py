"""The examples in the manual and in docstrings are run as they stand, and held to known answers.

The answers for docs/PAGE.md are in tests/manual/PAGE.toml. tests/manual/README.md has the format.
"""

import csv
import doctest
import json
import re
import shlex
import shutil
import tomllib
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pytest
from defusedxml import ElementTree

import thermoterm
from thermoterm.tui.cli.parser import build_parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_DOCTESTS = [
    path for path in sorted((ROOT / "engine").rglob("*.py")) if ">>> " in path.read_text("utf-8")
]
GASES = ["H2(g)", "O2(g)", "N2(g)", "H2O(g)", "CO(g)", "CO2(g)", "CH4(g)", "OH(g)"]  # of therm.dat
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
FIRST_BYTES = {".png": b"\x89PNG", ".pdf": b"%PDF", ".parquet": b"PAR1"}
DELIMITERS = {".csv": ",", ".tsv": "\t"}
PARSERS = {".json": json.loads, ".toml": tomllib.loads}
DATA_FILES = (".dat", ".inp", ".yaml", ".tti", ".ivt")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Example(NamedTuple):
    language: str  # "sh", "python", or "toml" for a case
    text: str  # for the shell, the words after `thermoterm`
    shown: tuple[str, ...] = ()  # the lines of output that the page shows

    @property
    def key(self):
        """Where its expectations are. A page's Python blocks share one key, as do its cases."""
        return self.text if self.language == "sh" else self.language


def blocks(page):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, text.replace("\\\n", " ")) for language, text in found]


def examples(page):
    for language, text in blocks(page):
        if language == "python" or (language == "toml" and "command =" in text):
            yield Example(language, text)
        elif language in ("sh", "bash", "shell"):
            yield from (Example("sh", command) for command in commands(text))
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                line, *output = step.splitlines()
                shown = tuple(filter(str.strip, output))
                yield from (Example("sh", command, shown) for command in commands(line))


def commands(text):
    """Yield the arguments of each line that calls thermoterm with some, quoted in one standard way."""
    for line in text.splitlines():
        if line.startswith("thermoterm "):
            arguments = shlex.split(line, comments=True)[1:]
            if arguments:
                yield shlex.join(arguments)


def expectations_file(page):
    return Path("tests", "manual", f"{page.stem}.toml")


def read_expectations(page):
    """Return the files that the page's examples are given, and the list of expectations of each example."""
    path = ROOT / expectations_file(page)
    table = tomllib.loads(path.read_text("utf-8")) if path.exists() else {}
    given = table.pop("given", {})
    return given, {shlex.join(shlex.split(key)): expected for key, expected in table.items()}


def has_phrase(text, phrase):
    """Tell if a line holds the phrase. Blanks may vary, `...` is any text, and 5±0.1 is a number near 5."""
    pieces = [" ".join(piece.split()) for piece in phrase.split("...")]
    for line in text.splitlines():
        line, position = " ".join(line.split()), 0
        for piece in pieces:
            position = end_of_piece(line, piece, position)
            if position is None:
                break
        else:
            return True
    return False


def end_of_piece(line, piece, start):
    """Return where a piece of a phrase first ends in the line, or None. It may not cut a number in two."""
    parts = re.split(rf"({NUMBER})±({NUMBER})", piece)
    words, values, tolerances = parts[::3], parts[1::3], parts[2::3]
    pattern = f"({NUMBER})".join(map(re.escape, words))
    if re.match(NUMBER, piece):
        pattern = rf"(?<![\d.-]){pattern}"
    if piece[-1:].isdigit():
        pattern += r"(?!\.?\d|e[-+]?\d)"
    search = re.compile(pattern).search
    while match := search(line, start):
        numbers = zip(match.groups(), values, tolerances, strict=True)
        if all(abs(float(found) - float(value)) <= float(within) for found, value, within in numbers):
            return match.end()
        start = match.start() + 1
    return None


def workbook_text(path):
    import openpyxl

    rows = [row for sheet in openpyxl.load_workbook(path) for row in sheet.values]
    return "\n".join(" ".join(str(cell) for cell in row if cell is not None) for row in rows)


def drawing_text(path):
    drawing = ElementTree.parse(path).getroot()
    assert drawing.tag.endswith("}svg")
    for text in drawing.iter("{http://www.w3.org/2000/svg}text"):
        if len(text):  # a formula is set letter by letter
            letters = "".join(span.text or "" for span in text)
            text.clear()
            text.text = letters
    return "\n".join(drawing.itertext())


def require_table(text, delimiter):
    heading, *rows = csv.reader(text.splitlines(), delimiter=delimiter)
    assert {len(row) for row in rows} == {len(heading)}


def text_of_file(path):
    """Open a written file as the type that its name says, and return its text. Raise if it is not valid."""
    if path.suffix == ".xlsx":
        return workbook_text(path)
    if path.suffix == ".svg":
        return drawing_text(path)
    if path.suffix in FIRST_BYTES:
        assert path.read_bytes().startswith(FIRST_BYTES[path.suffix])
        return ""
    text = path.read_text("utf-8")
    if path.suffix in DELIMITERS:
        require_table(text, DELIMITERS[path.suffix])
    elif path.suffix in PARSERS:
        assert PARSERS[path.suffix](text)
    elif path.suffix in DATA_FILES:
        assert thermoterm.find(sources=[path])
    return text


def faults_of_command(cli, arguments, expected):
    """Run a command, and yield a message for each expectation that it does not meet."""
    done = cli(*arguments)
    status = next((item["status"] for item in expected if isinstance(item, dict) and "status" in item), 0)
    if done.status != status:
        yield f"the exit status is {done.status}: {done.err}"
        return
    if "--plot" in arguments and not re.search("[┤└]|along the base", done.out):
        yield "no plot is drawn"
    for flag, name in pairwise(arguments):
        if flag in ("-o", "--output"):
            text_of_file(Path(name))
    yield from faults_of_output(cli, done.out + done.err, expected)


def faults_of_output(cli, printed, expected):
    for item in expected:
        if isinstance(item, str):
            text, phrase = printed, item
        elif item.keys() == {"file", "has"}:
            text, phrase = text_of_file(Path(item["file"])), item["has"]
        elif item.keys() == {"then", "has"}:
            text, phrase = cli(*shlex.split(item["then"])).out, item["has"]
        else:
            assert item.keys() == {"status"}, f"{item} is not a kind of expectation"
            continue
        if not has_phrase(text, phrase):
            yield f"{phrase!r} is not in\n{text[:3000]}"


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_examples_give_known_answers(page, cli, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VISUAL", "true")
    given, expectations = read_expectations(page)
    thermoterm.convert("nasa", "chemkin", "therm.dat", only=GASES)
    for name, original in given.items():
        shutil.copy(ROOT / original, name)

    faults, python_names, printed = [], {}, {"python": "", "toml": ""}
    for example in examples(page):
        if example.language == "python":
            capsys.readouterr()
            exec(example.text, python_names)
            printed["python"] += capsys.readouterr().out
        elif example.language == "toml":
            Path("example.toml").write_text(example.text, "utf-8")
            done = cli("run", "example.toml")
            assert done.status == 0, done.err
            printed["toml"] += done.out
        else:
            expected = [*example.shown, *expectations.get(example.key, [])]
            found = faults_of_command(cli, shlex.split(example.text), expected)
            faults += [f"thermoterm {example.text}: {fault}" for fault in found]
    for language, text in printed.items():
        found = faults_of_output(cli, text, expectations.get(language, []))
        faults += [f"the {language} blocks: {fault}" for fault in found]
    if faults:
        pytest.fail("\n\n".join([f"{page.name} does not meet {expectations_file(page)}.", *faults]), False)


@each_page
def test_every_example_has_an_expectation(page):
    _, expectations = read_expectations(page)
    faults = []
    for example in examples(page):
        prints = example.language != "python" or "print(" in example.text
        phrases = [
            item for item in expectations.get(example.key, []) if isinstance(item, str) or "has" in item
        ]
        if prints and not (phrases or example.shown):
            key = json.dumps(example.key, ensure_ascii=False)
            faults.append(f'Add this line: {key} = ["what it must print"]')
    for key in expectations.keys() - {example.key for example in examples(page)}:
        faults.append(f"Change or remove the line for an example that the page no longer has: {key}")
    if faults:
        heading = f"Edit {expectations_file(page)}; tests/manual/README.md has the format."
        pytest.fail("\n".join([heading, *faults]), False)


def test_commands_too_long_to_run_are_well_formed():
    """The manual puts such commands in `text` blocks."""
    texts = [text for page in PAGES for language, text in blocks(page) if language == "text"]
    for command in commands("\n".join(texts)):
        arguments = shlex.split(command)
        assert build_parser(arguments).parse_args(arguments).handler


@pytest.mark.parametrize(
    ("phrase", "found"),
    [
        ("ΔG = 0 at 1159.1 K", True),
        ("at 1159±0.2 K", True),
        ("at 1159±0.05 K", False),
        ("159.1±0.1", False),
        ("115±1", False),
        ("300 ... -22.655±0.001", True),
        ("22.655±0.001", False),
        ("K ... 300", False),
        ("ΔG = 1", False),
        ("at 1159", False),
    ],
)
def test_phrases_are_matched_strictly(phrase, found):
    assert has_phrase("ΔG = 0 at   1159.1 K\n 300  178.162  -22.655", phrase) == found


@each_page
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
