"""The sections of a CHEMKIN file: which lines hold thermodynamic data, and which do not."""

import re
from dataclasses import dataclass, field

from thermoterm.engine.formats.text import Line, numbered_lines

_THERMO = re.compile(r" *THER(?:M|MO|MODYNAMICS?)?(?: +(?:ALL|NASA9|NASA7|DATA))* *$", re.IGNORECASE)
_LIST = re.compile(r" *(ELEM(?:ENTS?)?|SPEC(?:IES)?)(?: |$)", re.IGNORECASE)
_OTHER = re.compile(r" *(?:(REAC)(?:TIONS?)?(?: +[A-Z/]+){0,4}|(TRAN)(?:SPORT)?(?: +ALL)?) *$", re.IGNORECASE)
_END = re.compile(r" *END(?: ?OF ?DATA| +(?:OF +)?THERMO?)? *$", re.IGNORECASE)


@dataclass
class Sections:
    """Lines without comments. A file with no keywords is all `thermo`."""

    prose: list[Line] = field(default_factory=list)  # before THERMO
    thermo: list[Line] = field(default_factory=list)
    after_end: list[Line] = field(default_factory=list)
    transport: list[Line] = field(default_factory=list)
    species: dict[str, int] = field(default_factory=dict)  # as declared, with their lines
    has_keyword: bool = False


def split_sections(text: str) -> Sections:
    sections = Sections()
    state = "start"
    for number, line in numbered_lines(text):
        if line.lstrip()[0] == "!":
            continue
        bare = line.partition("!")[0]
        if _THERMO.match(bare):
            state, sections.has_keyword = "thermo", True
        elif _END.match(bare):
            state = "end" if sections.has_keyword or state == "start" else "start"
        elif found := _OTHER.match(bare):
            state = "reactions" if found[1] else "transport"
        elif (
            state in ("start", "ELEM", "SPEC")
            and (found := _LIST.match(bare))
            and _opens_list(sections, number)
        ):
            state = _read_list(found[1][:4].upper(), bare[found.end() :], number, sections)
        elif state in ("ELEM", "SPEC"):
            state = _read_list(state, bare, number, sections)
        elif state != "reactions":
            lines = {"start": sections.prose, "thermo": sections.thermo, "end": sections.after_end}
            lines.get(state, sections.transport).append((number, line))
    return sections


def _opens_list(sections: Sections, number: int) -> bool:
    """In a paragraph of prose, a line may start with "species" by chance."""
    return len(sections.prose) < 20 and not (
        sections.prose and sections.prose[-1][0] == number - 1 and len(sections.prose[-1][1]) > 60
    )


def _read_list(state: str, text: str, number: int, sections: Sections) -> str:
    for word in text.split():
        if word.upper() == "END":
            return "start"
        if state == "SPEC":
            sections.species.setdefault(word, number)
    return state
