"""Feeds, reactants, solutions and targets as users type them. Needs no NumPy."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.chemistry.equation import parse_equation
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.equilibrium.definition import Member, Reactant, Solution
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.units.ranges import (
    AMOUNT,
    ENERGY_FACTORS,
    TEMPERATURE,
    Quantity,
    Range,
    Unit,
    parse_range,
    parse_value,
    units_of,
)

_LONGEST = 20_000  # characters
_ENERGIES = {"kJ": 1e3, **ENERGY_FACTORS, "MJ": 1e6}


def _per(base: str, suffix: str, factor: float = 1.0) -> dict[str, Unit]:
    return {name + suffix: Unit(base, size * factor) for name, size in _ENERGIES.items()}


ENERGY = Quantity(
    "energy", _per("J", "") | _per("J/kg", "/kg") | _per("J/kg", "/g", 1e3), "-75kJ or -250kJ/kg"
)
ENTROPY = Quantity(
    "entropy",
    {"J/K": Unit("J/K")} | _per("J/K", "/K") | _per("J/(kg K)", "/kg/K") | _per("J/(kg K)", "/(kgK)"),
    "2000J/K or 7kJ/kg/K",
)
VOLUME = Quantity(
    "volume",
    units_of("m³", m3=1, L=1e-3, dm3=1e-3, mL=1e-6, cm3=1e-6)
    | {"m³": Unit("m³"), "m3/kg": Unit("m³/kg"), "L/kg": Unit("m³/kg", 1e-3)},
    "25L or 0.8m3/kg",
    lowest=0,
    open_below=True,
)
_MOLAR_ENTHALPY = Quantity(
    "enthalpy", _per("J/mol", "/mol") | _per("J/mol", "") | _per("J/kg", "/kg"), "-350kJ/mol"
)
PLAIN = Quantity("number", {"": Unit("")}, "1e-6")

# Numbers, with whatever is attached to them; a word that follows is a unit unless it is given an amount.
_NUMBERS = r"[^\s;:,@=]*(?:\s*:\s*[^\s;:,@=]+|,\s*[-+.0-9][^\s;:,@=]*(?![^\s;:@]*=))*"
_EQUALS = re.compile(r"=\s*(?=[-+−.0-9]|[^=]*$|[a-z]+\b)")
_AMOUNT = re.compile(rf"{_NUMBERS}(?:\s+(?:{'|'.join(AMOUNT.units)})(?=[\s,;@]|$)(?!\s*=))?")
_AT = re.compile(rf"\s*@\s*({_NUMBERS}(?:\s+°?[KCF](?=[\s,;]|$)(?!\s*=))?)")
_BETWEEN = re.compile(r"(?:[\s,;]|\+(?=\s))*")
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_AS_CANTERA = re.compile(rf"(?:[\s,]*+[^\s,:=][^:=]*+:\s*+(?>{_NUMBER})(?![^\s,]))+[\s,]*")
_LOG_TERM = re.compile(rf"([-+]|^)({_NUMBER})(/T)?")
_MEMBER = re.compile(r"([^\s,;]\S*?)(?:\s*=\s*(exp\s*\([^)]*\)?|[^\s,;]*)|[,;]*(?=\s|$)(?!\s*=))")


class FeedItem(NamedTuple):
    name: str
    position: int
    amount: Range
    T: Range | None = None


@contextmanager
def pointing(text: str, start: int) -> Iterator[None]:
    """Make errors about a piece of `text` that begins at `start` point into the whole."""
    try:
        yield
    except InputError as error:
        error.text, error.position = text, start + (error.position or 0)
        raise


def parse_feed(text: str) -> list[FeedItem]:
    """Read `CH4=1 O2=0.5:2:0.1 H2O(l)=18g@80C`, Cantera's `CH4:1, O2:2`, or a sum: `UO2 + 2 C + N2`.

    >>> [(item.name, item.amount.values) for item in parse_feed("carbon dioxide=2 mol, C=1,3")]
    [('carbon dioxide', [2.0]), ('C', [1.0, 3.0])]
    """
    limits.require_within(len(text), _LONGEST, "characters in a feed")
    if _AS_CANTERA.fullmatch(text):
        with pointing(text, 0):
            return parse_feed(text.replace(":", "="))
    if "=" not in text:
        return _sum(text)
    items, at = [], _skip(text, 0)
    while at < len(text):
        equals = _EQUALS.search(text, at)
        if not equals:
            name = text[at:].split("=")[0].strip()
            raise InputError(f"Give {quoted(name)} an amount, as in {name[:30]}=1.", text, at)
        if equals.start() == at:
            raise InputError("A substance is missing before this '='.", text, at)
        amount = _AMOUNT.match(text, equals.end())
        assert amount
        with pointing(text, amount.start()):
            item = FeedItem(text[at : equals.start()].rstrip(), at, parse_range(amount[0], AMOUNT))
        if own_T := _AT.match(text, amount.end()):
            with pointing(text, own_T.start(1)):
                item = item._replace(T=parse_range(own_T[1], TEMPERATURE))
        items.append(item)
        at = _skip(text, (own_T or amount).end())
    return items


def _skip(text: str, at: int) -> int:
    found = _BETWEEN.match(text, at)
    return found.end() if found else at


def _sum(text: str) -> list[FeedItem]:
    try:
        terms = parse_equation(f"{text} = X")[:-1]
    except InputError as error:
        raise InputError("Write the feed as CH4=1 O2=2, or as CH4 + 2 O2.", text, error.position) from None
    amounts = [1.0 if term.coefficient is None else float(term.coefficient) for term in terms]
    return [
        FeedItem(t.name, t.position, Range([n], "mol", False)) for t, n in zip(terms, amounts, strict=True)
    ]


def parse_reactant(text: str) -> Reactant:
    """Read `oil: C12H26 -350kJ/mol`. The name may be left out; `@T` gives the enthalpy's temperature."""
    limits.require_within(len(text), limits.FORMULA_LENGTH, "characters in a reactant")
    found = re.fullmatch(r"\s*(?:([^:=]+?)\s*[:=]\s*)?([^\s:=]+)\s+([-+−.0-9][^@]*)(?:@(.*))?", text)
    if not found:
        raise InputError(
            "Write a reactant as NAME: FORMULA ENTHALPY, such as oil: C12H26 -350kJ/mol.", text, 0
        )
    with pointing(text, found.start(2)):
        formula = parse_formula(found[2])
    with pointing(text, found.start(3)):
        per_mass = parse_range(found[3], _MOLAR_ENTHALPY).unit == "J/kg"
        H = parse_value(found[3], _MOLAR_ENTHALPY) * (formula.molar_mass if per_mass else 1.0)
    with pointing(text, found.start(4)):
        T = T_REF if found[4] is None else parse_value(found[4], TEMPERATURE)
    return Reactant(found[1] or found[2], found[2], H, T)


