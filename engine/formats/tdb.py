"""Thermo-Calc's TDB: elements, species, functions, phases and parameters, in statements that end in `!`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath

from thermoterm.engine import limits
from thermoterm.engine.calphad.database import (
    VACANCY,
    Constituent,
    Database,
    Magnetism,
    Parameter,
    PhaseRecord,
)
from thermoterm.engine.calphad.expressions import Piecewise
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats.reading import REPEATED, IssueKind, Reading, ReadIssue, ReadOptions
from thermoterm.engine.units.notes import Note
from thermoterm.engine.units.numbers import parse_number, try_number

_SAYS_NOTHING_OF_G = (
    *(
        "DEFINE_SYSTEM_DEFAULT",
        "DATABASE_INFORMATION",
        "VERSION_DATE",
        "ASSESSED_SYSTEMS",
    ),
    *("LIST_OF_REFERENCES", "ADD_REFERENCES", "REFERENCE_FILE", "REFERENCE_ELEMENT", "ZEROVOLUME_SPECIES"),
    *("DIFFUSION", "ADD_COMPOSITION_SET"),
)
# Mobilities, viscosities, volumes, elastic constants, surface energies and conductivities.
_OTHER_PROPERTIES = re.compile(
    r"(MQ|MF|DQ|DF)(&.*)?|ETA|VISC|V[0ABCK]|VS|C\d\d|SE|SIGM|XI|THCD|ELRS|HMVA|SMVA|LPA[RX]?"
)
_SAME_KINDS = {"L": "G", "BM": "BMAGN", "BMAG": "BMAGN", "THET": "THETA"}
_PARAMETER = re.compile(r"([\w&+-]+)\s*\(\s*([^,;()]+),([^;()]*)(?:;\s*(\d)\s*)?\)(.*)", re.DOTALL)


def recognise(text: str) -> bool:
    head = text[: 2**20]
    return bool(
        re.search(r"^\s*ELEM\w*\s+\S+\s+\S+\s+[-+.\d]\S*\s[^!]{0,200}!", head, re.MULTILINE | re.IGNORECASE)
    )


def read(text: str, file: str, options: ReadOptions) -> Reading:
    database, issues = read_database(text, file, PurePath(file).name)
    return Reading("tdb", problems=issues, database=database)


def read_database(text: str, file: str, name: str) -> tuple[Database, list[ReadIssue]]:
    """Return the database, and each statement that was skipped or is in doubt. Expressions are read later."""
    reader = _Reader(Database(name, file=file), file)
    for count, (line, statement) in enumerate(_statements(text)):
        if count == limits.RECORDS:
            raise DataError(f"Too many statements in {file}: the limit is {limits.RECORDS:,}.")
        reader.take(line, statement)
    reader.finish()
    return reader.database, reader.issues


def abbreviates(word: str, keyword: str) -> bool:
    """Tell whether a word is a keyword with each of its parts cut short, as A_P_D or TYPE-DEF is."""
    parts, whole = re.split("[-_]", word), keyword.split("_")
    return len(parts) <= len(whole) and all(
        part and full.startswith(part) for part, full in zip(parts, whole, strict=False)
    )


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield each statement in upper case, with its first line. What follows `!` on a line is a comment."""
    parts: list[str] = []
    first = 0
    for number, line in enumerate(text.upper().split("\n"), 1):
        words, end, _ = line.partition("$")[0].partition("!")
        if words.strip():
            first = first if parts else number
            parts.append(words)
        if end and parts:
            yield first, " ".join(parts)
            parts = []
    if parts:
        yield first, " ".join(parts)


