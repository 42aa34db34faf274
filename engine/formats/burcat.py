"""What is special to Burcat's database: prose around the records, and names of several words."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified, record_name
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.states import Phase, phase_of_word
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats import composition
from thermoterm.engine.formats.duplicates import same_numbers
from thermoterm.engine.formats.phases import condensed_phase
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.formats.text import Line
from thermoterm.engine.thermo.substance import Substance, continues

TERMS = "Free for non-commercial use with a citation; see the heading of the original file."
_TITLE = re.compile(r"third\s+millenn?ium", re.IGNORECASE)
_CAS_LINE = re.compile(r" *(?:([0-9]{2,7}-[0-9]{2}-[0-9])\b|N/A\b)")
_REFERENCE_ELEMENT = re.compile(r"\bREF(?:ER[A-Z]*)?\.?\b ?(?:EL[A-Z]*)?(?!=)", re.IGNORECASE)
# The first of these in a record's prose ends its name, and starts the remarks.
_END_OF_NAME = re.compile(
    r"\S*=|\b(?:calc\w*|from|data|by|see|estimated|ref|reference|hf\w*|sigma|statwt|max|burcat|ruscic|atct"
    r"|g3b3|janaf|gurvich|ivth?anthermo|cas|trc|generated|compiled|symno|tables?|original)\b",
    re.IGNORECASE,
)
_FIT_METHOD = re.compile("RRHO|ANHARMONIC|EQUIL", re.IGNORECASE)
# Words that qualify a name, but are none by themselves.
_QUALIFIER = re.compile(
    "radical|biradical|triradical|rad|cation|anion|ion|singlet|doublet|triplet|quartet|excited"
    "|linear|cyclo|cis|trans|element|rrho|anharmonic",
    re.IGNORECASE,
)
_MOST_NAMESAKES = 50  # records of one first word that are compared with each other; bounds the cost


class Prose(NamedTuple):
    """The prose above one or more records."""

    cas: str = ""
    text: str = ""
    formula: Formula | None = None  # of the first record under it


def has_title(text: str) -> bool:
    """Tell whether `text` has the title of the database, "Third Millennium ..."."""
    return bool(_TITLE.search(text))


def read_prose(lines: Sequence[Line]) -> Prose:
    """Read the text above a record, from its last CAS line or else its last paragraph."""
    cas, cas_at = "", None
    for at, (_, line) in enumerate(lines):
        if found := _CAS_LINE.match(line):
            cas, cas_at = found[1] or "", at
    paragraph_starts = [at for at in range(1, len(lines)) if lines[at][0] > lines[at - 1][0] + 1]
    if cas_at is None or sum(at > cas_at for at in paragraph_starts) > 1:
        cas, start = "", max(paragraph_starts, default=0)
    else:
        start = cas_at + 1
    return Prose(cas, "  ".join(line.strip() for _, line in lines[start : start + 100]))


def long_names(text: str, formula: Formula) -> tuple[str, ...]:
    """Return the common name that opens a record's prose, after its formula.

    >>> long_names("C3F8  OCTAFLUOROPROPANE (FC-218)  SIGMA=2", Formula({"C": 3, "F": 8}))
    ('OCTAFLUOROPROPANE',)
    """
    opening = _END_OF_NAME.split(text[:200], maxsplit=1)[0]
    if not re.match(r"[A-Za-z-]{7,}\s", opening):  # the first word is the formula
        opening = opening.partition(" ")[2]
    words: list[str] = []
    for phrase in re.split(" {2,}", opening):
        more = [
            word.strip(".,;") for word in phrase.split() if _is_name_word(word) and not phase_of_word(word)
        ]
        if _make_a_name(words) and not all(map(_QUALIFIER.fullmatch, more)):
            break  # after a wide gap, only qualifiers still belong to the name
        words += more
    if not _make_a_name(words):
        return ()
    name = " ".join(words)
    if formula.charge and not re.search(r"ion\b", name, re.IGNORECASE):
        name += " cation" if formula.charge > 0 else " anion"
    return (name,)


def _make_a_name(words: Sequence[str]) -> bool:
    return any(re.search("[A-Za-z]{4}", word) and not _QUALIFIER.fullmatch(word) for word in words)


def formula_in_prose(text: str, molar_mass: float | None) -> Formula | None:
    """Find the formula of a record with more elements than its columns hold, by its stated mass."""
    if not molar_mass:
        return None
    spelt = re.search(r"(?:[A-Z]{1,2} +[0-9]+\.[0-9]+){2,}", text)
    if spelt and (pairs := composition.in_words(spelt[0])):
        formula = composition.to_formula(pairs)
        if composition.has_molar_mass(formula, molar_mass):
            return formula
    return next(filter(None, (composition.from_name(word, molar_mass) for word in text.split()[:6])), None)


def phase_in_label(label: str) -> Phase:
    """Return the phase of a record that is not a gas, from `Br2(L)`, `ZnO liq` or `IR (l) Iridium`."""
    first, *rest = _tidied(label).split() or [""]
    if not split_name(first).tag:
        for word in rest[:3]:
            phase = phase_of_word(word)
            if phase in ("liquid", "solid") or (phase == "aqueous" and "aq" in word.lower()):
                return phase  # AO and AI, as words apart, would more likely be an author's initials
    return condensed_phase(first)


def with_short_names(records: Sequence[Substance], reading: Reading) -> list[Substance]:
    """Name each record by its first word, and add the rest of its label where several species share that.

    Labels are cut at 18 columns, so two equal labels are still two species unless their numbers agree.
    """
    places: dict[str, list[int]] = defaultdict(list)
    descriptions = []
    for at, record in enumerate(records):
        name, description = _split_label(record)
        places[name].append(at)
        descriptions.append(description)
    named = list(records)
    for name, group in places.items():
        namesakes = [replace(records[at], name=name) for at in group]
        namesakes = _told_apart(namesakes, [descriptions[at] for at in group], reading)
        for at, record in zip(group, _with_second_fits_marked(namesakes, reading), strict=True):
            named[at] = record
    return named


def _told_apart(namesakes: list[Substance], descriptions: list[str], reading: Reading) -> list[Substance]:
    """Add qualifiers to the names of records, unless they are all one species."""
    qualifiers = _qualifiers(namesakes, descriptions)
    are_several = len(set(qualifiers)) > 1
    renamed = []
    for record, qualifier in zip(namesakes, qualifiers, strict=True):
        name = qualified(record.name, qualifier) if are_several else record.name
        renamed.append(replace(record, name=name) if are_several else record)
        if re.search("#[0-9]+$", qualifier):
            cause = f"has the label of an earlier record but other numbers, so it is kept as {name}"
            reading.report("warning", record.file, record.line, record.label, cause)
    return renamed


def _with_second_fits_marked(namesakes: list[Substance], reading: Reading) -> list[Substance]:
    """Keep the second fit of a gas out of equilibria. Methane has two: rigid rotor and anharmonic."""
    marked, earlier_gases = list(namesakes), list[Substance]()
    for at, record in enumerate(namesakes[:_MOST_NAMESAKES]):
        if not (record.is_gas and record.covers(T_REF)):
            continue
        if first := next((gas for gas in earlier_gases if _are_fits_of_one_gas(gas, record)), None):
            marked[at] = replace(record, reactant_only=True)
            cause = f"is another fit of {first.name}, so equilibria leave it out and count that species once"
            reading.report("warning", record.file, record.line, record.label, cause)
        earlier_gases.append(record)
    return marked


def _are_fits_of_one_gas(first: Substance, second: Substance) -> bool:
    """A label must name the method of the fit, and H and S must nearly agree at 298.15 K."""
    names_method = _FIT_METHOD.search(f"{first.label} {second.label}")
    if not names_method or (first.cas, first.formula) != (second.cas, second.formula):
        return False
    one, other = first.state(T_REF), second.state(T_REF)
    return first.name != second.name and abs(one.H - other.H) < 500 and abs(one.S - other.S) < 0.5


def _qualifiers(records: list[Substance], descriptions: list[str]) -> list[str]:
    """Return a qualifier for each record of one first word; the records of one species share theirs."""
    qualifiers: list[str] = []
    counts: dict[str, int] = defaultdict(int)
    for at, (record, description) in enumerate(zip(records, descriptions, strict=True)):
        for earlier in range(max(0, at - _MOST_NAMESAKES), at):
            if _is_same_species(records[earlier], record, descriptions[earlier], description):
                qualifiers.append(qualifiers[earlier])
                break
        else:
            counts[description] += 1
            qualifiers.append(
                f"{description}#{counts[description]}" if counts[description] > 1 else description
            )
    return qualifiers


def _is_same_species(first: Substance, second: Substance, first_words: str, second_words: str) -> bool:
    """Compare two records of one first word, given the rest of each label."""
    if first_words and second_words and first_words.lower() != second_words.lower():
        return False
    is_undescribed = not first_words and not second_words
    if is_undescribed and first.cas and (first.cas, first.aliases) == (second.cas, second.aliases):
        return first.Tmin == second.Tmin or continues(first, second)
    return same_numbers(first, second) or continues(first, second) or continues(second, first)


def _split_label(record: Substance) -> tuple[str, str]:
    """Return the shown name of a label's first word, and its other words, less any that give the phase."""
    first, *rest = _tidied(record.label).split() or [record.label]
    if record.phase != "gas":
        first = re.sub(r"\((?:Cr|Liq|Solid|Liquid)\)$", lambda tag: tag[0].lower(), first)
    words = [word for word in rest if not (phase_of_word(word) and (len(word) > 1 or word == "g"))]
    return record_name(first, record.formula, record.phase), _as_qualifier("-".join(words))


