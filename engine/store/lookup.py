"""What a typed name means across sources. The rules are in docs/commands.md, under Names.

names.py matches the names that records have. This module adds what a chemist means beyond those: the
structure of a formula, the solid that a formula stands for, and common and systematic names.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from thermoterm.engine.chemistry.common_names import CommonName, common_name, name_key
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.inorganic_names import Candidates, american, formulas_of_name, has_metal
from thermoterm.engine.chemistry.notation import plain_text, split_name, split_tag, try_formula
from thermoterm.engine.chemistry.organic_names import structure_of_name
from thermoterm.engine.chemistry.states import (
    GRAPHITE_TAGS,
    PURE_PHASES,
    compatible_phases,
    phase_of_word,
    phases_of_tag,
)
from thermoterm.engine.chemistry.structure import is_organic, shows_structure, without_bonds
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.isomers import Isomers
from thermoterm.engine.store.names import NOTHING, Match, is_record_name, match_name
from thermoterm.engine.store.solute_names import with_charge_last
from thermoterm.engine.store.source import Source
from thermoterm.engine.wording import listed

Phases = Sequence[str]

_FERROUS_OXIDE = Formula({"Fe": 1, "O": 1})
# These exist as gas molecules too, but are the customary formulas of solids whose records have twice as much.
_WRITTEN_BY_HALF = frozenset(
    ["O5P2", "O3P2", "O2V", "As2O3", "O3Sb2", "AsS", "ClHg", "BrHg", "HgI", "FHg", "AlHO2"]
)
# These condense near room temperature, but a bare formula customarily means the gas.
_USUALLY_GASES = frozenset({"O3S", "FH", "N2O3", "N2O4"})
_SHARES = (Fraction(1, 2), Fraction(2), Fraction(1, 4), Fraction(1, 3))
_GREEK = {"alpha": "a", "α": "a", "beta": "b", "β": "b", "gamma": "c", "γ": "c", "delta": "d", "δ": "d"}
_GREEK_FIRST = re.compile(rf"({'|'.join(_GREEK)})[- ](.+)")
_STATE_FIRST = re.compile(r"(?i)(liquid|molten|solid|gaseous|crystalline) (.+)")
_FORM_LAST = re.compile(r"(.+?) ?\(([^\W\d][\w' -]+|[α-ω])\)")
_ISOMER_PREFIX = re.compile(
    r"(n|i|iso|neo|s|sec|t|tert|c|cyclo|cis|trans|o|m|p|[1-9](?:,[1-9])*)-?(?=[A-Z(])"
)
_NAMES_LISTED = 8


class Lookup:
    """Looks in the `active` sources together, and then in each of `every` source by itself.

    `merge` puts the entries of several sources in one list, without those that an earlier source hides.
    """

    def __init__(
        self,
        active: Sequence[Source],
        every: Callable[[], Iterable[Source]],
        merge: Callable[[list[list[Entry]]], list[Entry]],
        exact_first: bool = False,
    ) -> None:
        self.active, self.every, self.merge, self.exact_first = active, every, merge, exact_first
        self.isomers = Isomers(active, every, merge)

    def match(self, name: str) -> Match:
        """Return what a name means, in the source after `@` if there is one."""
        text, at, wanted = name.rpartition("@")
        for source in self.every() if at else ():
            if source.name == wanted.strip():
                return self._within(source).match(text)
        name = " ".join(name.split())
        rest, tag = split_tag(name)
        if tag and is_record_name(name, self._find):
            return self._own_name(name)
        phases = phases_of_tag(tag) if tag else PURE_PHASES
        if phases and tag.lower() not in GRAPHITE_TAGS:
            found = self._untagged(rest, name[len(rest) :], phases)
        else:
            found = self._own_name(name)
        return found if found.entries else self._described(name) or found

    def _within(self, source: Source) -> "Lookup":
        return Lookup([source], lambda: [source], self.merge, self.exact_first)

    def _find(self, key: str) -> list[Entry]:
        return self.merge([source.with_key(key) for source in self.active])

    def _own_name(self, text: str) -> Match:
        """Match the names, aliases and formulas that records have."""
        if (found := match_name(text, self._find, self.exact_first)).entries:
            return found
        for source in self.every():
            if (found := match_name(text, source.with_key, self.exact_first)).entries:
                return found
        return NOTHING

    def _rank(self, entries: Iterable[Entry]) -> int:
        """Return the place of the earliest source of these entries."""
        names = [source.name for source in self.active]
        return min((names.index(e.source) if e.source in names else len(names) for e in entries), default=99)

    def _untagged(self, text: str, tag: str, phases: Phases) -> Match:
        """Match a formula or a word. `tag` is what followed it, such as `(g)`."""
        written = without_bonds(plain_text(text)) if "," not in text else ""
        formula = try_formula(written)
        if formula is None and (stem := self._in_proper_case(text)):
            written, formula = stem, try_formula(stem)
        if "aqueous" in phases:
            return self._solute(text, formula, tag, phases)
        if formula is None:
            return self._word(text, tag, phases)
        if shows_structure(written) and not formula.charge:
            found = self.isomers.with_structure(written, phases)
            own = [e for e in self._find(text) if split_tag(e.label)[0] == text and e.phase in phases]
            return found if found.entries or not own else self._own_name(text + tag)
        found = self._formula(written, formula, tag, phases)
        if not found.entries and (written != text or text.isupper() or text[:-1].isupper()):
            return self._word(text, tag, phases)  # TNT and HFC-134a read as formulas too
        return found

    def _solute(self, text: str, formula: Formula | None, tag: str, phases: Phases) -> Match:
        """Match a solute. An organic one must have the structure that was typed."""
        found = self._word(text, tag, phases)
        if not found.entries and (ion := with_charge_last(text)):
            found = self._own_name(ion + tag)
            return found._replace(notes=[f"{text} is taken as {entry.name}." for entry in found.entries[:1]])
        if formula is None or not any(split_name(entry.name).qualifier for entry in found.entries):
            return found
        if shows_structure(text) and not formula.charge:
            return self.isomers.with_structure(text, phases)
        if len(found.entries) > 1:
            names = listed((entry.name for entry in found.entries), _NAMES_LISTED, "; ")
            raise InputError(f"{quoted(text)} could be {names}. Use one of those names.")
        return found

    def _in_proper_case(self, label: str) -> str:
        """Return the formula that a source writes in capitals, such as AL2O3."""
        for entry in self._find(label):
            stem = split_name(entry.name).stem
            if split_tag(entry.label)[0] == label and stem.lower() == label.lower() and "," not in label:
                return stem
        return ""

    def _formula(self, text: str, formula: Formula, tag: str, phases: Phases) -> Match:
        found = self._own_name(text + tag)
        if found.entries and str(formula) != found.entries[0].formula and "." not in text:
            is_a_name = any(text in (split_tag(e.name)[0], split_tag(e.label)[0]) for e in found.entries)
            found = found if is_a_name or text.isupper() else NOTHING  # TiN is not tin
        if is_organic(formula):
            return self.isomers.of_sum_formula(text, found, phases)
        if "gas" in phases and len(phases) == 1:
            return found
        condensed = [entry for entry in found.entries if entry.phase != "gas"]
        if str(formula) in _USUALLY_GASES and not tag:
            return self._as_gas(text, found)
        if formula == _FERROUS_OXIDE:
            meant = self._wustite(phases)
        elif str(formula) in _WRITTEN_BY_HALF or (not found.entries and has_metal(formula)):
            meant = self._multiple(text, formula, phases)
        else:
            return found
        if meant.entries and self._rank(meant.entries) < self._rank(condensed):
            return meant._replace(isomers=[entry for entry in found.entries if entry.phase == "gas"])
        return found

    def _as_gas(self, text: str, found: Match) -> Match:
        """Keep just the gas, unless its own source or an earlier one has a condensed form."""
        gases = [entry for entry in found.entries if entry.phase == "gas"]
        condensed = [entry for entry in found.entries if entry.phase != "gas"]
        if not condensed or self._rank(condensed) <= self._rank(gases):
            return found
        note = f"{text} is taken as the gas. Write {text}(c) for the solid or liquid."
        return Match(gases, notes=[note], is_gas_by_custom=True)

    def _wustite(self, phases: Phases) -> Match:
        for source in self.active:
            entries = [e for e in source.with_key_start("Fe0.9") if set(e.elements) == {"Fe", "O"}]
            if entries := [e for e in entries if e.phase in phases and e.formula == entries[0].formula]:
                name = split_name(entries[0].name).stem
                note = f"FeO is taken as wüstite, {name}. Write FeO(g) for the gas molecule."
                return Match(entries, notes=[note], formula=_FERROUS_OXIDE)
        return NOTHING

    def _multiple(self, text: str, formula: Formula, phases: Phases) -> Match:
        """Match a solid or liquid whose record has a multiple of the formula, as P4O10 is of P2O5."""
        if len(formula) < 2 or formula.charge:
            return NOTHING
        for share in _SHARES:
            whole = Formula({symbol: float(formula.exact(symbol) / share) for symbol in formula})
            entries = [e for e in self._find(str(whole)) if e.formula == str(whole) and e.phase in phases]
            if any(entry.phase != "gas" for entry in entries):
                note = f"{text} is taken as {share} {split_name(entries[0].name).stem}."
                return Match(entries, notes=[note], formula=formula, share=share)
        return NOTHING

    def _word(self, word: str, tag: str, phases: Phases) -> Match:
        """Match a record's own name, unless the same name by table or by rule finds an earlier source."""
        own = next(
            (found for one in _spellings(word) if (found := self._own_name(one + tag)).entries), NOTHING
        )
        if own.entries and (own.entries[0].name == word + tag or "aqueous" in phases):
            return own
        if own.entries and is_organic(try_formula(own.entries[0].formula) or Formula()):
            return self.isomers.completed(own, phases)
        try:
            meant = self._by_table_or_rule(word, tag, phases)
        except InputError:
            if not own.entries:
                raise
            return own
        if not own.entries or self._rank(meant.entries) < self._rank(own.entries):
            return meant
        is_form = (known := common_name(word)) is not None and known.kind in ("minerals", "polymorphs")
        return meant if set(own.entries) < set(meant.entries) and not is_form else own

    def _by_table_or_rule(self, word: str, tag: str, phases: Phases) -> Match:
        if known := common_name(word):
            return self._common(known, tag, phases)
        if candidates := formulas_of_name(word):
            return self._systematic(word, candidates, tag, phases)
        if structure := structure_of_name(word):
            return self.isomers.with_structure(structure, phases, typed=word)
        if prefix := _ISOMER_PREFIX.match(word) or re.match(r"(?i)(cis|trans)-", word):
            return self._with_prefix(prefix[1].lower(), word[prefix.end() :], phases)
        return NOTHING

    def _with_prefix(self, prefix: str, rest: str, phases: Phases) -> Match:
        written = without_bonds(rest) if try_formula(without_bonds(rest)) else structure_of_name(rest)
        return self.isomers.with_prefix(prefix, written, phases) if written else NOTHING

    def _common(self, known: CommonName, tag: str, phases: Phases) -> Match:
        if known.kind == "minerals":
            phases = [phase for phase in phases if phase in compatible_phases("solid")]
            tag = "(s)"
        found = NOTHING
        for meaning in known.meanings if phases else ():
            if (found := self._meaning(meaning, tag, phases)).entries:
                break
        if known.kind == "minerals":
            found = found._replace(entries=[e for e in found.entries if not _is_other_form(e, known)])
        if not found.entries:
            meaning = known.meanings[0].partition("@")[0]
            state = tag if not split_tag(meaning)[1] else ""
            return Match(
                [], formula=try_formula(meaning), meaning=meaning + state if try_formula(meaning) else ""
            )
        stem = split_name(found.entries[0].name).stem
        note = {
            "solutions": f"{known.name} is taken as pure {stem}, not as its solution in water.",
            "mixtures": f"{known.name} is a mixture, for which {stem} stands in.",
        }.get(known.kind)
        return found._replace(notes=[note, *found.notes]) if note else found

    def _meaning(self, meaning: str, tag: str, phases: Phases) -> Match:
        """Match what the table gives for a name: a record, a formula or a record's alias."""
        if split_tag(meaning.partition("@")[0])[1]:
            found = Lookup(self.active, self.every, self.merge, exact_first=True).match(meaning)
            return found._replace(entries=[entry for entry in found.entries if entry.phase in phases])
        if try_formula(meaning) is not None and "," not in meaning:
            found = self._written(meaning, tag, phases)
        else:
            found = self._own_name(meaning + tag)
            if not found.entries:
                found = self._tagged(meaning, phases)
            if not tag and len(found.entries) == 1:  # a gas and its liquid may share a label, as Jet-A do
                stem = [e for e in self._find(meaning) if split_name(e.name).stem == meaning]
                found = Match(stem) if stem else found
        return found

    def _tagged(self, form: str, phases: Phases) -> Match:
        """Match the records that have a polymorph's name as their tag: SiO2(tridymite)."""
        for source in self.every():
            entries = [e for e in source.containing(f"({form})") if split_name(e.name).tag == form]
            if entries := [entry for entry in entries if entry.phase in phases]:
                return Match(entries)
        return NOTHING

    def _written(self, text: str, tag: str, phases: Phases) -> Match:
        """Match a formula that a name gave, and so never as a name again."""
        formula = try_formula(text)
        if formula is None:
            return NOTHING
        if shows_structure(text):
            return self.isomers.with_structure(text, phases, typed="")
        return self._formula(text, formula, tag, phases)

    def _systematic(self, name: str, candidates: Candidates, tag: str, phases: Phases) -> Match:
        """Choose among the formulas that a name may mean. A solid or liquid goes before a gas molecule."""
        found = {text: self._written(text, tag, phases) for text in candidates.formulas}
        found = {text: match for text, match in found.items() if match.entries}
        by_charge = list(found)
        for text in self._solids_of(candidates.elements):
            match = self._written(text, tag, phases)
            if match.entries and all(set(match.entries).isdisjoint(one.entries) for one in found.values()):
                found[text] = match
        if not found:
            return _without_record(candidates, tag)
        condensed = [text for text, match in found.items() if any(e.phase != "gas" for e in match.entries)]
        if has_metal(try_formula(next(iter(found))) or Formula()) and not candidates.is_literal:
            found = {text: found[text] for text in condensed or found}
        chosen, *others = found
        if others and not (candidates.is_ranked and chosen in by_charge):
            choices = listed(found, _NAMES_LISTED)
            raise InputError(f"{quoted(name)} could be {choices}. Give the formula or the oxidation state.")
        notes = (
            [f"{name} is taken as {chosen}, and not as {listed(others, _NAMES_LISTED)}."] if others else []
        )
        return found[chosen]._replace(notes=[*notes, *found[chosen].notes])

    def _solids_of(self, symbols: frozenset[str]) -> list[str]:
        """Return the formulas, as records spell them, of the condensed compounds of just these elements."""
        stems: dict[str, str] = {}
        for source in self.active if symbols else ():
            for entry in source.containing(min(symbols, key=lambda symbol: (-len(symbol), symbol))):
                stem = split_name(entry.name).stem
                if entry.phase != "gas" and set(entry.elements) == symbols:
                    stems.setdefault(entry.formula, stem if try_formula(stem) else entry.formula)
        return list(stems.values())

    def _described(self, name: str) -> Match | None:
        """Match a name with its state or form: `molten iron`, `α-Fe`, `CaCO3(calcite)`, `P(white)`."""
        if state := _STATE_FIRST.fullmatch(name):
            return self.match(f"{state[2]}({'l' if state[1].lower() == 'molten' else state[1].lower()})")
        if name.lower().endswith(" gas") and (known := common_name(name)):  # laughing gas
            return self._common(known, "", PURE_PHASES)
        if greek := _GREEK_FIRST.fullmatch(name):
            form, rest = greek.groups()
        elif last := _FORM_LAST.fullmatch(name):
            rest, form = last.groups()
        else:
            return None
        whole = NOTHING if phase_of_word(form) else self._untagged(rest, "", PURE_PHASES)
        if not whole.entries:
            return None
        for found in self._forms(form, whole):
            if found.entries and _same_elements_in_ratio(found.entries[0], whole.entries[0]):
                if found.entries[0].formula == whole.entries[0].formula:
                    return whole._replace(entries=found.entries, isomers=())
                typed = whole.formula or try_formula(whole.entries[0].formula)
                return _restated(found, typed) if typed else found
        return None

    def _forms(self, form: str, whole: Match) -> Iterator[Match]:
        """Yield what a form's name may mean: a Greek letter, a mineral, or a word such as white."""
        if letter := _GREEK.get(form.lower()):
            marks = {letter, *(mark for mark, same in _GREEK.items() if same == letter)}
            tagged = [e for e in whole.entries if split_name(e.name).tag.partition("-")[0] in marks]
            is_iron = whole.entries[0].formula in ("Fe", "Mn", "U", "O3U")  # elsewhere (c) may be any form
            yield Match(tagged if letter != "c" or is_iron else [e for e in tagged if "(c)" not in e.name])
            return
        yield self._word(form, "", PURE_PHASES)
        for alias in whole.entries[0].aliases:
            yield self._word(f"{form} {alias}", "", PURE_PHASES)


