"""ChemSage DAT, as FactSage writes it: counted numbers for the elements, the solutions and the pure phases.

Ideal, Redlich-Kister, Kohler-Toop and sublattice solutions are read. A phase of another model is kept by
name, so that it is left out of an equilibrium with a warning.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from thermoterm.engine.calphad.database import (
    VACANCY,
    Constituent,
    Database,
    Magnetism,
    Parameter,
    PhaseRecord,
)
from thermoterm.engine.calphad.expressions import Expression, Piecewise
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.chemsage_energies import (
    Tokens,
    read_gibbs,
    read_heat_capacity,
    read_terms,
    single,
)
from thermoterm.engine.formats.reading import FileError, Reading, ReadOptions
from thermoterm.engine.units.numbers import try_number

_MODELS = ("IDMX", "RKMP", "RKMPM", "QKTO", "SUBL", "SUBLM")
_OTHER_MODELS = {"SUBG": "quasichemical", "SUBQ": "quasichemical", "SUBI": "ChemSage's ionic liquid"}
_MODEL_LINE = re.compile(r"\s*(IDMX|IDVD|IDWZ|IDDZ|RKMP|QKTO|SUB[A-Z]|WAGN|PITZ|QUAS|GAYE|VIRN|HEL[A-Z])M?\b")
_TERM_LISTS = re.compile(r"^\s*6\s+1\s+2\s+3\s+4\s+5\s+6\s*\n\s*\d\s+1(\s+\d)+\s*$", re.MULTILINE)
_CONSTITUENT = re.compile(r"(.+?)(?:\[?(\d*)([+-])\]?|([+-])(\d+))?")
_NAME_WIDTH = 25
_Item = TypeVar("_Item")


def recognise(text: str) -> bool:
    return bool(re.match(r".*\n(\s+\d+){4}", text[:1000]) and _TERM_LISTS.search(text[: 2**20]))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reader = _Reader(Tokens(text), Reading("chemsage"), Database(PurePath(file).name), file)
    try:
        reader.read()
    except InputError as error:
        raise FileError(
            file, f"{error}. The file is counted, so nothing after that can be trusted", reader.tokens.line
        ) from None
    return reader.reading


class _Species(NamedTuple):
    name: str
    atoms: dict[str, float]
    G: Piecewise
    magnetic: list[float]  # Tc and β, if it has them
    is_dummy: bool
    line: int


class _Reader:
    def __init__(self, tokens: Tokens, reading: Reading, database: Database, file: str) -> None:
        self.tokens, self.reading, self.database, self.file = tokens, reading, database, file
        reading.database = database
        database.species[VACANCY] = Constituent({})
        self.symbols: list[str] = []
        self.gibbs_terms: list[int] = []
        self.excess_terms: list[int] = []
        self.function_count = 0

    def read(self) -> None:
        tokens = self.tokens
        if len(second := tokens.lines[1].split()) == 4 and second[1:] == ["0"] * 3:
            self._functions(tokens.integers(4)[0])
        element_count, solution_count = tokens.integers(2)
        sizes, pure_count = tokens.integers(solution_count), tokens.integer()
        tokens.go_to(tokens.line + 1)
        self.symbols = [tokens.word().upper() for _ in range(element_count)]
        for symbol, mass in zip(self.symbols, tokens.numbers(element_count), strict=True):
            if not symbol.startswith("E("):  # a phase's electrons
                self.database.elements[symbol] = mass / 1000
                self.database.species[symbol] = Constituent({symbol: 1.0})
        self.gibbs_terms, self.excess_terms = (
            tokens.integers(tokens.integer()),
            tokens.integers(tokens.integer()),
        )
        for place, size in enumerate(sizes):
            if size:
                self._solution(size, place == 0, pure_count if not any(sizes[place + 1 :]) else None)
        for _ in range(pure_count):
            self._pure_phase()

    def _functions(self, count: int) -> None:
        """A newer file starts with functions, of which each species' G is then a sum."""
        self.function_count = count
        for _ in range(count):
            name = self.tokens.whole_line()
            self.database.function_lines[name] = self.tokens.line
            self.database.functions[name] = read_heat_capacity(
                self.tokens, self.tokens.integer(), True, False
            )

    def _species(self) -> _Species:
        tokens = self.tokens
        heading, line = tokens.whole_line(), tokens.line
        if any(try_number(word) for word in heading[_NAME_WIDTH + 1 :].split()):
            raise InputError(f"{heading.split()[0]} has numbers after its name, whose meaning we do not know")
        kind, intervals = tokens.integers(2)
        atoms = {
            symbol: n for symbol, n in zip(self.symbols, tokens.numbers(len(self.symbols)), strict=True) if n
        }
        if not 1 <= kind <= 24 or kind % 3 != 1:
            raise InputError(f"{heading.split()[0]} has data of type {kind}; those with volumes are not read")
        has_powers = (kind - 1) % 6 >= 3
        if self.function_count and (terms := self._sum_of_functions()):
            G = single(terms)
        elif (kind - 1) % 12 < 6:
            G = read_gibbs(tokens, intervals, self.gibbs_terms, has_powers)
        else:
            G = read_heat_capacity(tokens, intervals, has_powers, True)
        return _Species(
            heading.split()[0], atoms, G, tokens.numbers(2 * (kind > 12)), "#" in heading.split()[1:], line
        )

    def _sum_of_functions(self) -> Expression:
        count, other = self.tokens.integers(2)
        terms = []
        for _ in range(count):
            *_, coefficient = self.tokens.numbers(4)  # the others are the function's places in FactSage
            terms.append((coefficient, ((self.tokens.whole_line(), 1.0),)))
        if other:
            raise InputError("a species has a kind of function that we do not know")
        return tuple(terms)

    def _pure_phase(self) -> None:
        species = self._species()
        magnetism = self._magnetism() if species.magnetic else None
        if not species.is_dummy:
            record = PhaseRecord(self._phase_name(species.name), (1.0,), species.line, magnetism=magnetism)
            record.constituents = ((self._constituent(species.name, Constituent(species.atoms)),),)
            record.option = "L" if re.search(r"\(l(iq)?\d?\)", species.name, re.IGNORECASE) else ""
            self.database.phases[record.name] = record
            self._end_member(record, record.constituents, species)

    def _phase_name(self, name: str) -> str:
        name = name.upper()
        while name in self.database.phases:
            name += "'"
        return name

    def _constituent(self, name: str, constituent: Constituent) -> str:
        """Return a name that stands for this composition alone: Co and CO differ only in their case."""
        name = name.upper()
        while self.database.species.setdefault(name, constituent) != constituent:
            name += "'"
        return name

    def _magnetism(self) -> Magnetism | None:
        f, p = self.tokens.numbers(2)
        return Magnetism(-1 / f if f else -math.inf, p) if p > 0 else None

    def _solution(self, size: int, is_gas: bool, pure_count_if_last: int | None) -> None:
        tokens = self.tokens
        heading, line = tokens.whole_line().split()[0], tokens.line
        name, _, scale = heading.upper().partition(":")
        model = tokens.whole_line().split()[0]
        record = PhaseRecord(name, (1.0,), line, option="G" if is_gas else "")
        is_repeat = name in self.database.phases  # listing a phase twice only allows it to split
        kept = list(self.database.parameters[name])
        try:
            if model not in _MODELS:
                raise InputError(
                    f"we lack its model, {model} ({_OTHER_MODELS.get(model[:4], 'unknown to us')})"
                )
            self._mixture(record, model, size, try_number(scale) or 1.0)
        except InputError as error:
            record.unsupported = str(error)
            record.constituents = (self._elements_of(line, self._skip(line + 1, pure_count_if_last)),)
            record.sites, self.database.parameters[name] = (1.0,), kept
            if not is_repeat:
                self.reading.report("skipped", self.file, line, name, f"{error}.")
        if is_repeat:
            self.database.parameters[name] = kept
        else:
            self.database.phases[name] = record

    def _skip(self, line: int, pure_count: int | None) -> int:
        """Go on to the next solution or, after the last, to the pure phases. Return that line."""
        lines = self.tokens.lines
        if pure_count is None:
            starts = [number for number in range(line + 1, len(lines)) if _MODEL_LINE.match(lines[number])][
                :1
            ]
        else:
            starts = [*self._species_lines(line, len(lines)), len(lines)][-pure_count - 1 :]
        if not starts:
            raise InputError("the next phase cannot be found")
        self.tokens.go_to(starts[0])
        return starts[0]

    def _species_lines(self, first: int, last: int) -> list[int]:
        """Return the lines that name a species: the next has its type, its intervals and its composition."""
        lines = self.tokens.lines
        return [
            number
            for number in range(first, min(last, len(lines) - 1))
            if re.match(r"\s*\d+\s+\d+\s+-?\d*\.\d", lines[number])
            and re.match(r"\s*[A-Za-z(]", lines[number - 1])
        ]

    def _elements_of(self, first: int, last: int) -> tuple[str, ...]:
        """Give a skipped phase its end members' elements, so that it is missed only where it could form."""
        names = []
        for number in self._species_lines(first, last):
            words = " ".join(self.tokens.lines[number : number + 20]).split()[2 : 2 + len(self.symbols)]
            atoms = {
                s: 1.0
                for s, word in zip(self.symbols, words, strict=False)
                if try_number(word) and s in self.database.elements
            }
            names.append(self._constituent("+".join(atoms) or VACANCY, Constituent(atoms)))
        return tuple(dict.fromkeys(names)) or tuple(self.database.elements)

    def _mixture(self, record: PhaseRecord, model: str, size: int, scale: float) -> None:
        tokens, is_magnetic = self.tokens, len(model) > 4
        record.magnetism = self._magnetism() if is_magnetic else None
        members, groups = [], []
        for _ in range(size):
            members.append(self._species())
            if model == "QKTO":
                factor, group = tokens.numbers(2)
                if factor != 1:
                    raise InputError("it has stoichiometric factors, which we do not model")
                groups.append(int(group))
        if model.startswith("SUBL"):
            arrays = self._sublattices(record, members, scale)
        else:
            record.constituents = (
                tuple(self._constituent(one.name, Constituent(one.atoms)) for one in members),
            )
            arrays = [((name,),) for name in record.constituents[0]]
            record.groups = dict(zip(record.constituents[0], groups, strict=False))
        for array, member in zip(arrays, members, strict=True):
            self._end_member(record, array, member)
        if is_magnetic:
            self._interactions(record, "magnetic")
        if model != "IDMX":
            self._interactions(record, model)

    def _sublattices(
        self, record: PhaseRecord, members: list[_Species], scale: float
    ) -> list[tuple[tuple[str, ...], ...]]:
        tokens = self.tokens
        record.sites = tuple(scale * sites for sites in tokens.numbers(tokens.integer()))
        is_charged = any(symbol.startswith("E(") for one in members for symbol in one.atoms)
        record.constituents = tuple(
            tuple(self._named_constituent(tokens.word(), is_charged) for _ in range(count))
            for count in tokens.integers(len(record.sites))
        )
        columns = [
            [_chosen(names, index) for index in tokens.integers(len(members))]
            for names in record.constituents
        ]
        arrays: list[tuple[tuple[str, ...], ...]]
        arrays = [tuple((name,) for name in names) for names in zip(*columns, strict=True)]
        for array, member in zip(arrays, members, strict=True):
            for symbol in self.database.elements:
                own = (self.database.species[name].atoms.get(symbol, 0.0) for (name,) in array)
                held = sum(sites * count for sites, count in zip(record.sites, own, strict=True))
                if abs(held - member.atoms.get(symbol, 0.0)) > 1e-3 * max(held, 1.0):
                    raise InputError(f"the constituents of {member.name} do not add up to its composition")
        return arrays

    def _named_constituent(self, name: str, is_charged: bool) -> str:
        """A sublattice's constituent has only its name to say what it is: Fe, Va, Fe3+ or Fe[3+]."""
        found = _CONSTITUENT.fullmatch(name)
        assert found
        sign = found[3] or found[4]
        charge = float(f"{sign}{found[2] or found[5] or 1}") if sign and is_charged else 0.0
        stem = found[1].capitalize() if found[1].upper() in (*self.symbols, VACANCY) else found[1]
        parts = re.findall(r"([A-Z][a-z]?)(\d*\.?\d+)?", stem)
        if "".join(map("".join, parts)) != stem:
            raise InputError(f"its constituent {quoted(name)} is no formula")
        atoms = {symbol.upper(): float(count or 1) for symbol, count in parts if symbol != "Va"}
        return self._constituent(name, Constituent(atoms, charge))

    def _end_member(self, record: PhaseRecord, array: tuple[tuple[str, ...], ...], species: _Species) -> None:
        values = [
            ("G", species.G),
            *(
                (kind, single(((value, ()),)))
                for kind, value in zip(("TC", "BMAGN"), species.magnetic, strict=False)
                if value
            ),
        ]
        if record.option == "G":
            values[0] = (
                "G",
                Piecewise.of(
                    species.G.ranges[0], [(*one, (1.0, (("RTLNP", 1.0),))) for one in species.G.ranges[1]]
                ),
            )
        self.database.parameters[record.name] += [
            Parameter(kind, array, 0, value, species.line) for kind, value in values
        ]

    def _interactions(self, record: PhaseRecord, model: str) -> None:
        """Read interactions up to a count of zero. Their constituents keep their written order."""
        tokens, parameters = self.tokens, self.database.parameters[record.name]
        places = [(s, name) for s, names in enumerate(record.constituents) for name in names]
        while count := tokens.integer():
            if count < 0:
                raise InputError("it chooses its own ternary extrapolations, which we do not read")
            chosen, line = [_chosen(places, index) for index in tokens.integers(count)], tokens.line
            if not 2 <= len(set(chosen)) == count:
                raise InputError(f"the interaction on line {line} needs two or more different constituents")
            array = tuple(tuple(name for own, name in chosen if own == s) for s in range(len(record.sites)))
            if model == "QKTO":
                powers = tuple(power - 1 for power in tokens.integers(count))
                parameters.append(
                    Parameter("G", array, 0, single(read_terms(tokens, self.excess_terms)), line, powers)
                )
                continue
            for order in range(tokens.integer()):
                parameters += [
                    Parameter(kind, array, order, single(value), line) for kind, value in self._values(model)
                ]

    def _values(self, model: str) -> list[tuple[str, Expression]]:
        if model == "magnetic":
            return [
                (kind, ((value, ()),))
                for kind, value in zip(("TC", "BMAGN"), self.tokens.numbers(2), strict=True)
            ]
        return [("G", read_terms(self.tokens, self.excess_terms))]


def _chosen(items: Sequence[_Item], index: int) -> _Item:
    if not 1 <= index <= len(items):
        raise InputError(f"it refers to constituent {index} of {len(items)}")
    return items[index - 1]
