"""What is special to Burcat's database: prose around the records, and names of several words."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified, record_name
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.distinct import same_numbers
from thermoterm.engine.formats.phases import condensed_phase, phase_of_word
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.substance import Phase, Substance, continues

TERMS = "Free for non-commercial use with a citation; see the heading of the original file."
_TITLE = re.compile(r"third\s+millenn?ium", re.IGNORECASE)
_NUMBER_LINE = re.compile(r" *(?:([0-9]{2,7}-[0-9]{2}-[0-9])\b|N/A\b)")
_REFERENCE_ELEMENT = re.compile(r"\bREF(?:ER[A-Z]*)?\.?\b ?(?:EL[A-Z]*)?(?!=)", re.IGNORECASE)
_END_OF_NAME = re.compile(
    r"\S*=|\b(?:calc\w*|from|data|by|see|estimated|ref|reference|hf\w*|sigma|statwt|max|burcat|ruscic|atct"
    r"|g3b3|janaf|gurvich|ivth?anthermo|cas|trc|generated|compiled|symno|tables?|original)\b",
    re.IGNORECASE,
)
_MODEL = re.compile("RRHO|ANHARMONIC|EQUIL", re.IGNORECASE)
_NOT_A_NAME = {"radical", "rad", "cation", "anion", "ion", "singlet", "triplet", "linear", "cis", "trans"}
_NOT_A_NAME |= {
    "biradical",
    "triradical",
    "doublet",
    "quartet",
    "cyclo",
    "excited",
    "element",
    "rrho",
    "anharmonic",
}


class Stanza(NamedTuple):
    """The prose above one or more records."""

    cas: str = ""
    text: str = ""
    formula: Formula | None = None  # of the first record under it


def has_title(text: str) -> bool:
    return bool(_TITLE.search(text))


def read_stanza(lines: Sequence[Line]) -> Stanza:
    """Read the text above a record, from its last CAS line or else its last paragraph."""
    start = next((at for at in reversed(range(len(lines))) if _NUMBER_LINE.match(lines[at][1])), None)
    paragraphs = [at for at in range(1, len(lines)) if lines[at][0] > lines[at - 1][0] + 1]
    if start is None or sum(at > start for at in paragraphs) > 1:
        return Stanza("", "  ".join(line.strip() for _, line in lines[max(paragraphs, default=0) :][:100]))
    cas = _NUMBER_LINE.match(lines[start][1])
    return Stanza(
        (cas[1] or "") if cas else "", "  ".join(line.strip() for _, line in lines[start + 1 :][:100])
    )


def long_names(text: str, formula: Formula) -> tuple[str, ...]:
    """Return the common name that opens a record's prose, after its formula.

    >>> long_names("C3F8  OCTAFLUOROPROPANE (FC-218)  SIGMA=2", Formula({"C": 3, "F": 8}))
    ('OCTAFLUOROPROPANE',)
    """
    opening = _END_OF_NAME.split(text[:200], maxsplit=1)[0]
    opening = opening if re.match(r"[A-Za-z-]{7,}\s", opening) else opening.partition(" ")[2]
    words: list[str] = []
    for phrase in re.split(" {2,}", opening):
        more = [word.strip(".,;") for word in phrase.split() if _is_word(word) and not phase_of_word(word)]
        is_named = any(re.search("[A-Za-z]{4}", word) and word.lower() not in _NOT_A_NAME for word in words)
        if is_named and not all(word.lower() in _NOT_A_NAME for word in more):
            break
        words += more
    if not any(re.search("[A-Za-z]{4}", word) and word.lower() not in _NOT_A_NAME for word in words):
        return ()
    name = " ".join(words)
    if formula.charge and not re.search(r"ion\b", name, re.IGNORECASE):
        name += " cation" if formula.charge > 0 else " anion"
    return (name,)


def formula_in_prose(text: str, molar_mass: float | None) -> Formula | None:
    """Find the formula of a record with more elements than its columns hold, by its stated mass."""
    if not molar_mass:
        return None
    spelt = re.search(r"(?:[A-Z]{1,2} +[0-9]+\.[0-9]+){2,}", text)
    if spelt and (pairs := composition.in_words(spelt[0])):
        formula = composition.to_formula(pairs)
        if composition.weighs(formula, molar_mass):
            return formula
    return next(filter(None, (composition.from_name(word, molar_mass) for word in text.split()[:6])), None)


def phase_in_label(label: str) -> Phase:
    """Tell liquid from solid in `ZnO liq`, `IR (l) Iridium` or `Br2(L)`."""
    first, *rest = _tidied(label).split() or [""]
    named = [phase for word in rest[:3] if (phase := phase_of_word(word)) in ("liquid", "solid")]
    return condensed_phase(first) if split_name(first).tag or not named else named[0] or "condensed"


def with_short_names(records: Sequence[Substance], reading: Reading) -> list[Substance]:
    """Name each record by its first word, and by the rest of its label too where that is not enough.

    Labels are cut short, so two alike are still two species unless their numbers are the same.
    """
    groups: dict[str, list[int]] = defaultdict(list)
    parts = [_split_label(record) for record in records]
    for index, (name, _) in enumerate(parts):
        groups[name].append(index)
    named = list(records)
    for name, indices in groups.items():
        species = _species([replace(records[i], name=name) for i in indices], [parts[i][1] for i in indices])
        are_several = len(set(species)) > 1
        for index, qualifier in zip(indices, species, strict=True):
            full = qualified(name, qualifier) if are_several else name
            record = named[index] = replace(records[index], name=full)
            if re.search("#[0-9]+$", qualifier):
                cause = f"has the label of an earlier record but other numbers, so it is kept as {full}"
                reading.report("warning", record.file, record.line, record.label, cause)
        for index, first in _second_fits([named[i] for i in indices], indices):
            named[index] = record = replace(named[index], reactant_only=True)
            cause = f"is another fit of {first.name}, so equilibria leave it out and count that species once"
            reading.report("warning", record.file, record.line, record.label, cause)
    return named


def _second_fits(records: list[Substance], indices: list[int]) -> Iterator[tuple[int, Substance]]:
    """Find gases that are there twice, as methane is: once as a rigid rotor and once anharmonic."""
    gases = [(i, r) for i, r in zip(indices[:50], records, strict=False) if r.is_gas and r.covers(T_REF)]
    for at, (index, record) in enumerate(gases):
        if first := next((other for _, other in gases[:at] if _fit_alike(other, record)), None):
            yield index, first


def _fit_alike(first: Substance, second: Substance) -> bool:
    is_said = first.cas == second.cas and _MODEL.search(f"{first.label} {second.label}")
    if not is_said or first.formula != second.formula or first.name == second.name:
        return False
    one, other = first.state(T_REF), second.state(T_REF)
    return abs(one.H - other.H) < 500 and abs(one.S - other.S) < 0.5


def _species(records: list[Substance], descriptions: list[str]) -> list[str]:
    """Return a qualifier for each record of one first word; the records of one species share theirs."""
    qualifiers: list[str] = []
    counts: dict[str, int] = defaultdict(int)
    for at, (record, description) in enumerate(zip(records, descriptions, strict=True)):
        earlier = (
            i
            for i in range(max(0, at - 50), at)
            if _one_species(records[i], record, descriptions[i], description)
        )
        if (same := next(earlier, None)) is not None:
            qualifiers.append(qualifiers[same])
            continue
        counts[description] += 1
        qualifiers.append(description + (f"#{counts[description]}" if counts[description] > 1 else ""))
    return qualifiers


def _one_species(first: Substance, second: Substance, one: str, other: str) -> bool:
    if one and other and one.lower() != other.lower():
        return False
    if first.cas and not one + other and (first.cas, first.aliases) == (second.cas, second.aliases):
        return first.Tmin == second.Tmin or continues(first, second)
    return same_numbers(first, second) or continues(first, second) or continues(second, first)


def _split_label(record: Substance) -> tuple[str, str]:
    first, *rest = _tidied(record.label).split() or [record.label]
    if record.phase != "gas":
        first = re.sub(r"\((?:Cr|Liq|Solid|Liquid)\)$", lambda tag: tag[0].lower(), first)
    words = [word for word in rest if not (phase_of_word(word) and (len(word) > 1 or word == "g"))]
    return record_name(first, record.formula, record.phase), _short("-".join(words))


def _short(description: str) -> str:
    """Keep a name fit to type, and to list among others with commas and semicolons."""
    return ",".join(re.split("[,;]", description)[:4])[:40].strip("-,")


def _tidied(label: str) -> str:
    return _REFERENCE_ELEMENT.sub(" ", label.replace("<GR>", "(gr)"))


def _is_word(word: str) -> bool:
    """Tell a word of a name from a structural formula or a remark in brackets."""
    is_short = re.fullmatch("[DTdt]-?[0-9]*|[0-9][0-9,-]*", word)  # isotopes and positions
    letters = re.search(r"[a-z]{3}|^[^0-9]*[A-Z]{5}|[AEIUY][A-Z]{3}|[A-Z]{2}[AEIUY]", word)
    is_bracketed = (word[0] in "({[" and word[-1] in ")}]") or word.count("(") != word.count(")")
    return bool(is_short or letters) and not is_bracketed and "*" not in word


def label_of(title: str) -> str:
    """Return the words that name a record in a NASA-9 title line, which runs on into remarks."""
    first, _, rest = " ".join(title.split()).partition(" ")
    words = _END_OF_NAME.split(re.sub(r"(?<=[A-Z0-9])=(?=[A-Z])(?<!REF=)", "~", rest), maxsplit=1)[0].split()
    names = [word for word in words[:3] if _is_word(word) or phase_of_word(word)]
    return " ".join([first, *(names or words[:1])]).replace("~", "=").rstrip(".,;")