def parse_solution(text: str) -> Solution:
    """Read `melt: NaCl(L) NaF(L)=0.8 KCl(L)=exp(0.1-500/T)`; what follows `=` is γ."""
    limits.require_within(len(text), _LONGEST, "characters in a solution")
    name, colon, _ = text.partition(":")
    if not colon:
        raise InputError("Start a solution with its name, as in melt: NaCl(L) NaF(L).", text, 0)
    members = []
    for found in _MEMBER.finditer(text.replace("−", "-"), len(name) + 1):
        with pointing(text, found.start(2)):
            members.append(Member(found[1], *(() if found[2] is None else _log_gamma(found[2]))))
    return Solution(name.strip(), tuple(members))


def _log_gamma(text: str) -> tuple[float, float]:
    """Return a and b of ln γ = a + b/T."""
    if re.fullmatch(_NUMBER, text) and float(text) > 0:
        return math.log(float(text)), 0.0
    inside = re.fullmatch(r"exp\((.+)\)", "".join(text.split()))
    terms = _LOG_TERM.findall(inside[1]) if inside else []
    if not inside or "".join(map("".join, terms)) != inside[1]:
        raise InputError(
            "Write an activity coefficient as a number above 0, or as exp(a+b/T): exp(0.1-500/T)."
        )
    a, b = (sum(float(sign + size) for sign, size, own in terms if own == per) for per in ("", "/T"))
    return a, b