def _without_record(candidates: Candidates, tag: str) -> Match:
    """Keep the formula of a name that has no record, if the name settles it."""
    if len(candidates.formulas) != 1 or candidates.elements:
        return NOTHING
    return Match([], formula=try_formula(candidates.formulas[0]), meaning=candidates.formulas[0] + tag)


def _spellings(word: str) -> list[str]:
    """Return a name as typed, and then as a source may spell it."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word))
    other = [american(plain), f"n-{american(plain)}"] if not try_formula(word) else []
    is_ambiguous_without_n = re.fullmatch(
        r"[a-z]+an?ol|(prop|but|pent|hex|hept|oct|non|dec)yl", american(plain)
    )
    return list(dict.fromkeys([word, plain, *other[: 1 if is_ambiguous_without_n else 2]]))


def _is_other_form(entry: Entry, mineral: CommonName) -> bool:
    forms = [known for known in map(common_name, entry.aliases) if known and known.kind == "polymorphs"]
    return bool(forms) and name_key(mineral.name) not in map(name_key, entry.aliases)


def _same_elements_in_ratio(first: Entry, second: Entry) -> bool:
    a, b = try_formula(first.formula), try_formula(second.formula)
    if not a or not b or a.keys() != b.keys():
        return False
    return len({a.exact(symbol) / b.exact(symbol) for symbol in a}) == 1


def _restated(found: Match, typed: Formula) -> Match:
    """Count a match per mole of the typed formula, of which its records have a multiple."""
    whole, symbol = try_formula(found.entries[0].formula), next(iter(typed))
    assert whole
    return found._replace(formula=typed, share=typed.exact(symbol) / whole.exact(symbol))
