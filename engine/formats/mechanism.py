"""The sections of a CHEMKIN file: which lines hold thermodynamic data, and which do not."""

import re
from dataclasses import dataclass, field

from thermoterm.engine.formats.text import Line, numbered_lines

_THERMO = re.compile(r" *THER(?:M|MO|MODYNAMICS?)?(?: +(?:ALL|NASA9|NASA7|DATA))* *$", re.IGNORECASE)
_LIST = re.compile(r" *(ELEM(?:ENTS?)?|SPEC(?:IES)?)(?: |$)", re.IGNORECASE)
_OTHER = re.compile(r" *(?:(REAC)(?:TIONS?)?(?: +[A-Z/]+){0,4}|(TRAN)(?:SPORT)?(?: +ALL)?) *$", re.IGNORECASE)
_END = re.compile(r" *END(?: ?OF ?DATA| +(?:OF +)?THERMO?)? *$", re.IGNORECASE)
_BEFORE_DATA = ("start", "ELEM", "SPEC")  # the sections in which a list of elements or species may open


@dataclass
class Sections:
    """A file's lines by section, without comment lines. A file with no keywords is all `prose`."""

    prose: list[Line] = field(default_factory=list)  # before THERMO
    thermo: list[Line] = field(default_factory=list)
    after_end: list[Line] = field(default_factory=list)
    transport: list[Line] = field(default_factory=list)
    species: dict[str, int] = field(default_factory=dict)  # as declared, with their lines
    has_keyword: bool = False  # there is a THERMO line


def split_sections(text: str) -> Sections:
    """Sort a file's lines by the section that they stand in. Reactions are dropped."""
    sections = Sections()
    kept = {
        "start": sections.prose,
        "thermo": sections.thermo,
        "end": sections.after_end,
        "transport": sections.transport,
    }
    section = "start"
    for number, line in numbered_lines(text):
        if line.lstrip()[0] == "!":
            continue
        bare = line.partition("!")[0]
        if opened := _section_opened_by(bare, section, sections):
            section = opened
        elif section in _BEFORE_DATA and (found := _LIST.match(bare)) and not _is_in_prose(sections, number):
            section = _read_list(found[1][:4].upper(), bare[found.end() :], number, sections)
        elif section in ("ELEM", "SPEC"):
            section = _read_list(section, bare, number, sections)
        elif section in kept:
            kept[section].append((number, line))
    return sections


def _section_opened_by(line: str, section: str, sections: Sections) -> str | None:
    """Return the section that follows a line of THERMO, END, REACTIONS or TRANSPORT; else None."""
    if _THERMO.match(line):
        sections.has_keyword = True
        return "thermo"
    if _END.match(line):
        return "end" if sections.has_keyword or section == "start" else "start"
    if found := _OTHER.match(line):
        return "reactions" if found[1] else "transport"
    return None


def _is_in_prose(sections: Sections, number: int) -> bool:
    """Tell whether a line that starts with "species" or "elements" does so by chance, within a text."""
    if not sections.prose:
        return False
    last_number, last_line = sections.prose[-1]
    continues_paragraph = last_number == number - 1 and len(last_line) > 60
    return continues_paragraph or len(sections.prose) >= 20


def _read_list(section: str, text: str, number: int, sections: Sections) -> str:
    """Read one line of an ELEMENTS or SPECIES list, and return the section that the next line is in."""
    for word in text.split():
        if word.upper() == "END":
            return "start"
        if section == "SPEC":
            sections.species.setdefault(word, number)
    return section
