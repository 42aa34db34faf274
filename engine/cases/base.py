"""A case is a calculation's inputs, as typed. Its fields define its flags, its TOML and its app form."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

from thermoterm.engine.chemistry.states import PURE_PHASES, phase_of_word
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from thermoterm.engine.formats.reading import ReadOptions
    from thermoterm.engine.report import Report
    from thermoterm.engine.store.store import Store

Value = str | bool | tuple[str, ...]
# "substance" completes from the store; "source" is a source's name or a path; "output" is written to.
Holds = Literal["text", "substance", "source", "path", "output"]
# What the numbers in a field measure. In the app, a bare one is in the user's units (`typed_units.py`).
Measures = Literal[
    "",
    "temperature",
    "pressure",
    "energy",
    "entropy",
    "molar enthalpy",
    "molar entropy",
    "heat capacity",  # a number, or powers of T in K
    "feed",  # NAME=AMOUNT@T
    "named pressure",
    "fixed pressure",  # NAME=P
    "axes",  # T=RANGE among other names
    "reactant",  # NAME: FORMULA H@T
]


class Option(NamedTuple):
    """The description of one field of a case; see `option`."""

    name: str
    default: Value = ""
    help: str = ""
    label: str = ""
    example: str = ""
    positional: bool = False
    required: bool = False
    main: bool = False
    several: bool = False
    choices: tuple[str, ...] = ()
    holds: Holds = "text"
    flags: tuple[str, ...] = ()
    quantity: Measures = ""
    alone: str = ""

    def choice(self, text: str) -> str:
        """Return the choice that `text` spells in any letter case, or else `text` itself."""
        spelt = self.phase(text) or text.lower()
        return next((choice for choice in self.choices if choice.lower() == spelt), text)

    def phase(self, text: str) -> str | None:
        """If the choices are the phases, return the one that a word or tag such as `liq` names."""
        return phase_of_word(text) if set(PURE_PHASES).issubset(self.choices) else None


def option(
    default: Value,
    help: str,
    *,
    label: str = "",
    example: str = "",
    positional: bool = False,
    required: bool = False,
    main: bool = False,
    several: bool = False,
    choices: tuple[str, ...] = (),
    holds: Holds = "text",
    flags: tuple[str, ...] = (),
    quantity: Measures = "",
    alone: str = "",
) -> Any:
    """Declare a field of a case; its default gives its type: text, a switch, or a tuple of text.

    The flag is `-T` for a one-letter name and `--long-name` otherwise, unless `flags` gives others.
    A tuple's flag may repeat, and with `several` takes many values at once.
    `main` fields, and positional ones, are on the app's short form. A case with a field that
    holds "output" takes `-o` for it, and prints its report beside that file.
    A field of temperatures, pressures or energies names its `quantity`, so that it follows the chosen units.
    `alone` names the switch that this flag turns on when it is given with no value.
    """
    described = Option(
        name="",  # filled in by Case.options
        default=default,
        help=help,
        label=label,
        example=example,
        positional=positional,
        required=required,
        main=main or positional,
        several=several,
        choices=choices,
        holds=holds,
        flags=flags,
        quantity=quantity,
        alone=alone,
    )
    return field(default=default, metadata={"option": described})


@dataclass(frozen=True, kw_only=True)
class Case:
    """Base of every calculation. A subclass declares its inputs with `option`, and implements `run`."""

    command: ClassVar[str]  # "equil", "diagram map"
    example: ClassVar[str]  # the arguments of one typical call
    documents: ClassVar[tuple[str, ...]] = ()  # the extensions of its report's `documents`

    @classmethod
    def options(cls) -> list[Option]:
        """Describe the fields: the case's own first, then those it inherits."""
        options = []
        for item in sorted(fields(cls), key=lambda item: item.name not in cls.__annotations__):
            described: Option = item.metadata["option"]
            flag = f"-{item.name}" if len(item.name) == 1 else f"--{item.name.replace('_', '-')}"
            label = described.label or item.name[0].upper() + item.name[1:].replace("_", " ")
            options.append(described._replace(name=item.name, label=label, flags=described.flags or (flag,)))
        return options

    def validate(self) -> None:
        """Refuse a case that lacks a required field, or has a choice that is not on offer."""
        for item in self.options():
            value = getattr(self, item.name)
            if item.required and not (value.strip() if isinstance(value, str) else value):
                raise InputError(f"{item.label} is needed: {item.help}.")
            if item.choices and value:
                _require_choices(item, value if isinstance(value, tuple) else (value,))

    def claim_output(self, paths: list[str]) -> tuple[Self, list[str]]:
        """Take the first `-o` for the field that holds "output", if any; the rest export the report."""
        name = next((item.name for item in self.options() if item.holds == "output"), None)
        if name is None or not paths:
            return self, paths
        changes: dict[str, Any] = {name: paths[0]}
        return replace(self, **changes), paths[1:]

    def run(self, progress: Progress = no_progress) -> Report:
        raise NotImplementedError


def _require_choices(item: Option, values: tuple[str, ...]) -> None:
    for text in values:
        if (item.phase(text) or text) not in item.choices:
            raise InputError(f"{item.label} cannot be {quoted(text)}. Use {', '.join(item.choices)}.")


@dataclass(frozen=True, kw_only=True)
class ReadingCase(Case):
    """A case that may read data files."""

    standard_pressure: str = option(
        "", "standard pressure of files that state none", example="1atm", quantity="pressure"
    )
    transport: str = option("", "CHEMKIN transport file with Lennard-Jones parameters", holds="path")
    cp_form: str = option(
        "", "the equation of a table's coefficients, or its name", label="Cp form", example="a + bT + c/T^2"
    )
    table_units: str = option("", "units of a table's columns that state none", example="C,cal")
    column: tuple[str, ...] = option(
        (), "HEADING=MEANING for a column of a table; may repeat", example="Hf=dfH298 (kJ/mol)"
    )
    sheet: str = option("", "the one sheet of a workbook to read")
    table_of: str = option("", "the substance of a table that names none", example="MgO(s)")

    def read_options(self) -> ReadOptions:
        from thermoterm.engine.formats.reading import ReadOptions, TableChoices
        from thermoterm.engine.units.quantities import PRESSURE
        from thermoterm.engine.units.ranges import parse_value

        P0 = parse_value(self.standard_pressure, PRESSURE) if self.standard_pressure else None
        table = TableChoices(self.cp_form, self.table_units, self.column, self.sheet, self.table_of)
        return ReadOptions(P0=P0, transport=self.transport or None, table=table)


@dataclass(frozen=True, kw_only=True)
class StoreCase(ReadingCase):
    """A case that looks substances up."""

    source: tuple[str, ...] = option(
        (), "a source in the store, or a data file; may repeat, and earlier ones win", holds="source"
    )
    extrapolate: bool = option(False, "allow data outside their range, holding Cp at its last value")

    def store(self) -> Store:
        from thermoterm.engine.store.store import open_store

        return open_store(self.source, self.read_options())
