"""What chemists call a record, where that is not the source's name: γ-Fe for Fe(c), wüstite for Fe.947O."""

import re
from collections.abc import Iterable

from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.thermo.substance import Substance

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ"}
_LETTER_WORDS = dict(zip("abcd", _GREEK, strict=True))  # as NASA letters its polymorphs
_MINERAL_TAGS = {"qz": "quartz", "crt": "cristobalite", "an": "andalusite", "gr": "graphite"}
_ACCENTED = {"wustite": "wüstite"}


def chemists_names(substances: Iterable[Substance]) -> dict[str, str]:
    """Map the names of records to those for a figure. No two records get the same name.

    A compound with fractional counts goes by its mineral's name, which then stands for its bare formula too.
    """
    records = [one for one in dict.fromkeys(substances) if not one.is_gas]
    minerals = {split_name(one.name).stem: name for one in records if (name := _mineral(one))}
    names: dict[str, str] = {}
    for record in records:
        name = _polymorph_name(record)
        if mineral := minerals.get(split_name(record.name).stem):
            name = f"liquid {mineral}" if record.phase == "liquid" else mineral
        if name and name not in names.values():
            names[record.name] = name
    return minerals | names


def _mineral(record: Substance) -> str:
    if all(float(count).is_integer() for count in record.formula.values()):
        return ""
    name = next((alias.lower() for alias in record.aliases if re.fullmatch(r"[^\W\d_]+ite", alias)), "")
    return _ACCENTED.get(name, name)


def _polymorph_name(record: Substance) -> str:
    stem, qualifier, tag = split_name(record.name)
    if qualifier or record.phase != "solid":
        return ""
    letter, _, mineral = tag.partition("-")
    greek = _greek_letter(letter.rstrip("'"), record)
    greek = greek and greek + "′" * letter.count("'")
    if not mineral:
        return f"{greek}-{stem}" if greek else _MINERAL_TAGS.get(tag, "")
    return f"{greek}-{_MINERAL_TAGS[mineral]}" if greek and mineral in _MINERAL_TAGS else ""


def _greek_letter(tag: str, record: Substance) -> str:
    """Elsewhere (c) means crystal and (a) amorphous, so a Latin letter counts only if the source says so."""
    if tag in _GREEK or tag in _GREEK.values():
        return _GREEK.get(tag, tag)
    word = _LETTER_WORDS.get(tag)
    return _GREEK[word] if word and word in record.citation.lower() else ""