class _Reader:
    def __init__(self, database: Database, file: str) -> None:
        self.database, self.file = database, file
        self.issues: list[ReadIssue] = []
        self.line = 0
        self._letters: dict[str, str] = {}  # the type letters of each phase
        self._amendments: list[tuple[int, str, list[str]]] = []  # the line, the type letter, and the words
        self._formulas: dict[str, tuple[int, str]] = {}
        self._named: dict[int, list[str]] = {}  # the constituents of each faulty parameter, by its line
        self._handlers: dict[str, Callable[[str], None] | None] = {}
        database.species[VACANCY] = Constituent({})

    def take(self, line: int, statement: str) -> None:
        self.line = line
        word, rest = [*statement.split(None, 1), ""][:2]
        if word not in self._handlers:
            self._handlers[word] = self._handler(word)
        try:
            handler = self._handlers[word]
            if handler is None:
                raise InputError("it is no statement that we know")
            handler(rest)
        except InputError as error:
            shown = quoted(" ".join(statement.split()), 50)
            self._report(f"{shown}: {str(error).rstrip('.')}", "skipped")
            if found := re.match(r"\s*PAR\w*\s[^(]{0,20}\([^,]{0,60},([^;)]*)", statement):
                self._named[line] = re.split(r"[\s,:]+", found[1])

    def finish(self) -> None:
        """Settle what may have been stated before the things that it refers to."""
        database = self.database
        for name, (line, formula) in self._formulas.items():
            self.line = line
            try:
                database.species[name] = self._constituent(formula)
            except InputError as error:
                self._report(str(error).rstrip("."), "skipped", name)
        for line, letter, words in self._amendments:
            self.line = line
            for name, letters in self._letters.items():
                if words[0] == name or (words[0] == "@" and letter in letters):
                    self._amend(database.phases[name], words[1:])
        for name, parameters in database.parameters.items():
            self._check_parameters(database.phases.get(name), name, parameters)
        for phase in database.phases.values():
            self.line = phase.line
            if not phase.constituents:
                self._report("the phase has no constituents", "skipped", phase.name)
            if unknown := sorted(
                {name for names in phase.constituents for name in names} - set(database.species)
            ):
                self._report(
                    f"taken without {', '.join(unknown)}, as no such species is defined", name=phase.name
                )
        database.elements_by_line = {line: database.elements_of(names) for line, names in self._named.items()}

    def _handler(self, word: str) -> Callable[[str], None] | None:
        handlers = {
            "PARAMETER": self._parameter,
            "FUNCTION": self._function,
            "PHASE": self._phase,
            "CONSTITUENT": self._constituents,
            "ADD_CONSTITUENT": self._constituents,
            "ELEMENT": self._element,
            "SPECIES": self._species,
            "TYPE_DEFINITION": self._type_definition,
            "DEFAULT_COMMAND": self._default_command,
            "ATTACH_CONTRIBUTION": self._attached,
            "TEMPERATURE_LIMITS": self._temperature_limits,
        }
        handlers |= dict.fromkeys(_SAYS_NOTHING_OF_G, lambda rest: None)
        return next((handler for keyword, handler in handlers.items() if abbreviates(word, keyword)), None)

    def _report(self, message: str, kind: IssueKind = "warning", name: str = "") -> None:
        self.issues.append(ReadIssue(kind, self.file, self.line, name[:60], f"{message}."))

    def _report_repeat(self, name: str, message: str) -> None:
        self.issues.append(
            ReadIssue("warning", self.file, self.line, name, Note("{}.", message, kind=REPEATED))
        )

    def _temperature_limits(self, rest: str) -> None:
        low, high = (try_number(word) or 0.0 for word in [*rest.split(), "", ""][:2])
        if 0 < low < high <= limits.TEMPERATURE:
            self.database.fitted_T = low, high

    def _element(self, rest: str) -> None:
        name, _, mass, *_ = [*rest.split(), "", "", ""]
        if name not in (VACANCY, "/-"):
            self.database.elements[name] = parse_number(mass) / 1000
            self.database.species[name] = Constituent({name: 1.0})

    def _species(self, rest: str) -> None:
        name, formula, *_ = [*rest.split(), "", ""]
        self._formulas[name] = self.line, formula

    def _constituent(self, formula: str) -> Constituent:
        """Read `TI1O1.5`, `FEO` or `O/-2`, taking the longest symbol that is an element."""
        rest, _, charge = formula.partition("/")
        symbols = sorted([*self.database.elements, VACANCY], key=len, reverse=True)
        pattern = re.compile(rf"({'|'.join(map(re.escape, symbols))})([\d.]*)")
        atoms: dict[str, float] = {}
        while rest or not formula:
            if not (found := pattern.match(rest)):
                raise InputError(f"{quoted(formula)} is not a formula of the database's elements")
            atoms[found[1]] = atoms.get(found[1], 0.0) + parse_number(found[2] or "1")
            rest = rest[found.end() :]
        atoms.pop(VACANCY, None)
        return Constituent(atoms, parse_number(charge + "1" if charge in "+-" else charge) if charge else 0.0)

    def _function(self, rest: str) -> None:
        name, text = [*re.split(r"(?=[\s,])", rest.strip(), maxsplit=1), ""][:2]
        name, functions = name.rstrip("#"), self.database.functions
        if name in functions and functions[name].text.split() != text.split():
            first = self.database.function_lines[name]
            self._report_repeat(name, f"the function is defined on line {first} too; this later one is used")
        functions[name], self.database.function_lines[name] = Piecewise(text), self.line

    def _phase(self, rest: str) -> None:
        words = rest.partition(">")[0].replace(",", " ").split()  # MatCalc puts a comment after >
        if len(words) < 3:
            raise InputError("it needs a name, type letters and sublattices")
        name, _, option = words[0].partition(":")
        count = parse_number(words[2])
        sites = tuple(map(parse_number, words[3 : 3 + int(count)])) if count == int(count) else ()
        if len(sites) != count or not sites or min(sites) < 0:
            raise InputError("the number of sublattices does not match their sites")
        if name in self.database.phases:
            self._report(
                f"The phase {name} is also on line {self.database.phases[name].line}; this one is used"
            )
        self.database.phases[name] = PhaseRecord(
            name, sites, self.line, option=option or "G" * (name == "GAS")
        )
        self._letters[name] = words[1]

    def _constituents(self, rest: str) -> None:
        found = re.fullmatch(
            r"\s*([^\s:]+)(?::[A-Z](?=\s+:))?\s*:(.*?):?\s*", rest.partition(">")[0], re.DOTALL
        )
        phase = self.database.phases.get(found[1]) if found else None
        if not found or phase is None:
            raise InputError("no such phase is defined before it")
        array = [names.replace("%", " ").replace(",", " ").split() for names in found[2].split(":")]
        if len(array) != len(phase.sites):
            raise InputError(f"{phase.name} has {len(phase.sites)} sublattices, not {len(array)}")
        for place, names in enumerate(found[2].split(":")):
            phase.major.update((place, name) for name in re.findall(r"(?<![^\s,])([^\s,%]+)%", names))
        before = phase.constituents or [()] * len(array)
        phase.constituents = tuple(
            tuple(sorted({*old, *new})) for old, new in zip(before, array, strict=True)
        )

    def _parameter(self, rest: str) -> None:
        found = _PARAMETER.match(rest.strip())
        if not found:
            raise InputError("it does not start like G(PHASE,A:B;0)")
        kind = _SAME_KINDS.get(found[1], found[1])
        if _OTHER_PROPERTIES.fullmatch(kind):
            return
        # The names are sorted and the sign stays: L(W,C;1) is L(C,W;1).
        array = tuple(tuple(sorted(names.replace(",", " ").split())) for names in found[3].split(":"))
        parameter = Parameter(kind, array, int(found[4] or 0), Piecewise(found[5]), self.line)
        self.database.parameters[found[2].partition(":")[0].strip()].append(parameter)

    def _type_definition(self, rest: str) -> None:
        letter, *words = [*re.sub("[,]", " ", rest).split(), ""]
        starts = [
            place
            for place, word in enumerate(words)
            if "_" in word.replace("-", "_") and abbreviates(word, "AMEND_PHASE_DESCRIPTION")
        ]
        if starts and len(words) > starts[0] + 3:
            self._amendments.append(
                (self.line, letter, [words[starts[0] + 1].partition(":")[0], *words[starts[0] + 2 : -1]])
            )

    def _attached(self, rest: str) -> None:
        words = rest.split()
        if len(words) < 3 or words[2] != "ORDER_DISORDER":
            raise InputError("only ORDER_DISORDER is known")
        self._amendments.append((self.line, "", [words[0], "DIS_PART", words[1]]))

    def _default_command(self, rest: str) -> None:
        command, *names = [*rest.replace(",", " ").split(), ""]
        if "_" in command.replace("-", "_") and abbreviates(command, "REJECT_PHASE"):
            self.database.rejected.update(filter(None, names))

    def _amend(self, phase: PhaseRecord, words: list[str]) -> None:
        what, values = words[0], [*words[1:], "", ""]
        if abbreviates(what, "MAGNETIC_ORDERING"):
            try:
                phase.magnetism = Magnetism(parse_number(values[0]), parse_number(values[1]))
            except InputError:
                phase.magnetism = None
            if not phase.magnetism or phase.magnetism.p <= 0:
                phase.unsupported = f"its magnetic model on line {self.line} cannot be read"
        elif abbreviates(what, "DISORDERED_PART") or abbreviates(what, "NEVER_DISORDERED"):
            phase.disordered = values[0]
            phase.never_disorders |= what.startswith("N")
        elif abbreviates(what, "STATUS_BITS") and values[0] == "02200800":  # an older way to say NEVER_DIS
            phase.never_disorders = True
        elif not any(
            abbreviates(what, hint)
            for hint in (
                "COMPOSITION_SETS",
                "MAJOR_CONSTITUENT",
                "STATUS_BITS",
                "DEFAULT_STABLE",
                "FRACTION_LIMITS",
            )
        ):
            phase.unsupported = f"it has the model {what} (line {self.line}), which we lack"

    def _check_parameters(self, phase: PhaseRecord | None, name: str, parameters: list[Parameter]) -> None:
        first_lines: dict[object, int] = {}
        for parameter in list(parameters):
            self.line, array = parameter.line, parameter.constituents
            reported = len(self.issues)
            if phase is None:
                self._report("this parameter's phase is not defined", "skipped", name)
            elif len(array) != len(phase.sites) and phase.option != "Y":
                cause = f"this parameter has {len(array)} sublattices, and its phase {len(phase.sites)}"
                self._report(cause, "skipped", name)
            elif not all(array):
                self._report("this parameter leaves a sublattice empty", "skipped", name)
                parameters.remove(parameter)
            elif (first := first_lines.setdefault(parameter[:3], self.line)) != self.line:
                self._report_repeat(name, f"this parameter repeats that on line {first}; the two are added")
            if len(self.issues) > reported:
                self._named[self.line] = [one for names in array for one in names]