def _as_qualifier(description: str) -> str:
    """Shorten a description, so that the name can be typed and can stand in a list of names."""
    return ",".join(re.split("[,;]", description)[:4])[:40].strip("-,")


def _tidied(label: str) -> str:
    """Respell `<GR>` as a phase tag, and remove "REFERENCE ELEMENT" in its many abbreviations."""
    return _REFERENCE_ELEMENT.sub(" ", label.replace("<GR>", "(gr)"))


def _is_name_word(word: str) -> bool:
    """Tell a word of a name from a structural formula or a remark in brackets."""
    is_short = re.fullmatch("[DTdt]-?[0-9]*|[0-9][0-9,-]*", word)  # isotopes and positions
    letters = re.search(r"[a-z]{3}|^[^0-9]*[A-Z]{5}|[AEIUY][A-Z]{3}|[A-Z]{2}[AEIUY]", word)
    is_bracketed = (word[0] in "({[" and word[-1] in ")}]") or word.count("(") != word.count(")")
    return bool(is_short or letters) and not is_bracketed and "*" not in word


def label_of(title: str) -> str:
    """Return the words that name a record in a NASA-9 title line, which runs on into remarks."""
    first, _, rest = " ".join(title.split()).partition(" ")
    words = _END_OF_NAME.split(re.sub(r"(?<=[A-Z0-9])=(?=[A-Z])(?<!REF=)", "~", rest), maxsplit=1)[0].split()
    names = [word for word in words[:3] if _is_name_word(word) or phase_of_word(word)]
    return " ".join([first, *(names or words[:1])]).replace("~", "=").rstrip(".,;")
