"""Cantera's YAML, parsed so that a faulty item does not lose the rest. `cantera_phases` reads the tree."""

import re
from contextlib import suppress

from thermoterm.engine.formats.cantera_phases import read_document
from thermoterm.engine.formats.cantera_species import Node
from thermoterm.engine.formats.reading import FileError, Reading, ReadOptions

_MODEL = re.compile(r"\bmodel\"?: *[\"']?(?:NASA[79]|Shomate|constant-cp)\b", re.IGNORECASE)
_SECTION = re.compile(r"^(?:species|phases): *(?:#.*)?\n", re.MULTILINE)
_MOST_REPAIRS = 20  # each costs a new pass over the file
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\xa0\u2028\u2029\ufffe\uffff]")


def recognise(text: str) -> bool:
    return bool(_SECTION.search(text, 0, 2**22) or ("composition" in text and _MODEL.search(text)))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    return read_document(text, file, _parse, options)


def _parse(text: str, file: str, reading: Reading) -> Node:
    return _document(_with_tabs_expanded(_UNPRINTABLE.sub(" ", text)), file, reading)


def _with_tabs_expanded(text: str) -> str:
    """YAML forbids the tabs that editors indent with, so try the widths that they usually stand for."""
    from thermoterm.engine.formats.yaml_tree import YamlError, parse

    if not re.search(r"^ *\t", text, re.MULTILINE):
        return text
    for width in (2, 4, 8):
        with suppress(YamlError):
            parse(spaced := text.expandtabs(width))
            return spaced
    return text


def _document(text: str, file: str, reading: Reading) -> Node:
    """Parse the file, leaving out each list item that is not valid YAML so that the rest is kept."""
    from thermoterm.engine.formats.yaml_tree import YamlError, parse

    for _ in range(_MOST_REPAIRS):
        try:
            root = parse(text)
        except YamlError as error:
            fault, lines = error, text.split("\n")
            if not (item := _item_around(lines, min(error.line, len(lines)) - 1)):
                break
            if name := re.search(r"name: *(\S+)", lines[item.start]):
                reading.report("skipped", file, error.line, name[1], error)
            else:
                reading.report("warning", file, error.line, "", error)
            lines[item.start : item.stop] = [""] * len(item)  # later lines keep their numbers
            text = "\n".join(lines)
        else:
            return root if isinstance(root, dict) else {}
    hint = " Indent with spaces, not tabs." if "\t" in text else ""
    raise FileError(file, f"{fault}.{hint}", fault.line)


def _item_around(lines: list[str], at: int) -> range | None:
    """Return the indices of the top-level list item that holds the line `at`, if it is in one."""
    first_item = next((line for line in lines if re.match(r" *- +[\w{]", line)), "")
    indent = first_item[: first_item.find("-")]
    item_or_section = re.compile(rf"{indent}- |[^\s#-][\w-]*:")
    start = next((i for i in range(at, -1, -1) if item_or_section.match(lines[i])), None)
    if start is None or not lines[start].lstrip().startswith("-"):
        return None
    end = next((i for i in range(start + 1, len(lines)) if item_or_section.match(lines[i])), len(lines))
    return range(start, end)
